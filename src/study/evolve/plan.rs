//! The resolution of one run, and how it is varied.

use super::signal::STENCIL;
use crate::Problem;
use crate::basis::Basis;
use crate::response::pins::MOST_HARMONICS;
use crate::response::setup::Setup;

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

/// Everything that defines one run, in the solver's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Plan {
    pub setup: Setup,
    /// The last time that is wanted.
    pub span: f64,
    /// The internal time step.
    pub step: f64,
    /// Poles above this frequency follow the potential without delay. It is at most 2 / `step`.
    pub cut: f64,
    /// The phase νt by which every wave has faded.
    pub memory: f64,
    /// The error allowed in moving a pole to the proxy frequencies.
    pub accuracy: f64,
}

impl Plan {
    /// The internal steps, with those beyond the span that interpolation needs.
    pub fn steps(&self) -> usize {
        (self.span / self.step) as usize + STENCIL + 2
    }

    /// The same with `factor` times the resolution in one respect. What the problem pins stays as it is.
    pub fn scaled(mut self, problem: &Problem, aspect: Aspect, factor: f64) -> Self {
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
