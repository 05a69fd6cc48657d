//! The exact checks, which every self-consistent equilibrium passes.

use serde::{Deserialize, Serialize};

use crate::model::{Model, checks as equilibrium};
use crate::numerics::json;
use crate::numerics::residuals::worst;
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

/// An identity: its name, its statement and its pass mark, and how to test it at some effort, or why it does not apply.
type Identity<'a> = (&'a str, &'a str, f64, std::result::Result<&'a dyn Fn(u32) -> Result<f64>, &'a str>);

const RIGID: &str = "a rigid mass holds the model in place";
const UNTURNED: &str = "complex scaling does not apply to this model";
const TWO_ROUTES: &str = "the response is the same with and without complex scaling";
const GRADIENT: &str = "∂F matches finite differences";

fn unless<'a>(
    excuse: Option<&'a str>,
    test: &'a dyn Fn(u32) -> Result<f64>,
) -> std::result::Result<&'a dyn Fn(u32) -> Result<f64>, &'a str> {
    excuse.map_or(Ok(test), Err)
}

/// Runs every check that applies to `model`, and lists those that do not.
pub(super) fn identities(model: &Model, monitor: &Monitor) -> Result<(Vec<Check>, Vec<SkippedCheck>)> {
    let system = model.system();
    let (rigid, unturned) = ((!system.is_free()).then_some(RIGID), system.sector().is_none().then_some(UNTURNED));
    if system.disc().is_some() {
        let is_exact = system.discs().all(|disc| disc.is_self_consistent);
        let shu = (!is_exact).then_some("this F gives Σ only approximately; the profiles show how nearly");
        let gradient = |_| Ok(worst(system.discs().map(|disc| disc.gradient_residual())));
        let held = rigid.map(|_| "a rigid mass, softening or thickness holds the disc in place");
        let step = system
            .discs()
            .find_map(|disc| disc.step_radius())
            .map(|_| "the step of F at L = 0 makes this check converge too slowly");
        return run(
            &[
                ("density", "∫F d²v = Σ, before any taper", 1e-7, unless(shu, &|_| Ok(equilibrium::density(system)))),
                ("gradient", GRADIENT, 1e-7, Ok(&gradient)),
                (
                    "translation",
                    "the static m = 1 response displaces the disc",
                    1e-4,
                    unless(held, &|effort| response::translation_in_the_basis(model, effort, monitor)),
                ),
                (
                    "two-routes",
                    TWO_ROUTES,
                    1e-5,
                    unless(unturned.or(step), &|effort| response::two_routes(model, 2, effort, monitor)),
                ),
            ],
            monitor,
        );
    }
    run(
        &[
            ("poisson", "Φ, M(r) and ρ obey Poisson's equation", 1e-7, Ok(&|_| Ok(equilibrium::poisson(system)))),
            ("density", "∫F d³v = ρ", 1e-7, Ok(&|_| Ok(equilibrium::density(system)))),
            ("gradient", GRADIENT, 1e-7, Ok(&|_| Ok(equilibrium::gradient(system)))),
            (
                "dilation",
                "the static l = 0 response rescales the model",
                1e-4,
                Ok(&|effort| response::rigid_change(model, 0, effort, monitor)),
            ),
            (
                "translation",
                "the static l = 1 response displaces the model",
                1e-4,
                unless(rigid, &|effort| response::rigid_change(model, 1, effort, monitor)),
            ),
            (
                "sum-rule",
                "at high ω the l = 2 response is that of free stars",
                1e-3,
                Ok(&|effort| response::sum_rule(model, 2, effort, monitor)),
            ),
            (
                "two-routes",
                TWO_ROUTES,
                1e-5,
                unless(unturned, &|effort| response::two_routes(model, 0, effort, monitor)),
            ),
        ],
        monitor,
    )
}

fn run(tests: &[Identity<'_>], monitor: &Monitor) -> Result<(Vec<Check>, Vec<SkippedCheck>)> {
    let (mut checks, mut skipped) = (Vec::new(), Vec::new());
    for (done, &(name, statement, tolerance, test)) in tests.iter().enumerate() {
        monitor.report("checks", done, tests.len())?;
        let Ok(test) =
            test.inspect_err(|&reason| skipped.push(SkippedCheck { name: name.into(), reason: reason.into() }))
        else {
            continue;
        };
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
