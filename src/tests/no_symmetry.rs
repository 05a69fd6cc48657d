//! Spheres sent down the path of signed poles.

use std::sync::Arc;

use super::{assert_same, done, model};
use crate::basis::BasisKind;
use crate::geometry::{Sphere, Unpaired, mirror_image};
use crate::model::{Model, ModelKind};
use crate::modes::{ModeKind, Region, Search};
use crate::numerics::linear::eigenpair_near_one;
use crate::response::Response;
use crate::response::resolution::setup::Setup;
use crate::response::sum::poles::Poles;
use crate::study::{Comparison, EvolveOptions, Profile, Residue, converge, evolve};
use crate::{Complex64, Problem};

fn unpaired(problem: &Problem, retrograde: f64) -> Problem {
    Problem { geometry: Some(Arc::new(Unpaired { sphere: Sphere { l: problem.l }, retrograde })), ..problem.clone() }
}

/// The search finds what it finds with paired poles, and the mirror image of each mode that is off the axis.
fn assert_modes_and_images(problem: &Problem, search: &Search, kind: ModeKind) {
    let paired = done(problem, search).modes;
    assert!(paired.iter().any(|mode| mode.kind == kind), "{paired:?}");
    let images = paired.iter().filter(|mode| mode.omega.re != 0.0).map(|mode| (mirror_image(mode.omega), mode.error));
    let expected: Vec<_> = paired.iter().map(|mode| (mode.omega, mode.error)).chain(images).collect();
    let modes = done(&unpaired(problem, 1.0), search).modes;
    assert_same(&modes, &expected);
    assert!(modes.iter().all(|mode| paired.iter().any(|other| other.kind == mode.kind)));
}

fn polytrope() -> Problem {
    Problem::new(model(ModelKind::Polytrope, |spec| spec.k = Some(1.0)), 0)
}

#[test]
fn a_damped_mode_comes_with_its_image() {
    assert_modes_and_images(&Problem::new(Model::isochrone(), 0), &Search::default(), ModeKind::Damped);
}

#[test]
fn a_real_mode_comes_with_its_image() {
    assert_modes_and_images(&polytrope(), &Search::default(), ModeKind::Oscillating);
}

#[test]
fn a_mode_on_the_imaginary_axis_is_found_once() {
    let problem = Problem::new(model(ModelKind::Plummer, |spec| spec.anisotropy_radius = Some(0.8)), 2);
    assert_modes_and_images(&problem, &Search::default().with_tolerance(1e-5), ModeKind::Growing);
}

#[test]
fn the_translation_is_found_once_and_a_cut_displaces_it_to_both_sides() {
    let problem = Problem::new(Model::isochrone(), 1);
    assert_modes_and_images(&problem, &Search::region([-0.2, 0.2], [0.0, 0.2]), ModeKind::Neutral);
    let cut = Problem { harmonics: Some(10), ..problem };
    assert_modes_and_images(&cut, &Search::default().with_tolerance(1e-5), ModeKind::Damped);
}

#[test]
fn a_region_or_a_guess_on_one_side_gives_that_side_alone() {
    let problem = Problem::new(Model::plummer(), 0);
    let right = &done(&problem, &Search::default()).modes[0];
    let (image, signed) = (mirror_image(right.omega), unpaired(&problem, 1.0));
    let region = Search::region([1.1 * image.re, 0.9 * image.re], [1.1 * image.im, 0.0]);
    for search in [Search::near(1.02 * image), region] {
        assert_same(&done(&signed, &search).modes, &[(image, right.error)]);
    }
}

/// With real orbits and l = 0 the weaker negative resonances can be written with the paired poles too.
#[test]
fn a_broken_symmetry_gives_two_unlike_roots_of_the_sum_made_by_hand() {
    let (problem, retrograde) = (Problem { size: Some(12), harmonics: Some(8), ..polytrope() }, 1.1);
    let modes = done(&unpaired(&problem, retrograde), &Search::default()).modes;
    let [left, right] = &modes[..] else { panic!("{modes:?}") };
    assert!((left.omega.re + right.omega.re).abs() > 1e-3 && left.omega.re < 0.0);
    let poles = Poles::build(&problem, Setup::new(&problem, 1e-9, 1e-3)).unwrap();
    for mode in &modes {
        let excess = |omega: Complex64| {
            let m = poles.sum(|square| {
                let nu = square.sqrt();
                (1.0 / (omega - nu) - retrograde / (omega + nu)) / (2.0 * nu)
            });
            eigenpair_near_one(&m, &poles.gram, None).unwrap().0.re - 1.0
        };
        assert!(excess(mode.omega - mode.error) * excess(mode.omega + mode.error) < 0.0, "{mode:?}");
    }
}

#[test]
fn a_response_a_residue_and_a_comparison_hold_on_the_left() {
    let problem = Problem::new(Model::isochrone(), 0);
    let (signed, region) = (unpaired(&problem, 1.0), Some(Region::new([-0.6, 0.8], [0.05, 0.3])));
    let [paired, apart] = [&problem, &signed].map(|problem| Response::new(problem, region, 1e-5).unwrap());
    for omega in [Complex64::new(-0.5, 0.1), Complex64::new(0.7, 0.06)] {
        assert!((paired.determinant(omega).unwrap() / apart.determinant(omega).unwrap() - 1.0).norm() < 1e-4);
    }
    let (search, profile) =
        (Search::near(Complex64::new(-0.3, -0.15)), Profile::default_for(&problem.model, 0).unwrap());
    let [paired, apart] =
        [&problem, &signed].map(|problem| Residue::of(problem, &done(problem, &search).modes[0], &profile).unwrap());
    assert!((paired.value - apart.value).norm() <= paired.error + apart.error, "{paired:?} {apart:?}");
    let comparison = Comparison::new(&[BasisKind::CluttonBrock], &[12], &[1.0]);
    let [paired, apart] =
        [&problem, &signed].map(|problem| converge(problem, &search, &comparison).unwrap().series[0].clone());
    assert!(
        (paired.omega.unwrap() - apart.omega.unwrap()).norm()
            <= paired.quadrature_error + apart.quadrature_error + 1e-8
    );
}

#[test]
fn an_evolution_is_the_same_with_its_pairs_apart() {
    let problem = Problem { size: Some(8), harmonics: Some(4), ..Problem::new(Model::plummer(), 0) };
    let options = EvolveOptions { time: 10.0, search: None, ..EvolveOptions::new(&problem).unwrap() };
    let [paired, apart] = [problem.clone(), unpaired(&problem, 1.0)].map(|problem| evolve(&problem, &options).unwrap());
    assert!(apart.shortfalls.is_empty(), "{:?}", apart.shortfalls);
    let allowed = (paired.error + apart.error) * paired.overlap.iter().fold(0.0, |most, s| s.abs().max(most));
    let differences = paired.overlap.iter().zip(&apart.overlap).map(|(a, b)| a - b);
    let miss = differences.chain(apart.imaginary.unwrap().overlap).fold(0.0, |most, own| own.abs().max(most));
    assert!(miss <= allowed, "{miss} {allowed}");
}
