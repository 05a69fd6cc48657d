//! Chooses and builds responses, so that no search or study need know how M is continued.

use std::sync::Arc;

use num_complex::Complex64;

use super::coupled::{InHalo, Spheres};
use super::method::cells::Cells;
use super::method::{self, Method, Opened, Purpose};
use super::resolution::setup::{Cell, Deformation, Setup};
use super::resolution::tuning::{self, FIRST_TRY_SHARE, KEPT_SHARE, RESPONSE_SHARE, ROOT_SHARE, USUAL_SLOPE};
use super::sum::clusters::Tolerance;
use super::sum::dispersion::{Dispersion, Nested, Track};
use super::sum::poles::Poles;
use super::{Discretisation, Region};
use crate::policy::Focus;
use crate::reason::{Obstacle, Rejection, Source};
use crate::{Problem, Result};

/// A check's deformation must hold even if it is changed this many times as far.
const VARIATION_SAFETY: f64 = 3.0;
/// A setup that is over the budget from the start may still grow by this factor.
const OVERRUN: f64 = 1.1;
/// A root of a plain sum may move to this share of the least slope that such a sum is chosen for.
const PLAIN_SLACK: f64 = 0.4;
/// A root keeps its angle until it needs this much more, which is a good part of its margin.
const FOLLOWED_ANGLE: f64 = 0.075;
/// Ω2/Ω1 lies between ½ and 1, and the simplest fraction there is 2/3.
const FIRST_CROSSING: usize = 3;

/// The accuracy, the margin and the fewest harmonics beyond l of the response behind a known mode. A root is corrected
/// for the far tail afterwards, but what else is read from that response is not.
const KNOWN_ACCURACY: f64 = 1e-6;
const KNOWN_MARGIN: f64 = 0.2;
const KNOWN_HARMONICS: usize = 24;

/// How the orbits of a response are summed.
#[derive(Clone)]
pub(crate) enum Orbits {
    /// Real orbits in a plain sum, which holds where Im ω is at least `slope` times Re ω, and over and under the gaps.
    Plain { slope: f64 },
    /// Orbits that are turned or filtered, which hold above their poles.
    Continued(Arc<dyn Method>, Deformation),
}

impl Orbits {
    /// Whether their roots converge with the size of the basis.
    pub fn converges(&self) -> bool {
        !matches!(self, Self::Continued(method, _) if !method.converges())
    }
}

/// A problem and its way of continuing. Cloning is cheap. All is in the solver's units and has Re ω ≥ 0.
#[derive(Clone)]
pub(crate) struct Planner {
    pub problem: Problem,
    method: Opened,
    /// Serves the real axis and what is close to it, wherever `method` does not.
    filtered: Arc<dyn Method>,
}

impl Planner {
    pub fn new(problem: &Problem) -> Self {
        Self { problem: problem.clone(), method: method::open(problem), filtered: method::filtered(problem) }
    }

    /// This planner with the basis left to the solver. It reaches no further than this one.
    pub fn with_any_basis(&self) -> Self {
        Self { problem: self.problem.with_any_basis(), ..self.clone() }
    }

    /// A planner whose method converges, and with all that it would not share left to the solver.
    pub fn converging(&self) -> Self {
        Self::new(&Problem { classical: false, size: None, angle: None, ..self.problem.clone() })
    }

    /// The way of continuing, or why there is none.
    pub fn method(&self) -> std::result::Result<&(dyn Method + 'static), Obstacle> {
        self.method.as_deref().map_err(Obstacle::clone)
    }

    /// Whether the continued roots converge with the size of the basis.
    pub fn converges(&self) -> bool {
        self.method.as_ref().ok().is_none_or(|method| method.converges())
    }

    /// Whether the roots of `setup` converge with the size of the basis.
    pub fn converges_with(&self, setup: Setup) -> bool {
        setup.is_real() || self.converges()
    }

    pub fn caveat(&self) -> Option<&'static str> {
        self.method.as_ref().ok()?.caveat()
    }

    /// Why a frequency that no setup serves is out of reach.
    pub fn shortcoming(&self) -> Obstacle {
        self.method().map_or_else(|obstacle| obstacle, Method::shortcoming)
    }

    /// Why a root that no setup serves cannot be polished.
    pub fn beyond_reach(&self) -> Rejection {
        if self.deep_method().is_some() { Rejection::OtherSheet } else { Rejection::BeyondTheFilter }
    }

    /// The end of the first band of orbital frequencies, or the central frequency if that is lower.
    pub fn first_branch_point(&self) -> f64 {
        let central = self.problem.model.system().central_frequency();
        self.method
            .iter()
            .filter(|method| !method.is_shallow())
            .flat_map(|method| method.branch_points(central))
            .next()
            .unwrap_or(central)
    }

    /// Whether a pinned size and cut are at least those of the coarsest response that a count would choose itself.
    pub fn holds_the_model(&self) -> bool {
        let free = Self { problem: Problem { size: None, harmonics: None, ..self.problem.clone() }, ..self.clone() };
        let least = free.reduced(free.for_line(0, 1.0));
        self.problem.size.is_none_or(|size| size >= least.size)
            && self.problem.harmonics.is_none_or(|cut| cut >= least.harmonics)
    }

    /// See [`Cells::new`].
    pub fn cells(&self, region: Region, asked: bool, narrowest: f64) -> std::result::Result<Cells, Obstacle> {
        Ok(Cells::new(self.method()?, region, asked, narrowest))
    }

    /// The method that reaches far under the axis, if the problem has one.
    pub fn deep_method(&self) -> Option<&Arc<dyn Method>> {
        self.method.as_ref().ok().filter(|method| !method.is_shallow())
    }

    /// The cheapest orbits that serve all of `region`, if any do. Every choice between plain, turned and filtered orbits
    /// is made here.
    pub fn orbits(&self, region: Region, purpose: Purpose) -> Option<Orbits> {
        // A root is the same at every angle, and so keeps to a pinned one only where it must be turned anyway.
        let must_turn = purpose != Purpose::Root && self.problem.angle.is_some_and(|angle| angle > 0.0);
        let is_in_a_gap = || self.problem.gaps().iter().any(|gap| gap[0] <= region.re[0] && region.re[1] < gap[1]);
        let slope = match purpose {
            Purpose::Root if self.deep_method().is_some() => region.slope(),
            Purpose::Root => {
                let crossing =
                    self.problem.rules().crossing_frequency * self.problem.model.system().central_frequency();
                Region { re: region.re.map(|re| re.max(crossing)), ..region }.slope()
            }
            _ if is_in_a_gap() => USUAL_SLOPE,
            _ => region.slope().min(USUAL_SLOPE),
        };
        if slope >= USUAL_SLOPE && !must_turn {
            return Some(Orbits::Plain { slope });
        }
        let continued =
            |method: &Arc<dyn Method>| Some(Orbits::Continued(method.clone(), method.choose(purpose, region)?));
        let may_stay_real = purpose == Purpose::Root && slope > 0.0 && !self.problem.pins_turning();
        let least_angle = if may_stay_real { self.problem.rules().least_root_angle } else { 0.0 };
        let is_slight = |orbits: &Orbits| matches!(orbits, Orbits::Continued(_, turn) if turn.amount < least_angle);
        let turned = self.deep_method().and_then(continued).filter(|orbits| !is_slight(orbits));
        if turned.is_some() || must_turn || (self.problem.pins_turning() && slope <= 0.0) {
            return turned;
        }
        // A growing root on the imaginary axis may come out just to its left, where the filter holds as well.
        let is_growing_root = purpose == Purpose::Root && region.im[0] > 0.0;
        let region = if is_growing_root { Region { re: region.re.map(|re| re.max(0.0)), ..region } } else { region };
        self.plain(slope)
            .or_else(|| Some(Orbits::Continued(self.filtered.clone(), self.filtered.choose(purpose, region)?)))
    }

    /// Real orbits for those of `omegas` that turned ones have left. Any under the axis are filtered down to `depth`.
    pub fn real_orbits(&self, omegas: &[Complex64], depth: f64) -> Orbits {
        let gaps = self.problem.gaps();
        let resonant = omegas.iter().filter(|omega| omega.re > 0.0 && !is_in_a_gap(&gaps, **omega));
        let slope = resonant.map(|omega| omega.im / omega.re).fold(USUAL_SLOPE, f64::min);
        let depth = Deformation { amount: if slope < 0.0 { depth } else { 0.0 }, margin: 0.0 };
        self.plain(slope).unwrap_or_else(|| Orbits::Continued(self.filtered.clone(), depth))
    }

    /// Well above the axis a plain sum costs less than a filtered one.
    fn plain(&self, slope: f64) -> Option<Orbits> {
        (slope >= self.problem.rules().least_plain_slope).then_some(Orbits::Plain { slope })
    }

    /// A `setup` on real orbits, with the deformation and the grid that these `orbits` need.
    pub fn fitted(&self, setup: Setup, orbits: &Orbits, purpose: Purpose) -> Setup {
        match orbits {
            Orbits::Plain { slope } => setup.near_real_axis(&self.problem, *slope),
            Orbits::Continued(method, deformation) => method.fitted(&self.problem, setup, *deformation, purpose),
        }
    }

    /// The first setup to try for a relative `accuracy` near `omega`, or `None` if that is out of reach.
    pub fn for_root(&self, omega: Complex64, track: Track, accuracy: f64) -> Option<Setup> {
        let problem = &self.problem;
        let setup = match track {
            Track::Axis => Setup::for_roots(problem, tuning::AXIS_EASE * accuracy, omega.norm())
                .focused(problem, Focus::Growth(omega.im)),
            Track::Gap([low, high]) => {
                let nearest_end = (high - omega.re).min(if low > 0.0 { omega.re - low } else { high });
                Setup::for_roots(problem, accuracy, nearest_end).focused(problem, Focus::Gap)
            }
            Track::Plane => {
                let setup = Setup::for_roots(problem, accuracy, omega.norm());
                // A stiffened basis converges slowly in a cusp, and a rotating sphere cannot afford a large one.
                let is_missed = problem.rotates() && problem.model.system().centre().power() > tuning::MISSED_CUSP;
                let setup = Setup { stiffened: setup.stiffened && !is_missed, ..setup };
                let orbits = self.orbits(Region::point(omega), Purpose::Root)?;
                self.fitted(setup.focused(problem, Focus::Frequency(omega.norm())), &orbits, Purpose::Root)
            }
        };
        Some(setup.within(problem, problem.memory().share(FIRST_TRY_SHARE)))
    }

    /// A first `setup` for a root, with no fewer functions and harmonics than its neighbour has `needed`.
    pub fn after(&self, mut setup: Setup, needed: Setup) -> Setup {
        let problem = &self.problem;
        if needed.size > setup.size {
            setup = setup.refined(problem, &[Source::Basis], (needed.size as f64 + 0.5) / setup.size as f64);
        }
        if needed.cut() > setup.cut() {
            (setup.harmonics, setup.reach) = (needed.harmonics, needed.reach);
        }
        setup.within(problem, problem.memory().share(ROOT_SHARE))
    }

    /// A turned `setup` at the angle that suits `omega`, if its root has moved there and needs a clearly larger one.
    pub fn following(&self, setup: Setup, omega: Complex64) -> Setup {
        let method = self.deep_method().filter(|_| !setup.is_real());
        let suited = method.and_then(|method| method.choose(Purpose::Root, Region::point(omega)));
        let larger = suited.filter(|suited| suited.amount > setup.deformation.amount + FOLLOWED_ANGLE);
        larger.map_or(setup, |deformation| Setup { deformation, ..setup })
    }

    /// A setup in the basis that a known mode at `omega` has `used`, on a grid of at least as many orbits.
    pub fn for_known_mode(&self, used: &Discretisation, omega: Complex64) -> Result<Setup> {
        let problem = &self.problem;
        let nearest_end = problem.gaps().concat().iter().map(|end| (omega - end).norm()).fold(omega.norm(), f64::min);
        let mut setup = Setup {
            kind: used.basis,
            size: used.size,
            scale: used.scale / problem.model.units().length,
            tail: used.tail,
            degrees: problem.first_degree().zip(used.max_l).map_or(0, |(first, last)| (last - first) / 2 + 1),
            // The coefficients of a mode take in its displacement.
            has_displacement_row: false,
            ..Setup::new(problem, KNOWN_ACCURACY, nearest_end).confined(problem)
        }
        .cut_at(if used.tail { used.harmonics.max(KNOWN_HARMONICS + problem.l) } else { used.harmonics });
        setup.mesh.middle = setup.scale;
        let orbits = if used.angle > 0.0 {
            Orbits::Continued(self.method.clone()?, Deformation { amount: used.angle, margin: KNOWN_MARGIN })
        } else if used.filtered {
            let depth = self.filtered.choose(Purpose::Root, Region::point(omega)).ok_or(Obstacle::BeyondTheFilter)?;
            Orbits::Continued(self.filtered.clone(), depth)
        } else {
            Orbits::Plain {
                slope: if omega.im > 0.0 { (omega.im / omega.re).max(tuning::ROUGH_SLOPE) } else { f64::MAX },
            }
        };
        let setup = self.fitted(setup, &orbits, Purpose::Region);
        Ok(setup.finer((used.orbits as f64 / setup.orbits(problem) as f64).sqrt().max(1.0)))
    }

    /// The setup of a count at one `level` of resolution, on a line, for frequencies down to the size `frequency`.
    pub fn for_line(&self, level: usize, frequency: f64) -> Setup {
        let (problem, step) = (&self.problem, &self.problem.rules().count_step);
        let accuracy = tuning::COUNT_ACCURACY * step.accuracy.powi(level as i32);
        let setup = Setup::for_roots(problem, accuracy, frequency).focused(problem, Focus::Count(level));
        setup.resized(problem, (step.size.powi(level as i32) * setup.size as f64) as usize)
    }

    /// The setup of a count on the imaginary axis, down to the rate `growth`, where the response is not definite.
    ///
    /// From l = 3 on, some n·Ω pass through 0 inside phase space. ∂F/∂L drives them there, so they need the filter.
    pub fn for_growth(&self, level: usize, growth: f64) -> Setup {
        let crossing = self.problem.geometry().order() >= FIRST_CROSSING;
        let setup = if crossing { self.for_axis(level, growth) } else { self.for_line(level, growth) };
        setup.focused(&self.problem, Focus::Growth(growth))
    }

    /// The setup of a count along the real axis, or round a rectangle above it.
    pub fn for_axis(&self, level: usize, frequency: f64) -> Setup {
        let (problem, mut setup) = (&self.problem, self.for_line(level, frequency));
        if problem.rules().reflects_waves && problem.size.is_none() {
            // The functions that the window adds are faint, and only the rows need follow them.
            let wider = setup.resized(problem, (tuning::WINDOW_SIZE * setup.size as f64) as usize);
            (setup.size, setup.mesh.rows) = (wider.size, wider.mesh.rows);
            // A window would undo the cancellations by which gravity is confined.
            (setup.windowed, setup.edge) = (true, None);
        }
        let mesh = tuning::AXIS_MESH * problem.rules().count_step.mesh.powi(level as i32);
        Setup { terms: tuning::AXIS_TERMS, ..setup.filtered(problem, 0.0).finer(mesh) }
    }

    /// The highest Re ω at which the filter reaches under the axis.
    pub fn highest(&self) -> f64 {
        self.filtered.highest()
    }

    /// Whether damped roots are in reach only close under the axis.
    pub fn is_shallow(&self) -> bool {
        self.method().is_ok_and(Method::is_shallow)
    }

    /// The setup of a count round a cell. `slowest` is the least |ω| that any cell of the search will meet.
    pub fn for_cell(&self, level: usize, cell: Cell, slowest: f64) -> Result<Setup> {
        let (problem, purpose) = (&self.problem, Purpose::Count { asked: true });
        let mut setup = self.method()?.fitted(problem, self.for_line(level, slowest), cell.deformation, purpose);
        if problem.harmonics.is_none() {
            // A cell that ends on a branch point has no more bands under it than one that ends just short of it.
            let bands = (0.999 * cell.region.re[1] / problem.model.system().central_frequency()) as usize;
            setup.harmonics += tuning::HARMONICS_PER_BAND * bands;
        }
        Ok(setup)
    }

    /// See [`Setup::reduced`].
    pub fn reduced(&self, setup: Setup) -> Setup {
        match &self.method {
            Ok(method) if !setup.is_real() => method.reduced(&self.problem, setup),
            _ => setup.reduced(&self.problem),
        }
    }

    /// The two setups of a count: `setup` within the memory of a first try, and a second opinion.
    pub fn pair(&self, setup: Setup) -> [Setup; 2] {
        // A count under a window has many functions, which a thinned grid would turn into noise.
        let share = if setup.windowed { RESPONSE_SHARE } else { FIRST_TRY_SHARE };
        let setup = setup.within(&self.problem, self.problem.memory().share(share));
        [setup, self.reduced(setup)]
    }

    /// The setup that shows the error of the grid at a root `omega` of `setup`: coarser, and deformed by another amount.
    pub fn for_check(&self, setup: Setup, omega: Complex64) -> Setup {
        let method = self.method().ok().filter(|_| !setup.is_real());
        let variation = method.map_or(0.0, |method| method.variation(&self.problem, setup));
        let changed = |by: f64| Deformation { amount: setup.deformation.amount + by, ..setup.deformation };
        let safe = |&by: &f64| self.holds(Setup { deformation: changed(VARIATION_SAFETY * by), ..setup }, omega);
        let mut coarser = setup.finer(tuning::CHECK_MESH);
        coarser.mesh.columns *= if setup.filtering.is_some() { tuning::CHECK_COLUMNS } else { 1.0 };
        coarser.mesh.rows *= if setup.is_continued() { self.problem.rules().check_rows } else { 1.0 };
        coarser.mesh.checks = Some(tuning::CHECK_MESH.recip());
        Setup {
            deformation: changed([-variation, variation].into_iter().find(safe).unwrap_or(0.0)),
            terms: setup.terms.max(tuning::TERMS) - 1,
            ..coarser
        }
    }

    /// Whether a root of `setup` at `omega` lies on the sheet that is reached straight down from above.
    pub fn holds(&self, setup: Setup, omega: Complex64) -> bool {
        if let Some(filtering) = setup.filtering {
            return omega.im > 0.0 || self.filtered.holds(Deformation { amount: filtering.depth, margin: 0.0 }, omega);
        }
        let exactly = Deformation { margin: 0.0, ..setup.deformation };
        setup.is_real() || self.method().is_ok_and(|method| method.holds(exactly, omega))
    }

    /// Whether `setup` is a plain sum, and `omega` far closer to its poles than a plain sum is ever chosen for.
    ///
    /// There the sum has a false root by each pole, and a coarser sum has such roots too.
    pub fn is_among_the_poles(&self, setup: Setup, omega: Complex64) -> bool {
        let least = PLAIN_SLACK * self.problem.rules().least_plain_slope;
        !setup.is_continued() && omega.im < least * omega.re.abs() && !is_in_a_gap(&self.problem.gaps(), omega)
    }

    /// Whether the memory allows a step from `setup` to `next`, and the search would have as much work left after it.
    pub fn affords(&self, setup: Setup, next: Setup) -> bool {
        let problem = &self.problem;
        let is_slight = next.bytes(problem) <= OVERRUN * setup.bytes(problem);
        problem.monitor.affords(2.0 * next.work(problem))
            && next.halo_bytes(problem) <= problem.memory().share(ROOT_SHARE).max(setup.halo_bytes(problem))
            && (is_slight || next.fits(problem, problem.memory().share(ROOT_SHARE)))
    }

    /// The memory for responses that are kept for later.
    pub fn room_to_keep(&self) -> f64 {
        self.problem.memory().share(KEPT_SHARE)
    }
}

/// Whether `omega` lies in, over or under one of the `gaps`.
pub(crate) fn is_in_a_gap(gaps: &[[f64; 2]], omega: Complex64) -> bool {
    gaps.iter().any(|gap| (gap[0]..gap[1]).contains(&omega.re))
}

/// Does the orbit work of one response.
pub(crate) fn build(problem: &Problem, setup: Setup) -> Result<Box<dyn Dispersion>> {
    build_round(problem, setup, &[])
}

/// Does the orbit work of a response of one harmonic, whose basis can be made smaller afterwards.
pub(crate) fn build_nested(problem: &Problem, setup: Setup) -> Result<Box<dyn Nested>> {
    Ok(Box::new(Poles::build(problem, setup)?))
}

/// Does the orbit work of one response, and merges its poles for many evaluations on and within the borders of any `regions`.
pub(super) fn build_round(problem: &Problem, setup: Setup, regions: &[Region]) -> Result<Box<dyn Dispersion>> {
    let border: Vec<Complex64> = regions.iter().flat_map(|region| region.border(tuning::BORDER_STEP)).collect();
    let system = problem.model.system();
    let onset = problem.has_translation().then(|| system.circular_frequency(system.half_mass_radius()));
    let onset = onset.map_or(0.0, |frequency| frequency.powi(2));
    build_for(problem, setup, &border, Tolerance { size: tuning::MERGING * setup.negligible, onset })
}

/// Does the orbit work of one response, and merges its poles to a `tolerance` round any `omegas`.
pub(crate) fn build_for(
    problem: &Problem,
    setup: Setup,
    omegas: &[Complex64],
    tolerance: Tolerance,
) -> Result<Box<dyn Dispersion>> {
    Ok(match problem.first_degree() {
        None => Box::new(Poles::merged(problem, setup, omegas, tolerance)?),
        Some(_) if problem.has_halo() => Box::new(InHalo::new(problem, setup, omegas, tolerance)?),
        Some(_) => Box::new(Spheres::new(problem, setup, omegas, tolerance)?),
    })
}
