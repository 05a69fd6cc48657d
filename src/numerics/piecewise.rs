//! Functions stored as one polynomial on each of many intervals.

use std::array::from_fn;
use std::f64::consts::PI;

use super::memo::Memo;
use super::scalar::Scalar;

/// The number of coefficients of each polynomial.
pub(crate) const TERMS: usize = 16;

/// T_k at each Chebyshev node, indexed `[k][node]`. The nodes increase.
fn chebyshev() -> &'static [[f64; TERMS]; TERMS] {
    static VALUES: Memo<[[f64; TERMS]; TERMS]> = Memo::new();
    VALUES.get_or_init(|| {
        from_fn(|k| from_fn(|j| ((k * (2 * (TERMS - j) - 1) % (4 * TERMS)) as f64 * PI / (2 * TERMS) as f64).cos()))
    })
}

/// The amplitude of T_`degree`, which is not 0, in a function with these values at the nodes.
fn amplitude<T: Scalar>(values: &[T; TERMS], degree: usize) -> T {
    let terms = chebyshev()[degree].iter().zip(values);
    terms.fold(T::default(), |sum, (&t, &value)| sum + value * t) * (2.0 / TERMS as f64)
}

/// About the error of the polynomial through these values at the [`Piece::nodes`].
pub(crate) fn roughness<T: Scalar>(values: &[T; TERMS]) -> f64 {
    amplitude(values, TERMS - 1).size() + amplitude(values, TERMS - 2).size()
}

/// A polynomial in t = (x − origin) × rate, meant for `start` ≤ x ≤ `end`, and close to that in the complex plane.
#[derive(Debug, Clone)]
pub(crate) struct Piece<T = f64> {
    pub start: f64,
    pub end: f64,
    origin: f64,
    rate: f64,
    coefficients: [T; TERMS],
}

impl Piece {
    /// The Chebyshev nodes of an interval.
    pub(crate) fn nodes([start, end]: [f64; 2]) -> [f64; TERMS] {
        chebyshev()[1].map(|t| 0.5 * (start + end) + 0.5 * (end - start) * t)
    }

    /// A Taylor series in (x − start)/reach, where `reach` is about the distance to the nearest singularity.
    ///
    /// The piece ends where the series would cease to give the slope to rounding error.
    pub(crate) fn taylor(start: f64, reach: f64, coefficients: [f64; TERMS]) -> Self {
        let allowed = 1e-16 * (coefficients[1].abs() + 0.1 * coefficients[2].abs());
        let step = |n: usize| (allowed / coefficients[n].abs()).powf(1.0 / (n - 1) as f64);
        let end = start + reach * step(TERMS - 1).min(step(TERMS - 2)).min(0.5);
        Self { start, end, origin: start, rate: 1.0 / reach, coefficients }
    }
}

impl<T: Scalar> Piece<T> {
    /// The Chebyshev series, up to `degree`, of the function with these values at the [`Piece::nodes`].
    pub(crate) fn interpolate([start, end]: [f64; 2], values: [T; TERMS], degree: usize) -> Self {
        // Taking out the mean keeps its rounding error out of the higher terms.
        let mean = values.iter().fold(T::default(), |sum, &value| sum + value) / TERMS as f64;
        let (mut coefficients, values) = ([T::default(); TERMS], values.map(|value| value - mean));
        let (mut previous, mut current) = ([0.0; TERMS], [0.0; TERMS]);
        (coefficients[0], previous[0], current[1]) = (mean, 1.0, 1.0);
        for amplitude in (1..=degree).map(|degree| amplitude(&values, degree)) {
            coefficients.iter_mut().zip(current).for_each(|(c, t)| *c += amplitude * t);
            (previous, current) = (current, from_fn(|n| if n > 0 { 2.0 * current[n - 1] } else { 0.0 } - previous[n]));
        }
        Self { start, end, origin: 0.5 * (start + end), rate: 2.0 / (end - start), coefficients }
    }

    /// The antiderivative of `f` over `span` that equals `value` at `x`.
    pub(crate) fn integral_of(span: [f64; 2], f: [T; TERMS], x: f64, value: T) -> Self {
        let integrand = Self::interpolate(span, f, TERMS - 2);
        let term =
            |n: usize| if n > 0 { integrand.coefficients[n - 1] / (n as f64 * integrand.rate) } else { T::default() };
        Self { coefficients: from_fn(term), ..integrand }.through(x, value)
    }

    /// This polynomial plus the constant that makes it `value` at `x`.
    pub(crate) fn through(&self, x: f64, value: T) -> Self {
        let mut shifted = self.clone();
        shifted.coefficients[0] = T::default();
        shifted.coefficients[0] = value - shifted.value(x);
        shifted
    }

    /// The polynomial [p(y) − p(x)]/(y − x) in y, which keeps its digits as y nears x.
    pub(crate) fn secant(&self, x: f64) -> Self {
        let (t, mut coefficients) = ((x - self.origin) * self.rate, [T::default(); TERMS]);
        for n in (0..TERMS - 1).rev() {
            coefficients[n] = coefficients[n + 1] * t + self.coefficients[n + 1] * self.rate;
        }
        Self { coefficients, ..*self }
    }

    pub(crate) fn span(&self) -> [f64; 2] {
        [self.start, self.end]
    }

    pub(crate) fn value(&self, x: f64) -> T {
        self.at(x.into())
    }

    /// The value at any `x`, which may be complex or off the interval.
    #[inline(always)]
    pub(crate) fn at(&self, x: T) -> T {
        // Four short chains of Horner's rule run side by side.
        let t = (x - self.origin) * self.rate;
        let (t2, mut sums) = (t * t, [T::default(); 4]);
        for four in self.coefficients.as_chunks::<4>().0.iter().rev() {
            sums = from_fn(|i| sums[i] * (t2 * t2) + four[i]);
        }
        sums[0] + (t * sums[1] + t2 * (sums[2] + t * sums[3]))
    }

    /// The value and the first K − 1 derivatives.
    pub(crate) fn derivatives<const K: usize>(&self, x: T) -> [T; K] {
        let t = (x - self.origin) * self.rate;
        let step = |sums: [T; K], &c: &T| from_fn(|k| sums[k] * t + if k > 0 { sums[k - 1] * k as f64 } else { c });
        let sums = self.coefficients.iter().rev().fold([T::default(); K], step);
        from_fn(|k| sums[k] * self.rate.powi(k as i32))
    }
}

/// At least one [`Piece`], in order and without gaps.
#[derive(Debug, Clone)]
pub(crate) struct Piecewise<T = f64> {
    pieces: Vec<Piece<T>>,
    /// Where each piece but the first starts.
    joins: Vec<f64>,
}

impl<T: Scalar> Piecewise<T> {
    pub(crate) fn new(pieces: Vec<Piece<T>>) -> Self {
        Self { joins: pieces.iter().skip(1).map(|piece| piece.start).collect(), pieces }
    }

    /// The piece that holds x, or the nearest one.
    pub(crate) fn piece(&self, x: f64) -> &Piece<T> {
        &self.pieces[self.joins.partition_point(|&join| join <= x)]
    }

    pub(crate) fn pieces(&self) -> &[Piece<T>] {
        &self.pieces
    }

    /// The interval that the pieces cover.
    pub(crate) fn domain(&self) -> [f64; 2] {
        [self.pieces[0].start, self.pieces[self.joins.len()].end]
    }

    pub(crate) fn value(&self, x: T) -> T {
        self.piece(x.re()).at(x)
    }

    pub(crate) fn derivatives<const K: usize>(&self, x: T) -> [T; K] {
        self.piece(x.re()).derivatives(x)
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    #[test]
    fn a_piece_differentiates_and_integrates_the_exponential() {
        let span = [1.0, 2.5];
        let piece = Piece::interpolate(span, Piece::nodes(span).map(f64::exp), TERMS - 2);
        assert_relative_eq!(piece.value(2.2), 2.2f64.exp(), max_relative = 1e-14);
        for derivative in piece.derivatives::<4>(1.6) {
            assert_relative_eq!(derivative, 1.6f64.exp(), max_relative = 1e-11);
        }
        let integral = Piece::integral_of(span, Piece::nodes(span).map(f64::exp), 1.0, 1f64.exp());
        assert_relative_eq!(integral.value(2.5), 2.5f64.exp(), max_relative = 1e-14);
        assert_relative_eq!(piece.secant(1.6).value(1.6 + 1e-13), 1.6f64.exp(), max_relative = 1e-12);
    }
}
