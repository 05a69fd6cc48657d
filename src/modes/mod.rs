//! Counts, polishes and verifies the roots of det[Δ − M(ω)].

mod contour;
mod estimate;
mod guess;
mod hunt;
mod margin;
pub(crate) mod newton;
pub(crate) mod plan;
pub(crate) mod polish;
mod request;
mod result;
mod survey;

use num_complex::Complex64;

pub use crate::response::{Discretisation, Region};
pub(crate) use margin::{Edge, Margin, margin};
pub use result::{Mode, ModeKind, Modes, Rejected, Search};

use crate::response::reach::Reach;
use crate::{Problem, Result};
use hunt::{Findings, Hunt};
use newton::Track;
use polish::Polished;
use request::{Request, joined};

/// Finds the modes of `problem` that `search` asks for.
///
/// What could not be reached or verified is in [`Modes::shortfalls`]; an error means bad input or an interruption.
///
/// ```
/// use kalnajs::{Problem, model::Model, modes};
///
/// let problem = Problem::new(Model::isochrone(), 0);
/// let result = modes::find(&problem, &modes::Search::region([0.12, 0.9], [-0.24, 0.1]))?;
/// assert!(result.complete && result.modes.len() == 1);
/// println!("{} ± {}", result.modes[0].omega, result.modes[0].error);
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn find(problem: &Problem, search: &Search) -> Result<Modes> {
    problem.validate()?;
    let request = Request::new(search, &problem.model)?;
    let reach = Reach::new(problem);
    let mut hunt = Hunt::new(problem, &reach, search.tolerance);
    let failure = match request.guess {
        Some(guess) => hunt.follow(Complex64::new(guess.re.abs(), guess.im))?,
        None => hunt.search(&request).map(|()| None)?,
    };
    let counted_with = hunt.surveyor.setup(0, 1.0).describe(&hunt.surveyor.problem);
    let mut result = summarise(problem, search, &request, hunt.found, counted_with);
    result.shortfalls.extend(failure);
    let pinned = |problem: &Problem| (problem.basis, problem.size, problem.scale);
    if result.modes.is_empty() && request.guess.is_none() && pinned(problem) != pinned(&hunt.surveyor.problem) {
        result.notes.push("roots are counted in the solver's own basis; the pinned one only polishes them".into());
    }
    Ok(result)
}

/// The findings in the user's units and within the user's region.
fn summarise(
    problem: &Problem,
    search: &Search,
    request: &Request,
    found: Findings,
    counted_with: Discretisation,
) -> Modes {
    let unit = problem.model.units().frequency();
    let mut modes: Vec<Mode> =
        found.roots.into_iter().filter_map(|root| mode(problem, search, request, root)).collect();
    modes.sort_by(|a, b| b.omega.im.total_cmp(&a.omega.im).then(a.omega.re.total_cmp(&b.omega.re)));
    let shown = |regions: Vec<Region>| -> Vec<Region> {
        joined(regions.into_iter().flat_map(|r| request.unfold(r)).collect())
            .into_iter()
            .map(|r| r.scaled(unit))
            .collect()
    };
    let mut shortfalls: Vec<String> = Vec::new();
    for (_, reason) in found.missed.iter().filter(|(region, _)| !request.unfold(*region).is_empty()) {
        let shortfall = format!("part of the region is out of reach: {reason}");
        shortfalls.extend((!shortfalls.contains(&shortfall)).then_some(shortfall));
    }
    let complete = shortfalls.is_empty() && request.guess.is_none();
    let unconverged = modes.iter().filter(|mode| !mode.converged);
    shortfalls.extend(unconverged.map(|mode| format!("the mode at {:.5} is not known to the tolerance", mode.omega)));
    let searched = match (search.re, search.im) {
        (Some(re), Some(im)) if complete && im[0] != 0.0 => vec![Region { re, im }],
        _ => shown(found.searched),
    };
    let mut notes = found.notes;
    if problem.classical {
        notes.push("the classical continuation can miss a damped mode altogether; the scaled one finds it".into());
    }
    notes.extend(
        problem.size.map(|size| format!("the size is pinned at {size}, so the errors leave out that of the basis")),
    );
    notes.extend(
        problem.harmonics.map(|cut| format!("the harmonics are cut at {cut}, so the errors leave out their tail")),
    );
    // Counts that overlap, or are made again, meet the same false root.
    let mut false_roots: Vec<(Complex64, String)> = Vec::new();
    for (omega, reason) in found.rejected {
        if false_roots.iter().all(|known| (known.0 - omega).norm() > 1e-3 * omega.norm()) {
            false_roots.push((omega, reason));
        }
    }
    let rejected = |(omega, reason): (Complex64, String)| Rejected {
        omega: request.place(omega, 0.0).unwrap_or(omega) * unit,
        reason,
    };
    Modes {
        discretisation: modes
            .iter()
            .find(|mode| mode.kind != ModeKind::Neutral)
            .map_or(counted_with, |mode| mode.discretisation.clone()),
        modes,
        rejected: false_roots.into_iter().map(rejected).collect(),
        searched,
        out_of_reach: shown(found.missed.into_iter().map(|(region, _)| region).collect()),
        complete,
        shortfalls,
        notes,
    }
}

/// The root as a mode, if it or its mirror image is in the region.
fn mode(problem: &Problem, search: &Search, request: &Request, mut root: Polished) -> Option<Mode> {
    let neutral = root.omega == Complex64::ZERO;
    // Two grids can agree by chance, so no claim goes far beyond what the resolution was chosen for.
    let error = if neutral { 0.0 } else { root.errors.total().max(0.1 * search.tolerance.min(1e-3)) };
    let mut omega = request.place(root.omega, error)?;
    if request.guess.is_some_and(|guess| guess.re < 0.0) && omega.re > 0.0 {
        omega = -omega.conj();
    }
    if omega.re < 0.0 {
        root.notes.push("its mirror image −ω* is a mode too, and the coefficients are that one's".into());
    }
    if request.place(root.omega, 0.0).is_none() {
        root.notes.push("it lies on the border of the region, within its error".into());
    }
    if root.track == Track::Plane && omega.im.abs() <= error {
        root.notes.push("the error is too large to tell growth from damping".into());
    }
    let converged = error <= search.tolerance;
    root.notes.extend((!converged).then(|| format!("the error is set by {}", root.errors.cause())));
    let unit = problem.model.units().frequency();
    Some(Mode {
        omega: omega * unit,
        error: error * unit,
        kind: match omega.im {
            _ if neutral => ModeKind::Neutral,
            im if im > 0.0 => ModeKind::Growing,
            im if im < 0.0 => ModeKind::Damped,
            _ => ModeKind::Oscillating,
        },
        converged,
        note: (!root.notes.is_empty()).then(|| root.notes.join("; ")),
        discretisation: root.setup.describe(problem),
        coefficients: root.vector.iter().copied().collect(),
    })
}
