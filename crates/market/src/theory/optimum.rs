//! The search for the bonus that serves the requester best.

use serde::{Deserialize, Serialize};

const PEAKS_REFINED: usize = 6;

/// How closely the range of bonuses is searched.
#[derive(Clone, Copy)]
pub struct Scan {
    even_steps: usize,
    /// Extra points that close in on 0, in case `max_bonus` is far above the useful range: how
    /// many, and the ratio of each to the last.
    shrinking_steps: (usize, f64),
    zooms: usize,
}

impl Scan {
    pub const FINE: Self = Self { even_steps: 400, shrinking_steps: (120, 0.93), zooms: 36 };
    /// For a crowd in which each bonus takes milliseconds. It can miss a peak that is narrower
    /// than a fiftieth of the range.
    pub const COARSE: Self = Self { even_steps: 50, shrinking_steps: (15, 0.56), zooms: 18 };

    /// The most times that [`maximise`] calls its function.
    pub(super) fn most_evaluations(self, landmarks: &[f64]) -> u64 {
        (self.even_steps
            + 1
            + self.shrinking_steps.0
            + landmarks.len()
            + 2 * self.zooms * PEAKS_REFINED) as u64
    }
}

/// The bonus `B*` that serves the requester best, and her utility `U(B*)` per task there.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Optimum {
    /// `B*`; the smallest, if several are equally good.
    pub bonus: f64,
    /// `U(B*)`.
    pub utility: f64,
}

/// Maximises a function that may have kinks, jumps and several peaks, over `[0, max_bonus]`.
///
/// It scans a grid that includes `landmarks`, then zooms in on the highest peaks.
pub fn maximise(
    scan: Scan,
    max_bonus: f64,
    landmarks: &[f64],
    utility: impl Fn(f64) -> f64,
) -> Optimum {
    let at = |bonus| Optimum { bonus, utility: utility(bonus) };
    let even = (0..=scan.even_steps).map(|step| step as f64 / scan.even_steps as f64 * max_bonus);
    let (count, ratio) = scan.shrinking_steps;
    let shrinking =
        std::iter::successors(Some(max_bonus / 21.0), |bonus| Some(bonus * ratio)).take(count);
    let mut bonuses: Vec<f64> = even.chain(shrinking).chain(landmarks.iter().copied()).collect();
    bonuses.retain(|bonus| (0.0..=max_bonus).contains(bonus));
    bonuses.sort_by(f64::total_cmp);
    bonuses.dedup_by(|later, earlier| *later - *earlier < 1e-12 * *later);
    let grid: Vec<Optimum> = bonuses.into_iter().map(at).collect();

    let around = |index: usize| {
        [index.saturating_sub(1), index, (index + 1).min(grid.len() - 1)].map(|at| grid[at])
    };
    let mut peaks: Vec<[Optimum; 3]> = (0..grid.len()).map(around).collect();
    peaks.retain(|[left, peak, right]| peak.utility >= left.utility.max(right.utility));
    peaks.sort_by(|one, other| other[1].utility.total_cmp(&one[1].utility));
    peaks.truncate(PEAKS_REFINED);

    let zoom = |[mut left, mut peak, mut right]: [Optimum; 3]| {
        for _ in 0..scan.zooms {
            let (lower, higher) =
                (at(left.bonus.midpoint(peak.bonus)), at(peak.bonus.midpoint(right.bonus)));
            [left, peak, right] = match better(better(peak, lower), higher) {
                best if best == peak => [lower, peak, higher],
                best if best == lower => [left, lower, peak],
                _ => [peak, higher, right],
            };
        }
        peak
    };
    peaks.into_iter().map(zoom).fold(grid[0], better)
}

/// Keeps `held` unless `rival` beats it by more than rounding, or ties with a smaller bonus.
fn better(held: Optimum, rival: Optimum) -> Optimum {
    let lead = rival.utility - held.utility;
    if lead > 1e-15 || (lead >= 0.0 && rival.bonus < held.bonus) { rival } else { held }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn finds_a_smooth_peak_a_jump_and_the_start_of_a_plateau() {
        [Scan::FINE, Scan::COARSE].into_iter().for_each(finds_each);
    }

    fn finds_each(scan: Scan) {
        let smooth = maximise(scan, 2.0, &[], |bonus| -(bonus - 0.7123).powi(2));
        let jump = maximise(scan, 2.0, &[], |bonus| f64::from(bonus >= 1.2345) - 0.3 * bonus);
        let plateau = maximise(scan, 2.0, &[], |bonus| bonus.min(0.4321));
        let far_below_the_top =
            maximise(scan, 1e4, &[], |bonus| (-(bonus - 0.5).powi(2) * 40.0).exp());
        for (found, expected) in
            [(smooth, 0.7123), (jump, 1.2345), (plateau, 0.4321), (far_below_the_top, 0.5)]
        {
            assert!((found.bonus - expected).abs() < 1e-6, "{found:?}");
        }
    }
}
