//! Coefficients as functions of time: between the internal steps, and under a lasting force.

pub(super) use crate::response::kernel::STENCIL;
use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::numerics::quadrature::gauss;

/// Smooth functions of time that are odd or even, with a row for each function and a column for each step from t = 0.
pub(super) struct Signal {
    samples: DMatrix<f64>,
    step: f64,
    /// f(−t) / f(t).
    parity: f64,
}

/// The Lagrange weights at 0 ≤ `x` ≤ 1, for the whole numbers from 1 − [`STENCIL`]/2 to [`STENCIL`]/2.
fn lagrange(x: f64) -> [f64; STENCIL] {
    let node = |j: usize| j as f64 + 1.0 - (STENCIL / 2) as f64;
    std::array::from_fn(|j| {
        let others = (0..STENCIL).filter(|&i| i != j);
        let (above, below) = others.fold((1.0, 1.0), |(a, b), i| (a * (x - node(i)), b * (node(j) - node(i))));
        above / below
    })
}

impl Signal {
    /// The real or the `imaginary` part of the response to an impulse. Like that of K(t), the first is odd and the second even.
    pub fn after_impulse(samples: DMatrix<f64>, step: f64, imaginary: bool) -> Self {
        Self { samples, step, parity: if imaginary { 1.0 } else { -1.0 } }
    }

    /// The weighted sum of the samples around the interval that starts at step `m`.
    fn around(&self, m: usize, weights: [f64; STENCIL]) -> DVector<f64> {
        let mut sum = DVector::zeros(self.samples.nrows());
        for (j, weight) in weights.into_iter().enumerate() {
            let sign = if m + j + 1 < STENCIL / 2 { self.parity } else { 1.0 };
            sum.axpy(sign * weight, &self.samples.column((m + j + 1).abs_diff(STENCIL / 2)), 1.0);
        }
        sum
    }

    /// The values at `t`, which lies [`STENCIL`]/2 steps or more before the last sample.
    pub fn at(&self, t: f64) -> DVector<f64> {
        let x = t / self.step;
        self.around(x as usize, lagrange(x.fract()))
    }

    /// The convolution with sin Ωt or, at Ω = 0, with 1. It is [`STENCIL`]/2 steps shorter.
    pub fn driven(&self, frequency: f64) -> Self {
        // z(t) = ∫₀^t e^{iΩ(t − s)} a(s) ds, step by step.
        let mut weights = [Complex64::ZERO; STENCIL];
        for (x, weight) in gauss(STENCIL) {
            let factor = Complex64::from_polar(weight * self.step, frequency * self.step * (1.0 - x));
            weights.iter_mut().zip(lagrange(x)).for_each(|(sum, share)| *sum += factor * share);
        }
        let (sin, cos) = (frequency * self.step).sin_cos();
        let (rows, steps) = (self.samples.nrows(), self.samples.ncols() - STENCIL / 2);
        let (mut re, mut im) = (DVector::zeros(rows), DVector::zeros(rows));
        let mut samples = DMatrix::zeros(rows, steps + 1);
        for m in 0..steps {
            (re, im) = (
                &re * cos - &im * sin + self.around(m, weights.map(|w| w.re)),
                &re * sin + &im * cos + self.around(m, weights.map(|w| w.im)),
            );
            samples.set_column(m + 1, if frequency == 0.0 { &re } else { &im });
        }
        Self { samples, step: self.step, parity: if frequency == 0.0 { -self.parity } else { self.parity } }
    }

    /// The root-mean-square frequency over the later half of the samples.
    pub fn late_frequency(&self) -> f64 {
        let half = self.samples.ncols() / 2;
        let [late, before] = [half, half - 1].map(|first| self.samples.columns(first, half) / self.peak());
        (&late - before).norm() / (late.norm() * self.step).max(f64::MIN_POSITIVE)
    }

    /// The largest size of any sample.
    pub fn peak(&self) -> f64 {
        self.samples.amax()
    }

    /// The signal whose functions are these combinations of ours, one for each row.
    pub fn combined(&self, rows: &DMatrix<f64>) -> Self {
        Self { samples: rows * &self.samples, ..*self }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64, rng_seed: RngSeed::Fixed(4), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn a_sine_is_interpolated_and_convolved(nu in 0.1..2.0_f64, drive in 2.2..3.0_f64, t in 0.0..10.0_f64) {
            let sine = Signal::after_impulse(DMatrix::from_fn(1, 64, |_, m| (0.2 * nu * m as f64).sin()), 0.2, false);
            prop_assert!((sine.at(t)[0] - (nu * t).sin()).abs() < 1e-8);
            prop_assert!((sine.driven(0.0).at(t)[0] - (1.0 - (nu * t).cos()) / nu).abs() < 1e-8);
            let beat = (drive * (nu * t).sin() - nu * (drive * t).sin()) / (drive * drive - nu * nu);
            prop_assert!((sine.driven(drive).at(t)[0] - beat).abs() < 1e-6);
        }
    }
}
