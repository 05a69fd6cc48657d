//! Verdicts that were once wrong or did not come, and the `stability` command.

use kalnajs::modes::{ModeKind, Modes, Search, Verdict, find};
use kalnajs::{Code, Complex64, Config, Monitor, Problem};

use crate::costly;
use crate::program::Workspace;

/// A config whose lines are parted by semicolons.
fn config(keys: &str) -> Config {
    Config::from_toml(&format!("[model]\n{}", keys.replace("; ", "\n"))).unwrap()
}

fn modes(keys: &str) -> Modes {
    let config = config(keys);
    find(&config.problem().unwrap(), &config.search().unwrap()).unwrap()
}

fn truncated(q: f64, active: f64, radius: f64, m: usize) -> Modes {
    modes(&format!(
        "type = 'mestel-disc'; q = {q}; inner_taper = 4; active_fraction = {active}; truncation_radius = {radius}; \
         [perturbation]; m = {m}; [search]; tolerance = 1e-3"
    ))
}

#[test]
fn the_mode_of_a_sharp_edge_is_found_and_its_error_follows_its_slow_convergence() {
    // The first is where `evolve` grows, and the second is extrapolated from 300 functions. Each has four decimals.
    let cases = [(5.34, 0.631, 11.4, Complex64::new(0.1657, 0.0213)), (3.0, 0.5, 30.0, Complex64::new(0.0670, 0.0015))];
    for (q, active, radius, limit) in cases {
        let found = truncated(q, active, radius, 2);
        assert!(found.verdict == Verdict::Unstable && found.shortfalls.is_empty(), "{found:?}");
        assert!((found.modes[0].omega - limit).norm() <= found.modes[0].error + 5e-5, "{:?}", found.modes[0].omega);
    }
}

#[test]
fn the_mode_of_a_sharp_edge_is_the_limit_of_ever_larger_pinned_bases() {
    let disc =
        "type = 'isochrone-disc'; k = 7; truncation_radius = 4; [perturbation]; m = 4; [search]; guess = [0.52, 0.015]";
    let free = modes(&format!("{disc}; tolerance = 2e-5")).modes.remove(0);
    let kalnajs::response::Discretisation { size, scale, .. } = free.discretisation;
    let [small, large] = [80, 160].map(|size| {
        modes(&format!("{disc}; tolerance = 1e-4; [basis]; size = {size}; scale = {scale}")).modes.remove(0)
    });
    // A pinned basis has the usual gravity, and errs as 1/size, but for a logarithm.
    let (limit, step) = (2.0 * large.omega - small.omega, (large.omega - small.omega).norm());
    assert!(free.converged && step > 50.0 * free.error, "{step} {free:?}");
    assert!((free.omega - limit).norm() < 0.2 * step, "{} {limit} {step}", free.omega);
    // The coefficients are those of the mode's own potential, outside the disc too.
    let product = |other: &[Complex64]| free.coefficients.iter().zip(other).map(|(a, b)| a * b).sum::<Complex64>();
    let length = free.coefficients.iter().map(Complex64::norm_sqr).sum::<f64>();
    let along = free.coefficients.iter().zip(&large.coefficients).map(|(a, b)| a * b.conj()).sum::<Complex64>();
    let other = large.coefficients[..size].iter().map(Complex64::norm_sqr).sum::<f64>();
    assert!((product(&free.coefficients) - 1.0).norm() < 1e-9 && along.norm_sqr() > 0.98 * length * other);
}

#[test]
fn a_cusp_of_tangential_orbits_gets_a_verdict_on_its_dipole() {
    // Each further function turns the phase of the determinant at the frequencies of the centre.
    for shape in ["alpha = 1.5; beta = 6.9; gamma = 0.23", "alpha = 3.4; beta = 4.5; gamma = 1"] {
        let keys = format!("type = 'zhao'; {shape}; central_anisotropy = -0.4; [perturbation]; l = 1");
        let found = modes(&format!("{keys}; [search]; tolerance = 1e-3"));
        assert!(found.verdict == Verdict::Stable && found.shortfalls.is_empty(), "{found:?}");
    }
}

#[test]
fn the_mode_in_the_gap_of_a_woolley_cluster_is_the_limit_of_large_pinned_bases() {
    let keys =
        "type = 'lowered-isothermal'; w0 = 3.999; g = 0; anisotropy_radius = 0.04365; [search]; guess = [2.65, 0]";
    // A small basis pauses 9e-3 from this root, which is itself within 1e-4 of the limit.
    let limit = modes(&format!("{keys}; tolerance = 1e-4; [basis]; size = 200; scale = 0.15")).modes.remove(0);
    for tolerance in [1e-2, 1e-3, 1e-4] {
        let free = modes(&format!("{keys}; tolerance = {tolerance}")).modes.remove(0);
        assert!(free.converged && (free.omega - limit.omega).norm() < free.error + 1e-4, "{free:?} {}", limit.omega);
    }
}

#[test]
#[ignore = "long"]
fn an_error_bar_holds_where_a_small_basis_pauses_short_of_the_edge_of_a_cluster() {
    let keys = "type = 'lowered-isothermal'; w0 = 3.818; g = 0.3; radius = 1; anisotropy_radius = 0.0384; [perturbation]; l = 2";
    let free = modes(&format!("{keys}; [search]; tolerance = 3.5e-4")).modes.remove(0);
    let guess = format!("guess = [0, {}]", free.omega.im);
    let large = modes(&format!("{keys}; [search]; {guess}; tolerance = 1e-4; [basis]; size = 70")).modes.remove(0);
    assert!((free.omega - large.omega).norm() <= free.error + large.error, "{free:?} {large:?}");
}

#[test]
#[ignore = "long"]
fn cool_discs_get_a_verdict_at_high_m() {
    let cases = [
        // A thinned grid has a row of false roots.
        ("type = 'kuzmin-disc'; k = 10; retrograde_radius = 0.449; softening = 0.171", 5, Verdict::Stable),
        // A close pair of modes lies at the top of a band of resonances.
        ("type = 'miyamoto-disc'; n = 7; retrograde_radius = 0.935", 8, Verdict::Unstable),
    ];
    for (disc, m, verdict) in cases {
        let found = modes(&format!("{disc}; [perturbation]; m = {m}; [search]; tolerance = 1e-3"));
        assert!(found.verdict == verdict && found.shortfalls.is_empty(), "{found:?}");
    }
}

#[test]
#[ignore = "long"]
fn the_mode_of_an_edge_far_out_in_a_mestel_disc_scales_with_its_radius() {
    // The disc has no scale, so ωR is the same for every edge that is far from the inner taper.
    let scaled = |radius: f64| {
        let found = truncated(11.4, 0.5, radius, 3);
        assert_eq!(found.verdict, Verdict::Unstable, "{found:?}");
        (found.modes[0].omega * radius, found.modes[0].error * radius)
    };
    let near = scaled(15.0);
    for &radius in costly(&[60.0, 30.0]) {
        let far = scaled(radius);
        assert!((near.0 - far.0).norm() <= near.1 + far.1, "{near:?} {far:?}");
    }
}

#[test]
fn the_order_of_the_components_changes_neither_the_floor_nor_the_modes() {
    let core = "[[model.components]]; type = 'hernquist'; mass = 0.01; scale = 0.03";
    let halo = "[[model.components]]; type = 'hernquist'; anisotropy_radius = 0.5";
    // Each tolerance is the same in the halo's units, as the core's frequency is 19.245 times the halo's.
    let [core_first, halo_first] =
        [(core, halo, 1e-3 / 19.245), (halo, core, 1e-3)].map(|(first, second, tolerance)| {
            modes(&format!(
                "type = 'composite'; {first}; {second}; [perturbation]; l = 2; [search]; tolerance = {tolerance}"
            ))
        });
    assert!(core_first.verdict == Verdict::Unstable && halo_first.verdict == Verdict::Unstable);
    assert!((core_first.least_growth_rate.unwrap() - 1e-3).abs() < 1e-12 && halo_first.least_growth_rate == Some(1e-3));
    assert_eq!(core_first.modes.len(), halo_first.modes.len());
    let (one, other) = (&core_first.modes[0], &halo_first.modes[0]);
    assert!((one.omega - other.omega).norm() < 1e-6 && (one.growth_time.unwrap() * one.omega.im - 1.0).abs() < 1e-12);
    assert!(one.components[1].share > 0.9 && (one.components[1].share - other.components[0].share).abs() < 1e-6);
}

#[test]
#[ignore = "long"]
fn a_root_under_the_floor_leaves_a_verdict_and_is_not_called_growing_within_its_error() {
    for name in costly(&["undecided-but-done", "noise-blamed"]) {
        let config =
            Config::from_path(format!("{}/tests/inputs/verdicts/{name}.toml", env!("CARGO_MANIFEST_DIR"))).unwrap();
        let found = find(&config.problem().unwrap(), &config.search().unwrap()).unwrap();
        assert!(found.verdict == Verdict::Stable && found.shortfalls.is_empty(), "{found:?}");
        assert!(found.modes.iter().all(|mode| mode.kind != ModeKind::Growing && mode.growth_time.is_none()));
    }
}

#[test]
#[ignore = "long"]
fn a_loose_tolerance_loses_no_mode_and_a_tight_one_gives_no_worse_an_answer() {
    for tolerance in costly(&[0.01, 0.1]) {
        let found = modes(&format!("type = 'miyamoto-disc'; n = 3; [search]; tolerance = {tolerance}"));
        assert_eq!(found.verdict, Verdict::Unstable, "{found:?}");
        assert!((found.modes[0].omega - Complex64::new(1.82, 0.83)).norm() <= found.modes[0].error + 0.03);
    }
    let halo = "type = 'nfw'; cutoff_radius = 28.9; anisotropy_radius = 2.06; [perturbation]; l = 2; [search]";
    let [usual, tight] =
        [1e-6, 2e-8].map(|tolerance| modes(&format!("{halo}; tolerance = {tolerance}")).modes[0].error);
    assert!(tight <= usual, "{tight} {usual}");
}

#[test]
#[ignore = "long"]
fn softening_gives_a_radial_cusp_a_fastest_mode_which_is_faster_the_less_it_is_softened() {
    let cusp = "type = 'hernquist'; central_anisotropy = 0.4";
    let search = "[perturbation]; l = 2; [search]; tolerance = 1e-3; least_growth_rate = 0.02";
    let bare = modes(&format!("{cusp}; {search}"));
    assert!(bare.unreached[0].code == Code::UnstableCusp && bare.shortfalls[0].contains("`model.softening`"));
    let [soft, sharp] = [0.02, 0.005].map(|length| modes(&format!("{cusp}; softening = {length}; {search}")));
    assert!(
        soft.verdict == Verdict::Unstable && soft.shortfalls.is_empty() && sharp.shortfalls.is_empty(),
        "{soft:?} {sharp:?}"
    );
    // In a 1/r cusp the orbital frequency at most doubles over a factor of 4 in radius.
    assert!((1.2..2.0).contains(&(sharp.modes[0].omega.im / soft.modes[0].omega.im)));
}

#[test]
fn a_softened_sphere_grows_in_time_at_the_rate_of_its_mode() {
    let workspace = Workspace::new();
    workspace.write(
        "soft.toml",
        "[model]\ntype = 'plummer'\nanisotropy_radius = 0.76\nsoftening = 0.1\n[perturbation]\nl = 2",
    );
    let rate = |keys: &str| {
        let found =
            workspace.run(&format!("modes soft.toml --json --set search.tolerance=1e-4 {keys}")).exits(0).json();
        found["modes"][0]["omega"]["im"].as_f64().unwrap()
    };
    let (soft, bare) = (rate(""), rate("--set model.softening=0"));
    let keys = "--set evolve.time=150 --set evolve.step=10 --set search.tolerance=1e-4 --set evolve.tolerance=1e-2";
    let evolution = workspace.run(&format!("evolve soft.toml --json {keys}")).exits(0).json();
    let overlap = |i: usize| evolution["overlap"][i].as_f64().unwrap();
    let late = (overlap(15) / overlap(12)).ln() / 30.0;
    assert!(soft < 0.97 * bare && (late / soft - 1.0).abs() < 0.01, "{soft} {bare} {late}");
}

#[test]
fn a_search_that_is_cut_short_gives_no_verdict_and_says_why() {
    let zang = config("type = 'mestel-disc'; q = 6; inner_taper = 4").problem().unwrap();
    let (mut late, mut interrupted): (Problem, Problem) = (zang.clone(), zang);
    (late.time_limit, interrupted.monitor) = (Some(1e-9), Monitor::default());
    interrupted.monitor.wind_up();
    for (problem, cause) in [(late, "time_limit"), (interrupted, "interrupted")] {
        let found = find(&problem, &Search::default()).unwrap();
        assert!(
            found.verdict == Verdict::Undecided && !found.complete && found.shortfalls[0].contains(cause),
            "{found:?}"
        );
        assert!(found.unreached.iter().all(|part| part.code == Code::CutShort));
    }
}

#[test]
fn a_default_search_that_is_undecided_exits_with_3() {
    // With no outer taper, this disc has Q just under 1 at radii that no basis reaches.
    let workspace = Workspace::new();
    workspace.write("cool.toml", "[model]\ntype = 'mestel-disc'\nq = 6.4\ninner_taper = 4\n[perturbation]\nm = 0");
    let run = workspace.run("modes cool.toml --json --set search.tolerance=1e-3").exits(3);
    assert_eq!(run.json()["verdict"], "undecided");
}

#[test]
fn stability_searches_each_harmonic_until_none_can_grow() {
    let workspace = Workspace::new();
    // Antonov's theorems make an isotropic Plummer sphere stable at every l.
    let stable = workspace.run("stability models/plummer.toml --json").exits(0).json();
    assert!(stable["verdict"] == "stable" && stable["bounded"] == true && stable["fastest"].is_null(), "{stable}");
    let radial = "models/plummer.toml --set model.anisotropy_radius=0.9 --set search.tolerance=1e-4";
    let unstable = workspace.run(&format!("stability {radial} --json --out out")).exits(0).json();
    let (fastest, quadrupole) = (&unstable["fastest"], &unstable["harmonics"][2]);
    assert!(
        unstable["verdict"] == "unstable"
            && fastest["l"] == 2
            && quadrupole["l"] == 2
            && quadrupole["verdict"] == "unstable"
    );
    assert!((fastest["omega"]["im"].as_f64().unwrap() - 0.0214323).abs() <= fastest["error"].as_f64().unwrap());
    assert_eq!(workspace.list("out"), ["harmonics.csv", "kalnajs-files.txt", "modes.csv", "result.json"]);
    let partly = workspace.run(&format!("stability {radial} --set numerics.max_l=1")).exits(0).stdout;
    assert!(partly.contains("Stable up to l = 1") && partly.contains("no bound rules out"), "{partly}");
    workspace.run(&format!("stability {radial} --set numerics.time_limit=1e-9")).exits(3).complains(&["time_limit"]);
}
