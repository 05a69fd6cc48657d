//! The modes of razor-thin discs, against the values of docs/discs.md and by second routes.

use kalnajs::modes::{Mode, ModeKind, Modes, Search, Verdict, find};
use kalnajs::study::{Comparison, EvolveOptions, MapOptions, Shape, converge, evolve, map};
use kalnajs::{Complex64, Problem, basis::BasisKind};

use crate::program::Workspace;
use crate::spheres::{built, done};

pub const ZANG: &str = "type = 'mestel-disc', q = 6, inner_taper = 4";
pub const ZANGS_MODE: Complex64 = Complex64::new(0.878886, 0.127205);
const OUTER: &str = "outer_taper = 5, outer_radius = 11.5";
const SELLWOOD: &str =
    "type = 'mestel-disc', q = 11.4, inner_taper = 4, active_fraction = 0.5, outer_taper = 5, outer_radius = 11.5";

#[track_caller]
fn assert_at(mode: &Mode, [re, im]: [f64; 2], uncertainty: f64) {
    assert!(
        (mode.omega - Complex64::new(re, im)).norm() <= uncertainty + mode.error,
        "{} ± {}",
        mode.omega,
        mode.error
    );
}

fn loosely(keys: &str, m: usize, tolerance: f64) -> Modes {
    done(keys, m, &Search::default().with_tolerance(tolerance))
}

#[test]
fn zangs_mode_is_polyachenkos_and_trails_between_its_resonances() {
    let found = done(ZANG, 2, &Search::default());
    let [mode] = &found.modes[..] else { panic!("{found:#?}") };
    assert!((mode.omega - ZANGS_MODE).norm() < 3e-6 && found.verdict == Verdict::Unstable && found.complete);
    assert!(found.searched[0].re[0] < -1.0 && found.notes[0].contains("least_growth_rate"));

    let (speed, at) = (mode.pattern_speed.unwrap(), mode.resonances.clone().unwrap());
    assert_eq!(speed, 0.5 * mode.omega.re);
    let radii = [at.inner_lindblad[0], at.corotation.unwrap(), at.outer_lindblad.unwrap()];
    assert!(radii.iter().zip([-1.0, 0.0, 1.0]).all(|(r, side)| (r * speed - 1.0 - side * 0.5f64.sqrt()).abs() < 1e-10));

    let shape = Shape::of(&Problem::new(built(ZANG).unwrap(), 2), mode).unwrap().unwrap();
    let arms: Vec<_> = shape.radii.iter().zip(&shape.density).filter(|own| (1.0..3.0).contains(own.0)).collect();
    assert!(shape.angle == 0.0 && arms.windows(2).all(|pair| (pair[1].1 / pair[0].1).arg() > 0.0));
}

#[test]
fn tapered_discs_have_their_known_modes() {
    assert_at(&done(&format!("{ZANG}, {OUTER}"), 2, &Search::default()).modes[0], [0.878918, 0.127176], 3e-6);
    let search = Search::region([0.5, 1.5], [0.15, 0.5]);
    let sharper =
        |index: u32| done(&format!("type = 'mestel-disc', q = 6, inner_taper = {index}, {OUTER}"), 2, &search);
    assert_at(&sharper(6).modes[0], [0.902252, 0.222045], 3e-6);
    // Evans & Read give two decimals.
    assert_at(&sharper(8).modes[0], [0.92, 0.27], 0.007);
}

#[test]
fn a_gentle_taper_leaves_one_arm_unstable() {
    let mut search = Search::default().with_tolerance(1e-5);
    search.least_growth_rate = Some(0.05);
    let found = done("type = 'mestel-disc', q = 6, inner_taper = 2", 1, &search);
    assert_at(&found.modes[0], [0.14087, 0.06592], 2e-5);
    assert!(found.least_growth_rate == Some(0.05) && found.modes.iter().all(|mode| mode.omega.im > 0.05));
}

#[test]
fn isochrone_discs_have_their_known_modes() {
    let found = done("type = 'isochrone-disc', k = 12", 2, &Search::default());
    let known = [[0.582719, 0.215169], [0.467556, 0.146402], [0.385640, 0.103788]];
    assert_eq!(found.modes.len(), known.len());
    found.modes.iter().zip(known).for_each(|(mode, known)| assert_at(mode, known, 1e-6));
    let warm = done("type = 'isochrone-disc', k = 6", 2, &Search::region([0.0, 1.0], [0.06, 0.5]).with_tolerance(1e-5));
    assert_at(&warm.modes[0], [0.338100, 0.080559], 1e-5);
}

#[test]
fn a_counted_mode_of_a_cool_disc_is_not_traded_for_a_false_root_of_a_coarse_grid() {
    let keys = "type = 'miyamoto-disc', n = 9, retrograde_radius = 0.9154, active_fraction = 0.8496";
    let found = loosely(keys, 3, 1e-3);
    assert!(found.modes.len() == 4 && found.modes.iter().all(|mode| mode.omega.im > 0.05), "{found:#?}");
    let mut on_real_orbits = Problem::new(built(keys).unwrap(), 3);
    on_real_orbits.angle = Some(0.0);
    let again = find(&on_real_orbits, &Search::near(found.modes[3].omega).with_tolerance(1e-3)).unwrap();
    assert_at(&found.modes[3], [again.modes[0].omega.re, again.modes[0].omega.im], again.modes[0].error);
}

#[test]
fn softening_slows_the_bar_alike_on_turned_and_real_orbits() {
    let mut problem = Problem::new(built("type = 'isochrone-disc', k = 12, softening = 0.05").unwrap(), 2);
    for angle in [None, Some(0.0)] {
        problem.angle = angle;
        assert_at(
            &find(&problem, &Search::near(Complex64::new(0.47, 0.13))).unwrap().modes[0],
            [0.466823, 0.132891],
            2e-6,
        );
    }
}

#[test]
fn sellwoods_disc_is_stable_and_has_its_damped_mode() {
    let found = done(SELLWOOD, 2, &Search::default());
    assert!(found.verdict == Verdict::Stable && found.modes.iter().all(|mode| mode.kind == ModeKind::Damped));
    assert_at(found.modes.iter().find(|mode| mode.omega.re > 0.75).unwrap(), [0.775984, -0.045051], 1e-6);
}

/// The frequency in S(t) ∝ exp(−iωt) at the end of `time`, and the share of S there that the mode near `guess` misses.
fn ringing(keys: &str, time: f64, guess: Complex64) -> (Complex64, f64) {
    let problem = Problem::new(built(keys).unwrap(), 2);
    let mut options = EvolveOptions::new(&problem).unwrap();
    (options.time, options.tolerance, options.radii) = (time, 1e-2, vec![1.0]);
    options.search = Some(Search::near(guess).with_tolerance(1e-4));
    let evolution = evolve(&problem, &options).unwrap();
    let (rest, last) = (evolution.imaginary.unwrap(), evolution.t.len() - 1);
    let overlap = |k: usize| Complex64::new(evolution.overlap[k], rest.overlap[k]);
    let phase: Complex64 = (last - 40..last).map(|k| (overlap(k + 1) / overlap(k)).ln()).sum();
    let predicted = Complex64::new(evolution.mode_overlap.unwrap()[last], rest.mode_overlap.unwrap()[last]);
    (Complex64::I * phase / (evolution.t[last] - evolution.t[last - 40]), (predicted / overlap(last) - 1.0).norm())
}

#[test]
#[ignore = "long"]
fn an_evolution_grows_or_rings_at_the_frequency_of_the_mode() {
    let cases =
        [(format!("{ZANG}, {OUTER}"), 40.0, [0.878918, 0.127176]), (SELLWOOD.into(), 60.0, [0.775984, -0.045051])];
    for (keys, time, [re, im]) in cases {
        let (omega, miss) = ringing(&keys, time, Complex64::new(re, im));
        assert!((omega - Complex64::new(re, im)).norm() < 1e-3 && miss < 0.01, "{keys}: {omega}, {miss}");
    }
}

#[test]
fn only_a_disc_with_nothing_rigid_has_the_translation_root() {
    let neutral = |keys: &str| {
        let found = find(&Problem::new(built(keys).unwrap(), 1), &Search::region([0.0; 2], [0.0; 2])).unwrap();
        found.modes.iter().any(|mode| mode.kind == ModeKind::Neutral && mode.omega == Complex64::ZERO)
    };
    assert!(neutral("type = 'isochrone-disc', k = 8"));
    assert!(!neutral("type = 'isochrone-disc', k = 8, active_fraction = 0.9"));
}

#[test]
fn rings_grow_in_a_mestel_disc_from_about_toomres_threshold() {
    let sweep = Workspace::new().run("sweep configs/disc-threshold.toml --json").exits(0).json();
    assert_eq!(
        (&sweep["points"][0]["verdict"], &sweep["points"][1]["verdict"]),
        (&"stable".into(), &"unstable".into())
    );
    // A run at a tolerance of 1e-5 has two rings, 1.2e-3 apart. At 1e-3 each must still lie within an error bar.
    for rate in [0.174069, 0.172907] {
        let covers = |mode: &serde_json::Value| {
            (mode["omega"]["im"].as_f64().unwrap() - rate).abs() <= mode["error"].as_f64().unwrap()
        };
        assert!(sweep["points"][1]["modes"].as_array().unwrap().iter().any(covers), "{rate}");
    }
    let toomre = std::f64::consts::TAU * (2.0 / (sweep["threshold"]["value"].as_f64().unwrap() + 1.0)).sqrt() / 3.36;
    // The tapers remove some mass, so the disc must be cooler.
    assert!((0.88..1.0).contains(&toomre), "{toomre}");
}

#[test]
fn a_step_in_f_acts_as_the_limit_of_a_steep_slope() {
    let mode =
        |keys: String| done(&keys, 2, &Search::near(Complex64::new(0.52, 0.16)).with_tolerance(2e-3)).modes.remove(0);
    // The first has its slope in the boundary term alone, and the second has no such term.
    let [step, slope] = ["retrograde = false", "retrograde_radius = 0.02"]
        .map(|keys| mode(format!("type = 'isochrone-disc', k = 9, softening = 0.1, {keys}")));
    assert!((step.omega - slope.omega).norm() < 2e-4, "{} {}", step.omega, slope.omega);
}

#[test]
fn a_groove_makes_a_stable_disc_grow_a_spiral_that_corotates_with_it() {
    let found = loosely(&format!("{SELLWOOD}, groove_depth = 0.5, groove_momentum = 3, groove_width = 0.15"), 2, 1e-4);
    assert!(found.verdict == Verdict::Unstable);
    assert!((found.modes[0].resonances.as_ref().unwrap().corotation.unwrap() / 3.0 - 1.0).abs() < 0.15);
}

#[test]
fn a_map_shows_the_mode_in_one_half_alone() {
    let search = Search::region([-1.0, 1.0], [0.05, 0.25]).with_tolerance(1e-3);
    let map = map(&Problem::new(built(ZANG).unwrap(), 2), &MapOptions::new(search, [51, 11])).unwrap();
    let sizes = (0..11).flat_map(|i| (0..51).map(move |j| (i, j))).map(|(i, j)| (map.log10_abs[i][j].unwrap(), i, j));
    let (_, i, j) = sizes.min_by(|a, b| a.0.total_cmp(&b.0)).unwrap();
    assert!((Complex64::new(map.re[j], map.im[i]) - ZANGS_MODE).norm() < 0.02);
    // A pattern that turns against the stars meets almost no resonance.
    let absorbed = |side: f64| {
        let samples = map.susceptibility.omega.iter().zip(&map.susceptibility.chi).filter(|own| side * own.0 > 0.5);
        samples.map(|(_, chi)| chi.unwrap().im.abs()).sum::<f64>()
    };
    assert!(
        0.0 < absorbed(-1.0) && absorbed(-1.0) < 0.1 * absorbed(1.0) && map.nyquist.omega == map.susceptibility.omega
    );
}

#[test]
fn the_basis_converges_on_the_mode() {
    let comparison = Comparison::new(&[BasisKind::CluttonBrock], &[8, 20], &[2.0]);
    let search = Search::near(ZANGS_MODE).with_tolerance(1e-4);
    let series = converge(&Problem::new(built(ZANG).unwrap(), 2), &search, &comparison).unwrap().series;
    assert!(series[0].error > 1e-5 && (series[1].omega.unwrap() - ZANGS_MODE).norm() < 1e-4, "{series:?}");
}

#[test]
fn the_program_draws_a_disc_and_refuses_to_expand_it() {
    let workspace = Workspace::new();
    let table = workspace.run("modes configs/disc-zang.toml --set search.tolerance=1e-3 --out out").exits(0).stdout;
    assert!(table.contains("Unstable at m = 2") && table.contains("pattern speed"));
    assert!(
        ["mode-1-face-on.png", "pattern-speeds.svg"]
            .iter()
            .all(|name| workspace.list("out").contains(&name.to_string()))
    );
    let again = workspace.run("modes out/result.json --json").exits(0).json();
    assert_eq!(again, serde_json::from_str::<serde_json::Value>(&workspace.read("out/result.json")).unwrap());
    assert!(workspace.run("expand configs/disc-zang.toml").exits(2).stderr.contains("a disc has only one"));
}
