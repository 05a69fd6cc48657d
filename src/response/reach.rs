//! Which frequencies a turned response reaches, and at what angle.
//!
//! The turned sum is the continuation of M at a point if no pole lies straight above that point.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;

use super::Region;
use super::setup::{LARGEST_ANGLE, frequency_unit};
use crate::Problem;
use crate::orbit::bands::TurnedBands;

/// The angles that are tried are multiples of this.
pub(crate) const STEP: f64 = 0.05;
/// The highest Re ω in reach, over the central frequency. Beyond it the harmonics that resonate are not followed.
const HIGHEST_BAND: f64 = 12.0;
/// The largest automatic angle.
const HIGHEST: f64 = 1.3;
/// The margin beyond which the potential's singularity, not the poles, sets the grid.
const AMPLE: f64 = 0.25;

/// The bands of a model at every angle, worked out as they are needed. All is in the solver's units.
pub(crate) struct Reach {
    problem: Problem,
    core: f64,
    central: f64,
    bands: Mutex<HashMap<i64, Arc<TurnedBands>>>,
}

/// An angle, and by how much it could change before a pole covers the frequency.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Turn {
    pub angle: f64,
    pub margin: f64,
}

impl Reach {
    /// The error says why the problem cannot be turned.
    pub fn new(problem: &Problem) -> Result<Self, String> {
        if let Some(obstacle) = problem.obstacle_to_turning() {
            return Err(obstacle);
        }
        let model = problem.model.equilibrium();
        let (core, central) = (model.structure().core_radius, frequency_unit(model));
        Ok(Self { problem: problem.clone(), core, central, bands: Mutex::default() })
    }

    /// The positive frequencies up to `limit` at which a band ends: (n1 + n2/2) times the central Ω1.
    pub fn branch_points(&self, limit: f64) -> Vec<f64> {
        if self.core == 0.0 {
            return Vec::new();
        }
        let first = if self.problem.l % 2 == 1 { 0.5 } else { 1.0 };
        (0..1000).map(|n| (first + f64::from(n)) * self.central).take_while(|&point| point <= limit).collect()
    }

    /// The highest Re ω in reach. It is a branch point.
    pub fn highest(&self) -> f64 {
        (HIGHEST_BAND + if self.problem.l % 2 == 1 { 0.5 } else { 0.0 }) * self.central
    }

    fn bands(&self, angle: f64) -> Option<Arc<TurnedBands>> {
        let model = self.problem.model.equilibrium().continuation()?;
        let mut cache = self.bands.lock().unwrap_or_else(PoisonError::into_inner);
        let build = || Arc::new(TurnedBands::new(model, self.core, angle, self.problem.l));
        Some(Arc::clone(cache.entry((angle * 1e9).round() as i64).or_insert_with(build)))
    }

    /// The lowest Im ω in reach at `angle` for every Re ω in the range, and for every angle within `margin` of it.
    pub fn floor(&self, turn: Turn, re: [f64; 2]) -> f64 {
        self.floor_under(turn, re, f64::INFINITY)
    }

    /// The same where nothing above Im ω = `top` is wanted, so that poles high above the axis do no harm.
    pub fn floor_under(&self, turn: Turn, [low, high]: [f64; 2], top: f64) -> f64 {
        // A range may end on a branch point, where the poles touch the axis but have no strength.
        let re = [low * (1.0 + 1e-7), high * (1.0 - 1e-7)];
        let re = [re[0].min(re[1]), re[1].max(re[0])];
        if high > self.highest() {
            return f64::INFINITY;
        }
        let harmonics = self.problem.harmonics.unwrap_or(14 + 2 * self.problem.l);
        let floor = |angle: f64, cone| {
            self.bands(angle.clamp(0.0, LARGEST_ANGLE)).map_or(f64::INFINITY, |bands| bands.floor(re, harmonics, cone))
        };
        let centre = floor(turn.angle, Some(top.max(0.0).atan2(low) + 0.3));
        if turn.margin == 0.0 {
            return centre;
        }
        // A larger angle can only cover what lies to the right of a branch point, or the precession of l ≥ 2.
        let plain = self.problem.l < 2 && self.branch_points(re[1]).is_empty();
        let above = if plain { centre } else { floor(turn.angle + turn.margin, None) };
        centre.max(above).max(floor(turn.angle - turn.margin, None))
    }

    /// Whether `turn` reaches `omega`, which has Re ω ≥ 0.
    pub fn holds(&self, turn: Turn, omega: Complex64) -> bool {
        omega.re >= 0.0 && self.covers(turn, Region { re: [omega.re; 2], im: [omega.im; 2] })
    }

    /// Whether `turn` reaches all of `region`, which has Re ω ≥ 0.
    pub fn covers(&self, turn: Turn, Region { re, im }: Region) -> bool {
        // Every band ends at 0, and the negative imaginary axis is a branch cut.
        (re[0] > 0.0 || im[0] > 0.0) && self.floor_under(turn, re.map(|x| x.max(1e-3 * im[0])), im[1]) < im[0]
    }

    /// The angle at which to compute near `omega`, or `None` if it is out of reach.
    ///
    /// A wide margin saves orbits, but the basis converges more slowly as the angle grows, and beyond π/3 the high
    /// harmonics amplify errors.
    pub fn best(&self, omega: Complex64) -> Option<Turn> {
        let holds = |angle: f64| self.holds(Turn { angle, margin: 0.0 }, omega);
        if let Some(angle) = self.problem.angle {
            let margins = [AMPLE, 0.2, 0.15, 0.1, 0.05, 0.02];
            return margins.map(|margin| Turn { angle, margin }).into_iter().find(|&t| self.holds(t, omega));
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
        let found = (0..=steps).rev().map(turn).find(|&turn| self.holds(turn, omega))?;
        Some(Turn { margin: found.margin + 0.5 * STEP, ..found })
    }

    /// The one angle that reaches all of `region`, which has Re ω ≥ 0, with the widest margin up to an ample one.
    pub fn covering(&self, region: Region) -> Option<Turn> {
        let least = -Complex64::new(region.re[0], region.im[0]).arg() / 2.0;
        [(AMPLE, 1.0), (0.15, 1.0), (0.1, 1.2), (STEP, HIGHEST)].into_iter().find_map(|(margin, highest)| {
            let ladder = (1..=(highest / STEP).round() as usize)
                .map(|k| k as f64 * STEP)
                .filter(|angle| angle - margin > least.max(0.01));
            let angles: Vec<f64> = self.problem.angle.map_or_else(|| ladder.collect(), |angle| vec![angle]);
            angles.into_iter().map(|angle| Turn { angle, margin }).find(|&turn| self.covers(turn, region))
        })
    }
}
