//! One round of the refinement: the root of one setup, with every one of its errors.

use num_complex::Complex64;

use super::newton::{Root, solve_within};
use super::{Polisher, estimate};
use crate::basis::UNSOFTENED;
use crate::model::doubts::Wanted;
use crate::modes::candidate::{Candidate, Polished, Shift};
use crate::modes::count::contour::secant;
use crate::modes::tuning;
use crate::numerics::linear::Matrix;
use crate::response::planner::build;
use crate::response::quadrature::streamed;
use crate::response::resolution::errors::Errors;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::{CouplingErrors, Dispersion, Part};
use crate::{Problem, Result};

/// What a round is to try, and what it knows from those before.
pub(super) struct Round {
    pub index: usize,
    pub setup: Setup,
    pub start: Candidate,
    /// The error that it aims at.
    pub target: f64,
    /// The errors of the last root.
    pub earlier: Option<Errors>,
    /// The error from the scatter of a table, once it is known. A finer setup would not change it.
    pub scatter: Option<Shift>,
    pub base: Option<Base>,
}

impl Round {
    pub fn first(setup: Setup, start: Candidate, target: f64) -> Self {
        Self { index: 0, setup, start, target, earlier: None, scatter: None, base: None }
    }

    /// What an iteration may leave.
    fn remainder(&self) -> f64 {
        tuning::NEWTON_SHARE * self.target
    }

    /// The response of `setup`, and its root near the start.
    pub fn root(&self, problem: &Problem, setup: Setup) -> Result<Option<(Box<dyn Dispersion>, Root)>> {
        let (response, start) = (build(problem, setup)?, &self.start);
        // What the basis misses of a translation has an eigenvalue near 1 everywhere, which a rough root would pass for.
        let log = |omega: Complex64| response.log_whole_determinant(omega);
        let closer = (self.index == 0 && setup.has_displacement_row && !setup.stiffened)
            .then(|| secant(&log, start.omega, tuning::STRAYED * start.omega.norm()));
        let start = closer.flatten().map_or_else(|| start.clone(), |omega| Candidate::on(start.track, omega));
        Ok(solve_within(response.as_ref(), &start, f64::INFINITY, self.remainder()).map(|root| (response, root)))
    }

    /// The root of `base` in the `check` of a `problem`, if it has one there.
    fn checked(&self, base: &Base, problem: &Problem, check: Setup) -> Result<Option<Root>> {
        let moved = |root: &Root| (root.omega - base.root.omega).norm();
        let allowed = |root: &Root| self.remainder().max(tuning::CHECK_ACCURACY * moved(root));
        if let Some(root) = base.carried_to(problem, check, allowed)? {
            return Ok(Some(root));
        }
        let start =
            Candidate::with_vector(self.start.track, base.root.uncorrected(check.terms), base.root.vector.clone());
        Ok(solve_within(build(problem, check)?.as_ref(), &start, f64::INFINITY, self.remainder()))
    }
}

/// A root with an M close by, from which that of another response in the same basis follows at little cost.
#[derive(Clone)]
pub(super) struct Base {
    root: Root,
    gram: Matrix,
    /// The error of the basis, by that M.
    error: f64,
    /// Those of all that is coupled to it and left out.
    coupling: CouplingErrors,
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
        let (problem, setup) = (&self.planner.problem, round.setup.with_steady_tail());
        let Some((base, parts)) = self.main_root(round, setup)? else { return Ok(None) };
        let (root, check) = (&base.root, self.planner.for_check(setup, base.root.omega));
        let second = round.checked(&base, problem, check)?;
        let by_data = |wanted: Wanted| -> Result<Shift> {
            let Some(second) = &second else { return Ok(Shift::default()) };
            let shifts = problem.data_errors(wanted, |variant| {
                let moved = round.checked(&base, variant, check)?;
                let whole = distance(second, moved.as_ref()).min(root.omega.norm());
                Ok(vec![whole, moved.map_or(whole, |moved| (moved.omega.im - second.omega.im).abs() + moved.remainder)])
            })?;
            Ok(shifts.first_chunk().map_or_else(Shift::default, |&[whole, growth]| Shift { whole, growth }))
        };
        let known = round.scatter.filter(|scatter| scatter.whole > 0.0 && scatter.whole < root.omega.norm());
        let scatter = known.map_or_else(|| by_data(Wanted::Scatter(tuning::NEGLIGIBLE_DATA * round.target)), Ok)?;
        let choices = by_data(Wanted::Choices)?;
        let (data, in_growth) = (scatter.whole.hypot(choices.whole), scatter.growth.hypot(choices.growth));
        let tail = |root: &Root| if problem.harmonics.is_some() { 0.0 } else { estimate::tail(root) };
        let is_steady = |other: &Root| (tail(other) - tail(root)).abs() < tuning::STEADY * tail(root);
        let unsoftened = if problem.model.system().softening > 0.0 { UNSOFTENED } else { 0.0 };
        let errors = Errors {
            basis: base.error,
            tail: tail(root),
            tail_is_steady: second.as_ref().is_some_and(is_steady),
            basis_is_steady: round
                .earlier
                .is_some_and(|earlier| (earlier.basis - base.error).abs() < tuning::STEADY * base.error),
            degrees: root.shift(base.coupling.degrees),
            halo_tail: root.shift(base.coupling.halo_tail),
            grid: distance(root, second.as_ref()) + root.shift(base.coupling.halo_basis),
            rounding: estimate::rounding(&base.gram, root) + root.shift(unsoftened),
            data,
            noise_in_growth: problem.policy().has_noisy_frequencies().then_some(in_growth),
        };
        let will_do = parts.is_empty() && base.error <= tuning::SPARE_BASIS * round.target;
        let found = Candidate::with_vector(round.start.track, root.omega, root.vector.clone());
        Ok(Some((Polished { errors, scatter, ..Polished::new(found, setup, parts) }, will_do.then_some(base))))
    }

    /// The root of `setup`, and its parts if it has any. It is carried over from the last round where that is accurate.
    fn main_root(&self, round: &Round, setup: Setup) -> Result<Option<(Base, Vec<Part>)>> {
        let problem = &self.planner.problem;
        if let Some(base) = round.base.as_ref().filter(|base| base.gram.nrows() == setup.size)
            && let Some(root) = base.carried_to(problem, setup, |_| round.remainder())?
        {
            return Ok(Some((Base { root, ..base.clone() }, Vec::new())));
        }
        let Some((response, root)) = round.root(problem, setup)? else { return Ok(None) };
        let least_ratio = problem.policy().least_ratio(setup.kind);
        let error = match problem.size.is_some() || !self.planner.converges_with(setup) {
            true => 0.0,
            false => estimate::basis(&root, &response.layout(), |cut| response.gram_of(cut), least_ratio),
        };
        let parts = if setup.has_parts(problem) { response.parts(&root.vector, root.omega) } else { Vec::new() };
        let coupling = response.coupling_errors(&root.vector, root.omega);
        Ok(Some((Base { root, gram: response.gram().clone(), error, coupling }, parts)))
    }
}

/// The most that the roots of two responses lie apart, leaving out what remains of the iteration for the first.
fn distance(known: &Root, other: Option<&Root>) -> f64 {
    other.map_or(f64::INFINITY, |other| (other.omega - known.omega).norm() + other.remainder)
}
