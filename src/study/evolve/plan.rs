//! How the resolution of a run is varied.

use crate::Problem;
use crate::basis::Basis;
use crate::response::kernel::Plan;
use crate::response::resolution::pins::MOST_HARMONICS;

/// One thing that can be resolved better or worse.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Aspect {
    Basis,
    Step,
    Harmonics,
    Memory,
    Rows,
    Columns,
}

impl Plan {
    /// This plan with `factor` times the resolution in one respect. What the problem pins stays as it is.
    pub(super) fn scaled(mut self, problem: &Problem, aspect: Aspect, factor: f64) -> Self {
        let count = |count: usize, most: usize| ((count as f64 * factor).round() as usize).min(most);
        let setup = &mut self.setup;
        match aspect {
            Aspect::Basis => setup.size = problem.size.unwrap_or(count(setup.size, Basis::MAX_SIZE / 2)),
            Aspect::Harmonics => setup.harmonics = problem.harmonics.unwrap_or(count(setup.harmonics, MOST_HARMONICS)),
            Aspect::Memory => self.memory *= factor,
            Aspect::Rows => setup.mesh.rows *= factor,
            Aspect::Columns => {
                setup.mesh.columns *= factor;
                setup.anomalies *= factor.sqrt();
                setup.negligible /= factor.powi(4);
            }
            Aspect::Step => (self.step, self.cut) = (self.step / factor, self.cut * factor),
        }
        self
    }
}
