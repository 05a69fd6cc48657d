//! The exact checks, which every self-consistent equilibrium passes.

use serde::{Deserialize, Serialize};

use crate::model::{Model, checks as equilibrium};
use crate::numerics::json;
use crate::refinement::{Goal, Latest, refine};
use crate::response::checks as response;
use crate::{Error, Monitor, Result};

/// How often a check that misses its mark is repeated with twice the harmonics and a finer grid.
const RETRIES: usize = 3;
/// A residual that changes by less than this share, as the harmonics double, is an error of the model.
const UNCHANGED: f64 = 0.01;

/// The outcome of testing one exact identity.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Check {
    /// `poisson`, `density`, `gradient`, `dilation`, `translation`, `sum-rule` or `two-routes`.
    pub name: String,
    /// The identity in a few words.
    pub statement: String,
    /// The relative error, which is infinite if it could not be computed.
    #[serde(with = "json")]
    pub residual: f64,
    /// The pass mark. It allows for the check's own truncation, and says nothing of the accuracy of a mode.
    pub tolerance: f64,
    /// Whether the residual is within the pass mark.
    pub passed: bool,
}

/// An identity that a model does not obey, and so is not tested on.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SkippedCheck {
    /// See [`Check::name`].
    pub name: String,
    /// Why it does not apply.
    pub reason: String,
}

/// Runs every check that applies to `model`, and lists those that do not.
pub(super) fn identities(model: &Model, monitor: &Monitor) -> Result<(Vec<Check>, Vec<SkippedCheck>)> {
    type Test<'a> = &'a dyn Fn(u32) -> Result<f64>;
    let system = model.system();
    let tests: [(&str, &str, f64, Test); 7] = [
        ("poisson", "Φ, M(r) and ρ obey Poisson's equation", 1e-7, &|_| Ok(equilibrium::poisson(system))),
        ("density", "∫F d³v = ρ", 1e-7, &|_| Ok(equilibrium::density(system))),
        ("gradient", "∂F matches finite differences", 1e-7, &|_| Ok(equilibrium::gradient(system))),
        ("dilation", "the static l = 0 response rescales the model", 1e-4, &|effort| {
            response::rigid_change(model, 0, effort, monitor)
        }),
        ("translation", "the static l = 1 response displaces the model", 1e-4, &|effort| {
            response::rigid_change(model, 1, effort, monitor)
        }),
        ("sum-rule", "at high ω the l = 2 response is that of free stars", 1e-3, &|effort| {
            response::sum_rule(model, 2, effort, monitor)
        }),
        ("two-routes", "real and turned orbits agree above the real axis", 1e-5, &|effort| {
            response::two_routes(model, 0, effort, monitor)
        }),
    ];
    let (mut checks, mut skipped) = (Vec::new(), Vec::new());
    for (done, &(name, statement, tolerance, test)) in tests.iter().enumerate() {
        monitor.report("checks", done, tests.len())?;
        let excuse = match name {
            "translation" if !system.is_free() => Some("a rigid mass holds the model in place"),
            "two-routes" if system.sector().is_none() => Some("the model cannot be turned to complex radii"),
            _ => None,
        };
        if let Some(reason) = excuse {
            skipped.push(SkippedCheck { name: name.into(), reason: reason.into() });
            continue;
        }
        let (residual, statement) = match refined(test, tolerance) {
            Ok(residual) => (if residual.is_nan() { f64::INFINITY } else { residual }, statement.into()),
            Err(Error::OutOfReach(reason)) => (f64::INFINITY, format!("{statement} (not computed: {reason})")),
            Err(error) => return Err(error),
        };
        checks.push(Check { name: name.into(), statement, residual, tolerance, passed: residual <= tolerance });
    }
    Ok((checks, skipped))
}

/// The residual at the least effort that meets `tolerance`. An error of the model, unlike one of truncation, stays.
fn refined(test: impl Fn(u32) -> Result<f64>, tolerance: f64) -> Result<f64> {
    let attempt = |&(effort, _): &(u32, f64)| test(effort).map(|value| Latest { value, error: value });
    let finer = |(effort, before): (u32, f64), last: &Latest<_>, _| {
        let unchanged = (last.error / before - 1.0).abs() < UNCHANGED;
        Ok((!unchanged).then_some((effort + 1, last.error)))
    };
    Ok(refine((0, f64::INFINITY), Goal { tolerance, rounds: 1 + RETRIES }, attempt, finer)?.value)
}
