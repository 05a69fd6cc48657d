//! What is assumed of a galaxy from SPARC (Lelli, McGaugh & Schombert 2016), whose file gives no more than light and speed.

use super::body::DiscBody;
use super::rows::Reading;
use crate::model::ModelSpec;
use crate::model::note::Note;

/// G for kpc, km/s and solar masses, and the share by which people's roundings of it differ.
pub(in crate::model) const G: f64 = 4.300917e-6;
const SAME_G: f64 = 1e-3;
/// The stellar mass for each unit of light at 3.6 μm that the survey recommends.
const MASS_TO_LIGHT: f64 = 0.5;
/// The surface brightness is per pc².
const SQUARE_PARSECS: f64 = 1e6;
/// Arms, bars and streaming make any galaxy differ from an axisymmetric one by about these shares, in speed and in Σ.
const LEAST_ERRORS: [f64; 2] = [0.03, 0.1];
/// The thickness over the scale length, from the edge-on discs of Kregel, van der Kruit & de Grijs (2002).
const THICKNESS: f64 = 0.14;
/// The retrograde radius over the scale length. It is a convention, which makes F smooth through L = 0.
const RETROGRADE: f64 = 0.2;

/// Whether a disc is read as a SPARC galaxy. A file of that form with another G has been put into other units.
pub(in crate::model) fn applies(spec: &ModelSpec) -> bool {
    let has_our_units = spec.g.is_none_or(|g| (g / G - 1.0).abs() < SAME_G);
    spec.sparc.unwrap_or(has_our_units && spec.disc_table.as_ref().is_some_and(|table| table.is_sparc()))
}

pub(super) fn reading(plain: Reading, mass_to_light: Option<f64>) -> Reading {
    Reading {
        to_density: SQUARE_PARSECS * mass_to_light.unwrap_or(MASS_TO_LIGHT),
        least_errors: Some(LEAST_ERRORS),
        ..plain
    }
}

/// The value for each key that `spec` leaves out. The `body` gets a note on each.
pub(super) fn assume(spec: &ModelSpec, body: &mut DiscBody) -> Vec<(&'static str, f64)> {
    let scale = body.scale_length() * body.units.length;
    let rounded = |x: f64| format!("{x:.2e}").parse().unwrap_or(x);
    let has_dispersion = spec.toomre_q.is_some() || spec.dispersion.is_some() || body.dispersion.is_some();
    let of_scale = |share: f64| format!(" kpc, which is {share} of the scale length of {} kpc", rounded(scale));
    let rule = ", which is σ_z/σ_R, with σ_z from the thickness; `toomre_q` or `dispersion` can replace that rule";
    let defaults = [
        (
            "mass_to_light",
            spec.mass_to_light.is_none(),
            MASS_TO_LIGHT,
            " solar masses for each solar luminosity".into(),
        ),
        ("thickness", spec.thickness.is_none(), rounded(THICKNESS * scale), of_scale(THICKNESS)),
        (
            "dispersion_ratio",
            spec.dispersion_ratio.is_none() && !has_dispersion,
            super::options::DISPERSION_RATIO,
            rule.into(),
        ),
        ("retrograde_radius", spec.retrograde_radius.is_none(), rounded(RETROGRADE * scale), of_scale(RETROGRADE)),
    ];
    body.notes.push(Note::fact(
        "This is a SPARC galaxy, in kpc, km/s and solar masses. Its stellar disc responds. The bulge, the gas and the halo \
         are assumed to be rigid, and act through the observed speed; `active_fraction` makes stars rigid too.",
    ));
    let mut assumed = Vec::new();
    for (key, _, value, meaning) in defaults.into_iter().filter(|default| default.1) {
        body.notes.push(Note::fact(format!("It is assumed that `{key}` = {value}{meaning}.")));
        assumed.push((key, value));
    }
    assumed
}
