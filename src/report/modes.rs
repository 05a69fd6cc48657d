//! The `modes` command.

use super::disc;
use super::figure::Figure;
use super::files::{File, cell};
use super::labels::{Labels, unit_names, years_per_unit};
use super::spectrum::{Deferred, WithContinuum};
use super::table::{columns, error_bar, frequency, significant};
use super::{Report, plane, shape};
use crate::modes::{self, Discretisation, Mode, ModeKind, Modes, Region, Rejected, Search, Verdict};
use crate::{Config, Monitor, Problem, Result};

/// The most rejected roots in the table. The JSON has them all.
const MOST_REJECTED: usize = 8;
/// The most rectangles that the table lists one by one.
const MOST_REGIONS: usize = 3;

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let search = config.search()?;
    let problem = Problem { monitor: monitor.clone(), ..config.problem()? };
    let found = modes::find(&problem, &search)?;
    let settings = config
        .settings()
        .with_problem(&problem)
        .with_tolerance_of(&problem)
        .with_search(&search)
        .with_discretisation(&found.discretisation);
    let (table, shortfalls, model) =
        (table(&problem, &search, &found), found.shortfalls.clone(), problem.model.clone());
    let labels = Labels::new(&settings, problem.model.units());
    let continuum = Deferred { problem, regions: found.searched.clone(), modes: found.modes.clone() };
    let report =
        Report::new(WithContinuum { result: found, continuum }, settings, table, move |found| files(&labels, found));
    Ok(report.with_shortfalls(shortfalls).with_model(&model))
}

/// The model and the harmonic, for the first line of a table or the title of a figure.
pub(super) fn heading(problem: &Problem) -> String {
    format!("{}, {}", problem.model.name(), problem.harmonic())
}

pub(super) fn kind_name(kind: ModeKind) -> &'static str {
    match kind {
        ModeKind::Growing => "growing",
        ModeKind::Damped => "damped",
        ModeKind::Oscillating => "oscillating",
        ModeKind::Neutral => "neutral",
        ModeKind::Marginal => "marginal",
    }
}

/// The cells ω, error and kind of a mode in a table.
pub(super) fn table_cells(mode: &Mode) -> Vec<String> {
    let kind = format!("{}{}", kind_name(mode.kind), if mode.converged { "" } else { ", NOT CONVERGED" });
    vec![frequency(mode.omega, mode.error), error_bar(mode.error), kind]
}

/// The time in which a mode grows by e, in years too where G shows the units. It is empty if the mode does not grow.
pub(super) fn growth_time(problem: &Problem, mode: &Mode) -> String {
    mode.growth_time.map(|time| time_text(problem, time)).unwrap_or_default()
}

/// A `time`, and in years too if the units are known.
pub(super) fn time_text(problem: &Problem, time: f64) -> String {
    let in_years = years_per_unit(problem.model.units().g).map(|years| format!(" ({})", years_text(time * years)));
    significant(time, 3) + &in_years.unwrap_or_default()
}

/// A new line that names the units of a table, if G shows them.
pub(super) fn units_line(problem: &Problem) -> String {
    let line = |[length, _, time, _, speed]: [&str; 5]| {
        format!("\nLengths are in {length}, masses in solar masses, speeds in {speed} and times in {time}.")
    };
    unit_names(problem.model.units().g).map(line).unwrap_or_default()
}

fn years_text(years: f64) -> String {
    let (factor, name) =
        [(1e9, "Gyr"), (1e6, "Myr")].into_iter().find(|unit| years >= 0.1 * unit.0).unwrap_or((1.0, "yr"));
    format!("{} {name}", significant(years / factor, 3))
}

pub(super) const CSV_HEADER: [&str; 6] = ["omega_re", "omega_im", "error", "kind", "converged", "note"];

/// The cells under [`CSV_HEADER`].
pub(super) fn csv_cells(mode: &Mode) -> [String; 6] {
    let [re, im, error] = [mode.omega.re, mode.omega.im, mode.error].map(cell);
    [re, im, error, kind_name(mode.kind).into(), mode.converged.to_string(), mode.note.clone().unwrap_or_default()]
}

fn describe(region: &Region) -> String {
    let range = |[low, high]: [f64; 2]| format!("[{}, {}]", significant(low, 4), significant(high, 4));
    if region.im == [0.0, 0.0] {
        format!("real ω in {}", range(region.re))
    } else {
        format!("Re ω in {}, Im ω in {}", range(region.re), range(region.im))
    }
}

/// The smallest rectangle that holds all of `regions`.
fn outline(regions: impl Iterator<Item = Region>) -> Region {
    let cover = |a: [f64; 2], b: [f64; 2]| [a[0].min(b[0]), a[1].max(b[1])];
    regions.reduce(|a, b| Region::new(cover(a.re, b.re), cover(a.im, b.im))).unwrap_or(Region::new([0.0; 2], [0.0; 2]))
}

pub(super) fn method(used: &Discretisation) -> String {
    let Discretisation { basis, size, harmonics, orbits, .. } = used;
    let scale = significant(used.scale, 4);
    let how = match used.angle {
        0.0 if used.filtered => " with smoothed resonances".into(),
        0.0 => String::new(),
        angle => format!(", complex-scaled by {} rad", significant(angle, 4)),
    };
    let rest = if used.tail { ", the rest extrapolated" } else { "" };
    let coupled = used.max_l.map(|last| format!("; l up to {last}")).unwrap_or_default();
    format!(
        "{size} {basis} functions of scale {scale}; {orbits} orbits{how}; harmonics up to {harmonics}{rest}{coupled}"
    )
}

/// The verdict in plain words.
fn verdict(problem: &Problem, search: &Search, found: &Modes) -> String {
    let (harmonic, rate) = (problem.harmonic(), significant(found.least_growth_rate.unwrap_or(f64::NAN), 2));
    match found.verdict {
        Verdict::Unstable if found.modes.is_empty() => {
            format!("Unstable at {harmonic}, but no mode can be listed: see below")
        }
        Verdict::Unstable
            if found.modes.iter().all(|mode| mode.kind != ModeKind::Growing)
                && found.modes[0].growth_time.is_some() =>
        {
            format!(
                "Unstable at {harmonic} in the best fit, though the noise of the table could make it stable (counted down to Im ω = {rate})"
            )
        }
        Verdict::Unstable if search.guess.is_some() || search.im.is_some() => {
            format!("Unstable at {harmonic}: a mode grows")
        }
        Verdict::Unstable => format!("Unstable at {harmonic}: a mode grows (counted down to Im ω = {rate})"),
        Verdict::Stable => format!("Stable at {harmonic}: no mode grows faster than Im ω = {rate}"),
        Verdict::Undecided if search.re.is_some() || search.im.is_some() || search.guess.is_some() => {
            "Stability undecided: leave out the region or guess to look for every growing mode".into()
        }
        Verdict::Undecided => format!("Stability undecided down to Im ω = {rate}: see below"),
    }
}

fn table(problem: &Problem, search: &Search, found: &Modes) -> String {
    let unit = problem.model.units().frequency();
    let unit =
        if unit == 1.0 { String::new() } else { format!("; frequency unit √(GM/b³) = {}", significant(unit, 6)) };
    let mut text = format!("{}{unit}\n{}\n\n", heading(problem), verdict(problem, search, found));
    if found.modes.is_empty() {
        text += if found.shortfalls.is_empty() && search.guess.is_none() {
            "  No mode in the region searched.\n"
        } else {
            "  No mode found.\n"
        };
    } else {
        let grows = found.modes.iter().any(|mode| mode.growth_time.is_some());
        let row = |(n, mode): (u32, &Mode)| {
            let time = Vec::from_iter(grows.then(|| growth_time(problem, mode)));
            [vec![n.to_string()], table_cells(mode), disc::pattern_cells(mode), time].concat()
        };
        let (rows, time) = ((1..).zip(&found.modes).map(row), Vec::from_iter(grows.then_some("growth time")));
        let patterns = &disc::PATTERN_HEADER[..if found.modes[0].pattern_speed.is_some() { 4 } else { 0 }];
        text += &columns(&[&["mode", "ω", "error", "kind"], patterns, &time[..]].concat(), rows);
        let names = unit_names(problem.model.units().g).filter(|_| !patterns.is_empty());
        text.extend(names.map(|[length, .., rate, _]| {
            format!("\n  ω and the pattern speed are in {rate}, and the radii in {length}.\n")
        }));
    }
    text.push('\n');
    for (index, mode) in found.modes.iter().enumerate() {
        let shares: Vec<String> =
            mode.components.iter().map(|part| format!("{} {:.3}", part.name, part.share)).collect();
        text.extend(
            (!shares.is_empty()).then(|| format!("Mode {}: the shares are {}\n", index + 1, shares.join(", "))),
        );
        text.extend(
            mode.growth_error
                .map(|error| format!("Mode {}: Im ω alone has the error {}\n", index + 1, error_bar(error))),
        );
        text.extend(mode.note.iter().map(|note| format!("Mode {}: {note}\n", index + 1)));
    }
    text += &rejected_lines(&found.rejected);
    for (title, regions) in [("Searched:", &found.searched), ("Not searched:", &found.out_of_reach)] {
        if regions.len() > MOST_REGIONS {
            let outline = describe(&outline(regions.iter().copied()));
            text += &format!("{title} part of {outline} ({} rectangles, which --json lists)\n", regions.len());
            continue;
        }
        for (index, region) in regions.iter().enumerate() {
            text += &format!("{:1$} {2}\n", if index == 0 { title } else { "" }, title.len(), describe(region));
        }
    }
    text += match (found.complete, search.guess) {
        (_, Some(_)) => "Searched: only near the guess; other modes were not counted\n",
        (true, None) => "Complete: every root there was counted and found\n",
        (false, None) => "Incomplete: there may be other modes\n",
    };
    text += &format!("Method:   {}\n", method(&found.discretisation));
    text.extend(found.notes.iter().map(|note| format!("Note: {note}\n")));
    text
}

pub(super) fn rejected_lines(rejected: &[Rejected]) -> String {
    let mut text = String::new();
    for root in rejected.iter().take(MOST_REJECTED) {
        text += &format!("Rejected: {}: {}\n", frequency(root.omega, 1e-3 * root.omega.norm()), root.reason);
    }
    if rejected.len() > MOST_REJECTED {
        text += &format!("Rejected: {} more, which --json lists\n", rejected.len() - MOST_REJECTED);
    }
    text
}

/// The modes and the rejected roots as CSV.
pub(super) fn lists(modes: &[Mode], rejected: &[Rejected]) -> Result<Vec<File>> {
    let rejected = rejected.iter().map(|root| [cell(root.omega.re), cell(root.omega.im), root.reason.clone()]);
    Ok(vec![
        File::csv("modes.csv", &CSV_HEADER, modes.iter().map(csv_cells))?,
        File::csv("rejected.csv", &["omega_re", "omega_im", "reason"], rejected)?,
    ])
}

fn files(labels: &Labels, WithContinuum { result: found, continuum }: &WithContinuum<Modes>) -> Result<Vec<File>> {
    let (problem, mut files) = (&continuum.problem, lists(&found.modes, &found.rejected)?);
    let title = |name: &str| labels.title(&format!("{name}: {}", heading(problem)));
    let planes = plane::panels(labels, found, &continuum.get(), |mode| table_cells(mode)[2].to_lowercase());
    files.extend(Figure::new(title("Modes"), planes).files("modes")?);
    if let Some(panel) = disc::pattern_speeds(labels, problem, &found.modes)? {
        files.extend(Figure::new(title("Pattern speeds"), [panel]).files("pattern-speeds")?);
    }
    for (index, mode) in found.modes.iter().enumerate() {
        files.extend(shape::files(labels, problem, mode, &heading(problem), &format!("mode-{}", index + 1))?);
    }
    Ok(files)
}
