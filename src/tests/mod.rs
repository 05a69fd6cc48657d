//! Tests of the whole crate that need more than its public interface.

mod calibration;
mod campaign;
mod components;
mod coupled;
mod key_reference;
#[expect(dead_code, reason = "only the suite reads the ends of each range")]
mod key_rows;
mod no_symmetry;
mod shortcuts;
mod truth;

use crate::model::{Model, ModelKind, ModelSpec};
use crate::modes::{Mode, Modes, Search, find};
use crate::{Complex64, Config, Problem};

fn model(kind: ModelKind, set: impl FnOnce(&mut ModelSpec)) -> Model {
    let mut spec = ModelSpec::new(kind);
    set(&mut spec);
    spec.build().unwrap()
}

/// The problem of a config whose lines are parted by semicolons, and begin in `[model]`.
fn problem(keys: &str) -> Problem {
    Config::from_toml(&format!("[model]\n{}", keys.replace("; ", "\n"))).unwrap().problem().unwrap()
}

/// A search that falls short in nothing.
fn done(problem: &Problem, search: &Search) -> Modes {
    let found = find(problem, search).unwrap();
    assert!(found.shortfalls.is_empty() && found.complete == search.guess.is_none(), "{found:#?}");
    found
}

/// Each of `expected`, a frequency and its error, is one of `modes`, and there are no others.
fn assert_same(modes: &[Mode], expected: &[(Complex64, f64)]) {
    let found: Vec<_> = modes.iter().map(|mode| (mode.omega, mode.error)).collect();
    assert!(!expected.is_empty() && found.len() == expected.len(), "{found:?} are not {expected:?}");
    for (omega, error) in expected {
        assert!(found.iter().any(|mode| (mode.0 - omega).norm() <= mode.1 + error), "{omega} is not in {found:?}");
    }
}
