//! The values of a map, each checked against a coarser response.

use num_complex::Complex64;

use super::cover::{Cover, Grid};
use super::result::Patch;
use crate::response::method::Opened;
use crate::response::sheet::Determinant;
use crate::{Problem, Result};

/// A point at which two responses differ by more than this share of the determinant is noise, and is left out.
const NOISE: f64 = 0.1;
/// A patch is refined until it is well clear of that.
const CLEAN: f64 = 0.3 * NOISE;

/// The determinant at (|Re ω|, Im ω), row by row.
pub(super) struct Plane {
    pub values: Vec<Option<Complex64>>,
    pub owners: Vec<Option<u8>>,
    pub patches: Vec<Patch>,
    /// How many points were left out as noise.
    noisy: usize,
}

impl Plane {
    pub fn new(grid: &Grid, covers: Vec<Cover>) -> Result<Self> {
        let count = grid.re.len() * grid.im.len();
        let mut plane = Self { values: vec![None; count], owners: vec![None; count], patches: Vec::new(), noisy: 0 };
        for (index, Cover { mut sheet, points }) in (0..).zip(covers) {
            let mut error = 0.0_f64;
            for (point, Determinant { value, error: difference }) in points.into_iter().zip(sheet.determinants(CLEAN)?)
            {
                if difference <= NOISE {
                    (plane.values[point], plane.owners[point]) = (Some(value), Some(index));
                    error = error.max(difference);
                } else {
                    plane.noisy += 1;
                }
            }
            plane.patches.push(Patch { discretisation: sheet.describe(), error, extrapolated: false });
        }
        Ok(plane)
    }

    /// This plane with another on its `right`. Both have so many `rows`.
    pub fn beside(self, right: Self, rows: usize) -> Self {
        fn joined<T: Copy>(left: &[T], right: &[T], rows: usize) -> Vec<T> {
            let row =
                |i: usize| [left, right].map(|half| &half[i * half.len() / rows..(i + 1) * half.len() / rows]).concat();
            (0..rows).flat_map(row).collect()
        }
        let later: Vec<_> = self.owners.iter().map(|owner| owner.map(|own| own + right.patches.len() as u8)).collect();
        Self {
            values: joined(&self.values, &right.values, rows),
            owners: joined(&later, &right.owners, rows),
            noisy: self.noisy + right.noisy,
            patches: [right.patches, self.patches].concat(),
        }
    }

    /// Why points have no value.
    pub fn losses(&self, problem: &Problem, opened: &Opened) -> Vec<String> {
        let unreached = self.values.iter().filter(|value| value.is_none()).count() - self.noisy;
        let cause = match opened {
            Err(obstacle) => obstacle.to_string(),
            Ok(method) if method.is_shallow() => method.shortcoming().to_string(),
            Ok(_) if problem.angle.is_some() => {
                "complex scaling by this `numerics.angle` does not uncover them; leave the angle out".into()
            }
            Ok(method) if !method.converges() => {
                "at the angle that they need, so many functions give only noise; give a smaller `basis.size`".into()
            }
            Ok(_) => {
                "they are too strongly damped, or too near the imaginary axis, for complex scaling to uncover".into()
            }
        };
        let losses =
            [(unreached, cause.as_str()), (self.noisy, "there the determinant changes with the grid of orbits")];
        let describe =
            |(count, cause)| format!("{count} of the {} points of the map have no value: {cause}", self.values.len());
        losses.into_iter().filter(|loss| loss.0 > 0).map(describe).collect()
    }
}
