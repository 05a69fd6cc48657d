//! The error of a root, source by source, and the resolution that would lower it.

use super::pins::MOST_HARMONICS;
use super::setup::Setup;
use super::tuning::{self, HIGHEST_CUT, LARGEST_AUTOMATIC, LEAST_GROWTH, MOST_GROWTH, QUIET_GRID};
use crate::Problem;
use crate::numerics::sequence::HARMONIC_RATIO;
use crate::reason::Source;

/// Bounds on the distance from the true root.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Errors {
    pub basis: f64,
    pub tail: f64,
    /// Whether another grid gives the same `tail`.
    pub tail_is_steady: bool,
    /// Whether a finer grid has left the error of the basis as it was, so that it is no noise.
    pub basis_is_steady: bool,
    /// The grid of orbits, the points along each, and their deformation.
    pub grid: f64,
    /// The l beyond those that are coupled.
    pub degrees: f64,
    /// The harmonics of a live halo. Its basis counts as a part of its grid.
    pub halo_tail: f64,
    /// Rounding, which an ill-conditioned Gram matrix amplifies, and the end of the iteration.
    pub rounding: f64,
    /// The resolution of the table that the model was made from.
    pub data: f64,
    /// What `data` does to Im ω alone, if the model is the best fit to noisy rows.
    pub noise_in_growth: Option<f64>,
}

impl Errors {
    pub fn total(&self) -> f64 {
        self.numerical() + self.data
    }

    /// The distance from the root of the model as it was fitted.
    pub fn numerical(&self) -> f64 {
        self.refinable() + self.rounding
    }

    /// The part that a finer setup would lower.
    fn refinable(&self) -> f64 {
        self.basis + self.tail + self.grid + self.degrees + self.halo_tail
    }

    /// The part from the l and the harmonics that are left out of a coupled response. It is smooth in ω, so it moves close
    /// roots alike.
    pub fn shared_by_neighbours(&self) -> f64 {
        self.degrees + self.halo_tail
    }

    /// The error that decides on which side of a line a root lies. Where the noise of the rows is far larger than any
    /// growth rate is likely to be, that is decided for the best fit, and the result says so.
    pub fn decisive(&self) -> f64 {
        if self.noise_in_growth.is_some() { self.numerical() } else { self.total() }
    }

    pub fn largest(&self) -> Source {
        let sources = [
            (self.basis, Source::Basis),
            (self.tail + self.halo_tail, Source::Tail),
            (self.grid, Source::Grid),
            (self.degrees, Source::Degrees),
            (self.rounding, Source::Rounding),
            (self.data, Source::Data),
        ];
        sources.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)).map_or(Source::Grid, |source| source.1)
    }
}

impl std::fmt::Display for Errors {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (Self { basis, grid, degrees, rounding, data, .. }, tail) = (self, self.tail + self.halo_tail);
        write!(
            f,
            "basis {basis:.1e}, tail {tail:.1e}, grid {grid:.1e}, degrees {degrees:.1e}, rounding {rounding:.1e}, data {data:.1e}"
        )
    }
}

/// The factor by which each resolution is to grow.
#[derive(Clone, Copy)]
struct Growth {
    basis: f64,
    tail: f64,
    grid: f64,
    /// Whether the grid has accuracy to spare.
    is_grid_quiet: bool,
}

impl Setup {
    /// Takes more of whatever keeps the sum of the `errors` above `target`.
    pub fn grown(self, problem: &Problem, errors: Errors, target: f64) -> Self {
        if errors.refinable() <= target {
            return self;
        }
        let factor = |error: f64, power: f64| match 3.0 * error / target {
            excess if excess > 1.0 => (tuning::OVERSHOOT * excess).powf(1.0 / power).clamp(LEAST_GROWTH, MOST_GROWTH),
            _ => 1.0,
        };
        // Noise from the grid passes for an error in the basis or the tail, and off real orbits more of either adds to it.
        let noise = errors.grid * problem.policy().grid_noise(self.is_continued());
        let clear = |error: f64| if error > noise || errors.grid < QUIET_GRID * target { error } else { 0.0 };
        // A plain cut has no large weights that would amplify that noise.
        let tail_is_clear = errors.tail_is_steady || (self.reach > 1.0 && !self.tail);
        let is_harmonic = problem.policy().least_ratio(self.kind) >= HARMONIC_RATIO;
        let basis_power = if is_harmonic { 1.0 } else { tuning::BASIS_POWER };
        let growth = Growth {
            basis: factor(if errors.basis_is_steady { errors.basis } else { clear(errors.basis) }, basis_power),
            tail: factor(if tail_is_clear { errors.tail } else { clear(errors.tail) }, tuning::TAIL_POWER),
            grid: factor(errors.grid, tuning::GRID_POWER),
            is_grid_quiet: errors.grid < QUIET_GRID * target,
        };
        let degrees = (self.degrees as f64 * factor(errors.degrees, tuning::DEGREE_POWER)).ceil() as usize;
        let (degrees, mut grown) = (Self::degrees_within(problem, degrees), self.grown_by(problem, growth));
        // The far stars of a halo cross the disc at high harmonics, which are cheap to follow further. Its mesh follows them.
        let further = factor(errors.halo_tail, tuning::TAIL_POWER);
        grown.halo_reach *= further * further;
        grown.fineness = grown.fineness.max(self.fineness * further.powf(tuning::LOOSE_FOLLOWING));
        // Each further degree of a rotating sphere has its strong resonances at higher harmonics.
        let more = if problem.rotates() && problem.harmonics.is_none() { 2 * (degrees - self.degrees) } else { 0 };
        let harmonics = grown.harmonics.max(self.harmonics + more);
        if harmonics == grown.harmonics {
            return Self { degrees, ..grown };
        }
        Self { degrees, harmonics, reach: (grown.cut() as f64 / harmonics as f64).max(1.0), ..grown }
    }

    /// Takes more of each of `sources`, by `factor`, where no error says how much is needed.
    pub fn refined(self, problem: &Problem, sources: &[Source], factor: f64) -> Self {
        let of = |source: Source| if sources.contains(&source) { factor } else { 1.0 };
        self.grown_by(
            problem,
            Growth { basis: of(Source::Basis), tail: of(Source::Tail), grid: of(Source::Grid), is_grid_quiet: false },
        )
    }

    fn grown_by(self, problem: &Problem, growth: Growth) -> Self {
        let scaled = |count: usize, factor: f64, most: usize| ((count as f64 * factor) as usize).min(most.max(count));
        let size = problem.size.unwrap_or(scaled(self.size, growth.basis, LARGEST_AUTOMATIC));
        let (dense, further) = match growth.tail {
            _ if self.cut() >= problem.policy().last_useful_harmonic() => (1.0, 1.0),
            // A wide model with a plain cut has a tail that falls slowly, and is cheap to follow further.
            factor if self.reach > 1.0 && !self.tail && self.cut() < HIGHEST_CUT => (1.0, factor * factor),
            factor => (factor, 1.0),
        };
        let harmonics = problem.harmonics.unwrap_or(scaled(self.harmonics, dense, MOST_HARMONICS / 2));
        // More functions and more harmonics both vary faster across phase space.
        let more = (size as f64 / self.size as f64).max(((harmonics + 1) as f64 / (self.harmonics + 1) as f64).sqrt());
        let system = problem.model.system();
        let is_sensitive = match problem.rules().grid_follows_basis {
            true => !(growth.is_grid_quiet && self.is_real()),
            false => self.is_continued() || system.radius().is_some() || system.fades(),
        };
        let grid =
            growth.grid.max(more.powf(if is_sensitive { tuning::CLOSE_FOLLOWING } else { tuning::LOOSE_FOLLOWING }));
        Self {
            size,
            harmonics,
            reach: self.reach * further,
            // A live halo has a basis of its own, and holds the lesser part of any error of the grid.
            fineness: self.fineness * growth.grid.sqrt(),
            ..self.finer(if grid * further == 1.0 { LEAST_GROWTH } else { grid })
        }
    }
}
