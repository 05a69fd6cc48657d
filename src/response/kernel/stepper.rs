//! The response to potentials that are given one time step after another.

use nalgebra::DMatrix;

use super::history::History;
use super::spheres::Sampled;
use super::triangle;
use crate::numerics::products::{LANES, Rows, add_dots};

/// Gregory's weights of the first steps, which keep the rule of fourth order for a potential that appears at once.
const FIRST_WEIGHTS: [f64; 3] = [3.0 / 8.0, 7.0 / 6.0, 23.0 / 24.0];
/// An epoch has about this many times the root of the number of steps, which balances the direct sums and the transforms.
const EPOCH: f64 = 2.0;

/// The convolution of one kernel with several columns of coefficients.
pub(crate) struct Stepper<'a> {
    /// The part of the kernel that acts without delay.
    pub instant: DMatrix<f64>,
    step: f64,
    /// The functions, the columns, and the steps in an epoch.
    shape: [usize; 3],
    /// Row α holds K_αβ from the last lag of an epoch back to the first.
    reversed: Vec<f64>,
    /// The present epoch, indexed [column][step][β], with room for whole vectors.
    recent: Vec<f64>,
    history: History<'a>,
    /// What the earlier epochs add to each step of this one.
    earlier: Vec<f64>,
    done: usize,
}

impl<'a> Stepper<'a> {
    pub fn new(kernel: &'a Sampled, size: usize, columns: usize, step: f64) -> Self {
        let (entries, width) = (triangle(size), size.next_multiple_of(LANES));
        let entry = |lower: &[f64], i: usize, j: usize| lower[triangle(i.max(j)) + i.min(j)];
        let epoch = ((EPOCH * ((kernel.samples.len() / entries) as f64).sqrt()) as usize).next_power_of_two();
        let mut reversed = vec![0.0; size * epoch * width];
        for (lag, sample) in kernel.samples.chunks_exact(entries).enumerate().take(epoch).skip(1) {
            for (alpha, beta) in (0..size).flat_map(|alpha| (0..size).map(move |beta| (alpha, beta))) {
                reversed[(alpha * epoch + epoch - lag) * width + beta] = entry(sample, alpha, beta);
            }
        }
        Self {
            instant: DMatrix::from_fn(size, size, |i, j| entry(&kernel.instant, i, j)),
            step,
            shape: [size, columns, epoch],
            reversed,
            recent: vec![0.0; columns * epoch * width],
            history: History::new((&kernel.samples, entries), [size, columns], epoch),
            earlier: vec![0.0; columns * size * epoch],
            done: 0,
        }
    }

    /// The response at the next step to all the potentials so far.
    pub fn delayed(&self) -> DMatrix<f64> {
        let [size, columns, epoch] = self.shape;
        let (m, width) = (self.done % epoch, size.next_multiple_of(LANES));
        let mut sums =
            DMatrix::from_fn(size, columns, |alpha, column| self.earlier[(column * size + alpha) * epoch + m]);
        if m > 0 {
            let recent = Rows { data: &self.recent, count: columns, stride: epoch * width };
            let kernel = Rows { data: &self.reversed[(epoch - m) * width..], count: size, stride: epoch * width };
            add_dots(recent, kernel, m * width, sums.as_mut_slice());
        }
        sums
    }

    /// Takes the `potentials` of the next step.
    pub fn push(&mut self, potentials: &DMatrix<f64>) {
        let [size, columns, epoch] = self.shape;
        let (m, width) = (self.done % epoch, size.next_multiple_of(LANES));
        let weight = self.step * FIRST_WEIGHTS.get(self.done).unwrap_or(&1.0);
        for (i, value) in potentials.iter().enumerate() {
            self.recent[(i / size * epoch + m) * width + i % size] = weight * value;
        }
        self.done += 1;
        if m + 1 == epoch {
            let at = |m: usize, i: usize| self.recent[(i / size * epoch + m) * width + i % size];
            let steps: Vec<f64> =
                (0..epoch * columns * size).map(|i| at(i / (columns * size), i % (columns * size))).collect();
            self.earlier = self.history.advance(&steps, columns * size);
        }
    }

    /// The whole response to the `potentials` of the next step, which it takes. Nothing has moved at the first.
    pub fn respond(&mut self, potentials: &DMatrix<f64>) -> DMatrix<f64> {
        let response = (self.delayed() + &self.instant * potentials) * f64::from(self.done > 0);
        self.push(potentials);
        response
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_epochs_and_columns_give_the_plain_sum() {
        let (size, steps, step) = (3, 90, 0.1);
        let samples: Vec<f64> =
            (0..=steps).flat_map(|m| (1..=6).map(move |e| (0.03 * f64::from(m * e)).sin())).collect();
        let kernel = Sampled { samples, instant: vec![0.0; 6] };
        let drive = |m: usize| DMatrix::from_fn(size, 2, |i, j| (0.2 * (m * (1 + i) + 7 * j) as f64).cos());
        let at = |m: usize| DMatrix::from_fn(size, size, |i, j| kernel.samples[6 * m + triangle(i.max(j)) + i.min(j)]);
        let mut stepper = Stepper::new(&kernel, size, 2, step);
        for m in 0..=steps as usize {
            let term = |k: usize| at(m - k) * drive(k) * (step * FIRST_WEIGHTS.get(k).unwrap_or(&1.0));
            let plain = (0..m).map(term).fold(DMatrix::zeros(size, 2), |sum, own| sum + own);
            assert!((stepper.respond(&drive(m)) - plain).norm() < 1e-12, "{m}");
        }
    }
}
