//! Rectangles of complex frequencies.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

/// A rectangle of complex frequencies. It has no height where it is a stretch of the real axis.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Region {
    /// The range of Re ω.
    pub re: [f64; 2],
    /// The range of Im ω.
    pub im: [f64; 2],
}

impl Region {
    /// The rectangle with these ranges.
    pub fn new(re: [f64; 2], im: [f64; 2]) -> Self {
        Self { re, im }
    }

    /// The rectangle of (|Re ω|, Im ω). As M(−ω*) = M(ω)*, it holds all there is to know.
    pub(crate) fn folded(self) -> Self {
        let [low, high] = self.re;
        Self { re: [low.max(-high).max(0.0), high.max(-low)], ..self }
    }

    /// The distance of `z` from the rectangle, 0 within it.
    pub(crate) fn distance(&self, z: Complex64) -> f64 {
        let beyond = |x: f64, [low, high]: [f64; 2]| (low - x).max(x - high).max(0.0);
        beyond(z.re, self.re).hypot(beyond(z.im, self.im))
    }

    /// `count` × `count` evenly spaced points, which keep the share `inset` of each side clear of its ends.
    pub(crate) fn lattice(self, count: u32, inset: f64) -> Vec<Complex64> {
        let shares = (0..count).map(|i| inset + (1.0 - 2.0 * inset) * f64::from(i) / f64::from(count - 1));
        let line = |[low, high]: [f64; 2]| shares.clone().map(move |share| low + share * (high - low));
        line(self.re).flat_map(|x| line(self.im).map(move |y| Complex64::new(x, y))).collect()
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { re: self.re.map(|x| x * factor), im: self.im.map(|x| x * factor) }
    }
}
