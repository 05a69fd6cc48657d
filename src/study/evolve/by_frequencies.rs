//! The evolution of coupled harmonics, as the inverse Laplace transform of their answer along a line above every mode.
//!
//! Their kernel in time would have a block for every pair of l, while M(ω) is cheap at the few frequencies that this needs.

use std::f64::consts::{PI, TAU};

use nalgebra::DMatrix;
use num_complex::Complex64;

use super::options::Task;
use super::prediction::Prediction;
use super::run::{Outcome, Outputs, Run};
use super::signal::STENCIL;
use crate::model::doubts::Wanted;
use crate::modes::{self, Discretisation, Search};
use crate::numerics::linear::{Factors, Matrix, Vector};
use crate::refinement::{Goal, Latest, refine};
use crate::response::planner::Planner;
use crate::response::sheet::Sheet;
use crate::{Error, Problem, Result};

/// The line lies this many e-folds for each span above the fastest mode, and the transform repeats after so many spans.
/// What then wraps round is e to minus their product.
const FOLDS: f64 = 3.0;
const PERIOD: f64 = 3.0;
/// The line reaches this many central frequencies beyond m of them, and its outer share is tapered.
const REACH: f64 = 3.0;
const TAPERED: f64 = 0.3;
/// The powers of 1/ω that are fitted to the ends of the line, and summed exactly. They give the kink at t = 0.
const POWERS: usize = 3;
/// From one round to the next, the line is this much longer and the accuracy this much finer. Set by trial.
const LONGER: f64 = 1.3;
const FINER: f64 = 0.2;
const ROUNDS: usize = 2;
/// The first response is sized for this share of the tolerance. It couples so many l, and each later one so many more.
const FIRST_ACCURACY: f64 = 0.1;
const DEGREES: [usize; 2] = [5, 2];
/// The error is this many times the change from its check.
const SAFETY: f64 = 1.5;
/// The most frequencies on each side, and the most e-folds of growth.
const MOST_FREQUENCIES: f64 = 5000.0;
const MOST_FOLDS: f64 = 300.0;

/// The frequencies ω = ±(k + ½) `spacing` + i `height` for k under `count`, in the solver's units.
#[derive(Clone, Copy)]
struct Line {
    spacing: f64,
    height: f64,
    count: usize,
}

impl Line {
    /// Those on the right, and then their mirror images.
    fn omegas(&self) -> Vec<Complex64> {
        let side = |sign: f64| {
            (0..self.count).map(move |k| Complex64::new(sign * (k as f64 + 0.5) * self.spacing, self.height))
        };
        side(1.0).chain(side(-1.0)).collect()
    }

    /// The functions of time whose transforms are the rows of `values`, at each of the `times`.
    fn inverted(&self, values: &Matrix, times: &[f64]) -> Option<Matrix> {
        let (omegas, reach) = (self.omegas(), self.count as f64 * self.spacing);
        // The transform of (κt)^j exp(−κt)/j! is (κ/(κ − iω))^(j + 1)/κ.
        let rate = 0.25 * reach;
        let ends = Matrix::from_fn(POWERS, omegas.len(), |j, k| {
            (rate / (rate - Complex64::I * omegas[k])).powi(j as i32 + 2) / rate
        });
        let taper = |k: usize| (0.5 * PI * ((1.0 - omegas[k].re.abs() / reach) / TAPERED).min(1.0)).sin().powi(2);
        let weighted = ends.map_with_location(|_, k, own| own.conj() * (1.0 - taper(k)));
        let (normal, sums) = (Factors::new(&weighted * ends.transpose()), &weighted * values.transpose());
        let fits = sums.column_iter().map(|own| normal.solve(&own.into())).collect::<Option<Vec<Vector>>>()?;
        let fits = Matrix::from_columns(&fits).transpose();
        let rest = (values - &fits * ends).map_with_location(|_, k, own| own * taper(k) * self.spacing / TAU);
        let at = |&t: &f64| {
            let start =
                |j: usize| (1..=j + 1).fold((-rate * t.max(0.0)).exp(), |own, n| own * rate * t.max(0.0) / n as f64);
            let waves = Vector::from_fn(omegas.len(), |k, _| (-Complex64::I * omegas[k] * t).exp());
            &rest * waves + &fits * Vector::from_fn(POWERS, |j, _| start(j).into())
        };
        Some(Matrix::from_columns(&times.iter().map(at).collect::<Vec<_>>()))
    }
}

/// One evolution.
struct Attempt {
    /// It has the coefficients of δρ.
    run: Run,
    outputs: Outputs,
    used: Discretisation,
    step: f64,
    /// The overlap before the forcing begins, over that after. A mode above the line would show there.
    foresight: f64,
}

/// The evolution of `problem` from the response of one `round` along a `line`, or from its check.
fn attempt(task: &Task, problem: &Problem, line: Line, round: i32, is_check: bool) -> Result<Attempt> {
    let (profile, right) = (&task.options.profile, &line.omegas()[..line.count]);
    let basis = |used: &Discretisation| problem.user_basis(used.basis, used.size, used.scale);
    let forcing = |used: &Discretisation, _| Ok(Vector::from_vec(profile.forcing(problem, &basis(used)?, 0.0)?));
    let accuracy = FIRST_ACCURACY * task.options.tolerance * FINER.powi(round);
    let half = |problem: &Problem| {
        let planner = Planner::new(problem);
        let sheet = Sheet::new(&planner, &planner.real_orbits(right, 0.0), right.into(), accuracy);
        let sheet = sheet.for_forcing().with_degrees(DEGREES[0] + DEGREES[1] * round as usize);
        sheet.coefficients(&forcing, task.options.self_gravity, is_check)
    };
    let (own, other) = (half(problem)?, half(problem.reflection().as_ref().unwrap_or(problem))?);
    let (step, span) = (1.0 / (line.count as f64 * line.spacing), task.span());
    let times: Vec<f64> = (0..(span / step) as usize + STENCIL + 3).map(|k| k as f64 * step).collect();
    let inverted = |which: usize, times: &[f64]| {
        let columns = own
            .values
            .iter()
            .map(|own| own[which].clone())
            .chain(other.values.iter().map(|own| own[which].conjugate()));
        let values = Matrix::from_columns(&columns.collect::<Vec<_>>());
        line.inverted(&values, times).ok_or_else(|| Error::OutOfReach("the response is not finite".into()))
    };
    let size = |samples: &Matrix, times: &[f64]| {
        let overlaps = DMatrix::from_row_slice(1, own.image.len(), &own.image).cast::<Complex64>() * samples;
        overlaps.iter().zip(times).map(|(own, t)| own.norm() * (-line.height * t).exp()).fold(0.0, f64::max)
    };
    let before: Vec<f64> = times.iter().skip(2 * STENCIL).step_by(4).map(|t| -0.5 * t).collect();
    let (potential, run) = (inverted(0, &times)?, |samples: &Matrix| {
        Run::with_image(task, basis(&own.used)?, own.image.clone(), samples, step)
    });
    let foresight =
        if before.is_empty() { 0.0 } else { size(&inverted(0, &before)?, &before) / size(&potential, &times) };
    let (outputs, run) = (run(&potential)?.outputs(task)?, run(&inverted(1, &times)?)?);
    Ok(Attempt {
        outputs: Outputs { density: run.outputs(task)?.density, ..outputs },
        run,
        used: own.used.clone(),
        step,
        foresight,
    })
}

/// The greatest growth rate, in the solver's units.
fn fastest(task: &Task, prediction: &Prediction) -> Result<f64> {
    let rates: Vec<f64> = match &task.options.search {
        _ if !task.options.self_gravity => Vec::new(),
        Some(search) if search.is_everywhere() => prediction.modes.iter().map(|mode| mode.omega.im).collect(),
        _ => modes::find(task.given, &Search::default())?.modes.iter().map(|mode| mode.omega.im).collect(),
    };
    Ok(rates.into_iter().fold(0.0, f64::max) / task.unit)
}

pub(super) fn solve(task: &Task, prediction: &Prediction) -> Result<Outcome> {
    let (problem, tolerance, growth) = (&task.problem, task.options.tolerance, fastest(task, prediction)?);
    let central = problem.model.system().central_frequency();
    let (span, reach) = (task.span().max(PERIOD * FOLDS / central), (REACH + problem.l as f64) * central);
    let longest = (MOST_FREQUENCIES * TAU / (PERIOD * reach)).min(MOST_FOLDS / growth);
    if span > longest {
        let message =
            format!("this is too long to follow in coupled harmonics; give at most {:.1e}", longest / task.unit);
        return Err(Error::input("evolve.time", message));
    }
    let at = |problem: &Problem, round: i32, is_check: bool| {
        // The check has a shorter line and a shorter period, so that the error covers both.
        let level = LONGER.powi(round - i32::from(is_check));
        let spacing = TAU / (PERIOD * level * span);
        let line = Line { spacing, height: growth + FOLDS / span, count: (level * reach / spacing) as usize };
        attempt(task, problem, line, round, is_check)
    };
    let measured = |&round: &i32| {
        let (own, check) = (at(problem, round, false)?, at(problem, round, true)?);
        let varied = |variant: &Problem| Ok(check.outputs.distances(&at(variant, round, true)?.outputs).into());
        let (by_data, changes) =
            (problem.data_errors(Wanted::All(tolerance), varied)?, own.outputs.distances(&check.outputs));
        let errors = [0, 1, 2].map(|i| SAFETY * changes[i] + own.foresight + by_data.get(i).unwrap_or(&0.0));
        log::debug!(
            "round {round} along the line has the errors {errors:?}, of which {:.1e} precedes t = 0",
            own.foresight
        );
        Ok(Latest { error: errors[0].max(errors[1]), value: (own, errors) })
    };
    let goal = Goal { tolerance, rounds: ROUNDS };
    let (Attempt { run, outputs, used, step, .. }, errors) =
        refine(0, goal, measured, |round, _: &_, _| Ok(Some(round + 1)))?.value;
    let limit = "the coupled harmonics and the basis; shorten the span or loosen the tolerance";
    Ok(Outcome { run, outputs, errors, limit, discretisation: used, step })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_transform_of_a_growing_wave_is_inverted() {
        let (line, root) = (Line { spacing: TAU / 90.0, height: 0.25, count: 150 }, Complex64::new(0.7, 0.1));
        let omegas = line.omegas();
        let values = Matrix::from_fn(1, omegas.len(), |_, k| -(omegas[k] - root).powi(-2));
        let times = [-3.0, 0.0, 0.3, 2.0, 20.0];
        for (found, t) in line.inverted(&values, &times).unwrap().iter().zip(times) {
            let exact = t.max(0.0) * (-Complex64::I * root * t).exp();
            assert!((found - exact).norm() < 1e-3 * exact.norm().max(1.0), "{t}: {found}, {exact}");
        }
    }
}
