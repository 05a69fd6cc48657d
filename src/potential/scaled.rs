//! A potential that is rescaled to another mass and size.

use std::sync::Arc;

use num_complex::Complex64;

use super::{AnalyticPotential, Centre, Potential, UNDEFINED};
use crate::numerics::scalar::Scalar;

/// A potential or a density with every mass and every length multiplied by these.
#[derive(Debug)]
pub(crate) struct Scaled<S: ?Sized> {
    pub shape: Arc<S>,
    pub mass: f64,
    pub length: f64,
}

impl<S: ?Sized> Scaled<S> {
    /// The factor on a density.
    pub fn density_unit(&self) -> f64 {
        self.mass / self.length.powi(3)
    }

    fn factor<T: Scalar>(&self, turning: [T; 2], s: &[T], h: &mut [T], unscaled: impl Fn([T; 2], &[T], &mut [T])) {
        let shrink = self.length.powi(-2);
        unscaled(turning.map(|s| s * shrink), &s.iter().map(|&s| s * shrink).collect::<Vec<T>>(), h);
        h.iter_mut().for_each(|h| *h = *h * self.density_unit());
    }
}

impl Potential for Scaled<dyn Potential> {
    fn value(&self, r: f64) -> f64 {
        self.shape.value(r / self.length) * self.mass / self.length
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.shape.enclosed_mass(r / self.length) * self.mass
    }

    fn density(&self, r: f64) -> f64 {
        self.shape.density(r / self.length) * self.density_unit()
    }

    fn total(&self) -> f64 {
        self.shape.total() * self.mass
    }

    fn centre(&self) -> Centre {
        let centre = self.shape.centre();
        centre.core().map_or(centre, |core| Centre::Core(core * self.length))
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.factor(turning, s, h, |turning, s, h| self.shape.radial_factor(turning, s, h));
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        self.shape.analytic().and(Some(self))
    }
}

impl AnalyticPotential for Scaled<dyn Potential> {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        self.shape.analytic().map_or(UNDEFINED, |analytic| analytic.complex_value(r / self.length))
            * (self.mass / self.length)
    }

    fn complex_matter(&self, r: Complex64) -> [Complex64; 2] {
        let [mass, density] =
            self.shape.analytic().map_or([UNDEFINED; 2], |analytic| analytic.complex_matter(r / self.length));
        [mass * self.mass, density * self.density_unit()]
    }

    fn sector(&self) -> f64 {
        self.shape.analytic().map_or(0.0, AnalyticPotential::sector)
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        match self.shape.analytic() {
            Some(analytic) => self.factor(turning, s, h, |turning, s, h| analytic.complex_radial_factor(turning, s, h)),
            None => h.fill(UNDEFINED),
        }
    }
}
