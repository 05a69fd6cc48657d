//! The steady torque on a satellite or a bar.

mod harmonic;
mod options;
mod potentials;
mod remainder;
mod result;
mod rotating;
mod sum;

pub use options::{Steady, TorqueOptions};
pub use result::{ComponentTorque, HarmonicTorque, ResonantTorque, Torque, TorquePoint};

use super::perturber::local::Sea;
use super::perturber::{Aim, NONLINEAR};
use super::stability::{StabilityOptions, stability};
use crate::basis::Basis;
use crate::model::doubts::Wanted;
use crate::modes::{Search, Verdict};
use crate::{Error, Problem, Result};
use harmonic::Harmonic;
use options::Task;
use remainder::Law;
use sum::{Cause, Sum, Tally};

/// The points that share their orbits. More would make every W longer for radii that it does not serve.
const TOGETHER: usize = 12;
/// The tolerance of the search that shows the host to be stable.
const SEARCH_TOLERANCE: f64 = 1e-3;
/// No bound ends the search of a cool disc, so it is searched up to this m, or to that of a bar.
const LAST_ARMS: usize = 4;
/// A rotating sphere takes only its higher l from one without rotation, so that one needs no finer tolerance than this.
const BESIDE_ROTATION: f64 = 1e-2;
/// The doubt of a table is carried through the harmonics up to this one, and through the limit of the rest.
const LAST_DOUBTED: usize = 3;

/// The torque on a satellite on circular orbits, or on a turning bar, once the host's answer has become steady.
///
/// With self-gravity, a host that is unstable is refused. The harmonic of `problem` is used for a bar alone.
///
/// ```
/// use kalnajs::study::{Satellite, SatelliteKind, Steady, TorqueOptions, torque};
///
/// let satellite = Satellite::new(SatelliteKind::Plummer, 0.01, 0.5);
/// let options = TorqueOptions::new(Steady::Satellite { satellite, radii: Some(vec![1.0]) });
/// let found = torque(&kalnajs::Problem::new(kalnajs::model::Model::isochrone(), 0), &options)?;
/// assert!(found.points[0].torque < 0.0 && found.points[0].converged);
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn torque(problem: &Problem, options: &TorqueOptions) -> Result<Torque> {
    let is_bar = matches!(options.perturber, Steady::Bar { .. });
    let problem = &Problem { parity: None, ..problem.clone() };
    problem.validate()?;
    if !problem.rotates() {
        problem.require_uncoupled("`torque`")?;
    }
    options.max_l.map_or(Ok(()), Basis::check_harmonic).map_err(|error| error.blaming("numerics.max_l"))?;
    if options.max_l == Some(0) {
        return Err(Error::input("numerics.max_l", "the harmonic 0 gives no torque; give at least 1"));
    }
    let (aim, task) =
        (Aim::new("torque.tolerance", options.tolerance, 1e-3, problem)?, Task::new(&problem.uncoupled(), options)?);
    let mut result =
        Torque { points: Vec::new(), shortfalls: Vec::new(), warnings: warnings(&task), notes: Vec::new() };
    if options.self_gravity {
        let last = problem.model.is_disc().then_some(LAST_ARMS.max(if is_bar { problem.l } else { 0 }));
        result.shortfalls.extend(require_stability(problem, last)?);
        result.notes.extend(last.map(|m| format!("the disc was searched for growing modes up to m = {m}")));
    }
    let mut worst = (0.0, String::new());
    for points in task.points.chunks(TOGETHER) {
        let mut task = task.clone();
        task.points = points.into();
        let mut sum = Sum::new(&task, options.self_gravity, options.max_l)?;
        let by_data = data_errors(&task, &sum, options)?;
        let least = (0..points.len()).map(|i| by_data[i] / sum.tally(i).scale).fold(f64::INFINITY, f64::min);
        sum.refine(aim.beside(least).max(if problem.rotates() { BESIDE_ROTATION } else { 0.0 }), aim.work)?;
        for (index, by_data) in by_data.into_iter().enumerate() {
            let tally = sum.tally(index);
            let share = (tally.error() + by_data) / tally.scale;
            if share.total_cmp(&worst.0).is_gt() {
                worst = (share, limit(&task, &tally, by_data, index));
            }
            result.points.push(TorquePoint { converged: share <= aim.tolerance, ..point(&task, &sum, index, by_data) });
        }
    }
    if problem.rotates() {
        rotating::add_rotation(&task, &mut result.points, options.max_l, options.self_gravity, aim.tolerance)?;
        result.points.iter_mut().for_each(|point| point.converged = point.error <= aim.tolerance * point.torque.abs());
        let shares = result.points.iter().map(|point| (point.error / point.torque).abs());
        worst = (shares.max_by(f64::total_cmp).unwrap_or(0.0), "the sum over the l that rotation couples".into());
    }
    aim.judge(worst.0, &worst.1, &mut result.notes, &mut result.shortfalls);
    if problem.model.is_disc() && !problem.model.system().is_free() && task.satellite().is_some() {
        result.notes.push("the rigid mass beside the disc is held fixed, and adds no drag of its own".into());
    }
    Ok(result)
}

/// Refuses a host that is unstable at a harmonic up to any `max_l`. Gives a shortfall if it could not be shown to be stable.
fn require_stability(problem: &Problem, max_l: Option<usize>) -> Result<Option<String>> {
    let options = StabilityOptions { search: Search::default().with_tolerance(SEARCH_TOLERANCE), max_l };
    let found = stability(&Problem { harmonics: None, max_l: None, ..problem.with_any_basis() }, &options)?;
    let remedy = "give `torque.self_gravity = false` for the torque without self-gravity";
    let mode = found
        .fastest
        .map_or("a growing mode".into(), |own| format!("a mode at {} with ω = {:.4}", own.order, own.mode.omega));
    match found.verdict {
        Verdict::Unstable => {
            Err(Error::input("model", format!("the host is unstable, so no torque is steady: it has {mode}; {remedy}")))
        }
        Verdict::Undecided => Ok(Some(
            "the host was not shown to be stable, so its torque may not be steady; run `stability` for the cause"
                .into(),
        )),
        Verdict::Stable => Ok(None),
    }
}

/// Warns of a satellite whose well is so deep that the stars in it answer nonlinearly.
fn warnings(task: &Task) -> Vec<String> {
    let (system, Some(satellite)) = (task.problem.model.system(), task.satellite()) else { return Vec::new() };
    let overdensity = |radius: f64| {
        // A sphere's σ² is about a sixth of the depth of its potential.
        let dispersion = if system.disc().is_some() { 0.0 } else { -system.potential().value(radius) / 6.0 };
        satellite.mass / satellite.scale / dispersion.max(system.potential().circular(radius)[0].powi(2))
    };
    let most = task.points.iter().filter_map(|point| point.radius.map(overdensity)).fold(0.0, f64::max);
    let cause = format!("δρ/ρ reaches about {most:.1} within the satellite, where linear theory ends");
    (most > NONLINEAR)
        .then(|| {
            format!("{cause}; stars that pass within about Gμ/v² are turned aside, so the true drag is somewhat weaker")
        })
        .into_iter()
        .collect()
}

/// How far the doubt of a table moves the torque at each point, in the solver's units.
fn data_errors(task: &Task, sum: &Sum, options: &TorqueOptions) -> Result<Vec<f64>> {
    let harmonics: Vec<usize> = sum.terms(0).map(|own| own.0).take(LAST_DOUBTED).collect();
    let rough = |task: &Task| {
        let limit = |&point| Law::new(task, point, options.max_l).limit_from(LAST_DOUBTED + 1);
        let mut totals: Vec<f64> = task.points.iter().map(limit).collect();
        for &l in &harmonics {
            let terms = Harmonic::new(task, l).terms(0, options.self_gravity)?;
            totals.iter_mut().zip(terms).for_each(|(total, term)| *total += term.total()[1]);
        }
        Ok::<_, Error>(totals)
    };
    if !task.problem.model.system().is_from_data() {
        return Ok(vec![0.0; task.points.len()]);
    }
    let own = rough(task)?;
    let changes =
        |variant: &Problem| Ok(rough(&task.posed_on(variant))?.iter().zip(&own).map(|(a, b)| (a - b).abs()).collect());
    let errors = task.problem.data_errors(Wanted::All(SEARCH_TOLERANCE), changes)?;
    let scaled = |i: usize| errors.get(i).unwrap_or(&0.0) * (sum.tally(i).totals[1] / own[i]).abs().max(1.0);
    Ok((0..own.len()).map(scaled).collect())
}

/// The largest source of the error at one point, in words.
fn limit(task: &Task, tally: &Tally, by_data: f64, index: usize) -> String {
    let (units, point, name) = (task.problem.model.units(), task.points[index], task.problem.harmonic_name());
    let cause = match tally.errors.iter().max_by(|a, b| a.1.total_cmp(b.1)).filter(|own| *own.1 >= by_data) {
        Some((Cause::Resolution(l), _)) => format!("the grid of orbits at {name} = {l}"),
        Some(_) => format!("the sum over the higher {name}, which are extrapolated"),
        None => "the uncertainty of the table".into(),
    };
    match point.radius {
        Some(radius) => format!("{cause}, at the radius {:.4}", radius * units.length),
        None => format!("{cause}, at the pattern speed {:.4}", point.frequency * units.frequency()),
    }
}

/// One point as the user sees it.
fn point(task: &Task, sum: &Sum, index: usize, by_data: f64) -> TorquePoint {
    let (system, units, tally) = (task.problem.model.system(), task.problem.model.units(), sum.tally(index));
    let (unit, point, total) = (units.mass * units.potential(), task.points[index], tally.totals[1]);
    let [first, last] = [sum.terms(index).next(), sum.terms(index).next_back()].map(|own| own.map_or(0, |own| own.0));
    let harmonic = |l: usize| {
        let [bare, dressing] = [0, 1].map(|which| tally.remainders[which].terms.get(&l).copied());
        let [computed, dressed] =
            sum.terms(index).find(|own| own.0 == l).map_or([bare.unwrap_or(0.0); 2], |own| own.2.total());
        let interpolated = bare.or(dressing).is_some();
        HarmonicTorque { l, torque: (dressed + dressing.unwrap_or(0.0)) * unit, bare: computed * unit, interpolated }
    };
    let harmonics: Vec<_> = (first..=last).map(harmonic).collect();
    let strongest = sum.terms(index).filter(|own| own.1).flat_map(|own| &own.2.resonances);
    let mut resonances = strongest.map(|own| ResonantTorque { torque: own.torque * unit, ..*own }).collect();
    ResonantTorque::keep_strongest(&mut resonances);

    // What was not computed is shared out as the last two harmonics are.
    let (missing, latest) =
        (total - sum.terms(index).map(|own| own.2.total()[1]).sum::<f64>(), || sum.terms(index).rev().take(2));
    let weight =
        |component: usize| latest().map(|own| own.2.components[component][0].abs()).sum::<f64>() + f64::MIN_POSITIVE;
    let weights: f64 = (0..system.live().count()).map(weight).sum();
    let component = |(i, part): (usize, &crate::model::system::Component)| {
        let own: f64 = sum.terms(index).map(|own| own.2.components[i][1]).sum();
        ComponentTorque { name: part.name.clone(), torque: (own + missing * (weight(i) / weights)) * unit }
    };
    let orbit = task.satellite().zip(point.radius);
    let per_logarithm = orbit.filter(|_| system.disc().is_none()).map(|(satellite, radius)| {
        let torque = -satellite.mass.powi(2) * radius * Sea::new(system, radius).drag(radius * point.frequency);
        (torque, (radius / satellite.scale).hypot(1.0).ln())
    });
    let momentum = orbit.map(|(satellite, radius)| satellite.mass * radius * radius * point.frequency);
    TorquePoint {
        radius: point.radius.map(|radius| radius * units.length),
        pattern_speed: point.frequency * units.frequency(),
        torque: total * unit,
        error: (tally.error() + by_data) * unit,
        converged: false,
        power: total * unit * point.frequency * units.frequency(),
        bare: tally.totals[0] * unit,
        bare_error: (tally.bare_error + by_data) * unit,
        chandrasekhar: per_logarithm.map(|(torque, logarithm)| torque * logarithm * unit),
        coulomb_logarithm: per_logarithm.map(|(torque, _)| total / torque).filter(|own| own.is_finite()),
        sinking_time: momentum.filter(|_| -total > tally.error()).map(|momentum| -momentum / total / units.frequency()),
        remainder: total * unit - harmonics.iter().map(|own| own.torque).sum::<f64>(),
        harmonics,
        resonances,
        components: system.live_components().enumerate().map(component).collect(),
    }
}
