//! What a map is asked, and what it answers. Everything here is in the model's units.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::modes::{Discretisation, Mode, Region, Rejected, Search, Unreached, Verdict};
use crate::numerics::json;
use crate::study::Profile;

/// What to map.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct MapOptions {
    /// The region, and the tolerance on its modes. A range that is left out is chosen to show the modes.
    pub search: Search,
    /// The number of values of Re ω and of Im ω. A range of no width has one.
    pub points: [usize; 2],
    /// The potential whose susceptibility is wanted; by default [`Profile::default_for`] the model.
    pub profile: Option<Profile>,
}

impl MapOptions {
    /// The most points of one map.
    pub const MAX_POINTS: usize = 4_000_000;

    /// The region of `search` on a grid of `points`.
    pub fn new(search: Search, points: [usize; 2]) -> Self {
        Self { search, points, profile: None }
    }
}

impl Default for MapOptions {
    fn default() -> Self {
        Self::new(Search::default(), [200, 200])
    }
}

/// The determinant D = det[Δ − M(ω)] / det Δ on a grid.
///
/// Its roots converge quickly with the basis size. Its value depends on the basis, the size and the angle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Map {
    /// Re ω of each column.
    pub re: Vec<f64>,
    /// Im ω of each row.
    pub im: Vec<f64>,
    /// log₁₀ |D|, indexed `[im][re]`, and `None` where it is out of reach.
    pub log10_abs: Vec<Vec<Option<f64>>>,
    /// arg D, from −π to π, indexed likewise.
    pub phase: Vec<Vec<Option<f64>>>,
    /// Whether the model is stable, as [`crate::modes::find`] gives it.
    #[serde(default)]
    pub verdict: Verdict,
    /// The modes, as [`crate::modes::find`] gives them.
    pub modes: Vec<Mode>,
    /// The roots that are not modes.
    pub rejected: Vec<Rejected>,
    /// The rectangles over which the roots were counted. A zero of the map outside them is not verified.
    pub searched: Vec<Region>,
    /// The parts of the requested region over which they could not be, and why.
    #[serde(default)]
    pub out_of_reach: Vec<Unreached>,
    /// Whether the roots were counted over all that was asked for, and all were found.
    pub complete: bool,
    /// The real frequencies in the region at which a band of orbital frequencies ends.
    pub branch_points: Vec<f64>,
    /// The choices behind the first patch.
    pub discretisation: Discretisation,
    /// The responses behind the map. There is one wherever one angle reaches all.
    pub patches: Vec<Patch>,
    /// The patch of each point, indexed `[im][re]`. It is empty unless D jumps from one patch to another.
    pub patch_index: Vec<Vec<Option<u8>>>,
    /// The response to the profile along the real axis.
    pub susceptibility: Susceptibility,
    /// The determinant along the real axis.
    pub nyquist: Nyquist,
    /// What the solver could not reach or verify.
    pub shortfalls: Vec<String>,
    /// What else to know.
    pub notes: Vec<String>,
}

/// The part of a map that comes from one response.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Patch {
    /// The numerical choices.
    pub discretisation: Discretisation,
    /// The largest change of D on a coarser grid of orbits with fewer harmonics, over the greater of |D| and its median.
    pub error: f64,
    /// Whether the points close to the real axis are only a rough extrapolation from above. Only a stored map has any.
    pub extrapolated: bool,
}

/// χ(ω) = bᵀΔ (Δ − M)⁻¹ M b at real ω ≥ 0, for a profile with the coefficients b. It does not depend on the angle.
///
/// In a disc with m > 0 it is given at ω < 0 too.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Susceptibility {
    /// The frequencies, in increasing order.
    pub omega: Vec<f64>,
    /// χ, in the units of ψ² times length, and `None` where it is infinite or out of reach.
    #[serde(with = "json")]
    pub chi: Vec<Option<Complex64>>,
    /// The estimated error of each χ, from a second response with a smaller basis and a coarser grid.
    #[serde(with = "json")]
    pub error: Vec<f64>,
    /// The responses behind it: on turned orbits wherever they reach, and on real ones elsewhere.
    pub discretisations: Vec<Discretisation>,
}

/// The determinant at real ω ≥ 0, all from one response. At −ω it is the complex conjugate.
///
/// In a disc with m > 0 it is not, and is given at ω < 0 too.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Nyquist {
    /// The frequencies, in increasing order.
    pub omega: Vec<f64>,
    /// det[Δ − M(ω)] / det Δ, and `None` where it is out of reach.
    #[serde(with = "json")]
    pub determinant: Vec<Option<Complex64>>,
    /// The numerical choices.
    pub discretisation: Discretisation,
}
