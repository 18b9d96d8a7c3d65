/// Enough halvings to exhaust the precision of an `f64`.
const HALVINGS: usize = 52;

/// The last point of `low..high` at which `holds`, given that it holds up to some point and no further.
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

/// The index of the largest value; the first of equals.
pub(crate) fn first_best(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().fold((0, f64::MIN), |best, next| if next.1 > best.1 { next } else { best }).0
}
