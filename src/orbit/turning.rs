//! Real orbits found from their integrals of motion.

use roots::{Convergency, find_root_brent};

use crate::potential::Potential;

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
        let speed = |r: f64| 2.0 * (self.depth(r) - binding) - (momentum / r).powi(2);
        if speed(inside) <= 0.0 {
            return [inside; 2];
        }
        let pericentre = if momentum > 0.0 { crossing(|r| speed(r) * r * r, inside, 0.25) } else { 0.0 };
        [pericentre, crossing(|r| speed(r) * r, inside, 4.0)]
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
    let mut near = start;
    for _ in 0..200 {
        let far = near * step;
        if f(far) <= 0.0 {
            return find_root_brent(near, far, &f, &mut FullPrecision).unwrap_or(f64::NAN);
        }
        near = far;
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
