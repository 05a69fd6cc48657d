//! The `map` command.

mod figures;
mod real_axis;
mod seams;

use num_complex::Complex64;

use super::Report;
use super::files::{File, cell};
use super::labels::Labels;
use super::modes::{heading, lists, method, rejected_lines, table_cells};
use super::spectrum::{Deferred, WithContinuum};
use super::table::{columns, error_bar, frequency, significant};
use crate::modes::Region;
use crate::study::{Map, Susceptibility, contour, map};
use crate::{Config, Monitor, Problem, Result};

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let problem = Problem { monitor: monitor.clone(), ..config.problem()? };
    let options = config.map_options(&problem)?;
    let map = map(&problem, &options)?;
    let settings = (config.settings().with_problem(&problem).with_search(&options.search))
        .with_discretisation(&map.discretisation)
        .with_profile(config, &problem.model, problem.forced_l())?
        .or("map.points", options.points)
        .chosen("search.re", ends(&map.re))
        .chosen("search.im", ends(&map.im));
    let (model, notes) =
        (problem.model.clone(), options.profile.as_ref().map(|profile| profile.notes()).unwrap_or_default());
    let (title, shortfalls) = (heading(&problem), map.shortfalls.clone());
    let table = table(&title, &map);
    let labels = Labels::new(&settings, problem.model.units());
    let regions = [&map.re, &map.nyquist.omega].map(|line| Region::new(ends(line), [0.0; 2])).into();
    let whole = WithContinuum { result: map, continuum: Deferred { problem, regions, modes: Vec::new() } };
    let report = Report::new(whole, settings, table, move |WithContinuum { result: map, continuum }| {
        let (problem, continuum) = (&continuum.problem, continuum.get());
        let contour = contour(problem, &options, &map.nyquist, &continuum.branch_points)?;
        Ok([tables(map)?, figures::files(&labels, &title, map, &continuum, &contour)?].concat())
    });
    Ok(report.with_shortfalls(shortfalls).with_model(&model).with_model_notes(notes))
}

fn ends(line: &[f64]) -> [f64; 2] {
    [line.first(), line.last()].map(|end| end.copied().unwrap_or(0.0))
}

/// Each point of the map, with log₁₀ |D| and arg D.
fn points(map: &Map) -> impl Iterator<Item = (Complex64, Option<f64>, Option<f64>)> {
    let indices = (0..map.im.len()).flat_map(|i| (0..map.re.len()).map(move |j| (i, j)));
    indices.map(|(i, j)| (Complex64::new(map.re[j], map.im[i]), map.log10_abs[i][j], map.phase[i][j]))
}

fn table(title: &str, map: &Map) -> String {
    let mut text = format!("{title}\n\n");
    if map.modes.is_empty() {
        text += "  No mode found.\n";
    } else {
        text += &columns(&["ω", "error", "kind"], map.modes.iter().map(table_cells));
    }
    text += &format!("\n{}", rejected_lines(&map.rejected));
    let [re, im] = [&map.re, &map.im].map(|line| ends(line).map(|end| significant(end, 4)).join(", "));
    text += &format!("Map:      {} × {} points over Re ω in [{re}], Im ω in [{im}]\n", map.re.len(), map.im.len());
    let known = points(map).filter_map(|(omega, log, _)| Some((omega, log?)));
    if let Some((omega, log)) = known.min_by(|a, b| a.1.total_cmp(&b.1)) {
        let omega = frequency(omega, 1e-4 * omega.norm());
        text += &format!("Smallest: |det[Δ − M] / det Δ| = {:.2e} at ω = {omega}\n", 10f64.powf(log));
    }
    for patch in &map.patches {
        let (method, error) = (method(&patch.discretisation), error_bar(patch.error));
        text += &format!("Method:   {method}; a coarser grid changes the determinant by up to {error} of its size\n");
    }
    text += &peak(&map.susceptibility).unwrap_or_default();
    text += "The determinant's value depends on the basis, its size and the angle; its roots are what converges.\n";
    text.extend(map.notes.iter().map(|note| format!("Note: {note}\n")));
    text.extend(map.modes.iter().flat_map(|mode| &mode.note).map(|note| format!("Note on a mode: {note}\n")));
    text
}

fn peak(Susceptibility { omega, chi, error, .. }: &Susceptibility) -> Option<String> {
    let known = chi.iter().enumerate().filter_map(|(i, chi)| Some((i, (*chi)?)));
    let (i, chi) = known.max_by(|a, b| a.1.norm().total_cmp(&b.1.norm()))?;
    let (value, at) = (frequency(chi, error[i]), significant(omega[i], 4));
    Some(format!(
        "Response: on the real axis the largest sample of χ is {value} ± {} at ω = {at}\n",
        error_bar(error[i])
    ))
}

fn tables(map: &Map) -> Result<Vec<File>> {
    let known = |x: Option<f64>| x.unwrap_or(f64::NAN);
    let parts = |z: &Option<Complex64>| [z.map(|z| z.re), z.map(|z| z.im)].map(known);
    let grid = points(map).map(|(omega, log, phase)| [omega.re, omega.im, known(log), known(phase)].map(cell));
    let Susceptibility { omega, chi, error, .. } = &map.susceptibility;
    let response = (omega.iter().zip(chi.iter().map(parts)).zip(error))
        .map(|((&omega, [re, im]), &error)| [omega, re, im, error].map(cell));
    let curve = (map.nyquist.omega.iter().zip(map.nyquist.determinant.iter().map(parts)))
        .map(|(&omega, [re, im])| [omega, re, im].map(cell));
    let mut files = vec![
        File::csv("map.csv", &["omega_re", "omega_im", "log10_abs", "phase"], grid)?,
        File::csv("susceptibility.csv", &["omega", "chi_re", "chi_im", "error"], response)?,
        File::csv("nyquist.csv", &["omega", "determinant_re", "determinant_im"], curve)?,
    ];
    files.extend(lists(&map.modes, &map.rejected)?);
    Ok(files)
}
