//! The `sweep` command.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::Report;
use super::figure::{Axis, Colour, Figure, Marker, Panel, Series};
use super::files::{File, cell};
use super::journal::Journal;
use super::modes::{CSV_HEADER, csv_cells, table_cells};
use super::table::{columns, error_bar, measured, significant};
use crate::model::ModelKind;
use crate::modes::{self, Mode, ModeKind};
use crate::study::{Sweep, SweepPoint, Threshold, Transition, sweep_with};
use crate::{Config, Monitor, Result};

pub(super) fn run(config: &Config, monitor: &Monitor, folder: Option<&Path>) -> Result<Report> {
    let (parameter, mut options) = config.sweep()?;
    options.monitor = monitor.clone();
    let search = config.search()?;
    let shared = if parameter.starts_with("model.") { None } else { Some(config.model()?) };
    let setup = |value| {
        let point = config.at(&parameter, value)?;
        Ok((point.problem_on(shared.clone().map_or_else(|| point.model(), Ok)?)?, point.search()?))
    };
    let journal = folder.map(|folder| Journal::new(folder, config)).transpose()?;
    let sweep = sweep_with(&options, &setup, &|value, problem, search| {
        let point = config.at(&parameter, value)?;
        let found =
            journal.as_ref().map_or_else(|| modes::find(problem, search), |kept| kept.find(&point, problem, search));
        found.map_err(|error| point.locate(error))
    })?;

    let settings = config.settings().with_search(&search).or("sweep.threshold", options.threshold);
    let mut settings = settings.or("sweep.tolerance", options.tolerance);
    let kind = config.get::<ModelKind>("model.type")?;
    let mut title = kind.map_or("Modes".into(), |kind| format!("Modes of {}", kind.plural()));
    let mut warnings: Vec<String> = journal.iter().filter_map(Journal::remark).collect();
    if let Some((problem, _)) = options.values.iter().find_map(|value| setup(*value).ok()) {
        settings = settings.with_problem(&problem);
        warnings.extend(problem.model.notes());
        if !parameter.starts_with("perturbation") {
            title += &format!(" at {}", problem.harmonic());
        }
    }
    let (table, shortfalls) = (table(&title, &parameter, &sweep), sweep.shortfalls.clone());
    let report = Report::new(sweep, settings, table, move |sweep| files(&title, &parameter, sweep));
    Ok(report.with_shortfalls(shortfalls).with_warnings(warnings))
}

fn thresholds(sweep: &Sweep) -> impl Iterator<Item = &Threshold> {
    sweep.threshold.iter().chain(&sweep.other_thresholds)
}

fn with_error(threshold: &Threshold) -> String {
    format!("{} ± {}", measured(threshold.value, threshold.error), error_bar(threshold.error))
}

/// Why a point has no mode.
#[derive(Clone, Copy, PartialEq)]
enum Absence {
    NoMode,
    NoneFound,
    Failed,
}

impl Absence {
    fn at(point: &SweepPoint) -> Self {
        match (&point.failure, point.complete && point.shortfalls.is_empty()) {
            (Some(_), _) => Self::Failed,
            (None, true) => Self::NoMode,
            (None, false) => Self::NoneFound,
        }
    }

    /// What stands in place of the modes.
    fn words(self) -> &'static str {
        match self {
            Self::NoMode => "no mode",
            Self::NoneFound => "none found",
            Self::Failed => "failed",
        }
    }
}

fn table(title: &str, parameter: &str, sweep: &Sweep) -> String {
    let mut rows = Vec::new();
    for point in &sweep.points {
        let value = significant(point.value, 10);
        for (mode, branch) in point.modes.iter().zip(&point.branches) {
            rows.push([vec![value.clone()], table_cells(mode), vec![branch.to_string()]].concat());
        }
        if point.modes.is_empty() {
            rows.push(vec![value, Absence::at(point).words().into()]);
        }
    }
    let mut text = format!("{title}\n\n{}\n", columns(&[parameter, "ω", "error", "kind", "branch"], rows));
    for threshold in thresholds(sweep) {
        let level = format!("the growth rate reaches {}", significant(threshold.growth_rate.unwrap_or(0.0), 10));
        let (event, mode) = match threshold.kind {
            Transition::Instability => ("the growth rate reaches 0", "grows"),
            Transition::Overstability => ("the growth rate reaches 0 at Re ω ≠ 0", "grows"),
            Transition::Continuum => ("the real mode meets the continuum", "exists"),
            Transition::Level => (level.as_str(), "grows faster"),
        };
        let side = if threshold.mode_below { "below" } else { "above" };
        text +=
            &format!("Threshold: {parameter} = {}, where {event}; the mode {mode} {side} it\n", with_error(threshold));
    }
    // The notes of the points mostly repeat, but for the numbers in them.
    let mut wordings = HashSet::new();
    for (value, note) in sweep.points.iter().flat_map(|point| point.notes.iter().map(|note| (point.value, note))) {
        if wordings.insert(note.replace(|c: char| c.is_ascii_digit() || c == '.', "")) {
            text += &format!("Note (first at {}): {note}\n", significant(value, 10));
        }
    }
    text.extend(sweep.notes.iter().map(|note| format!("Note: {note}\n")));
    text.trim_end().into()
}

fn files(title: &str, parameter: &str, sweep: &Sweep) -> Result<Vec<File>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    for point in &sweep.points {
        for (mode, branch) in point.modes.iter().zip(&point.branches) {
            rows.push([cell(point.value), branch.to_string()].into_iter().chain(csv_cells(mode)).collect());
        }
        if point.modes.is_empty() {
            let mut row = vec![cell(point.value)];
            row.resize(CSV_HEADER.len() + 1, String::new());
            row.push(point.failure.clone().unwrap_or_else(|| Absence::at(point).words().into()));
            rows.push(row);
        }
    }
    let mut files = vec![File::csv("sweep.csv", &[&["value", "branch"][..], &CSV_HEADER].concat(), rows)?];
    files.extend(figure(title, parameter, sweep).files("sweep")?);
    Ok(files)
}

/// The growth rates and the frequencies against the parameter, each if any mode has one.
fn figure(title: &str, parameter: &str, sweep: &Sweep) -> Figure {
    let mut branches: BTreeMap<usize, Vec<(f64, &Mode)>> = BTreeMap::new();
    for point in sweep.searched_points() {
        for (mode, branch) in point.modes.iter().zip(&point.branches).filter(|(mode, _)| mode.kind != ModeKind::Neutral)
        {
            branches.entry(*branch).or_default().push((point.value, mode));
        }
    }
    let panel = |is_growth: bool| {
        let label = if is_growth { "growth rate, Im ω" } else { "frequency, Re ω" };
        let part = |mode: &Mode| if is_growth { mode.omega.im } else { mode.omega.re };
        let name = ["model.", "components.", "perturbation.", "numerics."]
            .iter()
            .fold(parameter, |name, s| name.trim_start_matches(s));
        let name = name.replace(['.', '_'], " ");
        let mut panel = Panel::new(Axis::linear(name), Axis::linear(label));
        for (index, (number, modes)) in branches.iter().enumerate() {
            let points = |unconverged_only: bool| {
                let kept = modes.iter().filter(move |(_, mode)| !(unconverged_only && mode.converged));
                kept.map(|(value, mode)| (*value, part(mode)))
            };
            let styled = |series: Series| series.colour(Colour::nth(index)).marker(Marker::nth(index));
            let line = Series::line(format!("branch {number}"), points(false));
            panel = panel.series(styled(line).errors(modes.iter().map(|(_, mode)| mode.error)));
            panel = panel.series(styled(Series::points("not converged", points(true))).hollow());
        }
        // A point with no mode is marked on the line of zero growth, or else by a dotted line at no one frequency.
        let parts = || branches.values().flatten().map(|(_, mode)| part(mode));
        let span = [parts().fold(f64::NAN, f64::min), parts().fold(f64::NAN, f64::max), f64::NAN];
        let signs = [
            (Absence::NoMode, Marker::Circle, Colour::GREY),
            (Absence::NoneFound, Marker::Diamond, Colour::nth(3)),
            (Absence::Failed, Marker::Cross, Colour::BLACK),
        ];
        for (absence, marker, colour) in signs {
            let word = absence.words();
            let empty = sweep.points.iter().filter(|point| Absence::at(point) == absence);
            let empty = empty.filter(|point| point.modes.iter().all(|mode| mode.kind == ModeKind::Neutral));
            let series = match is_growth {
                true => Series::points(word, empty.map(|point| (point.value, 0.0))).marker(marker).hollow(),
                false => Series::line(word, empty.flat_map(|point| span.map(|y| (point.value, y)))).dotted(),
            };
            panel = panel.series(series.colour(colour));
        }
        thresholds(sweep).fold(panel, |panel, t| panel.vertical(format!("threshold {}", with_error(t)), t.value))
    };
    let any = |part: fn(&Mode) -> f64| branches.values().flatten().any(|(_, mode)| part(mode).abs() > mode.error);
    let mut panels = Vec::new();
    if any(|mode| mode.omega.re) {
        panels.push(panel(false));
    }
    if any(|mode| mode.omega.im) || panels.is_empty() {
        // The line of zero growth would flatten a sweep that stays far below it.
        let all_damped = branches.values().flatten().all(|(_, mode)| mode.kind == ModeKind::Damped);
        panels.push(if all_damped { panel(true) } else { panel(true).horizontal("", 0.0) });
    }
    Figure::new(title, panels)
}
