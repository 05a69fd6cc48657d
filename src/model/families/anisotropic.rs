//! Makes an isotropic or Osipkov–Merritt system of a density, and checks its anisotropy radius.

use std::sync::Arc;

use crate::distribution::merritt::{Inverted, Merritt};
use crate::error::positive;
use crate::model::system::System;
use crate::model::units::Units;
use crate::{Error, Result};

/// `sphere` with an anisotropy radius in the solver's units, or with none.
pub(super) fn system(name: &str, sphere: impl Inverted, anisotropy_radius: Option<f64>) -> System {
    let kind = if anisotropy_radius.is_some() { "Osipkov–Merritt" } else { "isotropic" };
    let sphere = Arc::new(sphere);
    System::isolated(format!("{kind} {name}"), sphere.clone(), Arc::new(Merritt { sphere, anisotropy_radius }))
}

/// As [`system`], but takes the radius in the user's units, and refuses one that makes F negative.
pub(super) fn checked(name: &str, sphere: impl Inverted, given: Option<f64>, units: Units) -> Result<System> {
    const KEY: &str = "model.anisotropy_radius";
    let Some(given) = given else { return Ok(system(name, sphere, None)) };
    let (radius, limit) = (positive(KEY, given)? / units.length, sphere.limit());
    let least = rounded_up(limit.anisotropy_radius * units.length);
    if radius < limit.anisotropy_radius * (1.0 - limit.slack) {
        let q = limit.q * units.potential();
        let place = format!("near Q = Φ(edge) − E − L²/(2r_a²) = {q:.3e}");
        let remedy = format!("the smallest anisotropy radius that works is {least}");
        return Err(Error::input(KEY, format!("{given} makes the distribution function negative {place}; {remedy}")));
    }
    let mut system = system(name, sphere, Some(radius));
    if radius < limit.anisotropy_radius * (1.0 - 1e-12) {
        system.notes.push(format!(
            "The anisotropy radius is below the least that works, {least}, but within that value's uncertainty. \
             The distribution function dips just below zero, and is used as it is."
        ));
    }
    Ok(system)
}

/// The next number with five digits.
fn rounded_up(x: f64) -> f64 {
    let unit = 10f64.powf(x.log10().floor() - 4.0);
    format!("{:.4e}", (x / unit * (1.0 - 1e-12)).ceil() * unit).parse().unwrap_or(x)
}
