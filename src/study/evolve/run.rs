//! One run at one resolution, and how far it lies from another.

use nalgebra::{DMatrix, DVector};

use super::kernel::Kernel;
use super::options::Task;
use super::plan::Plan;
use super::probes::Probes;
use super::signal::Signal;
use super::volterra::{Volterra, unpack};
use crate::reason::FailedTranslation;
use crate::response::translation::{self, real_translation};
use crate::study::Profile;
use crate::{Error, Problem, Result};

/// The coefficients of δΦ at all times, in the user's units.
pub(super) struct Run {
    pub probes: Probes,
    pub failed_translation: Option<FailedTranslation>,
    /// Δb.
    image: Vec<f64>,
    coefficients: Signal,
    /// The user's unit of frequency.
    unit: f64,
}

impl Run {
    /// Solves in the basis of `plan`, which may be smaller than that of `kernel`.
    pub fn new(task: &Task, problem: &Problem, profile: &Profile, plan: &Plan, kernel: &Kernel) -> Result<Self> {
        let (size, probes) = (plan.setup.rows(), Probes::new(problem, plan.setup)?);
        let (gram, source) = (probes.basis.gram(), DVector::from_vec(profile.coefficients(&probes.basis)?));
        let image = &gram * &source;
        let mut instant = task.options.self_gravity.then(|| unpack(&kernel.instant, size));
        let mut failed_translation = None;
        let restores = problem.has_translation() && problem.harmonics.is_none() && !plan.setup.carried;
        if let Some(instant) = instant.as_mut().filter(|_| restores) {
            // A translation meets no force. Left alone, an error ε in that would grow as εt².
            let translation = real_translation(problem, plan.setup, &unpack(&kernel.still, size), &gram)?;
            if let Some((eigenvalue, vector)) = translation {
                let image = &gram * vector;
                failed_translation = translation::failure(problem.model.system(), (1.0 - eigenvalue).abs());
                if failed_translation.is_none() {
                    instant.ger(1.0 - eigenvalue, &image, &image, 1.0);
                }
            }
        }
        let strength = source.amax();
        if !strength.is_normal() {
            return Err(out_of_range());
        }
        let solve = |gram, source: DVector<f64>| {
            Volterra { kernel, step: plan.step, gram, instant }.solve(&(source / strength), &problem.monitor)
        };
        let samples = if plan.setup.carried {
            // The companion meets no static force, so its row of Δ is that of M(0). It is reported by its projection.
            let mut whole = unpack(&kernel.still, size);
            whole.view_mut((1, 1), gram.shape()).copy_from(&gram);
            let projection = gram.lu().solve(&whole.clone().remove_row(0)).ok_or_else(out_of_range)?;
            projection * solve(whole, source.insert_row(0, 0.0))?
        } else {
            solve(gram, source)?
        };
        if samples.ncols() <= plan.steps() {
            let time = samples.ncols().saturating_sub(20) as f64 * plan.step / task.unit;
            let cause = format!("the response grows by more than 1e150 soon after t = {time:.2e}");
            return Err(Error::input("evolve.time", format!("{cause}, towards overflow; give a shorter span")));
        }
        // In the solver's time the user's δ(t) is the unit of frequency times δ(t).
        let coefficients = match task.driving() {
            None => Signal::after_impulse(samples * (strength * task.unit), plan.step),
            Some(frequency) => Signal::after_impulse(samples * strength, plan.step).driven(frequency),
        };
        Ok(Self { probes, failed_translation, image: image.as_slice().to_vec(), coefficients, unit: task.unit })
    }

    /// Each of the `rows` times the coefficients, indexed [row][time].
    pub fn sample(&self, rows: &[Vec<f64>], times: &[f64]) -> Vec<Vec<f64>> {
        let signal = self.coefficients.combined(&DMatrix::from_fn(rows.len(), self.image.len(), |i, j| rows[i][j]));
        let mut values = vec![Vec::with_capacity(times.len()); rows.len()];
        for &t in times {
            values.iter_mut().zip(&signal.at(t * self.unit)).for_each(|(row, value)| row.push(value + 0.0));
        }
        values
    }

    /// The largest |S| at the output times, over the largest at any time.
    pub fn share_seen(&self, outputs: &Outputs) -> f64 {
        largest(&outputs.overlap) / self.overlap().peak()
    }

    /// S at the internal steps.
    pub fn overlap(&self) -> Signal {
        self.coefficients.combined(&DMatrix::from_row_slice(1, self.image.len(), &self.image))
    }

    pub fn outputs(&self, task: &Task) -> Result<Outputs> {
        let radii = &task.options.radii;
        let mut rows = vec![self.image.clone()];
        rows.extend(radii.iter().map(|&r| self.probes.potential(r)));
        rows.extend(radii.iter().map(|&r| self.probes.density(r)));
        let mut overlap = self.sample(&rows, &task.times);
        let density = overlap.split_off(1 + radii.len());
        let potential = overlap.split_off(1);
        if !largest(&overlap).is_normal() || !overlap.iter().chain(&potential).flatten().all(|x| x.is_finite()) {
            return Err(out_of_range());
        }
        Ok(Outputs { overlap, potential, density })
    }
}

fn out_of_range() -> Error {
    let cause = "the response is beyond the range of double precision";
    Error::input("profile.amplitude", format!("{cause}; give an amplitude, or units, that bring it nearer to 1"))
}

/// S, δΦ and δρ, each indexed [radius][time].
pub(super) struct Outputs {
    pub overlap: Vec<Vec<f64>>,
    pub potential: Vec<Vec<f64>>,
    pub density: Vec<Vec<f64>>,
}

/// The largest size of a finite value. In a cusp δρ has none at the centre.
fn largest(values: &[Vec<f64>]) -> f64 {
    values.iter().flatten().filter(|x| x.is_finite()).fold(0.0, |most, x| x.abs().max(most))
}

impl Outputs {
    /// The largest differences from `other` in S, δΦ and δρ, each over our own largest value.
    pub fn distances(&self, other: &Self) -> [f64; 3] {
        let pairs =
            [(&self.overlap, &other.overlap), (&self.potential, &other.potential), (&self.density, &other.density)];
        pairs.map(|(ours, theirs)| {
            let gaps = ours.iter().flatten().zip(theirs.iter().flatten()).map(|(a, b)| (a - b).abs());
            gaps.fold(0.0, f64::max) / largest(ours).max(f64::MIN_POSITIVE)
        })
    }
}
