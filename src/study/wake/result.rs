//! The answer of [`super::wake`].

use serde::{Deserialize, Serialize};

/// The answer of a host to a satellite, in the model's units. Positions are from the host's centre.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Wake {
    /// The times.
    pub t: Vec<f64>,
    /// The points.
    pub points: Vec<[f64; 3]>,
    /// The host's δΦ, without the satellite's own potential, indexed `[point][time]`.
    pub potential: Vec<Vec<f64>>,
    /// The host's δρ, likewise. It is `None` at the centre of a cusp.
    pub density: Vec<Vec<Option<f64>>>,
    /// The part of each l.
    pub harmonics: Vec<WakeHarmonic>,
    /// The host's centre, in the inertial frame in which it was at rest.
    pub centre: Motion,
    /// The velocity of the host's centre of mass in that frame, indexed `[time][axis]`.
    pub mean_velocity: Vec<[f64; 3]>,
    /// The satellite.
    pub orbit: Motion,
    /// The force of the wake on the satellite, indexed `[time][axis]`. The wake's pull on the centre is part of it.
    pub force: Vec<[f64; 3]>,
    /// The work done on the host by each time, beyond that which moves its centre of mass.
    pub energy: Vec<f64>,
    /// The wake in each tracer.
    pub tracers: Vec<TracerWake>,
    /// The error of each quantity.
    pub errors: WakeErrors,
    /// The largest of the errors that the tolerance holds for.
    pub error: f64,
    /// δρ/ρ in the plane of the orbit, at a few times.
    pub plane: Plane,
    /// δρ/ρ on a shell, at the last time.
    pub sky: Sky,
    /// δΦ everywhere, if it was asked for.
    pub expansion: Option<WakeExpansion>,
    /// What could not be reached.
    pub shortfalls: Vec<String>,
    /// What calls for a second look.
    pub warnings: Vec<String>,
    /// What else to know.
    pub notes: Vec<String>,
}

/// The part of a wake that has one l.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WakeHarmonic {
    /// The degree.
    pub l: usize,
    /// Its δΦ, indexed `[point][time]`.
    pub potential: Vec<Vec<f64>>,
    /// The work done on it by the last time.
    pub energy: f64,
}

/// A position and a velocity, each indexed `[time][axis]`.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Motion {
    /// The position.
    pub position: Vec<[f64; 3]>,
    /// The velocity.
    pub velocity: Vec<[f64; 3]>,
}

/// The wake in stars of no mass. Where the tracer has no stars, its values are 0.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TracerWake {
    /// The name of the component.
    pub name: String,
    /// δρ/ρ, indexed `[point][time]`.
    pub overdensity: Vec<Vec<f64>>,
    /// The mean velocity as it is seen from the centre, indexed `[point][time][axis]`.
    pub velocity: Vec<Vec<[f64; 3]>>,
    /// The error of δρ/ρ, over its largest value.
    pub overdensity_error: f64,
    /// The error of the velocity, over its largest value.
    pub velocity_error: f64,
}

/// The greatest error of each quantity at any point and time, over its largest value.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WakeErrors {
    /// Of δΦ.
    pub potential: f64,
    /// Of δρ, which has finer structure. The tolerance does not hold for it.
    pub density: f64,
    /// Of the position and of the velocity of the centre, whichever is larger.
    pub centre: f64,
    /// Of the satellite's position.
    pub orbit: f64,
    /// Of the force.
    pub force: f64,
    /// Of the energy.
    pub energy: f64,
}

/// δρ/ρ on a square grid in the plane of the orbit. It is that of the first tracer, or else of the host.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Plane {
    /// Two axes in the plane, and its normal. They are x, y and z for an orbit in z = 0.
    pub axes: [[f64; 3]; 3],
    /// The places in [`Wake::t`] of its times.
    pub indices: Vec<usize>,
    /// The lines of the grid, along both axes.
    pub grid: Vec<f64>,
    /// Indexed `[time][second axis][first axis]`.
    pub overdensity: Vec<Vec<Vec<f64>>>,
}

/// δρ/ρ on a sphere about the centre. It is that of the first tracer, or else of the host.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sky {
    /// The radius of the sphere.
    pub radius: f64,
    /// In degrees from the x axis towards the y axis.
    pub longitude: Vec<f64>,
    /// In degrees from z = 0.
    pub latitude: Vec<f64>,
    /// Indexed `[latitude][longitude]`.
    pub overdensity: Vec<Vec<f64>>,
}

/// δΦ = Σ f_lm(r, t) Y_lm along the [`Plane::axes`], with real harmonics that have no Condon–Shortley sign.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct WakeExpansion {
    /// The radii, from 0 up. Beyond the last, each f_lm falls as r^−(l + 1).
    pub radii: Vec<f64>,
    /// Each l and m. A harmonic varies as cos mφ for m ≥ 0, and as sin |m|φ for m < 0.
    pub harmonics: Vec<[i32; 2]>,
    /// f_lm, indexed `[time][harmonic][radius]`.
    pub values: Vec<Vec<Vec<f64>>>,
    /// The acceleration of the centre, indexed `[time][axis]`. A star that is followed from the centre feels minus this.
    pub acceleration: Vec<[f64; 3]>,
}
