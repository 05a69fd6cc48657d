//! The radii between which a density is as smooth as a polynomial.

use super::ray::Radius;
use super::{Density, End};
use crate::numerics::piecewise::{Piece, roughness};

/// The most intervals.
const MOST: usize = 4000;
/// An interval spans at most this much of ln r, this much of ln ρ, and this share of its distance from an edge.
const LONGEST: [f64; 3] = [0.4, 2.0, 1.0 / 3.0];
/// The mesh ends this share of its radius within an edge, or where the mass per ln r is e to minus this of its peak.
const NEAREST_EDGE: f64 = 1e-10;
const FAINTEST: f64 = 120.0;
/// An interval is halved, up to so many times, while a polynomial misses by over this share.
const HALVINGS: u32 = 9;
const ROUGH: f64 = 1e-12;
/// A miss under this that halving does not lower is noise.
const NOISE: f64 = 1e-8;

/// The density cannot be followed near this radius.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Jump(pub f64);

/// What a mesh must cover and follow, besides its density.
pub(crate) struct Demand<'a, T> {
    /// e^{iφ} of its ray.
    pub turn: T,
    /// It reaches this many times beyond each end of the density's span, unless the density ends sooner.
    pub reach: [f64; 2],
    /// What is built on the density has a slope that is steeper by this much.
    pub steeper: f64,
    pub breaks: &'a [f64],
    /// A function of the radius, of order 1, that must be as smooth as the slope of the density.
    pub also: &'a dyn Fn(T) -> T,
}

/// The ends of the intervals, as distances along the ray.
pub(crate) fn mesh<T: Radius>(density: &dyn Density, demand: &Demand<'_, T>) -> Result<Vec<f64>, Jump> {
    let outline = density.outline();
    let first = outline.span[0] / demand.reach[0];
    let last = match outline.end {
        End::Edge { radius, .. } => radius * (1.0 - NEAREST_EDGE),
        End::Halo(_) => outline.span[1] * demand.reach[1],
    };
    let mut stops: Vec<f64> = outline.breaks.iter().chain(demand.breaks).copied().collect();
    stops.retain(|&r| r > 1.01 * first && 1.001 * r < last);
    stops.sort_by(f64::total_cmp);
    stops.dedup_by(|next, kept| *next < 1.001 * *kept);
    let miss = |span: [f64; 2]| {
        let radii = Piece::nodes(span).map(|x| demand.turn * x);
        let both = [radii.map(|r| r.log_density(density)[1]), radii.map(demand.also)];
        both.iter().map(|values| roughness(values) / (1.0 + values[0].size())).fold(0.0, f64::max)
    };
    let (mut edges, mut x, mut peak) = (vec![first], first, f64::NEG_INFINITY);
    for stop in stops.into_iter().chain([last]) {
        while x < stop {
            let [log, slope, _] = (demand.turn * x).log_density(density);
            let shell = log.re() + 3.0 * x.ln();
            peak = peak.max(shell);
            if shell < peak - FAINTEST {
                return Ok(edges);
            }
            if edges.len() > MOST || !shell.is_finite() {
                return Err(Jump(x));
            }
            let room = outline.end.radius().map_or(1.0, |radius| LONGEST[2] * (radius - x) / x);
            let (distance, longest) =
                ((stop / x).ln(), LONGEST[0].min(LONGEST[1] / (slope.size() + demand.steeper)).min(room));
            let next = if distance <= longest { stop } else { x * (distance / (distance / longest).ceil()).exp() };
            // Close to an edge the radius itself has few digits of its distance from there.
            let allowed = ROUGH.max(8.0 * f64::EPSILON / room);
            divide([x, next], (HALVINGS, f64::INFINITY, allowed), &miss, &mut edges);
            x = next;
        }
    }
    Ok(edges)
}

/// Adds the end of `span` to `edges`, after any that halve it. Its parent missed by `before`.
fn divide(
    span: [f64; 2],
    (left, before, allowed): (u32, f64, f64),
    miss: &dyn Fn([f64; 2]) -> f64,
    edges: &mut Vec<f64>,
) {
    let (error, middle) = (miss(span), 0.5 * (span[0] + span[1]));
    if left > 0 && error > allowed && (error > NOISE || 2.0 * error < before) {
        for half in [[span[0], middle], [middle, span[1]]] {
            divide(half, (left - 1, error, allowed), miss, edges);
        }
    } else {
        edges.push(span[1]);
    }
}
