//! Holds the displacement of the whole system exactly, where a basis holds it too poorly.
//!
//! A displaced system has the potential Φ₀′. In a cusp its energy is infinite from r^−3/2 on, and a basis alone would
//! describe a system whose centre is nailed down. In a wide halo a slow mode shakes the centre, against a stiffness that
//! is far under the error of a basis. So ξΦ₀′ joins the basis. It meets no static force, which makes its row of Δ − M(ω)
//! equal to M(0) − M(ω), and that is finite.
//!
//! On an orbit Φ₀′ acts as ν² r. So the poles carry r as a displacement row, in row 0 of their matrix m. With z = ω², the row of
//! ξ is then −z m_0α, and its own entry −z (z m_00 − I), where I = Σ c r². Eliminating ξ leaves a matrix of the usual size,
//! with the same roots but for the double one at 0.

use num_complex::Complex64;

use crate::numerics::linear::{Factors, Matrix, Vector};

#[derive(Clone)]
pub(crate) struct DisplacementRow {
    /// I, and the share of each slot of the tail in it.
    pub inertia: Complex64,
    pub shares: Vec<Complex64>,
    /// The products of Φ₀′ with the basis, as in Δ.
    overlaps: Vector,
    /// The factor on the square of those that keeps the basis from repeating Φ₀′, or 0.
    stiffening: Complex64,
}

/// The products of Φ₀′ with the basis, from the `strengths` Σ c W Wᵀ. They are its row of M(0).
pub(crate) fn overlaps(strengths: &Matrix) -> Vector {
    -strengths.column(0).remove_row(0)
}

/// The factor on the square of the `overlaps` that is taken from M.
///
/// If the basis `nearly_holds` Φ₀′, the two together are close to singular, and its own copy gets a stiffness of 1.
pub(crate) fn stiffening(overlaps: &Vector, gram: Matrix, nearly_holds: bool) -> Complex64 {
    let copy = nearly_holds.then(|| Factors::new(gram).solve(overlaps)).flatten();
    copy.map_or(Complex64::ZERO, |copy| copy.dot(overlaps).inv())
}

impl DisplacementRow {
    pub fn new(strengths: &Matrix, shares: Vec<Complex64>, gram: &Matrix, nearly_holds: bool) -> Self {
        let overlaps = overlaps(strengths);
        let stiffening = stiffening(&overlaps, gram.clone(), nearly_holds);
        Self { inertia: strengths[(0, 0)], shares, overlaps, stiffening }
    }

    /// z m_00 − I, where m_00 is `own`. Its zeros are poles of the reduced matrix.
    pub fn pivot(&self, own: Complex64, z: Complex64) -> Complex64 {
        z * own - self.inertia
    }

    /// M without the displacement row.
    pub fn reduced(&self, m: &Matrix, z: Complex64) -> Matrix {
        let (mut reduced, coupling) = (m.clone().remove_row(0).remove_column(0), m.column(0).remove_row(0));
        let overlaps = self.overlaps.rows(0, coupling.len());
        reduced.ger(-self.stiffening, &overlaps, &overlaps, Complex64::ONE);
        reduced.ger(-z / self.pivot(m[(0, 0)], z), &coupling, &coupling, Complex64::ONE);
        reduced
    }

    /// The ξ that goes with `v`.
    pub fn displacement(&self, m: &Matrix, z: Complex64, v: &Vector) -> Complex64 {
        -m.column(0).rows(1, v.len()).dot(v) / self.pivot(m[(0, 0)], z)
    }

    /// bᵀΔ(Δ − M)⁻¹Mb with the displacement, for a `b` in the basis.
    pub fn susceptibility(&self, m: &Matrix, z: Complex64, gram: &Matrix, b: &Vector) -> Option<Complex64> {
        // The force on the whole system, and what its acceleration adds to the forcing.
        let (force, pivot) = (self.overlaps.dot(b), self.pivot(m[(0, 0)], z));
        let source = gram * b - m.column(0).remove_row(0) * (force / pivot);
        let total = Factors::new(gram - self.reduced(m, z)).solve(&source)?;
        Some(source.dot(&total) - force * force / (z * pivot) - b.dot(&(gram * b)))
    }
}
