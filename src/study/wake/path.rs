//! The orbit of the satellite: given, or integrated step by step.

use std::sync::Arc;

use nalgebra::Vector3;

use crate::error::positive;
use crate::model::{Model, System};
use crate::numerics::lagrange;
use crate::{Error, Result};

type Vector = Vector3<f64>;

/// A step of the integration turns the satellite by about this angle. Runge and Kutta's rule then errs by 1e-8 in an orbit.
const TURN: f64 = 0.02;
/// The most such steps in one step of the wake, which a passage through the very centre would otherwise exceed.
const MOST_SUBSTEPS: f64 = 2000.0;
/// The pull of the wake is extrapolated from this many of its last steps.
const REMEMBERED: usize = 4;

/// How a satellite moves. Positions are from the centre of the host.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Trajectory {
    /// Anticlockwise in z = 0 at the host's own circular speed, and on the x axis at t = 0.
    Circle {
        /// The radius of the orbit.
        radius: f64,
    },
    /// From a circular orbit, which it leaves as the wake acts on it. It starts on the x axis at the first time.
    Sinking {
        /// The radius at the first time.
        radius: f64,
    },
    /// Through the rows of a table.
    Table {
        /// In any order.
        times: Vec<f64>,
        /// One for each time.
        positions: Vec<[f64; 3]>,
    },
    /// As a point in the host's potential, from the first time on.
    Launched {
        /// At the first time.
        position: [f64; 3],
        /// At the first time.
        velocity: [f64; 3],
        /// Whether the wake acts on it, and the host recoils from it.
        friction: bool,
    },
}

/// A trajectory in the solver's units.
#[derive(Clone)]
pub(super) enum Path {
    Circle(f64),
    /// By increasing time.
    Table(Arc<[(f64, Vector)]>),
    Launched {
        state: [Vector; 2],
        friction: bool,
    },
}

impl Path {
    pub fn new(trajectory: &Trajectory, model: &Model) -> Result<Self> {
        let units = model.units();
        let finite = |key: &str, vector: [f64; 3], unit: f64| match (Vector::from(vector) / unit).norm() < 1e12 {
            true => Ok(Vector::from(vector) / unit),
            false => Err(Error::input(key, "give three finite numbers, in the model's units")),
        };
        let start =
            |radius| finite("perturber.radius", [positive("perturber.radius", radius)?, 0.0, 0.0], units.length);
        Ok(match trajectory {
            &Trajectory::Circle { radius } => Self::Circle(start(radius)?.x),
            &Trajectory::Sinking { radius } => {
                let position = start(radius)?;
                let speed = position.x * model.system().circular_frequency(position.x);
                Self::Launched { state: [position, Vector::y() * speed], friction: true }
            }
            &Trajectory::Launched { position, velocity, friction } => {
                let velocity = finite("perturber.velocity", velocity, units.potential().sqrt())?;
                Self::Launched { state: [finite("perturber.position", position, units.length)?, velocity], friction }
            }
            Trajectory::Table { times, positions } => {
                let refuse = |message: String| Err(Error::input("perturber.times", message));
                if times.len() != positions.len() || times.len() < 2 || !times.iter().all(|t| t.is_finite()) {
                    return refuse(format!(
                        "there are {} times and {} positions; give at least two of each, in pairs",
                        times.len(),
                        positions.len()
                    ));
                }
                let row = |(t, &x): (&f64, &[f64; 3])| {
                    Ok((t * units.frequency(), finite("perturber.positions", x, units.length)?))
                };
                let mut rows = times.iter().zip(positions).map(row).collect::<Result<Vec<_>>>()?;
                rows.sort_by(|a, b| a.0.total_cmp(&b.0));
                rows.dedup();
                match rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
                    Some(pair) => {
                        return refuse(format!(
                            "the orbit has two positions at t = {}; keep one",
                            pair[0].0 / units.frequency()
                        ));
                    }
                    None if rows.len() < 2 => return refuse("the orbit has only one time; give at least two".into()),
                    None => Self::Table(rows.into()),
                }
            }
        })
    }

    /// The first and the last time of a table.
    pub fn range(&self) -> Option<[f64; 2]> {
        if let Self::Table(rows) = self { Some([rows[0].0, rows[rows.len() - 1].0]) } else { None }
    }

    pub fn first_radius(&self) -> f64 {
        match self {
            Self::Circle(radius) => *radius,
            Self::Table(rows) => rows[0].1.norm(),
            Self::Launched { state, .. } => state[0].norm(),
        }
    }

    pub fn has_friction(&self) -> bool {
        matches!(self, Self::Launched { friction: true, .. })
    }
}

/// Follows a path in equal steps.
pub(super) struct Mover<'a> {
    path: &'a Path,
    system: &'a System,
    /// The present time, and the step.
    time: f64,
    step: f64,
    /// The rows of a table that each position is interpolated from.
    rows: usize,
    /// The position and the velocity of a launched satellite in the frame.
    state: [Vector; 2],
    /// The accelerations that the host's answer has given it, from the latest back.
    pulls: Vec<Vector>,
}

impl<'a> Mover<'a> {
    pub fn new(path: &'a Path, system: &'a System, [time, step]: [f64; 2], rows: usize) -> Self {
        let state = if let Path::Launched { state, .. } = path { *state } else { Default::default() };
        Self { path, system, time, step, rows, state, pulls: Vec::new() }
    }

    /// The present position and velocity.
    pub fn state(&self) -> [Vector; 2] {
        let rate = |at: &dyn Fn(f64) -> Vector| (at(1e-4 * self.step) - at(-1e-4 * self.step)) / (2e-4 * self.step);
        match self.path {
            &Path::Circle(radius) => {
                let frequency = self.system.circular_frequency(radius);
                let (sin, cos) = (frequency * self.time).sin_cos();
                [Vector::new(cos, sin, 0.0) * radius, Vector::new(-sin, cos, 0.0) * (radius * frequency)]
            }
            Path::Table(rows) => {
                let (count, after) = (self.rows.min(rows.len()), rows.partition_point(|row| row.0 <= self.time));
                let near = &rows[after.saturating_sub(count / 2).min(rows.len() - count)..][..count];
                let nodes: Vec<(f64, f64)> = near.iter().map(|row| (row.0 - self.time, 0.0)).collect();
                let at =
                    |later: f64| lagrange::weights(&nodes, later).zip(near).map(|(weight, row)| row.1 * weight).sum();
                [at(0.0), rate(&at)]
            }
            Path::Launched { .. } => self.state,
        }
    }

    /// The pull at some time `after` the last that is known.
    fn pull(&self, after: f64) -> Vector {
        let nodes: Vec<(f64, f64)> = (0..self.pulls.len()).map(|k| (-(k as f64), 0.0)).collect();
        lagrange::weights(&nodes, after / self.step).zip(&self.pulls).map(|(weight, pull)| pull * weight).sum()
    }

    /// Moves on by one step from the present one, which has this `pull` if the host's answer is known.
    pub fn advance(&mut self, pull: Option<Vector>) {
        self.time += self.step;
        let Path::Launched { friction, .. } = self.path else { return };
        self.pulls.splice(..0, pull.filter(|_| *friction));
        self.pulls.truncate(REMEMBERED);
        let acceleration = |x: Vector, after: f64| {
            let inwards = x
                .try_normalize(0.0)
                .map(|unit| unit * (self.system.potential().enclosed_mass(x.norm()) / x.norm_squared()));
            self.pull(after) - inwards.unwrap_or_default()
        };
        let ([mut x, mut v], mut t) = (self.state, 0.0);
        while t < self.step * (1.0 - 1e-12) {
            let rate = self.system.circular_frequency(x.norm()).max(v.norm() / x.norm());
            let h = (TURN / rate).max(self.step / MOST_SUBSTEPS).min(self.step - t);
            let first = acceleration(x, t);
            let middle = acceleration(x + v * (0.5 * h) + first * (h * h / 8.0), t + 0.5 * h);
            let last = acceleration(x + v * h + middle * (0.5 * h * h), t + h);
            (x, v) =
                (x + v * h + (first + middle * 2.0) * (h * h / 6.0), v + (first + middle * 4.0 + last) * (h / 6.0));
            t += h;
        }
        self.state = [x, v];
    }
}
