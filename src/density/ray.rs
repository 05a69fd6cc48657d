//! Functions of a complex radius, tabulated along evenly spaced rays as those are needed.

use std::f64::consts::FRAC_PI_2;

use num_complex::Complex64;

use super::Density;
use crate::numerics::memo::Memo;
use crate::numerics::scalar::Scalar;
use crate::potential::{Potential, UNDEFINED};

/// A real or a complex radius, at which a model can be looked at.
pub(crate) trait Radius: Scalar {
    /// See [`Density::logarithm`].
    fn log_density(self, density: &dyn Density) -> [Self; 3];
    fn potential(self, potential: &dyn Potential) -> Self;
    /// The enclosed mass and the density.
    fn matter(self, potential: &dyn Potential) -> [Self; 2];
}

impl Radius for f64 {
    fn log_density(self, density: &dyn Density) -> [Self; 3] {
        density.logarithm(self)
    }

    fn potential(self, potential: &dyn Potential) -> Self {
        potential.value(self)
    }

    fn matter(self, potential: &dyn Potential) -> [Self; 2] {
        [potential.enclosed_mass(self), potential.density(self)]
    }
}

impl Radius for Complex64 {
    fn log_density(self, density: &dyn Density) -> [Self; 3] {
        density.complex_logarithm(self)
    }

    fn potential(self, potential: &dyn Potential) -> Self {
        potential.analytic().map_or(UNDEFINED, |analytic| analytic.complex_value(self))
    }

    fn matter(self, potential: &dyn Potential) -> [Self; 2] {
        potential.analytic().map_or([UNDEFINED; 2], |analytic| analytic.complex_matter(self))
    }
}

/// A table for each ray. Its polynomials also hold half way to the next.
#[derive(Debug)]
pub(crate) struct Fan<R> {
    step: f64,
    rays: Vec<Memo<Option<R>>>,
}

impl<R> Fan<R> {
    /// Rays that are `step` apart in angle, and keep at least half of that from the end of the `sector`.
    pub fn new(step: f64, sector: f64) -> Self {
        let count = (sector.min(FRAC_PI_2) / step + 0.5) as usize;
        Self { step, rays: (0..count).map(|_| Memo::new()).collect() }
    }

    /// The table nearest to `r`, which `make` gives from e^{iφ}. `None` outside the sector, or if there is no table.
    pub fn nearest(&self, r: Complex64, make: impl FnOnce(Complex64) -> Option<R>) -> Option<&R> {
        let index = (r.arg() / self.step).round();
        let ray = self.rays.get(index as usize).filter(|_| index >= 0.0)?;
        ray.get_or_init(|| make(Complex64::cis(index * self.step))).as_ref()
    }
}
