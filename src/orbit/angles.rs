//! Actions, angles and Fourier coefficients of single orbits, for users who build on the solver.
//!
//! An orbit is followed in the w of [`super::frequencies`], which gives every decade of radius the same number of points.

use std::f64::consts::{PI, TAU};

use nalgebra::Vector3;
use serde::{Deserialize, Serialize};

use super::Frequencies;
use super::frequencies::radial_factor;
use crate::basis::Basis;
use crate::model::Model;
use crate::numerics::quadrature::panels;
use crate::{Error, Result};

/// Beyond each turning point w runs on for this far, which leaves out under 1e-10 of the time.
const MARGIN: f64 = 24.0;
/// A radial orbit is taken to have this r_p/r_a.
const LEAST_SHAPE: f64 = 1e-12;
/// A step in w is at most the first number, and at most the second over the number of waves along the orbit.
const STEP: [f64; 2] = [0.1, 1.0];
const ORDER: usize = 3;
/// The highest |n1| and |n2|.
const MOST_HARMONIC: i32 = 2000;

/// A point of phase space in actions and angles, in the model's units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ActionsAndAngles {
    /// The least and the greatest radius of its orbit.
    pub turning_points: [f64; 2],
    /// The radial action, L and L_z.
    pub actions: [f64; 3],
    /// Their angles, from 0 to 2π: the radial phase since pericentre, the mean angle in the orbit's plane from its
    /// ascending node, and the longitude of that node. In z = 0 the node is on the x axis.
    pub angles: [f64; 3],
    /// The frequencies of the first two, with E and L.
    pub frequencies: Frequencies,
}

/// Half of an orbit, from pericentre to apocentre.
struct Path<'a> {
    model: &'a Model,
    /// The squares of the turning points, in the solver's units.
    squares: [f64; 2],
    /// The w of the pericentre passage.
    inner: f64,
}

impl<'a> Path<'a> {
    fn new(model: &'a Model, [pericentre, apocentre]: [f64; 2]) -> Self {
        let (shape, outer) = ((pericentre / apocentre).max(LEAST_SHAPE), apocentre / model.units().length);
        Self { model, squares: [(shape * outer).powi(2), outer * outer], inner: shape.ln() }
    }

    /// At each of `points` in w: the radius, and the rates at which the time, the azimuth and π J_r grow.
    fn rates(&self, points: &[f64]) -> Vec<[f64; 4]> {
        let [low, high] = self.squares;
        let squares: Vec<f64> =
            points.iter().map(|w| low + (high - low) / (1.0 + (-2.0 * w).exp())).chain([0.0]).collect();
        let mut factors = squares.clone();
        radial_factor(self.model.system().potential(), self.squares, &squares, &mut factors);
        let momentum = (factors[points.len()] * low * high).sqrt();
        let rates = |((w, square), factor): ((&f64, &f64), &f64)| {
            let turn = 0.5 / w.cosh();
            let time = turn / factor.sqrt();
            [square.sqrt(), time, momentum / square * time, ((high - low) * turn).powi(2) * factor / square * time]
        };
        points.iter().zip(&squares).zip(&factors).map(rates).collect()
    }

    /// Even steps of at most `step` up to `end`, and the time, the azimuth and π J_r at each.
    fn integrals(&self, end: f64, step: f64) -> (Vec<f64>, Vec<[f64; 3]>) {
        let (start, end) = (self.inner - MARGIN, end.clamp(self.inner - MARGIN, MARGIN));
        let count = ((end - start) / step) as usize + 1;
        let edges: Vec<f64> = (0..=count).map(|k| start + (end - start) * k as f64 / count as f64).collect();
        let (points, weights): (Vec<f64>, Vec<f64>) = panels(&edges, ORDER).into_iter().unzip();
        let mut sums = vec![[0.0; 3]];
        for (rates, weights) in self.rates(&points).chunks(ORDER).zip(weights.chunks(ORDER)) {
            let gain = |i: usize| rates.iter().zip(weights).map(|(rate, weight)| rate[i + 1] * weight).sum::<f64>();
            sums.push(std::array::from_fn(|i| sums[sums.len() - 1][i] + gain(i)));
        }
        (edges, sums)
    }
}

impl Model {
    /// The actions and angles of the bound star at this `position` and `velocity`. In a disc's model it must lie in z = 0.
    pub fn actions_and_angles(&self, position: [f64; 3], velocity: [f64; 3]) -> Result<ActionsAndAngles> {
        let (x, v) = (Vector3::from(position), Vector3::from(velocity));
        let (r, spin) = (x.norm(), x.cross(&v));
        if !(r.is_normal() && v.norm().is_finite()) || (self.is_disc() && (x.z != 0.0 || v.z != 0.0)) {
            return Err(Error::input(
                "position",
                "give finite numbers, away from the centre, and for a disc with z = vz = 0",
            ));
        }
        let allows =
            |at: f64| v.norm_squared() + 2.0 * (self.potential(r) - self.potential(at)) >= (spin.norm() / at).powi(2);
        let turning = |factor: f64| {
            let outside = (1..200).map(|k| r * factor.powi(k)).find(|&at| !allows(at))?;
            let halve = |[inside, outside]: [f64; 2], _| {
                let middle = inside.sqrt() * outside.sqrt();
                if allows(middle) { [middle, outside] } else { [inside, middle] }
            };
            Some((0..64).fold([r, outside], halve)[0])
        };
        let apocentre =
            turning(2.0).ok_or_else(|| Error::input("velocity", "the star is not bound, and so has no actions"))?;
        let turning_points = [turning(0.5).unwrap_or(0.0).min(r), apocentre.max(r)];
        let (frequencies, path) =
            (self.frequencies(turning_points[0], turning_points[1])?, Path::new(self, turning_points));
        let [inside, outside] = [r * r - turning_points[0].powi(2), turning_points[1].powi(2) - r * r];
        let last = |end: f64| path.integrals(end, STEP[0]).1.pop().unwrap_or_default();
        let (half, part) = (last(MARGIN), last(0.5 * (inside.max(f64::MIN_POSITIVE) / outside).ln()));
        let sign = if x.dot(&v) < 0.0 { -1.0 } else { 1.0 };
        let (radial, lead) = (sign * PI * part[0] / half[0], sign * (half[1] * part[0] / half[0] - part[1]));
        // The plane of a radial orbit is any that holds it.
        let planes = [spin, x.cross(&Vector3::x().cross(&Vector3::z())) * f64::from(x.z != 0.0), Vector3::z()];
        let normal = planes.iter().find_map(|normal| normal.try_normalize(0.0)).unwrap_or(Vector3::z());
        let node = Vector3::z().cross(&normal).try_normalize(0.0).unwrap_or(Vector3::x());
        let angles = [radial, x.dot(&normal.cross(&node)).atan2(x.dot(&node)) + lead, node.y.atan2(node.x)];
        let action = half[2] / PI * self.units().length * self.units().potential().sqrt();
        let (actions, angles) = ([action, spin.norm(), spin.z], angles.map(|angle| angle.rem_euclid(TAU)));
        Ok(ActionsAndAngles { turning_points, actions, angles, frequencies })
    }

    /// W^α = (1/π) ∫₀^π Φ^α(r) cos[n1 θ1 + n2 (θ2 − φ)] dθ1 on the orbit with these turning points, for each function of
    /// a `basis` whose scale is in the model's units. φ is the true angle in the plane of the orbit.
    pub fn fourier_coefficients(
        &self,
        basis: &Basis,
        turning_points: [f64; 2],
        [n1, n2]: [i32; 2],
    ) -> Result<Vec<f64>> {
        self.frequencies(turning_points[0], turning_points[1])?;
        if turning_points[1] == 0.0 {
            return Err(Error::input("apocentre", "give an apocentre above 0"));
        }
        if n1.unsigned_abs().max(n2.unsigned_abs()) > MOST_HARMONIC.unsigned_abs() {
            return Err(Error::input("n1", format!("give n1 and n2 from −{MOST_HARMONIC} to {MOST_HARMONIC}")));
        }
        let (path, waves) =
            (Path::new(self, turning_points), f64::from(n1.abs() + n2.abs()) + (basis.size() + basis.l()) as f64);
        let (points, sums) = path.integrals(MARGIN, STEP[0].min(STEP[1] / waves));
        let ([time, azimuth, _], mut coefficients) = (sums[sums.len() - 1], vec![0.0; basis.size()]);
        for ([r, rate, ..], [t, phi, _]) in path.rates(&points).into_iter().zip(sums) {
            let phase = f64::from(n1) * PI * t / time + f64::from(n2) * (azimuth * t / time - phi);
            let weight = phase.cos() * rate * (points[1] - points[0]) / time;
            coefficients
                .iter_mut()
                .zip(basis.potentials(r * self.units().length))
                .for_each(|(sum, value)| *sum += weight * value);
        }
        Ok(coefficients)
    }
}
