//! Matrix products whose sums run along both rows, as suits long ones. For short rows, see [`super::tiles`].

use pulp::{Simd, WithSimd};

use super::simd;

/// The length of a row is a multiple of this, the widest vector of any instruction set.
pub(crate) const LANES: usize = 8;

/// `count` rows of a matrix, `stride` numbers apart.
#[derive(Clone, Copy)]
pub(crate) struct Rows<'a> {
    pub data: &'a [f64],
    pub count: usize,
    pub stride: usize,
}

/// Adds the dot product of the first `len` numbers of row i of `a` and row j of `b` to `out[i * b.count + j]`.
pub(crate) fn add_dots(a: Rows, b: Rows, len: usize, out: &mut [f64]) {
    assert!(len.is_multiple_of(LANES));
    simd::arch().dispatch(Dots { a, b, len, out });
}

/// Adds the start of each of `rows`, times its one of `weights`, to `out`.
pub(crate) fn add_combination(weights: &[f64], rows: Rows, out: &mut [f64]) {
    assert!(out.len().is_multiple_of(LANES));
    simd::arch().dispatch(Combination { weights: &weights[..rows.count], rows, out });
}

struct Combination<'a> {
    weights: &'a [f64],
    rows: Rows<'a>,
    out: &'a mut [f64],
}

impl WithSimd for Combination<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        let (vectors, mut done) = (self.out.len() / S::F64_LANES, 0);
        while done < vectors {
            done += match vectors - done {
                8.. => self.strip::<S, 8>(simd, done),
                4.. => self.strip::<S, 4>(simd, done),
                2.. => self.strip::<S, 2>(simd, done),
                _ => self.strip::<S, 1>(simd, done),
            };
        }
    }
}

impl Combination<'_> {
    /// Adds to `N` vectors from the `first` on, and returns `N`.
    #[inline(always)]
    fn strip<S: Simd, const N: usize>(&mut self, simd: S, first: usize) -> usize {
        let (out, mut sums) = (&mut S::as_mut_simd_f64s(self.out).0[first..][..N], [simd.splat_f64s(0.0); N]);
        for (k, &weight) in self.weights.iter().enumerate() {
            let row = &self.rows.data[k * self.rows.stride + first * S::F64_LANES..][..N * S::F64_LANES];
            for (sum, &entry) in sums.iter_mut().zip(S::as_simd_f64s(row).0) {
                *sum = simd.mul_add_e_f64s(simd.splat_f64s(weight), entry, *sum);
            }
        }
        for (out, sum) in out.iter_mut().zip(sums) {
            *out = simd.add_f64s(*out, sum);
        }
        N
    }
}

struct Dots<'a> {
    a: Rows<'a>,
    b: Rows<'a>,
    len: usize,
    out: &'a mut [f64],
}

impl WithSimd for Dots<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) {
        for first in (0..self.a.count).step_by(3) {
            match self.a.count - first {
                1 => self.strip::<S, 1>(simd, first),
                2 => self.strip::<S, 2>(simd, first),
                _ => self.strip::<S, 3>(simd, first),
            }
        }
    }
}

impl Dots<'_> {
    /// `R` rows of the product, in tiles of R × 4: twelve sums and four operands fill the sixteen registers of AVX2.
    #[inline(always)]
    fn strip<S: Simd, const R: usize>(&mut self, simd: S, first: usize) {
        let (a, b) = (self.a, self.b);
        let steps = self.len / S::F64_LANES;
        let mut left = [&[][..]; R];
        for (i, row) in left.iter_mut().enumerate() {
            *row = &S::as_simd_f64s(&a.data[(first + i) * a.stride..]).0[..steps];
        }
        for column in (0..b.count).step_by(4) {
            let mut right = [&[][..]; 4];
            for (j, row) in right.iter_mut().enumerate() {
                *row = &S::as_simd_f64s(&b.data[(column + j).min(b.count - 1) * b.stride..]).0[..steps];
            }
            let mut sums = [[simd.splat_f64s(0.0); 4]; R];
            for k in 0..steps {
                for (j, y) in right.iter().enumerate() {
                    for (sums, x) in sums.iter_mut().zip(&left) {
                        sums[j] = simd.mul_add_e_f64s(x[k], y[k], sums[j]);
                    }
                }
            }
            for (i, sums) in sums.iter().enumerate() {
                let mut totals = [0.0; 4];
                for (total, &sum) in totals.iter_mut().zip(sums) {
                    *total = simd.reduce_sum_f64s(sum);
                }
                let row = &mut self.out[(first + i) * b.count..][column..b.count];
                match row.first_chunk_mut::<4>() {
                    Some(row) => row.iter_mut().zip(totals).for_each(|(out, total)| *out += total),
                    None => row.iter_mut().zip(totals).for_each(|(out, total)| *out += total),
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_combination_matches_the_plain_sum_on_every_instruction_set() {
        let data: Vec<f64> = (0..400).map(|i| f64::from(i * i % 37) - 18.0).collect();
        for (arch, len) in
            [pulp::Arch::Scalar, pulp::Arch::new()].into_iter().flat_map(|arch| (1..16).map(move |n| (arch, n)))
        {
            let (weights, mut out) = (&data[3..10], vec![1.0; len * LANES]);
            arch.dispatch(Combination { weights, rows: Rows { data: &data, count: 7, stride: 17 }, out: &mut out });
            for (at, got) in out.iter().enumerate() {
                assert_eq!(*got, 1.0 + (0..7).map(|k| weights[k] * data[k * 17 + at]).sum::<f64>());
            }
        }
    }

    #[test]
    fn every_shape_matches_the_plain_sum_on_every_instruction_set() {
        let data: Vec<f64> = (0..400).map(|i| f64::from(i * i % 37) - 18.0).collect();
        for arch in [pulp::Arch::Scalar, pulp::Arch::new()] {
            for (m, n) in (1..9).flat_map(|m| (1..10).map(move |n| (m, n))) {
                let a = Rows { data: &data, count: m, stride: 24 };
                let b = Rows { data: &data[5..], count: n, stride: 17 };
                let mut out = vec![1.0; m * n];
                arch.dispatch(Dots { a, b, len: 16, out: &mut out });
                for (at, got) in out.iter().enumerate() {
                    let want: f64 = (0..16).map(|k| data[at / n * 24 + k] * data[5 + at % n * 17 + k]).sum();
                    assert_eq!(*got, want + 1.0);
                }
            }
        }
    }
}
