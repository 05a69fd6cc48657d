//! Modes of collisionless stellar systems by the Kalnajs matrix method.

mod error;
mod monitor;
mod numerics;
mod text;

pub mod basis;
pub mod model;
pub mod modes;
pub mod study;

mod problem;

pub use error::{Error, Result};
pub use monitor::Monitor;
pub use num_complex::Complex64;
pub use problem::Problem;
