//! The names of the families, and what each can do.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::{Error, Result};

/// A family of basis functions.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum BasisKind {
    /// Clutton-Brock (1973), for any l.
    CluttonBrock,
    /// Polyachenko & Shukhman (2026): zero mass, odd powers of 1/r.
    ModifiedCluttonBrock,
    /// Polyachenko & Shukhman (2026): zero mass, even powers of 1/r.
    EvenPower,
    /// Zero mass, and every power of 1/r from the second on.
    AllPower,
    /// Even-Power with odd powers added from the Clutton-Brock set.
    #[serde(rename = "even-power+clutton-brock")]
    EvenPowerCluttonBrock,
    /// Hernquist & Ostriker (1992), for any l; suits a cusp.
    HernquistOstriker,
    /// Zero-mass densities with an exponential falloff.
    Laguerre,
    /// Spherical Bessel functions within a finite radius, for any l.
    Bessel,
}

impl BasisKind {
    /// Every family.
    pub const ALL: &'static [Self] = &[
        Self::CluttonBrock,
        Self::ModifiedCluttonBrock,
        Self::EvenPower,
        Self::AllPower,
        Self::EvenPowerCluttonBrock,
        Self::HernquistOstriker,
        Self::Laguerre,
        Self::Bessel,
    ];

    /// The name in configs and results.
    pub fn name(self) -> &'static str {
        match self {
            Self::CluttonBrock => "clutton-brock",
            Self::ModifiedCluttonBrock => "modified-clutton-brock",
            Self::EvenPower => "even-power",
            Self::AllPower => "all-power",
            Self::EvenPowerCluttonBrock => "even-power+clutton-brock",
            Self::HernquistOstriker => "hernquist-ostriker",
            Self::Laguerre => "laguerre",
            Self::Bessel => "bessel",
        }
    }

    /// Whether the family can be turned into the complex plane, as damped modes need.
    ///
    /// Bessel functions end at a fixed radius, and the Laguerre set cannot follow the power-law tail of a turned mode.
    pub fn can_turn(self) -> bool {
        !matches!(self, Self::Laguerre | Self::Bessel)
    }

    /// Whether every element has zero net mass. These families exist only for l = 0.
    pub fn is_zero_mass(self) -> bool {
        !matches!(self, Self::CluttonBrock | Self::HernquistOstriker | Self::Bessel)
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
            let names: Vec<_> = Self::ALL.iter().map(|kind| kind.name()).collect();
            Error::input("basis.type", format!("there is no basis \"{text}\"; choose from {}", names.join(", ")))
        })
    }
}
