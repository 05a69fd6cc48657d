//! Kalnajs's (1976) family F = (2ε)^(k−1) g(y), with y = 2εL², for the isochrone disc and for Kuzmin's.
//!
//! With τ = Σ/(−Φ)^k as a function of y = r²Φ², and the Legendre polynomial P,
//!
//!   π g = 2y τ′ − ½k(k − 3) τ + ∫₀¹ τ(t²y) t^k P″_(k−1)(t) dt.
//!
//! The terms cancel at small y, so there g is summed as a power series, whose terms are those of τ times known factors.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Formula, Values};
use crate::numerics::piecewise::{Piece, Piecewise, TERMS};
use crate::numerics::quadrature::{Rule, gauss};
use crate::numerics::scalar::Scalar;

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
const PANEL: (usize, f64) = (16, 0.2);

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
    series: Vec<f64>,
    rule: Rule,
    /// ln g.
    table: Option<Piecewise>,
}

/// The coefficient of y^j in A.
fn inner_term(j: usize) -> f64 {
    1.0 / (2 * j + 3) as f64 + if j.is_multiple_of(2) { 1.0 } else { -1.0 }
}

/// A power series and its first two derivatives.
fn horner(terms: impl DoubleEndedIterator<Item = f64>, y: Complex64) -> Values {
    terms.rev().fold(Values::default(), |[a, b, c], term| [a * y + term, b * y + a, c * y + 2.0 * b])
}

/// A and its first two derivatives. `gap` is 1 − y.
fn inner_factor(y: Complex64, gap: Complex64) -> Values {
    if y.norm_sqr() < INNER_SERIES.0 * INNER_SERIES.0 {
        return horner((0..INNER_SERIES.1).map(inner_term), y);
    }
    let (x, pole, mirror) = (y.root(), gap.inv(), (1.0 + y).inv());
    let ratio = 0.5 * ((1.0 + x) * (1.0 + x) * pole).ln() / x;
    let slope = (pole - ratio) / (2.0 * y);
    let bend = (pole * pole - 3.0 * slope) / (2.0 * y);
    let value = (ratio - mirror) / y;
    let first = (slope + mirror * mirror - value) / y;
    [value, first, (bend - 2.0 * mirror.powu(3) - 2.0 * first) / y]
}

impl Kalnajs {
    pub fn new(profile: Profile, k: u32) -> Self {
        let mut function = Self { profile, k, series: Vec::new(), rule: gauss(PANEL.0), table: None };
        let ([norm, power], k) = (function.singularity(), f64::from(k));
        let mut tau = vec![norm; SERIES.1];
        (1..SERIES.1).for_each(|j| tau[j] = tau[j - 1] * (power + j as f64 - 1.0) / j as f64);
        if profile != Profile::Kuzmin {
            let inner: Vec<f64> = (0..SERIES.1).map(inner_term).collect();
            tau = (0..SERIES.1).map(|j| tau[..=j].iter().rev().zip(&inner).map(|(a, b)| a * b).sum()).collect();
        }
        let mut factor = k * (1.0 - k).exp2() / PI;
        for (j, term) in (0..).map(f64::from).zip(tau) {
            function.series.push(term * factor);
            factor *= (k + 2.0 * j + 1.0) * (k + 2.0 * j + 2.0) / (4.0 * (j + 0.5) * (j + k));
        }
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

    /// τ and its first two derivatives.
    fn tau(&self, y: Complex64, gap: Complex64) -> Values {
        let [norm, power] = self.singularity();
        let (front, rate) = (norm * gap.root().powi(-(2.0 * power) as i32), power / gap);
        let flat = [Complex64::ONE, Complex64::ZERO, Complex64::ZERO];
        let [a, b, c] = if self.profile == Profile::Kuzmin { flat } else { inner_factor(y, gap) };
        [a, b + rate * a, c + 2.0 * rate * b + rate * (power + 1.0) / gap * a].map(|term| term * front)
    }

    /// P″_(k−1), which is 3 C_(k−3)^(5/2).
    fn legendre(&self, t: f64) -> f64 {
        let step = |(before, last): (f64, f64), n: f64| (last, ((2.0 * n + 3.0) * t * last - (n + 3.0) * before) / n);
        (1..=self.k - 3).map(f64::from).fold((0.0, 3.0), step).1
    }

    /// g and its slope.
    fn exact(&self, y: Complex64, gap: Complex64) -> [Complex64; 2] {
        if y.norm() < SERIES.0 {
            let terms = SERIES.1 as f64 * SERIES.0.ln() / y.norm().ln();
            let [value, slope, _] = horner(self.series.iter().take(terms as usize + FEWEST_TERMS).copied(), y);
            return [value, slope];
        }
        let (k, [tau, slope, bend]) = (f64::from(self.k), self.tau(y, gap));
        let constant = 0.5 * k * (k - 3.0);
        let mut sums = [2.0 * y * slope - constant * tau, 2.0 * y * bend + (2.0 - constant) * slope];
        // The panels in 1 − t double from the width of the peak of τ.
        let (mut from, mut width) = (0.0, (2.0 * gap.norm() / k).clamp(f64::EPSILON, PANEL.1));
        while from < 1.0 {
            width = width.min(1.0 - from);
            let before = sums[0];
            for &(x, weight) in &self.rule {
                let (rest, t) = (from + width * x, 1.0 - from - width * x);
                let [tau, slope, _] = self.tau(y * t * t, gap + y * rest * (1.0 + t));
                let kernel = weight * width * t.powi(self.k as i32) * self.legendre(t);
                sums = [sums[0] + tau * kernel, sums[1] + slope * kernel * t * t];
            }
            if (sums[0] - before).norm() < f64::EPSILON * before.norm() {
                break;
            }
            (from, width) = (from + width, (from + width).min(PANEL.1));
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
