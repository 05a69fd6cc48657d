//! The gravity between layers of stars whose densities fall as exp(−|z|/h).
//!
//! Averaged over two such layers, the pull of a Hankel wave k has the factor
//!
//! f(k) = [1 + k h h′/(h + h′)] / [(1 + kh)(1 + kh′)].
//!
//! In k the functions of a disc are Laguerre's, so k is a tridiagonal matrix K, and f(K) is the matrix of gravity S. The
//! dispersion relation is det[S⁻¹ − M] = 0.
//!
//! Layers of different h feel different potentials. Function α of the basis is then function α div n of layer α mod n, for n
//! layers, so that a smaller basis is still the start of a larger one.

use nalgebra::DMatrix;

use super::UNSOFTENED;

/// A column of (1 + hK)⁻¹ falls as exp[−2√(2/h) (√n′ − √n)]. It is followed for this many e-folds.
const FOLDS: f64 = 20.0;

/// Δ = S⁻¹ for `size` functions of unit scale, in layers of these `thicknesses`.
pub(super) fn gram(m: usize, size: usize, thicknesses: &[f64]) -> DMatrix<f64> {
    let (layers, thickest) = (thicknesses.len(), thicknesses.iter().copied().fold(0.0, f64::max));
    let functions = size.div_ceil(layers);
    let rows = (((functions + m) as f64).sqrt() + FOLDS * (thickest / 8.0).sqrt()).powi(2) as usize + 2;
    let spread: Vec<DMatrix<f64>> = thicknesses.iter().map(|&h| resolvent(m, h, rows, functions)).collect();
    let mut gravity = DMatrix::zeros(size, size);
    for (a, b) in (0..layers).flat_map(|a| (0..layers).map(move |b| (a, b))) {
        // f = [h g g′ + h′ g′]/(h + h′), where g = 1/(1 + kh).
        let share = if a == b { 0.5 } else { thicknesses[a] / (thicknesses[a] + thicknesses[b]) };
        let block = spread[a].tr_mul(&spread[b]) * share + spread[b].rows(0, functions) * (1.0 - share);
        for (i, j) in (a..size).step_by(layers).flat_map(|i| (b..size).step_by(layers).map(move |j| (i, j))) {
            gravity[(i, j)] = block[(i / layers, j / layers)];
        }
    }
    // Layers of nearly the same thickness make S nearly singular.
    let gravity = gravity + DMatrix::identity(size, size) * if layers > 1 { UNSOFTENED } else { 0.0 };
    gravity.cholesky().map_or_else(|| DMatrix::from_element(size, size, f64::NAN), |factors| factors.inverse())
}

/// The first `columns` of (1 + hK)⁻¹, for a K of so many `rows`, by Thomas's algorithm.
fn resolvent(m: usize, h: f64, rows: usize, columns: usize) -> DMatrix<f64> {
    let diagonal = |n: usize| 1.0 + 0.5 * h * (2 * (n + m) + 1) as f64;
    // The entry between the rows n − 1 and n.
    let beside = |n: usize| -0.5 * h * ((n * (n + 2 * m)) as f64).sqrt();
    let mut pivots = vec![diagonal(0)];
    (1..rows).for_each(|n| pivots.push(diagonal(n) - beside(n).powi(2) / pivots[n - 1]));
    let factors: Vec<f64> = (1..rows).map(|n| beside(n) / pivots[n - 1]).collect();
    let mut solution = DMatrix::identity(rows, columns);
    for column in solution.as_mut_slice().chunks_exact_mut(rows) {
        (1..rows).for_each(|n| column[n] -= factors[n - 1] * column[n - 1]);
        column.iter_mut().zip(&pivots).for_each(|(value, pivot)| *value /= pivot);
        (1..rows).rev().for_each(|n| column[n - 1] -= factors[n - 1] * column[n]);
    }
    solution
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basis::Basis;
    use crate::numerics::quadrature::panels;

    /// Plummer's softening by ε is the pull at the height ε, so a layer's is its mean over the differences in height.
    #[test]
    fn the_gravity_between_layers_is_softened_gravity_averaged_over_their_heights() {
        let (m, size, thicknesses) = (2, 4, [0.01, 0.03]);
        let (gravity, thin) =
            (gram(m, 2 * size, &thicknesses).try_inverse().unwrap(), Basis::disc(m, size, 1.0, 0.0).unwrap());
        let [h, other] = thicknesses;
        let spread = |z: f64| (h * (-z / h).exp() - other * (-z / other).exp()) / (h * h - other * other);
        let mut direct = DMatrix::zeros(size, size);
        for (z, weight) in panels(&[0.0, 0.02, 0.06, 0.18, 0.5], 6) {
            // The potentials of this basis are those of the thin one at half of its softening.
            let lifted = Basis::disc(m, size, 1.0, 2.0 * z).unwrap();
            for n in 0..size {
                let column = nalgebra::DVector::from_vec(thin.project(|r| lifted.potentials(r)[n]).unwrap());
                direct.column_mut(n).axpy(weight * spread(z), &column, 1.0);
            }
        }
        let between = DMatrix::from_fn(size, size, |i, j| gravity[(2 * i, 2 * j + 1)]);
        assert!((&between - &direct).norm() < 1e-5, "{between} {direct}");
    }
}
