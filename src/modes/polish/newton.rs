//! Newton's method for one root of one discrete response.
//!
//! A root is where an eigenvalue λ(ω) of Δ⁻¹M(ω) is 1. As M is symmetric, dλ/dω = vᵀM′v needs no second matrix.

use num_complex::Complex64;

use crate::geometry::Symmetry;
use crate::modes::candidate::Candidate;
use crate::numerics::linear::{Factors, Matrix, Vector, eigenpair_near_one};
use crate::response::sum::dispersion::{Dispersion, Track};
use crate::response::sum::projection::{Applied, Projection};

// These keep a step from leaving the basin of its root, and were set by trial on the searches of the tests.
/// The most steps, and the most of them that may be cut short.
const MOST_STEPS: usize = 40;
const MOST_BLOCKED: usize = 12;
/// It goes round in circles, as it does in noise, once so many full steps in a row have not halved the least |1 − λ|.
const MOST_IDLE: usize = 8;
/// The largest relative change of the variable z in the plane.
const LONGEST_STEP: f64 = 0.6;
/// A step keeps these shares of its distance from the lower and from the upper end of a line, and from the real axis.
const FROM_LOW: f64 = 0.2;
const FROM_HIGH: f64 = 0.05;
const FROM_AXIS: f64 = 0.3;
/// On the imaginary axis |z| grows by at most this factor in one step.
const AXIS_GROWTH: f64 = 4.0;
/// λ is taken to bend over this share of |ω|, and over the second where the correction of the tail moves the root.
const BENDING: f64 = 0.02;
const TAIL_BENDING: f64 = 0.1;
/// The slope and the correction of the tail are taken to change by this many times their size, for each unit that the
/// vector moves.
const GAIN: f64 = 10.0;

/// A root, and the last iterate before it.
#[derive(Clone)]
pub(crate) struct Root {
    pub omega: Complex64,
    /// A bound on what further steps would change.
    pub remainder: f64,
    /// One on what the correction of the tail, which is of first order, leaves.
    pub second_order: f64,
    /// The last M that was formed, close to the root, and its λ.
    pub matrix: Matrix,
    pub eigenvalue: Complex64,
    /// The eigenvector with vᵀΔv = 1, and its projection, at the last iterate.
    pub vector: Vector,
    pub projection: Projection,
    domain: Domain,
}

/// Where the steps of one iteration may lead.
#[derive(Clone, Copy)]
struct Domain {
    symmetry: Symmetry,
    track: Track,
    is_continued: bool,
}

impl Root {
    pub fn symmetry(&self) -> Symmetry {
        self.domain.symmetry
    }

    /// Where it would lie before its correction, if the matrix had so many `terms` of its tail.
    pub fn uncorrected(&self, terms: usize) -> Complex64 {
        self.domain.advance(self.omega, self.projection.correction(Some(terms)) / self.projection.slope).0
    }

    /// How far the root moves if λ changes by `change`.
    pub fn shift(&self, change: f64) -> f64 {
        self.symmetry().shift(self.omega, change / self.projection.slope.norm())
    }

    /// The root of a neighbouring M, which has been `applied` to this vector at `omega`.
    ///
    /// The part of the image that lies off the vector moves λ to second order, through the M that is known. What that
    /// M cannot foresee is taken as the share `unforeseen` of this move, and counts in the remainder.
    pub fn adjusted(&self, gram: &Matrix, omega: Complex64, applied: Applied, unforeseen: f64) -> Option<Self> {
        let (Applied { image, projection }, v) = (applied, &self.vector);
        let (value, dual) = (v.dot(&image), gram * v);
        let residual = image - &dual * value;
        let change = Factors::new(gram * self.eigenvalue - &self.matrix + &dual * dual.transpose()).solve(&residual)?;
        let (second, size) = (residual.dot(&change), change.dotc(&(gram * &change)).norm().sqrt());
        let (next, free) = self.domain.advance(omega, (1.0 - value - second) / projection.slope);
        let (vector, step) = (v + change, (next - omega).norm());
        let vector = &vector / vector.dot(&(gram * &vector)).sqrt();
        let mut root = Self { omega: next, vector, projection, ..self.clone() };
        root.remainder = step * (step / self.domain.room(next) + GAIN * size)
            + root.shift(second.norm() * (unforeseen + GAIN * size));
        let mut root = root.corrected()?;
        root.remainder += (root.omega - next).norm() * GAIN * size;
        (free && root.remainder.is_finite()).then_some(root)
    }

    /// This root with the terms of the tail that M leaves out, unless those take it off its track.
    fn corrected(self) -> Option<Self> {
        let (omega, free) = self.domain.advance(self.omega, -self.projection.correction(None) / self.projection.slope);
        let second_order = (omega - self.omega).norm_sqr() / (TAIL_BENDING * omega.norm());
        free.then_some(Self { omega, second_order, ..self })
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
    let start = Candidate { omega: start, track, vector: vector.cloned(), room: f64::INFINITY, neighbour: None };
    solve_within(response, &start, f64::INFINITY, tolerance)
}

/// The root that [`solve`] reaches without going further than `radius` from `start`.
pub(in crate::modes) fn solve_within(
    response: &dyn Dispersion,
    start: &Candidate,
    radius: f64,
    tolerance: f64,
) -> Option<Root> {
    let (mut vector, track, start) = (start.vector.clone(), start.track, start.omega);
    let (mut omega, mut last_step, mut blocked) = (start, 0.0, 0);
    let (mut least_miss, mut idle) = (f64::INFINITY, 0);
    let domain = Domain { symmetry: response.symmetry(), track, is_continued: response.is_continued() };
    for _ in 0..MOST_STEPS {
        let matrix = response.matrix(omega);
        let (eigenvalue, v) = eigenpair_near_one(&matrix, response.gram(), vector.as_ref())?;
        let projection = response.project(&v, omega);
        let (next, free) = domain.advance(omega, (1.0 - eigenvalue) / projection.slope);
        let step = (next - omega).norm();
        // Steps shrink quadratically at a simple root, and by half at a double one.
        let shrinking = if last_step > 0.0 { (2.0 * step / last_step).powi(2) } else { 0.0 };
        let ratio = (step / domain.room(next)).max(shrinking).min(2.0);
        blocked += usize::from(!free);
        let miss = (1.0 - eigenvalue).norm();
        (least_miss, idle) = if miss < 0.5 * least_miss { (miss, 0) } else { (least_miss, idle + usize::from(free)) };
        if !next.is_finite() || blocked > MOST_BLOCKED || idle > MOST_IDLE || (next - start).norm() > radius {
            return None;
        }
        let root = Root {
            omega: next,
            remainder: step * ratio,
            second_order: 0.0,
            matrix,
            eigenvalue,
            vector: v,
            projection,
            domain,
        };
        if free && (root.remainder <= tolerance || miss < 1e-14) {
            return root.corrected();
        }
        // The last step needs no new M.
        let is_last = free && root.remainder * ratio * ratio <= tolerance;
        let applied = is_last.then(|| response.apply(&root.vector, next)).flatten();
        let last = applied.and_then(|applied| root.adjusted(response.gram(), next, applied, ratio));
        if let Some(last) = last.filter(|last| last.remainder <= tolerance) {
            return Some(last);
        }
        (omega, vector, last_step) = (next, Some(root.vector), step);
    }
    None
}

impl Domain {
    /// The distance over which λ may bend at `omega`.
    fn room(self, omega: Complex64) -> f64 {
        match self.track {
            Track::Gap([low, high]) => (omega.re - low).min(high - omega.re),
            _ => BENDING * omega.norm(),
        }
    }

    /// The frequency after `change` is added to the variable z, and whether the step was taken in full.
    fn advance(self, omega: Complex64, change: Complex64) -> (Complex64, bool) {
        let Self { symmetry, track, is_continued } = self;
        let confined = |from: f64, to: f64, [low, high]: [f64; 2]| {
            let next = to.clamp(low + FROM_LOW * (from - low), (high - FROM_HIGH * (high - from)).max(from));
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
                if !is_continued && next.im < FROM_AXIS * omega.im {
                    return (Complex64::new(next.re, FROM_AXIS * omega.im), false);
                }
                (next, ratio.norm() <= LONGEST_STEP)
            }
        }
    }
}
