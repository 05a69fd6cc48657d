//! How far a model is from the threshold of a mode. Unlike the mode's frequency, this is smooth through the threshold.

use num_complex::Complex64;

use super::tuning::{FLOOR_SHARE, NEGLIGIBLE_DATA};
use crate::model::doubts::Wanted;
use crate::policy::truth::LEAST_ERROR;
use crate::reason::FailedTranslation;
use crate::refinement::{Goal, Latest, refine};
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning::RESPONSE_SHARE;
use crate::response::translation::deflated::Deflated;
use crate::{Error, Problem, Result};

/// The accuracy of the first response at most, the factor to each next, and the finest. Set by trial.
const FIRST_ACCURACY: f64 = 1e-4;
const ACCURACY_STEP: f64 = 0.01;
const FINEST_ACCURACY: f64 = 1e-11;
/// The distance from the edge that the grid is sized for, over the central frequency: at 0, and at a band. Set by trial.
const STATIC_NEARNESS: f64 = 1e-2;
const BAND_NEARNESS: f64 = 1e-4;

/// Where a mode appears.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Edge {
    /// At ω = 0, for a mode that grows on the imaginary axis.
    Static,
    /// At the top of the first gap in the orbital frequencies, for a real mode.
    Continuum,
}

/// The largest eigenvalue of Δ⁻¹M at an [`Edge`], less 1. It is positive where the mode exists.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Margin {
    pub value: f64,
    pub error: f64,
}

/// The margin, to `tolerance` if that can be reached. The translation is left out.
pub(crate) fn margin(problem: &Problem, edge: Edge, tolerance: f64) -> Result<Margin> {
    problem.validate()?;
    problem.require_mirror("threshold")?;
    let nearness =
        if edge == Edge::Static { STATIC_NEARNESS } else { BAND_NEARNESS } * problem.model.system().central_frequency();
    let first = FIRST_ACCURACY;
    let setup = |accuracy: f64| {
        Setup::for_roots(problem, accuracy, nearness).within(problem, problem.memory().share(RESPONSE_SHARE))
    };
    let doubt = |setup: Setup, tolerance: f64| -> Result<f64> {
        let mut best = None;
        problem.data_error(Wanted::All(NEGLIGIBLE_DATA * tolerance), |variant| {
            let known = best.map_or_else(|| value(problem, edge, setup), Ok)?;
            Ok(value(variant, edge, setup)? - *best.insert(known))
        })
    };
    // Noisy data set a floor that the coarsest response shows, and nothing is gained by refining far under it.
    let floor = Some(doubt(setup(first).reduced(problem), first)?).filter(|&doubt| FLOOR_SHARE * doubt > first);
    let tolerance = floor.map_or(tolerance, |floor| tolerance.max(FLOOR_SHARE * floor));
    let attempt = |&accuracy: &f64| {
        let (setup, reduced) = (setup(accuracy), setup(accuracy).reduced(problem));
        let (fine, coarse) = (value(problem, edge, setup)?, value(problem, edge, reduced)?);
        Ok(Latest { value: (fine, reduced), error: 2.0 * (fine - coarse).abs() })
    };
    let finer = |accuracy: f64, _: &_, _| Ok(Some(accuracy * ACCURACY_STEP).filter(|&next| next >= FINEST_ACCURACY));
    let Latest { value: (fine, reduced), error } =
        refine(tolerance.min(first), Goal { tolerance, rounds: usize::MAX }, attempt, finer)?;
    let data = floor.map_or_else(|| doubt(reduced, tolerance), Ok)?;
    let margin = Margin { value: fine, error: error.max(LEAST_ERROR * tolerance) + data };
    // Where a model has no scale, its largest eigenvalue is that of waves further out than any basis reaches.
    let outer = problem.policy().outer_wave().filter(|_| problem.size.is_none());
    Ok(match outer.filter(|wave| wave.eigenvalue - 1.0 + wave.error > margin.value + margin.error) {
        Some(wave) => Margin { value: (wave.eigenvalue - 1.0).max(margin.value), error: wave.error.max(margin.error) },
        None => margin,
    })
}

/// The margin of one response.
pub(super) fn value(problem: &Problem, edge: Edge, setup: Setup) -> Result<f64> {
    let no_gap =
        || Error::OutOfReach("the orbital frequencies of this model have no gap, so it has no real mode".into());
    let omega = match edge {
        Edge::Static => 0.0,
        Edge::Continuum => problem.gaps().first().ok_or_else(no_gap)?[1] * (1.0 - 1e-9),
    };
    Ok(top_eigenvalue(problem, setup, omega.into())? - 1.0)
}

/// The largest eigenvalue of Δ⁻¹M at an `omega` where M is real, but for that of the translation.
pub(super) fn top_eigenvalue(problem: &Problem, setup: Setup, omega: Complex64) -> Result<f64> {
    let response = Deflated::new(problem, setup)?;
    if let Some(failure @ FailedTranslation::Model(_)) = response.failure {
        return Err(Error::OutOfReach(failure.to_string()));
    }
    let mut pairs = response.spectrum(omega)?;
    if let Some(translation) = response.translation() {
        let overlap = |i: &usize| translation.overlap(&pairs[*i].1);
        let nearest = (0..pairs.len()).max_by(|a, b| overlap(a).total_cmp(&overlap(b)));
        pairs.remove(nearest.unwrap_or(0));
    }
    Ok(pairs.first().map_or(0.0, |pair| pair.0))
}
