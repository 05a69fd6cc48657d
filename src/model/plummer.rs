//! Plummer's sphere, Φ = −1/u with u = √(1 + r²).

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;

use super::merritt::Sphere;
use super::{Continuation, Structure};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;

/// The isotropic F is this times ε^{7/2}.
const NORM: f64 = 24.0 * SQRT_2 / (7.0 * PI * PI * PI);

#[derive(Debug)]
pub(super) struct Plummer;

/// h = 2 [1 + (u + u_p + u_a)/(u u_p u_a)] / [(u + u_p)(u + u_a)(u_p + u_a)].
fn radial_factor<T: Scalar>(turning: [T; 2], s: &[T], h: &mut [T]) {
    let [up, ua] = turning.map(|s| (s + 1.0).root());
    let constant = (up * ua).inverse() * 2.0;
    let slope = (constant + 2.0) * (up + ua).inverse();
    vectorised(
        #[inline(always)]
        || {
            for (h, &s) in h.iter_mut().zip(s) {
                let u = (s + 1.0).root();
                *h = (constant + slope * u) * (u * (u + up) * (u + ua)).inverse();
            }
        },
    );
}

impl Sphere for Plummer {
    fn name(&self) -> String {
        "Plummer sphere".into()
    }

    fn structure(&self) -> Structure {
        Structure { edge_power: 3.5, ..Structure::default() }
    }

    fn potential(&self, r: f64) -> f64 {
        -1.0 / r.hypot(1.0)
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        (r / r.hypot(1.0)).powi(3)
    }

    fn density(&self, r: f64) -> f64 {
        0.75 / PI * r.hypot(1.0).powi(-5)
    }

    fn isotropic(&self, q: f64) -> [f64; 2] {
        let power = NORM * q * q * q.sqrt();
        [power * q, 3.5 * power]
    }

    fn anisotropic(&self, q: f64) -> [f64; 2] {
        let root = NORM * q.sqrt();
        [root * q * (7.0 / 16.0 - q * q), root * (21.0 / 32.0 - 3.5 * q * q)]
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor(turning, s, h);
    }

    fn continuation(&self) -> Option<&dyn Continuation> {
        Some(self)
    }
}

impl Continuation for Plummer {
    fn turned_potential(&self, r: Complex64) -> Complex64 {
        -(r * r + 1.0).root().inverse()
    }

    fn turned_gradient(&self, binding: Complex64, _: Complex64) -> [Complex64; 2] {
        [binding * binding * binding.root() * (3.5 * NORM), Complex64::ZERO]
    }

    fn turned_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        radial_factor(turning, s, h);
    }
}
