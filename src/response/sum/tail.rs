//! The harmonics beyond the cut, summed by a weight on each one that was computed.
//!
//! A cut at |n1| ≤ N leaves an error Σ_p b_p (N + ½)^−p. The weights cancel its leading terms.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::Problem;
use crate::distribution::Distribution;
use crate::numerics::sequence::{FAST_RATIO, remainder};
use crate::response::resolution::harmonics::SampledHarmonics;
use crate::response::resolution::setup::Setup;

/// The least ratio of successive changes to assume, and the terms to drop for a second estimate. The tail converges as
/// a power of the cut, with a ratio that the first few cuts understate. Set by trial, against runs with far more harmonics.
const USUAL: (f64, usize) = (0.35, 1);
/// That ratio and those terms in a cusp, where the series sets in late and the sum swings slowly about its limit, and for a table, which
/// may hold anything.
const LATE: (f64, usize) = (0.55, 2);

/// How one response sums its harmonics. Each live component has a slot for each harmonic that is computed.
#[derive(Default)]
pub(crate) struct Tail {
    /// The weight of each slot in the matrix.
    pub weights: Vec<f64>,
    pub harmonics: SampledHarmonics,
    series: Vec<Series>,
    /// The terms that the weights sum.
    terms: usize,
}

/// The tail of one component.
struct Series {
    powers: Vec<f64>,
    l: usize,
    root_terms: usize,
    caution: (f64, usize),
}

impl Tail {
    pub fn new(problem: &Problem, setup: Setup) -> Self {
        let (system, harmonics) = (problem.model.system(), SampledHarmonics::new(setup.sampled_harmonics()));
        let series = |stars: &dyn Distribution| {
            let powers = if setup.tail { powers(stars.support().tail()) } else { Vec::new() };
            let caution = match powers.is_empty() {
                true => (FAST_RATIO, 0),
                false if system.centre().is_cusp() || system.is_from_data() => LATE,
                false => USUAL,
            };
            // Where several l are coupled, the series sets in only beyond the precession n1 = −n2/2 of the highest.
            let l = problem.l.max(problem.geometry().order().div_ceil(2));
            Series { powers, l, root_terms: setup.root_terms, caution }
        };
        let series: Vec<Series> = system.live().map(series).collect();
        let own = |own: &Series| harmonics.gathered(&weights(&own.powers, setup.terms, setup.cut(), own.l));
        Self { weights: series.iter().flat_map(own).collect(), harmonics, series, terms: setup.terms }
    }

    /// Each component's series, with the share of each of its harmonics, from the `shares` of the slots.
    fn each(&self, shares: &[Complex64]) -> impl Iterator<Item = (&Series, Vec<Complex64>)> {
        self.series.iter().zip(shares.chunks(self.harmonics.sampled.len().max(1)).map(|own| self.harmonics.filled(own)))
    }

    /// What the terms that correct a root add to the first so many `terms`, or to those that the weights sum.
    pub fn correction(&self, shares: &[Complex64], terms: Option<usize>) -> Complex64 {
        self.each(shares).map(|(series, shares)| series.correction(&shares, terms.unwrap_or(self.terms))).sum()
    }

    /// The error of the corrected sum, by lower cuts and by fewer terms.
    pub fn error(&self, shares: &[Complex64]) -> f64 {
        self.each(shares).map(|(series, shares)| series.error(&shares)).sum()
    }
}

impl Series {
    /// The sum of the `shares` of the harmonics up to `cut`, with `terms` terms of the tail, if there is one.
    fn sum(&self, shares: &[Complex64], cut: usize, terms: usize) -> Complex64 {
        weights(&self.powers, terms, cut, self.l).iter().zip(shares).map(|(weight, share)| share * weight).sum()
    }

    fn correction(&self, shares: &[Complex64], terms: usize) -> Complex64 {
        let cut = shares.len() - 1;
        self.sum(shares, cut, self.root_terms) - self.sum(shares, cut, terms)
    }

    fn error(&self, shares: &[Complex64]) -> f64 {
        let (cut, terms, (least_ratio, fewer)) = (shares.len() - 1, self.root_terms, self.caution);
        let whole = self.sum(shares, cut, terms);
        let by_terms = (terms.saturating_sub(fewer)..terms).map(|other| (whole - self.sum(shares, cut, other)).norm());
        by_terms.fold(remainder(cut, self.l, least_ratio, |cut| self.sum(shares, cut, terms)), f64::max)
    }
}

/// The powers p of the error, from the leading power of each series.
///
/// The orbits near escape give steps of 2/3. The time that they spend in the core, and for l > 0 their precession,
/// add a step of 1. The powers that mix the two are close enough to their neighbours to be cancelled with them.
fn powers(leading: &[f64]) -> Vec<f64> {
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
fn weights(powers: &[f64], terms: usize, cut: usize, l: usize) -> Vec<f64> {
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
