//! The numerical choices behind a response: the first try, what the user may pin, and the steps to a finer one.

mod cost;
pub(crate) mod errors;
mod halo;
pub(crate) mod harmonics;
pub(crate) mod pins;
pub(crate) mod setup;
pub(crate) mod tuning;
