//! What earlier epochs add to the convolution Σ K_{m−k} u_k, by fast Fourier transforms.
//!
//! Time is cut into epochs of E steps. An epoch acts on the one d later through the lags from (d − 1)E to (d + 1)E, which
//! is a cyclic convolution of length 2E. Only the past is transformed, so a growing response keeps its early digits.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;
use realfft::{ComplexToReal, RealFftPlanner, RealToComplex};

use super::triangle;
use crate::numerics::simd::vectorised;

/// The epochs so far, and the kernel, as spectra. Each spectrum holds its real parts and then its imaginary ones.
pub(crate) struct History<'a> {
    /// The kernel at each step, and the length of each of its triangles.
    kernel: (&'a [f64], usize),
    size: usize,
    columns: usize,
    epoch: usize,
    forward: Arc<dyn RealToComplex<f64>>,
    inverse: Arc<dyn ComplexToReal<f64>>,
    /// Indexed [d − 1][entry].
    lags: Vec<Vec<f64>>,
    /// Indexed [epoch][column][function].
    past: Vec<Vec<f64>>,
}

impl<'a> History<'a> {
    /// An empty history of so many `columns` of the first `size` functions, with `epoch` steps in each epoch.
    pub fn new(kernel: (&'a [f64], usize), [size, columns]: [usize; 2], epoch: usize) -> Self {
        let mut planner = RealFftPlanner::new();
        let (forward, inverse) = (planner.plan_fft_forward(2 * epoch), planner.plan_fft_inverse(2 * epoch));
        Self { kernel, size, columns, epoch, forward, inverse, lags: Vec::new(), past: Vec::new() }
    }

    /// Adds an epoch, whose `steps` are `width` apart. Gives the sums at each step of the next, indexed [column][α][step].
    pub fn advance(&mut self, steps: &[f64], width: usize) -> Vec<f64> {
        let (epoch, entries) = (self.epoch, self.kernel.1);
        self.lags.push(self.spectra(&self.kernel.0[self.past.len() * epoch * entries..], entries, triangle(self.size)));
        self.past.push(self.spectra(&steps[..epoch * width], width, self.size * self.columns));
        let mut sums = vec![0.0; self.columns * self.size * epoch];
        sums.par_chunks_mut(epoch).enumerate().for_each(|(row, sums)| {
            let mut spectrum = self.row(row / self.size, row % self.size);
            let mut cycle = self.inverse.make_output_vec();
            // The only complaint can be of imaginary parts at the two ends, which are not numbers after an overflow.
            let _ = self.inverse.process(&mut spectrum, &mut cycle);
            sums.iter_mut().zip(&cycle[epoch..]).for_each(|(sum, x)| *sum = x / (2 * epoch) as f64);
        });
        sums
    }

    /// The spectra of the first `count` columns of `rows`, which are `stride` apart and padded with zeros.
    fn spectra(&self, rows: &[f64], stride: usize, count: usize) -> Vec<f64> {
        let bins = self.epoch + 1;
        let mut spectra = vec![0.0; count * 2 * bins];
        let buffers =
            || (self.forward.make_input_vec(), self.forward.make_output_vec(), self.forward.make_scratch_vec());
        spectra.par_chunks_mut(2 * bins).enumerate().for_each_init(
            buffers,
            |(cycle, spectrum, scratch), (column, out)| {
                cycle.fill(0.0);
                cycle.iter_mut().zip(rows.chunks_exact(stride)).for_each(|(x, row)| *x = row[column]);
                self.forward.process_with_scratch(cycle, spectrum, scratch).expect("the plan made the buffers");
                for (bin, z) in spectrum.iter().enumerate() {
                    (out[bin], out[bins + bin]) = (z.re, z.im);
                }
            },
        );
        spectra
    }

    /// The spectrum of the sums for the function `alpha` of one `column`.
    fn row(&self, column: usize, alpha: usize) -> Vec<Complex64> {
        let bins = self.epoch + 1;
        let (mut re, mut im) = (vec![0.0; bins], vec![0.0; bins]);
        vectorised(
            #[inline(always)]
            || {
                for (lags, past) in self.lags.iter().zip(self.past.iter().rev()) {
                    for (beta, past) in past.chunks_exact(2 * bins).skip(column * self.size).take(self.size).enumerate()
                    {
                        let entry = triangle(alpha.max(beta)) + alpha.min(beta);
                        add_products(&lags[entry * 2 * bins..], past, &mut re, &mut im);
                    }
                }
            },
        );
        re.into_iter().zip(im).map(|(re, im)| Complex64::new(re, im)).collect()
    }
}

#[inline(always)]
fn add_products(a: &[f64], b: &[f64], re: &mut [f64], im: &mut [f64]) {
    let n = re.len();
    let (a_re, a_im, b_re, b_im, im) = (&a[..n], &a[n..][..n], &b[..n], &b[n..][..n], &mut im[..n]);
    for j in 0..n {
        re[j] += a_re[j] * b_re[j] - a_im[j] * b_im[j];
        im[j] += a_re[j] * b_im[j] + a_im[j] * b_re[j];
    }
}
