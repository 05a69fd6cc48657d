//! Potentials that depend on the radius alone, with G = 1. They know nothing of the stars that move in them.
//!
//! That of a disc holds in its plane. Its mass and density are those of the sphere with the same pull.

pub(crate) mod exponential;
mod logarithmic;
mod point;
mod radial_factor;
pub(crate) mod rotation;
mod scaled;
mod sum;

use std::f64::consts::FRAC_PI_2;
use std::fmt::Debug;

use num_complex::Complex64;

pub(crate) use logarithmic::Logarithmic;
pub(crate) use point::PointMass;
pub(crate) use radial_factor::numerical as numerical_radial_factor;
pub(crate) use scaled::Scaled;
pub(crate) use sum::Sum;

/// What a function gives at complex arguments if it has no formula there. Callers ask for the formula first.
pub(crate) const UNDEFINED: Complex64 = Complex64::new(f64::NAN, f64::NAN);

/// A radius that holds all the mass of a sphere in closed form.
const FAR: f64 = 1e30;

/// How a potential behaves at r = 0.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Centre {
    /// Harmonic: the density changes little within this radius.
    Core(f64),
    /// The density goes as r to minus this power. That is 0 for a finite but pointed peak, and 3 for a point mass.
    Cusp(f64),
}

impl Centre {
    /// The centre of the sum of two potentials.
    pub fn sharper(self, other: Self) -> Self {
        match (self, other) {
            (Self::Core(a), Self::Core(b)) => Self::Core(a.min(b)),
            _ => Self::Cusp(self.power().max(other.power())),
        }
    }

    /// γ in ρ ∝ r^−γ.
    pub fn power(self) -> f64 {
        match self {
            Self::Core(_) => 0.0,
            Self::Cusp(power) => power,
        }
    }

    /// The radius of a core.
    pub fn core(self) -> Option<f64> {
        match self {
            Self::Core(radius) => Some(radius),
            Self::Cusp(_) => None,
        }
    }

    /// The radius of a core, or 0.
    pub fn radius(self) -> f64 {
        self.core().unwrap_or(0.0)
    }

    pub fn is_cusp(self) -> bool {
        self.core().is_none()
    }
}

/// The radius up to which something `holds`, if that lies within a factor of 1e13 of 1.
pub(crate) fn radius_where(holds: impl Fn(f64) -> bool) -> f64 {
    let bisect = |r: f64, i: i32| {
        let step = 16.0 * 0.5f64.powi(i);
        r * if holds(r) { step } else { -step }.exp()
    };
    (0..56).fold(1.0, bisect)
}

/// A potential and the mass that makes it.
pub(crate) trait Potential: Debug + Send + Sync {
    /// Φ(r), which is zero at infinity if the mass is finite, and may be infinite at the centre.
    fn value(&self, r: f64) -> f64;

    /// r² dΦ/dr.
    fn enclosed_mass(&self, r: f64) -> f64;

    /// ∇²Φ/4π.
    fn density(&self, r: f64) -> f64;

    fn centre(&self) -> Centre;

    /// The whole mass.
    fn total(&self) -> f64 {
        self.enclosed_mass(FAR)
    }

    /// The speed, Ω and κ of the circular orbit at r.
    fn circular(&self, r: f64) -> [f64; 3] {
        let square = self.enclosed_mass(r) / r.powi(3);
        [r * square.sqrt(), square.sqrt(), (square + 4.0 * std::f64::consts::PI * self.density(r)).sqrt()]
    }

    fn half_mass_radius(&self) -> f64 {
        let half = 0.5 * self.total();
        radius_where(|r| self.enclosed_mass(r) < half)
    }

    /// Fills `h` with the smooth factor in r² v_r² = (s − s_p)(s_a − s) h(s), at each squared radius in `s`.
    ///
    /// `turning` holds the squared turning points, which may be equal. Each s lies between them, or is 0.
    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor::numerical(|r| self.value(r), |r| self.enclosed_mass(r), |r| self.density(r), turning, s, h);
    }

    /// The potential at complex radii, if it has a formula there.
    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        None
    }
}

/// A [`Potential`] at radii r e^{iφ} with φ from 0 to its sector, on the branch that is continuous from φ = 0.
pub(crate) trait AnalyticPotential: Send + Sync {
    /// See [`Potential::value`].
    fn complex_value(&self, r: Complex64) -> Complex64;

    /// [`Potential::enclosed_mass`] and [`Potential::density`].
    fn complex_matter(&self, r: Complex64) -> [Complex64; 2];

    /// The angle of its nearest singularity, or π/2 if that is less.
    fn sector(&self) -> f64 {
        FRAC_PI_2
    }

    /// See [`Potential::radial_factor`].
    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]);
}
