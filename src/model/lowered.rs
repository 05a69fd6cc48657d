//! Finite spheres that are defined by their F, and whose potential comes from Poisson's equation.
//!
//! With w = ε/ε(0), F is exp(−L²/2r_a²σ²) w^k Σ_j (W₀w)^j / [(k + 1) … (k + j)], where σ² = ε(0)/W₀. That is the lowered
//! isothermal model of Gieles & Zocchi (2015) with g = k, and for W₀ = 0 the polytrope.

use std::f64::consts::{PI, TAU};

use libm::tgamma;

use crate::density::{Density, End, Outline};
use crate::distribution::{Distribution, Support};
use crate::numerics::piecewise::{Piece, Piecewise, TERMS};
use crate::numerics::quadrature::gauss;
use crate::potential::{Centre, Potential};

/// The first step in s, over the square of the core radius. Each later one adds at most the second share to s, and takes
/// at most the third from w. Sixteen terms then hold w to rounding error.
const STEPS: [f64; 3] = [0.1, 0.4, 0.4];
/// The steps end this share of s from the edge, or at this s if there is none.
const LAST_STEP: [f64; 2] = [1e-11, 1e24];
/// The most rounds of Picard's iteration in one step. It needs about ten.
const ROUNDS: usize = 40;
/// Beyond this argument a confluent series is summed from infinity, where its error is e to minus that.
const ASYMPTOTIC: f64 = 60.0;

#[derive(Debug, Clone, Copy)]
pub(super) struct Law {
    pub w0: f64,
    pub k: f64,
    /// (r/r_a)² over s, which is r² in the units that make ∇²w = −ρ/ρ(0).
    pub bias: f64,
}

/// Σ_j x^j / [(n + 1) … (n + j)], which is ₁F₁(1; n + 1; x).
fn confluent(n: f64, x: f64) -> f64 {
    let series = |ratio: &dyn Fn(f64) -> f64| {
        let (mut term, mut sum, mut j) = (1.0f64, 0.0f64, 0.0);
        while term.abs() > 1e-17 * sum.abs() {
            (sum, j) = (sum + term, j + 1.0);
            term *= ratio(j);
        }
        sum
    };
    match x {
        0.0.. => series(&|j| x / (n + j)),
        _ if x < -ASYMPTOTIC => -n / x * series(&|j| (n - j) / x),
        // Kummer's transformation leaves terms of one sign.
        _ => x.exp() * series(&|j| -x / j * (n + j - 1.0) / (n + j)),
    }
}

impl Law {
    /// With n = k + 3/2, the K that obeys ∂K/∂w = `rate` K + w^(n − 1).
    fn kummer(self, w: f64, rate: f64) -> f64 {
        let n = self.k + 1.5;
        w.powf(n) / n * confluent(n, rate * w)
    }

    /// ρ ∝ [K(W₀) + p K(−W₀p)]/(1 + p), where p = (r/r_a)².
    fn density(self, w: f64, s: f64) -> f64 {
        let (w, p) = (w.max(0.0), self.bias * s);
        (self.kummer(w, self.w0) + if p > 0.0 { p * self.kummer(w, -self.w0 * p) } else { 0.0 }) / (1.0 + p)
    }

    /// The s within which the density changes little. It starts as 1 − (5/2) s/core, as Plummer's does.
    fn core(self) -> f64 {
        let central = self.density(1.0, 0.0);
        15.0 / (self.w0 + 1.0 / central + 6.0 * self.bias * (1.0 - 1.0 / ((self.k + 1.5) * central)))
    }

    /// w and the mean density m = −2 dw/ds over `span`, from their values at its start.
    fn step(self, span: [f64; 2], [start, mean]: [f64; 2]) -> [Piece; 2] {
        let (nodes, central, rule) = (Piece::nodes(span), self.density(1.0, 0.0), gauss(TERMS));
        let mut means = [mean; TERMS];
        let well = |means: [f64; TERMS]| Piece::integral_of(span, means.map(|m| -0.5 * m), span[0], start);
        for _ in 0..ROUNDS {
            let w = well(means);
            let densities = nodes.map(|s| self.density(w.value(s), s) / central);
            let next = if span[0] == 0.0 {
                let density = Piece::interpolate(span, densities, TERMS - 1);
                nodes.map(|s| rule.iter().map(|(t, weight)| weight * t * t * density.value(s * t * t)).sum())
            } else {
                let shells = std::array::from_fn(|i| 0.5 * densities[i] * nodes[i].sqrt());
                let mass = Piece::integral_of(span, shells, span[0], mean * span[0].powf(1.5));
                nodes.map(|s| mass.value(s) / s.powf(1.5))
            };
            let change = next[TERMS - 1] / std::mem::replace(&mut means, next)[TERMS - 1] - 1.0;
            if change.abs() < 4.0 * f64::EPSILON {
                break;
            }
        }
        [well(means), Piece::interpolate(span, means, TERMS - 1)]
    }
}

/// The model of a [`Law`] with unit mass and outer radius.
#[derive(Debug)]
pub(super) struct Lowered {
    law: Law,
    /// w and m against s.
    w: Piecewise,
    mean: Piecewise,
    /// The s of the outer radius.
    pub edge: f64,
    /// ε(0).
    depth: f64,
    /// The density is this times [`Law::density`].
    density_unit: f64,
    distribution_unit: f64,
}

impl Lowered {
    /// Steps from the centre until w vanishes. `None` if it never does.
    pub fn new(law: Law) -> Option<Self> {
        let (mut wells, mut means) = (Vec::new(), Vec::new());
        let (mut s, mut length, mut values) = (0.0, STEPS[0] * law.core().min(6.0), [1.0, 1.0 / 3.0]);
        while length > LAST_STEP[0] * s {
            let [w, mean] = Some(law).filter(|_| s < LAST_STEP[1])?.step([s, s + length], values);
            (s, values) = (w.end, [w.value(w.end), mean.value(w.end)]);
            length = (STEPS[1] * s).min(STEPS[2] * 2.0 * values[0] / values[1]);
            wells.push(w);
            means.push(mean);
        }
        let edge = s + 2.0 * values[0] / values[1];
        let depth = 1.0 / (values[1] * s * (s / edge).sqrt());
        let density_unit = depth * edge / (4.0 * PI * law.density(1.0, 0.0));
        // F = ε^k has the density (2π)^{3/2} Γ(k + 1) ε^n / Γ(n + 1).
        let distribution_unit = density_unit * tgamma(law.k + 1.5) / (tgamma(law.k + 1.0) * (TAU * depth).powf(1.5));
        let (w, mean) = (Piecewise::new(wells), Piecewise::new(means));
        Some(Self { law, w, mean, edge, depth, density_unit, distribution_unit })
    }

    fn core(&self) -> f64 {
        (self.law.core() / self.edge).sqrt().min(1.0)
    }

    /// F and its gradient.
    fn evaluate(&self, binding: f64, momentum: f64) -> [f64; 3] {
        let (Law { w0, k, bias }, w) = (self.law, binding / self.depth);
        if w <= 0.0 {
            return [0.0; 3];
        }
        // 1/(r_a σ)².
        let spread = bias * self.edge * w0 / self.depth;
        let front = self.distribution_unit * w.powf(k) * (-0.5 * spread * momentum * momentum).exp();
        let f = front * confluent(k, w0 * w);
        [f, (w0 * f + front * k / w) / self.depth, -spread * momentum * f]
    }
}

impl Potential for Lowered {
    fn centre(&self) -> Centre {
        Centre::Core(self.core())
    }

    fn value(&self, r: f64) -> f64 {
        if r >= 1.0 { -1.0 / r } else { -1.0 - self.depth * self.w.value(self.edge * r * r) }
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        let s = self.edge * r * r;
        if r >= 1.0 { 1.0 } else { self.depth * r * s * self.mean.value(s) }
    }

    fn density(&self, r: f64) -> f64 {
        let s = self.edge * r * r;
        if r >= 1.0 { 0.0 } else { self.density_unit * self.law.density(self.w.value(s), s) }
    }
}

impl Density for Lowered {
    /// Below, a digit after a name counts its derivatives in ln r.
    fn logarithm(&self, r: f64) -> [f64; 3] {
        let (law, s) = (self.law, self.edge * r * r);
        let (w, w1, n, p) = (self.w.value(s), -s * self.mean.value(s), law.k + 1.5, law.bias * s);
        let w2 = -w1 - s * law.density(w, s) / law.density(1.0, 0.0);
        let power = w.powf(n - 1.0);
        let power1 = (n - 1.0) * power * w1 / w;
        let a = law.kummer(w, law.w0);
        let a1 = (law.w0 * a + power) * w1;
        let a2 = (law.w0 * a1 + power1) * w1 + (law.w0 * a + power) * w2;
        let (z, b) = (law.w0 * p, law.kummer(w, -law.w0 * p));
        let b1 = (power - z * b) * (w1 + 2.0 * w) - 2.0 * n * b;
        let b2 = (power1 - z * (2.0 * b + b1)) * (w1 + 2.0 * w) + (power - z * b) * (w2 + 2.0 * w1) - 2.0 * n * b1;
        let (sum, share) = (a + p * b, p / (1.0 + p));
        let [sum1, sum2] = [a1 + p * (2.0 * b + b1), a2 + p * (4.0 * (b + b1) + b2)].map(|own| own / sum);
        [(self.density_unit * sum / (1.0 + p)).ln(), sum1 - 2.0 * share, sum2 - sum1 * sum1 - 4.0 * share / (1.0 + p)]
    }

    fn outline(&self) -> Outline {
        let end = End::Edge { radius: 1.0, power: self.law.k + 1.5 };
        let span = [self.core(), 1.0];
        Outline { span, inner_power: 0.0, smooth: true, end, approach: None, sector: 0.0, breaks: Vec::new() }
    }
}

impl Distribution for Lowered {
    fn support(&self) -> Support {
        Support::isotropic(Some(1.0), self.law.k)
    }

    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.evaluate(binding, angular_momentum)[0]
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let [_, gradient @ ..] = self.evaluate(binding, angular_momentum);
        gradient
    }
}

#[cfg(test)]
mod tests {
    use approx::assert_relative_eq;

    use super::*;

    fn edge(w0: f64, k: f64) -> f64 {
        Lowered::new(Law { w0, k, bias: 0.0 }).unwrap().edge
    }

    #[test]
    fn polytropes_have_the_lane_emden_radii() {
        // The first zeros for n = 2, 3 and 4, from Horedt (1986).
        for (k, zero) in [(0.5, 4.352_874_60), (1.5, 6.896_848_62), (2.5, 14.971_546_35)] {
            assert_relative_eq!(edge(0.0, k).sqrt(), zero, max_relative = 2e-9);
        }
    }

    #[test]
    fn king_models_have_the_published_concentrations() {
        // log10 of the outer radius over √(9σ²/4πGρ₀), from King (1966), table II.
        for (w0, concentration) in [(3.0, 0.672), (6.0, 1.255), (9.0, 2.119)] {
            assert_relative_eq!(0.5 * (edge(w0, 1.0) * w0 / 9.0).log10(), concentration, epsilon = 1e-3);
        }
    }
}
