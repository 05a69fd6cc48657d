//! The search of one half-plane: where roots are counted, and in what order.

mod dips;
pub(super) mod findings;
mod guess;
mod lower;
mod neutral;
mod runaway;
mod upper;
mod verify;

use super::Region;
use super::candidate::Polished;
use super::count::Counter;
use super::polish::Polisher;
use super::request::Request;
use super::tuning;
use crate::geometry::folded;
use crate::reason::{Doubt, Obstacle};
use crate::response::planner::Planner;
use crate::response::sum::dispersion::{Part, Track};
use crate::{Problem, Result};
use findings::Findings;

/// The search of the right half-plane of one problem.
pub(super) struct Finder {
    request: Request,
    polisher: Polisher,
    counter: Counter,
    found: Findings,
}

impl Finder {
    pub fn new(planner: Planner, request: Request) -> Self {
        let (counter, found) = (Counter::new(&planner), Findings::default());
        Self { request, counter, polisher: Polisher { planner, wish: request.wish }, found }
    }

    fn planner(&self) -> &Planner {
        &self.polisher.planner
    }

    fn problem(&self) -> &Problem {
        &self.planner().problem
    }

    /// What there is in the right half-plane, or as much of it as was verified before a limit was reached.
    pub fn answer(mut self) -> Result<Findings> {
        let done = match self.request.guess {
            Some(guess) => self.follow(folded(guess)),
            None => self.search(),
        };
        let done = done.and_then(|()| self.reflect_impossible_growth());
        self.found.cut_short = self.problem().monitor.unless_cut_short(done)?.err();
        self.found.failed_translation = self.found.failed_translation.or(self.counter.failed_translation());
        Ok(self.found)
    }

    /// Searches the upper half-plane, the gaps on the real axis and the lower half-plane, each in its own way.
    fn search(&mut self) -> Result<()> {
        let (request, Region { re, im: [bottom, top] }) = (self.request, self.request.extent(self.problem()));
        let mut gaps = self.problem().gaps();
        gaps.retain(|gap| gap[0] < re[1] && gap[1] > re[0]);
        let slowest = request.slowest_counted(top);
        let whole = Region { re, im: [if request.im.is_some() { bottom } else { slowest }, top] };
        if self.runs_away(Region { re, im: [slowest, top] }, whole)? {
            return Ok(());
        }
        // A window round a gap asks for its real modes, and the roots under it are the images of those above it.
        // A region that lies mostly under the axis asks for damped modes.
        let is_shallow = -bottom <= top.max(tuning::WINDOW_DEPTH * re[1]);
        let is_window = request.im.is_some() && !gaps.is_empty() && top >= 0.0 && is_shallow;
        let depth = if is_window { -bottom } else { 0.0 };
        if top.max(depth) >= slowest {
            self.upper(Region { re, im: [slowest, top.max(depth)] })?;
        }
        if bottom <= 0.0 && top > 0.0 && self.found.list_end.is_none() && !request.list_has_ended {
            self.follow_hint_of_slower_growth(Region { re, im: [bottom, slowest] })?;
        }
        for &gap in gaps.iter().filter(|_| bottom <= 0.0 && top >= 0.0) {
            self.gap(gap, Region { re: [gap[0].max(re[0]), gap[1].min(re[1])], im: [-depth, slowest] })?;
        }
        self.list_translation(&request)?;
        let is_endless = self.problem().rules().has_endless_modes;
        let lists_growth_alone =
            is_endless && request.im.is_none() && (request.list_has_ended || self.found.has_growth());
        if (bottom < 0.0 || top == 0.0) && request.seeks_damped_modes && !lists_growth_alone {
            self.lower(if is_window { &gaps } else { &[] }, Region { re, im: [bottom, top.min(slowest)] })?;
        }
        Ok(())
    }

    fn record(&mut self, region: Region, doubt: Option<Doubt>) {
        match doubt {
            None => self.found.searched.push(region),
            Some(doubt) => self.found.missed.push((region, Obstacle::Uncounted(doubt))),
        }
    }

    /// Searches the stretch of a `gap` that `region` spans, which settles all of that region.
    fn gap(&mut self, gap: [f64; 2], region: Region) -> Result<()> {
        let Region { re, im } = region;
        let span = [re[0].max(gap[0] * (1.0 + 1e-9)).max(tuning::GAP_START * re[1]), re[1].min(gap[1] * (1.0 - 1e-9))];
        let count = |counter: &mut Counter, level| counter.on_line(Track::Gap(gap), span, level);
        let doubt = self.count_until_verified(0..tuning::GAP_LEVELS, count)?;
        self.record(region, doubt);
        let is_above = |root: &&Polished| {
            let within = (re[0] - root.errors.total()..=re[1]).contains(&root.omega.re);
            root.omega.im > 0.0 && root.omega.im <= -im[0] && within
        };
        let reversed = |part: &Part| Part { share: part.share.conj(), vector: part.vector.conjugate() };
        let twin = |root: &Polished| Polished {
            omega: root.omega.conj(),
            vector: root.vector.conjugate(),
            parts: root.parts.iter().map(reversed).collect(),
            notes: vec!["this is the time reverse of the growing mode".into()],
            ..root.clone()
        };
        let twins: Vec<_> = self.found.roots.iter().filter(is_above).map(twin).collect();
        self.found.roots.extend(twins);
        Ok(())
    }

    /// In a definite response no root off the imaginary axis grows. One that its error has put above the real axis is
    /// nearer to the truth at its reflection.
    fn reflect_impossible_growth(&mut self) -> Result<()> {
        for root in &mut self.found.roots {
            let barely = root.omega.im > 0.0 && root.omega.im <= root.errors.total();
            if barely && root.omega.re > root.errors.total() && self.counter.is_definite(root.omega.re)? {
                root.omega = root.omega.conj();
            }
        }
        Ok(())
    }
}
