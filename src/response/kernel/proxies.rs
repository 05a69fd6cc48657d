//! The few hundred frequencies that stand in for all the poles, and how long each one rings.
//!
//! A grid of orbits echoes once the phases νt of neighbours differ by 2π, where a continuum has long since mixed away.
//! So every wave fades out smoothly as its phase nears the plan's `memory`, before its echo. Until then it is close to
//! a polynomial in ν over a panel, and a pole can be shared among the Chebyshev nodes of that panel.

use std::f64::consts::PI;

use super::plan::Plan;
use crate::geometry::Symmetry;
use crate::response::sum::chunk::Chunk;

/// The proxy frequencies in a panel.
pub(crate) const NODES: usize = 11;
/// The weights of a pole: one for each node, then one for M(0).
pub(crate) const SUMS: usize = NODES + 1;
/// A wave has faded to rounding error at this phase, in units of the memory.
const FADED: f64 = 1.2;

/// The frequency ν of pole `k`, with its sign, and the A in its term −A sin νt of the real part of K(t).
#[inline(always)]
pub(crate) fn wave(symmetry: Symmetry, chunk: &Chunk, k: usize) -> (f64, f64) {
    let (frequency, strength) = (symmetry.frequency(chunk.position[0][k]), chunk.strength[0][k]);
    (frequency, if symmetry == Symmetry::Mirror && frequency > 0.0 { strength / frequency } else { strength })
}

/// The share of a wave that is left at a `phase` νt.
pub(crate) fn fade(phase: f64, memory: f64) -> f64 {
    let x = 10.0 * (phase / memory - 0.7);
    if x < -6.0 { 1.0 } else { 0.5 * libm::erfc(x) }
}

/// The time by which a wave of this `frequency` has faded.
pub(crate) fn lifetime(frequency: f64, memory: f64) -> f64 {
    FADED * memory / frequency
}

/// Panels of frequency from 0 to the cut. They are equal while a wave outlasts the run, and then grow with ν.
pub(crate) struct Panels {
    edges: Vec<f64>,
    /// The nodes on (0, 1), and the leading coefficients of their Lagrange polynomials.
    nodes: [(f64, f64); NODES],
}

impl Panels {
    /// On q nodes the error of e^{iνt} is at most 2 (width · t / 4)^q / q!.
    pub fn new(plan: &Plan) -> Self {
        let factorial: f64 = (1..=NODES).map(|j| j as f64).product();
        let phase = 4.0 * (0.5 * plan.accuracy * factorial).powf(1.0 / NODES as f64);
        let width = |from: f64| phase / (plan.steps() as f64 * plan.step).min(0.8 * plan.memory / from);
        let next = |&from: &f64| (from < plan.cut).then(|| (from + width(from).min(plan.cut / 8.0)).min(plan.cut));
        let node = |j: usize| 0.5 - 0.5 * (PI * (j as f64 + 0.5) / NODES as f64).cos();
        let leading = |j: usize| (0..NODES).filter(|&i| i != j).map(|i| node(j) - node(i)).product::<f64>().recip();
        let edges = std::iter::successors(Some(0.0), next).collect();
        Self { edges, nodes: std::array::from_fn(|j| (node(j), leading(j))) }
    }

    pub fn count(&self) -> usize {
        self.edges.len() - 1
    }

    /// The panel of a frequency. The one after the last takes all that lie above the cut.
    pub fn of(&self, frequency: f64) -> usize {
        self.edges[1..].partition_point(|&edge| edge <= frequency)
    }

    pub fn frequency(&self, proxy: usize) -> f64 {
        let (low, high) = (self.edges[proxy / NODES], self.edges[proxy / NODES + 1]);
        low + (high - low) * self.nodes[proxy % NODES].0
    }

    /// The weights of a [`wave`] in the sums of the panel of its |ν|.
    #[inline(always)]
    pub fn weights(&self, panel: usize, frequency: f64, strength: f64) -> [f64; SUMS] {
        let mut weights = [0.0; SUMS];
        weights[NODES] = if frequency == 0.0 { 0.0 } else { -strength / frequency };
        if let [low, high, ..] = self.edges[panel..] {
            let (x, mut before, mut after) = ((frequency.abs() - low) / (high - low), -strength, 1.0);
            for (weight, (node, leading)) in weights.iter_mut().zip(self.nodes) {
                *weight = before * leading;
                before *= x - node;
            }
            for (weight, (node, _)) in weights.iter_mut().zip(self.nodes).rev() {
                *weight *= after;
                after *= x - node;
            }
        }
        weights
    }
}
