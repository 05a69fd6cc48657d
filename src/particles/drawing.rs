//! Particles of equal mass in three dimensions. Each depends on the seed and on its own number alone.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::{Quaternion, UnitQuaternion, Vector3};

use super::sampler::Sampler;
use super::shell::Stars;
use crate::model::System;

/// The copies of each star in a quiet start. In a sphere they are its images under the symmetries of a pyritohedron, which
/// cancel l = 1, 2 and 3 and every odd l. In a disc they are evenly spaced round the axis, which cancels m = 1 to 7.
pub(crate) const COPIES: [u64; 2] = [24, 8];
/// The golden ratio less 1. Its multiples spread the stars of a quiet start evenly over the shells.
const GOLDEN: f64 = 0.618_033_988_749_894_9;

/// A position and a velocity.
pub(crate) type Phase = [Vector3<f64>; 2];

/// A point within the unit circle, and the square of its radius.
fn in_circle(random: &mut fastrand::Rng) -> [f64; 3] {
    loop {
        let [x, y] = [(); 2].map(|()| 2.0 * random.f64() - 1.0);
        if (f64::MIN_POSITIVE..1.0).contains(&(x * x + y * y)) {
            return [x, y, x * x + y * y];
        }
    }
}

/// A random direction and one at right angles to it. In a disc the second is that of rotation.
fn directions(is_disc: bool, random: &mut fastrand::Rng) -> Phase {
    let [a, b, square] = in_circle(random);
    if is_disc {
        return [Vector3::new(a, b, 0.0), Vector3::new(-b, a, 0.0)].map(|direction| direction / square.sqrt());
    }
    // Marsaglia's (1972) point on the sphere in four dimensions is a random rotation.
    let [c, d, other] = in_circle(random);
    let factor = ((1.0 - square) / other).sqrt();
    let rotation = UnitQuaternion::new_unchecked(Quaternion::new(a, b, c * factor, d * factor)).to_rotation_matrix();
    [0, 1].map(|axis| rotation.matrix().column(axis).into_owned())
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
        let particle = |number: u64| {
            let (original, copy) = (number / copies, number % copies);
            let mut random = fastrand::Rng::with_seed(mixed(stream.wrapping_add(original)));
            let u = if is_quiet { (offset + GOLDEN * original as f64).fract() } else { random.f64() };
            let star = self.draw(&stars, u, &mut random);
            let [outwards, round] = directions(is_disc, &mut random);
            let radial = if random.bool() { -star.speeds[0] } else { star.speeds[0] };
            let phase = [outwards * star.radius, outwards * radial + round * star.speeds[1]];
            let [x, v] = if copy == 0 { phase } else { phase.map(|x| image(is_disc, copy, x)) };
            // A star that turns against the rotation is reversed with the chance that F gives. Opposite copies turn alike.
            let chance =
                rotation.map_or(0.0, |own| -own.excess(x.cross(&v).try_normalize(0.0).map_or(0.0, |spin| spin.z)));
            [x, if random.f64() < chance { -v } else { v }]
        };
        numbers.map(particle).collect()
    }
}
