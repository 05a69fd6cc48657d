//! A potential and its stars, seen along one ray r = x e^{iφ}: real for φ = 0, complex otherwise.

use num_complex::Complex64;

use crate::distribution::Distribution;
use crate::numerics::scalar::Scalar;
use crate::potential::{AnalyticPotential, Potential};

/// What an orbit needs from a model, at real or at complex radii.
pub(crate) trait Field: Copy + Send + Sync {
    type Value: Scalar;
    /// The angle φ of the ray.
    fn angle(self) -> f64;
    fn potential(self, r: Self::Value) -> Self::Value;
    fn radial_factor(self, turning: [Self::Value; 2], s: &[Self::Value], h: &mut [Self::Value]);
    /// `[∂F/∂ε, ∂F/∂L]` of `stars` at `[ε, L]`.
    fn gradient(stars: &dyn Distribution, integrals: [Self::Value; 2]) -> [Self::Value; 2];

    /// F of `stars` at `[ε, L]`.
    fn value(stars: &dyn Distribution, integrals: [Self::Value; 2]) -> Self::Value;

    /// e^{iφ `power`}.
    fn turn(self, power: f64) -> Self::Value {
        Self::Value::from_complex(Complex64::cis(power * self.angle()))
    }
}

/// The real ray.
#[derive(Clone, Copy)]
pub(crate) struct RealRay<'a>(pub &'a dyn Potential);

/// The ray at an angle.
#[derive(Clone, Copy)]
pub(crate) struct TurnedRay<'a>(pub &'a dyn AnalyticPotential, pub f64);

impl Field for RealRay<'_> {
    type Value = f64;
    fn angle(self) -> f64 {
        0.0
    }
    fn potential(self, r: f64) -> f64 {
        self.0.value(r)
    }
    fn radial_factor(self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.0.radial_factor(turning, s, h);
    }
    fn gradient(stars: &dyn Distribution, [binding, momentum]: [f64; 2]) -> [f64; 2] {
        stars.gradient(binding, momentum)
    }

    fn value(stars: &dyn Distribution, [binding, momentum]: [f64; 2]) -> f64 {
        stars.value(binding, momentum)
    }
}

impl Field for TurnedRay<'_> {
    type Value = Complex64;
    fn angle(self) -> f64 {
        self.1
    }
    fn potential(self, r: Complex64) -> Complex64 {
        self.0.complex_value(r)
    }
    fn radial_factor(self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        self.0.complex_radial_factor(turning, s, h);
    }
    /// NaN if the stars are not analytic, which the quadrature then reports.
    fn gradient(stars: &dyn Distribution, [binding, momentum]: [Complex64; 2]) -> [Complex64; 2] {
        stars.analytic().map_or([f64::NAN.into(); 2], |stars| stars.complex_gradient(binding, momentum))
    }

    fn value(stars: &dyn Distribution, [binding, momentum]: [Complex64; 2]) -> Complex64 {
        stars.analytic().map_or(f64::NAN.into(), |stars| stars.complex_value(binding, momentum))
    }
}
