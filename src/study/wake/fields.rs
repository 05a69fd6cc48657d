//! The fields of a wake at any place and time, from the coefficients that a run leaves.

use std::f64::consts::PI;
use std::sync::Arc;

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};
use rayon::prelude::*;

use super::frame::displaced;
use super::options::Task;
use super::resolution::{Resolution, Survey};
use super::run::{Run, orders};
use super::track::Track;
use crate::basis::{Shells, solve_definite};
use crate::model::system::Component;
use crate::numerics::harmonics::{gradients, harmonics, place};
use crate::response::kernel::spheres::kernels;
use crate::response::kernel::stepper::Stepper;
use crate::{Problem, Result};

/// A scalar field, as a [`Track`] for each l whose rows go by m and then by shell.
pub(super) type Field = Vec<Track>;

/// The wake in one tracer.
pub(super) struct Traced {
    /// δρ/ρ.
    pub overdensity: Field,
    /// The radial velocity is the derivative in r of the first, and the rest the gradient on the unit sphere of the second.
    pub velocity: [Field; 2],
}

/// Reads fields at points.
pub(super) struct Reader {
    pub shells: Arc<Shells>,
    pub axes: Matrix3<f64>,
    pub is_planar: bool,
}

/// The track whose coefficients for each m are `matrix` times those of `track`.
fn mapped(matrix: &DMatrix<f64>, track: &Track) -> Track {
    let (size, shape) = (matrix.ncols(), track.samples.shape());
    let all = matrix * DMatrix::from_column_slice(size, track.samples.len() / size, track.samples.as_slice());
    Track { samples: all.reshape_generic(nalgebra::Dyn(shape.0), nalgebra::Dyn(shape.1)), step: track.step }
}

impl Reader {
    /// The matrix that takes −4π ∫ g ρ f r^`power` dr for each function g to the coefficients of f, for a `density` ρ.
    fn unweighted(&self, density: &dyn Fn(f64) -> f64, power: i32) -> DMatrix<f64> {
        let weights = self.shells.products(|r| [4.0 * PI * density(r) * r.powi(power), 0.0, 0.0]);
        self.inverse(weights)
    }

    /// Minus the inverse of a matrix of `weights`, among the fields that run straight into the centre. So few stars are there
    /// that the innermost shells would hold only noise.
    fn inverse(&self, weights: DMatrix<f64>) -> DMatrix<f64> {
        let kept = self.shells.straight_at_centre();
        &kept * solve_definite(kept.tr_mul(&weights) * &kept, -kept.transpose())
    }

    /// δρ/ρ of the host's live stars.
    pub fn overdensity(&self, task: &Task, run: &Run) -> Field {
        let unweighted = self.unweighted(&|r| task.problem.model.system().live_density(r), 2);
        run.potentials.iter().enumerate().map(|(l, own)| mapped(&(&unweighted * self.shells.gram(l)), own)).collect()
    }

    /// The wake in a `tracer`, which answers all the potential that was felt in a `run`.
    pub fn traced(
        &self,
        (task, survey, resolution): (&Task, &Survey, &Resolution),
        run: &Run,
        tracer: &Component,
    ) -> Result<Traced> {
        let (shells, size, density) = (&self.shells, self.shells.size(), |r: f64| tracer.mass.density(r));
        let problem =
            resolution.posed(&Problem { model: task.problem.model.with_only(tracer), ..task.problem.clone() });
        let moments = |gives_momentum: bool| {
            let kernels =
                kernels(&problem, resolution.last, gives_momentum, |problem| resolution.tracer_plan(problem))?;
            let respond = |(l, felt): (usize, &Track)| {
                let (columns, mut moments) = (orders(l, survey.is_planar).len(), felt.clone());
                let mut stepper = Stepper::new(&kernels[l], size, columns, resolution.step);
                for (m, own) in felt.samples.as_slice().chunks_exact(size * columns).enumerate() {
                    problem.monitor.check()?;
                    moments.set(m, stepper.respond(&DMatrix::from_column_slice(size, columns, own)).as_slice());
                }
                Ok(moments)
            };
            run.felt.par_iter().enumerate().map(respond).collect::<Result<Field>>()
        };
        let (mut masses, mut momenta) = (moments(false)?, moments(true)?);
        if let Some((mass, momentum)) = masses.get_mut(1).zip(momenta.get_mut(1)) {
            // From the frame to the centre.
            let rows: Vec<usize> = orders(1, survey.is_planar).iter().map(|m| (m + 2) as usize % 3).collect();
            let along = |track: &Track| track.samples.select_rows(&rows) * (4.0 * PI / 3.0).sqrt();
            mass.samples += along(&run.offset).kronecker(&displaced(shells, density));
            momentum.samples +=
                along(&run.offset.rate()).kronecker(&shells.moments(|r| [8.0 * PI * density(r) * r.powi(3), 0.0]));
        }
        let (to_overdensity, to_velocity) = (self.unweighted(&density, 2), self.unweighted(&density, 3));
        let spreading = shells.products(|r| [4.0 * PI * density(r) * r, 0.0, 0.0]);
        // The equation of continuity gives the radial flow. It has one equation to spare, so any misfit goes to the heaviest shell.
        let mut flow = shells.products(|r| [0.0, 0.0, 4.0 * PI * density(r) * r * r]);
        let heaviest = shells.moments(|r| [density(r) * r * r, 0.0]).imax();
        flow[(heaviest, heaviest)] *= 2.0;
        let to_flow = self.inverse(flow);
        let mut traced = Traced { overdensity: Vec::new(), velocity: Default::default() };
        for (l, (mass, momentum)) in masses.iter().zip(&momenta).enumerate() {
            let across = mapped(&to_velocity, momentum);
            let mut radial = mapped(&to_flow, &mass.rate().plus(1.0, &mapped(&spreading, &across)));
            radial.samples.column_mut(0).fill(0.0);
            traced.overdensity.push(mapped(&to_overdensity, mass));
            traced.velocity[0].push(radial);
            traced.velocity[1].push(Track { samples: across.samples / (l * (l + 1)).max(1) as f64, ..across });
        }
        Ok(traced)
    }

    /// Each l of a `field` at one `point`, as the rows of a track. `radial` gives the functions of an l there.
    fn summed(&self, field: &Field, radial: impl Fn(usize) -> DVector<f64>, angular: &[f64]) -> Track {
        let row = |(l, track): (usize, &Track)| {
            let values: Vec<f64> = orders(l, self.is_planar).iter().map(|&m| angular[place(l, m)]).collect();
            DVector::from_vec(values).kronecker(&radial(l)).tr_mul(&track.samples)
        };
        Track {
            samples: DMatrix::from_rows(&field.iter().enumerate().map(row).collect::<Vec<_>>()),
            step: field[0].step,
        }
    }

    /// The value of each l of a `field` at a `point`. Beyond the shells it falls as a potential does.
    pub fn values(&self, field: &Field, point: Vector3<f64>) -> Track {
        let radial = |l: usize| self.shells.potentials(l, point.norm()) * f64::from(l == 0 || point.norm() > 0.0);
        self.summed(field, radial, &harmonics(field.len() - 1, self.axes * point))
    }

    /// The mean velocity of a tracer at a `point`, along the user's axes.
    pub fn velocity(&self, [radial, across]: &[Field; 2], point: Vector3<f64>) -> Track {
        let (r, last) = (point.norm(), radial.len() - 1);
        let (direction, is_regular) =
            (point.try_normalize(0.0).unwrap_or(Vector3::x()), |l: usize| f64::from(l == 1 || r > 0.0));
        let speed =
            self.summed(radial, |l| self.shells.slopes(r) * is_regular(l), &harmonics(last, self.axes * direction));
        let mut samples = DMatrix::from_column_slice(3, 1, direction.as_slice()) * speed.samples.row_sum();
        let slopes: Vec<_> = gradients(last, self.axes * direction).iter().map(|own| self.axes.tr_mul(own)).collect();
        for axis in 0..3 {
            let angular: Vec<f64> = slopes.iter().map(|own| own[axis]).collect();
            let part =
                self.summed(across, |l| self.shells.potentials(l, r) * is_regular(l), &angular).samples.row_sum();
            samples.row_mut(axis).zip_apply(&part, |sum, own| *sum += own);
        }
        Track { samples, step: speed.step }
    }

    /// A `field` at a `share` of the span, as a function of the position along the axes of the orbit.
    pub fn snapshot(&self, field: &Field, share: f64) -> impl Fn(Vector3<f64>) -> f64 + Sync {
        let (coefficients, size): (Vec<_>, _) =
            (field.iter().map(|track| track.at(share)).collect(), self.shells.size());
        let places: Vec<usize> =
            (0..field.len()).flat_map(|l| orders(l, self.is_planar).into_iter().map(move |m| place(l, m))).collect();
        move |point: Vector3<f64>| {
            let (local, angular) = (self.shells.at(point.norm()), harmonics(coefficients.len() - 1, point));
            let columns = coefficients.iter().flat_map(|own| own.as_slice().chunks_exact(size));
            columns
                .zip(&places)
                .map(|(own, &place)| angular[place] * crate::basis::dot(&own[local.first..], &local.values))
                .sum()
        }
    }
}
