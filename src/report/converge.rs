//! The `converge` command.

use super::Report;
use super::figure::{Axis, Colour, Figure, Marker, Panel, Series, is_power_law};
use super::files::{File, cell};
use super::labels::{Labels, Unit};
use super::modes::{heading, table_cells};
use super::table::{columns, error_bar, frequency, significant};
use crate::study::{Approximation, Convergence, converge};
use crate::{Config, Monitor, Problem, Result};

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let search = config.search()?;
    let problem = Problem { monitor: monitor.clone(), ..config.problem()? };
    let comparison = config.converge_comparison(&problem)?;
    let study = converge(&problem, &search, &comparison)?;
    let settings = (config.settings().with_problem(&problem).with_search(&search))
        .with_comparison("converge", &comparison)
        .chosen("numerics.angle", study.mode.discretisation.angle);
    let (table, shortfalls) = (table(&problem, &study), study.shortfalls.clone());
    let (model, warnings) = (problem.model.clone(), study.warnings.clone());
    let labels = Labels::new(&settings, problem.model.units());
    let report = Report::new(study, settings, table, move |study| files(&labels, &problem, study));
    Ok(report.with_shortfalls(shortfalls).with_model(&model).with_warnings(warnings))
}

fn table(problem: &Problem, study: &Convergence) -> String {
    let [omega, error, kind] = [0, 1, 2].map(|index| table_cells(&study.mode).swap_remove(index));
    let mut text = format!("{}\n\nLimit: ω = {omega} ± {error} ({kind})\n\n", heading(problem));
    text += &columns(&["basis", "scale", "A", "ω", "distance", ""], study.series.iter().map(|point| row(point, study)));
    if !study.needed.is_empty() {
        let rows = study.needed.iter().map(|needed| {
            let size = needed.size.map_or(format!("more than {}", needed.tried), |size| size.to_string());
            vec![needed.basis.to_string(), significant(needed.scale, 4), size]
        });
        text += &format!("\n{}", columns(&["basis", "scale", &format!("A for {}", error_bar(study.tolerance))], rows));
    }
    text.extend(study.notes.iter().map(|note| format!("Note: {note}\n")));
    text
}

fn row(point: &Approximation, study: &Convergence) -> Vec<String> {
    let noise = point.quadrature_error + study.mode.error;
    let (omega, distance) = match point.omega {
        None => ("–".into(), "–".into()),
        Some(omega) if point.resolved => (frequency(omega, noise), format!("{:.1e}", point.error)),
        Some(omega) if noise.is_finite() => (frequency(omega, noise), format!("< {}", error_bar(point.error + noise))),
        Some(omega) => (frequency(omega, point.error), "unknown".into()),
    };
    let remark = match &point.lost {
        Some(why) => format!("lost: {why}"),
        None if !point.well_conditioned => format!("ILL-CONDITIONED ({:.1e})", point.condition_number),
        None => String::new(),
    };
    vec![point.basis.to_string(), significant(point.scale, 4), point.size.to_string(), omega, distance, remark]
}

fn files(labels: &Labels, problem: &Problem, study: &Convergence) -> Result<Vec<File>> {
    let header = [
        "basis",
        "scale",
        "size",
        "omega_re",
        "omega_im",
        "error",
        "quadrature_error",
        "resolved",
        "condition_number",
        "lost",
    ];
    let rows = study.series.iter().map(|point| {
        let [re, im] = point.omega.map_or([f64::NAN; 2], |omega| [omega.re, omega.im]);
        let identity = [point.basis.to_string(), cell(point.scale), point.size.to_string()];
        let state = [point.resolved.to_string(), cell(point.condition_number), point.lost.clone().unwrap_or_default()];
        identity.into_iter().chain([re, im, point.error, point.quadrature_error].map(cell)).chain(state)
    });
    let needed = study.needed.iter().map(|needed| {
        let size = needed.size.map(|size| size.to_string()).unwrap_or_default();
        [needed.basis.to_string(), cell(needed.scale), size, needed.tried.to_string()]
    });
    let mut files = vec![
        File::csv("series.csv", &header, rows)?,
        File::csv("needed.csv", &["basis", "scale", "size", "tried"], needed)?,
    ];
    let title = labels.title(&format!("{}: ω = {}", heading(problem), frequency(study.reference, study.tolerance)));
    files.extend(Figure::new(&title, [distances(labels, study)]).files("convergence")?);
    let (limit, [re, im]) = (study.reference, labels.plane());
    let real = (limit.re != 0.0).then(|| part(study, &re, limit.re, |omega| omega.re));
    let imaginary = (limit.im != 0.0).then(|| part(study, &im, limit.im, |omega| omega.im));
    files.extend(Figure::new(title, real.into_iter().chain(imaginary)).files("frequencies")?);
    Ok(files)
}

const SIZE_LABEL: &str = "number of basis functions A";

/// A line of `value` against size for each family and scale. A lost root leaves a gap.
fn lines(study: &Convergence, value: impl Fn(&Approximation) -> f64) -> Vec<Series> {
    let several_scales = study.series.iter().any(|point| point.scale != study.series[0].scale);
    let groups = study.series.chunk_by(|a, b| (a.basis, a.scale) == (b.basis, b.scale));
    let line = |(index, group): (usize, &[Approximation])| {
        let scale = if several_scales { format!(", scale {}", significant(group[0].scale, 4)) } else { String::new() };
        let points = group.iter().map(|point| (point.size as f64, value(point)));
        Series::line(format!("{}{scale}", group[0].basis), points).colour(Colour::nth(index)).marker(Marker::nth(index))
    };
    groups.enumerate().map(line).collect()
}

fn distances(labels: &Labels, study: &Convergence) -> Panel {
    let poor = study.series.iter().filter(|point| !point.well_conditioned && point.omega.is_some());
    let poor = Series::points("ill-conditioned", poor.map(|point| (point.size as f64, point.error)));
    let everywhere = [f64::NEG_INFINITY, f64::INFINITY];
    let mut groups = study.series.chunk_by(|a, b| (a.basis, a.scale) == (b.basis, b.scale));
    let resolved = |point: &Approximation| point.resolved.then_some((point.size as f64, point.error));
    let are_powers = groups.all(|group| is_power_law(group.iter().filter_map(resolved)));
    let sizes = if are_powers { Axis::log(SIZE_LABEL) } else { Axis::linear(SIZE_LABEL) };
    Panel::new(sizes, Axis::log(labels.axis("error |ω_{A} − ω|", Unit::Frequency)))
        .all(lines(study, |point| point.error))
        .series(poor.marker(Marker::Cross).colour(Colour::BLACK))
        .shade("error of the limit", everywhere, [f64::NEG_INFINITY, study.mode.error], Colour::GREY.paled(0.8))
        .horizontal("tolerance", study.tolerance)
}

fn part(study: &Convergence, label: &str, limit: f64, of: fn(num_complex::Complex64) -> f64) -> Panel {
    let lines = lines(study, |point| point.omega.map_or(f64::NAN, of));
    Panel::new(Axis::linear(SIZE_LABEL), Axis::linear(label)).all(lines).horizontal("limit", limit)
}
