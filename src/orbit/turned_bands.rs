//! Where the resonances n1 Ω1 + n2 Ω2 of turned orbits lie.

use std::f64::consts::FRAC_PI_2;
use std::ops::Range;

use num_complex::Complex64;

use super::field::TurnedRay;
use super::path::Tracer;
use crate::geometry::{Geometry, Series};
use crate::numerics::periodic::Midpoints;
use crate::potential::{AnalyticPotential, Centre};

// These outline a band to well within the least margin of an angle. Set by trial on the bundled models.
/// The ln of the first apocentre over the core radius, or over the unit length in a cusp, and of the last.
const FIRST_LOG: [f64; 2] = [-3.0, -9.0];
const LAST_LOG: f64 = 12.0;
/// One more orbit lies this much further in, and marks the end of the band.
const CENTRAL_OFFSET: f64 = 9.0;
/// The step in that ln is least where the tracks bend, and grows with the square of the distance from there, to a limit.
const LEAST_STEP: f64 = 0.12;
const BEND_LOG: f64 = 0.3;
const STEP_GROWTH: [f64; 2] = [0.04, 30.0];
/// The ratios of pericentre to apocentre. Precession varies fastest near radial orbits.
const RADIAL_SHAPES: &[f64] = &[1.0, 0.0, 0.4];
const PRECESSING_SHAPES: &[f64] = &[1.0, 0.0, 0.3, 0.6, 0.12, 0.04];

/// The rounding error of a harmonic that is solved for.
const ROUNDING: f64 = 1e-9;

/// The ratio of pericentre to apocentre on each of the tracks that outline the bands. The likeliest to lie highest is first.
///
/// `azimuth` says whether any resonance holds Ω2.
pub(crate) fn shapes(azimuth: bool) -> &'static [f64] {
    if azimuth { PRECESSING_SHAPES } else { RADIAL_SHAPES }
}

/// The frequencies of turned orbits of one shape, along a track from the centre to the halo.
pub(crate) struct TurnedBands {
    /// Ω1 and Ω2/Ω1.
    track: Vec<(Complex64, Complex64)>,
}

impl TurnedBands {
    /// `shape` is one of the [`shapes`] for this `azimuth`.
    pub fn new(potential: &dyn AnalyticPotential, centre: Centre, angle: f64, shape: f64, azimuth: bool) -> Self {
        let mut tracer = Tracer::new(TurnedRay(potential, angle), centre.radius(), azimuth);
        let (unit, first) = centre.core().map_or((1.0, FIRST_LOG[1]), |core| (core, FIRST_LOG[0]));
        let mut logs = vec![first - CENTRAL_OFFSET, first];
        while let Some(&last) = logs.last().filter(|&&last| last < LAST_LOG) {
            logs.push(last + LEAST_STEP + STEP_GROWTH[0] * (last - BEND_LOG).powi(2).min(STEP_GROWTH[1]));
        }
        let orbits = logs.iter().map(|log| {
            let apocentre = unit * log.exp();
            tracer.orbit([shape * apocentre, apocentre], Midpoints::with(if shape == 1.0 { 8 } else { 24 }))
        });
        Self { track: orbits.map(|orbit| (orbit.radial_frequency, orbit.ratio)).collect() }
    }

    /// The greatest Im ν of any pole with Re ν in the range `re`, up to |n1| = `harmonics`. Above that of every track the
    /// turned sum is the continuation straight down from the upper half-plane.
    ///
    /// The poles that come from negative frequencies sweep down from the left, through the upper half-plane. Only those
    /// that have come within the angle `cone` of the positive real axis, or passed it, are counted.
    pub fn floor(&self, geometry: &dyn Geometry, [low, high]: [f64; 2], harmonics: usize, cone: Option<f64>) -> f64 {
        let slope = cone.map(|cone| cone.min(FRAC_PI_2).tan());
        let mut floor = f64::NEG_INFINITY;
        let mut cover = |a: Complex64, b: Complex64| {
            let (left, right) = if a.re <= b.re { (a, b) } else { (b, a) };
            if left.re <= high && right.re >= low {
                let slope = (right.im - left.im) / (right.re - left.re).max(1e-300);
                floor = floor.max(left.im + slope * (low - left.re).max(0.0));
                floor = floor.max(right.im - slope * (right.re - high).max(0.0));
            }
        };
        let signed = |series: Series| (series, [-1.0, 1.0].map(|sign| geometry.signs(series).contains(&sign)));
        let order = geometry.order() as f64;
        let all: Vec<_> = geometry.series().into_iter().map(signed).collect();
        for pair in self.track.windows(2) {
            let slopes = [pair[0].0.re.recip(), pair[1].0.re.recip()];
            let offsets = [(pair[0].0 * pair[0].1).re * slopes[0], (pair[1].0 * pair[1].1).re * slopes[1]];
            let (right, left) = (windows(slopes, [low, high]), windows(slopes, [-high, -low]));
            // Far out, even the last harmonic is too slow.
            let last = harmonics as f64 + 1.0 + order * offsets[0].abs().max(offsets[1].abs());
            if slopes[0] * slopes[1] > 0.0 && low * slopes[0].abs().min(slopes[1].abs()) > last {
                continue;
            }
            for &(series, present) in &all {
                let (n2, every) = (f64::from(series.n2), series.first..harmonics + 1);
                let shifts = [offsets[0] * n2, offsets[1] * n2];
                for n1 in passing(right, shifts, every.clone()).chain(passing(left, shifts, every)).map(|n1| n1 as f64)
                {
                    let (a, b) = (pair[0].0 * (pair[0].1 * n2 + n1), pair[1].0 * (pair[1].1 * n2 + n1));
                    // The sign that makes the real orbit's frequency positive.
                    let sign = (n1 + n2 * pair[1].1.re).signum();
                    if present[usize::from(sign > 0.0)] {
                        cover(a * sign, b * sign);
                    }
                    let within = |slope: f64| [a, b].iter().any(|pole| -sign * pole.im < slope * pole.re.abs());
                    if present[usize::from(sign < 0.0)] && slope.is_some_and(within) {
                        cover(-a * sign, -b * sign);
                    }
                }
            }
        }
        floor
    }
}

/// For each end of a stretch, whose 1/Re Ω1 is among `slopes`, the range of n1 in which Re n1Ω1 lies within `re`.
#[inline(always)]
fn windows(slopes: [f64; 2], [low, high]: [f64; 2]) -> [[f64; 2]; 2] {
    match slopes {
        [a, b] if a > 0.0 && b > 0.0 => [[low * a, high * a], [low * b, high * b]],
        [a, b] if a < 0.0 && b < 0.0 => [[high * a, low * a], [high * b, low * b]],
        _ => [[f64::NEG_INFINITY, f64::INFINITY]; 2],
    }
}

/// Those n1 among `all` that lie in or between two `windows`, once n2Ω2 has moved each by its one of `shifts`.
#[inline(always)]
fn passing([a, b]: [[f64; 2]; 2], shifts: [f64; 2], all: Range<usize>) -> Range<usize> {
    let (first, last) = ((a[0] - shifts[0]).min(b[0] - shifts[1]), (a[1] - shifts[0]).max(b[1] - shifts[1]));
    if last < -ROUNDING || first > all.end as f64 {
        return 0..0;
    }
    all.start.max((first + (1.0 - ROUNDING)) as u32 as usize)..all.end.min((last + (1.0 + ROUNDING)) as u32 as usize)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_harmonic_whose_stretch_meets_the_range_is_tried() {
        let mut random = fastrand::Rng::with_seed(5);
        let mut any = || (random.f64() - 0.3) * 10f64.powf(-2.0 * random.f64());
        for _ in 0..5000 {
            let (radial, shifts, low) = ([any(), any()], [4.0 * any(), 4.0 * any()], any());
            let re = [low, low + any().abs()];
            let tried = passing(windows(radial.map(f64::recip), re), shifts, 1..30);
            for n1 in 1..30 {
                let [a, b] = [0, 1].map(|end| (n1 as f64 + shifts[end]) * radial[end]);
                assert!(tried.contains(&n1) || a.min(b) > re[1] || a.max(b) < re[0], "{radial:?} {shifts:?} {re:?}");
            }
        }
    }
}
