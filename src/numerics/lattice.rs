//! Korobov's lattice rules: points in the unit cube that integrate smooth periodic functions almost exactly.

use std::f64::consts::PI;

/// So many multipliers are tried, or fewer if the search would visit over so many points.
const TRIALS: (usize, usize) = (400, 10_000_000);

/// The points k (1, a, a², a³)/n, less their whole parts, for k from 0 to n − 1.
pub(crate) struct Lattice {
    count: u64,
    vector: [u64; 4],
}

impl Lattice {
    /// A lattice of `count` points that is good in its first three coordinates.
    pub fn new(count: usize) -> Self {
        let (n, mut random) = (count.max(2) as u64, fastrand::Rng::with_seed(0));
        // The wave k of this function has the amplitude 1/k².
        let kernel: Vec<f64> =
            (0..n).map(|k| k as f64 / n as f64).map(|x| 1.0 + 2.0 * PI * PI * (x * x - x + 1.0 / 6.0)).collect();
        let with = |a: u64| Self { count: n, vector: [1, a, a * a % n, a * a % n * a % n] };
        let trials = (0..(TRIALS.1 / n as usize).clamp(TRIALS.0 / 20, TRIALS.0)).map(|_| with(random.u64(1..n)));
        trials.map(|own| (own.sum(&kernel), own)).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(with(1), |best| best.1)
    }

    /// The sum over the points of the product of a `kernel` in three coordinates. It grows with each wave that they take for a constant.
    fn sum(&self, kernel: &[f64]) -> f64 {
        let (mut place, mut sum) = ([0; 3], 0.0);
        for _ in 0..self.count {
            sum += place.iter().map(|&k| kernel[k as usize]).product::<f64>();
            for (k, stride) in place.iter_mut().zip(self.vector) {
                *k += stride;
                *k -= if *k >= self.count { self.count } else { 0 };
            }
        }
        sum
    }

    /// The point `k`, moved by a `shift`. A random one makes the mean over the points unbiased.
    pub fn point(&self, k: usize, shift: [f64; 4]) -> [f64; 4] {
        std::array::from_fn(|i| {
            ((k as u64 * self.vector[i] % self.count) as f64 / self.count as f64 + shift[i]).fract()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_smooth_periodic_function_is_integrated_far_better_than_by_chance() {
        // The mean of 1/(a − cos θ) is 1/√(a² − 1).
        let f = |x: [f64; 4]| x[..3].iter().map(|x| 3f64.sqrt() / (2.0 - (2.0 * PI * x).cos())).product::<f64>();
        for count in [1000, 4096, 12_500] {
            let lattice = Lattice::new(count);
            let mean = (0..count).map(|k| f(lattice.point(k, [0.1, 0.7, 0.4, 0.0]))).sum::<f64>() / count as f64;
            assert!((mean - 1.0).abs() < 1e-4, "{count}: {mean}");
        }
    }
}
