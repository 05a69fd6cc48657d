//! The answer of a sphere, in time, to a satellite on any orbit.

mod fields;
mod frame;
mod options;
mod outcome;
mod path;
mod resolution;
mod result;
mod run;
mod track;

pub use options::WakeOptions;
pub use path::Trajectory;
pub use result::{Motion, Plane, Sky, TracerWake, Wake, WakeErrors, WakeExpansion, WakeHarmonic};

use super::perturber::{Aim, NONLINEAR};
use crate::model::doubts::Wanted;
use crate::{Error, Problem, Result};
use options::Task;
use outcome::Outcome;
use resolution::{FINER, Resolution, Survey};

/// The tolerance that is aimed at if the user sets none.
const USUAL_TOLERANCE: f64 = 1e-2;
/// An error is this many times the change from the level before, if all that is left out falls quickly. It is more for a
/// satellite that the harmonics do not resolve, whose δΦ converges only as 1/l.
const SAFETY: f64 = 1.2;
/// The coarsest level. At the next the frame would be unstable.
const COARSEST: i32 = -2;
/// The quantities in the order of their distances. The tolerance holds for those that have a name.
const NAMES: [&str; 6] = ["δΦ", "", "the motion of the centre", "the orbit", "the force", "the energy"];

/// The wake of a satellite in a sphere. The harmonic and the basis of `problem` are not used.
///
/// ```
/// use kalnajs::study::{Satellite, SatelliteKind, Trajectory, WakeOptions, wake};
///
/// let satellite = Satellite::new(SatelliteKind::Plummer, 0.01, 1.0);
/// let mut options = WakeOptions::new(satellite, Trajectory::Circle { radius: 1.0 });
/// (options.time, options.tolerance) = (Some([0.0, 5.0]), Some(0.05));
/// let found = wake(&kalnajs::Problem::new(kalnajs::model::Model::plummer(), 0), &options)?;
/// assert!(found.energy[100] > 0.0 && found.error < 0.05);
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn wake(problem: &Problem, options: &WakeOptions) -> Result<Wake> {
    let (aim, task) =
        (Aim::new("wake.tolerance", options.tolerance, USUAL_TOLERANCE, problem)?, Task::new(problem, options)?);
    let mut survey = Survey::of(&task);
    let first_l = survey.first_l(&task, aim.tolerance);
    let resolution = |survey: &Survey, level: i32| Resolution::new(&task, survey, first_l, level);
    let admitted = |survey: &Survey, level: i32| {
        let own = resolution(survey, level).ok_or_else(|| Error::OutOfReach("the wake needs too high an l".into()))?;
        own.admit(&task, survey).map(|()| own)
    };
    // Where even the first two levels would take too much work, the run starts coarser.
    let start = |survey: &Survey| {
        let is_cheap =
            |&level: &i32| resolution(survey, level + 1).is_some_and(|own| own.cost(&task, survey)[1] <= aim.work);
        (COARSEST..=0).rev().find(is_cheap).unwrap_or(COARSEST)
    };
    admitted(&survey, start(&survey) + 1)?;
    if task.path.has_friction() {
        // The orbit decides the resolution, so a rough run must find it first.
        let [position, velocity] = run::Run::new(&task, &survey, &admitted(&survey, COARSEST)?)?.orbit;
        let state = |m: usize| [&position, &velocity].map(|track| survey.axes.tr_mul(&track.vector(m)));
        survey.states = (0..position.samples.ncols()).map(state).collect();
    }
    let (first, mut next) = (admitted(&survey, start(&survey))?, admitted(&survey, start(&survey) + 1)?);
    let (mut best, mut work) = (Outcome::new(&task, &survey, &first)?, first.cost(&task, &survey)[1]);
    let varied = |variant: &Problem| {
        Ok(best.distances(&Outcome::new(&Task { problem: variant.clone(), ..task.clone() }, &survey, &first)?))
    };
    let by_data = problem.data_errors(Wanted::All(aim.tolerance), varied)?;
    let relevance = best.relevance(&task);
    let largest = |errors: &[f64]| largest(errors, relevance);
    let errors = loop {
        let coarser = std::mem::replace(&mut best, Outcome::new(&task, &survey, &next)?);
        let wave = next.last as f64 * task.satellite.scale / survey.radii()[0].hypot(task.satellite.scale);
        let unresolved = if task.max_l.is_some() { 0.0 } else { task.satellite.form_factor(wave) };
        let safety = SAFETY + unresolved * (1.0 / (FINER - 1.0) - SAFETY);
        let errors: Vec<f64> = best.distances(&coarser).into_iter().map(|own| safety * own).collect();
        work += next.cost(&task, &survey)[1];
        log::debug!(
            "the wake at level {}, with l up to {}, {} shells and {} steps, has the errors {errors:?}; work {work:.2}",
            next.level,
            next.last,
            next.shells.size(),
            next.steps
        );
        let fits =
            |own: &Resolution| own.admit(&task, &survey).is_ok() && work + own.cost(&task, &survey)[1] <= aim.work;
        let is_wanted = largest(&errors).0 > aim.beside(largest(&by_data).0) && !problem.monitor.is_winding_up();
        match resolution(&survey, next.level + 1).filter(|own| is_wanted && fits(own)) {
            Some(finer) => next = finer,
            None => break errors,
        }
    };
    let errors: Vec<f64> = errors.iter().enumerate().map(|(i, own)| own + by_data.get(i).unwrap_or(&0.0)).collect();
    let (expansion, (error, name)) = (options.expansion.then(|| best.expansion(&task, &survey)), largest(&errors));
    let [potential, density, centre, orbit, force, energy] = std::array::from_fn(|i| errors[i]);
    let mut wake =
        Wake { errors: WakeErrors { potential, density, centre, orbit, force, energy }, error, expansion, ..best.wake };
    for (tracer, errors) in wake.tracers.iter_mut().zip(errors[NAMES.len()..].chunks(2)) {
        (tracer.overdensity_error, tracer.velocity_error) = (errors[0], errors[1]);
    }
    let source = if largest(&by_data).0 > 0.5 * error { "the uncertainty of the table" } else { "the resolution" };
    aim.judge(error, &format!("{source}, in {name}"), &mut wake.notes, &mut wake.shortfalls);
    if best.overdensity > NONLINEAR {
        let cause =
            format!("δρ/ρ reaches {:.2e} in the plane of the orbit, and linear theory ends near 1", best.overdensity);
        wake.warnings.push(format!("{cause}; the satellite is heavy, or the host is unstable"));
    }
    if task.self_gravity && !problem.model.system().is_free() {
        wake.notes.push(
            "positions are measured from the rigid mass, which moves as one body under the mean force on it".into(),
        );
    }
    Ok(wake)
}

/// The largest of the `errors` that the tolerance holds for, each times its `relevance`, and the name of its quantity.
fn largest(errors: &[f64], relevance: [f64; 6]) -> (f64, &'static str) {
    let named =
        errors.iter().zip(relevance).map(|(own, factor)| own.abs() * factor).zip(NAMES).filter(|own| !own.1.is_empty());
    named.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or((0.0, ""))
}
