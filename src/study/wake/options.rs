//! What a wake is asked for, and that request once it has been checked.

use nalgebra::Vector3;

use super::path::{Path, Trajectory};
use crate::basis::Basis;
use crate::error::positive;
use crate::study::perturber::Satellite;
use crate::{Error, Problem, Result};

/// The steps of the output by default, and at most.
const OUTPUT_STEPS: [f64; 2] = [100.0, 20_000.0];
/// The default span is this many periods of the circular orbit at the satellite's first radius.
const USUAL_PERIODS: f64 = 2.0;
/// The most values of one field at the points.
const MOST_VALUES: usize = 5_000_000;

/// What [`super::wake`] is asked.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct WakeOptions {
    /// The perturber.
    pub satellite: Satellite,
    /// Its orbit.
    pub trajectory: Trajectory,
    /// The satellite appears at the first of these times. By default they are a table's, or span two orbits from 0.
    pub time: Option<[f64; 2]>,
    /// The spacing of the output, by default a hundredth of the span. It hardly affects the cost.
    pub step: Option<f64>,
    /// Where δΦ, δρ and the tracers are wanted. By default at the half-mass radius on each axis.
    pub points: Option<Vec<[f64; 3]>>,
    /// Without self-gravity the stars feel the satellite alone, in the frame of the centre.
    pub self_gravity: bool,
    /// The error of δΦ, the centre, the force, the energy and the orbit, each over its largest value. Without one the aim
    /// is 1e-2, and a miss of up to 5 % is only a note.
    pub tolerance: Option<f64>,
    /// A plain cut on the harmonics. The errors then leave out the rest.
    pub max_l: Option<usize>,
    /// The radius of the shell that is pictured on the sky. By default it is the satellite's median distance.
    pub shell_radius: Option<f64>,
    /// Whether to give δΦ everywhere, as an expansion in harmonics.
    pub expansion: bool,
}

impl WakeOptions {
    /// The wake of a `satellite` on this `trajectory`, with self-gravity and every default.
    pub fn new(satellite: Satellite, trajectory: Trajectory) -> Self {
        let (time, step, points, tolerance, max_l, shell_radius) = Default::default();
        Self {
            satellite,
            trajectory,
            time,
            step,
            points,
            self_gravity: true,
            tolerance,
            max_l,
            shell_radius,
            expansion: false,
        }
    }
}

/// The request in the solver's units.
#[derive(Clone)]
pub(super) struct Task {
    pub problem: Problem,
    pub satellite: Satellite,
    pub path: Path,
    /// The first time, and the span.
    pub start: f64,
    pub span: f64,
    /// The times of the output, in the user's units.
    pub times: Vec<f64>,
    pub points: Vec<Vector3<f64>>,
    pub self_gravity: bool,
    pub max_l: Option<usize>,
    pub shell_radius: Option<f64>,
}

impl Task {
    pub fn new(problem: &Problem, options: &WakeOptions) -> Result<Self> {
        let (system, units) = (problem.model.system(), problem.model.units());
        problem.memory().validate()?;
        if problem.model.is_disc() {
            return Err(Error::input("model", "`wake` is for spheres; in a disc use `torque` or `evolve`"));
        }
        if system.softening > 0.0 {
            return Err(Error::input("model.softening", "`wake` does not soften the host's gravity; remove this"));
        }
        Problem { parity: None, ..problem.clone() }.require_uncoupled("`wake`")?;
        options.max_l.map_or(Ok(()), Basis::check_harmonic).map_err(|error| error.blaming("numerics.max_l"))?;
        let (satellite, path) = (options.satellite.in_units(units)?, Path::new(&options.trajectory, &problem.model)?);
        let period = std::f64::consts::TAU / system.circular_frequency(path.first_radius().hypot(satellite.scale));
        let rows = path.range().map(|range| range.map(|t| t / units.frequency()));
        let [first, last] = options.time.or(rows).unwrap_or([0.0, USUAL_PERIODS * period / units.frequency()]);
        if !(first < last && (last - first).is_finite()) {
            return Err(Error::input("wake.time", "give a first time, and a last one after it"));
        }
        if let Some([low, high]) =
            rows.filter(|rows| first.min(rows[0]) - rows[0] + rows[1] - last.max(rows[1]) < -1e-9 * (last - first))
        {
            let cause = format!(
                "the orbit's table runs from t = {low:.6} to {high:.6}, and [{first}, {last}] lies outside that"
            );
            return Err(Error::input("wake.time", format!("{cause}; give times within it, or leave them out")));
        }
        let step = positive("wake.step", options.step.unwrap_or((last - first) / OUTPUT_STEPS[0]))?;
        if (last - first) / step > OUTPUT_STEPS[1] {
            return Err(Error::input(
                "wake.step",
                format!("this gives over {} times; give a longer step", OUTPUT_STEPS[1]),
            ));
        }
        let count = ((last - first) / step - 1e-9).ceil().max(1.0) as usize;
        let times: Vec<f64> = (0..count).map(|k| first + step * k as f64).chain([last]).collect();
        let half = system.half_mass_radius();
        let given = |points: &Vec<[f64; 3]>| points.iter().map(|&point| Vector3::from(point) / units.length).collect();
        let points: Vec<_> =
            options.points.as_ref().map_or_else(|| (0..3).map(|axis| Vector3::ith(axis, half)).collect(), given);
        if points.is_empty()
            || points.len() * times.len() > MOST_VALUES
            || !points.iter().all(|own| own.norm().is_finite())
        {
            let message = format!(
                "give finite points, at least one, and so few that there are under {MOST_VALUES} values at all times"
            );
            return Err(Error::input("wake.points", message));
        }
        Ok(Self {
            problem: problem.clone(),
            satellite,
            path,
            start: first * units.frequency(),
            span: (last - first) * units.frequency(),
            times,
            points,
            self_gravity: options.self_gravity,
            max_l: options.max_l,
            shell_radius: options
                .shell_radius
                .map(|r| positive("wake.shell_radius", r).map(|r| r / units.length))
                .transpose()?,
        })
    }

    /// Each time of the output as a share of the span.
    pub fn shares(&self) -> impl Iterator<Item = f64> {
        let (first, last) = (self.times[0], self.times[self.times.len() - 1]);
        self.times.iter().map(move |t| (t - first) / (last - first))
    }
}
