//! Works out the rules of the game from their keys, and refuses an assignment that cannot serve
//! them.

use std::sync::Arc;

use super::Registry;
use super::diagnostic::{Diagnostic, KeyPath};
use super::keys::{MAX_TASKS_PER_WORKER, PaymentKeys, ScenarioKeys, TaskKeys};
use super::probabilities::task_model;
use crate::game::{Kernel, PenaltySets, RuleSpec, Rules};

/// The work of an exact vote among many labels grows with the cube of this.
const MAX_VOTERS_AMONG_MANY_LABELS: usize = 101;

impl ScenarioKeys {
    pub(super) fn rules(
        &self,
        group_sizes: [usize; 2],
        registry: &Registry,
    ) -> Result<Rules, Diagnostic> {
        let TaskKeys { labels_per_task, penalty_tasks, penalty_sets, shuffle_ids, ties, .. } =
            self.tasks;
        let PaymentKeys { base, max_bonus, spot_check, gold_cost, .. } = self.payment;
        let (workers, seats) =
            (group_sizes[0] + group_sizes[1], group_sizes[0].min(group_sizes[1]));
        let tasks = task_model(&self.tasks)?;
        let payment = registry.rules.make(&self.payment.rule, &(), &KeyPath::of("payment.rule"))?;
        let refuse =
            |key: &str, cause: String, cure: String| Err(KeyPath::of(key).fault(cause, cure));
        let (k, rule) = (labels_per_task, &payment.name);
        if seats < k {
            let cause = if workers < 2 * k {
                format!("K = {k} needs at least {} workers, and the crowd has {workers}", 2 * k)
            } else {
                format!(
                    "K = {k} needs as many workers in each group, and those who stay leave one with {seats}"
                )
            };
            return refuse(
                "tasks.labels_per_task",
                cause,
                format!("a task stays inside one group, so add workers or lower it to {seats}"),
            );
        }
        if tasks.labels.count() > 2 && k > MAX_VOTERS_AMONG_MANY_LABELS {
            let cure = format!("the limit is then {MAX_VOTERS_AMONG_MANY_LABELS}");
            return refuse(
                "tasks.labels_per_task",
                format!("K = {k} is too many for more than two labels"),
                cure,
            );
        }
        if penalty_sets == PenaltySets::Exclusive && seats == k {
            let cause =
                format!("in a group of K = {k} everyone gets every task, so no set is exclusive");
            return refuse(
                "tasks.penalty_sets",
                cause,
                format!("use at least {} workers", 2 * k + 2),
            );
        }
        if payment.needs.pair_shares && seats < 3 {
            return refuse(
                "payment.rule",
                format!("`{rule}` learns from pairs of other workers, and a group of 2 has none"),
                "use at least 6 workers".into(),
            );
        }
        if payment.needs.spot_checks && spot_check == 0.0 {
            return refuse(
                "payment.rule",
                format!("`{rule}` needs spot checks, and there are none"),
                "set `payment.spot_check` above 0".into(),
            );
        }
        let (lowest_score, path) =
            (payment.lowest_score(spot_check), KeyPath::of("payment.scheme"));
        Ok(Rules {
            scheme: registry.schemes.make(&self.payment.scheme, &lowest_score, &path)?,
            rounds: self.rounds,
            tasks: Arc::new(tasks),
            labels_per_task,
            penalty_tasks,
            penalty_sets,
            tasks_per_worker: self.tasks.tasks_per_worker(seats, &payment)?,
            seats,
            shuffle_ids,
            ties,
            payment,
            base,
            max_bonus,
            spot_check,
            gold_cost,
            payment_weight: self.requester.payment_weight,
            kernel: Kernel::default(),
            is_scanned_coarsely: false,
        })
    }
}

impl TaskKeys {
    fn tasks_per_worker(&self, seats: usize, rule: &RuleSpec) -> Result<usize, Diagnostic> {
        let (k, d, shared) = (self.labels_per_task, self.penalty_tasks, rule.needs.shared_tasks);
        // Neighbours share all but one task of each layer.
        let fewest =
            k.saturating_mul(self.penalty_sets.min_layers(seats, k, d).max(shared.div_ceil(k - 1)));
        let tasks = self.per_worker.unwrap_or(fewest);
        let demands = if shared > 1 {
            format!("K = {k}, d = {d} and the {shared} shared tasks of `{}`", rule.name)
        } else {
            format!("K = {k} and d = {d}")
        };
        if fewest as u64 > MAX_TASKS_PER_WORKER {
            let cause = format!("{demands} take {fewest} tasks per worker");
            return Err(KeyPath::of("tasks")
                .fault(cause, format!("the limit is {MAX_TASKS_PER_WORKER}; lower them")));
        }
        if tasks < fewest || !tasks.is_multiple_of(k) {
            let cure = format!(
                "use a multiple of {k} from {fewest} to {MAX_TASKS_PER_WORKER}, or leave \
                 `per_worker` out"
            );
            return Err(KeyPath::of("tasks.per_worker")
                .fault(format!("M = {tasks} cannot serve {demands}"), cure));
        }
        Ok(tasks)
    }
}
