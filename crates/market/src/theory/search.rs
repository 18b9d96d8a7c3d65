//! Searches in one dimension.

/// Enough halvings to exhaust the precision of an `f64`.
const HALVINGS: usize = 52;

/// The last point of `low..high` at which `holds`, given that it holds up to some point and no
/// further.
pub(crate) fn last_true(mut low: f64, mut high: f64, holds: impl Fn(f64) -> bool) -> f64 {
    for _ in 0..HALVINGS {
        let middle = low.midpoint(high);
        if holds(middle) {
            low = middle;
        } else {
            high = middle;
        }
    }
    low
}

/// Where a continuous function falls through 0, given a point and its value on either side.
///
/// This is the Illinois method, which takes a fifth of the steps of [`last_true`]. If it stalls
/// on a function that is nearly flat, halving takes over.
pub(super) fn crossing(
    mut kept: (f64, f64),
    mut latest: (f64, f64),
    function: impl Fn(f64) -> f64,
) -> f64 {
    for _ in 0..HALVINGS / 2 {
        let x = (kept.0 * latest.1 - latest.0 * kept.1) / (latest.1 - kept.1);
        let y = function(x);
        if y.abs() <= 4.0 * f64::EPSILON * x {
            return x;
        }
        kept = if (y > 0.0) == (latest.1 > 0.0) { (kept.0, kept.1 / 2.0) } else { latest };
        latest = (x, y);
    }
    last_true(kept.0.min(latest.0), kept.0.max(latest.0), |x| function(x) >= 0.0)
}

/// The index of the largest value; the first of equals.
pub fn first_best(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().fold((0, f64::MIN), |best, next| if next.1 > best.1 { next } else { best }).0
}
