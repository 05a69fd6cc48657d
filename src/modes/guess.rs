//! The search for the one root near a guess.

use num_complex::Complex64;

use super::hunt::{DISPLACED, Findings, Hunt};
use super::newton::Track;
use super::polish::Candidate;
use super::request::Request;
use crate::Result;
use crate::orbit::bands::gaps;

impl Hunt<'_> {
    /// Leaves the root near `guess`, which has Re ω ≥ 0, in the findings. Returns why there is none, if so.
    pub fn follow(&mut self, guess: Complex64) -> Result<Option<String>> {
        let everywhere = Request { re: None, im: None, folded: None, guess: None };
        let start = self.start(guess);
        if guess.im < 0.0 && self.polisher.setup(start.omega, start.track, 1e-2).is_none() {
            let cause =
                self.reach.as_ref().err().map_or("the turned poles lie above it at every usable angle", String::as_str);
            return Ok(Some(format!("the guess is out of reach: {cause}")));
        }
        match if guess == Complex64::ZERO { None } else { self.locate(&start)? } {
            Some((true, None)) if self.problem.harmonics.is_none() => self.translation(&everywhere)?,
            Some((is_translation, Some(mut root))) => {
                root.notes.extend(is_translation.then(|| DISPLACED.into()));
                self.keep(root);
            }
            _ if self.problem.classical => {}
            _ => {
                // Newton's method led nowhere, so take the nearest of all the modes.
                let rejected = std::mem::take(&mut self.found.rejected);
                self.search(&everywhere)?;
                let distance = |omega: Complex64| (omega - guess).norm();
                let roots = std::mem::take(&mut self.found.roots).into_iter();
                let nearest = roots.min_by(|a, b| distance(a.omega).total_cmp(&distance(b.omega)));
                let near = nearest.filter(|root| distance(root.omega) <= guess.norm());
                self.found = Findings { roots: near.into_iter().collect(), rejected, ..Findings::default() };
            }
        }
        for root in self.found.roots.iter_mut().filter(|root| (root.omega - guess).norm() > 0.5 * guess.norm()) {
            root.notes.push("this root is far from the guess; search a region to be sure that none is nearer".into());
        }
        Ok(self
            .found
            .roots
            .is_empty()
            .then(|| "no mode was found near the guess; search a region to count the roots there".into()))
    }

    /// Where Newton's method starts: on the line that the guess is on or close to, if any.
    fn start(&self, guess: Complex64) -> Candidate {
        if guess.re < 0.05 * guess.im {
            return Candidate { omega: Complex64::new(0.0, guess.im), track: Track::Axis, vector: None };
        }
        let gaps = if guess.im.abs() < 0.1 * guess.re {
            gaps(self.problem.model.equilibrium(), self.problem.l)
        } else {
            Vec::new()
        };
        let nearest = |&[low, high]: &[f64; 2]| guess.re.clamp(low + 0.01 * (high - low), high - 0.01 * (high - low));
        let gap =
            gaps.into_iter().min_by(|a, b| (nearest(a) - guess.re).abs().total_cmp(&(nearest(b) - guess.re).abs()));
        match gap.filter(|gap| (nearest(gap) - guess.re).abs() < 0.1 * guess.re) {
            Some(gap) => Candidate { omega: nearest(&gap).into(), track: Track::Gap(gap), vector: None },
            None => Candidate::anywhere(guess),
        }
    }
}
