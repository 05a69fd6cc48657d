//! Decides whether a rough root is a mode, and takes it to the tolerance.
//!
//! These are two questions. A root is a mode once its error is small beside its distance from whatever it could be taken
//! for: another root, the end of a gap, or the other side of the real axis. That is asked at every tolerance, so a loose
//! one loses no mode and lets no false root pass. The user's digits come on top.

mod estimate;
pub(crate) mod newton;
mod pinned;
mod round;

use num_complex::Complex64;

use super::candidate::{Candidate, Polished};
use super::count::contour::secant;
use super::request::Wish;
use super::tuning::{self, ROUNDS};
use crate::Result;
use crate::policy::truth::{self, GRID_NOISE};
use crate::reason::{Limit, Rejection, Source};
use crate::refinement::{Estimate, Goal, refine};
use crate::response::planner::{Planner, build};
use crate::response::resolution::errors::Errors;
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning::{LEAST_GROWTH, MOST_GROWTH};
use crate::response::sum::dispersion::Track;
use round::{Base, Round};

/// A root that survived, or why it did not.
pub(super) type Outcome = std::result::Result<Polished, Rejection>;

/// Polishes the roots of one problem.
pub(super) struct Polisher {
    pub planner: Planner,
    pub wish: Wish,
}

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
        let wish = Wish { tolerance: self.wish.tolerance_at(candidate.omega), ..self.wish };
        Self { planner: self.planner.clone(), wish }.polish_to_the_tolerance(candidate)
    }

    fn polish_to_the_tolerance(&self, candidate: &Candidate) -> Result<Outcome> {
        let problem = &self.planner.problem;
        let outcome = match self.planner.for_root(candidate.omega, candidate.track, self.wish.tolerance) {
            None => Err(self.planner.beyond_reach()),
            Some(setup) if !self.planner.converges_with(setup) => self.if_confirmed(candidate, setup)?,
            Some(_) if problem.size.is_none() && problem.misfit() > 1.0 => self.at_a_poor_scale(candidate)?,
            Some(setup) => self.best_of_all_starts(candidate, setup)?,
        };
        match &outcome {
            Ok(root) => log::debug!("{:.5} is a mode: {:.8} ± {:.1e}", candidate.omega, root.omega, root.error()),
            Err(why) => log::debug!("{:.5} is no mode: {why}", candidate.omega),
        }
        Ok(outcome)
    }

    /// Whether `candidate` is no mode at a loose tolerance. That is far cheaper to learn than at a tight one.
    pub fn rules_out(&self, candidate: &Candidate) -> Result<bool> {
        let loose =
            Self { planner: self.planner.clone(), wish: Wish { tolerance: tuning::ROUGHEST_CLAIM, ..self.wish } };
        let is_cheaper = self.wish.tolerance < tuning::FINEST_FIRST_LOOK * candidate.omega.norm();
        Ok(is_cheaper && loose.polish(candidate)?.is_err())
    }

    /// Refines `candidate` from the start that suits the tolerance, whose setup is `usual`, and if that falls short, from
    /// those that suit looser ones.
    ///
    /// A large basis amplifies noise, so a fine start can end worse than a coarse one, or miss the mode. This way no
    /// tolerance gives a worse answer than a looser one would.
    fn best_of_all_starts(&self, candidate: &Candidate, usual: Setup) -> Result<Outcome> {
        let roughest =
            self.distinct(candidate, usual, Errors::default()).max(tuning::FINEST_FIRST_LOOK * candidate.omega.norm());
        let first = self.wish.tolerance.min(roughest);
        let looser = tuning::STARTS.into_iter().filter(|&start| start < roughest).chain([roughest]);
        // A singular mode lacks functions, and no coarser start has more of those.
        let (mut best, is_singular) = (None::<Outcome>, self.planner.problem.policy().has_singular_modes());
        for tolerance in [first].into_iter().chain(looser.filter(|&start| start > first)) {
            // A start so near the first would give much the same error, but may still keep a root that was lost.
            if tolerance < tuning::OTHER_START * first && matches!(best, Some(Ok(_))) {
                continue;
            }
            let could_gain = |root: &Polished| {
                root.error() > self.wish.tolerance.max(truth::LEAST_ERROR * tolerance)
                    && root.errors.numerical() > tuning::WORTH_A_START * root.errors.data
                    && !(is_singular && root.errors.largest() == Source::Basis)
                    && !self.is_spared(root)
            };
            match &best {
                Some(Ok(root)) if !could_gain(root) => break,
                Some(Err(Rejection::OtherSheet | Rejection::BeyondTheFilter | Rejection::CutShort(_))) => break,
                _ => {}
            }
            let setup = match tolerance == self.wish.tolerance {
                true => usual,
                false => self.planner.for_root(candidate.omega, candidate.track, tolerance).unwrap_or(usual),
            };
            let needed = candidate.neighbour.filter(|_| best.is_none());
            let setup = needed.map_or(setup, |needed| self.planner.after(setup, needed));
            let outcome = self.refined(candidate, setup, tolerance)?;

            best = Some(match (best, outcome) {
                (Some(Ok(known)), Ok(root)) => self.judged(known.or_better(root)),
                (None, outcome) | (_, outcome @ Ok(_)) => outcome,
                (Some(known), Err(_)) => known,
            });
        }
        Ok(best.unwrap_or(Err(Rejection::Vanishes)))
    }

    /// Looks for a second root close to `known`, after a second rough root, `candidate`, has led to it again.
    pub fn partner(&self, known: &Polished, candidate: &Candidate) -> Result<Outcome> {
        let response = build(&self.planner.problem, known.setup)?;
        let log = |omega: Complex64| response.log_whole_determinant(omega) - (omega - known.omega).ln();
        let start = candidate.omega + Complex64::new(0.0, 1e-3 * known.omega.norm());
        let Some(omega) = secant(&log, start, tuning::PARTNER_RADIUS * known.omega.norm()) else {
            return Ok(Err(Rejection::Merges));
        };
        drop(response);
        log::debug!("two rough roots led to {:.6}; the second is looked for at {omega:.6}", known.omega);
        let other = Candidate { room: (omega - known.omega).norm(), ..Candidate::on(known.track, omega) };
        self.refined(&other, known.setup, self.wish.tolerance)
    }

    /// The numerical error beyond which a root of `setup` at `omega` is no mode.
    fn most_error(&self, omega: Complex64, track: Track, setup: Setup) -> f64 {
        let [least, most] = [truth::SETTLED_UNDER_A_FILTER, truth::SETTLED].map(|share| share * omega.norm());
        match track {
            _ if is_under_a_filter(omega, setup) => least,
            Track::Gap([low, high]) => (high - omega.re).min(omega.re - low).min(most),
            _ if !self.planner.problem.rules().reflects_waves => most,
            _ => (truth::SETTLED_GROWTH * omega.im).max(-truth::SETTLED_DAMPING * omega.im).clamp(least, most),
        }
    }

    /// The error at which a root of `setup` is clearly a mode, is no other root, and lies on a known side of the axis.
    ///
    /// Where its `errors` show that a table blurs it by more, it need only be well within that. See [`Self::judged`].
    fn distinct(&self, root: &Candidate, setup: Setup, errors: Errors) -> f64 {
        let Candidate { omega, track, room, .. } = *root;
        let (room, side) = match track {
            Track::Gap([low, high]) => (room.min(high - omega.re).min(omega.re - low), f64::INFINITY),
            _ => (room, omega.im.abs().max(self.wish.floor)),
        };
        let blur = if is_under_a_filter(omega, setup) { 0.0 } else { errors.data };
        let clear = tuning::CLEAR_SHARE * side.min(self.most_error(omega, track, setup).max(blur));
        clear.min(truth::DISTINCT * room + errors.shared_by_neighbours()).max(tuning::FINEST_LOOK * omega.norm())
    }

    /// Refines whatever holds the error above `tolerance`, or keeps the root from being distinct, for as long as that helps.
    fn refined(&self, candidate: &Candidate, setup: Setup, tolerance: f64) -> Result<Outcome> {
        let (mut beyond_reach, mut is_lost) = (None, false);
        let attempt = |round: &Round| {
            let attempt = self.attempt(candidate, round)?;
            if let Err(why @ (Rejection::OtherSheet | Rejection::BeyondTheFilter)) = attempt.outcome {
                beyond_reach = Some(why);
            }
            is_lost = matches!(attempt.outcome, Err(Rejection::Vanishes));
            Ok(attempt)
        };
        let first = Round::first(setup, candidate.clone(), tolerance);
        let goal = Goal { tolerance: 0.0, rounds: ROUNDS };
        let best = refine(first, goal, attempt, |round, last, stalls| Ok(self.next(round, last, stalls, tolerance)))?;
        let least_error = truth::LEAST_ERROR * tolerance.min(tuning::ROUGHEST_CLAIM);
        let outcome = beyond_reach.map_or(best.outcome, Err);
        let outcome = outcome.and_then(|root| self.judged(Polished { least_error, origin: candidate.omega, ..root }));
        // A root that never settled, and that the finest round did not have at all, is gone.
        Ok(outcome.map_err(|why| if is_lost && why.highest_growth().is_some() { Rejection::Vanishes } else { why }))
    }

    /// A refined `root`, if it is a mode.
    fn judged(&self, root: Polished) -> Outcome {
        // A root that only its table blurs is listed, with that error, unless it could be a false one of the filter.
        let error = if is_under_a_filter(root.omega, root.setup) { root.error() } else { root.errors.numerical() };
        if error <= self.most_error(root.omega, root.track, root.setup) || error < root.errors.data {
            return Ok(root);
        }
        Err(match root.track {
            Track::Gap(_) if error < truth::SETTLED * root.omega.norm() => Rejection::AtGapEnd,
            _ => Rejection::Unsettled {
                share: root.errors.total() / root.omega.norm(),
                cause: root.errors.largest(),
                highest_growth: root.omega.im + root.errors.decisive(),
            },
        })
    }

    fn attempt(&self, candidate: &Candidate, round: &Round) -> Result<Attempt> {
        let failed = |why, promising| Ok(Attempt { outcome: Err(why), promising, base: None });
        let monitor = &self.planner.problem.monitor;
        if !monitor.affords(round.setup.work(&self.planner.problem)) {
            return failed(Rejection::CutShort(Limit::Work), false);
        }
        let found = monitor.report("refining", round.index, ROUNDS).and_then(|()| self.with_errors(round));
        let found = match monitor.unless_cut_short(found)? {
            Ok(found) => found,
            Err(limit) => return failed(Rejection::CutShort(limit), false),
        };
        let Some((mut root, base)) = found.filter(|(root, _)| !self.is_another(root, candidate, round)) else {
            log::debug!("round {} finds no root near {:.5}", round.index, candidate.omega);
            return failed(Rejection::Vanishes, true);
        };
        log::debug!("round {} finds {:.8}, with the errors {}", round.index, root.omega, root.errors);
        if !self.planner.holds(round.setup, root.omega) {
            return failed(
                if round.setup.is_real() { Rejection::BeyondTheFilter } else { Rejection::OtherSheet },
                false,
            );
        }
        if self.planner.following(round.setup, root.omega) != round.setup {
            // So close to the poles the grid converges too slowly for its check to show all of its error.
            root.errors.grid *= GRID_NOISE;
        }
        let errors = root.errors;
        // A round that only cleared the noise of the grid has yet to try a larger basis or more harmonics.
        let noise = round.earlier.map_or(0.0, |errors| errors.grid);
        let cleared = errors.grid < tuning::CLEARED * noise && GRID_NOISE * noise > errors.total();
        // A tail that is far above the noise may swing for a while, but it does converge. So does a basis on a line,
        // and that of a singular mode which is sure to grow.
        let is_creeping = (root.grows() || self.planner.problem.policy().sharp_edge().is_some())
            && self.planner.problem.policy().has_singular_modes();
        let sure = errors.tail + if root.track == Track::Plane && !is_creeping { 0.0 } else { errors.basis };
        let swinging = sure > tuning::DOMINANT * errors.total() && sure > GRID_NOISE * errors.grid;
        Ok(Attempt { outcome: Ok(root), promising: cleared || swinging, base })
    }

    /// Whether the `root` of a `round` is not the one that `candidate` stands for.
    fn is_another(&self, root: &Polished, candidate: &Candidate, round: &Round) -> bool {
        let (start, step) = (candidate.omega, root.omega - candidate.omega);
        if candidate.track != Track::Plane {
            return false;
        }
        // Where waves reflect, a coarse grid has rows of false roots, and may lack the true one.
        let reach = truth::twin_reach(start);
        let is_noise = round.index < tuning::FORGIVEN_MISSES && root.errors.grid > tuning::STRAY_NOISE * step.norm();
        let has_crossed = root.omega.im * start.im < 0.0 && step.im.abs() > reach;
        step.norm() >= tuning::STRAYED * start.norm()
            || self.planner.is_among_the_poles(round.setup, root.omega)
            || (self.planner.problem.rules().reflects_waves && step.norm() > reach && (is_noise || has_crossed))
    }

    /// The round that follows one with this result, if any is worth making on the way to `tolerance`.
    fn next(&self, round: Round, last: &Attempt, stalls: usize, tolerance: f64) -> Option<Round> {
        let (problem, index, setup) = (&self.planner.problem, round.index + 1, round.setup);
        let next = match &last.outcome {
            // Noise can hide a root, and near its threshold one on a line can be missing from a small basis.
            Err(Rejection::Vanishes) if index <= tuning::FORGIVEN_MISSES => {
                let all = [Source::Grid, Source::Basis, Source::Tail];
                let sources = if round.start.track == Track::Plane { &all[..1] } else { &all };
                Round { index, setup: setup.refined(problem, sources, MOST_GROWTH), base: None, ..round }
            }
            Err(_) => return None,
            Ok(root) => {
                let start = Candidate { room: round.start.room, ..root.as_candidate() };
                let (errors, distinct) = (root.errors, self.distinct(&start, setup, root.errors));
                // A start under the user's tolerance is there to make the root distinct, which a shared error does not hinder.
                let tolerance = (tolerance + errors.shared_by_neighbours()).min(self.wish.tolerance).max(tolerance);
                if self.is_finished(root, &round, stalls)
                    || (errors.total() <= tolerance && errors.numerical() <= distinct)
                {
                    return None;
                }
                let fixed = errors.data + errors.rounding;
                let target = (tolerance - fixed).max(tuning::FLOOR_SHARE * fixed).min(distinct);
                let mut grown = setup.grown(problem, errors, target);
                if grown == setup && index == 1 && errors.data > 2.0 * root.scatter.whole {
                    // The difference between two fits to a table has noise of its own, which a finer response clears.
                    grown = setup.refined(problem, &[Source::Tail, Source::Grid], LEAST_GROWTH * LEAST_GROWTH);
                }
                let (start, base) = match self.is_blurred(root, round.start.room) {
                    true => (round.start, None),
                    false => (start, last.base.clone()),
                };
                let is_distinct = errors.total() < distinct;
                if is_distinct && self.is_spared(root) && grown.work(problem) > tuning::DEAR_ROUND {
                    return None;
                }
                let grown = grown.squeezed(problem, setup, errors.grid / errors.total());
                let (setup, target) = (self.planner.following(grown, root.omega), tolerance.min(distinct));
                let base = base.filter(|_| setup == grown);
                Round { index, setup, start, target, earlier: Some(errors), scatter: Some(root.scatter), base }
            }
        };
        (next.setup != setup && self.planner.affords(setup, next.setup)).then_some(next)
    }

    /// Whether `root` is a damped one that is known well enough to be spared any costly work.
    fn is_spared(&self, root: &Polished) -> bool {
        self.wish.spares_damped_roots
            && root.omega.im < 0.0
            && root.errors.total() < tuning::ENOUGH_FOR_DAMPED * root.omega.norm()
    }

    /// Whether `root` is so rough that it may be a false one, or the neighbour that lies at the distance `room`. The next
    /// round then starts from where this one did.
    fn is_blurred(&self, root: &Polished, room: f64) -> bool {
        let has_false_roots = self.planner.problem.rules().reflects_waves && root.track == Track::Plane;
        (has_false_roots && root.errors.grid > truth::TWIN_BY_GROWTH * root.omega.im.abs())
            || root.errors.numerical() > tuning::BLURRED * room
    }

    /// Whether no further round would change what is said of `root`, although it has not met the tolerance.
    fn is_finished(&self, root: &Polished, round: &Round, stalls: usize) -> bool {
        let (problem, errors) = (&self.planner.problem, root.errors);
        let most = self.most_error(root.omega, root.track, root.setup);
        let wanders = stalls > 0 && root.track == Track::Plane && errors.numerical() > most && !root.grows();
        let runs_away = problem.runaway_power().is_some() && errors.basis > most;
        let creeps = round.earlier.is_some_and(|earlier| errors.basis > tuning::CREEPING * earlier.basis);
        let is_enough = self.wish.singular_tolerance.is_some_and(|enough| errors.total() <= enough.min(most));
        wanders || runs_away || (creeps && is_enough && errors.largest() == Source::Basis)
    }
}

/// Under the axis a filter has false roots that wander only a little.
fn is_under_a_filter(omega: Complex64, setup: Setup) -> bool {
    setup.filtering.is_some() && omega.im < 0.0
}
