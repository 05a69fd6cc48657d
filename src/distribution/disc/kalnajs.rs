//! Kalnajs's (1976) family F = (2ε)^(k−1) g(y), with y = 2εL², for the isochrone disc and for Kuzmin's.
//!
//! With τ = Σ/(−Φ)^k as a function of y = r²Φ², and the Legendre polynomial P,
//!
//!   π g = 2y τ′ − ½k(k − 3) τ + ∫₀¹ τ(t²y) t^k P″_(k−1)(t) dt.
//!
//! The terms cancel at small y, so there g is summed as a power series, whose terms are those of τ times known factors.

use std::array::from_fn;
use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Formula, Values};
use crate::numerics::elementary::{angle, ln_1p};
use crate::numerics::piecewise::{Piece, Piecewise, TERMS};
use crate::numerics::products::LANES;
use crate::numerics::quadrature::{Rule, gauss};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;

/// The series is used within this |y|. So many terms reach rounding error there, up to the highest k.
const SERIES: (f64, usize) = (0.85, 900);
/// Within that the terms needed go as 1/ln|y|, beyond this many.
const FEWEST_TERMS: usize = 12;
/// The largest |y| and the terms of the series for the isochrone's factor A(y) of τ, whose closed form cancels at 0.
const INNER_SERIES: (f64, usize) = (0.3, 36);
/// Real values come from polynomials in −ln(1 − y): the width of the first, which must keep clear of the zeros of g just
/// left of 0, the greatest width, and where they end.
const TABLE: (f64, f64, f64) = (5e-4, 0.5, 26.0);
/// The points in each panel of the integral, and its widest panel.
const POINTS: usize = 16;
const WIDEST_PANEL: f64 = 0.2;

/// The surface density and its potential.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Profile {
    /// τ = 2^k (1 − y)^(3−k) A(y)/8π, where A = [artanh(√y)/√y − 1/(1 + y)]/y. It may have Kalnajs's retrograde stars.
    Isochrone { retrograde: bool },
    /// τ = (1 − y)^((3−k)/2)/2π.
    Kuzmin,
}

#[derive(Debug)]
pub(crate) struct Kalnajs {
    profile: Profile,
    k: u32,
    /// Those of g and of A.
    series: Series,
    inner: Series,
    rule: Rule,
    /// ln g.
    table: Option<Piecewise>,
}

/// The coefficient of y^j in A.
fn inner_term(j: usize) -> f64 {
    1.0 / (2 * j + 3) as f64 + if j.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// A power series, and its first two derivatives. [`LANES`] chains of Horner's rule run side by side.
#[derive(Debug, Default)]
struct Series(Vec<[[f64; LANES]; 3]>);

impl Series {
    fn new(terms: &[f64]) -> Self {
        let term = |order: usize, j: usize| {
            terms.get(j + order).map_or(0.0, |term| term * (j + 1..=j + order).product::<usize>() as f64)
        };
        Self(
            (0..terms.len()).step_by(LANES).map(|first| from_fn(|order| from_fn(|i| term(order, first + i)))).collect(),
        )
    }

    /// The first `K` of those three, from at least so many `terms`.
    #[inline(always)]
    fn at<const K: usize>(&self, y: Complex64, terms: usize) -> [Complex64; K] {
        let mut powers = [Complex64::ONE; LANES + 1];
        (1..=LANES).for_each(|i| powers[i] = powers[i / 2] * if i == 1 { y } else { powers[i - i / 2] });
        let (step, mut re, mut im) = (powers[LANES], [[0.0; LANES]; K], [[0.0; LANES]; K]);
        for block in self.0.iter().take(terms.div_ceil(LANES)).rev() {
            for ((re, im), terms) in re.iter_mut().zip(&mut im).zip(block) {
                for i in 0..LANES {
                    (re[i], im[i]) = (re[i] * step.re - im[i] * step.im + terms[i], re[i] * step.im + im[i] * step.re);
                }
            }
        }
        from_fn(|order| (0..LANES).map(|i| Complex64::new(re[order][i], im[order][i]) * powers[i]).sum())
    }
}

/// A and its first two derivatives in closed form. `root` is √(1 − y), and `pole` is 1/(1 − y).
#[inline(always)]
fn inner_factor(y: Complex64, root: Complex64, pole: Complex64) -> Values {
    let (x, inverse, mirror) = (y.root(), y.inverse(), (1.0 + y).inverse());
    // artanh x is the logarithm of this, whose real part is positive.
    let grown = (1.0 + x) * root * pole;
    let ratio = Complex64::new(0.5 * ln_1p(grown.norm_sqr() - 1.0), angle(grown.re, grown.im)) * x * inverse;
    let slope = 0.5 * (pole - ratio) * inverse;
    let bend = 0.5 * (pole * pole - 3.0 * slope) * inverse;
    let value = (ratio - mirror) * inverse;
    let first = (slope + mirror * mirror - value) * inverse;
    [value, first, (bend - 2.0 * mirror * mirror * mirror - 2.0 * first) * inverse]
}

impl Kalnajs {
    pub fn new(profile: Profile, k: u32) -> Self {
        let inner: Vec<f64> = (0..SERIES.1).map(inner_term).collect();
        let (series, rule) = (Series::default(), gauss(POINTS));
        let mut function = Self { profile, k, series, inner: Series::new(&inner), rule, table: None };
        let ([norm, power], k) = (function.singularity(), f64::from(k));
        let mut tau = vec![norm; SERIES.1];
        (1..SERIES.1).for_each(|j| tau[j] = tau[j - 1] * (power + j as f64 - 1.0) / j as f64);
        if profile != Profile::Kuzmin {
            tau = (0..SERIES.1).map(|j| tau[..=j].iter().rev().zip(&inner).map(|(a, b)| a * b).sum()).collect();
        }
        let mut factor = k * (1.0 - k).exp2() / PI;
        for (j, term) in (0..).map(f64::from).zip(&mut tau) {
            *term *= factor;
            factor *= (k + 2.0 * j + 1.0) * (k + 2.0 * j + 2.0) / (4.0 * (j + 0.5) * (j + k));
        }
        function.series = Series::new(&tau);
        let (first, widest, last) = TABLE;
        let next = |&[_, from]: &[f64; 2]| (from < last).then(|| [from, from + (0.5 * from).clamp(first, widest)]);
        let piece = |span: [f64; 2]| {
            let log = |s: f64| function.exact((-(-s).exp_m1()).into(), (-s).exp().into())[0].re.ln();
            Piece::interpolate(span, Piece::nodes(span).map(log), TERMS - 1)
        };
        let pieces = std::iter::successors(Some([0.0, first]), next).map(piece).collect();
        Self { table: Some(Piecewise::new(pieces)), ..function }
    }

    /// The constant in τ, and the power of 1/(1 − y).
    fn singularity(&self) -> [f64; 2] {
        let k = f64::from(self.k);
        if self.profile == Profile::Kuzmin { [0.5 / PI, 0.5 * (k - 3.0)] } else { [k.exp2() / (8.0 * PI), k - 3.0] }
    }

    /// τ and its first two derivatives at each `y`. `gap` is 1 − y.
    #[inline(always)]
    fn tau<const N: usize>(&self, y: [Complex64; N], gap: [Complex64; N]) -> [Values; N] {
        let [norm, power] = self.singularity();
        let (mut root, mut pole, mut square) = (gap, gap, gap);
        for i in 0..N {
            (root[i], pole[i]) = (gap[i].root(), gap[i].inverse());
            square[i] = root[i] * pole[i];
        }
        let (mut front, mut exponent) = ([Complex64::from(norm); N], (2.0 * power) as u32);
        while exponent > 0 {
            if exponent % 2 == 1 {
                (0..N).for_each(|i| front[i] *= square[i]);
            }
            (0..N).for_each(|i| square[i] = square[i] * square[i]);
            exponent /= 2;
        }
        let mut values = [[Complex64::ONE, Complex64::ZERO, Complex64::ZERO]; N];
        if self.profile != Profile::Kuzmin {
            for i in 0..N {
                values[i] = inner_factor(y[i], root[i], pole[i]);
            }
            for i in (0..N).filter(|&i| y[i].size() < INNER_SERIES.0) {
                values[i] = self.inner.at(y[i], INNER_SERIES.1);
            }
        }
        for (i, values) in values.iter_mut().enumerate() {
            let ([a, b, c], rate) = (*values, power * pole[i]);
            *values = [
                a * front[i],
                (b + rate * a) * front[i],
                (c + rate * (2.0 * b + (power + 1.0) * pole[i] * a)) * front[i],
            ];
        }
        values
    }

    /// t^k P″_(k−1) at each `t`, where P″_(k−1) is 3 C_(k−3)^(5/2).
    #[inline(always)]
    fn kernel(&self, t: [f64; POINTS]) -> [f64; POINTS] {
        let (mut before, mut last, mut power) = ([0.0; POINTS], [3.0; POINTS], t.map(|t| t * t * t));
        for n in (1..=self.k - 3).map(f64::from) {
            let (up, down) = ((2.0 * n + 3.0) / n, (n + 3.0) / n);
            for i in 0..POINTS {
                (before[i], last[i], power[i]) = (last[i], up * t[i] * last[i] - down * before[i], power[i] * t[i]);
            }
        }
        from_fn(|i| power[i] * last[i])
    }

    /// g and its slope.
    fn exact(&self, y: Complex64, gap: Complex64) -> [Complex64; 2] {
        vectorised(
            #[inline(always)]
            || match y.size() {
                size if size < SERIES.0 => {
                    self.series.at(y, (SERIES.1 as f64 * SERIES.0.ln() / size.ln()) as usize + FEWEST_TERMS)
                }
                _ => self.by_the_integral(y, gap),
            },
        )
    }

    #[inline(always)]
    fn by_the_integral(&self, y: Complex64, gap: Complex64) -> [Complex64; 2] {
        let (k, [[tau, slope, bend]]) = (f64::from(self.k), self.tau([y], [gap]));
        let constant = 0.5 * k * (k - 3.0);
        let mut sums = [2.0 * y * slope - constant * tau, 2.0 * y * bend + (2.0 - constant) * slope];
        // The panels in 1 − t double from the width of the peak of τ.
        let (mut from, mut width) = (0.0, (2.0 * gap.size() / k).clamp(f64::EPSILON, WIDEST_PANEL));
        while from < 1.0 {
            width = width.min(1.0 - from);
            let rest: [f64; POINTS] = from_fn(|i| from + width * self.rule[i].0);
            let (t, before) = (rest.map(|rest| 1.0 - rest), sums[0]);
            let values = self.tau::<POINTS>(t.map(|t| y * t * t), from_fn(|i| gap + y * rest[i] * (1.0 + t[i])));
            for (i, kernel) in self.kernel(t).into_iter().enumerate() {
                let weight = kernel * self.rule[i].1 * width;
                sums = [sums[0] + values[i][0] * weight, sums[1] + values[i][1] * (weight * t[i] * t[i])];
            }
            if (sums[0] - before).l1_norm() < f64::EPSILON * before.l1_norm() {
                break;
            }
            (from, width) = (from + width, (from + width).min(WIDEST_PANEL));
        }
        sums.map(|sum| sum / PI)
    }

    fn g(&self, y: Complex64) -> [Complex64; 2] {
        let Some(table) = self.table.as_ref().filter(|_| y.im == 0.0) else { return self.exact(y, 1.0 - y) };
        let s = (-(-y.re.min(1.0)).ln_1p()).min(table.domain()[1]);
        let [log, slope] = table.derivatives(s);
        [log.exp().into(), (slope * (log + s).exp()).into()]
    }
}

impl Formula for Kalnajs {
    fn at(&self, binding: Complex64, momentum: Complex64) -> Values {
        let (y, front) = (2.0 * binding * momentum * momentum, (2.0 * binding).powu(self.k - 1));
        let [g, slope] = self.g(y).map(|term| term * front);
        [g, (g * f64::from(self.k - 1) + y * slope) / binding, 4.0 * binding * momentum * slope]
    }

    /// k (1 + J_r + L)^(2−2k)/6π², which is half of F at L = 0.
    fn reversed(&self, binding: Complex64, momentum: Complex64) -> Option<Values> {
        (self.profile == Profile::Isochrone { retrograde: true }).then(|| {
            let (k, action, root) =
                (f64::from(self.k), (2.0 * binding).sqrt().inv(), (momentum * momentum + 4.0).sqrt());
            let sum = 1.0 + action - 2.0 / (momentum + root);
            let value = sum.inv().powu(2 * self.k - 2) * k / (6.0 * PI * PI);
            let slope = value * (2.0 - 2.0 * k) / sum;
            [value, -slope * action.powu(3), slope * 2.0 / (root * (momentum + root))]
        })
    }

    fn escape_power(&self) -> Option<f64> {
        Some(f64::from(self.k - 1))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_table_holds_the_exact_values() {
        for k in [3, 12, 30] {
            let family = Kalnajs::new(Profile::Isochrone { retrograde: false }, k);
            for y in [1e-4, 3e-3, 0.02, 0.3, 0.9, 0.9999].map(Complex64::from) {
                let (read, exact) = (family.g(y), family.exact(y, 1.0 - y));
                assert!(
                    (0..2).all(|i| (read[i] - exact[i]).norm() < 1e-9 * (exact[0].norm() + exact[i].norm())),
                    "{k}, {y}"
                );
            }
        }
    }

    #[test]
    fn the_series_and_the_integral_meet() {
        for (profile, k) in [3, 6, 12, 30]
            .into_iter()
            .flat_map(|k| [(Profile::Kuzmin, k), (Profile::Isochrone { retrograde: false }, k)])
        {
            let family = Kalnajs::new(profile, k);
            let [within, beyond] = [1.0 - 1e-14, 1.0 + 1e-14].map(|side| {
                let y = Complex64::from_polar(SERIES.0 * side, 0.03);
                family.exact(y, 1.0 - y)
            });
            for (a, b) in within.into_iter().zip(beyond) {
                assert!((a - b).norm() < 1e-9 * (a.norm() + within[0].norm()), "{profile:?}, k = {k}: {a} and {b}");
            }
        }
    }
}
