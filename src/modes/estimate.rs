//! The errors of a root that its own response shows.

use super::newton::Root;
use crate::numerics::linear::{Matrix, eigenpair_near_one, leading};
use crate::numerics::sequence::{FAST_RATIO, remainder};

/// Each entry of Δ − M is a sum of many poles, and is taken to be good to this many units in the last place.
const LAST_PLACES: f64 = 100.0;

/// The error from the size of the basis, by the eigenvalues of the leading blocks.
pub(super) fn basis(gram: &Matrix, root: &Root) -> f64 {
    let eigenvalue = |size: usize| {
        if size == gram.nrows() {
            return root.eigenvalue;
        }
        let pair = eigenpair_near_one(&leading(&root.matrix, size), &leading(gram, size), Some(&root.vector));
        pair.map_or(f64::NAN.into(), |pair| pair.0)
    };
    root.shift(remainder(gram.nrows(), 1, FAST_RATIO, eigenvalue))
}

/// The error from the harmonics left out.
pub(super) fn tail(root: &Root) -> f64 {
    root.shift(root.projection.truncation_error())
}

/// The error from rounding, and from the end of the iteration.
pub(super) fn rounding(gram: &Matrix, root: &Root) -> f64 {
    let sizes = root.vector.map(|z| z.norm());
    let entries = gram.zip_map(&root.matrix, |a, b| a.norm() + b.norm());
    root.shift(LAST_PLACES * f64::EPSILON * sizes.dot(&(entries * &sizes))) + root.remainder + root.second_order
}
