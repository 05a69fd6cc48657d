//! Some numbers at each of many equal time steps: their values between the steps, their rates and their integrals.

use nalgebra::{DMatrix, DVector, Vector3};

use crate::numerics::lagrange;

/// The steps that each value is interpolated from.
const STENCIL: usize = 6;

/// A column for each step. There are at least [`STENCIL`].
#[derive(Clone)]
pub(super) struct Track {
    pub samples: DMatrix<f64>,
    pub step: f64,
}

impl Track {
    pub fn zeros(rows: usize, steps: usize, step: f64) -> Self {
        Self { samples: DMatrix::zeros(rows, steps + 1), step }
    }

    pub fn of_vectors(vectors: impl IntoIterator<Item = Vector3<f64>>, step: f64) -> Self {
        let all: Vec<f64> = vectors.into_iter().flat_map(<[f64; 3]>::from).collect();
        Self { samples: DMatrix::from_vec(3, all.len() / 3, all), step }
    }

    pub fn set(&mut self, step: usize, values: &[f64]) {
        self.samples.column_mut(step).copy_from_slice(values);
    }

    /// The first three rows at one `step`.
    pub fn vector(&self, step: usize) -> Vector3<f64> {
        self.samples.fixed_view::<3, 1>(0, step).into()
    }

    /// Σ weight × value at the `place` plus each offset of a `rule`, in steps, on the polynomial through the nearest samples.
    fn combined(&self, place: f64, rule: &[(f64, f64)]) -> DVector<f64> {
        let first = (place as usize + 1).saturating_sub(STENCIL / 2).min(self.samples.ncols() - STENCIL);
        let nodes: [(f64, f64); STENCIL] = std::array::from_fn(|k| ((first + k) as f64 - place, 0.0));
        let mut weights = DVector::zeros(STENCIL);
        for &(offset, weight) in rule {
            weights.iter_mut().zip(lagrange::weights(&nodes, offset)).for_each(|(sum, own)| *sum += weight * own);
        }
        self.samples.columns(first, STENCIL) * weights
    }

    /// The values at a `share` of the span.
    pub fn at(&self, share: f64) -> DVector<f64> {
        self.combined(share * (self.samples.ncols() - 1) as f64, &[(0.0, 1.0)])
    }

    pub fn rate(&self) -> Self {
        const OFFSET: f64 = 1e-3;
        let rule = [OFFSET, -OFFSET].map(|offset| (offset, 0.5 / (offset * self.step)));
        let columns: Vec<_> = (0..self.samples.ncols()).map(|m| self.combined(m as f64, &rule)).collect();
        Self { samples: DMatrix::from_columns(&columns), step: self.step }
    }

    /// The integral from the first step.
    pub fn integral(&self) -> Self {
        let rule: Vec<_> =
            crate::numerics::quadrature::gauss(STENCIL / 2).into_iter().map(|(x, w)| (x, w * self.step)).collect();
        let mut columns = vec![DVector::zeros(self.samples.nrows())];
        for m in 1..self.samples.ncols() {
            columns.push(&columns[m - 1] + self.combined((m - 1) as f64, &rule));
        }
        Self { samples: DMatrix::from_columns(&columns), step: self.step }
    }

    /// This track plus `factor` times an `other`.
    pub fn plus(&self, factor: f64, other: &Self) -> Self {
        Self { samples: &self.samples + &other.samples * factor, step: self.step }
    }
}
