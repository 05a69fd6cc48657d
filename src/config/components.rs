//! The components of a composite model. Each is a config of its own, with the keys of `[model]`.

use std::path::Path;

use serde_json::Value;

use super::schema::{self, COMPONENTS};
use super::spelling::fold;
use super::{Config, Entry};
use crate::model::ModelKind;
use crate::model::keys::MOST_COMPONENTS;
use crate::{Error, Result};

impl Config {
    /// Replaces all the components with those of a list of tables.
    pub(super) fn assign_components(&mut self, list: &Value, place: Option<&String>, folder: &Path) -> Result<()> {
        let tables = list.as_array().and_then(|items| items.iter().map(Value::as_object).collect::<Option<Vec<_>>>());
        let Some(tables) = tables.filter(|tables| (1..=MOST_COMPONENTS).contains(&tables.len())) else {
            let form = "each a table under its own [[model.components]], with two brackets";
            return Err(Error::input(
                COMPONENTS,
                format!("give from 1 to the limit of {MOST_COMPONENTS} components, {form}"),
            ));
        };
        self.components = vec![Self::default(); tables.len()];
        for (index, table) in tables.into_iter().enumerate() {
            self.components[index].headers.extend(place.map(|place| ("model", place.clone())));
            for (name, value) in table {
                self.assign_once(&format!("{COMPONENTS}.{index}.{name}"), value, place.cloned(), folder)?;
            }
        }
        Ok(())
    }

    /// The index of the component that `key` reaches by its name, its type or that index, and the key within it.
    pub(super) fn reach(&self, key: &str) -> Result<Option<(usize, String)>> {
        let Some((which, name)) = schema::within_component(key) else { return Ok(None) };
        let text =
            |part: &Self, key: &str| part.entries.get(key).and_then(|entry| entry.value.as_str()).map(String::from);
        let label = |part: &Self| text(part, "model.name").or_else(|| text(part, "model.type")).unwrap_or_default();
        let labels: Vec<String> = self.components.iter().map(label).collect();
        let only = |same: &dyn Fn(usize) -> bool| match (0..labels.len()).filter(|&i| same(i)).collect::<Vec<_>>()[..] {
            [index] => Some(index),
            _ => None,
        };
        let index = (which.parse().ok().filter(|&index| index < labels.len()))
            .or_else(|| only(&|i| text(&self.components[i], "model.name").as_deref() == Some(which)))
            .or_else(|| only(&|i| fold(&labels[i]) == fold(which)))
            .or_else(|| only(&|i| format!("{}-{i}", labels[i]) == which));
        let choices: Vec<String> =
            labels.iter().enumerate().map(|(index, label)| format!("{index} ({label})")).collect();
        let message = match index {
            Some(_) if fold(name).starts_with("components") => {
                "a component cannot have components of its own; remove this".into()
            }
            Some(index) => return Ok(Some((index, format!("model.{name}")))),
            None if choices.is_empty() => "the model has no components; list them under [[model.components]]".into(),
            None => format!(
                "`{which}` does not name exactly one component; use a name, or an index from 0: {}",
                choices.join(", ")
            ),
        };
        Err(Error::input(key, message))
    }

    /// Only a lowered isothermal model has a `g` of its own. Keys are read in any case, so in the families that have long
    /// been read that way it is `G`. It replaces a `G` that is there already only if it is the `later` of the two.
    pub(super) fn settle_gravity(&mut self, later: bool) -> Result<()> {
        let kind = self.get::<ModelKind>("model.type").ok().flatten();
        if kind.is_none_or(|kind| kind as usize > ModelKind::Table as usize) {
            return Ok(());
        }
        let Some(Entry { value, place, .. }) = self.entries.remove("model.g") else { return Ok(()) };
        if later {
            self.entries.remove("model.G");
        }
        self.assign_once("model.G", &value, place, Path::new(""))
    }
}
