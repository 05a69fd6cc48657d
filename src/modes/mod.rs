//! Counts, polishes and verifies the roots of det[Δ − M(ω)].

mod candidate;
mod contour;
mod counter;
mod crossings;
mod emptiness;
mod estimate;
mod finder;
mod findings;
mod guess;
mod margin;
mod neutral;
pub(crate) mod newton;
mod noise;
mod polish;
mod polisher;
mod regions;
mod request;
mod resonances;
mod result;
mod round;
mod runaway;
mod sequence;
mod store;
mod summary;
pub(crate) mod tuning;
mod weak;

pub use crate::response::{Discretisation, Region};
pub(crate) use margin::{Edge, Margin, margin};
pub use resonances::Resonances;
pub use result::{Contribution, Mode, ModeKind, Modes, Rejected, Search, Unreached, Verdict};

use crate::response::planner::Planner;
use crate::{Problem, Result};
use counter::Counter;
use finder::Finder;
use findings::Findings;
use request::Request;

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
    let (mut request, planner) = (Request::new(search, problem)?, Planner::new(problem));
    let looks = problem.model.is_disc() && search.guess.is_none() && search.im.is_none_or(|im| im[1] > 0.0);
    let ends_early = looks && search.least_growth_rate.is_none() && search.im.is_none();
    let mut found = both_halves(&planner, search.tolerance, &mut request, [looks, ends_early])?;
    if ends_early && request.growth.is_some() && !found.has_growth() && found.missed.is_empty() {
        // The rough root that set the end of the list was no mode.
        (request.slowest, request.growth) = (tuning::SLOWEST_GROWTH, None);
        found = both_halves(&planner, search.tolerance, &mut request, [false; 2])?;
    }
    let counting = Counter::new(&planner).planner;
    found.hidden_by_noise = noise::hidden_mode(&counting, &found)?;
    Ok(summary::summarise(&planner, &counting, search, &request, found))
}

/// Searches each half-plane that `request` reaches.
///
/// If it first `looks` for the fastest root, `request` gets what that shows, and ends its list there if it `ends_early`.
fn both_halves(
    planner: &Planner,
    tolerance: f64,
    request: &mut Request,
    [looks, ends_early]: [bool; 2],
) -> Result<Findings> {
    let reflection = planner.problem.reflection();
    let mut right = request.has_right_half().then(|| Finder::new(planner.clone(), tolerance));
    let mut left =
        reflection.as_ref().filter(|_| request.has_left_half()).map(|own| Finder::new(Planner::new(own), tolerance));
    for (finder, own) in [(&mut right, *request), (&mut left, request.mirrored())] {
        if let Some(finder) = finder.as_mut().filter(|_| looks && request.growth.is_none()) {
            request.growth = finder.end_of_list(&own)?;
        }
    }
    request.slowest = request.growth.filter(|_| ends_early).map_or(request.slowest, |rate| rate.max(request.slowest));
    let mut found = right.map(|finder| finder.answer(request)).transpose()?.unwrap_or_default();
    if let Some(finder) = left {
        found.add_mirrored(finder.answer(&request.mirrored())?);
    }
    found.counted_all_growth &= request.has_left_half() || reflection.is_none();
    Ok(found)
}

impl Finder {
    /// What there is in the right half-plane.
    fn answer(mut self, request: &Request) -> Result<Findings> {
        match request.guess {
            Some(guess) => self.follow(crate::geometry::folded(guess))?,
            None => self.search(request)?,
        }
        self.reflect_impossible_growth()?;
        let failure = self.counter.store.failure;
        Ok(Findings { failed_translation: self.found.failed_translation.or(failure), ..self.found })
    }

    /// In a definite response no root off the imaginary axis grows. One that its error has put above the real axis is
    /// nearer to the truth at its reflection.
    fn reflect_impossible_growth(&mut self) -> Result<()> {
        for root in &mut self.found.roots {
            let barely = root.omega.im > 0.0 && root.omega.im <= root.errors.total();
            if barely && root.omega.re > root.errors.total() && self.counter.is_definite(root.omega.re)? {
                root.omega = root.omega.conj();
            }
        }
        Ok(())
    }
}
