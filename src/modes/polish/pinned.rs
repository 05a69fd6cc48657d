//! The roots of a choice that the user pinned and that need not converge. Each is held against the solver's own choice.

use num_complex::Complex64;

use super::round::Round;
use super::{Outcome, Polisher};
use crate::Result;
use crate::modes::candidate::Candidate;
use crate::modes::tuning::CONFIRMING_ACCURACY;
use crate::policy::truth::CONFIRMED;
use crate::reason::Rejection;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::Track;

impl Polisher {
    /// At a scale that does not suit the model a root can creep for many sizes, so its own changes understate its error.
    pub(super) fn at_a_poor_scale(&self, candidate: &Candidate) -> Result<Outcome> {
        let sound = match (Self { planner: self.planner.with_any_basis(), ..*self }).polish(candidate)? {
            Ok(root) => root,
            failure => return Ok(failure),
        };
        let Some(setup) = self.planner.for_root(candidate.omega, candidate.track, self.wish.tolerance) else {
            return Ok(Err(Rejection::PoorScale));
        };
        let outcome = self.refined(&Candidate::on(sound.track, sound.omega), setup, self.wish.tolerance)?;
        Ok(outcome.map_err(|_| Rejection::PoorScale).map(|mut root| {
            let distance = (root.omega - sound.omega).norm();
            if distance > root.errors.total() {
                root.errors.basis += distance + sound.errors.total() - root.errors.total();
            }
            root
        }))
    }

    /// The root of a method that does not converge stands only where one that does has a root too.
    pub(super) fn if_confirmed(&self, candidate: &Candidate, setup: Setup) -> Result<Outcome> {
        let sound = Self { planner: self.planner.converging(), ..*self };
        let is_near = |omega: Complex64| (omega - candidate.omega).norm() < CONFIRMED * omega.norm();
        // Most roots are false, and a rough look tells.
        let rough = sound.planner.for_root(candidate.omega, Track::Plane, CONFIRMING_ACCURACY);
        let rough = rough.map(|setup| Round::first(setup, candidate.clone(), self.wish.tolerance));
        let rough = rough.map(|round| round.root(&sound.planner.problem, round.setup));
        let is_promising = rough.transpose()?.flatten().is_some_and(|(_, root)| is_near(root.omega));
        let other = if is_promising { sound.polish(candidate)?.ok().filter(|root| is_near(root.omega)) } else { None };
        let Some(other) = other else { return Ok(Err(Rejection::Classical(CONFIRMED))) };
        Ok(self.refined(candidate, setup, self.wish.tolerance)?.map(|mut root| {
            let (problem, distance) = (&self.planner.problem, (other.omega - root.omega).norm() + other.errors.total());
            let shown = distance * problem.model.units().frequency();
            root.notes.push(format!("the converged root of the scaled continuation is {shown:.1e} away"));
            if problem.size.is_none() {
                root.errors.basis = distance;
            }
            root
        }))
    }
}
