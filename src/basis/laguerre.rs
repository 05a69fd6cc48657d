//! The Laguerre set that Polyachenko & Shukhman (2026) describe: ρ^n ∝ L_n^(2)(r) e^−r for n ≥ 1, with Δ^nn = 1.
//!
//! Then dΦ^n/dr ∝ r L_{n−1}^(3) e^−r / n and Φ^n ∝ [L_n^(1) − (1 + 2/n) L_{n−1}^(1)] e^−r. The polynomials are not
//! orthogonal under the e^−2r of the scalar product, so the condition number grows exponentially with the size.

use nalgebra::DMatrix;

use super::family::{Extent, Family, Tail, Traits};
use super::recurrence::{Recurrence, lanes};
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct Laguerre {
    potentials: Recurrence,
    slopes: Recurrence,
    densities: Recurrence,
    norms: Vec<f64>,
    /// The lower triangle B in Δ = B Bᵀ.
    factor: DMatrix<f64>,
}

impl Family for Laguerre {
    const TRAITS: Traits = Traits { extent: Extent::Exponential, zero_mass: true };

    fn first(_: usize, size: usize) -> Self {
        // L_m^(3)(r) = 2^−m Σ_k C(m + 3, k + 3) L_k^(3)(2r), and L_k^(3) = L_k^(4) − L_{k−1}^(4). The L_k^(4)(2r) are
        // orthogonal under r⁴ e^−2r, with squared norms (k + 4)!/(32 k!).
        let mut factor = DMatrix::zeros(size, size);
        let mut norms = Vec::with_capacity(size);
        for m in 0..size {
            let (mut term, mut above) = (0.5_f64.powi(m as i32), 0.0);
            for k in (0..=m).rev() {
                let length = ((1..=4).map(|i| (k + i) as f64).product::<f64>() / 32.0).sqrt();
                factor[(m, k)] = (term - above) * length / (m + 1) as f64;
                (above, term) = (term, term * (k + 3) as f64 / (m - k + 1) as f64);
            }
            norms.push(factor.row_mut(m).normalize_mut().recip());
        }
        Self {
            potentials: Recurrence::laguerre(1.0, size + 1),
            slopes: Recurrence::laguerre(3.0, size).scaled(|m| norms[m] / (m + 1) as f64),
            densities: Recurrence::laguerre(2.0, size + 1),
            norms,
            factor,
        }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        let size = self.norms.len() as f64;
        (2.0 / (r * size) - 0.5 / (size * size)).max(0.0).sqrt()
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], mut emit: impl FnMut(usize, &[T; N])) {
        let envelope = lanes(|j| weight[j] * T::from_complex((-r[j].complex()).exp()));
        let mut below = [T::default(); N];
        self.potentials.run(
            r,
            &envelope,
            #[inline(always)]
            |n, values| {
                if n > 0 {
                    let (norm, ratio) = (self.norms[n - 1], 1.0 + 2.0 / n as f64);
                    emit(n - 1, &lanes(|j| (values[j] - below[j] * ratio) * norm));
                }
                below = *values;
            },
        );
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        self.slopes.values(r, r * (-r).exp())
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        self.densities.values(r, (-r).exp()).iter().skip(1).zip(&self.norms).map(|(value, norm)| value * norm).collect()
    }

    fn gram(&self) -> Option<DMatrix<f64>> {
        Some(&self.factor * self.factor.transpose())
    }

    fn tail(&self) -> Option<Tail> {
        None
    }
}
