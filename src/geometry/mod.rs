//! Which resonances a perturbation excites, and with what weight. Nothing else knows whether ω and −ω* are mirrors.

mod disc;
mod resonances;
mod rotating;
mod sphere;

use std::fmt::Debug;
use std::sync::Arc;

use num_complex::Complex64;

pub(crate) use disc::Disc;
pub(crate) use resonances::Resonances;
pub(crate) use rotating::{Chosen, Rotating, coupling, signed};
pub(crate) use sphere::Sphere;

/// How the response at −ω* is related to that at ω.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Symmetry {
    /// M(−ω*) = M(ω)*. The resonances n and −n are summed as one pole in ω², and Re ω ≥ 0 tells all.
    Mirror,
    /// Each resonance is a pole in ω.
    None,
}

impl Symmetry {
    /// The variable z in which the poles are simple: ω² or ω.
    #[inline(always)]
    pub fn variable<T: Copy + std::ops::Mul<Output = T>>(self, omega: T) -> T {
        if self == Self::Mirror { omega * omega } else { omega }
    }

    /// The frequency near `omega` at which z is `ratio` times as large.
    pub fn rescaled(self, omega: Complex64, ratio: Complex64) -> Complex64 {
        omega * if self == Self::Mirror { ratio.sqrt() } else { ratio }
    }

    /// How far `omega` can move if z changes by `change`.
    pub fn shift(self, omega: Complex64, change: f64) -> f64 {
        if self == Self::Mirror { (change / (2.0 * omega.norm())).min(change.sqrt()) } else { change }
    }

    /// The positive frequency at which z is `z`.
    pub fn frequency(self, z: f64) -> f64 {
        if self == Self::Mirror { z.sqrt() } else { z }
    }

    /// dz/dω.
    pub fn derivative(self, omega: Complex64) -> Complex64 {
        if self == Self::Mirror { 2.0 * omega } else { Complex64::ONE }
    }
}

/// −ω*, the image of a frequency in the imaginary axis.
pub(crate) fn mirror_image(omega: Complex64) -> Complex64 {
    -omega.conj()
}

/// Whichever of ω and −ω* has Re ω ≥ 0.
pub(crate) fn folded(omega: Complex64) -> Complex64 {
    Complex64::new(omega.re.abs(), omega.im)
}

/// The resonances n = `sign` × (n1, `n2`), for every n1 from `first` up. Both signs have the same W.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Series {
    pub n2: i32,
    pub sign: f64,
    pub first: usize,
    /// The constant factor of each term of M. With the mirror symmetry it covers −n too.
    pub weight: f64,
    pub drive: Drive,
}

/// What sets the strength of a resonance.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Drive {
    /// n·∂F/∂J.
    Gradient,
    /// That of the retrograde stars of a disc.
    RetrogradeGradient,
    /// F/L, which the gradient of a sphere's rotation brings.
    Value,
}

impl Series {
    /// Each (n1, n2) up to n1 = `harmonics`, without the sign.
    pub fn resonances(self, harmonics: usize) -> impl Iterator<Item = (f64, f64)> {
        (self.first..=harmonics).map(move |n1| (n1 as f64, f64::from(self.n2)))
    }
}

/// The shape of the system and of the perturbation:
/// M(ω) = Σ_n weight ∫ measure(L) (L dL dE / Ω1) (n·∂F/∂J) W_n W_nᵀ / (ω − n·Ω).
pub(crate) trait Geometry: Debug + Send + Sync {
    /// Every resonance or, with the mirror symmetry, one of each pair ±n.
    fn series(&self) -> Vec<Series>;

    fn symmetry(&self) -> Symmetry;

    /// The factor on L dL dE in the volume of phase space.
    fn measure(&self, angular_momentum: Complex64) -> Complex64;

    /// Whether a displacement of the whole system is among the perturbations.
    fn holds_translation(&self) -> bool;

    /// −1 if the system is seen in a mirror, so that all rotation is reversed, and otherwise 1.
    fn sense(&self) -> f64 {
        1.0
    }

    /// The largest |n2|.
    fn order(&self) -> usize {
        self.series().iter().map(|series| series.n2.unsigned_abs() as usize).max().unwrap_or(0)
    }

    /// The signs that the resonances of `series` stand for.
    fn signs(&self, series: Series) -> Vec<f64> {
        if self.symmetry() == Symmetry::Mirror { vec![1.0, -1.0] } else { vec![series.sign] }
    }
}

/// A geometry with every n turned into −n, whose M(ω) is the original's M(−ω*)*.
///
/// Its right half-plane is the original's left one, so all else need only deal with Re ω ≥ 0.
#[derive(Debug)]
pub(crate) struct Reflection(pub Arc<dyn Geometry>);

impl Geometry for Reflection {
    fn series(&self) -> Vec<Series> {
        self.0.series().into_iter().map(|series| Series { sign: -series.sign, ..series }).collect()
    }

    fn symmetry(&self) -> Symmetry {
        self.0.symmetry()
    }

    fn measure(&self, angular_momentum: Complex64) -> Complex64 {
        self.0.measure(angular_momentum)
    }

    fn holds_translation(&self) -> bool {
        self.0.holds_translation()
    }

    fn sense(&self) -> f64 {
        -self.0.sense()
    }
}

/// A geometry with its pairs taken apart, to try the path with no symmetry. The resonances −n get the share
/// `retrograde` of their weight, so that any value but 1 breaks the symmetry for real.
#[cfg(test)]
#[derive(Debug)]
pub(crate) struct Unpaired {
    pub sphere: Sphere,
    pub retrograde: f64,
}

#[cfg(test)]
impl Geometry for Unpaired {
    fn series(&self) -> Vec<Series> {
        let apart = |paired: Series| {
            [(1.0, 0.5), (-1.0, 0.5 * self.retrograde)].map(|(sign, share)| Series {
                sign,
                weight: share * paired.weight,
                ..paired
            })
        };
        self.sphere.series().into_iter().flat_map(apart).collect()
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::None
    }

    fn measure(&self, angular_momentum: Complex64) -> Complex64 {
        self.sphere.measure(angular_momentum)
    }

    fn holds_translation(&self) -> bool {
        self.sphere.holds_translation()
    }
}
