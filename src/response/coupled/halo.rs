//! The dispersion relation of a disc in a live halo.
//!
//! The halo's answer to a surface density adds to that density's own potential in the plane. So the disc feels the gravity
//! G(ω) = Δ⁻¹ + 4π Σ_l C_l [(Δ_l − M_h)⁻¹ − Δ_l⁻¹] C_lᵀ, where C_l holds the halo's functions in the disc's basis, and its modes
//! are the roots of det[G⁻¹ − M]. The search is given M + Δ − G⁻¹ in place of M. With the factors that this divides out, it
//! counts the roots of the whole block matrix, and so the halo's own modes too.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::degrees::{Degrees, Request};
use crate::basis::{Basis, BasisKind, Cut, Layout};
use crate::geometry::Symmetry;
use crate::model::Model;
use crate::numerics::harmonics::in_equator;
use crate::numerics::linear::{Factors, Matrix, Vector};
use crate::response::resolution::setup::Setup;
use crate::response::sum::clusters::Tolerance;
use crate::response::sum::dispersion::{Dispersion, Part};
use crate::response::sum::poles::Poles;
use crate::response::sum::projection::{Applied, Projection};
use crate::{Error, Problem, Result};

// These were set by trial on an exponential disc in Hernquist's halo, with and without a bulge.
/// The accuracy that the halo is sized for at a fineness of 1, its functions, and its harmonics beyond the last l.
const ACCURACY: f64 = 1e-3;
const SIZE: f64 = 20.0;
const HARMONICS: f64 = 10.0;
/// The factor on the mesh of its lattice. Hot stars need fewer orbits than a mode of their own would.
const MESH: f64 = 0.8;
/// A cut at l errs as (l + 1) to minus this.
const POWER: i32 = 3;

/// A disc, and the halo that answers it.
pub(in crate::response) struct InHalo {
    /// The response of the disc itself.
    inner: Poles,
    halo: Degrees,
    /// Δ⁻¹.
    gravity: Matrix,
    /// For each degree, √4π C_l and Δ_l.
    blocks: Vec<[Matrix; 2]>,
    /// Whether the higher l are left to the solver.
    is_open: bool,
    /// For each component that responds, whether it is a sphere.
    are_spheres: Vec<bool>,
}

/// The halo at one frequency.
struct Answer {
    /// The potential that its stars feel, for each surface density of the disc.
    felt: Matrix,
    /// G⁻¹.
    stiffness: Matrix,
    /// The logarithm of the determinants that have been divided out.
    pivot: Complex64,
}

/// The response of the spheres of a `halo`, for the disc of a `problem` with this `setup`.
fn spheres(
    problem: &Problem,
    halo: &Model,
    setup: Setup,
    omegas: &[Complex64],
    tolerance: Tolerance,
) -> Result<Degrees> {
    let own = Problem { model: halo.clone(), geometry: None, harmonics: None, ..problem.with_any_basis().uncoupled() };
    let usual = Setup::new(&own, ACCURACY, 0.1 * problem.model.system().central_frequency());
    let scale = (setup.scale * usual.scale).sqrt();
    let (size, harmonics) =
        ((SIZE * setup.fineness) as usize, (HARMONICS * setup.fineness) as usize + problem.l + 2 * setup.degrees);
    let kind = BasisKind::HernquistOstriker;
    let of_halo =
        Setup { kind, size, scale, harmonics, degrees: setup.degrees, terms: setup.terms.min(usual.terms), ..usual };
    let request = Request { model: halo, basis: Basis::new(kind, problem.l, size, scale)?, omegas, tolerance };
    Degrees::new(
        &Problem { harmonics: None, ..problem.clone() },
        of_halo.filtered(&own, 0.0).finer(MESH * setup.fineness),
        request,
    )
}

impl InHalo {
    pub fn new(problem: &Problem, setup: Setup, omegas: &[Complex64], tolerance: Tolerance) -> Result<Self> {
        let (system, failed) =
            (problem.model.system(), || Error::OutOfReach("the gravity of the disc is singular".into()));
        let halo = spheres(problem, &problem.model.halo().ok_or_else(failed)?, setup, omegas, tolerance)?;
        let (disc, basis) = (Poles::merged(&problem.uncoupled(), setup, omegas, tolerance)?, setup.basis(problem)?);
        let mut overlaps = DMatrix::zeros(basis.size(), halo.basis.size());
        for (r, weight) in basis.rule(&[]) {
            overlaps.ger(
                -weight * r,
                &DVector::from_vec(basis.densities(r)),
                &DVector::from_vec(halo.basis.potentials(r)),
                1.0,
            );
        }
        let window: Vec<f64> =
            setup.layout().window().map(|weight| if setup.windowed { weight } else { 1.0 }).collect();
        let columns = overlaps.column_iter().map(|own| basis.solve(own.as_slice())).collect::<Result<Vec<_>>>()?;
        let in_plane =
            DMatrix::from_fn(basis.size(), columns.len(), |i, j| (4.0 * PI).sqrt() * window[i] * columns[j][i]);
        let block =
            |(index, &l): (usize, &usize)| [(&in_plane * in_equator(l, problem.l)).cast(), halo.gram(index).cast()];
        let responds = |index: usize| {
            system.home_of(index).components()[index].stars.as_ref().map(|_| system.components()[index].stars.is_none())
        };
        Ok(Self {
            gravity: disc.gram.clone().try_inverse().ok_or_else(failed)?,
            blocks: halo.all.iter().enumerate().map(block).collect(),
            is_open: problem.max_l.is_none(),
            are_spheres: (0..system.components().len()).filter_map(responds).collect(),
            inner: disc,
            halo,
        })
    }

    /// The factor on C_l of the degree with this `index`. The last of those that are `kept` stands for all the rest too.
    fn weight(&self, index: usize, kept: usize) -> f64 {
        if self.is_open && index + 1 == kept { (1.0 + self.halo.rest(kept, POWER)).sqrt() } else { 1.0 }
    }

    /// The answer of the first so many `kept` degrees, whose response is the leading part of `m`.
    fn answer(&self, m: &Matrix, kept: usize) -> Answer {
        let (size, rows) = (self.halo.basis.size(), self.gravity.nrows());
        let (mut felt, mut gravity, mut pivot) =
            (Matrix::zeros(m.nrows(), rows), self.gravity.clone(), Complex64::ZERO);
        // Without rotation each degree answers by itself.
        let together = if self.halo.are_coupled() { kept } else { 1 };
        for first in (0..kept).step_by(together) {
            let span = together * size;
            let own = m.view((first * size, first * size), (span, span)).into_owned();
            let (mut gram, mut source) = (Matrix::zeros(span, span), Matrix::zeros(span, rows));
            for (i, [coupling, block]) in self.blocks[first..first + together].iter().enumerate() {
                gram.view_mut((i * size, i * size), (size, size)).copy_from(block);
                source.rows_mut(i * size, size).copy_from(&coupling.transpose().scale(self.weight(first + i, kept)));
            }
            let [dressed, plain] = [&gram - own, gram].map(Factors::new);
            let potentials = solved(&dressed, &source);
            gravity += source.tr_mul(&(&potentials - solved(&plain, &source)));
            felt.rows_mut(first * size, span).copy_from(&potentials);
            pivot += dressed.log_determinant() - plain.log_determinant();
        }
        let factors = Factors::new(&gravity * &self.inner.gram);
        Answer {
            felt,
            stiffness: &self.inner.gram * solved(&factors, &Matrix::identity(rows, rows)),
            pivot: pivot + factors.log_determinant(),
        }
    }

    fn whole_answer(&self, omega: Complex64) -> Answer {
        self.answer(&self.halo.matrices(&[omega], None)[0], self.blocks.len())
    }
}

/// The solution for each column of `right`. It is NaN if the matrix is singular.
fn solved(factors: &Factors, right: &Matrix) -> Matrix {
    let column = |own: Vector| factors.solve(&own).unwrap_or_else(|| own * Complex64::from(f64::NAN));
    Matrix::from_columns(&right.column_iter().map(|own| column(own.into())).collect::<Vec<_>>())
}

impl Dispersion for InHalo {
    fn gram(&self) -> &Matrix {
        &self.inner.gram
    }

    fn layout(&self) -> Layout {
        self.inner.layout()
    }

    fn gram_of(&self, cut: &Cut) -> Matrix {
        self.inner.gram_of(cut)
    }

    fn matrix(&self, omega: Complex64) -> Matrix {
        self.with_pivots(&[omega]).remove(0).0
    }

    /// For a sphere it is Δ times the potential of its stars in the plane.
    fn images(&self, v: &Vector, omega: Complex64) -> Vec<Vector> {
        self.parts(v, omega).into_iter().map(|part| self.gram() * part.vector).collect()
    }

    fn with_pivots(&self, omegas: &[Complex64]) -> Vec<(Matrix, Complex64)> {
        let whole = |(disc, halo): (Matrix, Matrix)| {
            let Answer { stiffness, pivot, .. } = self.answer(&halo, self.blocks.len());
            (disc + self.gram() - stiffness, pivot)
        };
        self.inner.wholes(omegas).into_iter().zip(self.halo.matrices(omegas, None)).map(whole).collect()
    }

    fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        let (Answer { felt, stiffness, .. }, mut projection) = (self.whole_answer(omega), self.inner.project(v, omega));
        projection.slope += self.halo.project(&(felt * (stiffness * v)), omega).slope;
        projection
    }

    fn apply(&self, _: &Vector, _: Complex64) -> Option<Applied> {
        None
    }

    fn degree_error(&self, v: &Vector, omega: Complex64) -> f64 {
        if !self.is_open {
            return 0.0;
        }
        let (m, count) = (self.halo.matrices(&[omega], None).remove(0), self.blocks.len());
        let change = self.answer(&m, count).stiffness - self.answer(&m, count - 1).stiffness;
        v.dot(&(change * v)).norm() * self.halo.error_factor(POWER + 1)
    }

    fn parts(&self, v: &Vector, omega: Complex64) -> Vec<Part> {
        let (Answer { felt, stiffness, .. }, size, count) =
            (self.whole_answer(omega), self.halo.basis.size(), self.blocks.len());
        let felt = felt * (stiffness * v);
        let of_disc = |image: Vector| Part { share: v.dot(&image), vector: &self.gravity * image };
        let of_sphere = |component: usize| {
            let image = self.halo.matrices(&[omega], Some(component)).remove(0) * &felt;
            let in_plane = |(index, [coupling, gram]): (usize, &[Matrix; 2])| {
                let own = Factors::new(gram.clone()).solve(&image.rows(index * size, size).into())?;
                Some((coupling * own).scale(self.weight(index, count)))
            };
            Part { share: felt.dot(&image), vector: self.blocks.iter().enumerate().filter_map(in_plane).sum() }
        };
        let (mut discs, mut spheres) = (self.inner.images(v, omega).into_iter().map(of_disc), (0..).map(of_sphere));
        let parts: Vec<Part> = self
            .are_spheres
            .iter()
            .filter_map(|&is_sphere| if is_sphere { spheres.next() } else { discs.next() })
            .collect();
        let whole: Complex64 = parts.iter().map(|part| part.share).sum();
        parts.into_iter().map(|part| Part { share: part.share / whole, ..part }).collect()
    }

    fn symmetry(&self) -> Symmetry {
        self.inner.symmetry()
    }

    fn is_continued(&self) -> bool {
        self.inner.is_continued()
    }

    fn is_definite(&self) -> bool {
        false
    }
}
