//! Modes of collisionless stellar systems by the Kalnajs matrix method.
//!
//! A perturbation is expanded in a [`basis`] of potentials with the Gram matrix Δ. The stars answer it with the
//! [`response`] matrix M(ω), and a mode is a root of det[Δ − M(ω)]. Give a [`Problem`] and a tolerance; the solver
//! chooses the basis, the orbits and the harmonics, and gives each mode an error bar.
//!
//! ```
//! use kalnajs::{Problem, model::Model, modes::{self, ModeKind, Search}};
//!
//! let found = modes::find(&Problem::new(Model::plummer(), 0), &Search::default())?;
//! assert!(found.complete && found.shortfalls.is_empty());
//! let mode = &found.modes[0];
//! assert!(mode.kind == ModeKind::Damped && mode.error <= 1e-6);
//! println!("ω = {} ± {:.0e}", mode.omega, mode.error);
//! # Ok::<(), kalnajs::Error>(())
//! ```
//!
//! # Conventions
//!
//! - Perturbations vary as Y_lm exp(−iωt), so a mode grows if Im ω > 0.
//! - In a [disc](model::ModelKind::is_disc) they vary as exp(imφ − iωt), and [`Problem::l`] is m.
//! - In a sphere ω and −ω* are both modes. A search lists the one with Re ω ≥ 0, unless only the other is in its region.
//! - Arguments and results are in the model's [`model::Units`], by default G = M = b = 1. The tolerance on a frequency
//!   is in units of √(GM/b³). Only a [`model::Equilibrium`] is always written with G = M = 1.
//! - The potential is zero at infinity. Energies and angular momenta are per unit mass.
//! - An [`Error`] means bad input, an interruption, or that nothing was in reach. A result that is only partly verified
//!   is `Ok`, and says so in its `shortfalls`. **Read them before you take an empty list for "no mode".**
//! - Structs and enums may gain fields and variants. Build one with its constructor, then set the fields that you need.
//! - The work runs on the current rayon pool, and no result depends on the number of threads. A [`Monitor`] reports
//!   progress and stops it.
//!
//! # Modules
//!
//! | To | Use |
//! |---|---|
//! | Build a sphere or a disc from a family, a table or your own formulas | [`model`] |
//! | Find its modes | [`modes`] |
//! | Check it, sweep a parameter, map the determinant, evolve in time, compare bases | [`study`] |
//! | Evaluate M(ω) yourself | [`response`] |
//! | Evaluate basis functions, or expand a potential | [`basis`] |
//! | Draw particles, with a mode in them | [`study::particles`] |
//! | Get the frequencies, actions and angles of an orbit | [`orbit`] |
//! | Run a TOML config as the program does | [`Config`], [`run`] |
//!
//! # Is a model unstable?
//!
//! A Plummer sphere with many radial orbits grows a bar. A region that cannot be searched comes with a [`Code`].
//!
//! ```
//! use kalnajs::model::{ModelKind, ModelSpec};
//! use kalnajs::modes::{ModeKind, Search, Verdict, find};
//! use kalnajs::{Code, Problem};
//!
//! let mut spec = ModelSpec::new(ModelKind::Plummer);
//! spec.anisotropy_radius = Some(0.8);
//! let problem = Problem::new(spec.build()?, 2);
//!
//! let above = find(&problem, &Search::region([0.0, 0.5], [0.005, 0.5]).with_tolerance(1e-4))?;
//! assert!(above.verdict == Verdict::Unstable && above.modes[0].kind == ModeKind::Growing);
//!
//! let under = find(&problem, &Search::region([0.1, 0.3], [-0.5, -0.4]))?;
//! assert!(!under.complete && under.unreached[0].code == Code::TooDeep);
//! # Ok::<(), kalnajs::Error>(())
//! ```
//!
//! # Pinning a choice
//!
//! Whatever a [`Problem`] leaves at `None` is chosen and refined. A pinned size or cut defines the problem, and the
//! errors then leave it out.
//!
//! ```
//! use kalnajs::modes::{Search, find};
//! use kalnajs::{Problem, basis::BasisKind, model::Model};
//!
//! let mut problem = Problem::new(Model::isochrone(), 0);
//! let limit = find(&problem, &Search::default())?.modes[0].omega;
//! problem.basis = Some(BasisKind::CluttonBrock);
//! problem.size = Some(12);
//! let truncated = find(&problem, &Search::near(limit))?.modes[0].omega;
//! assert!((truncated - limit).norm() < 1e-2);
//! # Ok::<(), kalnajs::Error>(())
//! ```
//!
//! # Running a config
//!
//! ```
//! use kalnajs::{Command, Config, Monitor, run};
//!
//! let config = Config::from_toml("[model]\ntype = 'polytrope'\nk = 1")?;
//! let report = run(Command::Modes, &config, &Monitor::default())?;
//! assert!(report.is_done() && report.json()?["modes"][0]["kind"] == "oscillating");
//! print!("{}", report.table());
//! # Ok::<(), kalnajs::Error>(())
//! ```

mod config;
mod density;
mod distribution;
mod error;
mod geometry;
mod key;
mod memory;
mod monitor;
mod numerics;
mod particles;
mod policy;
mod potential;
mod problem;
mod reason;
mod refinement;
mod report;
#[cfg(test)]
mod tests;
mod text;

#[cfg(doctest)]
#[doc = include_str!("../docs/rust.md")]
struct Manual;

pub mod basis;
#[doc(hidden)]
pub mod cli;
pub mod model;
pub mod modes;
pub mod orbit;
pub mod response;
pub mod study;

pub use config::Config;
#[doc(hidden)]
pub use config::schema::key_table;
pub use error::{Error, Result};
pub use monitor::Monitor;
pub use num_complex::Complex64;
pub use problem::{Parity, Problem};
pub use reason::Code;
#[doc(hidden)]
pub use report::folder::{check_folder, replace_result};
#[doc(hidden)]
pub use report::temporary::{abandon_writing, track as track_temporary_files};
pub use report::{Command, Report, run};
#[doc(hidden)]
pub use report::{labels::unit_label, run_resumable};
