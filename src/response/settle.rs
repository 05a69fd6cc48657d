//! Refines the grid of a lone response, which no mode search will check, until its determinant settles.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::poles::Poles;
use super::setup::{BUDGET, Setup};
use crate::{Problem, Result};

/// The ratio of the points in each direction from one grid to the next.
const RATIO: f64 = 1.25;
const MOST_REFINEMENTS: usize = 5;
/// The grids converge exponentially, so the change is the error of the coarser one and well above that of the finer.
const ALLOWANCE: f64 = 10.0;

/// The poles of `setup` or of a finer grid, and the change of the determinant at `probes` from the grid before.
pub(super) fn settle(problem: &Problem, setup: Setup, probes: &[Complex64], tolerance: f64) -> Result<(Poles, f64)> {
    let mut poles = Poles::build(problem, setup)?;
    let mut before = determinants(&Poles::build(problem, setup.finer(RATIO.recip()))?, probes);
    let (mut setup, mut refinements) = (setup, 0);
    loop {
        let now = determinants(&poles, probes);
        let changes = now.iter().zip(&before).map(|(now, before)| (now - before).norm() / now.norm().max(1.0));
        let change = changes.map(|change| if change.is_nan() { f64::INFINITY } else { change }).fold(0.0, f64::max);
        setup = setup.finer(RATIO);
        if change <= ALLOWANCE * tolerance || refinements == MOST_REFINEMENTS || setup.bytes(problem) > BUDGET {
            return Ok((poles, change));
        }
        drop(poles);
        (poles, before, refinements) = (Poles::build(problem, setup)?, now, refinements + 1);
    }
}

/// det[Δ − M(ω)] / det Δ at each frequency.
fn determinants(poles: &Poles, omegas: &[Complex64]) -> Vec<Complex64> {
    let gram = poles.log_determinant(&DMatrix::zeros(poles.size(), poles.size()));
    omegas.iter().map(|&omega| (poles.log_determinant(&poles.matrix(omega)) - gram).exp()).collect()
}
