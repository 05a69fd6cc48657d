//! Counts, polishes and verifies the roots of det[Δ − M(ω)].

mod candidate;
mod contour;
mod counter;
mod estimate;
mod finder;
mod findings;
mod guess;
mod margin;
mod neutral;
pub(crate) mod newton;
mod noise;
mod polish;
mod regions;
mod request;
mod result;
mod runaway;
mod summary;
pub(crate) mod tuning;
mod weak;

pub use crate::response::{Discretisation, Region};
pub(crate) use margin::{Edge, Margin, margin};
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
    let (request, planner) = (Request::new(search, problem)?, Planner::new(problem));
    let mut found = Findings::default();
    if request.has_right_half() {
        found = Finder::new(planner.clone(), search.tolerance).answer(&request)?;
    }
    if let Some(reflection) = problem.reflection().filter(|_| request.has_left_half()) {
        let left = Finder::new(Planner::new(&reflection), search.tolerance).answer(&request.mirrored())?;
        found.add_mirrored(left);
    }
    found.counted_all_growth &= request.has_left_half() || problem.reflection().is_none();
    let counting = Counter::new(&planner).planner;
    found.hidden_by_noise = noise::hidden_mode(&counting, &found)?;
    Ok(summary::summarise(&planner, &counting, search, &request, found))
}

impl Finder {
    /// What there is in the right half-plane.
    fn answer(mut self, request: &Request) -> Result<Findings> {
        match request.guess {
            Some(guess) => self.follow(crate::geometry::folded(guess))?,
            None => self.search(request)?,
        }
        self.reflect_impossible_growth()?;
        let failure = self.counter.failure;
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
