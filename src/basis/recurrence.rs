//! Three-term recurrences of orthogonal polynomials, run on a block of points at once.

use crate::numerics::scalar::Scalar;

/// The polynomials p_0 = `first` and p_{n+1} = (a_n x + b_n) p_n − c_n p_{n−1}.
#[derive(Debug, Clone)]
pub(super) struct Recurrence {
    pub first: f64,
    pub steps: Vec<[f64; 3]>,
}

impl Recurrence {
    /// The first `size` polynomials that are orthonormal under (1 − x)^a (1 + x)^b on (−1, 1).
    pub fn jacobi(a: f64, b: f64, size: usize) -> Self {
        let sum = a + b;
        let mass = (sum + 1.0).exp2() * libm::tgamma(a + 1.0) * libm::tgamma(b + 1.0) / libm::tgamma(sum + 2.0);
        let mut below = 0.0;
        let steps = (1..size).map(|n| {
            let (n, m) = (n as f64, 2.0 * n as f64 + sum);
            let centre = if n == 1.0 { (b - a) / m } else { (b - a) * sum / (m * (m - 2.0)) };
            let above = 2.0 / m * (n * (n + a) * (n + b) * (n + sum) / (m * m - 1.0)).sqrt();
            [1.0, -centre, std::mem::replace(&mut below, above)].map(|c| c / above)
        });
        Self { first: mass.sqrt().recip(), steps: steps.collect() }
    }

    /// The first `size` Laguerre polynomials L_n^(a).
    pub fn laguerre(a: f64, size: usize) -> Self {
        let steps = (1..size).map(|n| n as f64).map(|n| [-1.0 / n, (2.0 * n - 1.0 + a) / n, (n - 1.0 + a) / n]);
        Self { first: 1.0, steps: steps.collect() }
    }

    /// The first `size` polynomials that are orthonormal under a quadrature rule, by the procedure of Stieltjes.
    pub fn orthonormal(rule: &[(f64, f64)], size: usize) -> Self {
        let first = rule.iter().map(|&(_, w)| w).sum::<f64>().sqrt().recip();
        let mut pairs: Vec<_> = rule.iter().map(|&(x, w)| (x, 0.0, first * w.sqrt())).collect();
        let mut below = 0.0;
        let steps = (1..size).map(|_| {
            let centre: f64 = pairs.iter().map(|&(x, _, p)| x * p * p).sum();
            pairs.iter_mut().for_each(|(x, q, p)| (*q, *p) = (*p, (*x - centre) * *p - below * *q));
            let above = pairs.iter().map(|&(_, _, p)| p * p).sum::<f64>().sqrt();
            pairs.iter_mut().for_each(|(_, _, p)| *p /= above);
            [1.0, -centre, std::mem::replace(&mut below, above)].map(|c| c / above)
        });
        Self { first, steps: steps.collect() }
    }

    /// These polynomials with p_n multiplied by `factor(n)`.
    pub fn scaled(mut self, factor: impl Fn(usize) -> f64) -> Self {
        let (mut previous, mut current) = (1.0, factor(0));
        self.first *= current;
        for (n, [a, b, c]) in self.steps.iter_mut().enumerate() {
            let next = factor(n + 1);
            (*a, *b, *c) = (*a * next / current, *b * next / current, *c * next / previous);
            (previous, current) = (current, next);
        }
        self
    }

    pub fn size(&self) -> usize {
        self.steps.len() + 1
    }

    /// Calls `emit(n, envelope · p_n(x))` for each n. Carrying the envelope along keeps p_n from overflowing.
    #[inline(always)]
    pub fn run<T: Scalar, const N: usize>(&self, x: &[T; N], envelope: &[T; N], mut emit: impl FnMut(usize, &[T; N])) {
        let mut previous = [T::default(); N];
        let mut current = lanes(
            #[inline(always)]
            |j| envelope[j] * self.first,
        );
        emit(0, &current);
        for (n, &[a, b, c]) in self.steps.iter().enumerate() {
            for j in 0..N {
                (previous[j], current[j]) = (current[j], (x[j] * a + b) * current[j] - previous[j] * c);
            }
            emit(n + 1, &current);
        }
    }

    /// u p_n(x) + v p_n′(x) for each n.
    pub fn combine(&self, x: f64, u: f64, v: f64) -> Vec<f64> {
        // The sum obeys the recurrence of p_n, driven by a_n v p_n.
        let (mut value, mut sum) = ((0.0, v * self.first), (0.0, u * self.first));
        let mut sums = Vec::with_capacity(self.size());
        sums.push(sum.1);
        for &[a, b, c] in &self.steps {
            sum = (sum.1, (a * x + b) * sum.1 - c * sum.0 + a * value.1);
            value = (value.1, (a * x + b) * value.1 - c * value.0);
            sums.push(sum.1);
        }
        sums
    }

    /// envelope · p_n(x) for each n.
    pub fn values(&self, x: f64, envelope: f64) -> Vec<f64> {
        self.combine(x, envelope, 0.0)
    }
}

/// Functions y_n = envelope · p_n(x) − b_n y_{n−1} − c_n y_{n−2}: the form that integrals of orthogonal polynomials take.
#[derive(Debug, Clone)]
pub(super) struct Integrals {
    pub source: Recurrence,
    pub feedback: Vec<[f64; 2]>,
}

impl Integrals {
    /// Calls `emit(n, y_n)` for each n.
    #[inline(always)]
    pub fn run<T: Scalar, const N: usize>(&self, x: &[T; N], envelope: &[T; N], mut emit: impl FnMut(usize, &[T; N])) {
        let (mut previous, mut current) = ([T::default(); N], [T::default(); N]);
        self.source.run(
            x,
            envelope,
            #[inline(always)]
            |n, source| {
                let [b, c] = self.feedback[n];
                for j in 0..N {
                    (previous[j], current[j]) = (current[j], source[j] - previous[j] * c - current[j] * b);
                }
                emit(n, &current);
            },
        );
    }
}

/// `std::array::from_fn`, but sure to be inlined, and so compiled for the caller's instruction set.
#[inline(always)]
pub(super) fn lanes<T: Scalar, const N: usize>(value: impl Fn(usize) -> T) -> [T; N] {
    let mut block = [T::default(); N];
    for (j, lane) in block.iter_mut().enumerate() {
        *lane = value(j);
    }
    block
}

/// Multiplies each of `values` by the matching `base` to the power `exponent`.
#[inline(always)]
pub(super) fn raise<T: Scalar, const N: usize>(values: &mut [T; N], base: &[T; N], exponent: usize) {
    for _ in 0..exponent {
        for j in 0..N {
            values[j] *= base[j];
        }
    }
}
