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

    /// Nine points spread over the rectangle.
    pub(crate) fn probes(self) -> Vec<Complex64> {
        let [re, im] = [self.re, self.im].map(|[low, high]| [0.1, 0.5, 0.9].map(|share| low + share * (high - low)));
        re.into_iter().flat_map(|x| im.map(|y| Complex64::new(x, y))).collect()
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { re: self.re.map(|x| x * factor), im: self.im.map(|x| x * factor) }
    }
}
