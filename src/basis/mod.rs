//! Potential-density pairs and their Gram matrices.

use serde::{Deserialize, Serialize};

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
