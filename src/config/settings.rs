//! The config as resolved, which every result carries and which can be read back as a config.

use serde::{Deserialize, Serialize};
use serde_json::{Map, Value};

use super::{Config, schema};
use crate::Problem;
use crate::key::split;
use crate::model::{Model, ModelKind};
use crate::modes::{Discretisation, Search};

/// The keys that were given, then the defaults and the automatic choices.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Settings {
    values: Map<String, Value>,
    automatic: Vec<String>,
}

impl Config {
    /// The keys that were given or inherited, as the object of sections that [`Config::from_json`] reads.
    #[doc(hidden)]
    pub fn to_json(&self) -> Value {
        self.settings().to_json()
    }

    /// The keys that were given.
    pub(crate) fn settings(&self) -> Settings {
        let mut values: Map<_, _> =
            self.entries.iter().map(|(key, entry)| (key.to_string(), entry.value.clone())).collect();
        if let Some(list) = values.get_mut(schema::COMPONENTS) {
            *list = self.components.iter().map(|component| component.to_json()["model"].take()).collect();
        }
        Settings { values, automatic: Vec::new() }
    }
}

impl Settings {
    /// Records the default of `key`, unless the key was given. Read back, it is a given value. `None` records nothing.
    pub(crate) fn or(mut self, key: &str, value: impl Serialize) -> Self {
        self.fill(key, value);
        self
    }

    /// Records an automatic choice, unless the key was given. Read back, it is chosen again and not pinned.
    pub(crate) fn chosen(mut self, key: &str, value: impl Serialize) -> Self {
        if self.fill(key, value) {
            self.automatic.push(key.to_owned());
        }
        self
    }

    fn fill(&mut self, key: &str, value: impl Serialize) -> bool {
        match serde_json::to_value(value) {
            Ok(value) if !value.is_null() && !self.values.contains_key(key) => {
                self.values.insert(key.into(), value).is_none()
            }
            _ => false,
        }
    }

    /// Adds the defaults of `[model]`.
    pub(crate) fn with_model(self, model: &Model) -> Self {
        let units = model.units();
        let kind = self.values.get("model.type").and_then(|name| ModelKind::deserialize(name).ok());
        let kind = kind.unwrap_or(ModelKind::Table);
        let assumed = |settings: Self, (key, value): &(&str, f64)| settings.chosen(&format!("model.{key}"), value);
        let settings = model.system().assumed.iter().fold(self, assumed).or("model.type", kind).or("model.G", units.g);
        match kind.size_key() {
            Some(_) if kind.takes("velocity") => settings.or("model.velocity", 1.0).or("model.scale", units.length),
            None if kind.is_disc() => settings,
            Some(key) => settings.or("model.mass", units.mass).or(&format!("model.{key}"), units.length),
            None if kind == ModelKind::Composite => settings,
            None => settings.chosen("model.mass", units.mass),
        }
    }

    /// Adds the defaults of `[model]`, `[perturbation]` and `[numerics]`.
    pub(crate) fn with_problem(self, problem: &Problem) -> Self {
        let harmonic = format!("perturbation.{}", problem.harmonic_name());
        self.with_model(&problem.model)
            .or(&harmonic, problem.l)
            .or("perturbation.parity", problem.parity)
            .or("numerics.continuation", "scaled")
    }

    /// Adds the defaults of `[search]`.
    pub(crate) fn with_search(self, search: &Search) -> Self {
        // A tolerance that is read back as given would make every wider error bar a failure.
        match search.has_default_tolerance() {
            true => self.chosen("search.tolerance", search.tolerance),
            false => self.or("search.tolerance", search.tolerance),
        }
    }

    /// Adds the default tolerance of a model that cannot reach the usual one, unless the search has its own.
    pub(crate) fn with_tolerance_of(self, problem: &Problem) -> Self {
        self.chosen("search.tolerance", problem.policy().loosest_tolerance())
    }

    /// Adds what the solver chose for `[basis]` and `[numerics]`.
    pub(crate) fn with_discretisation(self, used: &Discretisation) -> Self {
        self.chosen("basis.type", used.basis)
            .chosen("basis.size", used.size)
            .chosen("basis.scale", used.scale)
            .chosen("numerics.angle", used.angle)
            // Not `harmonics`, which would mean a cut with no tail.
            .chosen("numerics.harmonics_computed", used.harmonics)
            .chosen("numerics.tail", used.tail)
            .chosen("numerics.orbits", used.orbits)
    }

    /// An object of sections, in the order of the schema.
    pub(crate) fn to_json(&self) -> Value {
        let mut values: Vec<_> = self.values.iter().map(|(key, value)| (key.as_str(), value.clone())).collect();
        if !self.automatic.is_empty() {
            values.push((schema::AUTOMATIC, self.automatic.clone().into()));
        }
        let rank = |key: &str| {
            let section = schema::keys().position(|known| known.section() == split(key).0);
            (section, schema::keys().position(|known| known.dotted == key).unwrap_or(usize::MAX))
        };
        values.sort_by_cached_key(|(key, _)| rank(key));
        let mut sections = Value::Object(Map::new());
        for (key, value) in values {
            let (section, name) = split(key);
            sections[section][name] = value;
        }
        sections
    }
}

/// An object of `sections` as dotted keys in a fixed order, less those that only repeat what a search takes by default.
pub(crate) fn without_defaults(sections: &Value) -> Value {
    let is_table = sections["model"]["type"] == "table";
    let is_default = |key: &str, value: &Value| match key {
        "model.mass" => !is_table && *value == 1.0,
        "model.G" | "model.scale" | "model.radius" | "model.velocity" => *value == 1.0,
        "perturbation.l" => *value == 0,
        "perturbation.m" => *value == 2,
        "numerics.continuation" => value == "scaled",
        "search.tolerance" => *value == Search::default().tolerance,
        _ => false,
    };
    let keys = |(section, keys): (&String, &Value)| -> Vec<(String, Value)> {
        keys.as_object()
            .into_iter()
            .flatten()
            .map(|(name, value)| (format!("{section}.{name}"), value.clone()))
            .collect()
    };
    let mut all: Vec<_> = sections.as_object().into_iter().flatten().flat_map(keys).collect();
    all.retain(|(key, value)| !is_default(key, value));
    all.sort_by(|a, b| a.0.cmp(&b.0));
    all.into_iter().collect()
}
