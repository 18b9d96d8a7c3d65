//! The same crowd if nobody cheated, which is a benchmark that cheating cannot lower.

use std::sync::Arc;

use super::{Market, WorkerRole};
use crate::game::{Reporting, Strategy};
use crate::theory::{AnalyticPolicy, Conduct, Optimum};

impl WorkerRole {
    /// What its workers would play if they were honest: `bne`, or the truth with a measured accuracy,
    /// which is no choice of theirs. The rule must have a closed form.
    pub fn honest_policy(&self) -> Arc<AnalyticPolicy> {
        let Some(measured) = self.policy.clone().filter(|_| self.is_measured()) else {
            return Arc::new(AnalyticPolicy::new(Conduct::Other, |situation| {
                situation.honest_strategy()
            }));
        };
        let landmarks = measured.landmarks.clone();
        let truthful = AnalyticPolicy::new(Conduct::Other, move |situation| {
            Strategy::new((measured.strategy)(situation).plays[0].effort, Reporting::Truthful)
        });
        Arc::new(AnalyticPolicy { landmarks, ..truthful })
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
