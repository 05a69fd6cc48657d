//! Clutton-Brock (1972), for a razor-thin disc: U^n ∝ −r^m (1 + r²)^−(m+½) C_n^(m+½)(ξ), with ξ = (r² − 1)/(r² + 1).
//!
//! Softening by ε multiplies each Hankel wave of the potential by exp(−kε), as if it were taken at the height ε. Half of
//! that goes to each factor of M. So the potentials are those at the height h = ε/2, and the densities those that are
//! continued to −h. The pairs stay biorthonormal and nested.
//!
//! At any height the same recurrence holds, with D = r² + (1 + h)² for 1 + r², ξ = (r² − 1 + h²)/D, and the factor
//! [r² + (1 − h)²]/D on its last term.

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::family::{Extent, Family, Tail, Traits, rational_wavenumber};
use super::recurrence::{Recurrence, lanes, raise};
use super::thickness;
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct Disc {
    m: usize,
    /// It is complex if the scale is turned.
    pub height: Complex64,
    polynomials: Recurrence,
    size: usize,
    /// That of each layer of stars, over the scale.
    pub thicknesses: Vec<f64>,
    /// Δ, unless the disc is razor thin.
    gram: Option<DMatrix<f64>>,
}

impl Disc {
    /// With several `thicknesses`, each function comes once for each layer, and `size` counts them all.
    pub fn new(m: usize, size: usize, height: Complex64, thicknesses: &[f64]) -> Self {
        let layers = thicknesses.len().max(1);
        let norm = |n: usize| -(4f64.powi(m as i32 + 1) / (2 * (n + m) + 1) as f64).sqrt();
        let polynomials = Recurrence::jacobi(m as f64, m as f64, size.div_ceil(layers)).scaled(norm);
        let gram = thicknesses.iter().any(|&thickness| thickness > 0.0).then(|| thickness::gram(m, size, thicknesses));
        Self { m, height, polynomials, size, thicknesses: thicknesses.into(), gram }
    }

    pub fn layers(&self) -> usize {
        self.thicknesses.len().max(1)
    }

    /// Each of `values` once for each layer, times `factor`.
    fn repeated<T: Scalar>(&self, values: Vec<T>, factor: f64) -> Vec<T> {
        (0..self.size).map(|i| values[i / self.layers()] * factor).collect()
    }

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
        let thin = self.repeated(self.slopes::<T>(r, -1.0, [0.0, 1.0]), 1.0);
        let Some(gram) = &self.gram else { return thin };
        let mixed = |row: usize| thin.iter().zip(&gram.column(row)).fold(T::default(), |sum, (&x, &g)| sum + x * g);
        (0..self.size).map(mixed).collect()
    }
}

impl Family for Disc {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: false };

    fn first(m: usize, size: usize) -> Self {
        Self::new(m, size, Complex64::ZERO, &[])
    }

    fn wavenumber(&self, r: f64) -> f64 {
        rational_wavenumber(r)
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], mut emit: impl FnMut(usize, &[T; N])) {
        let (height, layers) = (T::from_complex(self.height), self.layers());
        let lifted = height + 1.0;
        let u: [T; N] = lanes(|j| (r[j] * r[j] + lifted * lifted).inverse());
        let xi: [T; N] = lanes(|j| u[j] * (lifted * -2.0) + 1.0);
        let ratio: [T; N] = lanes(|j| u[j] * (height * -4.0) + 1.0);
        let (mut before, mut last) = ([T::default(); N], *weight);
        for j in 0..N {
            last[j] *= u[j].root() * (self.polynomials.first / layers as f64);
        }
        raise(&mut last, &lanes(|j| r[j] * u[j]), self.m);
        for row in 0..layers.min(self.size) {
            emit(row, &last);
        }
        for (n, &[a, _, c]) in self.polynomials.steps.iter().enumerate() {
            for j in 0..N {
                (before[j], last[j]) = (last[j], xi[j] * a * last[j] - ratio[j] * c * before[j]);
            }
            for row in (n + 1) * layers..((n + 2) * layers).min(self.size) {
                emit(row, &last);
            }
        }
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        self.repeated(self.slopes(r, 1.0, [1.0, 0.0]), 1.0 / self.layers() as f64)
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        self.surface(r)
    }

    fn gram(&self) -> Option<DMatrix<f64>> {
        self.gram.clone()
    }

    fn tail(&self) -> Option<Tail> {
        let amplitudes = self.repeated(self.polynomials.values(1.0, 1.0), 1.0 / self.layers() as f64);
        Some(Tail { power: self.m as i32 + 1, amplitudes })
    }
}
