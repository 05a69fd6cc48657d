//! Tables that were made by differences of an enclosed mass. They are smooth, and yet wrong at second order.

use super::samples::{FEWEST, Sample, Samples};
use crate::model::note::Note;
use crate::numerics::lagrange::lagrange;

/// An end row is predicted from this many others.
const STENCIL: usize = 5;
/// It strays if it misses by this many times as much as each of the next few rows, and as its own error.
const STRAYING: f64 = 30.0;

/// Whether the first of `rows` is off the curve of the others, in r and in ln r alike.
fn strays(rows: &[Sample]) -> bool {
    let off_in = |x: fn(f64) -> f64| {
        let miss = |window: &[Sample]| {
            let others: Vec<_> = window[1..].iter().map(|row| (x(row.radius), row.log)).collect();
            (window[0].log - lagrange(&others, x(window[0].radius))).abs()
        };
        let misses: Vec<f64> = rows.windows(STENCIL + 1).take(STENCIL).map(miss).collect();
        misses[1..].iter().all(|&next| misses[0] > STRAYING * next.max(rows[0].error.hypot(rows[0].shift) * STRAYING))
    };
    off_in(|r| r) && (rows[0].radius == 0.0 || off_in(f64::ln))
}

/// Leaves out an end row that strays, and says whether both did, as one-sided differences do.
pub(super) fn without_stray_ends(samples: &mut Samples, notes: &mut Vec<Note>) -> bool {
    if samples.rows.len() < FEWEST + 4 {
        return false;
    }
    let inwards: Vec<Sample> = samples.rows.iter().rev().take(2 * STENCIL).copied().collect();
    let first = strays(&samples.rows);
    // Just before an edge a last row falls far below the others, and rightly.
    let falls = inwards[0].log - inwards[1].log < 2.0 * (inwards[1].log - inwards[2].log);
    let last = strays(&inwards) && !falls && (first || samples.zeros.is_none());
    for (stray, i) in [(last, samples.rows.len() - 1), (first, 0)] {
        if stray {
            let r = samples.rows.remove(i).radius;
            notes.push(Note::warning(format!(
                "The row at r = {r} is left out, as it is far off the curve of its neighbours."
            )));
        }
    }
    first && last
}

/// The rows less the error of a central difference, which was taken in ln r if `logarithmic`, and else in r.
pub(super) fn corrected(samples: &Samples, logarithmic: bool) -> Samples {
    let point = |row: &Sample, reference: &Sample| {
        let (ratio, density) = (row.radius / reference.radius, (row.log - reference.log).exp());
        if logarithmic { (ratio.ln(), density * ratio.powi(3)) } else { (ratio, density * ratio.powi(2)) }
    };
    let inner = samples.select(|i| i > 0 && i + 1 < samples.rows.len());
    inner.map(|i, row| {
        let [a, b, c] = [0, 1, 2].map(|k| point(&samples.rows[i + k], &row));
        let curvature = 2.0 * ((c.1 - b.1) / (c.0 - b.0) - (b.1 - a.1) / (b.0 - a.0)) / (c.0 - a.0);
        Sample { log: row.log - curvature * (c.0 - b.0) * (b.0 - a.0) / 6.0, ..row }
    })
}
