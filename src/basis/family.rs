//! What a family of basis functions must provide, at unit scale.

use nalgebra::DMatrix;

use crate::numerics::scalar::Scalar;

/// The leading terms Φ^α → `amplitudes[α]` / r^`power` as r → ∞.
#[derive(Debug, Clone)]
pub(crate) struct Tail {
    pub power: i32,
    pub amplitudes: Vec<f64>,
}

pub(super) trait Family {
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
