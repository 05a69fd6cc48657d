//! The default search of a disc, whose modes may form an endless sequence: ever slower, and ever harder to resolve.

use super::candidate::Candidate;
use super::contour::{Contour, Determinant};
use super::finder::{Finder, Located};
use super::request::Request;
use super::tuning::{DISC_LEVELS, DISC_LOWER, LISTED_SHARE, LOOK_RATIO, SLOWEST_GROWTH, UNDER_THE_LIST};
use crate::Result;
use crate::geometry::Symmetry;
use crate::model::disc::Disc;
use crate::reason::Doubt;
use crate::response::Region;
use crate::response::dispersion::Track;

impl Finder {
    /// A round rate well under that of the fastest root on a coarse response, if that has any.
    pub fn end_of_list(&mut self, request: &Request) -> Result<Option<f64>> {
        let Region { re, im: [lowest, top] } = self.upper_extent(request);
        let floors = std::iter::successors(Some(LOOK_RATIO * LOOK_RATIO * top), |floor| Some(LOOK_RATIO * floor));
        for bottom in floors.take_while(|floor| LISTED_SHARE * floor > SLOWEST_GROWTH && *floor > lowest) {
            let roots = self.rough_roots(Region { re, im: [bottom, top] }.with_area())?;
            self.glimpsed = roots.into_iter().max_by(|a, b| a.omega.im.total_cmp(&b.omega.im));
            if let Some(fastest) = &self.glimpsed {
                let unit = self.problem().model.units().frequency();
                let rate = LISTED_SHARE * fastest.omega.im * unit;
                return Ok(Some(format!("{rate:.0e}").parse().unwrap_or(rate) / unit));
            }
        }
        Ok(None)
    }

    /// The roots of one coarse response. Those of rings lie on the imaginary axis.
    fn rough_roots(&mut self, region: Region) -> Result<Vec<Candidate>> {
        if self.problem().symmetry() == Symmetry::Mirror {
            return Ok(self.counter.on_line(Track::Axis, region.im, 0)?.inside);
        }
        let (setup, region) = self.counter.for_upper(region, 0);
        let response = self.counter.store.response(self.counter.planner.pair(setup)[0], &[region])?;
        let (log, monitor) = (Determinant(&response, &[]), &self.problem().monitor);
        Ok(Contour::trace(&log, region, monitor)?.zeros(&log, monitor)?.into_iter().map(Candidate::anywhere).collect())
    }

    /// Counts `region` in one piece or, failing that, in strips from the top down. Says whether all of it was counted.
    ///
    /// If a mode is known to grow faster than `first`, the strips are taken at once, and the first ends there.
    pub fn in_strips(&mut self, region: Region, first: Option<f64>) -> Result<bool> {
        let [bottom, mut top] = region.im;
        if first.is_none() && self.strip(region, false)?.is_none() {
            self.record(region, None);
            return Ok(true);
        }
        let (mut floor, mut doubt) = (first.filter(|&rate| rate < top).unwrap_or(LOOK_RATIO * LOOK_RATIO * top), None);
        while doubt.is_none() && top > bottom {
            floor = if floor * LISTED_SHARE.sqrt() < bottom { bottom } else { floor };
            doubt = self.strip(Region { im: [floor, top], ..region }, first.is_some())?;
            (top, floor) = (if doubt.is_none() { floor } else { top }, LISTED_SHARE * floor);
        }
        if let Some(fastest) = self.glimpsed.take().filter(|_| doubt.is_some() && self.found.roots.is_empty())
            && let Located::Mode(root) = self.locate(&fastest, f64::INFINITY)?
        {
            // One mode settles the verdict, even if the others cannot be counted.
            self.found.keep(root);
        }
        let parts = [([top, region.im[1]], None), ([bottom, top], doubt)];
        parts
            .into_iter()
            .filter(|(im, _)| im[0] < im[1])
            .for_each(|(im, doubt)| self.record(Region { im, ..region }, doubt));
        Ok(doubt.is_none())
    }

    /// Where damped modes are looked for by default: wherever the lively zone holds their resonances.
    pub fn lower_extent(&self, disc: &Disc) -> Region {
        let (m, [beyond, depth]) = (self.problem().l as f64, DISC_LOWER);
        let [[_, fast, inner], [_, slow, outer]] =
            [disc.outline.zone[0], beyond * disc.outline.zone[1]].map(|r| disc.potential.circular(r));
        let top = inner.max(m * fast);
        Region { re: [(m * slow + outer).min(0.5 * top), top], im: [-depth * inner, 0.0] }
    }

    fn strip(&mut self, region: Region, is_cut: bool) -> Result<Option<Doubt>> {
        self.settle((true, DISC_LEVELS), |counter, level| {
            let mut count = counter.in_upper(region.with_area(), level)?;
            // Where a sequence is cut short, the next of its modes is not worth the work.
            count.outside.retain(|root| !is_cut || root.omega.im > UNDER_THE_LIST * region.im[0]);
            Ok(count)
        })
    }
}
