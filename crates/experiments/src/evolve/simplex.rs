//! Mixes of strategies to start from.

/// Mixes that fill the simplex evenly, however many are taken: the gaps between the coordinates
/// of a Kronecker sequence.
pub(super) fn spread_over_simplex(strategies: usize) -> impl Iterator<Item = Vec<f64>> {
    // The root of x^n = x + 1, which for two strategies is the golden ratio.
    let root = (0..64).fold(2.0, |x, _| libm::pow(1.0 + x, 1.0 / strategies as f64));
    (1u32..).map(move |index| {
        let step = |axis: usize| libm::pow(root, -(axis as f64));
        let cuts = (1..strategies).map(|axis| (0.5 + f64::from(index) * step(axis)).fract());
        let mut cuts = Vec::from_iter(cuts.chain([0.0, 1.0]));
        cuts.sort_by(f64::total_cmp);
        cuts.windows(2).map(|ends| ends[1] - ends[0]).collect()
    })
}
