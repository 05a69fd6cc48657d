//! One cell of a shell, with two planes between which its density lies, so that F is seldom needed to accept a star.

/// The top of a cell lies this factor above its 27 samples, which allows for a peak between them.
const SAFETY: f64 = 1.03;
/// A cell's planes lie beyond its samples by these shares of their scatter and of the top, to allow for a peak or a dip between them.
const MARGINS: [f64; 2] = [0.15, 0.002];
/// The weights of Simpson's rule.
const SIMPSON: [f64; 3] = [1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0];

#[derive(Debug, Clone)]
pub(super) struct Cell {
    /// A bound on the density.
    pub top: f64,
    /// Its number across and along.
    pub place: [u16; 2],
    /// The two planes at the first corner, and how they rise along each side, as shares of the top.
    levels: [f32; 2],
    slopes: [f32; 3],
}

impl Cell {
    /// The cell with these densities at the ends and the middle of each side, the last running fastest, and its mean density.
    pub fn new(place: [usize; 2], samples: &[f64; 27]) -> (Self, f64) {
        const NODES: [[usize; 3]; 27] = {
            let (mut nodes, mut n) = ([[0; 3]; 27], 0);
            while n < 27 {
                (nodes[n], n) = ([n / 9, n / 3 % 3, n % 3], n + 1);
            }
            nodes
        };
        let (mut mean, mut greatest, mut slopes) = (0.0, 0.0_f64, [0.0; 3]);
        for (node, &sample) in NODES.iter().zip(samples) {
            let term = SIMPSON[node[0]] * SIMPSON[node[1]] * SIMPSON[node[2]] * sample;
            (mean, greatest) = (mean + term, greatest.max(sample));
            (0..3).for_each(|axis| slopes[axis] += (node[axis] as f64 - 1.0) / SIMPSON[0] * term);
        }
        let (mut low, mut high) = (f64::INFINITY, f64::NEG_INFINITY);
        for (node, sample) in NODES.iter().zip(samples) {
            let rest = sample - 0.5 * (0..3).map(|axis| node[axis] as f64 * slopes[axis]).sum::<f64>();
            (low, high) = (low.min(rest), high.max(rest));
        }
        let top = SAFETY * greatest;
        let (margin, share) = (MARGINS[0] * (high - low) + MARGINS[1] * top, |x: f64| (x / top) as f32);
        let levels = [low - margin, high + margin].map(share);
        (Self { top, place: place.map(|i| i as u16), levels, slopes: slopes.map(share) }, mean)
    }

    /// The least and the greatest density at these `shares` of the sides, as shares of the top.
    #[inline]
    pub fn bounds(&self, [a, b, c]: [f64; 3]) -> [f64; 2] {
        let rise = a * f64::from(self.slopes[0]) + b * f64::from(self.slopes[1]) + c * f64::from(self.slopes[2]);
        [f64::from(self.levels[0]) + rise, f64::from(self.levels[1]) + rise]
    }
}
