//! The translation of the whole system: at l = 1 it makes an eigenvalue of Δ⁻¹M(0) exactly 1.
//!
//! Any error ε in that eigenvalue moves the double root at ω = 0 by about √ε, where it would pass for a slow mode.

use num_complex::Complex64;

use super::poles::Poles;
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
            // An anisotropic model can have another eigenvalue near 1, so go by the shape, dΦ₀/dr.
            let model = problem.model.equilibrium();
            let gram = poles.gram.map(|z| z.re);
            let shape = poles.setup.basis(problem)?.project(|r| model.enclosed_mass(r) / (r * r))?;
            let shape = &gram * nalgebra::DVector::from_vec(shape);
            real_eigenpairs(&still.map(|z| z.re), &gram)
                .and_then(|pairs| {
                    pairs.into_iter().max_by(|a, b| a.1.dot(&shape).abs().total_cmp(&b.1.dot(&shape).abs()))
                })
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
