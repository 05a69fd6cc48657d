//! Orbits and the response matrix, against closed forms and second routes.

use approx::assert_relative_eq;
use kalnajs::basis::BasisKind;
use kalnajs::model::Model;
use kalnajs::modes::find;
use kalnajs::response::{Region, Response};
use kalnajs::{Complex64, Error, Problem};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::program::Workspace;
use crate::radial::{isochrone, plummer};

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
    #[test]
    fn isochrone_orbits_have_henons_frequencies(
        log in -8.0..7.0,
        shape in prop_oneof![Just(0.0), Just(1.0), Just(1.0 - 1e-9), 0.0..1.0, (-12.0..0.0).prop_map(|x| 10f64.powf(x))],
    ) {
        let apocentre = 10f64.powf(log);
        let orbit = Model::isochrone().frequencies(shape * apocentre, apocentre).unwrap();
        let energy = -1.0 / (apocentre.hypot(1.0) + (shape * apocentre).hypot(1.0));
        let (radial, momentum) = ((-2.0 * energy).powf(1.5), orbit.angular_momentum);
        assert_relative_eq!(orbit.energy, energy, max_relative = 1e-12);
        assert_relative_eq!(orbit.radial, radial, max_relative = 1e-12);
        assert_relative_eq!(orbit.azimuthal, 0.5 * radial * (1.0 + momentum / momentum.hypot(2.0)), max_relative = 1e-11);
    }
}

#[test]
fn the_central_orbit_is_harmonic_and_bad_turning_points_are_refused() {
    let centre = Model::plummer().frequencies(0.0, 0.0).unwrap();
    assert_relative_eq!(centre.radial, 2.0, max_relative = 1e-14);
    assert_relative_eq!(centre.azimuthal, 1.0, max_relative = 1e-14);
    for (pericentre, apocentre) in [(2.0, 1.0), (-1.0, 1.0), (0.0, f64::NAN), (1.0, f64::INFINITY)] {
        assert!(matches!(Model::plummer().frequencies(pericentre, apocentre), Err(Error::Input { .. })));
    }
}

#[test]
fn the_largest_static_eigenvalues_are_the_known_ones() {
    for (mut case, largest) in [(isochrone(), 0.560_72), (plummer(), 0.574_852)] {
        case.problem.basis = Some(BasisKind::CluttonBrock);
        let still = Response::new(&case.problem, None, 1e-7).unwrap().matrix(Complex64::ZERO).unwrap();
        assert_relative_eq!(still.map(|z| z.re).symmetric_eigenvalues().max(), largest, epsilon = 1e-5);
    }
}

#[test]
fn the_determinant_vanishes_at_the_mode_and_is_refused_under_the_poles() {
    let case = isochrone();
    let response = Response::new(&case.problem, Some(Region::new([0.12, 0.9], [-0.24, 0.1])), 1e-6).unwrap();
    let [at, beside] = [0.0, 1e-3].map(|step| response.determinant(case.omega + step).unwrap());
    assert!(1e-3 * (at / (beside - at)).norm() < 1e-6);
    assert_eq!(response.determinant(-case.omega.conj() - 1e-3).unwrap().conj(), beside);
    assert!(matches!(response.matrix(Complex64::new(0.1, -1.0)), Err(Error::OutOfReach(_))));
    let real = Response::new(&case.problem, None, 1e-3).unwrap();
    assert!(real.reaches(Complex64::new(0.3, 0.3)) && !real.reaches(case.omega) && !real.reaches(0.5.into()));
}

#[test]
fn a_response_refines_its_grid_where_a_steep_angle_needs_it() {
    let case = plummer();
    let response = Response::new(&case.problem, Some(Region::new([0.3, 1.8], [-0.4, 0.2])), 1e-6).unwrap();
    let [at, beside] = [0.0, 1e-3].map(|step| response.determinant(case.omega + step).unwrap());
    assert!(1e-3 * (at / (beside - at)).norm() < 1e-6);
    assert!(response.grid_change() < 1e-5);
}

#[test]
fn no_bit_of_a_result_depends_on_the_number_of_threads() {
    let case = plummer();
    let search = case.search.with_tolerance(1e-4);
    let [one, three] = [1, 3].map(|threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| find(&case.problem, &search).unwrap())
    });
    assert_eq!(one, three);
}

#[test]
fn the_portable_path_gives_the_same_modes() {
    let workspace = Workspace::new();
    for config in ["isochrone", "radial-orbit-one-harmonic"] {
        let [wide, portable] = ["", "portable"].map(|simd| {
            let output = std::process::Command::new(env!("CARGO_BIN_EXE_kalnajs"))
                .args(["modes", "--json"])
                .arg(workspace.path(&format!("configs/{config}.toml")))
                .env("KALNAJS_SIMD", simd)
                .output();
            let json: serde_json::Value = serde_json::from_slice(&output.unwrap().stdout).unwrap();
            ["re", "im"].map(|part| json["modes"][0]["omega"][part].as_f64().unwrap())
        });
        assert!((wide[0] - portable[0]).hypot(wide[1] - portable[1]) < 1e-10, "{wide:?} {portable:?}");
    }
}

#[test]
fn a_response_too_large_for_memory_is_refused_before_it_is_built() {
    let mut problem = Problem::new(Model::isochrone(), 20);
    (problem.size, problem.harmonics) = (Some(512), Some(400));
    assert!(Response::new(&problem, None, 1e-6).unwrap_err().to_string().contains("GB"));
}
