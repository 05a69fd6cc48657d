//! Expansion of a function in a basis, and the conditioning of the Gram matrix that it goes through.

use std::f64::consts::FRAC_PI_2;

use nalgebra::DMatrix;

use super::Basis;
use crate::numerics::quadrature::{Rule, panels};
use crate::numerics::scalar::Scalar;
use crate::{Error, Result};

/// Beyond this, rounding hides the smallest eigenvalue of the Gram matrix.
const SINGULAR: f64 = 1e15;

impl Basis {
    /// The ratio of the largest to the smallest eigenvalue of the Gram matrix.
    ///
    /// It is infinite if the matrix is singular to working precision, which is from about 1e15 on.
    pub fn condition_number(&self) -> f64 {
        let Some(gram) = self.dense_gram() else { return 1.0 };
        let eigenvalues = gram.symmetric_eigenvalues();
        let (least, greatest) = (eigenvalues.min(), eigenvalues.max());
        if least * SINGULAR > greatest { greatest / least } else { f64::INFINITY }
    }

    /// What to tell the user if rounding errors, amplified by the Gram matrix, can exceed the relative `tolerance`.
    pub(crate) fn ill_conditioning(&self, tolerance: f64) -> Option<String> {
        let condition = self.condition_number();
        (condition * f64::EPSILON > tolerance).then(|| {
            let state = if condition.is_finite() {
                format!("has condition number {condition:.1e}, too ill-conditioned for a tolerance of {tolerance:.0e}")
            } else {
                "is singular to working precision, too ill-conditioned for any tolerance".to_owned()
            };
            format!("the Gram matrix of {} {} functions {state}; use fewer, or another basis", self.size, self.kind)
        })
    }

    /// The coefficients c of the best approximation Σ c_α Φ^α to a `potential`, in the norm of the Gram matrix.
    ///
    /// The potential must be smooth. Fails if the Gram matrix is singular to working precision.
    pub fn project(&self, potential: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
        self.solve(&self.overlaps(potential, &[]))
    }

    /// −∫ f ρ^α r² dr, for a function that is smooth between the radii `breaks`.
    pub(crate) fn overlaps<T: Scalar>(&self, f: impl Fn(f64) -> T, breaks: &[f64]) -> Vec<T> {
        let mut sums = vec![T::default(); self.size];
        for (r, weight) in self.rule(breaks) {
            let value = f(r) * (-weight * r * r.powi(self.dimension() - 2));
            sums.iter_mut().zip(self.densities_as::<T>(r)).for_each(|(sum, density)| *sum += value * density);
        }
        sums
    }

    /// The coefficients Δ⁻¹ `overlaps`.
    pub(crate) fn solve<T: Scalar>(&self, overlaps: &[T]) -> Result<Vec<T>> {
        let Some(gram) = self.dense_gram() else { return Ok(overlaps.to_vec()) };
        let singular = self.ill_conditioning(1.0);
        let factor = gram.cholesky().filter(|_| singular.is_none());
        let factor =
            factor.ok_or_else(|| Error::OutOfReach(singular.unwrap_or("the Gram matrix is singular".into())))?;
        let parts = DMatrix::from_fn(self.size, 2, |n, part| [overlaps[n].re(), overlaps[n].im()][part]);
        Ok(factor.solve(&parts).row_iter().map(|row| T::from_parts(row[0], row[1])).collect())
    }

    /// A rule on r > 0 for the product of an element and a function that is smooth between the radii `breaks`.
    ///
    /// Panels even in arctan √r follow the oscillations of every family; panels even in ln r follow the function.
    pub(crate) fn rule(&self, breaks: &[f64]) -> Rule {
        let count = 2 * (self.size + self.l) + 8;
        let oscillations = (0..count).map(|k| (FRAC_PI_2 * k as f64 / count as f64).tan().powi(2));
        let octaves = (-80..=110).map(|k| (0.5 * f64::from(k)).exp2());
        let mut edges: Vec<f64> = oscillations.chain(octaves).map(|x| x * self.scale).collect();
        edges.extend(breaks);
        edges.sort_by(f64::total_cmp);
        edges.dedup();
        panels(&edges, 16)
    }
}
