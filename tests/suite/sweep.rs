//! The `sweep` command: published thresholds, failed points and resuming.

use std::fs;

use crate::program::Workspace;

#[test]
#[ignore = "long"]
fn the_thresholds_are_the_known_ones() {
    let workspace = Workspace::new();
    // The first is the NumPy prototype's. The others are from a note in erjive/vlasov-poisson_PIC.
    for (name, values, expected, kind) in [
        ("radial-orbit", "1.0,1.1", 1.036, "instability"),
        ("polytrope", "1.3,1.0", 1.2425, "continuum"),
        ("king", "1.0,2.2", 2.0495, "continuum"),
    ] {
        let settings = format!("--set sweep.values={values} --set search.tolerance=1e-4");
        let run = workspace.run(&format!("sweep configs/{name}-threshold.toml --json {settings}"));
        let threshold = &run.exits(0).json()["threshold"];
        assert!((threshold["value"].as_f64().unwrap() - expected).abs() < 0.002, "{name}: {threshold}");
        assert!(threshold["error"].as_f64().unwrap() < 0.002 && threshold["kind"] == kind, "{name}: {threshold}");
    }
}

/// The line that Petersen et al. (2024) draw at 1.035 is for one harmonic, and has no error.
#[test]
fn one_harmonic_lowers_the_threshold_to_within_a_per_cent_of_the_published_line() {
    let command = radial_orbit("one-harmonic", "sweep.values=1,1.1 sweep.threshold=true");
    let value = Workspace::new().run(&command).exits(0).json()["threshold"]["value"].as_f64().unwrap();
    assert!((value - 1.035).abs() < 0.01 && value < 1.036 - 0.002, "{value}");
}

/// A sweep of the anisotropy radius of a bundled radial-orbit instability, with more `settings`.
fn radial_orbit(family: &str, settings: &str) -> String {
    let settings = format!("sweep.parameter=model.anisotropy_radius search.tolerance=1e-4 {settings}");
    format!("sweep configs/radial-orbit-{family}.toml --json --set {}", settings.replace(' ', " --set "))
}

#[test]
fn the_main_mode_keeps_its_branch_over_a_long_step() {
    let document = Workspace::new().run(&radial_orbit("hernquist", "sweep.values=0.5,0.8")).exits(0).json();
    assert!(document["points"][0]["branches"][1] == 2 && document["points"][1]["branches"][0] == 1, "{document}");
}

#[test]
#[ignore = "long"]
fn an_overstable_mode_is_followed_until_it_is_damped() {
    let settings =
        "perturbation.l=3 sweep.values=0.25,0.29 search.guess=0.14+0.003i sweep.threshold=true sweep.tolerance=0.01";
    let document = Workspace::new().run(&radial_orbit("hernquist", settings)).exits(0).json();
    let [first, last] = [0, 1].map(|i| &document["points"][i]);
    assert!(first["modes"][0]["kind"] == "growing" && last["modes"][0]["kind"] == "damped", "{document}");
    assert!(first["branches"] == last["branches"] && document["threshold"]["kind"] == "overstability", "{document}");
}

#[test]
fn a_mode_that_only_outgrows_the_basis_has_no_threshold() {
    for (family, values) in crate::costly(&[("hernquist", "0.8,1.5,3"), ("isochrone", "1.7,2,3")]) {
        let run = Workspace::new().run(&radial_orbit(family, &format!("sweep.threshold=true sweep.values={values}")));
        assert!(run.exits(3).complains(&["still grows", "sweep.growth_rate"]).json()["threshold"].is_null());
    }
}

#[test]
fn a_growth_rate_is_met_where_a_search_for_modes_finds_it() {
    let workspace = Workspace::new();
    let model = "--set model.mass=4 --set model.anisotropy_radius=0.93";
    let modes = workspace.run(&format!("modes configs/radial-orbit-plummer.toml --json {model}")).exits(0).json();
    let rate = &modes["modes"][0]["omega"]["im"];
    for values in ["sweep.values=1.2,0.8", "sweep.values=0.8,1 search.guess=0.08i"] {
        let sweep = radial_orbit("plummer", &format!("model.mass=4 sweep.growth_rate={rate} {values}"));
        let threshold = &workspace.run(&sweep).exits(0).json()["threshold"];
        let [value, error] = ["value", "error"].map(|field| threshold[field].as_f64().unwrap());
        assert!((value - 0.93).abs() <= error && error < 1e-3, "{threshold}");
        assert!(threshold["kind"] == "level" && threshold["growth_rate"] == *rate && threshold["mode_below"] == true);
    }
}

#[test]
fn a_failed_point_loses_no_other_and_a_rerun_resumes() {
    let workspace = Workspace::new();
    let sweep = |more: &str| {
        let quick = "--set search.tolerance=1e-4 --set sweep.threshold=false --set sweep.values=0.5,0.8,0.9";
        workspace.run(&format!("sweep configs/radial-orbit-threshold.toml --json --out out {quick} {more}")).exits(3)
    };
    let first = sweep("").complains(&["at 0.5:", "negative"]).json();
    let points = first["points"].as_array().unwrap();
    assert!(points[0]["failure"].is_string() && points[1]["branches"] == points[2]["branches"]);
    assert!((points[2]["modes"][0]["omega"]["im"].as_f64().unwrap() - 0.0214323).abs() < 1e-4);
    assert_eq!(workspace.read("out/sweep.csv").lines().count(), 4);

    // As after an interruption: one point is kept, and the other is damaged.
    workspace.write(&format!("out/points/{}", workspace.list("out/points")[0]), "{\"question\":");
    fs::remove_file(workspace.path("out/result.json")).unwrap();
    assert_eq!(sweep("").complains(&["resumed 1 "]).json()["points"], first["points"]);

    let heavier = sweep("--set model.mass=4");
    assert!(!heavier.stderr.contains("resumed"));
    assert!((heavier.json()["points"][2]["modes"][0]["omega"]["im"].as_f64().unwrap() - 2.0 * 0.0214323).abs() < 2e-4);
}

#[test]
fn a_damped_mode_is_followed_from_a_guess_along_the_scale() {
    let sweep = "--set sweep.parameter=scale --set sweep.values=1,2,4 --set search.guess=0.15-0.2i";
    let document = Workspace::new().run(&format!("sweep configs/isochrone.toml --json {sweep}")).exits(0).json();
    for (point, scale) in document["points"].as_array().unwrap().iter().zip([1.0f64, 2.0, 4.0]) {
        let re = point["modes"][0]["omega"]["re"].as_f64().unwrap();
        assert!((re * scale.powf(1.5) - 0.15535686).abs() < 1e-6 && point["branches"][0] == 1, "{point}");
    }
}

#[test]
fn a_sweep_that_makes_no_sense_is_bad_input() {
    let workspace = Workspace::new();
    workspace.run("sweep models/king.toml").exits(2).complains(&["sweep.parameter", "[sweep]"]);
    for (setting, phrase) in [
        ("sweep.parameter=model.q", "does not apply to king"),
        ("sweep.parameter=perturbation.l", "whole number"),
        ("sweep.values=1,-1", "above 0"),
        ("sweep.growth_rate=0", "above 0"),
    ] {
        workspace.run(&format!("sweep configs/king-threshold.toml --set {setting}")).exits(2).complains(&[phrase]);
    }
}
