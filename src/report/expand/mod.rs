//! The `expand` command.

mod figures;

use super::Report;
use super::files::{File, cell};
use super::labels::Labels;
use super::table::{columns, significant};
use crate::model::Model;
use crate::study::{ConvergenceLaw, Decay, ErrorMeasure, Expansion, Truncation, expand};
use crate::{Config, Monitor, Result};

/// The most radii that get a column in the table. The JSON has them all.
const MOST_COLUMNS: usize = 4;

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    // The model gives only the default lengths, so a config may do without one.
    let has_model = config.has_keys("model");
    let problem = config.problem_on(if has_model { config.model()? } else { Model::isochrone() })?;
    let mut options = config.expand_options(&problem)?;
    options.monitor = monitor.clone();
    let expansion = expand(&options)?;
    let mut settings = (config.settings().with_comparison("expand", &options.comparison))
        .or("perturbation.l", problem.l)
        .or("expand.tolerance", options.tolerance)
        .chosen("expand.radii", &expansion.radii);
    if has_model {
        settings = settings.with_model(&problem.model);
    }
    if !config.has_keys("expand.profiles") {
        settings = settings.with_profile(config, &problem.model, problem.l)?;
    }
    let (table, shortfalls) = (table(&expansion), expansion.shortfalls.clone());
    // A profile has a b of its own, so the model's would not name a unit.
    let labels = Labels::new(&settings, None);
    let report = Report::new(expansion, settings, table, move |expansion| files(&labels, expansion));
    Ok(report.with_shortfalls(shortfalls).with_model(&problem.model))
}

/// The truncations of one profile in one family at one scale, by increasing size, and their law.
struct Group<'a> {
    series: &'a [Truncation],
    law: Option<&'a ConvergenceLaw>,
}

fn groups(expansion: &Expansion) -> Vec<Group<'_>> {
    let identity = |series: &Truncation| (series.profile, series.basis, series.scale);
    let law = |of: &Truncation| expansion.laws.iter().find(|law| (law.profile, law.basis, law.scale) == identity(of));
    let runs = expansion.series.chunk_by(|a, b| identity(a) == identity(b));
    runs.map(|series| Group { series, law: law(&series[0]) }).collect()
}

fn table(expansion: &Expansion) -> String {
    let shown = if expansion.radii.len() <= MOST_COLUMNS { &expansion.radii[..] } else { &[] };
    let mut header = ["basis", "scale", "A"].map(String::from).to_vec();
    header.extend(shown.iter().map(|&r| format!("F_A({})", significant(r, 6))));
    header.extend(["F_A(∞)", "decrement", "largest error", "condition"].map(String::from));
    let mut text = String::new();
    for (index, profile) in expansion.profiles.iter().enumerate() {
        let (power, amplitude) = (significant(profile.power, 4), significant(profile.amplitude, 6));
        text += &format!("{}: F_A(r) = |r^{power} δΦ_A(r) − R| with R = {amplitude}\n\n", profile.name);
        let rows = expansion.series.iter().filter(|series| series.profile == index);
        text += &columns(&header, rows.map(|series| row(series, shown.len())));
        text.push('\n');
        let laws: Vec<_> = expansion.laws.iter().filter(|law| law.profile == index).map(law_row).collect();
        if !laws.is_empty() {
            text += &columns(&["basis", "scale", "fit to", "at A", "law"], laws);
            text.push('\n');
        }
    }
    text += "The largest error is max |δΦ_A − δΦ| / max |δΦ| over all radii.\n";
    text.extend(expansion.notes.iter().map(|note| format!("Note: {note}\n")));
    text
}

fn row(series: &Truncation, radii: usize) -> Vec<String> {
    let number = |x: f64, digits: usize| match x {
        _ if series.coefficients.is_empty() => "–".to_owned(),
        f64::INFINITY => "∞".to_owned(),
        _ => format!("{x:.digits$e}"),
    };
    let mut row = vec![series.basis.to_string(), significant(series.scale, 4), series.size.to_string()];
    row.extend(series.errors[..radii].iter().map(|&error| number(error, 4)));
    let noisy = series.plateau.is_finite() && series.plateau < 100.0 * series.plateau_uncertainty;
    row.push(match noisy {
        true => format!("{:.1e} ± {:.0e}", series.plateau, series.plateau_uncertainty),
        false => number(series.plateau, 4),
    });
    row.push(series.decrement.map(|decrement| format!("{decrement:.3}")).unwrap_or_default());
    row.push(number(series.largest_error, 2));
    row.push(match (series.condition_number, series.well_conditioned) {
        (f64::INFINITY, _) => "SINGULAR".to_owned(),
        (condition, true) => significant(condition, 5),
        (condition, false) => format!("{condition:.1e}, TOO LARGE"),
    });
    row
}

fn measure_name(measure: ErrorMeasure) -> &'static str {
    match measure {
        ErrorMeasure::Plateau => "plateau",
        ErrorMeasure::LargestError => "largest error",
    }
}

fn law_row(law: &ConvergenceLaw) -> Vec<String> {
    let decay = match law.decay {
        Decay::Exponential { decrement, limit } => {
            format!("exponential, decrement {decrement:.3} tending to {limit:.2}")
        }
        Decay::Algebraic { power } => format!("algebraic, power {power:.2}"),
    };
    let sizes = format!("{} to {}", law.sizes[0], law.sizes[2]);
    vec![law.basis.to_string(), significant(law.scale, 4), measure_name(law.measure).into(), sizes, decay]
}

fn files(labels: &Labels, expansion: &Expansion) -> Result<Vec<File>> {
    let csv = |name: &str, columns: &[&str], rows: &dyn Fn(&Truncation) -> Vec<Vec<String>>| {
        let rows = expansion.series.iter().flat_map(|series| {
            let profile = expansion.profiles[series.profile].name.clone();
            let identity = [profile, series.basis.to_string(), cell(series.scale), series.size.to_string()];
            rows(series).into_iter().map(move |row| identity.clone().into_iter().chain(row))
        });
        File::csv(name, &[&["profile", "basis", "scale", "size"], columns].concat(), rows)
    };
    let summary = |s: &Truncation| {
        let numbers =
            [s.plateau, s.plateau_uncertainty, s.decrement.unwrap_or(f64::NAN), s.largest_error, s.condition_number]
                .map(cell);
        vec![numbers.into_iter().chain([s.well_conditioned.to_string()]).collect()]
    };
    let errors = |s: &Truncation| {
        let at = |(i, &r): (usize, &f64)| [r, s.errors[i], s.residuals[i]].map(cell).to_vec();
        expansion.radii.iter().enumerate().map(at).collect()
    };
    let coefficients =
        |s: &Truncation| (1..).zip(&s.coefficients).map(|(n, &c)| vec![format!("{n}"), cell(c)]).collect();
    let header =
        ["plateau", "plateau_uncertainty", "decrement", "largest_error", "condition_number", "well_conditioned"];
    let mut files = vec![
        csv("series.csv", &header, &summary)?,
        csv("errors.csv", &["radius", "error", "residual"], &errors)?,
        csv("coefficients.csv", &["element", "coefficient"], &coefficients)?,
    ];
    files.extend(figures::files(labels, expansion)?);
    Ok(files)
}
