//! The units on the axes of a figure, and the model's parameters in its title.

use serde_json::Value;

use super::table::significant;
use crate::config::Settings;
use crate::model::Units;

/// What a quantity is measured in.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Unit {
    None,
    Length,
    Mass,
    Time,
    Frequency,
    Speed,
    Momentum,
    Potential,
    /// Mass over length to this power, from 1 to 3.
    Density(usize),
    /// One that depends on the user's profile.
    Derived,
}

/// Each key of a model that holds a number: its name in words, its symbol and its unit.
const PARAMETERS: &[(&str, &str, &str, Unit)] = &[
    ("G", "gravitational constant", "G", Unit::None),
    ("mass", "mass", "M", Unit::Mass),
    ("velocity", "circular speed", "v_{0}", Unit::Speed),
    ("scale", "scale", "b", Unit::Length),
    ("radius", "outer radius", "b", Unit::Length),
    ("anisotropy_radius", "anisotropy radius", "r_{a}", Unit::Length),
    ("q", "index", "q", Unit::None),
    ("w0", "central depth", "W_{0}", Unit::None),
    ("k", "index", "k", Unit::None),
    ("g", "truncation index", "g", Unit::None),
    ("n", "index", "n", Unit::None),
    ("alpha", "index", "α", Unit::None),
    ("beta", "outer slope", "β", Unit::None),
    ("gamma", "inner slope", "γ", Unit::None),
    ("central_anisotropy", "central anisotropy", "β_{0}", Unit::None),
    ("active_fraction", "", "active fraction", Unit::None),
    ("cutoff_radius", "cutoff radius", "r_{cut}", Unit::Length),
    ("cutoff_power", "", "cutoff power", Unit::None),
    ("softening", "softening", "ε", Unit::Length),
    ("inner_taper", "inner taper", "ν", Unit::None),
    ("inner_radius", "radius of the inner taper", "r_{in}", Unit::Length),
    ("outer_taper", "outer taper", "μ", Unit::None),
    ("outer_radius", "radius of the outer taper", "r_{out}", Unit::Length),
    ("truncation_radius", "truncation radius", "r_{max}", Unit::Length),
    ("groove_depth", "", "groove depth", Unit::None),
    ("groove_momentum", "place of the groove", "L_{g}", Unit::Momentum),
    ("groove_width", "width of the groove", "ΔL_{g}", Unit::Momentum),
    ("retrograde_radius", "retrograde radius", "r_{retro}", Unit::Length),
    ("toomre_q", "Toomre's", "Q", Unit::None),
];
/// The first of those, which set the units.
const UNIT_KEYS: usize = 5;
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

    /// The same for a sweep of the dotted key `parameter`, which has no one value.
    pub fn sweeping(mut self, parameter: &str) -> Self {
        let owner = match parameter.split('.').collect::<Vec<_>>()[..] {
            ["model", key] => Some((&mut self.model, key)),
            ["model", "components", name, key] => {
                let list = self.model.get_mut("components").and_then(Value::as_array_mut);
                let mut parts = list.into_iter().flatten().enumerate();
                let part = parts.find(|(index, own)| component_name(own) == name || index.to_string() == name);
                part.map(|own| (own.1, key))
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

    /// `quantity` with its unit: the natural one where that is 1, or the one that G implies, or else its dimensions.
    pub fn axis(&self, quantity: &str, unit: Unit) -> String {
        let power = |n: usize| ["", "", "²", "³"][n.min(3)];
        let is_ours = |g: f64| self.model["G"].as_f64().is_some_and(|own| (own / g - 1.0).abs() < SAME_G);
        let [length, mass, time, frequency, speed] =
            SYSTEMS.iter().find(|own| is_ours(own.0)).map_or(DIMENSIONS, |own| own.1);
        // The natural unit, that of a disc with a flat rotation curve, and the user's.
        let [natural, flat, given] = match unit {
            Unit::None => return quantity.into(),
            Unit::Length => ["b".into(), "b".into(), length.into()],
            Unit::Mass => ["M".into(), "v_{0}²b/G".into(), mass.into()],
            Unit::Time => ["√(b³/GM)".into(), "b/v_{0}".into(), time.into()],
            Unit::Frequency => ["√(GM/b³)".into(), "v_{0}/b".into(), frequency.into()],
            Unit::Speed => ["√(GM/b)".into(), "v_{0}".into(), speed.into()],
            Unit::Momentum => ["√(GMb)".into(), "v_{0}b".into(), format!("{length} × {speed}")],
            Unit::Potential => [self.potential(), self.potential(), format!("({speed})²")],
            Unit::Density(n) => [
                format!("M/b{}", power(n)),
                if n > 1 { format!("v_{{0}}²/Gb{}", power(n - 1)) } else { "v_{0}²/G".into() },
                format!("{mass}/{length}{}", power(n)),
            ],
            Unit::Derived => ["G = M = b = 1".into(), "G = v_{0} = b = 1".into(), "model's units".into()],
        };
        let own = if self.model["velocity"].is_number() { flat } else { natural };
        format!("{quantity}  [{}]", if self.is_natural { own } else { given })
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
        let Some(&(_, words, symbol, unit)) = PARAMETERS.iter().find(|own| own.0 == key && path[0] == "model") else {
            let name = parameter.trim_start_matches("numerics.").replace("perturbation.", "harmonic ");
            let unit = if parameter == "basis.scale" { Unit::Length } else { Unit::None };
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
        let mut parts = vec![listed(&self.model, if self.is_natural { UNIT_KEYS } else { 0 }, &heading)];
        let components = self.model["components"].as_array().map_or(&[][..], Vec::as_slice);
        for own in components.iter().take(MOST_COMPONENTS) {
            let (name, kind) = (component_name(own), own["type"].as_str().unwrap_or("table"));
            let details = [(name != kind).then(|| kind.into()), Some(listed(own, 1, "")).filter(|all| !all.is_empty())];
            let details: Vec<String> = details.into_iter().flatten().collect();
            parts.push(if details.is_empty() { name.into() } else { format!("{name}: {}", details.join(", ")) });
        }
        parts.extend((components.len() > MOST_COMPONENTS).then(|| "…".into()));
        let is_live =
            |own: &&Value| own["type"] != "point-mass" && own["rigid"] != true && own["active_fraction"] != 0.0;
        let live = components.iter().find(is_live).filter(|_| self.is_natural);
        parts.extend(live.map(|own| format!("units: M and b of {}", component_name(own))));
        let (first, rest) = heading.split_once('\n').unwrap_or((&heading, ""));
        parts.push(rest.into());
        parts.retain(|part| !part.is_empty());
        if parts.is_empty() { first.into() } else { format!("{first}\n{}", parts.join("; ")) }
    }
}

fn component_name(component: &Value) -> &str {
    component["name"].as_str().or(component["type"].as_str()).unwrap_or("table")
}

/// The [`PARAMETERS`] of `model` from the `first` on, but for those that `heading` gives.
fn listed(model: &Value, first: usize, heading: &str) -> String {
    let shown = PARAMETERS[first..].iter().filter_map(|&(key, words, symbol, _)| {
        let value = model[key].as_f64()?;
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
