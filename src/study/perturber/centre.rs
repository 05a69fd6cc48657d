//! The centre of a sphere that a perturber pushes about, from which all is measured.
//!
//! If all of the sphere is live, its centre is where its own pull vanishes, on the mean over a small ball. Otherwise the rigid
//! mass is the centre. It is free to move as one body, under the mean of the force on it.

use std::f64::consts::PI;

use crate::basis::Basis;
use crate::model::System;

/// The ball is Gaussian, and its standard deviation is this share of the half-mass radius of the live stars.
const BALL: f64 = 0.1;

/// The weight with which a force is averaged over the centre.
pub(in crate::study) struct Centre<'a> {
    system: &'a System,
    /// The size of the ball.
    pub size: f64,
    /// The whole of the rigid mass.
    pub rigid: f64,
}

impl<'a> Centre<'a> {
    pub fn new(system: &'a System) -> Self {
        let rigid = system.components().iter().map(|part| (1.0 - part.active) * part.mass.total()).sum();
        Self { system, size: BALL * system.half_mass_radius(), rigid }
    }

    pub fn is_rigid(&self) -> bool {
        self.rigid > 0.0
    }

    /// The share of the weight that lies within `r`. Rigid mass is spread to the size of the ball, so that a point is resolved.
    fn within(&self, r: f64) -> f64 {
        let x = r / self.size;
        let ball = libm::erf(x / 2f64.sqrt()) - (2.0 / PI).sqrt() * x * (-0.5 * x * x).exp();
        if !self.is_rigid() {
            return ball;
        }
        let parts = self.system.components().iter();
        parts.map(|part| (1.0 - part.active) * part.mass.enclosed_mass(r) / self.rigid).sum::<f64>().min(ball)
    }

    /// The mean gradient of each function of a `basis` at l = 1, in whose units the solver's length is `length`.
    pub fn mean_gradients(&self, basis: &Basis, length: f64) -> Vec<f64> {
        let mut sums = vec![0.0; basis.size()];
        for (r, weight) in basis.rule(&[self.size * length]) {
            let [by_value, by_slope] = self.gradient_weights(r / length).map(|own| own * weight / length);
            for (sum, (value, slope)) in sums.iter_mut().zip(basis.potentials(r).into_iter().zip(basis.derivatives(r)))
            {
                *sum += by_value * value / length + by_slope * slope;
            }
        }
        sums
    }

    /// The a and b for which ∫ (a f + b f′) dr is the mean gradient of the dipole f(r) cos θ.
    pub fn gradient_weights(&self, r: f64) -> [f64; 2] {
        let weight = (self.within(1.001 * r) - self.within(0.999 * r)) / (0.002 * r);
        [2.0 * weight / (3.0 * r), weight / 3.0]
    }
}
