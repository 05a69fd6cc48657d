//! Fits a setup into the memory that there is for it.

use crate::response::coupled::Spheres;
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning::{self, HELD_BESIDE, LEAST_GROWTH, QUIET_GRID, ROOT_SHARE};
use crate::response::sum::poles::Poles;
use crate::{Monitor, Problem, Result};

impl Setup {
    /// The memory of the poles, by a sample of the orbits. In a cool disc at high m it is a quarter of [`Setup::bytes`].
    pub fn counted_bytes(&self, problem: &Problem) -> f64 {
        let (orbits, mut sample) = (self.orbits(problem) as f64, Self { filtering: None, ..*self });
        let thinning = (tuning::SAMPLED_ORBITS / orbits).sqrt();
        if thinning >= 1.0 {
            return self.bytes(problem);
        }
        (sample.mesh.rows, sample.mesh.columns) = (thinning * self.mesh.rows, thinning * self.mesh.columns);
        // Each orbit of the sample stands for so much more of phase space.
        let sampled = sample.orbits(problem) as f64;
        sample.negligible *= orbits / sampled;
        log::debug!("a sample of the {orbits} orbits is to show how much memory they need");
        let unwatched = Problem { monitor: Monitor::default(), ..problem.clone() };
        let kept = match problem.rotates() {
            true => Spheres::new(&unwatched, sample, &[], 0.0.into()).map(|spheres| spheres.poles()),
            false => Poles::regardless_of_memory(&unwatched, sample).map(|poles| poles.count()),
        };
        // What is wrong with the sample is wrong with the whole, and is reported there.
        kept.map_or(self.bytes(problem), |kept| {
            self.bytes_with(problem, kept as f64 / sampled).min(self.bytes(problem))
        })
    }

    /// Refuses a setup whose poles would be over the limit on memory.
    pub fn admit(&self, problem: &Problem) -> Result<()> {
        let what = || format!("{} functions and {} harmonics", self.size, self.cut());
        let admit =
            |bytes: f64| problem.memory().admit(HELD_BESIDE * bytes, what, "ask for fewer or loosen the tolerance");
        admit(self.bytes(problem)).or_else(|_| admit(self.counted_bytes(problem)))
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

    /// If this is over the budget of memory, takes only as much of the step from `last` as fits on the mesh of that.
    ///
    /// `noise` is the share of the grid in the last error. If it is tiny, the mesh is thinned to the one that checked it.
    pub fn squeezed(self, problem: &Problem, last: Self, noise: f64) -> Self {
        let has_spare_accuracy = noise < QUIET_GRID * QUIET_GRID;
        if noise >= QUIET_GRID || self.fits(problem, problem.memory().share(ROOT_SHARE)) {
            return self;
        }
        let partly = |tenths: usize| Self {
            size: last.size + (self.size - last.size) * tenths / 10,
            harmonics: last.harmonics + (self.harmonics - last.harmonics) * tenths / 10,
            mesh: last.finer(if has_spare_accuracy { tuning::CHECK_MESH } else { 1.0 }).mesh,
            ..self
        };
        let worthwhile =
            |setup: &Self| Self { mesh: last.mesh, ..*setup }.bytes(problem) >= LEAST_GROWTH * last.bytes(problem);
        let mut tries = (1..=10).rev().map(partly).take_while(worthwhile);
        tries.find(|setup| setup.fits(problem, problem.memory().share(ROOT_SHARE))).unwrap_or(self)
    }
}
