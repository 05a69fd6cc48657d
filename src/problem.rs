//! What every study starts from: a model, a harmonic, and any numerical choices that the user pins.

use crate::Monitor;
use crate::basis::BasisKind;
use crate::model::Model;

/// A model and a spherical harmonic. Each choice left at `None` is made automatically.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The equilibrium and its units.
    pub model: Model,
    /// The degree of the spherical harmonic.
    pub l: usize,
    /// The family of basis functions.
    pub basis: Option<BasisKind>,
    /// The number of basis functions. Pinning it defines the problem: errors then leave out the basis.
    pub size: Option<usize>,
    /// The length scale of the basis, in the model's units.
    pub scale: Option<f64>,
    /// The angle of the complex scaling, in radians.
    pub angle: Option<f64>,
    /// A plain cut |n1| ≤ `harmonics` with no tail. Pinning it defines the problem: errors then leave out the tail.
    pub harmonics: Option<usize>,
    /// Turn the orbits but not the basis, as other codes do. Its false roots move with the basis size.
    pub classical: bool,
    /// Progress reports and interruption.
    pub monitor: Monitor,
}

impl Problem {
    /// The harmonic `l` of `model`, with nothing pinned.
    pub fn new(model: Model, l: usize) -> Self {
        Self {
            model,
            l,
            basis: None,
            size: None,
            scale: None,
            angle: None,
            harmonics: None,
            classical: false,
            monitor: Monitor::default(),
        }
    }
}
