//! Where the resonances n1 Ω1 + n2 Ω2 lie: on the real axis for real orbits, and below it for turned ones.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::field::{Real, Turned};
use super::path::Tracer;
use super::turning::Well;
use crate::model::{Continuation, Equilibrium};
use crate::numerics::periodic::Midpoints;

/// One of each pair ±(n1, n2) that the harmonic `l` excites, up to |n1| = `harmonics`.
pub(crate) fn resonances(l: usize, harmonics: usize) -> impl Iterator<Item = (f64, f64)> {
    (0..=l)
        .flat_map(move |m| (usize::from(2 * m <= l)..=harmonics).map(move |n1| (n1 as f64, 2.0 * m as f64 - l as f64)))
}

/// Ω1 at the centre. In a cusp, where that is infinite, Ω1 of the circular orbit at `radius`.
pub(crate) fn radial_frequency_near_centre(model: &dyn Equilibrium, radius: f64) -> f64 {
    let core = model.structure().core_radius;
    if core > 0.0 {
        return (16.0 * PI / 3.0 * model.density(0.0)).sqrt();
    }
    Tracer::new(Real(model), 0.0, false).orbit([radius; 2], Midpoints::with(8)).radial_frequency
}

/// The stretches of the real axis from 0 up that no orbit resonates with. Only a finite model has any.
pub(crate) fn gaps(model: &dyn Equilibrium, l: usize) -> Vec<[f64; 2]> {
    let shape = model.structure();
    let Some(radius) = shape.radius else { return Vec::new() };
    let (well, g) = (Well::new(model, Some(radius)), shape.anisotropy_radius.map_or(0.0, |r| r.powi(-2)));
    let (corner, most) = well.circular_with_q(0.0, g, radius);
    // The frequencies are extreme on the border of phase space: the edge, the circular orbits and the radial ones.
    let steps = (0..=96).map(|i| (f64::from(i) * PI / 192.0).sin().powi(2));
    let border = steps.flat_map(|t| {
        let edge = well.turning_points(0.5 * g * (most * t).powi(2), most * t, corner);
        [edge, [corner * t.max(1e-6); 2], [0.0, radius * t.max(1e-6)]]
    });
    let mut tracer = Tracer::new(Real(model), shape.core_radius, true);
    let orbits: Vec<_> = border.map(|turning| tracer.orbit(turning, Midpoints::with(48))).collect();
    const HARMONICS: usize = 24;
    let mut bands: Vec<[f64; 2]> = resonances(l, HARMONICS + l)
        .map(|(n1, n2)| {
            let values = orbits.iter().map(|o| (n1 + n2 * o.ratio) * o.radial_frequency);
            let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), v| (a.min(v), b.max(v)));
            [low.max(-high).max(0.0), if shape.core_radius > 0.0 { high.max(-low) } else { f64::INFINITY }]
        })
        .collect();
    bands.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let slowest = orbits.iter().map(|o| o.radial_frequency).fold(f64::INFINITY, f64::min);
    let (mut gaps, mut covered) = (Vec::new(), 0.0);
    for [low, high] in bands.into_iter().take_while(|band| band[0] < HARMONICS as f64 * slowest) {
        if low > covered + 1e-6 * slowest {
            gaps.push([covered, low]);
        }
        covered = high.max(covered);
    }
    gaps
}

/// The frequencies of turned orbits, along a few tracks from the centre to the halo that outline each band.
pub(crate) struct TurnedBands {
    l: usize,
    /// Ω1 and Ω2/Ω1.
    tracks: Vec<Vec<(Complex64, Complex64)>>,
}

impl TurnedBands {
    pub fn new(model: &dyn Continuation, core: f64, angle: f64, l: usize) -> Self {
        let mut tracer = Tracer::new(Turned(model, angle), core, l > 0);
        let (unit, first) = if core > 0.0 { (core, -3.0) } else { (1.0, -9.0) };
        let mut logs = vec![first - 9.0, first];
        while let Some(&last) = logs.last().filter(|&&last| last < 12.0) {
            logs.push(last + 0.12 + 0.04 * (last - 0.3_f64).powi(2).min(30.0));
        }
        let shapes: &[f64] = if l == 0 { &[1.0, 0.4, 0.0] } else { &[1.0, 0.6, 0.3, 0.12, 0.04, 0.0] };
        let mut track = |shape: f64| -> Vec<_> {
            let orbits = logs.iter().map(|log| {
                let apocentre = unit * log.exp();
                tracer.orbit([shape * apocentre, apocentre], Midpoints::with(if shape == 1.0 { 8 } else { 24 }))
            });
            orbits.map(|orbit| (orbit.radial_frequency, orbit.ratio)).collect()
        };
        Self { l, tracks: shapes.iter().map(|&shape| track(shape)).collect() }
    }

    /// The greatest Im ν of any pole with Re ν in the range `re`, up to |n1| = `harmonics`. Above it the turned sum is
    /// the continuation straight down from the upper half-plane.
    ///
    /// The poles that come from negative frequencies sweep down from the left, through the upper half-plane. Only those
    /// that have come within the angle `cone` of the positive real axis, or passed it, are counted.
    pub fn floor(&self, [low, high]: [f64; 2], harmonics: usize, cone: Option<f64>) -> f64 {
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
        for (n1, n2) in resonances(self.l, harmonics) {
            for pair in self.tracks.iter().flat_map(|track| track.windows(2)) {
                let [a, b] = [pair[0], pair[1]].map(|(frequency, ratio)| frequency * (ratio * n2 + n1));
                let sign = (n1 + n2 * pair[1].1.re).signum();
                cover(a * sign, b * sign);
                if slope.is_some_and(|slope| [a, b].iter().any(|pole| -sign * pole.im < slope * pole.re.abs())) {
                    cover(-a * sign, -b * sign);
                }
            }
        }
        floor
    }
}
