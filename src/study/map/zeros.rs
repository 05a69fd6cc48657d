//! The false roots of the classical continuation, read off the map.

use std::f64::consts::PI;

use num_complex::Complex64;

use super::Map;
use crate::modes::Rejected;
use crate::policy::truth::CONFIRMED;
use crate::reason::Rejection;

/// A map with fewer points on a side could hide roots between them.
const FEWEST_POINTS: usize = 20;

impl Map {
    /// Replaces the rejected roots within the map by its own zeros that are not modes.
    ///
    /// The classical determinant needs a far finer grid of orbits than a count has, so the map places them better.
    pub(super) fn reject_other_zeros(&mut self) {
        let (columns, rows) = (self.re.len(), self.im.len());
        if columns.min(rows) < FEWEST_POINTS {
            return;
        }
        let cell = (self.re[1] - self.re[0]).hypot(self.im[1] - self.im[0]);
        let near = |a: Complex64, b: Complex64, slack: f64| (a.re.abs() - b.re.abs()).hypot(a.im - b.im) < slack;
        let is_mapped = |omega: Complex64| {
            let before = |line: &[f64], x: f64| line.partition_point(|&grid| grid <= x).checked_sub(1);
            before(&self.im, omega.im).zip(before(&self.re, omega.re)).and_then(|(i, j)| self.corners(i, j)).is_some()
        };
        let mut rejected: Vec<Rejected> = self.rejected.iter().filter(|root| !is_mapped(root.omega)).cloned().collect();
        // From the right, so that of a mirror pair the one with Re ω > 0 is listed.
        for omega in (0..columns).rev().flat_map(|j| (0..rows).map(move |i| (i, j))).filter_map(|at| self.zero(at)) {
            let is_mode = self.modes.iter().any(|mode| near(mode.omega, omega, cell + CONFIRMED * omega.norm()));
            if !is_mode && !rejected.iter().any(|root| near(root.omega, omega, 0.5 * cell)) {
                rejected.push(Rejected::new(omega, Rejection::Classical(CONFIRMED)));
            }
        }
        self.rejected = rejected;
    }

    /// ω and the determinant round the cell above and to the right of a point, if all four are known.
    fn corners(&self, i: usize, j: usize) -> Option<[(Complex64, Complex64); 4]> {
        let at = |i: usize, j: usize| {
            let value = Complex64::from_polar(10f64.powf((*self.log10_abs.get(i)?.get(j)?)?), self.phase[i][j]?);
            Some((Complex64::new(self.re[j], self.im[i]), value))
        };
        Some([at(i, j)?, at(i, j + 1)?, at(i + 1, j + 1)?, at(i + 1, j)?])
    }

    /// The zero in a cell round which the phase turns, by the secant along its diagonal.
    fn zero(&self, (i, j): (usize, usize)) -> Option<Complex64> {
        let corners = self.corners(i, j)?;
        let turn: f64 = (0..4).map(|k| (corners[(k + 1) % 4].1 / corners[k].1).arg()).sum();
        let [(a, at_a), _, (b, at_b), _] = corners;
        (turn.abs() > PI).then(|| a + (b - a) * at_a / (at_a - at_b))
    }
}
