//! Follows one root down through the leading blocks of one response. All is in the solver's units.

use std::collections::BTreeMap;

use num_complex::Complex64;

use crate::modes::newton::{Root, Track, solve};
use crate::numerics::linear::{Factors, Matrix, Vector};
use crate::response::poles::Poles;
use crate::response::reach::{Reach, Turn};
use crate::{Monitor, Result};

/// The least cosine between the shapes at two sizes for them to be the same mode.
const ALIKE: f64 = 0.7;

/// The frequency at each size that was visited, or why there is none.
pub(super) type Trail = BTreeMap<usize, std::result::Result<Complex64, &'static str>>;

/// The mode to follow.
pub(super) struct Quarry<'a> {
    pub omega: Complex64,
    pub tolerance: f64,
    pub track: Track,
    /// Half the distance to the nearest other mode, or to 0.
    pub clearance: f64,
    /// The bands, if the orbits can be turned.
    pub reach: Option<&'a Reach>,
}

impl Quarry<'_> {
    /// Visits each of `sizes`. From `top` down, also those between, for as long as the root is within the tolerance.
    pub fn follow(&self, mut poles: Poles, sizes: &[usize], top: usize, monitor: &Monitor) -> Result<Trail> {
        let mut trail = Trail::new();
        // The last root that was found, and Δv for its eigenvector v.
        let mut last: Option<(Root, Vector)> = None;
        let (mut next, mut scanning) = (Some(poles.size()), true);
        while let Some(size) = next {
            monitor.check()?;
            poles.truncate(size);
            let found = self.find(&poles, last.as_ref());
            let within = found.as_ref().is_ok_and(|root| (root.omega - self.omega).norm() <= self.tolerance);
            trail.insert(size, found.as_ref().map(|root| root.omega).map_err(|why| *why));
            // Beyond `top` the Gram matrix is too ill-conditioned for the root to be a guide.
            if let Some(root) = found.ok().filter(|_| size <= top) {
                let image = &poles.gram * &root.vector;
                last = Some((root, image));
            }
            scanning &= within || size > top;
            let between = Some(top.min(size - (size / 24).max(1))).filter(|&size| scanning && size > 0);
            next = sizes.iter().copied().filter(|&listed| listed < size).max().max(between);
        }
        Ok(trail)
    }

    /// The root that continues the `last` one, tried from there and then from the limit.
    fn find(&self, poles: &Poles, last: Option<&(Root, Vector)>) -> std::result::Result<Root, &'static str> {
        let attempt = |start: Complex64| {
            let root = solve(poles, start, self.track, last.map(|last| &last.0.vector), 1e-4 * self.tolerance);
            let root = root.ok_or(match self.track {
                Track::Gap(_) => "the root has left the gap for the continuum",
                _ if poles.is_real() => "no root near the limit grows",
                _ => "there is no root near the limit",
            })?;
            let (distance, turn) = ((root.omega - self.omega).norm(), Turn { angle: poles.setup.angle, margin: 0.0 });
            if !poles.is_real() && !self.reach.is_some_and(|reach| reach.holds(turn, root.omega)) {
                return Err("the root has crossed the turned bands, out of reach");
            }
            match last {
                Some((_, image)) if cosine(&poles.gram, &root.vector, image) < ALIKE => {
                    Err("the nearest root has another shape")
                }
                _ if distance > if last.is_some() { self.omega.norm() } else { self.clearance } => {
                    Err("the nearest root is too far to be the same")
                }
                _ => Ok(root),
            }
        };
        last.map_or(Err(""), |last| attempt(last.0.omega)).or_else(|_| attempt(self.omega))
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
