//! A distribution of stars in other units, or a share of one.

use std::sync::Arc;

use num_complex::Complex64;

use super::{AnalyticDistribution, Distribution, Support};
use crate::numerics::scalar::Scalar;
use crate::potential::UNDEFINED;

/// Stars with their mass, every length and every energy multiplied by these.
#[derive(Debug)]
pub(crate) struct Rescaled {
    pub stars: Arc<dyn Distribution>,
    pub mass: f64,
    pub length: f64,
    pub energy: f64,
}

impl Rescaled {
    /// The factors on L and on F.
    fn units(&self) -> [f64; 2] {
        let action = self.length * self.energy.sqrt();
        [action, self.mass / action.powi(3)]
    }

    fn slopes<T: Scalar>(&self, [binding, momentum]: [T; 2], gradient: impl Fn(T, T) -> [T; 2]) -> [T; 2] {
        let [action, unit] = self.units();
        let [by_binding, by_momentum] = gradient(binding / self.energy, momentum / action);
        [by_binding * (unit / self.energy), by_momentum * (unit / action)]
    }
}

impl Distribution for Rescaled {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        let [action, unit] = self.units();
        self.stars.value(binding / self.energy, angular_momentum / action) * unit
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        self.slopes([binding, angular_momentum], |binding, momentum| self.stars.gradient(binding, momentum))
    }

    fn support(&self) -> Support {
        let unscaled = self.stars.support();
        let [radius, anisotropy_radius, kink] =
            [unscaled.radius, unscaled.anisotropy_radius, unscaled.kink].map(|radius| radius.map(|r| r * self.length));
        Support {
            radius,
            fading: unscaled.fading.map(|radii| radii.map(|r| r * self.length)),
            anisotropy_radius,
            kink,
            ..unscaled
        }
    }

    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        self.stars.analytic().and(Some(self))
    }
}

impl AnalyticDistribution for Rescaled {
    fn complex_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2] {
        let Some(analytic) = self.stars.analytic() else { return [UNDEFINED; 2] };
        self.slopes([binding, angular_momentum], |binding, momentum| analytic.complex_gradient(binding, momentum))
    }
}
