//! Potential-density pairs and their Gram matrices.
//!
//! The conventions are those of Polyachenko & Shukhman (2026): ∇²Φ^α = ρ^α with no 4π, and an element of scale s is
//! Φ^α(r/s)/√s. In a disc ρ^α is 2πΣ^α, and r dr takes the place of r² dr. Every family is nested: a smaller basis is the start of a larger one.

mod all_power;
mod augmented;
mod bessel;
mod clutton_brock;
mod columns;
mod disc;
mod edge;
mod even_power;
mod family;
mod hernquist_ostriker;
mod kind;
mod laguerre;
mod layout;
mod modified_clutton_brock;
mod projection;
mod recurrence;
mod shells;
mod softening;
mod spherical_bessel;
#[cfg(test)]
mod tests;
mod thickness;

use nalgebra::DMatrix;
use num_complex::Complex64;

pub use kind::BasisKind;
use kind::{Elements, with_family};

use crate::error::positive;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::{Error, Result};
pub(crate) use columns::Columns;
use family::Family;
pub(crate) use family::{Extent, Tail};
pub(crate) use layout::{Cut, Layout};
use recurrence::lanes;
pub(crate) use shells::{Shells, solve_definite};
pub(crate) use softening::UNSOFTENED;

/// The first elements of a family, for one spherical harmonic and at one length scale.
///
/// ```
/// use kalnajs::basis::{Basis, BasisKind};
///
/// let basis = Basis::new(BasisKind::EvenPower, 0, 24, 1.0)?;
/// let coefficients = basis.project(|r| 1.0 / (4.0 + r * r))?;
/// let sum: f64 = coefficients.iter().zip(basis.potentials(1.0)).map(|(c, phi)| c * phi).sum();
/// assert!((sum - 0.2).abs() < 1e-10);
/// # Ok::<(), kalnajs::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Basis {
    kind: BasisKind,
    l: usize,
    size: usize,
    scale: f64,
    elements: Elements,
}

impl Basis {
    /// The largest number of functions.
    pub const MAX_SIZE: usize = 512;
    /// The highest spherical harmonic.
    pub const MAX_L: usize = 20;

    /// The first `size` elements of `kind` for the harmonic `l`. The `scale` of a Bessel basis is its outer radius.
    pub fn new(kind: BasisKind, l: usize, size: usize, scale: f64) -> Result<Self> {
        positive("basis.scale", scale)?;
        Self::check_size("basis.size", size)?;
        Self::check_harmonic(l)?;
        kind.check_harmonic("basis.type", l)?;
        Ok(Self::build(kind, l, size, scale))
    }

    /// The first `size` of Clutton-Brock's functions for a razor-thin disc, at the azimuthal number `m`.
    ///
    /// Each potential is that of its surface density under Plummer's `softening`, which is at most the `scale`.
    pub fn disc(m: usize, size: usize, scale: f64, softening: f64) -> Result<Self> {
        Self::check_harmonic(m).map_err(|error| error.blaming("perturbation.m"))?;
        let sphere = Self::new(BasisKind::CluttonBrock, m, size, scale)?;
        if !(0.0..=scale * (1.0 + 1e-9)).contains(&softening) {
            return Err(Error::input("basis.scale", "the scale is under the softening length; give at least that"));
        }
        Ok(sphere.flattened((0.5 * softening / scale).into()))
    }

    /// The disc's functions in place of these, at this `height` over the scale.
    fn flattened(self, height: Complex64) -> Self {
        Self { elements: Elements::Disc(disc::Disc::new(self.l, self.size, height, &[])), ..self }
    }

    /// These functions of a disc, for stars in layers of these `thicknesses`. See [`thickness`].
    #[doc(hidden)]
    pub fn thickened(self, thicknesses: &[f64]) -> Self {
        let Elements::Disc(functions) = &self.elements else { return self };
        let shares: Vec<f64> = thicknesses.iter().map(|thickness| thickness / self.scale).collect();
        Self { elements: Elements::Disc(disc::Disc::new(self.l, self.size, functions.height, &shares)), ..self }
    }

    /// The softening and the thicknesses of the functions of a disc. A sphere's have neither.
    #[doc(hidden)]
    pub fn vertical_lengths(&self) -> Option<(f64, Vec<f64>)> {
        let Elements::Disc(functions) = &self.elements else { return None };
        Some((2.0 * self.scale * functions.height.re, functions.thicknesses.iter().map(|h| h * self.scale).collect()))
    }

    /// The number of layers that the functions take turns to serve. It is 1 unless discs differ in their thickness.
    pub(crate) fn layers(&self) -> usize {
        if let Elements::Disc(functions) = &self.elements { functions.layers() } else { 1 }
    }

    /// This basis with its scale turned by `angle`, for complex potentials and overlaps along that ray.
    ///
    /// `None` if the functions are the same there, as they are unless they are softened.
    pub(crate) fn turned(&self, angle: f64) -> Option<Self> {
        let Elements::Disc(functions) = &self.elements else { return None };
        (functions.height != Complex64::ZERO && angle != 0.0)
            .then(|| self.clone().flattened(functions.height * Complex64::cis(-angle)))
    }

    /// 2 for a disc, and 3 for a sphere.
    pub(crate) fn dimension(&self) -> i32 {
        if matches!(self.elements, Elements::Disc(_)) { 2 } else { 3 }
    }

    /// The factor from [`Basis::densities`] to G times the density of mass.
    pub(crate) fn to_mass(&self) -> f64 {
        1.0 / (std::f64::consts::TAU * f64::from(self.dimension() - 1))
    }

    /// The first `size` ≥ 1 elements of the same family, at the same scale.
    pub(crate) fn leading(&self, size: usize) -> Self {
        let basis = Self::build(self.kind, self.l, size, self.scale);
        let Elements::Disc(functions) = &self.elements else { return basis };
        Self {
            elements: Elements::Disc(disc::Disc::new(self.l, size, functions.height, &functions.thicknesses)),
            ..basis
        }
    }

    fn build(kind: BasisKind, l: usize, size: usize, scale: f64) -> Self {
        Self { kind, l, size, scale, elements: Elements::new(kind, l, size) }
    }

    /// Refuses a harmonic that no basis has.
    pub(crate) fn check_harmonic(l: usize) -> Result<()> {
        if l <= Self::MAX_L {
            return Ok(());
        }
        Err(Error::input("perturbation.l", format!("{l} is too high; give at most {}", Self::MAX_L)))
    }

    /// Refuses a number of functions that no basis can have, blaming the config key `key`.
    pub(crate) fn check_size(key: &str, size: usize) -> Result<()> {
        if (1..=Self::MAX_SIZE).contains(&size) {
            return Ok(());
        }
        Err(Error::input(key, format!("a basis cannot have size {size}; give a size from 1 to {}", Self::MAX_SIZE)))
    }

    /// The family.
    pub fn kind(&self) -> BasisKind {
        self.kind
    }

    /// The degree of the spherical harmonic, or the m of a disc.
    pub fn l(&self) -> usize {
        self.l
    }

    /// The number of functions.
    pub fn size(&self) -> usize {
        self.size
    }

    /// The length scale.
    pub fn scale(&self) -> f64 {
        self.scale
    }

    /// Φ^α at a radius r ≥ 0.
    pub fn potentials(&self, r: f64) -> Vec<f64> {
        let mut values = vec![0.0; self.size];
        with_family!(&self.elements, family => self.fill_blocks::<_, 1>(family, &[r], &[1.0], &mut values, 0));
        values
    }

    /// Σ c_α Φ^α(r).
    pub(crate) fn sum(&self, coefficients: &[f64], r: f64) -> f64 {
        dot(coefficients, &self.potentials(r))
    }

    /// dΦ^α/dr at a radius r ≥ 0.
    pub fn derivatives(&self, r: f64) -> Vec<f64> {
        self.rescaled(with_family!(&self.elements, family => family.derivatives(r / self.scale)), -1)
    }

    /// ρ^α = ∇²Φ^α, or in a disc 2πΣ^α, at a radius r ≥ 0.
    ///
    /// Those of Hernquist–Ostriker for l = 0 are infinite at the centre.
    pub fn densities(&self, r: f64) -> Vec<f64> {
        self.rescaled(with_family!(&self.elements, family => family.densities(r / self.scale)), 1 - self.dimension())
    }

    /// The densities of the functions at `r`, which are complex in a basis that is [`Basis::turned`].
    fn densities_as<T: Scalar>(&self, r: f64) -> Vec<T> {
        match &self.elements {
            Elements::Disc(functions) => {
                functions.surface::<T>(r / self.scale).into_iter().map(|x| x * self.scale.powf(-1.5)).collect()
            }
            _ => self.densities(r).into_iter().map(T::from).collect(),
        }
    }

    /// Δ^αβ = −∫ Φ^α ρ^β r² dr, in closed form. It does not depend on the scale.
    pub fn gram(&self) -> DMatrix<f64> {
        self.dense_gram().unwrap_or_else(|| DMatrix::identity(self.size, self.size))
    }

    /// Δ of the same radial functions as potentials of each of the harmonics `degrees`, which rotation couples.
    pub(crate) fn grams(&self, degrees: &[usize]) -> Vec<DMatrix<f64>> {
        if degrees == [self.l()] {
            return vec![self.gram()];
        }
        let (rule, gram) = (self.rule(&[]), self.gram());
        let weighted = |&(r, weight): &(f64, f64)| self.potentials(r).into_iter().map(move |own| own * weight.sqrt());
        let values = DMatrix::from_iterator(self.size, rule.len(), rule.iter().flat_map(weighted));
        let (spread, barrier) = (&values * values.transpose(), |l: usize| (l * (l + 1)) as f64);
        degrees.iter().map(|&l| &gram + &spread * (barrier(l) - barrier(self.l()))).collect()
    }

    /// Whether gravity between its functions can be softened, which takes orthonormal ones that have no edge.
    pub(crate) fn can_be_softened(&self) -> bool {
        self.dense_gram().is_none() && self.kind.extent() == Extent::PowerLaw
    }

    /// The Gram matrix, unless it is the identity.
    fn dense_gram(&self) -> Option<DMatrix<f64>> {
        with_family!(&self.elements, family => family.gram())
    }

    /// The wavenumber of the last function at the radius `r`, at most.
    pub(crate) fn wavenumber(&self, r: f64) -> f64 {
        let per_function = with_family!(&self.elements, family => family.wavenumber(r / self.scale));
        per_function * (self.size.div_ceil(self.layers()) + self.l) as f64 / self.scale
    }

    /// How the potentials fall off, or `None` if faster than any power.
    pub(crate) fn tail(&self) -> Option<Tail> {
        let Tail { power, amplitudes } = with_family!(&self.elements, family => family.tail())?;
        Some(Tail { power, amplitudes: self.rescaled(amplitudes, power) })
    }

    /// Writes `out[α * len + j] = weight[j] · Φ^α(r[j])`, where `len = r.len()` is a multiple of 8.
    ///
    /// Complex radii need a family that can be turned, and |arg r| < π/2.
    pub(crate) fn fill_potentials<T: Scalar>(&self, r: &[T], weight: &[T], out: &mut [T]) {
        assert!(r.len().is_multiple_of(8) && weight.len() == r.len() && out.len() >= self.size * r.len());
        with_family!(&self.elements, family => vectorised(
            #[inline(always)]
            || {
                // Several vectors at once hide the latency of the recurrence.
                let done = if T::PARTS == 1 { self.fill_blocks::<T, 32>(family, r, weight, out, 0) } else { 0 };
                self.fill_blocks::<T, 8>(family, r, weight, out, done);
            }
        ))
    }

    /// Fills whole blocks of `N` radii from `start` on, and returns where it stopped.
    #[inline(always)]
    fn fill_blocks<T: Scalar, const N: usize>(
        &self,
        family: &impl Family,
        r: &[T],
        weight: &[T],
        out: &mut [T],
        mut start: usize,
    ) -> usize {
        let (len, inverse) = (r.len(), self.scale.recip());
        let norm = inverse.sqrt();
        while let (Some(r), Some(weight)) = (r[start..].first_chunk::<N>(), weight[start..].first_chunk::<N>()) {
            family.potentials::<T, N>(
                &lanes(|j| r[j] * inverse),
                &lanes(|j| weight[j] * norm),
                #[inline(always)]
                |n, values| out[n * len + start..][..N].copy_from_slice(values),
            );
            start += N;
        }
        start
    }

    /// Takes values at unit scale to this scale, for a quantity of the dimension of Φ times length^`power`.
    fn rescaled(&self, mut values: Vec<f64>, power: i32) -> Vec<f64> {
        let factor = self.scale.powi(power) / self.scale.sqrt();
        values.iter_mut().for_each(|value| *value *= factor);
        values
    }
}

/// The sum of products over the shorter of two lists.
pub(crate) fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
