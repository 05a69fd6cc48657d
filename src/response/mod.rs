//! The response matrix M(ω) of a model in a basis.

mod carrier;
pub(crate) mod cells;
pub(crate) mod checks;
pub(crate) mod chunk;
mod clusters;
pub(crate) mod deflated;
pub(crate) mod dispersion;
mod envelope;
pub(crate) mod errors;
mod filter;
mod harmonics;
mod ladder;
mod merged;
pub(crate) mod method;
pub(crate) mod pins;
pub(crate) mod planner;
pub(crate) mod poles;
pub(crate) mod projection;
pub(crate) mod quadrature;
mod region;
mod settle;
pub(crate) mod setup;
pub(crate) mod sieve;
mod single;
pub(crate) mod streamed;
mod sum;
mod tail;
mod terms;
pub(crate) mod translation;
pub(crate) mod tuning;

pub use region::Region;
pub use setup::Discretisation;
pub use single::Response;
