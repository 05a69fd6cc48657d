//! Systems of several components, and the translation root that only a free one has.

use std::sync::Arc;

use super::{assert_same, done, model};
use crate::distribution::rescaled::Rescaled;
use crate::model::system::Component;
use crate::model::{Model, ModelKind, System};
use crate::modes::newton::solve;
use crate::modes::{ModeKind, Search, find};
use crate::numerics::linear::{Factors, Vector};
use crate::potential::Scaled;
use crate::response::planner::build;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::{Dispersion, Track};
use crate::response::sum::poles::Poles;
use crate::response::translation::{Translation, exact_parts};
use crate::study::{EvolveOptions, evolve, summary};
use crate::{Complex64, Monitor, Problem};

/// Each part is a model, its share of the mass, and its share of the stars unless it is rigid.
fn system(parts: &[(&Model, f64, Option<f64>)]) -> Model {
    let component = |&(model, mass, stars): &(&Model, f64, Option<f64>)| {
        let own = model.system().components()[0].clone();
        let share = |(mass, stars)| Arc::new(Rescaled { stars, mass, length: 1.0, energy: 1.0 }) as _;
        let (mass, stars) = (Arc::new(Scaled { shape: own.mass, mass, length: 1.0 }), stars.zip(own.stars).map(share));
        Component { mass, stars, ..own }
    };
    Model::new(System::new("parts".into(), parts.iter().map(component).collect()), parts[0].0.units())
}

fn dipole() -> Search {
    Search::region([0.0, 0.3], [0.0, 0.3])
}

#[test]
fn a_model_split_in_two_keeps_its_modes() {
    for whole in [Model::plummer(), model(ModelKind::Polytrope, |spec| spec.k = Some(1.0))] {
        let split = system(&[(&whole, 0.3, Some(0.3)), (&whole, 0.7, Some(0.7))]);
        let [whole, split] = [whole, split].map(|model| done(&Problem::new(model, 0), &Search::default()).modes);
        assert_same(&split, &whole.iter().map(|mode| (mode.omega, mode.error)).collect::<Vec<_>>());
    }
}

/// An isotropic and an anisotropic Plummer sphere share their density, but not their grid of orbits.
#[test]
fn unlike_stars_in_one_potential_pass_the_exact_checks_and_have_the_translation() {
    let radial = model(ModelKind::Plummer, |spec| spec.anisotropy_radius = Some(1.5));
    let mixed = system(&[(&Model::plummer(), 0.4, Some(0.4)), (&radial, 0.6, Some(0.6))]);
    let modes = done(&Problem::new(mixed.clone(), 1), &dipole()).modes;
    assert!(modes.len() == 1 && modes[0].kind == ModeKind::Neutral, "{modes:?}");
    let monitor = Monitor::default();
    assert!(crate::model::checks::density(mixed.system()) < 1e-7);
    assert!(crate::response::checks::rigid_change(&mixed, 0, 1, &monitor).unwrap() < 1e-4);
    assert!(crate::response::checks::rigid_change(&mixed, 1, 1, &monitor).unwrap() < 1e-4);
}

/// Two displaced densities have a mutual energy in proportion to ∫ ρ₁ρ₂ dV.
#[test]
fn the_shares_of_the_exact_translation_are_those_of_the_orbits_and_of_the_densities() {
    let both = "[{type = 'plummer'}, {type = 'plummer', mass = 2, scale = 5, central_anisotropy = -0.5}]";
    let problem = super::problem(&format!("type = 'composite'; components = {both}; [perturbation]; l = 1"));
    let setup = Translation::setup(&problem);
    let exact = exact_parts(&problem, setup).unwrap();
    let whole = exact.iter().map(|part| &part.vector).sum();
    let response = build(&problem, Setup { has_displacement_row: false, ..setup }).unwrap();
    assert!(setup.has_displacement_row);
    assert!((response.parts(&whole, Complex64::ZERO)[0].share - exact[0].share).norm() < 1e-4);

    let (mut own, mut all) = (0.0, 0.0);
    for r in (-100..100).map(|i| (0.1 * f64::from(i)).exp()) {
        let [first, second] = [(1.0, 1.0), (2.0, 5.0)].map(|(mass, a)| mass * a * a * (a * a + r * r).powf(-2.5));
        own += first * (first + second) * r.powi(3);
        all += (first + second).powi(2) * r.powi(3);
    }
    let share = exact_parts(&problem, setup.resized(&problem, 150)).unwrap()[0].share;
    assert!((share - own / all).norm() < 1e-5, "{share} {}", own / all);
}

#[test]
fn a_rigid_part_takes_the_translation_away() {
    let plummer = Model::plummer();
    let anchored = system(&[(&plummer, 0.9, Some(0.9)), (&plummer, 0.1, None)]);
    assert!(done(&Problem::new(anchored.clone(), 1), &dipole()).modes.is_empty());
    assert!(summary(&anchored, &Monitor::default()).unwrap().checks.iter().all(|check| check.name != "translation"));
}

#[test]
fn stars_that_do_not_add_up_to_the_mass_fail_the_check_and_get_no_neutral_mode() {
    for (stars, grows) in [(1.01, true), (0.99, false), (0.5, false)] {
        let problem = Problem::new(system(&[(&Model::plummer(), 1.0, Some(stars))]), 1);
        let found = find(&problem, &dipole().with_tolerance(1e-4)).unwrap();
        let failure = format!(
            "fails the translation check, as the density of its F differs from its own by {:.1} %",
            100.0 * (1.0_f64 - stars).abs()
        );
        assert!(found.shortfalls.iter().any(|shortfall| shortfall.contains(&failure)), "{found:#?}");
        let kinds: Vec<_> = found.modes.iter().map(|mode| mode.kind).collect();
        assert_eq!(kinds, if grows { vec![ModeKind::Growing] } else { vec![] });
    }
    let problem = Problem::new(system(&[(&Model::plummer(), 1.0, Some(0.9))]), 1);
    let options = EvolveOptions { time: 5.0, tolerance: 1e-2, search: None, ..EvolveOptions::new(&problem).unwrap() };
    let evolution = evolve(&problem, &options).unwrap();
    assert!(!evolution.converged && evolution.shortfalls[0].contains("fails the translation check"));
}

#[test]
fn a_pinned_basis_that_is_far_from_the_translation_says_so() {
    let problem = Problem { scale: Some(1e-4), size: Some(40), ..Problem::new(Model::plummer(), 1) };
    let found = find(&problem, &Search::region([0.0, 0.0], [0.0, 1.0])).unwrap();
    assert!(found.notes.iter().any(|note| note.contains("fails the translation check")), "{found:#?}");
    assert!(found.modes.iter().all(|mode| mode.kind != ModeKind::Neutral), "{found:#?}");
}

/// Zhao's dipole mode is well within a plain basis, which makes that a second route.
#[test]
fn a_carried_translation_leaves_the_roots_and_the_susceptibility_as_they_are() {
    let zhao = model(ModelKind::Zhao, |spec| (spec.alpha, spec.beta, spec.gamma) = (Some(6.0), Some(4.0), Some(0.5)));
    let (problem, start) = (Problem::new(zhao, 1), Complex64::new(0.64, 0.03));
    let plain = Setup::new(&problem, 1e-4, start.norm()).filtered(&problem, 0.0);
    let [plain, carried] = [false, true]
        .map(|on| Poles::build(&problem, Setup { has_displacement_row: on, stiffened: on, ..plain }).unwrap());
    let roots = [&plain, &carried].map(|poles| solve(poles, start, Track::Plane, None, 1e-9).unwrap());
    assert!((roots[0].omega - roots[1].omega).norm() < 3e-5, "{} {}", roots[0].omega, roots[1].omega);
    let [own, whole] = [(&plain, &roots[0]), (&carried, &roots[1])]
        .map(|(poles, root)| poles.parts(&root.vector, root.omega).remove(0).vector);
    assert!((own.dot(&whole).norm() - 1.0).abs() < 1e-3);

    let (omega, mut b) = (Complex64::new(0.5, 0.4), Vector::zeros(plain.size()));
    b[1] = Complex64::ONE;
    let exact = b.dot(&Factors::new(&plain.gram - plain.matrix(omega)).solve(&(plain.matrix(omega) * &b)).unwrap());
    let found = carried.displaced_susceptibility(&b, omega).unwrap();
    assert!((found / exact - 1.0).norm() < 2e-3, "{found} {exact}");
}
