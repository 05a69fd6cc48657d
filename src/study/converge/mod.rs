//! How an eigenfrequency converges with the size of each basis.

mod follow;
mod ladder;
mod result;

pub use result::{Approximation, Convergence, SizeNeeded};

use super::Comparison;
use crate::basis::Basis;
use crate::modes::{self, Mode, ModeKind, Search};
use crate::{Error, Problem, Result};
use ladder::Ladder;

/// The reference and the grids aim at this share of the tolerance, so that distances near the tolerance are resolved.
const SHARPER: f64 = 0.05;

/// Follows the first mode that `search` finds through each basis of `comparison`.
///
/// The translation at l = 1 is passed over. The limit is found whatever basis `problem` pins, as it depends on none.
/// A pinned angle or cut in harmonics holds throughout.
pub fn converge(problem: &Problem, search: &Search, comparison: &Comparison) -> Result<Convergence> {
    problem.require_uncoupled("`converge`")?;
    let bases = comparison.largest("converge", problem.l)?;
    let free = Problem { basis: None, size: None, scale: None, ..problem.clone() };
    let pinned = |basis: &Basis| Problem { basis: Some(basis.kind()), scale: Some(basis.scale()), ..free.clone() };
    free.validate()?;
    bases.iter().try_for_each(|basis| pinned(basis).validate().map_err(blame_the_lists))?;
    let (mut convergence, clearance) = limit(&free, search)?;
    for (done, basis) in bases.iter().enumerate() {
        problem.monitor.report("following the root", done, bases.len())?;
        let problem = Problem { monitor: problem.monitor.silent(), ..pinned(basis) };
        let ladder = Ladder::new(&problem, basis, comparison.ladder(), &convergence);
        let trails = match ladder.climb(&convergence, clearance) {
            Err(Error::OutOfReach(why)) => {
                convergence.shortfalls.extend((!convergence.shortfalls.contains(&why)).then_some(why));
                None
            }
            trails => Some(trails?),
        };
        ladder.record(trails, &mut convergence);
    }
    Ok(convergence)
}

fn blame_the_lists(error: Error) -> Error {
    match error {
        Error::Input { key, message, .. } if key == "basis.type" => Error::input("converge.bases", message),
        Error::Input { key, message, .. } if key == "basis.scale" => Error::input("converge.scales", message),
        other => other,
    }
}

/// A study with no series yet, and half the distance from its mode to the nearest other one, or to 0.
fn limit(problem: &Problem, search: &Search) -> Result<(Convergence, f64)> {
    let found = modes::find(problem, search)?;
    let candidates: Vec<&Mode> = found.modes.iter().filter(|mode| mode.kind != ModeKind::Neutral).collect();
    let Some(&first) = candidates.first() else {
        let why: String = found.shortfalls.iter().map(|shortfall| format!("; {shortfall}")).collect();
        return Err(Error::OutOfReach(format!(
            "there is no mode to follow, as the search found none{why}; use `modes` to find a `[search]` that holds one"
        )));
    };
    let tolerance = search.tolerance * problem.model.units().frequency();
    let mut mode = first.clone();
    if mode.converged && mode.error > SHARPER * tolerance {
        match modes::find(problem, &Search::near(mode.omega).with_tolerance((SHARPER * search.tolerance).max(1e-10))) {
            Ok(sharper) => {
                let better = |new: &Mode| new.error < mode.error && (new.omega - mode.omega).norm() < 2.0 * tolerance;
                mode = sharper.modes.into_iter().find(better).map_or(mode, |new| Mode { converged: true, ..new });
            }
            Err(Error::Interrupted) => return Err(Error::Interrupted),
            // The first result stands, with its own error.
            Err(_) => {}
        }
    }
    let (mut notes, mut shortfalls) = (found.notes.clone(), Vec::new());
    notes.extend(mode.note.clone());
    if candidates.len() > 1 {
        notes.push(format!("this is the first of {} modes; give search.guess to follow another", candidates.len()));
    }
    if mode.converged {
        notes.extend(found.shortfalls.clone());
    } else {
        shortfalls.push(format!("the limit is known only to {:.1e}, which is short of the tolerance", mode.error));
        shortfalls.extend(found.shortfalls.clone());
    }
    let others = candidates[1..].iter().map(|other| (other.omega - mode.omega).norm());
    let clearance = 0.5 * others.fold(mode.omega.norm(), f64::min);
    let (series, needed, warnings) = (Vec::new(), Vec::new(), Vec::new());
    let reference = mode.omega;
    Ok((Convergence { reference, mode, tolerance, series, needed, shortfalls, warnings, notes }, clearance))
}
