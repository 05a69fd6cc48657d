//! The resonances of a sphere at one |n2|. In functions that do not depend on l, every l is a sum of these.

use num_complex::Complex64;

use super::sphere::PAIR_WEIGHT;
use super::{Drive, Geometry, Series, Symmetry};

/// The resonances (n1, ±`n2`), without the weight of any harmonic.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Resonances {
    pub n2: usize,
    /// Whether each is weighted by n2 L and left unpaired. The imaginary part of the kernel in time then gives the
    /// momentum across the radius, where the plain kernel gives the mass.
    pub gives_momentum: bool,
}

impl Geometry for Resonances {
    fn series(&self) -> Vec<Series> {
        let series = |n2: i32| {
            let weight = PAIR_WEIGHT * if self.gives_momentum { f64::from(n2) } else { 1.0 };
            Series { n2, sign: 1.0, first: usize::from(n2 <= 0), weight, drive: Drive::Gradient }
        };
        let n2 = self.n2 as i32;
        [n2, -n2][..1 + usize::from(n2 > 0)].iter().map(|&n2| series(n2)).collect()
    }

    fn symmetry(&self) -> Symmetry {
        if self.gives_momentum { Symmetry::None } else { Symmetry::Mirror }
    }

    fn measure(&self, angular_momentum: Complex64) -> Complex64 {
        if self.gives_momentum { angular_momentum } else { Complex64::ONE }
    }

    fn holds_translation(&self) -> bool {
        false
    }
}
