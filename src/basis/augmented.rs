//! Even-Power with one odd element in second place: the zero-mass pair Φ¹ − K₁Φ² of Clutton-Brock, ∝ (1 + r²)^−3/2.
//!
//! It absorbs a 1/r³ tail. The even elements alone come ever closer to it, so the condition number grows as the
//! fifth power of the size. A second odd element would make that the ninth.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::even_power::{EvenPower, norm};
use super::family::{Extent, Family, Tail, Traits, rational_wavenumber};
use super::modified_clutton_brock::{ModifiedCluttonBrock, coupling};
use crate::numerics::scalar::Scalar;

/// Where the odd element stands.
const ODD: usize = 1;

#[derive(Debug, Clone)]
pub(super) struct Augmented {
    even: EvenPower,
    odd: ModifiedCluttonBrock,
    size: usize,
}

impl Augmented {
    fn merge(&self, mut even: Vec<f64>, odd: f64) -> Vec<f64> {
        if self.size > ODD {
            even.insert(ODD, odd);
        }
        even
    }
}

/// The scalar product of the odd element with the even element n + 1.
fn overlap(n: usize) -> f64 {
    let k2 = ((2 * n + 3).pow(2)) as f64;
    (-1.0_f64).powi(n as i32 + 1) * 192.0 * norm(n) / (3.0_f64.sqrt() * PI * (k2 - 4.0) * (k2 - 16.0))
}

impl Family for Augmented {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: true };

    fn first(_: usize, size: usize) -> Self {
        Self { even: EvenPower::first(0, size - usize::from(size > ODD)), odd: ModifiedCluttonBrock::first(0, 1), size }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        rational_wavenumber(r)
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], mut emit: impl FnMut(usize, &[T; N])) {
        self.even.potentials(
            r,
            weight,
            #[inline(always)]
            |n, values| emit(n + usize::from(n >= ODD), values),
        );
        if self.size > ODD {
            self.odd.potentials(
                r,
                weight,
                #[inline(always)]
                |_, values| emit(ODD, values),
            );
        }
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        self.merge(self.even.derivatives(r), self.odd.derivatives(r)[0])
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        self.merge(self.even.densities(r), self.odd.densities(r)[0])
    }

    fn gram(&self) -> Option<DMatrix<f64>> {
        (self.size > ODD).then(|| {
            let mut gram = DMatrix::identity(self.size, self.size);
            let row = self.merge((0..self.size - 1).map(overlap).collect(), 1.0 + coupling(0).powi(2));
            for (n, value) in row.into_iter().enumerate() {
                (gram[(ODD, n)], gram[(n, ODD)]) = (value, value);
            }
            gram
        })
    }

    fn tail(&self) -> Option<Tail> {
        self.even.tail().map(|tail| Tail { amplitudes: self.merge(tail.amplitudes, 0.0), ..tail })
    }
}
