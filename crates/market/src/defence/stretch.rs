//! How far each worker's agreement with its peers was above chance, over the rounds since a review.

use std::iter::zip;

use crate::game::Ballots;

/// With fewer reports for each worker on average, shares and variances are too noisy to use.
const MIN_REPORTS: u64 = 250;

#[derive(Default)]
pub(super) struct Stretch {
    labels: usize,
    workers: Vec<AgreementSums>,
    /// By worker, then label.
    reports: Vec<u32>,
}

/// Sums over a worker's reports, of the share of a task's other reports that agreed with it.
#[derive(Clone, Copy, Default)]
struct AgreementSums {
    agreement: f32,
    squares: f32,
}

/// A stretch of rounds, summed up.
pub struct GroupAgreement {
    /// By place; none for a worker with no report.
    pub workers: Vec<Option<WorkerAgreement>>,
    /// The group's excess agreement, and the variance of one report's agreement.
    pub excess: f64,
    pub variance: f64,
    /// How many workers reported.
    pub present: usize,
}

pub(super) struct WorkerAgreement {
    pub reports: f64,
    /// Its rate of agreement, less the rate if its reports had nothing to do with the tasks.
    pub excess: f64,
    pub variance: f64,
    /// The share of its reports that gave each label.
    pub shares: Vec<f64>,
}

impl Stretch {
    pub fn add(&mut self, round: &Ballots) {
        self.labels = round.labels();
        self.workers.resize(round.members(), AgreementSums::default());
        self.reports.resize(round.members() * self.labels, 0);
        round.for_each_task(
            #[inline(always)]
            |_, ballots| {
                if ballots.len() < 2 {
                    return;
                }
                let weight = 1.0 / (ballots.len() - 1) as f32;
                for own in ballots {
                    let alike =
                        ballots.iter().filter(|other| other.label == own.label).count() as u32;
                    let (counts, agreement) =
                        (&mut self.workers[own.worker as usize], (alike - 1) as f32 * weight);
                    counts.agreement += agreement;
                    counts.squares += agreement * agreement;
                    self.reports[own.worker as usize * self.labels + own.label.index()] += 1;
                }
            },
        );
    }

    pub fn is_long_enough(&self) -> bool {
        let by_worker = self
            .reports
            .chunks_exact(self.labels.max(1))
            .map(|own| u64::from(own.iter().sum::<u32>()));
        let (present, reports) =
            by_worker.fold((0, 0), |(present, sum), own| (present + u64::from(own > 0), sum + own));
        present > 1 && reports >= MIN_REPORTS * present
    }

    pub fn summarise(self) -> GroupAgreement {
        let mut totals = vec![0.0; self.labels];
        for own in self.reports.chunks_exact(self.labels) {
            zip(&mut totals, own).for_each(|(total, &count)| *total += f64::from(count));
        }
        let all: f64 = totals.iter().sum();
        let summarise = |(counts, own): (&AgreementSums, &[u32])| {
            let reports =
                Some(f64::from(own.iter().sum::<u32>())).filter(|&reports| reports > 0.0)?;
            let shares = Vec::from_iter(own.iter().map(|&count| f64::from(count) / reports));
            let of_others = zip(&totals, own)
                .map(|(total, &count)| (total - f64::from(count)) / (all - reports));
            let chance: f64 = zip(&shares, of_others).map(|(own, others)| own * others).sum();
            let rate = f64::from(counts.agreement) / reports;
            Some(WorkerAgreement {
                reports,
                excess: rate - chance,
                variance: f64::from(counts.squares) / reports - rate * rate,
                shares,
            })
        };
        let workers = Vec::from_iter(
            zip(&self.workers, self.reports.chunks_exact(self.labels)).map(summarise),
        );
        let mean = |part: fn(&WorkerAgreement) -> f64| {
            workers.iter().flatten().map(|own| own.reports * part(own)).sum::<f64>() / all
        };
        GroupAgreement {
            excess: mean(|own| own.excess),
            variance: mean(|own| own.variance),
            present: workers.iter().flatten().count(),
            workers,
        }
    }
}
