//! What a family builds: a mass, and what is known of its stars before the rest of the system is.

use std::sync::Arc;

use super::doubts::Doubts;
use super::note::Note;
use super::units::Units;
use crate::Result;
use crate::density::Density;
use crate::distribution::Distribution;
use crate::potential::Potential;

/// Stars in their own potential and units.
pub(super) struct Stars {
    /// A few words that name the model that they make.
    pub name: String,
    pub distribution: Arc<dyn Distribution>,
    pub notes: Vec<Note>,
}

/// Gives the stars with the anisotropy that was asked for, or why their F is negative.
pub(super) type Recipe = Arc<dyn Fn() -> Result<Stars> + Send + Sync>;

/// One sphere, with a mass and a size of 1.
#[derive(Clone)]
pub(super) struct Body {
    /// A few words that name its density.
    pub name: String,
    /// That mass and that size in the user's units.
    pub units: Units,
    pub mass: Arc<dyn Potential>,
    /// `None` for a point.
    pub density: Option<Arc<dyn Density>>,
    /// Its F in its own potential, if the family has one. In any other case F comes from inverting the density.
    pub own: Option<Recipe>,
    /// What a user must be told about that inversion, or why it is not what was asked for.
    pub inverted: Result<Option<String>>,
    pub notes: Vec<Note>,
    pub doubts: Arc<Doubts<Self>>,
}

impl Body {
    pub fn new(
        name: impl Into<String>,
        units: Units,
        mass: Arc<dyn Potential>,
        density: Option<Arc<dyn Density>>,
    ) -> Self {
        let (own, notes, doubts) = (None, Vec::new(), Arc::new(Doubts { variants: Vec::new(), bump: false }));
        Self { name: name.into(), units, mass, density, own, inverted: Ok(None), notes, doubts }
    }
}
