//! The response to an impulse at the internal time steps.
//!
//! With u the coefficients of the total potential and D the kernel's instant part, the corrected trapezoid rule is
//! (Δ − D) u_m = Δ b δ_m0 / h + h Σ_{k<m} K_{m−k} u_k. It is explicit, as K(0) = 0, and of fourth order.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::kernel::{Kernel, triangle};
use crate::numerics::products::{LANES, Part, Rows, add_dots};
use crate::{Error, Monitor, Result};

/// The steps whose older history is summed in one matrix product.
const BLOCK: usize = 24;
/// The rows of the kernel in one task, and the numbers of each in one product.
const TILE: [usize; 2] = [6, 768];
/// Growth by more than this factor ends the run, well before any product of results can overflow.
const MOST_GROWTH: f64 = 1e150;

/// The leading block of a symmetric matrix that is kept as its lower triangle.
pub(super) fn unpack(lower: &[f64], size: usize) -> DMatrix<f64> {
    DMatrix::from_fn(size, size, |i, j| lower[triangle(i.max(j)) + i.min(j)])
}

/// The equation in the first `gram.nrows()` functions of a kernel's basis.
pub(super) struct Volterra<'a> {
    pub kernel: &'a Kernel,
    pub step: f64,
    pub gram: DMatrix<f64>,
    /// D, or `None` without self-gravity.
    pub instant: Option<DMatrix<f64>>,
}

impl Volterra<'_> {
    /// a(t) after the impulse δ(t) `source`, a column for each step. It ends early if it outgrows [`MOST_GROWTH`].
    pub fn solve(&self, source: &DVector<f64>, monitor: &Monitor) -> Result<DMatrix<f64>> {
        let size = source.len();
        let samples = self.kernel.samples.chunks_exact(self.kernel.entries);
        let invert = |matrix: DMatrix<f64>| {
            matrix
                .try_inverse()
                .ok_or_else(|| Error::OutOfReach("the Gram matrix is singular; pin fewer functions".into()))
        };
        let Some(instant) = &self.instant else {
            let driven: Vec<_> = samples.map(|sample| unpack(sample, size) * source).collect();
            return Ok(invert(self.gram.clone())? * DMatrix::from_columns(&driven));
        };
        let advance = invert(&self.gram - instant)? * self.step;

        // Row α holds K_αβ from the last step back to the first, so that a convolution is a dot product.
        let (width, steps) = (size.next_multiple_of(LANES), samples.len() - 1);
        let lags = steps + BLOCK;
        let mut reversed = vec![0.0; size * lags * width];
        for (lag, sample) in samples.enumerate().skip(1) {
            for (alpha, column) in unpack(sample, size).as_slice().chunks_exact(size).enumerate() {
                reversed[(alpha * lags + lags - lag) * width..][..size].copy_from_slice(column);
            }
        }
        let latest = |lag: usize| Rows { data: &reversed[(lags - lag) * width..], count: size, stride: lags * width };

        // The history starts with a block of zeros, and what is not yet known is zero too.
        let mut history = vec![0.0; (steps + 2 * BLOCK + 1) * width];
        let at = |m: usize| (m + BLOCK) * width;
        let first = &advance * &self.gram * source / (self.step * self.step);
        history[at(0)..][..size].copy_from_slice(first.as_slice());
        let limit = MOST_GROWTH * first.amax();
        let mut known = steps + 1;
        'blocks: for start in (1..=steps).step_by(BLOCK) {
            monitor.report("time steps", start, steps)?;
            let reach = start + BLOCK - 1;
            let older = convolve(latest(reach), &history[at(start) - reach * width..], width, reach * width);
            for m in start..(start + BLOCK).min(steps + 1) {
                let mut sum = DVector::from_fn(size, |alpha, _| older[alpha * BLOCK + m - start]);
                let recent = Rows { data: &history[at(start)..], count: 1, stride: 0 };
                if m > start {
                    add_dots(recent, latest(m - start), (m - start) * width, Part::Whole, sum.as_mut_slice());
                }
                let next = &advance * sum;
                if !next.iter().all(|a| a.abs() <= limit) {
                    known = m;
                    break 'blocks;
                }
                history[at(m)..][..size].copy_from_slice(next.as_slice());
            }
        }
        Ok(DMatrix::from_fn(size, known, |alpha, m| if m == 0 { 0.0 } else { history[at(m) + alpha] }))
    }
}

/// The dot products of each row of `kernel` with [`BLOCK`] windows of `history`, `width` apart, indexed [row][window].
fn convolve(kernel: Rows, history: &[f64], width: usize, len: usize) -> Vec<f64> {
    let mut sums = vec![0.0; kernel.count * BLOCK];
    sums.par_chunks_mut(TILE[0] * BLOCK).enumerate().for_each(|(task, sums)| {
        for from in (0..len).step_by(TILE[1]) {
            let data = &kernel.data[task * TILE[0] * kernel.stride + from..];
            let windows = Rows { data: &history[from..], count: BLOCK, stride: width };
            let rows = Rows { data, count: sums.len() / BLOCK, ..kernel };
            add_dots(rows, windows, TILE[1].min(len - from), Part::Whole, sums);
        }
    });
    sums
}

#[cfg(test)]
mod tests {
    use super::*;

    /// K = g sin νt makes one oscillator, of frequency² ν² − gν.
    #[test]
    fn one_pole_rings_at_its_shifted_frequency_to_fourth_order() {
        let (g, frequency) = (0.9_f64, 1.5_f64);
        let shifted = (frequency * (frequency - g)).sqrt();
        let error = |steps: usize| {
            let step = 20.0 / steps as f64;
            let samples = (0..=steps).map(|m| g * (frequency * step * m as f64).sin()).collect();
            let missed = g * (1.0 / frequency - 0.5 * step / (0.5 * frequency * step).tan());
            let kernel = Kernel { entries: 1, samples, still: vec![], instant: vec![] };
            let instant = Some(DMatrix::from_element(1, 1, missed));
            let equation = Volterra { kernel: &kernel, step, gram: DMatrix::identity(1, 1), instant };
            let a = equation.solve(&DVector::from_element(1, 1.0), &Monitor::default()).unwrap();
            let exact = |m: usize| g * frequency / shifted * (shifted * step * m as f64).sin();
            (0..=steps).map(|m| (a[m] - exact(m)).abs()).fold(0.0, f64::max)
        };
        assert!(error(200) < 2e-5 && (error(100) / error(200) - 16.0).abs() < 1.0, "{} {}", error(100), error(200));
    }

    #[test]
    fn runaway_growth_ends_the_run_before_overflow() {
        // K = 2 sin t grows as e^t, which reaches 1e150 near t = 345.
        let samples = (0..=4000).map(|m| 2.0 * (0.1 * f64::from(m)).sin()).collect();
        let kernel = Kernel { entries: 1, samples, still: vec![], instant: vec![] };
        let (gram, instant) = (DMatrix::identity(1, 1), Some(DMatrix::zeros(1, 1)));
        let equation = Volterra { kernel: &kernel, step: 0.1, gram, instant };
        let a = equation.solve(&DVector::from_element(1, 1.0), &Monitor::default()).unwrap();
        assert!((3400..3550).contains(&a.ncols()) && a.amax().is_finite(), "{}", a.ncols());
    }
}
