//! The displacement of a system with nothing rigid: it makes an eigenvalue of Δ⁻¹M(0) exactly 1.
//!
//! Any error ε in that eigenvalue moves the double root at ω = 0 by about √ε, where it would pass for a slow mode. So
//! the eigenvalue is put back at 1, but only where ε is small, and comes from the resolution and not from the model.

pub(crate) mod deflated;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::resolution::setup::Setup;
use super::sum::dispersion::{Dispersion, Part};
use crate::basis::Basis;
use crate::model::System;
use crate::model::checks::density_beyond;
use crate::numerics::linear::{Matrix, Vector, eigenpair_near_one, real_eigenpairs};
use crate::potential::Potential;
use crate::reason::FailedTranslation;
use crate::{Error, Problem, Result};

/// A defect up to this is put down to the resolution. Twenty functions leave that of a 1/r cusp.
const SMALL_DEFECT: f64 = 3e-3;
/// No defect beyond this is removed, even in a sound model: the root that it displaces is no longer near 0. By choice.
const LARGE_DEFECT: f64 = 0.05;
/// The accuracy, and the frequency over the central one, that a response for the translation alone is sized for. Set by trial.
const ACCURACY: f64 = 1e-5;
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

impl Translation {
    /// A setup that shows the translation well.
    pub fn setup(problem: &Problem) -> Setup {
        Setup::for_roots(problem, ACCURACY, NEARNESS * problem.model.system().central_frequency())
    }

    /// `None` unless the problem has one that its basis holds.
    pub fn find(problem: &Problem, setup: Setup, response: &dyn Dispersion) -> Result<Option<Self>> {
        if !problem.has_translation() || setup.has_displacement_row {
            return Ok(None);
        }
        let (still, gram) = (response.matrix(Complex64::ZERO), response.gram());
        let found = if !setup.is_real() {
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
        self.soften(m, self.defect);
    }

    /// vᵀ(Δ − M)v, where M is `m`.
    pub fn stiffness(&self, m: &Matrix) -> Complex64 {
        1.0 - self.vector.dot(&(m * &self.vector))
    }

    /// Adds to `m` the matrix of rank one that lowers the stiffness by `amount`.
    pub fn soften(&self, m: &mut Matrix, amount: Complex64) {
        m.ger(amount, &self.image, &self.image, Complex64::ONE);
    }

    /// The size of the overlap of a normalised vector with the translation, 1 if they are the same.
    pub fn overlap(&self, vector: &Vector) -> f64 {
        self.image.iter().zip(vector).map(|(a, b)| a * b).sum::<Complex64>().norm()
    }
}

/// Why an eigenvalue that is off by `defect` must be left where it is, if it must.
pub(crate) fn failure(system: &System, defect: f64) -> Option<FailedTranslation> {
    if defect <= SMALL_DEFECT {
        return None;
    }
    let unresolved = (defect > LARGE_DEFECT || defect.is_nan()).then_some(FailedTranslation::Resolution(defect));
    inconsistency(system).or(unresolved)
}

/// Why a system has no translation root at all, if its stars do not give its density.
pub(crate) fn inconsistency(system: &System) -> Option<FailedTranslation> {
    system.inconsistency.get_or_init(|| density_beyond(system, SMALL_DEFECT)).map(FailedTranslation::Model)
}

/// The coefficients of dΦ₀/dr.
pub(crate) fn shape(problem: &Problem, setup: Setup) -> Result<DVector<f64>> {
    pull_of(problem.model.system().potential(), &setup.basis(problem)?)
}

/// What each component adds to the translation. It moves as a whole, so it adds the slope of its own potential.
pub(crate) fn exact_parts(problem: &Problem, setup: Setup) -> Result<Vec<Part>> {
    let (basis, components) = (setup.basis(problem)?, problem.model.system().components());
    let own = components.iter().map(|part| Ok(pull_of(part.mass.as_ref(), &basis)?.cast()));
    Ok(Part::of_each(&own.collect::<Result<Vec<Vector>>>()?, &basis.gram().cast()))
}

fn pull_of(mass: &dyn Potential, basis: &Basis) -> Result<DVector<f64>> {
    Ok(DVector::from_vec(basis.project(|r| mass.enclosed_mass(r) / (r * r))?))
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
    // In a rotating sphere, the functions of every higher l follow those of l = 1.
    let shape = gram * shape(problem, setup)?.resize_vertically(gram.nrows(), 0.0);
    let likeness = |pair: &(f64, DVector<f64>)| pair.1.dot(&shape).abs();
    Ok(real_eigenpairs(still, gram).into_iter().flatten().max_by(|a, b| likeness(a).total_cmp(&likeness(b))))
}
