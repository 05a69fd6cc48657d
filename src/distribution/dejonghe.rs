//! Dejonghe's (1987) stars for a Plummer sphere, with the anisotropy β = (q/2) r²/(1 + r²).

use std::f64::consts::TAU;

use libm::lgamma;

use super::{Distribution, Support};
use crate::numerics::hypergeometric::hypergeometric;
use crate::numerics::piecewise::Piecewise;

/// F = 3Γ(6 − q)/(2 (2π)^{5/2}) ε^{7/2 − q} H(x), with x = L²/(2ε).
#[derive(Debug)]
pub(crate) struct Dejonghe {
    q: f64,
    /// For x ≤ 1, H = ₂F₁(q/2, q − 7/2; 1; x) / Γ(9/2 − q). The number is the logarithm of all constant factors of F.
    inner: (f64, Piecewise),
    /// For x > 1, H = x^{−q/2} ₂F₁(q/2, q/2; (9 − q)/2; 1/x) / [Γ(1 − q/2) Γ((9 − q)/2)].
    outer: (f64, Piecewise),
}

impl Dejonghe {
    /// The model with this q, which is below 2.
    pub(crate) fn new(q: f64) -> Self {
        let (a, norm) = (0.5 * q, 1.5f64.ln() + lgamma(6.0 - q) - 2.5 * TAU.ln());
        Self {
            q,
            inner: (norm - lgamma(4.5 - q), hypergeometric(a, q - 3.5, 1.0)),
            outer: (norm - lgamma(1.0 - a) - lgamma(4.5 - a), hypergeometric(a, a, 4.5 - a)),
        }
    }

    /// F and its gradient.
    fn evaluate(&self, binding: f64, angular_momentum: f64) -> [f64; 3] {
        if binding <= 0.0 {
            return [0.0; 3];
        }
        let (x, power) = (0.5 * angular_momentum * angular_momentum / binding, 3.5 - self.q);
        let (front, [h, slope]) = if x <= 1.0 {
            (self.inner.0, self.inner.1.derivatives(x))
        } else {
            let [y, slope] = self.outer.1.derivatives(1.0 / x);
            (self.outer.0 - 0.5 * self.q * x.ln(), [y, -(0.5 * self.q * y + slope / x) / x])
        };
        let front = (front + power * binding.ln()).exp();
        [front * h, front * (power * h - x * slope) / binding, front * slope * angular_momentum / binding]
    }
}

impl Distribution for Dejonghe {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.evaluate(binding, angular_momentum)[0]
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let [_, gradient @ ..] = self.evaluate(binding, angular_momentum);
        gradient
    }

    fn support(&self) -> Support {
        let tail_exponents = vec![(7.0 - self.q) / 3.0, (9.0 - 2.0 * self.q) / 3.0];
        Support { kink: Some(1.0), tail_exponents, ..Support::isotropic(None, 3.5 - 0.5 * self.q) }
    }
}
