//! What a family of basis functions must provide, at unit scale.

use nalgebra::DMatrix;

use crate::numerics::scalar::Scalar;

/// The leading terms Φ^α → `amplitudes[α]` / r^`power` as r → ∞.
#[derive(Debug, Clone)]
pub(crate) struct Tail {
    pub power: i32,
    pub amplitudes: Vec<f64>,
}

/// How far the densities of a family reach.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Extent {
    /// They fall as powers of r.
    PowerLaw,
    /// They fall exponentially.
    Exponential,
    /// They end at the scale, which must therefore cover the model.
    Bounded,
}

/// What the solver must know of a family to choose and to check it.
#[derive(Clone, Copy)]
pub(super) struct Traits {
    pub extent: Extent,
    /// Whether no element has net mass. Such a family has only l = 0.
    pub zero_mass: bool,
}

/// The wavenumber of a polynomial in (r² − 1)/(r² + 1), for each unit of its degree: d(2 arctan r)/dr.
pub(super) fn rational_wavenumber(r: f64) -> f64 {
    2.0 / (1.0 + r * r)
}

pub(super) trait Family {
    const TRAITS: Traits;

    /// The first `size` elements for the harmonic `l`.
    fn first(l: usize, size: usize) -> Self;

    /// The wavenumber of the last element at `r`, over the number of elements. It sets the points along an orbit.
    fn wavenumber(&self, r: f64) -> f64;

    /// Calls `emit(α, weight · Φ^α(r))` once for each α. Implementations are free of branches and `#[inline(always)]`.
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], emit: impl FnMut(usize, &[T; N]));

    /// dΦ^α/dr.
    fn derivatives(&self, r: f64) -> Vec<f64>;

    /// ρ^α = ∇²Φ^α.
    fn densities(&self, r: f64) -> Vec<f64>;

    /// The Gram matrix, or `None` if it is the identity.
    fn gram(&self) -> Option<DMatrix<f64>> {
        None
    }

    /// How the potentials fall off, or `None` if faster than any power.
    fn tail(&self) -> Option<Tail>;
}
