//! How far the fastest growth rate lies above a level that the user gives.

use num_complex::Complex64;

use super::{SweepPoint, branches};
use crate::Result;
use crate::modes::{Margin, Mode, ModeKind, Modes, Search};

/// The search at a value: `make` takes the user's search there, and the unit of frequency, to the one to run.
pub(super) type SearchAt<'a> = dyn Fn(f64, &dyn Fn(Search, f64) -> Search) -> Result<Modes> + 'a;

/// A search reaches down to this share of the level, and up to this many times the fastest growth rate of the sweep.
/// Both only keep its edges well clear of the mode.
const RANGE: [f64; 2] = [0.5, 2.0];
/// The range of the tolerance that a search is given. Below it few modes converge, and none quickly.
const TOLERANCES: [f64; 2] = [1e-8, 1e-3];

/// A growth rate, in the model's units, and the sweep in which it is sought.
pub(super) struct Level<'a> {
    pub rate: f64,
    pub points: &'a [&'a SweepPoint],
    pub search: &'a SearchAt<'a>,
}

/// The growing mode of the highest growth rate.
fn fastest(modes: &[Mode]) -> Option<&Mode> {
    modes.iter().filter(|mode| mode.kind == ModeKind::Growing).max_by(|a, b| a.omega.im.total_cmp(&b.omega.im))
}

impl Level<'_> {
    /// The fastest growth rate at `value` less the level, in `unit`s of frequency and to `tolerance` of one.
    ///
    /// The roots are counted anew at each value, so it does not matter which branch is the fastest there.
    pub fn margin(&self, value: f64, unit: f64, tolerance: f64) -> Result<Margin> {
        let of = |mode: &Mode| Margin { value: (mode.omega.im - self.rate) / unit, error: mode.error / unit };
        let known = || self.points.iter().filter_map(|point| Some((point.value, fastest(&point.modes)?)));
        if let Some((_, mode)) = known().find(|known| known.0 == value) {
            return Ok(of(mode));
        }
        let mut trail: Vec<_> = known().map(|(value, mode)| (value, mode.omega)).collect();
        trail.sort_by(|a, b| (b.0 - value).abs().total_cmp(&(a.0 - value).abs()));
        let floor = RANGE[0] * self.rate;
        let ceiling = RANGE[1] * trail.iter().fold(self.rate, |most, known| known.1.im.max(most));
        let guess = branches::predict(&trail, value).map(|guess| Complex64::new(guess.re, guess.im.max(floor)));
        let search = |follows: bool| {
            (self.search)(value, &|given, own_unit| {
                match guess.filter(|_| follows || given.guess.is_some()) {
                    Some(guess) => Search::near(guess),
                    None => Search { im: Some([floor, given.im.map_or(ceiling, |im| im[1].min(ceiling))]), ..given },
                }
                .with_tolerance((tolerance * unit / own_unit).clamp(TOLERANCES[0], TOLERANCES[1]))
            })
        };
        let mut found = search(false)?;
        if fastest(&found.modes).is_none() && !found.searched.is_empty() {
            // A count has a small basis, which a slow mode far out in the halo can escape.
            found = search(true)?;
        }
        // Finding no mode steers the search, but only a mode on either side of the level can vouch for a threshold.
        let gap = (self.rate - floor) / unit;
        Ok(fastest(&found.modes).map_or(Margin { value: -gap, error: gap }, of))
    }
}
