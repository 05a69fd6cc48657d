//! How far a model is from the threshold of a mode. Unlike the mode's frequency, this is smooth through the threshold.

use num_complex::Complex64;

use super::tuning::{FLOOR_SHARE, LEAST_ERROR, NEGLIGIBLE_DATA};
use crate::model::disc::LOCAL_ERROR;
use crate::model::doubts::Wanted;
use crate::reason::FailedTranslation;
use crate::refinement::{Goal, Latest, refine};
use crate::response::deflated::Deflated;
use crate::response::setup::Setup;
use crate::response::tuning::RESPONSE_SHARE;
use crate::{Error, Problem, Result};

/// The accuracy of the first response at most, the factor to each next, and the finest. Set by trial.
const ACCURACIES: [f64; 3] = [1e-4, 0.01, 1e-11];
/// The distance from the edge that the grid is sized for, over the central frequency: at 0, and at a band. Set by trial.
const NEARNESS: [f64; 2] = [1e-2, 1e-4];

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
    let nearness = NEARNESS[usize::from(edge == Edge::Continuum)] * problem.model.system().central_frequency();
    let [first, factor, finest] = ACCURACIES;
    let setup = |accuracy: f64| {
        Setup::for_roots(problem, accuracy, nearness).within(problem, problem.memory().share(RESPONSE_SHARE))
    };
    let doubt = |setup: Setup, tolerance: f64| -> Result<f64> {
        let mut variants = problem.variants(Wanted::All(NEGLIGIBLE_DATA * tolerance)).peekable();
        let own = if variants.peek().is_some() { value(problem, edge, setup)? } else { 0.0 };
        variants
            .try_fold(0.0, |sum: f64, (variant, weight)| Ok(sum.hypot(weight * (value(&variant, edge, setup)? - own))))
    };
    // Noisy data set a floor that the coarsest response shows, and nothing is gained by refining far under it.
    let floor = Some(doubt(setup(first).reduced(problem), first)?).filter(|&own| FLOOR_SHARE * own > first);
    let tolerance = floor.map_or(tolerance, |floor| tolerance.max(FLOOR_SHARE * floor));
    let attempt = |&accuracy: &f64| {
        let (setup, reduced) = (setup(accuracy), setup(accuracy).reduced(problem));
        let (fine, coarse) = (value(problem, edge, setup)?, value(problem, edge, reduced)?);
        Ok(Latest { value: (fine, reduced), error: 2.0 * (fine - coarse).abs() })
    };
    let finer = |accuracy: f64, _: &_, _| Ok(Some(accuracy * factor).filter(|&next| next >= finest));
    let Latest { value: (fine, reduced), error } =
        refine(tolerance.min(first), Goal { tolerance, rounds: usize::MAX }, attempt, finer)?;
    let data = floor.map_or_else(|| doubt(reduced, tolerance), Ok)?;
    let margin = Margin { value: fine, error: error.max(LEAST_ERROR[0] * tolerance) + data };
    // Where a disc has no scale, its largest eigenvalue is that of rings further out than any basis reaches.
    let local = problem
        .disc()
        .filter(|_| problem.size.is_none())
        .and_then(|disc| disc.outline.outskirts)
        .map(|own| own[0] - 1.0);
    Ok(match local.filter(|local| local + LOCAL_ERROR > margin.value + margin.error) {
        Some(local) => Margin { value: local.max(margin.value), error: LOCAL_ERROR.max(margin.error) },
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
        let own = (0..pairs.len()).max_by(|a, b| overlap(a).total_cmp(&overlap(b)));
        pairs.remove(own.unwrap_or(0));
    }
    Ok(pairs.first().map_or(0.0, |pair| pair.0))
}
