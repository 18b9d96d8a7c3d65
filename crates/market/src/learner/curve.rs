//! A curve through what the reports showed at many bonuses, and how a learner spreads those bonuses.

use libm::{cbrt, exp, pow};

use super::campaign::ReportProfile;
use super::{Belief, Campaign};
use crate::theory::first_best;

/// A learner explores for this many times `(T² / pairs)^(1/3)` rounds, which balances the cost of
/// exploring against that of a wrong price.
const EXPLORATION_SCALE: f64 = 4.0;
/// Arms crowd towards 0, where accuracy changes fastest and a mistake is cheapest.
const SPACING_POWER: f64 = 1.5;

/// How many rounds are worth exploring with the whole crowd, if the market never changes.
pub(super) fn rounds_worth_exploring(campaign: &Campaign) -> f64 {
    let pairs =
        campaign.group_sizes[1] * campaign.tasks_per_worker * (campaign.labels_per_task - 1) / 2;
    let rounds = campaign.rounds as f64;
    (EXPLORATION_SCALE * cbrt(rounds * rounds / pairs as f64)).min(rounds / 2.0)
}

/// So many rising bonuses, of which the last is the top one.
pub(super) fn spread_arms(campaign: &Campaign, arms: usize) -> impl Iterator<Item = f64> + use<> {
    let top = campaign.max_bonus;
    (0..arms).map(move |arm| top * pow((arm as f64 + 0.5) / (arms as f64 - 0.5), SPACING_POWER))
}

/// What the reports showed at one bonus.
pub(super) struct CurvePoint {
    pub bonus: f64,
    pub match_rate: f64,
    pub profile: ReportProfile,
}

type Smoother = fn(&[f64]) -> Vec<f64>;

pub(super) struct Curve {
    /// With the noise taken out.
    pub points: Vec<CurvePoint>,
    /// One for each point.
    pub beliefs: Vec<Belief>,
}

impl Curve {
    /// `points` go by rising bonus, and rest on so many pairs of reports in all.
    pub fn fit(
        campaign: &Campaign,
        mut points: Vec<CurvePoint>,
        samples: u64,
        smooth: Smoother,
    ) -> Self {
        smooth_part(&mut points, smooth, |point| Some(&mut point.match_rate));
        smooth_part(&mut points, smooth, |point| point.profile.score.as_mut());
        for label in 0..campaign.labels - 1 {
            smooth_part(&mut points, smooth, |point| point.profile.leans.get_mut(label));
        }
        let assess = |point: &CurvePoint| {
            campaign.assess_profile(point.bonus, samples, point.match_rate, &point.profile)
        };
        Self { beliefs: points.iter().map(assess).collect(), points }
    }

    /// The cheapest of the best.
    pub fn best_bonus(&self) -> f64 {
        self.points[first_best(self.beliefs.iter().map(|belief| belief.utility))].bonus
    }

    /// The bonus nearest to the mean of those around the best, each weighted by how near the best
    /// its utility is. Noise decides the very top of a flat peak, so its middle is the safer choice.
    pub fn middle_of_peak(&self) -> f64 {
        const MIN_WEIGHT: f64 = 0.02;
        let best = first_best(self.beliefs.iter().map(|belief| belief.utility));
        let Belief { bonus, utility, samples, .. } = self.beliefs[best];
        // A utility's standard error is about one over the root of the pairs behind it.
        let weight = |belief: &Belief| exp((belief.utility - utility) * (samples as f64).sqrt());
        let is_near = |belief: &&Belief| weight(belief) > MIN_WEIGHT;
        let (below, above) = self.beliefs.split_at(best);
        let peak = below.iter().rev().take_while(is_near).chain(above.iter().take_while(is_near));
        let (sum, total) = peak.fold((0.0, 0.0), |(sum, total), belief| {
            (sum + weight(belief) * belief.bonus, total + weight(belief))
        });
        let middle = if total > 0.0 { sum / total } else { bonus };
        self.beliefs[first_best(self.beliefs.iter().map(|belief| -(belief.bonus - middle).abs()))]
            .bonus
    }
}

/// Smooths one figure of the points, if they all have it.
fn smooth_part(
    points: &mut [CurvePoint],
    smooth: Smoother,
    part: impl Fn(&mut CurvePoint) -> Option<&mut f64>,
) {
    let Some(mut figures) = points.iter_mut().map(part).collect::<Option<Vec<_>>>() else { return };
    let smoothed = smooth(&Vec::from_iter(figures.iter().map(|figure| **figure)));
    figures.iter_mut().zip(smoothed).for_each(|(figure, smoothed)| **figure = smoothed);
}
