//! A sphere that does not rotate, perturbed as Y_lm.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::{Geometry, Series, Symmetry};

/// The harmonics of degree `l`. They excite each n2 from −l to l for which l − n2 is even.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Sphere {
    pub l: usize,
}

impl Geometry for Sphere {
    /// A pair weighs twice 4π (2π)³ · 2/(2l + 1) · |Y_l^n2(π/2, 0)|².
    fn series(&self) -> Vec<Series> {
        let l = self.l as i32;
        // |Y_l^n2(π/2, 0)|² = (2l + 1)/(4π) · b(l + n2) b(l − n2), where b(m) = (m − 1)!!/m!!.
        let b = |m: i32| (1..=m / 2).map(|j| 1.0 - 0.5 / f64::from(j)).product::<f64>();
        let weight = |n2: i32| 4.0 * (2.0 * PI).powi(3) * b(l + n2) * b(l - n2);
        (-l..=l)
            .step_by(2)
            .map(|n2| Series { n2, sign: 1.0, first: usize::from(n2 <= 0), weight: weight(n2), retrograde: false })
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
