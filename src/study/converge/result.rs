//! What a convergence study answers. Everything here is in the model's units.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::basis::BasisKind;
use crate::modes::Mode;
use crate::numerics::json;

/// How the frequency of one mode converges with the size of each basis.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Convergence {
    /// The limit of the frequency, converged on its own.
    #[serde(with = "json")]
    pub reference: Complex64,
    /// The mode that was followed, with the error of `reference` and how it was computed.
    pub mode: Mode,
    /// The tolerance, as a frequency.
    pub tolerance: f64,
    /// One entry for each family, scale and size, in that order.
    pub series: Vec<Approximation>,
    /// The size that each family and scale needs for the tolerance.
    pub needed: Vec<SizeNeeded>,
    /// What was out of reach: the tolerance on `reference`, or a whole family.
    pub shortfalls: Vec<String>,
    /// The Gram matrices that were too ill-conditioned for the tolerance, and the distances that the grid blurs.
    pub warnings: Vec<String>,
    /// What else to know, such as which other modes were found.
    pub notes: Vec<String>,
}

/// The root in one basis of one size.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Approximation {
    /// The family.
    pub basis: BasisKind,
    /// The length scale of the basis.
    pub scale: f64,
    /// The number of functions.
    pub size: usize,
    /// The frequency, or `None` if the root is lost.
    #[serde(with = "json")]
    pub omega: Option<Complex64>,
    /// The distance from [`Convergence::reference`]. It is infinite if the root is lost.
    #[serde(with = "json")]
    pub error: f64,
    /// How far the root moves on a coarser grid of orbits.
    #[serde(with = "json")]
    pub quadrature_error: f64,
    /// Whether `error` stands clear of `quadrature_error` and of the reference's own error. If not, it is only a bound.
    pub resolved: bool,
    /// The condition number of the Gram matrix. It is infinite if that is singular to working precision.
    #[serde(with = "json")]
    pub condition_number: f64,
    /// Whether the Gram matrix is conditioned well enough for the tolerance.
    pub well_conditioned: bool,
    /// Why the root is lost, if it is.
    pub lost: Option<String>,
}

/// The size that one family at one scale needs for the tolerance.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SizeNeeded {
    /// The family.
    pub basis: BasisKind,
    /// The length scale of the basis.
    pub scale: f64,
    /// The size from which on the root stays within the tolerance, or `None` if `tried` functions are too few.
    pub size: Option<usize>,
    /// The largest well-conditioned size that was tried. It may be beyond those that were asked for.
    pub tried: usize,
}
