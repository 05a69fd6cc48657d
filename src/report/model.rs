//! The `model` command.

use super::Report;
use super::disc;
use super::figure::{Axis, Figure, Panel, Series};
use super::files::{File, cell};
use super::labels::{Labels, Unit};
use super::table::{columns, significant};
use crate::study::{self, Check, ComponentSummary, SkippedCheck, Summary};
use crate::{Config, Monitor, Result};

/// The axis of the dispersions ends at this share of the largest, as they vanish at an edge.
const SLOWEST: f64 = 0.03;

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let model = config.model()?;
    let summary = study::summary(&model, monitor)?;
    let failed = summary.checks.iter().filter(|check| !check.passed);
    let shortfalls: Vec<_> = failed
        .map(|check| format!("the {} check fails, so results for this model may be less accurate", check.name))
        .collect();
    let table = table(&summary);
    let settings = config.settings().with_model(&model);
    let labels = Labels::new(&settings, model.units());
    let report = Report::new(summary, settings, table, move |summary| files(&labels, summary));
    Ok(report.with_shortfalls(shortfalls).with_model(&model))
}

fn number(x: f64) -> String {
    if x.is_finite() {
        significant(x, 6)
    } else if x < 0.0 {
        "−∞".into()
    } else {
        "∞".into()
    }
}

fn total_mass(summary: &Summary) -> f64 {
    summary.total_mass.unwrap_or(summary.units.mass)
}

fn table(summary: &Summary) -> String {
    let damped =
        if summary.turnable { "found by complex scaling" } else { "found only if weak; `evolve` shows any decay" };
    let mut facts = vec![
        ("mass", number(total_mass(summary))),
        ("half-mass radius", number(summary.half_mass_radius)),
        ("outer radius", number(summary.outer_radius)),
        ("central density", number(summary.central_density)),
        ("central potential", number(summary.central_potential)),
        ("frequency unit √(GM/b³)", number(summary.units.frequency())),
        (
            "radial frequencies",
            format!("{} to {}", number(summary.lowest_frequency), number(summary.highest_frequency)),
        ),
        ("anisotropy 2T_r/T_t", significant(summary.global_anisotropy, 4)),
        ("damped modes", damped.into()),
    ];
    if let Some(spin) = &summary.rotation {
        let fastest = spin.mean_rotation.iter().copied().max_by(|a, b| a.abs().total_cmp(&b.abs())).unwrap_or(0.0);
        facts.extend([
            ("fastest mean rotation", significant(fastest, 4)),
            ("spin parameter λ", significant(spin.spin_parameter, 4)),
        ]);
    }
    let profiles = match &summary.disc {
        Some(details) => {
            let (q, radius) = disc::least_q(&summary.profiles, details);
            facts.retain(|fact| fact.0 != "central potential");
            facts[3].0 = "central surface density";
            facts[6] = ("least Toomre's Q", format!("{} at r = {}", significant(q, 4), significant(radius, 3)));
            disc::rings(&summary.profiles, details)
        }
        None => mass_shells(summary),
    };
    let facts =
        columns(&["G", &number(summary.units.g)], facts.into_iter().map(|(name, value)| vec![name.into(), value]));
    let check = |check: &Check| {
        let [residual, tolerance] = [format!("{:.1e}", check.residual), format!("{:.0e}", check.tolerance)];
        let verdict = if check.passed { "pass" } else { "FAIL" };
        vec![check.name.clone(), residual, tolerance, verdict.into(), check.statement.clone()]
    };
    let skipped = |check: &SkippedCheck| [&check.name, "–", "–", "n/a", &check.reason].map(String::from).to_vec();
    let rows = summary.checks.iter().map(check).chain(summary.skipped_checks.iter().map(skipped));
    let checks = columns(&["check", "residual", "pass mark", "", ""], rows);
    let row =
        |part: &ComponentSummary| vec![part.name.clone(), number(part.mass), significant(part.active_fraction, 4)];
    let components = match summary.components.is_empty() {
        true => String::new(),
        false => columns(&["component", "mass", "active fraction"], summary.components.iter().map(row)) + "\n",
    };
    format!("{}\n\n{facts}\n{components}{profiles}\n{checks}\n", summary.name)
}

/// The profiles at the radii that hold nearest to a few shares of the mass.
fn mass_shells(summary: &Summary) -> String {
    let p = &summary.profiles;
    let rows = [0.01, 0.1, 0.5, 0.9, 0.99].into_iter().filter_map(|share| {
        let miss = |&i: &usize| (p.enclosed_mass[i] / total_mass(summary) - share).abs();
        let i = (0..p.radii.len()).min_by(|a, b| miss(a).total_cmp(&miss(b)))?;
        let shown =
            [&p.radii, &p.enclosed_mass, &p.density, &p.potential, &p.circular_frequency, &p.epicyclic_frequency];
        let anisotropy = (p.anisotropy[i] * 1e4).round() / 1e4;
        Some(shown.iter().map(|column| column[i]).chain([anisotropy]).map(|x| significant(x, 4)).collect())
    });
    columns(&["r", "M(r)", "ρ", "Φ", "Ω", "κ", "β"], rows)
}

fn files(labels: &Labels, summary: &Summary) -> Result<Vec<File>> {
    let p = &summary.profiles;
    let named = [
        ("radius", &p.radii),
        ("density", &p.density),
        ("enclosed_mass", &p.enclosed_mass),
        ("potential", &p.potential),
        ("circular_frequency", &p.circular_frequency),
        ("epicyclic_frequency", &p.epicyclic_frequency),
        ("radial_orbit_frequency", &p.radial_orbit_frequency),
        ("radial_dispersion", &p.radial_dispersion),
        ("tangential_dispersion", &p.tangential_dispersion),
        ("anisotropy", &p.anisotropy),
    ];
    let densities: Vec<_> =
        summary.components.iter().map(|part| (format!("{}_density", part.name), &part.density)).collect();
    let named: Vec<_> = named
        .into_iter()
        .chain(summary.disc.iter().flat_map(disc::named))
        .chain(densities.iter().map(|(name, column)| (name.as_str(), *column)))
        .collect();
    let rows = (0..p.radii.len()).map(|i| named.iter().map(|(_, column)| cell(column[i])).collect::<Vec<_>>());
    let mut files = vec![File::csv("profiles.csv", &named.iter().map(|(name, _)| *name).collect::<Vec<_>>(), rows)?];
    let panels =
        summary.disc.as_ref().map_or_else(|| panels(labels, summary).into(), |disc| disc::panels(labels, p, disc));
    files.extend(Figure::new(labels.title(&summary.name), panels).files("model")?);
    Ok(files)
}

/// The profiles out to a hundred half-mass radii.
fn panels(labels: &Labels, summary: &Summary) -> [Panel; 6] {
    let (p, furthest) = (&summary.profiles, 100.0 * summary.half_mass_radius);
    let line = |label: &str, values: &[f64]| {
        Series::line(label, p.radii.iter().copied().zip(values.iter().copied()).filter(|&(r, _)| r <= furthest))
    };
    let panel = |y: Axis| Panel::new(Axis::log(labels.radius()), y);
    let extended = summary.components.iter().filter(|component| component.density.iter().any(|&density| density > 0.0));
    let parts: Vec<Series> = extended.map(|component| line(&component.name, &component.density).dashed()).collect();
    let depth: Vec<f64> = p.potential.iter().map(|potential| -potential).collect();
    let lowest = p.anisotropy.iter().fold(0.0, |lowest: f64, &beta| lowest.min(beta));
    let slowest = SLOWEST * p.radial_dispersion.iter().fold(0.0, |most, dispersion| dispersion.max(most));
    [
        panel(Axis::log(labels.axis("density ρ", Unit::Density)))
            .series(line(if parts.is_empty() { "" } else { "all" }, &p.density))
            .all(parts),
        panel(Axis::log(labels.axis("enclosed mass M(r)", Unit::Mass))).series(line("", &p.enclosed_mass)),
        panel(Axis::log(labels.axis("depth of the potential −Φ", Unit::Potential))).series(line("", &depth)),
        panel(Axis::log(labels.axis("frequency", Unit::Frequency))).all([
            line("Ω_{1}, circular orbit", &p.epicyclic_frequency),
            line("Ω_{1}, radial orbit", &p.radial_orbit_frequency).dashed(),
            line("Ω_{2}, circular orbit", &p.circular_frequency).dotted(),
        ]),
        panel(Axis::log(labels.axis("velocity dispersion", Unit::Speed)).range(slowest, f64::INFINITY))
            .all([line("σ_{r}", &p.radial_dispersion), line("σ_{θ}", &p.tangential_dispersion).dashed()]),
        panel(Axis::linear("anisotropy β").range(1.05 * lowest - 0.05, 1.05)).series(line("", &p.anisotropy)),
    ]
}
