//! A response whose translation root, if it has one, is held at 0 and divided out of the determinant.

use num_complex::Complex64;

use super::dispersion::Dispersion;
use super::planner::build;
use super::setup::Setup;
use super::translation::{self, Translation};
use crate::numerics::linear::{Matrix, Vector, real_eigenpairs};
use crate::reason::FailedTranslation;
use crate::{Error, Problem, Result};

/// Slower than this share of the circular frequency at the half-mass radius, nine tenths of the mass of even a wide
/// halo follow a displacement, and its stiffness is a constant inertia times ω².
const RIGID_FREQUENCY: f64 = 0.04;

pub(crate) struct Deflated {
    pub setup: Setup,
    /// The response as it was computed.
    pub plain: Box<dyn Dispersion>,
    /// Why its translation root is not held at 0, if it should have one.
    pub failure: Option<FailedTranslation>,
    translation: Option<Translation>,
    /// On filtered orbits, that frequency and that inertia. So small a stiffness would be lost in the filter's error.
    inertia: Option<(f64, Complex64)>,
}

impl Deflated {
    pub fn new(problem: &Problem, setup: Setup) -> Result<Self> {
        let plain = build(problem, setup)?;
        let translation = Translation::find(problem, setup, plain.as_ref())?;
        let failure = match &translation {
            Some(own) => translation::failure(problem.model.system(), own.defect.norm()),
            None => setup.carried.then(|| translation::inconsistency(problem.model.system())).flatten(),
        };
        let mut response = Self { setup, plain, failure, translation, inertia: None };
        response.inertia = response.held().filter(|_| setup.filtering.is_some()).map(|translation| {
            let radius = problem.model.system().half_mass_radius();
            let circular = (problem.model.system().potential().enclosed_mass(radius) / radius.powi(3)).sqrt();
            let omega = Complex64::new(0.0, RIGID_FREQUENCY * circular);
            (omega.im, translation.stiffness(&response.matrix(omega)) / (omega * omega))
        });
        Ok(response)
    }

    /// The translation of a sound model, however far this response displaces it.
    pub fn translation(&self) -> Option<&Translation> {
        self.translation.as_ref().filter(|_| !matches!(self.failure, Some(FailedTranslation::Model(_))))
    }

    /// The translation, if its root is held at 0.
    pub fn held(&self) -> Option<&Translation> {
        self.translation.as_ref().filter(|_| self.failure.is_none())
    }

    /// M(ω).
    pub fn matrix(&self, omega: Complex64) -> Matrix {
        let mut m = self.plain.matrix(omega);
        let Some(translation) = self.held() else { return m };
        translation.restore(&mut m);
        if let Some((frequency, inertia)) = self.inertia.filter(|own| omega.norm() < own.0) {
            // The change fades in, so that a contour meets no step.
            let share = (2.0 * (1.0 - omega.norm() / frequency)).min(1.0);
            let excess = translation.stiffness(&m) - inertia * omega * omega;
            translation.soften(&mut m, share * excess);
        }
        m
    }

    /// ln det[Δ − M], without the translation root and the growing roots in `known`.
    pub fn log_determinant(&self, omega: Complex64, known: &[Complex64]) -> Complex64 {
        let translation = if self.held().is_some() { 2.0 * omega.ln() } else { Complex64::ZERO };
        // Each factor tends to 1 far from its root, so that one which only one response knows changes little.
        let known: Complex64 = known.iter().map(|root| ((omega - root) / (omega - root.conj())).ln()).sum();
        self.plain.log_determinant(&self.matrix(omega)) + self.plain.log_pivot(omega) - translation - known
    }

    /// As [`Deflated::spectrum`], with one more above 1 where a displacement that was eliminated has a negative stiffness.
    /// An eigenvalue goes through infinity wherever that changes its sign, and the number above 1 then stays as it is.
    pub fn whole_spectrum(&self, omega: Complex64) -> Result<Vec<(f64, Vector)>> {
        let mut pairs = self.spectrum(omega)?;
        if self.setup.carried && (self.plain.log_pivot(omega).exp() * omega * omega).re > 0.0 {
            pairs.insert(0, (pairs[0].0.max(1.0) + 1.0, pairs[0].1.clone()));
        }
        Ok(pairs)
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
