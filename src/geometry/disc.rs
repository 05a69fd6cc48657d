//! A razor-thin disc, perturbed as exp(imφ).

use std::f64::consts::TAU;

use num_complex::Complex64;

use super::{Drive, Geometry, Series, Symmetry};

/// Orbits are traced with L > 0. A retrograde star is the mirror image of one, and so meets the resonances (n1, −m).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Disc {
    pub m: usize,
    pub has_retrograde: bool,
}

impl Geometry for Disc {
    fn series(&self) -> Vec<Series> {
        let senses = [(1.0, Drive::Gradient), (-1.0, Drive::RetrogradeGradient)]
            .into_iter()
            .take(1 + usize::from(self.has_retrograde));
        let m = self.m as i32;
        let own = |(sign, drive): (f64, Drive)| {
            let weight = TAU * TAU;
            match m {
                0 => vec![Series { n2: 0, sign: 1.0, first: 1, weight: 2.0 * weight, drive }],
                _ => vec![
                    Series { n2: m, sign, first: 0, weight, drive },
                    Series { n2: -m, sign: -sign, first: 1, weight, drive },
                ],
            }
        };
        let mut series: Vec<Series> = senses.flat_map(own).collect();
        // Neighbours with the same n2 share their W.
        series.sort_by_key(|series| series.n2);
        series
    }

    /// Rings do not feel the sense of rotation.
    fn symmetry(&self) -> Symmetry {
        if self.m == 0 { Symmetry::Mirror } else { Symmetry::None }
    }

    fn measure(&self, angular_momentum: Complex64) -> Complex64 {
        angular_momentum.inv()
    }

    fn holds_translation(&self) -> bool {
        self.m == 1
    }
}
