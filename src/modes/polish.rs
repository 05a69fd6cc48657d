//! Takes a rough root to the tolerance, and decides whether it is a mode.

use num_complex::Complex64;

use super::candidate::{Candidate, Polished};
use super::contour::secant;
use super::polisher::Polisher;
use super::round::{Base, Round};
use super::tuning::{self, CONFIRMED, ROUNDS, UNSETTLED};
use crate::Result;
use crate::reason::Rejection;
use crate::refinement::{Estimate, Goal, refine};
use crate::response::dispersion::Track;
use crate::response::errors::Errors;
use crate::response::planner::build;
use crate::response::setup::Setup;
use crate::response::tuning::{GRID_NOISE, QUIET_GRID};

/// A root that survived, or why it did not.
pub(super) type Outcome = std::result::Result<Polished, Rejection>;

/// What a round found.
struct Attempt {
    outcome: Outcome,
    promising: bool,
    /// What a later round in the same basis can start from.
    base: Option<Base>,
}

impl Estimate for Attempt {
    fn error(&self) -> f64 {
        self.outcome.as_ref().map_or(f64::INFINITY, |root| root.errors.total())
    }

    /// Unless it is noise, a move beyond the earlier error shows that error to have been too small.
    fn revise(&mut self, finer: &Self) {
        if let (Ok(root), Ok(finer)) = (&mut self.outcome, &finer.outcome) {
            let moved = (finer.omega - root.omega).norm();
            if moved > root.errors.total() && moved > GRID_NOISE * finer.errors.grid {
                root.errors.tail += moved + finer.errors.total() - root.errors.total();
            }
        }
    }

    fn is_promising(&self) -> bool {
        self.promising
    }
}

impl Polisher {
    pub fn polish(&self, candidate: &Candidate) -> Result<Outcome> {
        let problem = &self.planner.problem;
        let Some(setup) = self.planner.for_root(candidate.omega, candidate.track, self.tolerance) else {
            return Ok(Err(Rejection::OtherSheet));
        };
        if !self.planner.converges_with(setup) {
            self.if_confirmed(candidate, setup)
        } else if problem.size.is_none() && problem.misfit() > 1.0 {
            self.at_a_poor_scale(candidate, setup)
        } else {
            let rough = tuning::ROUGH_FILTERED * candidate.omega.norm();
            match self.refined(candidate, setup)? {
                // A loose tolerance must not let a false root of the filter pass.
                Ok(root) if is_under_a_filter(&root) && root.errors.numerical() > self.unsettled(&root) => {
                    let why = unsettled_as(&root);
                    self.again(candidate, why)
                }
                Ok(root) => self.clear_of_the_edge(root),
                Err(why) if setup.filtering.is_some() && candidate.omega.im < 0.0 && rough > self.tolerance => {
                    self.again(candidate, why)
                }
                failure => Ok(failure),
            }
        }
    }

    /// Polishes a root that was counted, and so must not be traded for another.
    ///
    /// The roots on the imaginary axis form a ladder. At a loose tolerance the iteration can slip to a slower rung, and so
    /// leave out the one that was counted. It is then repeated at a tolerance that suits that rung.
    pub fn counted(&self, candidate: &Candidate) -> Result<Outcome> {
        let ([share, accuracy], rate) = (tuning::SLIPPED, candidate.omega.im);
        let slipped = |outcome: &Outcome| {
            let is_slower = |root: &Polished| root.omega.im + root.errors.numerical() < share * rate;
            candidate.track == Track::Axis && rate > 0.0 && outcome.as_ref().is_ok_and(is_slower)
        };
        let mut outcome = self.polish(candidate)?;
        if slipped(&outcome) && accuracy * rate < self.tolerance {
            outcome = Self { planner: self.planner.clone(), tolerance: accuracy * rate }.polish(candidate)?;
        }
        Ok(if slipped(&outcome) { Err(Rejection::Vanishes) } else { outcome })
    }

    /// Under the filter a basis converges only up to some size, and a tight tolerance starts beyond it. So a root that
    /// failed, for the reason `why`, is tried at the one that suits the filter.
    fn again(&self, candidate: &Candidate, why: Rejection) -> Result<Outcome> {
        let tolerance = tuning::ROUGH_FILTERED * candidate.omega.norm();
        let setup = self.planner.for_root(candidate.omega, candidate.track, tolerance);
        let Some(setup) = setup else { return Ok(Err(why)) };
        Ok(Self { planner: self.planner.clone(), tolerance }.refined(candidate, setup)?.map_err(|_| why))
    }

    /// Beside the end of a gap the eigenvalue is far from linear in ω, and a coarse grid can hold a root against that
    /// end. So an error counts only once it is small beside the distance from there.
    fn clear_of_the_edge(&self, root: Polished) -> Result<Outcome> {
        let Track::Gap([low, high]) = root.track else { return Ok(Ok(root)) };
        let [share, least] = tuning::EDGE_CLEARANCE;
        let distance = |root: &Polished| (high - root.omega.re).min(root.omega.re - low);
        let tolerance = (share * distance(&root)).max(least * self.tolerance);
        let start = Candidate { omega: root.omega, track: root.track, vector: Some(root.vector.clone()) };
        let setup = self.planner.for_root(root.omega, root.track, tolerance);
        let outcome = match setup.filter(|_| root.errors.numerical() > tolerance) {
            Some(setup) => Self { planner: self.planner.clone(), tolerance }.refined(&start, setup)?,
            None => Ok(root),
        };
        Ok(outcome.and_then(|root| {
            if root.errors.numerical() < distance(&root) { Ok(root) } else { Err(Rejection::AtGapEnd) }
        }))
    }

    /// Looks for a second root close to `known`, after a second rough root, `candidate`, has led to it again.
    pub fn partner(&self, known: &Polished, candidate: &Candidate) -> Result<Outcome> {
        let response = build(&self.planner.problem, known.setup)?;
        let log = |omega: Complex64| response.log_whole_determinant(omega) - (omega - known.omega).ln();
        let start = candidate.omega + Complex64::new(0.0, 1e-3 * known.omega.norm());
        let other = secant(&log, start, tuning::PARTNER_RADIUS * known.omega.norm());
        drop(response);
        other.map_or(Ok(Err(Rejection::Merges)), |omega| self.refined(&Candidate::on(known.track, omega), known.setup))
    }

    /// The roots of a `pair` that has merged, if a tighter tolerance shows them to be two.
    pub fn told_apart(&self, pair: [&Candidate; 2]) -> Result<Option<[Polished; 2]>> {
        let closer = Self { planner: self.planner.clone(), tolerance: tuning::CLOSER_LOOK * self.tolerance };
        let Ok(first) = closer.polish(pair[0])? else { return Ok(None) };
        Ok(closer.polish(pair[1])?.ok().filter(|second| !first.same(second)).map(|second| [first, second]))
    }

    /// At a scale that does not suit the model a root can creep for many sizes, so its own changes understate its error.
    fn at_a_poor_scale(&self, candidate: &Candidate, setup: Setup) -> Result<Outcome> {
        let sound = match (Self { planner: self.planner.with_any_basis(), ..*self }).polish(candidate)? {
            Ok(root) => root,
            failure => return Ok(failure),
        };
        let outcome = self.refined(&Candidate::on(sound.track, sound.omega), setup)?;
        Ok(outcome.map_err(|_| Rejection::PoorScale).map(|mut root| {
            let distance = (root.omega - sound.omega).norm();
            if distance > root.errors.total() {
                root.errors.basis += distance + sound.errors.total() - root.errors.total();
            }
            root
        }))
    }

    /// The root of a method that does not converge stands only where one that does has a root too.
    fn if_confirmed(&self, candidate: &Candidate, setup: Setup) -> Result<Outcome> {
        let sound = Self { planner: self.planner.converging(), ..*self };
        let near = |omega: Complex64| (omega - candidate.omega).norm() < CONFIRMED * omega.norm();
        // Most roots are false, and a rough look tells.
        let rough = sound.planner.for_root(candidate.omega, Track::Plane, tuning::CONFIRMING_ACCURACY);
        let rough = rough.map(|setup| sound.root(&sound.planner.problem, setup, (candidate, true)));
        let promising = rough.transpose()?.flatten().is_some_and(|(_, root)| near(root.omega));
        let other = if promising { sound.polish(candidate)?.ok().filter(|root| near(root.omega)) } else { None };
        let Some(other) = other else { return Ok(Err(Rejection::Classical(CONFIRMED))) };
        Ok(self.refined(candidate, setup)?.map(|mut root| {
            let (problem, distance) = (&self.planner.problem, (other.omega - root.omega).norm() + other.errors.total());
            let shown = distance * problem.model.units().frequency();
            root.notes.push(format!("the converged root of the scaled continuation is {shown:.1e} away"));
            if problem.size.is_none() {
                root.errors.basis = distance;
            }
            root
        }))
    }

    /// Refines whatever holds the error above the tolerance, for as long as that helps.
    fn refined(&self, candidate: &Candidate, setup: Setup) -> Result<Outcome> {
        let mut on_another_sheet = false;
        let attempt = |round: &Round| {
            let attempt = self.attempt(candidate, round)?;
            on_another_sheet |= matches!(attempt.outcome, Err(Rejection::OtherSheet));
            Ok(attempt)
        };
        let first = Round { index: 0, setup, start: candidate.clone(), noise: 0.0, scatter: None, base: None };
        let goal = Goal { tolerance: self.tolerance, rounds: ROUNDS };
        let best = refine(first, goal, attempt, |round, last, stalls| Ok(self.next(round, last, stalls)))?;
        Ok(match best.outcome {
            _ if on_another_sheet => Err(Rejection::OtherSheet),
            // A root that only its table blurs is listed, with that error, unless it could be a false one of the filter.
            Ok(root)
                if root.errors.total() > self.tolerance.max(self.unsettled(&root))
                    && (is_under_a_filter(&root) || root.errors.data < 0.5 * root.errors.total()) =>
            {
                Err(unsettled_as(&root))
            }
            outcome => outcome,
        })
    }

    fn attempt(&self, candidate: &Candidate, round: &Round) -> Result<Attempt> {
        self.planner.problem.monitor.report("refining", round.index, ROUNDS)?;
        let reach =
            if candidate.track == Track::Plane { tuning::STRAYED * candidate.omega.norm() } else { f64::INFINITY };
        let found = self.with_errors(round)?.filter(|(root, _)| (root.omega - candidate.omega).norm() < reach);
        let failed = |why, promising| Ok(Attempt { outcome: Err(why), promising, base: None });
        let Some((root, base)) = found else { return failed(Rejection::Vanishes, true) };
        if !self.planner.holds(round.setup, root.omega) {
            return failed(Rejection::OtherSheet, false);
        }
        let errors = root.errors;
        // A round that only cleared the noise of the grid has yet to try a larger basis or more harmonics.
        let cleared = errors.grid < tuning::CLEARED * round.noise && GRID_NOISE * round.noise > errors.total();
        // A tail that is far above the noise may swing for a while, but it does converge. So does a basis on a line.
        let sure = errors.tail + if root.track == Track::Plane { 0.0 } else { errors.basis };
        let swinging = sure > tuning::DOMINANT * errors.total() && sure > GRID_NOISE * errors.grid;
        Ok(Attempt { outcome: Ok(root), promising: cleared || swinging, base })
    }

    /// The error beyond which a root is no mode. Under the axis a filter has false roots that wander less than that.
    fn unsettled(&self, root: &Polished) -> f64 {
        let [least, most] = [tuning::UNSETTLED_FILTERED, UNSETTLED].map(|share| share * root.omega.norm());
        match self.planner.problem.model.is_disc() {
            _ if is_under_a_filter(root) => least,
            true => (tuning::UNSETTLED_IN_A_DISC * root.omega.im.abs()).min(most).max(least),
            false => most,
        }
    }

    /// The round that follows one with this result, if any is worth making.
    fn next(&self, round: Round, Attempt { outcome, base, .. }: &Attempt, stalls: usize) -> Option<Round> {
        let (problem, Round { index, setup, .. }) = (&self.planner.problem, &round);
        let (index, setup) = (index + 1, *setup);
        let next = match outcome {
            // Noise can hide a root, and near its threshold one on a line can be missing from a small basis.
            Err(Rejection::Vanishes) if index <= tuning::FORGIVEN_MISSES => {
                let own = if round.start.track == Track::Plane { 0.0 } else { 100.0 };
                let errors = Errors { basis: own, tail: own, grid: 10.0, ..Errors::default() };
                Round { index, setup: setup.grown(problem, errors, 1e-3), base: None, ..round }
            }
            Err(_) => return None,
            Ok(root) if stalls > 0 && root.track == Track::Plane && root.errors.total() > self.unsettled(root) => {
                return None;
            }
            Ok(root) if problem.runaway_power().is_some() && root.errors.basis > self.unsettled(root) => return None,
            Ok(Polished { omega, track, errors, vector, scatter, .. }) => {
                let fixed = errors.data + errors.rounding;
                let mut grown =
                    setup.grown(problem, *errors, (self.tolerance - fixed).max(tuning::FLOOR_SHARE * fixed));
                if grown == setup && index == 1 && errors.data > 2.0 * scatter {
                    // The difference between two fits to a table has noise of its own, so it gets one finer look.
                    grown = setup.grown(problem, Errors { tail: 5.0, grid: 2.0, ..Errors::default() }, 1.0);
                }
                if errors.grid < QUIET_GRID * errors.total() {
                    grown = grown.squeezed(problem, setup, errors.grid < QUIET_GRID * QUIET_GRID * errors.total());
                }
                let start = Candidate { omega: *omega, track: *track, vector: Some(vector.clone()) };
                Round { index, setup: grown, start, noise: errors.grid, scatter: Some(*scatter), base: base.clone() }
            }
        };
        (next.setup != setup && self.planner.affords(setup, next.setup)).then_some(next)
    }
}

fn is_under_a_filter(root: &Polished) -> bool {
    root.setup.filtering.is_some() && root.omega.im < 0.0
}

fn unsettled_as(root: &Polished) -> Rejection {
    let (share, cause) = (root.errors.total() / root.omega.norm(), root.errors.largest());
    Rejection::Unsettled { share, cause, may_grow: root.omega.im + root.errors.total() > tuning::SLOWEST_GROWTH }
}
