//! The quadrature over phase space: orbits and a basis in, poles out.

pub(crate) mod builder;
mod envelope;
pub(crate) mod streamed;
pub(super) mod transform;

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::resolution::setup::Setup;
use super::sum::chunk::CHUNK;
use super::sum::poles::Poles;
use crate::basis::Basis;
use crate::distribution::Distribution;
use crate::geometry::{Drive, Geometry, Series, Symmetry};
use crate::model::system::Component;
use crate::numerics::pages;
use crate::numerics::scalar::Scalar;
use crate::orbit::field::{Field, RealRay};
use crate::orbit::grid::{Grid, Node, Step};
use crate::orbit::path::Tracer;
use crate::orbit::spacing::{Differences, Lattice};
use crate::{Error, Problem, Result};
use builder::{Apart, Batch, PoleBuilder, Sink, Star};
use transform::{Functions, Transform, own_cut, sampling};

/// A task makes about this many chunks, so that few are left part full.
const CHUNKS_PER_BATCH: usize = 6;
/// It makes more where there would be well over this many tasks.
const MOST_BATCHES: usize = 48;
/// Poles of the other sign that weigh less than this share are rounding errors in ∂F.
const STRAY_SHARE: f64 = 1e-9;

/// A live component: its place among those, and its stars.
type Live<'a> = (usize, &'a dyn Distribution);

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
    pub builder: PoleBuilder,
    /// If the sum is filtered, one for each live component.
    lattices: Vec<Lattice>,
    geometry: Arc<dyn Geometry>,
    /// The largest |n2|.
    order: usize,
}

impl<'a> Quadrature<'a, RealRay<'a>> {
    pub fn real(problem: &'a Problem, setup: Setup) -> Result<Self> {
        Self::new(problem, setup, RealRay(problem.model.system().potential()), true)
    }
}

impl<'a, T: Scalar, F: Field<Value = T>> Quadrature<'a, F> {
    pub fn new(problem: &'a Problem, setup: Setup, field: F, turns_basis: bool) -> Result<Self> {
        let (system, geometry) = (problem.model.system(), problem.geometry());
        let lattice = |component: &Component| {
            let grid = Grid::new(system, component, setup.mesh);
            Lattice::new(system.potential(), &grid, geometry.order() > 0)
        };
        let lattices: Vec<Lattice> =
            system.live_components().filter(|_| setup.filtering.is_some()).map(lattice).collect();
        let mut bands = Vec::new();
        for (lattice, Series { n2, sign, .. }) in
            lattices.iter().flat_map(|own| geometry.series().into_iter().map(move |series| (own, series)))
        {
            bands.par_extend(
                setup
                    .sampled_harmonics()
                    .into_par_iter()
                    .map(|n1| lattice.band(sign * n1 as f64, sign * f64::from(n2))),
            );
        }
        let basis = setup.basis(problem)?;
        let turned = basis.turned(field.angle()).filter(|_| turns_basis);
        Ok(Self {
            problem,
            setup,
            field,
            turns_basis,
            radius_turn: if turns_basis { turned.as_ref().map(|_| 0.0) } else { Some(1.0) },
            builder: PoleBuilder::new(problem, setup, &basis, bands),
            basis: turned.unwrap_or(basis),
            lattices,
            order: geometry.order(),
            geometry,
        })
    }

    /// Does all the orbit work.
    pub fn poles(self) -> Result<Poles> {
        self.gathered(self.in_batches([0, 1], |batch| batch)?)
    }

    /// Does all the orbit work, and keeps the poles of each group apart. `groups` gives that of each series, from 0 up.
    pub fn poles_apart(self, groups: &[usize]) -> Result<Vec<Poles>> {
        let count = groups.iter().max().map_or(0, |last| last + 1);
        let empty = || Apart { groups, batches: (0..count).map(|_| Batch::default()).collect() };
        let mut tasks = self.poured([0, 1], empty, |sink| sink.batches.into_iter())?;
        (0..count).map(|_| self.gathered(tasks.iter_mut().filter_map(Iterator::next).collect())).collect()
    }

    fn gathered(&self, batches: Vec<Batch>) -> Result<Poles> {
        let [against, along] = [0, 1].map(|sign| batches.iter().map(|batch| batch.shares[sign]).sum::<f64>());
        let symmetry = self.geometry.symmetry();
        let definite = symmetry == Symmetry::Mirror
            && !self.setup.is_continued()
            && against <= STRAY_SHARE * along
            && !self.problem.model.system().features().has_bump;
        let poles = Poles {
            setup: self.setup,
            gram: self.setup.gram(self.problem, &self.basis)?,
            chunks: batches.into_iter().flat_map(|batch| batch.chunks).collect(),
            symmetry,
            definite,
            filter: self.builder.filter,
            tail: self.builder.tail.clone(),
            displacement: None,
            is_softened: self.problem.model.system().has_weakened_gravity(),
            merged: None,
            monitor: self.problem.monitor.clone(),
        };
        Ok(poles.with_displacement_row())
    }

    /// Hands each batch of poles to `digest` as soon as it is made, in parallel, and returns the results in a fixed
    /// order. The rows of each grid are cut into `parts`, and only the one with the index `part` is done.
    pub fn in_batches<R: Send>(&self, part: [usize; 2], digest: impl Fn(Batch) -> R + Sync) -> Result<Vec<R>> {
        self.poured(part, Batch::default, digest)
    }

    /// Pours the resonances of each batch into an `empty` sink of any kind, and is otherwise [`Quadrature::in_batches`].
    pub fn poured<S: Sink<T>, R: Send>(
        &self,
        [part, parts]: [usize; 2],
        empty: impl Fn() -> S + Sync,
        digest: impl Fn(S) -> R + Sync,
    ) -> Result<Vec<R>> {
        let (system, mut results) = (self.problem.model.system(), Vec::new());
        log::debug!("summing orbits: {:?}", self.setup.describe(self.problem));
        self.problem.monitor.charge(self.setup.orbit_work(self.problem) / parts as f64);
        for (component, (member, stars)) in system.live_components().zip(system.live()).enumerate() {
            let grid = Grid::new(system, member, self.setup.mesh);
            let poles_in_row = (grid.orbits() * self.builder.series.len() * self.builder.tail.harmonics.sampled.len())
                .div_ceil(grid.rows());
            let rows: Vec<usize> = (grid.rows() * part / parts..grid.rows() * (part + 1) / parts).collect();
            let done = AtomicUsize::new(grid.rows() * part / parts);
            let nodes = |row: usize| {
                let lattice = self.lattices.get(component);
                (0..)
                    .zip(lattice.map_or_else(|| grid.row(row), |lattice| lattice.nodes(row).to_vec()))
                    .map(move |(column, node)| (node, lattice.map(|lattice| lattice.at(row, column))))
            };
            let task = |rows: &[usize]| {
                let result =
                    digest(self.batch((component, stars), rows.iter().flat_map(|&row| nodes(row)), empty())?);
                let done = done.fetch_add(rows.len(), Ordering::Relaxed) + rows.len();
                self.problem.monitor.report("orbits", done, grid.rows()).map(|()| result)
            };
            let least = (CHUNKS_PER_BATCH * CHUNK).div_ceil(poles_in_row);
            let tasks = rows.par_chunks(least.max(rows.len() / MOST_BATCHES)).with_max_len(1);
            results.extend(tasks.map(task).collect::<Result<Vec<R>>>()?);
        }
        Ok(results)
    }

    fn functions(&self) -> Functions<'_> {
        Functions { basis: &self.basis, columns: self.problem.columns.as_deref(), order: self.order }
    }

    fn batch<S: Sink<T>>(
        &self,
        live: Live<'_>,
        nodes: impl Iterator<Item = (Node, Option<Differences>)>,
        mut sink: S,
    ) -> Result<S> {
        pages::prepare();
        let mut tracer = Tracer::new(self.field, self.problem.model.system().centre().radius(), self.order > 0);
        let mut transform = Transform::new(
            self.functions(),
            &self.setup,
            self.radius_turn.map(|power| self.field.turn(power)),
            self.problem.model.system().layer_of(live.0),
        );
        for node in nodes {
            self.problem.monitor.check()?;
            self.add_orbit(live, node, &mut tracer, &mut transform, &mut sink)?;
        }
        Ok(sink)
    }

    fn add_orbit(
        &self,
        (component, stars): Live<'_>,
        (node, differences): (Node, Option<Differences>),
        tracer: &mut Tracer<F>,
        transform: &mut Transform<T>,
        sink: &mut impl Sink<T>,
    ) -> Result<()> {
        let (system, all) = (self.problem.model.system(), &self.builder.tail.harmonics.sampled);
        let cut = own_cut(&self.setup, system, node.turning);
        let sampled = &all[..all.partition_point(|&n1| n1 <= cut)];
        let grid = sampling(&self.setup, sampled[sampled.len() - 1], self.functions(), system.centre(), node.turning);
        let orbit = tracer.orbit(node.turning, grid);
        let (area, integrals) = match node.integrals {
            Some(integrals) => (T::from(node.weight), integrals.map(T::from)),
            None => (orbit.jacobian * node.weight, [orbit.binding, orbit.angular_momentum]),
        };
        let has_value = node.step.is_none() && self.builder.series.iter().any(|series| series.drive == Drive::Value);
        let value = if has_value { F::value(stars, integrals) * integrals[1].inverse() } else { T::default() };
        let gradients = Self::gradients(stars, node.step, integrals);
        let volume = area * T::from_complex(self.geometry.measure(integrals[1].complex())) / orbit.radial_frequency;
        // A turned basis has the complex scale s e^{iφ}, and each W holds one over its root.
        let common = if self.turns_basis { volume * self.field.turn(-1.0) } else { volume };
        let star = Star { component, orbit, common, gradients, differences, value };
        self.builder.pass((&star, sampled), (tracer, grid), transform, sink).ok_or_else(|| self.not_finite(node))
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

    fn not_finite(&self, node: Node) -> Error {
        let [pericentre, apocentre] = node.turning.map(|x| x * self.problem.model.units().length);
        Error::OutOfReach(format!(
            "the orbit from r = {pericentre:.3e} to {apocentre:.3e} gives no finite response at the angle {}; check the \
             model's potential and distribution function there",
            self.field.angle()
        ))
    }
}
