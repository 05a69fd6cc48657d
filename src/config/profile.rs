//! `[profile]`: the potential that `expand` expands and `evolve` applies.

use serde_json::{Map, Value};

use super::{Config, Settings};
use crate::model::Model;
use crate::model::table::Purpose;
use crate::study::Profile;
use crate::{Error, Result};

/// Each key that only some types take, with those types.
const OWNERS: [(&str, &[&str]); 8] = [
    ("profile.b1", &["plummer-difference"]),
    ("profile.b2", &["plummer-difference"]),
    ("profile.b", &["isochrone-dilation", "rational", "multipole"]),
    ("profile.file", &["table"]),
    ("profile.radius_column", &["table"]),
    ("profile.potential_column", &["table"]),
    ("profile.radii", &["table"]),
    ("profile.potentials", &["table"]),
];

/// The lengths that a type takes, each with its default in units of the model's length.
fn lengths(kind: &str) -> &'static [(&'static str, f64)] {
    match kind {
        "plummer-difference" => &[("profile.b1", 0.5), ("profile.b2", 1.5)],
        "table" => &[],
        _ => &[("profile.b", 1.0)],
    }
}

impl Config {
    /// The profile for the harmonic `l`. Lengths that are left out are in step with those of `model`.
    pub fn profile(&self, model: &Model, l: usize) -> Result<Profile> {
        self.read_profile(model, l).map_err(|error| self.locate(error))
    }

    /// The profiles of `expand.profiles`, or else the one of `[profile]`.
    pub(crate) fn profiles(&self, model: &Model, l: usize) -> Result<Vec<Profile>> {
        let Some(list) = self.get::<Vec<Map<String, Value>>>("expand.profiles")? else {
            return Ok(vec![self.profile(model, l)?]);
        };
        if self.has_keys("profile") {
            return Err(Error::input("expand.profiles", "[profile] is given too; keep only one of the two"));
        }
        let read = |(index, keys): (usize, Map<String, Value>)| {
            let config = Self::from_json(&serde_json::json!({ "profile": keys }));
            config.and_then(|config| config.profile(model, l)).map_err(|error| match error {
                Error::Input { .. } => Error::input("expand.profiles", format!("entry {}: {error}", index + 1)),
                other => other,
            })
        };
        list.into_iter().enumerate().map(read).collect()
    }

    fn profile_kind(&self, l: usize) -> Result<String> {
        let has_rows = OWNERS.iter().any(|(key, owners)| *owners == ["table"] && self.entries.contains_key(key));
        let default = match l {
            _ if has_rows => "table",
            0 => "plummer-difference",
            _ => "multipole",
        };
        Ok(self.get("profile.type")?.unwrap_or_else(|| default.to_owned()))
    }

    fn read_profile(&self, model: &Model, l: usize) -> Result<Profile> {
        let kind = self.profile_kind(l)?;
        let misplaced = |(key, owners): &&(&str, &[&str])| self.entries.contains_key(key) && !owners.contains(&&*kind);
        if let Some((key, owners)) = OWNERS.iter().find(misplaced) {
            let remedy = format!("remove it, or set `type` to {}", owners.join(" or "));
            return Err(Error::input(*key, format!("this key does not apply to the {kind} profile; {remedy}")));
        }
        let length = |index: usize| -> Result<f64> {
            let (key, default) = lengths(&kind)[index];
            Ok(self.get(key)?.unwrap_or(default * model.units().length))
        };
        let profile = match kind.as_str() {
            "plummer-difference" => Profile::plummer_difference(length(0)?, length(1)?),
            "isochrone-dilation" => Profile::isochrone_dilation(length(0)?),
            "rational" => Profile::rational(length(0)?),
            "multipole" => Profile::multipole(l, length(0)?),
            _ => self.tabulated_profile(),
        }?;
        profile.check_harmonic(l)?;
        profile.with_amplitude(self.get("profile.amplitude")?.unwrap_or(1.0))
    }

    fn tabulated_profile(&self) -> Result<Profile> {
        let missing = || Error::input("profile.file", "a table needs its rows; give a file of radii and potentials");
        let key = if self.has_keys("profile.file") { "profile.file" } else { "profile.radii" };
        Profile::table(&self.table(Purpose::Potential)?.ok_or_else(missing)?).map_err(|error| error.blaming(key))
    }
}

impl Settings {
    /// Adds the defaults of `[profile]`, as [`Config::profile`] takes them.
    pub(crate) fn with_profile(self, config: &Config, model: &Model, l: usize) -> Result<Self> {
        let kind = config.profile_kind(l)?;
        let settings = self.or("profile.type", &kind).or("profile.amplitude", 1.0);
        Ok(lengths(&kind)
            .iter()
            .fold(settings, |settings, (key, default)| settings.or(key, default * model.units().length)))
    }
}
