//! What a steady torque is asked for, and that request once it has been checked.

use std::sync::Arc;

use super::potentials::Curve;
use crate::error::positive;
use crate::geometry::Sphere;
use crate::study::perturber::{Angles, Satellite};
use crate::study::profile::Profile;
use crate::{Error, Problem, Result};

/// The default radii, over the half-mass radius.
const USUAL_RADII: [f64; 5] = [0.25, 0.5, 1.0, 2.0, 4.0];
/// A radius lies within this factor of the half-mass radius.
const RADIUS_RANGE: f64 = 1e3;

/// A perturber that turns steadily about the z axis.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Steady {
    /// A satellite on the circular orbit of each radius, at the host's own circular speed.
    Satellite {
        /// Its profile, mass and size.
        satellite: Satellite,
        /// By default, five from a quarter of the half-mass radius to four times that radius.
        radii: Option<Vec<f64>>,
    },
    /// The potential u(r) Re[Y_ll exp(−ilΩt)] in a sphere, or u(R) cos m(φ − Ωt) in a disc, at the problem's harmonic.
    Bar {
        /// The function u.
        profile: Profile,
        /// Each Ω.
        pattern_speeds: Vec<f64>,
    },
}

/// What [`super::torque`] is asked.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct TorqueOptions {
    /// What turns.
    pub perturber: Steady,
    /// Without self-gravity the torque is that in the frame of the host's centre.
    pub self_gravity: bool,
    /// The error of each torque, over its size. Without one the aim is 1e-3, and a miss of up to 5 % is only a note.
    pub tolerance: Option<f64>,
    /// A plain cut on the harmonics of a satellite. The errors then leave out the rest.
    pub max_l: Option<usize>,
}

impl TorqueOptions {
    /// The torque on this `perturber`, with self-gravity and the default tolerance.
    pub fn new(perturber: Steady) -> Self {
        Self { perturber, self_gravity: true, tolerance: None, max_l: None }
    }
}

/// One circular orbit or pattern speed, in the solver's units.
#[derive(Debug, Clone, Copy)]
pub(super) struct Point {
    pub radius: Option<f64>,
    pub frequency: f64,
}

/// The request in the solver's units.
#[derive(Clone)]
pub(super) struct Task {
    pub problem: Problem,
    pub points: Vec<Point>,
    source: Source,
}

#[derive(Clone)]
enum Source {
    Satellite(Satellite),
    Bar(Arc<Profile>),
}

impl Task {
    pub fn new(problem: &Problem, options: &TorqueOptions) -> Result<Self> {
        let (system, units) = (problem.model.system(), problem.model.units());
        let (source, points) = match &options.perturber {
            Steady::Satellite { satellite, radii } => {
                let half = system.half_mass_radius().min(system.scales().widest) * units.length;
                let point = |radius: f64| {
                    if (positive("torque.radii", radius)? / half).ln().abs() > RADIUS_RANGE.ln() {
                        let cause = format!("{radius} is over {RADIUS_RANGE} times off the host's size, {half:.3e}");
                        return Err(Error::input("torque.radii", format!("{cause}; check its unit")));
                    }
                    let radius = radius / units.length;
                    Ok(Point { radius: Some(radius), frequency: system.circular_frequency(radius) })
                };
                let radii = radii.clone().unwrap_or_else(|| USUAL_RADII.map(|share| share * half).into());
                (
                    Source::Satellite(satellite.in_units(units)?),
                    radii.into_iter().map(point).collect::<Result<Vec<_>>>()?,
                )
            }
            Steady::Bar { profile, pattern_speeds } => {
                profile.check_harmonic(problem.l)?;
                if problem.l == 0 {
                    let key = format!("perturbation.{}", problem.harmonic_name());
                    return Err(Error::input(
                        key,
                        "an axisymmetric potential feels no torque; give 1 or more, such as 2 for a bar",
                    ));
                }
                let point = |&speed: &f64| match speed.is_normal() {
                    true => Ok(Point { radius: None, frequency: speed / units.frequency() }),
                    false => Err(Error::input("perturber.pattern_speed", "give a finite speed other than 0")),
                };
                (Source::Bar(Arc::new(profile.clone())), pattern_speeds.iter().map(point).collect::<Result<_>>()?)
            }
        };
        if points.is_empty() {
            return Err(Error::input("torque.radii", "give at least one radius or pattern speed"));
        }
        Ok(Self { problem: problem.clone(), points, source })
    }

    /// This request for a model that differs a little. A satellite keeps to the circular speed.
    pub fn posed_on(&self, problem: &Problem) -> Self {
        let speed =
            |point: &Point| point.radius.map_or(point.frequency, |r| problem.model.system().circular_frequency(r));
        let points = self.points.iter().map(|point| Point { frequency: speed(point), ..*point }).collect();
        Self { problem: problem.clone(), points, source: self.source.clone() }
    }

    pub fn satellite(&self) -> Option<&Satellite> {
        if let Source::Satellite(satellite) = &self.source { Some(satellite) } else { None }
    }

    /// Each m > 0 of the harmonic `l`, with the factor from Im χ(mΩ) to the torque on the perturber.
    pub fn orders(&self, l: usize) -> Vec<(usize, f64)> {
        use std::f64::consts::PI;
        let in_plane = |m: usize| (2 * l + 1) as f64 / (4.0 * PI) * Sphere { l }.share(m as i32);
        match (self.satellite(), self.problem.model.is_disc()) {
            (Some(satellite), false) => {
                let factor = |m: usize| -(m as f64) * in_plane(m) * satellite.mass.powi(2) / (2.0 * PI);
                (1..=l).rev().step_by(2).map(|m| (m, factor(m))).collect()
            }
            (Some(satellite), true) => vec![(l, -2.0 * l as f64 * satellite.mass.powi(2))],
            (None, false) => vec![(l, -(l as f64) / (8.0 * PI))],
            (None, true) => vec![(l, -0.5 * l as f64)],
        }
    }

    /// The harmonic `l` of the perturber at one `point`, on the mean over a layer of this `thickness`.
    pub fn curve(&self, l: usize, point: Point, thickness: f64) -> Curve {
        /// Heights over the thickness, and their weights in exp(−|z|/h): the rule of Gauss and Laguerre.
        const HEIGHTS: [(f64, f64); 4] = [
            (0.322_547_69, 0.603_154_10),
            (1.745_761_1, 0.357_418_69),
            (4.536_620_3, 0.038_887_91),
            (9.395_070_9, 0.000_539_3),
        ];
        let units = self.problem.model.units();
        match &self.source {
            Source::Satellite(satellite) => {
                let radius = point.radius.unwrap_or(0.0);
                let angles = Angles::new(l, satellite.scale / radius, self.problem.model.is_disc());
                let heights = if thickness > 0.0 { &HEIGHTS[..] } else { &[(0.0, 1.0)] };
                let at =
                    |r: f64, z: f64| angles.multipoles(satellite, [r, z, radius], l..=l).map(|own| own[0]).sum::<f64>();
                Curve::new(radius, satellite.scale, |r| {
                    heights.iter().map(|(z, weight)| weight * at(r, z * thickness)).sum()
                })
            }
            Source::Bar(profile) => {
                let width = 0.1 * profile.length() / units.length;
                Curve::new(0.0, width, |r| profile.value(r * units.length) / units.potential())
            }
        }
    }

    /// The slope at the centre of the dipole of a satellite of unit mass. A bar is taken as it is given.
    pub fn central_slope(&self, point: Point) -> f64 {
        let norm = if self.problem.model.is_disc() { 0.5 } else { 4.0 * std::f64::consts::PI / 3.0 };
        self.satellite().zip(point.radius).map_or(0.0, |(satellite, radius)| -norm * satellite.pull(radius))
    }
}
