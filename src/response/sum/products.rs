//! The sum Σ g_k W_k W_kᵀ over poles, a block of them at a time.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};

use super::chunk::CHUNK;
use crate::numerics::linear::Matrix;
use crate::numerics::simd;
use crate::numerics::tiles::{Aligned, Later, add_lower, padded};

/// The real and the imaginary parts of the g_k of a block.
pub(crate) type Weights = [[f64; CHUNK]; 2];

/// The length of each W, and its parts: one on real orbits, and otherwise two.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Shape {
    pub size: usize,
    pub parts: usize,
}

/// The lower triangles of two real sums on real orbits, or of the three that make a complex one.
pub(crate) struct Sum {
    shape: Shape,
    width: usize,
    sums: Vec<f64>,
}

impl Sum {
    pub fn new(shape: Shape) -> Self {
        let width = padded(shape.size);
        Self { shape, width, sums: vec![0.0; (shape.parts + 1) * width * width] }
    }

    /// Adds up to [`CHUNK`] poles. Each of `vectors` is as [`super::chunk::Chunk::padded`] gives it.
    ///
    /// Those that come `next` are fetched meanwhile.
    pub fn add(&mut self, [vectors, next]: [&[&[f64]]; 2], weights: &Weights, scratch: &mut Aligned) {
        simd::arch().dispatch(Block { sum: self, vectors, next, weights, scratch });
    }

    pub fn absorb(&mut self, other: &Self) {
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, own)| *sum += own);
    }

    /// Writes the real parts of the triangle to a row of [`triangle_width`], and the imaginary ones to a second, if there is one.
    pub fn write_triangle(&self, rows: &mut [f64]) {
        let (triangle, (re, im)) = (self.triangle(), rows.split_at_mut(triangle_width(self.shape.size)));
        re.iter_mut().zip(&triangle).for_each(|(out, own)| *out = own.re);
        im.iter_mut().zip(&triangle).for_each(|(out, own)| *out = own.im);
    }

    /// The lower triangle, row by row.
    pub fn triangle(&self) -> Vec<Complex64> {
        let (Shape { size, parts }, width) = (self.shape, self.width);
        let mut entries = Vec::with_capacity(size * (size + 1) / 2);
        for i in 0..size {
            let row = |part: usize| self.sums[(part * width + i) * width..][..=i].iter();
            let own = row(0).zip(row(1)).zip(row(parts));
            entries.extend(
                own.map(
                    |((&a, &b), c)| if parts == 1 { Complex64::new(a, b) } else { Complex64::new(a - b, c - a - b) },
                ),
            );
        }
        entries
    }
}

/// The padded length of the lower triangle of a matrix of this `size`.
pub(crate) fn triangle_width(size: usize) -> usize {
    padded(size * (size + 1) / 2)
}

/// The symmetric matrix with these `entries` in its lower triangle.
pub(crate) fn symmetric(size: usize, entries: impl Iterator<Item = Complex64>) -> Matrix {
    let mut matrix = Matrix::zeros(size, size);
    let places = (0..size).flat_map(|i| (0..=i).map(move |j| (i, j)));
    places.zip(entries).for_each(|((i, j), entry)| (matrix[(i, j)], matrix[(j, i)]) = (entry, entry));
    matrix
}

struct Block<'a> {
    sum: &'a mut Sum,
    vectors: &'a [&'a [f64]],
    next: &'a [&'a [f64]],
    weights: &'a Weights,
    scratch: &'a mut Aligned,
}

impl WithSimd for Block<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let (Shape { size, parts }, width, vectors) = (self.sum.shape, self.sum.width, self.vectors);
        let (count, [re, im]) = (vectors.len(), self.weights);
        let (scaled, both) = self.scratch.take(parts * CHUNK * width).split_at_mut(CHUNK * width);
        let (scaled, mut own) = (&mut scaled[..count * width], [&[][..]; CHUNK]);
        let mut later = Later { rows: self.next, len: size * parts };
        for (part, out) in self.sum.sums.chunks_exact_mut(width * width).enumerate() {
            let rows = S::as_mut_simd_f64s(scaled).0.chunks_exact_mut(width / S::F64_LANES).zip(vectors);
            if parts == 1 {
                let weights = &self.weights[part][..count];
                if weights.iter().all(|&weight| weight == 0.0) {
                    continue;
                }
                for ((row, vector), &weight) in rows.zip(weights) {
                    for (out, &x) in row.iter_mut().zip(S::as_simd_f64s(&vector[..width]).0) {
                        *out = simd.mul_f64s(x, simd.splat_f64s(weight));
                    }
                }
                add_lower(simd, vectors, scaled, [size, width], out, &mut later);
                continue;
            }
            // The real part of gW goes with that of W, the imaginary part likewise, and their sum with its sum.
            for ((row, vector), (&re, &im)) in rows.zip(re.iter().zip(im)) {
                let [a, b] = [[re, -im], [im, re], [re + im, re - im]][part];
                let (xs, ys) = (S::as_simd_f64s(&vector[..width]).0, S::as_simd_f64s(&vector[size..size + width]).0);
                for (out, (&x, &y)) in row.iter_mut().zip(xs.iter().zip(ys)) {
                    *out = simd.mul_add_e_f64s(x, simd.splat_f64s(a), simd.mul_f64s(y, simd.splat_f64s(b)));
                }
            }
            if part < 2 {
                own.iter_mut().zip(vectors).for_each(|(own, vector)| *own = &vector[part * size..]);
                add_lower(simd, &own[..count], scaled, [size, width], out, &mut later);
                continue;
            }
            for (row, vector) in S::as_mut_simd_f64s(both).0.chunks_exact_mut(width / S::F64_LANES).zip(vectors) {
                let (xs, ys) = (S::as_simd_f64s(&vector[..width]).0, S::as_simd_f64s(&vector[size..size + width]).0);
                for (out, (&x, &y)) in row.iter_mut().zip(xs.iter().zip(ys)) {
                    *out = simd.add_f64s(x, y);
                }
            }
            let mut own = [&[][..]; CHUNK];
            own.iter_mut().zip(both.chunks_exact(width)).for_each(|(own, row)| *own = row);
            add_lower(simd, &own[..count], scaled, [size, width], out, &mut later);
        }
    }
}
