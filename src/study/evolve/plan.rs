//! The resolution of one run: a first choice for a span of time, what it costs, and how it is varied.

use super::options::Task;
use super::pilot::Pilot;
use super::proxies::{NODES, Panels};
use super::signal::STENCIL;
use crate::basis::{Basis, BasisKind};
use crate::response::setup::{MOST_HARMONICS, Setup, frequency_unit};
use crate::{Error, Problem, Result};

/// The arithmetic at which refinement stops, in operations for one run.
const MOST_WORK: f64 = 6e11;
/// The memory at which it stops.
const MOST_BYTES: f64 = 1e9;
/// The time steps of a first try may take this share of the limits, so that there is room to refine it.
const FIRST_SHARE: f64 = 0.04;

/// One thing that can be resolved better or worse.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Knob {
    Basis,
    Step,
    Harmonics,
    Memory,
    Rows,
    Columns,
}

/// Everything that defines one run, in the solver's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Plan {
    pub setup: Setup,
    /// The last time that is wanted.
    pub span: f64,
    /// The internal time step.
    pub step: f64,
    /// Poles above this frequency follow the potential without delay. It is at most 2 / `step`.
    pub cut: f64,
    /// The phase νt by which every wave has faded.
    pub memory: f64,
    /// The error allowed in moving a pole to the proxy frequencies.
    pub accuracy: f64,
}

impl Plan {
    /// The first try. A span beyond the limits is refused.
    pub fn first(task: &Task) -> Result<Self> {
        let pilot = Pilot::new(task)?;
        let fitting = |span: f64, tolerance: f64| {
            Some(Self::new(task, &pilot, span, tolerance)).filter(|plan| plan.fits(&task.problem, FIRST_SHARE))
        };
        // If not even a short span can start at the tolerance, start coarser and let the result say how far it got.
        let fastest = frequency_unit(task.problem.model.equilibrium()).max(task.driving().unwrap_or(0.0));
        let short = task.span().min(20.0 / fastest.max(pilot.frequency(0.1, 1.0 / fastest)));
        let mut tolerances = (0..12).map(|k| task.options.tolerance * 4f64.powi(k));
        let Some(tolerance) = tolerances.find(|&tolerance| fitting(short, tolerance).is_some()) else {
            let key = if task.problem.size.is_some() { "basis.size" } else { "numerics.harmonics" };
            return Err(Error::input(key, "this is too much work for an evolution; pin fewer functions or harmonics"));
        };
        let plan = |span: f64| fitting(span, tolerance);
        if let Some(plan) = plan(task.span()) {
            return Ok(plan);
        }
        let (mut low, mut high) = (short, task.span().min(1e6 * short));
        for _ in 0..12 {
            let middle = (low * high).sqrt();
            *(if plan(middle).is_some() { &mut low } else { &mut high }) = middle;
        }
        let longest = 0.99 * low / task.unit;
        let place = 10f64.powi(longest.log10().floor() as i32 - 1);
        let longest: f64 = format!("{:.1e}", (longest / place).floor() * place).parse().unwrap_or(longest);
        let cause = format!("{:?} is too long to resolve without false echoes", task.options.time);
        let remedy = "give at most that, or loosen the tolerance";
        Err(Error::input("evolve.time", format!("{cause}; the longest span that can be is {longest:?}; {remedy}")))
    }

    fn new(task: &Task, pilot: &Pilot, span: f64, tolerance: f64) -> Self {
        let (problem, l) = (&task.problem, task.problem.l);
        let shape = problem.model.equilibrium().structure();
        // The harmonics, the functions for each unit of density in angular momentum, the memory, and the phase at which a
        // grid of unit density echoes. The ends of the bands ring longest in a finite model.
        let (harmonics, functions, memory, echo) = match shape.radius {
            Some(_) => (16.0, 20.0, 300.0, 40.0),
            None if shape.anisotropy_radius.is_some() || shape.kink.is_some() => (48.0, 11.0, 150.0, 16.0),
            None => (36.0, 11.0, 150.0, 34.0),
        };
        // Those suit a tolerance of 1e-3. A response that is not smooth at late times converges only as a power.
        let demand = 1e-3 / tolerance.min(1e-2);
        let count = |usual: f64| (usual * demand.powf(0.18)) as usize + l;
        let central = frequency_unit(problem.model.equilibrium());
        let nearest = if shape.radius.is_some() { 0.3 } else { 0.1 } * central;
        let mut setup = Setup::new(problem, 1e-2 * tolerance, (3.0 / span).min(nearest)).thorough();
        setup.size =
            problem.size.unwrap_or(count(if setup.kind == BasisKind::HernquistOstriker { 40.0 } else { 28.0 }));
        setup.harmonics = problem.harmonics.unwrap_or(count(harmonics));
        // More terms of the tail hold only at frequencies far below those of the first swing.
        setup.terms = 3;
        let memory = memory * demand.cbrt().max(0.7);
        let phase = memory.min(pilot.frequency(tolerance, span) * span);
        setup.mesh.rows = (setup.size as f64 / functions).hypot(phase / echo);
        setup.mesh.columns = (setup.size as f64 / functions).max(1.2);
        // The error of the time step is of the fourth order at the frequencies that carry most of the response.
        let bulk = 0.7 * pilot.frequency(0.3, span) * tolerance.powf(-0.25);
        let cut = (1.3 * pilot.frequency(0.1 * tolerance, span)).max(bulk).max(3.0 * task.driving().unwrap_or(0.0));
        Self { setup, span, step: (2.0 / cut).min(span / 16.0), cut, memory, accuracy: 0.01 * tolerance }
    }

    /// The internal steps, with those beyond the span that interpolation needs.
    pub fn steps(&self) -> usize {
        (self.span / self.step) as usize + STENCIL + 2
    }

    /// Whether the run is within the limits on work and memory, and its time steps within this `share` of them.
    pub fn fits(&self, problem: &Problem, share: f64) -> bool {
        // Beyond these, even counting would take long.
        if self.span / self.step > 1e6 || self.setup.mesh.rows.max(self.setup.mesh.columns) > 1e4 || self.memory > 1e5 {
            return false;
        }
        let (steps, size) = (self.steps() as f64, self.setup.size as f64);
        let proxies = (Panels::new(self).count() * NODES) as f64;
        let poles = self.setup.bytes(problem) / (8.0 * (size + 3.0));
        let merging = poles * size * (size * (NODES + 1) as f64 + 400.0 + 8.0 * self.setup.harmonics as f64);
        let stepping = steps * (proxies + steps) * (size * size + 100.0);
        let bytes = (4.0 * proxies + 12.0 * steps) * size * size;
        merging + stepping <= MOST_WORK && stepping <= share * MOST_WORK && bytes <= share.sqrt() * MOST_BYTES
    }

    /// The same with `factor` times the resolution in one respect. What the problem pins stays as it is.
    pub fn scaled(mut self, problem: &Problem, knob: Knob, factor: f64) -> Self {
        let count = |count: usize, most: usize| ((count as f64 * factor).round() as usize).min(most);
        let setup = &mut self.setup;
        match knob {
            Knob::Basis => setup.size = problem.size.unwrap_or(count(setup.size, Basis::MAX_SIZE / 2)),
            Knob::Harmonics => setup.harmonics = problem.harmonics.unwrap_or(count(setup.harmonics, MOST_HARMONICS)),
            Knob::Memory => self.memory *= factor,
            Knob::Rows => setup.mesh.rows *= factor,
            Knob::Columns => {
                setup.mesh.columns *= factor;
                setup.anomalies *= factor.sqrt();
                setup.negligible /= factor.powi(4);
            }
            Knob::Step => (self.step, self.cut) = (self.step / factor, self.cut * factor),
        }
        self
    }
}
