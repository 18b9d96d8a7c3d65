//! What a payment rule has learnt in one group, kept apart for each bonus.

use std::collections::BTreeMap;

use crate::game::{PaymentRule, Phase, ReportHistory, RoundTerms, Rules};

/// The rule's copy for one bonus.
pub(super) struct RuleState {
    pub rule: Box<dyn PaymentRule>,
    pub history: ReportHistory,
    last_used: u64,
}

pub(super) struct RuleStates {
    members: usize,
    /// The most that are kept. A learner that posts ever new bonuses must not fill the memory.
    capacity: usize,
    states: BTreeMap<(u64, Option<Phase>), RuleState>,
    uses: u64,
}

impl RuleStates {
    pub fn new(members: usize, capacity: usize) -> Self {
        Self { members, capacity, states: BTreeMap::new(), uses: 0 }
    }

    /// Makes room for members who have joined.
    pub fn admit(&mut self, members: usize) {
        self.members = members;
        self.states.values_mut().for_each(|state| state.history.admit(members));
    }

    pub fn at(&mut self, rules: &Rules, terms: RoundTerms) -> &mut RuleState {
        let spec = &rules.payment;
        let learns = spec.is_own || spec.needs.label_shares;
        // Without a closed form a learner goes by the scores. Those of its exploration must then
        // owe nothing to rounds that the other group priced, or cross validation would leak.
        let key = (
            if learns { terms.bonus.to_bits() } else { 0 },
            (!spec.has_closed_form).then_some(terms.phase),
        );
        if self.states.len() >= self.capacity && !self.states.contains_key(&key) {
            let oldest =
                self.states.iter().min_by_key(|(_, state)| state.last_used).map(|(key, _)| *key);
            self.states.retain(|key, _| Some(*key) != oldest);
        }
        let state = self.states.entry(key).or_insert_with(|| RuleState {
            rule: spec.start(),
            history: ReportHistory::new(spec.needs, rules.labels(), self.members),
            last_used: 0,
        });
        self.uses += 1;
        state.last_used = self.uses;
        state
    }
}
