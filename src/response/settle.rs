//! Refines the grid of a lone response, which no mode search will check, until its determinant settles.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::resolution::setup::Setup;
use super::resolution::tuning::RESPONSE_SHARE;
use super::sum::dispersion::Dispersion;
use super::sum::poles::Poles;
use crate::numerics::linear::eigenpair_near_one;
use crate::refinement::{Goal, Latest, refine};
use crate::{Problem, Result};

/// The ratio of the points in each direction from one grid to the next.
const RATIO: f64 = 1.25;
const MOST_GRIDS: usize = 6;
/// The grids converge exponentially, so the change is the error of the coarser one and well above that of the finer.
/// Set by trial.
const ALLOWANCE: f64 = 10.0;
/// A determinant is faint under this size. Those of spheres are larger, away from their roots.
const FAINT: f64 = 0.01;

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
        let changes =
            now.iter().zip(&before).map(|((now, unit), (before, _))| (now - before).norm() / now.norm().max(*unit));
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

/// D = det[Δ − M(ω)] / det Δ at each frequency, with the size against which its change is measured near a root.
///
/// That size is 1, unless D is faint even without the factor that vanishes at a root. It is so in a cool disc, where many
/// eigenvalues lie close to 1.
fn determinants(poles: &Poles, omegas: &[Complex64]) -> Vec<(Complex64, f64)> {
    let gram = poles.log_determinant(&DMatrix::zeros(poles.size(), poles.size()));
    let at = |&omega: &Complex64| {
        let matrix = poles.matrix(omega);
        let value = (poles.log_determinant(&matrix) - gram).exp();
        let factor = eigenpair_near_one(&matrix, poles.gram(), None).map_or(0.0, |pair| (1.0 - pair.0).norm());
        (value, (value.norm() / factor / FAINT).min(1.0))
    };
    omegas.iter().map(at).collect()
}
