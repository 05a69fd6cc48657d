//! The torque in a rotating sphere, from the susceptibility of the coupled l at each m.
//!
//! The perturber is expanded in the basis. A satellite's higher l are taken from the same sphere without its rotation.

use num_complex::Complex64;

use super::options::{Point, Task};
use super::result::{HarmonicTorque, TorquePoint};
use crate::numerics::harmonics::in_equator;
use crate::numerics::linear::Vector;
use crate::response::Discretisation;
use crate::response::planner::Planner;
use crate::response::sheet::Sheet;
use crate::{Error, Parity, Problem, Result};

/// The l that are coupled for a bar, and the last that may be for a satellite.
const BAR_DEGREES: usize = 5;
const LAST_COUPLED: usize = 8;
/// The accuracy of each response, at the loosest.
const ACCURACY: f64 = 1e-3;
/// Rotation is taken to change the torque of the higher l by up to this many times α. At α = 1 it doubles the stars that
/// move with a satellite, and those give nearly all of its drag.
const ROTATION_DOUBT: f64 = 1.5;

/// The torque without and with self-gravity, and the errors of those two, in the solver's units.
type Share = [f64; 4];

/// Im χ of the harmonic `m` at each point, for the potential whose part at each l is `weight(l)` times the perturber's.
fn absorbed(
    task: &Task,
    m: usize,
    max_l: Option<usize>,
    accuracy: f64,
    weight: &dyn Fn(usize) -> f64,
) -> Result<Vec<Share>> {
    let posed = Problem { l: m, parity: Some(Parity::Even), max_l, is_uncoupled: false, ..task.problem.clone() };
    let mut shares = vec![[0.0; 4]; task.points.len()];
    for sense in [1.0, -1.0] {
        let points: Vec<(usize, &Point)> =
            task.points.iter().enumerate().filter(|own| own.1.frequency * sense > 0.0).collect();
        if points.is_empty() {
            continue;
        }
        // Each point comes twice: in the frame of the centre, for the bare torque, and in the inertial one.
        let omegas: Vec<Complex64> =
            points.iter().flat_map(|own| [(m as f64 * own.1.frequency.abs()).into(); 2]).collect();
        let forcings = |used: &Discretisation, _| {
            let basis = posed.functions(used.basis, used.size, used.scale / posed.model.units().length)?;
            let forcing = |point: Point, is_centred: bool| {
                let block = |l: usize| {
                    let (curve, slope) =
                        (task.curve(l, point, 0.0), if is_centred && l == 1 { task.central_slope(point) } else { 0.0 });
                    // At a resonance the equation of motion gives r the harmonics of Φ₀′/Ω², and a basis can hold that.
                    let uniform = |r: f64| r * (posed.model.system().circular_frequency(r) / point.frequency).powi(2);
                    let potential =
                        |r: f64| weight(l) * (curve.at(r) - if slope == 0.0 { 0.0 } else { slope * uniform(r) });
                    basis.solve(&basis.overlaps(potential, point.radius.as_slice()))
                };
                let blocks = (m..=used.max_l.unwrap_or(m)).step_by(2).map(block).collect::<Result<Vec<_>>>()?;
                Ok(Vector::from_vec(blocks.concat().into_iter().map(Complex64::from).collect()))
            };
            points.iter().flat_map(|own| [true, false].map(|is_centred| forcing(*own.1, is_centred))).collect()
        };
        let planner = Planner::new(&posed.facing(sense.into()).0);
        let sheet = Sheet::new(&planner, &planner.real_orbits(&omegas, 0.0), omegas.clone(), accuracy.min(ACCURACY));
        let answers = sheet.for_forcing().with_degrees(BAR_DEGREES).solve_each(&forcings, 0)?;
        for ((index, _), own) in points.iter().zip(answers.chunks(2)) {
            shares[*index] = [sense * own[0].bare.im, sense * own[1].chi.im, own[0].bare_error, own[1].error];
        }
    }
    Ok(shares)
}

/// Turns the `points` of a sphere without its rotation into those of the sphere that rotates.
pub(super) fn add_rotation(
    task: &Task,
    points: &mut [TorquePoint],
    max_l: Option<usize>,
    self_gravity: bool,
    tolerance: f64,
) -> Result<()> {
    let (system, units) = (task.problem.model.system(), task.problem.model.units());
    let up_to = |point: &TorquePoint, last: usize, of: fn(&HarmonicTorque) -> f64| {
        point.harmonics.iter().filter(|own| own.l <= last).map(of).sum::<f64>()
    };
    let rest = |point: &TorquePoint, last: usize| {
        [point.bare - up_to(point, last, |own| own.bare), point.torque - up_to(point, last, |own| own.torque)]
    };
    let (mut sums, mut last) = (vec![[0.0; 4]; points.len()], task.problem.l);
    let mut add = |shares: Vec<Share>, factor: f64| {
        for (sum, own) in sums.iter_mut().zip(shares) {
            *sum = std::array::from_fn(|i| sum[i] + own[i] * if i < 2 { factor } else { factor.abs() });
        }
    };
    if let Some(satellite) = task.satellite() {
        if !system.is_free() {
            let message = "a satellite in a rotating sphere needs every component to be live; remove the rotation, or the rigid mass";
            return Err(Error::input("model.rotation", message));
        }
        let is_enough =
            |&l: &usize| points.iter().all(|point| rest(point, l - 1)[1].abs() < tolerance * point.torque.abs());
        let computed = points.iter().map(|point| point.harmonics.len()).fold(LAST_COUPLED, usize::min);
        last = max_l.unwrap_or((3..computed).find(is_enough).unwrap_or(computed)).min(computed);
        for m in 1..=last {
            task.problem.monitor.report("harmonics", m, last + 1)?;
            let factor = -(m as f64) * satellite.mass.powi(2) / std::f64::consts::TAU;
            add(absorbed(task, m, Some(last), tolerance, &|l| in_equator(l, m))?, factor);
        }
    } else {
        add(absorbed(task, last, max_l, tolerance, &|l| f64::from(l == last))?, task.orders(last)[0].1);
    }
    let strongest =
        system.live_components().filter_map(|part| part.rotation).fold(0.0, |most, own| own.share.abs().max(most));
    for (point, sum) in points.iter_mut().zip(sums) {
        let ([bare, dressed, bare_error, error], rest) =
            (sum.map(|own| own * units.mass * units.potential()), rest(point, last));
        // The last coupled l lacks its neighbours above, so it is in doubt too.
        let edge = point.harmonics.last().filter(|_| max_l.is_none() && task.satellite().is_some());
        let doubt =
            edge.map_or(0.0, |_| ROTATION_DOUBT * strongest * (rest[1].abs() + point.harmonics[last - 1].torque.abs()));
        let (torque, still) = (if self_gravity { dressed } else { bare } + rest[1], point.torque);
        let doubt = doubt + point.error * (rest[1] / still).abs().min(1.0);
        let error = doubt + if self_gravity { error } else { bare_error };
        *point = TorquePoint {
            torque,
            error,
            power: torque * point.pattern_speed,
            bare: bare + rest[0],
            bare_error: bare_error + doubt,
            coulomb_logarithm: point.coulomb_logarithm.map(|own| own * torque / still),
            sinking_time: point.sinking_time.filter(|_| -torque > error).map(|own| own * still / torque),
            harmonics: Vec::new(),
            remainder: rest[1],
            resonances: Vec::new(),
            components: Vec::new(),
            ..*point
        };
    }
    Ok(())
}
