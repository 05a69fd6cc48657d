//! Reads a config file of any size, or refuses it before it can exhaust the memory.

use std::fs::File;
use std::io::BufReader;
use std::path::Path;

use serde::Deserialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::source::{self, Assignment};
use crate::model::table::MOST_ROWS;
use crate::{Error, Result, text};

/// A config has at most five lists of a table's length, and room for the short ones.
const MOST_VALUES: usize = 5 * MOST_ROWS + MOST_ROWS / 2;
/// The most marks that the parser makes a token of, for each value: a comma, a point, a new line and an indent.
const MARKS_PER_VALUE: usize = 4;

/// Of a result, which may be far larger than a config, only this is kept.
#[derive(Deserialize)]
struct Saved {
    settings: Box<RawValue>,
}

/// Refuses `text` if parsing it would take gigabytes. Errors blame `key`.
pub(super) fn check_length(text: &str, key: &str) -> Result<()> {
    let values = text.bytes().filter(|byte| b",=[{".contains(byte)).count();
    let is_mark =
        |pair: &&[u8]| b".\n]}#\"'".contains(&pair[0]) || (b" \t".contains(&pair[0]) && !b" \t".contains(&pair[1]));
    let marks = values + text.as_bytes().windows(2).filter(is_mark).count();
    if values <= MOST_VALUES && marks <= MARKS_PER_VALUE * MOST_VALUES {
        return Ok(());
    }
    let limits = format!("the limit of {MOST_VALUES} values in all, and {MOST_ROWS} in a list");
    Err(Error::input(key, format!("the config is beyond {limits}; give fewer")))
}

/// The assignments in the file at `path`, which `key` named. Messages call it `name`.
pub(super) fn assignments(path: &Path, name: &str, key: &str) -> Result<Vec<Assignment>> {
    let is_large = path.metadata().is_ok_and(|about| about.len() > text::LARGEST);
    let streamed = || serde_json::from_reader::<_, Saved>(BufReader::new(File::open(path).ok()?)).ok();
    let text = match is_large.then(streamed).flatten() {
        Some(saved) => saved.settings.get().to_owned(),
        None => {
            let text = text::read(path, key)?;
            let saved = text.trim_start().starts_with('{').then(|| serde_json::from_str::<Saved>(&text).ok());
            saved.flatten().map_or(text, |saved| format!("{{\"settings\": {}}}", saved.settings))
        }
    };
    check_length(&text, key).map_err(|error| source::placed(error, Some(name)))?;
    match serde_json::from_str::<Value>(&text) {
        Ok(document) if document.is_object() => source::from_json(&document, Some(name)),
        _ => source::from_toml(&text, Some(name)),
    }
}
