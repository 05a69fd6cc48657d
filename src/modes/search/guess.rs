//! The search for the one root near a guess.

use num_complex::Complex64;

use super::Finder;
use super::findings::Findings;
use super::verify::Located;
use crate::Result;
use crate::geometry::Symmetry;
use crate::modes::candidate::Candidate;
use crate::modes::tuning::{FAR_FROM_GUESS, GAP_INSET, GUESS_ACCURACY, NEAR_GAP, NEAR_THE_AXIS};
use crate::response::sum::dispersion::Track;

impl Finder {
    /// Leaves the root near `guess`, which has Re ω ≥ 0, in the findings, if there is one.
    pub(super) fn follow(&mut self, guess: Complex64) -> Result<()> {
        let (everywhere, start) = (self.request.everywhere(), self.start(guess));
        if guess.im < 0.0 && self.planner().for_root(start.omega, start.track, GUESS_ACCURACY).is_none() {
            self.found.unreached_guess = Some(self.planner().shortcoming());
            return Ok(());
        }
        match if guess == Complex64::ZERO { Located::Nowhere } else { self.locate(&start, false)? } {
            Located::Translation => self.list_translation(&everywhere)?,
            Located::Displaced(root) => self.keep_displaced(root),
            Located::Mode(root) => self.found.keep(root),
            Located::Nowhere if self.planner().converges() => self.take_nearest(guess)?,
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
    fn take_nearest(&mut self, guess: Complex64) -> Result<()> {
        log::debug!("the guess led to no mode, so all are looked for");
        let rejected = std::mem::take(&mut self.found.rejected);
        self.request = self.request.everywhere();
        self.search()?;
        let Findings { roots, failed_translation, .. } = std::mem::take(&mut self.found);
        let distance = |omega: Complex64| (omega - guess).norm();
        let nearest = roots.into_iter().min_by(|a, b| distance(a.omega).total_cmp(&distance(b.omega)));
        let roots = nearest.filter(|root| distance(root.omega) <= guess.norm()).into_iter().collect();
        self.found = Findings { roots, rejected, failed_translation, ..Findings::default() };
        Ok(())
    }

    /// Where Newton's method starts: on the line that the guess is on or close to, if any.
    fn start(&self, guess: Complex64) -> Candidate {
        if self.problem().symmetry() == Symmetry::Mirror && guess.re < NEAR_THE_AXIS * guess.im {
            return Candidate::on(Track::Axis, guess);
        }
        let (near, inset) = (NEAR_GAP, GAP_INSET);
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
