//! The frequencies and the growth rates against the parameter.

use std::collections::BTreeMap;

use num_complex::Complex64;

use super::{Absence, continuum, thresholds, with_error};
use crate::modes::{Mode, ModeKind};
use crate::report::figure::{Axis, Colour, Figure, Marker, Panel, Series};
use crate::report::labels::Labels;
use crate::study::{Sweep, SweepPoint, Threshold, Transition};

/// The share of the range of Re ω that is added on each side, so that the continuum shows beyond its edge.
const MARGIN: f64 = 0.12;

/// The modes of each branch, with the values of the parameter.
type Branches<'a> = BTreeMap<usize, Vec<(f64, &'a Mode)>>;

/// A panel for each part of ω that any mode has.
pub(super) fn figure(labels: &Labels, title: &str, parameter: &str, sweep: &Sweep) -> Figure {
    let (points, mut branches) = (sweep.searched_points(), Branches::new());
    for point in &points {
        for (mode, branch) in moving(point) {
            branches.entry(branch).or_default().push((point.value, mode));
        }
    }
    let ([along, symbol], [re, im]) = (labels.parameter(parameter), labels.plane());
    let complete = |panel: Panel, part: fn(Complex64) -> f64| {
        let ends = thresholds(sweep).filter_map(|threshold| Some((end(&points, threshold)?, threshold.value)));
        let ends: Vec<_> = ends.map(|((branch, omega), value)| (branch, (value, part(omega)))).collect();
        let panel = with_absences(with_branches(panel, &branches, part, &ends), sweep);
        thresholds(sweep)
            .fold(panel, |panel, t| panel.vertical(format!("threshold, {symbol} = {}", with_error(t)), t.value))
    };
    let modes = || branches.values().flatten().map(|(_, mode)| *mode);
    let mut panels = Vec::new();
    if modes().any(|mode| mode.omega.re.abs() > mode.error) {
        let [low, high] = frequencies(&points);
        let panel = Panel::new(Axis::linear(&along), Axis::linear(re).range(low, high));
        panels.push(complete(continuum::draw(panel, &points, low.abs().max(high.abs())), |omega| omega.re));
    }
    if modes().any(|mode| mode.omega.im.abs() > mode.error) || panels.is_empty() {
        let mut panel = Panel::new(Axis::linear(along), Axis::linear(im));
        // The line of zero growth would flatten a sweep that stays far below it.
        if modes().next().is_none() || modes().any(|mode| mode.kind != ModeKind::Damped) {
            panel = panel.zero_line();
        }
        if let Some(level) = sweep.threshold.as_ref().and_then(|threshold| threshold.growth_rate) {
            panel = panel.horizontal("growth rate at the threshold", level);
        }
        panels.push(complete(panel, |omega| omega.im));
    }
    Figure::new(labels.title(title), panels)
}

/// The modes but for the translation, each with its branch.
fn moving(point: &SweepPoint) -> impl Iterator<Item = (&Mode, usize)> {
    point.modes.iter().zip(point.branches.iter().copied()).filter(|(mode, _)| mode.kind != ModeKind::Neutral)
}

/// The range of Re ω that shows the modes, and the edge of the gap beside each real one.
fn frequencies(points: &[&SweepPoint]) -> [f64; 2] {
    let mut shown = Vec::new();
    for (point, (mode, _)) in points.iter().flat_map(|point| moving(point).map(move |entry| (point, entry))) {
        let has_gap =
            point.continuum.as_ref().filter(|continuum| !continuum.gaps.is_empty() && mode.kind != ModeKind::Growing);
        shown.extend(has_gap.and_then(|continuum| continuum.nearest(mode.omega.re)));
        let error = if mode.error.is_finite() { mode.error } else { 0.0 };
        shown.extend([mode.omega.re - error, mode.omega.re + error]);
    }
    let [low, high] = [f64::min, f64::max].map(|end| shown.iter().copied().reduce(end).unwrap_or(0.0));
    [low - MARGIN * (high - low), high + MARGIN * (high - low)]
}

/// The branch that ends at a threshold, and its ω there. A part that is not known is NaN.
fn end(points: &[&SweepPoint], threshold: &Threshold) -> Option<(usize, Complex64)> {
    let after = points.partition_point(|point| point.value < threshold.value);
    let last = points.get(if threshold.mode_below { after.checked_sub(1)? } else { after })?;
    if threshold.kind != Transition::Continuum {
        let (_, branch) = moving(last).find(|(mode, _)| mode.kind == ModeKind::Growing)?;
        return Some((branch, Complex64::new(f64::NAN, threshold.growth_rate.unwrap_or(0.0))));
    }
    let real = moving(last).filter(|(mode, _)| mode.kind == ModeKind::Oscillating);
    let clearance = |mode: &Mode| {
        let edge = last.continuum.as_ref().and_then(|continuum| continuum.nearest(mode.omega.re));
        edge.map_or(f64::INFINITY, |edge| (edge - mode.omega.re).abs())
    };
    let (mode, branch) = real.min_by(|a, b| clearance(a.0).total_cmp(&clearance(b.0)))?;
    Some((branch, continuum::edge_at(points, threshold.value, mode.omega.re).unwrap_or(f64::NAN).into()))
}

/// Adds one `part` of ω along each branch. The line of a branch also runs through any of the `ends` that are its own.
fn with_branches(
    mut panel: Panel,
    branches: &Branches,
    part: fn(Complex64) -> f64,
    ends: &[(usize, (f64, f64))],
) -> Panel {
    for (index, (number, modes)) in branches.iter().enumerate() {
        let point = |(value, mode): &(f64, &Mode)| (*value, part(mode.omega));
        let branch_ends = ends.iter().filter(|end| end.0 == *number && end.1.1.is_finite()).map(|end| end.1);
        let mut line: Vec<_> = modes.iter().map(point).chain(branch_ends).collect();
        line.sort_by(|a, b| a.0.total_cmp(&b.0));
        let label = if branches.len() > 1 { format!("branch {number}") } else { "mode".into() };
        let marks = Series::points(label, modes.iter().map(point)).errors(modes.iter().map(|(_, mode)| mode.error));
        let rough =
            Series::points("not converged", modes.iter().filter(|(_, mode)| !mode.converged).map(point)).hollow();
        let marks = [marks, rough].map(|series| series.marker(Marker::nth(index)).colour(Colour::nth(index)));
        panel = panel.series(Series::line("", line).colour(Colour::nth(index))).all(marks);
    }
    panel
}

/// Marks the points that have no mode, under the plot.
fn with_absences(panel: Panel, sweep: &Sweep) -> Panel {
    let signs = [
        (Absence::NoMode, Marker::Circle, Colour::GREY),
        (Absence::NoneFound, Marker::Diamond, Colour::nth(3)),
        (Absence::Failed, Marker::Cross, Colour::BLACK),
    ];
    signs.into_iter().fold(panel, |panel, (absence, marker, colour)| {
        let empty = sweep.points.iter().filter(|point| Absence::at(point) == absence && moving(point).next().is_none());
        let marks = Series::points(absence.words(), empty.map(|point| (point.value, 0.0)));
        panel.strip(marks.marker(marker).hollow().colour(colour))
    })
}
