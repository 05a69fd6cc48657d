//! Takes the chosen columns of a file into a table, and says which they were.

use std::f64::consts::LN_10;
use std::path::Path;

use super::cells::Sheet;
use super::columns::{Choice, Chooser, Columns, Purpose, Source};
use super::names::{Kind, Scale};
use super::omissions::Selection;
use super::{Fault, KEY, Origin, Table};
use crate::{Error, Result};

pub(super) fn located(path: &Path, (line, message): Fault) -> Error {
    let line = line.map(|n| format!(", line {n}")).unwrap_or_default();
    Error::input(KEY, format!("{}{line}: {message}", path.display()))
}

/// The rows in the `text` of the file at `path`.
pub(super) fn sheet(text: &str, path: &Path) -> Result<Sheet> {
    let sheet = Sheet::parse(text).map_err(|fault| located(path, fault))?;
    if sheet.lines.len() < 2 {
        let message = format!("found {} rows of a radius and a value; give at least 2", sheet.lines.len());
        return Err(located(path, (None, message)));
    }
    Ok(sheet)
}

pub(super) fn table(sheet: &Sheet, path: &Path, purpose: Purpose, given: &Columns) -> Result<Table> {
    let (table, trend) = unchecked(sheet, path, purpose, given)?;
    trend.map(|()| table)
}

/// The table, and whether its numbers can be what it takes them for.
pub(super) fn unchecked(sheet: &Sheet, path: &Path, purpose: Purpose, given: &Columns) -> Result<(Table, Result<()>)> {
    let chooser = Chooser::new(sheet, purpose, given);
    let mut choice = chooser.choose(given).map_err(|fault| located(path, fault))?;
    let comparison = chooser.compare_with_mass(&mut choice, given);
    let (radii, values) = (chooser.values(choice.radius), chooser.values(choice.value));
    let Selection { rows, warnings, .. } =
        Selection::new(sheet, &radii).without_empty_ends(&values).without_flagged().merged();
    let trend = chooser.check_trend(&choice, &rows).map_err(|fault| located(path, fault));
    let errors = choice.error.map(|error| errors(sheet, error, &values));
    // A column that was not asked for must not spoil a table.
    let usable = |errors: &Vec<f64>| rows.iter().all(|&i| (0.0..f64::INFINITY).contains(&errors[i]));
    let errors = errors.filter(|errors| given.error.is_some() || usable(errors));
    let notes: Vec<String> =
        [describe(&chooser, &choice, errors.is_some())].into_iter().chain(comparison).chain(warnings).collect();
    let row = |&i: &usize| (sheet.lines[i], radii[i], values[i], errors.as_ref().map(|errors| errors[i]));
    let whole = sheet.whole(choice.radius.index).and(sheet.whole(choice.value.index));
    let table = whole.and_then(|_| Table::from_rows(rows.iter().map(row).collect()));
    let table = table.map_err(|(line, why)| located(path, (line, format!("{why}. {}", notes[0]))))?;
    let origin = Origin { notes, errors_found: given.error.is_none(), other: None };
    Ok((Table { enclosed_mass: choice.kind == Kind::Mass, origin, ..table }, trend))
}

/// The absolute errors of `values`. That of an empty bin is often not a number, and is 0 here.
fn errors(sheet: &Sheet, (source, relative): (Source, bool), values: &[f64]) -> Vec<f64> {
    let absolute = |(&error, &value): (&f64, &f64)| match source.scale {
        _ if value == 0.0 && !error.is_finite() => 0.0,
        Scale::Linear if !relative => error,
        Scale::Linear | Scale::Ln => error * value,
        Scale::Log10 | Scale::SomeLog => error * value * LN_10,
    };
    sheet.columns[source.index].iter().zip(values).map(absolute).collect()
}

fn describe(chooser: &Chooser<'_>, choice: &Choice, with_errors: bool) -> String {
    let shown = |source: Source| chooser.shown(source);
    let what = match choice.kind {
        Kind::Mass => "enclosed mass",
        Kind::Potential => "potential",
        _ => "density",
    };
    let error = choice.error.filter(|_| with_errors).map(|(own, _)| chooser.label(own.index));
    let error = error.map(|label| format!(", with its error in {label}")).unwrap_or_default();
    format!("The radius is {}, and the {what} is {}{error}.", shown(choice.radius), shown(choice.value))
}
