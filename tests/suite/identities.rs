//! The exact checks on every model, and the `model` command.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use kalnajs::model::ModelKind;
use kalnajs::study::{Summary, summary};
use kalnajs::{Command, Config, Monitor};

use crate::models::{build, flawed};

/// The summary of a bundled model, as read back from the command's JSON.
fn checked(file: &str) -> Summary {
    let config = Config::from_path(format!("models/{file}.toml")).unwrap();
    let report = kalnajs::run(Command::Model, &config, &Monitor::default()).unwrap();
    assert!(report.is_done(), "{}", report.table());
    let summary: Summary = serde_json::from_value(report.json().unwrap()).unwrap();
    assert_eq!(summary.checks.len(), if summary.turnable { 7 } else { 6 });
    assert!(summary.checks.iter().all(|check| check.residual <= check.tolerance));
    summary
}

#[test]
fn the_isochrone_passes_and_has_its_analytic_frequencies() {
    let isochrone = checked("isochrone");
    assert_eq!(isochrone.lowest_frequency, 0.0);
    assert_relative_eq!(isochrone.highest_frequency, 1.0, max_relative = 1e-14);
    for (potential, frequency) in isochrone.profiles.potential.iter().zip(&isochrone.profiles.radial_orbit_frequency) {
        assert_relative_eq!(*frequency, (-2.0 * potential).powf(1.5), max_relative = 1e-9);
    }
}

#[test]
fn plummer_spheres_pass_and_have_their_anisotropies() {
    assert_relative_eq!(checked("plummer").global_anisotropy, 1.0, max_relative = 1e-9);
    assert_relative_eq!(checked("plummer-dejonghe").global_anisotropy, 4.0 / 3.0, max_relative = 1e-5);
    // By the Jeans equation.
    assert_relative_eq!(checked("plummer-osipkov-merritt").global_anisotropy, 27.0 / 11.0, max_relative = 1e-8);
    let merritt = checked("plummer-osipkov-merritt").profiles;
    for (r, anisotropy) in merritt.radii.iter().zip(merritt.anisotropy) {
        assert_relative_eq!(anisotropy, r * r / (r * r + 0.5625), epsilon = 1e-9);
    }
}

#[test]
fn the_hernquist_sphere_passes_and_has_a_cusp() {
    let hernquist = checked("hernquist");
    assert!(hernquist.central_density.is_infinite() && hernquist.highest_frequency.is_infinite());
    assert_relative_eq!(hernquist.half_mass_radius, 1.0 + 2f64.sqrt(), max_relative = 1e-13);
}

#[test]
fn finite_models_pass_and_have_a_gap_in_frequency() {
    for finite in ["king", "polytrope"].map(checked) {
        assert_eq!(finite.outer_radius, 1.0);
        let slowest = finite.profiles.radial_orbit_frequency.iter().fold(f64::INFINITY, |a, &b| a.min(b));
        assert!(finite.lowest_frequency <= slowest && slowest < 1.02 * finite.lowest_frequency);
    }
}

#[test]
fn the_table_passes_and_has_the_dispersion_of_a_plummer_sphere() {
    let table = checked("table");
    assert_relative_eq!(table.central_density, 0.75 / PI, max_relative = 1e-8);
    for (potential, dispersion) in table.profiles.potential.iter().zip(&table.profiles.radial_dispersion) {
        assert_relative_eq!(dispersion * dispersion, -potential / 6.0, max_relative = 1e-5);
    }
}

#[test]
fn other_parameters_and_units_pass() {
    let merritt =
        build(ModelKind::Isochrone, |s| (s.g, s.scale, s.anisotropy_radius) = (Some(4e-3), Some(3.0), Some(3.0)));
    for model in [merritt, build(ModelKind::King, |s| (s.w0, s.mass) = (Some(5.0), Some(1e5)))] {
        let checks = summary(&model.unwrap(), &Monitor::default()).unwrap().checks;
        assert!(checks.iter().all(|check| check.passed), "{checks:?}");
    }
}

#[test]
fn a_distribution_function_one_per_cent_too_large_fails() {
    let checks = summary(&flawed([1.0, 1.01, 1.0, 1.0]).unwrap(), &Monitor::default()).unwrap().checks;
    let failed: Vec<_> = checks.iter().filter(|check| !check.passed).map(|check| check.name.as_str()).collect();
    assert_eq!(failed, ["density", "dilation", "translation", "sum-rule"]);
}
