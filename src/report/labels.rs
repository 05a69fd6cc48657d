//! The units on the axes of a figure, and the model's parameters in its title.

use serde_json::Value;

use super::table::significant;
use crate::config::{Settings, schema};
use crate::key::Key;
pub(super) use crate::key::Unit;
use crate::model::Units;
use crate::model::keys::KEYS;

/// A title lists the parameters of at most this many components.
const MOST_COMPONENTS: usize = 4;

/// The usual values of G, each with its units of length, mass, time, frequency and speed.
const SYSTEMS: [(f64, [&str; 5]); 3] = [
    (4.301e-3, ["pc", "M_{sun}", "pc/(km/s)", "km/s/pc", "km/s"]),
    (4.301e-6, ["kpc", "M_{sun}", "kpc/(km/s)", "km/s/kpc", "km/s"]),
    (4.4985e-3, ["pc", "M_{sun}", "Myr", "1/Myr", "pc/Myr"]),
];
/// A G within this share of one of those is taken for it, as people round it to 4.3.
const SAME_G: f64 = 1e-3;
/// The years in the unit of time of each of those. A parsec over a km/s is 977,792 Julian years.
const YEARS: [f64; 3] = [9.77792e5, 9.77792e8, 1e6];
const DIMENSIONS: [&str; 5] = ["length", "mass", "time", "1/time", "length/time"];

/// The labels for the figures of one model. The numbers on an axis are always those of the result.
#[derive(Debug, Clone)]
pub(super) struct Labels {
    /// The `[model]` of the settings.
    model: Value,
    /// Whether G and the model's mass and size are all 1.
    is_natural: bool,
}

impl Labels {
    /// `units` are those of every model in the figure, if they share them.
    pub fn new(settings: &Settings, units: impl Into<Option<Units>>) -> Self {
        Self { model: settings.to_json()["model"].take(), is_natural: units.into() == Some(Units::default()) }
    }

    /// These labels for a sweep of the dotted key `parameter`, which has no one value and so leaves the title.
    pub fn sweeping(mut self, parameter: &str) -> Self {
        let owner = match parameter.split('.').collect::<Vec<_>>()[..] {
            ["model", key] => Some((&mut self.model, key)),
            ["model", "components", name, key] => {
                let list = self.model.get_mut("components").and_then(Value::as_array_mut);
                let mut parts = list.into_iter().flatten().enumerate();
                let part = parts.find(|(index, keys)| component_name(keys) == name || index.to_string() == name);
                part.map(|(_, component)| (component, key))
            }
            _ => None,
        };
        if let Some((Value::Object(keys), key)) = owner {
            keys.remove(key);
        }
        self
    }

    /// The natural unit of potential.
    pub fn potential(&self) -> String {
        if self.model["velocity"].is_number() { "v_{0}²".into() } else { "GM/b".into() }
    }

    /// `quantity` with its unit, if it has one.
    pub fn axis(&self, quantity: &str, unit: Unit) -> String {
        self.unit(unit).map_or_else(|| quantity.into(), |unit| format!("{quantity}  [{unit}]"))
    }

    /// The natural unit where that is 1, or the one that G implies, or else the dimensions.
    fn unit(&self, unit: Unit) -> Option<String> {
        let [length, mass, time, frequency, speed] =
            self.model["G"].as_f64().and_then(unit_names).unwrap_or(DIMENSIONS);
        // The natural unit, that of a disc with a flat rotation curve, and the user's.
        let (natural, flat, given) = match unit {
            Unit::None | Unit::Angle | Unit::Gravity => return None,
            Unit::Length => ("b", "b", length.into()),
            Unit::Mass => ("M", "v_{0}²b/G", mass.into()),
            Unit::Time => ("√(b³/GM)", "b/v_{0}", time.into()),
            Unit::Frequency => ("√(GM/b³)", "v_{0}/b", frequency.into()),
            Unit::Speed => ("√(GM/b)", "v_{0}", speed.into()),
            Unit::Momentum => ("√(GMb)", "v_{0}b", format!("{length} × {speed}")),
            Unit::Potential => ("GM/b", "v_{0}²", format!("({speed})²")),
            Unit::Energy => ("GM²/b", "v_{0}⁴b/G", format!("{mass} ({speed})²")),
            Unit::Force => ("GM²/b²", "v_{0}⁴/G", format!("{mass} ({speed})²/{length}")),
            Unit::LineDensity => ("M/b", "v_{0}²/G", format!("{mass}/{length}")),
            Unit::SurfaceDensity => ("M/b²", "v_{0}²/Gb", format!("{mass}/{length}²")),
            Unit::Density => ("M/b³", "v_{0}²/Gb²", format!("{mass}/{length}³")),
            Unit::Derived => ("G = M = b = 1", "G = v_{0} = b = 1", "model's units".into()),
        };
        let natural = if self.model["velocity"].is_number() { flat } else { natural };
        Some(if self.is_natural { natural.into() } else { given })
    }

    /// The labels of Re ω and Im ω.
    pub fn plane(&self) -> [String; 2] {
        ["frequency Re ω", "growth rate Im ω"].map(|part| self.axis(part, Unit::Frequency))
    }

    pub fn radius(&self) -> String {
        self.axis("radius r", Unit::Length)
    }

    /// The label of an axis along which the dotted key `parameter` varies, and its symbol.
    pub fn parameter(&self, parameter: &str) -> [String; 2] {
        let path: Vec<&str> = parameter.split('.').collect();
        let key = path[path.len() - 1];
        let dotted = format!("{}.{key}", path[0]);
        let row = schema::keys().find(|row| row.dotted == dotted);
        let Some(&Key { words, symbol, unit, .. }) = row.filter(|row| !row.symbol.is_empty()) else {
            let name = parameter.trim_start_matches("numerics.").replace("perturbation.", "harmonic ");
            let unit = row.map_or(Unit::None, |row| row.unit);
            return [self.axis(&name.replace(['.', '_'], " "), unit), key.replace('_', " ")];
        };
        let (quantity, symbol) = match path[..] {
            [_, _, name, _] => {
                (format!("{name}: {}", if words.is_empty() { symbol } else { words }), key.replace('_', " "))
            }
            _ => (format!("{words} {symbol}"), symbol.into()),
        };
        [self.axis(quantity.trim(), unit), symbol]
    }

    /// `heading`, and under it the parameters that it does not give. Its own second line follows those.
    pub fn title(&self, heading: &str) -> String {
        let heading = heading.replace("W0 =", "W_{0} =");
        let mut parts = vec![listed(&self.model, |key| !(self.is_natural && key.sets_units), &heading)];
        let components = self.model["components"].as_array().map_or(&[][..], Vec::as_slice);
        for component in components.iter().take(MOST_COMPONENTS) {
            let (name, kind) = (component_name(component), component["type"].as_str().unwrap_or("table"));
            let numbers = listed(component, |key| key.name() != "G", "");
            let details = [(name != kind).then(|| kind.into()), Some(numbers).filter(|all| !all.is_empty())];
            let details: Vec<String> = details.into_iter().flatten().collect();
            parts.push(if details.is_empty() { name.into() } else { format!("{name}: {}", details.join(", ")) });
        }
        parts.extend((components.len() > MOST_COMPONENTS).then(|| "…".into()));
        let is_live =
            |part: &&Value| part["type"] != "point-mass" && part["rigid"] != true && part["active_fraction"] != 0.0;
        let live = components.iter().find(is_live).filter(|_| self.is_natural);
        parts.extend(live.map(|component| format!("units: M and b of {}", component_name(component))));
        let (first, rest) = heading.split_once('\n').unwrap_or((&heading, ""));
        parts.push(rest.into());
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() { first.into() } else { format!("{first}\n{}", parts.join("; ")) }
    }
}

/// The units of length, mass, time, frequency and speed that this value of `g` implies, if it is a usual one.
pub(super) fn unit_names(g: f64) -> Option<[&'static str; 5]> {
    SYSTEMS.iter().find(|(usual, _)| (g / usual - 1.0).abs() < SAME_G).map(|(_, names)| *names)
}

/// The years in the unit of time that this value of `g` implies, if it is a usual one.
pub(super) fn years_per_unit(g: f64) -> Option<f64> {
    SYSTEMS.iter().position(|(usual, _)| (g / usual - 1.0).abs() < SAME_G).map(|system| YEARS[system])
}

/// For Python: how an axis gives the `unit` of this name, for the keys of a `model`. An unknown unit has no label.
pub fn unit_label(unit: &str, model: Value, is_natural: bool) -> Option<String> {
    Labels { model, is_natural }.unit(serde_json::from_value(unit.into()).ok()?)
}

fn component_name(component: &Value) -> &str {
    component["name"].as_str().or(component["type"].as_str()).unwrap_or("table")
}

/// The numbers of `model` whose keys are `wanted`, but for those that `heading` gives.
fn listed(model: &Value, wanted: impl Fn(&Key) -> bool, heading: &str) -> String {
    let shown = KEYS.iter().filter(|key| !key.symbol.is_empty() && wanted(key)).filter_map(|key| {
        let (value, Key { words, symbol, .. }) = (model[key.name()].as_f64()?, *key);
        let forms = [format!("{symbol} = {value}"), format!("{symbol} {value}"), format!("{words} {value}")];
        let is_given = forms[..if words.is_empty() { 2 } else { 3 }].iter().any(|form| heading.contains(form))
            || (heading.contains("(α, β, γ)") && matches!(symbol, "α" | "β" | "γ"));
        // No line breaks within an equation.
        (!is_given).then(|| format!("{symbol}\u{a0}=\u{a0}{}", significant(value, 5).replace('-', "−")))
    });
    shown.collect::<Vec<_>>().join(", ")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;

    #[test]
    fn an_axis_names_a_physical_unit_only_for_a_usual_value_of_g() {
        for (g, unit) in
            [(1.0, "√(GM/b³)"), (4.3e-6, "km/s/kpc"), (4.30091e-3, "km/s/pc"), (4.5e-3, "1/Myr"), (4.5e-6, "1/time")]
        {
            let config = Config::from_toml(&format!("[model]\ntype = 'plummer'\nG = {g:e}")).unwrap();
            let labels = Labels::new(&config.settings(), config.model().unwrap().units());
            assert_eq!(labels.axis("ω", Unit::Frequency), format!("ω  [{unit}]"));
        }
    }
}
