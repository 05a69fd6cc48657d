//! What checks of an identity share.

/// The greatest of some residuals, or infinity if one is not a number.
pub(crate) fn worst(residuals: impl IntoIterator<Item = f64>) -> f64 {
    residuals.into_iter().map(|x| if x.is_nan() { f64::INFINITY } else { x.abs() }).fold(0.0, f64::max)
}

/// A central difference of fourth order.
pub(crate) fn derivative(f: impl Fn(f64) -> f64, x: f64, step: f64) -> f64 {
    (8.0 * (f(x + step) - f(x - step)) - (f(x + 2.0 * step) - f(x - 2.0 * step))) / (12.0 * step)
}
