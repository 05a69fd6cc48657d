//! Particles of equal mass in three dimensions. Each depends on the seed and on its own number alone.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::Vector3;

use super::sampler::{Sampler, draw};
use super::shell::{Shell, Star, Stars};
use crate::model::System;
use crate::numerics::elementary::sin_cos;
use crate::numerics::simd::vectorised;

/// The copies of each star in a quiet start. In a sphere they are its images under the symmetries of a pyritohedron, which
/// cancel l = 1, 2 and 3 and every odd l. In a disc they are evenly spaced round the axis, which cancels m = 1 to 7.
pub(crate) const COPIES: [u64; 2] = [24, 8];
/// The golden ratio less 1. Its multiples spread the stars of a quiet start evenly over the shells.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// A position and a velocity.
pub(crate) type Phase = [Vector3<f64>; 2];

/// The sine and cosine of a random angle from each generator.
fn angles(sources: &mut [(&Shell, fastrand::Rng)]) -> Vec<[f64; 2]> {
    let shares: Vec<f64> = sources.iter_mut().map(|(_, random)| random.f64()).collect();
    let mut angles = vec![[0.0; 2]; shares.len()];
    vectorised(
        #[inline(always)]
        || {
            for (angle, share) in angles.iter_mut().zip(&shares) {
                *angle = sin_cos(TAU * share).into();
            }
        },
    );
    angles
}

/// The direction with the height `z` and an azimuth, and one at right angles to it that is turned from that of rotation.
fn directions(z: f64, [sin, cos]: [f64; 2], [polar, azimuthal]: [f64; 2]) -> Phase {
    let (across, tilt) = ((1.0 - z * z).sqrt(), polar * z);
    let round = Vector3::new(tilt * cos - azimuthal * sin, tilt * sin + azimuthal * cos, -polar * across);
    [Vector3::new(across * cos, across * sin, z), round]
}

/// The image of `x` with this number. Each odd one is the opposite of the one before, so that any even count is balanced.
fn image(is_disc: bool, copy: u64, x: Vector3<f64>) -> Vector3<f64> {
    let (sign, turn) = (if copy.is_multiple_of(2) { 1.0 } else { -1.0 }, (copy / 2) as usize);
    if is_disc {
        let (sin, cos) = (TAU * turn as f64 / COPIES[1] as f64).sin_cos();
        return Vector3::new(sign * (cos * x.x - sin * x.y), sign * (sin * x.x + cos * x.y), 0.0);
    }
    Vector3::from_fn(|axis, _| x[(axis + turn) % 3] * if axis + 1 == turn / 3 { -sign } else { sign })
}

impl Sampler {
    /// The particles of this component that have these `numbers`.
    pub fn particles(&self, system: &System, numbers: Range<u64>, seed: u64, is_quiet: bool) -> Vec<Phase> {
        let system = system.home_of(self.component);
        let Some(stars) = Stars::of(system, self.component) else { return Vec::new() };
        let (is_disc, rotation) = (stars.disc.is_some(), system.components()[self.component].rotation);
        let mixed = |seed: u64| fastrand::Rng::with_seed(seed).u64(..);
        let (stream, copies) =
            (mixed(mixed(seed) ^ self.component as u64), if is_quiet { COPIES[usize::from(is_disc)] } else { 1 });
        let offset = fastrand::Rng::with_seed(stream).f64();
        let source = |original: u64| {
            let mut random = fastrand::Rng::with_seed(mixed(stream.wrapping_add(original)));
            (self.shell(if is_quiet { (offset + GOLDEN * original as f64).fract() } else { random.f64() }), random)
        };
        let first = numbers.start / copies;
        let mut sources: Vec<_> = (first..numbers.end.div_ceil(copies)).map(source).collect();
        let (drawn, azimuths, turns) = (draw(&stars, &mut sources), angles(&mut sources), angles(&mut sources));
        let place = |(i, (_, random)): (usize, &mut (&Shell, fastrand::Rng))| {
            let (z, turn) = if is_disc { (0.0, [0.0, 1.0]) } else { (2.0 * random.f64() - 1.0, turns[i]) };
            let ([outwards, round], Star { radius, speeds, .. }) = (directions(z, azimuths[i], turn), drawn[i]);
            [outwards * radius, outwards * speeds[0].copysign(random.f64() - 0.5) + round * speeds[1]]
        };
        let originals: Vec<Phase> = sources.iter_mut().enumerate().map(place).collect();
        if !is_quiet && rotation.is_none() {
            return originals;
        }
        let particle = |number: u64| {
            let original = (number / copies - first) as usize;
            let [x, v] = originals[original].map(|x| image(is_disc, number % copies, x));
            // A star that turns against the rotation is reversed with the chance that F gives. Opposite copies turn alike.
            let chance =
                rotation.map_or(0.0, |own| -own.excess(x.cross(&v).try_normalize(0.0).map_or(0.0, |spin| spin.z)));
            [x, if sources[original].1.clone().f64() < chance { -v } else { v }]
        };
        numbers.map(particle).collect()
    }
}
