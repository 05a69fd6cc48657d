//! The values of a costly analytic function at many points, from its exact values at a few of them.
//!
//! A polynomial goes through the Leja points of the set: each new node is where the product of the distances from the
//! earlier ones is greatest. That is also where the polynomial errs most, so each node first serves as a check. A set on
//! which the checks fail is halved, and a small one is evaluated exactly.

use num_complex::Complex64;
use rayon::prelude::*;

use super::simd::vectorised;
use crate::Result;

/// The most nodes of one polynomial.
const NODES: usize = 36;
/// The checks in a row that a polynomial must pass.
const CHECKS: usize = 3;
/// The most points of one polynomial, so that they stay in the cache.
const MOST_POINTS: usize = 1 << 14;

struct Sample {
    index: usize,
    point: Complex64,
    value: Complex64,
    exact: bool,
}

/// `function` at each of `points`. The error is about `tolerance` times its size on the border of each piece.
pub(crate) fn values(
    points: &[Complex64],
    tolerance: f64,
    function: impl Fn(Complex64) -> Result<Complex64> + Sync,
) -> Result<Vec<Complex64>> {
    let blank = |(index, &point)| Sample { index, point, value: Complex64::ZERO, exact: false };
    let mut samples: Vec<Sample> = points.iter().enumerate().map(blank).collect();
    fill(&mut samples, tolerance, &function)?;
    let mut values = vec![Complex64::ZERO; points.len()];
    samples.iter().for_each(|sample| values[sample.index] = sample.value);
    Ok(values)
}

/// The corners of the smallest rectangle that holds `points`.
pub(crate) fn bounds(points: impl IntoIterator<Item = Complex64>) -> [Complex64; 2] {
    let far = Complex64::new(f64::INFINITY, f64::INFINITY);
    points.into_iter().fold([far, -far], |[low, high], z| {
        [Complex64::new(low.re.min(z.re), low.im.min(z.im)), Complex64::new(high.re.max(z.re), high.im.max(z.im))]
    })
}

/// Splits `items` across the middle of the longer side of their `bounds`, or anywhere if they all coincide.
pub(crate) fn halves<T>(items: &mut [T], bounds: [Complex64; 2], at: impl Fn(&T) -> Complex64) -> (&mut [T], &mut [T]) {
    let (middle, size) = ((bounds[0] + bounds[1]) * 0.5, bounds[1] - bounds[0]);
    let mut count = 0;
    for i in 0..items.len() {
        let offset = at(&items[i]) - middle;
        if (if size.re >= size.im { offset.re } else { offset.im }) < 0.0 {
            items.swap(i, count);
            count += 1;
        }
    }
    items.split_at_mut(if count == 0 || count == items.len() { items.len() / 2 } else { count })
}

impl Sample {
    fn evaluate(&mut self, function: &impl Fn(Complex64) -> Result<Complex64>) -> Result<Complex64> {
        if !self.exact {
            (self.value, self.exact) = (function(self.point)?, true);
        }
        Ok(self.value)
    }
}

fn fill<F>(samples: &mut [Sample], tolerance: f64, function: &F) -> Result<()>
where
    F: Fn(Complex64) -> Result<Complex64> + Sync,
{
    if samples.len() <= NODES {
        return samples.par_iter_mut().try_for_each(|sample| sample.evaluate(function).map(drop));
    }
    let bounds = bounds(samples.iter().map(|sample| sample.point));
    if samples.len() <= MOST_POINTS && interpolate(samples, bounds[0], tolerance, function)? {
        return Ok(());
    }
    let (first, second) = halves(samples, bounds, |sample| sample.point);
    let (first, second) = rayon::join(|| fill(first, tolerance, function), || fill(second, tolerance, function));
    first.and(second)
}

/// Fills in the values from one polynomial in Newton's form, if one passes the checks.
fn interpolate(
    samples: &mut [Sample],
    corner: Complex64,
    tolerance: f64,
    function: &impl Fn(Complex64) -> Result<Complex64>,
) -> Result<bool> {
    let mut newton = Newton::new(samples);
    let mut node = largest(samples.iter().map(|sample| (sample.point - corner).norm_sqr()));
    let (mut least, mut passed, mut last) = (f64::INFINITY, 0, f64::INFINITY);
    for count in 0..NODES {
        let value = samples[node].evaluate(function)?;
        let residual = value - newton.value(node);
        least = least.min(value.norm());
        let error = residual.norm() / least;
        passed = if error <= tolerance { passed + 1 } else { 0 };
        // The error must fall geometrically, at the pace that meets the tolerance in time.
        if !error.is_finite() || (count > 6 && error.min(last) > 3.0 * tolerance.powf(count as f64 / NODES as f64)) {
            return Ok(false);
        }
        last = error;
        let next = newton.add(node, residual);
        match next {
            Some(next) if passed < CHECKS => node = next,
            _ => {
                let unknown = samples.iter_mut().enumerate().filter(|(_, sample)| !sample.exact);
                unknown.for_each(|(i, sample)| sample.value = newton.value(i));
                return Ok(true);
            }
        }
    }
    Ok(false)
}

fn largest(values: impl Iterator<Item = f64>) -> usize {
    values.enumerate().fold((0, 0.0), |best, (i, value)| if value > best.1 { (i, value) } else { best }).0
}

/// The polynomial and the product Π(z − node) at every point, with real and imaginary parts apart.
struct Newton {
    point: [Vec<f64>; 2],
    product: [Vec<f64>; 2],
    sum: [Vec<f64>; 2],
}

impl Newton {
    fn new(samples: &[Sample]) -> Self {
        let n = samples.len();
        let (re, im) = samples.iter().map(|sample| (sample.point.re, sample.point.im)).unzip();
        Self { point: [re, im], product: [vec![1.0; n], vec![0.0; n]], sum: [vec![0.0; n], vec![0.0; n]] }
    }

    fn value(&self, i: usize) -> Complex64 {
        Complex64::new(self.sum[0][i], self.sum[1][i])
    }

    /// Makes point `node` a node, where the polynomial fell short by `residual`. Returns the next, if a point is left.
    fn add(&mut self, node: usize, residual: Complex64) -> Option<usize> {
        let Self { point: [x, y], product: [u, v], sum: [p, q] } = self;
        let (at, scale, n) = (Complex64::new(x[node], y[node]), Complex64::new(u[node], v[node]).inv(), x.len());
        let (y, u, v, p, q) = (&y[..n], &mut u[..n], &mut v[..n], &mut p[..n], &mut q[..n]);
        vectorised(
            #[inline(always)]
            || {
                for i in 0..n {
                    let product = Complex64::new(u[i], v[i]) * scale;
                    let (term, next) = (product * residual, product * (Complex64::new(x[i], y[i]) - at));
                    (p[i], q[i], u[i], v[i]) = (p[i] + term.re, q[i] + term.im, next.re, next.im);
                }
            },
        );
        let next = largest(u.iter().zip(v.iter()).map(|(u, v)| u * u + v * v));
        (u[next] != 0.0 || v[next] != 0.0).then_some(next)
    }
}

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicUsize, Ordering};

    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn square(side: u32) -> Vec<Complex64> {
        (0..side * side).map(|i| Complex64::new(f64::from(i % side), f64::from(i / side)) / f64::from(side)).collect()
    }

    #[test]
    fn few_exact_values_serve_many_points() {
        let calls = AtomicUsize::new(0);
        let function = |z: Complex64| {
            calls.fetch_add(1, Ordering::Relaxed);
            Ok((z + 0.1).sqrt())
        };
        values(&square(200), 1e-8, function).unwrap();
        assert!(calls.into_inner() < 1000);
        let repeated = values(&[Complex64::I; 100], 1e-8, |z| Ok(z * z)).unwrap();
        assert_eq!(repeated, [-Complex64::ONE; 100]);
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 24, failure_persistence: None, rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default()
        })]

        #[test]
        fn a_root_a_pole_and_a_cut_may_lie_anywhere(places in prop::array::uniform6(-0.3..1.3)) {
            let [root, pole, branch] = [0, 2, 4].map(|i| Complex64::new(places[i], places[i + 1]));
            let function = |z: Complex64| (z - root) / (z - pole) * (1.0 + (z - branch).sqrt());
            let points = square(80);
            for (&z, value) in points.iter().zip(values(&points, 1e-9, |z| Ok(function(z))).unwrap()) {
                prop_assert!((value - function(z)).norm() < 1e-8 * (1.0 + value.norm()), "{z}");
            }
        }
    }
}
