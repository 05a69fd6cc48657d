//! The list of families, and what each can do.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::family::{Extent, Family, Traits};
use crate::{Error, Result};

/// Declares [`BasisKind`], the enum of their elements, and `with_family!`, which runs an expression on any of those.
macro_rules! families {
    ($(#[doc = $doc:literal] $kind:ident = $name:literal => $module:ident::$family:ident,)+) => {
        /// A family of basis functions.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
        #[non_exhaustive]
        pub enum BasisKind {
            $(#[doc = $doc] #[serde(rename = $name)] $kind,)+
        }

        impl BasisKind {
            /// Every family.
            pub const ALL: &'static [Self] = &[$(Self::$kind),+];
            pub(crate) const NAMES: &'static [&'static str] = &[$($name),+];
            const TRAITS: &'static [Traits] = &[$(super::$module::$family::TRAITS),+];
        }

        #[derive(Debug, Clone)]
        pub(super) enum Elements {
            $($kind(super::$module::$family),)+
            /// What Clutton-Brock stands for in a disc.
            Disc(super::disc::Disc),
        }

        impl Elements {
            pub fn new(kind: BasisKind, l: usize, size: usize) -> Self {
                match kind {
                    $(BasisKind::$kind => Self::$kind(Family::first(l, size)),)+
                }
            }
        }

        macro_rules! with_family {
            ($elements:expr, $each:ident => $work:expr) => {
                match $elements {
                    $(Elements::$kind($each) => $work,)+
                    Elements::Disc($each) => $work,
                }
            };
        }
        pub(super) use with_family;
    };
}

// A new family goes last, so that the others keep their discriminants.
families! {
    /// Clutton-Brock (1973), for any l. In a disc it is his set of 1972, for any m.
    CluttonBrock = "clutton-brock" => clutton_brock::CluttonBrock,
    /// Polyachenko & Shukhman (2026): zero mass, odd powers of 1/r.
    ModifiedCluttonBrock = "modified-clutton-brock" => modified_clutton_brock::ModifiedCluttonBrock,
    /// Polyachenko & Shukhman (2026): zero mass, even powers of 1/r.
    EvenPower = "even-power" => even_power::EvenPower,
    /// Zero mass, and every power of 1/r from the second on.
    AllPower = "all-power" => all_power::AllPower,
    /// Even-Power with odd powers added from the Clutton-Brock set.
    EvenPowerCluttonBrock = "even-power+clutton-brock" => augmented::Augmented,
    /// Hernquist & Ostriker (1992), for any l; suits a cusp.
    HernquistOstriker = "hernquist-ostriker" => hernquist_ostriker::HernquistOstriker,
    /// Zero-mass densities with an exponential falloff.
    Laguerre = "laguerre" => laguerre::Laguerre,
    /// Spherical Bessel functions within a finite radius, for any l.
    Bessel = "bessel" => bessel::Bessel,
}

impl BasisKind {
    /// The name in configs and results.
    pub fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    /// How far the densities reach.
    pub(crate) fn extent(self) -> Extent {
        Self::TRAITS[self as usize].extent
    }

    /// Whether the family can be turned into the complex plane.
    ///
    /// Bessel functions end at a fixed radius, and the Laguerre set cannot follow the power-law tail of a turned mode.
    pub fn can_turn(self) -> bool {
        self.extent() == Extent::PowerLaw
    }

    /// Whether every element has zero net mass. These families exist only for l = 0.
    pub fn is_zero_mass(self) -> bool {
        Self::TRAITS[self as usize].zero_mass
    }

    /// Refuses a harmonic that the family does not have, blaming the config key `key`.
    pub(crate) fn check_harmonic(self, key: &str, l: usize) -> Result<()> {
        if l == 0 || !self.is_zero_mass() {
            return Ok(());
        }
        let remedy = "use clutton-brock, hernquist-ostriker or, for a finite model, bessel";
        Err(Error::input(key, format!("{self} exists only for l = 0; for l = {l} {remedy}")))
    }
}

impl fmt::Display for BasisKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

impl FromStr for BasisKind {
    type Err = Error;

    /// Reads a name, whatever its case, hyphens, underscores and spaces.
    fn from_str(text: &str) -> Result<Self> {
        let letters = |name: &str| name.to_lowercase().replace(['-', '–', '_', ' ', '+'], "");
        Self::ALL.iter().copied().find(|kind| letters(kind.name()) == letters(text)).ok_or_else(|| {
            Error::input("basis.type", format!("there is no basis \"{text}\"; choose from {}", Self::NAMES.join(", ")))
        })
    }
}
