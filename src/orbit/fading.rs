//! A coordinate for the radii of a halo with a cutoff, in which its F varies about evenly.

use super::tuning::fading::{CROWDING, WIDTH};
use crate::distribution::Support;

/// τ = z + K asinh[(z − z₀)/w] less its value at the centre, where z = asinh(r/core) and the cutoff is w wide at z₀.
#[derive(Clone, Copy)]
pub(super) struct Fading {
    core: f64,
    /// z₀, and the z by which the stars have faded.
    ends: [f64; 2],
}

impl Fading {
    /// `None` unless stars with this `support` fade.
    pub fn new(support: &Support, core: f64) -> Option<Self> {
        support.fading.map(|radii| Self { core, ends: radii.map(|r| (r / core).asinh()) })
    }

    /// τ and its slope.
    fn at(self, z: f64) -> [f64; 2] {
        let (middle, width) = (self.ends[0], WIDTH * (self.ends[1] - self.ends[0]));
        let crowded = ((z - middle) / width).asinh() + (middle / width).asinh();
        [z + CROWDING * crowded, 1.0 + CROWDING / width.hypot(z - middle)]
    }

    /// The τ by which the stars have faded.
    pub fn span(self) -> f64 {
        self.at(self.ends[1])[0]
    }

    /// r and dr/dτ.
    pub fn radius(self, tau: f64) -> (f64, f64) {
        let halve = |z: f64, i: i32| z + self.ends[1] * 0.5f64.powi(i) * (tau - self.at(z)[0]).signum();
        let z = (2..56).fold(0.5 * self.ends[1], halve);
        (self.core * z.sinh(), self.core * z.cosh() / self.at(z)[1])
    }
}
