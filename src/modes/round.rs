//! One round of the refinement: the root of one setup, with every one of its errors.

use super::candidate::{Candidate, Polished};
use super::newton::Root;
use super::polisher::Polisher;
use super::{estimate, tuning};
use crate::model::doubts::Wanted;
use crate::numerics::linear::Matrix;
use crate::response::dispersion::{Part, Track};
use crate::response::errors::Errors;
use crate::response::setup::Setup;
use crate::response::streamed;
use crate::{Problem, Result};

/// What a round is to try, and what it knows from those before.
pub(super) struct Round {
    pub index: usize,
    pub setup: Setup,
    pub start: Candidate,
    /// The error of the grid at the last root.
    pub noise: f64,
    /// The error from the scatter of a table, once it is known. A finer setup would not change it.
    pub scatter: Option<f64>,
    pub base: Option<Base>,
}

/// A root with an M close by, from which that of another response in the same basis follows at little cost.
#[derive(Clone)]
pub(super) struct Base {
    root: Root,
    gram: Matrix,
    /// The error of the basis, by that M.
    error: f64,
}

impl Base {
    /// The root of `setup`, if that can be streamed and a few passes over its orbits leave no more than is `allowed`.
    fn carried_to(&self, problem: &Problem, setup: Setup, allowed: impl Fn(&Root) -> f64) -> Result<Option<Root>> {
        let mut root = self.root.clone();
        for _ in 0..tuning::PASSES {
            let omega = root.uncorrected(setup.terms);
            let applied = streamed::apply(problem, setup, &root.vector, omega)?;
            match applied.and_then(|applied| root.adjusted(&self.gram, omega, applied, tuning::UNFORESEEN)) {
                Some(next) if next.remainder <= allowed(&next) => return Ok(Some(next)),
                Some(next) => root = next,
                None => break,
            }
        }
        Ok(None)
    }
}

impl Polisher {
    /// The root of a `round` with all its errors, and the base for the next, if its basis will do for that.
    pub(super) fn with_errors(&self, round: &Round) -> Result<Option<(Polished, Option<Base>)>> {
        let (problem, track, setup) = (&self.planner.problem, round.start.track, round.setup.steadied());
        let Some((base, parts)) = self.main_root(round, setup)? else { return Ok(None) };
        let (root, check) = (&base.root, self.planner.for_check(setup, base.root.omega));
        let second = self.checked(&base, (problem, check), track)?;
        let spread = |wanted: Wanted| -> Result<f64> {
            let Some(second) = &second else { return Ok(0.0) };
            problem.variants(wanted).try_fold(0.0, |sum: f64, (variant, weight)| {
                let other = self.checked(&base, (&variant, check), track)?;
                Ok(sum.hypot(weight * distance(second, other.as_ref()).min(root.omega.norm())))
            })
        };
        let known = round.scatter.filter(|&scatter| scatter > 0.0 && scatter < root.omega.norm());
        let scatter = known.map_or_else(|| spread(Wanted::Scatter(tuning::NEGLIGIBLE_DATA * self.tolerance)), Ok)?;
        let tail = |root: &Root| if problem.harmonics.is_some() { 0.0 } else { estimate::tail(root) };
        let errors = Errors {
            basis: base.error,
            tail: tail(root),
            tail_is_steady: second
                .as_ref()
                .is_some_and(|own| (tail(own) - tail(root)).abs() < tuning::STEADY * tail(root)),
            grid: distance(root, second.as_ref()),
            rounding: estimate::rounding(&base.gram, root),
            data: scatter.hypot(spread(Wanted::Choices)?),
        };
        let (omega, vector) = (root.omega, root.vector.clone());
        let will_do = parts.is_empty() && base.error <= tuning::SPARE_BASIS * self.tolerance;
        let root =
            Polished { omega, track, errors, scatter, setup, vector, parts, displaced: false, notes: Vec::new() };
        Ok(Some((root, will_do.then_some(base))))
    }

    /// The root of `setup`, and its parts if it has any. It is carried over from the last round where that is accurate.
    fn main_root(&self, round: &Round, setup: Setup) -> Result<Option<(Base, Vec<Part>)>> {
        let problem = &self.planner.problem;
        if let Some(base) = round.base.as_ref().filter(|base| base.gram.nrows() == setup.size)
            && let Some(root) = base.carried_to(problem, setup, |_| self.remainder())?
        {
            return Ok(Some((Base { root, ..base.clone() }, Vec::new())));
        }
        let Some((response, root)) = self.root(problem, setup, (&round.start, round.index == 0))? else {
            return Ok(None);
        };
        let fixed_size = problem.size.is_some() || !self.planner.converges_with(setup);
        let error = if fixed_size { 0.0 } else { estimate::basis(response.gram(), &root) };
        let parts = if setup.has_parts(problem) { response.parts(&root.vector, root.omega) } else { Vec::new() };
        Ok(Some((Base { root, gram: response.gram().clone(), error }, parts)))
    }

    /// The root of `base` in the `check` of a `problem`, if it has one there.
    fn checked(&self, base: &Base, (problem, check): (&Problem, Setup), track: Track) -> Result<Option<Root>> {
        let allowed = |own: &Root| self.remainder().max(tuning::CHECK_ACCURACY * (own.omega - base.root.omega).norm());
        if let Some(root) = base.carried_to(problem, check, allowed)? {
            return Ok(Some(root));
        }
        let start =
            Candidate { omega: base.root.uncorrected(check.terms), track, vector: Some(base.root.vector.clone()) };
        Ok(self.root(problem, check, (&start, false))?.map(|(_, root)| root))
    }
}

/// The most that the roots of two responses lie apart, leaving out what remains of the iteration for the first.
fn distance(known: &Root, other: Option<&Root>) -> f64 {
    other.map_or(f64::INFINITY, |other| (other.omega - known.omega).norm() + other.remainder)
}
