//! The response as a sum of simple poles, M(ω) = Σ_k c_k W_k W_kᵀ / (z − z_k).
//!
//! In general z = ω, and z_k is a resonance with its sign. With the mirror symmetry z = ω², and a pole stands for a pair.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::chunk::{CHUNK, Chunk, at, resolvent};
use super::clusters::Tolerance;
use super::dispersion::{Dispersion, Nested};
use super::displacement::{self, DisplacementRow};
use super::filter::Filter;
use super::merged::Merged;
use super::products::{Shape, Sum, Weights, symmetric};
use super::projection::{Applied, Projection};
use super::tail::Tail;
use super::terms::Terms;
use crate::basis::{Cut, Layout};
use crate::geometry::Symmetry;
use crate::numerics::linear::{Matrix, Vector};
use crate::numerics::simd::vectorised;
use crate::numerics::tiles::Aligned;
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning::{WORK_PER_MERGED_PRODUCT, WORK_PER_PIVOT_PRODUCT, WORK_PER_PRODUCT};
use crate::{Monitor, Result};

/// The chunks that one task sums. The grouping is fixed, so that no result depends on the number of threads.
const GROUP: usize = 12;

/// One discrete response, in the solver's units.
pub(crate) struct Poles {
    pub setup: Setup,
    pub gram: Matrix,
    pub chunks: Vec<Chunk>,
    pub symmetry: Symmetry,
    /// Whether the orbits are real, and the poles are pairs that all have the same sign.
    pub definite: bool,
    pub tail: Arc<Tail>,
    pub filter: Option<Filter>,
    /// If there is one, each W has the displacement row in front.
    pub displacement: Option<DisplacementRow>,
    /// Whether Δ is the inverse of a gravity that softening or thickness has weakened.
    pub is_softened: bool,
    pub merged: Option<Merged>,
    /// It is charged for each sum.
    pub monitor: Monitor,
}

impl Dispersion for Poles {
    fn gram(&self) -> &Matrix {
        &self.gram
    }

    fn unconfined_gram(&self) -> Matrix {
        // Only orthonormal functions are ever confined.
        if self.setup.edge.is_some() { Matrix::identity(self.setup.size, self.setup.size) } else { self.gram.clone() }
    }

    fn layout(&self) -> Layout {
        self.setup.layout()
    }

    fn gram_of(&self, cut: &Cut) -> Matrix {
        // A smaller basis has a part of the matrix of gravity, which is not a part of its inverse.
        let softened = || cut.matrix(&self.gram.clone().try_inverse()?).try_inverse();
        self.is_softened.then(softened).flatten().unwrap_or_else(|| cut.matrix(&self.gram))
    }

    fn matrix(&self, omega: Complex64) -> Matrix {
        self.reduced(self.whole(omega), omega)
    }

    fn images(&self, v: &Vector, omega: Complex64) -> Vec<Vector> {
        let (sampled, (displacement, v)) = (self.tail.harmonics.sampled.len().max(1), self.extended(v, omega));
        let start = |part: usize| self.chunks.partition_point(|chunk| usize::from(chunk.slot[0]) / sampled < part);
        let image = |chunks: &[Chunk]| match self.matrix_of(chunks, omega) * &v {
            image if self.displacement.is_none() => image,
            image => image.remove_row(0) + displacement::overlaps(&self.strengths_of(chunks)) * displacement,
        };
        (0..self.tail.weights.len() / sampled).map(|i| image(&self.chunks[start(i)..start(i + 1)])).collect()
    }

    fn with_pivots(&self, omegas: &[Complex64]) -> Vec<(Matrix, Complex64)> {
        let each = |(whole, &omega): (Matrix, &Complex64)| {
            let log =
                self.displacement.as_ref().map_or(Complex64::ZERO, |own| own.pivot(whole[(0, 0)], omega * omega).ln());
            (self.reduced(whole, omega), log)
        };
        self.wholes(omegas).into_iter().zip(omegas).map(each).collect()
    }

    fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        let (displacement, v) = self.extended(v, omega);
        let (mut projection, square) =
            (self.terms().applied(&v, omega, &self.tail, false).projection, displacement * displacement);
        if let Some(row) = &self.displacement {
            projection.slope += square * row.inertia;
            projection
                .harmonics
                .iter_mut()
                .zip(&row.shares)
                .for_each(|(sum, own)| *sum -= square * omega * omega * own);
        }
        projection
    }

    fn apply(&self, v: &Vector, omega: Complex64) -> Option<Applied> {
        (self.displacement.is_none() && self.merged.is_none()).then(|| self.terms().applied(v, omega, &self.tail, true))
    }

    fn displaced_susceptibility(&self, b: &Vector, omega: Complex64) -> Option<Complex64> {
        self.displacement.as_ref()?.susceptibility(&self.whole(omega), omega * omega, &self.gram, b)
    }

    fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    fn is_continued(&self) -> bool {
        self.setup.is_continued()
    }

    fn is_definite(&self) -> bool {
        self.definite
    }

    fn size(&self) -> usize {
        self.setup.size
    }
}

impl Nested for Poles {
    fn truncate(&mut self, size: usize) {
        self.gram = self.gram_of(&self.layout().cut(0, size));
        (self.setup.size, self.merged) = (size, None);
        let Shape { size: kept, parts } = self.shape();
        self.chunks.iter_mut().for_each(|chunk| chunk.truncate(kept, parts));
    }
}

impl Poles {
    /// Prepares the displacement row, if the setup has one.
    pub fn with_displacement_row(self) -> Self {
        if !self.setup.has_displacement_row {
            return self;
        }
        let mut shares = vec![Complex64::ZERO; self.tail.weights.len()];
        for (chunk, k) in self.chunks.iter().flat_map(|chunk| (0..chunk.count).map(move |k| (chunk, k))) {
            let (slot, im) = (usize::from(chunk.slot[k]), chunk.vector(k).get(self.setup.rows()));
            let own = Complex64::new(chunk.vector(k)[0], im.copied().unwrap_or(0.0));
            shares[slot] += at(&chunk.strength, k) * own * own / self.tail.weights[slot];
        }
        Self {
            displacement: Some(DisplacementRow::new(&self.strengths(), shares, &self.gram, self.setup.stiffened)),
            ..self
        }
    }

    /// Multiplies the displacement row of unpaired real poles by ν, and leaves it to the caller to eliminate that.
    pub fn turn_displacement_into_velocity(&mut self) {
        self.chunks.iter_mut().for_each(Chunk::multiply_first_by_position);
        self.displacement = None;
    }

    pub fn count(&self) -> usize {
        self.chunks.iter().map(|chunk| chunk.count).sum()
    }

    /// M(ω), from the `whole` matrix with any displacement row.
    fn reduced(&self, whole: Matrix, omega: Complex64) -> Matrix {
        self.displacement.as_ref().map(|row| row.reduced(&whole, omega * omega)).unwrap_or(whole)
    }

    /// The displacement that goes with `v`, and `v` with the amplitude of any displacement row in front.
    fn extended(&self, v: &Vector, omega: Complex64) -> (Complex64, Vector) {
        let Some(row) = &self.displacement else { return (Complex64::ZERO, v.clone()) };
        let displacement = row.displacement(&self.whole(omega), omega * omega, v);
        (displacement, v.clone().insert_row(0, displacement * omega * omega))
    }

    fn shape(&self) -> Shape {
        Shape { size: self.setup.rows(), parts: if self.setup.is_real() { 1 } else { 2 } }
    }

    fn terms(&self) -> Terms<'_> {
        Terms {
            chunks: &self.chunks,
            shape: self.shape(),
            symmetry: self.symmetry,
            filter: self.filter,
            has_displacement_row: self.setup.has_displacement_row,
        }
    }

    /// Makes M(ω) cheap round `omegas`. See [`Merged::new`].
    pub fn merge(&mut self, omegas: &[Complex64], tolerance: impl Into<Tolerance>, monitor: &Monitor) -> Result<()> {
        self.merged = Some(self.merged_for(omegas, tolerance, monitor)?);
        Ok(())
    }

    pub fn merged_for(
        &self,
        omegas: &[Complex64],
        tolerance: impl Into<Tolerance>,
        monitor: &Monitor,
    ) -> Result<Merged> {
        self.monitor.charge(2.0 * self.plain_work());
        Merged::new(self.terms(), omegas, tolerance.into(), monitor)
    }

    /// M(ω), through `merged` in place of its own.
    pub fn matrix_by(&self, merged: &Merged, omega: Complex64) -> Matrix {
        self.reduced(merged.matrices(self.terms(), &[omega]).remove(0).0, omega)
    }

    /// M(ω) with any displacement row or columns.
    fn whole(&self, omega: Complex64) -> Matrix {
        self.wholes(&[omega]).remove(0)
    }

    /// The nominal seconds that one plain sum takes.
    fn plain_work(&self) -> f64 {
        WORK_PER_PRODUCT * (self.chunks.len() * CHUNK) as f64 * self.products_per_term()
    }

    fn products_per_term(&self) -> f64 {
        let Shape { size, parts } = self.shape();
        ((size * parts).pow(2) + 200) as f64
    }

    pub fn wholes(&self, omegas: &[Complex64]) -> Vec<Matrix> {
        // Each matrix is charged by itself, so that the total does not depend on how they are grouped.
        let plain = |&omega: &Complex64| {
            self.monitor.charge(self.plain_work());
            self.matrix_of(&self.chunks, omega)
        };
        let charged = |(matrix, terms): (Matrix, usize)| {
            let of_determinant = WORK_PER_PIVOT_PRODUCT * matrix.nrows().pow(3) as f64;
            self.monitor.charge(WORK_PER_MERGED_PRODUCT * terms as f64 * self.products_per_term() + of_determinant);
            matrix
        };
        match &self.merged {
            Some(merged) => merged.matrices(self.terms(), omegas).into_iter().map(charged).collect(),
            None => omegas.iter().map(plain).collect(),
        }
    }

    fn matrix_of(&self, chunks: &[Chunk], omega: Complex64) -> Matrix {
        let z = self.symmetry.variable(omega);
        self.sum_by(chunks, |chunk| {
            vectorised(
                #[inline(always)]
                || {
                    let [mut re, mut im] = weigh(chunk, &|position| resolvent(z, position));
                    if let Some(filter) = &self.filter {
                        filter.replace::<false>(
                            chunk.resonances.iter().map(|own| &own.0),
                            (omega, self.symmetry),
                            #[inline(always)]
                            |k, [value, _]| {
                                (re[k], im[k]) = (chunk.strength[0][k] * value.re, chunk.strength[0][k] * value.im);
                            },
                        );
                    }
                    [re, im]
                },
            )
        })
    }

    /// Σ_k c_k W_k W_kᵀ.
    pub fn strengths(&self) -> Matrix {
        self.strengths_of(&self.chunks)
    }

    fn strengths_of(&self, chunks: &[Chunk]) -> Matrix {
        self.sum_by(chunks, |chunk| *chunk.strength)
    }

    /// Σ_k c_k kernel(z_k) W_k W_kᵀ.
    #[cfg(test)]
    pub fn sum(&self, kernel: impl Fn(Complex64) -> Complex64 + Sync) -> Matrix {
        self.sum_by(&self.chunks, |chunk| weigh(chunk, &kernel))
    }

    /// Σ_k g_k W_k W_kᵀ, with the g_k of each chunk from `weights`.
    fn sum_by(&self, chunks: &[Chunk], weights: impl Fn(&Chunk) -> Weights + Sync) -> Matrix {
        let shape = self.shape();
        let group = |chunks: &[Chunk]| {
            let (mut sum, mut scratch, mut vectors) =
                (Sum::new(shape), Aligned::default(), Vec::with_capacity(chunks.len() * CHUNK));
            chunks.iter().for_each(|chunk| vectors.extend((0..chunk.count).map(|k| chunk.padded(k))));
            let mut rest = &vectors[..];
            for chunk in chunks {
                let own = rest.split_off(..chunk.count).unwrap_or_default();
                sum.add([own, &rest[..rest.len().min(CHUNK)]], &weights(chunk), &mut scratch);
            }
            sum
        };
        let partial: Vec<Sum> = chunks.par_chunks(GROUP.max(chunks.len().div_ceil(32))).map(group).collect();
        let mut sum = Sum::new(shape);
        partial.iter().for_each(|own| sum.absorb(own));
        symmetric(shape.size, sum.triangle().into_iter())
    }
}

/// c_k kernel(z_k).
#[inline(always)]
fn weigh(chunk: &Chunk, kernel: &impl Fn(Complex64) -> Complex64) -> Weights {
    let (mut re, mut im) = ([0.0; CHUNK], [0.0; CHUNK]);
    for k in 0..CHUNK {
        let g = at(&chunk.strength, k) * kernel(at(&chunk.position, k));
        (re[k], im[k]) = (g.re, g.im);
    }
    [re, im]
}
