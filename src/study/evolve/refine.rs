//! Estimates the error from runs of lower resolution, and refines whatever holds it above the tolerance.

use super::options::Task;
use super::plan::Aspect;
use super::run::{Outcome, Outputs, Run};
use super::tuning::{self, ASPECT_SHARE, BASIS_SAFETY, BASIS_SHARE, COARSER, ERROR_POWERS, GROWTH, PEAK_SEEN};
use super::tuning::{RINGING_GAIN, RINGING_MEMORY, RINGING_POWER};
use crate::basis::Basis;
use crate::model::doubts::{COARSER_WEIGHT, Wanted};
use crate::refinement::{Estimate, Goal, refine};
use crate::response::kernel::{Kernel, Plan};
use crate::study::Profile;
use crate::{Problem, Result};

/// What needs new orbit work or a new kernel when it changes.
const KERNEL_ASPECTS: [Aspect; 5] = [Aspect::Harmonics, Aspect::Columns, Aspect::Step, Aspect::Memory, Aspect::Rows];

/// A run with its errors.
struct Solution {
    pub plan: Plan,
    pub run: Run,
    pub outputs: Outputs,
    /// Those of the run with all of [`KERNEL_ASPECTS`] lowered.
    check: Outputs,
    /// Those of S, δΦ and δρ, relative to their largest values: from the basis, the kernel, and tabulated input.
    errors: [[f64; 3]; 3],
}

/// The larger error of the two quantities that the tolerance holds for.
fn worst(errors: [f64; 3]) -> f64 {
    errors[0].max(errors[1])
}

/// The error of the basis, from the changes on cutting it to 50, 70 and 85 % of its size.
///
/// One smaller basis can agree by chance. If the error falls only as 1/size, the first change is 2.3 times the second,
/// and the error is 2.3 times the second too.
fn basis_error([half, coarser, near]: [f64; 3]) -> f64 {
    let slowness = tuning::QUICK_RATIO * coarser / half.max(f64::MIN_POSITIVE);
    coarser.max(near) * slowness.powi(2).clamp(BASIS_SAFETY[0], BASIS_SAFETY[1])
}

impl Solution {
    fn new(task: &Task, plan: Plan) -> Result<Self> {
        let (problem, profile) = (&task.problem, &task.options.profile);
        let kernel = Kernel::new(problem, &plan)?;
        let run = Run::new(task, problem, profile, &plan, &kernel)?;
        let outputs = run.outputs(task)?;
        let mut errors = [[0.0_f64; 3]; 3];
        if problem.size.is_none() {
            let change = |factor: f64| -> Result<[f64; 3]> {
                let smaller = Run::new(task, problem, profile, &plan.scaled(problem, Aspect::Basis, factor), &kernel)?;
                Ok(outputs.distances(&smaller.outputs(task)?))
            };
            let [half, coarser, near] = tuning::SMALLER_BASES.map(change);
            let changes = [half?, coarser?, near?];
            errors[0] = [0, 1, 2].map(|i| basis_error(changes.map(|change| change[i])));
        }
        drop(kernel);
        let check = KERNEL_ASPECTS.iter().fold(plan, |plan, &aspect| plan.scaled(problem, aspect, COARSER));
        let second = outputs_of(task, problem, profile, &check)?;
        errors[1] = outputs.distances(&second).map(|distance| distance + plan.accuracy);
        let change = |problem: &Problem, profile: &Profile| -> Result<[f64; 3]> {
            Ok(second.distances(&outputs_of(task, problem, profile, &check)?))
        };
        let by_model =
            problem.data_errors(Wanted::All(task.options.tolerance), |model| Ok(change(model, profile)?.into()))?;
        let by_profile = profile.coarser().map_or(Ok([0.0; 3]), |fewer_rows| change(problem, &fewer_rows))?;
        errors[2] = [0, 1, 2].map(|i| by_model.get(i).unwrap_or(&0.0).hypot(COARSER_WEIGHT * by_profile[i]));
        Ok(Self { plan, run, outputs, check: second, errors })
    }

    /// The errors of S, δΦ and δρ.
    pub fn errors(&self) -> [f64; 3] {
        [0, 1, 2].map(|i| self.errors.iter().map(|source| source[i]).sum())
    }

    /// The largest source of error, and what to do about it.
    pub fn limit(&self) -> &'static str {
        let [basis, kernel, data] = self.errors.map(worst);
        if self.run.share_seen(&self.outputs) < PEAK_SEEN[0] {
            "the output times, which miss the peak of the response that the error is measured against; give a smaller step"
        } else if data > basis.max(kernel) {
            "the resolution of the table; give more rows, or loosen the tolerance"
        } else if basis > kernel {
            "the basis; shorten the span, loosen the tolerance, or choose a basis that suits the profile and the radii"
        } else {
            "the orbits, harmonics and time step; shorten the span or loosen the tolerance"
        }
    }

    /// The factor on the memory that a response needs which still rings at the end, if fading is in `excess` of its share.
    ///
    /// A weakly damped mode feels the fading as a change of its damping rate. That error falls slowly, until the waves at
    /// the mode's frequency outlast the span.
    fn ringing_factor(&self, excess: f64) -> f64 {
        let outlasting = RINGING_MEMORY * self.run.overlap().late_frequency() * self.plan.span / self.plan.memory;
        excess.powf(1.0 / RINGING_POWER).min(outlasting)
    }

    /// The factor by which to raise each resolution, to bring the error to the tolerance.
    fn increases(&self, task: &Task) -> Result<Vec<(Aspect, f64)>> {
        let [basis, kernel, data] = self.errors.map(worst);
        let target = (task.options.tolerance - data).max(tuning::FLOOR_SHARE * data);
        if basis + kernel <= target {
            return Ok(Vec::new());
        }
        let factor =
            |excess: f64, power: f64| (tuning::OVERSHOOT * excess).powf(1.0 / power).clamp(GROWTH[0], GROWTH[1]);
        let mut increases = Vec::new();
        if kernel > tuning::KERNEL_SHARE * target {
            // The way to the check is taken one aspect at a time.
            let (mut changes, mut plan, mut before) = (Vec::new(), self.plan, None);
            for aspect in &KERNEL_ASPECTS[..4] {
                plan = plan.scaled(&task.problem, *aspect, COARSER);
                let outputs = outputs_of(task, &task.problem, &task.options.profile, &plan)?;
                changes.push((*aspect, worst(outputs.distances(before.as_ref().unwrap_or(&self.outputs)))));
                before = Some(outputs);
            }
            changes.extend(before.map(|before| (KERNEL_ASPECTS[4], worst(before.distances(&self.check)))));
            let largest = changes.iter().fold(0.0, |most, change| change.1.max(most));
            let least = (ASPECT_SHARE * target).clamp(tuning::WAITING_SHARE * largest, largest);
            let fading = changes.iter().find(|change| *change == &(Aspect::Memory, largest)).map(|change| change.1);
            let worth = changes.into_iter().filter(|change| change.1 >= least);
            increases.extend(
                worth.map(|(aspect, change)| (aspect, factor(change / (ASPECT_SHARE * target), ERROR_POWERS[1]))),
            );
            // A longer memory needs a finer grid, or it would hear the echoes.
            increases.extend(
                increases
                    .iter()
                    .find(|increase| increase.0 == Aspect::Memory)
                    .map(|increase| (Aspect::Rows, increase.1)),
            );
            if let Some(excess) = fading.map(|change| change / (ASPECT_SHARE * target)) {
                let ringing = self.ringing_factor(excess);
                if ringing > RINGING_GAIN * GROWTH[1] {
                    let more = ringing / factor(excess, ERROR_POWERS[1]);
                    increases.retain(|increase| increase.0 != Aspect::Columns);
                    let columns = ringing.powf(tuning::RINGING_COLUMNS);
                    increases.extend([(Aspect::Memory, more), (Aspect::Rows, more), (Aspect::Columns, columns)]);
                }
            }
        }
        if basis > (BASIS_SHARE * target).max(0.5 * kernel) {
            let factor = factor(basis / (BASIS_SHARE * target), ERROR_POWERS[0]);
            // More functions vary faster along each orbit and across phase space.
            increases.extend([
                (Aspect::Basis, factor),
                (Aspect::Columns, factor.sqrt()),
                (Aspect::Harmonics, factor.sqrt()),
            ]);
        }
        Ok(increases)
    }
}

impl Estimate for Solution {
    fn error(&self) -> f64 {
        worst(self.errors())
    }

    /// Errors are shares of the peak, which too small a basis can inflate. Only a finer run shows that.
    fn revise(&mut self, finer: &Self) {
        let (moved, own, other) = (self.outputs.distances(&finer.outputs), self.errors(), finer.errors());
        let seen = finer.outputs.distances(&self.outputs);
        for i in (0..3).filter(|&i| seen[i] > other[i]) {
            self.errors[0][i] += (moved[i] - own[i]).max(0.0);
        }
    }
}

fn outputs_of(task: &Task, problem: &Problem, profile: &Profile, plan: &Plan) -> Result<Outputs> {
    Run::new(task, problem, profile, plan, &Kernel::new(problem, plan)?)?.outputs(task)
}

/// The first run that meets the tolerance, or else the best within the limits on work and memory.
pub(super) fn solve(task: &Task) -> Result<Outcome> {
    let (problem, tolerance) = (&task.problem, task.options.tolerance);
    let finer = |plan: Plan, last: &Solution, _| {
        // No resolution helps if the response has died away before the first output time.
        if last.run.share_seen(&last.outputs) < PEAK_SEEN[1] {
            return Ok(None);
        }
        let increases = last.increases(task)?;
        let grown = |power: f64| {
            increases.iter().fold(plan, |plan, &(aspect, factor)| plan.scaled(problem, aspect, factor.powf(power)))
        };
        let usable = |next: &Plan| {
            let conditioned = |basis: Basis| basis.ill_conditioning(tolerance).is_none();
            let same_size = next.setup.size == plan.setup.size;
            *next != plan
                && next.fits(problem, [1.0; 2])
                && (same_size || next.setup.basis(problem).is_ok_and(conditioned))
        };
        Ok([1.0, 0.5].map(grown).into_iter().find(usable))
    };
    let goal = Goal { tolerance, rounds: tuning::ROUNDS };
    let best = refine(Plan::first(task)?, goal, |&plan| Solution::new(task, plan), finer)?;
    let (errors, limit, discretisation) = (best.errors(), best.limit(), best.plan.setup.describe(problem));
    Ok(Outcome { run: best.run, outputs: best.outputs, errors, limit, discretisation, step: best.plan.step })
}
