//! The unperturbed pull −f(r²) x, from a table that is quick to read at any radius.

use std::f64::consts::PI;

use crate::potential::Potential;

/// The nodes are the doubles with so many bits after the point, so that the bits of r² are its place in the table.
/// A cubic between them is good to about 1e-6.
const BITS: u32 = 4;
const SHIFT: u32 = f64::MANTISSA_DIGITS - 1 - BITS;
/// The range of r².
const RANGE: [f64; 2] = [1e-30, 1e60];

pub(super) struct Pull {
    /// A cubic in the distance from each node.
    cubics: Vec<[f64; 4]>,
    /// The square of the radius of any core.
    core: f64,
}

fn node(square: f64) -> u64 {
    square.to_bits() >> SHIFT
}

impl Pull {
    pub fn new(potential: &dyn Potential) -> Self {
        let at = |node: u64| {
            let square = f64::from_bits(node << SHIFT);
            let f = potential.enclosed_mass(square.sqrt()) / square.powf(1.5);
            [square, f, (4.0 * PI * potential.density(square.sqrt()) - 3.0 * f) / (2.0 * square)]
        };
        let nodes: Vec<[f64; 3]> = (node(RANGE[0])..=node(RANGE[1]) + 1).map(at).collect();
        let cubic = |pair: &[[f64; 3]]| {
            let ([low, f, slope], [high, next, next_slope]) = (pair[0], pair[1]);
            let (width, secant) = (high - low, (next - f) / (high - low));
            [
                f,
                slope,
                (3.0 * secant - 2.0 * slope - next_slope) / width,
                (slope + next_slope - 2.0 * secant) / width / width,
            ]
        };
        Self { cubics: nodes.windows(2).map(cubic).collect(), core: potential.centre().radius().powi(2) }
    }

    /// f, which is Ω² of the circular orbit, and its derivative in the `square` of the radius.
    #[inline(always)]
    pub fn at(&self, square: f64) -> [f64; 2] {
        let square = square.clamp(RANGE[0], RANGE[1]);
        let [a, b, c, d] =
            self.cubics[(node(square).saturating_sub(node(RANGE[0])) as usize).min(self.cubics.len() - 1)];
        let x = square - f64::from_bits(node(square) << SHIFT);
        [a + x * (b + x * (c + x * d)), b + x * (2.0 * c + 3.0 * x * d)]
    }

    /// The square of the rate at which the pull changes along an orbit, given the squares of its radius and its speed.
    #[inline(always)]
    pub fn pace(&self, f: f64, square: f64, speed_squared: f64) -> f64 {
        f.max(speed_squared / (square + self.core).max(RANGE[0]))
    }
}
