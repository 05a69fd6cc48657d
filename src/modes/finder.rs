//! Turns counts and rough roots into verified ones.

use num_complex::Complex64;

use super::Region;
use super::candidate::{Candidate, Polished};
use super::counter::{Count, Counter};
use super::findings::Findings;
use super::newton::solve_within;
use super::polisher::Polisher;
use super::tuning;
use crate::geometry::{Symmetry, folded};
use crate::reason::{Doubt, Obstacle, Rejection};
use crate::refinement::{Goal, Latest, refine};
use crate::response::deflated::Deflated;
use crate::response::dispersion::Track;
use crate::response::planner::Planner;
use crate::{Problem, Result};

/// The search of the right half-plane of one problem.
pub(super) struct Finder {
    pub polisher: Polisher,
    pub counter: Counter,
    pub found: Findings,
    /// The fastest root of a first look at a disc.
    pub glimpsed: Option<Candidate>,
}

/// Where Newton's method led.
pub(super) enum Located {
    Nowhere,
    /// To the translation root, which belongs at 0.
    Translation,
    /// To the same, where a pinned cut in harmonics puts it.
    Displaced(Polished),
    Mode(Polished),
}

/// Whether a root beside the real axis, which did not settle, has growth within its error.
fn may_grow(&(omega, why): &(Complex64, Rejection)) -> bool {
    omega.re > omega.im.abs()
        && omega.im < tuning::SLOWEST_GROWTH
        && matches!(why, Rejection::Unsettled { may_grow: true, .. })
}

impl Finder {
    pub fn new(planner: Planner, tolerance: f64) -> Self {
        Self {
            counter: Counter::new(&planner),
            polisher: Polisher { planner, tolerance },
            found: Findings::default(),
            glimpsed: None,
        }
    }

    pub fn planner(&self) -> &Planner {
        &self.polisher.planner
    }

    pub fn problem(&self) -> &Problem {
        &self.planner().problem
    }

    pub fn record(&mut self, region: Region, doubt: Option<Doubt>) {
        match doubt {
            None => self.found.searched.push(region),
            Some(doubt) => self.found.missed.push((region, Obstacle::Uncounted(doubt))),
        }
    }

    /// Counts at ever higher resolution until every root counted is a mode. Returns why that never came about, if so.
    ///
    /// Unless the roots `converge`, there is one count in place of so many `levels`, and false roots are to be expected of it.
    pub fn settle(
        &mut self,
        (converge, levels): (bool, usize),
        mut count: impl FnMut(&mut Counter, usize) -> Result<Count>,
    ) -> Result<Option<Doubt>> {
        let (rounds, before) = (if converge { levels } else { 1 }, self.found.rejected.len());
        let attempt = |&level: &usize| {
            let count = count(&mut self.counter, level)?;
            let on_a_line = count.outside.iter().any(|root| root.track != Track::Plane);
            let mut doubt = count.doubt;
            if doubt.is_none() || level + 1 == rounds || on_a_line {
                let (mut roots, unverified) = self.verify_inside(&count.inside, before)?;
                // The root at the end of a line may be one that has just been verified.
                let is_done =
                    |root: &Candidate| unverified.is_none() && count.inside.iter().any(|own| own.omega == root.omega);
                let outside: Vec<_> = count.outside.into_iter().filter(|root| !is_done(root)).collect();
                let unverified = unverified.filter(|_| converge);
                let failures = self.polish_outside(&outside, &mut roots)?;
                let unverified = unverified
                    .or(failures.iter().find(|own| converge && may_grow(own)).map(|own| Doubt::Unverified(own.1)));
                roots.into_iter().for_each(|root| self.found.keep(root));
                // Once a root at the end of a line is polished, its side is known.
                doubt = unverified.or(doubt.filter(|_| !(on_a_line && failures.is_empty())));
            }
            Ok(Latest { value: doubt, error: f64::from(doubt.is_some()) })
        };
        Ok(refine(0, Goal { tolerance: 0.0, rounds }, attempt, |level, _, _| Ok(Some(level + 1)))?.value)
    }

    /// The modes among the roots that were counted, and a doubt if any is none. Those are listed after the first `before`.
    fn verify_inside(&mut self, inside: &[Candidate], before: usize) -> Result<(Vec<Polished>, Option<Doubt>)> {
        let (mut roots, mut origins, mut rejected) = (Vec::<Polished>::new(), Vec::new(), Vec::new());
        for candidate in inside {
            let close = |other: &&Candidate| {
                (other.omega - candidate.omega).norm() <= tuning::PARTNER_RADIUS * candidate.omega.norm()
            };
            let mut outcome = match self.known(candidate).filter(|_| inside.iter().filter(close).count() == 1) {
                Some(root) => Ok(root.clone()),
                None => self.polisher.counted(candidate)?,
            };
            if let Some(first) = outcome.as_ref().ok().and_then(|root| roots.iter().position(|known| known.same(root)))
            {
                outcome = self.polisher.partner(&roots[first], candidate)?;
                if let Some(other) = outcome.as_ref().ok().filter(|root| roots[first].same(root)) {
                    let Some([one, other]) = self.polisher.told_apart([origins[first], candidate])? else {
                        roots[first].errors.grid += (other.omega - roots[first].omega).norm();
                        roots[first].notes.push("a double root, or two roots closer than the error".into());
                        continue;
                    };
                    (roots[first], outcome) = (one, Ok(other));
                }
            }
            match outcome {
                Ok(root) => {
                    roots.push(root);
                    origins.push(candidate);
                }
                Err(why) => rejected.push((candidate.omega, why)),
            }
        }
        let doubt = rejected.last().map(|&(_, why)| Doubt::Unverified(why));
        if !rejected.is_empty() {
            // These are the false roots of the last count over again.
            self.found.rejected.splice(before.., rejected);
        }
        Ok((roots, doubt))
    }

    /// Adds the modes among the roots by the border to `roots`, and gives back the others with their reasons.
    fn polish_outside(&self, outside: &[Candidate], roots: &mut Vec<Polished>) -> Result<Vec<(Complex64, Rejection)>> {
        let mut failures = Vec::new();
        for candidate in outside.iter().filter(|root| root.track != Track::Plane || self.known(root).is_none()) {
            match self.polisher.polish(candidate)? {
                Ok(root) => roots.push(root),
                Err(why) => failures.push((candidate.omega, why)),
            }
        }
        Ok(failures)
    }

    /// The root that a neighbouring count has already found where `candidate` is.
    pub fn known(&self, candidate: &Candidate) -> Option<&Polished> {
        let reach = tuning::SAME_CANDIDATE * candidate.omega.norm();
        self.found.roots.iter().find(|root| (root.omega - candidate.omega).norm() < reach)
    }

    /// Follows `start` to a root within `radius` on a coarse response, then polishes it.
    pub fn locate(&mut self, start: &Candidate, radius: f64) -> Result<Located> {
        let planner = &self.counter.planner;
        let Some(setup) = planner.for_root(start.omega, start.track, tuning::GUESS_ACCURACY) else {
            return Ok(Located::Nowhere);
        };
        let (response, tolerance) =
            (Deflated::new(&planner.problem, setup)?, tuning::GUESS_TOLERANCE * start.omega.norm());
        self.found.failed_translation = self.found.failed_translation.or(response.failure);
        let Some(root) =
            solve_within(response.plain.as_ref(), (start.omega, radius), start.track, start.vector.as_ref(), tolerance)
        else {
            return Ok(Located::Nowhere);
        };
        let is_translation = response.translation().is_some_and(|translation| {
            // λ is quadratic in ω there, so it has risen by half of ω dλ/dω.
            let rise = (0.5 * root.omega * root.projection.slope * root.symmetry().derivative(root.omega)).norm();
            translation.overlap(&root.vector) > tuning::TRANSLATION_OVERLAP
                && rise < tuning::TRANSLATION_RISE * translation.defect.norm()
        });
        if is_translation && self.problem().harmonics.is_none() && response.held().is_some() {
            return Ok(Located::Translation);
        }
        drop(response);
        let mut candidate = Candidate { omega: root.omega, track: start.track, vector: Some(root.vector) };
        if self.problem().symmetry() == Symmetry::Mirror {
            candidate.omega = folded(root.omega);
            if start.track == Track::Plane && candidate.omega.re < tuning::AXIS_ANGLES[1] * root.omega.im {
                candidate = Candidate::on(Track::Axis, root.omega);
            }
        }
        Ok(match self.polisher.polish(&candidate)? {
            Ok(root) if is_translation && self.problem().harmonics.is_some() => Located::Displaced(root),
            Ok(root) => Located::Mode(root),
            Err(why) => {
                self.found.rejected.push((candidate.omega, why));
                Located::Nowhere
            }
        })
    }
}
