//! Plummer's softened gravity between the densities of a spherical basis.
//!
//! Softening by ε multiplies each plane wave of the potential by x K₁(x), where x = kε. So the matrix of gravity, which is
//! Δ without softening, becomes S = ∫ g g^T x K₁(x) d ln k, where g is k^(5/2) times the Hankel transform of each potential.
//! In ln r that transform is a convolution, and so takes two Fourier transforms (Talman 1978).

use std::f64::consts::{LN_2, PI, TAU};

use nalgebra::DMatrix;
use num_complex::Complex64;
use realfft::RealFftPlanner;

use super::Basis;
use crate::numerics::linear::Matrix;

/// This share of gravity is left unsoftened, which keeps S far enough from singular to be inverted.
pub(crate) const UNSOFTENED: f64 = 1e-8;
/// The grid runs until √r Φ, which falls as r^±(l + ½), has fallen by so many e-folds from where the functions oscillate.
const FOLDS: f64 = 16.0;
/// The grid holds wavenumbers in ln r up to this many for each function, and this many more.
const WAVES_PER_FUNCTION: f64 = 3.0;
const SPARE_WAVES: f64 = 40.0;

impl Basis {
    /// S for a `softening` length, which is complex where the scale is turned. The basis must be orthonormal.
    pub(crate) fn softened_gravity(&self, softening: Complex64) -> Matrix {
        let (order, functions) = (self.l as f64 + 0.5, (self.size + self.l) as f64);
        let reach = FOLDS / order + 2.0 * functions.ln() + 2.0;
        let points = ((2.0 * reach * (WAVES_PER_FUNCTION * functions + SPARE_WAVES) / PI) as usize).next_power_of_two();
        let (step, mut planner) = (2.0 * reach / points as f64, RealFftPlanner::new());
        let log = |i: usize| step * i as f64 - reach;
        let mut waves = DMatrix::zeros(points, self.size);
        for i in 0..points {
            let r = self.scale * log(i).exp();
            self.potentials(r).into_iter().enumerate().for_each(|(n, value)| waves[(i, n)] = value * r.sqrt());
        }
        let (forward, inverse) = (planner.plan_fft_forward(points), planner.plan_fft_inverse(points));
        let factors: Vec<Complex64> = (0..=points / 2).map(|j| hankel_factor(order, PI * j as f64 / reach)).collect();
        let mut spectrum = forward.make_output_vec();
        for wave in waves.as_mut_slice().chunks_exact_mut(points) {
            // Both transforms have buffers of the right length, and the ends of the spectrum are real.
            forward.process(wave, &mut spectrum).ok();
            spectrum.iter_mut().zip(&factors).for_each(|(value, factor)| *value *= factor / points as f64);
            (spectrum[0].im, spectrum[points / 2]) = (0.0, Complex64::ZERO);
            inverse.process(&mut spectrum, wave).ok();
        }
        // Each wave is now g, at ln k = −ln r.
        let weight =
            |i: usize| step * (UNSOFTENED + (1.0 - UNSOFTENED) * x_k1(softening / self.scale * (-log(i)).exp()));
        let weights: Vec<Complex64> = (0..points).map(weight).collect();
        let [re, im] = [|z: Complex64| z.re, |z: Complex64| z.im].map(|part| {
            waves.transpose() * DMatrix::from_fn(points, self.size, |i, n| waves[(i, n)] * part(weights[i]))
        });
        re.zip_map(&im, Complex64::new)
    }
}

/// What the transform makes of r^(iμ − ½): the factor 2^(1 + iμ) Γ(z + 1)/Γ(z*), where z = (`order` + iμ)/2.
fn hankel_factor(order: f64, mu: f64) -> Complex64 {
    let z = Complex64::new(order, mu) / 2.0;
    2.0 * z * Complex64::cis(mu * LN_2 + 2.0 * ln_gamma(z).im)
}

/// Stirling's series, after a shift that makes it accurate.
fn ln_gamma(z: Complex64) -> Complex64 {
    const SHIFT: u32 = 16;
    let (far, below) = (z + f64::from(SHIFT), (0..SHIFT).map(|k| (z + f64::from(k)).ln()).sum::<Complex64>());
    let series = [1.0 / 1188.0, -1.0 / 1680.0, 1.0 / 1260.0, -1.0 / 360.0, 1.0 / 12.0];
    let series = series.into_iter().fold(Complex64::ZERO, |sum, term| sum / (far * far) + term) / far;
    (far - 0.5) * far.ln() - far + 0.5 * TAU.ln() + series - below
}

/// x K₁(x) = ∫ exp(−t − x²/4t) dt, for |arg x| < π/2. The path t = x e^u/2 keeps the integrand from growing.
fn x_k1(x: Complex64) -> Complex64 {
    const NEGLIGIBLE: f64 = 40.0;
    if x.re > NEGLIGIBLE || x.norm() < 1e-9 {
        return f64::from(x.norm() < 1.0).into();
    }
    // The trapezoid rule converges as the width of the strip in which the integrand decays.
    let step = 0.1 * x.re / x.norm();
    let term = |u: f64| (-x * u.cosh()).exp() * u.cosh();
    let places = (1..).map(|k| step * f64::from(k)).take_while(|u| x.re * u.cosh() < 2.0 * NEGLIGIBLE);
    x * step * (0.5 * term(0.0) + places.map(term).sum::<Complex64>())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::basis::BasisKind;
    use crate::numerics::quadrature::gauss;

    #[test]
    fn the_transform_gives_the_double_integral_over_plummers_kernel() {
        for (kind, l) in [(BasisKind::CluttonBrock, 0), (BasisKind::CluttonBrock, 3), (BasisKind::HernquistOstriker, 2)]
        {
            let (basis, softening) = (Basis::new(kind, l, 5, 1.3).unwrap(), Complex64::from_polar(0.7, -0.3));
            let shell = |(t, weight): (f64, f64)| {
                let r = (18.0 * t - 9.0).exp();
                (
                    r,
                    nalgebra::DVector::from_vec(basis.densities(r))
                        .cast::<Complex64>()
                        .scale(18.0 * weight * r.powi(3)),
                )
            };
            let (shells, mut direct) = (gauss(700).into_iter().map(shell).collect::<Vec<_>>(), Matrix::zeros(5, 5));
            for ((r, one), (s, other)) in shells.iter().flat_map(|one| shells.iter().map(move |other| (one, other))) {
                // The multipole of the kernel is a^l/b^(l + 1), with ab = rs and a² + b² = r² + s² + ε².
                let b = 0.5 * [r + s, r - s].map(|d| (d * d + softening * softening).sqrt()).iter().sum::<Complex64>();
                direct +=
                    one * other.transpose() * ((r * s / b).powi(l as i32) / b.powi(l as i32 + 1) / (2 * l + 1) as f64);
            }
            assert!((basis.softened_gravity(softening) - &direct).norm() < 2e-5, "{kind} {l}: {direct}");
            let unsoftened = Basis::new(kind, l, 60, 1.3).unwrap().softened_gravity(Complex64::ZERO);
            assert!((unsoftened - Matrix::identity(60, 60)).norm() < 1e-9, "{kind} {l}");
        }
    }
}
