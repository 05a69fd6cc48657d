//! Whether the last rows of a precise table show an edge, and roughly where.

use super::curve::{Edge, LEAST_POWER};
use super::samples::Samples;
use super::trial::{POWERS, Trial};
use crate::numerics::spline::Splines;

/// The rows that are looked at: those beyond this share of the last radius, but within these numbers.
const OUTER: (f64, [usize; 2]) = (0.6, [11, 60]);
/// An edge is looked for up to this multiple of the last radius.
const FURTHEST: f64 = 2.0;
/// A table whose last logarithmic slope is under the first may have an edge, and under the second it plunges.
const STEEP: [f64; 2] = [-6.0, -10.0];
/// The most terms of the polynomial beside the edge's factor.
const MOST_TERMS: usize = 6;

/// The largest outer radius that the zeros of a table allow. They may only say that the density is under the last digit.
pub(super) fn furthest(samples: &Samples) -> f64 {
    let last = samples.last();
    samples.zeros.map_or(FURTHEST * last.radius, |zeros| {
        let left = (zeros.unit / last.log.exp()).powf(2.0 / POWERS.end).min(0.9);
        (zeros.radius + (zeros.radius - last.radius) * left / (1.0 - left)).min(FURTHEST * zeros.radius)
    })
}

/// Whether the zeros that end a table are no halo that has faded below the last digit.
pub(super) fn ends_in_true_zeros(samples: &Samples) -> bool {
    let last = samples.last();
    let halo = |r: f64| (last.log + end_slope(samples) * (r / last.radius).ln()).exp();
    samples.zeros.is_some_and(|zeros| halo(zeros.radius) > 3.0 * zeros.unit)
}

/// d ln ρ/d ln r over the last fall of the density by a factor e, which rounding cannot hide.
fn end_slope(samples: &Samples) -> f64 {
    let last = samples.last();
    let before = samples.rows.iter().rfind(|row| row.log > last.log + 1.0).unwrap_or(&samples.rows[1]);
    (last.log - before.log) / (last.radius / before.radius).ln()
}

pub(super) fn is_steep(samples: &Samples) -> bool {
    end_slope(samples) < STEEP[0]
}

pub(super) fn plunges(samples: &Samples) -> bool {
    end_slope(samples) < STEEP[1]
}

/// Outer radii from the furthest to a millionth of that distance beyond the last row.
pub(super) fn radii_to_try(samples: &Samples) -> impl Iterator<Item = f64> {
    let (last, furthest) = (samples.last().radius, furthest(samples));
    (0..56).map(move |i| last + (furthest - last) * (-0.25 * f64::from(i)).exp())
}

/// The outer radius, if the density ends as it does at an edge.
pub(super) fn outer_radius(samples: &Samples) -> Option<f64> {
    let (rows, last, slope, ended) =
        (samples.rows.len(), samples.last().radius, end_slope(samples), ends_in_true_zeros(samples));
    if !ended && slope > STEEP[0] {
        return None;
    }
    let (share, [fewest, most]) = OUTER;
    let count = samples.rows.iter().filter(|row| row.radius > share * last).count().max(fewest).min(rows - rows / 4);
    let stride = count.div_ceil(most);
    let outer = samples.select(|i| i + count >= rows && ((rows - 1 - i) % stride == 0 || i + fewest / 2 >= rows));
    let sites: Vec<f64> = outer.rows.iter().map(|row| row.radius.ln()).collect();
    let trial = |terms: usize, radius| Trial::new(&outer, &sites, Splines::suited_to(sites[0], &sites, terms), radius);
    let (furthest, count) = (furthest(samples), sites.len());
    // An edge costs two parameters.
    let score = |trial: &Trial| {
        trial.score(count) + if trial.edge.is_some() { 2.0 * (count as f64).ln() / count as f64 } else { 0.0 }
    };
    let best = |trials: &mut dyn Iterator<Item = Trial>| trials.min_by(|a, b| score(a).total_cmp(&score(b)));

    let scanned = |terms: usize| {
        let trials = radii_to_try(samples).map(|radius| trial(terms, Some(radius))).filter(Trial::has_edge);
        Some(trials.min_by(|a, b| a.misfit.total_cmp(&b.misfit))?.with_best_edge(&outer, &sites, furthest))
    };
    let terms = MOST_TERMS.min(count.saturating_sub(4));
    let found = best(&mut (2..=terms).filter_map(scanned).filter(Trial::has_edge));
    if ended && slope < STEEP[0] {
        // The rows may be too sparse for this look, and the fit to all of them will decide.
        return Some(found.and_then(|own| own.edge).map_or(0.5 * (last + furthest), |edge| edge.radius));
    }
    let (found, halo) = (found?, best(&mut (2..=terms + 2).map(|terms| trial(terms, None)))?);
    let radius = found.edge?.radius;
    // The more a table looks finite, the less proof is asked for. A unit of the score is a factor e in the misfit.
    let handicap = f64::from(ended) - f64::from(!ended && slope >= STEEP[1]);
    (score(&found) < score(&halo) + handicap && (ended || radius < furthest.min(FURTHEST * last))).then_some(radius)
}

/// Whether an `edge` that was fitted to all the `samples` could be that of an equilibrium, and is near enough to be seen.
pub(super) fn is_plausible(edge: Edge, samples: &Samples) -> bool {
    edge.power > LEAST_POWER && (ends_in_true_zeros(samples) || edge.radius < FURTHEST * samples.last().radius)
}
