//! Radial functions that a response is wanted for, beside those of its basis.

use std::fmt::Debug;

/// Real functions of the radius. Each gets its own W on every orbit, and so its own row and column of M.
pub(crate) trait Columns: Debug + Send + Sync {
    fn count(&self) -> usize;

    /// Writes the value of each function at each of the `radii`, as the stars of one `layer` of a disc feel it, to
    /// `out[function * radii.len() + point]`. All of `out` is 0 before.
    fn fill(&self, layer: usize, radii: &[f64], out: &mut [f64]);

    /// The highest radial wavenumber of any of them at `r`. It sets the points along an orbit.
    fn wavenumber(&self, r: f64) -> f64;
}
