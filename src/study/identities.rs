//! The exact checks, which every self-consistent equilibrium passes.

use serde::{Deserialize, Serialize};

use crate::model::{Model, checks as equilibrium};
use crate::numerics::json;
use crate::response::checks as response;
use crate::{Error, Monitor, Result};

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
    type Test<'a> = &'a dyn Fn() -> Result<Option<f64>>;
    let shape = model.equilibrium();
    // The F of a table has weak kinks where its extensions begin.
    let smooth = if shape.coarser().is_some() { 1e-4 } else { 1e-7 };
    let tests: [(&str, &str, f64, Test); 7] = [
        ("poisson", "Φ, M(r) and ρ obey Poisson's equation", 1e-7, &|| Ok(Some(equilibrium::poisson(shape)))),
        ("density", "∫F d³v = ρ", smooth, &|| Ok(Some(equilibrium::density(shape)))),
        ("gradient", "∂F matches finite differences", smooth, &|| Ok(Some(equilibrium::gradient(shape)))),
        ("dilation", "the static l = 0 response rescales the model", 1e-4, &|| {
            response::dilation(model, monitor).map(Some)
        }),
        ("translation", "the static l = 1 response displaces the model", 1e-4, &|| {
            response::translation(model, monitor).map(Some)
        }),
        ("sum-rule", "at high ω the l = 2 response is that of free stars", 1e-3, &|| {
            response::sum_rule(model, 2, monitor).map(Some)
        }),
        ("two-routes", "real and turned orbits agree above the real axis", 1e-5, &|| {
            response::two_routes(model, 0, monitor)
        }),
    ];
    let mut checks = Vec::new();
    for (done, (name, statement, tolerance, test)) in tests.iter().enumerate() {
        monitor.report("checks", done, tests.len())?;
        let (residual, statement) = match test() {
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
