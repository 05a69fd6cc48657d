//! Isotropic and Osipkov–Merritt models, whose F depends on Q = ε − L²/(2r_a²) alone.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Continuation, Equilibrium, Structure, Units};
use crate::error::positive;
use crate::{Error, Result};

/// A density profile with its distribution functions F(Q) = F₀(Q) + F₁(Q)/r_a².
pub(super) trait Sphere: Debug + Send + Sync + Sized + 'static {
    fn name(&self) -> String;
    /// The structure of the isotropic model. Its `edge_power` is that of F₀, even if the model is infinite.
    fn structure(&self) -> Structure;
    fn potential(&self, r: f64) -> f64;
    fn enclosed_mass(&self, r: f64) -> f64;
    fn density(&self, r: f64) -> f64;
    /// F₀ and its derivative, for Q > 0.
    fn isotropic(&self, q: f64) -> [f64; 2];
    /// F₁ and its derivative, for Q > 0.
    fn anisotropic(&self, q: f64) -> [f64; 2];
    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]);
    /// The continuation of the isotropic model.
    fn continuation(&self) -> Option<&dyn Continuation>;
    fn limit(&self) -> Limit {
        limit(self, 32)
    }
    fn coarser(&self) -> Option<Self> {
        None
    }
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// A [`Sphere`] with an anisotropy radius, or with none if it is isotropic.
#[derive(Debug)]
pub(super) struct Merritt<S> {
    sphere: S,
    anisotropy_radius: Option<f64>,
    /// A warning that F may be slightly negative.
    marginal: Option<String>,
}

/// The weakest point of a family of Osipkov–Merritt models.
pub(super) struct Limit {
    /// The least r_a at which F is nowhere negative.
    pub anisotropy_radius: f64,
    /// The Q at which F then touches zero.
    pub q: f64,
    /// The relative uncertainty of that radius.
    pub slack: f64,
}

/// Finds the largest −F₁/F₀, which is the least r_a², by a scan in Q and then finer scans around the peak.
pub(super) fn limit(sphere: &impl Sphere, points: usize) -> Limit {
    let depth = sphere.structure().radius.map_or(0.0, |edge| sphere.potential(edge)) - sphere.potential(0.0);
    let (mut low, mut high, mut points) = (0.0, depth, points);
    let (mut peak, mut largest) = (depth, 0.0);
    for _ in 0..10 {
        let step = (high - low) / points as f64;
        for q in (1..=points).map(|i| low + step * i as f64) {
            let ratio = -sphere.anisotropic(q)[0] / sphere.isotropic(q)[0];
            if ratio > largest {
                (peak, largest) = (q, ratio);
            }
        }
        (low, high, points) = ((peak - step).max(0.0), (peak + step).min(depth), 8);
    }
    Limit { anisotropy_radius: largest.sqrt(), q: peak, slack: 1e-12 }
}

/// The next number with five digits.
fn rounded_up(x: f64) -> f64 {
    let unit = 10f64.powf(x.log10().floor() - 4.0);
    format!("{:.4e}", (x / unit * (1.0 - 1e-12)).ceil() * unit).parse().unwrap_or(x)
}

impl<S: Sphere> Merritt<S> {
    pub(super) fn new(sphere: S, anisotropy_radius: Option<f64>) -> Self {
        Self { sphere, anisotropy_radius, marginal: None }
    }

    /// Takes the anisotropy radius in the user's units, and refuses one that makes F negative.
    pub(super) fn checked(sphere: S, anisotropy_radius: Option<f64>, units: Units) -> Result<Self> {
        const KEY: &str = "model.anisotropy_radius";
        let Some(given) = anisotropy_radius else { return Ok(Self::new(sphere, None)) };
        let (radius, limit) = (positive(KEY, given)? / units.length, sphere.limit());
        let least = rounded_up(limit.anisotropy_radius * units.length);
        if radius < limit.anisotropy_radius * (1.0 - limit.slack) {
            let q = limit.q * units.potential();
            let place = format!("near Q = Φ(edge) − E − L²/(2r_a²) = {q:.3e}");
            let remedy = format!("the smallest anisotropy radius that works is {least}");
            return Err(Error::input(
                KEY,
                format!("{given} makes the distribution function negative {place}; {remedy}"),
            ));
        }
        let marginal = (radius < limit.anisotropy_radius * (1.0 - 1e-12)).then(|| {
            format!(
                "The anisotropy radius is below the least that works, {least}, but within that value's uncertainty. \
                 The distribution function dips just below zero, and is used as it is."
            )
        });
        Ok(Self { sphere, anisotropy_radius: Some(radius), marginal })
    }

    /// F and its gradient.
    fn evaluate(&self, binding: f64, angular_momentum: f64) -> [f64; 3] {
        let g = self.anisotropy_radius.map_or(0.0, |r| 1.0 / (r * r));
        let q = binding - 0.5 * g * angular_momentum * angular_momentum;
        if q <= 0.0 {
            return [0.0; 3];
        }
        let [f, slope] = self.sphere.isotropic(q);
        if g == 0.0 {
            return [f, slope, 0.0];
        }
        let [f1, slope1] = self.sphere.anisotropic(q);
        let slope = slope + g * slope1;
        [f + g * f1, slope, -g * angular_momentum * slope]
    }
}

impl<S: Sphere> Equilibrium for Merritt<S> {
    fn name(&self) -> String {
        let kind = if self.anisotropy_radius.is_some() { "Osipkov–Merritt" } else { "isotropic" };
        format!("{kind} {}", self.sphere.name())
    }

    fn structure(&self) -> Structure {
        let mut structure = self.sphere.structure();
        structure.anisotropy_radius = self.anisotropy_radius;
        structure.tail_exponents = match (structure.radius, self.anisotropy_radius) {
            (Some(_), _) => Vec::new(),
            (None, None) => vec![2.0 * structure.edge_power / 3.0],
            (None, Some(_)) => {
                // F₁ is the inversion of r²ρ, and r = 1/ε far out.
                structure.edge_power -= 2.0;
                vec![2.0 * (structure.edge_power + 1.0) / 3.0]
            }
        };
        structure
    }

    fn potential(&self, r: f64) -> f64 {
        self.sphere.potential(r)
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.sphere.enclosed_mass(r)
    }

    fn density(&self, r: f64) -> f64 {
        self.sphere.density(r)
    }

    fn distribution(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.evaluate(binding, angular_momentum)[0]
    }

    fn distribution_gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let [_, gradient @ ..] = self.evaluate(binding, angular_momentum);
        gradient
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.sphere.radial_factor(turning, s, h);
    }

    fn continuation(&self) -> Option<&dyn Continuation> {
        self.sphere.continuation().filter(|_| self.anisotropy_radius.is_none())
    }

    fn coarser(&self) -> Option<Arc<dyn Equilibrium>> {
        Some(Arc::new(Self::new(self.sphere.coarser()?, self.anisotropy_radius)))
    }

    fn notes(&self) -> Vec<String> {
        self.sphere.notes().into_iter().chain(self.marginal.clone()).collect()
    }
}
