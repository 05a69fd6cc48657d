//! Identities that the response of every self-consistent model obeys. Each function gives a relative residual.
//!
//! Each step of `effort` doubles the harmonics, of which a concentrated model needs many.

use std::f64::consts::PI;

use nalgebra::DVector;
use num_complex::Complex64;

use super::dispersion::Dispersion;
use super::method::{self, Purpose};
use super::poles::Poles;
use super::setup::{Deformation, Setup};
use super::translation::Translation;
use super::tuning::RESPONSE_SHARE;
use crate::basis::{Basis, BasisKind};
use crate::model::Model;
use crate::numerics::linear::{Factors, Vector};
use crate::{Error, Monitor, Problem, Result};

/// The second route: turned far enough to share no orbit with the first, and so little that the basis is as good.
const SLIGHT_TURN: Deformation = Deformation { amount: 0.25, margin: 0.25 };

/// A problem in a basis that holds a potential with mass and no edge, and its setup on real orbits.
fn prepared(model: &Model, l: usize, size: usize, effort: u32, monitor: &Monitor) -> (Problem, Setup) {
    let cusp = model.system().centre().is_cusp();
    let basis = Some(if cusp { BasisKind::HernquistOstriker } else { BasisKind::CluttonBrock });
    let problem = Problem { basis, size: Some(size), monitor: monitor.silent(), ..Problem::new(model.clone(), l) };
    let mut setup = Setup::new(&problem, 1e-8, 0.01 * model.system().central_frequency()).thorough();
    setup.harmonics = setup.harmonics.max(32) << effort;
    let setup = setup.within(&problem, problem.memory().share(RESPONSE_SHARE));
    (problem, setup)
}

/// The coefficients of a function of radius that may have a kink at the model's edge.
fn expanded(problem: &Problem, basis: &Basis, f: impl Fn(f64) -> f64) -> Result<Vector> {
    let edge: Vec<f64> = problem.model.system().radius().into_iter().collect();
    Ok(DVector::from_vec(basis.solve(&basis.overlaps(f, &edge))?).cast())
}

/// Dilation, l = 0: the total potential −(2Φ₀ + rΦ₀′) raises the density whose potential is −(Φ₀ + rΦ₀′).
pub(crate) fn dilation(model: &Model, effort: u32, monitor: &Monitor) -> Result<f64> {
    let (problem, setup) = prepared(model, 0, 64, effort, monitor);
    let (poles, basis, model) = (Poles::build(&problem, setup)?, setup.basis(&problem)?, model.equilibrium());
    let applied = expanded(&problem, &basis, |r| -2.0 * model.potential(r) - model.enclosed_mass(r) / r)?;
    let raised = expanded(&problem, &basis, |r| -model.potential(r) - model.enclosed_mass(r) / r)?;
    // The last rows would need the functions beyond the last.
    let residual = poles.matrix(Complex64::ZERO) * applied - &raised;
    Ok(residual.rows(0, 6).norm() / raised.norm())
}

/// Translation, l = 1: an eigenvalue of Δ⁻¹M(0) is 1.
pub(crate) fn translation(model: &Model, effort: u32, monitor: &Monitor) -> Result<f64> {
    let (problem, setup) = prepared(model, 1, 64, effort, monitor);
    Ok(Translation::find(&problem, setup, &Poles::build(&problem, setup)?)?
        .map_or(f64::NAN, |found| found.defect.norm()))
}

/// The sum rule at the harmonic `l`: ω²M → −4π ∫ ρ₀ [Φ^α′Φ^β′ + l(l + 1) Φ^αΦ^β/r²] r² dr as ω → ∞.
pub(crate) fn sum_rule(model: &Model, l: usize, effort: u32, monitor: &Monitor) -> Result<f64> {
    // A smooth basis even in a cusp, where the harmonics of any other would converge too slowly.
    let (problem, setup) = prepared(model, l, 3, effort, monitor);
    let setup = Setup { kind: BasisKind::CluttonBrock, harmonics: 48 << effort, negligible: 0.0, ..setup };
    let (basis, model) = (setup.basis(&problem)?, model.equilibrium());
    let mut exact = nalgebra::DMatrix::zeros(3, 3);
    for (r, weight) in basis.rule(&model.structure().radius.into_iter().collect::<Vec<_>>()) {
        let (slope, value) = (DVector::from_vec(basis.derivatives(r)) * r, DVector::from_vec(basis.potentials(r)));
        let energy = &slope * slope.transpose() + &value * value.transpose() * (l * (l + 1)) as f64;
        exact -= energy * (4.0 * PI * model.density(r) * weight);
    }
    let sum = Poles::build(&problem, setup)?.sum(|_| Complex64::ONE);
    Ok((sum - exact.clone().cast()).norm() / exact.norm())
}

/// Two routes at the harmonic `l`: above the real axis, turned and real orbits give the same susceptibility.
///
/// `None` if the model cannot be turned.
pub(crate) fn two_routes(model: &Model, l: usize, effort: u32, monitor: &Monitor) -> Result<Option<f64>> {
    if !model.system().is_analytic() {
        return Ok(None);
    }
    let (problem, setup) = prepared(model, l, 40, effort, monitor);
    let omega = Complex64::new(0.4, 0.3) * model.system().central_frequency();
    let susceptibility = |setup: Setup| -> Result<Complex64> {
        let (basis, turn) = (setup.basis(&problem)?, Complex64::cis(setup.deformation.amount));
        let multipole = |r: Complex64| r.powi(l as i32) * (r * r + 2.0).powf(-0.5 - l as f64);
        let b = Vector::from_vec(basis.overlaps(|x| multipole(turn * x) * turn.sqrt(), &[]));
        let poles = Poles::build(&problem, setup)?;
        let m = poles.matrix(omega);
        let response = Factors::new(&poles.gram - &m).solve(&(m * &b));
        response
            .map(|a| b.dot(&a))
            .ok_or_else(|| Error::OutOfReach("the response is singular above the real axis".into()))
    };
    let turned = method::open(&problem)?.fitted(&problem, setup, SLIGHT_TURN, Purpose::Region);
    let (real, turned) = (susceptibility(setup.crowded(omega.im / omega.re))?, susceptibility(turned)?);
    Ok(Some((turned / real - 1.0).norm()))
}
