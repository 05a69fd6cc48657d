//! The `sweep` command.

mod continuum;
mod figure;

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
    let warnings: Vec<String> = journal.iter().filter_map(Journal::remark).collect();
    let mut model = None;
    if let Some((problem, _)) = options.values.iter().find_map(|value| setup(*value).ok()) {
        settings = settings.with_problem(&problem);
        model = Some(problem.model.clone());
        if !parameter.starts_with("perturbation") {
            title += &format!(" at {}", problem.harmonic());
        }
    }
    let (table, shortfalls) = (table(&title, &parameter, &sweep), sweep.shortfalls.clone());
    let are_fixed = sweep.points.iter().filter_map(|point| point.frequency_unit).all(|unit| unit == 1.0);
    let labels = Labels::new(&settings, model.as_ref().filter(|_| are_fixed).map(Model::units)).sweeping(&parameter);
    let report = Report::new(sweep, settings, table, move |sweep| files(&labels, &title, &parameter, sweep));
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

fn table(title: &str, parameter: &str, sweep: &Sweep) -> String {
    let mut rows = Vec::new();
    for point in &sweep.points {
        let floor = point.least_growth_rate.map(|rate| significant(rate, 2)).unwrap_or_default();
        let start = vec![significant(point.value, 10), verdict_name(point.verdict).into(), floor];
        for (mode, branch) in point.modes.iter().zip(&point.branches) {
            rows.push([start.clone(), table_cells(mode), vec![branch.to_string()]].concat());
        }
        if point.modes.is_empty() {
            rows.push([start, vec![Absence::at(point).words().into()]].concat());
        }
    }
    let mut text =
        format!("{title}\n\n{}\n", columns(&[parameter, "verdict", "floor", "ω", "error", "kind", "branch"], rows));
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

fn files(labels: &Labels, title: &str, parameter: &str, sweep: &Sweep) -> Result<Vec<File>> {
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
    files.extend(figure::figure(labels, title, parameter, sweep).files("sweep")?);
    Ok(files)
}
