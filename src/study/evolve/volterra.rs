//! The response to an impulse at the internal time steps.
//!
//! With u the coefficients of the total potential and D the kernel's instant part, the corrected trapezoid rule is
//! (Δ − D) u_m = Δ b δ_m0 / h + h Σ_{k<m} K_{m−k} u_k. It is explicit, as K(0) = 0, and of fourth order.
//! The sum is taken directly within an epoch, and by [`History`] over the earlier ones.

use nalgebra::{DMatrix, DVector};
use rayon::prelude::*;

use super::tuning::EPOCH;
use crate::numerics::products::{LANES, Rows, add_dots};
use crate::response::kernel::history::History;
use crate::response::kernel::{Kernel, triangle};
use crate::{Error, Monitor, Result};

/// The steps whose older history is summed in one matrix product.
const BLOCK: usize = 24;
/// The rows of the kernel in one task, and the numbers of each in one product.
const TILE: [usize; 2] = [6, 768];
/// Growth by more than this factor ends the run, well before any product of results can overflow.
const MOST_GROWTH: f64 = 1e150;

/// The steps in each epoch of a run of so many `steps`. The work for each step is least if they go as the square root.
pub(super) fn epoch(steps: usize) -> usize {
    let blocks = (EPOCH[0] * (steps as f64).sqrt()).max(EPOCH[1]) as usize / BLOCK;
    BLOCK * blocks.next_power_of_two().min(steps / BLOCK + 1)
}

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
                .ok_or_else(|| Error::OutOfReach("the Gram matrix is singular; give a smaller `basis.size`".into()))
        };
        let Some(instant) = &self.instant else {
            let driven: Vec<_> = samples.map(|sample| unpack(sample, size) * source).collect();
            return Ok(invert(self.gram.clone())? * DMatrix::from_columns(&driven));
        };
        let advance = invert(&self.gram - instant)? * self.step;

        // Row α holds K_αβ from the last step back to the first, so that a convolution is a dot product.
        let (width, steps) = (size.next_multiple_of(LANES), samples.len() - 1);
        let epoch = epoch(steps);
        let lags = epoch + BLOCK;
        let mut reversed = vec![0.0; size * lags * width];
        for (lag, sample) in samples.enumerate().take(epoch).skip(1) {
            for (alpha, column) in unpack(sample, size).as_slice().chunks_exact(size).enumerate() {
                reversed[(alpha * lags + lags - lag) * width..][..size].copy_from_slice(column);
            }
        }
        let latest = |lag: usize| Rows { data: &reversed[(lags - lag) * width..], count: size, stride: lags * width };

        let first = &advance * &self.gram * source / (self.step * self.step);
        let limit = MOST_GROWTH * first.amax();
        let mut response = DMatrix::zeros(size, steps + 1);
        let (mut history, mut earlier) =
            (History::new((&self.kernel.samples, self.kernel.entries), [size, 1], epoch), vec![0.0; size * epoch]);
        let at = |m: usize| (m + BLOCK) * width;
        for origin in (0..=steps).step_by(epoch) {
            // The epoch starts with a block of zeros, and what is not yet known is zero too.
            let mut own = vec![0.0; at(epoch + BLOCK)];
            let count = epoch.min(steps + 1 - origin);
            for start in (0..count).step_by(BLOCK) {
                monitor.report("time steps", origin + start, steps)?;
                let reach = start + BLOCK - 1;
                let older = convolve(latest(reach), &own[at(start) - reach * width..], width, reach * width);
                for m in start..(start + BLOCK).min(count) {
                    if origin + m == 0 {
                        own[at(0)..][..size].copy_from_slice(first.as_slice());
                        continue;
                    }
                    let known = |alpha: usize, _| earlier[alpha * epoch + m] + older[alpha * BLOCK + m - start];
                    let mut sum = DVector::from_fn(size, known);
                    let recent = Rows { data: &own[at(start)..], count: 1, stride: 0 };
                    if m > start {
                        add_dots(recent, latest(m - start), (m - start) * width, sum.as_mut_slice());
                    }
                    let next = &advance * sum;
                    if !next.iter().all(|a| a.abs() <= limit) {
                        return Ok(response.columns(0, origin + m).into_owned());
                    }
                    own[at(m)..][..size].copy_from_slice(next.as_slice());
                    response.set_column(origin + m, &next);
                }
            }
            if origin + epoch <= steps {
                earlier = history.advance(&own[at(0)..], width);
            }
        }
        Ok(response)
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
            add_dots(rows, windows, TILE[1].min(len - from), sums);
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
    fn many_epochs_give_the_plain_sum_to_every_digit_of_a_growing_response() {
        let (step, steps, entries) = (0.05, 1000, triangle(4));
        let wave =
            |i: usize| (1.0 + (i % entries) as f64 * 0.1) * (0.02 * (i / entries * (2 + i % entries)) as f64).sin();
        let kernel =
            Kernel { entries, samples: (0..(steps + 1) * entries).map(wave).collect(), still: vec![], instant: vec![] };
        let source = DVector::from_vec(vec![1.0, -0.5, 0.2]);
        let (gram, instant) = (DMatrix::identity(3, 3), Some(DMatrix::zeros(3, 3)));
        let fast = Volterra { kernel: &kernel, step, gram, instant }.solve(&source, &Monitor::default()).unwrap();
        let mut plain = vec![source / step];
        for m in 1..=steps {
            let terms = plain.iter().enumerate().map(|(k, u)| unpack(&kernel.samples[(m - k) * entries..], 3) * u);
            plain.push(terms.fold(DVector::zeros(3), |sum, term| sum + term) * step);
            assert!((&plain[m] - fast.column(m)).norm() < 1e-12 * plain[m].norm(), "{m}");
        }
        assert!(steps > 4 * epoch(steps) && plain[steps].norm() > 1e15);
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
