//! The functions of a basis on a radial grid, through which particles feel a perturbation and add to it.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use crate::basis::Basis;
use crate::model::System;

/// The nodes are even in √r/(√r + √scale), as the zeros of the functions about are. So many give the last of 40
/// functions 25 to a wave.
pub(super) const NODES: usize = 1024;
/// The first and the last node lie this share of a step from r = 0 and from infinity.
const INSET: f64 = 0.01;

/// A node, and the share of the way to the next.
pub(super) type Place = (usize, f64);
/// Two functions of radius at each node of each layer.
pub(super) type Field = Vec<[Complex64; 2]>;

pub(super) struct Grid {
    root: f64,
    layers: usize,
    /// The two functions of each element of the basis, indexed [2 · node + which][element].
    table: DMatrix<f64>,
}

impl Grid {
    /// The grid of dΦ/dr and Φ/r, which make the gradient.
    pub fn of_gradients(basis: &Basis) -> Self {
        Self::new(basis, |r| [basis.derivatives(r), basis.potentials(r).iter().map(|value| value / r).collect()])
    }

    /// The grid of Φ, with nothing as its second function.
    pub fn of_potentials(basis: &Basis) -> Self {
        Self::new(basis, |r| [basis.potentials(r), vec![0.0; basis.size()]])
    }

    fn new(basis: &Basis, functions: impl Fn(f64) -> [Vec<f64>; 2]) -> Self {
        let last = (NODES - 1) as f64;
        let radius = |node: usize| basis.scale() * (last / (node as f64).clamp(INSET, last - INSET) - 1.0).powi(-2);
        let rows: Vec<Vec<f64>> = (0..NODES).flat_map(|node| functions(radius(node))).collect();
        // A basis holds the mean potential of all layers, and the stars of each feel their own in full.
        let layers = basis.layers();
        let table = DMatrix::from_fn(rows.len(), basis.size(), |row, element| rows[row][element] * layers as f64);
        Self { root: basis.scale().sqrt(), layers, table }
    }

    /// Where a star of this `layer` lies at the radius `r`.
    #[inline(always)]
    pub fn place(&self, layer: usize, r: f64) -> Place {
        let x = (NODES - 1) as f64 * r.sqrt() / (r.sqrt() + self.root);
        let node = (x as usize).min(NODES - 2);
        (layer * NODES + node, x - node as f64)
    }

    pub fn empty(&self) -> Field {
        vec![[Complex64::ZERO; 2]; self.layers * NODES]
    }

    /// The sum of the functions with these `coefficients`.
    pub fn field(&self, coefficients: &[Complex64]) -> Field {
        let mut field = self.empty();
        for (element, (column, coefficient)) in self.columns().zip(coefficients).enumerate() {
            let own = field[element % self.layers * NODES..].as_flattened_mut();
            own.iter_mut().zip(column).for_each(|(sum, value)| *sum += coefficient * value);
        }
        field
    }

    /// The product of each function with the `weights` that particles have left at the nodes.
    pub fn overlaps(&self, weights: &Field) -> DVector<Complex64> {
        let overlap = |(element, column): (usize, &[f64])| {
            let own = weights[element % self.layers * NODES..].as_flattened();
            own.iter().zip(column).map(|(weight, value)| weight * value).sum::<Complex64>()
        };
        DVector::from_iterator(self.table.ncols(), self.columns().enumerate().map(overlap))
    }

    fn columns(&self) -> impl Iterator<Item = &[f64]> {
        self.table.as_slice().chunks_exact(2 * NODES)
    }
}

/// The two functions of a `field` between its nodes.
#[inline(always)]
pub(super) fn read(field: &Field, (node, share): Place) -> [Complex64; 2] {
    let (low, high) = (field[node], field[node + 1]);
    [low[0] + (high[0] - low[0]) * share, low[1] + (high[1] - low[1]) * share]
}

/// Shares two `weights` between the nodes on each side.
#[inline(always)]
pub(super) fn deposit(field: &mut Field, (node, share): Place, weights: [Complex64; 2]) {
    for (which, weight) in weights.into_iter().enumerate() {
        field[node][which] += weight * (1.0 - share);
        field[node + 1][which] += weight * share;
    }
}

/// The layer of the `component` with this index.
pub(super) fn layer_of(system: &System, component: usize) -> usize {
    system.layer_of(system.components()[..component].iter().filter(|part| part.stars.is_some()).count())
}
