//! How far apart the frequencies of neighbouring orbits lie in a lattice.

use rayon::prelude::*;

use super::field::RealRay;
use super::grid::{Grid, Node};
use super::path::Tracer;
use crate::numerics::periodic::Midpoints;
use crate::potential::Potential;

/// The points along each orbit. A spacing must be smooth, and need not be accurate.
/// The second number is for a cusp steeper than 1/r, in which an orbit turns sharply at its pericentre.
const POINTS: [usize; 2] = [48, 128];
/// The share of the squared second differences in the squared spacing. It keeps the spacing above 0 where a frequency
/// is stationary, and its growth within ±0.55.
const CURVATURE_SHARE: f64 = 0.5;
/// The relative error of a frequency from that many points, at most, in a model that can be resolved.
const FREQUENCY_ERROR: f64 = 1e-6;

/// Ω1 and Ω2 at every orbit of a lattice.
pub(crate) struct Lattice {
    nodes: Vec<Vec<Node>>,
    rows: Vec<Vec<[f64; 2]>>,
    neighbours: Vec<[usize; 2]>,
}

/// For Ω1 and for Ω2 at one orbit: the value, the two first differences, and the second ones as rr, rc and cc.
#[derive(Clone, Copy)]
pub(crate) struct Differences([[f64; 6]; 2]);

/// The frequencies ν of one resonance round one orbit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Spacing {
    /// The change of ν in one step up its gradient.
    pub step: f64,
    /// The relative change of that in one step.
    pub growth: f64,
}

impl Lattice {
    /// `grid` must be regular. `azimuth` says whether Ω2 is wanted.
    pub fn new(potential: &dyn Potential, grid: &Grid, azimuth: bool) -> Self {
        let points = Midpoints::with(POINTS[usize::from(azimuth && potential.centre().power() > 1.1)]);
        let row = |index: usize| {
            let mut tracer = Tracer::new(RealRay(potential), potential.centre().radius(), azimuth);
            let nodes = grid.row(index);
            let orbits = nodes.iter().map(|node| tracer.orbit(node.turning, points));
            let frequencies =
                orbits.map(|orbit| [orbit.radial_frequency, orbit.radial_frequency * orbit.ratio]).collect();
            (nodes, frequencies)
        };
        let neighbours = (0..grid.rows()).map(|row| grid.neighbours(row)).collect();
        let (nodes, rows) = (0..grid.rows()).into_par_iter().map(row).unzip();
        Self { nodes, rows, neighbours }
    }

    /// The row of the grid.
    pub fn nodes(&self, row: usize) -> &[Node] {
        &self.nodes[row]
    }

    pub fn at(&self, row: usize, column: usize) -> Differences {
        let ([down, up], last) = (self.neighbours[row], self.rows[row].len() - 1);
        let (left, right) = (column.saturating_sub(1), last.min(column + 1));
        Differences([0, 1].map(|which| {
            let f = |row: usize, column: usize| self.rows[row][column][which];
            let here = f(row, column);
            [
                here,
                0.5 * (f(up, column) - f(down, column)),
                0.5 * (f(row, right) - f(row, left)),
                f(up, column) - 2.0 * here + f(down, column),
                0.25 * (f(up, right) - f(up, left) - f(down, right) + f(down, left)),
                f(row, right) - 2.0 * here + f(row, left),
            ]
        }))
    }

    /// The orbits in every `stride`th row and column, and in the last.
    pub fn orbits(&self, stride: usize) -> impl Iterator<Item = Differences> {
        let some = move |count: usize| (0..count - 1).step_by(stride).chain([count - 1]);
        some(self.rows.len()).flat_map(move |row| some(self.rows[row].len()).map(move |column| self.at(row, column)))
    }

    /// The range of n1 Ω1 + n2 Ω2, with one step to spare at each end.
    pub fn band(&self, n1: f64, n2: f64) -> [f64; 2] {
        let mut ends = [(f64::INFINITY, 0, 0); 2];
        for (i, row) in self.rows.iter().enumerate() {
            for (j, own) in row.iter().enumerate() {
                let frequency = n1 * own[0] + n2 * own[1];
                if frequency < ends[0].0 {
                    ends[0] = (frequency, i, j);
                }
                if -frequency < ends[1].0 {
                    ends[1] = (-frequency, i, j);
                }
            }
        }
        let [low, high] =
            ends.map(|(value, i, j)| value - self.at(i, j).spacing(n1, n2).step - FREQUENCY_ERROR * value.abs());
        [low, -high]
    }

    /// The orbits at the corners of phase space, and at the ends of a kink.
    pub fn corners(&self) -> impl Iterator<Item = Differences> {
        let ends = (0..self.rows.len()).filter(|row| self.neighbours[*row].contains(row));
        ends.flat_map(move |row| [0, self.rows[row].len() - 1].map(|column| self.at(row, column)))
    }
}

impl Differences {
    /// n1 Ω1 + n2 Ω2.
    pub fn frequency(&self, n1: f64, n2: f64) -> f64 {
        n1 * self.0[0][0] + n2 * self.0[1][0]
    }

    #[inline(always)]
    pub fn spacing(&self, n1: f64, n2: f64) -> Spacing {
        let [_, r, c, rr, rc, cc] = std::array::from_fn(|i| n1 * self.0[0][i] + n2 * self.0[1][i]);
        let step = (r * r + c * c + CURVATURE_SHARE * (rr * rr + 2.0 * rc * rc + cc * cc)).sqrt().max(1e-60);
        Spacing { step, growth: (r * r * rr + 2.0 * r * c * rc + c * c * cc) / step.powi(3) }
    }
}
