//! A problem with its tolerance, and the root of one setup to that.

use num_complex::Complex64;

use super::candidate::Candidate;
use super::contour::secant;
use super::newton::{Root, solve};
use super::tuning;
use crate::response::dispersion::Dispersion;
use crate::response::planner::{Planner, build};
use crate::response::setup::Setup;
use crate::{Problem, Result};

/// Polishes the roots of one problem.
pub(super) struct Polisher {
    pub planner: Planner,
    pub tolerance: f64,
}

impl Polisher {
    /// The response of `setup`, and its root near `start`.
    pub fn root(
        &self,
        problem: &Problem,
        setup: Setup,
        (start, is_rough): (&Candidate, bool),
    ) -> Result<Option<(Box<dyn Dispersion>, Root)>> {
        let response = build(problem, setup)?;
        // What the basis misses of a translation has an eigenvalue near 1 everywhere, which a rough root would pass for.
        let log = |omega: Complex64| response.log_whole_determinant(omega);
        let closer = (is_rough && setup.carried && !setup.stiffened)
            .then(|| secant(&log, start.omega, tuning::STRAYED * start.omega.norm()));
        let start = &closer.flatten().map_or_else(|| start.clone(), |omega| Candidate::on(start.track, omega));
        let root = solve(response.as_ref(), start.omega, start.track, start.vector.as_ref(), self.remainder());
        Ok(root.map(|root| (response, root)))
    }

    /// What an iteration may leave.
    pub fn remainder(&self) -> f64 {
        tuning::NEWTON_SHARE * self.tolerance
    }
}
