//! What an evolution answers. Everything here is in the model's units.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::options::{Forcing, ParticleRoute, Task};
use super::prediction::{ExcitedMode, Prediction};
use super::run::{Outcome, Outputs};
use super::signal::STENCIL;
use crate::modes::Discretisation;
use crate::numerics::json;

/// The linear response to a forcing. δΦ and δρ leave out the external potential, and the factor Y_lm that it has too.
///
/// In a disc δρ is δΣ, and the factor is exp(imφ). For m > 0 the values are complex, and [`Evolution::imaginary`] has the
/// rest of them.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Evolution {
    /// The times, evenly spaced from 0.
    pub t: Vec<f64>,
    /// The radii of `potential` and `density`.
    pub radii: Vec<f64>,
    /// δΦ, indexed by radius and then by time.
    pub potential: Vec<Vec<f64>>,
    /// δρ, indexed in the same way. It is not finite at the centre of a cusped basis.
    #[serde(with = "json")]
    pub density: Vec<Vec<f64>>,
    /// S(t) = −4πG ∫ ψ δρ r² dr, or in a disc −2πG ∫ ψ δΣ r dr.
    pub overlap: Vec<f64>,
    /// The part of S(t) that `modes` account for, with nothing fitted. `None` if a residue is not known.
    pub mode_overlap: Option<Vec<f64>>,
    /// The larger of `potential_error` and `overlap_error`.
    pub error: f64,
    /// The estimated bound on the error of `potential`, relative to its largest value.
    pub potential_error: f64,
    /// The estimated bound on the error of `overlap`, relative to its largest value.
    pub overlap_error: f64,
    /// The estimated bound on the relative error of `density`, which converges slowly and is not held to the tolerance.
    #[serde(with = "json")]
    pub density_error: f64,
    /// Whether `error` is within the tolerance.
    pub converged: bool,
    /// The modes behind `mode_overlap`, fastest-growing first.
    pub modes: Vec<ExcitedMode>,
    /// δρ on a grid that suits a picture.
    pub density_field: DensityField,
    /// The factor in time that was applied.
    pub forcing: Forcing,
    /// Whether the response felt its own potential.
    pub self_gravity: bool,
    /// The basis, harmonics and orbits.
    pub discretisation: Discretisation,
    /// The time step of the Volterra equation.
    pub internal_step: f64,
    /// Why the tolerance was not met. Empty if it was.
    pub shortfalls: Vec<String>,
    /// What else to know, such as what the errors leave out.
    pub notes: Vec<String>,
    /// The imaginary parts, in a disc with m > 0.
    #[serde(default)]
    pub imaginary: Option<ImaginaryParts>,
    /// The particles, if they carried the response. `discretisation` then counts them as its orbits, and has no harmonics.
    #[serde(default)]
    pub particles: Option<ParticleRoute>,
}

/// The imaginary parts of the fields of an [`Evolution`] that have the same names.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ImaginaryParts {
    /// Of δΦ.
    pub potential: Vec<Vec<f64>>,
    /// Of δΣ.
    pub density: Vec<Vec<f64>>,
    /// Of S(t).
    pub overlap: Vec<f64>,
    /// Of the modes' part of that.
    pub mode_overlap: Option<Vec<f64>>,
    /// Of the δΣ of the picture.
    pub density_field: Vec<Vec<f64>>,
}

/// δρ(r, t) over the body of the model and the whole span. It carries no error estimate of its own.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DensityField {
    /// The times.
    pub t: Vec<f64>,
    /// The radii.
    pub radii: Vec<f64>,
    /// δρ, indexed by radius and then by time.
    #[serde(with = "json")]
    pub density: Vec<Vec<f64>>,
}

impl DensityField {
    fn new(task: &Task, solution: &Outcome) -> Self {
        const RADII: u32 = 100;
        /// The picture of a disc shows at least this many times the start of its lively zone.
        const DISC_REACH: f64 = 8.0;
        let model = &task.problem.model;
        let lively = task.problem.disc().map(|disc| disc.outline.zone[1].max(DISC_REACH * disc.outline.zone[0]));
        let reach = model.system().radius().or(lively).unwrap_or(5.0) * model.units().length;
        let radii: Vec<f64> = (0..RADII).map(|i| reach * (f64::from(i) + 0.5) / f64::from(RADII)).collect();
        let steps = ((task.span() / solution.step) as usize + STENCIL + 2).clamp(100, 400);
        let t: Vec<f64> = (0..=steps).map(|m| task.span() / task.unit * m as f64 / steps as f64).collect();
        let rows: Vec<_> = radii.iter().map(|&r| solution.run.probes.density(r)).collect();
        Self { density: solution.run.sample(&rows, &t), t, radii }
    }
}

impl Evolution {
    pub(super) fn new(task: &Task, solution: Outcome, prediction: Prediction) -> Self {
        let (problem, options, error) = (&task.problem, task.options, solution.errors[0].max(solution.errors[1]));
        let mut shortfalls = Vec::from_iter(solution.run.probes.basis.ill_conditioning(options.tolerance));
        if error > options.tolerance {
            let state = format!("the error is {error:.1e}, above the tolerance of {:.1e}", options.tolerance);
            shortfalls.push(format!("{state}, and is set by {}", solution.limit));
        }
        shortfalls.extend(solution.run.failed_translation.map(|failure| failure.to_string()));
        let mut notes = options.profile.notes();
        notes.extend(
            problem
                .size
                .map(|size| format!("`basis.size` is fixed at {size}, so the errors leave out that of the basis")),
        );
        notes
            .extend(problem.harmonics.map(|cut| format!("the errors leave out the harmonics beyond the cut at {cut}")));
        notes.extend(prediction.notes);
        let [overlap_error, potential_error, density_error] = solution.errors;
        let (mut density_field, Outputs { mut overlap, mut potential, mut density }) =
            (DensityField::new(task, &solution), solution.outputs);
        let predicted =
            |part: fn(&Complex64) -> f64| prediction.overlap.as_ref().map(|own| own.iter().map(part).collect());
        let imaginary = (overlap.len() > 1).then(|| ImaginaryParts {
            potential: potential.split_off(options.radii.len()),
            density: density.split_off(options.radii.len()),
            overlap: overlap.split_off(1).concat(),
            mode_overlap: predicted(|z| z.im),
            density_field: density_field.density.split_off(density_field.radii.len()),
        });
        Self {
            density_field,
            imaginary,
            particles: options.particles,
            t: task.times.clone(),
            radii: options.radii.clone(),
            potential,
            density,
            overlap: overlap.concat(),
            mode_overlap: predicted(|z| z.re),
            error,
            potential_error,
            overlap_error,
            density_error,
            converged: shortfalls.is_empty(),
            modes: prediction.modes,
            forcing: options.forcing,
            self_gravity: options.self_gravity,
            discretisation: solution.discretisation,
            internal_step: solution.step / task.unit,
            shortfalls,
            notes,
        }
    }
}
