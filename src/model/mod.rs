//! Spherical equilibria: potentials, distribution functions and units.

mod arcsine;
pub(crate) mod checks;
mod dejonghe;
mod equilibrium;
mod hernquist;
mod isochrone;
mod lowered;
mod merritt;
mod plummer;
mod radial_factor;
mod spec;
mod table;
mod tabulated;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::error::positive;
use crate::{Error, Result};
pub use equilibrium::{Continuation, Equilibrium, Structure};
use merritt::Merritt;
pub use spec::{ModelKind, ModelSpec};
pub use table::Table;

/// The gravitational constant, and the mass and length that are 1 inside the solver, in the user's own units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Units {
    /// The gravitational constant.
    #[serde(rename = "G")]
    pub g: f64,
    /// The total mass.
    pub mass: f64,
    /// The scale b, the outer radius of a King model or polytrope, or the half-mass radius of a table.
    pub length: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self { g: 1.0, mass: 1.0, length: 1.0 }
    }
}

fn unit(key: &str, value: f64) -> Result<f64> {
    if (1e-60..=1e60).contains(&positive(key, value)?) {
        Ok(value)
    } else {
        Err(Error::input(key, format!("{value:e} is extreme; choose units in which it is from 1e-60 to 1e60")))
    }
}

impl Units {
    /// Checks that each value is above zero, and not so extreme that the derived units overflow.
    pub fn new(g: f64, mass: f64, length: f64) -> Result<Self> {
        Ok(Self { g: unit("model.G", g)?, mass: unit("model.mass", mass)?, length: unit("model.scale", length)? })
    }

    /// The unit of frequency, √(G M / b³).
    pub fn frequency(&self) -> f64 {
        (self.potential()).sqrt() / self.length
    }

    /// The unit of potential, G M / b.
    pub fn potential(&self) -> f64 {
        self.g * self.mass / self.length
    }

    /// The unit of density, M / b³.
    pub fn density(&self) -> f64 {
        self.mass / self.length.powi(3)
    }
}

/// An equilibrium together with the user's units. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Model {
    equilibrium: Arc<dyn Equilibrium>,
    units: Units,
}

impl Model {
    fn new(equilibrium: impl Equilibrium + 'static, units: Units) -> Self {
        Self { equilibrium: Arc::new(equilibrium), units }
    }

    /// The isotropic isochrone sphere with G = M = b = 1. [`ModelSpec`] builds the other models.
    pub fn isochrone() -> Self {
        Self::new(Merritt::new(isochrone::Isochrone, None), Units::default())
    }

    /// The isotropic Plummer sphere with G = M = b = 1.
    pub fn plummer() -> Self {
        Self::new(Merritt::new(plummer::Plummer, None), Units::default())
    }

    /// A model from your own [`Equilibrium`].
    ///
    /// Its structure, Poisson's equation, and the sign and gradient of F are checked at a few points. The `model`
    /// study makes the fuller checks, among them that F gives the density.
    pub fn custom(equilibrium: impl Equilibrium + 'static, units: Units) -> Result<Self> {
        checks::plausible(&equilibrium)?;
        Ok(Self::new(equilibrium, units))
    }

    /// The same shape with another G, mass and size. An anisotropy radius scales with the size.
    #[must_use]
    pub fn with_units(self, units: Units) -> Self {
        Self { units, ..self }
    }

    /// A few words that name the model.
    pub fn name(&self) -> String {
        self.equilibrium.name()
    }

    /// What a user should know about how the model was made, such as how a table was extended.
    pub fn notes(&self) -> Vec<String> {
        self.equilibrium.notes()
    }

    /// The potential Φ(r), which is zero at infinity.
    pub fn potential(&self, r: f64) -> f64 {
        self.units.potential() * self.equilibrium.potential(r / self.units.length)
    }

    /// The density ρ(r).
    pub fn density(&self, r: f64) -> f64 {
        self.units.density() * self.equilibrium.density(r / self.units.length)
    }

    /// The mass within r.
    pub fn enclosed_mass(&self, r: f64) -> f64 {
        self.units.mass * self.equilibrium.enclosed_mass(r / self.units.length)
    }

    /// The radius that holds half of the mass.
    pub fn half_mass_radius(&self) -> f64 {
        let half = 0.5 * self.equilibrium.enclosed_mass(1e30);
        let bisect = |r: f64, i: i32| {
            let step = 16.0 * 0.5f64.powi(i);
            r * if self.equilibrium.enclosed_mass(r) < half { step } else { -step }.exp()
        };
        self.units.length * (0..56).fold(1.0, bisect)
    }

    /// The mass per volume of phase space F(E, L), where E = v²/2 + Φ and L are per unit mass.
    pub fn distribution(&self, energy: f64, angular_momentum: f64) -> f64 {
        let (model, speed) = (self.equilibrium(), self.units.potential().sqrt());
        let edge = model.structure().radius.map_or(0.0, |radius| model.potential(radius));
        let binding = edge - energy / self.units.potential();
        model.distribution(binding, angular_momentum / (speed * self.units.length)) * self.units.density()
            / speed.powi(3)
    }

    /// The user's units.
    pub fn units(&self) -> Units {
        self.units
    }

    /// The equilibrium in the solver's units, G = M = length = 1.
    pub fn equilibrium(&self) -> &dyn Equilibrium {
        self.equilibrium.as_ref()
    }

    /// The same model from less data, if it was made from data.
    pub(crate) fn coarser(&self) -> Option<Self> {
        Some(Self { equilibrium: self.equilibrium.coarser()?, units: self.units })
    }
}
