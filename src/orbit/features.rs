//! The narrowest feature of a distribution function, which a grid of orbits could step over.

use super::fading::Fading;
use super::tuning::turning_points::STEP;
use crate::distribution::Distribution;
use crate::model::System;
use crate::model::system::Features;

/// ∂F/∂ε is scanned at this many points for each step of a mesh of unit density, so no finer mesh is asked for.
const FINEST: usize = 16;
/// The scan ends at this many times the size of the model, or at this share of an edge, whose power law the grids map out.
const FARTHEST: [f64; 2] = [300.0, 0.85];
/// A step resolves the scan if what varies from one step to the next is under this share of the peak. It is the accuracy
/// of the first count.
const ROUGHNESS: f64 = 1e-3;
/// The sixth difference, scaled so that a wave of two steps keeps its size.
const HIGH_PASS: [f64; 7] = [1.0 / 64.0, -6.0 / 64.0, 15.0 / 64.0, -20.0 / 64.0, 15.0 / 64.0, -6.0 / 64.0, 1.0 / 64.0];

impl System {
    /// The chart of a disc crowds round its features by itself.
    pub fn features(&self) -> Features {
        if self.disc().is_some() {
            return Features { density: 1.0, has_bump: false };
        }
        *self.features.get_or_init(|| {
            let scans: Vec<Vec<f64>> = self.live().map(|stars| scan(self, stars)).collect();
            let resolves = |&stride: &usize| scans.iter().all(|scan| is_smooth(scan, stride));
            let stride = (1..=FINEST).rev().find(resolves).unwrap_or(1);
            let falls = |scan: &Vec<f64>| scan.iter().any(|&slope| slope < -1e-9 * peak(scan));
            Features { density: FINEST as f64 / stride as f64, has_bump: scans.iter().any(falls) }
        })
    }
}

/// ∂F/∂ε on radial orbits, weighted as in the response, at even steps in the coordinate of the rows of a grid.
fn scan(system: &System, stars: &dyn Distribution) -> Vec<f64> {
    let (potential, core, edge) = (system.potential(), system.scales().even, stars.support().radius);
    let (step, last) =
        (STEP / FINEST as f64, edge.map_or(FARTHEST[0] * system.scales().outer.max(1.0), |edge| FARTHEST[1] * edge));
    let rim = edge.map_or(0.0, |edge| potential.value(edge));
    let fading = Fading::new(&stars.support(), core);
    let radius = |at: f64| match fading {
        Some(map) => (at < map.span()).then(|| map.radius(at).0),
        None => Some(core * at.sinh()).filter(|&r| r < last),
    };
    let radii = (1..).map_while(|i| radius(step * f64::from(i)));
    let weighted = |r: f64| {
        // About Gρ/Ω² of the stars in one e-fold of radius.
        let square_speed = potential.enclosed_mass(r) / r;
        let slope = stars.gradient(rim - potential.value(r), 1e-9 * r * square_speed.sqrt())[0];
        slope * square_speed.powf(1.5) * r * r
    };
    radii.map(weighted).collect()
}

fn peak(scan: &[f64]) -> f64 {
    scan.iter().fold(0.0, |peak, value| value.abs().max(peak))
}

fn is_smooth(scan: &[f64], stride: usize) -> bool {
    let limit = ROUGHNESS * peak(scan);
    let ripple = |window: &[f64]| window.iter().step_by(stride).zip(HIGH_PASS).map(|(x, w)| x * w).sum::<f64>();
    scan.windows(stride * (HIGH_PASS.len() - 1) + 1).all(|window| ripple(window).abs() <= limit)
}
