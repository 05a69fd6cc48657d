//! The convergence of eigenfrequencies with the size of the basis.

use kalnajs::basis::BasisKind::*;
use kalnajs::model::{Model, ModelKind, ModelSpec, Units};
use kalnajs::modes::{self, ModeKind, Search};
use kalnajs::study::{Comparison, Convergence, converge};
use kalnajs::{Complex64, Error, Problem};

fn near(re: f64, im: f64, tolerance: f64) -> Search {
    Search::near(Complex64::new(re, im)).with_tolerance(tolerance)
}

fn polytrope() -> Problem {
    let mut spec = ModelSpec::new(ModelKind::Polytrope);
    spec.k = Some(1.0);
    Problem::new(spec.build().unwrap(), 0)
}

/// Checks the limit and the distances from it against an independent NumPy solver, at angle 1 and 16 harmonics.
fn check_distances(model: Model, search: Search, limit: Complex64, distances: [f64; 9]) {
    let mut problem = Problem::new(model, 0);
    (problem.angle, problem.harmonics) = (Some(1.0), Some(16));
    let bases = Comparison::new(&[CluttonBrock, ModifiedCluttonBrock, EvenPower], &[8, 12, 16], &[1.0]);
    let study = converge(&problem, &search, &bases).unwrap();
    assert!((study.reference - limit).norm() < 1e-6, "{}", study.reference);
    assert!(study.shortfalls.is_empty() && study.series.len() == 9);
    for (point, distance) in study.series.iter().zip(distances) {
        assert!((point.error / distance).ln().abs() < 1.5_f64.ln() && point.resolved, "{point:?}");
    }
}

#[test]
fn isochrone_distances_match_an_independent_solver() {
    let distances = [3.2e-4, 3.0e-5, 4.0e-6, 2.2e-4, 2.7e-5, 2.1e-6, 4.8e-4, 1.3e-5, 2.4e-6];
    let search = Search::region([0.12, 0.9], [-0.24, 0.1]);
    check_distances(Model::isochrone(), search, Complex64::new(0.1556934, -0.2056045), distances);
}

#[test]
fn plummer_distances_match_an_independent_solver() {
    let distances = [6.0e-3, 1.6e-4, 3.1e-6, 2.9e-3, 6.5e-5, 1.0e-6, 4.3e-3, 9.2e-5, 1.7e-6];
    let search = Search::region([0.3, 1.8], [-0.4, 0.2]);
    check_distances(Model::plummer(), search, Complex64::new(0.3757779, -0.2799097), distances);
}

#[test]
fn a_leading_block_has_the_root_of_a_pinned_size() {
    let mut spec = ModelSpec::new(ModelKind::Plummer);
    spec.anisotropy_radius = Some(0.75);
    let (mut problem, search) = (Problem::new(spec.build().unwrap(), 2), near(0.0, 0.05, 1e-5));
    problem.harmonics = Some(2);
    let study = converge(&problem, &search, &Comparison::new(&[HernquistOstriker], &[3], &[2.0])).unwrap();
    (problem.basis, problem.size, problem.scale) = (Some(HernquistOstriker), Some(3), Some(2.0));
    let pinned = &modes::find(&problem, &search).unwrap().modes[0];
    assert_eq!(study.mode.kind, ModeKind::Growing);
    assert!((study.series[0].omega.unwrap() - pinned.omega).norm() < pinned.error);
    assert!(study.series[0].error > 10.0 * pinned.error);
}

#[test]
fn the_size_needed_is_the_first_that_stays_within_the_tolerance() {
    let search = near(2.47, 0.0, 1e-5);
    let run = |sizes: &[usize]| converge(&polytrope(), &search, &Comparison::new(&[Bessel], sizes, &[1.0])).unwrap();
    let needed = run(&[2]).needed[0].size.unwrap();
    let study = run(&[needed - 1, needed]);
    assert!(study.series[0].error > study.tolerance && study.series[1].error <= study.tolerance);
}

#[test]
fn lost_roots_and_ill_conditioning_are_reported() {
    let bases = Comparison::new(&[Laguerre], &[1, 8, 16, 24], &[0.5]);
    let study = converge(&polytrope(), &near(2.47, 0.0, 1e-5), &bases).unwrap();
    let [small, sound, poor, singular] = &study.series[..] else { panic!() };
    assert!(small.omega.is_none() && small.lost.as_ref().unwrap().contains("continuum"));
    assert!(sound.well_conditioned && sound.omega.is_some_and(|omega| omega.im == 0.0));
    assert!(!poor.well_conditioned && study.warnings[0].contains("16 laguerre functions"));
    assert!(singular.lost.as_ref().unwrap().contains("singular") && study.needed[0].size.is_none());
    assert_eq!(serde_json::from_str::<Convergence>(&serde_json::to_string(&study).unwrap()).unwrap(), study);
}

#[test]
fn other_units_and_the_mirror_image_give_the_same_distances() {
    let run = |units: Units, sign: f64| {
        let (problem, unit) = (Problem::new(Model::isochrone().with_units(units), 0), units.frequency());
        let bases = Comparison::new(&[AllPower, Laguerre], &[6], &[units.length]);
        let study = converge(&problem, &near(sign * 0.15 * unit, -0.2 * unit, 1e-4), &bases).unwrap();
        assert!(study.series[1].omega.is_none() && study.shortfalls[0].contains("only weak damping"));
        study.series[0].error / unit
    };
    assert!((run(Units::new(4.3e-3, 1e5, 2.5).unwrap(), -1.0) / run(Units::default(), 1.0) - 1.0).abs() < 1e-4);
}

#[test]
fn bad_lists_and_an_empty_region_are_refused() {
    let refusal =
        |l, bases| converge(&Problem::new(Model::plummer(), l), &Search::region([0.1, 1.0], [0.2, 1.0]), &bases);
    let message = |l, bases| refusal(l, bases).unwrap_err().to_string();
    assert!(message(0, Comparison::new(&[], &[4], &[1.0])).starts_with("converge.bases: the list is empty"));
    assert!(message(0, Comparison::new(&[EvenPower], &[0], &[1.0])).starts_with("converge.sizes"));
    assert!(message(0, Comparison::new(&[EvenPower], &[4], &[1e9])).starts_with("converge.scales"));
    assert!(message(0, Comparison::new(&[Bessel], &[4], &[1.0])).starts_with("converge.bases"));
    assert!(message(2, Comparison::new(&[EvenPower], &[4], &[1.0])).contains("use clutton-brock"));
    assert!(matches!(refusal(0, Comparison::new(&[EvenPower], &[4], &[1.0])), Err(Error::OutOfReach(_))));
}
