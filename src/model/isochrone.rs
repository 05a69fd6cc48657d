//! Hénon's isochrone sphere, Φ = −1/(1 + u) with u = √(1 + r²).

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;

use super::arcsine::ArcsineForm;
use super::merritt::Sphere;
use super::{Continuation, Structure};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;

const NORM: f64 = 1.0 / (128.0 * SQRT_2 * PI * PI * PI);
static ISOTROPIC: ArcsineForm = ArcsineForm::new(NORM, [27.0, -66.0, 320.0, -240.0, 64.0], [-27.0, 84.0, 48.0], 4, 2);
static ANISOTROPIC: ArcsineForm =
    ArcsineForm::new(NORM, [77.0, -286.0, 136.0, -32.0, 0.0], [51.0, -132.0, -24.0], 4, 0);

#[derive(Debug)]
pub(super) struct Isochrone;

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

impl Sphere for Isochrone {
    fn name(&self) -> String {
        "isochrone".into()
    }

    fn structure(&self) -> Structure {
        Structure { edge_power: 2.5, ..Structure::default() }
    }

    fn potential(&self, r: f64) -> f64 {
        -1.0 / (1.0 + r.hypot(1.0))
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        let u = r.hypot(1.0);
        r / u * (r / (1.0 + u)).powi(2)
    }

    fn density(&self, r: f64) -> f64 {
        let u = r.hypot(1.0);
        (2.0 + 1.0 / u) / (4.0 * PI * (u * (1.0 + u)).powi(2))
    }

    fn isotropic(&self, q: f64) -> [f64; 2] {
        ISOTROPIC.evaluate(q)
    }

    fn anisotropic(&self, q: f64) -> [f64; 2] {
        ANISOTROPIC.evaluate(q)
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor(turning, s, h);
    }

    fn continuation(&self) -> Option<&dyn Continuation> {
        Some(self)
    }
}

impl Continuation for Isochrone {
    fn turned_potential(&self, r: Complex64) -> Complex64 {
        -((r * r + 1.0).root() + 1.0).inverse()
    }

    fn turned_gradient(&self, binding: Complex64, _: Complex64) -> [Complex64; 2] {
        [ISOTROPIC.evaluate(binding)[1], Complex64::ZERO]
    }

    fn turned_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        radial_factor(turning, s, h);
    }
}
