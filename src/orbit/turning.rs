//! Real orbits found from their integrals of motion.

use roots::{Convergency, find_root_brent};

use crate::potential::Potential;

/// The first bracket of a turning point is this many times as wide as an epicycle can be, and at least this share of its radius.
const REACH: f64 = 1.5;
const LEAST_REACH: f64 = 1e-7;

/// The relative potential Ψ = Φ(R) − Φ of stars with outer radius R, and the orbits in it.
#[derive(Clone, Copy)]
pub(super) struct Well<'a> {
    pub potential: &'a dyn Potential,
    rim: f64,
}

impl<'a> Well<'a> {
    pub fn new(potential: &'a dyn Potential, radius: Option<f64>) -> Self {
        Self { potential, rim: radius.map_or(0.0, |r| potential.value(r)) }
    }

    pub fn depth(&self, r: f64) -> f64 {
        self.rim - self.potential.value(r)
    }

    /// The turning points of the orbit with binding energy ε and angular momentum L that passes through `inside`.
    pub fn turning_points(&self, binding: f64, momentum: f64, inside: f64) -> [f64; 2] {
        let speed = |r: f64| {
            let potential = self.potential.value(r);
            let square = 2.0 * (self.rim - potential - binding) - (momentum / r).powi(2);
            // Within its rounding error no further step would come closer.
            if square.abs() < 2.0 * f64::EPSILON * potential.abs() { 0.0 } else { square }
        };
        let (here, circular) = (speed(inside), self.potential.enclosed_mass(inside) / inside);
        if here <= 0.0 {
            return [inside; 2];
        }
        // An epicycle reaches out by v_r/κ, and κ is at least Ω. In a wide bracket its ends would be nearly a double root.
        let first = 1.0 + (REACH * (here / circular).sqrt()).clamp(LEAST_REACH, 3.0);
        let pericentre =
            if momentum > 0.0 { widening(|r| speed(r) * r * r, inside, [first.recip(), 0.25]) } else { 0.0 };
        [pericentre, widening(|r| speed(r) * r, inside, [first, 4.0])]
    }

    /// The radius and the binding energy of the circular orbit with L/√(2ε) = `slope`.
    pub fn circular_with_slope(&self, slope: f64) -> (f64, f64) {
        let x2 = slope * slope;
        let excess = |r: f64| 2.0 * x2 * r * self.depth(r) / (r * r + x2) - self.potential.enclosed_mass(r);
        let r = if excess(slope) > 0.0 { crossing(excess, slope, 2.0) } else { crossing(|r| -excess(r), slope, 0.5) };
        (r, self.depth(r) * r * r / (r * r + x2))
    }

    /// The radius and the angular momentum of the circular orbit with Q = ε − g L²/2, where Q = Ψ(`reach`).
    pub fn circular_with_q(&self, q: f64, g: f64, reach: f64) -> (f64, f64) {
        let r = crossing(
            |r| self.potential.enclosed_mass(r) * (1.0 + g * r * r) / r - 2.0 * (self.depth(r) - q),
            reach,
            0.5,
        );
        (r, (self.potential.enclosed_mass(r) * r).sqrt())
    }
}

/// The first zero of `f` from `start`, where f > 0, in steps of the ratio `step`. NaN if there is none.
fn crossing(f: impl Fn(f64) -> f64, start: f64, step: f64) -> f64 {
    widening(f, start, [step; 2])
}

/// A [`crossing`] from a `first` step, which is squared each time until it is the `last`.
fn widening(f: impl Fn(f64) -> f64, start: f64, [first, last]: [f64; 2]) -> f64 {
    let (mut near, mut step) = (start, first);
    for _ in 0..200 {
        let far = near * step;
        if f(far) <= 0.0 {
            return find_root_brent(near, far, &f, &mut FullPrecision).unwrap_or(f64::NAN);
        }
        (near, step) = (far, if last > 1.0 { last.min(step * step) } else { last.max(step * step) });
    }
    f64::NAN
}

struct FullPrecision;

impl Convergency<f64> for FullPrecision {
    fn is_root_found(&mut self, y: f64) -> bool {
        y == 0.0
    }
    fn is_converged(&mut self, a: f64, b: f64) -> bool {
        (a - b).abs() <= 1e-14 * a.abs()
    }
    fn is_iteration_limit_reached(&mut self, iteration: usize) -> bool {
        iteration > 300
    }
}
