//! Where the resonances n1 Ω1 + n2 Ω2 of turned orbits lie.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::field::TurnedRay;
use super::path::Tracer;
use crate::geometry::Geometry;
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
const RADIAL_SHAPES: &[f64] = &[1.0, 0.4, 0.0];
const PRECESSING_SHAPES: &[f64] = &[1.0, 0.6, 0.3, 0.12, 0.04, 0.0];

/// The frequencies of turned orbits, along a few tracks from the centre to the halo that outline each band.
pub(crate) struct TurnedBands {
    /// Ω1 and Ω2/Ω1.
    tracks: Vec<Vec<(Complex64, Complex64)>>,
}

impl TurnedBands {
    /// `azimuth` says whether any resonance holds Ω2.
    pub fn new(potential: &dyn AnalyticPotential, centre: Centre, angle: f64, azimuth: bool) -> Self {
        let mut tracer = Tracer::new(TurnedRay(potential, angle), centre.radius(), azimuth);
        let (unit, first) = centre.core().map_or((1.0, FIRST_LOG[1]), |core| (core, FIRST_LOG[0]));
        let mut logs = vec![first - CENTRAL_OFFSET, first];
        while let Some(&last) = logs.last().filter(|&&last| last < LAST_LOG) {
            logs.push(last + LEAST_STEP + STEP_GROWTH[0] * (last - BEND_LOG).powi(2).min(STEP_GROWTH[1]));
        }
        let mut track = |shape: f64| -> Vec<_> {
            let orbits = logs.iter().map(|log| {
                let apocentre = unit * log.exp();
                tracer.orbit([shape * apocentre, apocentre], Midpoints::with(if shape == 1.0 { 8 } else { 24 }))
            });
            orbits.map(|orbit| (orbit.radial_frequency, orbit.ratio)).collect()
        };
        let shapes = if azimuth { PRECESSING_SHAPES } else { RADIAL_SHAPES };
        Self { tracks: shapes.iter().map(|&shape| track(shape)).collect() }
    }

    /// The greatest Im ν of any pole with Re ν in the range `re`, up to |n1| = `harmonics`. Above it the turned sum is
    /// the continuation straight down from the upper half-plane.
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
        for series in geometry.series() {
            let signs = geometry.signs(series);
            let present = [-1.0, 1.0].map(|sign| signs.contains(&sign));
            for (n1, n2) in series.resonances(harmonics) {
                for pair in self.tracks.iter().flat_map(|track| track.windows(2)) {
                    let [a, b] = [pair[0], pair[1]].map(|(frequency, ratio)| frequency * (ratio * n2 + n1));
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
