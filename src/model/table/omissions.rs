//! The rows of a file that cannot be used, and the warnings that say so.

use super::Rounding;
use super::cells::Sheet;

/// Equal radii are taken for rounded ones if the next radius is within so many units of their last digit, and within
/// this share of them. Rows that are further apart did not meet by crowding.
const CROWDED: (f64, f64) = (30.0, 2e-3);

/// The rows that are still in use, by their place in the sheet.
pub(super) struct Selection<'a> {
    sheet: &'a Sheet,
    radii: &'a [f64],
    pub rows: Vec<usize>,
    pub warnings: Vec<String>,
}

impl<'a> Selection<'a> {
    pub fn new(sheet: &'a Sheet, radii: &'a [f64]) -> Self {
        let unread =
            sheet.unread_first_row.map(|line| format!("Line {line} is left out, as it does not start with a number."));
        Self { sheet, radii, rows: (0..radii.len()).collect(), warnings: unread.into_iter().collect() }
    }

    /// Leaves out the rows that are `unwanted`, for this `cause`.
    pub fn without(mut self, unwanted: impl Fn(usize) -> bool, cause: &str) -> Self {
        let dropped: Vec<usize> = self.rows.extract_if(.., |&mut i| unwanted(i)).map(|i| self.sheet.lines[i]).collect();
        self.warnings.extend(match dropped[..] {
            [] => None,
            [line] => Some(format!("The row on line {line} is left out, as {cause}.")),
            [line, ..] => Some(format!("{} rows are left out, from line {line} on, as {cause}.", dropped.len())),
        });
        self
    }

    /// Leaves out the rows at either end in which the radius or one of the `values` is missing or infinite.
    pub fn without_empty_ends(self, values: &[f64]) -> Self {
        let is_whole = |&i: &usize| self.radii[i].is_finite() && values[i].is_finite();
        let (Some(first), Some(last)) = ((0..values.len()).find(is_whole), (0..values.len()).rfind(is_whole)) else {
            return self;
        };
        self.without(|i| i < first || i > last, "a number is missing or infinite")
    }

    /// Halo finders mark unconverged rows by a minus sign on the radius. Logarithms would be in order with their signs.
    pub fn without_flagged(self) -> Self {
        let radii = self.radii;
        let in_order = |radius: fn(f64) -> f64| {
            self.rows.is_sorted_by(|&a, &b| radius(radii[a]) < radius(radii[b]))
                || self.rows.is_sorted_by(|&a, &b| radius(radii[a]) > radius(radii[b]))
        };
        let has_flags = in_order(f64::abs) && !in_order(|r| r);
        self.without(|i| has_flags && radii[i] < 0.0, "a minus sign on the radius marks a row as unconverged")
    }

    /// Keeps the middle one of rows whose radii are equal only because they were rounded.
    pub fn merged(self) -> Self {
        let radii = self.radii;
        let runs: Vec<&[usize]> = self.rows.chunk_by(|&a, &b| radii[a] == radii[b]).collect();
        let rounding =
            Rounding::of(&runs.iter().map(|run| radii[run[0]]).filter(|r| r.is_finite()).collect::<Vec<_>>());
        let mut is_surplus = vec![false; radii.len()];
        for (k, run) in runs.iter().enumerate().filter(|(_, run)| run.len() > 1 && radii[run[0]] > 0.0) {
            let r = radii[run[0]];
            let reach = (CROWDED.0 * rounding.unit(r)).min(CROWDED.1 * r);
            let mut neighbours = [k.wrapping_sub(1), k + 1].into_iter().filter_map(|k| runs.get(k));
            if neighbours.any(|other| (radii[other[0]] - r).abs() <= reach) {
                run.iter().for_each(|&i| is_surplus[i] = i != run[run.len() / 2]);
            }
        }
        self.without(|i| is_surplus[i], "rounding has made the radius equal to that of the next row")
    }
}
