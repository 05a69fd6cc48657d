//! The standard order of the components of a model, in which a mode search takes them.
//!
//! The user's first live component sets the units of a model, and the solver's defaults are in those units. A search must
//! not depend on how the components were listed, so it builds the model again, with the slowest of them first.

use std::sync::Arc;

use super::units::Units;
use crate::Result;
use crate::numerics::memo::Memo;

/// A system `S` with its components in the standard order. It is built when it is first wanted.
pub(super) struct StandardOrder<S> {
    /// The place in that order of each of the user's components.
    pub places: Vec<usize>,
    /// Its units of mass and of length, over those of the user's order.
    pub mass: f64,
    pub length: f64,
    pub build: Box<dyn Fn() -> Result<S> + Send + Sync>,
    pub built: Memo<Result<Arc<S>>>,
}

/// What decides the place of a component.
pub(super) struct Rank {
    pub is_rigid: bool,
    pub units: Units,
    /// These order components of one frequency.
    pub ties: [f64; 5],
}

impl<S> StandardOrder<S> {
    /// The system that `build` makes of `parts` with the live ones first, from the slowest to the fastest. `None` if the
    /// live ones are in that order. The user's order has these `units`.
    pub fn of<P: Clone + Send + Sync + 'static>(
        parts: &[P],
        rank: impl Fn(&P) -> Rank,
        units: Units,
        build: impl Fn(Vec<P>) -> Result<S> + Send + Sync + 'static,
    ) -> Option<Self> {
        parts.get(1)?;
        let (ranks, mut order): (Vec<Rank>, Vec<usize>) =
            (parts.iter().map(rank).collect(), (0..parts.len()).collect());
        let key = |i: usize| (ranks[i].is_rigid, ranks[i].units.frequency(), ranks[i].ties);
        order.sort_by(|&a, &b| key(a).partial_cmp(&key(b)).unwrap_or(std::cmp::Ordering::Equal));
        if order.iter().filter(|&&index| !ranks[index].is_rigid).is_sorted() {
            return None;
        }
        let sorted: Vec<P> = order.iter().map(|&index| parts[index].clone()).collect();
        let (slowest, mut places) = (ranks[order[0]].units, vec![0; parts.len()]);
        order.iter().enumerate().for_each(|(place, &index)| places[index] = place);
        Some(Self {
            places,
            mass: slowest.mass / units.mass,
            length: slowest.length / units.length,
            build: Box::new(move || build(sorted.clone())),
            built: Memo::new(),
        })
    }

    /// The system and its units, if the user's order has these `units`.
    pub fn system(&self, units: Units) -> Result<(Arc<S>, Units)> {
        // It is built before the cell is entered, as work that waits in the thread pool must hold no lock.
        let system = self.built.get().cloned().unwrap_or_else(|| (self.build)().map(Arc::new));
        let system = self.built.get_or_init(|| system).clone()?;
        Ok((system, Units { mass: units.mass * self.mass, length: units.length * self.length, ..units }))
    }
}
