//! The built-in families of spheres. Each is a file with a [`Family`], and a row in the list below.

mod anisotropic;
mod arcsine;
mod hernquist;
pub(super) mod isochrone;
mod lowered;
pub(super) mod plummer;
mod table;

use std::fmt;

use serde::{Deserialize, Serialize};

use super::system::System;
use super::table::Table;
use super::units::Units;
use crate::Result;

/// The values that a user gave to shape a model, in the user's units.
#[derive(Clone, Copy)]
pub(super) struct Parameters<'a> {
    pub mass: Option<f64>,
    pub anisotropy_radius: Option<f64>,
    pub q: Option<f64>,
    pub w0: Option<f64>,
    pub k: Option<f64>,
    pub cutoff_radius: Option<f64>,
    pub cutoff_power: Option<f64>,
    pub table: Option<&'a Table>,
}

/// All that the rest of the program knows of a family.
pub(super) struct Family {
    /// What several members are called, for titles.
    pub plural: &'static str,
    /// The config keys that it takes besides `type`, `G` and `mass`.
    pub keys: &'static [&'static str],
    /// Checks the values and builds one member. It gives back the units, unless its data set their own.
    pub build: fn(Parameters<'_>, Units) -> Result<(System, Units)>,
}

macro_rules! families {
    ($(#[doc = $doc:literal] $kind:ident = $name:literal => $family:path,)+) => {
        /// The built-in families of models.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum ModelKind {
            $(#[doc = $doc] #[serde(rename = $name)] $kind,)+
        }

        impl ModelKind {
            /// Every family.
            pub const ALL: &[Self] = &[$(Self::$kind),+];
            pub(crate) const NAMES: &[&str] = &[$($name),+];
            const FAMILIES: &[Family] = &[$($family),+];
        }
    };
}

// A new family goes last, so that the others keep their discriminants.
families! {
    /// Hénon's isochrone, Φ = −GM/(b + √(b² + r²)).
    Isochrone = "isochrone" => isochrone::FAMILY,
    /// Plummer's sphere, Φ = −GM/√(b² + r²).
    Plummer = "plummer" => plummer::FAMILY,
    /// Hernquist's sphere, Φ = −GM/(b + r).
    Hernquist = "hernquist" => hernquist::FAMILY,
    /// King's model, F ∝ exp[(E_t − E)/σ²] − 1.
    King = "king" => lowered::KING,
    /// The polytrope F ∝ (E_t − E)^k.
    Polytrope = "polytrope" => lowered::POLYTROPE,
    /// A table of the density, with F from Eddington's inversion.
    Table = "table" => table::FAMILY,
}

impl ModelKind {
    /// The name in a config.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(super) fn family(self) -> &'static Family {
        &Self::FAMILIES[self as usize]
    }

    /// What several members are called.
    pub(crate) fn plural(self) -> &'static str {
        self.family().plural
    }

    /// The config key that sets the size, unless the data do.
    pub(crate) fn size_key(self) -> Option<&'static str> {
        ["scale", "radius"].into_iter().find(|key| self.family().keys.contains(key))
    }
}

impl fmt::Display for ModelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}
