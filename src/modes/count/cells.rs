//! The counts of the cells under the real axis, made in an order that builds each response as seldom as may be.

use std::collections::BTreeMap;

use super::{Count, Counter};
use crate::Result;
use crate::modes::Region;
use crate::modes::tuning::SHALLOWER;
use crate::response::resolution::setup::Cell;

/// The place of a cell in its search, and how often it has been made shallower.
type Try = [usize; 2];

/// A response costs far more than a count on it. So when one is built, every count that may yet want it is made too.
pub(in crate::modes) struct CellCounts {
    /// Each cell, and then ever shallower parts of it.
    tries: Vec<Vec<Cell>>,
    /// Whether the first count of each cell was in doubt.
    is_doubtful: Vec<bool>,
    /// The least |ω| in any cell.
    slowest: f64,
    /// The counts that have been made and not yet taken, each with its level.
    made: BTreeMap<(Try, usize), Count>,
}

impl CellCounts {
    /// Makes the first count of each of the `cells`, which may be tried at so many `depths`.
    pub fn new(counter: &mut Counter, cells: &[Cell], depths: usize, slowest: f64) -> Result<Self> {
        let shallower = |cell: &Cell| {
            let [bottom, lid] = cell.region.im;
            let im = [(SHALLOWER * bottom).min(0.5 * (bottom + lid)), lid];
            Some(Cell { region: Region { im, ..cell.region }, ..*cell })
        };
        let first = counter.in_cells(cells, slowest, 0)?;
        Ok(Self {
            tries: cells
                .iter()
                .map(|&cell| std::iter::successors(Some(cell), shallower).take(depths).collect())
                .collect(),
            is_doubtful: first.iter().map(|count| count.doubt.is_some()).collect(),
            slowest,
            made: first.into_iter().enumerate().map(|(place, count)| (([place, 0], 0), count)).collect(),
        })
    }

    /// The cell at this `place`, and its shallower parts.
    pub fn tries(&self, place: usize) -> Vec<Cell> {
        self.tries[place].clone()
    }

    /// The count of the `wanted` try at this `level`. The cells must be taken in order, each from its deepest try on.
    pub fn take(&mut self, counter: &mut Counter, wanted: Try, level: usize) -> Result<Count> {
        if let Some(count) = self.made.remove(&(wanted, level)) {
            return Ok(count);
        }
        let cell = |[place, depth]: Try| self.tries[place][depth];
        let setup = |own: Try| counter.planner.for_cell(level, cell(own), self.slowest).ok();
        let may_be_wanted = |&own: &Try| {
            own > wanted
                && self.is_doubtful[own[0]]
                && !self.made.contains_key(&(own, level))
                && setup(own) == setup(wanted)
        };
        let all =
            self.tries.iter().enumerate().flat_map(|(place, own)| (0..own.len()).map(move |depth| [place, depth]));
        let others: Vec<Try> = all.filter(may_be_wanted).collect();
        let cells: Vec<Cell> = others.iter().copied().chain([wanted]).map(cell).collect();
        let mut counts = counter.in_cells(&cells, self.slowest, level)?;
        let count = counts.remove(others.len());
        self.made.extend(others.into_iter().map(|own| (own, level)).zip(counts));
        Ok(count)
    }
}
