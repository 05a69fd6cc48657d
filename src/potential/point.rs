//! A point of unit mass at the centre.

use num_complex::Complex64;

use super::{AnalyticPotential, Centre, Potential};
use crate::numerics::scalar::Scalar;

#[derive(Debug)]
pub(crate) struct PointMass;

/// h = 2 / [(r + r_p)(r + r_a)(r_p + r_a)].
fn radial_factor<T: Scalar>(turning: [T; 2], s: &[T], h: &mut [T]) {
    // The offset keeps h finite at the centre of a radial orbit.
    let [rp, ra] = turning.map(|s| s.root() + 1e-60);
    let front = (rp + ra).inverse() * 2.0;
    for (h, r) in h.iter_mut().zip(s.iter().map(|s| s.root())) {
        *h = front * ((r + rp) * (r + ra)).inverse();
    }
}

impl Potential for PointMass {
    fn value(&self, r: f64) -> f64 {
        -1.0 / r
    }

    fn enclosed_mass(&self, _: f64) -> f64 {
        1.0
    }

    fn density(&self, _: f64) -> f64 {
        0.0
    }

    fn centre(&self) -> Centre {
        Centre::Cusp(3.0)
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor(turning, s, h);
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        Some(self)
    }
}

impl AnalyticPotential for PointMass {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        -r.inverse()
    }

    fn complex_matter(&self, _: Complex64) -> [Complex64; 2] {
        [Complex64::ONE, Complex64::ZERO]
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        radial_factor(turning, s, h);
    }
}
