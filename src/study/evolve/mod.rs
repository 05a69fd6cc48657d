//! The linear response in time, from the Volterra equation on real orbits.
//!
//! An external potential f(t) ψ(r), with coefficients b, raises δΦ = Σ a_α Φ^α, where
//! Δ a(t) = ∫₀^t K(t − t′) [a(t′) + f(t′) b] dt′.

mod by_frequencies;
mod by_particles;
mod cost;
mod first_try;
mod options;
mod pilot;
mod plan;
mod prediction;
mod probes;
mod refine;
mod result;
mod run;
mod signal;
mod tuning;
mod volterra;

pub use options::{EvolveOptions, Forcing, ParticleRoute};
pub use prediction::ExcitedMode;
pub use result::{DensityField, Evolution, ImaginaryParts};

use num_complex::Complex64;

use super::Profile;
use crate::basis::Basis;
use crate::response::kernel::{Kernel, Plan};
use crate::response::resolution::setup::Setup;
use crate::{Problem, Result};
use options::Task;

/// The response of `problem` to the forcing of `options`, with its error.
///
/// A tolerance that was not met is in [`Evolution::shortfalls`]. A span that is too long to resolve is refused before
/// the work starts, with the longest that can be.
///
/// ```
/// use kalnajs::study::{EvolveOptions, evolve};
/// use kalnajs::{Problem, model::Model};
///
/// let problem = Problem::new(Model::plummer(), 0);
/// let mut options = EvolveOptions::new(&problem)?;
/// options.time = 20.0;
/// let evolution = evolve(&problem, &options)?;
/// assert!(evolution.error <= options.tolerance);
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn evolve(problem: &Problem, options: &EvolveOptions) -> Result<Evolution> {
    let task = Task::new(problem, options)?;
    if problem.first_degree().is_some() && options.particles.is_none() {
        let prediction = prediction::predict(&task)?;
        return Ok(Evolution::new(&task, by_frequencies::solve(&task, &prediction)?, prediction));
    }
    let solution = match options.particles {
        None => refine::solve(&task)?,
        Some(particles) => {
            let scale = Setup::new(&task.problem, options.tolerance, 1.0).scale;
            by_particles::solve(&task, particles, scale, problem.model.system().central_frequency())?
        }
    };
    let prediction = prediction::predict(&task)?;
    Ok(Evolution::new(&task, solution, prediction))
}

/// The basis, the coefficients of δΦ at each `step` of a `span` after an impulse of `profile`, and their relative error.
///
/// It is the first try for the `tolerance`, with no refinement. The error is that, and the change of S in a smaller basis.
pub(super) fn impulse_response(
    problem: &Problem,
    profile: &Profile,
    span: f64,
    step: f64,
    tolerance: f64,
) -> Result<(Basis, Vec<Vec<Complex64>>, f64)> {
    let (step, radii) = (Some(step), vec![profile.length()]);
    let options =
        EvolveOptions { profile: profile.clone(), time: span, step, radii, tolerance, ..EvolveOptions::new(problem)? };
    let task = Task::new(problem, &options)?;
    let (problem, plan) = (&task.problem, Plan::first(&task)?);
    let kernel = Kernel::new(problem, &plan)?;
    let with = |plan: &Plan| run::Run::new(&task, problem, profile, plan, &kernel);
    let (run, smaller) = (with(&plan)?, with(&plan.scaled(problem, plan::Aspect::Basis, tuning::COARSER))?);
    let [error, ..] = run.outputs(&task)?.distances(&smaller.outputs(&task)?);
    let history = task.times.iter().map(|&t| run.coefficients_at(t)).collect();
    Ok((run.probes.basis, history, error + tolerance))
}
