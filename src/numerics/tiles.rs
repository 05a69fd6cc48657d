//! Matrix products whose rows are basis functions, as sums of outer products in tiles that stay in the registers.
//!
//! The rows are short, and in this form no sum runs across a vector.

use pulp::{Simd, WithSimd};

use super::simd;

/// The rows of a tile. With two vectors in each, its sums and operands fit the sixteen registers of AVX2.
pub(crate) const TILE: usize = 6;
/// A padded row is a multiple of this on any processor.
const NARROWEST: usize = 4;

/// The length to which a row of `size` numbers is padded, so that it is whole vectors.
pub(crate) fn padded(size: usize) -> usize {
    struct Lanes;
    impl WithSimd for Lanes {
        type Output = usize;

        #[inline(always)]
        fn with_simd<S: Simd>(self, _: S) -> usize {
            S::F64_LANES
        }
    }
    size.next_multiple_of(simd::arch().dispatch(Lanes).max(NARROWEST))
}

/// Work space that starts on a cache line.
#[derive(Default)]
pub(crate) struct Aligned(Vec<f64>);

impl Aligned {
    const LINE: usize = 8;

    fn start(&self) -> usize {
        self.0.as_ptr().align_offset(Self::LINE * size_of::<f64>()).min(Self::LINE)
    }

    /// The first `len` numbers. They keep their values unless that is more than ever before.
    #[inline(always)]
    pub fn take(&mut self, len: usize) -> &mut [f64] {
        if self.0.len() < len + Self::LINE {
            self.0 = vec![0.0; len + Self::LINE];
        }
        let start = self.start();
        &mut self.0[start..start + len]
    }

    #[inline(always)]
    pub fn all(&self) -> &[f64] {
        self.0.get(self.start()..).unwrap_or_default()
    }
}

/// Rows that will be needed soon, of which the first `len` numbers are fetched between the tiles of a product.
#[derive(Default)]
pub(crate) struct Later<'a> {
    pub rows: &'a [&'a [f64]],
    pub len: usize,
}

impl Later<'_> {
    /// About as many rows as memory delivers while a tile is worked out.
    const AT_ONCE: usize = 14;

    #[inline(always)]
    fn fetch_some(&mut self) {
        let (now, rest) = self.rows.split_at(self.rows.len().min(Self::AT_ONCE));
        for row in now {
            simd::prefetch(&row[..self.len]);
        }
        self.rows = rest;
    }
}

/// `R` rows of the left factor of a product.
trait Left<const R: usize>: Copy {
    /// The entry in row `i` and column `k`.
    fn at(self, i: usize, k: usize) -> f64;
}

/// The rows themselves.
impl<const R: usize> Left<R> for [&[f64]; R] {
    #[inline(always)]
    fn at(self, i: usize, k: usize) -> f64 {
        self[i][k]
    }
}

/// All the columns, and the first of the rows.
impl<const R: usize> Left<R> for (&[&[f64]], usize) {
    #[inline(always)]
    fn at(self, i: usize, k: usize) -> f64 {
        self.0[k][self.1..self.1 + R][i]
    }
}

/// The `N` vectors from `column` on in `R` rows of a product. Both `right` and `out` have rows of `width` vectors.
#[inline(always)]
fn tile<S: Simd, const R: usize, const N: usize, const ADD: bool>(
    simd: S,
    left: impl Left<R>,
    right: &[S::f64s],
    [len, width, column]: [usize; 3],
    out: &mut [S::f64s],
) {
    let mut sums = [[simd.splat_f64s(0.0); N]; R];
    for k in 0..len {
        let row = &right[k * width + column..][..N];
        for (i, sums) in sums.iter_mut().enumerate() {
            let factor = simd.splat_f64s(left.at(i, k));
            for (sum, &entry) in sums.iter_mut().zip(row) {
                *sum = simd.mul_add_e_f64s(factor, entry, *sum);
            }
        }
    }
    for (i, sums) in sums.iter().enumerate() {
        for (out, &sum) in out[i * width + column..][..N].iter_mut().zip(sums) {
            *out = if ADD { simd.add_f64s(*out, sum) } else { sum };
        }
    }
}

/// Writes `R` rows of a matrix product to the first `columns` vectors of `out`, or adds them if `ADD`.
#[inline(always)]
fn strip<S: Simd, const R: usize, const ADD: bool>(
    simd: S,
    left: impl Left<R>,
    right: &[S::f64s],
    [len, width, columns]: [usize; 3],
    out: &mut [S::f64s],
    later: &mut Later,
) {
    for pair in 0..columns / 2 {
        later.fetch_some();
        tile::<S, R, 2, ADD>(simd, left, right, [len, width, 2 * pair], out);
    }
    if columns % 2 == 1 {
        later.fetch_some();
        tile::<S, R, 1, ADD>(simd, left, right, [len, width, columns - 1], out);
    }
}

/// Sets `out` to `left` × `right`, or `ADD`s that to it.
/// The rows of `right` and `out` have the [`padded`] length `width`, and those of `left`
/// the length `len`. `out` has an even number of rows.
#[inline(always)]
pub(crate) fn product<S: Simd, const ADD: bool>(
    simd: S,
    left: &[f64],
    right: &[f64],
    [len, width]: [usize; 2],
    out: &mut [f64],
) {
    let (vectors, right) = (width / S::F64_LANES, S::as_simd_f64s(right).0);
    let (shape, mut first, mut rest) = ([len, vectors, vectors], 0, S::as_mut_simd_f64s(out).0);
    while !rest.is_empty() {
        let row = |i: usize| &left[(first + i) * len..][..len];
        let (out, later) = rest.split_at_mut(rest.len().min(TILE * vectors));
        if out.len() == TILE * vectors {
            strip::<S, TILE, ADD>(
                simd,
                [row(0), row(1), row(2), row(3), row(4), row(5)],
                right,
                shape,
                out,
                &mut Later::default(),
            );
        } else if out.len() == 4 * vectors {
            strip::<S, 4, ADD>(simd, [row(0), row(1), row(2), row(3)], right, shape, out, &mut Later::default());
        } else {
            strip::<S, 2, ADD>(simd, [row(0), row(1)], right, shape, out, &mut Later::default());
        }
        (first, rest) = (first + TILE, later);
    }
}

/// Adds Σ_k `left`_k ⊗ `right`_k to the lower triangle of the first `size` rows of `out`, and to a few entries beyond.
///
/// The rows of `right` and `out` have the [`padded`] length `width`, and those of `left` are at least as long.
#[inline(always)]
pub(crate) fn add_lower<S: Simd>(
    simd: S,
    left: &[&[f64]],
    right: &[f64],
    [size, width]: [usize; 2],
    out: &mut [f64],
    later: &mut Later,
) {
    let (vectors, right, out) = (width / S::F64_LANES, S::as_simd_f64s(right).0, S::as_mut_simd_f64s(out).0);
    // The odd rows go first, where they are shortest.
    let mut first = 0;
    while first < size {
        let rows = (size.next_multiple_of(2) - first - 1) % TILE + 1;
        let (shape, out) = ([left.len(), vectors, (first + rows).div_ceil(S::F64_LANES)], &mut out[first * vectors..]);
        match rows {
            2 => strip::<S, 2, true>(simd, (left, first), right, shape, out, later),
            4 => strip::<S, 4, true>(simd, (left, first), right, shape, out, later),
            _ => strip::<S, TILE, true>(simd, (left, first), right, shape, out, later),
        }
        first += rows;
    }
}

/// Sets entry (j, i) of `out`, whose rows are `width` apart, to entry (i, j) of `rows`, which are `len` long.
///
/// Both sides of `rows` are multiples of [`NARROWEST`].
#[inline(always)]
pub(crate) fn transpose(rows: &[f64], len: usize, out: &mut [f64], width: usize) {
    for (strip, rows) in rows.chunks_exact(NARROWEST * len).enumerate() {
        let row = |i: usize| rows[i * len..][..len].iter();
        let columns = row(0).zip(row(1)).zip(row(2).zip(row(3)));
        for (out, ((&a, &b), (&c, &d))) in out[NARROWEST * strip..].chunks_mut(width).zip(columns) {
            out[..NARROWEST].copy_from_slice(&[a, b, c, d]);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Both products against plain loops, for rows of `size` numbers.
    struct Trial(usize);

    impl WithSimd for Trial {
        type Output = ();

        fn with_simd<S: Simd>(self, simd: S) {
            let (size, mut random) = (self.0, fastrand::Rng::with_seed(self.0 as u64));
            let (width, len, rows) = (padded(size), NARROWEST * random.usize(1..9), 2 * random.usize(1..8));
            let mut numbers = |count: usize| (0..count).map(|_| random.f64() - 0.5).collect::<Vec<_>>();
            let (left, columns, other) = (numbers(rows * len), numbers(width * len), numbers(len * width));
            let (mut right, mut whole, mut lower) =
                (numbers(len * width), numbers(rows * width), vec![1.0; width * width]);
            transpose(&columns, len, &mut right, width);
            product::<S, false>(simd, &left, &right, [len, width], &mut whole);
            add_lower(
                simd,
                &other.chunks(width).collect::<Vec<_>>(),
                &right,
                [size, width],
                &mut lower,
                &mut Later::default(),
            );
            for j in 0..size {
                let dot = |row: &dyn Fn(usize) -> f64| (0..len).map(|k| row(k) * columns[j * len + k]).sum::<f64>();
                assert!((0..rows).all(|i| (whole[i * width + j] - dot(&|k| left[i * len + k])).abs() < 1e-14));
                assert!((j..size).all(|i| (lower[i * width + j] - 1.0 - dot(&|k| other[k * width + i])).abs() < 1e-14));
            }
        }
    }

    #[test]
    fn products_of_every_shape_agree_with_plain_loops() {
        for size in 1..45 {
            simd::arch().dispatch(Trial(size));
            pulp::Arch::Scalar.dispatch(Trial(size));
        }
    }
}
