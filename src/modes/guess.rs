//! The search for the one root near a guess.

use num_complex::Complex64;

use super::candidate::Candidate;
use super::finder::{Finder, Located};
use super::findings::Findings;
use super::request::Request;
use super::tuning::{AXIS_ANGLES, FAR_FROM_GUESS, GUESS_ACCURACY, NEAR_GAP};
use crate::Result;
use crate::geometry::Symmetry;
use crate::response::dispersion::Track;

impl Finder {
    /// Leaves the root near `guess`, which has Re ω ≥ 0, in the findings, if there is one.
    pub fn follow(&mut self, guess: Complex64) -> Result<()> {
        let (everywhere, start) = (Request::everywhere(self.problem()), self.start(guess));
        if guess.im < 0.0 && self.planner().for_root(start.omega, start.track, GUESS_ACCURACY).is_none() {
            self.found.unreached_guess = Some(self.planner().shortcoming());
            return Ok(());
        }
        match if guess == Complex64::ZERO { Located::Nowhere } else { self.locate(&start, f64::INFINITY)? } {
            Located::Translation => self.list_translation(&everywhere)?,
            Located::Displaced(root) => self.keep_displaced(root),
            Located::Mode(root) => self.found.keep(root),
            Located::Nowhere if self.planner().converges() => self.take_nearest(guess, &everywhere)?,
            Located::Nowhere => {}
        }
        let far =
            self.found.roots.iter_mut().filter(|root| (root.omega - guess).norm() > FAR_FROM_GUESS * guess.norm());
        for root in far {
            root.notes.push("this root is far from the guess; search a region to be sure that none is nearer".into());
        }
        Ok(())
    }

    /// Keeps the nearest of all the modes, unless it is further from `guess` than 0 is.
    fn take_nearest(&mut self, guess: Complex64, everywhere: &Request) -> Result<()> {
        let rejected = std::mem::take(&mut self.found.rejected);
        let growth = if self.problem().model.is_disc() { self.end_of_list(everywhere)? } else { None };
        self.search(&Request { growth, slowest: growth.unwrap_or(everywhere.slowest), ..*everywhere })?;
        let Findings { roots, failed_translation, .. } = std::mem::take(&mut self.found);
        let distance = |omega: Complex64| (omega - guess).norm();
        let nearest = roots.into_iter().min_by(|a, b| distance(a.omega).total_cmp(&distance(b.omega)));
        let roots = nearest.filter(|root| distance(root.omega) <= guess.norm()).into_iter().collect();
        self.found = Findings { roots, rejected, failed_translation, ..Findings::default() };
        Ok(())
    }

    /// Where Newton's method starts: on the line that the guess is on or close to, if any.
    fn start(&self, guess: Complex64) -> Candidate {
        if self.problem().symmetry() == Symmetry::Mirror && guess.re < AXIS_ANGLES[0] * guess.im {
            return Candidate::on(Track::Axis, guess);
        }
        let [near, inset] = NEAR_GAP;
        let gaps = if guess.im.abs() < near * guess.re { self.problem().gaps() } else { Vec::new() };
        let nearest = |&[low, high]: &[f64; 2]| guess.re.clamp(low + inset * (high - low), high - inset * (high - low));
        let distance = |gap: &[f64; 2]| (nearest(gap) - guess.re).abs();
        let gap = gaps.into_iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
        match gap.filter(|gap| distance(gap) < near * guess.re) {
            Some(gap) => Candidate::on(Track::Gap(gap), nearest(&gap).into()),
            None => Candidate::anywhere(guess),
        }
    }
}
