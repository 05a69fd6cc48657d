//! The linear response in time, from the Volterra equation on real orbits.
//!
//! An external potential f(t) ψ(r), with coefficients b, raises δΦ = Σ a_α Φ^α, where
//! Δ a(t) = ∫₀^t K(t − t′) [a(t′) + f(t′) b] dt′.

mod cost;
mod first_try;
mod history;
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

pub use options::{EvolveOptions, Forcing};
pub use prediction::ExcitedMode;
pub use result::{DensityField, Evolution, ImaginaryParts};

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
    let solution = refine::solve(&task)?;
    let prediction = prediction::predict(&task)?;
    Ok(Evolution::new(&task, solution, prediction))
}
