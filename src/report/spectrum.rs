//! The continuum beside a result: in its JSON, and on the real axis of its figures.

use serde::{Serialize, Serializer};

use super::figure::{Colour, GAP, Marker, Series};
use crate::Problem;
use crate::modes::{Mode, Region};
use crate::study::Continuum;

/// A line of the continuum runs this many times as far as the figure that it is for.
const BEYOND: f64 = 10.0;

/// A result with the field `continuum`, which is worked out only when it is written down or drawn.
#[derive(Serialize)]
pub(super) struct WithContinuum<T> {
    #[serde(flatten)]
    pub result: T,
    pub continuum: Deferred,
}

pub(super) struct Deferred {
    pub problem: Problem,
    pub regions: Vec<Region>,
    pub modes: Vec<Mode>,
}

impl Deferred {
    pub fn get(&self) -> Continuum {
        Continuum::around(&self.problem, &self.regions, &self.modes)
    }
}

impl Serialize for Deferred {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.get().serialize(serializer)
    }
}

/// The colour of the continuum where it is an area.
pub(super) fn tint() -> Colour {
    Colour::GREY.paled(0.78)
}

/// The continuum as a heavy line along the real axis, and its branch points, for a figure of |Re ω| up to about `reach`.
pub(super) fn on_the_axis(continuum: &Continuum, reach: f64) -> [Series; 2] {
    let bands = continuum.bands(BEYOND * reach).into_iter().flat_map(|[low, high]| [(low, 0.0), (high, 0.0), GAP]);
    let points = continuum.branch_points.iter().map(|&point| (point, 0.0));
    [
        Series::line("continuum", bands).colour(Colour::GREY).width(4.5).scenery(),
        Series::points("branch point", points).marker(Marker::Diamond).colour(Colour::BLACK).scenery(),
    ]
}
