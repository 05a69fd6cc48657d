//! The family of models that are made from a table of the density.

use super::{Family, Parameters, anisotropic};
use crate::error::positive;
use crate::model::doubts::{Doubts, Variant};
use crate::model::system::System;
use crate::model::table::Purpose;
use crate::model::tabulated::{Cutoff, Demands, Tabulated};
use crate::model::units::Units;
use crate::{Error, Result};

const NAME: &str = "model from a density table";
/// The powers of a cutoff that are allowed, and the default.
const POWERS: ([f64; 2], f64) = ([0.5, 8.0], 2.0);
/// A cutoff lies within this factor of the last row.
const CUTOFF_RANGE: f64 = 1e4;

pub(super) const FAMILY: Family =
    Family { plural: "tabulated models", keys: &["file", "anisotropy_radius", "cutoff_radius", "cutoff_power"], build };

fn build(given: Parameters<'_>, units: Units) -> Result<(System, Units)> {
    let missing = || Error::input("model.file", "a table model needs data; name a file of radii and densities");
    let table = given.table.ok_or_else(missing)?.serving(Purpose::Density, "model.file")?;
    let anisotropy_radius = given.anisotropy_radius.map(|r| positive("model.anisotropy_radius", r)).transpose()?;
    let demands = Demands { anisotropy_radius, cutoff: cutoff(given, table.radii()[table.radii().len() - 1])? };
    let sphere = Tabulated::new(table, demands, given.mass.is_some()).map_err(|why| table.with_columns_named(why))?;
    let units = Units::new(units.g, given.mass.unwrap_or(sphere.mass), sphere.length)?;
    let system = anisotropic::checked(NAME, sphere.clone(), anisotropy_radius, units)?;
    let (notes, radius) = ([&sphere.notes[..], &system.notes].concat(), system.support().anisotropy_radius);
    let variant = |(index, scatter)| {
        let sphere = sphere.clone();
        let make =
            move || sphere.rival(index).map(|(rival, weight)| (anisotropic::system(NAME, rival, radius), weight));
        Variant { scatter, make: Box::new(make) }
    };
    let doubts = Doubts { variants: sphere.scatters().enumerate().map(variant).collect(), bump: sphere.doubtful_bump };
    Ok((system.with_data(notes, doubts), units))
}

/// The cutoff of a table whose `last` radius is this.
fn cutoff(given: Parameters<'_>, last: f64) -> Result<Option<Cutoff>> {
    let (([least, most], usual), [inner, outer]) = (POWERS, [last / CUTOFF_RANGE, last * CUTOFF_RANGE]);
    match (given.cutoff_radius, given.cutoff_power.unwrap_or(usual)) {
        (None, _) if given.cutoff_power.is_none() => Ok(None),
        (None, _) => Err(Error::input("model.cutoff_power", "this needs `cutoff_radius`; give that too")),
        (Some(radius), _) if !(inner..=outer).contains(&radius) => Err(Error::input(
            "model.cutoff_radius",
            format!("{radius} is too far from the table's radii; give {inner:.1e} to {outer:.1e}"),
        )),
        (Some(radius), power) if (least..=most).contains(&power) => Ok(Some(Cutoff { radius, power })),
        (_, power) => {
            Err(Error::input("model.cutoff_power", format!("{power} is not allowed; give {least} to {most}")))
        }
    }
}
