//! One run as the user sees it, and how far it lies from another.

use nalgebra::{DMatrix, Vector3};
use rayon::prelude::*;

use super::fields::{Field, Reader};
use super::options::Task;
use super::resolution::{Resolution, Survey};
use super::result::{Motion, Plane, Sky, TracerWake, Wake, WakeErrors, WakeExpansion, WakeHarmonic};
use super::run::{Run, orders};
use super::track::Track;
use crate::Result;
use crate::potential::radius_where;

/// The times of the plane, the lines of its grid, and the degrees between those of the sky.
const PICTURES: usize = 4;
const GRID: usize = 72;
const DEGREES: usize = 4;
/// The plane shows this many times the satellite's median distance, or else the half-mass radius.
const VIEW: f64 = 1.6;
/// The greatest δρ/ρ is looked for between the radii that hold these shares of the mass. At an edge it has no bound.
const WATCHED: [f64; 2] = [1e-3, 0.95];
/// The radii of an expansion for each shell.
const RADII_PER_SHELL: usize = 3;
/// A quantity may vanish at the points by symmetry. So its error is measured against at least this share of its size elsewhere.
const LEAST_PEAK: f64 = 0.1;

/// A force or an energy under this share of that of the host's motion as a whole is lost in the errors of that motion.
const FAINT: f64 = 0.02;

/// A run, with all that is read from it.
pub(super) struct Outcome {
    pub wake: Wake,
    /// The largest |δρ/ρ| of the host or of a tracer in the plane.
    pub overdensity: f64,
    /// The largest |δΦ| in the plane at the last time.
    peak: f64,
    pub run: Run,
    reader: Reader,
}

impl Outcome {
    /// Its errors are left at 0.
    pub fn new(task: &Task, survey: &Survey, resolution: &Resolution) -> Result<Self> {
        let (system, units, run) =
            (task.problem.model.system(), task.problem.model.units(), Run::new(task, survey, resolution)?);
        let reader = Reader { shells: resolution.shells.clone(), axes: survey.axes, is_planar: survey.is_planar };
        let (speed, energy) = (units.potential().sqrt(), units.mass * units.potential());
        let sampled =
            |track: &Track| DMatrix::from_columns(&task.shares().map(|share| track.at(share)).collect::<Vec<_>>());
        let summed = |track: &Track, unit: f64| {
            sampled(track).row_sum().iter().map(|own| own * unit + 0.0).collect::<Vec<f64>>()
        };
        let turned = |track: &Track, unit: f64| in_user_axes(task, survey, track, unit);
        let motion = |[x, v]: &[Track; 2]| Motion { position: turned(x, units.length), velocity: turned(v, speed) };
        let by_harmonic: Vec<_> = task
            .points
            .par_iter()
            .map(|&point| sampled(&reader.values(&run.potentials, point)) * units.potential())
            .collect();
        let (host, works) = (reader.overdensity(task, &run), &run.works);
        let density = |&point: &Vector3<f64>| {
            let unit = units.density()
                * if point.norm() < reader.shells.edge() { system.live_density(point.norm()) } else { 0.0 };
            summed(&reader.values(&host, point), unit).into_iter().map(|own| own.is_finite().then_some(own)).collect()
        };
        let harmonic = |l: usize| WakeHarmonic {
            l,
            potential: by_harmonic.iter().map(|own| own.row(l).iter().copied().collect()).collect(),
            energy: works.at(1.0)[l] * energy,
        };
        let (mut tracers, mut pictured) = (Vec::new(), None);
        for tracer in &system.tracers {
            let traced = reader.traced((task, survey, resolution), &run, tracer)?;
            let present = |point: Vector3<f64>| f64::from(tracer.mass.density(point.norm()) > 0.0);
            let velocity = |&point: &Vector3<f64>| {
                let track = reader.velocity(&traced.velocity, point);
                task.shares()
                    .map(|share| std::array::from_fn(|axis| track.at(share)[axis] * speed * present(point)))
                    .collect()
            };
            tracers.push(TracerWake {
                name: tracer.name.clone(),
                overdensity: task
                    .points
                    .iter()
                    .map(|&point| summed(&reader.values(&traced.overdensity, point), present(point)))
                    .collect(),
                velocity: task.points.par_iter().map(velocity).collect(),
                overdensity_error: 0.0,
                velocity_error: 0.0,
            });
            pictured.get_or_insert(traced.overdensity);
        }
        let has_stars = |r: f64| system.tracers.first().map_or(system.live_density(r), |own| own.mass.density(r)) > 0.0;
        let painter = Painter { task, survey, reader: &reader, has_stars: &has_stars };
        let (plane, sky) =
            (painter.plane(pictured.as_ref().unwrap_or(&host)), painter.sky(pictured.as_ref().unwrap_or(&host)));
        let watched = WATCHED
            .map(|share| radius_where(|r| system.potential().enclosed_mass(r) < share * system.potential().total()));
        let overdensity = [Some(&host), pictured.as_ref()]
            .into_iter()
            .flatten()
            .map(|own| painter.largest(own, watched))
            .fold(0.0, f64::max);
        let peak = painter.largest(&run.potentials, watched) * units.potential();
        let force = run.forces[1..].iter().fold(run.forces[0].clone(), |sum, own| sum.plus(1.0, own));
        let errors = WakeErrors { potential: 0.0, density: 0.0, centre: 0.0, orbit: 0.0, force: 0.0, energy: 0.0 };
        let wake = Wake {
            t: task.times.clone(),
            points: task.points.iter().map(|point| (point * units.length).into()).collect(),
            potential: by_harmonic.iter().map(|own| own.row_sum().iter().copied().collect()).collect(),
            density: task.points.par_iter().map(density).collect(),
            harmonics: (0..=resolution.last).map(harmonic).collect(),
            centre: motion(&run.centre),
            mean_velocity: turned(&run.overall.integral(), speed),
            orbit: motion(&run.orbit),
            force: turned(&force, energy / units.length),
            energy: summed(works, energy),
            tracers,
            errors,
            error: 0.0,
            plane,
            sky,
            expansion: None,
            shortfalls: Vec::new(),
            warnings: Vec::new(),
            notes: Vec::new(),
        };
        Ok(Self { wake, overdensity, peak, run, reader })
    }

    /// The factor with which the error of each quantity counts towards the tolerance. The force and the energy count less if
    /// they are faint beside the direct pull on the host, and beside the energy of its motion as a whole.
    pub fn relevance(&self, task: &Task) -> [f64; 6] {
        let (Wake { t, force, energy, mean_velocity, .. }, mass) = (&self.wake, task.problem.model.total_mass());
        let most = |vectors: &[[f64; 3]]| vectors.iter().map(|&own| Vector3::from(own).norm()).fold(0.0, f64::max);
        let (speed, work) = (most(mean_velocity), energy.iter().fold(0.0, |most: f64, own| most.max(own.abs())));
        let shares = [most(force) / (mass * speed / (t[t.len() - 1] - t[0])), work / (0.5 * mass * speed * speed)];
        let [force, energy] = shares.map(|share| (share / FAINT).min(1.0));
        [1.0, 1.0, 1.0, 1.0, force, energy]
    }

    /// δΦ everywhere.
    pub fn expansion(&self, task: &Task, survey: &Survey) -> WakeExpansion {
        let (units, shells) = (task.problem.model.units(), &self.reader.shells);
        let radii = shells.radii(RADII_PER_SHELL);
        let functions = DMatrix::from_columns(
            &radii.iter().map(|&r| shells.potentials(0, r) * units.potential()).collect::<Vec<_>>(),
        );
        let at = |share: f64| {
            let all: Vec<f64> = self.run.potentials.iter().flat_map(|track| Vec::from(track.at(share).data)).collect();
            let values = functions.tr_mul(&DMatrix::from_vec(shells.size(), all.len() / shells.size(), all));
            values.as_slice().chunks(radii.len()).map(Vec::from).collect()
        };
        let of_degree = |l: usize| orders(l, survey.is_planar).into_iter().map(move |m| [l as i32, m]);
        WakeExpansion {
            radii: radii.iter().map(|r| r * units.length).collect(),
            harmonics: (0..self.run.potentials.len()).flat_map(of_degree).collect(),
            values: task.shares().map(at).collect(),
            acceleration: in_user_axes(task, survey, &self.run.centre[1].rate(), units.potential() / units.length),
        }
    }

    /// The distances from an `other` outcome, each over our own largest value: of δΦ, δρ, the centre, the orbit, the force
    /// and the energy, and then of δρ/ρ and of the velocity of each tracer.
    pub fn distances(&self, other: &Self) -> Vec<f64> {
        let quantities = |Self { wake, .. }: &Self| {
            let flat = |vectors: &[[f64; 3]]| vectors.as_flattened().to_vec();
            let density = wake.density.iter().flatten().map(|own| own.unwrap_or(0.0)).collect();
            let energy =
                wake.harmonics.iter().map(|own| own.energy).take(2).chain(wake.energy.iter().copied()).collect();
            let of_host = [wake.potential.concat(), density, flat(&wake.centre.position), flat(&wake.centre.velocity)];
            let of_tracers =
                wake.tracers.iter().flat_map(|own| [own.overdensity.concat(), flat(&own.velocity.concat())]);
            of_host
                .into_iter()
                .chain([flat(&wake.orbit.position), flat(&wake.force), energy])
                .chain(of_tracers)
                .collect::<Vec<_>>()
        };
        let distance = |(which, (ours, theirs)): (usize, (Vec<f64>, Vec<f64>))| {
            let least = if which == 0 { LEAST_PEAK * self.peak } else { 0.0 };
            let gap = ours.iter().zip(theirs).map(|(a, b)| (a - b).abs()).max_by(f64::total_cmp).unwrap_or(0.0);
            gap / ours.iter().fold(least.max(f64::MIN_POSITIVE), |most, own| most.max(own.abs()))
        };
        let mut all: Vec<f64> = quantities(self).into_iter().zip(quantities(other)).enumerate().map(distance).collect();
        all[2] = all.remove(3).max(all[2]);
        all
    }
}

/// A `track` of vectors at the times of the output, along the user's axes and times a `unit`.
fn in_user_axes(task: &Task, survey: &Survey, track: &Track, unit: f64) -> Vec<[f64; 3]> {
    let at = |share: f64| survey.axes.tr_mul(&Vector3::from_column_slice(track.at(share).as_slice()));
    task.shares().map(|share| (at(share) * unit).add_scalar(0.0).into()).collect()
}

/// Draws fields on grids.
struct Painter<'a> {
    task: &'a Task,
    survey: &'a Survey,
    reader: &'a Reader,
    has_stars: &'a (dyn Fn(f64) -> bool + Sync),
}

impl Painter<'_> {
    /// The places among the times of the output that are pictured, each with its share of the span.
    fn moments(&self) -> Vec<(usize, f64)> {
        let last = self.task.times.len() - 1;
        let is_pictured = |&(index, _): &(usize, f64)| (1..=PICTURES).any(|k| (k * last).div_ceil(PICTURES) == index);
        self.task.shares().enumerate().filter(is_pictured).collect()
    }

    /// The `field` at a `share` of the span, at the `point` of each of so many `rows` and `columns`.
    fn grid(
        &self,
        field: &Field,
        share: f64,
        [rows, columns]: [usize; 2],
        point: impl Fn(usize, usize) -> Vector3<f64> + Sync,
    ) -> Vec<Vec<f64>> {
        let snapshot = self.reader.snapshot(field, share);
        let at = |point: Vector3<f64>| {
            if (self.has_stars)(point.norm()) && point.norm() < self.reader.shells.edge() {
                snapshot(point)
            } else {
                0.0
            }
        };
        (0..rows).into_par_iter().map(|i| (0..columns).map(|j| at(point(i, j))).collect()).collect()
    }

    fn plane(&self, field: &Field) -> Plane {
        let system = self.task.problem.model.system();
        let view = (VIEW * self.survey.median().max(system.half_mass_radius())).min(self.reader.shells.edge());
        let line = |i: usize| view * (2.0 * i as f64 / (GRID - 1) as f64 - 1.0);
        let picture =
            |&(_, share): &(usize, f64)| self.grid(field, share, [GRID; 2], |i, j| Vector3::new(line(j), line(i), 0.0));
        Plane {
            axes: self.survey.axes.transpose().into(),
            indices: self.moments().iter().map(|own| own.0).collect(),
            grid: (0..GRID).map(|i| line(i) * self.task.problem.model.units().length).collect(),
            overdensity: self.moments().iter().map(picture).collect(),
        }
    }

    fn sky(&self, field: &Field) -> Sky {
        let system = self.task.problem.model.system();
        let usual = Some(self.survey.median())
            .filter(|&r| r > 0.0 && (self.has_stars)(1.1 * r) && r < self.reader.shells.edge());
        let radius = self.task.shell_radius.or(usual).unwrap_or(system.half_mass_radius());
        let [longitude, latitude] =
            [180, 90].map(|most: i32| (-most..=most).step_by(DEGREES).map(f64::from).collect::<Vec<_>>());
        let point = |i: usize, j: usize| {
            let ((sin, cos), (y, x)) = (latitude[i].to_radians().sin_cos(), longitude[j].to_radians().sin_cos());
            self.survey.axes * Vector3::new(cos * x, cos * y, sin) * radius
        };
        let overdensity = self.grid(field, 1.0, [latitude.len(), longitude.len()], point);
        Sky { radius: radius * self.task.problem.model.units().length, longitude, latitude, overdensity }
    }

    /// The largest size of a `field` in the plane at the pictured times, between two `radii`.
    fn largest(&self, field: &Field, [low, high]: [f64; 2]) -> f64 {
        const LINES: usize = 32;
        let point = |i: usize, j: usize| {
            let (sin, cos) = (std::f64::consts::TAU * j as f64 / LINES as f64).sin_cos();
            Vector3::new(cos, sin, 0.0) * (low * (high / low).powf(i as f64 / (LINES - 1) as f64))
        };
        let values =
            self.moments().into_iter().flat_map(|(_, share)| self.grid(field, share, [LINES; 2], point).concat());
        values.fold(0.0, |most, own| most.max(own.abs()))
    }
}
