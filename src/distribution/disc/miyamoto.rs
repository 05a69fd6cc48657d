//! Miyamoto's (1971) F = (2n + 3) ε^(2n+2) ₂F₁(−n, −2n − 2; ½; L²/2ε) / 2π² for Kuzmin's disc.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Formula, Values};

/// The index n.
#[derive(Debug)]
pub(crate) struct Miyamoto(pub u32);

impl Formula for Miyamoto {
    fn at(&self, binding: Complex64, momentum: Complex64) -> Values {
        let (n, argument) = (f64::from(self.0), momentum * momentum / (2.0 * binding));
        let mut term = binding.powu(2 * self.0 + 2) * (2.0 * n + 3.0) / (2.0 * PI * PI);
        let [mut value, mut weighted] = [Complex64::ZERO; 2];
        for j in (0..=self.0).map(f64::from) {
            (value, weighted) = (value + term, weighted + term * j);
            term *= argument * ((n - j) * (2.0 * n + 2.0 - j) / ((j + 0.5) * (j + 1.0)));
        }
        [value, (value * (2.0 * n + 2.0) - weighted) / binding, 2.0 * weighted / momentum]
    }

    fn escape_power(&self) -> Option<f64> {
        Some(f64::from(self.0) + 2.0)
    }
}
