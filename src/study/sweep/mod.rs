//! Follows the modes along a parameter, and finds where they appear or vanish.

mod branches;
mod level;
#[cfg(test)]
mod tests;
mod threshold;
mod zero;

use std::sync::atomic::{AtomicUsize, Ordering};

use num_complex::Complex64;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Continuum;
use crate::error::positive;
use crate::modes::{self, Mode, ModeKind, Modes, Region, Rejected, Search, Unreached, Verdict};
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning::HELD_BESIDE;
use crate::{Error, Monitor, Problem, Result};
use threshold::{Solver, grows_further_out};
pub use threshold::{Threshold, Transition};

/// The values of a sweep, and what to find besides the modes.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The values of the parameter, in any order.
    pub values: Vec<f64>,
    /// Whether to find where the growth rate reaches 0, or a real mode meets the continuum.
    pub threshold: bool,
    /// A growth rate above 0, in the model's units. The threshold is then where the fastest mode has this rate, and it
    /// is sought whatever `threshold` says.
    pub growth_rate: Option<f64>,
    /// The largest error on a threshold, relative to the larger of the two values around it.
    pub tolerance: f64,
    /// Progress reports and interruption.
    pub monitor: Monitor,
}

impl SweepOptions {
    /// These values, with no threshold.
    pub fn new(values: impl Into<Vec<f64>>) -> Self {
        Self {
            values: values.into(),
            threshold: false,
            growth_rate: None,
            tolerance: 1e-3,
            monitor: Monitor::default(),
        }
    }

    /// This sweep with its threshold.
    pub fn with_threshold(self) -> Self {
        Self { threshold: true, ..self }
    }

    /// This sweep with the threshold at which the fastest mode has this growth rate.
    pub fn with_growth_rate(self, growth_rate: f64) -> Self {
        Self { growth_rate: Some(growth_rate), ..self.with_threshold() }
    }
}

/// The search at one value of the parameter. The fields that it shares with [`Modes`] mean the same.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SweepPoint {
    /// The value of the parameter.
    pub value: f64,
    /// That of the second parameter, in a sweep of two.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub second_value: Option<f64>,
    /// Whether the model is stable there.
    #[serde(default)]
    pub verdict: Verdict,
    /// The least growth rate that the verdict speaks for. `None` if the search failed, or was stored without one.
    #[serde(default)]
    pub least_growth_rate: Option<f64>,
    /// The modes, fastest-growing first.
    pub modes: Vec<Mode>,
    /// For each mode, the number of its branch. Modes are matched from point to point by their order and nearness.
    pub branches: Vec<usize>,
    /// The roots that are not modes.
    pub rejected: Vec<Rejected>,
    /// The rectangles over which the roots were counted.
    pub searched: Vec<Region>,
    /// The parts of the requested region that could not be searched, and why.
    #[serde(default)]
    pub out_of_reach: Vec<Unreached>,
    /// Whether the roots were counted over all that was asked for, and all were found.
    pub complete: bool,
    /// What could not be reached or verified here.
    pub shortfalls: Vec<String>,
    /// What else to know about this search.
    pub notes: Vec<String>,
    /// Why there was no search at all, such as an unphysical model.
    pub failure: Option<String>,
    /// The unit of frequency √(G M / b³) at this value, if there is a model.
    pub frequency_unit: Option<f64>,
    /// Where the stars resonate at this value, if there was a search.
    #[serde(default)]
    pub continuum: Option<Continuum>,
}

/// The modes at each value, and the threshold.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sweep {
    /// The points, in the order of the values.
    pub points: Vec<SweepPoint>,
    /// The threshold at the lowest value, if one was asked for and the values bracket one.
    pub threshold: Option<Threshold>,
    /// Any further thresholds.
    pub other_thresholds: Vec<Threshold>,
    /// What could not be reached or verified. Empty if all was done to the tolerance.
    pub shortfalls: Vec<String>,
    /// What else to know about the threshold, such as that the values bracket none.
    pub notes: Vec<String>,
}

/// Finds the modes of `setup(value)` at each value.
///
/// Regions are searched in parallel. A guess holds for the first value, and its mode is then followed from each value
/// to the next. A point that fails is marked and the rest go on; it is an error only if all of them are bad input.
///
/// ```no_run
/// use kalnajs::Problem;
/// use kalnajs::model::{ModelKind, ModelSpec};
/// use kalnajs::modes::Search;
/// use kalnajs::study::{SweepOptions, sweep};
///
/// let found = sweep(&SweepOptions::new([0.9, 1.0, 1.1]).with_threshold(), |anisotropy_radius| {
///     let mut spec = ModelSpec::new(ModelKind::Plummer);
///     spec.anisotropy_radius = Some(anisotropy_radius);
///     Ok((Problem::new(spec.build()?, 2), Search::default()))
/// })?;
/// println!("{:?}", found.threshold);
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn sweep(options: &SweepOptions, setup: impl Fn(f64) -> Result<(Problem, Search)> + Sync) -> Result<Sweep> {
    sweep_with(options, &setup, &|_, problem, search| modes::find(problem, search))
}

type Pose<'a> = dyn Fn(f64) -> Result<(Problem, Search)> + Sync + 'a;
type Find<'a> = dyn Fn(f64, &Problem, &Search) -> Result<Modes> + Sync + 'a;

/// As [`sweep`], with `find(value, …)` in place of [`modes::find`], so that a caller can keep and reuse the points.
pub(crate) fn sweep_with(options: &SweepOptions, setup: &Pose<'_>, find: &Find<'_>) -> Result<Sweep> {
    if options.values.is_empty() || !options.values.iter().all(|value| value.is_finite()) {
        return Err(Error::input("sweep.values", "give at least one value, and only finite ones"));
    }
    positive("sweep.tolerance", options.tolerance)?;
    options.growth_rate.map(|rate| positive("sweep.growth_rate", rate)).transpose()?;
    let setup = |value| {
        options.monitor.check()?;
        setup(value).map(|(problem, search)| (Problem { monitor: options.monitor.silent(), ..problem }, search))
    };
    let search = options.values.iter().find_map(|value| setup(*value).ok()).map(|posed| posed.1).unwrap_or_default();
    let outcomes = solve_all(options, search.guess.is_some(), &setup, find)?;
    if let (Some(Err(first)), true) = (outcomes.first(), outcomes.iter().all(|o| matches!(o, Err(Error::Input { .. }))))
    {
        return Err(first.clone());
    }
    let mut result = Sweep::default();
    options.values.iter().zip(outcomes).for_each(|(value, outcome)| result.add(*value, outcome));
    branches::label(&mut result.points, search.im.map_or(f64::INFINITY, |im| im[1]));
    if options.threshold || options.growth_rate.is_some() {
        let solver = Solver {
            margin: &|value, edge, tolerance| modes::margin(&setup(value)?.0, edge, tolerance),
            grows_further_out: &|value| grows_further_out(setup(value)?.0),
            search: &|value, make| {
                let (problem, search) = setup(value)?;
                modes::find(&problem, &make(search, problem.model.units().frequency()))
            },
        };
        threshold::add_to(&mut result, options, &solver)?;
    }
    Ok(result)
}

/// The modes at one value with its unit of frequency and its continuum, or why there are none.
type Outcome = Result<(Modes, f64, Continuum)>;

/// Whether an error ends the whole sweep, and not just one point.
fn is_fatal(error: &Error) -> bool {
    matches!(error, Error::Interrupted | Error::Output(_))
}

/// The outcome at each value: one after another if a guess is to be followed, and otherwise in parallel.
fn solve_all(options: &SweepOptions, follows: bool, setup: &Pose<'_>, find: &Find<'_>) -> Result<Vec<Outcome>> {
    let (values, done) = (&options.values, AtomicUsize::new(0));
    options.monitor.report("sweep", 0, values.len())?;
    let solve = |value: f64, trail: &[(f64, Complex64)]| -> Result<Outcome> {
        let outcome = setup(value).and_then(|(problem, search)| {
            let unit = problem.model.units().frequency();
            let from = |guess: Option<Complex64>| {
                find(
                    value,
                    &problem,
                    &Search { guess: guess.map(|guess| guess * unit).or(search.guess), ..search.clone() },
                )
            };
            // Extrapolation may overshoot into what is out of reach, so the last mode is the second guess.
            match from(branches::predict(trail, value)) {
                Ok(found) if !found.modes.is_empty() => Ok(found),
                Err(error) if is_fatal(&error) => Err(error),
                _ if trail.len() > 1 => from(trail.last().map(|last| last.1)),
                other => other,
            }
            .map(|found| {
                let continuum = Continuum::around(&problem, &[], &found.modes);
                (found, unit, continuum)
            })
        });
        options.monitor.report("sweep", done.fetch_add(1, Ordering::Relaxed) + 1, values.len())?;
        match outcome {
            Err(error) if is_fatal(&error) => Err(error),
            outcome => Ok(outcome),
        }
    };

    if follows {
        let (mut outcomes, mut trail) = (Vec::new(), Vec::new());
        for &value in values {
            let outcome = solve(value, &trail)?;
            trail.extend(outcome.iter().filter_map(|(found, unit, _)| Some((value, moving(found)?.omega / unit))));
            outcomes.push(outcome);
        }
        return Ok(outcomes);
    }
    // Each worker takes one point at a time, so few are half done if the sweep is interrupted.
    let next = AtomicUsize::new(0);
    let work = |_| {
        let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed)).take_while(|&i| i < values.len());
        let solved = indices.map(|index| Ok((index, solve(values[index], &[])?))).collect::<Result<Vec<_>>>();
        solved.inspect_err(|_| next.store(values.len(), Ordering::Relaxed))
    };
    let workers = (0..points_at_once(values, setup)).into_par_iter().with_max_len(1);
    let mut solved: Vec<_> = workers.map(work).collect::<Result<Vec<_>>>()?.into_iter().flatten().collect();
    solved.sort_by_key(|(index, _)| *index);
    Ok(solved.into_iter().map(|(_, outcome)| outcome).collect())
}

/// How many searches fit side by side in the limit on memory, by the two ends of the sweep.
fn points_at_once(values: &[f64], setup: &Pose<'_>) -> usize {
    let ends = [f64::min, f64::max].map(|end| values.iter().copied().reduce(end).and_then(|value| setup(value).ok()));
    let fitting = |(problem, search): &(Problem, Search)| {
        let (memory, central) = (problem.memory(), problem.model.system().central_frequency());
        // Only what is pinned can take a search beyond its budget.
        let is_pinned = problem.is_truncated() && problem.validate().is_ok() && search.validate(&problem.model).is_ok();
        let pinned = is_pinned.then(|| HELD_BESIDE * Setup::new(problem, search.tolerance, central).bytes(problem));
        (memory.room() / memory.share(1.0).max(pinned.unwrap_or(0.0))) as usize
    };
    ends.iter().flatten().map(fitting).min().unwrap_or(1).clamp(1, rayon::current_num_threads())
}

/// The mode that a search from a guess found, unless it is the translation.
fn moving(found: &Modes) -> Option<&Mode> {
    found.modes.iter().find(|mode| mode.kind != ModeKind::Neutral)
}

impl Sweep {
    /// The sweeps along `values` that `row` gives for each of the `second_values`, as one. A row that fails is marked.
    pub(crate) fn stacked(values: &[f64], second_values: &[f64], row: impl Fn(f64) -> Result<Self>) -> Result<Self> {
        let (mut whole, mut thresholds, mut failures) = (Self::default(), Vec::new(), Vec::new());
        for &second in second_values {
            let own = row(second).or_else(|error| {
                let mut failed = Self::default();
                values.iter().for_each(|&value| failed.add(value, Err(error.clone())));
                failures.push(error.clone());
                if is_fatal(&error) { Err(error) } else { Ok(failed) }
            })?;
            let (second_value, placed) = (Some(second), |text| format!("with the second value {second}, {text}"));
            whole.points.extend(own.points.into_iter().map(|point| SweepPoint { second_value, ..point }));
            let found = own.threshold.into_iter().chain(own.other_thresholds);
            thresholds.extend(found.map(|threshold| Threshold { second_value, ..threshold }));
            whole.shortfalls.extend(own.shortfalls.into_iter().map(placed));
            whole.notes.extend(own.notes.into_iter().map(placed));
        }
        if failures.len() == second_values.len() {
            return failures.into_iter().next().map_or(Ok(whole), Err);
        }
        let mut thresholds = thresholds.into_iter();
        Ok(Self { threshold: thresholds.next(), other_thresholds: thresholds.collect(), ..whole })
    }

    fn add(&mut self, value: f64, outcome: Outcome) {
        let point = match outcome {
            Ok((
                Modes {
                    verdict,
                    least_growth_rate,
                    modes,
                    rejected,
                    searched,
                    unreached,
                    complete,
                    shortfalls,
                    notes,
                    ..
                },
                unit,
                continuum,
            )) => {
                let frequency_unit = Some(unit);
                SweepPoint {
                    value,
                    verdict,
                    least_growth_rate,
                    modes,
                    rejected,
                    searched,
                    out_of_reach: unreached,
                    complete,
                    shortfalls,
                    notes,
                    frequency_unit,
                    continuum: Some(continuum),
                    ..SweepPoint::default()
                }
            }
            Err(Error::OutOfReach(reason)) => SweepPoint { value, failure: Some(reason), ..SweepPoint::default() },
            Err(Error::Input { key, message, .. }) => {
                SweepPoint { value, failure: Some(format!("{key}: {message}")), ..SweepPoint::default() }
            }
            Err(error) => SweepPoint { value, failure: Some(error.to_string()), ..SweepPoint::default() },
        };
        self.shortfalls
            .extend(point.shortfalls.iter().chain(&point.failure).map(|reason| format!("at {value}: {reason}")));
        self.points.push(point);
    }

    /// The points that were searched, by increasing value.
    pub(crate) fn searched_points(&self) -> Vec<&SweepPoint> {
        let mut points: Vec<_> = self.points.iter().filter(|point| point.failure.is_none()).collect();
        points.sort_by(|a, b| a.value.total_cmp(&b.value));
        points
    }
}
