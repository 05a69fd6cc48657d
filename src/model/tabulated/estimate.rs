//! Chooses the model of a table, and the other models whose distance from it is its error.

use std::cell::OnceCell;
use std::sync::Arc;

use super::curve::Curve;
use super::differences::{corrected, without_stray_ends};
use super::edge::ends_in_true_zeros;
use super::fit::Fit;
use super::noisy::Noisy;
use super::refuse;
use super::samples::{FEWEST, Sample, Samples};
use super::scatter::{Residual, Scatter};
use super::solution::{Demands, Solution};
use super::trend::Trend;
use crate::Result;
use crate::model::doubts::COARSER_WEIGHT;
use crate::model::note::Note;
use crate::numerics::memo::Memo;

/// The coarser model's extensions become power laws this many times sooner, and its last row is this many times
/// further from an edge, so that their doubt shows. Set by trial.
const SOONER: f64 = 1.5;
/// The error of central differences counts this many times, as the true scheme is not known.
const DIFFERENCES: f64 = 1.5;
/// The radii count as rounded unless exact ones leave less than this share of the scatter. Set by trial.
const MUCH_BETTER: f64 = 0.3;
/// Above this scatter a spline's third derivative is mostly noise, and the smooth laws are tried first. Set by trial.
const NOISY: f64 = 5e-5;
/// Residuals under this many times the rounding are that alone. A spline then serves, if it gives no bump.
const ROUNDING_ALONE: f64 = 1.3;
/// Residuals this many times the rounding are a scatter with a law of its own.
const UNEXPLAINED: f64 = 3.0;
/// What a law misses of sparse rows is no noise, and counts as correlated by this much. That doubles the error, which was
/// up to 1.6 times too small for King models of 17 to 35 rows.
const MISFIT_CORRELATION: f64 = 0.6;
/// Errors this many times the scatter are not those of independent rows.
const TOO_SMOOTH: f64 = 30.0;
/// An error bar is this many standard deviations of the fit.
const DEVIATIONS: f64 = 2.8;
/// A spline has too many directions to try each. It gets this many random ones, and Student's factor for 99 % of them.
const DRAWS: (u64, f64) = (6, 3.7);
/// Differences in score, which is −2 ln of the evidence: within the first a law is an equal rival; a bump needs the second
/// over every law that has none; and no law is used beyond the third.
const ODDS: [f64; 3] = [3.0, 12.0, 25.0];

type Make = dyn Fn(f64) -> Option<Solution> + Send + Sync;

/// Another model that the rows allow.
pub(super) struct Rival {
    /// Its distance from the best counts this many times.
    weight: f64,
    /// For one that follows the scatter, about how far its density is from the best, as a share.
    pub scatter: Option<f64>,
    make: Box<Make>,
    made: Memo<Option<(Arc<Solution>, f64)>>,
}

impl Rival {
    /// `make` takes a share of the step to it.
    fn new(weight: f64, scatter: Option<f64>, make: impl Fn(f64) -> Option<Solution> + Send + Sync + 'static) -> Self {
        Self { weight, scatter, make: Box::new(make), made: Memo::new() }
    }

    fn of(weight: f64, solution: Solution) -> Self {
        let rival = Self::new(weight, None, |_| None);
        rival.made.get_or_init(|| Some((Arc::new(solution), weight)));
        rival
    }

    /// The model and its weight. Where a whole step gives no model, a shorter one or the opposite stands in for it.
    pub fn solution(&self) -> Option<(Arc<Solution>, f64)> {
        let shares: &[f64] = if self.scatter.is_some() { &[1.0, -1.0, 0.3, -0.3, 0.05, -0.05] } else { &[1.0] };
        let attempt = |&share: &f64| Some((Arc::new((self.make)(share)?), self.weight / share.abs()));
        self.made.get_or_init(|| shares.iter().find_map(attempt)).clone()
    }
}

pub(super) struct Estimate {
    pub solution: Solution,
    pub rivals: Vec<Rival>,
    /// The radii between which the density follows the rows.
    pub span: [f64; 2],
    /// Whether the table ends in zeros that its scatter and its rounding do not explain.
    pub ended: bool,
    /// Whether noise leaves it open what a bump in F does, or whether there is one.
    pub doubtful_bump: bool,
    pub notes: Vec<Note>,
}

impl Estimate {
    /// Errors that were `found` by their name are used only if the rows bear them out.
    pub fn new(mut samples: Samples, found: bool, demands: Demands, mut notes: Vec<Note>) -> Result<Self> {
        let differenced = without_stray_ends(&mut samples, &mut notes);
        let (mut fits, mut samples) = fitted(samples);
        let scatter = |fits: &[Fit]| fits.first().map_or(f64::INFINITY, |fit| fit.scatter);
        let (mut counts, mut noise, mut is_plain) = (None, scatter(&fits), true);
        if let Some(stated) = typical_stated_error(&samples) {
            if found && stated > TOO_SMOOTH * noise {
                let remedy = "name it in `error_column` to put it into the error bars";
                notes.push(Note::warning(format!(
                    "The rows are far smoother than their error column, so it is not used; {remedy}."
                )));
            } else {
                counts = Scatter::of_stated_counts(&samples.rows);
                let own = |row: Sample| if row.stated > 0.0 { row.stated } else { stated };
                let weighed = samples.map(|_, row| Sample { error: row.error.hypot(own(row)), ..row });
                (fits, noise, is_plain) = (Fit::candidates(&weighed), noise.max(stated), false);
                samples = if counts.is_some() { samples } else { weighed };
            }
        }
        let is_rounding = is_plain && fits.first().is_some_and(|fit| fit.excess() < ROUNDING_ALONE);
        // Splines can stand in for a false edge beyond the last row, until fewer rows give it another power.
        let halo = || {
            fits.first()
                .and_then(Fit::without_unseen_edge)
                .and_then(|fits| Self::of_splines(fits, differenced, demands).ok())
        };
        let spline = || Self::of_splines(fits.clone(), differenced, demands).or_else(|error| halo().ok_or(error));
        let guesses = fits.first().is_some_and(Fit::guesses_the_edge);
        let mut estimate = match ((noise <= NOISY || is_rounding) && !guesses).then(spline) {
            Some(estimate) if noise <= NOISY => estimate,
            Some(Ok(estimate)) if !estimate.solution.has_bump() && estimate.solution.allows(demands) => Ok(estimate),
            _ => match Noisy::new(&samples, counts) {
                None => spline(),
                Some(mut noisy) if guesses => {
                    noisy.correlation = noisy.correlation.max(MISFIT_CORRELATION);
                    Self::of_trends(noisy, &samples, demands).or_else(|_| spline())
                }
                Some(noisy) if noisy.correlation == 0.0 => Self::of_trends(noisy, &samples, demands),
                // No smooth law follows these rows, so they have a feature of their own or their noise is correlated.
                Some(noisy) => match spline() {
                    Ok(estimate) if estimate.solution.allows(demands) => Ok(estimate),
                    other => Self::of_trends(noisy, &samples, demands).or(other),
                },
            },
        }?;
        let left_out = samples.rows.iter().find(|row| row.radius > estimate.span[1] && row.error > 1e-3);
        notes.extend(left_out.map(|row| {
            Note::fact(format!("The rows from r = {} on are left out, as they have few digits.", row.radius))
        }));
        estimate.notes.splice(..0, notes);
        Ok(estimate)
    }

    fn of_splines(fits: Vec<Fit>, differenced: bool, demands: Demands) -> Result<Self> {
        let solve = |fit: Fit| {
            let fit = reweighed(&fit).unwrap_or(fit);
            Ok((Solution::new(fit.curve(), 1.0, demands)?.if_positive()?, fit))
        };
        let mut solutions = fits.into_iter().map(solve);
        let (solution, fit) = match solutions.next() {
            Some(first) => first.or_else(|error| solutions.find_map(Result::ok).ok_or(error))?,
            None => return refuse("no smooth curve fits the densities; give rows that are spread over the radii"),
        };
        let (Curve { edge, span, .. }, samples) = (solution.density.curve.clone(), &fit.samples);
        let reach = edge.map_or(f64::INFINITY, |edge| edge.radius - SOONER * (edge.radius - samples.last().radius));
        let fewer = samples.select(|i| samples.rows[i].radius <= reach || i < FEWEST).halved();
        // Half of a sparse table may be too few rows.
        let thinned = samples.select(|i| i % 4 != 1 || i + 1 == samples.rows.len());
        let refit = |rows: &Samples| Solution::new(fit.refit(rows)?.curve(), SOONER, demands).ok();
        let Some(coarse) = refit(&fewer).or_else(|| refit(&thinned)) else {
            return refuse(
                "the error is judged by fitting a part of the rows, and that part gives no model; give more rows, further out",
            );
        };
        let mut notes = vec![Note::fact(format!(
            "A smooth spline fits the densities with a relative scatter of {:.0e}.",
            fit.scatter
        ))];
        // The scatter moves an edge by far more than it does the density.
        let size = if edge.is_some() { 1.0 } else { fit.excess() * samples.mean_error() };
        let (rows, ended, doubtful_bump) =
            (samples.span(), ends_in_true_zeros(samples), fit.scatter > NOISY && solution.has_bump());
        let (mut rivals, fit) = (vec![Rival::of(COARSER_WEIGHT, coarse)], Arc::new(fit));
        if edge.is_some() {
            // The fewest splines that match the rows can still misplace an edge beyond them.
            let fit = Arc::clone(&fit);
            rivals.push(Rival::new(SOONER, None, move |_| Solution::new(fit.richer()?.curve(), 1.0, demands).ok()));
        }
        for logarithmic in [false, true].into_iter().filter(|_| differenced) {
            let fit = Arc::clone(&fit);
            let make =
                move |_| Solution::new(fit.refit(&corrected(&fit.samples, logarithmic))?.curve(), 1.0, demands).ok();
            rivals.push(Rival::new(DIFFERENCES, None, make));
        }
        if differenced {
            notes.push(Note::warning(
                "The densities look like differences of an enclosed mass, and the error bars allow for that. \
                 The mass itself, as `mass_column`, would do better.",
            ));
        }
        rivals.extend((0..DRAWS.0).map(|seed| {
            let fit = Arc::clone(&fit);
            let make = move |share| Solution::new(fit.drawn(seed, share, span), 1.0, demands).ok();
            Rival::new(DRAWS.1 / (DRAWS.0 as f64).sqrt(), Some(size), make)
        }));
        Ok(Self { solution, rivals, span: rows, ended, doubtful_bump, notes })
    }

    fn of_trends(noisy: Noisy, samples: &Samples, demands: Demands) -> Result<Self> {
        let trends: Vec<Trend> =
            noisy.trends.iter().filter(|own| own.score < noisy.trends[0].score + ODDS[2]).cloned().collect();
        let mut solutions: Vec<OnceCell<Result<Solution>>> = trends.iter().map(|_| OnceCell::new()).collect();
        let solve =
            |i: usize| solutions[i].get_or_init(|| Solution::new(trends[i].curve(None), 1.0, demands)?.if_positive());
        let within = |score: f64| (0..trends.len()).filter(|&i| trends[i].score < score).collect::<Vec<_>>();
        let first = |score: f64, test: &dyn Fn(usize, &Solution) -> bool| {
            within(score).into_iter().find(|&i| solve(i).as_ref().is_ok_and(|solution| test(i, solution)))
        };
        let Some(sound) = first(f64::INFINITY, &|_, _| true) else {
            return solve(0)
                .as_ref()
                .map_or_else(|error| Err(error.clone()), |_| refuse("no smooth law fits the rows"));
        };
        let bar = trends[sound].score + ODDS[1];
        let chosen = first(bar, &|_, own| !own.has_bump() && own.allows(demands))
            .or_else(|| first(bar, &|_, own| own.allows(demands)))
            .unwrap_or(sound);
        let (trend, near) = (trends[chosen].clone(), trends[chosen].score + ODDS[0]);
        let doubtful_bump = first(near, &|_, own| own.has_bump()).is_some();
        let kind = |trend: &Trend| (trend.family.middle, trend.family.end);
        let other = first(near, &|i, _| kind(&trends[i]) != kind(&trend));
        let mut take = |i: usize| solutions[i].take().unwrap_or_else(|| refuse("no smooth law fits the rows"));
        let solution = take(chosen)?;

        // Rows that err together count as fewer.
        let weight = DEVIATIONS * ((1.0 + noisy.correlation) / (1.0 - noisy.correlation)).sqrt();
        let (shared, error) = (Arc::new(trend.clone()), noisy.error);
        let direction = |k: usize| {
            let trend = Arc::clone(&shared);
            Rival::new(weight, Some(error), move |share| {
                Solution::new(trend.curve(Some((k, share))), 1.0, demands).ok()
            })
        };
        let mut rivals: Vec<Rival> = trend.directions().map(direction).collect();
        rivals.extend(other.map(&mut take).transpose()?.map(|other| Rival::of(1.0, other)));
        let mut notes = vec![Note::fact(format!(
            "The densities scatter by about {error:.0e}, so a smooth law is fitted, and a narrow feature would be missed."
        ))];
        let ended = noisy.ended;
        let binned = "The scatter is that of counts, so each row is taken for the mean in a bin round its radius.";
        notes.extend((noisy.binned && !samples.averaged).then(|| Note::fact(binned)));
        if noisy.binned && !noisy.surely_binned {
            rivals.push(Rival::new(1.0, None, move |_| {
                Solution::new(noisy.unbinned(&trend)?.curve(None), 1.0, demands).ok()
            }));
        }
        Ok(Self { solution, rivals, span: samples.span(), ended, doubtful_bump, notes })
    }
}

/// The fits, and the rows as they were weighted: the radii count as rounded unless exact ones fit much better.
fn fitted(samples: Samples) -> (Vec<Fit>, Samples) {
    let scatter = |fits: &[Fit]| fits.first().map_or(f64::INFINITY, |fit| fit.scatter);
    let exact = Fit::candidates(&samples);
    (samples.with_rounded_radii().map(|rounded| (Fit::candidates(&rounded), rounded)))
        .filter(|(fits, _)| MUCH_BETTER * scatter(fits) < scatter(&exact))
        .unwrap_or((exact, samples))
}

/// The median of the relative errors that the table states.
fn typical_stated_error(samples: &Samples) -> Option<f64> {
    let mut errors: Vec<f64> = samples.rows.iter().map(|row| row.stated).filter(|&error| error > 0.0).collect();
    errors.sort_by(f64::total_cmp);
    errors.get(errors.len() / 2).copied()
}

/// The `fit` with the rows weighted by their scatter, if rounding does not explain it and the rows are many enough.
fn reweighed(fit: &Fit) -> Option<Fit> {
    let ((residuals, parameters), rows) = (fit.residuals(), &fit.samples.rows);
    if fit.excess() < UNEXPLAINED || 3.0 * parameters > rows.len() as f64 {
        return None;
    }
    let residuals: Vec<Residual> = rows.iter().zip(residuals).map(|(&row, miss)| (row, row.log.exp(), miss)).collect();
    let scatter = Scatter::new(&residuals, parameters);
    let error = |row: Sample| row.error.hypot(scatter.variance(&row, row.log.exp()).sqrt());
    fit.refit(&fit.samples.map(|_, row| Sample { error: error(row), ..row }))
}
