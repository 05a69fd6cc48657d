//! Quadrature, linear algebra and vector kernels. No physics.

pub(crate) mod analytic;
pub(crate) mod elementary;
pub(crate) mod harmonics;
pub(crate) mod hypergeometric;
pub(crate) mod json;
pub(crate) mod lagrange;
pub(crate) mod lattice;
pub(crate) mod linear;
pub(crate) mod memo;
pub(crate) mod pages;
pub(crate) mod periodic;
pub(crate) mod piecewise;
pub(crate) mod products;
pub(crate) mod profile;
pub(crate) mod quadrature;
pub(crate) mod residuals;
pub(crate) mod scalar;
pub(crate) mod sequence;
pub(crate) mod simd;
pub(crate) mod spline;
pub(crate) mod split;
pub(crate) mod tiles;
