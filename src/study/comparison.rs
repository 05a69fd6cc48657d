//! Which bases a study compares.

use crate::basis::{Basis, BasisKind};
use crate::error::positive;
use crate::{Error, Result};

/// The most combinations of family, scale and size in one study.
const MOST_SERIES: usize = 4096;

/// Every combination of a family, a scale and a size.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Comparison {
    /// The families.
    pub bases: Vec<BasisKind>,
    /// The numbers of functions.
    pub sizes: Vec<usize>,
    /// The length scales, in the user's units.
    pub scales: Vec<f64>,
}

impl Comparison {
    /// Each of `bases` at each of `sizes` and `scales`.
    pub fn new(bases: &[BasisKind], sizes: &[usize], scales: &[f64]) -> Self {
        Self { bases: bases.to_vec(), sizes: sizes.to_vec(), scales: scales.to_vec() }
    }

    /// The largest basis of each family and scale. Errors blame the keys of the config's `section`.
    pub(crate) fn largest(&self, section: &str, l: usize) -> Result<Vec<Basis>> {
        let key = |name: &str| format!("{section}.{name}");
        let counts = [("bases", self.bases.len()), ("sizes", self.sizes.len()), ("scales", self.scales.len())];
        if let Some((name, _)) = counts.iter().find(|(_, count)| *count == 0) {
            return Err(Error::input(key(name), "the list is empty; give at least one entry, or leave the key out"));
        }
        if counts.iter().fold(1_usize, |total, (_, count)| total.saturating_mul(*count)) > MOST_SERIES {
            let message = format!("there are over {MOST_SERIES} combinations of basis, scale and size; give fewer");
            return Err(Error::input(key("sizes"), message));
        }
        self.sizes.iter().try_for_each(|&size| Basis::check_size(&key("sizes"), size))?;
        self.scales.iter().try_for_each(|&scale| positive(&key("scales"), scale).map(drop))?;
        Basis::check_harmonic(l)?;
        self.bases.iter().try_for_each(|kind| kind.check_harmonic(&key("bases"), l))?;
        let size = self.sizes.iter().copied().max().unwrap_or(1);
        let scales = distinct(&self.scales);
        let bases = distinct(&self.bases).into_iter();
        bases.flat_map(|kind| scales.iter().map(move |&scale| Basis::new(kind, l, size, scale))).collect()
    }

    /// The sizes, increasing, each once.
    pub(crate) fn ladder(&self) -> Vec<usize> {
        let mut sizes = distinct(&self.sizes);
        sizes.sort_unstable();
        sizes
    }
}

/// The first of each value in `list`, in order.
pub(crate) fn distinct<T: PartialEq + Clone>(list: &[T]) -> Vec<T> {
    list.iter().enumerate().filter(|(i, item)| !list[..*i].contains(item)).map(|(_, item)| item.clone()).collect()
}
