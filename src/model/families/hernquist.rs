//! Hernquist's (1990) sphere, Φ = −1/(1 + r), whose density has a 1/r cusp.

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;

use super::arcsine::ArcsineForm;
use super::{Family, anisotropic};
use crate::density::formulas::Zhao;
use crate::distribution::merritt::Inverted;
use crate::distribution::{AnalyticDistribution, Support};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::potential::{AnalyticPotential, Centre, Potential};

const NORM: f64 = 1.0 / (SQRT_2 * PI * PI * PI);
static ISOTROPIC: ArcsineForm = ArcsineForm::new(NORM / 8.0, [-3.0, -2.0, 24.0, -16.0, 0.0], [3.0, 0.0, 0.0], 2, 2);

const NAME: &str = "Hernquist sphere";
const DENSITY: Zhao = Zhao { alpha: 1.0, beta: 4.0, gamma: 1.0, density: 0.5 / PI };

pub(super) const FAMILY: Family = Family {
    plural: "Hernquist spheres",
    keys: &["scale", "cutoff_radius", "cutoff_power"],
    build: |given, units| anisotropic::closed(NAME, Hernquist, DENSITY, given, units),
};

#[derive(Debug)]
struct Hernquist;

/// h = 2 (r r_p + r r_a + r_p r_a + r r_p r_a) / [(r + r_p)(r + r_a)(r_p + r_a)(1 + r)(1 + r_p)(1 + r_a)].
fn radial_factor<T: Scalar>(turning: [T; 2], s: &[T], h: &mut [T]) {
    // The offset takes the limit of 0/0 at the centre of a radial orbit.
    let [rp, ra] = turning.map(|s| s.root() + 1e-60);
    let front = ((rp + ra) * (rp + 1.0) * (ra + 1.0)).inverse() * 2.0;
    let (constant, slope) = (front * rp * ra, front * (rp + ra + rp * ra));
    vectorised(
        #[inline(always)]
        || {
            for (h, &s) in h.iter_mut().zip(s) {
                let r = s.root();
                *h = (constant + slope * r) * ((r + rp) * (r + ra) * (r + 1.0)).inverse();
            }
        },
    );
}

impl Potential for Hernquist {
    fn centre(&self) -> Centre {
        Centre::Cusp(1.0)
    }

    fn value(&self, r: f64) -> f64 {
        -1.0 / (1.0 + r)
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        (r / (1.0 + r)).powi(2)
    }

    fn density(&self, r: f64) -> f64 {
        0.5 / (PI * r * (1.0 + r).powi(3))
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor(turning, s, h);
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        Some(self)
    }
}

impl AnalyticPotential for Hernquist {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        -(r + 1.0).inverse()
    }

    fn complex_matter(&self, r: Complex64) -> [Complex64; 2] {
        [(r / (r + 1.0)).powi(2), 0.5 / PI / (r * (r + 1.0).powi(3))]
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        radial_factor(turning, s, h);
    }
}

impl Inverted for Hernquist {
    fn support(&self) -> Support {
        Support::isotropic(None, 2.5)
    }

    fn isotropic(&self, q: f64) -> [f64; 2] {
        ISOTROPIC.evaluate(q)
    }

    fn anisotropic(&self, q: f64) -> [f64; 2] {
        let root = q.sqrt();
        [NORM * root * (1.0 - 2.0 * q), NORM * (0.5 - 3.0 * q) / root]
    }

    fn analytic_isotropic(&self) -> Option<&dyn AnalyticDistribution> {
        Some(self)
    }
}

impl AnalyticDistribution for Hernquist {
    fn complex_gradient(&self, binding: Complex64, _: Complex64) -> [Complex64; 2] {
        [ISOTROPIC.evaluate(binding)[1], Complex64::ZERO]
    }
}
