//! The displacement of a system with nothing rigid: it makes an eigenvalue of Δ⁻¹M(0) exactly 1.
//!
//! Any error ε in that eigenvalue moves the double root at ω = 0 by about √ε, where it would pass for a slow mode. So
//! the eigenvalue is put back at 1, but only where ε is known to come from the resolution and not from the model.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::dispersion::Dispersion;
use super::poles::Poles;
use super::setup::Setup;
use super::tuning::RESPONSE_BYTES;
use crate::numerics::linear::{Matrix, Vector, eigenpair_near_one, real_eigenpairs};
use crate::reason::FailedTranslation;
use crate::refinement::{Goal, Latest, refine};
use crate::{Error, Problem, Result};

/// A defect up to this is put down to the resolution. It is three times the loosest pass mark of the `model` study.
const SMALL_DEFECT: f64 = 3e-3;
/// No defect beyond this is removed, even in a sound model: the root that it displaces is no longer near 0. By choice.
const LARGE_DEFECT: f64 = 0.05;
/// The accuracies at which a model's own defect is measured, and the factors on the harmonics.
const EFFORTS: [(f64, usize); 4] = [(1e-5, 1), (1e-8, 1), (1e-10, 2), (1e-12, 4)];
/// The frequency that a response for the translation is sized for, over the central one.
const NEARNESS: f64 = 3e-3;

/// The translation as one discrete response has it.
pub(crate) struct Translation {
    /// The eigenvector, with vᵀΔv = 1.
    pub vector: Vector,
    /// One minus the eigenvalue.
    pub defect: Complex64,
    /// Δv.
    image: Vector,
}

/// What to do about the defect of one response.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Remedy {
    /// Put the eigenvalue back at 1.
    Restore,
    /// Leave it: the model is sound, but this response is too coarse, or cut too short.
    Leave,
    /// Leave it, and tell the user.
    Report(FailedTranslation),
}

impl Translation {
    /// A setup that shows the translation well.
    pub fn setup(problem: &Problem) -> Setup {
        Setup::new(problem, EFFORTS[0].0, NEARNESS * problem.model.system().central_frequency())
    }

    /// `None` unless the problem has one.
    pub fn find(problem: &Problem, setup: Setup, response: &dyn Dispersion) -> Result<Option<Self>> {
        if !problem.has_translation() {
            return Ok(None);
        }
        let (still, gram) = (response.matrix(Complex64::ZERO), response.gram());
        let found = if response.is_continued() {
            eigenpair_near_one(&still, gram, None)
        } else {
            real_translation(problem, setup, &still.map(|z| z.re), &gram.map(|z| z.re))?
                .map(|(value, vector)| (value.into(), vector.cast()))
        };
        let (value, vector) = found.ok_or_else(|| Error::OutOfReach("the static response is not finite".into()))?;
        Ok(Some(Self { image: gram * &vector, vector, defect: 1.0 - value }))
    }

    /// Adds to `m` the constant of rank one that puts the double root back at 0.
    pub fn restore(&self, m: &mut Matrix) {
        m.ger(self.defect, &self.image, &self.image, Complex64::ONE);
    }

    /// The size of the overlap of a normalised vector with the translation, 1 if they are the same.
    pub fn overlap(&self, vector: &Vector) -> f64 {
        self.image.iter().zip(vector).map(|(a, b)| a * b).sum::<Complex64>().norm()
    }
}

impl Remedy {
    /// For a response of `problem` whose eigenvalue is off by `defect`.
    pub fn for_defect(problem: &Problem, defect: f64) -> Result<Self> {
        if defect <= SMALL_DEFECT {
            return Ok(Self::Restore);
        }
        Ok(match model_defect(problem)? {
            own if own > SMALL_DEFECT => Self::Report(FailedTranslation(own)),
            _ if defect <= LARGE_DEFECT => Self::Restore,
            _ => Self::Leave,
        })
    }
}

/// The defect that is left with nothing pinned, at the first resolution that makes it small or else at the highest.
fn model_defect(problem: &Problem) -> Result<f64> {
    let known = &problem.model.system().translation_defect;
    if let Some(&defect) = known.get() {
        return Ok(defect);
    }
    let problem = Problem { harmonics: None, monitor: problem.monitor.silent(), ..problem.with_any_basis() };
    let attempt = |&level: &usize| {
        let (accuracy, factor) = EFFORTS[level];
        let mut setup = Setup::new(&problem, accuracy, NEARNESS * problem.model.system().central_frequency());
        setup.harmonics *= factor;
        let setup = setup.within(&problem, RESPONSE_BYTES);
        let found = Translation::find(&problem, setup, &Poles::build(&problem, setup)?)?;
        let defect = found.map(|found| found.defect.norm()).filter(|defect| !defect.is_nan());
        Ok(Latest { value: (), error: defect.unwrap_or(f64::INFINITY) })
    };
    let goal = Goal { tolerance: SMALL_DEFECT, rounds: EFFORTS.len() };
    let defect = refine(0, goal, attempt, |level, _, _| Ok(Some(level + 1)))?.error;
    Ok(*known.get_or_init(|| defect))
}

/// The eigenvalue and eigenvector of the translation on real orbits, where `still` is M(0).
///
/// An anisotropic model can have another eigenvalue near 1, so this goes by the shape, dΦ₀/dr.
pub(crate) fn real_translation(
    problem: &Problem,
    setup: Setup,
    still: &DMatrix<f64>,
    gram: &DMatrix<f64>,
) -> Result<Option<(f64, DVector<f64>)>> {
    let potential = problem.model.system().potential();
    let shape = gram * DVector::from_vec(setup.basis(problem)?.project(|r| potential.enclosed_mass(r) / (r * r))?);
    let likeness = |pair: &(f64, DVector<f64>)| pair.1.dot(&shape).abs();
    Ok(real_eigenpairs(still, gram).into_iter().flatten().max_by(|a, b| likeness(a).total_cmp(&likeness(b))))
}
