//! Distribution functions F(ε, L), and the part of phase space that each fills.
//!
//! The binding energy is ε = Φ(R) − E, where R is the outer radius of these stars, so ε = −E if they have none.

pub(crate) mod dejonghe;
pub(crate) mod merritt;

use std::fmt::Debug;

use num_complex::Complex64;

/// The outline of a [`Distribution`] in phase space, to which the grid of orbits is fitted.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Support {
    /// The outer radius, if there is one.
    pub radius: Option<f64>,
    /// r_a, if F is zero wherever Q = ε − L²/(2r_a²) is negative.
    pub anisotropy_radius: Option<f64>,
    /// The value of L/√(2ε) at which F has a kink, if any.
    pub kink: Option<f64>,
    /// The power k in F ∝ Q^k at the edge Q = 0.
    pub edge_power: f64,
    /// The powers a at which a cut at N harmonics converges, as N^−a, one for each series in the tail.
    pub tail_exponents: Vec<f64>,
}

impl Support {
    /// Stars within `radius`, or everywhere, with F ∝ ε^`edge_power` at ε = 0 and no other edge.
    pub fn isotropic(radius: Option<f64>, edge_power: f64) -> Self {
        let tail_exponents = if radius.is_some() { Vec::new() } else { vec![2.0 * edge_power / 3.0] };
        Self { radius, anisotropy_radius: None, kink: None, edge_power, tail_exponents }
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

    /// The same on turned orbits, if F is analytic and has no edge.
    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        None
    }
}

/// A [`Distribution`] at the complex ε and L of turned orbits.
pub(crate) trait AnalyticDistribution: Send + Sync {
    /// See [`Distribution::gradient`].
    fn complex_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2];
}
