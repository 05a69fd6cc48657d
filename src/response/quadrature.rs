//! The quadrature over phase space: orbits and a basis in, poles out.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::chunk::{CHUNK, Chunk};
use super::filter::{Filter, Resonance};
use super::harmonics::{Transform, sampling};
use super::poles::Poles;
use super::setup::Setup;
use super::tail::Tail;
use super::tuning::{FILTERED_MESH, SPARE_DEPTH};
use crate::basis::Basis;
use crate::distribution::Distribution;
use crate::geometry::{Geometry, Series, Symmetry};
use crate::numerics::scalar::Scalar;
use crate::numerics::split::sum_of_squares;
use crate::orbit::field::{Field, RealRay};
use crate::orbit::grid::{Grid, Node};
use crate::orbit::path::Tracer;
use crate::orbit::spacing::{Differences, Lattice};
use crate::{Error, Problem, Result};

/// A task makes about this many chunks, so that few are left part full.
const CHUNKS_PER_BATCH: usize = 6;
/// Poles of the other sign that weigh less than this share are rounding errors in ∂F.
const STRAY_SHARE: f64 = 1e-9;

/// The component that an orbit belongs to, and its place in that one's lattice.
type Neighbourhood = (usize, Differences);

/// The poles of some rows of the grid.
#[derive(Default)]
pub(crate) struct Batch {
    pub chunks: Vec<Chunk>,
    /// The sums of the negative and of the positive shares of the trace of M(0).
    shares: [f64; 2],
}

/// The sum over the orbits of every live component, along the ray of a [`Field`].
pub(crate) struct Quadrature<'a, F> {
    problem: &'a Problem,
    setup: Setup,
    field: F,
    /// Whether the scale of the basis turns with the ray.
    turns_basis: bool,
    core: f64,
    basis: Basis,
    tail: Tail,
    filter: Option<Filter>,
    /// If the sum is filtered, one for each live component, and the range of each of its resonances in turn.
    lattices: Vec<Lattice>,
    bands: Vec<[f64; 2]>,
    geometry: Arc<dyn Geometry>,
    series: Vec<Series>,
}

impl<'a> Quadrature<'a, RealRay<'a>> {
    pub fn real(problem: &'a Problem, setup: Setup) -> Result<Self> {
        Self::new(problem, setup, RealRay(problem.model.system().potential()), true)
    }
}

impl<'a, T: Scalar, F: Field<Value = T>> Quadrature<'a, F> {
    pub fn new(problem: &'a Problem, setup: Setup, field: F, turns_basis: bool) -> Result<Self> {
        let (system, geometry) = (problem.model.system(), problem.geometry());
        let lattice = |stars: &dyn Distribution| {
            let grid = Grid::new(system.potential(), &stars.support(), setup.mesh);
            Lattice::new(system.potential(), &grid, geometry.order() > 0)
        };
        let lattices: Vec<Lattice> = system.live().filter(|_| setup.filtering.is_some()).map(lattice).collect();
        let mut bands = Vec::new();
        for (lattice, Series { n2, sign, .. }) in
            lattices.iter().flat_map(|own| geometry.series().into_iter().map(move |series| (own, series)))
        {
            bands.extend((0..=setup.harmonics).map(|n1| lattice.band(sign * n1 as f64, sign * f64::from(n2))));
        }
        Ok(Self {
            problem,
            setup,
            field,
            turns_basis,
            core: problem.model.system().centre().radius(),
            basis: setup.basis(problem)?,
            tail: Tail::new(problem, setup),
            filter: setup
                .filtering
                .map(|own| Filter::new(own.sharpness, SPARE_DEPTH * own.depth * setup.mesh.columns / FILTERED_MESH[1])),
            lattices,
            bands,
            series: geometry.series(),
            geometry,
        })
    }

    /// Does all the orbit work.
    pub fn poles(self) -> Result<Poles> {
        let batches = self.in_batches([0, 1], |batch| batch)?;
        let [against, along] = [0, 1].map(|sign| batches.iter().map(|batch| batch.shares[sign]).sum::<f64>());
        let symmetry = self.geometry.symmetry();
        let one_sign = against <= STRAY_SHARE * along && !self.problem.model.system().features().has_bump;
        Ok(Poles {
            setup: self.setup,
            gram: self.basis.gram().cast(),
            chunks: batches.into_iter().flat_map(|batch| batch.chunks).collect(),
            symmetry,
            definite: symmetry == Symmetry::Mirror && one_sign && !self.setup.is_continued(),
            filter: self.filter,
            tail: self.tail,
        })
    }

    /// Hands each batch of poles to `digest` as soon as it is made, in parallel, and returns the results in a fixed
    /// order. The rows of each grid are cut into `parts`, and only the one with the index `part` is done.
    pub fn in_batches<R: Send>(&self, [part, parts]: [usize; 2], digest: impl Fn(Batch) -> R + Sync) -> Result<Vec<R>> {
        let (system, mut results) = (self.problem.model.system(), Vec::new());
        for (component, stars) in system.live().enumerate() {
            let grid = Grid::new(system.potential(), &stars.support(), self.setup.mesh);
            let poles_in_row = (grid.orbits() * self.series.len() * (self.setup.harmonics + 1)).div_ceil(grid.rows());
            let rows: Vec<usize> = (grid.rows() * part / parts..grid.rows() * (part + 1) / parts).collect();
            let done = AtomicUsize::new(grid.rows() * part / parts);
            let nodes = |row: usize| {
                let lattice = self.lattices.get(component);
                (0..)
                    .zip(grid.row(row))
                    .map(move |(column, node)| (node, lattice.map(|lattice| (component, lattice.at(row, column)))))
            };
            let task = |rows: &[usize]| {
                let result = digest(self.batch(stars, rows.iter().flat_map(|&row| nodes(row)))?);
                let done = done.fetch_add(rows.len(), Ordering::Relaxed) + rows.len();
                self.problem.monitor.report("orbits", done, grid.rows()).map(|()| result)
            };
            let tasks = rows.par_chunks((CHUNKS_PER_BATCH * CHUNK).div_ceil(poles_in_row)).with_max_len(1);
            results.extend(tasks.map(task).collect::<Result<Vec<R>>>()?);
        }
        Ok(results)
    }

    fn batch(
        &self,
        stars: &dyn Distribution,
        nodes: impl Iterator<Item = (Node, Option<Neighbourhood>)>,
    ) -> Result<Batch> {
        let mut tracer = Tracer::new(self.field, self.core, self.geometry.order() > 0);
        let mut transform = Transform::new(&self.basis, (!self.turns_basis).then(|| self.field.turn(1.0)));
        let mut batch = Batch::default();
        for node in nodes {
            self.problem.monitor.check()?;
            self.add_orbit(stars, node, &mut tracer, &mut transform, &mut batch)?;
        }
        Ok(batch)
    }

    fn add_orbit(
        &self,
        stars: &dyn Distribution,
        (node, neighbourhood): (Node, Option<Neighbourhood>),
        tracer: &mut Tracer<F>,
        transform: &mut Transform<T>,
        batch: &mut Batch,
    ) -> Result<()> {
        let grid = sampling(&self.setup, &self.basis, self.core, node.turning);
        let orbit = tracer.orbit(node.turning, grid);
        tracer.angles(&orbit, grid);
        transform.load(tracer);
        let (area, integrals) = match node.integrals {
            Some(integrals) => (T::from(node.weight), integrals.map(T::from)),
            None => (orbit.jacobian * node.weight, [orbit.binding, orbit.angular_momentum]),
        };
        let [by_binding, by_momentum] = F::gradient(stars, integrals);
        let volume = area * T::from_complex(self.geometry.measure(integrals[1].complex())) / orbit.radial_frequency;
        // A turned basis has the complex scale s e^{iφ}, and each W holds one over its root.
        let common = if self.turns_basis { volume * self.field.turn(-1.0) } else { volume };
        let (rows, paired) = (T::PARTS * self.setup.size, self.geometry.symmetry() == Symmetry::Mirror);
        for (index, &Series { n2, sign, first, weight }) in self.series.iter().enumerate() {
            let vectors = transform.coefficients(tracer, n2, [first, self.setup.harmonics]).chunks_exact(rows);
            for (n1, vector) in (first..).zip(vectors) {
                let frequency = (orbit.ratio * f64::from(n2) + n1 as f64) * orbit.radial_frequency;
                let drive = common * (by_momentum * f64::from(n2) - by_binding * frequency) * weight;
                let share = -(drive / frequency).complex() * sum_of_squares(vector);
                if !share.is_finite() && frequency.complex() != 0.0.into() {
                    return Err(self.not_finite(node));
                }
                if share.l1_norm() * self.tail.weights[n1].abs().max(1.0) >= self.setup.negligible {
                    batch.shares[usize::from(share.re > 0.0)] += share.re.abs();
                    // A pair is ½ [1/(ω − ν) − 1/(ω + ν)] = ν/(ω² − ν²).
                    let factor = if paired { frequency } else { T::from(sign) };
                    let resonance = self.filter.zip(neighbourhood).map(|(filter, (component, differences))| {
                        let band = (component * self.series.len() + index) * (self.setup.harmonics + 1) + n1;
                        let spacing = differences.spacing(sign * n1 as f64, sign * f64::from(n2));
                        filter.resonance(sign * frequency.re(), spacing, self.bands[band])
                    });
                    batch.push(n1, frequency * factor, drive * factor * self.tail.weights[n1], vector, resonance);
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
            self.field.angle()
        ))
    }
}

impl Batch {
    fn push<T: Scalar>(
        &mut self,
        harmonic: usize,
        position: T,
        strength: T,
        vector: &[f64],
        resonance: Option<Resonance>,
    ) {
        if self.chunks.last().is_none_or(|chunk| chunk.count == CHUNK) {
            self.chunks.push(Chunk::new(vector.len()));
        }
        if let Some(chunk) = self.chunks.last_mut() {
            chunk.push(harmonic, position, strength, vector);
            chunk.resonances.extend(resonance);
        }
    }
}
