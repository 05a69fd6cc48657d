//! The `map` study and command.

use std::f64::consts::{PI, TAU};

use kalnajs::model::Model;
use kalnajs::modes::{Region, Search};
use kalnajs::response::Response;
use kalnajs::study::{Map, MapOptions, map};
use kalnajs::{Complex64, Config, Problem};

use crate::discs::ZANG;
use crate::program::Workspace;
use crate::spheres::built;

const RE: [f64; 2] = [0.12, 0.9];
const IM: [f64; 2] = [-0.24, 0.1];
const CHI_AT_HALF: Complex64 = Complex64::new(-0.06787, 0.44041);

fn mapped(toml: &str) -> Map {
    let config = Config::from_toml(toml).unwrap();
    let problem = config.problem().unwrap();
    map(&problem, &config.map_options(&problem).unwrap()).unwrap()
}

fn value(map: &Map, row: usize, column: usize) -> Option<Complex64> {
    Some(Complex64::from_polar(10f64.powf(map.log10_abs[row][column]?), map.phase[row][column]?))
}

fn nearest(line: &[f64], x: f64) -> usize {
    (0..line.len()).min_by(|&a, &b| (line[a] - x).abs().total_cmp(&(line[b] - x).abs())).unwrap()
}

/// The centres of the cells round which the phase turns once.
fn zeros(map: &Map) -> Vec<Complex64> {
    let winding = |i: usize, j: usize| -> Option<f64> {
        let corners = [(i, j), (i, j + 1), (i + 1, j + 1), (i + 1, j), (i, j)].map(|(i, j)| map.phase[i][j]);
        corners.windows(2).map(|pair| Some((pair[1]? - pair[0]? + PI).rem_euclid(TAU) - PI)).sum()
    };
    let cells = (0..map.im.len() - 1).flat_map(|i| (0..map.re.len() - 1).map(move |j| (i, j)));
    let centre = |(i, j): (usize, usize)| Complex64::new(map.re[j] + map.re[j + 1], map.im[i] + map.im[i + 1]) / 2.0;
    cells.filter(|&(i, j)| winding(i, j).is_some_and(|turn| turn.abs() > PI)).map(centre).collect()
}

/// Every zero of the map lies within a cell of one of `roots` or of its mirror image, and there are `count`.
#[track_caller]
fn assert_zeros(map: &Map, roots: &[Complex64], count: usize) {
    let (zeros, cell) = (zeros(map), (map.re[1] - map.re[0]).hypot(map.im[1] - map.im[0]));
    assert_eq!(zeros.len(), count, "{zeros:?}");
    for zero in zeros {
        let zero = Complex64::new(zero.re.abs(), zero.im);
        assert!(roots.iter().any(|root| (Complex64::new(root.re.abs(), root.im) - zero).norm() < cell), "{zero}");
    }
}

fn chi_at(map: &Map, omega: f64) -> (Complex64, f64) {
    let i = nearest(&map.susceptibility.omega, omega);
    assert!((map.susceptibility.omega[i] - omega).abs() < 1e-12);
    (map.susceptibility.chi[i].unwrap(), map.susceptibility.error[i])
}

#[test]
fn the_isochrone_map_is_least_at_the_mode_and_its_stated_error_holds() {
    let problem = Problem::new(Model::isochrone(), 0);
    let map = map(&problem, &MapOptions::new(Search::region(RE, IM), [200, 200])).unwrap();
    assert!(map.shortfalls.is_empty() && map.patches.len() == 1 && map.patch_index.is_empty());
    let mode = Complex64::new(0.15535686, -0.20352754);
    assert!(map.modes.len() == 1 && (map.modes[0].omega - mode).norm() < 1e-6);
    let logs: Vec<f64> = map.log10_abs.iter().flatten().map(|log| log.unwrap()).collect();
    let least = (0..logs.len()).min_by(|&a, &b| logs[a].total_cmp(&logs[b])).unwrap();
    assert_eq!((least / 200, least % 200), (nearest(&map.im, mode.im), nearest(&map.re, mode.re)));
    assert_zeros(&map, &[mode], 1);

    // The value of the determinant belongs to one basis.
    let response = Response::new(&problem, Some(Region::new(RE, IM)), 1e-4).unwrap();
    assert_eq!(response.discretisation().size, map.discretisation.size);
    let error = |point: usize| {
        let (i, j) = (point / 200, point % 200);
        let exact = response.determinant(Complex64::new(map.re[j], map.im[i])).unwrap();
        (value(&map, i, j).unwrap() - exact).norm() / exact.norm().max(0.01)
    };
    let worst = (0..40_000).step_by(67).chain([least]).map(error).fold(0.0, f64::max);
    // The response has refined its grid, so this is the map's true error.
    assert!(worst < map.patches[0].error, "{worst}");

    let (chi, error) = chi_at(&map, 0.5);
    assert!((chi - CHI_AT_HALF).norm() < 2e-5 && error < 1e-4, "{chi} ± {error}");
    // The model is stable, so the Nyquist curve does not go round the origin.
    assert!(map.nyquist.determinant.iter().all(|value| value.unwrap().arg().abs() < 3.0));
}

#[test]
fn many_determinants_at_once_equal_single_ones_and_are_refused_alike() {
    let response = Response::new(&Problem::new(Model::plummer(), 0), Some(Region::new([0.3, 1.8], [-0.2, 0.2])), 1e-4);
    let response = response.unwrap();
    let point = |i: u32| {
        let re = (0.3 + f64::from(i % 100) / 67.0) * if i.is_multiple_of(3) { -1.0 } else { 1.0 };
        Complex64::new(re, f64::from(i / 100) / 250.0 - 0.2)
    };
    let mut omegas: Vec<Complex64> = (0..10_000).map(point).collect();
    for (&omega, value) in omegas.iter().zip(response.determinants(&omegas).unwrap()).step_by(37) {
        assert!((value / response.determinant(omega).unwrap() - 1.0).norm() < 1e-9, "{omega}");
    }
    for bad in [Complex64::new(0.05, -0.5), Complex64::new(f64::NAN, 0.0)] {
        omegas[17] = bad;
        assert!(response.determinants(&omegas[..300]).is_err());
    }
}

#[test]
fn the_map_and_chi_follow_the_units() {
    // The frequency unit is 1/2, and χ goes as ψ² times length.
    let scaled = mapped(
        "[model]\ntype = 'isochrone'\nG = 0.5\nmass = 4\nscale = 2\n[profile]\namplitude = 3\n\
         [search]\nre = [-0.45, -0.06]\nim = [-0.12, 0.05]\n[map]\npoints = [9, 7]",
    );
    let plain = map(&Problem::new(Model::isochrone(), 0), &MapOptions::new(Search::region(RE, IM), [9, 7])).unwrap();
    for (i, j) in (0..7).flat_map(|i| (0..9).map(move |j| (i, j))) {
        assert!((value(&scaled, i, 8 - j).unwrap().conj() / value(&plain, i, j).unwrap() - 1.0).norm() < 1e-6);
    }
    assert!((chi_at(&scaled, 0.25).0 / 4.5 - CHI_AT_HALF).norm() < 2e-5);
}

#[test]
fn chi_on_real_orbits_agrees_with_turned_ones_within_its_error() {
    let toml = "[model]\ntype = 'isochrone'\n[search]\nre = [0, 0.2]\nim = [0.3, 0.5]\n[map]\npoints = 4\n";
    let (turned, real) = (mapped(toml), mapped(&format!("{toml}[numerics]\nangle = 0")));
    assert_eq!(real.susceptibility.discretisations[0].angle, 0.0);
    for &omega in &real.susceptibility.omega {
        let ((a, error), (b, other)) = (chi_at(&real, omega), chi_at(&turned, omega));
        assert!((a - b).norm() <= error + other && error < 0.03, "{omega}: {a} ± {error}, {b}");
    }
}

#[test]
fn a_region_across_the_cuts_has_only_the_true_zeros_and_says_what_it_left_out() {
    let map =
        mapped("[model]\ntype = 'isochrone'\n[search]\nre = [-0.5, 1.5]\nim = [-0.25, 0.2]\n[map]\npoints = [81, 46]");
    approx::assert_abs_diff_eq!(&map.branch_points[..], &[0.0, 1.0][..], epsilon = 1e-12);
    assert_zeros(&map, &[map.modes[0].omega], 2);
    assert!(map.phase[0][nearest(&map.re, 0.0)].is_none() && map.phase[0][nearest(&map.re, 1.4)].is_some());
    assert!(map.phase[25..].iter().flatten().all(Option::is_some));
    assert!(map.shortfalls.iter().any(|shortfall| shortfall.contains("points of the map have no value")));
}

#[test]
fn models_that_cannot_be_turned_are_mapped_above_the_axis_and_in_their_gaps() {
    let unstable =
        mapped("[model]\ntype = 'plummer'\nanisotropy_radius = 0.75\n[perturbation]\nl = 2\n[map]\npoints = 40");
    assert!(unstable.shortfalls.is_empty() && (unstable.modes[0].omega.im - 0.0478727).abs() < 1e-6);
    assert_zeros(&unstable, &[unstable.modes[0].omega], 1);
    assert!(unstable.nyquist.determinant[0].unwrap().re < 0.0);

    let finite =
        mapped("[model]\ntype = 'polytrope'\nk = 1\n[search]\nre = [2, 3]\nim = [-0.2, 0.2]\n[map]\npoints = 40");
    assert_zeros(&finite, &[2.47326.into()], 1);
    for (j, &re) in finite.re.iter().enumerate() {
        match value(&finite, 0, j) {
            Some(below) => assert!((below.conj() - value(&finite, 39, j).unwrap()).norm() < 1e-4),
            None => assert!(re > finite.branch_points[0]),
        }
        assert!(re < finite.branch_points[0] || finite.phase[0][j].is_none());
    }
    assert!(finite.shortfalls.iter().any(|shortfall| shortfall.contains("evolve")));
}

#[test]
fn the_nyquist_curve_of_zangs_disc_goes_once_round_the_origin() {
    let problem = Problem::new(built(ZANG).unwrap(), 2);
    // The tolerance sets the size of the basis, and with it every value of D.
    for tolerance in [1e-3, 1e-6] {
        let search = Search::region([0.8, 1.0], [0.1, 0.2]).with_tolerance(tolerance);
        let nyquist = map(&problem, &MapOptions::new(search, [2, 2])).unwrap().nyquist;
        assert!(nyquist.omega[0] < -1.0 && nyquist.omega[nyquist.omega.len() - 1] > 1.0);
        // From each end the curve runs to D = 1 at infinity, which does not take it round the origin.
        let along_the_axis = nyquist.determinant.iter().map(|value| value.unwrap());
        let curve: Vec<_> = [Complex64::ONE].into_iter().chain(along_the_axis).chain([Complex64::ONE]).collect();
        let steps: Vec<f64> = curve.windows(2).map(|pair| (pair[1] / pair[0]).arg()).collect();
        let turns = steps.iter().sum::<f64>() / TAU;
        assert!((turns - 1.0).abs() < 1e-9, "{turns} turns at a tolerance of {tolerance}");
        // A step near half a turn could have gone round either way.
        assert!(steps.iter().all(|step| step.abs() < 0.8 * PI), "{steps:?}");
    }
}

#[test]
fn the_classical_continuation_shows_false_roots_that_move_with_the_size() {
    let workspace = Workspace::new();
    let roots = |size: usize| {
        let run = workspace.run(&format!("map configs/classical-map.toml --json --set basis.size={size}")).exits(0);
        let map: Map = serde_json::from_str(&run.stdout).unwrap();
        let false_roots: Vec<Complex64> = map.rejected.iter().map(|root| root.omega).collect();
        assert!(!false_roots.is_empty());
        assert_zeros(&map, &false_roots, false_roots.len());
        false_roots
    };
    let (few, more) = (roots(8), roots(9));
    assert!(few.iter().all(|a| more.iter().all(|b| (a - b).norm() > 2e-3)));
}

#[test]
fn the_command_writes_its_files_and_refuses_bad_input_at_once() {
    let workspace = Workspace::new();
    let small = "map configs/isochrone-map.toml --set map.points=[12,8] --set search.tolerance=1e-4";
    let document = workspace.run(&format!("{small} --json --out out")).exits(0).json();
    assert_eq!(
        (document["log10_abs"].as_array().unwrap().len(), document["phase"][0].as_array().unwrap().len()),
        (8, 12)
    );
    assert!(document["susceptibility"]["chi"][1]["im"].is_f64() && document["modes"][0]["kind"] == "damped");
    assert_eq!(workspace.read("out/map.csv").lines().count(), 1 + 12 * 8);
    for name in ["map.png", "map.svg", "susceptibility.png", "susceptibility.csv", "nyquist.png", "nyquist.csv"] {
        assert!(workspace.list("out").contains(&name.to_owned()), "{name}");
    }
    assert_eq!(workspace.run("map out/result.json --json --threads 1").exits(0).json()["phase"], document["phase"]);

    let partial = workspace.run(&format!("{small} --json --set numerics.angle=0.4")).exits(3).json();
    assert!(partial["phase"][0][0].is_null() && partial["phase"][7][0].is_f64());
    let line = workspace.run(&format!("{small} --json --set search.re=[0.5,0.5] --out line")).exits(0).json();
    assert_eq!(line["re"], serde_json::json!([0.5]));

    workspace.run(&format!("{small} --set map.points=5000")).exits(2).complains(&["map.points", "4000000"]);
    let massive = "--set profile.type=multipole --set basis.type=even-power";
    workspace.run(&format!("{small} {massive}")).exits(2).complains(&["net mass"]);
}
