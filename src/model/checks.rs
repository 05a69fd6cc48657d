//! Tests that an equilibrium's functions agree with one another.

use std::f64::consts::{FRAC_PI_2, PI};

use super::Equilibrium;
use super::disc::Disc;
use super::system::{Component, System};
use crate::distribution::{Distribution, Support};
use crate::numerics::residuals::{derivative, worst};
use crate::potential::Potential;
use crate::{Error, Result};

/// The points of the tanh-sinh rule for each unit of its variable: for a quick look, and in full.
const QUICK: i32 = 8;
const FULL: i32 = 24;
/// A difference in the density is settled once a finer rule changes it by under the first share, or it is under the second.
const SETTLED: [f64; 2] = [0.01, 1e-8];
/// The relative steps of a difference. A wrong gradient misses at both, and a kink within the longer only at that.
const STEPS: [f64; 2] = [3e-4, 1e-5];

/// The tanh-sinh rule on (0, 1), which tolerates any power law at its ends.
fn tanh_sinh(density: i32) -> Vec<(f64, f64)> {
    let (step, last) = (f64::from(density).recip(), 11 * density / 4);
    let node = |t: f64| {
        let u = FRAC_PI_2 * t.sinh();
        (1.0 / (1.0 + (-2.0 * u).exp()), 0.5 * step * FRAC_PI_2 * t.cosh() / u.cosh().powi(2))
    };
    (-last..=last).map(|i| node(step * f64::from(i))).collect()
}

/// The greatest binding energy that `stars` have at r.
fn binding_at(potential: &dyn Potential, stars: &Support, r: f64) -> f64 {
    stars.radius.map_or(0.0, |edge| potential.value(edge)) - potential.value(r)
}

/// Radii that sample the whole of a component.
fn radii(part: &Component) -> Vec<f64> {
    let (mass, edge) = (part.mass.as_ref(), part.stars.as_ref().and_then(|stars| stars.support().radius));
    let (total, half) = (mass.total(), mass.half_mass_radius());
    let inner = mass.centre().core().map_or(0.005 * half, |core| 0.05 * core.min(half));
    let outer = edge.map_or(15.0 * half, |edge| 0.9 * edge);
    let radii = (0..8).map(|i| inner * (outer / inner).powf(f64::from(i) / 7.0));
    radii.filter(|&r| mass.density(r) * r.powi(3) > 1e-12 * total || r < half).collect()
}

/// Each live component with its stars.
fn live(system: &System) -> impl Iterator<Item = (&Component, &dyn Distribution)> {
    system.live_components().zip(system.live())
}

/// Points (ε, L) well inside the edges and off the kink of F.
fn phase_points(potential: &dyn Potential, part: &Component, support: &Support) -> Vec<[f64; 2]> {
    let mut points = Vec::new();
    for r in radii(part) {
        let (depth, stretch) = (binding_at(potential, support, r), (1.0 + support.stretch() * r * r).sqrt());
        for (speed, sine) in [(0.2, 0.5), (0.5, 0.3), (0.6, 0.95), (0.9, 0.7)] {
            let speed = speed * (2.0 * depth).sqrt();
            let across = speed * sine / stretch;
            let binding = depth - 0.5 * (speed * speed * (1.0 - sine * sine) + across * across);
            if support.kink.is_none_or(|kink| (r * across / (2.0 * binding).sqrt() / kink - 1.0).abs() > 0.05) {
                points.push([binding, r * across]);
            }
        }
    }
    points
}

/// ∫F d³v, ∫F v_r² d³v and ∫F v_t² d³v at r, where v_t is the whole tangential velocity.
pub(crate) fn moments(system: &System, r: f64) -> [f64; 3] {
    let rule = tanh_sinh(FULL);
    let parts = system.live().map(|stars| own_moments(&rule, system.potential(), stars, r));
    parts.fold([0.0; 3], |sums, own| [0, 1, 2].map(|i| sums[i] + own[i]))
}

fn own_moments(rule: &[(f64, f64)], potential: &dyn Potential, stars: &dyn Distribution, r: f64) -> [f64; 3] {
    let structure = stars.support();
    let depth = binding_at(potential, &structure, r);
    // Stretching v_t makes the edge Q = 0 a sphere.
    let stretch = structure.anisotropy_radius.map_or(1.0, |ra| (r / ra).hypot(1.0));
    let escape = (2.0 * depth.max(0.0)).sqrt();
    let mut sums = [0.0; 3];
    for &(t, angle_weight) in rule {
        let (sin, cos) = (FRAC_PI_2 * t).sin_cos();
        let mut speeds = vec![0.0, escape];
        if let Some(kink) = structure.kink {
            speeds
                .insert(1, escape / (cos * cos + (sin / stretch).powi(2) * (1.0 + (r / kink).powi(2))).sqrt().max(1.0));
        }
        for pair in speeds.windows(2) {
            for &(t, weight) in rule {
                let speed = pair[0] + (pair[1] - pair[0]) * t;
                let (along, across) = (speed * cos, speed * sin / stretch);
                let f = stars.value(depth - 0.5 * (along * along + across * across), r * across);
                let mass = f * speed * speed * sin * angle_weight * weight * (pair[1] - pair[0]);
                sums = [sums[0] + mass, sums[1] + mass * along * along, sums[2] + mass * across * across];
            }
        }
    }
    sums.map(|sum| 2.0 * PI * PI * sum / (stretch * stretch))
}

/// The greatest relative difference between ∫F d³v and the ρ of any live component.
pub(crate) fn density(system: &System) -> f64 {
    if system.disc().is_some() {
        return worst(system.discs().map(Disc::density_residual));
    }
    density_by(&[FULL, 2 * FULL, 4 * FULL, 8 * FULL].map(tanh_sinh), system)
}

/// The residual of the [`density`], if it is above `tolerance`. Telling that it is not takes far less time.
pub(crate) fn density_beyond(system: &System, tolerance: f64) -> Option<f64> {
    let beyond = |&residual: &f64| residual > tolerance;
    let is_suspect = system.disc().is_some() || beyond(&density_by(&[tanh_sinh(QUICK)], system));
    is_suspect.then(|| density(system)).filter(beyond)
}

/// Each of `rules` is tried in turn while the last may itself have caused the difference.
fn density_by(rules: &[Vec<(f64, f64)>], system: &System) -> f64 {
    worst(live(system).flat_map(|(part, stars)| {
        radii(part).into_iter().map(move |r| {
            let mut miss = f64::INFINITY;
            for rule in rules {
                let own =
                    own_moments(rule, system.potential(), stars, r)[0] / (part.active * part.mass.density(r)) - 1.0;
                if (std::mem::replace(&mut miss, own) - own).abs() < SETTLED[0] * own.abs() || own.abs() < SETTLED[1] {
                    break;
                }
            }
            miss
        })
    }))
}

/// The greatest relative difference between the gradient of any F and its numerical derivatives.
pub(crate) fn gradient(system: &System) -> f64 {
    worst(live(system).flat_map(|(part, stars)| {
        let (support, potential) = (stars.support(), system.potential());
        let depth = binding_at(potential, &support, 0.0);
        phase_points(potential, part, &support).into_iter().map(move |[binding, l]| {
            let q = binding - 0.5 * support.stretch() * l * l;
            let (room, [by_binding, by_l]) = (q.min(depth - binding), stars.gradient(binding, l));
            let scale = stars.value(binding, l) + (by_binding * room).abs() + (by_l * l).abs() + f64::MIN_POSITIVE;
            let miss = |step: f64| {
                worst([
                    (derivative(|e| stars.value(e, l), binding, step * room) - by_binding) * room / scale,
                    (derivative(|l| stars.value(binding, l), l, step * l) - by_l) * l / scale,
                ])
            };
            STEPS.map(miss).into_iter().fold(f64::INFINITY, f64::min)
        })
    }))
}

/// The greatest relative error in dΦ/dr = M/r² and dM/dr = 4πr²ρ.
pub(crate) fn poisson(system: &System) -> f64 {
    let whole = system.potential();
    worst(system.live_components().flat_map(radii).flat_map(|r| {
        let (mass, step) = (whole.enclosed_mass(r), 1e-3 * r);
        [
            derivative(|r| whole.value(r), r, step) * r * r / mass - 1.0,
            (derivative(|r| whole.enclosed_mass(r), r, step) - 4.0 * PI * r * r * whole.density(r)) * r / mass,
        ]
    }))
}

/// Refuses a user's equilibrium that is plainly not one. It takes a few hundred evaluations.
pub(super) fn plausible(system: &System) -> Result<()> {
    let model: &dyn Equilibrium = system;
    let require = |holds: bool, message: &str| if holds { Ok(()) } else { Err(Error::input("model", message)) };
    let (structure, positive) = (model.structure(), |x: f64| x > 0.0 && x.is_finite());
    let sizes = [structure.radius, structure.anisotropy_radius, structure.kink, Some(structure.edge_power)];
    require(
        sizes.iter().flatten().chain(&structure.tail_exponents).all(|&x| positive(x))
            && (structure.core_radius == 0.0 || positive(structure.core_radius)),
        "the structure is not valid; give finite radii, powers and exponents above 0",
    )?;
    require(
        structure.radius.is_some() || !structure.tail_exponents.is_empty(),
        "an infinite model has a tail of harmonics; give its exponents in the structure",
    )?;
    let far = structure.radius.unwrap_or(1e8);
    require(
        positive(-model.potential(0.0)) && (model.potential(far) * far / model.enclosed_mass(far) + 1.0).abs() < 0.1,
        "the potential must be finite at the centre and tend to −M/r outside; use G = 1 and Φ = 0 at infinity",
    )?;
    require(poisson(system) < 1e-3, "the potential, mass and density disagree; use M = r² dΦ/dr and dM/dr = 4πr²ρ")?;
    for [binding, l] in live(system).flat_map(|(part, stars)| phase_points(system.potential(), part, &stars.support()))
    {
        let f = model.distribution(binding, l);
        let message = format!("the distribution function is {f:e} at ε = {binding:.3e}, L = {l:.3e}; it must be ≥ 0");
        require(f == 0.0 || positive(f), &message)?;
    }
    require(gradient(system) < 1e-2, "the gradient is not that of the distribution function; give [∂F/∂ε, ∂F/∂L]")
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::model::{ModelKind, ModelSpec};

    /// A model of each family at `x` from 0 to 1 through its range of parameters, and its anisotropy β at r = 0.7.
    fn member(family: usize, x: f64) -> (ModelSpec, f64) {
        let merritt = |kind, least: f64| {
            let radius = least * 30f64.powf(x);
            (ModelSpec { anisotropy_radius: Some(radius), ..ModelSpec::new(kind) }, 0.49 / (0.49 + radius * radius))
        };
        let q = 2.0 - 102.0 * x.powi(4);
        match family {
            0 => merritt(ModelKind::Isochrone, 0.874),
            1 => merritt(ModelKind::Plummer, 0.75),
            2 => merritt(ModelKind::Hernquist, 0.21),
            3 => (ModelSpec { q: Some(q), ..ModelSpec::new(ModelKind::Plummer) }, 0.5 * q * 0.49 / 1.49),
            4 => (ModelSpec { w0: Some(1e-6 + 29.9 * x * x), ..ModelSpec::new(ModelKind::King) }, 0.0),
            _ => (ModelSpec { k: Some(0.001 + 3.4989 * x), ..ModelSpec::new(ModelKind::Polytrope) }, 0.0),
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 90, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
        })]

        #[test]
        fn every_family_is_self_consistent(family in 0..6usize, x in -0.1..1.1f64) {
            let (spec, anisotropy) = member(family, x.clamp(0.0, 1.0));
            let model = spec.build().unwrap();
            let model = model.system();
            let residuals = [density(model), gradient(model), poisson(model)];
            prop_assert!(residuals.iter().all(|&residual| residual < 1e-7), "{spec:?}: {residuals:?}");
            prop_assert!(density_beyond(model, 1e-6).is_none(), "{spec:?}");
            let [_, radial, tangential] = moments(model, 0.7);
            prop_assert!((1.0 - 0.5 * tangential / radial - anisotropy).abs() < 1e-8, "{spec:?}");
            prop_assert!(plausible(model).is_ok());
        }
    }
}
