//! The exact checks, which every self-consistent equilibrium passes.

use serde::{Deserialize, Serialize};

use crate::model::{Model, checks as equilibrium};
use crate::numerics::json;
use crate::refinement::{Goal, Latest, refine};
use crate::response::checks as response;
use crate::{Error, Monitor, Result};

/// How often a check that misses its mark is repeated with twice the harmonics.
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

/// Runs every check that applies to `model`.
pub(super) fn identities(model: &Model, monitor: &Monitor) -> Result<Vec<Check>> {
    type Test<'a> = &'a dyn Fn(u32) -> Result<Option<f64>>;
    let shape = model.equilibrium();
    // The F of a table has weak kinks where its extensions begin.
    let smooth = if shape.coarser().is_some() { 1e-4 } else { 1e-7 };
    // A basis converges only as a power on a displaced cusp, and a tiny core is nearly one.
    let static_mark = if shape.structure().core_radius < 0.02 { 1e-3 } else { 1e-4 };
    let tests: [(&str, &str, f64, Test); 7] = [
        ("poisson", "Φ, M(r) and ρ obey Poisson's equation", 1e-7, &|_| Ok(Some(equilibrium::poisson(shape)))),
        ("density", "∫F d³v = ρ", smooth, &|_| Ok(Some(equilibrium::density(model.system())))),
        ("gradient", "∂F matches finite differences", smooth, &|_| Ok(Some(equilibrium::gradient(shape)))),
        ("dilation", "the static l = 0 response rescales the model", static_mark, &|effort| {
            response::dilation(model, effort, monitor).map(Some)
        }),
        ("translation", "the static l = 1 response displaces the model", static_mark, &|effort| {
            model.system().is_free().then(|| response::translation(model, effort, monitor)).transpose()
        }),
        ("sum-rule", "at high ω the l = 2 response is that of free stars", 1e-3, &|effort| {
            response::sum_rule(model, 2, effort, monitor).map(Some)
        }),
        ("two-routes", "real and turned orbits agree above the real axis", 1e-5, &|effort| {
            response::two_routes(model, 0, effort, monitor)
        }),
    ];
    let mut checks = Vec::new();
    for (done, (name, statement, tolerance, test)) in tests.iter().enumerate() {
        monitor.report("checks", done, tests.len())?;
        let (residual, statement) = match refined(test, *tolerance) {
            Ok(None) => continue,
            Ok(Some(residual)) => (if residual.is_nan() { f64::INFINITY } else { residual }, statement.to_string()),
            Err(Error::OutOfReach(reason)) => (f64::INFINITY, format!("{statement} (not computed: {reason})")),
            Err(error) => return Err(error),
        };
        let (name, tolerance) = (name.to_string(), *tolerance);
        checks.push(Check { name, statement, residual, tolerance, passed: residual <= tolerance });
    }
    Ok(checks)
}

/// The residual at the least effort that meets `tolerance`. An error of the model, unlike one of truncation, stays.
fn refined(test: impl Fn(u32) -> Result<Option<f64>>, tolerance: f64) -> Result<Option<f64>> {
    let attempt = |&(effort, _): &(u32, f64)| test(effort).map(|value| Latest { value, error: value.unwrap_or(0.0) });
    let finer = |(effort, before): (u32, f64), last: &Latest<_>, _| {
        let unchanged = (last.error / before - 1.0).abs() < UNCHANGED;
        Ok((!unchanged).then_some((effort + 1, last.error)))
    };
    Ok(refine((0, f64::INFINITY), Goal { tolerance, rounds: 1 + RETRIES }, attempt, finer)?.value)
}
