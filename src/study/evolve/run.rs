//! One run at one resolution, and how far it lies from another.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::options::Task;
use super::probes::Probes;
use super::signal::Signal;
use super::volterra::{Volterra, unpack};
use crate::basis::Basis;
use crate::modes::Discretisation;
use crate::particles::standard_error;
use crate::reason::FailedTranslation;
use crate::response::kernel::{Kernel, Plan, parts};
use crate::response::translation::{self, real_translation};
use crate::study::Profile;
use crate::study::perturber::centre::Centre;
use crate::{Error, Problem, Result};

/// The best run of either method.
pub(super) struct Outcome {
    pub run: Run,
    pub outputs: Outputs,
    /// Those of S, δΦ and δρ, relative to their largest values.
    pub errors: [f64; 3],
    /// The largest source of error, and what to do about it.
    pub limit: &'static str,
    pub discretisation: Discretisation,
    /// The time step, in the solver's units.
    pub step: f64,
}

/// The coefficients of δΦ at all times, in the user's units.
pub(super) struct Run {
    pub probes: Probes,
    pub failed_translation: Option<FailedTranslation>,
    /// Δb.
    image: Vec<f64>,
    /// Their real parts, and any imaginary ones.
    coefficients: Vec<Signal>,
    /// The user's unit of frequency.
    unit: f64,
}

impl Run {
    /// Solves in the basis of `plan`, which may be smaller than that of `kernel`.
    pub fn new(task: &Task, problem: &Problem, profile: &Profile, plan: &Plan, kernel: &Kernel) -> Result<Self> {
        let (size, probes) = (plan.setup.rows(), Probes::of(problem, plan.setup)?);
        let (gram, source) = (
            plan.setup.gram(problem, &probes.basis)?.map(|z| z.re),
            DVector::from_vec(profile.coefficients(&probes.basis)?),
        );
        let image = &gram * &source;
        let parts = parts(problem);
        // See `kernel::embedded`.
        let signs = DMatrix::from_diagonal(&DVector::from_column_slice(&[1.0, -1.0][..parts]));
        let mut instant = task.options.self_gravity.then(|| unpack(&kernel.instant, parts * size));
        let mut failed_translation = None;
        let restores = problem.has_translation() && problem.harmonics.is_none() && !plan.setup.has_displacement_row;
        if let Some(instant) = instant.as_mut().filter(|_| restores) {
            // A translation meets no force. Left alone, an error ε in that would grow as εt².
            let translation = real_translation(problem, plan.setup, &unpack(&kernel.still, size), &gram)?;
            if let Some((eigenvalue, vector)) = translation {
                let image = &gram * vector;
                failed_translation = translation::failure(problem.model.system(), (1.0 - eigenvalue).abs());
                if failed_translation.is_none() {
                    *instant += (&image * image.transpose() * (1.0 - eigenvalue)).kronecker(&signs);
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
        let samples = if plan.setup.has_displacement_row {
            // The companion meets no static force, so its row of Δ is that of M(0). It is reported by its projection.
            let mut whole = unpack(&kernel.still, size);
            whole.view_mut((1, 1), gram.shape()).copy_from(&gram);
            let projection = gram.lu().solve(&whole.clone().remove_row(0)).ok_or_else(out_of_range)?;
            projection * solve(whole, source.insert_row(0, 0.0))?
        } else {
            solve(gram.kronecker(&signs), source.kronecker(&DVector::from_column_slice(&[1.0, 0.0][..parts])))?
        };
        if samples.ncols() <= plan.steps() {
            let time = samples.ncols().saturating_sub(20) as f64 * plan.step / task.unit;
            let cause = format!("the response grows by more than 1e150 soon after t = {time:.2e}");
            return Err(Error::input("evolve.time", format!("{cause}, towards overflow; give a shorter span")));
        }
        let samples = centred(task, &probes.basis, samples)?;
        let signal = |part: usize| {
            forced(task, samples.rows_with_step(part, samples.nrows() / parts, parts - 1) * strength, plan.step, part)
        };
        let coefficients = (0..parts).map(signal).collect();
        Ok(Self { probes, failed_translation, image: image.as_slice().to_vec(), coefficients, unit: task.unit })
    }

    /// The run whose coefficients in the user's `basis` are these `samples`, a `step` apart, after an impulse.
    pub fn of_samples(task: &Task, basis: Basis, samples: &DMatrix<Complex64>, step: f64) -> Result<Self> {
        let problem = &task.problem;
        let mut image = source(problem, &task.options.profile, &basis)?;
        image = match problem.model.system().softening * problem.model.units().length {
            0.0 => basis.grams(&[problem.forced_l()]).remove(0) * image,
            length => {
                basis.softened_gravity(length.into()).map(|z| z.re).lu().solve(&image).ok_or_else(out_of_range)?
            }
        };
        Self::with_image(task, basis, image.as_slice().to_vec(), samples, step)
    }

    /// The run of [`Run::of_samples`] whose overlap is the `image` Δb times its coefficients.
    pub fn with_image(
        task: &Task,
        basis: Basis,
        image: Vec<f64>,
        samples: &DMatrix<Complex64>,
        step: f64,
    ) -> Result<Self> {
        let problem = &task.problem;
        let signal =
            |part: usize| Ok(forced(task, centred(task, &basis, samples.map(|z| [z.re, z.im][part]))?, step, part));
        let coefficients = (0..parts(problem)).map(signal).collect::<Result<_>>()?;
        let probes = Probes::new(problem, basis);
        Ok(Self { probes, failed_translation: None, image, coefficients, unit: task.unit })
    }

    /// The coefficients at the user's time `t`.
    pub fn coefficients_at(&self, t: f64) -> Vec<Complex64> {
        let parts: Vec<_> = self.coefficients.iter().map(|part| part.at(t * self.unit)).collect();
        (0..self.image.len()).map(|i| Complex64::new(parts[0][i], parts.get(1).map_or(0.0, |part| part[i]))).collect()
    }

    /// Each of the `rows` times the coefficients, indexed [row][time]. Any imaginary parts follow all the real ones.
    pub fn sample(&self, rows: &[Vec<f64>], times: &[f64]) -> Vec<Vec<f64>> {
        let weights = DMatrix::from_fn(rows.len(), self.image.len(), |i, j| rows[i][j]);
        let mut values = vec![Vec::with_capacity(times.len()); rows.len() * self.coefficients.len()];
        for (part, values) in self.coefficients.iter().zip(values.chunks_mut(rows.len())) {
            let signal = part.combined(&weights);
            for &t in times {
                values.iter_mut().zip(&signal.at(t * self.unit)).for_each(|(row, value)| row.push(value + 0.0));
            }
        }
        values
    }

    /// The largest |S| at the output times, over the largest at any time.
    pub fn share_seen(&self, outputs: &Outputs) -> f64 {
        largest(&outputs.overlap) / self.overlap().peak()
    }

    /// The real part of S at the internal steps.
    pub fn overlap(&self) -> Signal {
        self.coefficients[0].combined(&DMatrix::from_row_slice(1, self.image.len(), &self.image))
    }

    pub fn outputs(&self, task: &Task) -> Result<Outputs> {
        let at_radii = |probe: fn(&Probes, f64) -> Vec<f64>| {
            self.sample(&task.options.radii.iter().map(|&r| probe(&self.probes, r)).collect::<Vec<_>>(), &task.times)
        };
        let overlap = self.sample(std::slice::from_ref(&self.image), &task.times);
        let (potential, density) = (at_radii(Probes::potential), at_radii(Probes::density));
        if !largest(&overlap).is_normal() || !overlap.iter().chain(&potential).flatten().all(|x| x.is_finite()) {
            return Err(out_of_range());
        }
        Ok(Outputs { overlap, potential, density })
    }
}

/// The coefficients of a `profile` in the user's `basis`, as a potential of the harmonic that it forces.
pub(super) fn source(problem: &Problem, profile: &Profile, basis: &Basis) -> Result<DVector<f64>> {
    Ok(DVector::from_vec(profile.forcing(problem, basis, 0.0)?).map(|own| own.re))
}

/// The `samples` in the user's `basis` as they are seen from the centre of a sphere, if its drift is to be left out.
fn centred(task: &Task, basis: &Basis, samples: DMatrix<f64>) -> Result<DMatrix<f64>> {
    let (model, length) = (&task.problem.model, task.problem.model.units().length);
    if task.options.drift || !task.problem.has_translation() {
        return Ok(samples);
    }
    if model.is_disc() || task.problem.rotates() {
        return Err(Error::input(
            "evolve.drift",
            "only a sphere without rotation can leave out its drift; remove this",
        ));
    }
    let shift = DVector::from_vec(basis.project(|r| model.enclosed_mass(r) / (r * r))?);
    let gradients = DVector::from_vec(Centre::new(model.system()).mean_gradients(basis, length));
    Ok(&samples - &shift * gradients.tr_mul(&samples) / gradients.dot(&shift))
}

/// The real or the imaginary `part` of the response to the forcing, from its `samples` after an impulse.
fn forced(task: &Task, samples: DMatrix<f64>, step: f64, part: usize) -> Signal {
    match task.driving() {
        // In the solver's time the user's δ(t) is the unit of frequency times δ(t).
        None => Signal::after_impulse(samples * task.unit, step, part == 1),
        Some(frequency) => Signal::after_impulse(samples, step, part == 1).driven(frequency),
    }
}

fn out_of_range() -> Error {
    let cause = "the response is beyond the range of double precision";
    Error::input("profile.amplitude", format!("{cause}; give an amplitude, or units, that bring it nearer to 1"))
}

/// S, δΦ and δρ, each indexed [radius][time]. Any imaginary parts follow all the real ones.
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
    fn fields(&self) -> [&[Vec<f64>]; 3] {
        [&self.overlap, &self.potential, &self.density]
    }

    /// The largest errors of S, δΦ and δρ as the mean of independent `subsets`, each over our own largest value.
    pub fn scatter(&self, subsets: &[Self]) -> [f64; 3] {
        std::array::from_fn(|which| {
            let ours = self.fields()[which];
            let places = (0..ours.len()).flat_map(|i| (0..ours[i].len()).map(move |k| (i, k)));
            let error = |(i, k): (usize, usize)| {
                standard_error(&subsets.iter().map(|own| own.fields()[which][i][k]).collect::<Vec<_>>())
            };
            places.map(error).fold(0.0, f64::max) / largest(ours).max(f64::MIN_POSITIVE)
        })
    }

    /// The largest |S|.
    pub fn peak(&self) -> f64 {
        largest(self.fields()[0])
    }

    /// The largest differences from `other` in S, δΦ and δρ, each over our own largest value.
    pub fn distances(&self, other: &Self) -> [f64; 3] {
        std::array::from_fn(|which| {
            let (ours, theirs) = (self.fields()[which], other.fields()[which]);
            let gaps = ours.iter().flatten().zip(theirs.iter().flatten()).map(|(a, b)| (a - b).abs());
            gaps.fold(0.0, f64::max) / largest(ours).max(f64::MIN_POSITIVE)
        })
    }
}
