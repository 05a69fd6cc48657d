//! Weakly damped modes, found by the dips that they make in the determinant along the real axis.

use num_complex::Complex64;
use rayon::prelude::*;

use super::candidate::Candidate;
use super::contour::secant;
use super::finder::{Finder, Located};
use super::tuning::{GUESS_ACCURACY, WEAK_DAMPING, WEAK_SLACK};
use crate::Result;
use crate::response::dispersion::Track;

/// The step of a difference along the axis, over Re ω. It is far within the nearest sample to the end of a gap.
const DIFFERENCE: f64 = 1e-6;

impl Finder {
    /// Lists the modes that lie close under the stretch `re` of the real axis. It does not count them.
    pub fn look_under_the_axis(&mut self, re: [f64; 2]) -> Result<()> {
        for start in self.dips(re)? {
            if self.known(&start).is_some() {
                continue;
            }
            // A dip is only a hint, so one that leads to no mode is no rejected root.
            let rejected = self.found.rejected.len();
            match self.locate(&start)? {
                Located::Mode(root) if root.omega.im != 0.0 => self.found.keep(root),
                Located::Displaced(root) => self.keep_displaced(root),
                _ => self.found.rejected.truncate(rejected),
            }
        }
        Ok(())
    }

    /// Where the determinant, continued along its tangent, comes to 0 close under the axis.
    fn dips(&mut self, re: [f64; 2]) -> Result<Vec<Candidate>> {
        let (gaps, monitor) = (self.problem().gaps(), self.problem().monitor.clone());
        let mut stops = self.counter.stops(re, 0.0);
        stops.retain(|re| gaps.iter().all(|gap| !(gap[0]..=gap[1]).contains(re)));
        if stops.is_empty() {
            return Ok(Vec::new());
        }
        let response = self.counter.response(self.counter.planner.for_axis(0, stops[0]))?;
        let log = |omega: Complex64| response.log_determinant(omega, &[]);
        let step = |&re: &f64| {
            monitor.check()?;
            Ok(DIFFERENCE * re / (1.0 - (log((re * (1.0 + DIFFERENCE)).into()) - log(re.into())).exp()))
        };
        let steps: Vec<Complex64> = stops.par_iter().map(step).collect::<Result<_>>()?;
        let mut dips: Vec<Candidate> = Vec::new();
        for (i, (&re, &step)) in stops.iter().zip(&steps).enumerate() {
            let neighbours = &steps[i.saturating_sub(1)..steps.len().min(i + 2)];
            if step.norm() > WEAK_SLACK * WEAK_DAMPING * re || neighbours.iter().any(|other| other.norm() < step.norm())
            {
                continue;
            }
            // Beside the end of a gap the tangent may point into the gap, where a real mode lies.
            let rough = secant(&log, re + 0.5 * step, 2.0 * step.norm()).unwrap_or(re + step);
            let reached = |omega: &Complex64| self.planner().for_root(*omega, Track::Plane, GUESS_ACCURACY).is_some();
            let within = rough.im > -WEAK_SLACK * WEAK_DAMPING * rough.re
                && gaps.iter().all(|gap| !(gap[0]..=gap[1]).contains(&rough.re));
            let mut tries = [1.0, 0.7, 0.4].into_iter().map(|share| Complex64::new(rough.re, share * rough.im));
            dips.extend(tries.find(reached).filter(|_| within).map(Candidate::anywhere));
        }
        Ok(dips)
    }
}
