//! The Even-Power set of Polyachenko & Shukhman (2026): dΦ^n/dx ∝ −P_{n−1}^(3/2,1/2)(x), with x = (1 − r²)/(1 + r²).
//!
//! With q_n = −√(π n(n+1)) Φ^n, neighbours add up to a Chebyshev polynomial: q_n + q_{n−1} = 2(1 + x) U_{n−1}(x).
//! That form keeps its digits at large r.

use std::f64::consts::PI;

use super::clutton_brock::coordinates;
use super::family::{Extent, Family, Tail, Traits, rational_wavenumber};
use super::recurrence::{Integrals, Recurrence, lanes};
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct EvenPower {
    potentials: Integrals,
    slopes: Recurrence,
    densities: Recurrence,
}

/// √(n(n + 1)), for n = index + 1.
pub(super) fn norm(index: usize) -> f64 {
    (((index + 1) * (index + 2)) as f64).sqrt()
}

impl Family for EvenPower {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: true };

    fn first(_: usize, size: usize) -> Self {
        let source = Recurrence::jacobi(0.5, 0.5, size).scaled(|n| -8.0_f64.sqrt() / norm(n));
        let feedback = (0..size).map(|n| [(n as f64 / (n + 2) as f64).sqrt(), 0.0]).collect();
        Self {
            potentials: Integrals { source, feedback },
            slopes: Recurrence::jacobi(1.5, 0.5, size),
            densities: Recurrence::jacobi(0.5, -0.5, size + 1),
        }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        rational_wavenumber(r)
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], emit: impl FnMut(usize, &[T; N])) {
        let (u, xi) = coordinates(r);
        self.potentials.run(&lanes(|j| -xi[j]), &lanes(|j| weight[j] * u[j]), emit);
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        let ([u], [xi]) = coordinates(&[r]);
        self.slopes.values(-xi, 4.0 * r * u * u)
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        let ([u], [xi]) = coordinates(&[r]);
        self.densities.values(-xi, 4.0 * u * u).iter().skip(1).enumerate().map(|(n, value)| norm(n) * value).collect()
    }

    fn tail(&self) -> Option<Tail> {
        let amplitude = |n: usize| (-1.0_f64).powi(n as i32 + 1) * 2.0 * norm(n) / PI.sqrt();
        Some(Tail { power: 2, amplitudes: (0..self.slopes.size()).map(amplitude).collect() })
    }
}
