//! How far a converging sequence still is from its limit.

use num_complex::Complex64;

/// The least ratio to assume of a sequence that may converge exponentially. Set by trial on the sequences of the test.
pub(crate) const FAST_RATIO: f64 = 0.15;
/// The ratios of sequences that converge as 1/n and as 1/n³.
pub(crate) const HARMONIC_RATIO: f64 = 0.75;
pub(crate) const CUBIC_RATIO: f64 = 0.42;
/// The greatest ratio to believe, as noise can give any. One that is known to converge slowly may start more slowly still.
const SLOWEST_RATIO: f64 = 0.8;
const SLOW_START: f64 = 0.15;

/// A bound on what a sequence still changes after its term `last`, from its terms back to (3/4)² of that.
///
/// The changes over the two stretches give a ratio, and the rest is summed as a geometric series and doubled. That is
/// exact for a power law and generous for an exponential. The largest change within each stretch counts, as the terms
/// spiral in and two of them can agree by chance.
pub(crate) fn remainder(last: usize, least: usize, least_ratio: f64, term: impl Fn(usize) -> Complex64) -> f64 {
    let back = |n: usize| (n - (n - least.min(n)).div_ceil(4)).max(least.min(n));
    let spread = |to: usize| {
        let (from, end) = (back(to), term(to));
        let changes = (from..to).step_by((to - from).div_ceil(3).max(1)).map(|n| (term(n) - end).norm());
        changes.fold(0.0, |most, change| if change.is_nan() { f64::INFINITY } else { change.max(most) })
    };
    let (middle, recent) = (back(last), spread(last));
    // Whole numbers make the two stretches unequal in ln n.
    let [late, early] = [(last, middle), (middle, back(middle))]
        .map(|(to, from)| ((to + 1 - least.min(from)) as f64 / (from + 1 - least.min(from)) as f64).ln());
    let ratio = (recent / late / (spread(middle) / early)).powf(2.0 * late / (late + early));
    let slowest = SLOWEST_RATIO.max(least_ratio + SLOW_START);
    let ratio = if ratio.is_nan() { slowest } else { ratio.clamp(least_ratio, slowest) };
    if recent > 0.0 { 2.0 * recent * ratio / (1.0 - ratio) } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remainder_covers_power_laws_exponentials_and_spirals() {
        let sequences: [fn(f64) -> Complex64; 5] = [
            |n| n.powi(-1).into(),
            |n| n.powi(-6).into(),
            |n| (-0.5 * n).exp().into(),
            |n| Complex64::new(-0.3 * n, 1.1 * n).exp(),
            |n| ((1.05 * n).cos() / n.powi(3)).into(),
        ];
        for ((index, sequence), last) in sequences.iter().enumerate().flat_map(|s| (12..60).map(move |n| (s, n))) {
            assert!(
                remainder(last, 1, FAST_RATIO, |n| sequence(n as f64)) >= sequence(last as f64).norm(),
                "sequence {index} at {last}"
            );
        }
    }
}
