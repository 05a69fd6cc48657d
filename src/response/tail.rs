//! The harmonics beyond the cut, summed by a weight on each one that was computed.
//!
//! A cut at |n1| ≤ N leaves an error Σ_p b_p (N + ½)^−p. The weights cancel its leading terms.

use nalgebra::{DMatrix, DVector};

/// The powers p of the error, from the leading power of each series.
///
/// The orbits near escape give steps of 2/3. The time that they spend in the core, and for l > 0 their precession,
/// add a step of 1. The powers that mix the two are close enough to their neighbours to be cancelled with them.
pub(super) fn powers(leading: &[f64]) -> Vec<f64> {
    let steps = (0..20).filter(|&thirds| thirds % 2 == 0 || thirds == 3);
    let mut powers: Vec<f64> =
        steps.flat_map(|thirds| leading.iter().map(move |a| a + f64::from(thirds) / 3.0)).collect();
    powers.sort_by(f64::total_cmp);
    powers.dedup_by(|next, kept| *next - *kept < 0.01);
    powers
}

/// The weights of the harmonics 0 to `cut`. They cancel the first `terms` of `powers`, or as many as the cut allows.
///
/// Many sets cancel the same terms. This one changes the terms least, so that it amplifies their errors least.
pub(super) fn weights(powers: &[f64], terms: usize, cut: usize, l: usize) -> Vec<f64> {
    let mut weights = vec![1.0; cut + 1];
    let first = (cut.saturating_sub(l) / 4 + l).max(2) + 1;
    let free = (cut + 1).saturating_sub(first);
    let terms = terms.min(powers.len()).min(free.saturating_sub(1));
    if terms == 0 {
        return weights;
    }
    let scaled = |n: f64| n / (cut as f64 + 0.5);
    let freedom = |i: usize| scaled((first + i) as f64).powf(powers[0] + 1.0);
    let conditions = DMatrix::from_fn(free, terms, |i, j| {
        let n = (first + i) as f64;
        freedom(i) * (scaled(n - 0.5).powf(-powers[j]) - scaled(n + 0.5).powf(-powers[j]))
    });
    let (q, r) = conditions.qr().unpack();
    if let Some(mix) = r.tr_solve_upper_triangular(&DVector::from_element(terms, 1.0)) {
        (q * mix).iter().enumerate().for_each(|(i, change)| weights[first + i] += change * freedom(i));
    }
    weights
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_weights_sum_any_series_of_their_powers_exactly() {
        for (leading, cut, l) in [(1.0, 12, 0), (5.0 / 3.0, 17, 0), (7.0 / 3.0, 48, 0), (1.0, 19, 2)] {
            let powers = &powers(&[leading])[..6];
            let rest =
                |n: f64| powers.iter().zip(1..).map(|(p, i)| f64::from(i).cos() * (n + 0.5).powf(-p)).sum::<f64>();
            let weights = weights(powers, 6, cut, l);
            let sum: f64 = (1..=cut).map(|n| weights[n] * (rest(n as f64 - 1.0) - rest(n as f64))).sum();
            assert!((sum - rest(0.0)).abs() < 1e-10, "{sum} {}", rest(0.0));
        }
    }
}
