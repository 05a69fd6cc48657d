//! The modified Clutton-Brock set of Polyachenko & Shukhman (2026): Φ^α − K_α Φ^{α+1}, in which the 1/r tails cancel.
//!
//! The difference loses all its digits at large r, so the potentials use its closed form,
//! ∝ −P_{α−1}^(3/2,1/2)(ξ) / (1 + r²)^{3/2}.

use nalgebra::DMatrix;

use super::clutton_brock::{CluttonBrock, coordinates, eigenvalue};
use super::family::{Extent, Family, Tail, Traits, rational_wavenumber};
use super::recurrence::Recurrence;
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct ModifiedCluttonBrock {
    polynomials: Recurrence,
    standard: CluttonBrock,
}

/// α/(α + 1), for α = n + 1.
fn ratio(n: usize) -> f64 {
    (n + 1) as f64 / (n + 2) as f64
}

/// K_α = α/(α + 1) √[(4(α + 1)² − 1)/(4α² − 1)], for α = n + 1.
pub(super) fn coupling(n: usize) -> f64 {
    ratio(n) * (eigenvalue(0, n + 1) / eigenvalue(0, n)).sqrt()
}

impl Family for ModifiedCluttonBrock {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: true };

    fn first(_: usize, size: usize) -> Self {
        let norm = |n| -8.0 * (ratio(n) / eigenvalue(0, n)).sqrt();
        Self {
            polynomials: Recurrence::jacobi(1.5, 0.5, size).scaled(norm),
            standard: CluttonBrock::first(0, size + 1),
        }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        rational_wavenumber(r)
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], emit: impl FnMut(usize, &[T; N])) {
        let (u, xi) = coordinates(r);
        let mut envelope = *weight;
        for j in 0..N {
            envelope[j] *= u[j] * u[j].root();
        }
        self.polynomials.run(&xi, &envelope, emit);
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        let ([u], [xi]) = coordinates(&[r]);
        let common = r * u * u * u.sqrt();
        self.polynomials.combine(xi, -3.0 * common, 4.0 * u * common)
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        self.standard.densities(r).windows(2).enumerate().map(|(n, pair)| pair[0] - coupling(n) * pair[1]).collect()
    }

    fn gram(&self) -> Option<DMatrix<f64>> {
        let size = self.polynomials.size();
        Some(DMatrix::from_fn(size, size, |i, j| match i.abs_diff(j) {
            0 => 1.0 + coupling(i).powi(2),
            1 => -coupling(i.min(j)),
            _ => 0.0,
        }))
    }

    fn tail(&self) -> Option<Tail> {
        Some(Tail { power: 3, amplitudes: self.polynomials.values(1.0, 1.0) })
    }
}
