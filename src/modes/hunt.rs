//! The search of a region: the upper half-plane, the gaps on the real axis, and the lower half-plane, each its own way.

use num_complex::Complex64;

use super::Region;
use super::estimate::Errors;
use super::newton::{Track, solve};
use super::plan::{Cell, Planner};
use super::polish::{Candidate, Polished, Polisher};
use super::request::{Request, SLOWEST_GROWTH};
use super::survey::{LEVELS, Sketch, Surveyor, Tally};
use crate::orbit::bands::{gaps, radial_frequency_near_centre};
use crate::response::reach::Reach;
use crate::response::setup::{Setup, frequency_unit};
use crate::{Problem, Result};

/// What a search has found so far, in the solver's units and with Re ω ≥ 0.
#[derive(Default)]
pub(super) struct Findings {
    pub roots: Vec<Polished>,
    pub rejected: Vec<(Complex64, String)>,
    pub searched: Vec<Region>,
    /// What was asked for and not searched, and why.
    pub missed: Vec<(Region, String)>,
    pub notes: Vec<String>,
}

pub(super) struct Hunt<'a> {
    pub problem: &'a Problem,
    pub polisher: Polisher<'a>,
    /// Or why the problem cannot be turned.
    pub reach: &'a std::result::Result<Reach, String>,
    pub surveyor: Surveyor,
    pub found: Findings,
}

pub(super) const DISPLACED: &str =
    "this is the translation root, which belongs at 0; the pinned cut in harmonics displaces it";

impl<'a> Hunt<'a> {
    pub fn new(problem: &'a Problem, reach: &'a std::result::Result<Reach, String>, tolerance: f64) -> Self {
        let polisher = Polisher { problem, reach: reach.as_ref().ok(), tolerance };
        Self { problem, polisher, reach, surveyor: Surveyor::new(problem), found: Findings::default() }
    }

    pub fn search(&mut self, request: &Request) -> Result<()> {
        let model = self.problem.model.equilibrium();
        // Self-gravity cannot drive anything much faster than the fastest orbit.
        let fastest = radial_frequency_near_centre(model, 0.01);
        let re = request.folded.unwrap_or([0.0, (3.0 + 0.5 * self.problem.l as f64) * fastest]);
        let [bottom, top] = request.im.unwrap_or([f64::NEG_INFINITY, 1.5 * fastest]);
        let gaps: Vec<[f64; 2]> =
            gaps(model, self.problem.l).into_iter().filter(|gap| gap[0] < re[1] && gap[1] > re[0]).collect();
        let slowest = if bottom > 0.0 {
            bottom
        } else if top > 0.0 {
            SLOWEST_GROWTH.min(0.1 * top)
        } else {
            SLOWEST_GROWTH
        };
        // A window round a gap asks for its real modes, and the roots under it are the images of those above it.
        // A region that lies mostly under the axis asks for damped modes.
        let window = request.im.is_some() && !gaps.is_empty() && top >= 0.0 && -bottom <= top.max(0.05 * re[1]);
        let mirrored = if window { -bottom } else { 0.0 };
        if top.max(mirrored) >= slowest {
            self.upper(Region { re, im: [slowest, top.max(mirrored)] })?;
        }
        if bottom <= 0.0 && top >= 0.0 {
            for &gap in &gaps {
                self.gap(gap, [gap[0].max(re[0]), gap[1].min(re[1])], [-mirrored, slowest])?;
            }
        }
        self.translation(request)?;
        if bottom < 0.0 || top == 0.0 {
            self.lower(request, if window { &gaps } else { &[] }, Region { re, im: [bottom, top.min(slowest)] })?;
        }
        if bottom <= 0.0 && top > 0.0 {
            self.note_slower_growth(slowest, re[0] == 0.0, bottom == 0.0)?;
        }
        Ok(())
    }

    /// Says that growth slower than `slowest` was left out, if the user `asked` for it, or if there is some `on_axis`.
    fn note_slower_growth(&mut self, slowest: f64, on_axis: bool, asked: bool) -> Result<()> {
        let rate = slowest * self.problem.model.units().frequency();
        let sketch = on_axis.then(|| self.surveyor.sketch(self.surveyor.setup(0, slowest))).transpose()?;
        let above = |sketch: &Sketch, rate: f64, level: f64| -> Result<usize> {
            Ok(sketch.spectrum(Complex64::new(0.0, rate))?.iter().filter(|pair| pair.0 > level).count())
        };
        // The translation has the eigenvalue 1 at ω = 0, and must not count.
        if let Some(sketch) = sketch
            && above(&sketch, 0.0, 1.0 + 1e-9)? > above(&sketch, slowest, 1.0)?
        {
            let remedy = "give `search.im` a lower end above 0 to look for it";
            self.found
                .notes
                .push(format!("the static response suggests a mode that grows more slowly than {rate:.1e}; {remedy}"));
        } else if asked {
            self.found.notes.push(format!("modes that grow more slowly than {rate:.1e} were not looked for"));
        }
        Ok(())
    }

    fn upper(&mut self, region: Region) -> Result<()> {
        let mut failure = None;
        if region.re[0] == 0.0 {
            failure = self.settle(|surveyor, level| surveyor.line(Track::Axis, region.im, level))?;
        }
        let setup = self.surveyor.setup(0, region.im[0].max(region.re[0]));
        if region.re[1] > 0.0 && !self.surveyor.sketch(setup)?.poles.definite {
            failure = self.settle(|surveyor, level| surveyor.overstable(thick(region), level))?.or(failure);
        }
        self.record(region, failure);
        Ok(())
    }

    /// Searches the stretch `re` of a gap. `im` is the height that this settles.
    fn gap(&mut self, gap: [f64; 2], re: [f64; 2], im: [f64; 2]) -> Result<()> {
        let span = [re[0].max(gap[0] * (1.0 + 1e-9)).max(1e-3 * re[1]), re[1].min(gap[1] * (1.0 - 1e-9))];
        let failure = self.settle(|surveyor, level| surveyor.line(Track::Gap(gap), span, level))?;
        self.record(Region { re, im }, failure);
        let above = |root: &&Polished| {
            root.omega.im > 0.0 && root.omega.im <= -im[0] && (re[0]..=re[1]).contains(&root.omega.re)
        };
        let twin = |root: &Polished| Polished {
            omega: root.omega.conj(),
            vector: root.vector.conjugate(),
            notes: vec!["this is the time reverse of the growing mode".into()],
            ..root.clone()
        };
        let twins: Vec<_> = self.found.roots.iter().filter(above).map(twin).collect();
        self.found.roots.extend(twins);
        Ok(())
    }

    fn lower(&mut self, request: &Request, gaps: &[[f64; 2]], region: Region) -> Result<()> {
        let reach = match self.reach {
            Ok(reach) => reach,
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
        let unit = frequency_unit(self.problem.model.equilibrium());
        let first_band = reach.branch_points(unit).first().copied().unwrap_or(unit);
        let re = request.folded.unwrap_or([first_band / 64.0, first_band]);
        let bottom = request.im.map_or(-0.45 * unit, |im| im[0]);
        let asked = request.folded.is_some() && request.im.is_some();
        let planner = Planner { reach, pinned_angle: self.problem.angle, classical: self.problem.classical, asked };
        let plan = planner.plan(thick(Region { re, im: [bottom, region.im[1]] }), (re[1] / 128.0).min(4e-3 * unit));
        let slowest =
            plan.cells.iter().map(|cell| cell.region.re[0].hypot(0.5 * cell.region.im[0])).fold(unit, f64::min);
        for (done, &cell) in plan.cells.iter().enumerate() {
            self.problem.monitor.report("counting", done, plan.cells.len())?;
            self.cell(cell, slowest, asked, region.im[1])?;
        }
        if asked || (plan.cells.is_empty() && request.im.is_some()) {
            let reason = match self.problem.angle {
                Some(_) => "the turned poles lie above it at the pinned angle; leave the angle out",
                None => "the turned poles lie above it at every usable angle",
            };
            self.found.missed.extend(plan.out_of_reach.into_iter().map(|part| (part, reason.into())));
        }
        Ok(())
    }

    /// Searches one rectangle on turned orbits. If it is the solver's own choice, it is made shallower until that works.
    fn cell(&mut self, Cell { mut region, turn }: Cell, slowest: f64, asked: bool, top: f64) -> Result<()> {
        for tries_left in (0..if asked { 1 } else { 3 }).rev() {
            let failure = self.settle(|surveyor, level| surveyor.turned(region, turn, slowest, level))?;
            if failure.is_none() || tries_left == 0 {
                self.record(Region { im: [region.im[0], region.im[1].min(top)], ..region }, failure);
                break;
            }
            region.im[0] = (0.6 * region.im[0]).min(0.5 * (region.im[0] + region.im[1]));
        }
        Ok(())
    }

    fn record(&mut self, region: Region, failure: Option<String>) {
        match failure {
            None => self.found.searched.push(region),
            Some(reason) => self.found.missed.push((region, format!("the roots could not be counted: {reason}"))),
        }
    }

    /// Counts at ever higher resolution until every root counted is a mode. Returns why that never came about, if so.
    fn settle(&mut self, count: impl Fn(&mut Surveyor, usize) -> Result<Tally>) -> Result<Option<String>> {
        let mut failure = None;
        let levels = if self.problem.classical { 1 } else { LEVELS };
        let before = self.found.rejected.len();
        for level in 0..levels {
            let tally = count(&mut self.surveyor, level)?;
            failure = tally.doubt.clone();
            let on_a_line = tally.outside.iter().any(|root| root.track != Track::Plane);
            if failure.is_some() && level + 1 < levels && !on_a_line {
                continue;
            }
            let (mut these, mut rejected) = (Vec::<Polished>::new(), Vec::new());
            for candidate in &tally.inside {
                let mut verdict = match self.known(candidate).filter(|_| tally.inside.len() == 1) {
                    Some(root) => Ok(root.clone()),
                    None => self.polisher.polish(candidate)?,
                };
                if let Some(first) =
                    verdict.as_ref().ok().and_then(|root| these.iter().position(|known| known.same(root)))
                {
                    verdict = self.polisher.partner(&these[first], candidate)?;
                    if verdict.as_ref().is_ok_and(|root| these[first].same(root)) {
                        these[first].notes.push("a double root, or two roots closer than the error".into());
                        continue;
                    }
                }
                match verdict {
                    Ok(root) => these.push(root),
                    Err(reason) => {
                        if !self.problem.classical {
                            failure = Some(format!("one of them could not be verified, as {reason}"));
                        }
                        rejected.push((candidate.omega, reason));
                    }
                }
            }
            if !rejected.is_empty() {
                // These are the false roots of the last count over again.
                self.found.rejected.splice(before.., rejected);
            }
            let mut border_settled = on_a_line && failure == tally.doubt;
            for candidate in &tally.outside {
                if candidate.track == Track::Plane && self.known(candidate).is_some() {
                    continue;
                }
                let verdict = self.polisher.polish(candidate)?;
                border_settled &= verdict.is_ok();
                these.extend(verdict.ok());
            }
            these.into_iter().for_each(|root| self.keep(root));
            if failure.is_none() || border_settled {
                return Ok(None);
            }
        }
        Ok(failure)
    }

    /// The root that a neighbouring count has already found where `candidate` is.
    fn known(&self, candidate: &Candidate) -> Option<&Polished> {
        self.found.roots.iter().find(|root| (root.omega - candidate.omega).norm() < 2e-3 * candidate.omega.norm())
    }

    pub fn keep(&mut self, root: Polished) {
        if !self.found.roots.iter().any(|known| known.same(&root)) {
            self.found.roots.push(root);
        }
    }

    /// At l = 1, lists the translation root: at 0, or where a pinned cut puts it.
    pub fn translation(&mut self, request: &Request) -> Result<()> {
        let displaced = self.problem.harmonics.is_some();
        if self.problem.l != 1 || (!displaced && request.place(Complex64::ZERO, 0.0).is_none()) {
            return Ok(());
        }
        let unit = frequency_unit(self.problem.model.equilibrium());
        let setup = Setup::new(self.problem, 1e-5, 3e-3 * unit);
        let Sketch { poles, translation: Some(translation) } = &Sketch::new(self.problem, setup)? else {
            return Ok(());
        };
        let vector = translation.vector.clone();
        if !displaced {
            let errors = Errors::default();
            self.keep(Polished {
                omega: Complex64::ZERO,
                track: Track::Axis,
                errors,
                setup,
                vector,
                notes: Vec::new(),
            });
            return Ok(());
        }
        // Near 0 the eigenvalue is linear in ω², and its slope can be had on the imaginary axis.
        let mut square = Complex64::from(1e-4 * unit * unit);
        for _ in 0..3 {
            square = translation.defect / poles.project(&vector, Complex64::new(0.0, square.norm().sqrt())).slope;
        }
        let size = square.norm().sqrt();
        let gap = gaps(self.problem.model.equilibrium(), 1).into_iter().find(|gap| gap[0] == 0.0);
        let (omega, track) = match gap {
            _ if square.re < 0.0 => (Complex64::new(0.0, size), Track::Axis),
            Some(gap) => (size.min(0.9 * gap[1]).into(), Track::Gap(gap)),
            None => (Complex64::new(size, -0.1 * size), Track::Plane),
        };
        match self.locate(&Candidate { omega, track, vector: Some(vector) })? {
            Some((_, Some(root))) => self.keep(Polished { notes: vec![DISPLACED.into()], ..root }),
            _ => self.found.notes.push(format!(
                "the pinned cut displaces the translation root to about |ω| = {:.1e}, where it is out of reach",
                size * self.problem.model.units().frequency()
            )),
        }
        Ok(())
    }

    /// Follows `start` to a root on a coarse response, then polishes it. Also says whether it is the translation root,
    /// which is polished only where a pinned cut displaces it.
    pub fn locate(&mut self, start: &Candidate) -> Result<Option<(bool, Option<Polished>)>> {
        let coarse = Polisher { problem: &self.surveyor.problem, ..self.polisher };
        let Some(setup) = coarse.setup(start.omega, start.track, 1e-2) else { return Ok(None) };
        let sketch = Sketch::new(coarse.problem, setup)?;
        let Some(root) =
            solve(&sketch.poles, start.omega, start.track, start.vector.as_ref(), 1e-4 * start.omega.norm())
        else {
            return Ok(None);
        };
        let is_translation = sketch.translation.as_ref().is_some_and(|translation| {
            let rise = (root.omega * root.omega * root.projection.slope).norm();
            translation.overlap(&root.vector) > 0.8 && rise < 5.0 * translation.defect.norm()
        });
        if is_translation && self.problem.harmonics.is_none() {
            return Ok(Some((true, None)));
        }
        let candidate = match root.omega {
            omega if start.track == Track::Plane && omega.re.abs() < 1e-3 * omega.im => {
                Candidate { omega: Complex64::new(0.0, omega.im), track: Track::Axis, vector: None }
            }
            omega => Candidate {
                omega: Complex64::new(omega.re.abs(), omega.im),
                track: start.track,
                vector: Some(root.vector),
            },
        };
        let verdict = self.polisher.polish(&candidate)?;
        self.found.rejected.extend(verdict.as_ref().err().map(|reason| (candidate.omega, reason.clone())));
        Ok(Some((is_translation, verdict.ok())))
    }
}

/// The region, widened a little if it is only a line.
fn thick(Region { re, im }: Region) -> Region {
    let least = 1e-4 * re[1].hypot(im[0]);
    Region { re: [re[0], re[1].max(re[0] + least)], im: [im[0], im[1].max(im[0] + least)] }
}

impl Polished {
    /// Whether the two cannot be told apart.
    fn same(&self, other: &Self) -> bool {
        (self.omega - other.omega).norm()
            <= 2.0 * (self.errors.total() + other.errors.total()) + 1e-9 * self.omega.norm()
    }
}
