//! The `stability` command.

use super::Report;
use super::files::{File, cell};
use super::modes::{CSV_HEADER, csv_cells, growth_time, table_cells};
use super::table::{columns, significant};
use crate::modes::{ModeKind, Verdict};
use crate::study::{self, Harmonic, Stability, StabilityOptions};
use crate::{Config, Monitor, Problem, Result};

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let options = StabilityOptions { search: config.search()?, max_l: config.max_l()? };
    let problem = Problem { monitor: monitor.clone(), parity: None, ..config.problem()? };
    let result = study::stability(&problem, &options)?;
    let settings =
        config.settings().with_model(&problem.model).with_tolerance_of(&problem).with_search(&options.search);
    let (table, shortfalls, name) = (table(&problem, &result), result.shortfalls.clone(), problem.harmonic_name());
    let report = Report::new(result, settings, table, move |result| files(name, result));
    Ok(report.with_shortfalls(shortfalls).with_model(&problem.model))
}

pub(super) fn verdict_name(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Unstable => "unstable",
        Verdict::Stable => "stable",
        Verdict::Undecided => "undecided",
    }
}

/// The l or m of a harmonic, with any parity.
fn named(harmonic: &Harmonic) -> String {
    let parity = harmonic.parity.map(|parity| format!(" {}", parity.name())).unwrap_or_default();
    format!("{}{parity}", harmonic.order.number())
}

/// The verdict in plain words.
fn headline(problem: &Problem, result: &Stability) -> String {
    let floor = significant(result.least_growth_rate.unwrap_or(f64::NAN), 2);
    match (result.verdict, &result.fastest, result.harmonics.last()) {
        (Verdict::Unstable, Some(fastest), _) => {
            let time = growth_time(problem, &fastest.mode);
            format!("Unstable: the fastest mode has {}, and grows by e in {time}", fastest.order)
        }
        (Verdict::Unstable, ..) => "Unstable, but no fastest mode was found: see below".into(),
        (Verdict::Stable, _, Some(last)) if !result.bounded => {
            format!("Stable up to {}: no mode there grows faster than Im ω = {floor}", last.order)
        }
        (Verdict::Stable, ..) => {
            format!("Stable: no mode of any {} grows faster than Im ω = {floor}", problem.harmonic_name())
        }
        (Verdict::Undecided, ..) => "Stability undecided: see below".into(),
    }
}

fn table(problem: &Problem, result: &Stability) -> String {
    let row = |harmonic @ Harmonic { strength, found, .. }: &Harmonic| {
        let fastest = found.modes.iter().find(|mode| mode.kind == ModeKind::Growing);
        let mode = fastest
            .map_or(vec![String::new(); 3], |mode| [&table_cells(mode)[..2], &[growth_time(problem, mode)]].concat());
        let [floor, strength] =
            [found.least_growth_rate, *strength].map(|x| x.map(|x| significant(x, 2)).unwrap_or_default());
        [vec![named(harmonic), verdict_name(found.verdict).into(), floor, strength], mode].concat()
    };
    let header = [problem.harmonic_name(), "verdict", "floor", "strength", "fastest ω", "error", "growth time"];
    let rows = columns(&header, result.harmonics.iter().map(row));
    let mut text = format!("{}\n{}\n\n{rows}\n", problem.model.name(), headline(problem, result));
    text += "The floor is the least growth rate that was counted.\n";
    if result.harmonics.iter().any(|harmonic| harmonic.strength.is_some()) {
        text +=
            "The strength is the greatest gain of the stars' response. Where it is well under 1, no mode can grow.\n";
    }
    text.extend(result.notes.iter().map(|note| format!("Note: {note}\n")));
    text
}

/// `name` is what the harmonic is called.
fn files(name: &str, result: &Stability) -> Result<Vec<File>> {
    let summary = |harmonic @ Harmonic { strength, found, .. }: &Harmonic| {
        let [floor, strength] = [found.least_growth_rate, *strength].map(|x| x.map(cell).unwrap_or_default());
        [named(harmonic), verdict_name(found.verdict).into(), floor, strength]
    };
    let modes = result.harmonics.iter().flat_map(|harmonic| {
        harmonic.found.modes.iter().map(|mode| [&[named(harmonic)], &csv_cells(mode)[..]].concat())
    });
    Ok(vec![
        File::csv(
            "harmonics.csv",
            &[name, "verdict", "least_growth_rate", "strength"],
            result.harmonics.iter().map(summary),
        )?,
        File::csv("modes.csv", &[&[name], &CSV_HEADER[..]].concat(), modes)?,
    ])
}
