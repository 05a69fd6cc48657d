//! Plummer's sphere, Φ = −1/u with u = √(1 + r²).

use std::f64::consts::{PI, SQRT_2};
use std::sync::Arc;

use num_complex::Complex64;

use super::{Family, anisotropic};
use crate::density::formulas::Zhao;
use crate::distribution::dejonghe::Dejonghe;
use crate::distribution::merritt::Inverted;
use crate::distribution::{AnalyticDistribution, Support};
use crate::model::body::{Body, Stars};
use crate::model::system::System;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::potential::{AnalyticPotential, Centre, Potential};
use crate::{Error, Result};

/// The isotropic F is this times ε^{7/2}.
const NORM: f64 = 24.0 * SQRT_2 / (7.0 * PI * PI * PI);

const NAME: &str = "Plummer sphere";
const DENSITY: Zhao = Zhao { alpha: 2.0, beta: 5.0, gamma: 0.0, density: 0.75 / PI };

pub(super) const FAMILY: Family = Family {
    plural: "Plummer spheres",
    keys: &["scale", "q", "cutoff_radius", "cutoff_power"],
    build: |given, units| {
        let body = anisotropic::closed(NAME, Plummer, DENSITY, given, units)?;
        let Some(q) = given.number("q") else { return Ok(body) };
        let rivals = ["anisotropy_radius", "central_anisotropy", "cutoff_radius"];
        if let Some(rival) = rivals.into_iter().find(|key| given.number(key).is_some()) {
            let cause = if rival == rivals[2] { "do not go together" } else { "are two kinds of anisotropy" };
            return Err(Error::input("model.q", format!("`q` and `{rival}` {cause}; keep one")));
        }
        let message = "Dejonghe's F is an equilibrium only in its own potential; use `anisotropy_radius` or \
                       `central_anisotropy`";
        let inverted = if q == 0.0 { Ok(None) } else { Err(Error::input("model.q", message)) };
        Ok(Body { own: Some(Arc::new(move || with_dejonghe(q))), inverted, ..body })
    },
};

fn with_dejonghe(q: f64) -> Result<Stars> {
    let refuse = |cause: &str| Err(Error::input("model.q", format!("{q} {cause}; give a q from −100 to 2")));
    match q {
        0.0 => Ok(anisotropic::stars(NAME, Arc::new(Plummer), None)),
        // The end of the family has an edge in phase space, and is this Osipkov–Merritt model.
        2.0 => Ok(anisotropic::stars(NAME, Arc::new(Plummer), Some(1.0))),
        -100.0..2.0 => {
            let name = format!("{NAME} with Dejonghe's q = {q}");
            Ok(Stars { name, distribution: Arc::new(Dejonghe::new(q)), notes: Vec::new() })
        }
        2.0.. => refuse("is above 2, which makes the distribution function negative"),
        _ => refuse("is not allowed"),
    }
}

pub(crate) fn isotropic() -> System {
    anisotropic::isotropic(NAME, Plummer)
}

#[derive(Debug)]
pub(crate) struct Plummer;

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

impl Potential for Plummer {
    fn centre(&self) -> Centre {
        Centre::Core(1.0)
    }

    fn value(&self, r: f64) -> f64 {
        -1.0 / (1.0 + r * r).sqrt()
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        (r / r.hypot(1.0)).powi(3)
    }

    fn density(&self, r: f64) -> f64 {
        0.75 / PI * r.hypot(1.0).powi(-5)
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        radial_factor(turning, s, h);
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        Some(self)
    }
}

impl AnalyticPotential for Plummer {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        -(r * r + 1.0).root().inverse()
    }

    fn complex_matter(&self, r: Complex64) -> [Complex64; 2] {
        let inverse = (r * r + 1.0).root().inverse();
        [(r * inverse).powi(3), 0.75 / PI * inverse.powi(5)]
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        radial_factor(turning, s, h);
    }
}

impl Inverted for Plummer {
    fn support(&self) -> Support {
        Support::isotropic(None, 3.5)
    }

    fn isotropic(&self, q: f64) -> [f64; 2] {
        let power = NORM * q * q * q.sqrt();
        [power * q, 3.5 * power]
    }

    fn anisotropic(&self, q: f64) -> [f64; 2] {
        let root = NORM * q.sqrt();
        [root * q * (7.0 / 16.0 - q * q), root * (21.0 / 32.0 - 3.5 * q * q)]
    }

    fn analytic_isotropic(&self) -> Option<&dyn AnalyticDistribution> {
        Some(self)
    }
}

impl AnalyticDistribution for Plummer {
    fn complex_gradient(&self, binding: Complex64, _: Complex64) -> [Complex64; 2] {
        [binding * binding * binding.root() * (3.5 * NORM), Complex64::ZERO]
    }
}
