//! The error of a root, source by source, and the resolution that would lower it.

use super::pins::MOST_HARMONICS;
use super::setup::Setup;
use super::tuning::CUSP_NOISE;
use super::tuning::STEP_CUT;
use super::tuning::{
    CHECK_MESH, ERROR_POWERS, GRID_NOISE, GROWTH, HIGHEST_CUT, LARGEST_AUTOMATIC, MESH_POWERS, OVERSHOOT, QUIET_GRID,
    ROOT_SHARE,
};
use crate::Problem;
use crate::reason::Source;

/// Bounds on the distance from the true root.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Errors {
    pub basis: f64,
    pub tail: f64,
    /// Whether another grid gives the same `tail`.
    pub tail_is_steady: bool,
    /// The grid of orbits, the points along each, and their deformation.
    pub grid: f64,
    /// Rounding, which an ill-conditioned Gram matrix amplifies, and the end of the iteration.
    pub rounding: f64,
    /// The resolution of the table that the model was made from.
    pub data: f64,
}

impl Errors {
    pub fn total(&self) -> f64 {
        self.numerical() + self.data
    }

    /// The distance from the root of the model as it was fitted.
    pub fn numerical(&self) -> f64 {
        self.basis + self.tail + self.grid + self.rounding
    }

    pub fn largest(&self) -> Source {
        let sources = [
            (self.basis, Source::Basis),
            (self.tail, Source::Tail),
            (self.grid, Source::Grid),
            (self.rounding, Source::Rounding),
            (self.data, Source::Data),
        ];
        sources.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Source::Grid, |source| source.1)
    }
}

impl Setup {
    /// The same with more of whatever keeps the sum of the `errors` above `target`.
    pub fn grown(self, problem: &Problem, errors: Errors, target: f64) -> Self {
        if errors.basis + errors.tail + errors.grid <= target {
            return self;
        }
        let factor = |error: f64, power: f64| {
            let excess = 3.0 * error / target;
            if excess > 1.0 { (OVERSHOOT * excess).powf(1.0 / power).clamp(GROWTH[0], GROWTH[1]) } else { 1.0 }
        };
        let scaled = |count: usize, factor: f64, most: usize| ((count as f64 * factor) as usize).min(most.max(count));
        let system = problem.model.system();
        // Noise from the grid passes for an error in the basis or the tail, and off real orbits more of either adds to it.
        // In the cusp of a disc the check of the grid shows the error of the basis too, through its change of angle.
        let noise = errors.grid
            * match &system.disc {
                Some(disc) if disc.core.is_none() => CUSP_NOISE,
                Some(_) => GRID_NOISE,
                None if self.is_continued() || system.fades() => GRID_NOISE,
                None => 1.0,
            };
        let own = |error: f64| if error > noise || errors.grid < QUIET_GRID * target { error } else { 0.0 };
        // A plain cut has no large weights that would amplify it.
        let tail =
            if errors.tail_is_steady || (self.reach > 1.0 && !self.tail) { errors.tail } else { own(errors.tail) };
        let [by_basis, by_tail, by_grid] = ERROR_POWERS;
        let size = problem.size.unwrap_or(scaled(self.size, factor(own(errors.basis), by_basis), LARGEST_AUTOMATIC));
        // A wide model with a plain cut has a tail that falls slowly, and is cheap to follow further.
        let is_spent = self.cut() >= STEP_CUT && problem.disc().is_some_and(|disc| disc.step_radius().is_some());
        let (dense, further) = match factor(tail, by_tail) {
            _ if is_spent => (1.0, 1.0),
            factor if self.reach > 1.0 && !self.tail && self.cut() < HIGHEST_CUT => (1.0, factor * factor),
            factor => (factor, 1.0),
        };
        let harmonics = scaled(self.harmonics, dense, MOST_HARMONICS / 2);
        let harmonics = problem.harmonics.unwrap_or(harmonics);
        // More functions and more harmonics both vary faster across phase space.
        let more = (size as f64 / self.size as f64).max(((harmonics + 1) as f64 / (self.harmonics + 1) as f64).sqrt());
        let sensitive = self.is_continued() || system.radius().is_some() || system.fades();
        let follows = MESH_POWERS[usize::from(sensitive || system.disc.is_some())];
        let grid = factor(errors.grid, by_grid).max(more.powf(follows));
        Self {
            size,
            harmonics,
            reach: self.reach * further,
            ..self.finer(if grid * further == 1.0 { GROWTH[0] } else { grid })
        }
    }

    /// The same or, if that is over the budget, as much of the step from `last` as fits on the mesh of that.
    ///
    /// If that mesh has accuracy to `spare`, it is thinned to the one that checked it.
    pub fn squeezed(self, problem: &Problem, last: Self, spare: bool) -> Self {
        if self.bytes(problem) <= problem.memory().share(ROOT_SHARE) {
            return self;
        }
        let partly = |tenths: usize| Self {
            size: last.size + (self.size - last.size) * tenths / 10,
            harmonics: last.harmonics + (self.harmonics - last.harmonics) * tenths / 10,
            mesh: last.finer(if spare { CHECK_MESH } else { 1.0 }).mesh,
            ..self
        };
        let worthwhile =
            |setup: &Self| Self { mesh: last.mesh, ..*setup }.bytes(problem) >= GROWTH[0] * last.bytes(problem);
        let mut tries = (1..=10).rev().map(partly).take_while(worthwhile);
        tries.find(|setup| setup.bytes(problem) <= problem.memory().share(ROOT_SHARE)).unwrap_or(self)
    }
}
