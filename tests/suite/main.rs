//! The integration tests, as one binary so that they link once.

mod cli;
mod converge;
mod evolve;
mod expand;
mod identities;
mod map;
mod models;
mod program;
mod sweep;
mod tables;
