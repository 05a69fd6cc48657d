//! Models of several components: their modes and shares, their keys, and their refusals.

use kalnajs::modes::{ModeKind, Search};
use kalnajs::study::{EvolveOptions, evolve, summary};
use kalnajs::{Config, Monitor, Problem};

use crate::models::assert_refused;
use crate::spheres::{assert_same_modes, built, done, faster_than};

const STARS: &str = "type = 'hernquist', anisotropy_radius = 0.5";
const HALO: &str = "type = 'hernquist', mass = 2, scale = 5";
const HOLE: &str = "type = 'point-mass', mass = 0.01";

fn composite(parts: &[&str]) -> String {
    format!("type = 'composite', components = [{{ {} }}]", parts.join(" }, { "))
}

#[test]
fn a_black_hole_and_a_halo_give_the_reference_growth_rates() {
    let rigid = format!("{HALO}, rigid = true");
    for (other, rate, is_live) in [(HOLE, 0.047_620, false), (&rigid, 0.030_663, false), (HALO, 0.036_925, true)] {
        let mode = done(&composite(&[STARS, other]), 2, &faster_than(0.02)).modes.remove(0);
        assert!((mode.omega.im - rate).abs() < 2e-5, "{other}: {mode:?}");
        let [stars, other] = [0, 1].map(|i| mode.components[i].share);
        assert!((stars + other - 1.0).abs() < 1e-12 && (other > 0.01) == is_live, "{stars} {other}");
    }
}

/// The parts are of different families, so that their potentials are summed and the second is inverted.
#[test]
fn a_model_split_in_two_keeps_its_modes_and_shares_them_by_mass() {
    let parts = ["type = 'plummer', mass = 0.25", "type = 'zhao', alpha = 2, beta = 5, gamma = 0, mass = 0.75"];
    assert_same_modes([&composite(&parts), "type = 'plummer'"], 0, &Search::region([0.2, 0.6], [-0.3, 0.0]));
    let michie =
        ["mass = 0.25", "mass = 0.75"].map(|mass| format!("type = 'king', w0 = 1, anisotropy_radius = 0.02, {mass}"));
    let (split, search) =
        (composite(&[&michie[0], &michie[1]]), Search::region([0.0, 0.0], [1.0, 50.0]).with_tolerance(1e-3));
    assert_same_modes([&split, "type = 'king', w0 = 1, anisotropy_radius = 0.02"], 2, &search);
    assert!((done(&split, 2, &search).modes[0].components[0].share - 0.25).abs() < 1e-6);
}

#[test]
fn an_active_fraction_is_a_rigid_copy() {
    let both = composite(&[&format!("{STARS}, mass = 0.9"), "type = 'hernquist', mass = 0.1, rigid = true"]);
    assert_same_modes([&both, &format!("{STARS}, active_fraction = 0.9")], 2, &faster_than(0.01));
}

#[test]
fn the_translation_is_there_only_with_every_component_live() {
    let kinds = |other: &str| -> Vec<_> {
        let found = done(&composite(&["type = 'hernquist'", other]), 1, &Search::region([0.0, 0.0], [0.0, 1.0]));
        found.modes.iter().map(|mode| mode.kind).collect()
    };
    assert_eq!(kinds(HALO), [ModeKind::Neutral]);
    for other in [HOLE.into(), format!("{HALO}, rigid = true"), format!("{HALO}, active_fraction = 0.9")] {
        assert_eq!(kinds(&other), []);
    }
}

#[test]
fn unlike_components_pass_the_exact_checks_that_apply() {
    let cluster = "type = 'king', w0 = 4, radius = 3, central_anisotropy = -0.5";
    for (parts, skipped) in [([cluster, HALO], 1), (["type = 'jaffe'", HOLE], 1), ([STARS, HOLE], 2)] {
        let found = summary(&built(&composite(&parts)).unwrap(), &Monitor::default()).unwrap();
        assert!(found.checks.iter().all(|check| check.passed), "{parts:?}: {:#?}", found.checks);
        assert_eq!((found.checks.len(), found.skipped_checks.len()), (7 - skipped, skipped), "{parts:?}");
    }
}

/// A kick gives the whole mass a momentum, although no basis holds the displaced cusp. The centre runs ahead of that
/// drift, by the share of the mass that has yet to follow: some 15 % lies beyond the radius whose crossing time is the span.
#[test]
#[ignore = "long"]
fn a_kicked_steep_cusp_drifts_as_momentum_demands() {
    let problem = Problem::new(built("type = 'jaffe'").unwrap(), 1);
    let mut options = EvolveOptions::new(&problem).unwrap();
    (options.time, options.tolerance, options.search) = (30.0, 3e-2, Some(Search::region([0.0, 0.0], [0.0, 0.1])));
    options.radii = vec![2.0];
    let found = evolve(&problem, &options).unwrap();
    let (late, predicted) = (found.overlap[found.overlap.len() - 1], &found.mode_overlap);
    assert!((late / predicted.as_ref().unwrap().last().unwrap() - 1.15).abs() < 0.1, "{late}");
}

#[test]
fn a_component_is_reached_by_its_name_its_type_or_its_index() {
    let text = format!("model = {{ {} }}", composite(&[STARS, &format!("name = 'halo', {HALO}"), HOLE]));
    for key in [
        "model.components.halo.mass",
        "model.components.1.mass",
        "components[1].mass",
        "model.components.point-mass.mass",
    ] {
        let mut config = Config::from_toml(&text).unwrap();
        config.set(&format!("{key}=7")).unwrap();
        let total = if key.contains("point") { 10.0 } else { 8.01 };
        assert!((config.model().unwrap().total_mass() - total).abs() < 1e-12, "{key}");
        let again = Config::from_json(&config.to_json()).unwrap();
        assert_eq!(again.to_json(), config.to_json());
    }
    let set = |assignment: &str| Config::from_toml(&text).unwrap().set(assignment);
    assert_refused(set("model.components.bulge.mass=1"), &["`bulge`", "0 (hernquist), 1 (halo), 2 (point-mass)"]);
    assert_refused(set("model.components.halo.mas=1"), &["model.components.halo.mas", "did you mean `mass`"]);
}

#[test]
fn a_refusal_names_the_component_and_its_line() {
    let model = |second: &str| {
        let head = "[model]\ntype = 'composite'\n[[model.components]]\ntype = 'point-mass'\nmass = 0.01\n";
        Config::from_toml(&format!("{head}[[model.components]]\nname = 'stars'\n{second}"))?.model()
    };
    assert_refused(model("type = 'plummer'"), &["line 6: model.components.stars:", "negative", "r ≈", "r^−0.5"]);
    assert_refused(model("type = 'hernquist'\nw0 = 2"), &["line 9: model.components.stars.w0"]);
    assert_refused(model("type = 'hernquist'\nmass = -2"), &["line 9: model.components.1.mass"]);
    assert_refused(model("type = 'nfw'"), &["model.components.stars.cutoff_radius", "infinite"]);
    assert_refused(model("type = 'hernquist'\nrigid = true"), &["no live component"]);
    assert_refused(model("type = 'plummer'\nq = 1"), &["model.components.stars.q", "only in its own potential"]);
    assert_refused(model("type = 'composite'"), &["cannot be composite"]);
    assert_refused(built("type = 'composite'"), &["[[model.components]]"]);
    assert_refused(built(&format!("mass = 2, {}", composite(&[STARS]))), &["model.mass", "one of the components"]);
    assert_refused(built(&composite(&["name = 'a', type = 'jaffe'", "name = 'a', type = 'jaffe'"])), &["cannot name"]);
}
