//! How fast the rotating spheres of a model turn.

use std::f64::consts::{FRAC_PI_2, PI};

use serde::{Deserialize, Serialize};

use crate::model::system::Component;
use crate::model::{Model, System};
use crate::numerics::quadrature::{gauss, panels};

/// The points in the speed and in each angle of a velocity.
const POINTS: [usize; 2] = [8, 24];
/// An integral over the radius runs over this range of ln(r/half-mass radius).
const RANGE: [i32; 2] = [-12, 30];

/// The rotation of the spheres of a model, in its units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Spin {
    /// The mean v_φ of their live stars in the equator, at the radii of the profiles.
    pub mean_rotation: Vec<f64>,
    /// Their angular momentum J about the z axis.
    pub angular_momentum: f64,
    /// Peebles's λ = J |E|^½ / (G M^(5/2)), with the mass and the energy of the whole model.
    pub spin_parameter: f64,
}

/// ∫ F₀ v_t d³v of one live `part` at the radius `r`, where v_t is the speed across the radius.
fn momentum(system: &System, part: &Component, r: f64) -> f64 {
    let Some(stars) = part.stars.as_deref() else { return 0.0 };
    let depth = stars.support().radius.map_or(0.0, |edge| system.potential().value(edge)) - system.potential().value(r);
    let (fastest, angles) = ((2.0 * depth.max(0.0)).sqrt(), gauss(POINTS[1]));
    let edges = [0.0, 0.004, 0.016, 0.06, 0.25, 0.5, 0.75, 0.9, 1.0].map(|share| share * fastest);
    let shell = |(v, weight): (f64, f64)| {
        let term = |&(angle, share): &(f64, f64)| {
            let sine = (FRAC_PI_2 * angle).sin();
            share * sine * sine * stars.value(depth - 0.5 * v * v, r * v * sine)
        };
        weight * v.powi(3) * angles.iter().map(term).sum::<f64>()
    };
    2.0 * PI * PI * panels(&edges, POINTS[0]).into_iter().filter(|_| depth > 0.0).map(shell).sum::<f64>()
}

impl Spin {
    /// `None` unless a sphere of the `model` rotates. The `radii` are in its units.
    pub(super) fn of(model: &Model, radii: &[f64]) -> Option<Self> {
        let system = Some(model.system().halo.as_deref().unwrap_or(model.system())).filter(|own| own.rotates())?;
        let (units, rotating) =
            (model.units(), || system.live_components().filter_map(|part| Some((part, part.rotation?))));
        // In the equator L_z/L is the cosine of the direction of v_t, and over a whole shell it is spread evenly.
        let round = |own: crate::distribution::rotation::Rotation| {
            gauss(POINTS[1])
                .iter()
                .map(|(angle, weight)| ((FRAC_PI_2 * angle).cos(), weight))
                .map(|(x, weight)| weight * x * own.excess(x))
                .sum::<f64>()
        };
        let mean = |r: f64| {
            rotating().map(|(part, own)| round(own) * momentum(system, part, r)).sum::<f64>() / system.live_density(r)
        };
        let (half, potential) = (system.half_mass_radius(), system.potential());
        let mut edges: Vec<f64> =
            (RANGE[0]..=RANGE[1]).map(f64::from).chain(system.radius().map(|edge| (edge / half).ln())).collect();
        edges.sort_by(f64::total_cmp);
        let integral = |of: &dyn Fn(f64) -> f64| {
            panels(&edges, POINTS[0]).into_iter().map(|(log, weight)| weight * of(half * log.exp())).sum::<f64>()
        };
        let of_part = |(part, own): (&Component, crate::distribution::rotation::Rotation)| {
            let share: f64 = own.rule().into_iter().map(|(x, weight)| 0.5 * weight * x * own.excess(x)).sum();
            share * integral(&|r| 4.0 * PI * r.powi(4) * momentum(system, part, r))
        };
        let (spin, speed) = (rotating().map(of_part).sum::<f64>(), units.potential().sqrt());
        let energy = integral(&|r| 2.0 * PI * r * r * potential.density(r) * potential.enclosed_mass(r));
        Some(Self {
            mean_rotation: radii
                .iter()
                .map(|r| mean(r / units.length) * speed)
                .map(|own| if own.is_finite() { own } else { 0.0 })
                .collect(),
            angular_momentum: spin * units.mass * units.length * speed,
            spin_parameter: spin * energy.sqrt() / potential.total().powf(2.5),
        })
    }
}
