//! Spherical Bessel functions (Fridman & Polyachenko 1984; Weinberg 1989): Φ^n ∝ −j_l(k_n r) for r ≤ 1.
//!
//! There is no density outside, where Φ ∝ r^−(l+1). The force is continuous if j_{l−1}(k_n) = 0.

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

use super::family::{Extent, Family, Tail, Traits};
use super::recurrence::{Recurrence, lanes, raise};
use super::spherical_bessel::SphericalBessel;
use crate::numerics::elementary::sin_cos;
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct Bessel {
    l: usize,
    function: SphericalBessel,
    /// j_{l−1} and j_{l+1}, for the derivative. The first has no weight at l = 0.
    neighbours: [SphericalBessel; 2],
    /// The wavenumber and the amplitude of each element.
    waves: Vec<(f64, f64)>,
    /// At l = 0 the elements over the first are polynomials in cos πr, which is faster.
    radial: Option<Recurrence>,
}

/// The first `count` zeros of `lower` = j_{l−1}, given `function` = j_l.
fn zeros(l: usize, lower: &SphericalBessel, function: &SphericalBessel, count: usize) -> Vec<f64> {
    // The zeros lie beyond l and at least π apart, so steps of 1 pass over none and leave Newton's method a safe start.
    let starts = (l..).map(|x| x as f64).filter(|&x| (lower.at(x) > 0.0) != (lower.at(x + 1.0) > 0.0));
    let newton = |x: f64, _| x - lower.at(x) / ((l - 1) as f64 / x * lower.at(x) - function.at(x));
    starts.take(count).map(|x| (0..7).fold(x + 0.5, newton)).collect()
}

impl Family for Bessel {
    const TRAITS: Traits = Traits { extent: Extent::Bounded, zero_mass: false };

    fn first(l: usize, size: usize) -> Self {
        let function = SphericalBessel::new(l);
        let neighbours = [l.saturating_sub(1), l + 1].map(SphericalBessel::new);
        let wavenumbers = match l {
            0 => (0..size).map(|n| (n as f64 + 0.5) * PI).collect(),
            _ => zeros(l, &neighbours[0], &function, size),
        };
        let waves = wavenumbers.into_iter().map(|k| (k, -SQRT_2 / (k * function.at(k).abs()))).collect();
        let norm = |n: usize| -SQRT_2 * PI.sqrt() / (2 * n + 1) as f64;
        let radial = (l == 0).then(|| Recurrence::jacobi(0.5, -0.5, size).scaled(norm));
        Self { l, function, neighbours, waves, radial }
    }

    fn wavenumber(&self, _: f64) -> f64 {
        PI
    }

    /// Takes the real part of r, as the family cannot be turned.
    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], mut emit: impl FnMut(usize, &[T; N])) {
        let inside: [f64; N] = lanes(|j| r[j].re().min(1.0));
        let mut envelope = *weight;
        raise(&mut envelope, &lanes(|j| T::from(1.0 / r[j].re().max(1.0))), self.l + 1);
        if let Some(polynomials) = &self.radial {
            let phase = lanes(|j| FRAC_PI_2 * inside[j]);
            let (first, sin): (_, [f64; N]) = (
                self.function.block::<N>(&phase),
                lanes(
                    #[inline(always)]
                    |j| sin_cos(phase[j]).0,
                ),
            );
            let x = lanes(|j| T::from(1.0 - 2.0 * sin[j] * sin[j]));
            return polynomials.run(&x, &lanes(|j| envelope[j] * first[j]), emit);
        }
        for (n, &(k, amplitude)) in self.waves.iter().enumerate() {
            let values: [f64; N] = self.function.block(&lanes(|j| k * inside[j]));
            emit(n, &lanes(|j| envelope[j] * (amplitude * values[j])));
        }
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        let (l, [lower, upper]) = (self.l as f64, &self.neighbours);
        let slope = |x| (l * lower.at(x) - (l + 1.0) * upper.at(x)) / (2.0 * l + 1.0);
        let falloff = r.max(1.0).powf(-l - 2.0);
        self.waves.iter().map(|&(k, amplitude)| amplitude * k * slope(k * r.min(1.0)) * falloff).collect()
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        let density = |&(k, amplitude): &(f64, f64)| -amplitude * k * k * self.function.at(k * r);
        self.waves.iter().map(|wave| if r > 1.0 { 0.0 } else { density(wave) }).collect()
    }

    fn tail(&self) -> Option<Tail> {
        let amplitudes = self.waves.iter().map(|&(k, amplitude)| amplitude * self.function.at(k)).collect();
        Some(Tail { power: self.l as i32 + 1, amplitudes })
    }
}
