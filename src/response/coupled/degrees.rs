//! The response of spheres at one m, as a matrix of blocks over the l of one parity.
//!
//! Every l has the same radial functions, so W does not depend on l. One sum over orbits for each n2 then serves all the
//! blocks, which differ only in their constant weights.

use std::sync::Arc;

use nalgebra::DMatrix;
use num_complex::Complex64;

use crate::basis::{Basis, Layout};
use crate::distribution::rotation::Rotation;
use crate::geometry::{Chosen, Drive, Geometry, Resonances, Series, Sphere, Symmetry, coupling, mirror_image, signed};
use crate::model::Model;
use crate::numerics::linear::{Matrix, Vector};
use crate::policy::truth::ABSORBING_LAG;
use crate::response::quadrature::Quadrature;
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
    drive: Drive,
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
    absorbs: bool,
    /// If the last degree stands for the rest, the power at which a cut converges.
    pub extrapolation: Option<i32>,
    /// Whether each block has the radial function r, times ν, in front of the basis. See [`super::shift`].
    has_velocity_row: bool,
}

/// What a response of spheres is wanted for.
pub(super) struct Request<'a> {
    pub model: &'a Model,
    pub basis: Basis,
    pub omegas: &'a [Complex64],
    pub tolerance: Tolerance,
    /// The power at which a cut converges, if the last degree is to stand for the rest wherever the rotation is a step.
    pub extrapolation: Option<i32>,
}

/// The series of one [`Term`], and its weights.
struct Group {
    series: Vec<Series>,
    weights: Vec<DMatrix<f64>>,
}

impl Group {
    /// Every group that counts in these `degrees` at one `m`.
    fn all(m: usize, degrees: &[usize], rotation: Option<Rotation>) -> Vec<Self> {
        let blocks = |weight: &dyn Fn([usize; 2]) -> f64| {
            DMatrix::from_fn(degrees.len(), degrees.len(), |i, j| weight([degrees[i], degrees[j]]))
        };
        let mut groups = Vec::new();
        for n2 in (degrees[0] % 2..=degrees[degrees.len() - 1]).step_by(2) {
            let Some(rotation) = rotation else {
                let share = |[l, other]: [usize; 2]| {
                    if l == other && l >= n2 { Sphere { l }.share(n2 as i32) } else { 0.0 }
                };
                groups.extend(Self::new(&Resonances { n2, gives_momentum: false }.series(), vec![blocks(&share)]));
                continue;
            };
            for (index, drive) in [Drive::Gradient, Drive::Value].into_iter().enumerate() {
                // n·∂F/∂J changes its sign with n, and F/L does not.
                let side = |&sign: &i32| {
                    let factor = if drive == Drive::Value { f64::from(sign) } else { 1.0 };
                    blocks(&|degrees| factor * coupling(rotation, m, sign * n2 as i32, degrees)[index])
                };
                groups.extend(Self::new(
                    &signed(n2, drive),
                    [1, -1][..1 + usize::from(n2 > 0)].iter().map(side).collect(),
                ));
            }
        }
        groups
    }

    /// The size of the `weights` is moved into the `series`, so that a pole is left out or merged by what it adds to M.
    fn new(series: &[Series], weights: Vec<DMatrix<f64>>) -> Option<Self> {
        let size = weights.iter().map(DMatrix::norm).fold(0.0, f64::max);
        (size > 1e-14).then(|| Self {
            series: series.iter().map(|&own| Series { weight: size * own.weight, ..own }).collect(),
            weights: weights.into_iter().map(|own| own / size).collect(),
        })
    }
}

impl Degrees {
    /// The `problem` gives m, the parity, the sense of rotation and the limits. The `setup` is that of the spheres.
    pub fn new(problem: &Problem, setup: Setup, request: Request) -> Result<Self> {
        let Request { model, basis, omegas, tolerance, extrapolation } = request;
        let first = problem.first_degree().unwrap_or(problem.l);
        let all: Vec<usize> = (first..).step_by(2).take(setup.degrees).collect();
        let geometry = Arc::new(Sphere { l: all[all.len() - 1] });
        let plain = Problem { l: basis.l(), model: model.clone(), geometry: Some(geometry), ..problem.uncoupled() };
        let both_sides: Vec<Complex64> =
            omegas.iter().copied().chain(omegas.iter().copied().map(mirror_image)).collect();
        let (mut terms, has_velocity_row) = (Vec::new(), setup.has_displacement_row);
        for (component, part) in model.system().live_components().enumerate() {
            let model = if model.system().live().count() > 1 { model.with_only(part) } else { model.clone() };
            // At m = 0 the stars that turn each way answer alike.
            let rotation = part.rotation.filter(|own| own.share != 0.0 && problem.l > 0);
            // The velocity row is odd in ν, so its resonances cannot be summed in pairs.
            let rotation = rotation.or(has_velocity_row.then_some(Rotation { share: 0.0, width: None }));
            let rotation = rotation.map(|own| Rotation { share: problem.geometry().sense() * own.share, ..own });
            let groups = Group::all(problem.l, &all, rotation);
            let mut series: Vec<(Series, usize)> =
                (0..).zip(&groups).flat_map(|(index, own)| own.series.iter().map(move |&own| (own, index))).collect();
            // Neighbours with the same n2 share their W.
            series.sort_by_key(|own| own.0.n2);
            let (series, places): (Vec<Series>, Vec<usize>) = series.into_iter().unzip();
            let symmetry = if rotation.is_some() { Symmetry::None } else { Symmetry::Mirror };
            let own = Problem { model, geometry: Some(Arc::new(Chosen { series, symmetry })), ..plain.clone() };
            setup.admit(&own)?;
            let each = Quadrature::real(&own, setup)?.poles_apart(&places)?;
            for (mut poles, Group { series, weights }) in each.into_iter().zip(groups) {
                if has_velocity_row {
                    poles.turn_displacement_into_velocity();
                }
                if !omegas.is_empty() {
                    poles.merge(if weights.len() > 1 { &both_sides } else { omegas }, tolerance, &problem.monitor)?;
                }
                terms.push(Term { component, drive: series[0].drive, poles, weights });
            }
        }
        let is_step = |own: Rotation| own.width.is_none() && own.share != 0.0 && problem.l > 0;
        let has_step = model.system().live_components().any(|part| part.rotation.is_some_and(is_step));
        let absorbs = setup.is_for_roots && problem.size.is_none() && problem.has_inward_waves();
        let (grams, tail) = (basis.grams(&all), Arc::new(Tail::new(&plain, setup)));
        Ok(Self {
            grams,
            all,
            terms,
            tail,
            basis,
            absorbs,
            has_velocity_row,
            extrapolation: extrapolation.filter(|_| has_step),
        })
    }

    /// Δ of the first `size` functions of the degree with this `index`.
    ///
    /// The end of a basis reflects the waves that run into a rotating cusp. Resonances amplify them on their way, so they
    /// would make a row of false growing roots. Where they are to be absorbed, the gravity of the last functions lags in phase.
    pub fn gram(&self, index: usize, size: usize) -> Matrix {
        let lag = if self.absorbs { ABSORBING_LAG } else { 0.0 };
        let turns: Vec<Complex64> =
            Layout(vec![size]).window().map(|weight| Complex64::cis(0.5 * lag * (1.0 - weight))).collect();
        Matrix::from_fn(size, size, |i, j| self.grams[index][(i, j)] * turns[i] * turns[j])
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

    /// The weights of one side of a `term` in the first so many `kept` degrees, the last of which may stand for the rest.
    ///
    /// A high l moves a root as the square of its coupling. The term of a step is of rank one, so there the rest add to the
    /// last block itself too. In any other term that would make false roots.
    fn weights(&self, term: &Term, side: usize, kept: usize) -> DMatrix<f64> {
        let rest = self.extrapolation.map_or(0.0, |power| self.rest(kept, power));
        let factor = |index: usize| if index + 1 == kept { (1.0 + rest).sqrt() } else { f64::from(index < kept) };
        term.weights[side].map_with_location(|i, j, own| match i == j && term.drive == Drive::Gradient {
            true => own * f64::from(i < kept),
            false => own * factor(i) * factor(j),
        })
    }

    /// Whether any two degrees are coupled.
    pub fn are_coupled(&self) -> bool {
        self.terms.iter().any(|term| term.poles.symmetry == Symmetry::None)
    }

    pub fn components(&self) -> usize {
        self.tail.weights.len() / self.tail.harmonics.sampled.len()
    }

    /// The rows of each block.
    pub fn rows(&self) -> usize {
        self.basis.size() + usize::from(self.has_velocity_row)
    }

    /// The number of poles that are held.
    pub fn poles(&self) -> usize {
        self.terms.iter().map(|term| term.poles.count()).sum()
    }

    /// M at each of a few neighbouring `omegas`: that of one live `component`, or else of all.
    pub fn matrices(&self, omegas: &[Complex64], component: Option<usize>) -> Vec<Matrix> {
        self.matrices_of(omegas, component, self.all.len())
    }

    /// Those matrices for the first so many `kept` degrees. The blocks of the others are 0.
    pub fn matrices_of(&self, omegas: &[Complex64], component: Option<usize>, kept: usize) -> Vec<Matrix> {
        let mut sums = vec![Matrix::zeros(self.rows() * self.all.len(), self.rows() * self.all.len()); omegas.len()];
        for term in self.terms.iter().filter(|term| component.is_none_or(|own| own == term.component)) {
            for side in 0..term.weights.len() {
                let weights = self.weights(term, side, kept);
                let places: Vec<(Complex64, bool)> = omegas.iter().map(|&omega| term.place(side, omega)).collect();
                let own = term.poles.wholes(&places.iter().map(|place| place.0).collect::<Vec<_>>());
                for ((sum, own), (_, is_reflected)) in sums.iter_mut().zip(own).zip(places) {
                    let own = if is_reflected { self.reflected(&self.reflected(&own).adjoint()) } else { own };
                    for (at, &weight) in weights.iter().enumerate().filter(|own| *own.1 != 0.0) {
                        let [i, j] = [at % self.all.len(), at / self.all.len()].map(|index| index * own.nrows());
                        sum.view_mut((i, j), own.shape()).zip_apply(&own, |sum, own| *sum += own * weight);
                    }
                }
            }
        }
        sums
    }

    /// The rows of a block as the opposite resonances see them, for which any velocity is reversed.
    fn reflected(&self, rows: &Matrix) -> Matrix {
        let mut reflected = rows.conjugate();
        reflected.rows_mut(0, usize::from(self.has_velocity_row)).neg_mut();
        reflected
    }

    /// Σ c ν r W over the resonances of one live `component`, in the block of the first degree.
    pub fn velocity_strengths(&self, component: usize) -> Vector {
        let of_term = |term: &Term| {
            let weight: f64 = term.weights.iter().map(|own| own[(0, 0)]).sum();
            term.poles.strengths().column(0).remove_row(0).scale(weight)
        };
        let counts = |term: &&Term| term.component == component && term.weights[0][(0, 0)] != 0.0;
        self.terms.iter().filter(counts).map(of_term).sum()
    }

    /// vᵀM(ω)v, with its slope in ω.
    pub fn project(&self, v: &Vector, omega: Complex64) -> Projection {
        let blocks = Matrix::from_column_slice(self.rows(), self.all.len(), v.as_slice());
        let mut sum = Projection::new(Complex64::ZERO, |_| Complex64::ZERO, &self.tail);
        for (term, side) in self.terms.iter().flat_map(|term| (0..term.weights.len()).map(move |side| (term, side))) {
            // Along its own axes, a matrix of weights is a sum of squares.
            let (axes, (place, is_reflected)) =
                (self.weights(term, side, self.all.len()).symmetric_eigen(), term.place(side, omega));
            for (&weight, axis) in
                axes.eigenvalues.iter().zip(axes.eigenvectors.column_iter()).filter(|own| own.0.abs() > 1e-12)
            {
                let along = &blocks * Matrix::from_iterator(axis.len(), 1, axis.iter().map(Complex64::from));
                let along = if is_reflected { self.reflected(&along) } else { along };
                let mut own = term.poles.project(&along.column(0).into(), place);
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
