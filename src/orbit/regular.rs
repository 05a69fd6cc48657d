//! The rows and columns of a lattice of orbits: one Gauss rule through one smooth map, from edge to edge.

use super::fading::Fading;
use super::tuning::regular::{CIRCULAR_SCALES, ENERGY, LEAST_RADIAL_SCALE, LEAST_SCALE, MOMENTUM, PAST_KINK};
use super::tuning::{self, PRECESSION_REACH, RADIAL_GROWTH, RADIAL_POWERS, STEP_POWER};
use crate::distribution::Support;
use crate::numerics::quadrature::{Rule, gauss};
use crate::potential::Centre;

/// A power p of at least `least` for which x^{k−1} dx is a polynomial in t = x^{1/p}.
pub(super) fn edge_map(k: f64, least: f64) -> f64 {
    ((least * k - 1e-9).ceil() / k).min(tuning::STEEPEST_MAP)
}

/// The [`edge_map`] of the edge Q = 0. Where F has a step there, or nearly, the row on the edge takes the first power of Q.
pub(super) fn rim_map(support: &Support, least: f64) -> f64 {
    edge_map(support.edge_power + f64::from(support.edge_power < STEP_POWER), least)
}

/// The [`edge_map`] of L = 0, where the response of each pair ±n2 goes as L^(1 − 2β₀).
pub(super) fn radial_map(support: &Support) -> f64 {
    match support.central_anisotropy {
        0.0 => 1.0,
        central => edge_map(2.0 - 2.0 * central, RADIAL_POWERS[usize::from(central > 0.0)]),
    }
}

/// The Gauss rule for a coordinate that runs over `span` e-folds, mapped to a place and its derivative.
fn mapped([fixed, per_fold]: [f64; 2], span: f64, density: f64, map: impl Fn(f64) -> (f64, f64)) -> Rule {
    let count = (density * (fixed + per_fold * span)).ceil() as usize;
    gauss(count).into_iter().map(|(t, weight)| (map(t).0, weight * map(t).1.abs())).collect()
}

/// The [`mapped`] rule for a coordinate that starts at L = 0, or ends there if it is `reversed`.
fn radial(
    counts: [f64; 2],
    span: f64,
    [density, power]: [f64; 2],
    reversed: bool,
    map: impl Fn(f64) -> (f64, f64),
) -> Rule {
    let flip = |t: f64| if reversed { 1.0 - t } else { t };
    mapped(counts, span, density * power.powf(RADIAL_GROWTH), |t| {
        let (share, slope) = if power == 1.0 { (flip(t), 1.0) } else { from_edge(flip(t), power) };
        let (place, rate) = map(flip(share));
        (place, rate * slope)
    })
}

/// A map of (0, 1) onto itself that starts as t^`power`, and its derivative.
pub(super) fn from_edge(t: f64, power: f64) -> (f64, f64) {
    let ease = (2.0 / power).min(1.0);
    let mean = t + ease * (1.0 - t);
    let share = (t / mean).powf(power);
    (share, power * share * ease / (t * mean))
}

/// The distances from an edge at `length`, for points that are even in asinh(x/`scale`) away from it.
fn within_edge(counts: [f64; 2], [length, scale]: [f64; 2], power: f64, density: [f64; 2]) -> Rule {
    let span = (length / scale).asinh();
    radial(counts, span, density, true, |t| {
        let (share, slope) = from_edge(t, power);
        let distance = 2.0 * scale * (span * (1.0 - 0.5 * share)).cosh() * (0.5 * span * share).sinh();
        (distance, scale * (span * (1.0 - share)).cosh() * span * slope)
    })
}

/// A finite model's depths under its edge, and its values of L over the circular one.
pub(super) fn shells(support: &Support, radius: f64, core: f64, densities: [f64; 2], nearness: f64) -> (Rule, Rule) {
    let power = rim_map(support, tuning::shells::EDGE_POWER);
    let scale = (PRECESSION_REACH * nearness).clamp(LEAST_SCALE, 1.0).min((core / radius).sqrt());
    let span = scale.recip().asinh();
    let graded = |t: f64| (scale * (span * t).sinh(), scale * span * (span * t).cosh());
    let columns = radial(MOMENTUM, span, [densities[1], radial_map(support)], false, graded);
    (within_edge(ENERGY, [radius, core], power, [densities[0], 1.0]), columns)
}

/// The radii at which Ψ = Q in a halo that fades.
pub(super) fn fading(map: Fading, density: f64) -> Rule {
    let length = map.span();
    mapped(tuning::fading::ROWS, length, density, |t| (map.radius(length * t).0, length * map.radius(length * t).1))
}

/// The values of L over the circular one in a halo.
pub(super) fn momenta(support: &Support, density: f64, nearness: f64) -> Rule {
    use tuning::fading::{ISOTROPIC_SCALE, RADIAL_SCALE};
    // Where F grows without bound as L falls, the most slowly precessing orbits respond most.
    let least = if support.central_anisotropy > 0.0 { LEAST_RADIAL_SCALE } else { LEAST_SCALE };
    let slow = RADIAL_SCALE * (PRECESSION_REACH * nearness).clamp(least, 1.0);
    let scale = if support.is_anisotropic() { slow.min(ISOTROPIC_SCALE) } else { ISOTROPIC_SCALE };
    let width = scale.recip().asinh();
    let graded = |t: f64| (scale * (width * t).sinh(), scale * width * (width * t).cosh());
    radial(MOMENTUM, width, [density, radial_map(support)], false, graded)
}

/// The values of L/√(2ε) within an `edge`, and those beyond it if it is only a kink.
pub(super) fn slopes(support: &Support, edge: f64, even: f64, density: f64, nearness: f64) -> [Rule; 2] {
    use tuning::slopes::{EDGE_POWER, KINK_POWER};
    let is_kink = support.anisotropy_radius.is_none();
    let power = if is_kink { KINK_POWER } else { rim_map(support, EDGE_POWER) };
    let scale = (PRECESSION_REACH * nearness).clamp(LEAST_SCALE, 1.0) * even;
    let within = within_edge(MOMENTUM, [edge, scale], power, [density, radial_map(support)]);
    let within = within.into_iter().map(|(x, w)| (edge - x, w));
    let beyond = mapped(MOMENTUM, PAST_KINK, density, |t| {
        let (share, slope) = from_edge(t, power);
        (edge / (1.0 - share).powi(2), 2.0 * edge * slope / (1.0 - share).powi(3))
    });
    [within.collect(), if is_kink { beyond } else { Vec::new() }]
}

/// The radii at which Ψ = ε in a halo with no edge. They are even in asinh(r/`core`) out to the `halo` radius, and then thin out.
pub(super) fn open([core, halo]: [f64; 2], density: f64) -> Rule {
    let span = (halo / core).asinh();
    mapped(tuning::fading::ROWS, span, density, |t| {
        let (tau, slope) = thinning(span, t);
        (core * tau.sinh(), core * tau.cosh() * slope)
    })
}

/// A map of (0, 1) that runs evenly over `span` and then on to infinity, and its derivative.
fn thinning(span: f64, t: f64) -> (f64, f64) {
    (span * t - 2.0 * (-t.powi(8)).ln_1p(), span + 16.0 * t.powi(7) / (1.0 - t.powi(8)))
}

/// The values of ε over the circular one. They are even in ln ε out to the `halo` radius, and then in √ε.
/// `closeness` is the factor on the scale within which they are even.
pub(super) fn bindings(centre: Centre, [halo, closeness]: [f64; 2], density: f64) -> Rule {
    let scale = closeness * CIRCULAR_SCALES[usize::from(centre.is_cusp())];
    let span = (halo / scale).ln();
    mapped(ENERGY, span, density, |t| {
        let (tau, slope) = thinning(span, t);
        let stretched = scale * tau.sinh();
        let share = (-stretched.asinh()).exp();
        (share, share * scale * tau.cosh() * slope / stretched.hypot(1.0))
    })
}
