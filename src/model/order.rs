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

impl<S> StandardOrder<S> {
    /// The system and its units, if the user's order has these `units`.
    pub fn system(&self, units: Units) -> Result<(Arc<S>, Units)> {
        // It is built before the cell is entered, as work that waits in the thread pool must hold no lock.
        let system = self.built.get().cloned().unwrap_or_else(|| (self.build)().map(Arc::new));
        let system = self.built.get_or_init(|| system).clone()?;
        Ok((system, Units { mass: units.mass * self.mass, length: units.length * self.length, ..units }))
    }
}
