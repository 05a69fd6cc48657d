//! Identities that the response of every equilibrium obeys. Each function gives a relative residual.
//!
//! Each is tried against a few smooth functions, so that a cusp or a tiny core asks no more of the basis than any other
//! model does. Each step of `effort` refines the grid, and doubles the harmonics or adds to the basis.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::method::{self, Purpose};
use super::quadrature::Quadrature;
use super::resolution::setup::{Deformation, Setup};
use super::resolution::tuning::RESPONSE_SHARE;
use super::sum::dispersion::Dispersion;
use super::sum::displacement;
use super::sum::poles::Poles;
use crate::basis::{Basis, BasisKind};
use crate::model::Model;
use crate::numerics::linear::{Factors, Vector};
use crate::{Error, Monitor, Problem, Result};

/// The second route: turned far enough to share no orbit with the first, and so little that the basis is as good.
const SLIGHT_TURN: Deformation = Deformation { amount: 0.25, margin: 0.25 };
/// The accuracy that a first try is sized for, and the factor on its mesh for each step of effort.
const ACCURACY: f64 = 1e-6;
const FINER: f64 = 1.3;
/// The smooth functions, and the functions of the two routes.
const SIZES: [usize; 2] = [3, 40];
/// The smooth functions have a scale of at least this many half-mass radii, so that few stars lie far beyond
/// them, and start with this many times the usual harmonics.
const SCALE: f64 = 2.0;
const REACH: f64 = 2.0;

/// A problem in a basis that holds a potential with mass and no edge, and its setup on real orbits.
fn prepared(model: &Model, l: usize, kind: BasisKind, size: usize, effort: u32, monitor: &Monitor) -> (Problem, Setup) {
    let problem = Problem {
        basis: Some(kind),
        size: Some(size),
        monitor: monitor.silent(),
        ..Problem::new(model.clone(), l).uncoupled()
    };
    let setup = Setup::new(&problem, ACCURACY, 0.01 * model.system().central_frequency()).with_whole_tail(&problem);
    let setup = Setup { reach: 1.0, ..setup.finer(FINER.powi(effort as i32 + 1)) };
    (problem.clone(), setup.within(&problem, problem.memory().share(RESPONSE_SHARE)))
}

/// The poles of the smooth functions at the harmonic `l`, with the `displacement row` in front if that is wanted.
fn smooth(model: &Model, l: usize, displacement: bool, effort: u32, monitor: &Monitor) -> Result<(Poles, Basis)> {
    let (problem, setup) = prepared(model, l, BasisKind::CluttonBrock, SIZES[0], effort, monitor);
    let scales = model.system().scales();
    let (scale, reach) = ((SCALE * scales.widest).max(scales.outer), REACH * f64::from(1 << effort));
    let setup = Setup { negligible: 0.0, has_displacement_row: displacement, scale, reach, ..setup };
    Ok((Quadrature::real(&problem, setup)?.poles()?, setup.basis(&problem)?))
}

/// 4π ∫ ρ₀ `integrand` dr over the live stars. That takes r, r dΦ^α/dr and Φ^α.
fn over_the_stars(
    model: &Model,
    basis: &Basis,
    integrand: impl Fn(f64, DVector<f64>, DVector<f64>) -> DMatrix<f64>,
) -> DMatrix<Complex64> {
    let system = model.system();
    let edges: Vec<f64> = system.live().filter_map(|stars| stars.support().radius).collect();
    let term = |(r, weight): (f64, f64)| {
        let (slope, value) = (DVector::from_vec(basis.derivatives(r)) * r, DVector::from_vec(basis.potentials(r)));
        integrand(r, slope, value) * (4.0 * PI * system.live_density(r) * weight)
    };
    basis.rule(&edges).into_iter().map(term).sum::<DMatrix<f64>>().cast()
}

/// The static response to a dilation, at `l` = 0, or to a translation, at `l` = 1, is the density dilated or displaced.
///
/// Those have the total potentials −(2Φ₀ + rΦ₀′) and Φ₀′, and the densities −(3ρ₀ + rρ₀′) and ρ₀′. By the equations of
/// motion, they act on an orbit as −ν²r²/2 and ν²r.
pub(crate) fn rigid_change(model: &Model, l: usize, effort: u32, monitor: &Monitor) -> Result<f64> {
    let (poles, basis) = smooth(model, l, true, effort, monitor)?;
    let exact = over_the_stars(model, &basis, |r, slope, value| {
        let column = if l == 0 { slope * (2.0 * r * r) } else { (slope + value * 2.0) * r };
        DMatrix::from_column_slice(SIZES[0], 1, column.as_slice())
    });
    Ok((displacement::overlaps(&poles.strengths()) - &exact).norm() / exact.norm())
}

/// The static response to a translation, where the basis holds Φ₀′ well enough to do without a displacement row.
pub(crate) fn translation_in_the_basis(model: &Model, effort: u32, monitor: &Monitor) -> Result<f64> {
    let size = SIZES[1] + SIZES[1] * effort as usize / 2;
    let (problem, setup) = prepared(model, 1, BasisKind::CluttonBrock, size, effort, monitor);
    let setup = Setup { reach: REACH * f64::from(1 << effort), ..setup };
    let shift: Vector = super::translation::shape(&problem, setup)?.cast();
    let miss = Poles::build(&problem, setup)?.matrix(Complex64::ZERO) * &shift - &shift;
    Ok(miss.rows(0, SIZES[0]).norm() / shift.norm())
}

/// The sum rule at the harmonic `l`: ω²M → −4π ∫ ρ₀ [Φ^α′Φ^β′ + l(l + 1) Φ^αΦ^β/r²] r² dr as ω → ∞.
pub(crate) fn sum_rule(model: &Model, l: usize, effort: u32, monitor: &Monitor) -> Result<f64> {
    let (poles, basis) = smooth(model, l, false, effort, monitor)?;
    let energy = |_, slope: DVector<f64>, value: DVector<f64>| {
        &slope * slope.transpose() + &value * value.transpose() * (l * (l + 1)) as f64
    };
    let exact = over_the_stars(model, &basis, energy);
    Ok((poles.strengths() + &exact).norm() / exact.norm())
}

/// Two routes at the harmonic `l`: above the real axis, turned and real orbits give the same susceptibility.
pub(crate) fn two_routes(model: &Model, l: usize, effort: u32, monitor: &Monitor) -> Result<f64> {
    let (system, size) = (model.system(), SIZES[1] + SIZES[1] * effort as usize / 2);
    let usual = Problem::new(model.clone(), l).uncoupled().policy().basis_kind();
    let kind = if usual == BasisKind::HernquistOstriker { usual } else { BasisKind::CluttonBrock };
    let (problem, setup) = prepared(model, l, kind, size, effort, monitor);
    let omega = Complex64::new(0.4, 0.3) * system.central_frequency();
    let susceptibility = |setup: Setup| -> Result<Complex64> {
        let (basis, turn) = (setup.basis(&problem)?, Complex64::cis(setup.deformation.amount));
        let multipole =
            |r: Complex64| r.powi(l as i32) * (r * r + 2.0 * setup.scale * setup.scale).powf(-0.5 - l as f64);
        let b = Vector::from_vec(
            basis
                .turned(setup.deformation.amount)
                .unwrap_or(basis)
                .overlaps(|x| multipole(turn * x) * turn.sqrt(), &[]),
        );
        let poles = Poles::build(&problem, setup)?;
        let m = poles.matrix(omega);
        let response = Factors::new(&poles.gram - &m).solve(&(m * &b));
        response
            .map(|a| b.dot(&a))
            .ok_or_else(|| Error::OutOfReach("the response is singular above the real axis".into()))
    };
    let turned = method::open(&problem)?.fitted(&problem, setup, SLIGHT_TURN, Purpose::Region);
    let (real, turned) =
        (susceptibility(setup.near_real_axis(&problem, omega.im / omega.re))?, susceptibility(turned)?);
    Ok((turned / real - 1.0).norm())
}
