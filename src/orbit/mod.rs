//! Orbits: their frequencies and angles, real or turned, and the grid of them that covers phase space.

mod angles;
pub(crate) mod bands;
mod disc_chart;
mod fading;
mod features;
pub(crate) mod field;
mod frequencies;
pub(crate) mod grid;
mod node;
pub(crate) mod path;
mod regular;
pub(crate) mod scales;
pub(crate) mod sector;
pub(crate) mod spacing;
mod sphere_chart;
mod tuning;
pub(crate) mod turned_bands;
mod turning;

use serde::{Deserialize, Serialize};

pub use angles::ActionsAndAngles;

use crate::model::Model;
use crate::{Error, Result};

/// The frequencies and integrals of one orbit, in the model's units.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Frequencies {
    /// The radial frequency Ω1.
    pub radial: f64,
    /// The azimuthal frequency Ω2. On a radial orbit it is Ω1/2.
    pub azimuthal: f64,
    /// The energy per unit mass, with the potential zero at infinity.
    pub energy: f64,
    /// The angular momentum per unit mass.
    pub angular_momentum: f64,
}

impl Model {
    /// The orbit with these turning points. They may be equal, and the pericentre may be 0.
    pub fn frequencies(&self, pericentre: f64, apocentre: f64) -> Result<Frequencies> {
        if !(pericentre >= 0.0 && apocentre >= pericentre && apocentre.is_finite()) {
            let message =
                format!("{pericentre} and {apocentre} are not turning points; give 0 ≤ pericentre ≤ apocentre");
            return Err(Error::input("pericentre", message));
        }
        let (units, potential) = (self.units(), self.system().potential());
        let core = potential.centre().radius();
        let turning = [pericentre / units.length, (apocentre / units.length).max(1e-12 * core)];
        let orbit = frequencies::orbit(potential, turning);
        if !(orbit.radial_frequency * orbit.ratio).is_finite() {
            let message = format!("the orbit with apocentre {apocentre} has no finite frequency in this model");
            return Err(Error::input("apocentre", message));
        }
        Ok(Frequencies {
            radial: orbit.radial_frequency * units.frequency(),
            azimuthal: orbit.radial_frequency * orbit.ratio * units.frequency(),
            energy: -orbit.binding * units.potential(),
            angular_momentum: orbit.angular_momentum * units.length * units.potential().sqrt(),
        })
    }
}
