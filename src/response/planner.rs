//! Chooses and builds the responses of a mode search, so that the search need not know how M is continued.

use std::sync::Arc;

use num_complex::Complex64;

use super::Region;
use super::cells::{Cell, Cells};
use super::clusters::Tolerance;
use super::dispersion::{Dispersion, Track};
use super::method::{self, Method, Opened, Purpose};
use super::poles::Poles;
use super::setup::{Deformation, Setup};
use super::tuning::{self, FIRST_TRY_SHARE, KEPT_SHARE, ROOT_SHARE, USUAL_SLOPE};
use crate::geometry::Symmetry;
use crate::reason::Obstacle;
use crate::{Problem, Result};

/// A check's deformation must hold even if it is changed this many times as far.
const VARIATION_SAFETY: f64 = 3.0;
/// A setup that is over the budget from the start may still grow by this factor.
const OVERRUN: f64 = 1.1;
/// Ω2/Ω1 lies between ½ and 1, and the simplest fraction there is 2/3.
const FIRST_CROSSING: usize = 3;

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

    /// The same with the basis left to the solver. It reaches no further than this one.
    pub fn with_any_basis(&self) -> Self {
        Self { problem: self.problem.with_any_basis(), ..self.clone() }
    }

    /// The same by a method that converges, and with all that it would not share left to the solver.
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

    /// The same for the roots of `setup`.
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

    /// The first setup to try for a relative `accuracy` near `omega`, or `None` if that is out of reach.
    pub fn for_root(&self, omega: Complex64, track: Track, accuracy: f64) -> Option<Setup> {
        let problem = &self.problem;
        let setup = match track {
            Track::Axis => {
                Setup::for_roots(problem, tuning::AXIS_EASE * accuracy, omega.norm()).spread(problem, omega.im)
            }
            Track::Gap([low, high]) => Setup::for_roots(
                problem,
                accuracy,
                (high - omega.re).min(if low > 0.0 { omega.re - low } else { high }),
            ),
            Track::Plane => {
                let setup =
                    Setup::for_roots(problem, accuracy, omega.norm()).spanning(problem, omega.norm(), f64::INFINITY);
                // The frequencies of a cool disc vary along its rows alone, so a plain sum reaches close to the axis.
                let turns = || {
                    self.method().is_ok_and(|method| {
                        !method.is_shallow() && method.choose(Purpose::Root, Region::point(omega)).is_some()
                    })
                };
                let plain = if problem.model.is_disc() && !turns() { tuning::DISC_SLOPE } else { USUAL_SLOPE };
                if omega.im >= plain * omega.re.abs() {
                    setup.crowded(problem, omega.im / omega.re.abs())
                } else {
                    let pinned = problem.pins_turning();
                    let deep = self.method.iter().filter(|method| !method.is_shallow());
                    let mut methods = deep.chain([&self.filtered].into_iter().filter(|_| !pinned || omega.im > 0.0));
                    methods.find_map(|method| {
                        let deformation = method.choose(Purpose::Root, Region::point(omega))?;
                        Some(method.fitted(problem, setup, deformation, Purpose::Root))
                    })?
                }
            }
        };
        Some(setup.within(problem, problem.memory().share(FIRST_TRY_SHARE)))
    }

    /// The setup of a count at one `level` of resolution, on a line, for frequencies down to the size `frequency`.
    pub fn for_line(&self, level: usize, frequency: f64) -> Setup {
        let [first, factor] = tuning::COUNT_ACCURACY;
        if !self.problem.model.is_disc() {
            return Setup::for_roots(&self.problem, first * factor.powi(level as i32), frequency);
        }
        let [factor, wider, further] = tuning::DISC_COUNT.map(|factor| factor.powi(level as i32));
        let setup = Setup::for_roots(&self.problem, first * factor, frequency).spanning(&self.problem, 0.0, further);
        setup.resized(&self.problem, (wider * setup.size as f64) as usize)
    }

    /// The same round a `region` of the upper half-plane.
    ///
    /// In a disc the end of a basis reflects waves, which swing amplification turns into false roots. Turned orbits absorb
    /// them. But in a disc with a core they would bring the poles of slow precession up to the imaginary axis.
    pub fn for_upper(&self, level: usize, region: Region) -> Setup {
        let (problem, slowest) = (&self.problem, region.im[0].max(region.re[0]));
        let turns = |method: &&(dyn Method + 'static)| {
            problem.disc().is_some_and(|disc| disc.core.is_none())
                && problem.symmetry() != Symmetry::Mirror
                && method.converges()
                && !method.is_shallow()
        };
        let turned = self.method().ok().filter(turns).and_then(|method| {
            let (purpose, re) = (Purpose::Count { asked: false }, region.re.map(|re| re.min(method.highest())));
            let choices = method.choices(Purpose::Upper, None);
            let deformation = choices.into_iter().find(|&own| method.covers(own, Region { re, ..region }))?;
            Some(method.fitted(problem, self.for_line(level, slowest), deformation, purpose))
        });
        turned.unwrap_or_else(|| self.for_axis(level, slowest))
    }

    /// The same on the imaginary axis, down to the rate `growth`, where the response is not definite.
    ///
    /// From l = 3 on, some n·Ω pass through 0 inside phase space. ∂F/∂L drives them there, so they need the filter.
    pub fn for_growth(&self, level: usize, growth: f64) -> Setup {
        let crossing = self.problem.geometry().order() >= FIRST_CROSSING;
        let setup = if crossing { self.for_axis(level, growth) } else { self.for_line(level, growth) };
        setup.spread(&self.problem, growth)
    }

    /// The same along the real axis.
    pub fn for_axis(&self, level: usize, frequency: f64) -> Setup {
        Setup {
            terms: tuning::AXIS_TERMS,
            ..self.for_line(level, frequency).filtered(&self.problem, 0.0).finer(tuning::AXIS_MESH)
        }
    }

    /// The highest Re ω at which the filter reaches under the axis.
    pub fn highest(&self) -> f64 {
        self.filtered.highest()
    }

    /// Whether damped roots are in reach only close under the axis.
    pub fn is_shallow(&self) -> bool {
        self.method().is_ok_and(Method::is_shallow)
    }

    /// The same round a cell. `slowest` is the least |ω| that any cell of the search will meet.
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
        let setup = setup.within(&self.problem, self.problem.memory().share(FIRST_TRY_SHARE));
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

    /// Whether the memory allows a step from `setup` to `next`.
    pub fn affords(&self, setup: Setup, next: Setup) -> bool {
        next.bytes(&self.problem) <= self.problem.memory().share(ROOT_SHARE).max(OVERRUN * setup.bytes(&self.problem))
    }

    /// The memory for responses that are kept for later.
    pub fn room_to_keep(&self) -> f64 {
        self.problem.memory().share(KEPT_SHARE)
    }
}

/// Does the orbit work of one response.
pub(crate) fn build(problem: &Problem, setup: Setup) -> Result<Box<dyn Dispersion>> {
    build_round(problem, setup, &[])
}

/// The same, and merges its poles for many evaluations on and within the borders of any `regions`.
pub(super) fn build_round(problem: &Problem, setup: Setup, regions: &[Region]) -> Result<Box<dyn Dispersion>> {
    let mut poles = Poles::build(problem, setup)?;
    if !regions.is_empty() {
        let border: Vec<Complex64> = regions.iter().flat_map(|region| region.border(tuning::BORDER_STEP)).collect();
        let system = problem.model.system();
        let onset = problem.has_translation().then(|| system.circular_frequency(system.half_mass_radius()));
        let onset = onset.map_or(0.0, |frequency| frequency.powi(2));
        poles.merge(&border, Tolerance { size: tuning::MERGING * setup.negligible, onset }, &problem.monitor)?;
    }
    Ok(Box::new(poles))
}
