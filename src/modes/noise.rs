//! Whether the noise of a model's data could hide a mode from an empty count.

use num_complex::Complex64;

use super::margin::{Edge, top_eigenvalue, value};
use super::request::Request;
use super::result::ModeKind;
use super::search::findings::Findings;
use super::tuning::GAP_NEARNESS;
use crate::model::doubts::Wanted;
use crate::policy::truth::{NOISE_MARGIN, SLOWEST_GROWTH};
use crate::response::planner::Planner;
use crate::response::sum::dispersion::Track;
use crate::{Problem, Result};

/// The kind of mode that a model which fits the data as well as this one could have, where none was `found`.
///
/// A bump in F can drive growth anywhere along the real axis. Anisotropy drives it on the imaginary axis, and a real mode
/// enters a gap at its top. At those places an eigenvalue of Δ⁻¹M says how near the mode is.
pub(super) fn hidden_mode(planner: &Planner, request: &Request, found: &Findings) -> Result<Option<ModeKind>> {
    let (problem, system) = (&planner.problem, planner.problem.model.system());
    if !system.is_from_data() || found.failed_translation.is_some() {
        return Ok(None);
    }
    if found.has_counted_all_growth(request) && !found.has_growth() {
        let (setup, omega) = (planner.for_growth(0, SLOWEST_GROWTH), Complex64::new(0.0, SLOWEST_GROWTH));
        let margin = |problem: &Problem| Ok(top_eigenvalue(problem, setup, omega)? - 1.0);
        if system.doubts.bump || (system.is_anisotropic() && could_pass(problem, margin)?) {
            return Ok(Some(ModeKind::Growing));
        }
    }
    let Some(&[_, top]) = problem.gaps().first() else { return Ok(None) };
    let searched = found.searched.iter().any(|part| part.im[0] <= 0.0 && part.re[0] < top && part.re[1] >= top);
    let setup = planner.for_line(0, GAP_NEARNESS * top);
    let is_empty = searched && found.roots.iter().all(|root| !matches!(root.track, Track::Gap(_)));
    Ok((is_empty && could_pass(problem, |problem| value(problem, Edge::Continuum, setup))?)
        .then_some(ModeKind::Oscillating))
}

/// Whether the scatter of the data could take a `margin` above 0.
fn could_pass(problem: &Problem, margin: impl Fn(&Problem) -> Result<f64>) -> Result<bool> {
    let mut best = None;
    let mut change = |variant: &Problem| {
        let known = best.map_or_else(|| margin(problem), Ok)?;
        Ok(margin(variant)? - *best.insert(known))
    };
    let by_scatter = problem.data_error(Wanted::Scatter(NOISE_MARGIN), &mut change)?;
    if by_scatter == 0.0 {
        return Ok(false);
    }
    let error = by_scatter.hypot(problem.data_error(Wanted::Choices, &mut change)?);
    Ok(best.is_some_and(|best| best + error >= 0.0) && error > NOISE_MARGIN)
}
