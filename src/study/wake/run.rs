//! One run at one resolution: every harmonic, the frame and the satellite, advanced together.
//!
//! All vectors are along the axes of the orbit's plane.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector, RowDVector, Vector3};
use rayon::prelude::*;

use super::frame::{Frame, vector_of};
use super::options::Task;
use super::path::Mover;
use super::resolution::{Resolution, Survey};
use super::track::Track;
use crate::basis::Shells;
use crate::numerics::harmonics::{gradients, harmonics, place};
use crate::response::kernel::spheres::{Sampled, kernels};
use crate::response::kernel::stepper::Stepper;
use crate::study::perturber::Angles;
use crate::study::perturber::local::Sea;
use crate::{Error, Result};

/// The waves that a run leaves out begin, on the mean over their directions, at this multiple of (l + ½)/R. It is e/2 for
/// waves that are spread evenly, and a little less where the shells cut them off too. Set by trial against `torque`.
const FIRST_UNRESOLVED: f64 = 1.2;
/// The share by which Chandrasekhar's formula may miss the drag of those waves among anisotropic stars.
const ANISOTROPIC_DOUBT: f64 = 0.2;

/// The orders m of the harmonic `l` that the satellite can drive.
pub(super) fn orders(l: usize, is_planar: bool) -> Vec<i32> {
    (-(l as i32)..=l as i32).step_by(1 + usize::from(is_planar)).collect()
}

/// What a run leaves at each of its steps.
pub(super) struct Run {
    /// For each l, the coefficients of δΦ from the centre, and of all the potential that the stars feel in the frame. The
    /// rows go by m, and then by shell.
    pub potentials: Vec<Track>,
    pub felt: Vec<Track>,
    /// The position and the velocity of the satellite from the centre, and of the centre in an inertial frame.
    pub orbit: [Track; 2],
    pub centre: [Track; 2],
    /// How far the centre lies from the origin of the frame.
    pub offset: Track,
    /// The force of each l on the satellite, and last that of the shorter waves.
    pub forces: Vec<Track>,
    /// The acceleration of the host's centre of mass.
    pub overall: Track,
    /// The work done on the host through each of those, beyond that which moves its centre of mass.
    pub works: Track,
}

/// One l of a run.
struct Harmonic<'a> {
    l: usize,
    orders: Vec<i32>,
    stepper: Stepper<'a>,
    gram: DMatrix<f64>,
    /// The inverse of the matrix that multiplies the unknown δΦ of a step.
    advance: DMatrix<f64>,
    /// The frame, if this is the dipole.
    frame: Option<&'a Frame>,
    has_self_gravity: bool,
    /// The mean force of the stars on the centre at the last two steps.
    lags: [RowDVector<f64>; 2],
    potential: Track,
    felt: Track,
    force: Track,
    /// The acceleration of the frame, the offset of the centre in it, and the accelerations of the centre of mass: as the
    /// satellite pulls it, and in all.
    motion: [Vector3<f64>; 4],
}

/// The satellite at one step.
struct Drive {
    radius: f64,
    direction: Vector3<f64>,
    /// The slope of ψ_1 at the very centre.
    slope: f64,
    /// The coefficients of ψ_l and of its derivative in the satellite's radius, as columns 2l and 2l + 1.
    radial: DMatrix<f64>,
    values: Vec<f64>,
    gradients: Vec<Vector3<f64>>,
}

impl<'a> Harmonic<'a> {
    fn new(
        l: usize,
        kernel: &'a Sampled,
        (task, survey, resolution): (&Task, &Survey, &Resolution),
        frame: &'a Frame,
    ) -> Result<Self> {
        let (orders, size, track) = (orders(l, survey.is_planar), resolution.shells.size(), |rows| {
            Track::zeros(rows, resolution.steps, resolution.step)
        });
        let (stepper, gram) = (Stepper::new(kernel, size, orders.len(), resolution.step), resolution.shells.gram(l));
        let frame = Some(frame).filter(|_| l == 1);
        let mut left = &gram - &stepper.instant * f64::from(task.self_gravity);
        if let Some(frame) = frame.filter(|_| task.self_gravity) {
            left += &stepper.instant * &frame.uniform * frame.at_centre.transpose() * (1.0 + frame.damping[0]);
        }
        let advance =
            left.lu().try_inverse().ok_or_else(|| Error::OutOfReach(format!("the equation of l = {l} is singular")))?;
        let (lags, potential, felt) =
            ([(); 2].map(|()| RowDVector::zeros(orders.len())), track(size * orders.len()), track(size * orders.len()));
        let (has_self_gravity, force, motion) = (task.self_gravity, track(3), Default::default());
        Ok(Self { l, orders, stepper, gram, advance, frame, has_self_gravity, lags, potential, felt, force, motion })
    }

    /// Solves the step `m`.
    fn step(&mut self, m: usize, drive: &Drive) {
        let values =
            RowDVector::from_iterator(self.orders.len(), self.orders.iter().map(|&m| drive.values[place(self.l, m)]));
        let outside = drive.radial.column(2 * self.l) * &values;
        // The frame follows the mean of all forces on the centre. The part that is known already comes first.
        let known = self.frame.map(|frame| match self.has_self_gravity {
            true => {
                -(&self.lags[0] * frame.damping[1]
                    + &self.lags[1] * frame.damping[2]
                    + frame.at_centre.tr_mul(&outside))
            }
            false => &values * -drive.slope,
        });
        let mut felt = self
            .frame
            .zip(known.as_ref())
            .map_or_else(|| outside.clone(), |(frame, known)| &outside + &frame.uniform * known);
        let mut own = &self.advance * (self.stepper.delayed() + &self.stepper.instant * &felt) * f64::from(m > 0);
        felt += &own * f64::from(self.has_self_gravity);
        // The energy of the satellite in the wake is −(1/4π) ψᵀΔa.
        let moments = (&self.gram * drive.radial.columns(2 * self.l, 2)).tr_mul(&own) / (4.0 * PI);
        if let Some((frame, known)) = self.frame.zip(known) {
            let weight = f64::from(self.has_self_gravity);
            // Stars that do not feel their own wake push on the host, and it does not push back.
            let (pulled, unbalanced) = (-frame.overall.tr_mul(&outside), frame.restoring.tr_mul(&own) * (1.0 - weight));
            self.lags = [frame.at_centre.tr_mul(&own) * weight, self.lags[0].clone()];
            let (rest, offset) = (&self.lags[0] * -(1.0 + frame.damping[0]), &self.lags[0] * -frame.compliance);
            felt += &frame.uniform * &rest;
            own += &frame.shift * &offset;
            let steady = if self.has_self_gravity { pulled.clone() } else { known.clone() };
            self.motion = [known + rest, offset, steady, pulled + unbalanced].map(|own| vector_of(&self.orders, &own));
        }
        self.stepper.push(&felt);
        let force = |(column, &m): (usize, &i32)| {
            let at = place(self.l, m);
            drive.direction * (moments[(1, column)] * drive.values[at])
                + drive.gradients[at] * (moments[(0, column)] / drive.radius)
        };
        self.force.set(m, self.orders.iter().enumerate().map(force).sum::<Vector3<f64>>().as_slice());
        self.potential.set(m, own.as_slice());
        self.felt.set(m, felt.as_slice());
    }
}

/// Puts the satellite into the shells.
struct Projector<'a> {
    task: &'a Task,
    last: usize,
    angles: Angles,
    shells: &'a Shells,
    radii: Vec<f64>,
    /// The coefficients of the function r.
    uniform: &'a DVector<f64>,
    half_mass_radius: f64,
}

impl Projector<'_> {
    fn drive(&self, position: Vector3<f64>) -> Drive {
        let (satellite, last) = (&self.task.satellite, self.last);
        let (radius, direction) =
            (position.norm().max(1e-6 * satellite.scale), position.try_normalize(0.0).unwrap_or(Vector3::x()));
        let at =
            |&r: &f64| self.angles.multipoles(satellite, [r, 0.0, radius], 0..=last).flatten().collect::<Vec<f64>>();
        let values: Vec<f64> = self.radii.par_iter().with_min_len(64).flat_map_iter(at).collect();
        let (mut values, slope) = (
            DMatrix::from_row_slice(self.radii.len(), 2 * last + 2, &values),
            -4.0 * PI / 3.0 * satellite.pull(radius),
        );
        // The uniform force is put back as the frame has it, so that the two cancel exactly.
        let dipole = (last > 0).then_some(2);
        dipole
            .into_iter()
            .for_each(|column| values.column_mut(column).axpy(-slope, &DVector::from_column_slice(&self.radii), 1.0));
        // What the shells miss of a distant satellite would leak inwards and swamp its tide, unless the stars weigh more.
        let weight = |r: f64| (1.0 + (r * radius / r.hypot(radius) / self.half_mass_radius).powi(6)).recip();
        let mut radial = self.shells.fitted(&values, weight);
        dipole.into_iter().for_each(|column| radial.column_mut(column).axpy(slope, self.uniform, 1.0));
        Drive {
            radius,
            direction,
            slope: slope * satellite.mass,
            radial: radial * satellite.mass,
            values: harmonics(last, direction),
            gradients: gradients(last, direction),
        }
    }
}

impl Run {
    pub fn new(task: &Task, survey: &Survey, resolution: &Resolution) -> Result<Self> {
        let (system, satellite, Resolution { last, steps, step, shells, .. }) =
            (task.problem.model.system(), &task.satellite, resolution);
        let kernels = kernels(&resolution.posed(&task.problem), *last, false, |problem| resolution.plan(problem))?;
        let angles = Angles::new(*last, satellite.scale / survey.radii()[survey.states.len() - 1], false);
        let (frame, radii) = (Frame::new(system, shells, *step), shells.rule().iter().map(|own| own.0).collect());
        let (uniform, half_mass_radius) = (&frame.uniform, system.half_mass_radius());
        let projector = Projector { task, last: *last, angles, shells, radii, uniform, half_mass_radius };
        let harmonic = |(l, kernel)| Harmonic::new(l, kernel, (task, survey, resolution), &frame);
        let mut harmonics = kernels.iter().enumerate().map(harmonic).collect::<Result<Vec<_>>>()?;
        // Levels differ in the rows of a table that they interpolate from, so that the error covers that too.
        let mut mover =
            Mover::new(&task.path, system, [task.start, *step], if resolution.level % 2 == 0 { 4 } else { 6 });
        // Every second level takes the least drag that the formula allows, so that the error covers its doubt.
        let doubt = if system.is_anisotropic() && resolution.level % 2 == 0 { ANISOTROPIC_DOUBT } else { 0.0 };
        let mut vectors = Vec::with_capacity(steps + 1);
        for m in 0..=*steps {
            task.problem.monitor.report("time steps", m, *steps)?;
            let [position, velocity] = mover.state().map(|own| survey.axes * own);
            let drive = projector.drive(position);
            harmonics.par_iter_mut().for_each(|harmonic| harmonic.step(m, &drive));
            let direct = drive.direction * (satellite.mass * satellite.pull(drive.radius));
            let still = [direct, Vector3::zeros(), direct, direct];
            let [acceleration, offset, steady, overall] = harmonics.get(1).map_or(still, |dipole| dipole.motion);
            // Seen from the centre, the wake also acts through its pull on the centre. The satellite is held on its orbit
            // as a point would be, and the host's true pull on it is only this share of that.
            let share = system.potential().total() * steady.norm()
                / satellite.mass
                / system.potential().circular(drive.radius)[0].powi(2)
                * drive.radius;
            let recoil = (overall - acceleration) * (share * satellite.mass);
            let drag = if m > 0 { unresolved_drag(task, resolution, drive.radius, velocity) } else { Vector3::zeros() };
            let drag = drag * (1.0 - doubt);
            let force = harmonics.iter().map(|own| own.force.vector(m)).sum::<Vector3<f64>>() + drag + recoil;
            if !force.norm().is_finite() {
                return Err(Error::input(
                    "wake.time",
                    "the response grows beyond the range of double precision; give a shorter span",
                ));
            }
            mover.advance(Some(survey.axes.tr_mul(&(force / satellite.mass - steady))));
            vectors.push([position, velocity, acceleration, offset, steady, overall, drag, recoil]);
        }
        let [position, velocity, acceleration, offset, steady, overall, drag, recoil] =
            std::array::from_fn(|which| Track::of_vectors(vectors.iter().map(|own| own[which]), *step));
        let (mut potentials, mut felt, mut forces) = (Vec::new(), Vec::new(), Vec::new());
        for own in harmonics {
            forces.push(own.force);
            potentials.push(own.potential);
            felt.push(own.felt);
        }
        forces.push(drag);
        let (drift, dipole) = (acceleration.integral(), (*last).min(1));
        let lead = drift.plus(-1.0, &overall.integral());
        let power = |row: usize, m: usize| {
            let on_centre = system.potential().total() * steady.vector(m).dot(&lead.vector(m));
            f64::from(row == dipole) * on_centre - forces[row].vector(m).dot(&velocity.vector(m))
        };
        let works = Track { samples: DMatrix::from_fn(forces.len(), steps + 1, power), step: *step }.integral();
        forces[dipole] = forces[dipole].plus(1.0, &recoil);
        let mut centre = [drift.integral().plus(1.0, &offset), drift.plus(1.0, &offset.rate())];
        centre[1].set(0, &[0.0; 3]);
        Ok(Self { potentials, felt, orbit: [position, velocity], centre, offset, forces, overall, works })
    }
}

/// The drag of the waves beyond the last l, by Chandrasekhar's formula. There is none under a plain cut.
fn unresolved_drag(task: &Task, resolution: &Resolution, radius: f64, velocity: Vector3<f64>) -> Vector3<f64> {
    let (system, satellite) = (task.problem.model.system(), &task.satellite);
    let Some(direction) = velocity.try_normalize(0.0).filter(|_| task.max_l.is_none()) else { return Vector3::zeros() };
    let wavenumber =
        FIRST_UNRESOLVED * (resolution.last as f64 + 0.5) * (satellite.scale / radius).asinh() / satellite.scale;
    let sea = Sea::new(system, radius);
    let logarithm = satellite.logarithm_beyond(wavenumber);
    direction * (-satellite.mass.powi(2) * logarithm * sea.drag(velocity.norm()))
}
