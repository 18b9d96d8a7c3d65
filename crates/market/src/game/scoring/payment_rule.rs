//! What a payment rule is. The built-in ones are in `crate::rule`.

use std::fmt;
use std::sync::Arc;

use crate::game::{Category, Needs, PeerStatistics, ReportCounts, Round};
use crate::maker::Maker;

/// A way to score reports. Under linear pay, a worker gets the base pay and the bonus times the score.
///
/// Each group has a copy of the rule for each bonus, so whatever it learns stays with that bonus.
/// A spot-checked task is scored against the truth instead, whatever the rule gives it.
///
/// Give it a name with [`Registry::with_rule`](crate::Registry::with_rule).
#[expect(unused_variables, reason = "the default method names its parameters for the reader")]
pub trait PaymentRule: Send + Sync + 'static {
    /// What it needs of the assignment and of the referee.
    fn needs(&self) -> Needs {
        Needs::default()
    }

    /// Scores a round: one number for each of its [answers](Round::answers), in their order.
    fn score(&mut self, round: &Round<'_>, scores: &mut [f64]);

    /// The closed form: what `report` adds to its author's expected score in the long run, given
    /// the peer's report on the same task and the other workers' statistics.
    ///
    /// Without one there is no `bne`, no best bonus and no regret.
    fn expected_score(
        &self,
        report: Category,
        peer_report: Category,
        peers: &PeerStatistics<'_>,
    ) -> Option<f64> {
        None
    }

    /// The lowest score that it can give, which the scheme `shifted` needs. The default is that it
    /// has none.
    fn lowest_score(&self) -> Option<f64> {
        None
    }

    /// Whether it has a closed form. The default tries [`expected_score`](Self::expected_score)
    /// on two labels.
    fn has_closed_form(&self) -> bool {
        let [first, second] = [0, 1].map(Category::new);
        self.expected_score(first, second, &ReportCounts::new(2, 1).smoothed(0)).is_some()
    }

    /// The closed form for every report and peer's report at once, row by row, with NaN where
    /// there is none. The default asks [`expected_score`](Self::expected_score).
    fn expected_scores(&self, peers: &PeerStatistics<'_>) -> Vec<f64> {
        let labels = || Category::all(peers.labels());
        let pairs =
            labels().flat_map(|report| labels().map(move |peer_report| (report, peer_report)));
        pairs.map(|(x, y)| self.expected_score(x, y, peers).unwrap_or(f64::NAN)).collect()
    }
}

/// The paper's two rules, which the packed kernel, the threshold solver and the paper's estimate
/// of the score know by heart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AgreementRule {
    Plain,
    /// Less the agreement between the penalty sets.
    Penalised,
}

/// A payment rule of any sort, ready to be given to referees.
#[derive(Clone)]
pub struct RuleSpec {
    pub name: Arc<str>,
    pub needs: Needs,
    pub agreement: Option<AgreementRule>,
    pub has_closed_form: bool,
    /// Whether a user wrote it.
    pub is_own: bool,
    /// Answers for the closed form, and never scores.
    prototype: Arc<dyn PaymentRule>,
    pub(crate) maker: Maker<dyn PaymentRule>,
}

impl RuleSpec {
    pub(crate) fn new(
        name: &str,
        maker: Maker<dyn PaymentRule>,
        agreement: Option<AgreementRule>,
    ) -> Self {
        let prototype: Arc<dyn PaymentRule> = maker.make().into();
        Self {
            name: name.into(),
            needs: prototype.needs(),
            agreement,
            has_closed_form: prototype.has_closed_form(),
            is_own: maker.own_name.is_some(),
            prototype,
            maker,
        }
    }

    pub fn start(&self) -> Box<dyn PaymentRule> {
        self.maker.make()
    }

    /// The closed form for every report and peer's report, row by row. NaN where there is none.
    pub fn score_table(&self, peers: &PeerStatistics<'_>) -> Vec<f64> {
        self.prototype.expected_scores(peers)
    }

    /// The lowest score of a task, if this share of the tasks is spot-checked.
    pub fn lowest_score(&self, spot_check: f64) -> Option<f64> {
        let against_gold = -f64::from(self.is_penalised());
        match spot_check {
            0.0 => self.prototype.lowest_score(),
            1.0 => Some(against_gold),
            _ => Some(self.prototype.lowest_score()?.min(against_gold)),
        }
    }

    /// The mean score that the closed form gives these pairs of reports.
    pub fn mean_score(&self, counts: &ReportCounts) -> f64 {
        let (mut total, mut pairs) = (0.0, 0.0);
        for context in (0..counts.contexts()).filter(|&context| counts.pairs(context) > 0.0) {
            let peers = counts.exact(context);
            let label =
                |index: usize| [index / peers.labels(), index % peers.labels()].map(Category::new);
            for (index, score) in self.score_table(&peers).into_iter().enumerate() {
                let share = peers.joint(label(index)[0], label(index)[1]);
                total += if share > 0.0 { counts.pairs(context) * share * score } else { 0.0 };
            }
            pairs += counts.pairs(context);
        }
        total / pairs
    }

    /// Whether agreement by chance is taken off, on a spot check too.
    pub fn is_penalised(&self) -> bool {
        self.agreement != Some(AgreementRule::Plain) && !self.needs.plain_spot_checks
    }
}

impl fmt::Debug for RuleSpec {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name)
    }
}
