//! Every variant of every enum, with its fields and the name under which it is stored.

use kalnajs::basis::BasisKind;
use kalnajs::model::ModelKind;
use kalnajs::modes::ModeKind;
use kalnajs::study::{Decay, ErrorMeasure, Forcing, Transition};
use kalnajs::{Command, Error};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

#[track_caller]
pub(super) fn read<T: DeserializeOwned>(stored: Value) -> T {
    serde_json::from_value(stored).unwrap()
}

#[test]
fn each_basis_keeps_its_name() {
    for (kind, name) in [
        (BasisKind::CluttonBrock, "clutton-brock"),
        (BasisKind::ModifiedCluttonBrock, "modified-clutton-brock"),
        (BasisKind::EvenPower, "even-power"),
        (BasisKind::AllPower, "all-power"),
        (BasisKind::EvenPowerCluttonBrock, "even-power+clutton-brock"),
        (BasisKind::HernquistOstriker, "hernquist-ostriker"),
        (BasisKind::Laguerre, "laguerre"),
        (BasisKind::Bessel, "bessel"),
    ] {
        assert_eq!((kind.name(), name.parse(), read(json!(name))), (name, Ok(kind), kind));
        assert!(BasisKind::ALL.contains(&kind));
    }
}

#[test]
fn each_model_keeps_its_name() {
    for (kind, name) in [
        (ModelKind::Isochrone, "isochrone"),
        (ModelKind::Plummer, "plummer"),
        (ModelKind::Hernquist, "hernquist"),
        (ModelKind::King, "king"),
        (ModelKind::Polytrope, "polytrope"),
        (ModelKind::Table, "table"),
    ] {
        assert_eq!((kind.name(), read(json!(name))), (name, kind));
        assert!(ModelKind::ALL.contains(&kind));
    }
}

#[test]
fn each_command_keeps_its_name() {
    for (command, name) in [
        (Command::Modes, "modes"),
        (Command::Model, "model"),
        (Command::Expand, "expand"),
        (Command::Converge, "converge"),
        (Command::Map, "map"),
        (Command::Evolve, "evolve"),
        (Command::Sweep, "sweep"),
    ] {
        assert_eq!((command.name(), name.parse()), (name, Ok(command)));
    }
}

#[test]
fn the_variants_in_results_are_read_from_their_stored_forms() {
    assert_eq!(
        read::<[ModeKind; 4]>(json!(["growing", "damped", "oscillating", "neutral"])),
        [ModeKind::Growing, ModeKind::Damped, ModeKind::Oscillating, ModeKind::Neutral]
    );
    assert_eq!(
        read::<[Transition; 3]>(json!(["instability", "overstability", "continuum"])),
        [Transition::Instability, Transition::Overstability, Transition::Continuum]
    );
    assert_eq!(
        read::<[ErrorMeasure; 2]>(json!(["plateau", "largest_error"])),
        [ErrorMeasure::Plateau, ErrorMeasure::LargestError]
    );
    assert_eq!(
        read::<[Forcing; 3]>(json!([{"type": "impulse"}, {"type": "step"}, {"type": "periodic", "frequency": 2.0}])),
        [Forcing::Impulse, Forcing::Step, Forcing::Periodic { frequency: 2.0f64 }]
    );
    let exponential = read(json!({"law": "exponential", "decrement": 1.0, "limit": 2.0}));
    assert!(matches!(exponential, Decay::Exponential { decrement: 1.0f64, limit: 2.0f64, .. }));
    assert!(matches!(read(json!({"law": "algebraic", "power": 3.0})), Decay::Algebraic { power: 3.0f64, .. }));
}

#[test]
fn errors_can_be_built_and_taken_apart() {
    let Error::Input { key, message, place, .. } = Error::input("model.mass", "too small") else {
        panic!("`Error::input` gives another variant");
    };
    let parts: (String, String, Option<String>) = (key, message, place);
    assert_eq!(parts, ("model.mass".into(), "too small".into(), None));
    for variant in [Error::OutOfReach as fn(String) -> Error, Error::Output] {
        assert!(variant("the reason".into()).to_string().contains("the reason"));
    }
    let monitor = kalnajs::Monitor::default();
    monitor.stop();
    assert_eq!(monitor.check(), Err(Error::Interrupted));
}
