//! The lines along which a map changes from one response to another.

use std::collections::BTreeMap;

use crate::report::figure::GAP;

/// The passes that smooth the steps of the cells away. They move a line by about a cell.
const PASSES: usize = 12;

/// A corner of the cells, as its row and column.
type Corner = (usize, usize);

/// The borders between cells of different `patches`, as one broken line. `across` and `up` are the edges of the cells.
pub(super) fn lines(patches: &[Vec<Option<u8>>], across: &[f64], up: &[f64]) -> Vec<(f64, f64)> {
    let patch = |i: usize, j: usize| *patches.get(i)?.get(j)?;
    let mut links: BTreeMap<Corner, Vec<Corner>> = BTreeMap::new();
    for (i, j) in (0..patches.len()).flat_map(|i| (0..patches[i].len()).map(move |j| (i, j))) {
        for (other, end) in [(patch(i + 1, j), (i + 1, j)), (patch(i, j + 1), (i, j + 1))] {
            if patch(i, j).zip(other).is_some_and(|(here, other)| here != other) {
                links.entry((i + 1, j + 1)).or_default().push(end);
                links.entry(end).or_default().push((i + 1, j + 1));
            }
        }
    }
    let mut line = Vec::new();
    while let Some(start) = links.iter().min_by_key(|(_, ends)| ends.len() == 2).map(|(&corner, _)| corner) {
        let mut chain = vec![start];
        while let Some(next) = unlink(&mut links, chain[chain.len() - 1]) {
            chain.push(next);
        }
        line.extend(smoothed(chain.into_iter().map(|(i, j)| (across[j], up[i])).collect()));
        line.push(GAP);
    }
    line
}

/// Takes one link away from `from`, and gives its other end.
fn unlink(links: &mut BTreeMap<Corner, Vec<Corner>>, from: Corner) -> Option<Corner> {
    let to = *links.get(&from)?.last()?;
    for (here, other) in [(from, to), (to, from)] {
        let mut rest = links.remove(&here)?;
        rest.retain(|&corner| corner != other);
        links.extend((!rest.is_empty()).then_some((here, rest)));
    }
    Some(to)
}

/// The ends stay where they are.
fn smoothed(mut points: Vec<(f64, f64)>) -> Vec<(f64, f64)> {
    for _ in 0..PASSES {
        let mean = |w: &[(f64, f64)]| ((w[0].0 + w[1].0 + w[2].0) / 3.0, (w[0].1 + w[1].1 + w[2].1) / 3.0);
        let inner: Vec<_> = points.windows(3).map(mean).collect();
        points[1..=inner.len()].copy_from_slice(&inner);
    }
    points
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_staircase_becomes_one_straight_line() {
        let patches: Vec<Vec<_>> = (0..30).map(|i| (0..30).map(|j| Some(u8::from(j > i))).collect()).collect();
        let edges: Vec<f64> = (0..=30).map(f64::from).collect();
        let line = lines(&patches, &edges, &edges);
        assert_eq!(line.iter().filter(|point| point.0.is_nan()).count(), 1);
        assert!(line[12..line.len() - 13].iter().all(|(x, y)| (x - y - 0.5).abs() < 0.01));
    }
}
