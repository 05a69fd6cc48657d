//! All that the mode finder sees of a response: Δ, M(ω) and its slope.

use num_complex::Complex64;

use super::projection::{Applied, Projection};
use crate::basis::{Cut, Layout};
use crate::geometry::Symmetry;
use crate::numerics::linear::{Factors, Matrix, Vector};

/// Where a root may move.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Track {
    /// Anywhere that the response holds.
    Plane,
    /// Along the positive imaginary axis, where the mirror symmetry makes M real.
    Axis,
    /// Along a gap in the real frequencies.
    Gap([f64; 2]),
}

/// What one live component adds to a mode with the null vector v.
#[derive(Clone)]
pub(crate) struct Part {
    /// vᵀM_c v, where M_c is its own response.
    pub share: Complex64,
    /// The coefficients of the potential of its own stars, Δ⁻¹M_c v.
    pub vector: Vector,
}

impl Part {
    /// The parts whose potentials are in proportion to `own`, and add up to a v with vᵀΔv = 1, where Δ is `gram`.
    pub fn of_each(own: &[Vector], gram: &Matrix) -> Vec<Self> {
        let whole: Vector = own.iter().sum();
        let image = gram * &whole;
        let norm = whole.dot(&image);
        own.iter().map(|own| Self { share: image.dot(own) / norm, vector: own / norm.sqrt() }).collect()
    }
}

/// What a coupled response leaves out.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct CouplingErrors {
    /// The higher l.
    pub degrees: f64,
    /// The further functions of a live halo, and its further harmonics.
    pub halo_basis: f64,
    pub halo_tail: f64,
}

/// A response in one nested basis.
pub(crate) trait Nested: Dispersion {
    /// Keeps only the first `size` basis functions, so that M becomes its leading block.
    fn truncate(&mut self, size: usize);
}

/// The dispersion relation det[Δ − M(ω)] = 0 at one resolution, for Re ω ≥ 0 and in the solver's units.
pub(crate) trait Dispersion: Send + Sync {
    /// Δ.
    fn gram(&self) -> &Matrix;

    fn layout(&self) -> Layout;

    /// The Δ of the functions that a `cut` keeps.
    fn gram_of(&self, cut: &Cut) -> Matrix;

    /// M(ω), which is complex symmetric.
    fn matrix(&self, omega: Complex64) -> Matrix;

    /// The part of M(ω)v that each live component gives, with any displacement of a cusp that goes with `v`.
    fn images(&self, v: &Vector, omega: Complex64) -> Vec<Vector>;

    /// M at each of a few neighbouring `omegas`, and the logarithm of what eliminating a displacement row has divided the
    /// determinant by, but for its double root at 0.
    fn with_pivots(&self, omegas: &[Complex64]) -> Vec<(Matrix, Complex64)>;

    /// vᵀM(ω)v at the cost of a matrix-vector product. `v` may belong to a leading block.
    fn project(&self, v: &Vector, omega: Complex64) -> Projection;

    /// The projection together with M(ω)v, unless M itself costs no more.
    fn apply(&self, v: &Vector, omega: Complex64) -> Option<Applied>;

    /// bᵀΔ(Δ − M)⁻¹Mb, if there is a displacement that M alone does not show.
    fn displaced_susceptibility(&self, _b: &Vector, _omega: Complex64) -> Option<Complex64> {
        None
    }

    /// How far the eigenvalue of `v` at `omega` could move with all that is coupled to it and was left out.
    fn coupling_errors(&self, _v: &Vector, _omega: Complex64) -> CouplingErrors {
        CouplingErrors::default()
    }

    fn symmetry(&self) -> Symmetry;

    /// Whether it holds under the real axis too, and not only above it and round the gaps.
    fn is_continued(&self) -> bool;

    /// Whether ω² is real at every root, and each eigenvalue of Δ⁻¹M is monotonic in it.
    fn is_definite(&self) -> bool;

    fn size(&self) -> usize {
        self.gram().nrows()
    }

    /// ln det[Δ − `m`].
    fn log_determinant(&self, m: &Matrix) -> Complex64 {
        Factors::new(self.gram() - m).log_determinant()
    }

    /// ln det[Δ − M(ω)], with any displacement row.
    fn log_whole_determinant(&self, omega: Complex64) -> Complex64 {
        let (m, pivot) = self.with_pivots(&[omega]).remove(0);
        self.log_determinant(&m) + pivot
    }

    /// The Δ of the functions themselves, by which a density has the right potential beyond an edge too.
    fn unconfined_gram(&self) -> Matrix {
        self.gram().clone()
    }

    /// What each live component adds to the mode at `omega` with the null vector `v`.
    fn parts(&self, v: &Vector, omega: Complex64) -> Vec<Part> {
        let gram = self.unconfined_gram();
        let factors = Factors::new(gram.clone());
        let own: Vec<Vector> = self.images(v, omega).iter().filter_map(|image| factors.solve(image)).collect();
        Part::of_each(&own, &gram)
    }

    /// vᵀM′(ω)v.
    fn derivative(&self, v: &Vector, omega: Complex64) -> Complex64 {
        self.project(v, omega).slope * self.symmetry().derivative(omega)
    }
}
