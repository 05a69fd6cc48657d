//! The quadrature over phase space: orbits and a basis in, poles out.

use std::f64::consts::PI;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::harmonics::{Transform, sampling};
use super::poles::{CHUNK, Chunk, Poles};
use super::setup::Setup;
use super::tail;
use crate::basis::Basis;
use crate::numerics::scalar::Scalar;
use crate::numerics::split::sum_of_squares;
use crate::orbit::field::{Field, Real, Turned};
use crate::orbit::grid::{Grid, Node};
use crate::orbit::path::Tracer;
use crate::{Error, Problem, Result};

/// The memory that one response may take at all. Automatic refinement stops well short of it.
const MOST_BYTES: f64 = 4e9;

/// The poles of some rows of the grid.
#[derive(Default)]
pub(crate) struct Batch {
    pub chunks: Vec<Chunk>,
    /// The sums of the negative and of the positive shares of the trace of M(0).
    shares: [f64; 2],
}

impl Poles {
    /// Does all the orbit work.
    pub fn build(problem: &Problem, setup: Setup) -> Result<Self> {
        let bytes = setup.bytes(problem);
        if bytes > MOST_BYTES {
            let need = format!("{} functions and {} harmonics need {:.0} GB", setup.size, setup.harmonics, bytes / 1e9);
            return Err(Error::OutOfReach(format!("{need}, and the limit is {} GB; pin fewer", MOST_BYTES / 1e9)));
        }
        let batches = in_batches(problem, setup, |batch| batch)?;
        let [against, along] = [0, 1].map(|sign| batches.iter().map(|batch| batch.shares[sign]).sum::<f64>());
        Ok(Self {
            setup,
            gram: setup.basis(problem)?.gram().cast(),
            chunks: batches.into_iter().flat_map(|batch| batch.chunks).collect(),
            definite: setup.angle == 0.0 && against <= 1e-9 * along,
            l: problem.l,
            tail_weights: tail_weights(problem, setup),
            tail_powers: tail_powers(problem, setup),
        })
    }
}

fn tail_powers(problem: &Problem, setup: Setup) -> Vec<f64> {
    if setup.tail { tail::powers(&problem.model.equilibrium().structure().tail_exponents) } else { Vec::new() }
}

fn tail_weights(problem: &Problem, setup: Setup) -> Vec<f64> {
    tail::weights(&tail_powers(problem, setup), setup.terms, setup.harmonics, problem.l)
}

/// Hands each batch of poles to `digest` as soon as it is made, in parallel, and returns the results in a fixed order.
pub(crate) fn in_batches<R: Send>(
    problem: &Problem,
    setup: Setup,
    digest: impl Fn(Batch) -> R + Sync,
) -> Result<Vec<R>> {
    part_in_batches(problem, setup, [0, 1], digest)
}

/// As [`in_batches`], for only one `[index, count]` of the parts that the rows of the grid are cut into.
pub(crate) fn part_in_batches<R: Send>(
    problem: &Problem,
    setup: Setup,
    part: [usize; 2],
    digest: impl Fn(Batch) -> R + Sync,
) -> Result<Vec<R>> {
    let model = problem.model.equilibrium();
    if setup.angle == 0.0 {
        return Quadrature::new(problem, setup, Real(model))?.run(part, digest);
    }
    match (model.continuation(), problem.obstacle_to_turning()) {
        (Some(continuation), None) => {
            Quadrature::new(problem, setup, Turned(continuation, setup.angle))?.run(part, digest)
        }
        (_, obstacle) => Err(Error::OutOfReach(obstacle.unwrap_or_default())),
    }
}

struct Quadrature<'a, F> {
    problem: &'a Problem,
    setup: Setup,
    field: F,
    core: f64,
    basis: Basis,
    tail_weights: Vec<f64>,
    /// Each n2, with its constant factor in the strength.
    azimuthal: Vec<(i32, f64)>,
}

impl<'a, T: Scalar, F: Field<Value = T>> Quadrature<'a, F> {
    fn new(problem: &'a Problem, setup: Setup, field: F) -> Result<Self> {
        let l = problem.l as i32;
        // |Y_l^n2(π/2, 0)|² = (2l + 1)/(4π) · b(l + n2) b(l − n2), where b(m) = (m − 1)!!/m!!.
        let b = |m: i32| (1..=m / 2).map(|j| 1.0 - 0.5 / f64::from(j)).product::<f64>();
        Ok(Self {
            problem,
            setup,
            field,
            core: problem.model.equilibrium().structure().core_radius,
            basis: setup.basis(problem)?,
            tail_weights: tail_weights(problem, setup),
            azimuthal: (-l..=l).step_by(2).map(|n2| (n2, 4.0 * (2.0 * PI).powi(3) * b(l + n2) * b(l - n2))).collect(),
        })
    }

    fn run<R: Send>(&self, [part, parts]: [usize; 2], digest: impl Fn(Batch) -> R + Sync) -> Result<Vec<R>> {
        let grid = Grid::new(self.problem.model.equilibrium(), self.setup.mesh);
        let poles_in_row = (grid.orbits() * self.azimuthal.len() * (self.setup.harmonics + 1)).div_ceil(grid.rows());
        let rows: Vec<usize> = (grid.rows() * part / parts..grid.rows() * (part + 1) / parts).collect();
        let done = AtomicUsize::new(grid.rows() * part / parts);
        let batch = |rows: &[usize]| {
            let classical = (self.problem.classical && T::PARTS == 2).then(|| self.field.turn(1.0));
            let mut tracer = Tracer::new(self.field, self.core, self.problem.l > 0);
            let (mut transform, mut batch) = (Transform::new(&self.basis, classical), Batch::default());
            for node in rows.iter().flat_map(|&row| grid.row(row)) {
                self.problem.monitor.check()?;
                self.add_orbit(node, &mut tracer, &mut transform, &mut batch)?;
            }
            let result = digest(batch);
            self.problem.monitor.report(
                "orbits",
                done.fetch_add(rows.len(), Ordering::Relaxed) + rows.len(),
                grid.rows(),
            )?;
            Ok(result)
        };
        rows.par_chunks((6 * CHUNK).div_ceil(poles_in_row)).with_max_len(1).map(batch).collect()
    }

    fn add_orbit(
        &self,
        node: Node,
        tracer: &mut Tracer<F>,
        transform: &mut Transform<T>,
        batch: &mut Batch,
    ) -> Result<()> {
        let grid = sampling(&self.setup, self.problem.l, self.core, node.turning);
        let orbit = tracer.orbit(node.turning, grid);
        tracer.angles(&orbit, grid);
        transform.load(tracer);
        let (measure, [binding, momentum]) = match node.integrals {
            Some(integrals) => (T::from(node.weight), integrals.map(T::from)),
            None => (orbit.jacobian * node.weight, [orbit.binding, orbit.angular_momentum]),
        };
        let [by_binding, by_momentum] = self.field.gradient(binding, momentum);
        // A turned basis has the complex scale s e^{iφ}, and each W holds one over its root.
        let common = measure / orbit.radial_frequency
            * if self.problem.classical { T::from(1.0) } else { self.field.turn(-1.0) };
        let rows = T::PARTS * self.setup.size;
        for &(n2, factor) in &self.azimuthal {
            let first = usize::from(n2 <= 0);
            let vectors = transform.coefficients(tracer, n2, [first, self.setup.harmonics]).chunks_exact(rows);
            for (n1, vector) in (first..).zip(vectors) {
                let frequency = (orbit.ratio * f64::from(n2) + n1 as f64) * orbit.radial_frequency;
                let drive = common * (by_momentum * f64::from(n2) - by_binding * frequency) * factor;
                let share = -(drive / frequency).complex() * sum_of_squares(vector);
                if !share.is_finite() && frequency.complex() != 0.0.into() {
                    return Err(self.not_finite(node));
                }
                if share.l1_norm() * self.tail_weights[n1].abs().max(1.0) >= self.setup.negligible {
                    batch.shares[usize::from(share.re > 0.0)] += share.re.abs();
                    batch.push(n1, frequency * frequency, drive * frequency * self.tail_weights[n1], vector);
                }
            }
        }
        Ok(())
    }

    fn not_finite(&self, node: Node) -> Error {
        let [pericentre, apocentre] = node.turning.map(|x| x * self.problem.model.units().length);
        Error::OutOfReach(format!(
            "the orbit from r = {pericentre:.3e} to {apocentre:.3e} gives no finite response at the angle {}; check the \
             model's potential and distribution function there",
            self.setup.angle
        ))
    }
}

impl Batch {
    fn push<T: Scalar>(&mut self, harmonic: usize, square: T, strength: T, vector: &[f64]) {
        if self.chunks.last().is_none_or(|chunk| chunk.count == CHUNK) {
            self.chunks.push(Chunk::new(vector.len()));
        }
        let Some(chunk) = self.chunks.last_mut() else { return };
        let k = chunk.count;
        (chunk.square[0][k], chunk.square[1][k]) = (square.re(), square.im());
        (chunk.strength[0][k], chunk.strength[1][k]) = (strength.re(), strength.im());
        chunk.harmonic[k] = harmonic as u16;
        chunk.vectors.as_chunks_mut::<CHUNK>().0.iter_mut().zip(vector).for_each(|(row, &w)| row[k] = w);
        chunk.count += 1;
    }
}
