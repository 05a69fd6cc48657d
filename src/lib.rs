//! Modes of collisionless stellar systems by the Kalnajs matrix method.

mod config;
mod distribution;
mod error;
mod geometry;
mod monitor;
mod numerics;
mod potential;
mod reason;
mod refinement;
mod report;
#[cfg(test)]
mod tests;
mod text;

pub mod basis;
pub mod cli;
pub mod model;
pub mod modes;
pub mod orbit;
pub mod response;
pub mod study;

mod problem;

pub use config::Config;
pub use error::{Error, Result};
pub use monitor::Monitor;
pub use num_complex::Complex64;
pub use problem::Problem;
pub use reason::Code;
pub use report::{Command, Report, run, run_resumable};
