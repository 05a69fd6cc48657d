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

use crate::geometry::Symmetry;
use crate::numerics::elementary::{angle, exp, ln_1p, rough_ln, sin_cos};
use crate::numerics::products::LANES;
use crate::numerics::scalar::Scalar;
use crate::orbit::spacing::Spacing;

/// K is 0/0 at ω = ν, and takes its limit within this many steps.
const CLOSEST: f64 = 1e-5;
/// The least size of κ, which is divided by.
const LEAST_GROWTH: f64 = 1e-7;

/// One step to either side is at least this share of Δ, as |κ| is at most 0.55.
const SHORTER_STEP: f64 = 0.75;
/// A band that starts within this share of a radius is taken to cover it from 0.
const LATEST_START: f64 = 1e-3;
/// The most resonances that are filtered at once.
pub(crate) const BATCH: usize = 120;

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

    #[inline(always)]
    pub fn resonance(&self, frequency: f64, Spacing { step, growth }: Spacing, band: [f64; 2]) -> Resonance {
        let growth = growth.abs().max(LEAST_GROWTH).copysign(growth);
        Resonance { frequency, rate: growth / step, growth, range: exp(2.0 * growth.abs() * self.width), band }
    }

    /// Whether `omega` is so near that the filter may act.
    #[inline(always)]
    fn is_near(&self, resonance: &Resonance, omega: Complex64) -> bool {
        let ratio = (omega - resonance.frequency) * resonance.rate + 1.0;
        let square = ratio.norm_sqr();
        let is_high = (omega.im > 0.0) & (ratio.im * ratio.im > square * (self.height * resonance.growth).powi(2));
        let within = (resonance.band[0] <= omega.re) & (omega.re < resonance.band[1]);
        (ratio.re > 0.0) & (square < resonance.range) & (square * resonance.range > 1.0) & within & !is_high
    }

    /// Whether the filter acts on a resonance itself, and on the opposite one that it may stand for too.
    #[inline(always)]
    pub fn acts(&self, own: &Resonance, (omega, symmetry): (Complex64, Symmetry)) -> [bool; 2] {
        let has_image = symmetry == Symmetry::Mirror && own.band[0] < -omega.re;
        [self.is_near(own, omega), has_image && self.is_near(&own.opposite(), omega)]
    }

    /// ξ, where κ (ω − ν)/Δ is `rise`.
    #[inline(always)]
    fn steps(rise: Complex64, growth: f64) -> Complex64 {
        Complex64::new(0.5 * ln_1p(rise.re * 2.0 + rise.norm_sqr()), angle(rise.re + 1.0, rise.im)) * growth.recip()
    }

    #[inline(always)]
    fn exponent(&self, steps: Complex64) -> Complex64 {
        steps * (Complex64::new(0.0, self.cut) - steps * self.softness)
    }

    /// K and dK/dω at the `distance` ω − ν, for a resonance with this `rate` and `growth` that `is_near` or not.
    #[inline(always)]
    fn resolvent(&self, distance: Complex64, [rate, growth]: [f64; 2], is_near: bool) -> [Complex64; 2] {
        let (rise, per_step, inverse) = (distance * rate, rate * growth.recip(), distance.inverse());
        let steps = Self::steps(rise, growth);
        let exponent = self.exponent(steps);
        let (sin, cos) = sin_cos(exponent.im);
        let added = Complex64::new(cos, sin) * exp(exponent.re);
        let bend = added * (Complex64::new(0.0, self.cut) - 2.0 * self.softness * steps) * (rise + 1.0).inverse();
        let acts = is_near & (steps.im < self.height);
        let value = (1.0 - pick(acts, added, Complex64::ZERO)) * inverse;
        let slope = -(value + pick(acts, bend * per_step, Complex64::ZERO)) * inverse;

        let curvature = Complex64::new(0.5 * self.cut * self.cut + self.softness, 0.5 * self.cut * growth);
        let (limit, is_close) = (curvature * per_step * per_step, distance.l1_norm() * per_step < CLOSEST);
        let start = Complex64::new(0.0, -self.cut * per_step);
        [pick(is_close, start + limit * distance, value), pick(is_close, limit, slope)]
    }

    /// Hands over the place of each of up to [`BATCH`] `resonances` that the filter acts on, with what replaces
    /// 1/(z − z_k) and, if that is wanted, its `SLOPE` in z.
    #[inline(always)]
    pub fn replace<'a, const SLOPE: bool>(
        &self,
        resonances: impl Iterator<Item = &'a Resonance>,
        (omega, symmetry): (Complex64, Symmetry),
        mut replace: impl FnMut(usize, [Complex64; 2]),
    ) {
        if omega == Complex64::ZERO {
            return;
        }
        let (paired, mut near, mut count) = (symmetry == Symmetry::Mirror, Near::default(), 0);
        for (k, own) in resonances.enumerate() {
            let acts = self.acts(own, (omega, symmetry));
            let i = count;
            (near.place[i], near.frequency[i], near.rate[i], near.growth[i]) = (k, own.frequency, own.rate, own.growth);
            (near.acts[0][i], near.acts[1][i]) = (u64::from(acts[0]), u64::from(acts[1]));
            count += usize::from((acts[0] | acts[1]) & (!paired | (own.frequency != 0.0)));
        }
        near.count = count;
        let own = self.resolvents::<SLOPE>(&near, omega, 0);
        let at = |parts: &[[f64; BATCH]; 4], i: usize| {
            [Complex64::new(parts[0][i], parts[1][i]), Complex64::new(parts[2][i], parts[3][i])]
        };
        if !paired {
            for i in 0..near.count {
                replace(near.place[i], at(&own, i));
            }
            return;
        }
        let (opposite, half) = (self.resolvents::<SLOPE>(&near, omega, 1), (2.0 * omega).inv());
        for i in 0..near.count {
            let (a, b, factor) = (at(&own, i), at(&opposite, i), 0.5 / near.frequency[i]);
            replace(near.place[i], [(a[0] - b[0]) * factor, (a[1] - b[1]) * factor * half]);
        }
    }

    /// The parts of K and of dK/dω for the `near` resonances or, on `side` 1, for their opposites.
    #[inline(always)]
    fn resolvents<const SLOPE: bool>(&self, near: &Near, omega: Complex64, side: usize) -> [[f64; BATCH]; 4] {
        let (mut parts, sign) = ([[0.0; BATCH]; 4], [1.0, -1.0][side]);
        let (acts, count) = (&near.acts[side], near.count.next_multiple_of(LANES).min(BATCH));
        let mut store = |i: usize, [value, slope]: [Complex64; 2]| {
            (parts[0][i], parts[1][i]) = (value.re, value.im);
            if SLOPE {
                (parts[2][i], parts[3][i]) = (slope.re, slope.im);
            }
        };
        if acts[..near.count].contains(&1) {
            for (i, &acts) in acts.iter().enumerate().take(count) {
                let spacing = [sign * near.rate[i], sign * near.growth[i]];
                store(i, self.resolvent(omega - sign * near.frequency[i], spacing, acts == 1));
            }
        } else {
            for i in 0..count {
                let value = (omega - sign * near.frequency[i]).inverse();
                store(i, [value, -value * value]);
            }
        }
        parts
    }

    /// Im K at a real `omega` within the [`Filter::reach`] of a resonance. It stands for −π δ(ω − ν).
    #[inline(always)]
    pub fn absorption(&self, resonance: &Resonance, omega: f64) -> f64 {
        let (distance, least) = (omega - resonance.frequency, CLOSEST * resonance.growth / resonance.rate);
        let distance = if distance.abs() < least { least } else { distance };
        let steps = ln_1p((distance * resonance.rate).max(-0.999)) / resonance.growth;
        -sin_cos(self.cut * steps).0 * exp(-steps * steps * self.softness) / distance
    }

    /// Where, on and above the real axis, the added term can be over e to minus `folds`: the range of Re ω, and the
    /// greatest Im ω.
    ///
    /// There its exponent is under −|ξ|²/c², so that 1 + κ (ω − ν)/Δ lies in the image of a disc under the exponential.
    #[inline(always)]
    pub fn reach(&self, resonance: &Resonance, folds: f64) -> [f64; 3] {
        let radius = resonance.growth.abs() * (folds / self.softness).sqrt().min(self.width + self.height);
        let (most, unit) = (exp(radius), resonance.rate.recip());
        let least = if radius < 1.0 { most.recip() } else { 0.0 };
        let (a, b) = (resonance.frequency + (least - 1.0) * unit, resonance.frequency + (most - 1.0) * unit);
        [a.min(b).max(resonance.band[0]), a.max(b).min(resonance.band[1]), (most - 1.0) * unit.abs()]
    }

    /// The e-folds by which the added term must fade, if it would have to by `folds` at the distance `nearest` from its
    /// resonance. It also falls as one over the distance, which counts where a step is longer than that.
    #[inline(always)]
    pub fn folds_to_fade(&self, resonance: &Resonance, folds: f64, nearest: f64) -> f64 {
        let step = SHORTER_STEP * resonance.growth / resonance.rate;
        (folds - rough_ln(step / nearest)).max(self.softness).min(folds)
    }

    /// How many steps straight under an orbit the added term would be as large as it is at `omega`.
    pub fn depth(&self, resonance: &Resonance, omega: Complex64) -> f64 {
        if !self.is_near(resonance, omega) {
            return 0.0;
        }
        let steps = Self::steps((omega - resonance.frequency) * resonance.rate, resonance.growth);
        if steps.im >= self.height {
            return 0.0;
        }
        (self.height * self.height + self.exponent(steps).re.max(0.0) / self.softness).sqrt() - self.height
    }
}

impl Resonance {
    pub fn band(&self) -> [f64; 2] {
        self.band
    }

    /// This resonance with no ends to its band, so that the filter acts on it at every Re ω.
    pub fn without_band(self) -> Self {
        Self { band: [f64::NEG_INFINITY, f64::INFINITY], ..self }
    }

    /// The `share` of the distance from ω = 0 within which the added term has no singularity, and ξ changes by under one step.
    /// It is 0 unless the band takes in nearly all the frequencies from 0 to there.
    #[inline(always)]
    pub fn smooth_within(&self, share: f64) -> f64 {
        let to_branch = (self.frequency - self.rate.recip()).abs();
        let radius = (share * self.frequency.abs().min(to_branch * self.growth.abs().min(1.0))).min(self.band[1]);
        if self.band[0] < LATEST_START * radius { radius } else { 0.0 }
    }

    /// The opposite resonance, at −ν.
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
}

/// The resonances that the filter acts on, laid out for vectors.
struct Near {
    count: usize,
    place: [usize; BATCH],
    frequency: [f64; BATCH],
    rate: [f64; BATCH],
    growth: [f64; BATCH],
    /// 1 where it acts on the resonance itself, and on its opposite.
    acts: [[u64; BATCH]; 2],
}

impl Default for Near {
    #[inline(always)]
    fn default() -> Self {
        let ones = [1.0; BATCH];
        Self { count: 0, place: [0; BATCH], frequency: ones, rate: ones, growth: ones, acts: [[0; BATCH]; 2] }
    }
}

/// `if`, in a form that vectorises.
#[inline(always)]
fn pick(first: bool, a: Complex64, b: Complex64) -> Complex64 {
    Complex64::new(if first { a.re } else { b.re }, if first { a.im } else { b.im })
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
            let mut kernel = [plain, -plain * plain];
            filter.replace::<true>([&resonance].into_iter(), (omega, Symmetry::None), |_, own| kernel = own);
            kernel.map(|k| k * step * nu.powi(4) / (1.0 + nu).powi(6))
        };
        (-200..=200).map(term).fold([Complex64::ZERO; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
    }

    /// The exact integral, along a ray that passes under ω.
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
