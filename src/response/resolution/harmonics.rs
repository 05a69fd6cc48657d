//! The harmonics that are computed: each of the first, and then ever fewer.
//!
//! Summed over phase space, a high harmonic's share of the response is a smooth function of ln n. So a wide halo, which
//! needs hundreds of harmonics, has the rest interpolated from a few for each e-fold.

use crate::numerics::lagrange;

/// The harmonics that each interpolation takes.
const ORDER: usize = 8;

#[derive(Debug, Clone, Default)]
pub(crate) struct SampledHarmonics {
    /// The values of |n1|, upwards from 0.
    pub sampled: Vec<usize>,
    /// For each |n1| up to the last, the first of the sampled harmonics that give it, and their weights.
    rules: Vec<(usize, Vec<f64>)>,
}

/// Every harmonic up to `dense`, and from there to `last` about `per_fold` for each e-fold.
pub(crate) fn sample(dense: usize, last: usize, per_fold: f64) -> Vec<usize> {
    let span = (last as f64 / dense.max(1) as f64).ln().max(0.0);
    let count = (span * per_fold).ceil();
    let sparse = (1..=count as usize).map(|i| (dense as f64 * (span * i as f64 / count).exp()).round() as usize);
    let mut sampled: Vec<usize> = (0..=dense.min(last)).chain(sparse).collect();
    sampled.dedup();
    sampled
}

impl SampledHarmonics {
    pub fn new(sampled: Vec<usize>) -> Self {
        let rule = |n: usize| match sampled.binary_search(&n) {
            Ok(place) => (place, vec![1.0]),
            Err(above) => {
                let first = above.saturating_sub(ORDER / 2).min(sampled.len().saturating_sub(ORDER)).max(1);
                // The shares fall about as 1/n², and are smoother without that.
                let point = |&place: &usize| ((place as f64).ln(), (place as f64 / n as f64).powi(2));
                let points: Vec<_> = sampled[first..].iter().take(ORDER).map(point).collect();
                (
                    first,
                    lagrange::weights(&points, (n as f64).ln()).zip(&points).map(|(w, point)| w * point.1).collect(),
                )
            }
        };
        Self { rules: (0..=sampled.last().copied().unwrap_or(0)).map(rule).collect(), sampled }
    }

    /// The share of every harmonic, from those of the sampled harmonics.
    pub fn filled<T>(&self, shares: &[T]) -> Vec<T>
    where
        T: Copy + std::iter::Sum + std::ops::Mul<f64, Output = T>,
    {
        let each =
            |(first, weights): &(usize, Vec<f64>)| weights.iter().zip(&shares[*first..]).map(|(&w, &s)| s * w).sum();
        self.rules.iter().map(each).collect()
    }

    /// The weights of the sampled harmonics in a sum that gives every harmonic one of `weights`.
    pub fn gathered(&self, weights: &[f64]) -> Vec<f64> {
        let mut gathered = vec![0.0; self.sampled.len()];
        for ((first, rule), weight) in self.rules.iter().zip(weights) {
            gathered[*first..].iter_mut().zip(rule).for_each(|(sum, own)| *sum += own * weight);
        }
        gathered
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_few_rungs_sum_a_tail_with_a_cutoff() {
        let share = |n: usize| (1.0 + n as f64).powi(-2) * (-(n as f64 / 90.0).powf(4.0 / 3.0)).exp();
        let harmonics = SampledHarmonics::new(sample(17, 500, 7.0));
        let shares: Vec<f64> = harmonics.sampled.iter().map(|&n| share(n)).collect();
        let exact: f64 = (0..=500).map(share).sum();
        let gathered: f64 = harmonics.gathered(&[1.0; 501]).iter().zip(&shares).map(|(w, s)| w * s).sum();
        assert!(harmonics.sampled.len() < 45 && (gathered - exact).abs() < 1e-9, "{gathered} {exact}");
        assert!((harmonics.filled(&shares).iter().sum::<f64>() - gathered).abs() < 1e-14);
    }
}
