//! Spherical equilibria: potentials, distribution functions and units.

mod equilibrium;
mod radial_factor;

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::Result;
use crate::error::positive;
pub use equilibrium::{Continuation, Equilibrium, Structure};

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

impl Units {
    /// Checks that each value is finite and above zero.
    pub fn new(g: f64, mass: f64, length: f64) -> Result<Self> {
        Ok(Self {
            g: positive("model.G", g)?,
            mass: positive("model.mass", mass)?,
            length: positive("model.scale", length)?,
        })
    }

    /// The unit of frequency, √(G M / b³).
    pub fn frequency(&self) -> f64 {
        (self.potential()).sqrt() / self.length
    }

    /// The unit of potential, G M / b.
    pub fn potential(&self) -> f64 {
        self.g * self.mass / self.length
    }
}

/// An equilibrium together with the user's units. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Model {
    equilibrium: Arc<dyn Equilibrium>,
    units: Units,
}

impl Model {
    /// A model from your own [`Equilibrium`].
    pub fn custom(equilibrium: impl Equilibrium + 'static, units: Units) -> Result<Self> {
        Ok(Self { equilibrium: Arc::new(equilibrium), units })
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
