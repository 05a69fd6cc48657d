//! Turns counts and rough roots into verified modes.

use std::ops::Range;

use num_complex::Complex64;

use super::Finder;
use crate::Result;
use crate::geometry::{Symmetry, folded};
use crate::modes::candidate::{Candidate, Polished};
use crate::modes::count::{Count, Counter};
use crate::modes::newton::solve_within;
use crate::modes::polish::Outcome;
use crate::modes::tuning;
use crate::policy::truth;
use crate::reason::{Doubt, Limit, Rejection};
use crate::response::sum::dispersion::Track;
use crate::response::translation::deflated::Deflated;

/// Where Newton's method led.
pub(super) enum Located {
    Nowhere,
    /// To the translation root, which belongs at 0.
    Translation,
    /// To the translation root, where a pinned cut in harmonics puts it.
    Displaced(Polished),
    Mode(Polished),
}

impl Finder {
    /// Counts at each of the `levels` of resolution, until every root that is counted is a mode. Returns why that never
    /// came about, if so.
    pub(super) fn count_until_verified(
        &mut self,
        levels: Range<usize>,
        mut count: impl FnMut(&mut Counter, usize) -> Result<Count>,
    ) -> Result<Option<Doubt>> {
        let (mut doubt, first, last, before) = (None, levels.start, levels.end - 1, self.found.rejected.len());
        for level in levels {
            let count = count(&mut self.counter, level)?;
            log::debug!("level {level} of the count gives {count}");
            let earlier = std::mem::replace(&mut doubt, count.doubt);
            if count.doubt == Some(Doubt::CutShort(Limit::Work)) {
                return Ok(earlier.filter(|doubt| matches!(doubt, Doubt::Unverified(_))).or(doubt));
            }
            let is_on_a_line = count.outside.iter().any(|root| root.track != Track::Plane);
            let bottom = count.least_growth;
            if count.doubt.is_none() || level == last || is_on_a_line {
                doubt = self.verify(count, before)?;
            }
            // A root that two counts have seen and that does not settle would be seen by a third too.
            let is_unsettled = |doubt| matches!(doubt, Some(Doubt::Unverified(Rejection::Unsettled { .. })));
            // So would one that a second count cannot verify, and a default list may end above it.
            let is_left = level > first && self.end_above_unverified(doubt, before).is_some();
            // The coarsest count may have put a mode under its bottom, and a list that the user has set cannot end above that.
            let is_fixed = self.problem().rules().has_endless_modes && !self.request.may_end_list();
            let last_mode = bottom.filter(|_| level == 0 && is_fixed).and_then(|rate| self.found.last_above(rate));
            let is_rough = last_mode.is_some_and(|[growth, blur]| blur > truth::MISPLACED * growth);
            if (doubt.is_none() && !is_rough) || is_left || (is_unsettled(doubt) && is_unsettled(earlier)) {
                break;
            }
        }
        Ok(doubt)
    }

    /// Keeps the modes among the roots of `count`, and says what doubt remains of it. Its false roots take the place of
    /// all that were rejected after the first `before`, which are those of a coarser count over again.
    pub(super) fn verify(&mut self, mut count: Count, before: usize) -> Result<Option<Doubt>> {
        count.inside.sort_by(|a, b| b.omega.im.total_cmp(&a.omega.im));
        let all: Vec<Complex64> = count.inside.iter().chain(&count.outside).map(|root| root.omega).collect();
        let rejected = self.verify_inside(&count.inside, &all)?;
        // A root that lies under the count with all its error does not belong to it.
        let belongs =
            |why: &Rejection| why.highest_growth().zip(count.least_growth).is_none_or(|(most, least)| most > least);
        let mut unverified = rejected.iter().map(|root| root.1).rfind(belongs).map(Doubt::Unverified);
        if !rejected.is_empty() {
            self.found.rejected.splice(before.., rejected);
        }
        let (mut is_border_known, is_inside_known) = (true, unverified.is_none());
        // Once a mode grows, a root that is clearly under the end of a default list changes nothing.
        let is_listed =
            self.problem().rules().has_endless_modes && self.request.im.is_none() && self.found.has_growth();
        let end =
            count.least_growth.filter(|_| is_listed).map_or(f64::NEG_INFINITY, |end| tuning::UNDER_THE_LIST * end);
        for candidate in count.outside.iter().filter(|root| root.omega.im > end) {
            // The root at the end of a line may be one that has just been verified.
            let is_done = match candidate.track {
                Track::Plane => self.found.known(candidate).is_some(),
                _ => is_inside_known && count.inside.iter().any(|root| root.omega == candidate.omega),
            };
            match (!is_done).then(|| self.polished(candidate, &all)).transpose()? {
                None => {}
                Some(Ok(root)) => self.found.keep(root),
                Some(Err(why)) => {
                    let (Complex64 { re, im }, floor) = (candidate.omega, self.request.wish.floor);
                    let may_grow = re > im.abs() && im < floor && why.highest_growth().is_some_and(|most| most > floor);
                    (unverified, is_border_known) = (unverified.or(may_grow.then_some(Doubt::Unverified(why))), false);
                }
            }
        }
        // Once a root at the end of a line is polished, its side is known.
        let is_on_a_line = count.outside.iter().any(|root| root.track != Track::Plane);
        Ok(unverified.or(count.doubt.filter(|_| !(is_on_a_line && is_border_known))))
    }

    /// Keeps a mode for each of the roots that were counted `inside`, and returns those that have none.
    fn verify_inside(&mut self, inside: &[Candidate], all: &[Complex64]) -> Result<Vec<(Complex64, Rejection)>> {
        let (mut roots, mut rejected) = (Vec::<Polished>::new(), Vec::new());
        for candidate in inside {
            let reach = tuning::ALONE * candidate.omega.norm();
            let is_alone = inside.iter().filter(|other| (other.omega - candidate.omega).norm() <= reach).count() == 1;
            let mut outcome = match self.found.known(candidate).filter(|_| is_alone) {
                Some(root) => Ok(root.clone()),
                None => self.polished(candidate, all)?,
            };
            if let Some(first) = roots.iter().find(|first| outcome.as_ref().is_ok_and(|root| first.same(root))) {
                outcome = self.polisher.partner(first, candidate)?;
                if let Some(other) = outcome.as_ref().ok().filter(|other| first.same(other)) {
                    self.found.mark_as_double(other);
                    continue;
                }
            }
            match outcome {
                Ok(root) => {
                    // In a sequence of modes, a count that places one so poorly may have lost another beside it. A close
                    // pair moves as one.
                    let miss =
                        (root.omega - candidate.omega).norm() - if roots.is_empty() { root.error() } else { 0.0 };
                    let is_misplaced =
                        miss > truth::MISPLACED * room(candidate, all, reach).min(candidate.omega.norm());
                    if self.problem().rules().has_endless_modes && root.grows() && is_misplaced {
                        rejected.push((candidate.omega, Rejection::Vanishes));
                    }
                    self.found.keep(root.clone());
                    roots.push(root);
                }
                Err(why) => rejected.push((candidate.omega, why)),
            }
        }
        Ok(rejected)
    }

    /// Polishes `candidate` apart from `all` the other rough roots, unless it has been rejected already.
    fn polished(&self, candidate: &Candidate, all: &[Complex64]) -> Result<Outcome> {
        let is_it = |(omega, why): &&(Complex64, Rejection)| {
            let same = if why.highest_growth().is_some() { tuning::SAME_UNSETTLED } else { 0.0 };
            (omega - candidate.omega).norm() <= same * omega.norm()
        };
        if let Some(&(_, why)) = self.found.rejected.iter().find(is_it) {
            return Ok(Err(why));
        }
        let neighbour = self.found.neighbour(candidate).filter(|_| self.problem().rules().has_endless_modes);
        let neighbour = neighbour.map(|root| root.setup);
        self.polisher.polish(&Candidate { room: room(candidate, all, 0.0), neighbour, ..candidate.clone() })
    }

    /// Follows `start` to a root on a coarse response, then polishes it. A mere hint must lead to a likely mode nearby.
    pub(super) fn locate(&mut self, start: &Candidate, is_hint: bool) -> Result<Located> {
        let radius = if is_hint { tuning::STRAYED * start.omega.norm() } else { f64::INFINITY };
        let planner = &self.counter.planner;
        let Some(setup) = planner.for_root(start.omega, start.track, tuning::GUESS_ACCURACY) else {
            return Ok(Located::Nowhere);
        };
        let response = Deflated::new(&planner.problem, setup)?;
        self.found.failed_translation = self.found.failed_translation.or(response.failure);
        let tolerance = tuning::GUESS_TOLERANCE * start.omega.norm();
        let Some(root) = solve_within(response.plain.as_ref(), start, radius, tolerance) else {
            log::debug!("Newton's method finds no root from {:.5}", start.omega);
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
        let mut candidate = Candidate::with_vector(start.track, root.omega, root.vector);
        if self.problem().symmetry() == Symmetry::Mirror {
            candidate.omega = folded(root.omega);
            if start.track == Track::Plane && candidate.omega.re < tuning::ON_THE_AXIS * root.omega.im {
                candidate = Candidate::on(Track::Axis, root.omega);
            }
        }
        if is_hint && self.polisher.rules_out(&candidate)? {
            return Ok(Located::Nowhere);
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

/// The distance from `candidate` to the nearest of `all` the rough roots that is further than `least`.
fn room(candidate: &Candidate, all: &[Complex64], least: f64) -> f64 {
    let distances = all.iter().map(|omega| (omega - candidate.omega).norm());
    distances.filter(|&distance| distance > least).fold(f64::INFINITY, f64::min)
}
