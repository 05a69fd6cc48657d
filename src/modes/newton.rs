//! Newton's method for one root of one discrete response.
//!
//! A root is where an eigenvalue λ(ω) of Δ⁻¹M(ω) is 1. As M is symmetric, dλ/dω = vᵀM′v needs no second matrix.

use num_complex::Complex64;

use crate::numerics::linear::{Matrix, Vector, eigenpair_near_one};
use crate::response::poles::{Poles, Projection};
use crate::response::setup::Setup;

/// Where a root may move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Track {
    /// Anywhere. On real orbits that is the upper half-plane.
    Plane,
    /// Along the positive imaginary axis.
    Axis,
    /// Along a gap in the real frequencies.
    Gap([f64; 2]),
}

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
}

impl Root {
    /// How far the root moves if λ changes by `change`.
    pub fn shift(&self, change: f64) -> f64 {
        let in_square = change / self.projection.slope.norm();
        (in_square / (2.0 * self.omega.norm())).min(in_square.sqrt())
    }
}

/// The root that Newton's method reaches from `start`, to within `tolerance`, or `None` if it strays or stalls.
pub(crate) fn solve(
    poles: &Poles,
    start: Complex64,
    track: Track,
    vector: Option<&Vector>,
    tolerance: f64,
) -> Option<Root> {
    let (mut omega, mut vector, mut last_step, mut blocked) = (start, vector.cloned(), 0.0, 0);
    for _ in 0..40 {
        let matrix = poles.matrix(omega);
        let (eigenvalue, v) = eigenpair_near_one(&matrix, &poles.gram, vector.as_ref())?;
        let projection = poles.project(&v, omega);
        let (next, free) = advance(omega, (1.0 - eigenvalue) / projection.slope, track, poles.is_real());
        let step = (next - omega).norm();
        let room = match track {
            Track::Gap([low, high]) => (next.re - low).min(high - next.re),
            _ => 0.02 * next.norm(),
        };
        // Steps shrink quadratically at a simple root, and by half at a double one.
        let remainder =
            step * (step / room).max(if last_step > 0.0 { (2.0 * step / last_step).powi(2) } else { 0.0 }).min(2.0);
        blocked += usize::from(!free);
        if !next.is_finite() || blocked > 12 {
            return None;
        }
        if free && (remainder <= tolerance || (1.0 - eigenvalue).norm() < 1e-14) {
            let Setup { harmonics, terms, root_terms, .. } = poles.setup;
            let rest = poles.cut_at(&projection, harmonics, root_terms) - poles.cut_at(&projection, harmonics, terms);
            let (omega, free) = advance(next, -rest / projection.slope, track, poles.is_real());
            let remainder = remainder + 10.0 * (omega - next).norm_sqr() / omega.norm();
            return free.then_some(Root { omega, remainder, matrix, eigenvalue, vector: v, projection });
        }
        (omega, vector, last_step) = (next, Some(v), step);
    }
    None
}

/// The frequency after `change` is added to its square, and whether the step was taken in full.
fn advance(omega: Complex64, change: Complex64, track: Track, real_orbits: bool) -> (Complex64, bool) {
    let confined = |from: f64, to: f64, [low, high]: [f64; 2]| {
        let next = to.clamp(low + 0.2 * (from - low), (high - 0.05 * (high - from)).max(from));
        (next.sqrt(), next == to)
    };
    let square = omega * omega;
    match track {
        Track::Axis => {
            let (rate, free) = confined(-square.re, -square.re - change.re, [0.0, -4.0 * square.re]);
            (Complex64::new(0.0, rate), free)
        }
        Track::Gap([low, high]) => {
            let (frequency, free) = confined(square.re, square.re + change.re, [low * low, high * high]);
            (frequency.into(), free)
        }
        Track::Plane => {
            let ratio = change / square;
            let next = omega * (1.0 + ratio * (0.6 / ratio.norm()).min(1.0)).sqrt();
            if real_orbits && next.im < 0.3 * omega.im {
                return (Complex64::new(next.re, 0.3 * omega.im), false);
            }
            (next, ratio.norm() <= 0.6)
        }
    }
}
