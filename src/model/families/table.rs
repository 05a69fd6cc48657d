//! The family of models that are made from a table of the density.

use std::sync::Arc;

use super::{Family, Parameters, anisotropic};
use crate::model::body::Body;
use crate::model::doubts::{Doubts, Variant};
use crate::model::table::Purpose;
use crate::model::tabulated::{Demands, Tabulated};
use crate::model::units::Units;
use crate::{Error, Result};

const NAME: &str = "model from a density table";

pub(super) const FAMILY: Family =
    Family { plural: "tabulated models", keys: &["file", "cutoff_radius", "cutoff_power"], build };

fn build(given: Parameters<'_>, units: Units) -> Result<Body> {
    let missing = || Error::input("model.file", "a table model needs data; name a file of radii and densities");
    let (table, anisotropy) =
        (given.table.ok_or_else(missing)?.serving(Purpose::Density, "model.file")?, given.anisotropy);
    let cutoff = given.cutoff(table.radii()[table.radii().len() - 1], 1.0)?;
    let (demands, mass) = (Demands { anisotropy_radius: anisotropy.radius, cutoff }, given.number("mass"));
    let sphere = Arc::new(Tabulated::new(table, demands, mass.is_some()).map_err(|why| table.with_columns_named(why))?);
    let units = Units::new(units.g, mass.unwrap_or(sphere.mass), sphere.length)?;
    let variant = |(index, scatter)| {
        let sphere = Arc::clone(&sphere);
        let make = move || {
            let (rival, weight) = sphere.rival(index).map(|(rival, weight)| (Arc::new(rival), weight))?;
            let body = anisotropic::body(NAME, Arc::clone(&rival), rival.shape(), anisotropy, units);
            // It only shows the doubt of the table, so its F may dip below zero.
            let own =
                move || Ok(anisotropic::stars(NAME, Arc::clone(&rival), anisotropy.radius.map(|r| r / units.length)));
            Some((Body { own: body.own.is_some().then(|| Arc::new(own) as _), ..body }, weight))
        };
        Variant { scatter, make: Box::new(make) }
    };
    let doubts = Doubts { variants: sphere.scatters().enumerate().map(variant).collect(), bump: sphere.doubtful_bump };
    let body = anisotropic::body(NAME, Arc::clone(&sphere), sphere.shape(), anisotropy, units);
    Ok(Body { notes: sphere.notes.clone(), doubts: Arc::new(doubts), ..body })
}
