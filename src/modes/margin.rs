//! How far a model is from the threshold of a mode. Unlike the mode's frequency, this is smooth through the threshold.

use num_complex::Complex64;

use super::survey::Sketch;
use crate::orbit::bands::gaps;
use crate::response::setup::{BUDGET, Setup, frequency_unit};
use crate::{Error, Problem, Result};

/// Where a mode appears.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Edge {
    /// At ω = 0, for a mode that grows on the imaginary axis.
    Static,
    /// At the top of the first gap in the orbital frequencies, for a real mode.
    Continuum,
}

/// The largest eigenvalue of Δ⁻¹M at an [`Edge`], less 1. It is positive where the mode exists.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Margin {
    pub value: f64,
    pub error: f64,
}

/// The margin, to `tolerance` if that can be reached. The translation is left out.
pub(crate) fn margin(problem: &Problem, edge: Edge, tolerance: f64) -> Result<Margin> {
    problem.validate()?;
    let value = |problem: &Problem, setup: Setup| -> Result<f64> {
        let omega = match edge {
            Edge::Static => 0.0,
            Edge::Continuum => gaps(problem.model.equilibrium(), problem.l)
                .first()
                .map(|gap| gap[1] * (1.0 - 1e-9))
                .ok_or_else(|| {
                    Error::OutOfReach(
                        "the orbital frequencies of this model have no gap, so it has no real mode".into(),
                    )
                })?,
        };
        let sketch = Sketch::new(problem, setup)?;
        let mut pairs = sketch.spectrum(Complex64::from(omega))?;
        if let Some(translation) = &sketch.translation {
            let overlap = |i: &usize| translation.overlap(&pairs[*i].1);
            let own = (0..pairs.len()).max_by(|a, b| overlap(a).total_cmp(&overlap(b)));
            pairs.remove(own.unwrap_or(0));
        }
        Ok(pairs.first().map_or(0.0, |pair| pair.0) - 1.0)
    };
    let nearness = if edge == Edge::Static { 1e-2 } else { 1e-4 } * frequency_unit(problem.model.equilibrium());
    let mut accuracy = tolerance.min(1e-4);
    loop {
        let setup = Setup::new(problem, accuracy, nearness).within(problem, BUDGET);
        let (fine, reduced) = (value(problem, setup)?, setup.reduced(problem));
        let coarse = value(problem, reduced)?;
        let error = 2.0 * (fine - coarse).abs();
        accuracy *= 0.01;
        if error <= tolerance || accuracy < 1e-11 {
            let data = match problem.model.coarser() {
                Some(model) => 2.0 * (value(&Problem { model, ..problem.clone() }, reduced)? - coarse).abs(),
                None => 0.0,
            };
            return Ok(Margin { value: fine, error: error.max(0.1 * tolerance) + data });
        }
    }
}
