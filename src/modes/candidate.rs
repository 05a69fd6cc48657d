//! A root before and after it is polished, in the solver's units.

use num_complex::Complex64;

use crate::numerics::linear::Vector;
use crate::response::dispersion::{Part, Track};
use crate::response::errors::Errors;
use crate::response::setup::Setup;

/// A root of a coarse response.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub omega: Complex64,
    pub track: Track,
    pub vector: Option<Vector>,
}

/// A root that survived a change of every numerical choice.
#[derive(Clone)]
pub(super) struct Polished {
    pub omega: Complex64,
    pub track: Track,
    pub errors: Errors,
    /// The part of the error of the data that comes from their scatter.
    pub scatter: f64,
    pub setup: Setup,
    pub vector: Vector,
    /// What each live component adds to that, if there are several.
    pub parts: Vec<Part>,
    /// Whether it is the translation root, put there by a pinned cut.
    pub displaced: bool,
    pub notes: Vec<String>,
}

impl Candidate {
    pub fn anywhere(omega: Complex64) -> Self {
        Self { omega, track: Track::Plane, vector: None }
    }

    /// The point of `track` that is nearest to `omega`.
    pub fn on(track: Track, omega: Complex64) -> Self {
        let omega = match track {
            Track::Plane => omega,
            Track::Axis => Complex64::new(0.0, omega.im),
            Track::Gap(_) => omega.re.into(),
        };
        Self { omega, track, vector: None }
    }
}

impl Polished {
    /// Whether the two cannot be told apart. They are roots of one model, so the doubt in its data has no part in that.
    pub fn same(&self, other: &Self) -> bool {
        (self.omega - other.omega).norm()
            <= 2.0 * (self.errors.numerical() + other.errors.numerical()) + 1e-9 * self.omega.norm()
    }
}
