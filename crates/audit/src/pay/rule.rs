//! Scores real answers by one of the simulator's payment rules.

use market::game::{AgreementRule, ReportCounts, RuleSpec};
use market::key::MAX_LABELS;
use market::text::{shorten, suggest};
use market::{Draft, Error, Registry, Result};

use crate::answers::{Answers, Lists, OwnAnswer, votes};
use crate::score;

pub(crate) struct ScoringRule {
    spec: RuleSpec,
    /// By task, if the rule keeps its statistics apart by the model's label.
    contexts: Option<Vec<u8>>,
}

impl ScoringRule {
    pub const DEFAULT: &str = "dg13";

    /// The built-in rule of this name, with its keys at their defaults.
    pub fn named(name: &str) -> Result<Self> {
        let registry = Registry::default();
        if !registry.rule_names().any(|known| known == name) {
            let (shown, cure) = (shorten(name, 60), suggest(name, registry.rule_names()));
            return Err(Error::input(format!("--rule {shown} is no payment rule; {cure}")));
        }
        let scenario = Draft::from_toml(format!(
            "payment = {{ rule = '{name}', spot_check = 1.0 }}\n\
             workers = [{{ name = 'any', count = 6, policy = 'shirk' }}]"
        ))?;
        Ok(Self { spec: scenario.resolve()?.world().rules().payment.clone(), contexts: None })
    }

    /// Gives it the model's labels, and refuses answers that it cannot score.
    pub fn fitted_to(self, answers: &Answers, model_labels: Option<Vec<u8>>) -> Result<Self> {
        let (name, needs) = (self.name(), self.spec.needs);
        let cause = if needs.model.is_some() && model_labels.is_none() {
            "needs your own model's label for each task; give --model-labels a file of them".into()
        } else if needs.model.is_none() && model_labels.is_some() {
            "uses no model; leave out --model-labels, or choose conditioned-agreement".into()
        } else if needs.spot_checks && answers.gold.iter().all(Option::is_none) {
            "scores against gold labels, and there are none; give --gold a file of them".into()
        } else if answers.label_count() > MAX_LABELS && !self.is_dg13() && !needs.spot_checks {
            format!("takes at most {MAX_LABELS} labels; group them with --map")
        } else {
            return Ok(Self { contexts: model_labels, ..self });
        };
        Err(Error::input(format!("--rule {name} {cause}")))
    }

    pub fn name(&self) -> &str {
        &self.spec.name
    }

    pub fn needs_gold(&self) -> bool {
        self.spec.needs.spot_checks
    }

    pub fn needs_model(&self) -> bool {
        self.spec.needs.model.is_some()
    }

    /// How many tasks lack the model's label, where the rule needs it.
    pub fn tasks_without_model_label(&self) -> usize {
        self.contexts.iter().flatten().filter(|&&context| context == 0).count()
    }

    fn is_dg13(&self) -> bool {
        self.spec.agreement == Some(AgreementRule::Penalised)
    }

    /// What must be added to every score so that none is negative.
    pub(super) fn offset(&self) -> f64 {
        f64::from(self.spec.is_penalised())
    }

    /// Gives `credit` the worker, the answer and the score of each answer that has one.
    pub(super) fn score_each(&self, answers: &Answers, credit: impl FnMut(u32, OwnAnswer, f64)) {
        let by_worker = answers.by_worker();
        if self.is_dg13() {
            score::each_answer(answers, &by_worker, score::CROWDED, credit);
        } else if self.needs_gold() {
            against_gold(answers, &by_worker, credit);
        } else {
            self.by_closed_form(answers, &by_worker, credit);
        }
    }

    /// The mean over the task's other answers of the rule's closed form. As in a simulation, its
    /// statistics leave out the worker's own reports and pairs, and each answer counts one pair.
    fn by_closed_form(
        &self,
        answers: &Answers,
        by_worker: &Lists<OwnAnswer>,
        mut credit: impl FnMut(u32, OwnAnswer, f64),
    ) {
        let labels = answers.label_count();
        let context =
            |own: &OwnAnswer| self.contexts.as_ref().map_or(0, |of| of[own.task as usize]);
        let contexts = usize::from(self.contexts.iter().flatten().copied().max().unwrap_or(0)) + 1;
        let votes = Vec::from_iter(answers.tasks().map(votes));
        let has_peers = |own: &OwnAnswer| answers.of_task(own.task).len() > 1;
        // Each label, and its share of the task's other answers.
        let peers = |own: OwnAnswer| {
            let others = (answers.of_task(own.task).len() - 1) as f64;
            let peers = votes[own.task as usize].iter().map(move |&(label, count)| {
                (usize::from(label), (count - usize::from(label == own.label)) as f64 / others)
            });
            peers.filter(|&(_, share)| share > 0.0)
        };
        let count = |counts: &mut ReportCounts, own: OwnAnswer, pairs: f64| {
            counts.counter(0).add_report(own.label.into(), 1.0);
            for (label, share) in peers(own) {
                counts.counter(0).add_pair([own.label.into(), label], pairs * share);
            }
        };

        let mut all = vec![ReportCounts::new(labels, 1); contexts];
        for &own in by_worker.iter().flatten().filter(|own| has_peers(own)) {
            count(&mut all[usize::from(context(&own))], own, 1.0);
        }
        for (own_answers, worker) in by_worker.iter().zip(0..) {
            let mut scored = Vec::from_iter(own_answers.iter().copied().filter(has_peers));
            scored.sort_by_key(context);
            for alike in scored.chunk_by(|one, other| context(one) == context(other)) {
                // A worker is in as many pairs as a peer as it is as the one scored.
                let mut own_counts = ReportCounts::new(labels, 1);
                alike.iter().for_each(|&own| count(&mut own_counts, own, 2.0));
                let others = all[usize::from(context(&alike[0]))].smoothed_without(&own_counts, 0);
                let table = self.spec.score_table(&others);
                for &own in alike {
                    let row = &table[usize::from(own.label) * labels..];
                    credit(worker, own, peers(own).map(|(label, share)| share * row[label]).sum());
                }
            }
        }
    }
}

/// A spot check's score: 1 for the gold label, less the report's share of the gold labels.
fn against_gold(
    answers: &Answers,
    by_worker: &Lists<OwnAnswer>,
    mut credit: impl FnMut(u32, OwnAnswer, f64),
) {
    let mut counts = vec![0.0; answers.label_count()];
    answers.gold.iter().flatten().for_each(|&gold| counts[usize::from(gold)] += 1.0);
    let total: f64 = counts.iter().sum();
    for (own_answers, worker) in by_worker.iter().zip(0..) {
        for &own in own_answers {
            if let Some(gold) = answers.gold[own.task as usize] {
                let by_chance = counts[usize::from(own.label)] / total;
                credit(worker, own, f64::from(own.label == gold) - by_chance);
            }
        }
    }
}
