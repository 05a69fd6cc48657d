//! The search of the upper half-plane, which decides the verdict.
//!
//! Where modes may form an endless sequence, ever slower and ever harder to resolve, it goes down in strips. The fastest
//! growth is then settled first, and whatever happens further down, the search can say how far it got.

use super::Finder;
use crate::Result;
use crate::geometry::Symmetry;
use crate::modes::Region;
use crate::modes::count::{Count, Counter};
use crate::modes::tuning::{
    CLIMB, CLIMB_SHARE, CROWD, FIRST_STRIP, HINT_DECADES, LISTED_SHARE, SHORT_LIST, STRIP_RATIO, UNDER_THE_LIST,
};
use crate::reason::{Doubt, Rejection};
use crate::response::sum::dispersion::Track;

impl Finder {
    /// Counts and verifies the roots in `region`, from the top down.
    pub(super) fn upper(&mut self, region: Region) -> Result<()> {
        let ([floor, mut top], mut doubt) = (region.im, None);
        let (is_whole, problem) = (self.request.holds_all_growth(self.problem(), region), self.problem());
        let is_endless = problem.rules().has_endless_modes;
        let may_end = is_endless && self.request.may_end_list();
        // A mode that turns against the stars is rare, so that half-plane is one strip.
        let has_strips = is_endless && !self.request.opposes_stars;
        let (mut ratio, mut next) = (if has_strips { FIRST_STRIP } else { 0.0 }, STRIP_RATIO);
        while doubt.is_none() && self.found.list_end.is_none() && (top > floor || top == region.im[1]) {
            let bottom = if LISTED_SHARE * ratio * top < floor { floor } else { ratio * top };
            // Until a root has been met, each strip takes in those above it, whose border needs fewer samples than its own top.
            let is_empty = self.found.roots.iter().all(|root| root.omega.im < top) && self.found.rejected.is_empty();
            let mut strip = Region { im: [bottom, if is_empty { region.im[1] } else { top }], ..region };
            let counted = self.strip(&mut strip, region, may_end.then_some(top));
            doubt =
                self.problem().monitor.unless_cut_short(counted)?.unwrap_or_else(|limit| Some(Doubt::CutShort(limit)));
            if doubt.is_none() {
                (top, ratio, next) = (strip.im[0], next, next * STRIP_RATIO);
                self.found.list_end = self.sure_end(top).filter(|_| may_end && top > floor);
                top = self.found.list_end.unwrap_or(top);
                self.found.counted_down_to = is_whole.then_some(top);
            }
            if top == floor {
                break;
            }
        }
        // A root under the end of the list was not asked for, and is kept only if it happens to be accurate.
        if let Some(end) = self.found.list_end {
            let tolerance = self.request.wish.tolerance;
            self.found
                .roots
                .retain(|root| root.omega.im > end || root.errors.numerical() <= tolerance.max(root.errors.data));
        }
        if top < region.im[1] || doubt.is_none() {
            self.record(Region { im: [top, region.im[1]], ..region }, None);
        }
        if doubt.is_some() {
            self.record(Region { im: [floor, top], ..region }, doubt);
        }
        self.problem().monitor.check()
    }

    /// Where a list can end that was counted down to the rate `bottom`, if a mode grows faster than that.
    fn sure_end(&self, bottom: f64) -> Option<f64> {
        let [slowest, blur] = self.found.last_above(bottom)?;
        Some(two_digits((bottom + blur).min(SHORT_LIST * slowest)).max(bottom))
    }

    /// Settles one `strip` of the `whole` region.
    ///
    /// If the list may end, `settled` is the rate down to which the strips above have been counted, and the first strip
    /// with a root ends under that root.
    fn strip(&mut self, strip: &mut Region, whole: Region, settled: Option<f64>) -> Result<Option<Doubt>> {
        let (may_end, mut lowest) = (settled.is_some(), whole.im[0]);
        log::debug!("counting Re ω in {:.3?}, Im ω from {:.2e} to {:.2e}", strip.re, strip.im[0], strip.im[1]);
        let is_paired = self.problem().symmetry() == Symmetry::Mirror;
        let on_axis = is_paired && whole.re[0] == 0.0;
        let off_axis = !is_paired || (whole.re[1] > 0.0 && !self.counter.is_definite(whole.im[0].max(whole.re[0]))?);
        let tracks = [on_axis.then_some(Track::Axis), off_axis.then_some(Track::Plane)];
        let (mut doubt, mut is_open, before) = (None, may_end, self.found.rejected.len());
        for track in tracks.into_iter().flatten() {
            // The strips above have shown how fine a count must be.
            let first = if track == Track::Plane { self.counter.upper_level } else { 0 };
            let count = |counter: &mut Counter, level: usize| {
                let mut count_in = |strip: Region| match track {
                    Track::Plane => counter.in_upper(strip.with_area(), whole.with_area(), level),
                    _ => counter.on_line(track, strip.im, level),
                };
                let mut count: Count = count_in(*strip)?;
                // A crowd of roots takes long to resolve, and the fastest of them give the verdict.
                let is_crowded = |count: &Count| count.inside.is_empty() && count.fewest >= CROWD;
                while let Some(top) = settled.filter(|&top| is_crowded(&count) && CLIMB * CLIMB * strip.im[0] < top) {
                    lowest = two_digits(strip.im[0] * (top / strip.im[0]).powf(CLIMB_SHARE).max(CLIMB));
                    log::debug!("level {level} gives {count}, so the strip is to end at {lowest:.1e}");
                    strip.im[0] = lowest;
                    count = count_in(*strip)?;
                }
                if let Some(fastest) = count.fastest().filter(|_| std::mem::take(&mut is_open)) {
                    let counted = std::mem::replace(&mut strip.im[0], two_digits(LISTED_SHARE * fastest).max(lowest));
                    log::debug!("a root grows at {fastest:.3e}, so the list is to end at {:.1e}", strip.im[0]);
                    if strip.im[0] > counted && count.doubt.is_none() {
                        count = count.above(strip.im[0]);
                    } else if strip.im[0] != counted {
                        count = count_in(*strip)?;
                    }
                }
                // Where even a finer count cannot settle the slower roots, the list ends just under the fastest.
                let shorter = count.fastest().map(|fastest| two_digits(SHORT_LIST * fastest));
                if let Some(end) =
                    shorter.filter(|&end| may_end && level > 0 && count.doubt.is_some() && end > strip.im[0])
                {
                    log::debug!("level {level} gives {count}, so the list is to end at {end:.1e}");
                    strip.im[0] = end;
                    count = count_in(*strip)?;
                }
                // A root that is clearly under this strip is left to the next, if there is one.
                count.outside.retain(|root| strip.im[0] == whole.im[0] || root.omega.im > UNDER_THE_LIST * strip.im[0]);
                Ok(count)
            };
            let levels = self.problem().rules().upper_levels;
            doubt = self.count_until_verified(first..levels, count)?.or(doubt);
        }
        if let Some(end) = self.end_above_unverified(doubt, before) {
            log::debug!("a slower root could not be verified, so the list ends at {end:.2e}");
            strip.im[0] = end.min(strip.im[1]);
            return Ok(None);
        }
        Ok(doubt)
    }

    /// A growth rate that parts the fastest mode from all the roots that were rejected after the first `before`, if they are
    /// the only `doubt` and the list may end there.
    pub(super) fn end_above_unverified(&self, doubt: Option<Doubt>, before: usize) -> Option<f64> {
        let may_end = self.problem().rules().has_endless_modes && self.request.may_end_list();
        doubt.filter(|doubt| may_end && matches!(doubt, Doubt::Unverified(_)))?;
        let highest = self.found.rejected[before..].iter().map(|root| root.0.im).reduce(f64::max)?;
        let growing = self.found.roots.iter().filter(|root| root.grows()).map(|root| root.omega.im);
        let slowest = growing.filter(|&rate| UNDER_THE_LIST * rate > highest).reduce(f64::min)?;
        Some(0.5 * (highest + slowest))
    }

    /// The static response counts the modes on the imaginary axis, however slow. If it has more than were found above
    /// `region`, this looks for the next, as "stable" must not be said beside such a hint.
    pub(super) fn follow_hint_of_slower_growth(&mut self, region: Region) -> Result<()> {
        let (unit, [bottom, slowest]) = (self.problem().model.units().frequency(), region.im);
        let on_axis = region.re[0] == 0.0 && self.problem().symmetry() == Symmetry::Mirror;
        let mut rate = slowest;
        let mut has_hint = on_axis && self.hints_at_slower_growth(rate)?;
        if has_hint && self.found.has_growth() {
            let remedy = "give `search.im` a lower end above 0 to look for it";
            let hint = format!("the static response suggests a mode that grows more slowly than {:.1e}", rate * unit);
            self.found.notes.push(format!("{hint}; {remedy}"));
            return Ok(());
        }
        for _ in 0..HINT_DECADES {
            if !has_hint {
                break;
            }
            self.found.slower_hint = Some(rate);
            let count = self.counter.on_line(Track::Axis, [0.1 * rate, rate], 0)?;
            log::debug!("the static response hints at slower growth, and the decade under {rate:.1e} has {count}");
            let fastest = count.inside.iter().chain(&count.outside).max_by(|a, b| a.omega.im.total_cmp(&b.omega.im));
            match fastest.map(|root| self.polisher.polish(root)).transpose()? {
                None if count.doubt.is_none() => has_hint = self.hints_at_slower_growth(0.1 * rate)?,
                // A sparse grid far out can make the hint, and a root that a finer one does not have.
                Some(Err(Rejection::Vanishes)) => has_hint = false,
                Some(Ok(root)) => {
                    self.found.keep(root);
                    return Ok(());
                }
                _ => return Ok(()),
            }
            rate *= 0.1;
        }
        self.found.slower_hint = has_hint.then_some(rate);
        if bottom == 0.0 {
            self.found
                .notes
                .push(format!("modes that grow more slowly than {:.1e} were not looked for", slowest * unit));
        }
        Ok(())
    }

    fn hints_at_slower_growth(&mut self, rate: f64) -> Result<bool> {
        // A mode close to that rate may be missing from so coarse a response, although it has been found.
        let listed = self.found.roots.iter().filter(|root| root.track == Track::Axis && root.omega.im > 0.0).count();
        self.counter.growing(rate).map(|modes| modes.all > modes.faster.max(listed))
    }
}

/// Rounds a rate, so that rounding errors in the model do not move the end of its list.
fn two_digits(rate: f64) -> f64 {
    format!("{rate:.1e}").parse().unwrap_or(rate)
}
