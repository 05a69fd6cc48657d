//! Weakly damped modes, found by the dips that they make in the determinant along the real axis.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Finder;
use super::verify::Located;
use crate::Result;
use crate::modes::candidate::Candidate;
use crate::modes::count::contour::{Determinant, Log, Sample, secant};
use crate::modes::tuning::{AXIS_STEP, CHORD_REACH, CHORD_SLACK, GUESS_ACCURACY, STRAYED, WEAK_DAMPING, WEAK_SLACK};
use crate::numerics::linear::eigenpair_near_one;
use crate::response::sum::dispersion::Track;
use crate::response::translation::deflated::Deflated;

/// The step of a difference along the axis, over Re ω. It is far within the nearest sample to the end of a gap.
const DIFFERENCE: f64 = 1e-6;

impl Finder {
    /// Lists the modes that lie close under the stretch `re` of the real axis. It does not count them.
    pub(super) fn look_under_the_axis(&mut self, re: [f64; 2]) -> Result<()> {
        for start in self.dips(re)? {
            if self.found.known(&start).is_some() {
                continue;
            }
            if !self.problem().monitor.affords(0.0) {
                self.found
                    .notes
                    .push("the search ran out of work before it had followed every hint of a damped mode".into());
                break;
            }
            // A dip is only a hint, so one that leads to no mode is no rejected root.
            let rejected = self.found.rejected.len();
            match self.locate(&start, true)? {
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
        let Some(response) = self.counter.along_axis(re, stops[0])? else { return Ok(Vec::new()) };
        let log = Determinant::of(&response);
        // A count of the upper half-plane has passed just above the axis already.
        let passed = self.counter.along_the_axis.take().filter(|(setup, _)| *setup == response.setup);
        let samples =
            passed.map_or_else(|| log.sampled(stops.iter().map(|&re| re.into()).collect()), |(_, samples)| samples);
        let (steps, planner) = (tangents(&log, &stops, &samples), self.planner());
        let dip = |(i, (&re, &step)): (usize, (&f64, &Complex64))| {
            let neighbours = &steps[i.saturating_sub(1)..steps.len().min(i + 2)];
            if step.norm() > WEAK_SLACK * WEAK_DAMPING * re || neighbours.iter().any(|other| other.norm() < step.norm())
            {
                return None;
            }
            // Beside the end of a gap the tangent may point into the gap, where a real mode lies.
            let rough = secant(&log, re + 0.5 * step, 2.0 * step.norm());
            let rough = rough.or_else(|| nears_one(&response, re).then_some(re + step))?;
            let reached = |omega: &Complex64| planner.for_root(*omega, Track::Plane, GUESS_ACCURACY).is_some();
            let within = rough.im > -WEAK_SLACK * WEAK_DAMPING * rough.re
                && gaps.iter().all(|gap| !(gap[0]..=gap[1]).contains(&rough.re));
            let mut tries = [1.0, 0.7, 0.4].into_iter().map(|share| Complex64::new(rough.re, share * rough.im));
            within.then(|| tries.find(reached))?.map(Candidate::anywhere)
        };
        monitor.check()?;
        Ok(stops.par_iter().zip(&steps).enumerate().with_max_len(1).filter_map(dip).collect())
    }
}

/// Whether the eigenvalue of Δ⁻¹M that is nearest to 1 at `re` could get there nearby.
///
/// Many eigenvalues that are all far from 1 can together turn the determinant as fast as a root does.
fn nears_one(response: &Deflated, re: f64) -> bool {
    let [here, beside] = [1.0, 1.0 + DIFFERENCE].map(|factor| response.plain.matrix((re * factor).into()));
    eigenpair_near_one(&here, response.plain.gram(), None)
        .is_none_or(|(value, v)| (1.0 - value).norm() * DIFFERENCE < STRAYED * v.dot(&((beside - here) * &v)).norm())
}

/// Newton's step from each of `stops`. It is infinite where the `samples` round it rule out a root nearby.
fn tangents(log: &impl Log, stops: &[f64], samples: &[Sample]) -> Vec<Complex64> {
    let step = |from: Sample, to: Sample| (to.0 - from.0) / (1.0 - (to.1 - from.1).exp());
    let is_quiet = |re: f64| {
        let next = samples.partition_point(|sample| sample.0.re <= re);
        let is_level = |pair: &[Sample]| {
            (pair[0].0 - re).norm().max((pair[1].0 - re).norm()) < CHORD_REACH * AXIS_STEP * re
                && step(pair[0], pair[1]).norm() > CHORD_SLACK * WEAK_SLACK * WEAK_DAMPING * re
        };
        next >= 2 && samples.get(next - 2..next + 2).is_some_and(|round| round.windows(2).all(is_level))
    };
    let open: Vec<usize> = (0..stops.len()).filter(|&i| !is_quiet(stops[i])).collect();
    let places = open.iter().flat_map(|&i| [1.0, 1.0 + DIFFERENCE].map(|factor| (stops[i] * factor).into()));
    let mut steps = vec![f64::INFINITY.into(); stops.len()];
    for (&i, pair) in open.iter().zip(log.sampled(places.collect()).chunks_exact(2)) {
        steps[i] = step(pair[0], pair[1]);
    }
    steps
}
