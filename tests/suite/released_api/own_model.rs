//! A caller's own implementations of the public traits: one with only the required methods, and one with them all.

use std::fmt::Debug;
use std::sync::Arc;

use kalnajs::model::{Continuation, Equilibrium, Model, Structure, Units};
use kalnajs::modes::{self, Search};
use kalnajs::{Complex64, Problem};

/// The supertraits, on which generic callers may rely.
fn _supertraits<E: Equilibrium, C: Continuation>(e: &E, c: &C) -> impl Sized {
    let both: (&(dyn Debug + Send + Sync), &(dyn Send + Sync)) = (e, c);
    both
}

/// Each of these passes its calls on to the library's Plummer sphere.
#[derive(Debug)]
struct Least(Model);
#[derive(Debug)]
struct Full(Model);

macro_rules! required_methods {
    () => {
        fn name(&self) -> String {
            "a caller's sphere".into()
        }

        fn structure(&self) -> Structure {
            self.0.equilibrium().structure()
        }

        fn potential(&self, r: f64) -> f64 {
            self.0.equilibrium().potential(r)
        }

        fn enclosed_mass(&self, r: f64) -> f64 {
            self.0.equilibrium().enclosed_mass(r)
        }

        fn density(&self, r: f64) -> f64 {
            self.0.equilibrium().density(r)
        }

        fn distribution(&self, binding: f64, angular_momentum: f64) -> f64 {
            self.0.equilibrium().distribution(binding, angular_momentum)
        }

        fn distribution_gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
            self.0.equilibrium().distribution_gradient(binding, angular_momentum)
        }
    };
}

impl Equilibrium for Least {
    required_methods!();
}

impl Equilibrium for Full {
    required_methods!();

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.0.equilibrium().radial_factor(turning, s, h);
    }

    fn continuation(&self) -> Option<&dyn Continuation> {
        Some(self)
    }

    fn coarser(&self) -> Option<Arc<dyn Equilibrium>> {
        None
    }

    fn notes(&self) -> Vec<String> {
        vec!["a caller's note".into()]
    }
}

impl Full {
    fn turned(&self) -> &dyn Continuation {
        self.0.equilibrium().continuation().unwrap()
    }
}

impl Continuation for Full {
    fn turned_potential(&self, r: Complex64) -> Complex64 {
        self.turned().turned_potential(r)
    }

    fn turned_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2] {
        self.turned().turned_gradient(binding, angular_momentum)
    }

    fn turned_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        self.turned().turned_radial_factor(turning, s, h);
    }
}

#[test]
fn the_required_methods_alone_make_a_model() -> kalnajs::Result<()> {
    let model = Model::custom(Least(Model::plummer()), Units::new(1.0, 4.0, 1.0)?)?;
    assert_eq!((model.name().as_str(), model.potential(0.0)), ("a caller's sphere", -4.0));
    let (own, built_in) = (model.frequencies(0.5, 2.0)?, Model::plummer().frequencies(0.5, 2.0)?);
    assert!((own.radial / built_in.radial - 2.0).abs() < 1e-9, "{own:?} {built_in:?}");
    Ok(())
}

#[test]
fn a_model_with_a_continuation_has_its_damped_mode() -> kalnajs::Result<()> {
    let model = Model::custom(Full(Model::plummer()), Units::default())?;
    assert_eq!(model.notes(), ["a caller's note"]);
    let search = Search::near(Complex64::new(0.38, -0.28));
    let own = modes::find(&Problem::new(model, 0), &search)?.modes.remove(0);
    let built_in = modes::find(&Problem::new(Model::plummer(), 0), &search)?.modes.remove(0);
    assert!(own.converged && (own.omega - built_in.omega).norm() <= own.error + built_in.error, "{own:?}");
    Ok(())
}
