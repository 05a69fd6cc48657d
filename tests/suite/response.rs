//! Orbits and the response matrix, against closed forms and second routes.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use kalnajs::basis::BasisKind;
use kalnajs::model::{Model, ModelKind, Table};
use kalnajs::modes::find;
use kalnajs::response::{Region, Response};
use kalnajs::{Complex64, Error, Problem};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use crate::models::build;
use crate::program::Workspace;
use crate::radial::{isochrone, plummer};

proptest! {
    #![proptest_config(Config { cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]
    #[test]
    fn isochrone_orbits_have_henons_frequencies(
        log in -8.0..14.0,
        shape in prop_oneof![Just(0.0), Just(1.0), Just(1.0 - 1e-9), 0.0..1.0, (-24.0..0.0).prop_map(|x| 10f64.powf(x))],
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

/// Ω2/Ω1 − ½ on a nearly radial orbit, in a cusp where Φ rises as r^`power`, to first order in r_p^`power`.
///
/// It is the impulse that bends a straight line, (r_p/r_a)^p Γ((1 − p)/2) / (2√π |Γ(−p/2)|), for p < 1.
fn bending(shape: f64, power: f64) -> f64 {
    shape.powf(power) * libm::tgamma(0.5 - 0.5 * power) / (2.0 * PI.sqrt() * libm::tgamma(-0.5 * power).abs())
}

/// Dehnen's sphere with ρ ∝ r^−`slope` at the centre, from a table.
fn cuspy_table(slope: f64) -> Model {
    let radii: Vec<f64> = (0..=300).map(|i| 10f64.powf(-6.0 + f64::from(i) / 30.0)).collect();
    let densities = radii.iter().map(|r| (3.0 - slope) / (4.0 * PI * r.powf(slope) * (1.0 + r).powf(4.0 - slope)));
    let table = Table::new(radii.clone(), densities.collect()).unwrap();
    build(ModelKind::Table, |spec| spec.table = Some(table)).unwrap()
}

#[test]
fn a_vanishing_pericentre_gives_the_radial_orbit_in_cores_and_cusps() {
    let king = build(ModelKind::King, |spec| spec.w0 = Some(6.0)).unwrap();
    for model in [build(ModelKind::Hernquist, |_| ()).unwrap(), Model::plummer(), king, cuspy_table(1.0)] {
        let radial = model.frequencies(0.0, 0.9).unwrap().radial;
        for pericentre in (10..=30).chain([100, 200, 320]).map(|decade| 0.1f64.powi(decade)) {
            let orbit = model.frequencies(pericentre, 0.9).unwrap();
            assert_relative_eq!(orbit.radial, radial, max_relative = 1e-10);
            let excess = orbit.azimuthal / orbit.radial - 0.5;
            assert!(excess.abs() < 100.0 * pericentre + 1e-11, "{pericentre:e}: {excess:e}");
        }
    }
}

#[test]
fn orbits_deep_in_a_cusp_are_those_of_a_power_law() {
    // Φ rises as r: a radial orbit takes √(2 r_a) to fall, and a circular one has Ω2/Ω1 = 1/√3.
    for (model, tolerance) in [(build(ModelKind::Hernquist, |_| ()).unwrap(), 1e-10), (cuspy_table(1.0), 1e-4)] {
        for r in [1e-12, 1e-16, 1e-20] {
            let [radial, circular] = [0.0, r].map(|pericentre| model.frequencies(pericentre, r).unwrap());
            assert_relative_eq!(radial.radial, PI / (2.0 * r).sqrt(), max_relative = tolerance);
            assert_relative_eq!(circular.azimuthal / circular.radial, 3f64.sqrt().recip(), max_relative = tolerance);
        }
    }
    let steep = cuspy_table(1.5);
    for shape in [1e-10, 1e-14, 1e-18] {
        let orbit = steep.frequencies(shape * 1e-14, 1e-14).unwrap();
        assert_relative_eq!(orbit.azimuthal / orbit.radial - 0.5, bending(shape, 0.5), max_relative = 1e-3);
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

/// With its softening this disc just meets Toomre's criterion at every radius, so no eigenvalue of M can be over 1.
#[test]
fn a_tiny_determinant_does_not_pass_for_a_settled_one() {
    let keys = "type = 'kuzmin-disc', k = 14, retrograde_radius = 0.6872, active_fraction = 0.6592, softening = 0.0241";
    let mut problem = Problem::new(crate::spheres::built(keys).unwrap(), 0);
    (problem.size, problem.scale) = (Some(60), Some(1.1));
    let response = Response::new(&problem, Some(Region::new([0.0, 0.0], [0.001, 0.2])), 1e-4).unwrap();
    let values = response.matrix(Complex64::new(0.0, 0.02)).unwrap().map(|z| z.re).symmetric_eigenvalues();
    assert!((0.9..1.0).contains(&values.max()), "{} after a change of {}", values.max(), response.grid_change());
}
