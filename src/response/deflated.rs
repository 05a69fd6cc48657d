//! A response whose translation root, if it has one, is held at 0 and divided out of the determinant.

use num_complex::Complex64;

use super::dispersion::Dispersion;
use super::planner::build;
use super::setup::Setup;
use super::translation::{self, Translation};
use crate::numerics::linear::{Matrix, Vector, real_eigenpairs};
use crate::reason::FailedTranslation;
use crate::{Error, Problem, Result};

pub(crate) struct Deflated {
    pub setup: Setup,
    /// The response as it was computed.
    pub plain: Box<dyn Dispersion>,
    /// Why its translation root is not held at 0, if it should have one.
    pub failure: Option<FailedTranslation>,
    translation: Option<Translation>,
}

impl Deflated {
    pub fn new(problem: &Problem, setup: Setup) -> Result<Self> {
        let plain = build(problem, setup)?;
        let translation = Translation::find(problem, setup, plain.as_ref())?;
        let failure =
            translation.as_ref().and_then(|own| translation::failure(problem.model.system(), own.defect.norm()));
        Ok(Self { setup, plain, failure, translation })
    }

    /// The translation of a sound model, however far this response displaces it.
    pub fn translation(&self) -> Option<&Translation> {
        self.translation.as_ref().filter(|_| !matches!(self.failure, Some(FailedTranslation::Model(_))))
    }

    /// The translation, if its root is held at 0.
    pub fn held(&self) -> Option<&Translation> {
        self.translation.as_ref().filter(|_| self.failure.is_none())
    }

    fn restored(&self, mut m: Matrix) -> Matrix {
        self.held().inspect(|translation| translation.restore(&mut m));
        m
    }

    /// M(ω).
    pub fn matrix(&self, omega: Complex64) -> Matrix {
        self.restored(self.plain.matrix(omega))
    }

    /// ln det[Δ − M], without the translation root and the roots in `known`.
    pub fn log_determinant(&self, omega: Complex64, known: &[Complex64]) -> Complex64 {
        let translation = if self.held().is_some() { 2.0 * omega.ln() } else { Complex64::ZERO };
        let known: Complex64 = known.iter().map(|root| (omega - root).ln()).sum();
        self.plain.log_determinant(&self.matrix(omega)) - translation - known
    }

    /// The eigenvalues of Δ⁻¹M and their vectors, largest first, where M is real.
    pub fn spectrum(&self, omega: Complex64) -> Result<Vec<(f64, Vector)>> {
        let m = self.matrix(omega).map(|z| z.re);
        let pairs = real_eigenpairs(&m, &self.plain.gram().map(|z| z.re)).ok_or_else(|| {
            Error::OutOfReach(
                "the Gram matrix is too ill-conditioned to factorise; use a smaller or another basis".into(),
            )
        })?;
        Ok(pairs.into_iter().map(|(value, vector)| (value, vector.cast())).collect())
    }
}
