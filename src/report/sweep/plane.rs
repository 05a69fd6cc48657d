//! The verdicts in the plane of two parameters, and the growth rates along each of its rows.

use super::thresholds;
use crate::modes::{ModeKind, Verdict};
use crate::report::figure::{Axis, Colour, Figure, GAP, Marker, Panel, Series};
use crate::report::labels::Labels;
use crate::report::stability::verdict_name;
use crate::report::table::significant;
use crate::study::{Sweep, SweepPoint};

/// The most rows whose growth rates are drawn, as the colours would repeat.
const MOST_ROWS: usize = 7;

/// `names` are the two keys that are swept.
pub(super) fn figure(labels: &Labels, title: &str, names: [&str; 2], sweep: &Sweep) -> Figure {
    let [[along, _], [across, symbol]] = names.map(|name| labels.parameter(name));
    let marks = |verdict: Verdict| {
        let points = sweep.points.iter().filter(|point| point.verdict == verdict);
        Series::points(verdict_name(verdict), points.filter_map(|point| Some((point.value, point.second_value?))))
    };
    let edge = thresholds(sweep).filter_map(|own| Some((own.value, own.second_value?)));
    let verdicts = Panel::new(Axis::linear(&along), Axis::linear(across))
        .series(marks(Verdict::Unstable).colour(Colour::nth(1)))
        .series(marks(Verdict::Stable).colour(Colour::nth(0)).hollow())
        .series(marks(Verdict::Undecided).colour(Colour::GREY).marker(Marker::Cross))
        .series(Series::points("threshold", edge).colour(Colour::BLACK).marker(Marker::Diamond));

    let rows: Vec<&[SweepPoint]> = sweep.points.chunk_by(|a, b| a.second_value == b.second_value).collect();
    let line = |(index, row): (usize, &&[SweepPoint])| {
        let mut row: Vec<&SweepPoint> = row.iter().collect();
        row.sort_by(|a, b| a.value.total_cmp(&b.value));
        let label = format!("{symbol} = {}", significant(row[0].second_value.unwrap_or(f64::NAN), 4));
        Series::line(label, row.into_iter().map(fastest)).marker(Marker::nth(index)).colour(Colour::nth(index))
    };
    let [_, growth] = labels.plane();
    let lines = rows.iter().step_by(rows.len().div_ceil(MOST_ROWS)).enumerate().map(line);
    let rates = Panel::new(Axis::linear(along), Axis::linear(growth)).zero_line().all(lines);
    let are_alike = sweep.points.iter().all(|point| point.verdict == sweep.points[0].verdict);
    Figure::new(labels.title(title), (!are_alike).then_some(verdicts).into_iter().chain([rates]))
}

/// The value of a `point` with its greatest growth rate, which is 0 if it is stable.
fn fastest(point: &SweepPoint) -> (f64, f64) {
    match point.modes.iter().find(|mode| mode.kind == ModeKind::Growing) {
        Some(mode) => (point.value, mode.omega.im),
        None if point.verdict == Verdict::Stable => (point.value, 0.0),
        None => GAP,
    }
}
