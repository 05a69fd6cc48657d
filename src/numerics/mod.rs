//! Quadrature, linear algebra and vector kernels. No physics.

pub(crate) mod json;
pub(crate) mod quadrature;
pub(crate) mod scalar;
pub(crate) mod simd;
