//! The bodies whose isotropic and Osipkov–Merritt stars are known in their own potential.

use std::sync::Arc;

use super::{Parameters, halos};
use crate::density::Density;
use crate::distribution::cuddeford::Anisotropy;
use crate::distribution::merritt::{Inverted, Merritt};
use crate::model::body::{Body, Stars};
use crate::model::inverted::{rounded_up, title};
use crate::model::note::Note;
use crate::model::system::System;
use crate::model::units::Units;
use crate::{Error, Result};

/// The stars of `sphere` with an anisotropy radius in its own units, or with none.
pub(super) fn stars(name: &str, sphere: Arc<impl Inverted>, anisotropy_radius: Option<f64>) -> Stars {
    let name = title(name, Anisotropy { radius: anisotropy_radius, central: 0.0 });
    Stars { name, distribution: Arc::new(Merritt { sphere, anisotropy_radius }), notes: Vec::new() }
}

/// The isotropic `sphere` on its own.
pub(super) fn isotropic(name: &str, sphere: impl Inverted) -> System {
    let sphere = Arc::new(sphere);
    let Stars { name, distribution, .. } = stars(name, Arc::clone(&sphere), None);
    System::isolated(name, sphere, distribution)
}

/// The body of a `sphere` in closed form, which has this `density`. With a cutoff, only that is of use.
pub(super) fn closed(
    name: &'static str,
    sphere: impl Inverted,
    density: impl Density + 'static,
    given: Parameters<'_>,
    units: Units,
) -> Result<Body> {
    match given.cutoff(units.length, units.length)? {
        Some(_) => halos::body(name.into(), Arc::new(density), given, units),
        None => Ok(body(name, Arc::new(sphere), Arc::new(density), given.anisotropy, units)),
    }
}

/// The body of `sphere`. The `anisotropy` is in the user's units.
pub(super) fn body(
    name: &'static str,
    sphere: Arc<impl Inverted>,
    density: Arc<dyn Density>,
    anisotropy: Anisotropy,
    units: Units,
) -> Body {
    let mut body = Body::new(name, units, sphere.clone(), Some(density));
    let own = move || checked(name, Arc::clone(&sphere), anisotropy.radius, units);
    body.own = (anisotropy.central == 0.0).then(|| Arc::new(own) as _);
    body
}

/// As [`stars`], but takes the radius in the user's units, and refuses one that makes F negative.
fn checked(name: &str, sphere: Arc<impl Inverted>, given: Option<f64>, units: Units) -> Result<Stars> {
    let Some(given) = given else { return Ok(stars(name, sphere, None)) };
    let (radius, limit) = (given / units.length, sphere.limit());
    let least = rounded_up(limit.anisotropy_radius * units.length);
    if radius < limit.anisotropy_radius * (1.0 - limit.slack) {
        let place = match limit.radius * units.length {
            0.0 => format!("for stars of the {name} at the centre"),
            r => format!("for stars of the {name} that reach r ≈ {r:.2e}"),
        };
        let remedy = format!("the smallest anisotropy radius that works is {least}");
        let message = format!("{given} makes the distribution function negative {place}; {remedy}");
        return Err(Error::input("model.anisotropy_radius", message));
    }
    let mut stars = stars(name, sphere, Some(radius));
    if radius < limit.anisotropy_radius * (1.0 - 1e-12) {
        stars.notes.push(Note::warning(format!(
            "The anisotropy radius is below the least that works, {least}, but within that value's uncertainty. \
             The distribution function dips just below zero, and is used as it is."
        )));
    }
    Ok(stars)
}
