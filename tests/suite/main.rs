//! The integration tests, as one binary so that they link once.

mod cli;
mod converge;
mod evolve;
mod expand;
mod harmonics;
mod identities;
mod map;
mod models;
mod program;
mod radial;
mod real_axis;
mod released;
mod released_api;
mod response;
mod sweep;
mod tables;
