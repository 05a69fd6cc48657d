//! Where the resonances n1 Ω1 + n2 Ω2 of real orbits lie, and the gaps between them.

use std::f64::consts::PI;

use super::field::RealRay;
use super::path::Tracer;
use super::turning::Well;
use crate::distribution::Support;
use crate::geometry::Geometry;
use crate::model::System;
use crate::numerics::periodic::Midpoints;
use crate::potential::Potential;

/// In a cusp, the radii of the circular orbits that stand for a typical frequency and for the fastest that matters.
/// By convention: the first sets the scale of default regions and grids, and the second their extent.
const CUSP_RADII: [f64; 2] = [0.25, 0.01];
/// The unit length of a single cusp is at most this many times its own radius. It is 2.5 in a table.
const SMALLER: f64 = 3.0;
/// Gaps are looked for below this harmonic of the slowest orbit. Higher bands overlap unless Ω1 hardly varies.
const GAP_HARMONICS: usize = 24;
/// The orbits on each side of the border of phase space, and the points along each.
const BORDER_STEPS: u32 = 96;
const BORDER_POINTS: usize = 48;

impl System {
    /// Ω1 at the centre or, in a cusp, at a quarter of the unit length.
    ///
    /// In a disc it is κ at the centre of a smooth core, or else where the lively zone starts.
    pub fn central_frequency(&self) -> f64 {
        if let Some(disc) = self.disc().filter(|_| self.centre().is_cusp()) {
            return self.potential().circular(disc.outline.zone[0])[2];
        }
        radial_frequency_near_centre(self.potential(), CUSP_RADII[0] * self.cusp_unit())
    }

    /// Ω1 at the centre or, in a cusp, at a hundredth of the unit length.
    pub fn fastest_frequency(&self) -> f64 {
        if let Some(disc) = self.disc() {
            return disc.outline.fastest;
        }
        radial_frequency_near_centre(self.potential(), CUSP_RADII[1] * self.cusp_unit())
    }

    /// The unit length, or the size of a live component that is much smaller than the one which sets that.
    fn cusp_unit(&self) -> f64 {
        (SMALLER * self.scales().inner).min(1.0)
    }

    /// The greatest Ω1, which is infinite if the central density is. It is at the centre, unless a disc has a hole.
    pub fn highest_frequency(&self) -> f64 {
        if self.centre().power() > 0.0 {
            f64::INFINITY
        } else if self.disc().is_some() {
            (-2500..500).map(|i| self.potential().circular((0.01 * f64::from(i)).exp())[2]).fold(0.0, f64::max)
        } else {
            (16.0 * PI / 3.0 * self.potential().density(0.0)).sqrt()
        }
    }

    /// The stretches of the real axis from 0 up that no star resonates with. Only a finite system has any.
    pub fn gaps(&self, geometry: &dyn Geometry) -> Vec<[f64; 2]> {
        if self.radius().is_none() {
            return Vec::new();
        }
        let (mut bands, mut slowest) = (Vec::new(), f64::INFINITY);
        for orbits in
            self.borders.get_or_init(|| self.live().map(|stars| border(self.potential(), &stars.support())).collect())
        {
            bands.extend(positive_bands(orbits, geometry, self.centre().is_cusp()));
            slowest = orbits.iter().map(|orbit| orbit[0]).fold(slowest, f64::min);
        }
        bands.sort_by(|a, b| a[0].total_cmp(&b[0]));
        let (mut gaps, mut covered) = (Vec::new(), 0.0);
        for [low, high] in bands.into_iter().take_while(|band| band[0] < GAP_HARMONICS as f64 * slowest) {
            if low > covered + 1e-6 * slowest {
                gaps.push([covered, low]);
            }
            covered = high.max(covered);
        }
        gaps
    }
}

/// Ω1 at the centre. In a cusp, where that is infinite, Ω1 of the circular orbit at `radius`.
fn radial_frequency_near_centre(potential: &dyn Potential, radius: f64) -> f64 {
    if potential.centre().is_cusp() {
        return Tracer::new(RealRay(potential), 0.0, false).orbit([radius; 2], Midpoints::with(8)).radial_frequency;
    }
    (16.0 * PI / 3.0 * potential.density(0.0)).sqrt()
}

/// Ω1 and Ω2/Ω1 of the orbits at the edge of finite stars, and of their circular and radial ones. They are extreme there.
fn border(potential: &dyn Potential, support: &Support) -> Vec<[f64; 2]> {
    let Some(radius) = support.radius else { return Vec::new() };
    let (well, g) = (Well::new(potential, Some(radius)), support.stretch());
    let (corner, most) = well.circular_with_q(0.0, g, radius);
    let steps = (0..=BORDER_STEPS).map(|i| (f64::from(i) * PI / f64::from(2 * BORDER_STEPS)).sin().powi(2));
    let border = steps.flat_map(|t| {
        let edge = well.turning_points(0.5 * g * (most * t).powi(2), most * t, corner);
        [edge, [corner * t.max(1e-6); 2], [0.0, radius * t.max(1e-6)]]
    });
    let mut tracer = Tracer::new(RealRay(potential), potential.centre().radius(), true);
    border
        .map(|turning| tracer.orbit(turning, Midpoints::with(BORDER_POINTS)))
        .map(|orbit| [orbit.radial_frequency, orbit.ratio])
        .collect()
}

/// The range of each resonance over `orbits`, as far as it is positive. In a cusp it has no upper end.
fn positive_bands(orbits: &[[f64; 2]], geometry: &dyn Geometry, cusp: bool) -> Vec<[f64; 2]> {
    let mut bands = Vec::new();
    for series in geometry.series() {
        let signs = geometry.signs(series);
        for (n1, n2) in series.resonances(GAP_HARMONICS + geometry.order()) {
            let values = orbits.iter().map(|[radial, ratio]| (n1 + n2 * ratio) * radial);
            let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), |(a, b), v| (a.min(v), b.max(v)));
            let signed = signs.iter().map(|&sign| if sign > 0.0 { [low, high] } else { [-high, -low] });
            let positive = signed.filter(|band| band[1] > 0.0);
            bands.extend(positive.map(|[low, high]| [low.max(0.0), if cusp { f64::INFINITY } else { high }]));
        }
    }
    bands
}
