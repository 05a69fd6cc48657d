//! The response as a sum of simple poles, M(ω) = Σ_k c_k W_k W_kᵀ / (z − z_k).
//!
//! In general z = ω, and z_k is a resonance with its sign. With the mirror symmetry z = ω², and a pole stands for a pair.

use num_complex::Complex64;
use rayon::prelude::*;

use super::carrier::{self, Carrier};
use super::chunk::{CHUNK, Chunk};
use super::dispersion::{Dispersion, Projection};
use super::filter::Filter;
use super::setup::Setup;
use super::tail::Tail;
use crate::geometry::Symmetry;
use crate::numerics::linear::{Matrix, Vector};
use crate::numerics::products::{LANES, Part, Rows, add_dots};
use crate::numerics::simd::vectorised;

/// The chunks that one task sums. The grouping is fixed, so that no result depends on the number of threads.
const GROUP: usize = 12;

/// One discrete response, in the solver's units.
pub(crate) struct Poles {
    pub setup: Setup,
    pub gram: Matrix,
    pub chunks: Vec<Chunk>,
    pub(super) symmetry: Symmetry,
    /// Whether the orbits are real, and the poles are pairs that all have the same sign.
    pub(super) definite: bool,
    pub(super) tail: Tail,
    pub(super) filter: Option<Filter>,
    /// If there is one, each W has the companion in front.
    pub(super) carrier: Option<Carrier>,
}

/// 1/(z − z_k).
#[inline(always)]
fn resolvent(z: Complex64, position: Complex64) -> Complex64 {
    let distance = z - position;
    distance.conj() * (1.0 / distance.norm_sqr())
}

impl Dispersion for Poles {
    fn gram(&self) -> &Matrix {
        &self.gram
    }

    fn matrix(&self, omega: Complex64) -> Matrix {
        self.reduced(self.matrix_of(&self.chunks, omega), omega)
    }

    fn images(&self, v: &Vector, omega: Complex64) -> Vec<Vector> {
        let (rungs, (displacement, v)) = (self.tail.ladder.rungs.len().max(1), self.extended(v, omega));
        let start = |part: usize| self.chunks.partition_point(|chunk| usize::from(chunk.slot[0]) / rungs < part);
        let image = |chunks: &[Chunk]| match self.matrix_of(chunks, omega) * &v {
            image if self.carrier.is_none() => image,
            image => {
                image.remove_row(0) + carrier::overlaps(&self.sum_by(chunks, |chunk| chunk.strength)) * displacement
            }
        };
        (0..self.tail.weights.len() / rungs).map(|i| image(&self.chunks[start(i)..start(i + 1)])).collect()
    }

    fn log_pivot(&self, omega: Complex64) -> Complex64 {
        self.carrier.as_ref().map_or(Complex64::ZERO, |carrier| {
            let shares = self.projection(&Vector::from_element(1, Complex64::ONE), omega).harmonics;
            let own = shares.iter().zip(&self.tail.weights).map(|(share, weight)| share * weight).sum();
            carrier.pivot(own, omega * omega).ln()
        })
    }

    fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        let (displacement, v) = self.extended(v, omega);
        let (mut projection, square) = (self.projection(&v, omega), displacement * displacement);
        if let Some(carrier) = &self.carrier {
            projection.slope += square * carrier.inertia;
            projection
                .harmonics
                .iter_mut()
                .zip(&carrier.shares)
                .for_each(|(sum, own)| *sum -= square * omega * omega * own);
        }
        projection
    }

    fn correction(&self, projection: &Projection) -> Complex64 {
        self.tail.correction(&projection.harmonics)
    }

    fn truncation_error(&self, projection: &Projection) -> f64 {
        self.tail.error(&projection.harmonics)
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

impl Poles {
    /// The same with the carrier of its companion, if it has one.
    pub(super) fn with_carrier(self) -> Self {
        if !self.setup.carried {
            return self;
        }
        let mut shares = vec![Complex64::ZERO; self.tail.weights.len()];
        for (chunk, k) in self.chunks.iter().flat_map(|chunk| (0..chunk.count).map(move |k| (chunk, k))) {
            let (slot, im) = (usize::from(chunk.slot[k]), chunk.vectors.get(self.setup.rows() * CHUNK + k));
            let own = Complex64::new(chunk.vectors[k], im.copied().unwrap_or(0.0));
            shares[slot] += at(&chunk.strength, k) * own * own / self.tail.weights[slot];
        }
        Self {
            carrier: Some(Carrier::new(&self.sum(|_| Complex64::ONE), shares, &self.gram, self.setup.stiffened)),
            ..self
        }
    }

    /// M(ω), from the `whole` matrix with any companion.
    pub(super) fn reduced(&self, whole: Matrix, omega: Complex64) -> Matrix {
        self.carrier.as_ref().map(|carrier| carrier.reduced(&whole, omega * omega)).unwrap_or(whole)
    }

    /// The displacement that goes with `v`, and `v` with the amplitude of any companion in front.
    fn extended(&self, v: &Vector, omega: Complex64) -> (Complex64, Vector) {
        let Some(carrier) = &self.carrier else { return (Complex64::ZERO, v.clone()) };
        let displacement = carrier.displacement(&self.matrix_of(&self.chunks, omega), omega * omega, v);
        (displacement, v.clone().insert_row(0, displacement * omega * omega))
    }

    fn projection(&self, v: &Vector, omega: Complex64) -> Projection {
        let weights = &self.tail.weights;
        let group = |chunks: &[Chunk]| {
            let mut sum = Projection { harmonics: vec![Complex64::ZERO; weights.len()], slope: Complex64::ZERO };
            for chunk in chunks {
                vectorised(
                    #[inline(always)]
                    || self.project_chunk(chunk, v, omega, &mut sum),
                );
            }
            sum
        };
        let partial: Vec<Projection> = self.chunks.par_chunks(2 * GROUP).map(group).collect();
        let share = |(n, weight): (usize, &f64)| partial.iter().map(|p| p.harmonics[n]).sum::<Complex64>() / weight;
        Projection {
            harmonics: weights.iter().enumerate().map(share).collect(),
            slope: partial.iter().map(|p| p.slope).sum(),
        }
    }

    /// Keeps only the first `size` basis functions, so that M becomes its leading block.
    pub fn truncate(&mut self, size: usize) {
        let (old, kept) = (self.setup.rows(), self.setup.rows() - self.size() + size);
        for chunk in &mut self.chunks {
            chunk.vectors.truncate(chunk.vectors.len() - (old - kept) * CHUNK);
            if !self.setup.is_real() {
                chunk.vectors.drain(kept * CHUNK..old * CHUNK);
            }
        }
        self.gram.resize_mut(size, size, Complex64::ZERO);
        self.setup.size = size;
    }

    pub(super) fn matrix_of(&self, chunks: &[Chunk], omega: Complex64) -> Matrix {
        let z = self.symmetry.variable(omega);
        self.sum_by(
            chunks,
            #[inline(always)]
            |chunk| {
                let [mut re, mut im] = weigh(chunk, &|position| resolvent(z, position));
                self.filtered(chunk, omega, |k, [value, _]| {
                    (re[k], im[k]) = (chunk.strength[0][k] * value.re, chunk.strength[0][k] * value.im);
                });
                [re, im]
            },
        )
    }

    /// Σ_k c_k kernel(z_k) W_k W_kᵀ.
    pub fn sum(&self, kernel: impl Fn(Complex64) -> Complex64 + Sync) -> Matrix {
        self.sum_by(
            &self.chunks,
            #[inline(always)]
            |chunk| weigh(chunk, &kernel),
        )
    }

    /// Hands over each pole of `chunk` that the filter acts on, with what replaces 1/(z − z_k) and its slope in z.
    #[inline(always)]
    fn filtered(&self, chunk: &Chunk, omega: Complex64, mut replace: impl FnMut(usize, [Complex64; 2])) {
        let Some(filter) = self.filter.filter(|_| omega != Complex64::ZERO) else { return };
        let plain = |frequency: f64| {
            let value = (omega - frequency).inv();
            [value, -value * value]
        };
        let half = (2.0 * omega).inv();
        for (k, resonance) in chunk.resonances.iter().enumerate() {
            let own = filter.resolvent(resonance, omega);
            if self.symmetry != Symmetry::Mirror {
                own.into_iter().for_each(|own| replace(k, own));
                continue;
            }
            let (nu, opposite) = (resonance.frequency, filter.resolvent(&resonance.opposite(), omega));
            if (own.is_some() || opposite.is_some()) && nu != 0.0 {
                let (a, b) = (own.unwrap_or_else(|| plain(nu)), opposite.unwrap_or_else(|| plain(-nu)));
                replace(k, [(a[0] - b[0]) * (0.5 / nu), (a[1] - b[1]) * (0.5 / nu) * half]);
            }
        }
    }

    /// Σ_k g_k W_k W_kᵀ, with the real and imaginary parts of the g_k of each chunk from `weights`.
    fn sum_by(&self, chunks: &[Chunk], weights: impl Fn(&Chunk) -> [[f64; CHUNK]; 2] + Sync) -> Matrix {
        let n = self.setup.rows();
        let group = |chunks: &[Chunk]| {
            let (mut sums, mut scratch) = (vec![0.0; 3 * n * n], vec![0.0; 2 * n * CHUNK]);
            for chunk in chunks {
                vectorised(
                    #[inline(always)]
                    || self.add_chunk(chunk, &weights(chunk), &mut scratch, &mut sums),
                );
            }
            sums
        };
        let group_size = GROUP.max(chunks.len().div_ceil(32));
        let partial: Vec<Vec<f64>> = chunks.par_chunks(group_size).map(group).collect();
        let mut matrix = Matrix::zeros(n, n);
        for i in 0..n {
            for j in 0..=i {
                let [a, b, c] =
                    [0, 1, 2].map(|part| partial.iter().map(|sums| sums[(part * n + i) * n + j]).sum::<f64>());
                matrix[(i, j)] =
                    if self.setup.is_real() { Complex64::new(a, b) } else { Complex64::new(a - b, c - a - b) };
                matrix[(j, i)] = matrix[(i, j)];
            }
        }
        matrix
    }

    /// Adds the lower triangles of one or two real products on real orbits, or of the three that make a complex one.
    #[inline(always)]
    fn add_chunk(&self, chunk: &Chunk, [gr, gi]: &[[f64; CHUNK]; 2], scratch: &mut [f64], sums: &mut [f64]) {
        let (n, len) = (self.setup.rows(), chunk.count.next_multiple_of(LANES));
        let (left, right) = scratch.split_at_mut(n * CHUNK);
        let (wr, wi) = chunk.vectors.split_at(n * CHUNK);
        let mut add = |part: usize, a: &[f64], b: &[f64]| {
            let rows = |data| Rows { data, count: n, stride: CHUNK };
            add_dots(rows(a), rows(b), len, Part::Lower, &mut sums[part * n * n..][..n * n]);
        };
        if self.setup.is_real() {
            for (part, g) in [gr, gi].into_iter().enumerate().filter(|(_, g)| g.iter().any(|&g| g != 0.0)) {
                combine(left, wr, wr, |k, w, _| g[k] * w);
                add(part, left, wr);
            }
            return;
        }
        combine(left, wr, wi, |k, re, im| gr[k] * re - gi[k] * im);
        add(0, left, wr);
        combine(left, wr, wi, |k, re, im| gr[k] * im + gi[k] * re);
        add(1, left, wi);
        combine(left, wr, wi, |k, re, im| (gr[k] + gi[k]) * re + (gr[k] - gi[k]) * im);
        combine(right, wr, wi, |_, re, im| re + im);
        add(2, left, right);
    }

    #[inline(always)]
    fn project_chunk(&self, chunk: &Chunk, v: &Vector, omega: Complex64, sum: &mut Projection) {
        let (mut re, mut im) = ([0.0; CHUNK], [0.0; CHUNK]);
        for (part, rows) in chunk.vectors.chunks_exact(self.setup.rows() * CHUNK).enumerate() {
            for (row, &v) in rows.as_chunks::<CHUNK>().0.iter().zip(v) {
                let v = if part == 0 { v } else { v * Complex64::I };
                for k in 0..CHUNK {
                    re[k] += v.re * row[k];
                    im[k] += v.im * row[k];
                }
            }
        }
        let (z, overlaps, mut slope) = (self.symmetry.variable(omega), [re, im], [[0.0; CHUNK]; 2]);
        for k in 0..CHUNK {
            let (overlap, kernel) = (Complex64::new(re[k], im[k]), resolvent(z, at(&chunk.position, k)));
            let term = at(&chunk.strength, k) * overlap * overlap * kernel;
            (re[k], im[k], slope[0][k], slope[1][k]) = (term.re, term.im, (term * kernel).re, (term * kernel).im);
        }
        self.filtered(chunk, omega, |k, kernel| {
            let [term, rise] = kernel.map(|kernel| kernel * at(&overlaps, k).powi(2) * chunk.strength[0][k]);
            (re[k], im[k], slope[0][k], slope[1][k]) = (term.re, term.im, -rise.re, -rise.im);
        });
        for k in 0..chunk.count {
            sum.harmonics[usize::from(chunk.slot[k])] += Complex64::new(re[k], im[k]);
            sum.slope -= at(&slope, k);
        }
    }
}

#[inline(always)]
fn at(parts: &[[f64; CHUNK]; 2], k: usize) -> Complex64 {
    Complex64::new(parts[0][k], parts[1][k])
}

/// c_k kernel(z_k).
#[inline(always)]
fn weigh(chunk: &Chunk, kernel: &impl Fn(Complex64) -> Complex64) -> [[f64; CHUNK]; 2] {
    let (mut re, mut im) = ([0.0; CHUNK], [0.0; CHUNK]);
    for k in 0..CHUNK {
        let g = at(&chunk.strength, k) * kernel(at(&chunk.position, k));
        (re[k], im[k]) = (g.re, g.im);
    }
    re[chunk.count..].fill(0.0);
    im[chunk.count..].fill(0.0);
    [re, im]
}

/// Sets each entry of `out` from its place in its row and the same entries of `a` and `b`.
#[inline(always)]
fn combine(out: &mut [f64], a: &[f64], b: &[f64], value: impl Fn(usize, f64, f64) -> f64) {
    let rows = out.as_chunks_mut::<CHUNK>().0.iter_mut().zip(a.as_chunks::<CHUNK>().0).zip(b.as_chunks::<CHUNK>().0);
    for ((out, a), b) in rows {
        for k in 0..CHUNK {
            out[k] = value(k, a[k], b[k]);
        }
    }
}
