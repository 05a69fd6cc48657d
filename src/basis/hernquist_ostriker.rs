//! Hernquist & Ostriker (1992): Φ^n ∝ −r^l (1 + r)^−(2l+1) C_n^(2l+3/2)(ξ), with ξ = (r − 1)/(r + 1).

use super::family::{Extent, Family, Tail, Traits};
use super::recurrence::{Recurrence, lanes, raise};
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct HernquistOstriker {
    l: usize,
    polynomials: Recurrence,
}

/// K_n in ρ^n = −K_n Φ^n / (r (1 + r)²).
fn eigenvalue(l: usize, n: usize) -> f64 {
    ((n + 2 * l + 1) * (n + 2 * l + 2)) as f64
}

impl Family for HernquistOstriker {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: false };

    fn first(l: usize, size: usize) -> Self {
        let index = (2 * l + 1) as f64;
        let norm = |n| -index.exp2() * (2.0 / eigenvalue(l, n)).sqrt();
        Self { l, polynomials: Recurrence::jacobi(index, index, size).scaled(norm) }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        1.0 / (r.sqrt() * (1.0 + r))
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], emit: impl FnMut(usize, &[T; N])) {
        let u: [T; N] = lanes(|j| (r[j] + 1.0).inverse());
        let mut envelope = lanes(|j| weight[j] * u[j]);
        raise(&mut envelope, &lanes(|j| r[j] * u[j] * u[j]), self.l);
        self.polynomials.run(&lanes(|j| u[j] * -2.0 + 1.0), &envelope, emit);
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        let (l, u) = (self.l as i32, 1.0 / (1.0 + r));
        let (t, xi) = (r * u * u, 1.0 - 2.0 * u);
        let envelope = u * t.powi(l);
        let slope = -u * envelope - f64::from(l) * t.powi((l - 1).max(0)) * xi * u.powi(3);
        self.polynomials.combine(xi, slope, 2.0 * u * u * envelope)
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        let u = 1.0 / (1.0 + r);
        let values = self.polynomials.values(1.0 - 2.0 * u, 1.0);
        // Infinite at the centre for l = 0.
        let envelope = -u.powi(5) * (r * u * u).powi(self.l as i32 - 1);
        values.iter().enumerate().map(|(n, value)| envelope * eigenvalue(self.l, n) * value).collect()
    }

    fn tail(&self) -> Option<Tail> {
        Some(Tail { power: self.l as i32 + 1, amplitudes: self.polynomials.values(1.0, 1.0) })
    }
}
