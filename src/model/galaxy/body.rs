//! What a family of discs builds: a mass, and what is known of its stars before the rest of the galaxy is.

use std::sync::Arc;

use crate::distribution::disc::{DiscSamples, Formula};
use crate::model::Units;
use crate::model::disc::{Observed, Radial};
use crate::model::doubts::Doubts;
use crate::model::note::Note;
use crate::numerics::profile::Profile;
use crate::potential::Potential;

/// One disc before its tapers, with a mass and a size of 1.
#[derive(Clone)]
pub(super) struct DiscBody {
    pub name: &'static str,
    /// That mass and that size in the user's units.
    pub units: Units,
    /// That of its own mass, or in a table that of all the mass which its speeds imply.
    pub potential: Arc<dyn Potential>,
    /// ln Σ.
    pub log_density: Radial,
    /// The ln r at which a table's fits are not smooth.
    pub breaks: Vec<f64>,
    /// Its F in its own potential, if its family has one.
    pub formula: Option<FamilyFormula>,
    /// The σ_R of a table.
    pub dispersion: Option<Profile>,
    /// A user's own F, and the degree of the polynomials through it.
    pub samples: Option<(Arc<DiscSamples>, usize)>,
    pub observed: Option<Arc<Observed>>,
    pub notes: Vec<Note>,
    pub doubts: Arc<Doubts<Self>>,
}

#[derive(Clone)]
pub(super) struct FamilyFormula {
    pub formula: Arc<dyn Formula>,
    /// Its index, for the name of the model, and the key that sets that.
    pub index: String,
    pub key: &'static str,
    /// See [`crate::model::disc::Disc::core`].
    pub core: Option<f64>,
}

impl DiscBody {
    pub fn new(name: &'static str, units: Units, potential: Arc<dyn Potential>, log_density: Radial) -> Self {
        let (formula, dispersion, samples, observed) = Default::default();
        let (breaks, notes, doubts) = (Vec::new(), Vec::new(), Arc::new(Doubts { variants: Vec::new(), bump: false }));
        Self { name, units, potential, log_density, breaks, formula, dispersion, samples, observed, notes, doubts }
    }

    /// The scale length of the exponential disc with the same half-mass radius. It is infinite if the mass is.
    pub fn scale_length(&self) -> f64 {
        /// The root of (1 + x) exp(−x) = ½.
        const HALF_MASS: f64 = 1.678_346_990_016_661;
        crate::model::disc::mass(&|r| (self.log_density)(r).exp())[1] / HALF_MASS
    }
}
