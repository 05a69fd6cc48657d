//! The response matrix M(ω) of a model in a basis.

pub(crate) mod build;
mod harmonics;
pub(crate) mod poles;
pub(crate) mod reach;
pub(crate) mod setup;
mod tail;
pub(crate) mod translation;
