//! An equilibrium seen along one ray r = x e^{iφ}: real for φ = 0, complex otherwise.

use num_complex::Complex64;

use crate::model::{Continuation, Equilibrium};
use crate::numerics::scalar::Scalar;

/// What an orbit needs from a model, at real or at complex radii.
pub(crate) trait Field: Copy + Send + Sync {
    type Value: Scalar;
    /// The angle φ of the ray.
    fn angle(self) -> f64;
    fn potential(self, r: Self::Value) -> Self::Value;
    /// `[∂F/∂ε, ∂F/∂L]`.
    fn gradient(self, binding: Self::Value, angular_momentum: Self::Value) -> [Self::Value; 2];
    fn radial_factor(self, turning: [Self::Value; 2], s: &[Self::Value], h: &mut [Self::Value]);

    /// e^{iφ `power`}.
    fn turn(self, power: f64) -> Self::Value {
        Self::Value::from_complex(Complex64::cis(power * self.angle()))
    }
}

/// The real ray.
#[derive(Clone, Copy)]
pub(crate) struct Real<'a>(pub &'a dyn Equilibrium);

/// The ray at an angle.
#[derive(Clone, Copy)]
pub(crate) struct Turned<'a>(pub &'a dyn Continuation, pub f64);

impl Field for Real<'_> {
    type Value = f64;
    fn angle(self) -> f64 {
        0.0
    }
    fn potential(self, r: f64) -> f64 {
        self.0.potential(r)
    }
    fn gradient(self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        self.0.distribution_gradient(binding, angular_momentum)
    }
    fn radial_factor(self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.0.radial_factor(turning, s, h);
    }
}

impl Field for Turned<'_> {
    type Value = Complex64;
    fn angle(self) -> f64 {
        self.1
    }
    fn potential(self, r: Complex64) -> Complex64 {
        self.0.turned_potential(r)
    }
    fn gradient(self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2] {
        self.0.turned_gradient(binding, angular_momentum)
    }
    fn radial_factor(self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        self.0.turned_radial_factor(turning, s, h);
    }
}
