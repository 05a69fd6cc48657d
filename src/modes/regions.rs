//! The search of a region: the upper half-plane, the gaps on the real axis, and the lower half-plane, each its own way.

use super::Region;
use super::candidate::Polished;
use super::counter::Count;
use super::finder::Finder;
use super::request::Request;
use super::tuning::{self, LEVELS, SLOWEST_GROWTH};
use crate::Result;
use crate::geometry::Symmetry;
use crate::response::cells::Cell;
use crate::response::dispersion::{Part, Track};

impl Finder {
    /// The region of `request` in the right half-plane. Where it gives no range, that holds every mode that grows.
    pub fn upper_extent(&self, request: &Request) -> Region {
        let (problem, [width, width_per_l, height]) = (self.problem(), tuning::UPPER_EXTENT);
        let fastest = problem.model.system().fastest_frequency();
        Region {
            re: request.range().unwrap_or([0.0, (width + width_per_l * problem.l as f64) * fastest]),
            im: request.im.unwrap_or([f64::NEG_INFINITY, height * fastest]),
        }
    }

    pub fn search(&mut self, request: &Request) -> Result<()> {
        let (problem, Region { re, im: [bottom, top] }) = (self.problem(), self.upper_extent(request));
        let all = self.upper_extent(&Request::everywhere(problem));
        let gaps: Vec<[f64; 2]> = problem.gaps().into_iter().filter(|gap| gap[0] < re[1] && gap[1] > re[0]).collect();
        let slowest = if bottom > 0.0 {
            bottom
        } else if top > 0.0 {
            if request.slowest == SLOWEST_GROWTH {
                SLOWEST_GROWTH.min(tuning::SLOWEST_SHARE * top)
            } else {
                request.slowest
            }
        } else {
            request.slowest
        };
        let whole = Region { re, im: [if request.im.is_some() { bottom } else { slowest }, top] };
        if self.runs_away(Region { re, im: [slowest, top] }, whole)? {
            return Ok(());
        }
        // A window round a gap asks for its real modes, and the roots under it are the images of those above it.
        // A region that lies mostly under the axis asks for damped modes.
        let shallow = -bottom <= top.max(tuning::WINDOW_DEPTH * re[1]);
        let window = request.im.is_some() && !gaps.is_empty() && top >= 0.0 && shallow;
        let depth = if window { -bottom } else { 0.0 };
        if top.max(depth) >= slowest {
            let counted = self.upper(Region { re, im: [slowest, top.max(depth)] }, request.growth)?;
            let whole = re[0] == 0.0 && re[1] >= all.re[1] && top >= all.im[1] && slowest <= request.slowest;
            self.found.counted_all_growth = counted && whole;
        }
        if bottom <= 0.0 && top >= 0.0 {
            for &gap in &gaps {
                self.gap(gap, [gap[0].max(re[0]), gap[1].min(re[1])], [-depth, slowest])?;
            }
        }
        self.list_translation(request)?;
        if request.im.is_none()
            && self.problem().model.is_disc()
            && (request.growth.is_some() || self.found.has_growth())
        {
            return Ok(());
        }
        if bottom < 0.0 || top == 0.0 {
            self.lower(request, if window { &gaps } else { &[] }, Region { re, im: [bottom, top.min(slowest)] })?;
        }
        if bottom <= 0.0 && top > 0.0 {
            self.note_slower_growth(slowest, re[0] == 0.0 && request.symmetry == Symmetry::Mirror, bottom == 0.0)?;
        }
        Ok(())
    }

    /// Says that growth slower than `slowest` was left out, if the user `asked` for it, or if there is some `on_axis`.
    fn note_slower_growth(&mut self, slowest: f64, on_axis: bool, asked: bool) -> Result<()> {
        let rate = slowest * self.problem().model.units().frequency();
        // A mode close to that rate may be missing from so coarse a response, although it has been found.
        let listed = self.found.roots.iter().filter(|root| root.track == Track::Axis && root.omega.im > 0.0).count();
        if on_axis && self.counter.growing(slowest).map(|[all, faster]| all > faster.max(listed))? {
            let remedy = "give `search.im` a lower end above 0 to look for it";
            let note = format!("the static response suggests a mode that grows more slowly than {rate:.1e}; {remedy}");
            self.found.notes.push(note);
        } else if asked {
            self.found.notes.push(format!("modes that grow more slowly than {rate:.1e} were not looked for"));
        }
        Ok(())
    }

    /// Says whether the roots could be counted. For `growth`, see [`Request::growth`].
    fn upper(&mut self, region: Region, growth: Option<f64>) -> Result<bool> {
        let (mut doubt, mut off_axis) = (None, true);
        if self.problem().symmetry() == Symmetry::Mirror {
            if region.re[0] == 0.0 {
                doubt = self.settle((true, LEVELS), |counter, level| counter.on_line(Track::Axis, region.im, level))?;
            }
            off_axis = region.re[1] > 0.0 && !self.counter.is_definite(region.im[0].max(region.re[0]))?;
        }
        if off_axis && doubt.is_none() && self.problem().model.is_disc() {
            return self.in_strips(region, growth);
        }
        if off_axis {
            doubt =
                self.settle((true, LEVELS), |counter, level| counter.in_upper(region.with_area(), level))?.or(doubt);
        }
        self.record(region, doubt);
        Ok(doubt.is_none())
    }

    /// Searches the stretch `re` of a gap. `im` is the height that this settles.
    fn gap(&mut self, gap: [f64; 2], re: [f64; 2], im: [f64; 2]) -> Result<()> {
        let span = [re[0].max(gap[0] * (1.0 + 1e-9)).max(tuning::GAP_START * re[1]), re[1].min(gap[1] * (1.0 - 1e-9))];
        let doubt = self.settle((true, LEVELS), |counter, level| counter.on_line(Track::Gap(gap), span, level))?;
        self.record(Region { re, im }, doubt);
        let above = |root: &&Polished| {
            let within = (re[0] - root.errors.total()..=re[1]).contains(&root.omega.re);
            root.omega.im > 0.0 && root.omega.im <= -im[0] && within
        };
        let twin = |root: &Polished| Polished {
            omega: root.omega.conj(),
            vector: root.vector.conjugate(),
            parts: root
                .parts
                .iter()
                .map(|own| Part { share: own.share.conj(), vector: own.vector.conjugate() })
                .collect(),
            notes: vec!["this is the time reverse of the growing mode".into()],
            ..root.clone()
        };
        let twins: Vec<_> = self.found.roots.iter().filter(above).map(twin).collect();
        self.found.roots.extend(twins);
        Ok(())
    }

    fn lower(&mut self, request: &Request, gaps: &[[f64; 2]], region: Region) -> Result<()> {
        let (central, first_band) =
            (self.problem().model.system().central_frequency(), self.planner().first_branch_point());
        let usual = self.problem().disc().map_or(
            Region { re: [tuning::LOWER_START * first_band, first_band], im: [-tuning::LOWER_DEPTH * central, 0.0] },
            |disc| self.lower_extent(disc),
        );
        let (re, bottom) = (request.range().unwrap_or(usual.re), request.im.unwrap_or(usual.im)[0]);
        let asked = request.re.is_some() && request.im.is_some();
        let narrowest = (tuning::NARROWEST[0] * re[1]).min(tuning::NARROWEST[1] * central);
        if self.planner().is_shallow() {
            let along = request
                .range()
                .map_or([re[0], re[1].max(tuning::WEAK_EXTENT * central)], |re| [re[0].max(narrowest), re[1]]);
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
        let cells = match self.planner().cells(Region { re, im: [bottom, region.im[1]] }.with_area(), asked, narrowest)
        {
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
        for (&cell, first) in cells.reached.iter().zip(self.counter.in_cells(&cells.reached, slowest, 0)?) {
            self.cell((cell, first), slowest, asked, region.im[1])?;
        }
        if request.im.is_none() {
            self.found.notes.push("damped modes outside the rectangles searched were not looked for; give `search.re` and `search.im` to try".into());
        }
        if asked || (cells.reached.is_empty() && request.im.is_some()) {
            let obstacle = self.planner().shortcoming();
            self.found.missed.extend(cells.out_of_reach.into_iter().map(|part| (part, obstacle.clone())));
        }
        Ok(())
    }

    /// Searches one cell, from its `first` count on. If it is the solver's own choice, it is made shallower until that works.
    fn cell(&mut self, (mut cell, first): (Cell, Count), slowest: f64, asked: bool, top: f64) -> Result<()> {
        // Under the axis a disc has false roots wherever its basis ends, so a cell that nobody asked for may be dropped.
        let (is_disc, shallow) = (self.problem().model.is_disc(), self.planner().is_shallow());
        let optional = is_disc && !asked;
        let levels = if shallow || optional {
            tuning::SHALLOW_LEVELS
        } else if is_disc {
            tuning::DISC_LEVELS
        } else {
            LEVELS
        };
        let mut first = Some(first);
        for tries_left in (0..if asked { 1 } else { tuning::CELL_TRIES }).rev() {
            let doubt = self.settle((self.planner().converges(), levels), |counter, level| {
                first.take().map_or_else(|| Ok(counter.in_cells(&[cell], slowest, level)?.remove(0)), Ok)
            })?;
            let [bottom, lid] = cell.region.im;
            if doubt.is_none() || (tries_left == 0 && !optional) {
                self.record(Region { im: [bottom, lid.min(top)], ..cell.region }, doubt);
                break;
            }
            cell.region.im[0] = (tuning::SHALLOWER * bottom).min(0.5 * (bottom + lid));
        }
        Ok(())
    }
}
