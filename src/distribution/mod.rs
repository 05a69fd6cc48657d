//! Distribution functions F(ε, L), and the part of phase space that each fills.
//!
//! The binding energy is ε = Φ(R) − E, where R is the outer radius of these stars, so ε = −E if they have none.

pub(crate) mod abel;
pub(crate) mod cuddeford;
pub(crate) mod dejonghe;
pub(crate) mod disc;
pub(crate) mod inversion;
pub(crate) mod merritt;
pub(crate) mod rescaled;
pub(crate) mod rotation;
pub(crate) mod sampled;

use std::fmt::Debug;

use num_complex::Complex64;

/// The outline of a [`Distribution`] in phase space, to which the grid of orbits is fitted.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Support {
    /// The outer radius, if there is one.
    pub radius: Option<f64>,
    /// For a halo that falls faster than any power, the radius at which it begins to fade, and that by which it has.
    pub fading: Option<[f64; 2]>,
    /// r_a, if F is zero wherever Q = ε − L²/(2r_a²) is negative.
    pub anisotropy_radius: Option<f64>,
    /// β₀, if F ∝ L^(−2β₀) on nearly radial orbits.
    pub central_anisotropy: f64,
    /// The value of L/√(2ε) at which F has a kink, if any.
    pub kink: Option<f64>,
    /// The power k in F ∝ Q^k at the edge Q = 0. If it is 0, F has a step there.
    pub edge_power: f64,
    /// The powers a at which a cut at N harmonics converges, as N^−a, one for each series in the tail.
    pub tail_exponents: Vec<f64>,
}

impl Support {
    /// Stars within `radius`, or everywhere, with F ∝ ε^`edge_power` at ε = 0 and no other edge.
    pub fn isotropic(radius: Option<f64>, edge_power: f64) -> Self {
        let tail_exponents = if radius.is_some() { Vec::new() } else { vec![2.0 * edge_power / 3.0] };
        Self {
            radius,
            fading: None,
            anisotropy_radius: None,
            central_anisotropy: 0.0,
            kink: None,
            edge_power,
            tail_exponents,
        }
    }

    /// The powers of the tail of harmonics. A halo that fades has none, as its harmonics are followed until it has.
    pub fn tail(&self) -> &[f64] {
        if self.fading.is_some() || self.radius.is_some() { &[] } else { &self.tail_exponents }
    }

    /// 1/r_a², or 0.
    pub fn stretch(&self) -> f64 {
        self.anisotropy_radius.map_or(0.0, |r| r.powi(-2))
    }

    /// Whether F has an edge, a kink or a power law in L.
    pub fn is_anisotropic(&self) -> bool {
        self.angular_edge().is_some() || self.central_anisotropy != 0.0
    }

    /// The value of L/√(2ε) at which an infinite model has an edge or a kink, if any.
    pub fn angular_edge(&self) -> Option<f64> {
        self.anisotropy_radius.or(self.kink)
    }
}

/// The stars of one component, normalised to their mass.
pub(crate) trait Distribution: Debug + Send + Sync {
    /// F(ε, L), which is zero outside the support.
    fn value(&self, binding: f64, angular_momentum: f64) -> f64;

    /// `[∂F/∂ε, ∂F/∂L]`.
    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2];

    fn support(&self) -> Support;

    /// In a disc these stars are the prograde ones. This gives any others, with |L| for L.
    fn retrograde(&self) -> Option<&dyn Distribution> {
        None
    }

    /// The distribution on turned orbits, if F is analytic and has no edge.
    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        None
    }
}

/// A [`Distribution`] at the complex ε and L of turned orbits.
pub(crate) trait AnalyticDistribution: Send + Sync {
    /// See [`Distribution::gradient`].
    fn complex_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2];

    /// See [`Distribution::value`]. Only a disc needs it, for the step of F at L = 0.
    fn complex_value(&self, _binding: Complex64, _angular_momentum: Complex64) -> Complex64 {
        crate::potential::UNDEFINED
    }
}
