//! Counts, polishes and verifies the roots of det[Δ − M(ω)].

mod result;

pub use result::{Discretisation, Mode, ModeKind, Modes, Region, Rejected, Search};

use crate::{Error, Problem, Result};

/// Finds the modes of `problem` that `search` asks for.
pub fn find(problem: &Problem, search: &Search) -> Result<Modes> {
    Err(Error::OutOfReach(format!("no solver for {problem:?} and {search:?}")))
}
