//! Where along a sweep a growth rate reaches 0 or a given level, or a real mode meets the continuum.

use serde::{Deserialize, Serialize};

use super::level::{Level, SearchAt};
use super::zero::{zero_of_growth, zero_of_margin};
use super::{Sweep, SweepOptions, SweepPoint, is_fatal};
use crate::modes::{self, Edge, Margin, Mode, ModeKind, Search};
use crate::numerics::json;
use crate::response::resolution::setup::Setup;
use crate::{Error, Problem, Result};

/// What happens to a mode at a threshold.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Transition {
    /// A mode on the imaginary axis reaches ω = 0.
    Instability,
    /// A growing mode with Re ω ≠ 0 reaches the real axis.
    Overstability,
    /// A real mode meets the lowest orbital frequency.
    Continuum,
    /// The fastest growth rate passes through [`SweepOptions::growth_rate`].
    Level,
}

/// The value of the parameter at which a growing or real mode ends, or a growth rate reaches a given level.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Threshold {
    /// The value of the parameter.
    pub value: f64,
    /// The estimated bound on its distance from the true threshold.
    #[serde(with = "json")]
    pub error: f64,
    /// Whether `error` is within the tolerance.
    pub converged: bool,
    /// What happens there.
    pub kind: Transition,
    /// Whether the mode exists below the value; if not, it exists above.
    pub mode_below: bool,
    /// The growth rate there, if one was asked for. `mode_below` then says on which side the mode grows faster.
    #[serde(default)]
    pub growth_rate: Option<f64>,
    /// The value of the second parameter, in a sweep of two.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second_value: Option<f64>,
}

/// What the search for a threshold may ask of the solver, each at a value of the parameter.
pub(super) struct Solver<'a> {
    /// [`crate::modes::margin`], to a tolerance.
    pub margin: &'a dyn Fn(f64, Edge, f64) -> Result<Margin>,
    /// Whether a basis that reaches much further out has a mode that grows on the imaginary axis.
    pub grows_further_out: &'a dyn Fn(f64) -> Result<bool>,
    pub search: &'a SearchAt<'a>,
}

/// The factors on the scale of ever wider bases. Each doubles an eigenvalue that goes as √r.
const WIDENINGS: [f64; 3] = [4.0, 16.0, 64.0];
/// The tolerance on their margins, and the least rise of one that is a reason to try the next. Set by trial.
const WIDE_TOLERANCE: f64 = 0.05;

/// See [`Solver::grows_further_out`]. A finite model has no outskirts, the basis of a disc spans where it responds, and
/// a pinned size is part of the problem.
pub(super) fn grows_further_out(problem: Problem) -> Result<bool> {
    if problem.size.is_some() || problem.model.system().radius().is_some() || problem.model.is_disc() {
        return Ok(false);
    }
    let scale = Setup::new(&problem, WIDE_TOLERANCE, 1.0).scale * problem.model.units().length;
    let mut last = modes::margin(&problem, Edge::Static, WIDE_TOLERANCE)?.value;
    for factor in WIDENINGS {
        let wider = Problem { scale: Some(factor * scale), ..problem.clone() };
        let margin = match modes::margin(&wider, Edge::Static, WIDE_TOLERANCE) {
            Err(error) if is_fatal(&error) => return Err(error),
            // The scale has left the range that the basis allows.
            Err(_) => break,
            Ok(margin) => margin,
        };
        if margin.value > margin.error {
            return Ok(true);
        }
        if margin.value < std::mem::replace(&mut last, margin.value) + WIDE_TOLERANCE {
            break;
        }
    }
    Ok(false)
}

/// A mode that one point has and its neighbour lacks.
struct Ending<'a> {
    mode: &'a Mode,
    mode_below: bool,
    /// The unit of frequency at the point that has it.
    unit: f64,
    /// The values from that point on, away from the mode.
    path: Vec<f64>,
}

/// Finds a threshold wherever a growing or real mode is present at one point and absent at the next.
pub(super) fn add_to(sweep: &mut Sweep, options: &SweepOptions, solver: &Solver<'_>) -> Result<()> {
    let (points, growth_rate) = (sweep.searched_points(), options.growth_rate);
    let (mut found, mut shortfalls, mut notes) = (Vec::<Threshold>::new(), Vec::new(), Vec::new());
    for gap in 0..points.len().saturating_sub(1) {
        let Some(ending) = Ending::after(gap, &points, growth_rate) else { continue };
        options.monitor.report("threshold", gap, points.len() - 1)?;
        let (kind, path) = (ending.kind(growth_rate), &ending.path);
        let (start, end) = (path[0], path[path.len() - 1]);
        let (value, error) = match ending.locate(&points, options, solver) {
            Ok(Some(located)) => located,
            Ok(None) => {
                let state = growth_rate.map_or("has not ended".into(), |rate| format!("has not slowed to {rate}"));
                notes.push(format!(
                    "the mode at {start} leaves the search beyond that value, but {state} by {end}; extend `values`"
                ));
                continue;
            }
            Err(error) if is_fatal(&error) => return Err(error),
            Err(error) => {
                let reason = if let Error::OutOfReach(reason) = error { reason } else { error.to_string() };
                shortfalls.push(format!("no threshold was found for the mode at {start}: {reason}"));
                continue;
            }
        };
        if found.iter().any(|t| t.kind == kind && (t.value - value).abs() <= t.error + error) {
            continue;
        }
        // A search misses a mode that is close to its end, so the threshold may lie beyond the next point.
        let passed = path[1..path.len() - 1].iter().take_while(|&&x| (value - x) * (end - start) > 0.0).count();
        if passed > 0 && (value - path[1]).abs() > error {
            notes.push(format!(
                "at {} the mode is still there, but too near its end for the search to list it",
                path[1]
            ));
        }
        let tolerance = options.tolerance * path[passed].abs().max(path[passed + 1].abs());
        let converged = error <= tolerance;
        if !converged {
            shortfalls.push(format!("the threshold near {} is not known to {tolerance:.1e}", rounded(value)));
        }
        let mode_below = ending.mode_below;
        found.push(Threshold { value, error, converged, kind, mode_below, growth_rate, second_value: None });
    }
    if found.is_empty() && shortfalls.is_empty() && notes.is_empty() {
        let seen = why_none(&points, growth_rate);
        notes.push(format!("the values do not bracket a threshold, as {seen}; extend `values`"));
    }
    found.sort_by(|a, b| a.value.total_cmp(&b.value));
    let mut found = found.into_iter();
    (sweep.threshold, sweep.other_thresholds) = (found.next(), found.collect());
    sweep.shortfalls.extend(shortfalls);
    sweep.notes.extend(notes);
    Ok(())
}

/// A value to three digits, for a message.
fn rounded(value: f64) -> f64 {
    format!("{value:.2e}").parse().unwrap_or(value)
}

/// What the points have in common, if no mode ends between any two.
fn why_none(points: &[&SweepPoint], growth_rate: Option<f64>) -> String {
    let all_have = |kind| !points.is_empty() && points.iter().all(|point| first_of(point, kind, growth_rate).is_some());
    match (growth_rate, all_have(ModeKind::Growing)) {
        (Some(rate), true) => format!("every point has a mode that grows faster than {rate}"),
        (Some(rate), false) => format!("no mode was found that grows faster than {rate}"),
        (None, true) => "every point has a growing mode".into(),
        (None, false) if all_have(ModeKind::Oscillating) => "every point has a real mode".into(),
        (None, false) => "no growing or real mode was found".into(),
    }
}

/// The fastest mode of a `kind`, among those above the `growth_rate` if there is one.
fn first_of(point: &SweepPoint, kind: ModeKind, growth_rate: Option<f64>) -> Option<&Mode> {
    point.modes.iter().find(|mode| mode.kind == kind && growth_rate.is_none_or(|rate| mode.omega.im > rate))
}

impl<'a> Ending<'a> {
    /// The growing or else real mode that only one of the points `gap` and `gap + 1` has.
    fn after(gap: usize, points: &[&'a SweepPoint], growth_rate: Option<f64>) -> Option<Self> {
        let (mode, mode_below) = [ModeKind::Growing, ModeKind::Oscillating].into_iter().find_map(|kind| {
            match [gap, gap + 1].map(|i| first_of(points[i], kind, growth_rate)) {
                [Some(mode), None] => Some((mode, true)),
                [None, Some(mode)] => Some((mode, false)),
                _ => None,
            }
        })?;
        let path: Vec<_> =
            if mode_below { points[gap..].iter().collect() } else { points[..gap + 2].iter().rev().collect() };
        let unit = path[0].frequency_unit.unwrap_or(1.0);
        Some(Self { mode, mode_below, unit, path: path.iter().map(|point| point.value).collect() })
    }

    fn kind(&self, growth_rate: Option<f64>) -> Transition {
        match self.mode.kind {
            _ if growth_rate.is_some() => Transition::Level,
            ModeKind::Oscillating => Transition::Continuum,
            _ if self.mode.omega.re.abs() <= self.mode.error => Transition::Instability,
            _ => Transition::Overstability,
        }
    }

    /// The threshold and its error, or `None` if it lies beyond the last value.
    fn locate(
        &self,
        points: &[&SweepPoint],
        options: &SweepOptions,
        solver: &Solver<'_>,
    ) -> Result<Option<(f64, f64)>> {
        let path = &self.path;
        let tolerance = options.tolerance * path[0].abs().max(path[1].abs());
        if let Some(rate) = options.growth_rate {
            let level = Level { rate, points, search: solver.search };
            return zero_of_margin(path, tolerance, &|x, to| level.margin(x, self.unit, to));
        }
        let zero_at = |edge| zero_of_margin(path, tolerance, &|x, to| (solver.margin)(x, edge, to));
        match self.kind(None) {
            Transition::Continuum => zero_at(Edge::Continuum),
            Transition::Instability => zero_at(Edge::Static)?.map(|zero| self.confirmed(zero, solver)).transpose(),
            _ => zero_of_growth(self.mode, path, tolerance, &|value, guess| {
                (solver.search)(value, &|given, _| Search::near(guess).with_tolerance(given.tolerance))
            }),
        }
    }

    /// Refuses a zero of the static margin that is only where the mode outgrows the basis.
    ///
    /// Any basis bounds the largest eigenvalue from below, so a margin that is positive in one proves a mode. In an
    /// Osipkov–Merritt halo with ρ ∝ r^−p, a perturbation of size r has an eigenvalue ∝ r^(9/2 − p)/r_a². For p < 9/2 that
    /// has no bound, and the mode only moves out and slows down as r_a grows.
    fn confirmed(&self, (value, error): (f64, f64), solver: &Solver<'_>) -> Result<(f64, f64)> {
        let beyond = if self.mode_below { value + error } else { value - error };
        if !(solver.grows_further_out)(beyond)? {
            return Ok((value, error));
        }
        Err(Error::OutOfReach(format!(
            "it moves outwards as it slows, and a wider basis shows that it still grows at {}, so it may \
             never end; give `sweep.growth_rate` to find where it falls to a rate that matters",
            rounded(beyond)
        )))
    }
}
