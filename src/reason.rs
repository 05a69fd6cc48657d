//! Why a root is not a mode, or why part of a region was not searched.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A reason as one fixed word, for scripts. The sentence beside it is for people, and may change.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum Code {
    /// The root lies under the poles of the continued response, so on another sheet.
    OtherSheet,
    /// The root is gone at a higher resolution.
    Vanishes,
    /// The root keeps moving as the resolution rises.
    Unsettled,
    /// The root merges into another at a higher resolution.
    Merges,
    /// The basis does not converge at the pinned scale.
    PoorScale,
    /// The root is an artefact of the classical continuation.
    Classical,
    /// The model cannot be continued to these frequencies.
    ModelNotAnalytic,
    /// The pinned basis cannot be continued to these frequencies.
    BasisNotAnalytic,
    /// The pinned angle does not reach these frequencies.
    PinnedAngle,
    /// The frequencies lie deeper than any continuation reaches.
    TooDeep,
    /// The determinant is noise from the grid of orbits.
    GridNoise,
    /// Two responses count different numbers of roots.
    CountsDiffer,
    /// A root was counted but not located.
    NotLocated,
    /// A root is too close to the end of a range to tell on which side it lies.
    RootAtEndpoint,
    /// No response comes close to the exact translation root.
    TranslationCheck,
    /// A root was counted, but did not stand as a mode.
    Unverified,
    /// A cusp of radial orbits grows ever faster towards its centre, so there is no list of modes.
    UnstableCusp,
    /// The search reached its limit on work or on time, or was interrupted.
    CutShort,
    /// The result was stored without a code, or with one that this version does not know.
    #[default]
    #[serde(other)]
    Unknown,
}

/// A part of the error of a root.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Source {
    Basis,
    Tail,
    Grid,
    Degrees,
    Rounding,
    Data,
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Basis => "the size of the basis",
            Self::Tail => "the number of harmonics",
            Self::Grid => "the grid of orbits",
            Self::Degrees => "the number of l that are coupled",
            Self::Rounding => "rounding, which an ill-conditioned Gram matrix or a double root amplifies",
            Self::Data => "the uncertainty of the table; give more rows, a wider range of radii or less noise",
        })
    }
}

/// Why a root of a discrete response is not a mode.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(crate) enum Rejection {
    #[error("it lies beyond the continuum as complex scaling has rotated it, and so on another Riemann sheet")]
    OtherSheet,
    #[error("at a higher resolution it is more strongly damped than real orbits can follow")]
    BeyondTheFilter,
    #[error("it is gone, or far away, at a higher resolution")]
    Vanishes,
    /// It moves by this `share` of its size, and within that error could have an Im ω of `highest_growth`.
    #[error("it does not settle: it moves by {:.2} % with {cause}", 100.0 * .share.min(1.0))]
    Unsettled { share: f64, cause: Source, highest_growth: f64 },
    #[error("it is within its error of the edge of the continuum, so it may not be there at all")]
    AtGapEnd,
    #[error("with a larger basis and a finer grid it merges into another root")]
    Merges,
    #[error("the basis does not converge to it at this `basis.scale`; leave that out")]
    PoorScale,
    /// No root of a converging method lies within this share of its size.
    #[error(
        "a false root of the classical continuation: it moves with the size of the basis, and the scaled continuation \
         has no root within {:.0} %", 100.0 * .0
    )]
    Classical(f64),
    #[error("{0}")]
    CutShort(Limit),
}

/// What ends a search before it is done.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(crate) enum Limit {
    #[error(
        "the search used up its work, which by default is limited to about half a minute of one core; give \
         `numerics.time_limit` to let it run longer, or a higher `search.least_growth_rate`"
    )]
    Work,
    #[error("the search reached `numerics.time_limit`")]
    Time,
    #[error("the search was interrupted")]
    Request,
}

/// Why the roots of a region could not be counted.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(crate) enum Doubt {
    #[error("the determinant there is noise from the grid of orbits")]
    GridNoise,
    #[error("two resolutions count {0} and {1} roots there")]
    CountsDiffer(i64, i64),
    #[error("only {0} of {1} roots could be located")]
    NotLocated(usize, i64),
    #[error("a root is too close to the end of the range to tell on which side it lies")]
    RootAtEndpoint,
    #[error("{}", FailedTranslation::Resolution(*.0))]
    Translation(f64),
    #[error("one of them could not be verified, as {0}")]
    Unverified(Rejection),
    #[error("{0}")]
    CutShort(Limit),
}

/// Why frequencies are out of reach.
#[derive(Debug, Clone, PartialEq, thiserror::Error)]
pub(crate) enum Obstacle {
    #[error(
        "the model ({0}) has an edge or a kink in phase space, or is not analytic, so complex scaling does not \
         apply; `evolve` shows its damping"
    )]
    ModelNotAnalytic(String),
    #[error(
        "complex scaling is not used where rotation or a live halo couples the harmonics, so only weak damping can be searched"
    )]
    Coupled,
    #[error("complex scaling does not apply to the {0} basis; use clutton-brock, or see the damping with `evolve`")]
    BasisNotAnalytic(&'static str),
    #[error("`numerics.angle` is 0; leave it out to search damped frequencies")]
    RealOrbitsPinned,
    #[error("complex scaling by this `numerics.angle` does not uncover it; leave the angle out")]
    PinnedAngle,
    #[error("it is too strongly damped, or too near the imaginary axis, for complex scaling to uncover")]
    TooDeep,
    #[error(
        "without complex scaling only weak damping can be searched, and least of all near a branch point; `evolve` \
         shows stronger damping"
    )]
    BeyondTheFilter,
    /// Growth has been shown up to this rate, if any.
    #[error(
        "a cusp whose central anisotropy is above 0 is unstable at every small radius, and the faster the further in, so \
         its modes cannot be counted; {}; give `model.softening` for the fastest mode that a simulation would have",
        .0.map_or("the solver resolves no radius that is so small".into(), |rate| format!("growth is faster than {rate:.1e}"))
    )]
    Runaway(Option<f64>),
    #[error("the roots could not be counted: {0}")]
    Uncounted(Doubt),
}

/// Why the eigenvalue that belongs to a displacement of the whole system is not 1, and cannot be put there.
#[derive(Debug, Clone, Copy, PartialEq, thiserror::Error)]
pub(crate) enum FailedTranslation {
    /// ∫F d³v differs from ρ by this share.
    #[error(
        "the model fails the translation check, as the density of its F differs from its own by {:.1} %; it has no neutral \
         mode, and its slow modes may be false", 100.0 * .0
    )]
    Model(f64),
    /// The model is sound, but the eigenvalue is off by this much.
    #[error("at this resolution the model fails the translation check by {0:.1e}")]
    Resolution(f64),
}

impl Rejection {
    /// The greatest Im ω that a root which was not ruled out could have.
    pub fn highest_growth(self) -> Option<f64> {
        match self {
            Self::Unsettled { highest_growth, .. } => Some(highest_growth),
            _ => None,
        }
    }

    pub fn code(self) -> Code {
        match self {
            Self::OtherSheet | Self::BeyondTheFilter => Code::OtherSheet,
            Self::CutShort(_) => Code::CutShort,
            Self::Vanishes => Code::Vanishes,
            Self::Unsettled { .. } => Code::Unsettled,
            Self::AtGapEnd => Code::Unsettled,
            Self::Merges => Code::Merges,
            Self::PoorScale => Code::PoorScale,
            Self::Classical(_) => Code::Classical,
        }
    }
}

impl Obstacle {
    pub fn code(&self) -> Code {
        match self {
            Self::ModelNotAnalytic(_) | Self::Coupled => Code::ModelNotAnalytic,
            Self::BasisNotAnalytic(_) => Code::BasisNotAnalytic,
            Self::RealOrbitsPinned | Self::PinnedAngle => Code::PinnedAngle,
            Self::TooDeep | Self::BeyondTheFilter => Code::TooDeep,
            Self::Runaway(_) => Code::UnstableCusp,
            Self::Uncounted(Doubt::GridNoise) => Code::GridNoise,
            Self::Uncounted(Doubt::CountsDiffer(..)) => Code::CountsDiffer,
            Self::Uncounted(Doubt::NotLocated(..)) => Code::NotLocated,
            Self::Uncounted(Doubt::RootAtEndpoint) => Code::RootAtEndpoint,
            Self::Uncounted(Doubt::Translation(_)) => Code::TranslationCheck,
            Self::Uncounted(Doubt::CutShort(_) | Doubt::Unverified(Rejection::CutShort(_))) => Code::CutShort,
            Self::Uncounted(Doubt::Unverified(_)) => Code::Unverified,
        }
    }
}
