//! The memory and the work that a setup takes.

use super::setup::Setup;
use super::tuning;
use crate::response::sum::poles::Poles;
use crate::{Monitor, Problem};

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

    fn bytes_with(&self, problem: &Problem, poles_per_orbit: f64) -> f64 {
        let numbers = self.size + self.columns + if self.filtering.is_some() { 10 } else { 3 };
        self.orbits(problem) as f64 * poles_per_orbit * numbers as f64 * if self.is_real() { 8.0 } else { 16.0 }
    }

    /// That memory, by the poles that a sample of the orbits keeps. In a cool disc at high m it is a quarter as much.
    pub fn counted_bytes(&self, problem: &Problem) -> f64 {
        let (orbits, mut sample) = (self.orbits(problem) as f64, Self { filtering: None, ..*self });
        let thinning = (tuning::SAMPLED_ORBITS / orbits).sqrt();
        if thinning >= 1.0 || problem.first_degree().is_some() {
            return self.bytes(problem);
        }
        (sample.mesh.rows, sample.mesh.columns) = (thinning * self.mesh.rows, thinning * self.mesh.columns);
        // Each orbit of the sample stands for so much more of phase space.
        let sampled = sample.orbits(problem) as f64;
        sample.negligible *= orbits / sampled;
        log::debug!("a sample of the {orbits} orbits is to show how much memory they need");
        let poles = Poles::regardless_of_memory(&Problem { monitor: Monitor::default(), ..problem.clone() }, sample);
        let kept = poles.map(|poles| poles.chunks.iter().map(|chunk| chunk.count).sum::<usize>());
        // What is wrong with the sample is wrong with the whole, and is reported there.
        kept.map_or(self.bytes(problem), |kept| {
            self.bytes_with(problem, kept as f64 / sampled).min(self.bytes(problem))
        })
    }

    /// Whether the poles take no more than `bytes`.
    pub fn fits(&self, problem: &Problem, bytes: f64) -> bool {
        self.bytes(problem) <= bytes || self.counted_bytes(problem) <= bytes
    }

    /// Thins the grid until the poles take no more than `bytes`.
    pub fn within(mut self, problem: &Problem, bytes: f64) -> Self {
        let most = self.bytes(problem);
        let needed = if most < tuning::SPARE_ORBITS * bytes { most } else { self.counted_bytes(problem) };
        let excess = (needed / bytes).sqrt();
        if excess > 1.0 {
            self.mesh.rows = (self.mesh.rows / excess).max(self.mesh.rows.min(1.0));
            self.mesh.columns = (self.mesh.columns / excess).max(self.mesh.columns.min(1.0));
        }
        self
    }

    /// The nominal seconds that the orbit work takes.
    pub fn orbit_work(&self, problem: &Problem) -> f64 {
        tuning::WORK_PER_BYTE * self.bytes(problem) * (1.0 + self.size as f64 / tuning::SIZE_OF_DOUBLE_WORK)
    }

    /// The nominal seconds that a root or a count takes on this response, with its check.
    pub fn work(&self, problem: &Problem) -> f64 {
        self.orbit_work(problem) * tuning::WORK_OF_A_ROUND
    }
}
