//! Scores one group's reports, and can explain the scores of the last round.

use std::iter::zip;

use super::extra_peers::ExtraPeers;
use super::fast::AgreementScorer;
use super::rule_states::RuleStates;
use super::spot_check::SpotChecks;
use super::{Design, GoldSource, Roster};
use crate::game::{
    Category, Coins, Layout, Pairing, Purpose, Round, RoundTerms, Rules, Submission, Totals,
};

/// Keeps every total finite.
const MAX_SCORE: f64 = 1e100;

/// Why one task got its score.
#[derive(Clone, Debug, Default)]
pub(crate) struct ScoreDetail {
    /// The peer's seat; none for a spot check or a task that is not scored.
    pub peer_seat: Option<usize>,
    /// What the report was compared with; none for a task that is not scored.
    pub reference: Option<Category>,
    /// The numbers of the tasks in the worker's penalty set and in the peer's.
    pub penalty_tasks: [Vec<usize>; 2],
    pub score: f64,
}

pub(crate) struct Scorer {
    rules: Rules,
    peers: Coins,
    /// By position.
    pairings: Vec<Pairing>,
    /// Takes the place of `states` and `scores` where it can.
    fast: Option<AgreementScorer>,
    states: RuleStates,
    spot_checks: Option<SpotChecks>,
    extra_peers: Option<ExtraPeers>,
    /// By scored position, then seat.
    scores: Vec<f64>,
}

impl Scorer {
    pub fn new(design: &Design, group: usize, roster: &Roster) -> Self {
        let rules = design.rules;
        let averaged = roster.members_among(design.averaged);
        Self {
            rules: rules.clone(),
            peers: design.coins(group, Purpose::Peers),
            pairings: vec![Pairing::default(); rules.tasks_per_worker],
            fast: AgreementScorer::new(rules),
            states: RuleStates::new(roster.members(), 2 * design.bonuses),
            spot_checks: (rules.spot_check > 0.0)
                .then(|| SpotChecks::new(rules, design.coins(group, Purpose::SpotChecks))),
            // Averaging keeps the mean of the pay only if the pay is linear.
            extra_peers: (!averaged.is_empty() && rules.scheme.periods.is_none())
                .then(|| ExtraPeers::new(averaged, design.coins(group, Purpose::ExtraPeers))),
            scores: Vec::new(),
        }
    }

    /// Makes room for members who have joined, and for any more tasks.
    pub fn enter_stage(&mut self, members: usize, tasks_per_worker: usize) {
        self.states.admit(members);
        self.pairings.resize(tasks_per_worker, Pairing::default());
    }

    /// Scores one round, and enters the scores and the gold in its totals. It fails if a user's
    /// rule gives a score that is no number.
    #[inline]
    pub fn score(
        &mut self,
        terms: RoundTerms,
        submission: Submission,
        gold: &mut impl GoldSource,
        totals: &mut Totals,
    ) -> Result<(), String> {
        let Self { rules, pairings, .. } = self;
        let (layout, sets) = (submission.layout, (rules.penalty_tasks, rules.penalty_sets));
        for (position, pairing) in pairings[..layout.scored_positions].iter_mut().enumerate() {
            pairing.draw(layout, position, sets, &mut self.peers);
        }
        // Before the rule's history takes this round in.
        if let Some(extra_peers) = self.extra_peers.as_mut().filter(|_| !layout.is_pair()) {
            let state = self.states.at(rules, terms);
            let round = Round::new(rules.labels(), submission, pairings, &state.history);
            extra_peers.score(rules, state.rule.as_mut(), &round);
        }
        if let Some(fast) = &mut self.fast {
            totals.score = fast.score(layout, submission.reports, pairings);
            return Ok(());
        }
        self.score_by_rule(terms, submission)?;
        if let Some(spot_checks) = &mut self.spot_checks {
            totals.gold_labels = spot_checks.rescore(submission, gold, &mut self.scores);
        }
        totals.score = self.scores.iter().sum();
        Ok(())
    }

    fn score_by_rule(&mut self, terms: RoundTerms, submission: Submission) -> Result<(), String> {
        let Self { rules, pairings, scores, .. } = self;
        let state = self.states.at(rules, terms);
        let round = Round::new(rules.labels(), submission, pairings, &state.history);
        scores.clear();
        scores.resize(submission.layout.scored_positions * submission.layout.seats, 0.0);
        state.rule.score(&round, scores);
        if rules.payment.is_own
            && let Some(score) =
                scores.iter().find(|score| !(-MAX_SCORE..=MAX_SCORE).contains(*score))
        {
            return Err(format!("it gave a score of {score:e}"));
        }
        if rules.payment.needs.label_shares {
            state.history.add_round(rules.labels(), submission, pairings);
        }
        Ok(())
    }

    /// Adds `weight` times its score in the round just scored to each seated member's total.
    #[inline]
    pub fn add_scores(
        &self,
        Submission { layout, seating, .. }: Submission,
        weight: f64,
        totals: &mut [f64],
    ) {
        if let Some(fast) = &self.fast {
            return fast.add_scores(seating.members(), weight, totals);
        }
        for (seat, member) in seating.seated() {
            let own = (0..layout.scored_positions)
                .map(|position| self.scores[position * layout.seats + seat]);
            totals[member] += weight * own.sum::<f64>();
        }
    }

    /// The same for what averaging over extra draws of peers adds to a few members' scores.
    #[inline]
    pub fn add_corrections(&self, layout: &Layout, weight: f64, totals: &mut [f64]) {
        let Some(extra_peers) = self.extra_peers.as_ref().filter(|_| !layout.is_pair()) else {
            return;
        };
        let real_score = |seat, position| {
            let has_peer = self.gold(layout.cell(seat, position)).is_none();
            has_peer.then(|| self.task_score(layout, seat, position))
        };
        for (member, correction) in extra_peers.corrections(real_score) {
            totals[member] += weight * correction;
        }
    }

    /// How many of the round's scores are low, given that only those under some negative score are.
    #[inline]
    pub fn count_low(&self, is_low: impl Fn(f64) -> bool) -> u64 {
        match &self.fast {
            Some(fast) => fast.count_low(is_low),
            None => self.scores.iter().filter(|&&score| is_low(score)).count() as u64,
        }
    }

    /// The score of one task of the round just scored; 0 if it was only a penalty task.
    #[inline]
    pub fn task_score(&self, layout: &Layout, seat: usize, position: usize) -> f64 {
        match &self.fast {
            _ if position >= layout.scored_positions => 0.0,
            Some(fast) => fast.get(seat, position),
            None => self.scores[position * layout.seats + seat],
        }
    }

    /// The gold label that was bought for a task of the round just scored.
    #[inline]
    pub fn gold(&self, cell: usize) -> Option<Category> {
        self.spot_checks.as_ref()?.gold(cell)
    }

    pub fn detail(
        &self,
        Submission { layout, reports, .. }: Submission,
        seat: usize,
        position: usize,
    ) -> ScoreDetail {
        let mut detail = ScoreDetail {
            score: self.task_score(layout, seat, position),
            ..ScoreDetail::default()
        };
        if position >= layout.scored_positions {
            return detail;
        }
        if let Some(gold) = self.gold(layout.cell(seat, position)) {
            return ScoreDetail { reference: Some(gold), ..detail };
        }
        let pairing = &self.pairings[position];
        let peer_seat = layout.seat_at(seat, pairing.offset);
        if self.rules.payment.needs.penalty_sets {
            let sets = zip([seat, peer_seat], [&pairing.own_penalty, &pairing.peer_penalty]);
            for (numbers, (seat, set)) in zip(&mut detail.penalty_tasks, sets) {
                numbers.extend(set.iter().map(|&position| layout.task_number(seat, position)));
            }
        }
        let reference = reports.get(pairing.peer_position, pairing.offset, seat);
        ScoreDetail { peer_seat: Some(peer_seat), reference: Some(reference), ..detail }
    }
}
