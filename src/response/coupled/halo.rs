//! The dispersion relation of a disc in a live halo.
//!
//! The halo's answer to a surface density adds to that density's own potential in the plane. So the disc feels the gravity
//! G(ω) = Δ⁻¹ + C K Cᵀ, and its modes are the roots of det[G⁻¹ − M]. Here C holds the halo's radial functions in the disc's
//! basis, and K = Yᵀ[(Δ_h − M_h)⁻¹ − Δ_h⁻¹]Y, where Y stacks the value of each harmonic in the plane.
//!
//! Both forms of M that are given to others add a matrix of the halo's rank to the disc's own, so only small ones are inverted.
//! - To answer a forcing it is M + Δ − G⁻¹ = M + ΔC T CᵀΔ, with T = (1 + K CᵀΔC)⁻¹K. Its vector is the whole potential in the plane.
//! - For roots it is M + MC T CᵀM, with T = (1 − K CᵀMC)⁻¹K. Its vector is the potential of the disc's own stars. This form has no Δ
//!   in it, so its leading blocks are those of a smaller basis, whatever window or softening weakens gravity.
//!
//! With the factors that either divides out, a search counts the roots of the whole block matrix, and so the halo's own modes too.

use std::f64::consts::PI;
use std::ops::AddAssign;
use std::sync::{Mutex, PoisonError};

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::degrees::{Degrees, Request};
use crate::basis::{Basis, Cut, Layout};
use crate::geometry::Symmetry;
use crate::numerics::harmonics::in_equator;
use crate::numerics::linear::{Factors, Matrix, Vector, product};
use crate::numerics::sequence::{FAST_RATIO, remainder};
use crate::response::resolution::setup::Setup;
use crate::response::sum::clusters::Tolerance;
use crate::response::sum::dispersion::{CouplingErrors, Dispersion, Part};
use crate::response::sum::poles::Poles;
use crate::response::sum::projection::{Applied, Projection};
use crate::{Error, Problem, Result};

/// A cut at l errs as (l + 1) to minus this.
const POWER: i32 = 3;

/// A disc, and the halo that answers it.
pub(in crate::response) struct InHalo {
    /// The response of the disc itself.
    inner: Poles,
    halo: Degrees,
    /// Δ⁻¹.
    gravity: Matrix,
    /// C.
    coupling: Matrix,
    /// For each degree, √4π Y_lm in the plane.
    in_plane: Vec<f64>,
    /// Whether the higher l are left to the solver.
    is_open: bool,
    /// For each component that responds, whether it is a sphere.
    are_spheres: Vec<bool>,
    /// The last frequency that was asked for by itself, with the disc's M and the halo's. A root asks for them again.
    last: Mutex<Option<(Complex64, [Matrix; 2])>>,
}

/// A mode, or a vector close to one.
struct Shape {
    /// The whole potential in the plane.
    potential: Vector,
    /// The disc's density in the halo's radial functions, CᵀM times that.
    source: Vector,
    /// The potential that the halo's stars feel.
    felt: Vector,
}

/// The halo at one frequency.
struct Answer {
    /// (Δ_h − M_h)⁻¹Y.
    dressed: Matrix,
    /// K.
    gravity: Matrix,
    /// The logarithm of the determinants that have been divided out.
    pivot: Complex64,
}

impl InHalo {
    pub fn new(problem: &Problem, setup: Setup, omegas: &[Complex64], tolerance: Tolerance) -> Result<Self> {
        let (system, failed) =
            (problem.model.system(), || Error::OutOfReach("the gravity of the disc is singular".into()));
        let (spheres, own) = setup.of_halo(problem).ok_or_else(failed)?;
        let basis = Basis::new(own.kind, problem.l, own.size, own.scale)?;
        let request = Request { model: &spheres.model, basis, omegas, tolerance, extrapolation: None };
        let halo = Degrees::new(&Problem { harmonics: None, ..problem.clone() }, own, request)?;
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
        let coupling = DMatrix::from_fn(basis.size(), columns.len(), |i, j| window[i] * columns[j][i]);
        let responds = |index: usize| {
            system.home_of(index).components()[index].stars.as_ref().map(|_| system.components()[index].stars.is_none())
        };
        Ok(Self {
            gravity: disc.gram.clone().try_inverse().ok_or_else(failed)?,
            in_plane: halo.all.iter().map(|&l| (4.0 * PI).sqrt() * in_equator(l, problem.l)).collect(),
            coupling: coupling.cast(),
            last: Mutex::default(),
            is_open: problem.max_l.is_none(),
            are_spheres: (0..system.components().len()).filter_map(responds).collect(),
            inner: disc,
            halo,
        })
    }

    /// Y of the degree with this `index`. The last of those that are `kept` stands for all the rest too.
    fn in_plane(&self, index: usize, kept: usize) -> f64 {
        let rest = if self.is_open && index + 1 == kept { self.halo.rest(kept, POWER) } else { 0.0 };
        self.in_plane[index] * (1.0 + rest).sqrt()
    }

    /// The answer of the first `size` functions of the first so many `kept` degrees, whose response is a part of `m`.
    fn answer(&self, m: &Matrix, size: usize, kept: usize) -> Answer {
        let (mut dressed, mut gravity) = (Matrix::zeros(kept * size, size), Matrix::zeros(size, size));
        let m = Layout(vec![self.halo.basis.size(); kept]).cut_to(&Layout(vec![size; kept])).matrix(m);
        // Without rotation each degree answers by itself.
        let (together, mut pivot) = (if self.halo.are_coupled() { kept } else { 1 }, Complex64::ZERO);
        for first in (0..kept).step_by(together) {
            let span = together * size;
            let (mut own, mut source) =
                (-m.view((first * size, first * size), (span, span)), Matrix::zeros(span, size));
            for i in 0..together {
                let (gram, in_plane) = (self.halo.gram(first + i, size), self.in_plane(first + i, kept));
                own.view_mut((i * size, i * size), (size, size)).add_assign(&gram);
                source.rows_mut(i * size, size).fill_diagonal(in_plane.into());
                let plain = Factors::new(gram);
                gravity -= solved(&plain, &Matrix::identity(size, size)).scale(in_plane * in_plane);
                pivot -= plain.log_determinant();
            }
            let factors = Factors::new(own);
            let potentials = solved(&factors, &source);
            (first..)
                .zip(0..together)
                .for_each(|(index, i)| gravity += potentials.rows(i * size, size).scale(self.in_plane(index, kept)));
            dressed.rows_mut(first * size, span).copy_from(&potentials);
            pivot += factors.log_determinant();
        }
        Answer { dressed, gravity, pivot }
    }

    fn whole_answer(&self, m: &Matrix) -> Answer {
        self.answer(m, self.halo.basis.size(), self.halo.all.len())
    }

    /// The M that is given to others, from that of the `disc` and that of the `halo`, and its pivot.
    fn combined(&self, disc: Matrix, halo: &Matrix) -> (Matrix, Complex64) {
        let Answer { gravity, pivot, .. } = self.whole_answer(halo);
        let (image, factors) = self.feedback(&disc, &gravity);
        let added = product(&product(&image, &solved(&factors, &gravity)), &image.transpose());
        (disc + added, pivot + factors.log_determinant())
    }

    /// MC and the factors of 1 − K CᵀMC or, to answer a forcing, ΔC and those of 1 + K CᵀΔC. K is the `gravity`.
    fn feedback(&self, disc: &Matrix, gravity: &Matrix) -> (Matrix, Factors) {
        let (own, sign) = if self.inner.setup.is_for_roots { (disc, -1.0) } else { (&self.inner.gram, 1.0) };
        let (image, size) = (product(own, &self.coupling), gravity.nrows());
        let overlap = product(&self.coupling.transpose(), &image);
        (image, Factors::new(Matrix::identity(size, size) + (gravity * overlap).scale(sign)))
    }

    /// The disc's M and the halo's.
    fn both(&self, omega: Complex64) -> [Matrix; 2] {
        let last = || self.last.lock().unwrap_or_else(PoisonError::into_inner);
        let known = last().clone().filter(|last| last.0 == omega);
        let both = known
            .map_or_else(|| [self.inner.matrix(omega), self.halo.matrices(&[omega], None).remove(0)], |last| last.1);
        *last() = Some((omega, both.clone()));
        both
    }

    /// What goes with the vector `v` at `omega`.
    fn shape(&self, v: &Vector, omega: Complex64) -> Shape {
        let [disc, halo] = self.both(omega);
        let (Answer { dressed, gravity, .. }, mut potential) = (self.whole_answer(&halo), v.clone());
        if self.inner.setup.is_for_roots {
            let (image, factors) = self.feedback(&disc, &gravity);
            potential += &self.coupling * (solved(&factors, &gravity) * image.tr_mul(v));
        }
        let source = self.coupling.tr_mul(&(disc * &potential));
        Shape { felt: dressed * &source, source, potential }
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
        let [disc, halo] = self.both(omega);
        self.combined(disc, &halo).0
    }

    /// For a sphere it is Δ times the potential of its stars in the plane.
    fn images(&self, v: &Vector, omega: Complex64) -> Vec<Vector> {
        self.parts(v, omega).into_iter().map(|part| self.gram() * part.vector).collect()
    }

    fn with_pivots(&self, omegas: &[Complex64]) -> Vec<(Matrix, Complex64)> {
        let both = self.inner.wholes(omegas).into_iter().zip(self.halo.matrices(omegas, None));
        both.map(|(disc, halo)| self.combined(disc, &halo)).collect()
    }

    fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        let Shape { potential, felt, .. } = self.shape(v, omega);
        let mut projection = self.inner.project(&potential, omega);
        projection.slope += self.halo.project(&felt, omega).slope;
        projection
    }

    fn apply(&self, _: &Vector, _: Complex64) -> Option<Applied> {
        None
    }

    fn coupling_errors(&self, v: &Vector, omega: Complex64) -> CouplingErrors {
        let ([_, m], Shape { source, felt, .. }) = (self.both(omega), self.shape(v, omega));
        let (size, count) = (self.halo.basis.size(), self.halo.all.len());
        let added = |size: usize, kept: usize| {
            let source = source.rows(0, size);
            source.dot(&(self.answer(&m, size, kept).gravity * source))
        };
        let by_degrees = || (added(size, count) - added(size, count - 1)).norm() * self.halo.error_factor(POWER + 1);
        CouplingErrors {
            degrees: if self.is_open { by_degrees() } else { 0.0 },
            halo_basis: remainder(size, 1, FAST_RATIO, |size| added(size, count)),
            halo_tail: self.halo.project(&felt, omega).truncation_error(),
        }
    }

    fn parts(&self, v: &Vector, omega: Complex64) -> Vec<Part> {
        let (Shape { potential, felt, .. }, size, count) =
            (self.shape(v, omega), self.halo.basis.size(), self.halo.all.len());
        let of_disc = |image: Vector| Part { share: potential.dot(&image), vector: &self.gravity * image };
        let of_sphere = |component: usize| {
            let image = self.halo.matrices(&[omega], Some(component)).remove(0) * &felt;
            let in_plane = |index: usize| {
                Some(
                    Factors::new(self.halo.gram(index, size))
                        .solve(&image.rows(index * size, size).into())?
                        .scale(self.in_plane(index, count)),
                )
            };
            Part { share: felt.dot(&image), vector: &self.coupling * (0..count).filter_map(in_plane).sum::<Vector>() }
        };
        let (mut discs, mut spheres) =
            (self.inner.images(&potential, omega).into_iter().map(of_disc), (0..).map(of_sphere));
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
