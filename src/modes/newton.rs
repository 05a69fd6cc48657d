//! Newton's method for one root of one discrete response.
//!
//! A root is where an eigenvalue λ(ω) of Δ⁻¹M(ω) is 1. As M is symmetric, dλ/dω = vᵀM′v needs no second matrix.

use num_complex::Complex64;

use crate::geometry::Symmetry;
use crate::numerics::linear::{Matrix, Vector, eigenpair_near_one};
use crate::response::dispersion::{Dispersion, Projection, Track};

// These keep a step from leaving the basin of its root, and were set by trial on the searches of the tests.
/// The most steps, and the most of them that may be cut short.
const MOST_STEPS: usize = 40;
const MOST_BLOCKED: usize = 12;
/// The largest relative change of the variable z in the plane.
const LONGEST_STEP: f64 = 0.6;
/// A step keeps this share of its distance from the lower and from the upper end of a line, and from the real axis.
const KEPT_DISTANCE: [f64; 3] = [0.2, 0.05, 0.3];
/// On the imaginary axis |z| grows by at most this factor in one step.
const AXIS_GROWTH: f64 = 4.0;
/// λ is taken to bend over this share of |ω|, and over the second where the correction of the tail moves the root.
const BENDING: [f64; 2] = [0.02, 0.1];

/// A root, and the last iterate before it.
pub(crate) struct Root {
    pub omega: Complex64,
    /// A bound on what further steps would change.
    pub remainder: f64,
    /// M, λ, the eigenvector with vᵀΔv = 1, and its projection, at the last iterate.
    pub matrix: Matrix,
    pub eigenvalue: Complex64,
    pub vector: Vector,
    pub projection: Projection,
    pub symmetry: Symmetry,
}

impl Root {
    /// Where it would lie before its correction, if the matrix of `response` had so many `terms` of its tail.
    pub fn uncorrected(&self, response: &dyn Dispersion, track: Track, terms: usize) -> Complex64 {
        advance(response, self.omega, response.correction(&self.projection, Some(terms)) / self.projection.slope, track)
            .0
    }

    /// How far the root moves if λ changes by `change`.
    pub fn shift(&self, change: f64) -> f64 {
        self.symmetry.shift(self.omega, change / self.projection.slope.norm())
    }
}

/// The root that Newton's method reaches from `start`, to within `tolerance`, or `None` if it strays or stalls.
pub(crate) fn solve(
    response: &dyn Dispersion,
    start: Complex64,
    track: Track,
    vector: Option<&Vector>,
    tolerance: f64,
) -> Option<Root> {
    solve_within(response, (start, f64::INFINITY), track, vector, tolerance)
}

/// The same without going further than `radius` from `start`.
pub(crate) fn solve_within(
    response: &dyn Dispersion,
    (start, radius): (Complex64, f64),
    track: Track,
    vector: Option<&Vector>,
    tolerance: f64,
) -> Option<Root> {
    let (mut omega, mut vector, mut last_step, mut blocked) = (start, vector.cloned(), 0.0, 0);
    for _ in 0..MOST_STEPS {
        let matrix = response.matrix(omega);
        let (eigenvalue, v) = eigenpair_near_one(&matrix, response.gram(), vector.as_ref())?;
        let projection = response.project(&v, omega);
        let (next, free) = advance(response, omega, (1.0 - eigenvalue) / projection.slope, track);
        let step = (next - omega).norm();
        let room = match track {
            Track::Gap([low, high]) => (next.re - low).min(high - next.re),
            _ => BENDING[0] * next.norm(),
        };
        // Steps shrink quadratically at a simple root, and by half at a double one.
        let remainder =
            step * (step / room).max(if last_step > 0.0 { (2.0 * step / last_step).powi(2) } else { 0.0 }).min(2.0);
        blocked += usize::from(!free);
        if !next.is_finite() || blocked > MOST_BLOCKED || (next - start).norm() > radius {
            return None;
        }
        if free && (remainder <= tolerance || (1.0 - eigenvalue).norm() < 1e-14) {
            let (omega, free) =
                advance(response, next, -response.correction(&projection, None) / projection.slope, track);
            let remainder = remainder + (omega - next).norm_sqr() / (BENDING[1] * omega.norm());
            let symmetry = response.symmetry();
            return free.then_some(Root { omega, remainder, matrix, eigenvalue, vector: v, projection, symmetry });
        }
        (omega, vector, last_step) = (next, Some(v), step);
    }
    None
}

/// The frequency after `change` is added to the variable z, and whether the step was taken in full.
fn advance(response: &dyn Dispersion, omega: Complex64, change: Complex64, track: Track) -> (Complex64, bool) {
    let (symmetry, [from_low, from_high, from_axis]) = (response.symmetry(), KEPT_DISTANCE);
    let confined = |from: f64, to: f64, [low, high]: [f64; 2]| {
        let next = to.clamp(low + from_low * (from - low), (high - from_high * (high - from)).max(from));
        (symmetry.frequency(next), next == to)
    };
    let z = symmetry.variable(omega);
    match track {
        Track::Axis => {
            let (rate, free) = confined(-z.re, -z.re - change.re, [0.0, -AXIS_GROWTH * z.re]);
            (Complex64::new(0.0, rate), free)
        }
        Track::Gap(ends) => {
            let (frequency, free) = confined(z.re, z.re + change.re, ends.map(|end| symmetry.variable(end)));
            (frequency.into(), free)
        }
        Track::Plane => {
            let ratio = change / z;
            let next = symmetry.rescaled(omega, 1.0 + ratio * (LONGEST_STEP / ratio.norm()).min(1.0));
            if !response.is_continued() && next.im < from_axis * omega.im {
                return (Complex64::new(next.re, from_axis * omega.im), false);
            }
            (next, ratio.norm() <= LONGEST_STEP)
        }
    }
}
