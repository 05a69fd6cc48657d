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

    /// The smallest rectangle that holds `points`.
    pub(crate) fn hull(points: impl IntoIterator<Item = Complex64>) -> Self {
        let [low, high] = crate::numerics::analytic::bounds(points);
        Self { re: [low.re, high.re], im: [low.im, high.im] }
    }

    pub(crate) fn point(omega: Complex64) -> Self {
        Self { re: [omega.re; 2], im: [omega.im; 2] }
    }

    /// The least Im ω/Re ω, in the right half-plane.
    pub(crate) fn slope(self) -> f64 {
        if self.re[1] == 0.0 && self.im[0] >= 0.0 { f64::INFINITY } else { self.im[0] / self.re[1].abs() }
    }

    /// The image in the imaginary axis.
    pub(crate) fn mirrored(self) -> Self {
        Self { re: [0.0 - self.re[1], 0.0 - self.re[0]], ..self }
    }

    /// The part with Re ω ≥ 0, if there is any.
    pub(crate) fn right_half(self) -> Option<Self> {
        (self.re[1] >= 0.0).then(|| Self { re: [self.re[0].max(0.0), self.re[1]], ..self })
    }

    /// This rectangle, widened a little if it is only a line.
    pub(crate) fn with_area(self) -> Self {
        let Self { re, im } = self;
        let least = 1e-4 * re[1].hypot(im[0]);
        Self { re: [re[0], re[1].max(re[0] + least)], im: [im[0], im[1].max(im[0] + least)] }
    }

    /// The rectangle of (|Re ω|, Im ω). With the mirror symmetry it holds all there is to know.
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

    /// Points round the border, about the `share` of their size apart, or of a millionth of the farthest.
    pub(crate) fn border(self, share: f64) -> Vec<Complex64> {
        let corners = [(0, 0), (1, 0), (1, 1), (0, 1), (0, 0)].map(|(i, j)| Complex64::new(self.re[i], self.im[j]));
        let least = corners.iter().fold(f64::MIN_POSITIVE, |most, corner| most.max(1e-6 * corner.norm()));
        let side = |ends: &[Complex64]| {
            let (from, along) = (ends[0], ends[1] - ends[0]);
            let next = move |&done: &f64| Some(done + share * (from + along * done).norm().max(least) / along.norm());
            std::iter::successors(Some(0.0), next).take_while(|&done| done < 1.0).map(move |done| from + along * done)
        };
        corners.windows(2).flat_map(side).collect()
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        Self { re: self.re.map(|x| x * factor), im: self.im.map(|x| x * factor) }
    }
}
