//! Even periodic functions sampled at the midpoints η_j = π (j + ½)/n of (0, π).

use super::memo::Memo;
use super::products::{LANES, Rows, add_dots};
use super::scalar::Scalar;
use super::split::Split;
use std::f64::consts::PI;

/// The most points that a grid can have.
pub(crate) const MOST_POINTS: usize = 1024;

/// One grid of midpoints.
pub(crate) struct Midpoints {
    pub angle: Vec<f64>,
    /// sin(η/2).
    pub half_sine: Vec<f64>,
    /// cos(η/2).
    pub half_cosine: Vec<f64>,
    integration: Memo<Vec<f64>>,
}

impl Midpoints {
    /// The shared grid with at least `wanted` points, or with [`MOST_POINTS`]. Large grids come in few sizes, as each
    /// keeps a square matrix.
    pub fn with(wanted: usize) -> &'static Self {
        static GRIDS: [Memo<Midpoints>; MOST_POINTS / LANES + 1] = [const { Memo::new() }; _];
        let wanted = wanted.clamp(LANES, MOST_POINTS);
        let n = wanted.next_multiple_of(LANES.max(wanted.next_power_of_two() / 16));
        GRIDS[n / LANES].get_or_init(|| {
            let angle: Vec<f64> = (0..n).map(|j| PI * (j as f64 + 0.5) / n as f64).collect();
            let (half_sine, half_cosine) = angle.iter().map(|a| (0.5 * a).sin_cos()).unzip();
            Self { angle, half_sine, half_cosine, integration: Memo::new() }
        })
    }

    pub fn len(&self) -> usize {
        self.angle.len()
    }

    /// Fills `out` with ∫₀^η (f − mean f) dη at each point, by the cosine series of f.
    pub fn integrate<T: Scalar>(&self, f: &Split<T>, out: &mut Split<T>) {
        let n = self.len();
        let matrix = Rows { data: self.integration.get_or_init(|| integration_matrix(n)), count: n, stride: n };
        add_dots(Rows { data: f.parts(), count: T::PARTS, stride: n }, matrix, n, out.zeros(n));
    }
}

/// Entry (i, j) is [σ(η_i + η_j) + σ(η_i − η_j)]/n, where σ(x) = Σ sin(kx)/k over 0 < k < n.
fn integration_matrix(n: usize) -> Vec<f64> {
    let step = |m: usize| PI * m as f64 / n as f64;
    let twice_cosine: Vec<f64> = (0..2 * n).map(|m| 2.0 * step(m).cos()).collect();
    let (mut last, mut before) = (vec![0.0; 2 * n], vec![0.0; 2 * n]);
    for k in (1..n).rev() {
        // Clenshaw's recurrence, for all the arguments at once.
        let coefficient = 1.0 / (k * n) as f64;
        for ((before, last), c) in before.iter_mut().zip(&last).zip(&twice_cosine) {
            *before = coefficient + c * last - *before;
        }
        std::mem::swap(&mut last, &mut before);
    }
    let sigma: Vec<f64> = last.iter().enumerate().map(|(m, b)| b * step(m).sin()).collect();
    let mut matrix = Vec::with_capacity(n * n);
    for i in 0..n {
        matrix.extend((0..n).map(|j| sigma[i + j + 1] + if i >= j { sigma[i - j] } else { -sigma[j - i] }));
    }
    matrix
}

/// cos x and sin x to about 1e-14 for |x| ≤ 4, with no branch or library call.
#[inline(always)]
pub(crate) fn cos_sin<T: Scalar>(x: T) -> (T, T) {
    let y = x * 0.25;
    let y2 = y * y;
    let (mut cos, mut sin) = (T::from(1.0 / 20_922_789_888_000.0), T::from(-1.0 / 1_307_674_368_000.0));
    for c in [-87_178_291_200.0, 479_001_600.0, -3_628_800.0, 40_320.0, -720.0, 24.0, -2.0, 1.0] {
        cos = cos * y2 + 1.0 / c;
    }
    for c in [6_227_020_800.0, -39_916_800.0, 362_880.0, -5_040.0, 120.0, -6.0, 1.0] {
        sin = sin * y2 + 1.0 / c;
    }
    sin *= y;
    for _ in 0..2 {
        (cos, sin) = (sin * sin * -2.0 + 1.0, sin * cos * 2.0);
    }
    (cos, sin)
}

#[cfg(test)]
mod tests {
    use num_complex::Complex64;

    use super::*;

    #[test]
    fn integrates_a_cosine_series() {
        let grid = Midpoints::with(40);
        let (mut f, mut out) = (Split::<f64>::default(), Split::default());
        f.fill(40, |j| 3.0 + grid.angle[j].cos() + (7.0 * grid.angle[j]).cos());
        grid.integrate(&f, &mut out);
        for (j, a) in grid.angle.iter().enumerate() {
            assert!((out.view(40).at(j) - a.sin() - (7.0 * a).sin() / 7.0).abs() < 1e-13);
        }
    }

    #[test]
    fn cosine_and_sine_match_the_library() {
        for k in 0..200 {
            let x = Complex64::from_polar(0.02 * f64::from(k), f64::from(k));
            let (cos, sin) = cos_sin(x);
            assert!((cos - x.cos()).norm() + (sin - x.sin()).norm() < 5e-14 * (1.0 + cos.norm()), "{x}");
        }
    }
}
