//! Evaluates M(ω) from the poles that the quadrature has made.

mod added;
pub(crate) mod chunk;
pub(crate) mod clusters;
pub(crate) mod dispersion;
pub(crate) mod displacement;
pub(crate) mod filter;
mod merged;
pub(crate) mod poles;
mod products;
pub(crate) mod projection;
pub(crate) mod tail;
mod terms;
