//! The memory and the work that a setup takes.

use super::setup::Setup;
use super::tuning;
use crate::{Parity, Problem};

impl Setup {
    /// The memory that the poles take, if as many of them are kept as in a hot model.
    pub fn bytes(&self, problem: &Problem) -> f64 {
        // Each n2 of a rotating sphere has both signs of n1, with two kinds of drive.
        let of_rotation =
            problem.first_degree().filter(|_| problem.rotates()).map(|first| 4 * (first / 2 + self.degrees));
        let resonances =
            of_rotation.unwrap_or_else(|| problem.geometry().series().len()) * self.sampled_harmonics().len();
        self.bytes_with(problem, resonances as f64 * problem.rules().kept_poles)
    }

    /// The memory of so many poles on each orbit.
    pub fn bytes_with(&self, problem: &Problem, poles_per_orbit: f64) -> f64 {
        let numbers = self.size + self.columns + if self.filtering.is_some() { 10 } else { 3 };
        self.orbits(problem) as f64 * poles_per_orbit * numbers as f64 * if self.is_real() { 8.0 } else { 16.0 }
    }

    /// The nominal seconds that the orbit work takes.
    pub fn orbit_work(&self, problem: &Problem) -> f64 {
        tuning::WORK_PER_BYTE * self.bytes(problem) * (1.0 + self.size as f64 / tuning::SIZE_OF_DOUBLE_WORK)
    }

    /// The nominal seconds that a root or a count takes on this response, with its check.
    pub fn work(&self, problem: &Problem) -> f64 {
        (self.orbit_work(problem) + tuning::WORK_PER_BYTE * self.halo_bytes(problem)) * tuning::WORK_OF_A_ROUND
    }

    /// The memory that the poles of any live halo take beside those of its disc.
    pub fn halo_bytes(&self, problem: &Problem) -> f64 {
        self.of_halo(problem).map_or(0.0, |(spheres, setup)| {
            // Its l are coupled as those of a rotating sphere are. Without rotation it has half as many series.
            let share = if spheres.model.rotates() { 1.0 } else { 0.5 };
            share * setup.bytes(&Problem { is_uncoupled: false, parity: Some(Parity::Even), ..spheres })
        })
    }
}
