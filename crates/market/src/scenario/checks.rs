//! Checks the crowd's size and the learner against the rest of a scenario.

use std::collections::BTreeSet;

use toml::Value;

use super::diagnostic::{Diagnostic, KeyPath};
use super::keys::{MAX_WORKERS, ScenarioKeys};
use super::probabilities::check_above_chance;
use crate::game::Rules;
use crate::learner::{Bonuses, Declaration, arm_count};
use crate::text::{counted, grouped};

const MAX_ARMS: usize = 100_000;

impl ScenarioKeys {
    pub(super) fn check_names(&self) -> Result<(), Diagnostic> {
        let mut names = BTreeSet::new();
        self.workers.iter().position(|cohort| !names.insert(&cohort.name)).map_or(Ok(()), |index| {
            let cause = format!("two cohorts are named `{}`", self.workers[index].name);
            Err(KeyPath::of("workers").index(index).key("name").fault(cause, "rename one of them"))
        })
    }

    /// How many workers each cohort has.
    pub(super) fn counts(&self) -> Result<Vec<usize>, Diagnostic> {
        let count_of = |index: usize| KeyPath::of("workers").index(index).key("count");
        let mut counts = Vec::new();
        for (index, cohort) in self.workers.iter().enumerate() {
            let written =
                cohort.count.as_ref().map(|count| count.as_integer().unwrap_or(0) as usize);
            let missing = || {
                count_of(index).fault(
                    "`workers.count` is missing",
                    "add it, as a whole number, or give a `table`",
                )
            };
            counts.push(written.or(cohort.rows()).ok_or_else(missing)?);
        }
        let named: usize = counts.iter().sum();
        let rests: Vec<usize> = (0..counts.len())
            .filter(|&index| self.workers[index].count.as_ref().is_some_and(Value::is_str))
            .collect();
        let size_fault = |size: usize, cure| {
            let cause = format!(
                "the cohorts have {}, and `crowd.size` is {size}",
                counted(named as u64, "worker")
            );
            Err(KeyPath::of("crowd.size").fault(cause, cure))
        };
        match (rests.as_slice(), self.crowd.size) {
            ([_, second, ..], _) => {
                return Err(count_of(*second)
                    .fault("only one cohort can take the rest", "give this one a number"));
            }
            ([rest], None) => {
                return Err(count_of(*rest)
                    .fault("there is no total to take the rest of", "set `size` under [crowd]"));
            }
            ([_], Some(size)) if size < named => {
                return size_fault(size, "raise it, or lower a count");
            }
            ([rest], Some(size)) => counts[*rest] = size - named,
            ([], Some(size)) if size != named => {
                return size_fault(size, "remove it, or give one cohort the count \"rest\"");
            }
            ([], _) => {}
        }
        let workers = counts.iter().sum::<usize>() as u64;
        let cure = match workers {
            ..4 => "two groups need at least 4".to_owned(),
            _ if workers > MAX_WORKERS => format!("the limit is {}", grouped(MAX_WORKERS)),
            _ => return Ok(counts),
        };
        Err(count_of(0).fault(format!("the crowd has {}", counted(workers, "worker")), cure))
    }

    pub(super) fn check_learner(
        &self,
        learner: Declaration,
        workers: usize,
        rules: &Rules,
    ) -> Result<(), Diagnostic> {
        check_above_chance(
            self.requester.accuracy_floor,
            rules,
            &KeyPath::of("requester.accuracy_floor"),
            "",
        )?;
        let needed = self.requester.estimator.smallest_group();
        if rules.seats < needed {
            let cause = format!(
                "this estimator needs groups of at least {needed}, and the crowd has {workers} \
                 workers"
            );
            return Err(KeyPath::of("requester.estimator")
                .fault(cause, format!("use {} workers, or `mean-field`", 2 * needed)));
        }
        match learner.bonuses {
            _ if learner.exploration.is_some() && rules.payment.needs.shared_tasks > 1 => {
                let cause = format!(
                    "the rule `{}` needs {} shared tasks, and this learner's exploring pairs \
                     share one",
                    rules.payment.name, rules.payment.needs.shared_tasks
                );
                Err(KeyPath::of("requester.learner")
                    .fault(cause, "choose `whole-crowd`, `ucb` or `fixed`"))
            }
            Bonuses::Fixed(bonus) if bonus > self.payment.max_bonus => {
                let cause = format!(
                    "the bonus {bonus} is above `payment.max_bonus`, {}",
                    self.payment.max_bonus
                );
                Err(KeyPath::of("requester.learner.bonus")
                    .fault(cause, "lower the one or raise the other"))
            }
            Bonuses::Arms { z } if arm_count(self.rounds, z) > MAX_ARMS => {
                let cause =
                    format!("z = {z} gives {}", counted(arm_count(self.rounds, z) as u64, "arm"));
                Err(KeyPath::of("requester.learner.z")
                    .fault(cause, format!("lower it: the limit is {}", grouped(MAX_ARMS as u64))))
            }
            _ => Ok(()),
        }
    }
}
