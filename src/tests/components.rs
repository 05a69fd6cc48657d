//! Systems of several components, and the translation root that only a free one has.

use std::sync::Arc;

use super::{assert_same, done, model};
use crate::distribution::{AnalyticDistribution, Distribution, Support};
use crate::model::system::Component;
use crate::model::{Model, ModelKind, System};
use crate::modes::{ModeKind, Search, find};
use crate::potential::{AnalyticPotential, Centre, Potential};
use crate::study::{EvolveOptions, evolve, summary};
use crate::{Complex64, Monitor, Problem};

/// A share of the mass, or of the stars, of a model with one component.
#[derive(Debug)]
struct Share(Model, f64);

impl Share {
    fn mass(&self) -> &dyn Potential {
        self.0.system().potential()
    }

    fn stars(&self) -> &dyn Distribution {
        self.0.system().live().next().unwrap()
    }
}

impl Potential for Share {
    fn value(&self, r: f64) -> f64 {
        self.1 * self.mass().value(r)
    }
    fn enclosed_mass(&self, r: f64) -> f64 {
        self.1 * self.mass().enclosed_mass(r)
    }
    fn density(&self, r: f64) -> f64 {
        self.1 * self.mass().density(r)
    }
    fn centre(&self) -> Centre {
        self.mass().centre()
    }
    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        self.mass().analytic().and(Some(self))
    }
}

impl AnalyticPotential for Share {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        self.1 * self.mass().analytic().unwrap().complex_value(r)
    }
    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        self.mass().analytic().unwrap().complex_radial_factor(turning, s, h);
        h.iter_mut().for_each(|h| *h *= self.1);
    }
}

impl Distribution for Share {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.1 * self.stars().value(binding, angular_momentum)
    }
    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        self.stars().gradient(binding, angular_momentum).map(|slope| self.1 * slope)
    }
    fn support(&self) -> Support {
        self.stars().support()
    }
    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        self.stars().analytic().and(Some(self))
    }
}

impl AnalyticDistribution for Share {
    fn complex_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2] {
        self.stars().analytic().unwrap().complex_gradient(binding, angular_momentum).map(|slope| self.1 * slope)
    }
}

/// Each part is a model, its share of the mass, and its share of the stars unless it is rigid.
fn system(parts: &[(&Model, f64, Option<f64>)]) -> Model {
    let component = |&(model, mass, stars): &(&Model, f64, Option<f64>)| Component {
        mass: Arc::new(Share(model.clone(), mass)),
        stars: stars.map(|share| Arc::new(Share(model.clone(), share)) as _),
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
    assert!(crate::response::checks::dilation(&mixed, 0, &monitor).unwrap() < 1e-4);
    assert!(crate::response::checks::translation(&mixed, 0, &monitor).unwrap() < 1e-4);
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
        let failure =
            format!("fails the translation check, as its F gives its density only to {:.1e}", (1.0_f64 - stars).abs());
        assert!(found.shortfalls.iter().any(|shortfall| shortfall.contains(&failure)), "{found:#?}");
        let kinds: Vec<_> = found.modes.iter().map(|mode| mode.kind).collect();
        assert_eq!(kinds, if grows { vec![ModeKind::Growing] } else { vec![] });
    }
    let problem = Problem::new(system(&[(&Model::plummer(), 1.0, Some(0.9))]), 1);
    let options = EvolveOptions { time: 5.0, tolerance: 1e-2, search: None, ..EvolveOptions::new(&problem).unwrap() };
    let evolution = evolve(&problem, &options).unwrap();
    assert!(!evolution.converged && evolution.shortfalls[0].contains("fails the translation check"));
}

/// The first response of each misses the eigenvalue by more than may be restored.
#[test]
fn a_sound_model_that_is_hard_to_resolve_keeps_its_neutral_mode_and_is_counted_finer_or_not_at_all() {
    let king = |w0| Problem::new(model(ModelKind::King, |spec| spec.w0 = Some(w0)), 1);
    let [resolved, unresolved] =
        [14.0, 20.0].map(|w0| find(&king(w0), &Search::region([0.0, 0.0], [0.0, 1.0])).unwrap());
    assert!(
        [&resolved, &unresolved].iter().all(|found| found.modes.len() == 1 && found.modes[0].kind == ModeKind::Neutral)
    );
    assert!(resolved.complete && resolved.shortfalls.is_empty(), "{resolved:#?}");
    assert!(!unresolved.complete && unresolved.unreached[0].code == crate::Code::TranslationCheck, "{unresolved:#?}");
}
