//! The translation of the whole system: at l = 1 it makes an eigenvalue of Δ⁻¹M(0) exactly 1.
//!
//! Any error ε in that eigenvalue moves the double root at ω = 0 by about √ε, where it would pass for a slow mode.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::poles::Poles;
use super::setup::Setup;
use crate::numerics::linear::{Matrix, Vector, eigenpair_near_one, real_eigenpairs};
use crate::{Error, Problem, Result};

/// The translation as one discrete response has it.
pub(crate) struct Translation {
    /// The eigenvector, with vᵀΔv = 1.
    pub vector: Vector,
    /// One minus the eigenvalue.
    pub defect: Complex64,
    /// Δv.
    image: Vector,
}

impl Translation {
    /// `None` unless l = 1.
    pub fn find(problem: &Problem, poles: &Poles) -> Result<Option<Self>> {
        if problem.l != 1 {
            return Ok(None);
        }
        let still = poles.matrix(Complex64::ZERO);
        let found = if poles.is_real() {
            real_translation(problem, poles.setup, &still.map(|z| z.re), &poles.gram.map(|z| z.re))?
                .map(|(value, vector)| (value.into(), vector.cast()))
        } else {
            eigenpair_near_one(&still, &poles.gram, None)
        };
        let (value, vector) = found.ok_or_else(|| Error::OutOfReach("the static response is not finite".into()))?;
        Ok(Some(Self { image: &poles.gram * &vector, vector, defect: 1.0 - value }))
    }

    /// Adds to `m` the constant of rank one that puts the double root back at 0.
    pub fn restore(&self, m: &mut Matrix) {
        m.ger(self.defect, &self.image, &self.image, Complex64::ONE);
    }

    /// The size of the overlap of a normalised vector with the translation, 1 if they are the same.
    pub fn overlap(&self, vector: &Vector) -> f64 {
        self.image.iter().zip(vector).map(|(a, b)| a * b).sum::<Complex64>().norm()
    }
}

/// The eigenvalue and eigenvector of the translation on real orbits, where `still` is M(0).
///
/// An anisotropic model can have another eigenvalue near 1, so this goes by the shape, dΦ₀/dr.
pub(crate) fn real_translation(
    problem: &Problem,
    setup: Setup,
    still: &DMatrix<f64>,
    gram: &DMatrix<f64>,
) -> Result<Option<(f64, DVector<f64>)>> {
    let model = problem.model.equilibrium();
    let shape = gram * DVector::from_vec(setup.basis(problem)?.project(|r| model.enclosed_mass(r) / (r * r))?);
    let likeness = |pair: &(f64, DVector<f64>)| pair.1.dot(&shape).abs();
    Ok(real_eigenpairs(still, gram).into_iter().flatten().max_by(|a, b| likeness(a).total_cmp(&likeness(b))))
}
