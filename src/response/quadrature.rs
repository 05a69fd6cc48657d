//! The quadrature over phase space: orbits and a basis in, poles out.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::chunk::{CHUNK, Chunk};
use super::filter::{Filter, Resonance};
use super::harmonics::{Transform, own_cut, sampling};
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
use crate::orbit::grid::{Grid, Node, Step};
use crate::orbit::path::Tracer;
use crate::orbit::spacing::{Differences, Lattice};
use crate::{Error, Problem, Result};

/// A task makes about this many chunks, so that few are left part full.
const CHUNKS_PER_BATCH: usize = 6;
/// Poles of the other sign that weigh less than this share are rounding errors in ∂F.
const STRAY_SHARE: f64 = 1e-9;

/// A lone pole is weighed as if it were no nearer to 0 than this share of Ω1.
const NEAREST: f64 = 0.01;

/// A live component: its place among those, and its stars.
type Live<'a> = (usize, &'a dyn Distribution);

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
    /// If the basis is complex along the ray, the power of e^{iφ} by which its radii are turned.
    radius_turn: Option<f64>,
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
            let grid = Grid::new(system, &stars.support(), setup.mesh);
            Lattice::new(system.potential(), &grid, geometry.order() > 0)
        };
        let lattices: Vec<Lattice> = system.live().filter(|_| setup.filtering.is_some()).map(lattice).collect();
        let mut bands = Vec::new();
        for (lattice, Series { n2, sign, .. }) in
            lattices.iter().flat_map(|own| geometry.series().into_iter().map(move |series| (own, series)))
        {
            bands.extend(setup.rungs().into_iter().map(|n1| lattice.band(sign * n1 as f64, sign * f64::from(n2))));
        }
        let basis = setup.basis(problem)?;
        let turned = basis.turned(field.angle()).filter(|_| turns_basis);
        Ok(Self {
            problem,
            setup,
            field,
            turns_basis,
            radius_turn: if turns_basis { turned.as_ref().map(|_| 0.0) } else { Some(1.0) },
            basis: turned.unwrap_or(basis),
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
        let poles = Poles {
            setup: self.setup,
            gram: self.basis.gram().cast(),
            chunks: batches.into_iter().flat_map(|batch| batch.chunks).collect(),
            symmetry,
            definite: symmetry == Symmetry::Mirror && one_sign && !self.setup.is_continued(),
            filter: self.filter,
            tail: self.tail,
            carrier: None,
        };
        Ok(poles.with_carrier())
    }

    /// Hands each batch of poles to `digest` as soon as it is made, in parallel, and returns the results in a fixed
    /// order. The rows of each grid are cut into `parts`, and only the one with the index `part` is done.
    pub fn in_batches<R: Send>(&self, [part, parts]: [usize; 2], digest: impl Fn(Batch) -> R + Sync) -> Result<Vec<R>> {
        let (system, mut results) = (self.problem.model.system(), Vec::new());
        for (component, stars) in system.live().enumerate() {
            let grid = Grid::new(system, &stars.support(), self.setup.mesh);
            let poles_in_row = (grid.orbits() * self.series.len() * self.tail.ladder.rungs.len()).div_ceil(grid.rows());
            let rows: Vec<usize> = (grid.rows() * part / parts..grid.rows() * (part + 1) / parts).collect();
            let done = AtomicUsize::new(grid.rows() * part / parts);
            let nodes = |row: usize| {
                let lattice = self.lattices.get(component);
                (0..)
                    .zip(grid.row(row))
                    .map(move |(column, node)| (node, lattice.map(|lattice| lattice.at(row, column))))
            };
            let task = |rows: &[usize]| {
                let result = digest(self.batch((component, stars), rows.iter().flat_map(|&row| nodes(row)))?);
                let done = done.fetch_add(rows.len(), Ordering::Relaxed) + rows.len();
                self.problem.monitor.report("orbits", done, grid.rows()).map(|()| result)
            };
            let tasks = rows.par_chunks((CHUNKS_PER_BATCH * CHUNK).div_ceil(poles_in_row)).with_max_len(1);
            results.extend(tasks.map(task).collect::<Result<Vec<R>>>()?);
        }
        Ok(results)
    }

    fn batch(&self, live: Live<'_>, nodes: impl Iterator<Item = (Node, Option<Differences>)>) -> Result<Batch> {
        let mut tracer =
            Tracer::new(self.field, self.problem.model.system().centre().radius(), self.geometry.order() > 0);
        let mut transform =
            Transform::new(&self.basis, self.radius_turn.map(|power| self.field.turn(power)), self.setup.carried);
        let mut batch = Batch::default();
        for node in nodes {
            self.problem.monitor.check()?;
            self.add_orbit(live, node, &mut tracer, &mut transform, &mut batch)?;
        }
        Ok(batch)
    }

    fn add_orbit(
        &self,
        (component, stars): Live<'_>,
        (node, differences): (Node, Option<Differences>),
        tracer: &mut Tracer<F>,
        transform: &mut Transform<T>,
        batch: &mut Batch,
    ) -> Result<()> {
        let (system, all) = (self.problem.model.system(), &self.tail.ladder.rungs);
        let cut = own_cut(&self.setup, system, node.turning);
        let rungs = &all[..all.partition_point(|&n1| n1 <= cut)];
        let grid = sampling(&self.setup, rungs[rungs.len() - 1], &self.basis, system.centre(), node.turning);
        let orbit = tracer.orbit(node.turning, grid);
        tracer.angles(&orbit, grid);
        transform.load(tracer);
        let (area, integrals) = match node.integrals {
            Some(integrals) => (T::from(node.weight), integrals.map(T::from)),
            None => (orbit.jacobian * node.weight, [orbit.binding, orbit.angular_momentum]),
        };
        let gradients = Self::gradients(stars, node.step, integrals);
        let volume = area * T::from_complex(self.geometry.measure(integrals[1].complex())) / orbit.radial_frequency;
        // A turned basis has the complex scale s e^{iφ}, and each W holds one over its root.
        let common = if self.turns_basis { volume * self.field.turn(-1.0) } else { volume };
        let (rows, paired) = (self.setup.rows(), self.geometry.symmetry() == Symmetry::Mirror);
        for (index, &Series { n2, sign, first, weight, retrograde }) in self.series.iter().enumerate() {
            let [by_binding, by_momentum] = gradients[usize::from(retrograde)];
            let vectors = transform.coefficients(tracer, n2, rungs, first).chunks_exact(T::PARTS * rows);
            for (rung, vector) in (first..).zip(vectors) {
                let (n1, slot) = (rungs[rung], component * all.len() + rung);
                let frequency = (orbit.ratio * f64::from(n2) + n1 as f64) * orbit.radial_frequency;
                let drive = common * (by_momentum * f64::from(n2) - by_binding * frequency) * weight;
                // A lone pole at ν = 0 is as strong as any, as on the radial orbits of a disc.
                let distance = if paired {
                    frequency
                } else {
                    T::from(frequency.size().max(NEAREST * orbit.radial_frequency.size()))
                };
                let share = -(drive / distance).complex() * self.square(vector, frequency);
                if distance.complex() == 0.0.into() {
                    // Far out, an orbit is Kepler's to rounding error, and does not precess.
                    continue;
                } else if !share.is_finite() {
                    return Err(self.not_finite(node));
                }
                if share.l1_norm() * self.tail.weights[slot].abs().max(1.0) >= self.setup.negligible {
                    batch.shares[usize::from(share.re > 0.0)] += share.re.abs();
                    // A pair is ½ [1/(ω − ν) − 1/(ω + ν)] = ν/(ω² − ν²).
                    let factor = if paired { frequency } else { T::from(sign) };
                    let resonance = self.filter.zip(differences).map(|(filter, differences)| {
                        let band = (component * self.series.len() + index) * all.len() + rung;
                        let spacing = differences.spacing(sign * n1 as f64, sign * f64::from(n2));
                        filter.resonance(sign * frequency.re(), spacing, self.bands[band])
                    });
                    batch.push(slot, frequency * factor, drive * factor * self.tail.weights[slot], vector, resonance);
                }
            }
        }
        Ok(())
    }

    /// `[∂F/∂ε, ∂F/∂L]` of the `stars`, and of any retrograde ones, or what stands for those on a `step`.
    fn gradients(stars: &dyn Distribution, step: Option<Step>, integrals: [T; 2]) -> [[T; 2]; 2] {
        let ([binding, momentum], zero) = (integrals, T::default());
        let each = |own: &dyn Fn(&dyn Distribution) -> [T; 2]| [own(stars), stars.retrograde().map_or([zero; 2], own)];
        let across = |normal: [T; 2]| each(&|stars| normal.map(|part| part * F::value(stars, integrals)));
        match step {
            None => each(&|stars| F::gradient(stars, integrals)),
            Some(Step::Rim(g)) => {
                let inverse = (binding - momentum * momentum * (0.5 * g)).inverse();
                across([inverse, -momentum * g * inverse])
            }
            Some(Step::Truncation(edge)) => across([T::from(1.0), momentum / (edge * edge)]),
            Some(Step::Radial) => {
                let [with, against] = across([zero, momentum.inverse()]);
                [[zero, with[1] - against[1]], [zero; 2]]
            }
        }
    }

    /// |W|², in which a companion counts as the potential that it stands for.
    fn square(&self, vector: &[f64], frequency: T) -> f64 {
        let parts = vector.chunks_exact(self.setup.rows());
        match self.setup.carried {
            true => {
                parts.map(|part| (part[0] * (frequency * frequency).size()).powi(2) + sum_of_squares(&part[1..])).sum()
            }
            false => sum_of_squares(vector),
        }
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
    fn push<T: Scalar>(&mut self, slot: usize, position: T, strength: T, vector: &[f64], resonance: Option<Resonance>) {
        if self.chunks.last().is_none_or(|chunk| chunk.count == CHUNK) {
            self.chunks.push(Chunk::new(vector.len()));
        }
        if let Some(chunk) = self.chunks.last_mut() {
            chunk.push(slot, position, strength, vector);
            chunk.resonances.extend(resonance);
        }
    }
}
