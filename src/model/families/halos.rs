//! The families that are given by a formula for the density alone, and the point mass.

use std::sync::Arc;

use super::{Family, Parameters};
use crate::density::formulas::{Cut, Einasto, Zhao};
use crate::density::mesh::Jump;
use crate::density::{Density, End, Gravity, SHALLOWEST_HALO, STEEPEST_CUSP};
use crate::model::body::Body;
use crate::model::units::Units;
use crate::potential::{PointMass, Potential, Scaled};
use crate::{Error, Result};

const PLAIN: &[&str] = &["scale", "cutoff_radius", "cutoff_power"];

pub(super) const ZHAO: Family = Family {
    plural: "Zhao halos",
    keys: &["scale", "alpha", "beta", "gamma", "cutoff_radius", "cutoff_power"],
    build: |given, units| {
        let alpha = given.within("alpha", "the sharpness of its turn", [0.2, 20.0], "1")?;
        let gamma = inner_power(given)?;
        let beta = given.within("beta", "its outer power", [gamma, 30.0], "4")?;
        zhao(format!("Zhao halo with (α, β, γ) = ({alpha}, {beta}, {gamma})"), [alpha, beta, gamma], given, units)
    },
};

pub(super) const DEHNEN: Family = Family {
    plural: "Dehnen spheres",
    keys: &["scale", "gamma", "cutoff_radius", "cutoff_power"],
    build: |given, units| {
        let gamma = inner_power(given)?;
        zhao(format!("Dehnen sphere with γ = {gamma}"), [1.0, 4.0, gamma], given, units)
    },
};

pub(super) const JAFFE: Family = Family {
    plural: "Jaffe spheres",
    keys: PLAIN,
    build: |given, units| zhao("Jaffe sphere".into(), [1.0, 4.0, 2.0], given, units),
};

pub(super) const NFW: Family = Family {
    plural: "NFW halos",
    keys: PLAIN,
    build: |given, units| zhao("NFW halo".into(), [1.0, 3.0, 1.0], given, units),
};

pub(super) const EINASTO: Family = Family {
    plural: "Einasto halos",
    keys: &["scale", "alpha", "cutoff_radius", "cutoff_power"],
    build: |given, units| {
        let alpha = given.within("alpha", "the power in its exponent", [0.1, 4.0], "0.17")?;
        body(format!("Einasto halo with α = {alpha}"), Arc::new(Einasto(alpha)), given, units)
    },
};

pub(super) const POINT_MASS: Family = Family {
    plural: "point masses",
    keys: &[],
    build: |_, units| Ok(Body::new("point mass", units, Arc::new(PointMass), None)),
};

fn inner_power(given: Parameters<'_>) -> Result<f64> {
    given.within("gamma", "the power of its cusp", [0.0, STEEPEST_CUSP], "1")
}

fn zhao(name: String, [alpha, beta, gamma]: [f64; 3], given: Parameters<'_>, units: Units) -> Result<Body> {
    body(name, Arc::new(Zhao { alpha, beta, gamma, density: 1.0 }), given, units)
}

/// The body of a `density` of any mass, with the cutoff that is `given`, if one is.
pub(super) fn body(name: String, density: Arc<dyn Density>, given: Parameters<'_>, units: Units) -> Result<Body> {
    let (name, density) = match given.cutoff(units.length, units.length)? {
        Some(cutoff) => (format!("{name} with a cutoff"), Arc::new(Cut(density, cutoff)) as _),
        None => (name, density),
    };
    if let End::Halo(power) = density.outline().end
        && power < SHALLOWEST_HALO
    {
        let nearly = if power > 3.0 { " or nearly so" } else { "" };
        let cause = format!("the density of the {name} falls only as r^−{power}, so its mass is infinite{nearly}");
        let remedy = format!("taper it with `cutoff_radius`, such as {}", 20.0 * units.length);
        return Err(Error::input("model.cutoff_radius", format!("{cause}; {remedy}")));
    }
    let gravity = Gravity::new(Arc::clone(&density)).map_err(|Jump(r)| {
        let r = r * units.length;
        Error::input("model", format!("the density of the {name} overflows near r = {r:.3e}; give milder powers"))
    })?;
    let (mass, shape): (f64, Arc<dyn Potential>) = (gravity.total().recip(), Arc::new(gravity));
    let density = Arc::new(Scaled { shape: density, mass, length: 1.0 });
    Ok(Body::new(name, units, Arc::new(Scaled { shape, mass, length: 1.0 }), Some(density)))
}
