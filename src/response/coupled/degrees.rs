//! The response of spheres at one m, as a matrix of blocks over the l of one parity.
//!
//! Every l has the same radial functions, so W does not depend on l. One sum over orbits for each n2 then serves all the
//! blocks, which differ only in their constant weights.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::basis::Basis;
use crate::distribution::rotation::Rotation;
use crate::geometry::{Geometry, Resonances, Signed, Sphere, Symmetry, coupling, mirror_image};
use crate::model::Model;
use crate::numerics::linear::{Matrix, Vector};
use crate::response::resolution::setup::Setup;
use crate::response::sum::clusters::Tolerance;
use crate::response::sum::dispersion::Dispersion;
use crate::response::sum::poles::Poles;
use crate::response::sum::projection::Projection;
use crate::response::sum::tail::Tail;
use crate::{Problem, Result};

/// The resonances of one live component at one n2, with one kind of drive.
struct Term {
    component: usize,
    poles: Poles,
    /// The weight of its sum in each block, and of that of the opposite resonances, which is the conjugate at −ω*.
    weights: Vec<DMatrix<f64>>,
}

/// M for the degrees l = first, first + 2, ….
pub(super) struct Degrees {
    pub all: Vec<usize>,
    pub basis: Basis,
    terms: Vec<Term>,
    tail: Arc<Tail>,
    grams: Vec<DMatrix<f64>>,
}

/// What a response of spheres is wanted for.
pub(super) struct Request<'a> {
    pub model: &'a Model,
    pub basis: Basis,
    pub omegas: &'a [Complex64],
    pub tolerance: Tolerance,
}

impl Degrees {
    /// The `problem` gives m, the parity, the sense of rotation and the limits. The `setup` is that of the spheres.
    pub fn new(problem: &Problem, setup: Setup, Request { model, basis, omegas, tolerance }: Request) -> Result<Self> {
        let (first, sense) = (problem.first_degree().unwrap_or(problem.l), problem.geometry().sense());
        let all: Vec<usize> = (first..).step_by(2).take(setup.degrees).collect();
        let blocks = |weight: &dyn Fn([usize; 2]) -> f64| {
            DMatrix::from_fn(all.len(), all.len(), |i, j| weight([all[i], all[j]]))
        };
        let plain = Problem { l: basis.l(), model: model.clone(), ..problem.uncoupled() };
        let both_sides: Vec<Complex64> =
            omegas.iter().copied().chain(omegas.iter().copied().map(mirror_image)).collect();
        let mut terms = Vec::new();
        for (component, part) in model.system().live_components().enumerate() {
            let model = if model.system().live().count() > 1 { model.with_only(part) } else { model.clone() };
            let mut add = |geometry: Arc<dyn Geometry>, weights: Vec<DMatrix<f64>>| -> Result<()> {
                let omegas = if weights.len() > 1 { &both_sides } else { omegas };
                let own = Problem { model: model.clone(), geometry: Some(geometry), ..plain.clone() };
                if weights.iter().any(|own| own.amax() > 1e-14) {
                    terms.push(Term { component, poles: Poles::merged(&own, setup, omegas, tolerance)?, weights });
                }
                Ok(())
            };
            for n2 in (first % 2..=all[all.len() - 1]).step_by(2) {
                // At m = 0 the stars that turn each way answer alike.
                let Some(rotation) = part.rotation.filter(|own| own.share != 0.0 && problem.l > 0) else {
                    let share = |[l, other]: [usize; 2]| {
                        if l == other && l >= n2 { Sphere { l }.share(n2 as i32) } else { 0.0 }
                    };
                    add(Arc::new(Resonances { n2, gives_momentum: false }), vec![blocks(&share)])?;
                    continue;
                };
                let rotation = Rotation { share: sense * rotation.share, ..rotation };
                for by_value in [false, true] {
                    // n·∂F/∂J changes its sign with n, and F/L does not.
                    let side = |&sign: &i32| {
                        let factor = if by_value { f64::from(sign) } else { 1.0 };
                        blocks(&|degrees| {
                            factor * coupling(rotation, problem.l, sign * n2 as i32, degrees)[usize::from(by_value)]
                        })
                    };
                    add(
                        Arc::new(Signed { n2, by_value }),
                        [1, -1][..1 + usize::from(n2 > 0)].iter().map(side).collect(),
                    )?;
                }
            }
        }
        Ok(Self { grams: basis.grams(&all), all, terms, tail: Arc::new(Tail::new(&plain, setup)), basis })
    }

    /// Δ of the degree with this `index`.
    pub fn gram(&self, index: usize) -> DMatrix<f64> {
        self.grams[index].clone()
    }

    /// The sum of all the terms beyond the first so many `kept` degrees, over the last of those, if a cut at l errs as
    /// (l + 1) to minus this `power`.
    pub fn rest(&self, kept: usize, power: i32) -> f64 {
        let last = self.all[kept - 1] as f64;
        if kept > 1 { 1.0 / (((last + 1.0) / (last - 1.0)).powi(power) - 1.0) } else { 0.0 }
    }

    /// The error of the sum to the last degree, over its change from the sum to the one before, if it errs as this `power`.
    pub fn error_factor(&self, power: i32) -> f64 {
        /// The factor for the higher powers, which the first degrees have not yet shed.
        const SAFETY: f64 = 1.5;
        SAFETY * self.rest(self.all.len(), power).max(1.0)
    }

    /// Whether any two degrees are coupled.
    pub fn are_coupled(&self) -> bool {
        self.terms.iter().any(|term| term.poles.symmetry == Symmetry::None)
    }

    pub fn components(&self) -> usize {
        self.tail.weights.len() / self.tail.harmonics.sampled.len()
    }

    /// M at each of a few neighbouring `omegas`: that of one live `component`, or else of all.
    pub fn matrices(&self, omegas: &[Complex64], component: Option<usize>) -> Vec<Matrix> {
        let (size, count) = (self.basis.size(), self.all.len());
        let mut sums = vec![Matrix::zeros(size * count, size * count); omegas.len()];
        for term in self.terms.iter().filter(|term| component.is_none_or(|own| own == term.component)) {
            for (side, weights) in term.weights.iter().enumerate() {
                let places: Vec<(Complex64, bool)> = omegas.iter().map(|&omega| term.place(side, omega)).collect();
                let own = term.poles.wholes(&places.iter().map(|place| place.0).collect::<Vec<_>>());
                for ((sum, own), (_, is_reflected)) in sums.iter_mut().zip(own).zip(places) {
                    let own = if is_reflected { own.conjugate() } else { own };
                    for (at, &weight) in weights.iter().enumerate().filter(|own| *own.1 != 0.0) {
                        let mut block = sum.view_mut((at % count * size, at / count * size), (size, size));
                        block.zip_apply(&own, |sum, own| *sum += own * weight);
                    }
                }
            }
        }
        sums
    }

    /// vᵀM(ω)v, with its slope in ω.
    pub fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        let blocks = Matrix::from_column_slice(self.basis.size(), self.all.len(), v.as_slice());
        let mut sum = Projection::new(Complex64::ZERO, |_| Complex64::ZERO, &self.tail);
        for (term, (side, weights)) in
            self.terms.iter().flat_map(|term| term.weights.iter().enumerate().map(move |own| (term, own)))
        {
            // Along its own axes, a matrix of weights is a sum of squares.
            let (axes, (place, is_reflected)) = (weights.clone().symmetric_eigen(), term.place(side, omega));
            for (&weight, axis) in
                axes.eigenvalues.iter().zip(axes.eigenvectors.column_iter()).filter(|own| own.0.abs() > 1e-12)
            {
                let along = &blocks * axis.map(Complex64::from);
                let mut own = term.poles.project(&if is_reflected { along.conjugate() } else { along }, place);
                own.slope *= term.poles.symmetry.derivative(place);
                sum.add(term.component * self.tail.harmonics.sampled.len(), weight, &own, is_reflected);
            }
        }
        sum
    }
}

impl Term {
    /// Where its poles are summed for one `side` at `omega`, and whether that is the mirror image.
    fn place(&self, side: usize, omega: Complex64) -> (Complex64, bool) {
        let is_reflected = side == 1 || (self.poles.symmetry == Symmetry::Mirror && omega.re < 0.0);
        (if is_reflected { mirror_image(omega) } else { omega }, is_reflected)
    }
}
