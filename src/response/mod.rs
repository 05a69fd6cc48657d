//! The response matrix M(ω) of a model in a basis.

pub(crate) mod absorption;
pub(crate) mod checks;
mod coupled;
pub(crate) mod kernel;
pub(crate) mod method;
pub(crate) mod planner;
mod projection;
pub(crate) mod quadrature;
mod region;
pub(crate) mod resolution;
mod settle;
pub(crate) mod sheet;
mod single;
pub(crate) mod sum;
pub(crate) mod translation;

pub use region::Region;
pub use resolution::setup::Discretisation;
pub use single::Response;
