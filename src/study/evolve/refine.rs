//! Estimates the error from runs of lower resolution, and refines whatever holds it above the tolerance.

use super::kernel::Kernel;
use super::options::Task;
use super::plan::{Knob, Plan};
use super::run::{Outputs, Run};
use crate::basis::Basis;
use crate::study::Profile;
use crate::{Problem, Result};

/// A check has this share of the resolution.
const COARSER: f64 = 0.7;
/// What needs new orbit work or a new kernel when it changes.
const KERNEL_KNOBS: [Knob; 5] = [Knob::Harmonics, Knob::Columns, Knob::Step, Knob::Memory, Knob::Rows];
const MOST_ROUNDS: usize = 12;

/// A run with its errors.
pub(super) struct Solution {
    pub plan: Plan,
    pub run: Run,
    pub outputs: Outputs,
    /// Those of the run with all of [`KERNEL_KNOBS`] lowered.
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
    let slowness = 3.5 * coarser / half.max(f64::MIN_POSITIVE);
    coarser.max(near) * slowness.powi(2).clamp(1.2, 2.5)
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
                let smaller = Run::new(task, problem, profile, &plan.scaled(problem, Knob::Basis, factor), &kernel)?;
                Ok(outputs.distances(&smaller.outputs(task)?))
            };
            let changes = [change(0.5)?, change(COARSER)?, change(0.85)?];
            errors[0] = [0, 1, 2].map(|i| basis_error(changes.map(|change| change[i])));
        }
        drop(kernel);
        let check = KERNEL_KNOBS.iter().fold(plan, |plan, &knob| plan.scaled(problem, knob, COARSER));
        let second = outputs_of(task, problem, profile, &check)?;
        errors[1] = outputs.distances(&second).map(|distance| distance + plan.accuracy);
        let (model, fewer_rows) = (problem.model.coarser(), profile.coarser());
        if model.is_some() || fewer_rows.is_some() {
            let problem = Problem { model: model.unwrap_or_else(|| problem.model.clone()), ..problem.clone() };
            let third = outputs_of(task, &problem, fewer_rows.as_ref().unwrap_or(profile), &check)?;
            errors[2] = second.distances(&third).map(|distance| 2.0 * distance);
        }
        Ok(Self { plan, run, outputs, check: second, errors })
    }

    /// The errors of S, δΦ and δρ.
    pub fn errors(&self) -> [f64; 3] {
        [0, 1, 2].map(|i| self.errors.iter().map(|source| source[i]).sum())
    }

    pub fn error(&self) -> f64 {
        worst(self.errors())
    }

    /// The largest source of error, and what to do about it.
    pub fn obstacle(&self) -> &'static str {
        let [basis, kernel, data] = self.errors.map(worst);
        if self.run.share_seen(&self.outputs) < 0.02 {
            "output times that miss the peak of the response, as it is relative to their values; give a smaller step"
        } else if data > basis.max(kernel) {
            "the resolution of the table; give more rows, or loosen the tolerance"
        } else if basis > kernel {
            "the basis; shorten the span, loosen the tolerance, or choose a basis that suits the profile and the radii"
        } else {
            "the orbits, harmonics and time step; shorten the span or loosen the tolerance"
        }
    }

    /// The factor by which to raise each resolution, to bring the error to the tolerance.
    fn wishes(&self, task: &Task) -> Result<Vec<(Knob, f64)>> {
        let [basis, kernel, data] = self.errors.map(worst);
        let target = (task.options.tolerance - data).max(0.3 * data);
        if basis + kernel <= target {
            return Ok(Vec::new());
        }
        let factor = |excess: f64, power: f64| (1.5 * excess).powf(1.0 / power).clamp(1.2, 1.8);
        let mut wishes = Vec::new();
        if kernel > 0.4 * target {
            // The way to the check is taken one knob at a time.
            let (mut changes, mut plan, mut before) = (Vec::new(), self.plan, None);
            for knob in &KERNEL_KNOBS[..4] {
                plan = plan.scaled(&task.problem, *knob, COARSER);
                let outputs = outputs_of(task, &task.problem, &task.options.profile, &plan)?;
                changes.push((*knob, worst(outputs.distances(before.as_ref().unwrap_or(&self.outputs)))));
                before = Some(outputs);
            }
            changes.extend(before.map(|before| (KERNEL_KNOBS[4], worst(before.distances(&self.check)))));
            // Echoes from a coarse grid pass for errors of every other kind, so the small ones wait.
            let largest = changes.iter().fold(0.0, |most, change| change.1.max(most));
            let least = (0.15 * target).clamp(0.1 * largest, largest);
            let worth = changes.into_iter().filter(|change| change.1 >= least);
            wishes.extend(worth.map(|(knob, change)| (knob, factor(change / (0.15 * target), 4.0))));
            // A longer memory needs a finer grid, or it would hear the echoes.
            wishes.extend(wishes.iter().find(|wish| wish.0 == Knob::Memory).map(|wish| (Knob::Rows, wish.1)));
        }
        if basis > (0.6 * target).max(0.5 * kernel) {
            let factor = factor(basis / (0.6 * target), 3.0);
            // More functions vary faster along each orbit and across phase space.
            wishes.extend([(Knob::Basis, factor), (Knob::Columns, factor.sqrt()), (Knob::Harmonics, factor.sqrt())]);
        }
        Ok(wishes)
    }
}

fn outputs_of(task: &Task, problem: &Problem, profile: &Profile, plan: &Plan) -> Result<Outputs> {
    Run::new(task, problem, profile, plan, &Kernel::new(problem, plan)?)?.outputs(task)
}

/// The first run that meets the tolerance, or else the best within the limits on work and memory.
pub(super) fn solve(task: &Task) -> Result<Solution> {
    let (problem, tolerance) = (&task.problem, task.options.tolerance);
    let mut last = Solution::new(task, Plan::first(task)?)?;
    let (mut best, mut stalls) = (None::<Solution>, 0);
    for _ in 0..MOST_ROUNDS {
        // No resolution helps if the response has died away before the first output time.
        if last.error() <= tolerance || stalls > 2 || last.run.share_seen(&last.outputs) < 1e-3 {
            break;
        }
        let wishes = last.wishes(task)?;
        let grown = |power: f64| {
            wishes.iter().fold(last.plan, |plan, &(knob, factor)| plan.scaled(problem, knob, factor.powf(power)))
        };
        let usable = |plan: &Plan| {
            let conditioned = |basis: Basis| basis.ill_conditioning(tolerance).is_none();
            let same_size = plan.setup.size == last.plan.setup.size;
            *plan != last.plan
                && plan.fits(problem, 1.0)
                && (same_size || plan.setup.basis(problem).is_ok_and(conditioned))
        };
        let Some(plan) = [1.0, 0.5].map(grown).into_iter().find(usable) else { break };
        let before = std::mem::replace(&mut last, Solution::new(task, plan)?);
        stalls += usize::from(last.error() > 0.85 * before.error());
        best = Some(best.filter(|best| best.error() < before.error()).unwrap_or(before));
    }
    Ok(best.filter(|best| best.error() < last.error()).unwrap_or(last))
}
