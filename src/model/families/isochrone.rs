//! Hénon's isochrone sphere, Φ = −1/(1 + u) with u = √(1 + r²).

use std::f64::consts::{FRAC_PI_2, PI, SQRT_2};

use num_complex::Complex64;

use super::arcsine::ArcsineForm;
use super::{Family, anisotropic};
use crate::density::formulas::Formula;
use crate::density::{End, Outline};
use crate::distribution::merritt::Inverted;
use crate::distribution::{AnalyticDistribution, Support};
use crate::model::system::System;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::potential::{AnalyticPotential, Centre, Potential};

const NORM: f64 = 1.0 / (128.0 * SQRT_2 * PI * PI * PI);
static ISOTROPIC: ArcsineForm = ArcsineForm::new(NORM, [27.0, -66.0, 320.0, -240.0, 64.0], [-27.0, 84.0, 48.0], 4, 2);
static ANISOTROPIC: ArcsineForm =
    ArcsineForm::new(NORM, [77.0, -286.0, 136.0, -32.0, 0.0], [51.0, -132.0, -24.0], 4, 0);

const NAME: &str = "isochrone";

pub(super) const FAMILY: Family = Family {
    plural: "isochrone spheres",
    keys: &["scale", "cutoff_radius", "cutoff_power"],
    build: |given, units| anisotropic::closed(NAME, Isochrone, Isochrone, given, units),
};

pub(crate) fn isotropic() -> System {
    anisotropic::isotropic(NAME, Isochrone)
}

#[derive(Debug)]
pub(crate) struct Isochrone;

/// h = 2 / [(u + u_p)(u + u_a)(u_p + u_a)].
fn radial_factor<T: Scalar>(turning: [T; 2], s: &[T], h: &mut [T]) {
    let [up, ua] = turning.map(|s| (s + 1.0).root());
    let constant = (up + ua).inverse() * 2.0;
    vectorised(
        #[inline(always)]
        || {
            for (h, &s) in h.iter_mut().zip(s) {
                let u = (s + 1.0).root();
                *h = constant * ((u + up) * (u + ua)).inverse();
            }
        },
    );
}

impl Formula for Isochrone {
    /// ρ = (u + ½) / [2π (u + 1)² u³].
    fn at<T: Scalar>(&self, r: T) -> [T; 3] {
        let u = (r * r + 1.0).root();
        // The derivatives of u in ln r.
        let (first, second) = (r * r / u, r * r / u * ((u * u).inverse() + 1.0));
        let factor = |[log, slope, bend]: [T; 3], (offset, power): (f64, f64)| {
            let ratio = first / (u + offset);
            [
                log + (u + offset).logarithm() * power,
                slope + ratio * power,
                bend + (second / (u + offset) - ratio * ratio) * power,
            ]
        };
        [(0.5, 1.0), (1.0, -2.0), (0.0, -3.0)].into_iter().fold([-(2.0 * PI).ln(), 0.0, 0.0].map(T::from), factor)
    }

    fn shape(&self) -> Outline {
        let (end, approach, breaks) = (End::Halo(4.0), Some(1.0), Vec::new());
        Outline { span: [1.0; 2], inner_power: 0.0, smooth: true, end, approach, sector: FRAC_PI_2, breaks }
    }
}

impl Potential for Isochrone {
    fn centre(&self) -> Centre {
        Centre::Core(1.0)
    }

    fn value(&self, r: f64) -> f64 {
        -1.0 / (1.0 + (1.0 + r * r).sqrt())
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        let u = r.hypot(1.0);
        r / u * (r / (1.0 + u)).powi(2)
    }

    fn density(&self, r: f64) -> f64 {
        let u = r.hypot(1.0);
        (2.0 + 1.0 / u) / (4.0 * PI * (u * (1.0 + u)).powi(2))
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor(turning, s, h);
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        Some(self)
    }
}

impl AnalyticPotential for Isochrone {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        -((r * r + 1.0).root() + 1.0).inverse()
    }

    fn complex_matter(&self, r: Complex64) -> [Complex64; 2] {
        let u = (r * r + 1.0).root();
        [r / u * (r / (1.0 + u)).powi(2), self.at(r)[0].exp()]
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        radial_factor(turning, s, h);
    }
}

impl Inverted for Isochrone {
    fn support(&self) -> Support {
        Support::isotropic(None, 2.5)
    }

    fn isotropic(&self, q: f64) -> [f64; 2] {
        ISOTROPIC.evaluate(q)
    }

    fn anisotropic(&self, q: f64) -> [f64; 2] {
        ANISOTROPIC.evaluate(q)
    }

    fn analytic_isotropic(&self) -> Option<&dyn AnalyticDistribution> {
        Some(self)
    }
}

impl AnalyticDistribution for Isochrone {
    fn complex_gradient(&self, binding: Complex64, _: Complex64) -> [Complex64; 2] {
        [ISOTROPIC.evaluate(binding)[1], Complex64::ZERO]
    }
}
