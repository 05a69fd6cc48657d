//! Small dense linear algebra, through nalgebra or, with the `lapack` feature, the system's LAPACK.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

pub(crate) type Matrix = DMatrix<Complex64>;
pub(crate) type Vector = DVector<Complex64>;

#[cfg(feature = "lapack")]
#[link(name = "lapack")]
unsafe extern "C" {}

/// An LU factorisation with row pivoting.
#[cfg(not(feature = "lapack"))]
pub(crate) struct Factors(nalgebra::LU<Complex64, nalgebra::Dyn, nalgebra::Dyn>);

/// An LU factorisation with row pivoting.
#[cfg(feature = "lapack")]
pub(crate) struct Factors(nalgebra_lapack::LU<Complex64, nalgebra::Dyn, nalgebra::Dyn>);

#[cfg(not(feature = "lapack"))]
impl Factors {
    pub fn new(matrix: Matrix) -> Self {
        Self(matrix.lu())
    }

    fn pivots(&self) -> (Vector, f64) {
        (self.0.lu_internal().diagonal(), self.0.p().determinant())
    }
}

#[cfg(feature = "lapack")]
impl Factors {
    pub fn new(matrix: Matrix) -> Self {
        Self(nalgebra_lapack::LU::new(matrix))
    }

    fn pivots(&self) -> (Vector, f64) {
        let swaps = self.0.permutation_indices().iter().zip(1..).filter(|&(&row, place)| row != place).count();
        (self.0.u().diagonal(), if swaps % 2 == 0 { 1.0 } else { -1.0 })
    }
}

impl Factors {
    /// The solution, or `None` if the matrix is singular.
    pub fn solve(&self, right: &Vector) -> Option<Vector> {
        self.0.solve(right).filter(|x| x.iter().all(|z| z.is_finite()))
    }

    /// The principal logarithm of the determinant, which may itself be beyond the range of `f64`.
    pub fn log_determinant(&self) -> Complex64 {
        let (pivots, sign) = self.pivots();
        let (mut product, mut log) = (Complex64::from(sign), 0.0);
        for pivot in &pivots {
            product *= pivot;
            let size = product.l1_norm();
            if size > 0.0 && !(1e-50..1e50).contains(&size) {
                (product, log) = (product / size, log + size.ln());
            }
        }
        product.ln() + log
    }
}

/// The solution of M v = λ Δ v with λ nearest to 1, scaled so that vᵀΔv = 1, for complex symmetric M and Δ.
///
/// Inverse iteration runs from the leading entries of `start`. `None` means that M is not finite.
pub(crate) fn eigenpair_near_one(m: &Matrix, gram: &Matrix, start: Option<&Vector>) -> Option<(Complex64, Vector)> {
    // The shift keeps the matrix regular at an exact root.
    let factors = Factors::new(gram.scale(1.0 + 1e-12) - m);
    let mut v = Vector::from_fn(m.nrows(), |i, _| match start {
        Some(start) if i < start.len() => start[i] + 1e-8,
        Some(_) => Complex64::ZERO,
        None => (1.0 / (1.0 + i as f64)).into(),
    });
    let (mut image, mut last) = (gram * &v, Complex64::ZERO);
    for _ in 0..60 {
        v = factors.solve(&image)?;
        let inverse = v.dot(&image);
        image = gram * &v;
        let square = v.dot(&image);
        let scale = square.sqrt().inv();
        (v, image) = (v * scale, image * scale);
        let distance = inverse / square;
        if (distance - last).norm() < 1e-13 + 1e-8 * distance.norm() {
            break;
        }
        last = distance;
    }
    let value = v.dot(&(m * &v));
    value.is_finite().then_some((value, v))
}

/// The solutions of M v = λ Δ v for real symmetric M and positive definite Δ, by falling λ, with vᵀΔv = 1.
pub(crate) fn real_eigenpairs(m: &DMatrix<f64>, gram: &DMatrix<f64>) -> Option<Vec<(f64, DVector<f64>)>> {
    let (lower, whitened) = whitened(m, gram)?;
    let eigen = whitened.try_symmetric_eigen(f64::EPSILON, 100_000)?;
    let vectors = lower.tr_solve_lower_triangular(&eigen.eigenvectors)?;
    let mut pairs: Vec<_> = eigen.eigenvalues.iter().zip(vectors.column_iter()).map(|(&l, v)| (l, v.into())).collect();
    pairs.sort_by(|a, b| b.0.total_cmp(&a.0));
    Some(pairs)
}

/// The eigenvalues λ of `m` v = λ `gram` v, from the greatest down, without their vectors.
pub(crate) fn real_eigenvalues(m: &DMatrix<f64>, gram: &DMatrix<f64>) -> Option<Vec<f64>> {
    let mut values: Vec<f64> = whitened(m, gram)?.1.symmetric_eigenvalues().iter().copied().collect();
    values.sort_by(|a, b| b.total_cmp(a));
    Some(values)
}

/// L and L⁻¹ML⁻ᵀ, where Δ = LLᵀ, if that is finite.
fn whitened(m: &DMatrix<f64>, gram: &DMatrix<f64>) -> Option<(DMatrix<f64>, DMatrix<f64>)> {
    let lower = gram.clone().cholesky()?.unpack();
    let whitened = lower.solve_lower_triangular(&lower.solve_lower_triangular(m)?.transpose())?;
    whitened.iter().all(|x| x.is_finite()).then_some((lower, whitened))
}

/// The product of two complex matrices, by real products, which are far the faster for large ones.
pub(crate) fn product(left: &Matrix, right: &Matrix) -> Matrix {
    let [[a, b], [c, d]] = [left, right].map(|own| [own.map(|z| z.re), own.map(|z| z.im)]);
    (&a * &c - &b * &d).zip_map(&(a * d + b * c), Complex64::new)
}

/// The first `size` rows and columns.
pub(crate) fn leading(matrix: &Matrix, size: usize) -> Matrix {
    matrix.view((0, 0), (size, size)).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_log_determinant_keeps_the_sign_of_row_swaps_and_does_not_overflow() {
        let swap = Matrix::from_fn(2, 2, |i, j| if i == j { 0.0 } else { 1e40 }.into());
        let log = Factors::new(swap).log_determinant();
        assert!((log.re - 80.0 * 10f64.ln()).abs() < 1e-12 && (log.im.abs() - std::f64::consts::PI).abs() < 1e-15);
        let large = Factors::new(Matrix::identity(400, 400).scale(100.0)).log_determinant();
        assert!((large.re - 400.0 * 100f64.ln()).abs() < 1e-9);
    }

    #[test]
    fn both_eigenvalue_routes_agree() {
        let m = DMatrix::from_fn(6, 6, |i, j| 1.0 / (1 + i + j) as f64);
        let gram = DMatrix::from_fn(6, 6, |i, j| [2.0, -0.5, 0.0][i.abs_diff(j).min(2)]);
        let (real, _) = real_eigenpairs(&m, &gram).unwrap()[0];
        let (complex, _) = eigenpair_near_one(&m.cast(), &gram.cast(), None).unwrap();
        assert!((complex - real).norm() < 1e-9, "{complex} {real}");
    }
}
