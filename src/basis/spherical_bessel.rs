//! The spherical Bessel function j_l of a real argument, in blocks and free of library calls so that loops vectorise.

use super::recurrence::{lanes, raise};
use crate::numerics::elementary::sin_cos;

#[derive(Debug, Clone)]
pub(super) struct SphericalBessel {
    l: usize,
    /// The upward recurrence is stable beyond this argument, and the power series serves below it.
    switch: f64,
    /// The coefficients of j_l(x)/x^l in powers of x².
    series: Vec<f64>,
}

#[inline(always)]
fn even_series<const N: usize>(coefficients: &[f64], x: &[f64; N]) -> [f64; N] {
    let mut sum = [0.0; N];
    for c in coefficients.iter().rev() {
        sum = lanes(|j| sum[j] * (x[j] * x[j]) + c);
    }
    sum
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
        let (mut inverse, mut below, mut far) = ([0.0; N], [0.0; N], [0.0; N]);
        for j in 0..N {
            let (sin, cos) = sin_cos(x[j]);
            inverse[j] = 1.0 / x[j];
            (below[j], far[j]) = (cos * inverse[j], sin * inverse[j]);
        }
        for k in 0..self.l {
            (below, far) = (far, lanes(|j| (2 * k + 1) as f64 * inverse[j] * far[j] - below[j]));
        }
        if !x.iter().fold(false, |any, &x| any | (x < self.switch)) {
            return far;
        }
        let mut near = even_series(&self.series, x);
        raise(&mut near, x, self.l);
        lanes(|j| if x[j] < self.switch { near[j] } else { far[j] })
    }

    pub fn at(&self, x: f64) -> f64 {
        self.block(&[x])[0]
    }
}
