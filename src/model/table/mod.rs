//! A function of radius given as rows of numbers.

mod cells;
mod columns;
mod disc;
mod header;
mod names;
mod omissions;
mod orbit;
mod reader;
mod roles;
mod rounding;
mod trends;

use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::note::Note;
use crate::{Error, Result, text};
pub(crate) use columns::Purpose;
pub use columns::{Column, Columns};
pub use disc::{DiscColumns, DiscTable};
pub(crate) use orbit::read_orbit;
pub(crate) use rounding::Rounding;

/// The key that errors blame. A config adds the section.
const KEY: &str = "file";
/// The most rows of a table, in a file or in a config.
pub(crate) const MOST_ROWS: usize = 1_000_000;

/// Values at distinct radii, in order of increasing radius.
#[derive(Debug, Clone, Serialize, Deserialize)]
#[serde(try_from = "Stored")]
pub struct Table {
    radii: Vec<f64>,
    values: Vec<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    errors: Option<Vec<f64>>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    enclosed_mass: bool,
    #[serde(skip)]
    origin: Origin,
}

/// How a table was read from its file.
#[derive(Debug, Clone, Default)]
struct Origin {
    /// The first says which columns were used, and the others are warnings.
    notes: Vec<String>,
    /// Whether the errors were found by their name, and not asked for.
    errors_found: bool,
    /// What the file gives for the other purpose, if it was read for none.
    other: Option<Arc<(Purpose, Result<Table>)>>,
}

#[derive(Deserialize)]
struct Stored {
    radii: Vec<f64>,
    values: Vec<f64>,
    errors: Option<Vec<f64>>,
    #[serde(default)]
    enclosed_mass: bool,
}

impl TryFrom<Stored> for Table {
    type Error = Error;
    fn try_from(Stored { radii, values, errors, enclosed_mass }: Stored) -> Result<Self> {
        Ok(Self { enclosed_mass, ..Self::from_arrays(radii, values, errors)? })
    }
}

impl PartialEq for Table {
    fn eq(&self, other: &Self) -> bool {
        (&self.radii, &self.values, &self.errors, self.enclosed_mass)
            == (&other.radii, &other.values, &other.errors, other.enclosed_mass)
    }
}

/// A radius, its value and the error of that, with the number of the line or row that holds them.
type Row = (usize, f64, f64, Option<f64>);
/// The number of the line or row at fault, if there is one, and the message.
type Fault = (Option<usize>, String);

/// A refusal of the rows of a file, with the `note` on its columns.
fn with_note(error: Error, note: Option<&String>) -> Error {
    match (error, note) {
        (Error::Input { key, message, place }, Some(columns)) if !message.contains(columns) => {
            Error::Input { key, message: format!("{message}. {columns}"), place }
        }
        (error, _) => error,
    }
}

/// The `notes` of a table that was read from a file, for a report.
pub(crate) fn reading_notes(notes: &[String]) -> Vec<Note> {
    notes.iter().enumerate().map(|(i, text)| Note { text: text.clone(), is_warning: i > 0 }).collect()
}

impl Table {
    /// A table from two columns of finite numbers. The radii are distinct, not negative, and rise or fall throughout.
    pub fn new(radii: Vec<f64>, values: Vec<f64>) -> Result<Self> {
        Self::from_arrays(radii, values, None)
    }

    /// A table of densities with their standard errors.
    pub fn with_errors(radii: Vec<f64>, densities: Vec<f64>, errors: Vec<f64>) -> Result<Self> {
        Self::from_arrays(radii, densities, Some(errors))
    }

    /// A table of the mass within each radius, from which a model takes its density.
    pub fn of_enclosed_mass(radii: Vec<f64>, masses: Vec<f64>) -> Result<Self> {
        Ok(Self { enclosed_mass: true, ..Self::new(radii, masses)? })
    }

    /// Reads a text file as [`Table::read_density`] does or, if it has no density, as [`Table::read_potential`].
    ///
    /// Of a file that has both, a model takes the density and a profile the potential.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let (path, columns) = (path.as_ref(), Columns::default());
        let sheet = reader::sheet(&text::read(path, KEY)?, path)?;
        let potential = reader::table(&sheet, path, Purpose::Potential, &columns);
        let (mut table, other) = match (reader::unchecked(&sheet, path, Purpose::Density, &columns), potential) {
            (Ok((density, Ok(()))), potential) => (density, (Purpose::Potential, potential)),
            (Ok((_, Err(error))) | Err(error), Ok(potential)) => (potential, (Purpose::Density, Err(error))),
            (Ok((rows, Err(error))), Err(_)) => (rows, (Purpose::Density, Err(error))),
            (Err(error), Err(_)) => return Err(error),
        };
        table.origin.other = Some(Arc::new(other));
        Ok(table)
    }

    /// Reads the radius and the density, or failing that the enclosed mass, from a text file.
    ///
    /// Any of `columns` that is not given is found by its name in the header, or else the first two are used. A file in
    /// which that is unclear is refused. Most separators, encodings and ways of writing a number are understood.
    pub fn read_density(path: impl AsRef<Path>, columns: &Columns) -> Result<Self> {
        Self::read_for(Purpose::Density, path.as_ref(), columns)
    }

    /// Reads the radius and the potential in the same way.
    pub fn read_potential(path: impl AsRef<Path>, columns: &Columns) -> Result<Self> {
        Self::read_for(Purpose::Potential, path.as_ref(), columns)
    }

    pub(crate) fn read_for(purpose: Purpose, path: &Path, columns: &Columns) -> Result<Self> {
        reader::table(&reader::sheet(&text::read(path, KEY)?, path)?, path, purpose, columns)
    }

    /// The radii, increasing.
    pub fn radii(&self) -> &[f64] {
        &self.radii
    }

    /// The value at each radius.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    /// The standard error of each value, if they are known.
    pub fn errors(&self) -> Option<&[f64]> {
        self.errors.as_deref()
    }

    /// Whether the values are enclosed masses.
    pub fn is_enclosed_mass(&self) -> bool {
        self.enclosed_mass
    }

    /// Which columns of its file were used, and any rows that were left out.
    pub fn notes(&self) -> &[String] {
        &self.origin.notes
    }

    /// Whether the errors come from a column that the user did not ask for.
    pub(crate) fn errors_were_found(&self) -> bool {
        self.origin.errors_found
    }

    /// The table as it serves this `purpose`. A refusal blames `key`.
    pub(crate) fn serving(&self, purpose: Purpose, key: &str) -> Result<&Self> {
        match self.origin.other.as_deref() {
            Some((own, other)) if *own == purpose => other.as_ref().map_err(|error| error.clone().blaming(key)),
            _ if self.enclosed_mass && purpose == Purpose::Potential => {
                Err(Error::input(key, "this table holds an enclosed mass; give a potential"))
            }
            _ => Ok(self),
        }
    }

    /// A refusal of what the rows hold, with the columns that they came from.
    pub(crate) fn with_columns_named(&self, error: Error) -> Error {
        with_note(error, self.origin.notes.first())
    }

    fn from_arrays(radii: Vec<f64>, values: Vec<f64>, errors: Option<Vec<f64>>) -> Result<Self> {
        for (count, what) in [(values.len(), "value"), (errors.as_ref().map_or(radii.len(), Vec::len), "error")] {
            if count != radii.len() {
                let counts = format!("there are {} radii but {count} {what}s", radii.len());
                return Err(Error::input(KEY, format!("{counts}; give one {what} for each radius")));
            }
        }
        let rows = (0..radii.len()).map(|i| (i + 1, radii[i], values[i], errors.as_ref().map(|errors| errors[i])));
        Self::from_rows(rows.collect()).map_err(|(row, message)| {
            Error::input(KEY, format!("{}{message}", row.map(|n| format!("row {n}: ")).unwrap_or_default()))
        })
    }

    fn from_rows(mut rows: Vec<Row>) -> std::result::Result<Self, Fault> {
        if !(2..=MOST_ROWS).contains(&rows.len()) {
            let count = rows.len();
            return Err((None, format!("found {count} rows of a radius and a value; give 2 to {MOST_ROWS}")));
        }
        for &(n, r, value, error) in &rows {
            if !(r.is_finite() && value.is_finite()) {
                return Err((Some(n), format!("({r}, {value}) is not finite; correct or remove the row")));
            }
            if r < 0.0 {
                let remedy = "remove a minus sign that only flags a row, or declare logarithms by the name `log10_r`";
                return Err((Some(n), format!("the radius {r} is negative; {remedy}")));
            }
            if let Some(error) = error.filter(|error| !(0.0..f64::INFINITY).contains(error)) {
                return Err((Some(n), format!("the error {error} is not allowed; give a finite number, 0 or more")));
            }
        }
        let falling = rows[0].1 > rows[rows.len() - 1].1;
        for pair in rows.windows(2) {
            let (n, r, ..) = pair[1];
            if r == pair[0].1 {
                return Err((Some(n), format!("the radius {r} is repeated; keep one row for each radius")));
            }
            if (r < pair[0].1) != falling {
                let fault = if rows.iter().filter(|row| row.1 == r).count() > 1 { "repeated" } else { "out of order" };
                return Err((Some(n), format!("the radius {r} is {fault}; give distinct radii that rise or fall")));
            }
        }
        if falling {
            rows.reverse();
        }
        let errors = rows.iter().map(|row| row.3).collect();
        let (radii, values) = rows.into_iter().map(|(_, r, value, _)| (r, value)).unzip();
        Ok(Self { radii, values, errors, enclosed_mass: false, origin: Origin::default() })
    }
}
