//! The potential Φ = ln r of a flat rotation curve.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{AnalyticPotential, Centre, Potential, radial_factor};

#[derive(Debug)]
pub(crate) struct Logarithmic;

impl Potential for Logarithmic {
    fn value(&self, r: f64) -> f64 {
        r.ln()
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        r
    }

    fn density(&self, r: f64) -> f64 {
        0.25 / (PI * r * r)
    }

    fn centre(&self) -> Centre {
        Centre::Cusp(2.0)
    }

    /// With Φ = 1 at the apocentre, orbits of one shape lose the same digits at every size.
    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        let apocentre = turning[1].sqrt();
        radial_factor::numerical(|r| (r / apocentre).ln() + 1.0, |r| r, |r| self.density(r), turning, s, h);
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        Some(self)
    }
}

impl AnalyticPotential for Logarithmic {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        r.ln()
    }

    fn complex_matter(&self, r: Complex64) -> [Complex64; 2] {
        [r, 0.25 / (PI * r * r)]
    }

    /// There is no scale, so h turns as 1/r².
    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        let back = turning[1].conj() / turning[1].norm();
        let sizes: Vec<f64> = s.iter().map(|s| (s * back).re).collect();
        let mut real = sizes.clone();
        self.radial_factor(turning.map(|s| (s * back).re), &sizes, &mut real);
        h.iter_mut().zip(real).for_each(|(h, real)| *h = back * real);
    }
}
