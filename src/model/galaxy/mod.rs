//! Discs, alone or as the components of a galaxy: from their keys to a system.

mod assembly;
mod body;
mod families;
mod fit;
mod matching;
mod monopole;
mod options;
mod rows;
pub(super) mod sparc;
mod stars;

use std::sync::Arc;

use crate::distribution::cuddeford::Anisotropy;
use crate::model::doubts::{COARSER_WEIGHT, Doubts, Variant};
use crate::model::families::Parameters;
use crate::model::units::unit;
use crate::model::{ModelKind, ModelSpec, Units};
use crate::{Error, Result};
pub(super) use assembly::{Member, assemble};
use body::DiscBody;
use options::{Dispersion, Options};
use rows::Reading;

/// The degree of the polynomials through a user's own F, and that of the coarser ones which show their error.
const DEGREE: usize = 15;
const COARSER_DEGREE: usize = 11;

/// A disc with its role in a galaxy.
#[derive(Clone)]
pub(super) struct DiscPart {
    body: DiscBody,
    options: Options,
    /// What results call it.
    pub name: String,
    /// What stands for `model` in its config keys.
    pub key: String,
    is_rigid: bool,
    /// The keys that were left out, with the values that were assumed for them.
    assumed: Vec<(&'static str, f64)>,
}

type Numbers = Vec<(&'static str, Option<f64>)>;

fn parameters(numbers: &Numbers) -> Parameters<'_> {
    Parameters { numbers, anisotropy: Anisotropy { radius: None, central: 0.0 }, table: None }
}

impl DiscPart {
    /// The disc of a `spec` whose keys are known to apply. It takes the `softening` of the galaxy, unless it has its own.
    pub fn new(spec: &ModelSpec, g: f64, softening: Option<f64>) -> Result<Self> {
        let mut numbers = spec.given();
        numbers.extend(softening.map(|length| ("softening", Some(length))));
        let (mut body, mut assumed) = (body_of(spec, g, &mut numbers)?, Vec::new());
        if sparc::applies(spec) {
            assumed = sparc::assume(spec, &mut body);
            numbers.extend(assumed.iter().map(|&(key, value)| (key, Some(value))));
        }
        let options = Options::new(parameters(&numbers), &body, spec.match_profiles == Some(true))?;
        let is_rigid = spec.rigid == Some(true) || spec.active_fraction == Some(0.0);
        if options.dispersion == Dispersion::Unknown && !is_rigid {
            let (key, column) = match spec.kind {
                ModelKind::TableDisc => ("model.file", "a column of them, "),
                _ => ("model.toomre_q", ""),
            };
            let remedy = format!("give {column}`toomre_q`, `dispersion`, or a `thickness` for them to follow from");
            return Err(Error::input(key, format!("there are no dispersions; {remedy}")));
        }
        Ok(Self { body, options, name: spec.kind.name().into(), key: "model".into(), is_rigid, assumed })
    }
}

/// A Mestel disc adds the radius of its inner taper to the `numbers`.
fn body_of(spec: &ModelSpec, g: f64, numbers: &mut Numbers) -> Result<DiscBody> {
    let length = unit("model.scale", spec.scale.unwrap_or(1.0))?;
    let (units, reverses) = (Units::new(g, spec.mass.unwrap_or(1.0), length)?, spec.retrograde_radius.is_some());
    match spec.kind {
        ModelKind::MestelDisc => {
            if spec.inner_radius.is_some() {
                return Err(Error::input("model.inner_radius", "in a Mestel disc this radius is `scale`; use that"));
            }
            if spec.inner_taper.is_none_or(|index| index == 0.0) {
                let cause = "with no inner taper the frequencies have no bound, and the centre has no finite response";
                return Err(Error::input("model.inner_taper", format!("{cause}; give its index, such as 4")));
            }
            numbers.push(("inner_radius", Some(length)));
            let mass = unit("model.velocity", spec.velocity.unwrap_or(1.0))?.powi(2) * length / g;
            families::mestel(parameters(numbers), Units::new(g, mass, length)?)
        }
        ModelKind::IsochroneDisc if reverses && spec.retrograde == Some(true) => Err(Error::input(
            "model.retrograde",
            "this and `retrograde_radius` both set the retrograde stars; keep one",
        )),
        ModelKind::IsochroneDisc => {
            families::isochrone(parameters(numbers), units, spec.retrograde.unwrap_or(!reverses))
        }
        ModelKind::KuzminDisc => families::kuzmin(parameters(numbers), units),
        ModelKind::MiyamotoDisc => families::miyamoto(parameters(numbers), units),
        ModelKind::ExponentialDisc => Ok(families::exponential(units)),
        _ => with_samples(from_table(spec, g)?, spec),
    }
}

fn from_table(spec: &ModelSpec, g: f64) -> Result<DiscBody> {
    let remedy = "name a file of radii, circular speeds, surface densities and dispersions";
    let table = spec.disc_table.as_ref();
    let table =
        table.ok_or_else(|| Error::input("model.file", format!("this disc needs data; {remedy}")))?.checked()?;
    let factor = spec.mass_to_light.map(|factor| crate::error::positive("model.mass_to_light", factor)).transpose()?;
    let reading = Reading {
        g,
        to_density: factor.unwrap_or(1.0),
        uses_dispersions: spec.toomre_q.is_none() && spec.dispersion.is_none() && spec.disc_distribution.is_none(),
        least_errors: None,
        inner_radius: spec.inner_radius,
    };
    let reading = if sparc::applies(spec) { sparc::reading(reading, factor) } else { reading };
    rows::body(table, reading).map_err(|error| table.with_columns_named(error))
}

/// A `body` with any F of the user's own, and with the doubt of its samples.
fn with_samples(body: DiscBody, spec: &ModelSpec) -> Result<DiscBody> {
    let Some(samples) = spec.disc_distribution.clone().map(Arc::new) else { return Ok(body) };
    if !samples.is_sound() {
        let message = "these samples of F are incomplete or not finite; make them with `disc_from_galpy` in Python";
        return Err(Error::input("model.disc_distribution", message));
    }
    let sampled =
        move |body: DiscBody, degree: usize| DiscBody { samples: Some((Arc::clone(&samples), degree)), ..body };
    let of_rows = |(index, variant): (usize, &Variant<DiscBody>)| {
        let (doubts, sampled) = (Arc::clone(&body.doubts), sampled.clone());
        let make = move || (doubts.variants[index].make)().map(|(body, weight)| (sampled(body, DEGREE), weight));
        Variant { scatter: variant.scatter, make: Box::new(make) }
    };
    let mut variants: Vec<_> = body.doubts.variants.iter().enumerate().map(of_rows).collect();
    let coarser = sampled(body.clone(), COARSER_DEGREE);
    variants.push(Variant { scatter: None, make: Box::new(move || Some((coarser.clone(), COARSER_WEIGHT))) });
    Ok(DiscBody { doubts: Arc::new(Doubts { variants, bump: false }), ..sampled(body, DEGREE) })
}
