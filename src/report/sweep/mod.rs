//! The `sweep` command.

mod continuum;
mod figure;
mod plane;

use std::collections::HashSet;
use std::path::Path;

use super::Report;
use super::files::{File, cell};
use super::journal::Journal;
use super::labels::Labels;
use super::modes::{CSV_HEADER, csv_cells, table_cells};
use super::stability::verdict_name;
use super::table::{columns, error_bar, measured, significant};
use crate::model::{Model, ModelKind};
use crate::modes;
use crate::study::{Sweep, SweepPoint, Threshold, Transition, sweep_with};
use crate::{Config, Monitor, Result};

pub(super) fn run(config: &Config, monitor: &Monitor, folder: Option<&Path>) -> Result<Report> {
    let (parameter, mut options) = config.sweep()?;
    options.monitor = monitor.clone();
    let (search, second) = (config.search()?, config.second_sweep(&parameter)?);
    let names: Vec<String> = [&parameter].into_iter().chain(second.as_ref().map(|own| &own.0)).cloned().collect();
    let shared = if names.iter().any(|name| name.starts_with("model.")) { None } else { Some(config.model()?) };
    let at = |value: f64, other: Option<f64>| {
        let point = config.at(&parameter, value)?;
        other.map_or_else(|| Ok(point.clone()), |other| point.at(&names[1], other))
    };
    let setup = |value, other| {
        let point = at(value, other)?;
        Ok((point.problem_on(shared.clone().map_or_else(|| point.model(), Ok)?)?, point.search()?))
    };
    let journal = folder.map(|folder| Journal::new(folder, config)).transpose()?;
    let row = |other: Option<f64>| {
        sweep_with(&options, &|value| setup(value, other), &|value, problem, search| {
            let (point, afresh) = (at(value, other)?, || modes::find(problem, search));
            let found = journal.as_ref().map_or_else(afresh, |kept| kept.find(&point, problem, search));
            found.map_err(|error| point.locate(error))
        })
    };
    let sweep = match &second {
        Some((_, others)) => Sweep::stacked(&options.values, others, |other| row(Some(other)))?,
        None => row(None)?,
    };

    let settings = config.settings().with_search(&search).or("sweep.threshold", options.threshold);
    let mut settings = settings.or("sweep.tolerance", options.tolerance);
    let kind = config.get::<ModelKind>("model.type")?;
    let mut title = kind.map_or("Modes".into(), |kind| format!("Modes of {}", kind.plural()));
    let warnings: Vec<String> = journal.iter().filter_map(Journal::remark).collect();
    let mut model = None;
    if let Some((problem, _)) = sweep.points.iter().find_map(|point| setup(point.value, point.second_value).ok()) {
        settings = settings.with_problem(&problem);
        model = Some(problem.model.clone());
        if !names.iter().any(|name| name.starts_with("perturbation")) {
            title += &format!(" at {}", problem.harmonic());
        }
    }
    let (table, shortfalls) = (table(&title, &names, &sweep), sweep.shortfalls.clone());
    let are_fixed = sweep.points.iter().filter_map(|point| point.frequency_unit).all(|unit| unit == 1.0);
    let labels = Labels::new(&settings, model.as_ref().filter(|_| are_fixed).map(Model::units));
    let labels = names.iter().fold(labels, |labels, name| labels.sweeping(name));
    let report = Report::new(sweep, settings, table, move |sweep| files(&labels, &title, &names, sweep));
    Ok(model.iter().fold(report, Report::with_model).with_shortfalls(shortfalls).with_warnings(warnings))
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

/// `names` are the one or two keys that are swept.
fn table(title: &str, names: &[String], sweep: &Sweep) -> String {
    let mut rows = Vec::new();
    for point in &sweep.points {
        let floor = point.least_growth_rate.map(|rate| significant(rate, 2)).unwrap_or_default();
        let values = [point.value].into_iter().chain(point.second_value).map(|value| significant(value, 10));
        let start: Vec<String> = values.chain([verdict_name(point.verdict).into(), floor]).collect();
        for (mode, branch) in point.modes.iter().zip(&point.branches) {
            rows.push([start.clone(), table_cells(mode), vec![branch.to_string()]].concat());
        }
        if point.modes.is_empty() {
            rows.push([start, vec![Absence::at(point).words().into()]].concat());
        }
    }
    let header = names.iter().map(String::as_str).chain(["verdict", "floor", "ω", "error", "kind", "branch"]);
    let (mut text, parameter) = (format!("{title}\n\n{}\n", columns(&header.collect::<Vec<_>>(), rows)), &names[0]);
    for threshold in thresholds(sweep) {
        let level = format!("the growth rate reaches {}", significant(threshold.growth_rate.unwrap_or(0.0), 10));
        let (event, mode) = match threshold.kind {
            Transition::Instability => ("the growth rate reaches 0", "grows"),
            Transition::Overstability => ("the growth rate reaches 0 at Re ω ≠ 0", "grows"),
            Transition::Continuum => ("the real mode meets the continuum", "exists"),
            Transition::Level => (level.as_str(), "grows faster"),
        };
        let side = if threshold.mode_below { "below" } else { "above" };
        let row = threshold.second_value.map(|value| format!(" at {} = {}", names[1], significant(value, 10)));
        let place = format!("{}: {parameter} = {}", row.unwrap_or_default(), with_error(threshold));
        text += &format!("Threshold{place}, where {event}; the mode {mode} {side} it\n");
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

fn files(labels: &Labels, title: &str, names: &[String], sweep: &Sweep) -> Result<Vec<File>> {
    let mut rows: Vec<Vec<String>> = Vec::new();
    let header = [&["value", "second_value"][..names.len()], &["branch"], &CSV_HEADER].concat();
    for point in &sweep.points {
        let values = || [point.value].into_iter().chain(point.second_value).map(cell);
        for (mode, branch) in point.modes.iter().zip(&point.branches) {
            rows.push(values().chain([branch.to_string()]).chain(csv_cells(mode)).collect());
        }
        if point.modes.is_empty() {
            let mut row: Vec<String> = values().collect();
            row.resize(header.len() - 1, String::new());
            row.push(point.failure.clone().unwrap_or_else(|| Absence::at(point).words().into()));
            rows.push(row);
        }
    }
    let figure = match names {
        [first, second] => plane::figure(labels, title, [first, second], sweep),
        _ => figure::figure(labels, title, &names[0], sweep),
    };
    let mut files = vec![File::csv("sweep.csv", &header, rows)?];
    files.extend(figure.files("sweep")?);
    Ok(files)
}
