//! A root before and after it is polished, in the solver's units.

use num_complex::Complex64;

use crate::numerics::linear::Vector;
use crate::response::resolution::errors::Errors;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::{Part, Track};

/// A root of a coarse response.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub omega: Complex64,
    pub track: Track,
    pub vector: Option<Vector>,
    /// Its distance from the nearest other root that is known.
    pub room: f64,
    /// The setup that the root before it in a sequence has needed.
    pub neighbour: Option<Setup>,
}

/// How far a root moves.
#[derive(Clone, Copy, Default)]
pub(super) struct Shift {
    pub whole: f64,
    /// In Im ω alone.
    pub growth: f64,
}

/// A root that survived a change of every numerical choice.
#[derive(Clone)]
pub(super) struct Polished {
    pub omega: Complex64,
    pub track: Track,
    pub errors: Errors,
    /// Two grids can agree by chance, so no error under this is claimed.
    pub least_error: f64,
    /// The rough root that led to it.
    pub origin: Complex64,
    /// The part of the error of the data that comes from their scatter.
    pub scatter: Shift,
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
        Self::on(Track::Plane, omega)
    }

    pub fn with_vector(track: Track, omega: Complex64, vector: Vector) -> Self {
        Self { omega, track, vector: Some(vector), room: f64::INFINITY, neighbour: None }
    }

    /// The point of `track` that is nearest to `omega`.
    pub fn on(track: Track, omega: Complex64) -> Self {
        let omega = match track {
            Track::Plane => omega,
            Track::Axis => Complex64::new(0.0, omega.im),
            Track::Gap(_) => omega.re.into(),
        };
        Self { omega, track, vector: None, room: f64::INFINITY, neighbour: None }
    }
}

impl Polished {
    /// A root of `setup` with no error yet.
    pub fn new(Candidate { omega, track, vector, .. }: Candidate, setup: Setup, parts: Vec<Part>) -> Self {
        let (errors, vector, notes) = (Errors::default(), vector.unwrap_or_default(), Vec::new());
        Self {
            omega,
            track,
            errors,
            least_error: 0.0,
            origin: omega,
            scatter: Shift::default(),
            setup,
            vector,
            parts,
            displaced: false,
            notes,
        }
    }

    pub fn as_candidate(&self) -> Candidate {
        Candidate::with_vector(self.track, self.omega, self.vector.clone())
    }

    /// The error that is stated.
    pub fn error(&self) -> f64 {
        self.errors.total().max(self.least_error)
    }

    /// The error of Im ω. It is under the whole error where noise in the data moves a root mostly along the real axis.
    pub fn growth_error(&self) -> f64 {
        self.errors.noise_in_growth.map_or(self.error(), |noise| (self.errors.numerical() + noise).min(self.error()))
    }

    /// See [`Errors::decisive`].
    pub fn decisive_error(&self) -> f64 {
        self.errors.decisive().max(self.least_error)
    }

    /// Whether it is a mode that grows by more than its decisive error.
    pub fn grows(&self) -> bool {
        !self.displaced && self.omega.im > self.decisive_error()
    }

    /// The more precise of two estimates of one root. If they contradict each other, it is that of the larger basis, as a small
    /// one can seem to have converged where it has only paused. Its error then covers both.
    pub fn or_better(self, other: Self) -> Self {
        let contradict = (self.omega - other.omega).norm() > self.error() + other.error();
        let is_other = match other.setup.size.cmp(&self.setup.size) {
            order if contradict && order.is_ne() => order.is_gt(),
            _ => other.error() < self.error(),
        };
        let (mut best, worse) = if is_other { (other, self) } else { (self, other) };
        best.least_error = best.least_error.max((best.omega - worse.omega).norm() - worse.error());
        best
    }

    /// Whether the two cannot be told apart. They are roots of one model, so the doubt in its data has no part in that.
    pub fn same(&self, other: &Self) -> bool {
        (self.omega - other.omega).norm()
            <= 2.0 * (self.errors.numerical() + other.errors.numerical()) + 1e-9 * self.omega.norm()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Problem;
    use crate::model::Model;

    #[test]
    fn a_coarse_start_that_contradicts_a_fine_one_does_not_replace_it() {
        let setup = Setup::new(&Problem::new(Model::isochrone(), 0), 1e-3, 1.0);
        let root = |omega: f64, basis: f64, size: usize| Polished {
            errors: Errors { basis, ..Errors::default() },
            ..Polished::new(Candidate::anywhere(omega.into()), Setup { size, ..setup }, Vec::new())
        };
        let (paused, fine) = (root(2.648, 3e-4, 20), root(2.639, 6e-4, 120));
        for best in [paused.clone().or_better(fine.clone()), fine.clone().or_better(paused)] {
            assert!(best.omega == fine.omega && best.error() > 8e-3);
        }
        assert_eq!(root(2.6393, 3e-4, 20).or_better(fine).setup.size, 20);
    }
}
