//! The search of the lower half-plane, in cells that each have their own continuation.

use super::Finder;
use crate::Result;
use crate::modes::Region;
use crate::modes::count::Counter;
use crate::modes::count::cells::CellCounts;
use crate::modes::tuning;
use crate::policy::DampedRange;
use crate::reason::{Doubt, Limit};

impl Finder {
    /// Searches `region`, but for any `gaps` that have been searched as windows.
    pub(super) fn lower(&mut self, gaps: &[[f64; 2]], region: Region) -> Result<()> {
        let (request, central) = (self.request, self.problem().model.system().central_frequency());
        let DampedRange { re, depth } = self.problem().policy().damped_range(self.planner().first_branch_point());
        let (re, bottom) = (request.range().unwrap_or(re), request.im.map_or(-depth, |im| im[0]));
        let narrowest = (tuning::NARROWEST_SHARE * re[1]).min(tuning::NARROWEST * central);
        if self.planner().is_shallow() {
            let along = match request.range() {
                Some(re) => [re[0].max(narrowest), re[1]],
                None => [re[0], re[1].max(tuning::WEAK_EXTENT * central)],
            };
            self.look_under_the_axis([along[0], along[1].min(self.planner().highest())])?;
            if request.im.is_none() {
                let (unit, depth) = (self.problem().model.units().frequency(), 100.0 * tuning::WEAK_DAMPING);
                let [low, high] = along.map(|re| re * unit);
                self.found.notes.push(format!(
                    "weakly damped modes (−Im ω up to {depth:.0} % of Re ω, for Re ω from {low:.2e} to {high:.2e}) were \
                     looked for, but one could be missed; give `search.im` to count them"
                ));
                return Ok(());
            }
        }
        let wanted = Region { re, im: [bottom, region.im[1]] }.with_area();
        let cells = match self.planner().cells(wanted, request.is_a_rectangle(), narrowest) {
            Ok(cells) => cells,
            Err(obstacle) if request.im.is_none() => {
                self.found.notes.push(format!("damped modes were not looked for: {obstacle}"));
                return Ok(());
            }
            Err(obstacle) => {
                let edges: Vec<f64> = [region.re[0]].into_iter().chain(gaps.concat()).chain([region.re[1]]).collect();
                let bands = edges.as_chunks::<2>().0.iter().filter(|band| band[0] < band[1] || gaps.is_empty());
                self.found.missed.extend(bands.map(|&re| (Region { re, ..region }, obstacle.clone())));
                return Ok(());
            }
        };
        let sizes = cells.reached.iter().map(|cell| cell.region.re[0].hypot(0.5 * cell.region.im[0]));
        let slowest = sizes.fold(central, f64::min);
        let tries = if request.is_a_rectangle() { 1 } else { tuning::CELL_TRIES };
        let mut counts = CellCounts::new(&mut self.counter, &cells.reached, tries, slowest)?;
        for place in 0..cells.reached.len() {
            self.cell(&mut counts, place, region.im[1])?;
        }
        if request.im.is_none() {
            let remedy = "give `search.re` and `search.im` to try";
            self.found
                .notes
                .push(format!("damped modes outside the rectangles searched were not looked for; {remedy}"));
        }
        if request.is_a_rectangle() || (cells.reached.is_empty() && request.im.is_some()) {
            let obstacle = self.planner().shortcoming();
            self.found.missed.extend(cells.out_of_reach.into_iter().map(|part| (part, obstacle.clone())));
        }
        Ok(())
    }

    /// Searches the cell at this `place` among the `counts`, up to Im ω = `top`.
    ///
    /// A cell that is the solver's own choice is made shallower until it can be counted.
    fn cell(&mut self, counts: &mut CellCounts, place: usize, top: f64) -> Result<()> {
        let (is_asked, rules) = (self.request.is_a_rectangle(), self.problem().rules());
        let levels = if is_asked { rules.asked_levels } else { rules.unasked_levels };
        let levels = if self.planner().is_shallow() { tuning::SHALLOW_LEVELS } else { levels };
        let tries = counts.tries(place);
        for (depth, cell) in tries.iter().enumerate() {
            log::debug!("counting the cell with Re ω in {:.4?} and Im ω in {:.4?}", cell.region.re, cell.region.im);
            let converges = self.planner().converges();
            let mut count = |counter: &mut Counter, level: usize| counts.take(counter, [place, depth], level);
            let doubt = if converges {
                self.count_until_verified(0..levels, count)?
            } else {
                // The classical continuation does not converge, so it is counted once, and false roots are expected of it.
                let count = count(&mut self.counter, 0)?;
                let doubt = count.doubt;
                self.verify(count, self.found.rejected.len())?;
                doubt
            };
            // The end of a basis that reflects waves has false roots under the axis, so a cell that nobody asked for may go.
            let is_optional = !is_asked && (rules.reflects_waves || doubt == Some(Doubt::CutShort(Limit::Work)));
            let [bottom, lid] = cell.region.im;
            if doubt.is_none() || (depth + 1 == tries.len() && !is_optional) {
                self.record(Region { im: [bottom, lid.min(top)], ..cell.region }, doubt);
                break;
            }
        }
        Ok(())
    }
}
