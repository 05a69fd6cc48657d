//! A function of radius given as rows of numbers.

use std::path::Path;

use serde::{Deserialize, Serialize};

use crate::{Error, Result, text};

/// The key that errors blame. A config adds the section.
const KEY: &str = "file";
const MOST_ROWS: usize = 1_000_000;
/// What a header may call each column.
const RADIUS: &[&str] = &["r", "rad", "radius", "radii"];
const VALUE: &[&str] = &["rho", "ρ", "dens", "density", "phi", "φ", "psi", "pot", "potential"];

/// Values at distinct radii, in order of increasing radius.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Columns")]
pub struct Table {
    radii: Vec<f64>,
    values: Vec<f64>,
}

#[derive(Deserialize)]
struct Columns {
    radii: Vec<f64>,
    values: Vec<f64>,
}

impl TryFrom<Columns> for Table {
    type Error = Error;
    fn try_from(columns: Columns) -> Result<Self> {
        Self::new(columns.radii, columns.values)
    }
}

/// A radius and its value, with the number of the line or row that holds them.
type Row = (usize, f64, f64);
/// The number of the line or row at fault, if there is one, and the message.
type Fault = (Option<usize>, String);

impl Table {
    /// A table from two columns of finite numbers. The radii are distinct, not negative, and rise or fall throughout.
    pub fn new(radii: Vec<f64>, values: Vec<f64>) -> Result<Self> {
        if radii.len() != values.len() {
            let counts = format!("there are {} radii but {} values", radii.len(), values.len());
            return Err(Error::input(KEY, format!("{counts}; give one value for each radius")));
        }
        let rows = radii.into_iter().zip(values).enumerate().map(|(i, (r, value))| (i + 1, r, value)).collect();
        Self::from_rows(rows).map_err(|(row, message)| {
            Error::input(KEY, format!("{}{message}", row.map(|n| format!("row {n}: ")).unwrap_or_default()))
        })
    }

    /// Reads a text file whose first two columns, or those that its header names, are the radius and the value.
    ///
    /// Columns are separated by commas, tabs, spaces or semicolons. Decimal commas, Fortran exponents (`1.0D-3`),
    /// comments (`#`, `%`, `!`, `//`) and lines of text before the first row are understood.
    pub fn read(path: impl AsRef<Path>) -> Result<Self> {
        let path = path.as_ref();
        parse(&text::read(path, KEY)?).and_then(Self::from_rows).map_err(|(line, message)| {
            let line = line.map(|n| format!(", line {n}")).unwrap_or_default();
            Error::input(KEY, format!("{}{line}: {message}", path.display()))
        })
    }

    /// The radii, increasing.
    pub fn radii(&self) -> &[f64] {
        &self.radii
    }

    /// The value at each radius.
    pub fn values(&self) -> &[f64] {
        &self.values
    }

    fn from_rows(mut rows: Vec<Row>) -> std::result::Result<Self, Fault> {
        if !(2..=MOST_ROWS).contains(&rows.len()) {
            let count = rows.len();
            return Err((None, format!("found {count} rows of a radius and a value; give 2 to {MOST_ROWS}")));
        }
        for &(n, r, value) in &rows {
            if !(r.is_finite() && value.is_finite()) {
                return Err((Some(n), format!("({r}, {value}) is not finite; correct or remove the row")));
            }
            if r < 0.0 {
                return Err((Some(n), format!("the radius {r} is negative; give radii, not their logarithms")));
            }
        }
        let falling = rows[0].1 > rows[rows.len() - 1].1;
        for pair in rows.windows(2) {
            let (n, r, _) = pair[1];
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
        let (radii, values) = rows.into_iter().map(|(_, r, value)| (r, value)).unzip();
        Ok(Self { radii, values })
    }
}

fn parse(text: &str) -> std::result::Result<Vec<Row>, Fault> {
    let mut rows = Vec::new();
    let mut header = (0, Vec::new());
    let (mut layout, mut titled) = (None, false);
    for (n, line) in (1..).zip(text.lines()) {
        let end = [line.find(['#', '%', '!']), line.find("//")].into_iter().flatten().min().unwrap_or(line.len());
        let cells = split(&line[..end]);
        if cells.is_empty() {
            let remark = split(line[end..].trim_start_matches(['#', '%', '!', '/']));
            if header.0 == 0 && !remark.is_empty() {
                header.1 = remark;
            }
            continue;
        }
        let (width, columns) = match layout {
            Some(layout) => layout,
            None if cells.iter().take(2).filter_map(|cell| number(cell)).count() < 2 => {
                // A lone number may be a count of the rows, but not after the names of the columns.
                titled = header.0 > 0 && header.1.iter().any(|cell| is_named(cell, RADIUS));
                header = (n, cells);
                continue;
            }
            None => {
                // A damaged first row must not pass for a title.
                if header.0 > 0 && number(&header.1[0]).is_some() {
                    if header.1.len() == cells.len() {
                        return Err(not_a_number(header.0, &header.1[1]));
                    } else if header.1.len() == 1 && titled {
                        return Err(wrong_width(header.0, 1, cells.len()));
                    }
                }
                *layout.insert((cells.len(), choose_columns(&header.1, cells.len())))
            }
        };
        if cells.len() != width {
            return Err(wrong_width(n, cells.len(), width));
        }
        let [r, value] = columns.map(|i| number(&cells[i]).ok_or_else(|| not_a_number(n, &cells[i])));
        rows.push((n, r?, value?));
        if rows.len() > MOST_ROWS {
            break;
        }
    }
    Ok(rows)
}

fn wrong_width(line: usize, count: usize, width: usize) -> Fault {
    (Some(line), format!("other rows have {width} columns, and this has {count}; mend the line or start it with #"))
}

fn not_a_number(line: usize, cell: &str) -> Fault {
    (Some(line), format!("{cell:.40?} is not a number; mend the line or start it with #"))
}

/// The cells of one line, with decimal commas made points.
fn split(line: &str) -> Vec<String> {
    let unquoted: String = (line.split('"').enumerate())
        .map(|(i, part)| if i % 2 == 1 { part.replace(',', ".") } else { part.to_string() })
        .collect();
    let line = unquoted.trim_end().trim_start_matches(' ');
    let words: Vec<&str> = line.split_whitespace().collect();
    let decimal_commas = words.len() > 1
        && words.iter().all(|w| !w.starts_with(',') && !w.ends_with(',') && number(&w.replace(',', ".")).is_some());
    let cells: Vec<&str> = if line.contains(';') {
        line.split(';').collect()
    } else if line.contains(',') && !decimal_commas {
        line.split(',').collect()
    } else if line.contains('\t') && !decimal_commas {
        line.split('\t').collect()
    } else {
        words
    };
    let mut cells: Vec<String> = cells.into_iter().map(|cell| cell.trim().replace(',', ".")).collect();
    while cells.last().is_some_and(String::is_empty) {
        cells.pop();
    }
    cells
}

/// Also reads Fortran's `1.0D-3` and `1.0-100`, and a typographic minus.
fn number(cell: &str) -> Option<f64> {
    cell.parse().ok().or_else(|| {
        let mut plain = cell.replace(['d', 'D'], "e").replace('−', "-");
        if let Some(sign) = plain.len().checked_sub(4).filter(|&i| i > 0 && b"+-".contains(&plain.as_bytes()[i]))
            && !plain.contains(['e', 'E'])
        {
            plain.insert(sign, 'e');
        }
        plain.parse().ok()
    })
}

/// The columns of the radius and of the value.
fn choose_columns(header: &[String], width: usize) -> [usize; 2] {
    if header.len() != width {
        return [0, 1];
    }
    // An unnamed first column is the row index that data frames write.
    let first = usize::from(width > 2 && header[0].is_empty());
    let [radius, value] = [RADIUS, VALUE].map(|names| header.iter().position(|cell| is_named(cell, names)));
    let radius = radius.unwrap_or(if value == Some(first) { first + 1 } else { first });
    [radius, value.unwrap_or(if radius + 1 < width { radius + 1 } else { first })]
}

fn is_named(cell: &str, names: &[&str]) -> bool {
    cell.to_lowercase().split(|c: char| !c.is_alphabetic()).next().is_some_and(|word| names.contains(&word))
}
