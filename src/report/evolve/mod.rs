//! The `evolve` command.

mod figures;
mod overlap;

use super::Report;
use super::files::{File, cell};
use super::labels::Labels;
use super::modes::{heading, kind_name, method};
use super::table::{columns, error_bar, frequency, significant};
use crate::study::{Evolution, ExcitedMode, Forcing, evolve};
use crate::{Config, Monitor, Problem, Result};

/// The most radii, and about the most times, in the table. The JSON has them all.
const SHOWN: [usize; 2] = [4, 20];

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let problem = Problem { monitor: monitor.clone(), ..config.problem()? };
    let options = config.evolve_options(&problem)?;
    let evolution = evolve(&problem, &options)?;
    let settings =
        (config.settings().with_problem(&problem).with_profile(config, &problem.model, problem.forced_l())?)
            .with_evolve(&options)
            .with_discretisation(&evolution.discretisation);
    let forcing = match options.forcing {
        Forcing::Impulse => "an impulse".into(),
        Forcing::Step => "a step".into(),
        Forcing::Periodic { frequency } => format!("a periodic forcing at Ω = {}", significant(frequency, 6)),
    };
    let gravity = if options.self_gravity { "" } else { ", without self-gravity" };
    let title = format!("{}: response to {forcing}{gravity}", heading(&problem));
    let table = format!("{title}\nProfile: {}\n\n{}", options.profile, table(&evolution));
    let (shortfalls, arms) = (evolution.shortfalls.clone(), problem.model.is_disc().then_some(problem.l));
    let labels = Labels::new(&settings, problem.model.units());
    let report = Report::new(evolution, settings, table, move |evolution| files(&labels, &title, arms, evolution));
    Ok(report.with_shortfalls(shortfalls).with_model(&problem.model))
}

fn table(evolution: &Evolution) -> String {
    let Evolution { t, radii, modes, .. } = evolution;
    let mut series: Vec<(String, &Vec<f64>)> = (radii.iter().zip(&evolution.potential).take(SHOWN[0]))
        .map(|(&r, values)| (format!("δΦ({})", significant(r, 4)), values))
        .collect();
    series.push(("S(t)".into(), &evolution.overlap));
    series.extend(evolution.imaginary.iter().map(|parts| ("Im S(t)".into(), &parts.overlap)));
    series.extend(evolution.mode_overlap.iter().filter(|_| !modes.is_empty()).map(|part| ("modes' part".into(), part)));
    let header: Vec<String> =
        ["t".into()].into_iter().chain(series.iter().map(|(name, _)| format!(" {name}"))).collect();
    let stride = (t.len() - 1).div_ceil(SHOWN[1]);
    let row = |k: usize| {
        let number = |x: f64| format!("{}{x:.3e}", if x < 0.0 { "" } else { " " });
        [significant(t[k], 6)].into_iter().chain(series.iter().map(|(_, values)| number(values[k]))).collect()
    };
    let mut text = columns(&header, (0..t.len()).filter(|&k| k % stride == 0 || k + 1 == t.len()).map(row)) + "\n";
    if !modes.is_empty() {
        text += &(columns(&["mode ω", "error", "kind", "residue", "error"], modes.iter().map(mode_row)) + "\n");
    }
    let [potential, overlap, density] =
        [evolution.potential_error, evolution.overlap_error, evolution.density_error].map(error_bar);
    text.extend(
        evolution
            .imaginary
            .iter()
            .map(|_| "The table has the real parts, and Im S. The files have the imaginary parts of all.\n"),
    );
    text += &format!("Error:  {potential} in δΦ, {overlap} in S and {density} in δρ, each of its largest value\n");
    let step = significant(evolution.internal_step, 3);
    let used = &evolution.discretisation;
    let method = match evolution.particles {
        Some(particles) => format!(
            "{} {} functions of scale {}; {} displaced particles",
            used.size,
            used.basis,
            significant(used.scale, 4),
            particles.number
        ),
        None => method(used),
    };
    text += &format!("Method: {method}; time step {step}\n");
    text.extend(evolution.notes.iter().map(|note| format!("Note: {note}\n")));
    text
}

fn mode_row(mode: &ExcitedMode) -> Vec<String> {
    let mut row = vec![frequency(mode.omega, mode.error), error_bar(mode.error), kind_name(mode.kind).into()];
    row.extend(mode.residue.iter().flat_map(|r| [frequency(r.value, r.error), error_bar(r.error)]));
    row
}

/// `arms` is the m of a disc.
fn files(labels: &Labels, title: &str, arms: Option<usize>, evolution: &Evolution) -> Result<Vec<File>> {
    let Evolution { t, radii, overlap, mode_overlap, potential, density, imaginary, .. } = evolution;
    let known = |values: &Option<Vec<f64>>, k: usize| values.as_ref().map_or(f64::NAN, |s| s[k]);
    let overlaps = (0..t.len()).map(|k| {
        let rest = imaginary.iter().flat_map(move |parts| [parts.overlap[k], known(&parts.mode_overlap, k)]);
        [t[k], overlap[k], known(mode_overlap, k)].into_iter().chain(rest).map(cell)
    });
    let response = (0..radii.len()).flat_map(|i| (0..t.len()).map(move |k| (i, k))).map(|(i, k)| {
        let rest = imaginary.iter().flat_map(move |parts| [parts.potential[i][k], parts.density[i][k]]);
        [radii[i], t[k], potential[i][k], density[i][k]].into_iter().chain(rest).map(cell)
    });
    let more = if imaginary.is_some() { 2 } else { 0 };
    let mut files = vec![
        File::csv(
            "overlap.csv",
            &["t", "overlap", "mode_overlap", "overlap_im", "mode_overlap_im"][..3 + more],
            overlaps,
        )?,
        File::csv(
            "response.csv",
            &["r", "t", "potential", "density", "potential_im", "density_im"][..4 + more],
            response,
        )?,
    ];
    files.extend(overlap::figure(labels, title, evolution).files("overlap")?);
    files.extend(figures::density(labels, title, arms.is_some(), evolution).files("density")?);
    if let Some((m, parts)) = arms.zip(imaginary.as_ref()) {
        files
            .extend(figures::spiral(labels, title, m, &evolution.density_field, &parts.density_field).files("spiral")?);
    }
    Ok(files)
}
