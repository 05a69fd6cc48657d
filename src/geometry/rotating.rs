//! A sphere that rotates, perturbed as exp(imφ). All the l ≥ m of one parity are coupled.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Drive, Geometry, Series, Symmetry};
use crate::distribution::rotation::Rotation;
use crate::numerics::harmonics::{in_equator, wigner};

/// The constant of every term: 4π (2π)³.
const WEIGHT: f64 = 32.0 * PI * PI * PI * PI;

/// The harmonics l = `first`, `first` + 2, … of one m. Only the bands up to `last` are looked at in planning a search.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Rotating {
    pub first: usize,
    pub last: usize,
}

/// Any resonances of a sphere, which are then summed in one pass over its orbits.
#[derive(Debug, Clone)]
pub(crate) struct Chosen {
    pub series: Vec<Series>,
    pub symmetry: Symmetry,
}

/// The resonances (n1, `n2`) for n1 of both signs, without the weight of any harmonic.
pub(crate) fn signed(n2: usize, drive: Drive) -> [Series; 2] {
    let n2 = n2 as i32;
    [(n2, 1.0, 0), (-n2, -1.0, 1)].map(|(n2, sign, first)| Series { n2, sign, first, weight: WEIGHT, drive })
}

impl Geometry for Chosen {
    fn series(&self) -> Vec<Series> {
        self.series.clone()
    }

    fn symmetry(&self) -> Symmetry {
        self.symmetry
    }

    fn measure(&self, _: Complex64) -> Complex64 {
        Complex64::ONE
    }

    fn holds_translation(&self) -> bool {
        false
    }
}

impl Geometry for Rotating {
    fn series(&self) -> Vec<Series> {
        let own = (self.first % 2..=self.last).step_by(2).flat_map(|n2| signed(n2, Drive::Gradient));
        own.flat_map(|series| [series, Series { sign: -series.sign, ..series }]).collect()
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::None
    }

    fn measure(&self, _: Complex64) -> Complex64 {
        Complex64::ONE
    }

    fn holds_translation(&self) -> bool {
        self.first == 1
    }
}

/// The weights y y′ A and y y′ αB of the resonances at `n2` in the block of M between two `degrees`, at one `m`.
///
/// Here y = Y_l^n2(π/2, 0), A = ∫ (1 + αg) d d′ dx and B = ∫ (dg/dx)(m − n2 x) d d′ dx, with Wigner's d = d^l_{n2,m}(x).
pub(crate) fn coupling(rotation: Rotation, m: usize, n2: i32, degrees: [usize; 2]) -> [f64; 2] {
    if degrees.iter().any(|&l| l < n2.unsigned_abs() as usize) {
        return [0.0; 2];
    }
    let both = |x: f64| degrees.iter().map(|&l| wigner(l, [n2, m as i32], x)).product::<f64>();
    let plain = rotation.rule().into_iter().map(|(x, weight)| weight * (1.0 + rotation.excess(x)) * both(x));
    let by_slope =
        rotation.slope_rule().into_iter().map(|(x, weight)| weight * (m as f64 - f64::from(n2) * x) * both(x));
    let in_plane: f64 = degrees.iter().map(|&l| in_equator(l, n2.unsigned_abs() as usize)).product();
    [in_plane * plain.sum::<f64>(), in_plane * by_slope.sum::<f64>()]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::Sphere;

    #[test]
    fn without_rotation_each_degree_keeps_its_own_weight_at_every_m() {
        let still = Rotation { share: 0.0, width: None };
        for (l, m, n2) in [(2, 2, 0), (6, 2, -4), (5, 1, 3), (7, 4, -7), (20, 0, 12)] {
            let own = Sphere { l }.share(n2) / (2.0 * PI);
            assert!((coupling(still, m, n2, [l, l])[0] - own).abs() < 1e-13, "{l} {m} {n2}");
            assert!(coupling(still, m, n2, [l, l + 2])[0].abs() < 1e-13, "{l} {m} {n2}");
        }
    }
}
