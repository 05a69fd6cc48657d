//! Refines the grid of a lone response, which no mode search will check, until its determinant settles.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::resolution::setup::Setup;
use super::resolution::tuning::RESPONSE_SHARE;
use super::sum::dispersion::Dispersion;
use super::sum::poles::Poles;
use crate::refinement::{Goal, Latest, refine};
use crate::{Problem, Result};

/// The ratio of the points in each direction from one grid to the next.
const RATIO: f64 = 1.25;
const MOST_GRIDS: usize = 6;
/// The grids converge exponentially, so the change is the error of the coarser one and well above that of the finer.
/// Set by trial.
const ALLOWANCE: f64 = 10.0;

/// The poles of `setup` or of a finer grid, and the change of the determinant at `probes` from the grid before.
pub(super) fn settle(problem: &Problem, setup: Setup, probes: &[Complex64], tolerance: f64) -> Result<(Poles, f64)> {
    let mut poles = Poles::build(problem, setup)?;
    let mut before = determinants(&Poles::build(problem, setup.finer(RATIO.recip()))?, probes);
    let attempt = |&setup: &Setup| {
        if setup != poles.setup {
            poles.chunks.clear();
            poles = Poles::build(problem, setup)?;
        }
        let now = determinants(&poles, probes);
        let changes = now.iter().zip(&before).map(|(now, before)| (now - before).norm() / now.norm().max(1.0));
        let error = changes.map(|change| if change.is_nan() { f64::INFINITY } else { change }).fold(0.0, f64::max);
        before = now;
        Ok(Latest { value: (), error })
    };
    let finer = |setup: Setup, _: &_, _| {
        Ok(Some(setup.finer(RATIO)).filter(|next| next.bytes(problem) <= problem.memory().share(RESPONSE_SHARE)))
    };
    let change = refine(setup, Goal { tolerance: ALLOWANCE * tolerance, rounds: MOST_GRIDS }, attempt, finer)?.error;
    Ok((poles, change))
}

/// det[Δ − M(ω)] / det Δ at each frequency.
fn determinants(poles: &Poles, omegas: &[Complex64]) -> Vec<Complex64> {
    let gram = poles.log_determinant(&DMatrix::zeros(poles.size(), poles.size()));
    omegas.iter().map(|&omega| (poles.log_determinant(&poles.matrix(omega)) - gram).exp()).collect()
}
