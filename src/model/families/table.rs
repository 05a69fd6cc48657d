//! The family of models that are made from a table of the density.

use super::{Family, Parameters, anisotropic};
use crate::model::system::System;
use crate::model::tabulated::Tabulated;
use crate::model::units::Units;
use crate::{Error, Result};

const NAME: &str = "model from a density table";

pub(super) const FAMILY: Family = Family { plural: "tabulated models", keys: &["file", "anisotropy_radius"], build };

fn build(given: Parameters<'_>, units: Units) -> Result<(System, Units)> {
    let missing = || Error::input("model.file", "a table model needs data; name a file of radii and densities");
    let table = given.table.ok_or_else(missing)?;
    let sphere = Tabulated::new(table, given.anisotropy_radius.is_some(), given.mass.is_some())?;
    let units = Units::new(units.g, given.mass.unwrap_or(sphere.mass), sphere.length)?;
    let system = anisotropic::checked(NAME, sphere.clone(), given.anisotropy_radius, units)?;
    let (notes, radius) = ([&sphere.notes[..], &system.notes].concat(), system.support().anisotropy_radius);
    Ok((system.with_data(notes, move || Some(anisotropic::system(NAME, sphere.coarser()?, radius))), units))
}
