//! The errors of a root that its own response shows.

use super::newton::Root;
use crate::basis::{Cut, Layout};
use crate::numerics::linear::{Matrix, eigenpair_near_one};
use crate::numerics::sequence::remainder;

/// Each entry of Δ − M is a sum of many poles, and is taken to be good to this many units in the last place.
const LAST_PLACES: f64 = 100.0;

/// The error from the size of the basis, by the eigenvalues that remain as each block of the `layout` is cut.
///
/// `gram` gives the Δ of a cut. The changes are taken to shrink by no less than `least_ratio` from one cut to the next.
pub(crate) fn basis(root: &Root, layout: &Layout, gram: impl Fn(&Cut) -> Matrix, least_ratio: f64) -> f64 {
    let of_block = |(block, &whole): (usize, &usize)| {
        let eigenvalue = |size: usize| {
            if size == whole {
                return root.eigenvalue;
            }
            let cut = layout.cut(block, size);
            let pair = eigenpair_near_one(&cut.matrix(&root.matrix), &gram(&cut), Some(&cut.vector(&root.vector)));
            pair.map_or(f64::NAN.into(), |pair| pair.0)
        };
        remainder(whole, 1, least_ratio, eigenvalue)
    };
    root.shift(layout.0.iter().enumerate().map(of_block).sum())
}

/// The error from the harmonics left out.
pub(crate) fn tail(root: &Root) -> f64 {
    root.shift(root.projection.truncation_error())
}

/// The error from rounding, and from the end of the iteration.
pub(crate) fn rounding(gram: &Matrix, root: &Root) -> f64 {
    let sizes = root.vector.map(|z| z.norm());
    let entries = gram.zip_map(&root.matrix, |a, b| a.norm() + b.norm());
    root.shift(LAST_PLACES * f64::EPSILON * sizes.dot(&(entries * &sizes))) + root.remainder + root.second_order
}
