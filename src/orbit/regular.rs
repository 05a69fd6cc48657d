//! The rows and columns of a lattice of orbits: one Gauss rule through one smooth map, from edge to edge.

use super::tuning::regular::{CIRCULAR_SCALES, ENERGY, LEAST_SCALE, MOMENTUM, PAST_KINK};
use super::tuning::{self, PRECESSION_REACH};
use crate::distribution::Support;
use crate::numerics::quadrature::{Rule, gauss};
use crate::potential::Centre;

/// A power p of at least `least` for which x^{k−1} dx is a polynomial in t = x^{1/p}.
pub(super) fn edge_map(k: f64, least: f64) -> f64 {
    ((least * k - 1e-9).ceil() / k).min(tuning::STEEPEST_MAP)
}

/// The Gauss rule for a coordinate that runs over `span` e-folds, mapped to a place and its derivative.
fn mapped([fixed, per_fold]: [f64; 2], span: f64, density: f64, map: impl Fn(f64) -> (f64, f64)) -> Rule {
    let count = (density * (fixed + per_fold * span)).ceil() as usize;
    gauss(count).into_iter().map(|(t, weight)| (map(t).0, weight * map(t).1.abs())).collect()
}

/// A map of (0, 1) onto itself that starts as t^`power`, and its derivative.
fn from_edge(t: f64, power: f64) -> (f64, f64) {
    let ease = (2.0 / power).min(1.0);
    let mean = t + ease * (1.0 - t);
    let share = (t / mean).powf(power);
    (share, power * share * ease / (t * mean))
}

/// The distances from an edge at `length`, for points that are even in asinh(x/`scale`) away from it.
fn within_edge(counts: [f64; 2], [length, scale]: [f64; 2], power: f64, density: f64) -> Rule {
    let span = (length / scale).asinh();
    mapped(counts, span, density, |t| {
        let (share, slope) = from_edge(t, power);
        let distance = 2.0 * scale * (span * (1.0 - 0.5 * share)).cosh() * (0.5 * span * share).sinh();
        (distance, scale * (span * (1.0 - share)).cosh() * span * slope)
    })
}

/// A finite model's depths under its edge, and its values of L over the circular one.
pub(super) fn shells(support: &Support, radius: f64, core: f64, densities: [f64; 2], nearness: f64) -> (Rule, Rule) {
    let power = edge_map(support.edge_power, tuning::shells::EDGE_POWER);
    let scale = (PRECESSION_REACH * nearness).clamp(LEAST_SCALE, 1.0).min((core / radius).sqrt());
    let span = scale.recip().asinh();
    let columns =
        mapped(MOMENTUM, span, densities[1], |t| (scale * (span * t).sinh(), scale * span * (span * t).cosh()));
    (within_edge(ENERGY, [radius, core], power, densities[0]), columns)
}

/// The values of L/√(2ε) within an `edge`, and those beyond it if it is only a kink.
pub(super) fn slopes(support: &Support, edge: f64, centre: Centre, density: f64, nearness: f64) -> [Rule; 2] {
    use tuning::slopes::{CUSP_SCALES, EDGE_POWER, KINK_POWER};
    let is_kink = support.anisotropy_radius.is_none();
    let power = if is_kink { KINK_POWER } else { edge_map(support.edge_power, EDGE_POWER) };
    let scale = (PRECESSION_REACH * nearness).clamp(LEAST_SCALE, 1.0)
        * centre.core().map_or(CUSP_SCALES[0], |core| core.min(edge));
    let within = within_edge(MOMENTUM, [edge, scale], power, density).into_iter().map(|(x, w)| (edge - x, w));
    let beyond = mapped(MOMENTUM, PAST_KINK, density, |t| {
        let (share, slope) = from_edge(t, power);
        (edge / (1.0 - share).powi(2), 2.0 * edge * slope / (1.0 - share).powi(3))
    });
    [within.collect(), if is_kink { beyond } else { Vec::new() }]
}

/// The values of ε over the circular one. They are even in ln ε out to the `halo` radius, and then in √ε.
pub(super) fn bindings(centre: Centre, halo: f64, density: f64) -> Rule {
    let scale = CIRCULAR_SCALES[usize::from(centre.is_cusp())];
    let span = (halo / scale).ln();
    mapped(ENERGY, span, density, |t| {
        let (tau, slope) = (span * t - 2.0 * (-t.powi(8)).ln_1p(), span + 16.0 * t.powi(7) / (1.0 - t.powi(8)));
        let stretched = scale * tau.sinh();
        let share = (-stretched.asinh()).exp();
        (share, share * scale * tau.cosh() * slope / stretched.hypot(1.0))
    })
}
