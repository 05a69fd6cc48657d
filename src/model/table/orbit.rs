//! Reads the orbit of a perturber from a text file.

use std::path::Path;

use super::cells::{Sheet, split};
use super::reader::located;
use crate::{Result, text};

/// The names that each column goes by, without any unit.
const NAMES: [&[&str]; 4] = [&["t", "time"], &["x"], &["y"], &["z"]];

/// The columns t, x, y and z of the file at `path`: those of these names, or else the first four.
pub(crate) fn read_orbit(path: &Path, key: &str) -> Result<[Vec<f64>; 4]> {
    let sheet = Sheet::parse(&text::read(path, key)?).map_err(|fault| located(path, fault).blaming(key))?;
    let refuse = |line: Option<usize>, message: String| located(path, (line, message)).blaming(key);
    if sheet.width() < 4 {
        return Err(refuse(None, format!("found {} columns; give t, x, y and z", sheet.width())));
    }
    let places = sheet.preamble.iter().rev().find_map(|line| named(line, sheet.width())).unwrap_or([0, 1, 2, 3]);
    let mut columns: [Vec<f64>; 4] = Default::default();
    for (column, place) in columns.iter_mut().zip(places) {
        *column = sheet.whole(place).map_err(|(line, why)| refuse(line, why))?.into();
        if let Some(row) = column.iter().position(|value| !value.is_finite()) {
            return Err(refuse(Some(sheet.lines[row]), "a value is missing or not finite; remove the row".into()));
        }
    }
    Ok(columns)
}

/// The places of the four columns, if this `line` names them among so many.
fn named(line: &str, width: usize) -> Option<[usize; 4]> {
    let stem = |cell: &String| cell.chars().take_while(char::is_ascii_alphabetic).collect::<String>().to_lowercase();
    let names: Vec<String> = split(line).0.iter().filter(|cell| !cell.starts_with(['[', '('])).map(stem).collect();
    // A data frame writes no name over its index.
    let skipped = width.checked_sub(names.len()).filter(|&skipped| skipped <= 1)?;
    let places = NAMES.map(|own| names.iter().position(|name| own.contains(&name.as_str())));
    places.iter().all(Option::is_some).then(|| places.map(|place| place.unwrap_or(0) + skipped))
}
