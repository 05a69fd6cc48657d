//! The error of a root, source by source.

use num_complex::Complex64;

use super::newton::Root;
use crate::Problem;
use crate::numerics::linear::{eigenpair_near_one, leading};
use crate::response::poles::Poles;
use crate::response::setup::Setup;

/// Bounds on the distance from the true root.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Errors {
    pub basis: f64,
    pub tail: f64,
    /// The grid of orbits, the points along each, and the angle.
    pub grid: f64,
    /// Rounding, which an ill-conditioned Gram matrix amplifies, and the end of the iteration.
    pub rounding: f64,
    /// The resolution of the table that the model was made from.
    pub data: f64,
}

impl Errors {
    pub fn total(&self) -> f64 {
        self.basis + self.tail + self.grid + self.rounding + self.data
    }

    /// The largest source, in words.
    pub fn cause(&self) -> &'static str {
        let sources = [
            (self.basis, "the size of the basis; try another basis type or scale"),
            (self.tail, "the number of harmonics"),
            (self.grid, "the grid of orbits and the angle"),
            (self.rounding, "rounding, which an ill-conditioned Gram matrix or a double root amplifies"),
            (self.data, "the resolution of the density table; give more rows or more digits"),
        ];
        sources.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or("", |source| source.1)
    }
}

/// A bound on what a sequence still changes after its term `last`, from its terms back to (3/4)² of that.
///
/// The changes over the two stretches give a ratio, and the rest is summed as a geometric series and doubled. That is
/// exact for a power law and generous for an exponential. The largest change within each stretch counts, as the terms
/// spiral in and two of them can agree by chance.
fn remainder(last: usize, least: usize, least_ratio: f64, term: impl Fn(usize) -> Complex64) -> f64 {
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
    let ratio = if ratio.is_nan() { 0.8 } else { ratio.clamp(least_ratio, 0.8) };
    if recent > 0.0 { 2.0 * recent * ratio / (1.0 - ratio) } else { 0.0 }
}

/// The error from the size of the basis, by the eigenvalues of the leading blocks.
pub(super) fn basis(poles: &Poles, root: &Root) -> f64 {
    let eigenvalue = |size: usize| {
        if size == poles.size() {
            return root.eigenvalue;
        }
        let pair = eigenpair_near_one(&leading(&root.matrix, size), &leading(&poles.gram, size), Some(&root.vector));
        pair.map_or(f64::NAN.into(), |pair| pair.0)
    };
    root.shift(remainder(poles.size(), 1, 0.15, eigenvalue))
}

/// The error from the harmonics left out, by lower cuts and by fewer terms of the tail.
pub(super) fn tail(problem: &Problem, poles: &Poles, root: &Root) -> f64 {
    let Setup { harmonics, root_terms: terms, .. } = poles.setup;
    let sum = |cut: usize, terms: usize| poles.cut_at(&root.projection, cut, terms);
    // The tail converges as a power of the cut, with a ratio that the first few cuts understate. In a cusp its series
    // sets in late, and the sum swings slowly about its limit. A table may hold anything.
    let model = problem.model.equilibrium();
    let late = model.structure().core_radius == 0.0 || model.coarser().is_some();
    let (least_ratio, fewer) = match (poles.setup.tail, late) {
        (false, _) => (0.15, 0),
        (true, false) => (0.35, 1),
        (true, true) => (0.55, 2),
    };
    let by_terms =
        (terms.saturating_sub(fewer)..terms).map(|other| (sum(harmonics, terms) - sum(harmonics, other)).norm());
    root.shift(by_terms.fold(remainder(harmonics, problem.l, least_ratio, |cut| sum(cut, terms)), f64::max))
}

/// The error from rounding: each entry of Δ − M is good to some tens of units in the last place.
pub(super) fn rounding(poles: &Poles, root: &Root) -> f64 {
    let sizes = root.vector.map(|z| z.norm());
    let entries = poles.gram.zip_map(&root.matrix, |a, b| a.norm() + b.norm());
    root.shift(100.0 * f64::EPSILON * sizes.dot(&(entries * &sizes))) + root.remainder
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
                remainder(last, 1, 0.15, |n| sequence(n as f64)) >= sequence(last as f64).norm(),
                "sequence {index} at {last}"
            );
        }
    }
}
