//! Whether the findings of a search show the model to be stable, and why not if they leave it open.

use num_complex::Complex64;

use super::candidate::Polished;
use super::request::Request;
use super::result::{ModeKind, Verdict};
use super::search::findings::Findings;
use crate::reason::{FailedTranslation, Rejection};
use crate::response::planner::Planner;
use crate::response::sum::dispersion::Track;

/// A verdict, and for an open one any cause that no other shortfall names.
pub(super) struct Judgement {
    pub verdict: Verdict,
    pub cause: Option<String>,
    /// Whether it is open only because the user has pinned too few functions or harmonics.
    pub is_too_coarse: bool,
}

/// What to say where the noise of a table could hide a mode of this `kind`.
pub(super) fn noise_shortfall(kind: ModeKind) -> String {
    let kind = if kind == ModeKind::Growing { "growing" } else { "real" };
    format!("the noise of the table is too large to tell a {kind} mode from none; give more particles or rows")
}

/// `counting` is the planner of the counts.
pub(super) fn judge(counting: &Planner, request: &Request, found: &Findings) -> Judgement {
    let open = |cause: Option<String>| Judgement { verdict: Verdict::Undecided, cause, is_too_coarse: false };
    if matches!(found.failed_translation, Some(FailedTranslation::Model(_))) {
        open(None)
    } else if found.grows_without_bound || found.has_growth() {
        Judgement { verdict: Verdict::Unstable, ..open(None) }
    } else if !found.has_counted_all_growth(request) || found.hidden_by_noise == Some(ModeKind::Growing) {
        open(None)
    } else if !counting.holds_the_model() {
        Judgement { is_too_coarse: true, ..open(None) }
    } else {
        doubt_of_stability(counting, request, found)
            .map_or(Judgement { verdict: Verdict::Stable, ..open(None) }, |cause| open(Some(cause)))
    }
}

/// Why a count of all growth that has found none still does not show stability, if it does not.
fn doubt_of_stability(counting: &Planner, request: &Request, found: &Findings) -> Option<String> {
    let (problem, floor) = (&counting.problem, request.wish.floor);
    let (units, unit) = (problem.model.units(), problem.model.units().frequency());
    let may_grow = |root: &&Polished| {
        let is_free_to_grow = root.track == Track::Plane || root.omega.im > 0.0;
        !root.displaced && is_free_to_grow && root.omega.im + root.decisive_error() > floor
    };
    if let Some(root) = found.roots.iter().find(may_grow) {
        return Some(match root.errors.decisive() > 2.0 * root.errors.numerical() {
            true => noise_shortfall(ModeKind::Growing),
            false => format!(
                "the root at {:.4} may grow, as its error of {:.1e} reaches above the least growth rate; raise \
                 `search.least_growth_rate` for a verdict on faster growth",
                root.omega * unit,
                root.decisive_error() * unit
            ),
        });
    }
    let is_unexplained = |(omega, why): &&(Complex64, Rejection)| {
        omega.im > 0.0 && why.highest_growth().is_some_and(|most| most > floor)
    };
    if let Some((omega, why)) = found.rejected.iter().find(is_unexplained) {
        return Some(format!("a growing root was counted at {:.4}, and could not be ruled out: {why}", omega * unit));
    }
    if let Some(rate) = found.slower_hint {
        let hint = format!("the static response suggests a mode that grows more slowly than {:.1e}", rate * unit);
        return Some(format!("{hint}, which could not be verified; `sweep` finds the threshold of such a mode"));
    }
    let wave = problem.policy().outer_wave().filter(|wave| wave.may_grow)?;
    let cause = format!("Toomre's Q is under 1 at r = {:.2e}", wave.radius * units.length);
    Some(format!("{cause}, beyond the radii that the basis resolves; taper the disc inside that"))
}
