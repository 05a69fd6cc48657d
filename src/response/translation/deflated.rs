//! A response whose translation root, if it has one, is held at 0 and divided out of the determinant.

use num_complex::Complex64;
use rayon::prelude::*;

use super::{Translation, failure, inconsistency};
use crate::numerics::linear::{Matrix, Vector, real_eigenpairs, real_eigenvalues};
use crate::reason::FailedTranslation;
use crate::response::Region;
use crate::response::planner::build_round;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::Dispersion;
use crate::{Error, Problem, Result};

/// Slower than this share of the circular frequency at the half-mass radius, nine tenths of the mass of even a wide
/// halo follow a displacement, and its stiffness is a constant inertia times ω².
const RIGID_FREQUENCY: f64 = 0.04;

/// The most frequencies that are evaluated together, and the fewest such runs, so that threads can share them. A value
/// does not depend on its run.
const RUNS: [usize; 2] = [16, 4];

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
        Self::round(problem, setup, &[])
    }

    /// A response for many evaluations on and within the borders of `regions`.
    pub fn round(problem: &Problem, setup: Setup, regions: &[Region]) -> Result<Self> {
        let plain = build_round(problem, setup, regions)?;
        let translation = Translation::find(problem, setup, plain.as_ref())?;
        let failure = match &translation {
            Some(own) => failure(problem.model.system(), own.defect.norm()),
            None => setup.has_displacement_row.then(|| inconsistency(problem.model.system())).flatten(),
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
        self.restored(self.plain.matrix(omega), omega)
    }

    /// M(ω) with the translation root at 0, from the plain `m`.
    fn restored(&self, mut m: Matrix, omega: Complex64) -> Matrix {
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

    /// What `digest` makes of ω, M and the logarithm of the pivot, at each of `omegas`. Those follow some line.
    fn along<R: Send>(
        &self,
        omegas: &[Complex64],
        digest: impl Fn(Complex64, Matrix, Complex64) -> R + Sync,
    ) -> Vec<R> {
        let run = |omegas: &[Complex64]| {
            let matrices = self.plain.with_pivots(omegas).into_iter().zip(omegas);
            matrices.map(|((m, pivot), &omega)| digest(omega, self.restored(m, omega), pivot)).collect::<Vec<R>>()
        };
        let [longest, fewest] = RUNS;
        omegas.par_chunks(omegas.len().div_ceil(fewest).clamp(1, longest)).with_max_len(1).flat_map_iter(run).collect()
    }

    /// ln det[Δ − M] at each of `omegas`, without the translation root and the growing roots in `known`.
    pub fn log_determinants(&self, omegas: &[Complex64], known: &[Complex64]) -> Vec<Complex64> {
        self.along(omegas, |omega, m, pivot| {
            let translation = if self.held().is_some() { 2.0 * omega.ln() } else { Complex64::ZERO };
            // Each factor tends to 1 far from its root, so that one which only one response knows changes little.
            let known: Complex64 = known.iter().map(|root| ((omega - root) / (omega - root.conj())).ln()).sum();
            self.plain.log_determinant(&m) + pivot - translation - known
        })
    }

    /// As [`Deflated::spectrum`], with one more above 1 where a displacement that was eliminated has a negative stiffness.
    /// An eigenvalue goes through infinity wherever that changes its sign, and the number above 1 then stays as it is.
    pub fn whole_spectrum(&self, omega: Complex64) -> Result<Vec<(f64, Vector)>> {
        let mut pairs = self.spectrum(omega)?;
        if self.setup.has_displacement_row && self.is_slack(omega, self.plain.with_pivots(&[omega])[0].1) {
            pairs.insert(0, (pairs[0].0.max(1.0) + 1.0, pairs[0].1.clone()));
        }
        Ok(pairs)
    }

    /// The eigenvalues of [`Deflated::whole_spectrum`] at each of `omegas`.
    pub fn whole_values(&self, omegas: &[Complex64]) -> Result<Vec<Vec<f64>>> {
        let gram = self.plain.gram().map(|z| z.re);
        let values = |omega: Complex64, m: Matrix, pivot: Complex64| {
            let mut values = real_eigenvalues(&m.map(|z| z.re), &gram).ok_or_else(ill_conditioned)?;
            if self.is_slack(omega, pivot) {
                values.insert(0, values[0].max(1.0) + 1.0);
            }
            Ok(values)
        };
        self.along(omegas, values).into_iter().collect()
    }

    /// Whether a displacement that was eliminated has a negative stiffness, by the logarithm of its `pivot`.
    fn is_slack(&self, omega: Complex64, pivot: Complex64) -> bool {
        self.setup.has_displacement_row && (pivot.exp() * omega * omega).re > 0.0
    }

    /// The eigenvalues of Δ⁻¹M and their vectors, largest first, where M is real.
    pub fn spectrum(&self, omega: Complex64) -> Result<Vec<(f64, Vector)>> {
        let m = self.matrix(omega).map(|z| z.re);
        let pairs = real_eigenpairs(&m, &self.plain.gram().map(|z| z.re)).ok_or_else(ill_conditioned)?;
        Ok(pairs.into_iter().map(|(value, vector)| (value, vector.cast())).collect())
    }
}

fn ill_conditioned() -> Error {
    Error::OutOfReach("the Gram matrix is too ill-conditioned to factorise; use a smaller or another basis".into())
}
