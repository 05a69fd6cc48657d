//! Clutton-Brock (1973): Φ^n ∝ −r^l (1 + r²)^−(l+½) C_n^(l+1)(ξ), with ξ = (r² − 1)/(r² + 1).

use super::family::{Extent, Family, Tail, Traits, rational_wavenumber};
use super::recurrence::{Recurrence, lanes, raise};
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct CluttonBrock {
    l: usize,
    polynomials: Recurrence,
}

/// K_n in ρ^n = −K_n Φ^n / (1 + r²)², counting from n = 0.
pub(super) fn eigenvalue(l: usize, n: usize) -> f64 {
    (4 * (n + l + 1).pow(2) - 1) as f64
}

/// u = 1/(1 + r²) and ξ = 1 − 2u on a block of radii.
#[inline(always)]
pub(super) fn coordinates<T: Scalar, const N: usize>(r: &[T; N]) -> ([T; N], [T; N]) {
    let u = lanes(|j| (r[j] * r[j] + 1.0).inverse());
    (u, lanes(|j| u[j] * -2.0 + 1.0))
}

impl Family for CluttonBrock {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: false };

    fn first(l: usize, size: usize) -> Self {
        let index = l as f64 + 0.5;
        let norm = |n| -((2.0 * index + 2.0).exp2() / eigenvalue(l, n)).sqrt();
        Self { l, polynomials: Recurrence::jacobi(index, index, size).scaled(norm) }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        rational_wavenumber(r)
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], emit: impl FnMut(usize, &[T; N])) {
        let (u, xi) = coordinates(r);
        let mut envelope = *weight;
        for j in 0..N {
            envelope[j] *= u[j].root();
        }
        raise(&mut envelope, &lanes(|j| r[j] * u[j]), self.l);
        self.polynomials.run(&xi, &envelope, emit);
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        let ([u], [xi]) = coordinates(&[r]);
        let (l, t) = (self.l as i32, r * u);
        let envelope = u.sqrt() * t.powi(l);
        let slope = -t * envelope - f64::from(l) * t.powi((l - 1).max(0)) * xi * u * u.sqrt();
        self.polynomials.combine(xi, slope, 4.0 * t * u * envelope)
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        let ([u], [xi]) = coordinates(&[r]);
        let mut values = self.polynomials.values(xi, -u * u * u.sqrt() * (r * u).powi(self.l as i32));
        values.iter_mut().enumerate().for_each(|(n, value)| *value *= eigenvalue(self.l, n));
        values
    }

    fn tail(&self) -> Option<Tail> {
        Some(Tail { power: self.l as i32 + 1, amplitudes: self.polynomials.values(1.0, 1.0) })
    }
}
