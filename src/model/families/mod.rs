//! The built-in families. Each sphere is a file with a [`Family`], and a row in the list below.

mod anisotropic;
mod arcsine;
mod clusters;
mod discs;
mod halos;
mod hernquist;
pub(super) mod isochrone;
mod parameters;
pub(super) mod plummer;
mod table;

use std::fmt;

use serde::{Deserialize, Serialize};

use super::body::Body;
use super::units::Units;
use crate::{Error, Result};
pub(super) use parameters::Parameters;

/// All that the rest of the program knows of a family.
pub(super) struct Family {
    /// What several members are called, for titles.
    pub plural: &'static str,
    /// The config keys that it takes besides `type`, `G` and those that `keys.rs` gives to every sphere or disc.
    pub keys: &'static [&'static str],
    /// Checks the values and builds one member. That has the units which are given, unless its data set their own.
    pub build: fn(Parameters<'_>, Units) -> Result<Body>,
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
    King = "king" => clusters::KING,
    /// The polytrope F ∝ (E_t − E)^k.
    Polytrope = "polytrope" => clusters::POLYTROPE,
    /// A table of the density, with F from Eddington's inversion.
    Table = "table" => table::FAMILY,
    /// Zhao's halos, ρ ∝ x^−γ (1 + x^α)^((γ − β)/α) with x = r/b.
    Zhao = "zhao" => halos::ZHAO,
    /// Dehnen's spheres, which are Zhao's with α = 1 and β = 4.
    Dehnen = "dehnen" => halos::DEHNEN,
    /// Jaffe's sphere, which is Dehnen's with γ = 2.
    Jaffe = "jaffe" => halos::JAFFE,
    /// The halo of Navarro, Frenk and White, ρ ∝ 1/[x (1 + x)²]. It needs a cutoff.
    Nfw = "nfw" => halos::NFW,
    /// Einasto's halos, ρ ∝ exp(−2x^α/α).
    Einasto = "einasto" => halos::EINASTO,
    /// The lowered isothermal models of Gieles and Zocchi, F ∝ e^y P(g, y) with y = (E_t − E)/σ².
    LoweredIsothermal = "lowered-isothermal" => clusters::LOWERED_ISOTHERMAL,
    /// Woolley's model, which is the lowered isothermal one with g = 0.
    Woolley = "woolley" => clusters::WOOLLEY,
    /// Wilson's model, which is the lowered isothermal one with g = 2.
    Wilson = "wilson" => clusters::WILSON,
    /// A rigid point at the centre of a composite model.
    PointMass = "point-mass" => halos::POINT_MASS,
    /// Several components in their common potential.
    Composite = "composite" => COMPOSITE,
    /// Mestel's disc, with a flat rotation curve and Zang's tapers.
    MestelDisc = "mestel-disc" => discs::MESTEL,
    /// The disc with the isochrone's potential in its plane, and Kalnajs's F.
    IsochroneDisc = "isochrone-disc" => discs::ISOCHRONE,
    /// Kuzmin's disc, Σ ∝ (b² + r²)^(−3/2), with Kalnajs's F.
    KuzminDisc = "kuzmin-disc" => discs::KUZMIN,
    /// Kuzmin's disc with Miyamoto's F.
    MiyamotoDisc = "miyamoto-disc" => discs::MIYAMOTO,
    /// A disc from a table of its rotation curve, surface density and dispersion, with Shu's F.
    TableDisc = "table-disc" => discs::TABLE,
    /// The disc with Σ ∝ exp(−r/b), its own gravity in its plane, and Shu's F.
    ExponentialDisc = "exponential-disc" => discs::EXPONENTIAL,
}

/// It is no body itself, so it cannot be a component.
const COMPOSITE: Family = Family {
    plural: "composite models",
    keys: &["components"],
    build: |_, _| {
        Err(Error::input("model.type", "a component cannot be composite; list its own components in its place"))
    },
};

impl ModelKind {
    /// The name in a config.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// Whether it is a disc, and not a sphere.
    pub fn is_disc(self) -> bool {
        self.name().ends_with("-disc")
    }

    /// Whether it has this config key of its own.
    pub(crate) fn takes(self, key: &str) -> bool {
        self.family().keys.contains(&key)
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
