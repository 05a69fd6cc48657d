//! The user's units, and those that follow from them.

use serde::{Deserialize, Serialize};

use crate::error::positive;
use crate::{Error, Result};

/// The gravitational constant, and the mass and length that are 1 inside the solver, in the user's own units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Units {
    /// The gravitational constant.
    #[serde(rename = "G")]
    pub g: f64,
    /// The total mass, or that of the first live component of a composite model.
    pub mass: f64,
    /// The scale b, the outer radius of a cluster or polytrope, or the half-mass radius of a table; likewise.
    pub length: f64,
}

impl Default for Units {
    fn default() -> Self {
        Self { g: 1.0, mass: 1.0, length: 1.0 }
    }
}

pub(super) fn unit(key: &str, value: f64) -> Result<f64> {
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
