//! The torque on a bar in a rotating sphere, from the susceptibility of all the coupled l.

use num_complex::Complex64;

use super::options::Task;
use super::result::{HarmonicTorque, TorquePoint};
use crate::Result;
use crate::numerics::linear::Vector;
use crate::response::Discretisation;
use crate::response::planner::Planner;
use crate::response::sheet::Sheet;
use crate::study::profile::Profile;

/// The torque on the bar of this `profile` at each point of a `task`, from a response that is sized for an `accuracy`.
pub(super) fn points(task: &Task, profile: &Profile, self_gravity: bool, accuracy: f64) -> Result<Vec<TorquePoint>> {
    let (units, m) = (task.problem.model.units(), task.problem.l);
    // χ is in the user's units, in which it is 4πG times an energy.
    let factor = task.orders(m)[0].1 / units.g;
    let point = |speed: f64| {
        let (problem, omega) = task.problem.facing((m as f64 * speed).into());
        let (planner, omegas): (_, Vec<Complex64>) = (Planner::new(&problem), vec![omega]);
        let forcing = |used: &Discretisation, angle: f64| {
            Ok(Vector::from_vec(profile.forcing(
                &problem,
                &problem.user_basis(used.basis, used.size, used.scale)?,
                angle,
            )?))
        };
        let answer =
            Sheet::new(&planner, &planner.real_orbits(&omegas, 0.0), omegas, accuracy).solve(&forcing)?.remove(0);
        let [bare, dressed] = [answer.bare, answer.chi].map(|chi| factor * speed.signum() * chi.im);
        let (torque, error) = (if self_gravity { dressed } else { bare }, answer.error * factor.abs());
        Ok(TorquePoint {
            radius: None,
            pattern_speed: speed,
            torque,
            error,
            converged: false,
            power: torque * speed,
            bare,
            bare_error: error,
            chandrasekhar: None,
            coulomb_logarithm: None,
            sinking_time: None,
            harmonics: vec![HarmonicTorque { l: m, torque, bare, interpolated: false }],
            remainder: 0.0,
            resonances: Vec::new(),
            components: Vec::new(),
        })
    };
    task.points.iter().map(|own| point(own.frequency * units.frequency())).collect()
}
