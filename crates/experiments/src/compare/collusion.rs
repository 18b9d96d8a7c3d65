//! The ways in which a whole crowd can agree to misreport, and what each gains.

use market::estimate::{ALPHA, Estimate};
use market::game::Category;
use market::scenario::brief;
use market::{Result, Scenario};
use serde::{Deserialize, Serialize};
use toml::Value;

use super::measure::{Measures, ShortTrial, Surplus, fixed_pot, interval};
use super::relabelling::Relabeller;
use crate::Options;
use crate::collusion_menu::{self, MAX_CONFUSED_PAIRS, merged};

/// A way for a whole crowd to misreport.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum CollusionKind {
    /// The same label on every task, with no effort.
    OneLabel,
    /// Two or more labels reported as one.
    MergedLabels,
    /// Two labels swapped.
    Permutation,
    /// A free signal that is the same for all, with no effort.
    SharedSignal,
    /// A label read off the task's id, where all see the same ids.
    TaskId,
    /// On each task the cheapest worker of a cohort works, and the others copy its signal.
    CopyRing,
}

/// What each worker gains if the whole crowd switches to one policy and the bonus stays.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Collusion {
    /// What sort of policy it is.
    pub kind: CollusionKind,
    /// The policy, as `stress --coalition all --to` takes it. In a mixed crowd a relabelling keeps
    /// each cohort's own effort, which one policy cannot say.
    pub to: String,
    /// The same in words.
    pub about: String,
    /// The gain per label, averaged over the workers.
    pub gain: f64,
    /// If it is simulated: the 95% interval, corrected for the number of collusions tried.
    pub gain_interval: Option<[f64; 2]>,
}

/// The first of those that gain the most.
pub(super) fn best<'a>(
    collusions: impl IntoIterator<Item = &'a Collusion>,
) -> Option<&'a Collusion> {
    collusions.into_iter().reduce(|best, rival| if rival.gain > best.gain { rival } else { best })
}

/// Says which collusions are tried.
pub(super) fn coverage(scenario: &Scenario) -> String {
    let market = scenario.world().market();
    let (labels, signals) = (market.rules.labels(), collusion_menu::signals(market));
    let mut text = format!(
        "The collusions tried are one label for all tasks, labels merged or swapped with the \
         effort kept, {}a shared signal that is right with probability {}, and each cohort as one \
         `copy-ring`. A gain of 0 covers only those: none uses the round's number or past pay. \
         Each is played by the whole crowd at an unchanged bonus, and some of its gain may be open to a \
         lone worker too.",
        if market.rules.shuffle_ids { "" } else { "the task's id, " },
        Vec::from_iter(signals.iter().map(f64::to_string)).join(" or ")
    );
    if market.roles().iter().any(|role| role.count > 0 && !role.has_closed_form()) {
        text += " Workers with no closed form relabel with the effort of `bne`, or with full \
                 effort if the rule has none either, so their gain includes that change.";
    }
    if market.signals().is_empty() {
        text += " No cohort has the shared signal, so a lone lie does not use it.";
    } else {
        text += " Any cohort's shared signal, even an empty one's, is open to all, and copying \
                 it counts as a lone lie.";
    }
    if labels * (labels - 1) / 2 > MAX_CONFUSED_PAIRS {
        text +=
            &format!(" Only the {MAX_CONFUSED_PAIRS} most confused pairs are merged and swapped.");
    }
    text
}

/// Also returns what there is to say of the copy ring's figure.
pub(super) fn best_of_each_kind(
    scenario: &Scenario,
    bonus: f64,
    present: &Measures,
    options: &Options,
) -> Result<(Vec<Collusion>, Option<String>)> {
    let market = scenario.world().market();
    let (rules, labels) = (&market.rules, market.rules.labels());
    let (pairs, signals) =
        (collusion_menu::confused_pairs(market), collusion_menu::signals(market));
    let task_id = collusion_menu::task_id(rules);
    // A pair is swapped, merged in two ways, and perhaps merged again with others. The last is the ring.
    let most_tried = labels + 4 * pairs.len() + signals.len() + usize::from(task_id.is_some()) + 1;
    let mut search = Search {
        scenario,
        bonus,
        present: &present.surplus,
        relabeller: Relabeller::new(scenario, bonus),
        alpha: ALPHA / most_tried as f64,
        options,
        found: Vec::new(),
    };
    for (label, policy) in collusion_menu::one_label(rules) {
        let about = format!("all say {}", search.name(label));
        search.try_policy(CollusionKind::OneLabel, &policy, about)?;
    }
    // Of two labels, merged ones are one label.
    if labels > 2 {
        search.try_merges(&pairs)?;
    }
    for [one, other] in pairs {
        let mut reports = Vec::from_iter(Category::all(labels));
        reports.swap(one.index(), other.index());
        search.try_relabelling(CollusionKind::Permutation, &reports)?;
    }
    for &accuracy in signals {
        let policy = collusion_menu::shared_signal(accuracy);
        search.try_policy(CollusionKind::SharedSignal, &policy, "a shared signal".into())?;
    }
    if let Some(policy) = task_id {
        search.try_policy(CollusionKind::TaskId, &policy, "the task's id".into())?;
    }
    let ring_note = search.try_copy_ring()?;
    let kinds = search.found.chunk_by(|one, other| one.kind == other.kind);
    Ok((kinds.filter_map(best).cloned().collect(), ring_note))
}

struct Search<'a> {
    scenario: &'a Scenario,
    bonus: f64,
    present: &'a Surplus,
    relabeller: Relabeller<'a>,
    alpha: f64,
    options: &'a Options,
    found: Vec<Collusion>,
}

impl Search<'_> {
    fn name(&self, label: Category) -> String {
        self.scenario.world().rules().tasks.labels.name(label).to_string()
    }

    /// Tries each pair both ways, then adds the merges up, best first, while that gains more.
    fn try_merges(&mut self, pairs: &[[Category; 2]]) -> Result<()> {
        let truthful = Vec::from_iter(Category::all(self.scenario.world().rules().labels()));
        let mut merges = Vec::new();
        for &[one, other] in pairs {
            for merge in [[one, other], [other, one]] {
                let reports = merged(&truthful, merge);
                merges.push((self.try_relabelling(CollusionKind::MergedLabels, &reports)?, merge));
            }
        }
        merges.sort_by(|one, other| other.0.total_cmp(&one.0));
        let (mut best_gain, mut reports) = (merges[0].0, merged(&truthful, merges[0].1));
        for &(_, merge) in merges[1..].iter().take(pairs.len()) {
            let rival = merged(&reports, merge);
            if rival == reports || rival.iter().all(|&report| report == rival[0]) {
                continue;
            }
            let gain = self.try_relabelling(CollusionKind::MergedLabels, &rival)?;
            if gain > best_gain {
                (best_gain, reports) = (gain, rival);
            }
        }
        Ok(())
    }

    /// Says why it is left out, or how it is measured if that is unlike the other collusions.
    fn try_copy_ring(&mut self) -> Result<Option<String>> {
        if !self.scenario.world().rules().payment.has_closed_form {
            let reason = "`copy-ring` is not tried, since its effort needs the rule's closed form.";
            return Ok(Some(reason.into()));
        }
        if fixed_pot(self.scenario) {
            return Ok(Some(
                "`copy-ring` is not tried: with a fixed pot it saves only some of the effort that \
                 one label for all tasks saves."
                    .into(),
            ));
        }
        let (kind, policy) = (CollusionKind::CopyRing, collusion_menu::copy_ring());
        let (ring, about) = (self.scenario.with_everyone_playing(&policy)?, "copying".into());
        if ring.world().market().has_closed_form() || !matches!(self.present, Surplus::Exact(_)) {
            return self.measure(kind, &policy, &ring, about).map(|_| None);
        }
        let trial = ShortTrial::of(self.scenario)?;
        self.record(kind, &policy, about, trial.gain_of(&policy, self.alpha, self.options)?);
        Ok(Some(format!("`copy-ring` has no closed form here, and plays {}.", trial.size())))
    }

    fn try_relabelling(&mut self, kind: CollusionKind, reports: &[Category]) -> Result<f64> {
        let changes =
            Category::all(reports.len()).filter(|&signal| reports[signal.index()] != signal).map(
                |signal| format!("{} as {}", self.name(signal), self.name(reports[signal.index()])),
            );
        let about = Vec::from_iter(changes).join(", ");
        let (policy, crowd) = (self.relabeller.policy(reports), self.relabeller.crowd(reports)?);
        self.measure(kind, &policy, &crowd, about)
    }

    fn try_policy(&mut self, kind: CollusionKind, policy: &Value, about: String) -> Result<f64> {
        self.measure(kind, policy, &self.scenario.with_everyone_playing(policy)?, about)
    }

    fn measure(
        &mut self,
        kind: CollusionKind,
        policy: &Value,
        colluding: &Scenario,
        about: String,
    ) -> Result<f64> {
        let gain =
            Surplus::of(colluding, self.bonus, self.options)?.gain_over(self.present, self.alpha);
        Ok(self.record(kind, policy, about, gain))
    }

    /// Returns the gain, or minus infinity if the closed form has no finite limit.
    fn record(
        &mut self,
        kind: CollusionKind,
        policy: &Value,
        about: String,
        gain: Estimate,
    ) -> f64 {
        if !gain.mean.is_finite() {
            return f64::NEG_INFINITY;
        }
        let is_rounding = gain.mean.abs() < 1e-12 * self.bonus.max(1.0);
        let mean = if is_rounding { 0.0 } else { gain.mean };
        let gain_interval = interval(gain);
        self.found.push(Collusion { kind, to: brief(policy), about, gain: mean, gain_interval });
        mean
    }
}
