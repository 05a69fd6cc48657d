//! The resolution of a kernel in time.

use crate::response::resolution::setup::Setup;

/// The steps that each value is interpolated from.
pub(crate) const STENCIL: usize = 12;

/// Everything that defines one kernel, in the solver's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Plan {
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
}
