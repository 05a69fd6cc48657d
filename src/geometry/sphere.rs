//! A sphere that does not rotate, perturbed as Y_lm.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Drive, Geometry, Series, Symmetry};

/// A pair of resonances weighs twice 4π (2π)³ · 2/(2l + 1) · |Y_l^n2(π/2, 0)|², which is this times its [`Sphere::share`].
pub(super) const PAIR_WEIGHT: f64 = 4.0 * 8.0 * PI * PI * PI;

/// The harmonics of degree `l`. They excite each n2 from −l to l for which l − n2 is even.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sphere {
    pub l: usize,
}

impl Sphere {
    /// 4π/(2l + 1) · |Y_l^n2(π/2, 0)|² = b(l + n2) b(l − n2), where b(m) = (m − 1)!!/m!! and l − n2 is even.
    pub fn share(self, n2: i32) -> f64 {
        let b = |m: i32| (1..=m / 2).map(|j| 1.0 - 0.5 / f64::from(j)).product::<f64>();
        b(self.l as i32 + n2) * b(self.l as i32 - n2)
    }
}

impl Geometry for Sphere {
    fn series(&self) -> Vec<Series> {
        let (l, weight) = (self.l as i32, |n2: i32| PAIR_WEIGHT * self.share(n2));
        (-l..=l)
            .step_by(2)
            .map(|n2| Series { n2, sign: 1.0, first: usize::from(n2 <= 0), weight: weight(n2), drive: Drive::Gradient })
            .collect()
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::Mirror
    }

    fn measure(&self, _: Complex64) -> Complex64 {
        Complex64::ONE
    }

    fn holds_translation(&self) -> bool {
        self.l == 1
    }
}
