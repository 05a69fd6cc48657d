//! Takes the chosen columns of a file into a table, and says which they were.

use std::f64::consts::LN_10;
use std::path::Path;

use super::cells::Sheet;
use super::columns::{Choice, Chooser, Columns, Purpose, Source};
use super::names::{Kind, Scale};
use super::{Fault, KEY, Origin, Row, Table};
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
    let choice = chooser.choose(given).map_err(|fault| located(path, fault))?;
    let trend = chooser.check_trend(&choice).map_err(|fault| located(path, fault));
    let (radii, values) = (chooser.values(choice.radius), chooser.values(choice.value));
    let errors = choice.error.map(|error| errors(sheet, error, &values));
    // A column that was not asked for must not spoil a table.
    let usable = |errors: &Vec<f64>| errors.iter().all(|error| (0.0..f64::INFINITY).contains(error));
    let errors = errors.filter(|errors| given.error.is_some() || usable(errors));
    let mut notes = vec![describe(&chooser, &choice, errors.is_some())];
    let row = |i: usize| (sheet.lines[i], radii[i], values[i], errors.as_ref().map(|errors| errors[i]));
    let mut rows: Vec<Row> = (0..radii.len()).map(row).collect();
    notes.extend(without_flagged(&mut rows));
    let table = Table::from_rows(rows).map_err(|(line, why)| located(path, (line, format!("{why}. {}", notes[0]))))?;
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

/// Halo finders mark unconverged rows by a minus sign on the radius. Logarithms would be in order with their signs.
fn without_flagged(rows: &mut Vec<Row>) -> Option<String> {
    let in_order = |radius: fn(f64) -> f64| {
        rows.is_sorted_by(|a, b| radius(a.1) < radius(b.1)) || rows.is_sorted_by(|a, b| radius(a.1) > radius(b.1))
    };
    let flagged = rows.iter().filter(|row| row.1 < 0.0).count();
    (flagged > 0 && in_order(f64::abs) && !in_order(|r| r)).then(|| {
        rows.retain(|row| row.1 >= 0.0);
        format!("{flagged} rows are left out, as a minus sign on the radius marks them as unconverged.")
    })
}
