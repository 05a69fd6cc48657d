//! What the solver needs to know about an equilibrium.

use std::fmt::Debug;
use std::sync::Arc;

use num_complex::Complex64;

use crate::potential::numerical_radial_factor;

/// A self-consistent spherical equilibrium, in units where G = 1 and its mass and size are about 1.
///
/// The distribution function takes the angular momentum L and the binding energy ε = Φ(R) − E, where R is the outer
/// radius, so that ε = −E in an infinite model. It is normalised to the mass.
pub trait Equilibrium: Debug + Send + Sync {
    /// A few words that name the model in reports.
    fn name(&self) -> String;

    /// The outline of the model in phase space, to which the orbit grid is fitted.
    fn structure(&self) -> Structure;

    /// The potential Φ(r) at any r ≥ 0. It is zero at infinity and finite at the centre.
    fn potential(&self, r: f64) -> f64;

    /// The mass within r, which is r² dΦ/dr.
    fn enclosed_mass(&self, r: f64) -> f64;

    /// The density ρ(r).
    fn density(&self, r: f64) -> f64;

    /// The distribution function F(ε, L). It is zero beyond the model's edge in phase space.
    fn distribution(&self, binding: f64, angular_momentum: f64) -> f64;

    /// The derivatives `[∂F/∂ε, ∂F/∂L]`.
    fn distribution_gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2];

    /// Fills `h` with the smooth factor in r² v_r² = (s − s_p)(s_a − s) h(s), at each squared radius s = r² in `s`.
    ///
    /// `turning` holds the squared turning points `[s_p, s_a]`, which may be equal, and s_p may be 0. Each s lies
    /// between them, or is 0. Override this where h has a closed form.
    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        numerical_radial_factor(|r| self.potential(r), |r| self.enclosed_mass(r), |r| self.density(r), turning, s, h);
    }

    /// The model at complex radii, if it is analytic and has no edge in phase space. Strongly damped modes need it.
    fn continuation(&self) -> Option<&dyn Continuation> {
        None
    }

    /// For a model made from data, the same model made from less of them. The difference goes into every error bar.
    fn coarser(&self) -> Option<Arc<dyn Equilibrium>> {
        None
    }

    /// Sentences for reports on how the model was made.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// An [`Equilibrium`] continued to radii r e^{iφ} with 0 ≤ φ < π/2, on the branch that is continuous from φ = 0.
pub trait Continuation: Send + Sync {
    /// See [`Equilibrium::potential`].
    fn turned_potential(&self, r: Complex64) -> Complex64;

    /// See [`Equilibrium::distribution_gradient`].
    fn turned_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2];

    /// See [`Equilibrium::radial_factor`].
    fn turned_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]);
}

/// The outline of an [`Equilibrium`] in phase space. The default is an infinite isotropic model with a core.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Structure {
    /// The outer radius of a finite model.
    pub radius: Option<f64>,
    /// The radius within which the density changes little (1 for the isochrone), or 0 for a cusp.
    pub core_radius: f64,
    /// The Osipkov–Merritt radius r_a, if F is zero wherever Q = ε − L²/(2r_a²) is negative.
    pub anisotropy_radius: Option<f64>,
    /// The value of L/√(2ε) at which F has a kink, if any.
    pub kink: Option<f64>,
    /// The power k in F ∝ Q^k at the edge Q = 0 of a finite or Osipkov–Merritt model. It must be above 0.
    pub edge_power: f64,
    /// The powers a at which a cut at N harmonics converges, as N^−a, one for each series in the tail.
    ///
    /// An infinite isotropic model with F ∝ ε^k at the escape energy has a = 2k/3, an Osipkov–Merritt one has
    /// a = 2(k + 1)/3, and a finite model has none.
    pub tail_exponents: Vec<f64>,
}

impl Default for Structure {
    fn default() -> Self {
        Self {
            radius: None,
            core_radius: 1.0,
            anisotropy_radius: None,
            kink: None,
            edge_power: 1.0,
            tail_exponents: vec![5.0 / 3.0],
        }
    }
}
