//! The form that the isochrone's and Hernquist's distribution functions share.

use num_complex::Complex64;

use crate::numerics::scalar::Scalar;

/// The series is used for |Q| below this, where the closed form cancels.
const SERIES_RADIUS: f64 = 0.125;
const TERMS: usize = 24;

/// F(Q) = c √Q [P(Q) + R(Q) A(Q)] / (1 − Q)^m, with polynomials P and R, and A = asin √Q / √(Q(1 − Q)).
#[derive(Debug)]
pub(super) struct ArcsineForm {
    c: f64,
    p: [f64; 5],
    r: [f64; 3],
    m: usize,
    /// The Taylor series of P + RA.
    series: [f64; TERMS],
}

impl ArcsineForm {
    /// The first `zeros` terms of the series of P + RA must cancel.
    pub(super) const fn new(c: f64, p: [f64; 5], r: [f64; 3], m: usize, zeros: usize) -> Self {
        let mut series = [0.0; TERMS];
        // The coefficients n, n − 1 and n − 2 of A.
        let mut a = [1.0, 0.0, 0.0];
        let mut n = 0;
        while n < TERMS {
            if n >= zeros {
                series[n] = if n < p.len() { p[n] } else { 0.0 } + r[0] * a[0] + r[1] * a[1] + r[2] * a[2];
            }
            n += 1;
            a = [a[0] * (2 * n) as f64 / (2 * n + 1) as f64, a[0], a[1]];
        }
        Self { c, p, r, m, series }
    }

    /// F and dF/dQ.
    pub(super) fn evaluate<T: Scalar>(&self, q: T) -> [T; 2] {
        let (sine, rest) = (q.root(), -q + 1.0);
        let over_rest = rest.inverse();
        let [n, slope] = if q.complex().norm_sqr() < SERIES_RADIUS * SERIES_RADIUS {
            polynomial(&self.series, q)
        } else {
            let cosine = rest.root();
            let angle = if T::PARTS == 1 {
                T::from(sine.re().atan2(cosine.re()))
            } else {
                T::from_complex(-Complex64::I * (cosine.complex() + Complex64::I * sine.complex()).ln())
            };
            let a = angle / (sine * cosine);
            let da = (a * (q * 2.0 - 1.0) + 1.0) / (q * rest * 2.0);
            let ([p, dp], [r, dr]) = (polynomial(&self.p, q), polynomial(&self.r, q));
            [p + r * a, dp + dr * a + r * da]
        };
        let front = (0..self.m).fold(sine * self.c, |front, _| front * over_rest);
        [front * n, front * (slope + n * (q.inverse() * 0.5 + over_rest * self.m as f64))]
    }
}

/// Σ c_n x^n and its derivative.
fn polynomial<T: Scalar>(c: &[f64], x: T) -> [T; 2] {
    c.iter().rev().fold([T::default(); 2], |[value, slope], &c| [value * x + c, slope * x + value])
}
