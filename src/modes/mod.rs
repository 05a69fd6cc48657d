//! Counts, polishes and verifies the roots of det[Δ − M(ω)].

mod candidate;
mod count;
mod margin;
mod noise;
mod polish;
mod request;
mod resonances;
mod result;
mod search;
mod strength;
mod summary;
pub(crate) mod tuning;
mod verdict;

use std::time::Instant;

pub use crate::response::{Discretisation, Region};
pub(crate) use margin::{Edge, Margin, margin};
pub(crate) use polish::newton;
pub use resonances::Resonances;
pub use result::{Contribution, Mode, ModeKind, Modes, Rejected, Search, Unreached, Verdict};
pub(crate) use strength::strength;

use crate::monitor::DEFAULT_WORK;
use crate::response::planner::Planner;
use crate::{Complex64, Problem, Result};
use request::Request;
use search::Finder;
use search::findings::Findings;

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
    find_by(problem, search, problem.deadline()?)
}

/// Does what [`find`] does, with a `deadline` in place of the problem's limit on time.
pub(crate) fn find_by(problem: &Problem, search: &Search, deadline: Option<Instant>) -> Result<Modes> {
    problem.validate()?;
    search.validate(&problem.model)?;
    let work = if search.is_everywhere() && deadline.is_none() { DEFAULT_WORK } else { f64::INFINITY };
    let (model, places) = problem.model.in_standard_order()?;
    let unit = problem.model.units().frequency();
    let problem = Problem { model, monitor: problem.monitor.for_search(work, deadline), ..problem.clone() };
    let (mut request, planner) = (Request::new(search, &problem, unit), Planner::new(&problem));
    log::debug!("searching {}, {}: {request}", problem.model.name(), problem.harmonic());
    let mut found = both_halves(&planner, &mut request)?;
    let counting = count::planner_of_counts(&planner);
    match problem.monitor.unless_cut_short(noise::hidden_mode(&counting, &request, &found))? {
        Ok(hidden) => found.hidden_by_noise = hidden,
        Err(limit) => (found.cut_short, found.counted_down_to) = (Some(limit), None),
    }
    let mut modes = summary::summarise(&planner, &counting, search, &request, found);
    log::debug!("the verdict is {:?}, after {:.2} nominal seconds of work", modes.verdict, problem.monitor.spent());
    for mode in modes.modes.iter_mut().filter(|mode| !mode.components.is_empty()) {
        mode.components = places.iter().map(|&place| mode.components[place].clone()).collect();
    }
    Ok(modes)
}

/// Searches each half-plane that `request` reaches. If the first shows where an endless list of modes is to end, the
/// floor of `request` is raised to there.
fn both_halves(planner: &Planner, request: &mut Request) -> Result<Findings> {
    let reflection = planner.problem.reflection();
    let (mut right, mut left, is_clockwise) = (Findings::default(), None, planner.problem.model.turns_clockwise());
    // The side on which patterns turn with the stars comes first, as its modes end the list of the other.
    for is_left in [is_clockwise, !is_clockwise] {
        let mut own = *request;
        own.opposes_stars = reflection.is_some() && is_left != is_clockwise;
        own.translation_is_listed = left
            .iter()
            .chain([&right])
            .flat_map(|found: &Findings| &found.roots)
            .any(|root| root.omega == Complex64::ZERO);
        if !is_left && request.has_right_half() {
            right = Finder::new(planner.clone(), own).answer()?;
            request.end_list_at(right.list_end);
        }
        if let Some(reflection) = reflection.as_ref().filter(|_| is_left && request.has_left_half()) {
            log::debug!("searching Re ω < 0, as the right half-plane of the mirror image");
            request.end_list_at(left.insert(Finder::new(Planner::new(reflection), own.mirrored()).answer()?).list_end);
        }
    }
    let mut found = right;
    left.into_iter().for_each(|left| found.add_mirrored(left));
    found.counted_down_to = found.counted_down_to.filter(|_| request.has_left_half() || reflection.is_none());
    Ok(found)
}
