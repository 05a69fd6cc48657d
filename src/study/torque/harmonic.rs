//! The torque of one harmonic at every point, at one resolution.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::options::Task;
use super::potentials::{Potential, Potentials};
use super::result::ResonantTorque;
use crate::basis::Basis;
use crate::numerics::linear::{Factors, Matrix, Vector};
use crate::response::absorption::{Line, Share, absorbed};
use crate::response::planner::build_for;
use crate::response::resolution::setup::Setup;
use crate::study::perturber::centre::Centre;
use crate::{Error, Problem, Result};

// These were set by trial on the isochrone, Hernquist's sphere, King's models and Mestel's disc. They decide the cost,
// and the error is measured between two levels.
/// The accuracy that the level 0 is sized for, and the factor on every resolution from one level to the next.
const ACCURACY: f64 = 1e-3;
const FINER: f64 = 1.3;
/// The harmonics that are all computed: always, and for each unit of l. Some more are sampled, out to this many times as far.
const HARMONICS: [f64; 2] = [10.0, 1.5];
const REACH: f64 = 3.0;
/// The terms of their tail. The resonances of one frequency are too rough for more.
const TERMS: usize = 2;
/// The lattice has twice the orbits at this l.
const CROWDED_L: f64 = 10.0;
/// The error that merging the poles may add to M.
const MERGING: f64 = 1e-6;
/// The nominal seconds for each resonance of each orbit, without and with self-gravity, and the rows that double them.
const WORK_PER_POLE: [f64; 2] = [2.5e-7, 7e-7];
const ROWS_OF_DOUBLE_WORK: f64 = 20.0;

/// The torque of one harmonic at one point. Each pair holds it without and with self-gravity.
#[derive(Debug, Clone, Default)]
pub(super) struct Term {
    pub orders: Vec<[f64; 2]>,
    pub components: Vec<[f64; 2]>,
    /// The strongest, with self-gravity if that was asked for.
    pub resonances: Vec<ResonantTorque>,
}

impl Term {
    pub fn total(&self) -> [f64; 2] {
        [0, 1].map(|which| self.orders.iter().map(|own| own[which]).sum())
    }

    /// How far it lies from an `other`, with no cancellation between the orders m.
    pub fn distance(&self, other: &Self) -> [f64; 2] {
        [0, 1].map(|which| self.orders.iter().zip(&other.orders).map(|(a, b)| (a[which] - b[which]).abs()).sum())
    }
}

/// One harmonic of a task.
pub(super) struct Harmonic<'a> {
    task: &'a Task,
    /// It has that harmonic, and the potentials as its columns.
    problem: Problem,
    potentials: Arc<Potentials>,
}

impl<'a> Harmonic<'a> {
    pub fn new(task: &'a Task, l: usize) -> Self {
        let system = task.problem.model.system();
        let layers = if system.disc().is_some() { system.layers() } else { vec![0.0] };
        // The rigid mass beside a disc is held fixed, as it is in a mode search.
        let moves = l == 1 && (system.disc().is_none() || system.is_free());
        let potential = |&point| {
            let curves: Vec<_> = layers.iter().map(|&thickness| task.curve(l, point, thickness)).collect();
            Potential { norm: curves[0].norm(), slope: if moves { task.central_slope(point) } else { 0.0 }, curves }
        };
        let potentials = Arc::new(Potentials { l, all: task.points.par_iter().map(potential).collect() });
        Self { task, problem: Problem { l, columns: Some(potentials.clone()), ..task.problem.clone() }, potentials }
    }

    /// The resolution of the harmonic `l` at a `level`, with a basis only if the stars' own gravity is wanted.
    fn setup(task: &Task, l: usize, level: i32, is_dressed: bool) -> Setup {
        let (problem, columns) = (&Problem { l, ..task.problem.clone() }, task.points.len() + usize::from(l == 1));
        let (l, factor) = (l as f64, FINER.powi(level));
        let slowest = task.points.iter().map(|point| point.frequency.abs()).fold(f64::INFINITY, f64::min);
        let mut setup = Setup { columns, ..Setup::new(problem, ACCURACY, slowest) };
        setup = setup.resized(problem, (setup.size as f64 * factor) as usize);
        if problem.harmonics.is_none() {
            setup.harmonics = ((HARMONICS[0] + HARMONICS[1] * l) * factor) as usize;
            setup.reach = setup.reach.max(REACH);
        }
        (setup.terms, setup.has_displacement_row, setup.size) = (TERMS, false, if is_dressed { setup.size } else { 0 });
        let mut setup = setup.filtered(problem, 0.0).finer(factor);
        let crowding = if problem.model.is_disc() { 1.0 } else { (1.0 + l / CROWDED_L).sqrt() };
        (setup.mesh.rows, setup.mesh.columns) = (setup.mesh.rows * crowding, setup.mesh.columns * crowding);
        setup
    }

    /// The bytes that its poles take, if they must be stored, and its nominal seconds of work.
    pub fn cost(task: &Task, l: usize, level: i32, is_dressed: bool) -> [f64; 2] {
        let (problem, setup) = (Problem { l, ..task.problem.clone() }, Self::setup(task, l, level, is_dressed));
        let work = WORK_PER_POLE[usize::from(is_dressed)] * (1.0 + setup.rows() as f64 / ROWS_OF_DOUBLE_WORK);
        let poles = setup.orbits(&problem) * problem.geometry().series().len() * setup.sampled_harmonics().len();
        [if is_dressed { setup.bytes(&problem) } else { 0.0 }, work * poles as f64]
    }

    /// The torque at each point.
    pub fn terms(&self, level: i32, is_dressed: bool) -> Result<Vec<Term>> {
        let setup = Self::setup(self.task, self.problem.l, level, is_dressed);
        let (orders, points) = (self.task.orders(self.problem.l), &self.task.points);
        // A sphere that does not rotate is the mirror image of itself.
        let sense = |point: usize| if self.problem.model.is_disc() { 1.0 } else { points[point].frequency.signum() };
        let frequency =
            |(point, order): (usize, usize)| sense(point) * orders[order].0 as f64 * points[point].frequency;
        let mut places: Vec<_> = (0..points.len()).flat_map(|i| (0..orders.len()).map(move |k| (i, k))).collect();
        places.sort_by(|&a, &b| frequency(a).total_cmp(&frequency(b)));
        let line = |&place: &(usize, usize)| Line {
            frequency: frequency(place),
            row: setup.size + place.0,
            dressing: Vec::new(),
        };
        let mut lines: Vec<Line> = places.iter().map(line).collect();
        if setup.size > 0 {
            self.dress(setup, &mut lines)?;
        }
        let components = vec![[0.0; 2]; self.problem.model.system().live().count()];
        let mut terms =
            vec![Term { orders: vec![[0.0; 2]; orders.len()], components, resonances: Vec::new() }; points.len()];
        for (&(point, order), shares) in places.iter().zip(absorbed(&self.problem, setup, &lines)?) {
            let (term, (m, factor)) = (&mut terms[point], orders[order]);
            let factor = factor * sense(point) * self.potentials.all[point].norm.powi(2);
            let mut resonances = std::collections::BTreeMap::new();
            for Share { component, n, values, weight } in shares {
                for sums in [&mut term.orders[order], &mut term.components[component]] {
                    *sums = [0, 1].map(|which| sums[which] + factor * weight * values[which]);
                }
                *resonances.entry(n).or_insert(0.0) += factor * values[1];
            }
            let l = self.problem.l;
            term.resonances.extend(resonances.into_iter().map(|([n1, n2], torque)| ResonantTorque {
                l,
                m,
                n1,
                n2,
                torque,
            }));
            ResonantTorque::keep_strongest(&mut term.resonances);
        }
        Ok(terms)
    }

    /// Gives each of the `lines` the potential that the stars add to it.
    fn dress(&self, setup: Setup, lines: &mut [Line]) -> Result<()> {
        let omegas: Vec<Complex64> = lines.iter().map(|line| line.frequency.into()).collect();
        let response = build_for(&self.problem, setup, &omegas, MERGING.into())?;
        let is_framed = self.problem.l == 1 && !self.problem.model.is_disc();
        let frame = is_framed.then(|| setup.basis(&self.problem).map(|basis| self.frame(&basis))).transpose()?;
        lines.par_iter_mut().try_for_each(|line| {
            self.problem.monitor.check()?;
            let (m, size, last) = (response.matrix(line.frequency.into()), setup.size, setup.rows() - 1);
            // The unknowns are the coefficients of the basis and, at l = 1, that of the uniform force.
            let rows: Vec<usize> = (0..size).chain((self.problem.l == 1).then_some(last)).collect();
            let mut left = Matrix::from_fn(rows.len(), rows.len(), |i, j| -m[(rows[i], rows[j])]);
            let mut right = Vector::from_fn(rows.len(), |i, _| m[(rows[i], line.row)]);
            left.view_mut((0, 0), (size, size)).zip_apply(response.gram(), |entry, gram| *entry += gram);
            if self.problem.l == 1 {
                let own = &self.potentials.all[line.row - size];
                // A disc is worked out in the inertial frame, so the force that was taken off is put back.
                let weight = |row: usize| frame.as_ref().map_or(f64::from(row == last), |weights| weights[row]);
                left.row_mut(size).iter_mut().zip(&rows).for_each(|(entry, &row)| *entry = weight(row).into());
                right[size] = if is_framed { -weight(line.row) } else { own.slope / own.norm }.into();
            }
            let singular = || Error::OutOfReach("the perturber turns at the frequency of a mode of the host".into());
            let solution = Factors::new(left).solve(&right).ok_or_else(singular)?;
            line.dressing = vec![Complex64::ZERO; setup.rows()];
            rows.iter().zip(&solution).for_each(|(&row, &value)| line.dressing[row] = value);
            Ok(())
        })
    }

    /// The weight of each row in the condition that fixes the frame of a sphere. See [`Centre`].
    ///
    /// No net force acts on a rigid centre. A live one is where the stars' own mean force vanishes.
    fn frame(&self, basis: &Basis) -> Vec<f64> {
        let centre = Centre::new(self.problem.model.system());
        let rule = if centre.is_rigid() { basis.rule(&[centre.size]) } else { Vec::new() };
        let mean = |own: &Potential| {
            let term = |&(r, weight): &(f64, f64)| {
                let ([by_value, by_slope], rise) =
                    (centre.gradient_weights(r), own.at(0, 1.001 * r) - own.at(0, 0.999 * r));
                weight * (by_value * own.at(0, r) + by_slope * rise / (0.002 * r))
            };
            rule.iter().map(term).sum::<f64>()
        };
        let columns = self.potentials.all.iter().map(mean).chain([f64::from(centre.is_rigid())]);
        centre.mean_gradients(basis, 1.0).into_iter().chain(columns).collect()
    }
}
