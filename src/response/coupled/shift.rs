//! Holds the displacement of a rotating sphere exactly, as `sum::displacement` does for one that does not rotate.
//!
//! The displacement ξΦ₀′ joins the functions of l = 1, and its row of Δ − M(ω) is M(0) − M(ω). On an orbit Φ₀′ acts as ν² r. So
//! if the poles carry the velocity νr in row 0 of their matrix n, the row of ξ is −ω n_0α. Its own entry is −ω² n_00, as
//! Σ c ν² r² is the mean of the Poisson bracket of two velocities, which is 0. Eliminating ωξ leaves a matrix of the usual
//! size, with the same roots but for the double one at 0.

use num_complex::Complex64;

use super::degrees::Degrees;
use crate::numerics::linear::{Matrix, Vector};
use crate::response::sum::displacement::stiffening;

pub(super) struct Shift {
    /// The places of the basis functions among the rows of the blocks. The velocity of l = 1 has the place 0.
    places: Vec<usize>,
    /// What each live component adds to the products of Φ₀′ with the basis, as in Δ.
    overlaps: Vec<Vector>,
    /// What keeps the basis from repeating Φ₀′, in the block of l = 1.
    stiffening: Matrix,
}

impl Shift {
    pub fn new(degrees: &Degrees, nearly_holds: bool) -> Self {
        let (rows, size) = (degrees.rows(), degrees.basis.size());
        let overlaps: Vec<Vector> = (0..degrees.components()).map(|own| -degrees.velocity_strengths(own)).collect();
        let whole: Vector = overlaps.iter().sum();
        Self {
            places: (0..rows * degrees.all.len()).filter(|place| place % rows > 0).collect(),
            stiffening: &whole * whole.transpose() * stiffening(&whole, degrees.gram(0, size), nearly_holds),
            overlaps,
        }
    }

    /// M without the displacement, and the logarithm of what that has divided the determinant by.
    pub fn reduced(&self, whole: &Matrix) -> (Matrix, Complex64) {
        let (row, pivot) = (self.row(whole), whole[(0, 0)]);
        let mut m = whole.select_rows(&self.places).select_columns(&self.places);
        m.ger(-pivot.inv(), &row, &row, Complex64::ONE);
        m.view_mut((0, 0), self.stiffening.shape()).zip_apply(&self.stiffening, |entry, own| *entry -= own);
        (m, pivot.ln())
    }

    /// `v` in the rows of the `whole` matrix, with the ωξ that goes with it.
    pub fn extended(&self, whole: &Matrix, v: &Vector) -> Vector {
        let mut extended = Vector::zeros(whole.nrows());
        self.places.iter().zip(v).for_each(|(&place, &own)| extended[place] = own);
        extended[0] = -self.row(whole).rows(0, v.len()).dot(v) / whole[(0, 0)];
        extended
    }

    /// What each live component adds to M(ω)v, with the displacement that goes with `v`. At ω = 0 that is all there is.
    pub fn images(&self, degrees: &Degrees, v: &Vector, omega: Complex64) -> Vec<Vector> {
        let still = self.overlaps.iter().map(|own| own.clone().resize_vertically(self.places.len(), Complex64::ZERO));
        if omega == Complex64::ZERO {
            return still.collect();
        }
        let each: Vec<Matrix> =
            (0..degrees.components()).map(|own| degrees.matrices(&[omega], Some(own)).remove(0)).collect();
        let v = self.extended(&each.iter().sum(), v);
        each.iter().zip(still).map(|(m, still)| (m * &v).select_rows(&self.places) + still * (v[0] / omega)).collect()
    }

    fn row(&self, whole: &Matrix) -> Vector {
        whole.column(0).select_rows(&self.places)
    }
}
