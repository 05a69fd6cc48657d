//! Follows one root down through the leading blocks of one response. All is in the solver's units.

use std::collections::{BTreeMap, BTreeSet};

use num_complex::Complex64;

use crate::modes::newton::{Root, solve};
use crate::numerics::linear::{Factors, Matrix, Vector, eigenpair_near_one, leading};
use crate::response::planner::Planner;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::{Dispersion, Nested, Track};
use crate::{Monitor, Result};

/// The least cosine between the shapes at two sizes for them to be the same mode. Set by trial.
const ALIKE: f64 = 0.7;

/// Why a size has no root that continues the mode.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(super) enum Loss {
    #[error("there is no root near the limit")]
    NoRoot,
    #[error("no root near the limit grows")]
    NoGrowth,
    #[error("the root has entered the continuum")]
    LeftTheGap,
    #[error("the root has become too strongly damped to follow")]
    OtherSheet,
    #[error("the nearest root has another shape")]
    OtherShape,
    #[error("the nearest root is too far to be the same")]
    TooFar,
    #[error("the Gram matrix is singular")]
    Singular,
    #[error("the response cannot be computed in this basis")]
    OutOfReach,
}

/// The frequency at each size that was visited, or why there is none.
pub(super) type Trail = BTreeMap<usize, std::result::Result<Complex64, Loss>>;

/// The mode to follow.
pub(super) struct Target<'a> {
    pub omega: Complex64,
    pub tolerance: f64,
    pub track: Track,
    /// Half the distance to the nearest other mode, or to 0.
    pub clearance: f64,
    pub planner: &'a Planner,
}

impl Target<'_> {
    /// Solves at each of the increasing `sizes`, and at `top`, the largest size that is conditioned well enough to be
    /// a guide to the smaller ones.
    pub fn follow(
        &self,
        mut response: Box<dyn Nested>,
        setup: Setup,
        sizes: &[usize],
        top: usize,
        monitor: &Monitor,
    ) -> Result<Trail> {
        let mut trail = Trail::new();
        // The last root that was found, and Δv for its eigenvector v.
        let mut last: Option<(Root, Vector)> = None;
        for size in sizes.iter().copied().chain([top]).collect::<BTreeSet<_>>().into_iter().rev() {
            monitor.check()?;
            response.truncate(size);
            let found = self.find(response.as_ref(), setup, last.as_ref());
            trail.insert(size, found.as_ref().map(|root| root.omega).map_err(|why| *why));
            if let Some(root) = found.ok().filter(|_| size <= top) {
                if size == top {
                    self.scan(response.gram(), &root, &mut trail);
                }
                let image = response.gram() * &root.vector;
                last = Some((root, image));
            }
        }
        Ok(trail)
    }

    /// Adds the sizes below that of `root`, down to the first at which the root is beyond the tolerance.
    ///
    /// So close to `root` one step of Newton's method is enough, and it needs only the leading blocks of the same M.
    fn scan(&self, gram: &Matrix, root: &Root, trail: &mut Trail) {
        let (mut size, mut omega) = (gram.nrows(), Ok(root.omega));
        while size > 1 && omega.is_ok_and(|omega| (omega - self.omega).norm() <= self.tolerance) {
            size -= (size / 32).max(1);
            let pair = eigenpair_near_one(&leading(&root.matrix, size), &leading(gram, size), Some(&root.vector));
            let change = pair.map(|(eigenvalue, _)| (root.eigenvalue - eigenvalue) / root.projection.slope);
            let z = root.symmetry().variable(root.omega);
            omega = change.map(|change| root.symmetry().rescaled(root.omega, 1.0 + change / z)).ok_or(Loss::NoRoot);
            trail.insert(size, omega);
        }
    }

    /// The root that continues the `last` one, tried from there and then from the limit.
    fn find(
        &self,
        response: &dyn Dispersion,
        setup: Setup,
        last: Option<&(Root, Vector)>,
    ) -> std::result::Result<Root, Loss> {
        let attempt = |start: Complex64| {
            let root = solve(response, start, self.track, last.map(|last| &last.0.vector), 1e-3 * self.tolerance);
            let root = root.ok_or(match self.track {
                Track::Gap(_) => Loss::LeftTheGap,
                _ if !setup.is_continued() => Loss::NoGrowth,
                _ => Loss::NoRoot,
            })?;
            let distance = (root.omega - self.omega).norm();
            if !self.planner.holds(setup, root.omega) {
                return Err(Loss::OtherSheet);
            }
            match last {
                Some((_, image)) if cosine(response.gram(), &root.vector, image) < ALIKE => Err(Loss::OtherShape),
                _ if distance > if last.is_some() { self.omega.norm() } else { self.clearance } => Err(Loss::TooFar),
                _ => Ok(root),
            }
        };
        last.and_then(|last| attempt(last.0.omega).ok()).map_or_else(|| attempt(self.omega), Ok)
    }
}

/// The cosine, in the norm of the Gram matrix, between `vector` and the projection onto its space of a longer one.
///
/// `image` is the longer one times its own Gram matrix.
fn cosine(gram: &Matrix, vector: &Vector, image: &Vector) -> f64 {
    let image = image.rows(0, vector.len()).into_owned();
    let Some(projection) = Factors::new(gram.clone()).solve(&image) else { return 0.0 };
    vector.dotc(&image).norm() / (vector.dotc(&(gram * vector)).norm() * projection.dotc(&image).norm()).sqrt()
}
