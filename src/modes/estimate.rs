//! The errors of a root that its own response shows.

use super::newton::Root;
use crate::numerics::linear::{eigenpair_near_one, leading};
use crate::numerics::sequence::{FAST_RATIO, remainder};
use crate::response::dispersion::Dispersion;

/// Each entry of Δ − M is a sum of many poles, and is taken to be good to this many units in the last place.
const LAST_PLACES: f64 = 100.0;

/// The error from the size of the basis, by the eigenvalues of the leading blocks.
pub(super) fn basis(response: &dyn Dispersion, root: &Root) -> f64 {
    basis_at(response, root, response.size())
}

/// The fewest functions, in steps of an eighth, whose own error is within `allowed`, as is that of every step before.
pub(super) fn fewest_functions(response: &dyn Dispersion, root: &Root, allowed: f64) -> usize {
    let sizes = std::iter::successors(Some(response.size()), |size| Some(size - size / 8).filter(|next| next < size));
    sizes.take_while(|&size| basis_at(response, root, size) <= allowed).last().unwrap_or(response.size())
}

fn basis_at(response: &dyn Dispersion, root: &Root, last: usize) -> f64 {
    let eigenvalue = |size: usize| {
        if size == response.size() {
            return root.eigenvalue;
        }
        let pair =
            eigenpair_near_one(&leading(&root.matrix, size), &leading(response.gram(), size), Some(&root.vector));
        pair.map_or(f64::NAN.into(), |pair| pair.0)
    };
    root.shift(remainder(last, 1, FAST_RATIO, eigenvalue))
}

/// The error from the harmonics left out.
pub(super) fn tail(response: &dyn Dispersion, root: &Root) -> f64 {
    root.shift(response.truncation_error(&root.projection))
}

/// The error from rounding, and from the end of the iteration.
pub(super) fn rounding(response: &dyn Dispersion, root: &Root) -> f64 {
    let sizes = root.vector.map(|z| z.norm());
    let entries = response.gram().zip_map(&root.matrix, |a, b| a.norm() + b.norm());
    root.shift(LAST_PLACES * f64::EPSILON * sizes.dot(&(entries * &sizes))) + root.remainder
}
