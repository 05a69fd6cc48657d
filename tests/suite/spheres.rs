//! Halos, clusters and Cuddeford's anisotropy, against closed forms and the values that docs/validation.md sets out.

use kalnajs::model::Model;
use kalnajs::modes::{ModeKind, Modes, Region, Search, Verdict, find};
use kalnajs::response::Response;
use kalnajs::study::summary;
use kalnajs::{Code, Complex64, Config, Monitor, Problem, Result};

use crate::models::assert_refused;

/// The model of `keys`, which are those of an inline TOML table.
pub fn built(keys: &str) -> Result<Model> {
    Config::from_toml(&format!("model = {{ {keys} }}"))?.model()
}

pub fn done(keys: &str, l: usize, search: &Search) -> Modes {
    let found = find(&Problem::new(built(keys).unwrap(), l), search).unwrap();
    assert!(found.shortfalls.is_empty(), "{keys}: {found:#?}");
    found
}

/// The modes on the imaginary axis that grow faster than `rate`.
pub fn faster_than(rate: f64) -> Search {
    Search::region([0.0, 0.0], [rate, 2.0])
}

pub fn assert_same_modes([a, b]: [&str; 2], l: usize, search: &Search) {
    let [ours, theirs] = [a, b].map(|keys| done(keys, l, search).modes);
    assert!(!ours.is_empty() && ours.len() == theirs.len(), "{a}: {ours:?} {theirs:?}");
    for (own, other) in ours.iter().zip(&theirs) {
        assert!((own.omega - other.omega).norm() <= own.error + other.error, "{a}: {own:?} {other:?}");
    }
}

#[test]
fn an_inverted_formula_is_the_closed_form_at_real_and_complex_energies() {
    let pairs = [
        ("type = 'zhao', alpha = 2, beta = 5, gamma = 0", "type = 'plummer'"),
        ("type = 'dehnen', gamma = 1", "type = 'hernquist'"),
    ];
    for (formula, closed) in pairs {
        let [ours, theirs] = [formula, closed].map(|keys| built(keys).unwrap());
        let [ours, theirs] = [&ours, &theirs].map(|own| own.equilibrium().continuation().unwrap());
        for r in
            (-8..=24).flat_map(|i| [0.0, 0.33, 0.71, 1.09].map(|angle| Complex64::from_polar(1.6f64.powi(i), angle)))
        {
            assert!((ours.turned_potential(r) / theirs.turned_potential(r) - 1.0).norm() < 1e-12, "{formula} at {r}");
            let [a, b] = [ours, theirs].map(|own| own.turned_gradient(-theirs.turned_potential(r), Complex64::ONE)[0]);
            assert!((a / b - 1.0).norm() < 1e-7, "{formula} at {r}: {a} {b}");
        }
    }
}

#[test]
#[ignore = "long"]
fn formulas_have_the_modes_of_the_closed_forms() {
    assert_same_modes(["type = 'zhao', alpha = 2, beta = 5, gamma = 0", "type = 'plummer'"], 0, &Search::default());
    let radial = ["type = 'dehnen', gamma = 1, anisotropy_radius = 0.5", "type = 'hernquist', anisotropy_radius = 0.5"];
    assert_same_modes(radial, 2, &faster_than(0.02));
    assert_same_modes(["type = 'lowered-isothermal', w0 = 1, g = 1", "type = 'king', w0 = 1"], 0, &Search::default());
}

#[test]
fn dehnens_sphere_has_the_determinant_of_hernquists_under_the_axis() {
    let [ours, theirs] = ["type = 'dehnen', gamma = 1", "type = 'hernquist'"].map(|keys| {
        let mut problem = Problem::new(built(keys).unwrap(), 0);
        (problem.size, problem.angle) = (Some(12), Some(0.8));
        Response::new(&problem, Some(Region::new([0.3, 1.0], [-0.15, 0.0])), 1e-5).unwrap()
    });
    for omega in [Complex64::new(0.3, -0.15), Complex64::new(1.0, -0.1)] {
        let ratio = ours.determinant(omega).unwrap() / theirs.determinant(omega).unwrap();
        assert!((ratio - 1.0).norm() < 1e-8, "{omega}: {ratio}");
    }
}

#[test]
fn a_steep_cusp_has_the_reference_growth_rate() {
    let found = done("type = 'dehnen', gamma = 1.5, anisotropy_radius = 0.3", 2, &faster_than(0.02));
    assert!((found.modes[0].omega.im - 0.094_964).abs() < 2e-5, "{found:#?}");
}

#[test]
#[ignore = "long"]
fn a_halo_with_a_bump_has_the_reference_dipole_mode_to_the_default_tolerance() {
    let found = done("type = 'zhao', alpha = 6, beta = 4, gamma = 0.5", 1, &Search::default());
    assert!((found.modes[0].omega - Complex64::new(0.643_637, 0.027_954)).norm() < 3e-5, "{found:#?}");
}

#[test]
fn steep_cusps_and_tiny_cores_have_the_translation_and_are_stable() {
    for keys in ["type = 'jaffe'", "type = 'dehnen', gamma = 1.5", "type = 'king', w0 = 20"] {
        let found = done(keys, 1, &Search::region([0.0, 0.0], [0.0, 1.0]));
        assert!(found.complete && found.modes.len() == 1 && found.modes[0].kind == ModeKind::Neutral, "{found:#?}");
    }
}

#[test]
fn the_error_holds_in_a_wide_halo_with_a_cutoff() {
    let keys = "type = 'nfw', cutoff_radius = 20, anisotropy_radius = 1.5";
    let ours = done(keys, 2, &faster_than(0.005)).modes.remove(0);
    // Every harmonic up to a far cut shares nothing with the interpolated ones.
    let mut problem = Problem::new(built(keys).unwrap(), 2);
    (problem.harmonics, problem.scale, problem.size) = (Some(120), Some(2.5), Some(20));
    let plain = find(&problem, &Search::near(ours.omega)).unwrap().modes.remove(0);
    assert!((ours.omega - plain.omega).norm() <= ours.error + plain.error, "{ours:?} {plain:?}");
}

#[test]
fn a_step_at_the_edge_is_the_limit_of_ever_sharper_edges() {
    let frequency = |g: f64| {
        let search = Search::region([1.0, 2.0], [0.0, 0.0]).with_tolerance(1e-7);
        done(&format!("type = 'lowered-isothermal', w0 = 1, g = {g}"), 0, &search).modes[0].omega.re
    };
    let [step, first, second] = [0.0, 0.002, 0.004].map(frequency);
    assert!((2.0 * first - second - step).abs() < 2e-3 * (first - step).abs(), "{step} {first} {second}");
}

#[test]
fn a_cusp_of_radial_orbits_is_unstable_with_no_fastest_mode() {
    for keys in ["type = 'hernquist', central_anisotropy = 0.3", "type = 'jaffe', central_anisotropy = 0.45"] {
        let found = find(&Problem::new(built(keys).unwrap(), 2), &Search::default()).unwrap();
        assert!(found.verdict == Verdict::Unstable && found.modes.is_empty(), "{found:#?}");
        assert_eq!(found.unreached[0].code, Code::UnstableCusp);
    }
    // The claim is that a basis which reaches further in finds faster growth.
    let fastest = |scale: f64| {
        let mut problem = Problem::new(built("type = 'hernquist', central_anisotropy = 0.3").unwrap(), 2);
        (problem.size, problem.scale) = (Some(6), Some(scale));
        find(&problem, &faster_than(0.03).with_tolerance(1e-2)).unwrap().modes[0].omega.im
    };
    assert!(fastest(0.1) > 2.0 * fastest(1.0));
}

#[test]
#[ignore = "long"]
fn hard_models_pass_every_exact_check() {
    let tables =
        ["small-core.model", "jaffe.txt"].map(|name| format!("type = 'table', file = 'tests/inputs/halos/{name}'"));
    let formulas = [
        "type = 'dehnen', gamma = 1.5",
        "type = 'king', w0 = 20",
        "type = 'woolley', w0 = 5, anisotropy_radius = 0.1",
        "type = 'polytrope', k = 0.05",
        "type = 'hernquist', central_anisotropy = -0.5, anisotropy_radius = 2",
        "type = 'hernquist', central_anisotropy = 0.3",
        "type = 'plummer', central_anisotropy = -1.2, cutoff_radius = 8",
    ];
    for keys in formulas.into_iter().chain(tables.iter().map(String::as_str)) {
        let checks = summary(&built(keys).unwrap(), &Monitor::default()).unwrap().checks;
        assert!(checks.len() >= 6 && checks.iter().all(|check| check.passed), "{keys}: {checks:#?}");
    }
}

#[test]
fn the_mass_is_what_a_cutoff_leaves() {
    let halo = built("type = 'nfw', mass = 3, scale = 2, cutoff_radius = 30, cutoff_power = 3").unwrap();
    let formula = |r: f64| (-(r / 30.0).powi(3)).exp() / (r * (2.0 + r).powi(2));
    assert!((halo.enclosed_mass(300.0) - 3.0).abs() < 1e-12);
    assert!((halo.density(40.0) / halo.density(0.5) * formula(0.5) / formula(40.0) - 1.0).abs() < 1e-12);
}

#[test]
fn a_model_that_is_no_equilibrium_is_refused_with_what_would_mend_it() {
    assert_refused(built("type = 'nfw'"), &["model.cutoff_radius", "mass is infinite"]);
    assert_refused(built("type = 'zhao', alpha = 1, gamma = 1"), &["model.beta", "outer power"]);
    assert_refused(built("type = 'zhao', alpha = 4, beta = 5, gamma = 0"), &["is negative", "r ≈", "gentler turn"]);
    assert_refused(built("type = 'plummer', central_anisotropy = 0.2"), &["model.central_anisotropy", "r^−0.4"]);
    assert_refused(built("type = 'jaffe', central_anisotropy = 0.5"), &["less than 0.5"]);
    assert_refused(built("type = 'zhao', alpha = 1, beta = 3.3, gamma = 1, anisotropy_radius = 5"), &["cutoff_radius"]);
    assert_refused(built("type = 'lowered-isothermal', w0 = 9, g = 3"), &["model.g", "no outer radius"]);
    assert_refused(built("type = 'wilson', w0 = 3, g = 1"), &["model.g", "lowered-isothermal"]);
    assert_refused(built("type = 'plummer', active_fraction = 0"), &["no live component"]);
    // The closed form of the same density has the limit 0.20238.
    assert_refused(built("type = 'dehnen', gamma = 1, anisotropy_radius = 0.1"), &["r ≈", "works is 0.2023"]);
}

#[test]
fn a_small_g_is_still_the_gravitational_constant_in_the_released_families() {
    assert_eq!(built("type = 'king', w0 = 3, g = 2").unwrap().units().g, 2.0);
    assert_refused(built("type = 'king', w0 = 3, g = 2, G = 1"), &["given twice"]);
    let mut config = Config::from_toml("model = { type = 'plummer', G = 3 }").unwrap();
    config.set("model.g=4").unwrap();
    assert_eq!(config.model().unwrap().units().g, 4.0);
}

#[test]
#[ignore = "long"]
fn a_loose_tolerance_skips_no_mode_on_the_imaginary_axis() {
    let keys = "type = 'nfw', cutoff_radius = 21.8, cutoff_power = 1, anisotropy_radius = 0.448";
    let all = done(keys, 2, &Search::default().with_tolerance(3e-4)).modes;
    let rates: Vec<f64> = all.iter().map(|mode| mode.omega.im).filter(|&rate| rate > 1e-3).collect();
    // The determinant is real there, and changes its sign once in each of these stretches.
    let response =
        Response::new(&Problem::new(built(keys).unwrap(), 2), Some(Region::new([0.0, 0.0], [1.5e-3, 1.0])), 1e-3)
            .unwrap();
    let ends = [1.0, 2e-2, 5e-3, 1.5e-3];
    let signs = ends.map(|rate| response.determinant(Complex64::new(0.0, rate)).unwrap().re.signum());
    assert_eq!((signs, rates.len()), ([1.0, -1.0, 1.0, -1.0], 3), "{rates:?}");
    assert!(rates.iter().zip(ends.windows(2)).all(|(rate, ends)| (ends[1]..ends[0]).contains(rate)), "{rates:?}");
}
