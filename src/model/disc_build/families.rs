//! The built-in discs.

use std::f64::consts::PI;
use std::sync::Arc;

use crate::distribution::disc::{Formula, Kalnajs, Mestel, Miyamoto, Profile};
use crate::model::disc::Surface;
use crate::model::families::Parameters;
use crate::model::families::isochrone::Isochrone;
use crate::model::families::plummer::Plummer;
use crate::potential::{Logarithmic, Potential};
use crate::{Error, Result};

/// A disc before its tapers, in the solver's units.
pub(super) struct Plain {
    pub name: &'static str,
    /// Its index, for its name.
    pub index: Option<String>,
    /// The key that sets its dispersion.
    pub key: &'static str,
    pub potential: Arc<dyn Potential>,
    pub formula: Arc<dyn Formula>,
    pub density: Surface,
    /// See [`super::Disc::core`].
    pub core: Option<f64>,
}

fn whole(given: Parameters<'_>, key: &str, meaning: &str, range: [f64; 2]) -> Result<u32> {
    match given.within(key, meaning, range, "6")? {
        index if index.fract() == 0.0 => Ok(index as u32),
        index => Err(Error::input(format!("model.{key}"), format!("{index} is not allowed; give a whole number"))),
    }
}

fn kalnajs_index(given: Parameters<'_>) -> Result<u32> {
    whole(given, "k", "the index of Kalnajs's distribution function", [3.0, 30.0])
}

pub(super) fn mestel(given: Parameters<'_>) -> Result<Plain> {
    let q = given.within("q", "the power of L in F, which is v²/σ² − 1", [0.5, 1e9], "6")?;
    Ok(Plain {
        name: "Mestel disc",
        index: Some(format!("q = {q}")),
        key: "model.q",
        potential: Arc::new(Logarithmic),
        formula: Arc::new(Mestel::new(q)),
        density: Arc::new(|r| 0.5 / (PI * r)),
        core: None,
    })
}

pub(super) fn isochrone(given: Parameters<'_>, retrograde: bool) -> Result<Plain> {
    let k = kalnajs_index(given)?;
    // The two terms cancel at the centre.
    let near = |s: f64| 1.0 / 3.0 - s * (0.3 - s * (15.0 / 56.0 - s * 35.0 / 144.0));
    let shape = move |r: f64| if r < 0.02 { near(r * r) } else { (r.asinh() - r / r.hypot(1.0)) / r.powi(3) };
    Ok(Plain {
        name: "isochrone disc",
        index: Some(format!("k = {k}")),
        key: "model.k",
        potential: Arc::new(Isochrone),
        formula: Arc::new(Kalnajs::new(Profile::Isochrone { retrograde }, k)),
        density: Arc::new(move |r| shape(r) / (2.0 * PI)),
        core: Some(1.0),
    })
}

fn in_kuzmin_disc(name: &'static str, index: String, key: &'static str, formula: Arc<dyn Formula>) -> Plain {
    let density = Arc::new(|r: f64| r.hypot(1.0).powi(-3) / (2.0 * PI));
    Plain { name, index: Some(index), key, potential: Arc::new(Plummer), formula, density, core: Some(1.0) }
}

pub(super) fn kuzmin(given: Parameters<'_>) -> Result<Plain> {
    let k = kalnajs_index(given)?;
    Ok(in_kuzmin_disc("Kuzmin disc", format!("k = {k}"), "model.k", Arc::new(Kalnajs::new(Profile::Kuzmin, k))))
}

pub(super) fn miyamoto(given: Parameters<'_>) -> Result<Plain> {
    let n = whole(given, "n", "the index of Miyamoto's distribution function", [0.0, 20.0])?;
    Ok(in_kuzmin_disc("Miyamoto disc", format!("n = {n}"), "model.n", Arc::new(Miyamoto(n))))
}
