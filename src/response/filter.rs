//! The resolvent 1/(ω − ν) of one orbit, filtered so that a lattice of orbits sums to the continuum.
//!
//! In time each orbit rings as e^{−iνt}. A continuum of them mixes away, but a lattice with the spacing Δ echoes at
//! t = 2π/Δ, and so its plain sum is noise near the real axis. The filter passes all before t ≈ T/Δ and nothing after:
//!
//! ```text
//! K = [1 − exp(iTξ − ξ²/c²)] / (ω − ν),     ξ = ln[1 + κ (ω − ν)/Δ] / κ
//! ```
//!
//! Here ξ is the number of steps to the resonance, if each is longer than the last by the share κ. K has no pole, and far
//! from ν it is the plain resolvent. The added term integrates to e^{−(Tc/2)²} against any smooth weight, and the echo is
//! e^{−[(2π − T)c/2]²}. At D steps under the axis the echo grows by e^{2πD}, and the sum is the continuation of M(ω)
//! from above.

use std::f64::consts::{PI, TAU};

use num_complex::Complex64;

use crate::orbit::spacing::Spacing;

/// K is 0/0 at ω = ν, and takes its limit within this many steps.
const CLOSEST: f64 = 1e-5;
/// The least size of κ, which is divided by.
const LEAST_GROWTH: f64 = 1e-7;

/// The constants of the filter.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Filter {
    /// T.
    cut: f64,
    /// 1/c².
    softness: f64,
    /// The added term is negligible beyond this |Re ξ|, and above this Im ξ.
    width: f64,
    height: f64,
}

/// One orbit's resonance, as the filter needs it.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Resonance {
    pub frequency: f64,
    /// κ/Δ.
    rate: f64,
    growth: f64,
    /// The filter acts while |1 + κ (ω − ν)/Δ|² is within this factor of 1.
    range: f64,
    /// The ends of its band. Beside that the plain sum holds.
    band: [f64; 2],
}

impl Filter {
    /// The filter whose two errors are both e^−`sharpness`, down to `depth` steps under the axis.
    pub fn new(sharpness: f64, depth: f64) -> Self {
        let length = (sharpness.sqrt() + (sharpness + TAU * depth).sqrt()) / PI;
        let (cut, softness) = (2.0 * sharpness.sqrt() / length, length.powi(-2));
        let width = length * (sharpness + cut * depth + softness * depth * depth).sqrt();
        Self { cut, softness, width, height: 0.5 * cut / softness }
    }

    pub fn resonance(&self, frequency: f64, Spacing { step, growth }: Spacing, band: [f64; 2]) -> Resonance {
        let growth = growth.abs().max(LEAST_GROWTH).copysign(growth);
        Resonance { frequency, rate: growth / step, growth, range: (2.0 * growth.abs() * self.width).exp(), band }
    }

    /// ξ and 1 + κ (ω − ν)/Δ, unless `omega` is too far away for the filter to act.
    #[inline(always)]
    fn steps(&self, resonance: &Resonance, distance: Complex64) -> Option<(Complex64, Complex64)> {
        let rise = distance * resonance.rate;
        let ratio = rise + 1.0;
        let square = ratio.norm_sqr();
        if ratio.re <= 0.0 || square >= resonance.range || square * resonance.range <= 1.0 {
            return None;
        }
        if !(resonance.band[0]..resonance.band[1]).contains(&(resonance.frequency + distance.re)) {
            return None;
        }
        if distance.im > 0.0 && ratio.im * ratio.im > square * (self.height * resonance.growth).powi(2) {
            return None;
        }
        let steps = Complex64::new(0.5 * (rise.re * 2.0 + rise.norm_sqr()).ln_1p(), (ratio.im / ratio.re).atan())
            / resonance.growth;
        (steps.im < self.height).then_some((steps, ratio))
    }

    #[inline(always)]
    fn exponent(&self, steps: Complex64) -> Complex64 {
        steps * (Complex64::new(0.0, self.cut) - steps * self.softness)
    }

    /// K and dK/dω, unless they are those of the plain resolvent.
    #[inline(always)]
    pub fn resolvent(&self, resonance: &Resonance, omega: Complex64) -> Option<[Complex64; 2]> {
        let (distance, per_step) = (omega - resonance.frequency, resonance.rate / resonance.growth);
        if distance.l1_norm() * per_step < CLOSEST {
            let curvature =
                Complex64::new(0.5 * self.cut * self.cut + self.softness, 0.5 * self.cut * resonance.growth);
            let slope = curvature * per_step * per_step;
            return Some([Complex64::new(0.0, -self.cut * per_step) + slope * distance, slope]);
        }
        let (steps, ratio) = self.steps(resonance, distance)?;
        let (added, inverse) = (self.exponent(steps).exp(), distance.inv());
        let rise = added * (Complex64::new(0.0, self.cut) - 2.0 * self.softness * steps) * per_step / ratio;
        let value = (1.0 - added) * inverse;
        Some([value, -(value + rise) * inverse])
    }

    /// How many steps straight under an orbit the added term would be as large as it is at `omega`.
    pub fn depth(&self, resonance: &Resonance, omega: Complex64) -> f64 {
        let Some((steps, _)) = self.steps(resonance, omega - resonance.frequency) else { return 0.0 };
        (self.height * self.height + self.exponent(steps).re.max(0.0) / self.softness).sqrt() - self.height
    }
}

impl Resonance {
    /// The same at −ν.
    #[inline(always)]
    pub fn opposite(&self) -> Self {
        Self {
            frequency: -self.frequency,
            rate: -self.rate,
            growth: -self.growth,
            range: self.range,
            band: [-self.band[1], -self.band[0]],
        }
    }

    /// Whether the filter can act anywhere with Re ω in this range and |Im ω| up to `height`.
    pub fn is_near(&self, [low, high]: [f64; 2], height: f64) -> bool {
        let ends = [low, high].map(|re| 1.0 + (re - self.frequency) * self.rate);
        let (least, most) = (ends[0].min(ends[1]).max(0.0), ends[0].max(ends[1]));
        most > 0.0 && least * least < self.range && (most * most + (height * self.rate).powi(2)) * self.range > 1.0
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// ∫₀^∞ ν³ dν / [(1 + ν)⁶ (ω − ν)] on a lattice that is even in ln ν.
    fn summed(filter: Filter, step: f64, omega: Complex64) -> [Complex64; 2] {
        let term = |i: i32| {
            let nu = (step * f64::from(i)).exp();
            let resonance = filter.resonance(nu, Spacing { step: step * nu, growth: step }, [0.0, f64::MAX]);
            let plain = (omega - nu).inv();
            filter
                .resolvent(&resonance, omega)
                .unwrap_or([plain, -plain * plain])
                .map(|k| k * step * nu.powi(4) / (1.0 + nu).powi(6))
        };
        (-200..=200).map(term).fold([Complex64::ZERO; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
    }

    /// The same along a ray that passes under ω.
    fn exact(omega: Complex64) -> Complex64 {
        let term = |i: i32| {
            let nu = Complex64::new(0.05 * f64::from(i), -1.5).exp();
            0.05 * nu.powi(4) / ((1.0 + nu).powi(6) * (omega - nu))
        };
        (-500..=500).map(term).sum()
    }

    #[test]
    fn a_lattice_gives_the_integral_and_its_slope_above_on_and_under_the_axis() {
        let filter = Filter::new(22.0, 2.0);
        for omega in [(0.7, 0.3), (0.7, 1e-3), (0.7, 0.0), (1.0, 0.0), (2.3, -0.1), (0.4, -0.07)] {
            let omega = Complex64::new(omega.0, omega.1);
            let [value, slope] = summed(filter, 0.1, omega);
            assert!((value / exact(omega) - 1.0).norm() < 1e-7, "{omega}");
            let difference = (exact(omega + 1e-5) - exact(omega - 1e-5)) / 2e-5;
            assert!((slope - difference).norm() < 1e-3 * difference.norm(), "{omega}");
        }
    }
}
