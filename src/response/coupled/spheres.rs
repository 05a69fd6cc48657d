//! The dispersion relation of rotating spheres.
//!
//! With a step in the rotation, a cut at l leaves an error that falls as 1/(l + 1)². A high l moves a root in proportion
//! to its own gravity, so the last one is given the gravity of all that follow it too.

use num_complex::Complex64;

use super::degrees::{Degrees, Request};
use crate::basis::{Cut, Layout};
use crate::geometry::Symmetry;
use crate::numerics::linear::{Matrix, Vector, eigenpair_near_one, leading};
use crate::response::resolution::setup::Setup;
use crate::response::sum::clusters::Tolerance;
use crate::response::sum::dispersion::Dispersion;
use crate::response::sum::projection::{Applied, Projection};
use crate::{Problem, Result};

/// The power at which a cut converges.
const POWER: i32 = 2;

/// All the blocks of one m and one parity.
pub(in crate::response) struct Spheres {
    degrees: Degrees,
    gram: Matrix,
    is_continued: bool,
    /// Whether the higher l are left to the solver, and whether their sum is then extrapolated.
    is_open: bool,
    has_rest: bool,
}

impl Spheres {
    pub fn new(problem: &Problem, setup: Setup, omegas: &[Complex64], tolerance: Tolerance) -> Result<Self> {
        let request = Request { model: &problem.model, basis: setup.basis(problem)?, omegas, tolerance };
        let (degrees, is_open) = (Degrees::new(problem, setup, request)?, problem.max_l.is_none());
        let has_step = |part: &crate::model::system::Component| part.rotation.is_some_and(|own| own.width.is_none());
        let has_rest = is_open && degrees.are_coupled() && problem.model.system().live_components().any(has_step);
        let mut spheres =
            Self { degrees, gram: Matrix::zeros(0, 0), is_continued: setup.is_continued(), is_open, has_rest };
        spheres.gram = spheres.gram_to(setup.degrees);
        Ok(spheres)
    }

    /// Δ of the first so many `kept` degrees.
    fn gram_to(&self, kept: usize) -> Matrix {
        let size = self.degrees.basis.size();
        let mut gram = Matrix::zeros(kept * size, kept * size);
        for index in 0..kept {
            let rest = if self.has_rest && index + 1 == kept { self.degrees.rest(kept, POWER) } else { 0.0 };
            gram.view_mut((index * size, index * size), (size, size))
                .copy_from(&(self.degrees.gram(index) / (1.0 + rest)).cast());
        }
        gram
    }
}

impl Dispersion for Spheres {
    fn gram(&self) -> &Matrix {
        &self.gram
    }

    fn layout(&self) -> Layout {
        Layout(vec![self.degrees.basis.size(); self.degrees.all.len()])
    }

    fn gram_of(&self, cut: &Cut) -> Matrix {
        cut.matrix(&self.gram)
    }

    fn matrix(&self, omega: Complex64) -> Matrix {
        self.degrees.matrices(&[omega], None).remove(0)
    }

    fn images(&self, v: &Vector, omega: Complex64) -> Vec<Vector> {
        (0..self.degrees.components()).map(|own| self.degrees.matrices(&[omega], Some(own)).remove(0) * v).collect()
    }

    fn with_pivots(&self, omegas: &[Complex64]) -> Vec<(Matrix, Complex64)> {
        self.degrees.matrices(omegas, None).into_iter().map(|m| (m, Complex64::ZERO)).collect()
    }

    fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        self.degrees.project(v, omega)
    }

    fn apply(&self, _: &Vector, _: Complex64) -> Option<Applied> {
        None
    }

    fn degree_error(&self, v: &Vector, omega: Complex64) -> f64 {
        if !self.is_open || !self.degrees.are_coupled() {
            return 0.0;
        }
        let (m, count) = (self.matrix(omega), self.degrees.all.len());
        let eigenvalue = |kept: usize| {
            let gram = self.gram_to(kept);
            eigenpair_near_one(&leading(&m, gram.nrows()), &gram, Some(v)).map_or(f64::NAN.into(), |pair| pair.0)
        };
        // What an extrapolation leaves falls faster by one power. A smooth rotation may fall no faster than a step at first.
        (eigenvalue(count) - eigenvalue(count - 1)).norm() * self.degrees.error_factor(POWER + i32::from(self.has_rest))
    }

    fn symmetry(&self) -> Symmetry {
        Symmetry::None
    }

    fn is_continued(&self) -> bool {
        self.is_continued
    }

    fn is_definite(&self) -> bool {
        false
    }
}
