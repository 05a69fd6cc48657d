//! What an expansion study is asked, and what it answers. Everything here is in the user's units.

use serde::{Deserialize, Serialize};

use crate::basis::{Basis, BasisKind};
use crate::numerics::json;
use crate::study::{Comparison, Profile};
use crate::{Monitor, Result};

/// The potentials to expand, and the bases to expand them in.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ExpandOptions {
    /// The potentials.
    pub profiles: Vec<Profile>,
    /// The bases.
    pub comparison: Comparison,
    /// The degree of the spherical harmonic.
    pub l: usize,
    /// Where to give the error function. By default, from 0.01 to 1000 times the first scale.
    pub radii: Option<Vec<f64>>,
    /// The largest relative error that a Gram matrix may make of rounding errors.
    pub tolerance: f64,
    /// Progress reports and interruption.
    pub monitor: Monitor,
}

impl ExpandOptions {
    /// Expands `profile` at l = 0 in each basis of `comparison`.
    pub fn new(profile: Profile, comparison: Comparison) -> Self {
        Self { profiles: vec![profile], comparison, l: 0, radii: None, tolerance: 1e-6, monitor: Monitor::default() }
    }
}

/// How well each basis represents each profile.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Expansion {
    /// The degree of the spherical harmonic.
    pub l: usize,
    /// The profiles.
    pub profiles: Vec<ExpandedProfile>,
    /// Where the error function is given.
    pub radii: Vec<f64>,
    /// One entry for each profile, family, scale and size, in that order.
    pub series: Vec<Truncation>,
    /// How the error falls with the size, for each profile, family and scale for which a law could be fitted.
    pub laws: Vec<ConvergenceLaw>,
    /// The Gram matrices that were too ill-conditioned for the tolerance.
    pub shortfalls: Vec<String>,
    /// What else to know, such as how a table was continued.
    pub notes: Vec<String>,
}

/// A profile and its tail, δΦ → R/r^p. The error function is F_A(r) = |r^p δΦ_A(r) − R|.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExpandedProfile {
    /// The type and parameters, in words.
    pub name: String,
    /// The power p.
    pub power: f64,
    /// The asymptotic amplitude R.
    pub amplitude: f64,
}

/// The expansion δΦ_A of a profile δΦ in A functions.
///
/// If the Gram matrix is singular to working precision there are no coefficients, and every error is infinite.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Truncation {
    /// The index of the profile in [`Expansion::profiles`].
    pub profile: usize,
    /// The family.
    pub basis: BasisKind,
    /// The length scale of the basis.
    pub scale: f64,
    /// The number of functions, A.
    pub size: usize,
    /// The coefficients, through the Gram matrix.
    pub coefficients: Vec<f64>,
    /// F_A at each of [`Expansion::radii`].
    #[serde(with = "json")]
    pub errors: Vec<f64>,
    /// r^p |δΦ_A − δΦ| at each radius. Unlike F_A, it tends to zero at every radius as the expansion converges.
    #[serde(with = "json")]
    pub residuals: Vec<f64>,
    /// F_A(∞), from the asymptotic amplitudes of the elements. It is infinite if they fall off more slowly than δΦ.
    #[serde(with = "json")]
    pub plateau: f64,
    /// About how much of a finite plateau is due to rounding, or to the spacing and the end of a table's rows.
    #[serde(with = "json")]
    pub plateau_uncertainty: f64,
    /// The fall of ln F_A(∞) for each function added since the size before, if both plateaus are finite and certain.
    pub decrement: Option<f64>,
    /// The largest |δΦ_A − δΦ| at any radius, over the largest |δΦ|.
    #[serde(with = "json")]
    pub largest_error: f64,
    /// The condition number of the Gram matrix. It is infinite if that is singular to working precision.
    #[serde(with = "json")]
    pub condition_number: f64,
    /// Whether the Gram matrix is conditioned well enough for the tolerance.
    pub well_conditioned: bool,
}

/// How an error falls with the number of functions A.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ConvergenceLaw {
    /// The index of the profile in [`Expansion::profiles`].
    pub profile: usize,
    /// The family.
    pub basis: BasisKind,
    /// The length scale of the basis.
    pub scale: f64,
    /// Which error was fitted.
    pub measure: ErrorMeasure,
    /// The first, middle and last of the sizes that were fitted, whichever were asked for. The last is the largest
    /// up to 96 at which the error stands clear of its uncertainty.
    pub sizes: [usize; 3],
    /// The law and its rate.
    #[serde(flatten)]
    pub decay: Decay,
}

/// The error to which a [`ConvergenceLaw`] was fitted.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum ErrorMeasure {
    /// [`Truncation::plateau`], if the elements fall off as the profile does.
    Plateau,
    /// [`Truncation::largest_error`] otherwise, since the plateau is then infinite or constant.
    LargestError,
}

/// The form of a [`ConvergenceLaw`].
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "law", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Decay {
    /// The error goes as exp(−σA).
    #[non_exhaustive]
    Exponential {
        /// σ between the last two sizes.
        decrement: f64,
        /// σ as A → ∞, from the fit of (A + 1)^k exp(−σA) to all the sizes.
        limit: f64,
    },
    /// The error goes as (A + 1)^−k.
    #[non_exhaustive]
    Algebraic {
        /// k between the last two sizes.
        power: f64,
    },
}

impl ExpandedProfile {
    /// F_A(r), given δΦ_A(r).
    pub(super) fn error(&self, r: f64, sum: f64) -> f64 {
        (r.powf(self.power) * sum - self.amplitude).abs()
    }
}

impl Expansion {
    /// F_A at other `radii`, for one of [`Expansion::series`].
    pub(crate) fn errors_at(&self, series: &Truncation, radii: &[f64]) -> Result<Vec<f64>> {
        let basis = Basis::new(series.basis, self.l, series.size, series.scale)?;
        let profile = &self.profiles[series.profile];
        Ok(radii.iter().map(|&r| profile.error(r, basis.sum(&series.coefficients, r))).collect())
    }
}
