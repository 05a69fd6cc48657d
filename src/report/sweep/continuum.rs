//! The continuum along a sweep. It is known at each point, and joined by straight lines between them.

use crate::report::figure::{Colour, GAP, Panel, Series};
use crate::report::spectrum::tint;
use crate::study::{Continuum, SweepPoint};

/// The tint runs this many times as far as the frequencies that it is for.
const BEYOND: f64 = 10.0;

/// The continuum at one point, with the value of the parameter and the unit of frequency there.
#[derive(Clone, Copy)]
struct Slice<'a> {
    value: f64,
    unit: f64,
    continuum: &'a Continuum,
}

fn slices<'a>(points: &[&'a SweepPoint]) -> Vec<Slice<'a>> {
    let slice = |point: &&'a SweepPoint| {
        Some(Slice { value: point.value, unit: point.frequency_unit?, continuum: point.continuum.as_ref()? })
    };
    points.iter().filter_map(slice).collect()
}

/// The pairs of indices whose frequencies, each in its own unit, are each other's nearest.
fn matched(slices: &[Slice], frequencies: impl Fn(&Continuum) -> Vec<f64>) -> Vec<(usize, usize)> {
    let [a, b] =
        [0, 1].map(|k| frequencies(slices[k].continuum).iter().map(|x| x / slices[k].unit).collect::<Vec<_>>());
    let nearest =
        |all: &[f64], x: f64| (0..all.len()).min_by(|&i, &j| (all[i] - x).abs().total_cmp(&(all[j] - x).abs()));
    (0..a.len()).filter_map(|i| Some((i, nearest(&b, a[i]).filter(|&j| nearest(&a, b[j]) == Some(i))?))).collect()
}

/// The stretch of each branch point from each point of the sweep to the next.
fn stretches(points: &[&SweepPoint]) -> Vec<[(f64, f64); 2]> {
    let mut all = Vec::new();
    for pair in slices(points).windows(2) {
        let at = |k: usize, index: usize| (pair[k].value, pair[k].continuum.branch_points[index]);
        all.extend(matched(pair, |side| side.branch_points.clone()).into_iter().map(|(i, j)| [at(0, i), at(1, j)]));
    }
    all
}

/// Where the line of the branch point nearest to `frequency` is drawn at this `value`.
pub(super) fn edge_at(points: &[&SweepPoint], value: f64, frequency: f64) -> Option<f64> {
    let over = stretches(points).into_iter().filter(|[a, b]| a.0 <= value && value < b.0);
    let edges = over.map(|[a, b]| a.1 + (b.1 - a.1) * (value - a.0) / (b.0 - a.0));
    edges.min_by(|a, b| (a - frequency).abs().total_cmp(&(b - frequency).abs()))
}

/// Adds the branch points to a panel of Re ω up to about `reach`, and tints the continuum if it has a gap.
pub(super) fn draw(mut panel: Panel, points: &[&SweepPoint], reach: f64) -> Panel {
    let slices = slices(points);
    let quadrangle =
        |[a, b]: [f64; 2], [from, to]: [[f64; 2]; 2]| vec![[a, from[0]], [b, to[0]], [b, to[1]], [a, from[1]]];
    if slices.len() > 1 && slices.iter().any(|slice| !slice.continuum.gaps.is_empty()) {
        let (span, all) = ([slices[0].value, slices[slices.len() - 1].value], [-BEYOND * reach, BEYOND * reach]);
        panel = panel.backdrop("continuum", quadrangle(span, [all; 2]), tint());
    }
    for pair in slices.windows(2) {
        let (span, gaps) = ([pair[0].value, pair[1].value], [0, 1].map(|k| &pair[k].continuum.gaps));
        let pairs = matched(pair, |continuum| continuum.gaps.iter().map(|gap| 0.5 * (gap[0] + gap[1])).collect());
        let mut cleared: Vec<_> = pairs.iter().map(|&(i, j)| quadrangle(span, [gaps[0][i], gaps[1][j]])).collect();
        // A gap that closes between two points is drawn halfway.
        for k in 0..2 {
            let alone = (0..gaps[k].len()).filter(|&index| pairs.iter().all(|&(i, j)| [i, j][k] != index));
            cleared.extend(alone.map(|index| quadrangle([span[k], 0.5 * (span[0] + span[1])], [gaps[k][index]; 2])));
        }
        panel = cleared.into_iter().fold(panel, |panel, corners| panel.backdrop("", corners, Colour::WHITE));
    }
    let lines = stretches(points).into_iter().flat_map(|[a, b]| [a, b, GAP]);
    panel.series(Series::line("branch point", lines).colour(Colour::BLACK).width(1.3).scenery())
}
