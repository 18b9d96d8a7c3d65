//! The same crowd if nobody cheated, which is a benchmark that cheating cannot lower.

use std::sync::Arc;

use super::{Market, WorkerRole};
use crate::game::{Reporting, Strategy};
use crate::theory::{AnalyticPolicy, Conduct, Optimum, Situation};

/// Plays `bne`, or tells the truth with a measured accuracy, which is no choice of the worker's.
#[derive(Debug)]
struct Honest {
    measured: Option<Arc<dyn AnalyticPolicy>>,
}

impl AnalyticPolicy for Honest {
    fn strategy(&self, situation: &Situation) -> Strategy {
        match &self.measured {
            Some(policy) => {
                Strategy::new(policy.strategy(situation).plays[0].effort, Reporting::Truthful)
            }
            None => Strategy::truthful(situation.equilibrium_threshold()),
        }
    }

    fn landmarks(&self) -> Vec<f64> {
        self.measured.iter().flat_map(|policy| policy.landmarks()).collect()
    }
}

impl WorkerRole {
    /// What its workers would play if they were honest. The rule must have a closed form.
    pub fn honest_policy(&self) -> Arc<dyn AnalyticPolicy> {
        Arc::new(Honest { measured: self.policy.clone().filter(|_| self.is_measured()) })
    }
}

impl Market {
    pub fn is_honest(&self) -> bool {
        self.roles.iter().filter(|role| role.count > 0).all(|role| {
            matches!(role.conduct(), Conduct::Honest | Conduct::Measured { is_truthful: true })
        })
    }

    /// The best bonus for the same crowd playing honestly.
    pub fn honest_optimum(&self) -> Option<Optimum> {
        if !self.rules.payment.has_closed_form {
            return None;
        }
        if self.is_honest() {
            return self.optimum();
        }
        *self.honest_optimum.get_or_init(|| {
            self.with_policies(self.roles.iter().map(|role| Some(role.honest_policy()))).optimum()
        })
    }
}
