//! The built-in discs.

use std::f64::consts::TAU;
use std::sync::Arc;

use super::body::{DiscBody, FamilyFormula};
use crate::distribution::disc::{Formula, Kalnajs, Mestel, Miyamoto, Profile};
use crate::model::Units;
use crate::model::families::Parameters;
use crate::model::families::isochrone::Isochrone;
use crate::model::families::plummer::Plummer;
use crate::potential::Logarithmic;
use crate::{Error, Result};

fn whole(given: Parameters<'_>, key: &str, meaning: &str, range: [f64; 2]) -> Result<u32> {
    match given.within(key, meaning, range, "6")? {
        index if index.fract() == 0.0 => Ok(index as u32),
        index => Err(Error::input(format!("model.{key}"), format!("{index} is not allowed; give a whole number"))),
    }
}

fn kalnajs_index(given: Parameters<'_>) -> Result<u32> {
    whole(given, "k", "the index of Kalnajs's distribution function", [3.0, 30.0])
}

pub(super) fn mestel(given: Parameters<'_>, units: Units) -> Result<DiscBody> {
    let q = given.within("q", "the power of L in F, which is v²/σ² − 1", [0.5, 1e9], "6")?;
    let formula =
        FamilyFormula { formula: Arc::new(Mestel::new(q)), index: format!("q = {q}"), key: "model.q", core: None };
    let plain = DiscBody::new("Mestel disc", units, Arc::new(Logarithmic), Arc::new(|r| -(TAU * r).ln()));
    Ok(DiscBody { formula: Some(formula), ..plain })
}

/// `body`, whose core has the unit length, with a `formula` of this `index`.
fn with_core(body: DiscBody, formula: Arc<dyn Formula>, index: String, key: &'static str) -> DiscBody {
    DiscBody { formula: Some(FamilyFormula { formula, index, key, core: Some(1.0) }), ..body }
}

pub(super) fn isochrone(given: Parameters<'_>, units: Units, retrograde: bool) -> Result<DiscBody> {
    let k = kalnajs_index(given)?;
    // The two terms cancel at the centre.
    let near = |s: f64| 1.0 / 3.0 - s * (0.3 - s * (15.0 / 56.0 - s * 35.0 / 144.0));
    let shape = move |r: f64| if r < 0.02 { near(r * r) } else { (r.asinh() - r / r.hypot(1.0)) / r.powi(3) };
    let plain = DiscBody::new("isochrone disc", units, Arc::new(Isochrone), Arc::new(move |r| (shape(r) / TAU).ln()));
    Ok(with_core(plain, Arc::new(Kalnajs::new(Profile::Isochrone { retrograde }, k)), format!("k = {k}"), "model.k"))
}

fn kuzmins_mass(name: &'static str, units: Units) -> DiscBody {
    DiscBody::new(name, units, Arc::new(Plummer), Arc::new(|r: f64| -3.0 * r.hypot(1.0).ln() - TAU.ln()))
}

pub(super) fn kuzmin(given: Parameters<'_>, units: Units) -> Result<DiscBody> {
    let k = kalnajs_index(given)?;
    let formula = Arc::new(Kalnajs::new(Profile::Kuzmin, k));
    Ok(with_core(kuzmins_mass("Kuzmin disc", units), formula, format!("k = {k}"), "model.k"))
}

pub(super) fn miyamoto(given: Parameters<'_>, units: Units) -> Result<DiscBody> {
    let n = whole(given, "n", "the index of Miyamoto's distribution function", [0.0, 20.0])?;
    Ok(with_core(kuzmins_mass("Miyamoto disc", units), Arc::new(Miyamoto(n)), format!("n = {n}"), "model.n"))
}

pub(super) fn exponential(units: Units) -> DiscBody {
    DiscBody::new("exponential disc", units, crate::potential::exponential::potential(), Arc::new(|r| -r - TAU.ln()))
}
