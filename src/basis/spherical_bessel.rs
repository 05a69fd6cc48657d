//! The spherical Bessel function j_l of a real argument, free of branches and library calls so that loops vectorise.

use std::f64::consts::{FRAC_1_PI, PI};

use super::recurrence::{lanes, raise};

#[derive(Debug, Clone)]
pub(super) struct SphericalBessel {
    l: usize,
    /// The upward recurrence is stable beyond this argument, and the power series serves below it.
    switch: f64,
    /// The coefficients of j_l(x)/x^l in powers of x².
    series: Vec<f64>,
}

/// The coefficients of sin(x)/x (`offset` 1) or cos(x) (`offset` 0) in powers of x², enough for |x| ≤ π/2.
const fn taylor(offset: usize) -> [f64; 11] {
    let mut terms = [1.0; 11];
    let mut k = 1;
    while k < terms.len() {
        terms[k] = -terms[k - 1] / ((2 * k + offset) * (2 * k + offset - 1)) as f64;
        k += 1;
    }
    terms
}

#[inline(always)]
fn even_series<const N: usize>(coefficients: &[f64], x: &[f64; N]) -> [f64; N] {
    let mut sum = [0.0; N];
    for c in coefficients.iter().rev() {
        sum = lanes(|j| sum[j] * (x[j] * x[j]) + c);
    }
    sum
}

/// The sine and cosine, as accurate as the argument itself.
#[inline(always)]
pub(super) fn sin_cos<const N: usize>(x: &[f64; N]) -> ([f64; N], [f64; N]) {
    // Adding this rounds to an integer, whose parity is then the lowest bit.
    const ROUND: f64 = 1.5 * (1_u64 << 52) as f64;
    let turns: [f64; N] = lanes(|j| x[j] * FRAC_1_PI + ROUND);
    let sign: [f64; N] = lanes(|j| f64::from_bits(1.0_f64.to_bits() | turns[j].to_bits() << 63));
    let rest: [f64; N] = lanes(|j| x[j] - (turns[j] - ROUND) * PI);
    let (sinc, cos) = (even_series(&const { taylor(1) }, &rest), even_series(&const { taylor(0) }, &rest));
    (lanes(|j| sign[j] * rest[j] * sinc[j]), lanes(|j| sign[j] * cos[j]))
}

impl SphericalBessel {
    pub fn new(l: usize) -> Self {
        let switch = 0.9 * l as f64 + 0.5;
        let mut series = vec![(0..=l).map(|k| 1.0 / (2 * k + 1) as f64).product::<f64>()];
        while series[series.len() - 1].abs() * switch.powi(2 * series.len() as i32 - 2) > 1e-17 * series[0] {
            let k = series.len();
            series.push(-series[k - 1] / (2 * k * (2 * (k + l) + 1)) as f64);
        }
        Self { l, switch, series }
    }

    /// j_l(x) for x ≥ 0.
    #[inline(always)]
    pub fn block<const N: usize>(&self, x: &[f64; N]) -> [f64; N] {
        let mut near = even_series(&self.series, x);
        raise(&mut near, x, self.l);
        let inverse: [f64; N] = lanes(|j| 1.0 / x[j]);
        let (sin, cos) = sin_cos(x);
        let (mut below, mut far): ([f64; N], [f64; N]) =
            (lanes(|j| cos[j] * inverse[j]), lanes(|j| sin[j] * inverse[j]));
        for k in 0..self.l {
            (below, far) = (far, lanes(|j| (2 * k + 1) as f64 * inverse[j] * far[j] - below[j]));
        }
        lanes(|j| if x[j] < self.switch { near[j] } else { far[j] })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.block(&[x])[0]
    }
}
