//! The text of a table as a grid of numbers, and the lines that stand above it.

use super::{Fault, MOST_ROWS};

/// What starts a comment.
const MARKS: [char; 3] = ['#', '%', '!'];
/// The most lines above the rows that are kept. The header is among the last.
const MOST_PREAMBLE: usize = 2000;
/// What programs write in a cell that has no value, beside `nan`.
const MISSING: [&str; 8] = ["", "-", "--", "n/a", "na", "null", "none", "missing"];

/// Rows of equal width.
#[derive(Default)]
pub(super) struct Sheet {
    /// The lines before the first row, without their comment marks.
    pub preamble: Vec<String>,
    /// The number of the line of each row.
    pub lines: Vec<usize>,
    /// A cell that is no number is NaN here.
    pub columns: Vec<Vec<f64>>,
    /// The first such cell of each column that does not stand for a missing value.
    unread: Vec<Option<Fault>>,
    /// A line between the header and the rows that would be a row but for its first cell.
    pub unread_first_row: Option<usize>,
}

impl Sheet {
    pub fn parse(text: &str) -> Result<Self, Fault> {
        let mut sheet = Self::default();
        // The last line of text that is no comment, and whether one before it named a radius.
        let (mut title, mut named) = (None::<(usize, Vec<String>)>, false);
        // The last row shows which columns hold text, such as the name of a galaxy. Numbers in two others start the rows.
        let last = text.lines().rev().map(|line| cells_of(line).0).find(|cells| !cells.is_empty()).unwrap_or_default();
        let numeric: Vec<usize> = (0..last.len()).filter(|&i| is_value(&last[i])).take(2).collect();
        let telling = <[usize; 2]>::try_from(numeric).unwrap_or([0, 1]);
        for (n, line) in (1..).zip(text.lines()) {
            let (mut cells, blanks, end) = cells_of(line);
            if sheet.lines.len() == 1 && !cells.is_empty() && sheet.starts_with_labels(&cells) {
                (sheet.lines, sheet.columns, title) = Default::default();
            }
            if sheet.lines.is_empty() {
                // Empty cells at the end count if the last row or the header has something in their place.
                let widths = [last.len(), title.as_ref().map_or(0, |(_, names)| names.len())];
                let width =
                    widths.into_iter().filter(|width| (cells.len()..=cells.len() + blanks).contains(width)).max();
                if let Some(width) = width.filter(|_| !cells.is_empty()) {
                    cells.resize(width, String::new());
                }
                if !starts_the_rows(&cells, telling) {
                    let remark = line[end..].trim_start_matches(MARKS).trim_start_matches('/');
                    sheet.note(if cells.is_empty() { remark } else { &line[..end] });
                    if !cells.is_empty() {
                        named = title.is_some_and(|(_, cells)| cells.iter().any(|cell| super::names::is_radius(cell)));
                        title = Some((n, cells));
                    }
                    continue;
                }
                // A damaged first row must not pass for a title. A lone number before any names counts the rows.
                let is_row =
                    |above: &[String]| above.len() == cells.len() && above[1..].iter().all(|x| number(x).is_some());
                sheet.unread_first_row =
                    title.as_ref().filter(|(_, above)| named && is_row(above)).map(|title| title.0);
                match title.take().filter(|(_, above)| number(&above[0]).is_some()) {
                    Some((n, above)) if above.len() == cells.len() => return Err(not_a_number(n, &above[1])),
                    Some((n, above)) if above.len() == 1 && named => return Err(wrong_width(n, 1, cells.len())),
                    _ => (sheet.columns, sheet.unread) = (vec![Vec::new(); cells.len()], vec![None; cells.len()]),
                }
            }
            if cells.is_empty() {
                continue;
            }
            if !(cells.len()..=cells.len() + blanks).contains(&sheet.width()) {
                return Err(wrong_width(n, cells.len(), sheet.width()));
            }
            cells.resize(sheet.width(), String::new());
            sheet.push(n, &cells);
            if sheet.lines.len() > MOST_ROWS {
                break;
            }
        }
        Ok(sheet)
    }

    pub fn width(&self) -> usize {
        self.columns.len()
    }

    /// A column in which every cell is a number or is missing.
    pub fn whole(&self, column: usize) -> Result<&[f64], Fault> {
        self.unread[column].clone().map_or(Ok(&self.columns[column]), Err)
    }

    fn note(&mut self, line: &str) {
        if line.contains(char::is_alphabetic) {
            if self.preamble.len() == 2 * MOST_PREAMBLE {
                self.preamble.drain(..MOST_PREAMBLE);
            }
            self.preamble.push(line.into());
        }
    }

    fn push(&mut self, line: usize, cells: &[String]) {
        self.lines.push(line);
        for ((cell, column), unread) in cells.iter().zip(&mut self.columns).zip(&mut self.unread) {
            column.push(number(cell).unwrap_or_else(|| {
                if !is_value(cell) {
                    unread.get_or_insert_with(|| not_a_number(line, cell));
                }
                f64::NAN
            }));
        }
    }

    /// Whether the one row so far is `0, 1, …`, which a data frame writes for names, and not ρ(0) = 1 before `next`.
    fn starts_with_labels(&self, next: &[String]) -> bool {
        let at = |i: usize| next.get(i).and_then(|cell| number(cell)).unwrap_or(f64::NAN);
        let follows_on = next.len() == self.width() && at(0) > 0.0 && (0.5..=1.0).contains(&at(1));
        (0..).zip(&self.columns).all(|(i, column)| column[0] == f64::from(i)) && !follows_on
    }
}

/// The cells of a `line`, the number of empty ones that were left off its end, and where any comment starts.
fn cells_of(line: &str) -> (Vec<String>, usize, usize) {
    let end = [line.find(MARKS), line.find("//")].into_iter().flatten().min().unwrap_or(line.len());
    let (cells, blanks) = if is_rule(&line[..end]) { Default::default() } else { split(&line[..end]) };
    (cells, blanks, end)
}

/// Whether a cell is a number or stands for a missing one.
fn is_value(cell: &str) -> bool {
    number(cell).is_some() || MISSING.iter().any(|mark| cell.eq_ignore_ascii_case(mark))
}

/// Whether `cells` have values at both `telling` places. A data frame starts its header with an empty cell.
fn starts_the_rows(cells: &[String], telling: [usize; 2]) -> bool {
    let are_values = telling.iter().all(|&i| cells.get(i).is_some_and(|cell| is_value(cell)));
    are_values && !cells[0].is_empty() && telling.iter().any(|&i| number(&cells[i]).is_some())
}

fn wrong_width(line: usize, count: usize, width: usize) -> Fault {
    (Some(line), format!("other rows have {width} columns, and this has {count}; mend the line or start it with #"))
}

fn not_a_number(line: usize, cell: &str) -> Fault {
    let cell: String = cell.chars().take(40).collect();
    (Some(line), format!("{cell:?} is not a number; mend the line or start it with #"))
}

/// Whether a line is only drawn, as `-----` or `|===|===|`.
fn is_rule(line: &str) -> bool {
    line.chars().all(|c| "-=_*+|:~` \t".contains(c)) && line.matches(['-', '=', '_', '*', '~', '`']).count() >= 3
}

/// The cells of one line, with decimal commas made points, and the number of empty ones that were left off its end.
pub(super) fn split(line: &str) -> (Vec<String>, usize) {
    let unquoted: String = (line.split('"').enumerate())
        .map(|(i, part)| if i % 2 == 1 { part.replace(',', ".") } else { part.to_string() })
        .collect();
    let line = unquoted.trim_end().trim_start_matches(' ');
    let words: Vec<&str> = line.split_whitespace().collect();
    let decimal_commas = words.len() > 1
        && words.iter().all(|w| !w.starts_with(',') && !w.ends_with(',') && number(&w.replace(',', ".")).is_some());
    let cells: Vec<&str> = if line.contains(';') {
        line.split(';').collect()
    } else if line.starts_with('|') || line.contains(" | ") || (words.len() == 1 && line.contains('|')) {
        line.strip_prefix('|').unwrap_or(line).split('|').collect()
    } else if line.contains(',') && !decimal_commas {
        line.split(',').collect()
    } else if line.contains('\t') && !decimal_commas {
        line.split('\t').collect()
    } else {
        words
    };
    let mut cells: Vec<String> = cells.into_iter().map(|cell| cell.trim().replace(',', ".")).collect();
    let blanks = cells.iter().rev().take_while(|cell| cell.is_empty()).count();
    cells.truncate(cells.len() - blanks);
    (cells, blanks)
}

/// Also reads Fortran's `1.0D-3` and `1.0-100`, and a typographic minus.
pub(super) fn number(cell: &str) -> Option<f64> {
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
