//! Toomre's (1977) F ∝ L^q exp(−E/σ²) for Mestel's disc, which has Φ = ln r, Σ = 1/(2πr) and σ² = 1/(q + 1).

use std::f64::consts::{LN_2, PI};

use num_complex::Complex64;

use super::{Formula, Values};

#[derive(Debug)]
pub(crate) struct Mestel {
    q: f64,
    log_norm: f64,
}

impl Mestel {
    pub fn new(q: f64) -> Self {
        let power = 0.5 * q + 1.0;
        Self { q, log_norm: power * ((q + 1.0).ln() - LN_2) - 1.5 * PI.ln() - libm::lgamma(0.5 * (q + 1.0)) }
    }
}

impl Formula for Mestel {
    fn at(&self, binding: Complex64, momentum: Complex64) -> Values {
        let value = (momentum.ln() * self.q + binding * (self.q + 1.0) + self.log_norm).exp();
        [value, value * (self.q + 1.0), value * self.q / momentum]
    }
}
