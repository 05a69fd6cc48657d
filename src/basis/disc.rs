//! Clutton-Brock (1972), for a razor-thin disc: U^n ∝ −r^m (1 + r²)^−(m+½) C_n^(m+½)(ξ), with ξ = (r² − 1)/(r² + 1).
//!
//! Softening by ε multiplies each Hankel wave of the potential by exp(−kε), as if it were taken at the height ε. Half of
//! that goes to each factor of M. So the potentials are those at the height h = ε/2, and the densities those that are
//! continued to −h. The pairs stay biorthonormal and nested.
//!
//! At any height the same recurrence holds, with D = r² + (1 + h)² for 1 + r², ξ = (r² − 1 + h²)/D, and the factor
//! [r² + (1 − h)²]/D on its last term.

use num_complex::Complex64;

use super::family::{Extent, Family, Tail, Traits, rational_wavenumber};
use super::recurrence::{Recurrence, lanes, raise};
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct Disc {
    m: usize,
    /// It is complex if the scale is turned.
    pub height: Complex64,
    polynomials: Recurrence,
}

impl Disc {
    /// The derivative of each potential at r and at the height `side` × h, along the direction (dr, dh).
    fn slopes<T: Scalar>(&self, r: f64, side: f64, [dr, dh]: [f64; 2]) -> Vec<T> {
        let (m, h) = (self.m as f64, T::from_complex(self.height * side));
        let u = ((h + 1.0) * (h + 1.0) + r * r).inverse();
        // The relative change of u.
        let du = u * ((h + 1.0) * dh + r * dr) * -2.0;
        let (xi, dxi) = ((h + 1.0) * u * -2.0 + 1.0, u * ((h + 1.0) * du + dh) * -2.0);
        let (ratio, dratio) = (h * u * -4.0 + 1.0, u * (h * du + dh) * -4.0);
        let power = |times: usize| (0..times).fold(u.root() * self.polynomials.first, |value, _| value * u * r);
        let value = power(self.m);
        let slope = value * du * (m + 0.5) + power(self.m.saturating_sub(1)) * u * (m * dr);
        let (mut before, mut last, mut slopes) = ([T::default(); 2], [value, slope], vec![slope]);
        for &[a, _, c] in &self.polynomials.steps {
            let slope = (xi * last[1] + dxi * last[0]) * a - (ratio * before[1] + dratio * before[0]) * c;
            (before, last) = (last, [xi * last[0] * a - ratio * before[0] * c, slope]);
            slopes.push(slope);
        }
        slopes
    }

    /// 2πΣ, which is the vertical pull just above the disc.
    pub fn surface<T: Scalar>(&self, r: f64) -> Vec<T> {
        self.slopes(r, -1.0, [0.0, 1.0])
    }
}

impl Family for Disc {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: false };

    fn first(m: usize, size: usize) -> Self {
        let norm = |n: usize| -(4f64.powi(m as i32 + 1) / (2 * (n + m) + 1) as f64).sqrt();
        Self { m, height: Complex64::ZERO, polynomials: Recurrence::jacobi(m as f64, m as f64, size).scaled(norm) }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        rational_wavenumber(r)
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], mut emit: impl FnMut(usize, &[T; N])) {
        let height = T::from_complex(self.height);
        let lifted = height + 1.0;
        let u: [T; N] = lanes(|j| (r[j] * r[j] + lifted * lifted).inverse());
        let xi: [T; N] = lanes(|j| u[j] * (lifted * -2.0) + 1.0);
        let ratio: [T; N] = lanes(|j| u[j] * (height * -4.0) + 1.0);
        let (mut before, mut last) = ([T::default(); N], *weight);
        for j in 0..N {
            last[j] *= u[j].root() * self.polynomials.first;
        }
        raise(&mut last, &lanes(|j| r[j] * u[j]), self.m);
        emit(0, &last);
        for (n, &[a, _, c]) in self.polynomials.steps.iter().enumerate() {
            for j in 0..N {
                (before[j], last[j]) = (last[j], xi[j] * a * last[j] - ratio[j] * c * before[j]);
            }
            emit(n + 1, &last);
        }
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        self.slopes(r, 1.0, [1.0, 0.0])
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        self.surface(r)
    }

    fn tail(&self) -> Option<Tail> {
        Some(Tail { power: self.m as i32 + 1, amplitudes: self.polynomials.values(1.0, 1.0) })
    }
}
