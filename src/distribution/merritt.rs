//! Isotropic and Osipkov–Merritt stars, whose F depends on Q = ε − L²/(2r_a²) alone.

use std::sync::Arc;

use super::{AnalyticDistribution, Distribution, Support};
use crate::potential::{Potential, radius_where};

/// A density whose distribution functions in its own potential are known: F(Q) = F₀(Q) + F₁(Q)/r_a².
pub(crate) trait Inverted: Potential + Sized + 'static {
    /// The support of F₀.
    fn support(&self) -> Support;
    /// F₀ and its derivative, for Q > 0.
    fn isotropic(&self, q: f64) -> [f64; 2];
    /// F₁ and its derivative, for Q > 0.
    fn anisotropic(&self, q: f64) -> [f64; 2];
    /// F₀ on turned orbits, if it has a formula.
    fn analytic_isotropic(&self) -> Option<&dyn AnalyticDistribution>;
    fn limit(&self) -> Limit {
        limit(self, SMOOTH_SCAN)
    }
}

/// The values of Q that bracket the one peak of −F₁/F₀ in a formula. Finer scans follow, so it need only be ample.
const SMOOTH_SCAN: usize = 32;
/// A potential that is infinite at the centre is scanned down to this many times its value at the unit radius.
const DEEPEST: f64 = 100.0;

/// The stars of an [`Inverted`] density, with an anisotropy radius, or with none if they are isotropic.
#[derive(Debug)]
pub(crate) struct Merritt<S> {
    pub sphere: Arc<S>,
    pub anisotropy_radius: Option<f64>,
}

/// The weakest point of a family of Osipkov–Merritt models.
pub(crate) struct Limit {
    /// The least r_a at which F is nowhere negative.
    pub anisotropy_radius: f64,
    /// The apocentre of the radial orbit on which F then touches zero.
    pub radius: f64,
    /// The relative uncertainty of that radius.
    pub slack: f64,
}

/// Finds the largest −F₁/F₀, which is the least r_a², by a scan in Q and then finer scans around the peak.
pub(crate) fn limit(sphere: &impl Inverted, points: usize) -> Limit {
    let rim = sphere.support().radius.map_or(0.0, |edge| sphere.value(edge));
    let depth = rim - sphere.value(0.0).max(DEEPEST * sphere.value(1.0));
    let (mut low, mut high, mut points) = (0.0, depth, points);
    let (mut peak, mut largest) = (depth, 0.0);
    for _ in 0..10 {
        let step = (high - low) / points as f64;
        for q in (1..=points).map(|i| low + step * i as f64) {
            let ratio = -sphere.anisotropic(q)[0] / sphere.isotropic(q)[0];
            if ratio > largest {
                (peak, largest) = (q, ratio);
            }
        }
        (low, high, points) = ((peak - step).max(0.0), (peak + step).min(depth), 8);
    }
    let radius = if peak < depth { radius_where(|r| rim - sphere.value(r) > peak) } else { 0.0 };
    Limit { anisotropy_radius: largest.sqrt(), radius, slack: 1e-12 }
}

impl<S: Inverted> Merritt<S> {
    /// F and its gradient.
    fn evaluate(&self, binding: f64, angular_momentum: f64) -> [f64; 3] {
        let g = self.anisotropy_radius.map_or(0.0, |r| 1.0 / (r * r));
        let q = binding - 0.5 * g * angular_momentum * angular_momentum;
        if q <= 0.0 {
            return [0.0; 3];
        }
        let [f, slope] = self.sphere.isotropic(q);
        if g == 0.0 {
            return [f, slope, 0.0];
        }
        let [f1, slope1] = self.sphere.anisotropic(q);
        let slope = slope + g * slope1;
        [f + g * f1, slope, -g * angular_momentum * slope]
    }
}

impl<S: Inverted> Distribution for Merritt<S> {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.evaluate(binding, angular_momentum)[0]
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let [_, gradient @ ..] = self.evaluate(binding, angular_momentum);
        gradient
    }

    fn support(&self) -> Support {
        let mut support = Support { anisotropy_radius: self.anisotropy_radius, ..self.sphere.support() };
        if support.radius.is_none() && self.anisotropy_radius.is_some() {
            // F₁ is the inversion of r²ρ, and r = 1/ε far out.
            support.edge_power -= 2.0;
            support.tail_exponents = vec![2.0 * (support.edge_power + 1.0) / 3.0];
        }
        support
    }

    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        self.sphere.analytic_isotropic().filter(|_| self.anisotropy_radius.is_none())
    }
}
