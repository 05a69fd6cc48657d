//! Which frequencies a turned response reaches, and at what angle.
//!
//! The turned sum is the continuation of M at a point if no pole lies straight above that point.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;

use super::setup::{LARGEST_ANGLE, frequency_unit};
use crate::Problem;
use crate::model::Continuation;
use crate::orbit::bands::TurnedBands;

/// The angles that are tried are multiples of this.
pub(crate) const STEP: f64 = 0.05;
/// The largest automatic angle.
const HIGHEST: f64 = 1.3;
/// The margin beyond which the potential's singularity, not the poles, sets the grid.
const AMPLE: f64 = 0.25;

/// The bands of a model at every angle, worked out as they are needed. All is in the solver's units.
pub(crate) struct Reach<'a> {
    problem: &'a Problem,
    model: &'a dyn Continuation,
    core: f64,
    bands: Mutex<HashMap<i64, Arc<TurnedBands>>>,
}

/// An angle, and by how much it could change before a pole covers the frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Turn {
    pub angle: f64,
    pub margin: f64,
}

impl<'a> Reach<'a> {
    /// The error says why the problem cannot be turned.
    pub fn new(problem: &'a Problem) -> Result<Self, String> {
        let equilibrium = problem.model.equilibrium();
        match (equilibrium.continuation(), problem.obstacle_to_turning()) {
            (Some(model), None) => {
                Ok(Self { problem, model, core: equilibrium.structure().core_radius, bands: Mutex::default() })
            }
            (_, obstacle) => Err(obstacle.unwrap_or_default()),
        }
    }

    /// The positive frequencies up to `limit` at which a band ends: (n1 + n2/2) times the central Ω1.
    pub fn branch_points(&self, limit: f64) -> Vec<f64> {
        if self.core == 0.0 {
            return Vec::new();
        }
        let central = frequency_unit(self.problem.model.equilibrium());
        let first = if self.problem.l % 2 == 1 { 0.5 } else { 1.0 };
        (0..1000).map(|n| (first + f64::from(n)) * central).take_while(|&point| point <= limit).collect()
    }

    fn bands(&self, angle: f64) -> Arc<TurnedBands> {
        let mut cache = self.bands.lock().unwrap_or_else(PoisonError::into_inner);
        let build = || Arc::new(TurnedBands::new(self.model, self.core, angle, self.problem.l));
        Arc::clone(cache.entry((angle * 1e9).round() as i64).or_insert_with(build))
    }

    /// The lowest Im ω in reach at `angle` for every Re ω in the range, and for every angle within `margin` of it.
    pub fn floor(&self, turn: Turn, [low, high]: [f64; 2], harmonics: usize) -> f64 {
        // A range may end on a branch point, where the poles touch the axis but have no strength.
        let re = [low * (1.0 + 1e-7), high * (1.0 - 1e-7)];
        let re = [re[0].min(re[1]), re[1].max(re[0])];
        let harmonics = self.problem.harmonics.unwrap_or(harmonics);
        let floor = |angle: f64, mirrored| self.bands(angle.clamp(0.0, LARGEST_ANGLE)).floor(re, harmonics, mirrored);
        let centre = floor(turn.angle, true);
        if turn.margin == 0.0 {
            return centre;
        }
        // A larger angle can only cover what lies to the right of a branch point, or the precession of l ≥ 2.
        let plain = self.problem.l < 2 && self.branch_points(re[1]).is_empty();
        let above = if plain { centre } else { floor(turn.angle + turn.margin, false) };
        centre.max(above).max(floor(turn.angle - turn.margin, false))
    }

    pub fn holds(&self, turn: Turn, omega: Complex64, harmonics: usize) -> bool {
        omega.re > 0.0 && self.floor(turn, [omega.re; 2], harmonics) < omega.im
    }

    /// The angle at which to compute near `omega`, or `None` if it is out of reach.
    ///
    /// A wide margin saves orbits, but the basis converges more slowly as the angle grows, and beyond π/3 the high
    /// harmonics amplify errors.
    pub fn best(&self, omega: Complex64) -> Option<Turn> {
        let harmonics = 16 + 2 * self.problem.l;
        let holds = |angle: f64| self.holds(Turn { angle, margin: 0.0 }, omega, harmonics);
        if let Some(angle) = self.problem.angle {
            let margins = [AMPLE, 0.2, 0.15, 0.1, 0.05, 0.02];
            return margins.map(|margin| Turn { angle, margin }).into_iter().find(|&t| self.holds(t, omega, harmonics));
        }
        // No band turns by more than 2φ, so smaller angles need no look.
        let from = ((-omega.arg() / 2.0 / STEP).floor().max(0.0) as usize).max(1);
        let lowest = (from..=(HIGHEST / STEP).round() as usize).map(|k| k as f64 * STEP).find(|&angle| holds(angle))?;
        let wanted = match (self.problem.classical, lowest + AMPLE) {
            (true, _) => lowest + 0.1,
            (_, ample) if ample <= 1.0 => ample,
            _ => (lowest + 0.15).clamp(1.0, HIGHEST.max(lowest + STEP)),
        };
        let steps = ((wanted - lowest) / STEP).round() as usize;
        let turn = |k: usize| Turn { angle: lowest + k as f64 * STEP, margin: k as f64 * STEP };
        let found = (0..=steps).rev().map(turn).find(|&turn| self.holds(turn, omega, harmonics))?;
        Some(Turn { margin: found.margin + 0.5 * STEP, ..found })
    }
}
