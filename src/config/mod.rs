//! Configs: TOML in, checked values out, with errors that point at the line.
//!
//! Every key is checked against the table of keys as it is read. The other files here turn sections into the values that
//! the studies take.

mod comparison;
mod components;
mod evolve;
mod file;
mod keys;
mod map;
mod particles;
mod perturber;
mod problem;
mod profile;
pub(crate) mod schema;
mod settings;
mod source;
pub(crate) mod spelling;
mod sweep;
mod table;
#[cfg(test)]
mod tests;
mod value;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde_json::Value;

use crate::key::{Kind, split};
use crate::{Error, Result};
pub(crate) use settings::{Settings, without_defaults};
use source::{Assignment, placed};
use spelling::fold;

const EXTENDS: &str = "model.extends";
/// The most files in a chain of `extends`.
const MAX_CHAIN: usize = 64;

/// The settings of a run, each checked and each knowing where it was written.
///
/// ```
/// let mut config = kalnajs::Config::from_toml("[model]\ntype = \"plummer\"")?;
/// config.set("model.mass=2")?;
/// assert_eq!(config.model()?.units().mass, 2.0);
/// # Ok::<(), kalnajs::Error>(())
/// ```
#[derive(Debug, Clone, Default)]
pub struct Config {
    entries: BTreeMap<&'static str, Entry>,
    /// Where each section begins, for errors about keys that are missing from it.
    headers: BTreeMap<&'static str, String>,
    file: Option<String>,
    /// The config files that were read.
    sources: Vec<PathBuf>,
    components: Vec<Config>,
}

#[derive(Debug, Clone)]
struct Entry {
    value: Value,
    place: Option<String>,
    /// Whether it came through `extends`.
    inherited: bool,
}

impl Config {
    /// Reads a TOML file, or the settings of a saved `result.json`. Paths in it are relative to its folder.
    pub fn from_path(path: impl AsRef<Path>) -> Result<Self> {
        Self::read(path.as_ref(), "config", &[])
    }

    /// Reads TOML text. Paths in it are relative to the working directory.
    pub fn from_toml(text: &str) -> Result<Self> {
        file::check_length(text, "config")?;
        Self::assemble(source::from_toml(text, None)?, Path::new(""), &[])
    }

    /// Reads an object of sections, such as the `settings` of a result, or a whole result.
    ///
    /// `null` stands for a key that is left out. Pass NaN and infinity as the strings `"nan"` and `"inf"`.
    #[doc(hidden)]
    pub fn from_json(sections: &Value) -> Result<Self> {
        Self::assemble(source::from_json(sections, None)?, Path::new(""), &[])
    }

    /// Applies `section.key=value`, as `--set` does. The value `auto`, or none, removes the key.
    ///
    /// A guess replaces a region that was set before, and the other way round.
    pub fn set(&mut self, assignment: &str) -> Result<()> {
        let place = format!("--set {assignment}");
        let Some((key, text)) = assignment.split_once('=') else {
            let error =
                Error::input(assignment, "there is no value; write section.key=value, such as perturbation.l=2");
            return Err(placed(error, Some("--set")));
        };
        let (mut key, text) = (key.trim(), text.trim());
        let is_text = matches!(schema::key(key), Ok((_, Kind::Path | Kind::Column | Kind::Label)));
        let mut value = if text.is_empty() { Value::Null } else { source::from_argument(text, is_text) };
        if let Some(part) = key.strip_prefix("search.guess.") {
            let mut guess = self.entries.get("search.guess").map_or(Value::Null, |entry| entry.value.clone());
            guess[part] = value;
            (key, value) = ("search.guess", guess);
        }
        self.replace(key, &value, Some(place))
    }

    /// Gives the dotted `key` a new value, as [`Config::set`] does.
    #[doc(hidden)]
    pub fn set_value(&mut self, key: &str, value: &Value) -> Result<()> {
        self.replace(key, value, None)
    }

    /// The value at the dotted `key`, if one is given. Names come in their standard spelling and paths absolute.
    pub(crate) fn get<T: DeserializeOwned>(&self, key: &str) -> Result<Option<T>> {
        let (key, _) = schema::key(key)?;
        let read = |entry: &Entry| T::deserialize(&entry.value).map_err(|error| Error::input(key, error.to_string()));
        self.entries.get(key).map(read).transpose()
    }

    /// The files that a run reads, each with the key that names it.
    pub(crate) fn inputs(&self) -> Vec<(&'static str, PathBuf)> {
        let values = |key: &'static str| self.entries.get(key).into_iter().map(move |entry| (key, &entry.value));
        let listed = values("expand.profiles")
            .flat_map(|(key, list)| list.as_array().into_iter().flatten().map(move |profile| (key, &profile["file"])));
        let tables = values("model.file").chain(values("profile.file")).chain(values("perturber.file")).chain(listed);
        let tables = tables.filter_map(|(key, value)| Some((key, value.as_str()?.into())));
        let sources = self.sources.iter().map(|path| ("config", path.clone()));
        tables.chain(sources).chain(self.components.iter().flat_map(Self::inputs)).collect()
    }

    /// Adds to bad input the place where its key was written, or else where its section or the file begins.
    pub(crate) fn locate(&self, error: Error) -> Error {
        let Error::Input { key, .. } = &error else { return error };
        let place = self.place(key).cloned();
        placed(error, place.as_deref())
    }

    fn place(&self, key: &str) -> Option<&String> {
        if let Ok(Some((index, inner))) = self.reach(&format!("{key}.")) {
            return self.components[index].place(inner.trim_end_matches('.'));
        }
        match self.entries.get(key) {
            Some(entry) => entry.place.as_ref(),
            None => self.headers.get(split(key).0).or(self.file.as_ref()),
        }
    }

    fn replace(&mut self, key: &str, value: &Value, place: Option<String>) -> Result<()> {
        if let Some((index, inner)) = self.reach(key).map_err(|error| placed(error, place.as_deref()))? {
            return self.components[index].replace(&inner, value, place).map_err(|error| error.renaming(&inner, key));
        }
        let key = self.assign(key, value, place, Path::new(""))?;
        self.settle_gravity(true)?;
        let rivals: &[&str] = match key {
            "search.guess" => &["search.re", "search.im"],
            "search.re" | "search.im" => &["search.guess"],
            _ => &[],
        };
        if self.entries.contains_key(key) {
            self.entries.retain(|other, entry| !(rivals.contains(other) || key == EXTENDS && entry.inherited));
        }
        self.inherit(&[])
    }

    /// Checks and stores the value of a key, which may be a component's. A key that is given twice is refused.
    fn assign_once(&mut self, key: &str, value: &Value, place: Option<String>, folder: &Path) -> Result<()> {
        let refuse = |error| placed(error, place.as_deref());
        match self.reach(key).map_err(refuse)? {
            Some((index, inner)) if inner == "model." => {
                self.components[index].headers.extend(place.map(|at| ("model", at)))
            }
            Some((index, inner)) => {
                self.components[index]
                    .assign_once(&inner, value, place, folder)
                    .map_err(|error| error.renaming(&inner, key))?;
            }
            None if self.entries.get(schema::key(key).map_err(refuse)?.0).is_some_and(|entry| !entry.inherited) => {
                return Err(refuse(Error::input(key, "this key is given twice; keep only one of the two")));
            }
            None => self.assign(key, value, place, folder).map(drop)?,
        }
        Ok(())
    }

    /// Checks and stores one value, and returns the key in its standard spelling.
    fn assign(&mut self, key: &str, value: &Value, place: Option<String>, folder: &Path) -> Result<&'static str> {
        let (key, kind) = schema::key(key).map_err(|error| placed(error, place.as_deref()))?;
        let word = value.as_str().map(|text| text.trim().to_lowercase());
        let isotropic = key == "model.anisotropy_radius" && matches!(word.as_deref(), Some("inf" | "+inf"));
        if value.is_null() || word.as_deref() == Some("auto") || isotropic {
            // Kept until `inherit` has run, so that it also hides the key of a model file.
            self.entries.insert(key, Entry { value: Value::Null, place, inherited: false });
            return Ok(key);
        }
        let value = match key {
            // The entry only records the place.
            schema::COMPONENTS => self.assign_components(value, place.as_ref(), folder).map(|()| true.into()),
            _ => value::check(kind, value, folder).map_err(|why| Error::input(key, why)),
        };
        let value = value.map_err(|error| placed(error, place.as_deref()))?;
        self.entries.insert(key, Entry { value, place, inherited: false });
        Ok(key)
    }

    /// Reads `path`, which `key` named. `chain` holds the files that extend it.
    fn read(path: &Path, key: &str, chain: &[PathBuf]) -> Result<Self> {
        let name = short_name(path);
        let assignments = file::assignments(path, &name, key)?;
        let chain = [chain, &[path.canonicalize().unwrap_or_else(|_| path.to_owned())]].concat();
        let mut config = Self::assemble(assignments, path.parent().unwrap_or(Path::new("")), &chain)?;
        config.sources.extend(chain.last().cloned());
        Ok(Self { file: Some(name), ..config })
    }

    fn assemble(assignments: Vec<Assignment>, folder: &Path, chain: &[PathBuf]) -> Result<Self> {
        let list =
            assignments.iter().find(|given| given.key == schema::AUTOMATIC).and_then(|given| given.value.as_array());
        let mut skipped: Vec<String> = list.into_iter().flatten().filter_map(Value::as_str).map(fold).collect();
        skipped.extend(list.map(|_| schema::AUTOMATIC.to_owned()));

        let mut config = Self::default();
        for Assignment { key, value, place } in assignments {
            let refuse = |error| placed(error, place.as_deref());
            if !key.contains('.') {
                let section = schema::section(&key).map_err(refuse)?;
                if !value.is_null() {
                    return Err(refuse(Error::input(
                        key,
                        format!("this is a section; write [{section}] and its keys below"),
                    )));
                }
                config.headers.extend(place.map(|place| (section, place)));
            } else if !skipped.contains(&fold(&key)) {
                config.assign_once(&key, &value, place, folder)?;
            }
        }
        config.inherit(chain)?;
        Ok(config)
    }

    /// Replaces `extends` with the model keys of its file, and drops the keys that were set to nothing.
    fn inherit(&mut self, chain: &[PathBuf]) -> Result<()> {
        if let Some(Entry { value: Value::String(path), place, .. }) = self.entries.remove(EXTENDS) {
            let path = PathBuf::from(path);
            let refuse = |message: String| placed(Error::input(EXTENDS, message), place.as_deref());
            if chain.contains(&path) {
                let files: Vec<_> = chain.iter().chain([&path]).map(|path| short_name(path)).collect();
                return Err(refuse(format!("the files form a cycle, {}; remove one `extends`", files.join(" → "))));
            }
            if chain.len() >= MAX_CHAIN {
                return Err(refuse(format!("the chain is beyond the limit of {MAX_CHAIN} files; shorten it")));
            }
            let base = Self::read(&path, EXTENDS, chain).map_err(|error| placed(error, place.as_deref()))?;
            self.sources.extend(base.sources);
            if !self.entries.contains_key(schema::COMPONENTS) {
                self.components = base.components;
            }
            for (key, entry) in base.entries.into_iter().filter(|(key, _)| split(key).0 == "model") {
                self.entries.entry(key).or_insert(Entry { inherited: true, ..entry });
            }
        }
        self.settle_gravity(false)?;
        self.entries.retain(|_, entry| !entry.value.is_null());
        if !self.entries.contains_key(schema::COMPONENTS) {
            self.components.clear();
        }
        for component in &mut self.components {
            component.inherit(chain)?;
            if !component.components.is_empty() {
                let message = "a component extends a composite model; list its components in its place";
                return Err(placed(
                    Error::input(schema::COMPONENTS, message),
                    component.place("model").map(String::as_str),
                ));
            }
        }
        Ok(())
    }
}

/// A path for messages: relative to the working directory if it lies inside it.
fn short_name(path: &Path) -> String {
    let here = std::env::current_dir().unwrap_or_default();
    path.strip_prefix(here).unwrap_or(path).display().to_string()
}
