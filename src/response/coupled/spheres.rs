//! The dispersion relation of rotating spheres.
//!
//! With a step in the rotation, a cut at l leaves an error that falls as 1/(l + 1)². The last l is therefore coupled as strongly
//! as it and all that follow it together.

use num_complex::Complex64;

use super::degrees::{Degrees, Request};
use super::shift::Shift;
use crate::basis::{Cut, Layout};
use crate::geometry::Symmetry;
use crate::numerics::linear::{Matrix, Vector, eigenpair_near_one};
use crate::response::resolution::setup::Setup;
use crate::response::sum::clusters::Tolerance;
use crate::response::sum::dispersion::{CouplingErrors, Dispersion};
use crate::response::sum::projection::{Applied, Projection};
use crate::{Problem, Result};

/// The power at which a cut converges.
const POWER: i32 = 2;

/// All the blocks of one m and one parity.
pub(in crate::response) struct Spheres {
    degrees: Degrees,
    shift: Option<Shift>,
    gram: Matrix,
    is_continued: bool,
    /// Whether the higher l are left to the solver.
    is_open: bool,
}

impl Spheres {
    pub fn new(problem: &Problem, setup: Setup, omegas: &[Complex64], tolerance: Tolerance) -> Result<Self> {
        let (basis, is_open) = (setup.basis(problem)?, problem.max_l.is_none());
        let request =
            Request { model: &problem.model, basis, omegas, tolerance, extrapolation: is_open.then_some(POWER) };
        let degrees = Degrees::new(problem, setup, request)?;
        let shift = setup.has_displacement_row.then(|| Shift::new(&degrees, setup.stiffened));
        let mut spheres =
            Self { degrees, shift, gram: Matrix::zeros(0, 0), is_continued: setup.is_continued(), is_open };
        spheres.gram = spheres.gram_for(&spheres.layout());
        Ok(spheres)
    }

    /// The number of poles that are held.
    pub fn poles(&self) -> usize {
        self.degrees.poles()
    }

    /// M without any displacement, and its pivot.
    fn reduced(&self, whole: Matrix) -> (Matrix, Complex64) {
        self.shift.as_ref().map(|shift| shift.reduced(&whole)).unwrap_or((whole, Complex64::ZERO))
    }

    /// Δ of the first degrees, with as many functions of each as a `layout` has.
    fn gram_for(&self, Layout(sizes): &Layout) -> Matrix {
        let whole = sizes.iter().sum();
        let (mut gram, mut start) = (Matrix::zeros(whole, whole), 0);
        for (index, &size) in sizes.iter().enumerate() {
            gram.view_mut((start, start), (size, size)).copy_from(&self.degrees.gram(index, size));
            start += size;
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
        self.gram_for(&cut.layout)
    }

    fn matrix(&self, omega: Complex64) -> Matrix {
        self.with_pivots(&[omega]).remove(0).0
    }

    fn images(&self, v: &Vector, omega: Complex64) -> Vec<Vector> {
        let plain = |own: usize| self.degrees.matrices(&[omega], Some(own)).remove(0) * v;
        match &self.shift {
            Some(shift) => shift.images(&self.degrees, v, omega),
            None => (0..self.degrees.components()).map(plain).collect(),
        }
    }

    fn with_pivots(&self, omegas: &[Complex64]) -> Vec<(Matrix, Complex64)> {
        self.degrees.matrices(omegas, None).into_iter().map(|whole| self.reduced(whole)).collect()
    }

    fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        let extended = self.shift.as_ref().map(|shift| shift.extended(&self.degrees.matrices(&[omega], None)[0], v));
        self.degrees.project(extended.as_ref().unwrap_or(v), omega)
    }

    fn apply(&self, _: &Vector, _: Complex64) -> Option<Applied> {
        None
    }

    fn coupling_errors(&self, v: &Vector, omega: Complex64) -> CouplingErrors {
        if !self.is_open || !self.degrees.are_coupled() {
            return CouplingErrors::default();
        }
        let eigenvalue = |kept: usize| {
            let (m, _) = self.reduced(self.degrees.matrices_of(&[omega], None, kept).remove(0));
            eigenpair_near_one(&m, &self.gram, Some(v)).map_or(f64::NAN.into(), |pair| pair.0)
        };
        let count = self.degrees.all.len();
        // What an extrapolation leaves falls faster by one power. A smooth rotation may fall no faster than a step at first.
        let factor = self.degrees.error_factor(POWER + i32::from(self.degrees.extrapolation.is_some()));
        CouplingErrors { degrees: factor * (eigenvalue(count) - eigenvalue(count - 1)).norm(), ..Default::default() }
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
