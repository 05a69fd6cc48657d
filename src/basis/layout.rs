//! How the functions of a response are stacked: in blocks, each of which is a nested basis of its own.
//!
//! The error of a basis is read from smaller ones. A leading part of the whole stack would drop the last blocks and leave
//! the first untried, so each block is cut by itself.

use std::f64::consts::FRAC_PI_2;

use crate::numerics::linear::{Matrix, Vector};

/// A window leaves this share of a block as it is. With less it costs resolution, and with more a truncated Mestel disc
/// kept false roots.
const FLAT_SHARE: f64 = 0.35;

/// The number of functions in each block.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Layout(pub Vec<usize>);

/// The places in a stack of the functions that are kept.
pub(crate) struct Cut {
    places: Vec<usize>,
    /// The blocks that they make.
    pub layout: Layout,
}

impl Layout {
    /// Keeps the first `size` functions of the block with this index, and all of the others.
    pub fn cut(&self, block: usize, size: usize) -> Cut {
        let mut smaller = self.clone();
        smaller.0[block] = size;
        self.cut_to(&smaller)
    }

    /// Keeps as many of the first functions of each block as a `smaller` layout has.
    pub fn cut_to(&self, smaller: &Self) -> Cut {
        let starts = self.0.iter().scan(0, |end, size| Some(std::mem::replace(end, *end + size)));
        let places = starts.zip(&smaller.0).flat_map(|(start, size)| start..start + size).collect();
        Cut { places, layout: smaller.clone() }
    }

    /// A weight on the gravity of each function, which falls smoothly to 0 at the end of its block.
    ///
    /// A spiral wave winds up until the basis ends. An abrupt end reflects it as a leading wave, which is amplified again
    /// and makes a false root. Under this window its gravity fades, and it mixes away as it would in the disc.
    pub fn window(&self) -> impl Iterator<Item = f64> {
        let weight = |place: f64| (FRAC_PI_2 * ((place - FLAT_SHARE) / (1.0 - FLAT_SHARE)).max(0.0)).cos().powi(2);
        self.0.iter().flat_map(move |&size| (1..=size).map(move |n| weight(n as f64 / (size + 1) as f64)))
    }
}

impl Cut {
    pub fn matrix(&self, matrix: &Matrix) -> Matrix {
        Matrix::from_fn(self.places.len(), self.places.len(), |i, j| matrix[(self.places[i], self.places[j])])
    }

    pub fn vector(&self, vector: &Vector) -> Vector {
        vector.select_rows(&self.places)
    }
}
