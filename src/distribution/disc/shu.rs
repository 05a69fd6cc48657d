//! Shu's (1969) F = ΩΣ/(πκσ²) exp[−(E − E_c)/σ²], with all of these at the circular orbit of the same L.

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;

use super::{Formula, Values};
use crate::numerics::profile::Profile;
use crate::potential::rotation::RotationCurve;

#[derive(Debug)]
pub(crate) struct Shu {
    pub rotation: Arc<RotationCurve>,
    pub density: Profile,
    pub dispersion: Profile,
}

impl Formula for Shu {
    fn at(&self, binding: Complex64, momentum: Complex64) -> Values {
        let x = self.rotation.log_guiding_radius(momentum.re);
        let [speed, density, dispersion] =
            [&self.rotation.speed, &self.density, &self.dispersion].map(|profile| profile.logs(x));
        // d ln L/d ln r, which is κ²/2Ω².
        let (rise, circular, coldness) = (1.0 + speed[1], speed[0].exp(), (-2.0 * dispersion[0]).exp());
        let excess = (-binding.re - self.rotation.at_log(x) - 0.5 * circular * circular).max(0.0) * coldness;
        let value = (density[0] - excess).exp() * coldness / (PI * (2.0 * rise).sqrt());
        let by_radius = density[1] + 2.0 * (excess - 1.0) * dispersion[1] - 0.5 * speed[2] / rise;
        [1.0, coldness, by_radius / (rise * momentum.re) + coldness * circular * circular / momentum.re]
            .map(|factor| (factor * value).into())
    }

    fn is_analytic(&self) -> bool {
        false
    }
}
