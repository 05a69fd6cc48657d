//! The resolution of a wake, from the orbit of the satellite and the places that are asked about.
//!
//! The numbers here were set by trial on fly-bys and circular orbits in the spheres of Plummer, Hernquist and King. They
//! decide the cost. The error is measured between two levels, and rests on none of them.

use std::sync::Arc;

use nalgebra::{Matrix3, Vector3};

use super::options::Task;
use super::path::Mover;
use crate::basis::{Basis, BasisKind, Shells};
use crate::model::System;
use crate::response::kernel::{Plan, triangle};
use crate::response::resolution::setup::Setup;
use crate::study::perturber::centre::Centre;
use crate::{Error, Problem, Result};

/// The factor on every resolution from one level to the next.
pub(super) const FINER: f64 = 1.3;
/// The least and the greatest last l of the first level, which leaves room for two more.
const FIRST_L: [usize; 2] = [5, 12];
/// A satellite that stays outside this share of the mass raises a tide, which has few l.
const OUTSIDE: f64 = 0.97;
/// Chandrasekhar's formula stands in for the higher l, so this many times the tolerance may be left to it.
const LEFT_OVER: f64 = 5.0;
/// The spacing of the shells in ln r: where the satellite goes or a point lies, and elsewhere. It grows from the one to the
/// other, and on beyond the stars, by this for each e-fold.
const SPACING: [f64; 2] = [0.36, 0.75];
const WIDENING: f64 = 0.25;
/// The shells reach this many times as far as anything of interest. Within this share of the least such radius they are even in r.
const REACH: f64 = 30.0;
const CORE: f64 = 0.6;
/// The harmonics that are all computed: always, and for each unit of n2. Some more are sampled, out to this many times as far.
const HARMONICS: [f64; 2] = [16.0, 1.0];
const HARMONIC_REACH: f64 = 2.5;
/// The terms of their tail. Large weights would amplify the errors of the outer shells.
const TERMS: usize = 2;
/// The phase νt by which every wave has faded: in an infinite model, and in a finite one, whose bands ring longest.
const MEMORY: [f64; 2] = [70.0, 120.0];
/// The phase at which a mesh of unit density echoes, and the least density of its rows and its columns.
const ECHO: f64 = 34.0;
const DENSITY: [f64; 2] = [1.3, 1.1];
/// The accuracy that the orbits and the proxy frequencies are sized for.
const ACCURACY: f64 = 1e-4;
/// In one step the satellite moves by this share of the least length that is resolved, the stars near it turn by this
/// angle, and the centre swings by this angle. The last keeps the frame stable.
const STEP: [f64; 3] = [0.45, 0.2, 0.35];
const FEWEST_STEPS: f64 = 24.0;
/// The frequency above which stars follow without delay, times the step.
const CUT: f64 = 1.6;
/// The points at which an orbit is looked at beforehand.
const SURVEYED: usize = 2000;
/// The nominal seconds for each resonance of each orbit and each entry of the kernel, and for each product of a time step.
const WORK: [f64; 2] = [6e-10, 4e-10];

/// Where the satellite goes.
pub(super) struct Survey {
    /// Its position and its velocity at equal steps.
    pub states: Vec<[Vector3<f64>; 2]>,
    /// The rows are two axes in the plane of the orbit, and its normal.
    pub axes: Matrix3<f64>,
    pub is_planar: bool,
}

impl Survey {
    /// The orbit without friction.
    pub fn of(task: &Task) -> Self {
        let mut mover =
            Mover::new(&task.path, task.problem.model.system(), [task.start, task.span / SURVEYED as f64], 4);
        let mut states = vec![mover.state()];
        for _ in 0..SURVEYED {
            mover.advance(None);
            states.push(mover.state());
        }
        let spin: Vector3<f64> = states.iter().map(|[x, v]| x.cross(v)).sum();
        let size: f64 = states.iter().map(|[x, v]| x.norm() * v.norm()).sum();
        let farthest = states.iter().map(|own| own[0]).max_by(|a, b| a.norm().total_cmp(&b.norm())).unwrap_or_default();
        // A radial orbit lies in many planes, and takes the one nearest to z = 0.
        let line = farthest.try_normalize(0.0).unwrap_or(Vector3::x());
        let upright = (Vector3::z() - line * line.z).try_normalize(1e-6).unwrap_or(Vector3::y());
        let normal = spin.try_normalize(1e-9 * size).map_or(upright, |normal| normal * normal.z.signum());
        let first = (Vector3::x() - normal * normal.x).try_normalize(1e-6).unwrap_or(Vector3::y());
        let axes = Matrix3::from_columns(&[first, normal.cross(&first), normal]).transpose();
        let is_planar = states.iter().all(|[x, _]| x.dot(&normal).abs() <= 1e-7 * x.norm());
        Self { states, axes, is_planar }
    }

    /// The distances of the satellite, from the least up.
    pub fn radii(&self) -> Vec<f64> {
        let mut radii: Vec<f64> = self.states.iter().map(|own| own[0].norm()).collect();
        radii.sort_by(f64::total_cmp);
        radii
    }

    /// The median distance.
    pub fn median(&self) -> f64 {
        self.radii()[self.states.len() / 2]
    }

    /// The last l of the level 0. At the closest approach, the drag beyond it is a few times the `tolerance`.
    pub fn first_l(&self, task: &Task, tolerance: f64) -> usize {
        let (satellite, closest) = (&task.satellite, self.radii()[0].max(task.problem.model.system().scales().inner));
        let potential = task.problem.model.system().potential();
        if potential.enclosed_mass(closest) > OUTSIDE * potential.total() {
            return FIRST_L[0];
        }
        let beyond = |l: usize| {
            satellite.logarithm_beyond((l as f64 + 0.5) * (satellite.scale / closest).asinh() / satellite.scale)
        };
        (FIRST_L[0]..FIRST_L[1]).find(|&l| beyond(l) < LEFT_OVER * tolerance * beyond(1)).unwrap_or(FIRST_L[1])
    }
}

/// Everything that defines one run.
pub(super) struct Resolution {
    pub level: i32,
    pub last: usize,
    pub shells: Arc<Shells>,
    pub steps: usize,
    pub step: f64,
    /// The factor on the orbits.
    factor: f64,
}

impl Resolution {
    /// `None` if the level would need too high an l.
    pub fn new(task: &Task, survey: &Survey, first_l: usize, level: i32) -> Option<Self> {
        let (system, size, factor) = (task.problem.model.system(), task.satellite.scale, FINER.powi(level));
        let resolved = ((first_l as f64 * factor) as usize).max(2);
        let last = task.max_l.map_or((resolved <= Basis::MAX_L).then_some(resolved), Some)?;
        let (radii, scales, centre) = (survey.radii(), system.scales(), Centre::new(system));
        let asked = || task.points.iter().map(|point| point.norm()).filter(|&r| r > 0.0).chain(task.shell_radius);
        let visited = [radii[0].hypot(0.5 * size), radii[radii.len() - 1].hypot(size)];
        let farthest = asked().fold(visited[1].max(scales.widest), f64::max);
        let edge = outer_edge(system).unwrap_or(f64::INFINITY).min(REACH * farthest);
        let core = CORE
            * asked().fold(visited[0].min(scales.inner).min(3.0 * centre.size), |least, r| {
                least.min(r.max(0.1 * centre.size))
            });
        let spacing = |r: f64| {
            let (here, away) =
                (r.hypot(core), |[low, high]: [f64; 2]| (low / r.hypot(core)).ln().max((r / high).ln()).max(0.0));
            let near = (2.5 / first_l as f64).max(0.7 * size / here).min(SPACING[0]) + WIDENING * away(visited);
            let at_points = asked().map(|point| SPACING[0] + WIDENING * away([point; 2])).fold(near, f64::min);
            let at_edge =
                if edge < REACH * farthest { 0.4 * SPACING[0] + WIDENING * away([edge; 2]) } else { f64::INFINITY };
            at_points.min(at_edge).min(SPACING[1] + WIDENING * away([0.0, 3.0 * scales.widest])) / factor
        };
        let passage = |[x, v]: &[Vector3<f64>; 2]| STEP[0] * size.max(x.norm() / first_l as f64) / v.norm();
        let swing = system.circular_frequency(if centre.is_rigid() { 1.0 } else { 1.5 } * centre.size);
        let of_stars = (STEP[1] / system.circular_frequency(visited[0].min(scales.widest))).min(STEP[2] / swing);
        let step = survey.states.iter().map(passage).fold(of_stars.min(task.span / FEWEST_STEPS), f64::min);
        let steps = (factor * task.span / step).min(1e9).ceil() as usize;
        let shells = Arc::new(Shells::new(core, edge, spacing));
        Some(Self { level, last, shells, steps, step: task.span / steps as f64, factor })
    }

    /// The `problem` with the shells as its columns.
    pub fn posed(&self, problem: &Problem) -> Problem {
        let pins = Problem { basis: Some(BasisKind::CluttonBrock), ..problem.with_any_basis() };
        Problem { columns: Some(self.shells.clone()), ..pins.uncoupled() }
    }

    /// The kernel of the resonances at one n2, which is the l of the `problem`.
    pub fn plan(&self, problem: &Problem) -> Plan {
        self.plan_at(problem, self.factor)
    }

    /// The kernels of a tracer. Their errors come from the shells and the last l, so the orbits of the level before serve.
    pub fn tracer_plan(&self, problem: &Problem) -> Plan {
        self.plan_at(problem, self.factor / FINER)
    }

    fn plan_at(&self, problem: &Problem, factor: f64) -> Plan {
        let (system, span) = (problem.model.system(), self.step * self.steps as f64);
        let mut setup =
            Setup::new(problem, ACCURACY, (3.0 / span).min(0.1 * system.central_frequency())).for_all_functions();
        (setup.size, setup.has_displacement_row, setup.terms) = (0, false, TERMS);
        if problem.harmonics.is_none() {
            setup.harmonics = (HARMONICS[0] * factor + HARMONICS[1] * problem.l as f64) as usize;
            setup.reach = Setup::reach(problem, 10.0 * ACCURACY, setup.harmonics).max(HARMONIC_REACH);
        }
        let memory = MEMORY[usize::from(system.radius().is_some())] * factor;
        let phase = memory.min((2 + problem.l) as f64 * system.circular_frequency(system.scales().inner) * span);
        setup.mesh.rows = (DENSITY[0] * factor).hypot(phase / ECHO);
        setup.mesh.columns = DENSITY[1] * factor;
        Plan { setup, span, step: self.step, cut: CUT / self.step, memory, accuracy: ACCURACY }
    }

    /// The bytes and the nominal seconds of a run.
    pub fn cost(&self, task: &Task, survey: &Survey) -> [f64; 2] {
        let (of_tracers, size) = (2.0 * task.problem.model.system().tracers.len() as f64, self.shells.size());
        let columns = (0..=self.last).map(|l| if survey.is_planar { l + 1 } else { 2 * l + 1 }).sum::<usize>() as f64;
        let poles = |l: usize| {
            let problem = Problem { l, ..self.posed(&task.problem) };
            let [own, traced] = [self.plan(&problem), self.tracer_plan(&problem)]
                .map(|Plan { setup, .. }| (2 * setup.orbits(&problem) * setup.sampled_harmonics().len()) as f64);
            own + of_tracers * traced
        };
        let (entries, steps) = (triangle(size) as f64, self.steps as f64);
        let of_steps = WORK[1] * columns * entries * steps * (steps.sqrt() + 20.0);
        let bytes = 8.0 * steps * (3.0 * entries * (self.last + 2) as f64 + 4.0 * columns * size as f64);
        let of_poles = WORK[0] * (entries + 300.0) * (0..=self.last).map(poles).sum::<f64>();
        [(1.0 + of_tracers) * bytes, of_poles + (1.0 + of_tracers) * of_steps]
    }

    /// Refuses a span whose first two levels would not fit in memory.
    pub fn admit(&self, task: &Task, survey: &Survey) -> Result<()> {
        let excess = self.cost(task, survey)[0] / task.problem.memory().room();
        if excess <= 1.0 {
            return Ok(());
        }
        let longest = task.span / excess / task.problem.model.units().frequency();
        let cause = format!("this span takes {} time steps, which do not fit in memory", self.steps);
        Err(Error::input("wake.time", format!("{cause}; give a span under {longest:.2e}, or a lower `numerics.max_l`")))
    }
}

/// The radius within which all the mass and all the tracers lie, if there is one.
fn outer_edge(system: &System) -> Option<f64> {
    let tracers = system.tracers.iter().filter_map(|tracer| tracer.stars.as_deref());
    let mut supports = system.live().chain(tracers).map(|stars| stars.support());
    let edge =
        supports.try_fold(0.0, |most: f64, own| Some(most.max(own.radius.or(own.fading.map(|fading| fading[1]))?)))?;
    let total = system.potential().total();
    (system.potential().enclosed_mass(edge) > (1.0 - 1e-6) * total).then_some(edge)
}
