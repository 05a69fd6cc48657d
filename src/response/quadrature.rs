//! The quadrature over phase space: orbits and a basis in, poles out.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::chunk::{CHUNK, Chunk};
use super::envelope::Envelope;
use super::filter::Filter;
use super::harmonics::{Transform, own_cut, sampling};
use super::poles::Poles;
use super::setup::Setup;
use super::tail::Tail;
use super::tuning::{FILTERED_MESH, SPARE_DEPTH};
use crate::basis::Basis;
use crate::distribution::Distribution;
use crate::geometry::{Geometry, Series, Symmetry};
use crate::numerics::pages;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::numerics::split::sum_of_squares;
use crate::numerics::tiles::TILE;
use crate::orbit::field::{Field, RealRay};
use crate::orbit::grid::{Grid, Node, Step};
use crate::orbit::path::{Orbit, Tracer};
use crate::orbit::spacing::{Differences, Lattice};
use crate::{Error, Problem, Result};

/// A task makes about this many chunks, so that few are left part full.
const CHUNKS_PER_BATCH: usize = 6;
/// It makes more where there would be well over this many tasks.
const MOST_BATCHES: usize = 48;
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
    symmetry: Symmetry,
    /// For each slot of the tail, the largest size of any later weight of its component, and at least 1.
    later_weights: Vec<f64>,
    /// Only real orbits have one, as a turned wave can grow, and no companion, which has no bound.
    envelope: Option<Envelope>,
}

/// What the poles of one orbit share.
struct Star<T> {
    component: usize,
    orbit: Orbit<T>,
    /// The weight of the orbit in the sum.
    common: T,
    /// See [`Quadrature::gradients`].
    gradients: [[T; 2]; 2],
    differences: Option<Differences>,
}

impl<T: Scalar> Star<T> {
    /// The a and b that make b − aν the drive of a resonance of this `series`, with all its weights.
    #[inline(always)]
    fn drives(&self, Series { n2, weight, retrograde, .. }: Series) -> [T; 2] {
        let [by_binding, by_momentum] = self.gradients[usize::from(retrograde)];
        [self.common * by_binding * weight, self.common * by_momentum * (weight * f64::from(n2))]
    }

    /// ν, and what divides the drive in the pole's share of M(0).
    #[inline(always)]
    fn frequency(&self, n1: usize, n2: i32, symmetry: Symmetry) -> (T, T) {
        let Orbit { ratio, radial_frequency, .. } = self.orbit;
        let frequency = (ratio * f64::from(n2) + n1 as f64) * radial_frequency;
        // A lone pole at ν = 0 is as strong as any, as on the radial orbits of a disc.
        let lone = || T::from(frequency.size().max(NEAREST * radial_frequency.size()));
        (frequency, if symmetry == Symmetry::Mirror { frequency } else { lone() })
    }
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
            bands.par_extend(
                setup.rungs().into_par_iter().map(|n1| lattice.band(sign * n1 as f64, sign * f64::from(n2))),
            );
        }
        let basis = setup.basis(problem)?;
        let turned = basis.turned(field.angle()).filter(|_| turns_basis);
        let tail = Tail::new(problem, setup);
        let later =
            |weights: &[f64], rung: usize| weights[rung + 1..].iter().fold(1.0, |most, own| own.abs().max(most));
        let components = tail.weights.chunks(tail.ladder.rungs.len());
        Ok(Self {
            envelope: (T::PARTS == 1 && !setup.carried).then(|| Envelope::new(&basis, setup.scale)),
            later_weights: components.flat_map(|own| (0..own.len()).map(move |rung| later(own, rung))).collect(),
            symmetry: geometry.symmetry(),
            problem,
            setup,
            field,
            turns_basis,
            radius_turn: if turns_basis { turned.as_ref().map(|_| 0.0) } else { Some(1.0) },
            basis: turned.unwrap_or(basis),
            tail,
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
        let symmetry = self.symmetry;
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
            merged: None,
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
                    .zip(lattice.map_or_else(|| grid.row(row), |lattice| lattice.nodes(row).to_vec()))
                    .map(move |(column, node)| (node, lattice.map(|lattice| lattice.at(row, column))))
            };
            let task = |rows: &[usize]| {
                let result = digest(self.batch((component, stars), rows.iter().flat_map(|&row| nodes(row)))?);
                let done = done.fetch_add(rows.len(), Ordering::Relaxed) + rows.len();
                self.problem.monitor.report("orbits", done, grid.rows()).map(|()| result)
            };
            let least = (CHUNKS_PER_BATCH * CHUNK).div_ceil(poles_in_row);
            let tasks = rows.par_chunks(least.max(rows.len() / MOST_BATCHES)).with_max_len(1);
            results.extend(tasks.map(task).collect::<Result<Vec<R>>>()?);
        }
        Ok(results)
    }

    fn batch(&self, live: Live<'_>, nodes: impl Iterator<Item = (Node, Option<Differences>)>) -> Result<Batch> {
        pages::prepare();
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
        let (area, integrals) = match node.integrals {
            Some(integrals) => (T::from(node.weight), integrals.map(T::from)),
            None => (orbit.jacobian * node.weight, [orbit.binding, orbit.angular_momentum]),
        };
        let gradients = Self::gradients(stars, node.step, integrals);
        let volume = area * T::from_complex(self.geometry.measure(integrals[1].complex())) / orbit.radial_frequency;
        // A turned basis has the complex scale s e^{iφ}, and each W holds one over its root.
        let common = if self.turns_basis { volume * self.field.turn(-1.0) } else { volume };
        let star = Star { component, orbit, common, gradients, differences };
        let square = self.envelope.as_ref().map(|own| tracer.mean(&orbit, |r| own.at(r)).powi(2));
        let mut is_loaded = false;
        let added = vectorised(
            #[inline(always)]
            || {
                for index in 0..self.series.len() {
                    let count = square.map_or(rungs.len(), |square| self.lasting(&star, index, rungs, square));
                    if count <= self.series[index].first {
                        continue;
                    }
                    if !std::mem::replace(&mut is_loaded, true) {
                        tracer.angles(&orbit, grid);
                        transform.load(tracer, rungs.len());
                    }
                    self.add_series(&star, index, &rungs[..count], (tracer, transform), batch)?;
                }
                Some(())
            },
        );
        added.ok_or_else(|| self.not_finite(node))
    }

    /// How many of the `rungs` can add a pole that counts to the series with this `index`, if no |W|² is over `square`.
    #[inline(always)]
    fn lasting(&self, star: &Star<T>, index: usize, rungs: &[usize], square: f64) -> usize {
        let (series, weights) =
            (self.series[index], &self.tail.weights[star.component * self.tail.ladder.rungs.len()..]);
        let [by_binding, by_momentum] = star.drives(series);
        let is_weak = |rung: usize| {
            let (frequency, distance) = star.frequency(rungs[rung], series.n2, self.symmetry);
            let most = (by_momentum - by_binding * frequency).size() * square * weights[rung].abs().max(1.0);
            most < self.setup.negligible * distance.size()
        };
        (series.first..rungs.len()).rfind(|&rung| !is_weak(rung)).map_or(0, |rung| rung + 1)
    }

    /// Adds the poles of the series with this `index`, until they have faded. `None` means that one is not finite.
    #[inline(always)]
    fn add_series(
        &self,
        star: &Star<T>,
        index: usize,
        rungs: &[usize],
        (tracer, transform): (&Tracer<F>, &mut Transform<T>),
        batch: &mut Batch,
    ) -> Option<()> {
        let Series { n2, sign, first, .. } = self.series[index];
        let (all, width, paired) = (self.tail.ladder.rungs.len(), transform.width(), self.symmetry == Symmetry::Mirror);
        let [by_binding, by_momentum] = star.drives(self.series[index]);
        for start in (first..rungs.len()).step_by(TILE) {
            let block = start..rungs.len().min(start + TILE);
            let vectors = transform.coefficients(tracer, n2, rungs, block.clone()).chunks_exact(T::PARTS * width);
            let (mut squares, mut factor) = ([0.0; TILE], 0.0);
            for (rung, vector) in block.clone().zip(vectors) {
                let (n1, slot) = (rungs[rung], star.component * all + rung);
                let (frequency, distance) = star.frequency(n1, n2, self.symmetry);
                let drive = by_momentum - by_binding * frequency;
                if distance.complex() == 0.0.into() {
                    // Far out, an orbit is Kepler's to rounding error, and does not precess.
                    continue;
                }
                let ([square, plain], inverse) = (self.squares(vector, frequency), T::from(1.0) / distance);
                let share = -(drive * inverse).complex() * square;
                if !share.is_finite() {
                    return None;
                }
                (squares[rung - start], factor) = (square, (by_momentum * inverse).complex().l1_norm());
                if share.l1_norm() * self.tail.weights[slot].abs().max(1.0) >= self.setup.negligible {
                    batch.shares[usize::from(share.re > 0.0)] += share.re.abs();
                    // A pair is ½ [1/(ω − ν) − 1/(ω + ν)] = ν/(ω² − ν²).
                    let (factor, rows) = (if paired { frequency } else { T::from(sign) }, self.setup.rows());
                    let chunk = batch.with_room(T::PARTS * rows, self.filter.is_some());
                    let strength = drive * factor * self.tail.weights[slot];
                    chunk.push(slot, [frequency * factor, strength], plain, vector);
                    if let (Some(filter), Some(differences)) = (&self.filter, &star.differences) {
                        let band = self.bands[(star.component * self.series.len() + index) * all + rung];
                        let spacing = differences.spacing(sign * n1 as f64, sign * f64::from(n2));
                        chunk.resonances.push((filter.resonance(sign * frequency.re(), spacing, band), strength.re()));
                    }
                }
            }
            // Beyond n1 = |n2| the drive over ν has a bound that does not rise, and a W that falls hardly rises again.
            let (last, slot) = (squares[TILE - 1], star.component * all + block.end - 1);
            let most = squares[TILE - 2] * (factor + by_binding.complex().l1_norm()) * self.later_weights[slot];
            if rungs[block.end - 1] > n2.unsigned_abs() as usize
                && last < squares[0].min(squares[TILE - 2])
                && most < self.setup.negligible
            {
                break;
            }
        }
        Some(())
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

    /// |W|²: with a companion counted as the potential that it stands for, and as it is.
    #[inline(always)]
    fn squares(&self, vector: &[f64], frequency: T) -> [f64; 2] {
        if !self.setup.carried {
            return [sum_of_squares(vector); 2];
        }
        let (mut companion, mut rest) = (0.0, 0.0);
        for part in vector.chunks_exact(vector.len() / T::PARTS) {
            (companion, rest) = (companion + part[0] * part[0], rest + sum_of_squares(&part[1..]));
        }
        [companion * (frequency * frequency).size().powi(2) + rest, companion + rest]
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
    /// The last chunk, or a new one if that is full, for poles whose W has `len` numbers and that may be `filtered`.
    #[inline(always)]
    fn with_room(&mut self, len: usize, filtered: bool) -> &mut Chunk {
        if self.chunks.last().is_none_or(|chunk| chunk.count == CHUNK) {
            self.chunks.push(Chunk::new(len, filtered));
        }
        let last = self.chunks.len() - 1;
        &mut self.chunks[last]
    }
}
