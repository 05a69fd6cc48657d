//! The drag of short waves, to which a sphere is a uniform sea of stars. G and the satellite's mass are 1.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use nalgebra::Vector3;

use crate::distribution::Distribution;
use crate::model::System;
use crate::numerics::quadrature::{Rule, gauss, panels};

/// The points in the polar angle and the azimuth of a wave, round a circle of velocities, and in each panel of speed.
const POINTS: [usize; 4] = [10, 8, 12, 5];
/// A derivative in the speed along a wave is taken over this share of the satellite's speed.
const DIFFERENCE: f64 = 0.02;

/// The live stars at one radius.
pub(in crate::study) struct Sea<'a> {
    radius: f64,
    /// The stars of each component that is found there, with the greatest speed that they have.
    stars: Vec<(&'a dyn Distribution, f64)>,
}

impl<'a> Sea<'a> {
    pub fn new(system: &'a System, radius: f64) -> Self {
        let potential = system.potential();
        let fastest = |stars: &'a dyn Distribution| {
            let depth = stars.support().radius.map_or(0.0, |edge| potential.value(edge)) - potential.value(radius);
            (depth > 0.0).then(|| (stars, (2.0 * depth).sqrt()))
        };
        Self { radius, stars: system.live().filter_map(fastest).collect() }
    }

    /// F of some `stars` at a velocity whose first part is radial.
    fn value(&self, (stars, fastest): (&dyn Distribution, f64), velocity: Vector3<f64>) -> f64 {
        stars.value(0.5 * (fastest * fastest - velocity.norm_squared()), self.radius * velocity.yz().norm())
    }

    /// Chandrasekhar's drag at a `speed`, for each unit of ln Λ: 4π/speed² times the density of the slower stars.
    pub fn drag(&self, speed: f64) -> f64 {
        let (speeds, angles) = (gauss(2 * POINTS[3]), gauss(POINTS[1]));
        let slower = |&own: &(&dyn Distribution, f64)| {
            let top = speed.min(own.1);
            let term = |(x, weight): (f64, f64), (angle, share): (f64, f64)| {
                let (sin, cos) = (FRAC_PI_2 * angle).sin_cos();
                weight * share * x * x * sin * self.value(own, Vector3::new(cos, sin, 0.0) * (x * top))
            };
            let sum: f64 = speeds.iter().flat_map(|&x| angles.iter().map(move |&angle| term(x, angle))).sum();
            2.0 * PI * PI * top.powi(3) * sum
        };
        4.0 * PI * self.stars.iter().map(slower).sum::<f64>() / (speed * speed).max(f64::MIN_POSITIVE)
    }

    /// The drag at a tangential `speed` for each unit of ln Λ, shared out by the angle θ of a wave from the radius: sin θ
    /// and its share. It holds at any anisotropy, and for isotropic stars it sums to [`Sea::drag`].
    pub fn drag_by_direction(&self, speed: f64) -> Rule {
        let share = |(theta, weight): (f64, f64)| {
            let (sin, cos) = (FRAC_PI_2 * theta).sin_cos();
            let term = |(azimuth, share): (f64, f64)| {
                let (across, along) = (FRAC_PI_2 * azimuth).sin_cos();
                let wave = Vector3::new(cos, sin * along, sin * across);
                let [ahead, behind] = [DIFFERENCE, -DIFFERENCE].map(|own| self.projected(wave, wave.y + own, speed));
                share * wave.y * (behind - ahead) / (2.0 * DIFFERENCE * speed)
            };
            // The other seven octants are alike.
            (sin, 16.0 * FRAC_PI_2.powi(2) * weight * sin * gauss(POINTS[1]).into_iter().map(term).sum::<f64>())
        };
        gauss(POINTS[0]).into_iter().map(share).collect()
    }

    /// The density for each unit of the velocity along a `wave`, where that is `share` times `speed`.
    fn projected(&self, wave: Vector3<f64>, share: f64, speed: f64) -> f64 {
        let first = wave.cross(&Vector3::x()).normalize();
        let (second, along) = (wave.cross(&first), share * speed);
        let turn = |k: usize| (TAU * (k as f64 + 0.5) / POINTS[2] as f64).sin_cos();
        let directions: Vec<_> = (0..POINTS[2]).map(turn).map(|(sin, cos)| first * cos + second * sin).collect();
        let own = |&own: &(&dyn Distribution, f64)| {
            let widest = (own.1 * own.1 - along * along).max(0.0).sqrt();
            let halvings = (4.0 * own.1 / speed).log2().max(1.0) as i32;
            let edges: Vec<f64> =
                [0.0].into_iter().chain((0..=halvings).rev().map(|k| widest * 0.5f64.powi(k))).collect();
            let ring = |(v, weight): (f64, f64)| {
                weight
                    * v
                    * directions.iter().map(|direction| self.value(own, wave * along + direction * v)).sum::<f64>()
            };
            panels(&edges, POINTS[3]).into_iter().filter(|_| widest > 0.0).map(ring).sum::<f64>()
        };
        self.stars.iter().map(own).sum::<f64>() * TAU / POINTS[2] as f64
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    #[test]
    fn the_waves_of_every_direction_sum_to_chandrasekhars_drag() {
        let model = Model::plummer();
        for (radius, speed) in [(0.1, 0.1), (1.0, 0.6), (5.0, 0.43)] {
            let sea = Sea::new(model.system(), radius);
            let sum: f64 = sea.drag_by_direction(speed).iter().map(|own| own.1).sum();
            assert!((sum / sea.drag(speed) - 1.0).abs() < 1e-3, "{radius}");
            assert!((sea.drag(10.0) * 100.0 / (4.0 * PI * model.density(radius)) - 1.0).abs() < 1e-5);
        }
    }

    #[test]
    fn a_michie_cluster_is_anisotropic_although_its_f_has_no_edge_in_l() {
        let is_anisotropic = |keys: &str| {
            let config = crate::Config::from_toml(&format!("[model]\n{}", keys.replace("; ", "\n"))).unwrap();
            config.problem().unwrap().model.system().is_anisotropic()
        };
        assert!(is_anisotropic("type = 'lowered-isothermal'; g = 1; w0 = 5; anisotropy_radius = 0.2"));
        assert!(is_anisotropic("type = 'plummer'; anisotropy_radius = 2"));
        assert!(!is_anisotropic("type = 'king'; w0 = 5") && !is_anisotropic("type = 'hernquist'"));
    }
}
