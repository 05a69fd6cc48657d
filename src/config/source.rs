//! Turns TOML text or a JSON value into a flat list of assignments that remember where they were written.

use serde_json::Value;
use toml::de::{DeTable, DeValue};

use super::schema;
use crate::{Error, Result};

/// A key as it was spelt, with its unchecked value. A section's own header has no dot in its key, and a
/// component's ends in one.
pub(super) struct Assignment {
    pub key: String,
    pub value: Value,
    pub place: Option<String>,
}

/// `error` with `place` added, if it is bad input that has no place yet.
pub(super) fn placed(error: Error, place: Option<&str>) -> Error {
    match error {
        Error::Input { key, message, place: None } => Error::Input { key, message, place: place.map(str::to_owned) },
        other => other,
    }
}

/// The assignments of a TOML document, in the order of its lines. `name` is the file, for messages.
pub(super) fn from_toml(text: &str, name: Option<&str>) -> Result<Vec<Assignment>> {
    let text = text.trim_start_matches('\u{feff}');
    // Text pasted from a paper or a web page has typographic spaces, quotes and minus signs.
    let retyped = || text.replace('\u{a0}', " ").replace(['“', '”'], "\"").replace(['‘', '’'], "'").replace('−', "-");
    let text = &if text.is_ascii() || DeTable::parse(text).is_ok() { text.to_owned() } else { retyped() };
    let starts: Vec<usize> = text.match_indices('\n').map(|(at, _)| at + 1).collect();
    let line = |offset: usize| starts.partition_point(|&start| start <= offset);
    let place = |offset: usize| match name {
        Some(name) => format!("{name}:{}", line(offset) + 1),
        None => format!("line {}", line(offset) + 1),
    };
    let document = DeTable::parse(text).map_err(|error| {
        let offset = error.span().map_or(0, |span| span.start);
        placed(syntax_error(text, line(offset), error.message()), Some(&place(offset)))
    })?;
    let mut found = Vec::new();
    for (section, body) in document.get_ref() {
        let DeValue::Table(keys) = body.get_ref() else {
            found.push((section.span().start, section.get_ref().to_string(), plain(body.get_ref())));
            continue;
        };
        found.push((section.span().start, section.get_ref().to_string(), Value::Null));
        for (key, value) in keys {
            let dotted = format!("{}.{}", section.get_ref(), key.get_ref());
            let tables = value.get_ref().as_array().filter(|_| dotted == schema::COMPONENTS).and_then(|items| {
                items
                    .iter()
                    .map(|item| Some((item.span().start, item.get_ref().as_table()?)))
                    .collect::<Option<Vec<_>>>()
            });
            let Some(tables) = tables else {
                found.push((key.span().start, dotted, plain(value.get_ref())));
                continue;
            };
            // Empty components come first, so that each of their keys can then keep its own line.
            found.push((key.span().start, dotted.clone(), vec![serde_json::json!({}); tables.len()].into()));
            for (index, (start, table)) in tables.into_iter().enumerate() {
                found.push((start.max(key.span().start), format!("{dotted}.{index}."), Value::Null));
                let key_of = |name: &str| format!("{dotted}.{index}.{name}");
                found.extend(
                    table
                        .iter()
                        .map(|(name, value)| (name.span().start, key_of(name.get_ref()), plain(value.get_ref()))),
                );
            }
        }
    }
    found.sort_by_key(|(offset, ..)| *offset);
    Ok(found.into_iter().map(|(offset, key, value)| Assignment { key, value, place: Some(place(offset)) }).collect())
}

/// The assignments of a JSON object of sections, or of the `settings` of a saved result.
pub(super) fn from_json(document: &Value, name: Option<&str>) -> Result<Vec<Assignment>> {
    let sections = document.get("settings").unwrap_or(document).as_object();
    let sections = sections.ok_or_else(|| placed(Error::input("config", "give a table of sections"), name))?;
    let mut found = Vec::new();
    let mut add =
        |key, value: &Value| found.push(Assignment { key, value: value.clone(), place: name.map(Into::into) });
    for (section, body) in sections {
        match body.as_object() {
            Some(keys) => keys.iter().for_each(|(key, value)| add(format!("{section}.{key}"), value)),
            None => add(section.clone(), body),
        }
    }
    Ok(found)
}

/// The value of `--set key=text`. As a shell eats quotes, names need none, and lists need no brackets.
///
/// If the key `is_text`, as a path is, the value stays whole.
pub(super) fn from_argument(text: &str, is_text: bool) -> Value {
    match DeValue::parse(text).map(|value| plain(value.get_ref())) {
        Ok(value) if value.is_string() || !is_text => return value,
        _ if is_text => return text.into(),
        _ => {}
    }
    let list = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    match list.or_else(|| (text.contains(',') && !text.contains('{')).then_some(text)) {
        Some(list) => list.split(',').map(|item| Value::from(item.trim().trim_matches(['"', '\'']))).collect(),
        None => text.into(),
    }
}

/// A TOML value as JSON. A number that JSON cannot hold becomes its text, to be refused with its key.
fn plain(value: &DeValue<'_>) -> Value {
    let float =
        |text: &str| text.parse().ok().and_then(serde_json::Number::from_f64).map_or(text.into(), Value::Number);
    match value {
        DeValue::String(text) => text.as_ref().into(),
        DeValue::Integer(n) => {
            i64::from_str_radix(n.as_str(), n.radix()).map_or_else(|_| n.to_string().into(), Value::from)
        }
        DeValue::Float(x) => float(x.as_str()),
        DeValue::Boolean(flag) => (*flag).into(),
        DeValue::Datetime(date) => date.to_string().into(),
        DeValue::Array(items) => items.iter().map(|item| plain(item.get_ref())).collect(),
        DeValue::Table(keys) => {
            keys.iter().map(|(key, value)| (key.get_ref().to_string(), plain(value.get_ref()))).collect()
        }
    }
}

/// Names the key on the line that TOML refused, and the likely slip.
fn syntax_error(text: &str, line: usize, cause: &str) -> Error {
    let uncommented = |line: &'_ str| line.split('#').next().unwrap_or_default().trim().to_owned();
    let written: String = uncommented(text.lines().nth(line).unwrap_or_default()).chars().take(80).collect();
    let header = |line: &str| Some(schema::section(uncommented(line).strip_prefix('[')?).ok()?.to_owned());
    let section = text.lines().take(line + 1).filter_map(header).last();
    let (key, value) = match (written.split_once('='), section) {
        (Some((key, value)), Some(section)) => (format!("{section}.{}", key.trim()), value.trim()),
        (Some((key, value)), None) => (key.trim().to_owned(), value.trim()),
        (None, section) => (section.unwrap_or_else(|| "config".into()), ""),
    };
    let remedy = if cause.contains("duplicate") {
        "keep only one of the two"
    } else if !written.is_ascii() {
        "retype it in plain ASCII"
    } else if value.contains('\\') {
        "write paths with /, or in single quotes"
    } else if value.starts_with(char::is_alphabetic) {
        "put names in quotes, and write true and false in lower case"
    } else if value.starts_with(|c: char| c.is_ascii_digit() || "+-.[".contains(c)) {
        "write numbers as 1, 0.5 or 1e-6, with no unit, and lists as [0.1, 0.5]"
    } else {
        "write each line as [section] or key = value, and start comments with #"
    };
    Error::input(key, format!("`{written}` is not valid TOML ({}); {remedy}", cause.trim().replace('\n', ", ")))
}
