//! Spherically symmetric potentials, with G = 1. They know nothing of the stars that move in them.

mod radial_factor;
mod sum;

use std::fmt::Debug;

use num_complex::Complex64;

pub(crate) use radial_factor::numerical as numerical_radial_factor;
pub(crate) use sum::Sum;

/// How a potential behaves at r = 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Centre {
    /// Harmonic: the density changes little within this radius.
    Core(f64),
    /// The density, and with it the orbital frequencies, have no bound.
    Cusp,
}

impl Centre {
    /// A core of this radius, or a cusp if it is 0.
    pub fn with_radius(radius: f64) -> Self {
        if radius > 0.0 { Self::Core(radius) } else { Self::Cusp }
    }

    /// The radius of a core.
    pub fn core(self) -> Option<f64> {
        match self {
            Self::Core(radius) => Some(radius),
            Self::Cusp => None,
        }
    }

    /// The radius of a core, or 0.
    pub fn radius(self) -> f64 {
        self.core().unwrap_or(0.0)
    }

    pub fn is_cusp(self) -> bool {
        self == Self::Cusp
    }
}

/// A potential and the mass that makes it.
pub(crate) trait Potential: Debug + Send + Sync {
    /// Φ(r), which is zero at infinity.
    fn value(&self, r: f64) -> f64;

    /// r² dΦ/dr.
    fn enclosed_mass(&self, r: f64) -> f64;

    /// ∇²Φ/4π.
    fn density(&self, r: f64) -> f64;

    fn centre(&self) -> Centre;

    /// Fills `h` with the smooth factor in r² v_r² = (s − s_p)(s_a − s) h(s), at each squared radius in `s`.
    ///
    /// `turning` holds the squared turning points, which may be equal. Each s lies between them, or is 0.
    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor::numerical(|r| self.value(r), |r| self.enclosed_mass(r), |r| self.density(r), turning, s, h);
    }

    /// The same at complex radii, if it has a formula there.
    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        None
    }
}

/// A [`Potential`] at radii r e^{iφ} with 0 ≤ φ < π/2, on the branch that is continuous from φ = 0.
pub(crate) trait AnalyticPotential: Send + Sync {
    /// See [`Potential::value`].
    fn complex_value(&self, r: Complex64) -> Complex64;

    /// See [`Potential::radial_factor`].
    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]);
}
