//! What a mode search is asked, and what it answers. Everything here is in the model's units.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::resonances::Resonances;
use crate::numerics::json;
use crate::reason::{Code, Obstacle, Rejection};
use crate::response::{Discretisation, Region};

/// Where to look for modes, and how well to know them. The default looks wherever the solver can reach.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Search {
    /// The range of Re ω. If only `im` is given, every Re ω that can be reached.
    pub re: Option<[f64; 2]>,
    /// The range of Im ω. If only `re` is given, every Im ω that can be reached.
    pub im: Option<[f64; 2]>,
    /// In place of a region: find the one root near this point.
    pub guess: Option<Complex64>,
    /// The largest error on ω, in units of [`crate::model::Units::frequency`].
    pub tolerance: f64,
    /// Growing modes are listed down to this Im ω, unless `im` starts above 0.
    ///
    /// By default it is a thousandth of the √(GM/b³) of the slowest live component. A disc can have an endless sequence of slower modes, so
    /// with no `im` the default for an unstable one is about 0.4 of its fastest rate.
    pub least_growth_rate: Option<f64>,
    /// Whether the tolerance was set by [`Search::with_tolerance`] or by a config.
    pub(crate) tolerance_is_given: bool,
    /// Whether a search with no range of Im ω goes on under the real axis.
    pub(crate) seeks_damped_modes: bool,
}

impl Default for Search {
    fn default() -> Self {
        Self {
            re: None,
            im: None,
            guess: None,
            tolerance: 1e-6,
            least_growth_rate: None,
            tolerance_is_given: false,
            seeks_damped_modes: true,
        }
    }
}

impl Search {
    /// Every mode in a rectangle.
    pub fn region(re: [f64; 2], im: [f64; 2]) -> Self {
        Self { re: Some(re), im: Some(im), ..Self::default() }
    }

    /// The one mode near `guess`.
    pub fn near(guess: Complex64) -> Self {
        Self { guess: Some(guess), ..Self::default() }
    }

    /// This search to another tolerance. Every mode must then meet it, or the result has a shortfall.
    pub fn with_tolerance(self, tolerance: f64) -> Self {
        Self { tolerance, tolerance_is_given: true, ..self }
    }

    /// Whether the tolerance was left to the solver.
    pub(crate) fn has_default_tolerance(&self) -> bool {
        !self.tolerance_is_given && self.tolerance == Self::default().tolerance
    }

    /// Whether it has no region and no guess.
    pub(crate) fn is_everywhere(&self) -> bool {
        self.re.is_none() && self.im.is_none() && self.guess.is_none()
    }
}

/// How a mode behaves in time, as exp(−iωt).
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum ModeKind {
    /// Im ω is above 0 by more than its error.
    Growing,
    /// Im ω < 0: a Landau-damped quasi-mode.
    Damped,
    /// A real frequency in a gap of the orbital frequencies.
    Oscillating,
    /// The translation of the whole system, at l = 1 or m = 1, and ω = 0.
    Neutral,
    /// Im ω is above 0 by less than its error, so the mode may grow, oscillate or be damped.
    Marginal,
}

/// Whether a model is stable at this harmonic.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Verdict {
    /// A mode was verified to grow.
    Unstable,
    /// The whole upper half-plane above the least growth rate was counted, and is empty.
    Stable,
    /// Neither: the search covered only part of it, could not count, or found a mode that may or may not grow.
    #[default]
    Undecided,
}

/// A root of det[Δ − M(ω)] that survived changes of basis, grid and angle.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Mode {
    /// The complex frequency.
    #[serde(with = "json")]
    pub omega: Complex64,
    /// The estimated bound on the distance from the true frequency.
    #[serde(with = "json")]
    pub error: f64,
    /// The bound on the error of Im ω alone, where noise in a disc's table makes that smaller than `error`.
    #[serde(default)]
    pub growth_error: Option<f64>,
    /// How the mode behaves in time.
    pub kind: ModeKind,
    /// The time 1/Im ω in which a growing mode grows by e. A marginal mode has one if it grows in the best fit to
    /// the noisy rows of a disc. `None` for any other.
    #[serde(default)]
    pub growth_time: Option<f64>,
    /// Whether `error` is within the tolerance. If none was set for a noisy disc, it need only be set by the noise.
    pub converged: bool,
    /// What else to know about this root.
    pub note: Option<String>,
    /// How it was computed.
    pub discretisation: Discretisation,
    /// The null vector v of Δ − M(ω) in the basis of `discretisation`, with vᵀΔv = 1.
    #[serde(with = "json")]
    pub coefficients: Vec<Complex64>,
    /// What each component of a composite model adds to it, in their order. Empty for any other model.
    #[serde(default)]
    pub components: Vec<Contribution>,
    /// Re ω/m, in a disc with m > 0.
    #[serde(default)]
    pub pattern_speed: Option<f64>,
    /// Where that pattern resonates with circular orbits.
    #[serde(default)]
    pub resonances: Option<Resonances>,
}

/// What one component adds to a [`Mode`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Contribution {
    /// The name of the component.
    pub name: String,
    /// The real part of vᵀM_c v, where M_c is its own response: its share of the mode's potential energy.
    ///
    /// The shares add up to 1. That of a rigid component is 0, and that of one which opposes the mode is negative.
    pub share: f64,
    /// The imaginary part. These add up to 0, and show which component drives an overstable mode or damps one.
    pub share_im: f64,
    /// The potential of its own stars, in the mode's basis. These add up to the mode's. Empty if it is rigid.
    #[serde(with = "json")]
    pub coefficients: Vec<Complex64>,
}

/// A root of the discretised problem that is not a mode.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Rejected {
    /// Where it was found.
    #[serde(with = "json")]
    pub omega: Complex64,
    /// Why it is not a mode.
    pub reason: String,
    /// The reason as one word.
    #[serde(default)]
    pub code: Code,
}

impl Rejected {
    pub(crate) fn new(omega: Complex64, why: Rejection) -> Self {
        Self { omega, reason: why.to_string(), code: why.code() }
    }
}

/// A part of the requested region that could not be searched.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Unreached {
    /// Which part.
    #[serde(flatten)]
    pub region: Region,
    /// Why not. It is empty in a result that was stored without it.
    #[serde(default)]
    pub reason: String,
    /// The reason as one word.
    #[serde(default)]
    pub code: Code,
}

impl Unreached {
    pub(super) fn new(region: Region, why: &Obstacle) -> Self {
        Self { region, reason: why.to_string(), code: why.code() }
    }
}

/// The answer to a [`Search`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(from = "Stored", into = "Stored")]
#[non_exhaustive]
pub struct Modes {
    /// Whether the model is stable.
    pub verdict: Verdict,
    /// The least growth rate that the list and the verdict speak for.
    ///
    /// `None` in a result that was stored without one.
    pub least_growth_rate: Option<f64>,
    /// The modes, fastest-growing first.
    pub modes: Vec<Mode>,
    /// The roots that are not modes.
    pub rejected: Vec<Rejected>,
    /// The rectangles over which the roots were counted. Empty after a search from a guess.
    pub searched: Vec<Region>,
    /// The parts of the requested region that could not be searched.
    pub out_of_reach: Vec<Region>,
    /// The parts of `out_of_reach`, each with its reason. In JSON the two lists are one, `out_of_reach`.
    pub unreached: Vec<Unreached>,
    /// Whether the roots were counted over all that was asked for, and all were found.
    pub complete: bool,
    /// What the solver could not reach or verify. Empty if the search was done to the tolerance.
    pub shortfalls: Vec<String>,
    /// What else to know, such as what the errors leave out.
    pub notes: Vec<String>,
    /// The choices behind the first mode, or behind the count if there is no mode.
    pub discretisation: Discretisation,
}

/// [`Modes`] as it is written down.
#[derive(Serialize, Deserialize)]
#[serde(rename = "Modes")]
struct Stored {
    #[serde(default)]
    verdict: Verdict,
    least_growth_rate: Option<f64>,
    modes: Vec<Mode>,
    rejected: Vec<Rejected>,
    searched: Vec<Region>,
    out_of_reach: Vec<Unreached>,
    complete: bool,
    shortfalls: Vec<String>,
    notes: Vec<String>,
    discretisation: Discretisation,
}

impl From<Modes> for Stored {
    fn from(found: Modes) -> Self {
        let Modes {
            verdict,
            least_growth_rate,
            modes,
            rejected,
            searched,
            out_of_reach,
            unreached,
            complete,
            shortfalls,
            notes,
            discretisation,
        } = found;
        let with_reason = |region: Region| {
            let known = unreached.iter().find(|part| part.region == region).cloned();
            known.unwrap_or(Unreached { region, reason: String::new(), code: Code::Unknown })
        };
        let out_of_reach = out_of_reach.into_iter().map(with_reason).collect();
        Self {
            verdict,
            least_growth_rate,
            modes,
            rejected,
            searched,
            out_of_reach,
            complete,
            shortfalls,
            notes,
            discretisation,
        }
    }
}

impl From<Stored> for Modes {
    fn from(stored: Stored) -> Self {
        let Stored {
            verdict,
            least_growth_rate,
            modes,
            rejected,
            searched,
            out_of_reach: unreached,
            complete,
            shortfalls,
            notes,
            discretisation,
        } = stored;
        let out_of_reach = unreached.iter().map(|part| part.region).collect();
        Self {
            verdict,
            least_growth_rate,
            modes,
            rejected,
            searched,
            out_of_reach,
            unreached,
            complete,
            shortfalls,
            notes,
            discretisation,
        }
    }
}
