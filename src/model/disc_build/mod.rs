//! From the keys of a disc to its system.

mod families;
mod options;
mod table;

use std::sync::Arc;

use super::disc::{Disc, Outline};
use crate::distribution::Distribution;
use crate::distribution::disc::DiscStars;
use crate::model::doubts::{COARSER_WEIGHT, Doubts, Variant};
use crate::model::families::Parameters;
use crate::model::units::unit;
use crate::model::{DiscTable, ModelKind, System, Units};
use crate::{Error, Result};
use families::Plain;
use options::Options;
use table::Rows;

/// The greatest κr/σ. The waves of a colder disc need more basis functions than the solver takes.
const COLDEST: f64 = 30.0;

/// The disc of this `kind`, whose keys are known to apply. `retrograde` is the key of that name.
pub(in crate::model) fn build(
    kind: ModelKind,
    g: f64,
    given: Parameters<'_>,
    (table, retrograde): (Option<&DiscTable>, Option<bool>),
) -> Result<(System, Units)> {
    let length = unit("model.scale", given.number("scale").unwrap_or(1.0))?;
    let (mut mass, mut numbers) = (given.number("mass").unwrap_or(1.0), given.numbers.to_vec());
    let reverses = given.number("retrograde_radius").is_some();
    let plain = match kind {
        ModelKind::MestelDisc => {
            if given.number("inner_radius").is_some() {
                return Err(Error::input("model.inner_radius", "in a Mestel disc this radius is `scale`; use that"));
            }
            if given.number("inner_taper").is_none_or(|index| index == 0.0) {
                let cause = "with no inner taper the frequencies have no bound, and the centre has no finite response";
                return Err(Error::input("model.inner_taper", format!("{cause}; give its index, such as 4")));
            }
            numbers.insert(0, ("inner_radius", Some(length)));
            mass = unit("model.velocity", given.number("velocity").unwrap_or(1.0))?.powi(2) * length / g;
            families::mestel(given)?
        }
        ModelKind::IsochroneDisc if reverses && retrograde == Some(true) => {
            return Err(Error::input("model.retrograde", "`retrograde_radius` is another rule for the same; keep one"));
        }
        ModelKind::IsochroneDisc => families::isochrone(given, retrograde.unwrap_or(!reverses))?,
        ModelKind::KuzminDisc => families::kuzmin(given)?,
        ModelKind::MiyamotoDisc => families::miyamoto(given)?,
        _ => return from_table(g, given, table),
    };
    let units = Units::new(g, mass, length)?;
    Ok((system(plain, &Options::new(Parameters { numbers: &numbers, ..given }, units)?, units)?, units))
}

fn from_table(g: f64, given: Parameters<'_>, table: Option<&DiscTable>) -> Result<(System, Units)> {
    let remedy = "name a file of radii, circular speeds, surface densities and dispersions";
    let table = table.ok_or_else(|| Error::input("model.file", format!("this disc needs data; {remedy}")))?;
    let rows = Rows::new(table, g, given.number("toomre_q"), given.number("inner_radius"))?;
    let (units, notes, options) = (rows.units, rows.notes.clone(), Options::new(given, rows.units)?);
    let fitted = move |coarser: bool| system(rows.fitted(options.inner_index(), coarser)?, &options, units);
    let best = fitted(false)?;
    if let Err(Error::Input { key, message, .. }) = fitted(true) {
        return Err(Error::input(key, format!("the rows leave the disc open, as with a few less of them {message}")));
    }
    let variant = Variant { scatter: None, make: Box::new(move || Some((fitted(true).ok()?, COARSER_WEIGHT))) };
    Ok((best.with_data(notes, Doubts { variants: vec![variant], bump: false }), units))
}

fn system(plain: Plain, options: &Options, units: Units) -> Result<System> {
    let Plain { name, index, key, potential, formula, density, core } = plain;
    let mut disc = Disc {
        is_self_consistent: index.is_some(),
        stars: Arc::new(DiscStars::new(formula, options.shaping(potential.as_ref()))),
        potential,
        density,
        softening: options.softening,
        truncation: options.truncation,
        core,
        outline: Outline::default(),
    };
    let radii = (-40..=40).map(|i| (0.15 * f64::from(i)).exp());
    if let Some([.., r]) = disc.orbits(radii).find(|&[e, l, _]| !(0.0..f64::INFINITY).contains(&disc.stars.value(e, l)))
    {
        let cause = format!("the distribution function is negative or not finite near r = {:.2e}", r * units.length);
        return Err(Error::input(key, format!("{cause}; change this, or the retrograde stars")));
    }
    let empty = || Error::input("model", "no stars are left to respond; move the tapers or the truncation apart");
    disc.outline = Outline::of(&disc).ok_or_else(empty)?;
    if disc.outline.coldness > COLDEST {
        let state = format!("σ/κr is {:.1e} where the disc responds", disc.outline.coldness.recip());
        let remedy = format!("make it at least {:.3}, or give `softening`", COLDEST.recip());
        return Err(Error::input(key, format!("the dispersion is too small to resolve, as {state}; {remedy}")));
    }
    let details: Vec<String> = index.into_iter().chain(options.describe()).collect();
    Ok(System::of_disc(if details.is_empty() { name.into() } else { format!("{name} ({})", details.join(", ")) }, disc))
}
