//! The answer of [`super::torque`].

use serde::{Deserialize, Serialize};

/// The most resonances that are listed for one point.
const LISTED: usize = 12;

/// The steady torque at each radius or pattern speed, in the model's units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Torque {
    /// In the order in which they were asked for.
    pub points: Vec<TorquePoint>,
    /// What could not be reached or verified.
    pub shortfalls: Vec<String>,
    /// What calls for a second look.
    pub warnings: Vec<String>,
    /// What else to know.
    pub notes: Vec<String>,
}

/// The torque on one circular orbit, or at one pattern speed.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TorquePoint {
    /// The radius of a satellite's orbit. A bar has none.
    pub radius: Option<f64>,
    /// The angular speed Ω of the perturber.
    pub pattern_speed: f64,
    /// The torque on the perturber about the z axis. It is a drag if its sign is not that of Ω.
    pub torque: f64,
    /// Its absolute error.
    pub error: f64,
    /// Whether that is within the tolerance.
    pub converged: bool,
    /// Ω times the torque: the rate at which the perturber gains energy.
    pub power: f64,
    /// The torque without self-gravity, in the frame of the centre.
    pub bare: f64,
    /// Its absolute error.
    pub bare_error: f64,
    /// The torque of Chandrasekhar's formula with ln Λ = ½ ln(1 + radius²/scale²), for a satellite in a sphere.
    pub chandrasekhar: Option<f64>,
    /// The ln Λ at which that formula gives the `torque`.
    pub coulomb_logarithm: Option<f64>,
    /// A satellite's angular momentum over the drag: the time in which it would sink at this rate. `None` if there is no drag.
    pub sinking_time: Option<f64>,
    /// The share of each l, or in a disc of each m, up to the last that was computed.
    pub harmonics: Vec<HarmonicTorque>,
    /// The share of all higher harmonics, by extrapolation.
    pub remainder: f64,
    /// The strongest resonances mΩ = n1 Ω1 + n2 Ω2.
    pub resonances: Vec<ResonantTorque>,
    /// The share of each live component.
    pub components: Vec<ComponentTorque>,
}

/// The part of a torque that one harmonic gives.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HarmonicTorque {
    /// The l of a sphere, or the m of a disc.
    pub l: usize,
    /// With self-gravity, if that was asked for.
    pub torque: f64,
    /// Without self-gravity.
    pub bare: f64,
    /// Whether it was interpolated between other harmonics, wholly or in its self-gravity.
    pub interpolated: bool,
}

/// The part of a torque that the stars at one resonance give.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ResonantTorque {
    /// The degree of the harmonic. In a disc it is m.
    pub l: usize,
    /// Its azimuthal number.
    pub m: usize,
    /// The multiple of the stars' radial frequency.
    pub n1: i32,
    /// The multiple of their azimuthal frequency. It is −m for the retrograde stars of a disc.
    pub n2: i32,
    /// The torque.
    pub torque: f64,
}

/// The part of a torque that the stars of one component give.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComponentTorque {
    /// The name of the component.
    pub name: String,
    /// The torque.
    pub torque: f64,
}

impl ResonantTorque {
    /// Sorts a `list` from the strongest down, and cuts it short.
    pub(super) fn keep_strongest(list: &mut Vec<Self>) {
        list.sort_by(|a, b| b.torque.abs().total_cmp(&a.torque.abs()));
        list.truncate(LISTED);
    }
}
