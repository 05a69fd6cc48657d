//! Stars as particles: drawn from F, and followed along their orbits by plain integration.
//!
//! This layer uses the model and the basis alone. It knows no action, resonance or derivative of F, and so is a second route
//! to what `response/` computes. All is in the solver's units.

mod cell;
pub(crate) mod displaced;
pub(crate) mod drawing;
mod grid;
pub(crate) mod imprint;
mod launch;
mod orders;
mod planar;
mod pull;
pub(crate) mod sampler;
mod shell;
pub(crate) mod shot_noise;
mod steps;

pub(crate) use planar::{Ensemble, SUBSETS, standard_error};
