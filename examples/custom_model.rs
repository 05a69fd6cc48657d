//! Adds a model through the `Equilibrium` trait, checks it, and looks for growing modes.
//!
//! The model is a Plummer sphere of mostly tangential orbits, with F ∝ ε^{11/2} + (11/4) ε^{9/2} L².

use std::f64::consts::{PI, SQRT_2};

use kalnajs::model::{Equilibrium, Model, Structure, Units};
use kalnajs::modes::{self, Search};
use kalnajs::{Monitor, Problem, study};

/// The model in units where G = M = b = 1.
#[derive(Debug)]
struct TangentialPlummer;

/// The constant that makes ∫F d³v the density.
const NORM: f64 = 64.0 * SQRT_2 / (11.0 * PI * PI * PI);

impl Equilibrium for TangentialPlummer {
    fn name(&self) -> String {
        "tangential Plummer sphere".into()
    }

    // The default suits an infinite model with a core and a smooth F. Only the tail of harmonics differs.
    fn structure(&self) -> Structure {
        let mut structure = Structure::default();
        structure.tail_exponents = vec![3.0];
        structure
    }

    fn potential(&self, r: f64) -> f64 {
        -1.0 / r.hypot(1.0)
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        (r / r.hypot(1.0)).powi(3)
    }

    fn density(&self, r: f64) -> f64 {
        3.0 / (4.0 * PI * r.hypot(1.0).powi(5))
    }

    fn distribution(&self, binding: f64, l: f64) -> f64 {
        NORM * binding.max(0.0).powf(4.5) * (binding + 2.75 * l * l)
    }

    fn distribution_gradient(&self, binding: f64, l: f64) -> [f64; 2] {
        let common = NORM * binding.max(0.0).powf(3.5);
        [common * (5.5 * binding + 4.5 * 2.75 * l * l), common * binding * 5.5 * l]
    }
}

fn main() -> kalnajs::Result<()> {
    let model = Model::custom(TangentialPlummer, Units::default())?;

    // A mistake in the formulas above would show here.
    for check in study::summary(&model, &Monitor::default())?.checks {
        println!("{:12} {:.1e}", check.name, check.residual);
        assert!(check.passed, "{}", check.statement);
    }

    let found = modes::find(&Problem::new(model, 2), &Search::default())?;
    println!("l = 2: {} growing modes; the search was complete: {}", found.modes.len(), found.complete);
    Ok(())
}
