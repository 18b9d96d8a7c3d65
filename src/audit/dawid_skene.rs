//! Dawid and Skene's (1979) model, fitted by expectation-maximisation: each worker has one error
//! rate for tasks that are truly yes, and one for the rest.

use libm::log;

use super::answers::{Answers, yes_votes};
use crate::game::logistic;

const MOST_ITERATIONS: usize = 100;
/// It stops once the tasks' probabilities move by less than this on average.
const SETTLED: f64 = 1e-6;
/// Each worker starts with these wrong and right answers for each truth, so that one with few
/// answers is neither perfect nor worthless.
const PRIOR_ANSWERS: [f64; 2] = [0.3, 0.7];

/// A worker's expected number of answers, by truth and then by label.
type Confusion = [[f64; 2]; 2];

pub(super) struct DawidSkene {
    /// By task, the probability that its truth is yes.
    pub yes_probabilities: Vec<f64>,
    pub prior: f64,
    /// By worker, the expected number of right answers.
    pub right_answers: Vec<f64>,
}

impl DawidSkene {
    /// Starts from the votes, so it assumes that the crowd is right more often than not.
    pub fn fit(answers: &Answers) -> Self {
        let mut yes_probabilities: Vec<f64> =
            answers.tasks().map(|task| yes_votes(task) as f64 / task.len() as f64).collect();
        let tasks = yes_probabilities.len() as f64;
        let prior = |yes_probabilities: &[f64]| (yes_probabilities.iter().sum::<f64>() + 0.5) / (tasks + 1.0);
        for _ in 0..MOST_ITERATIONS {
            let evidence: Vec<[f64; 2]> = confusions(answers, &yes_probabilities).iter().map(log_odds).collect();
            let (prior, mut moved) = (prior(&yes_probabilities), 0.0);
            let prior_odds = log(prior / (1.0 - prior));
            for (task, probability) in answers.tasks().zip(&mut yes_probabilities) {
                let odds: f64 =
                    task.iter().map(|answer| evidence[answer.worker as usize][usize::from(answer.yes)]).sum();
                moved += (std::mem::replace(probability, logistic(prior_odds + odds)) - *probability).abs();
            }
            if moved < SETTLED * tasks {
                break;
            }
        }
        let right_answers =
            confusions(answers, &yes_probabilities).iter().map(|counts| counts[0][0] + counts[1][1]).collect();
        Self { prior: prior(&yes_probabilities), yes_probabilities, right_answers }
    }
}

fn confusions(answers: &Answers, yes_probabilities: &[f64]) -> Vec<Confusion> {
    let mut confusions = vec![Confusion::default(); answers.worker_ids.len()];
    for answer in answers.all() {
        let (counts, yes) = (&mut confusions[answer.worker as usize], yes_probabilities[answer.task as usize]);
        counts[0][usize::from(answer.yes)] += 1.0 - yes;
        counts[1][usize::from(answer.yes)] += yes;
    }
    confusions
}

/// What each of a worker's two labels adds to the log-odds of yes.
fn log_odds(counts: &Confusion) -> [f64; 2] {
    let chance = |truth: usize, label: usize| {
        (counts[truth][label] + PRIOR_ANSWERS[usize::from(truth == label)])
            / (counts[truth].iter().chain(&PRIOR_ANSWERS).sum::<f64>())
    };
    [0, 1].map(|label| log(chance(1, label) / chance(0, label)))
}
