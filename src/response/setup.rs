//! The numerical choices behind one response, and the defaults that suit a model.

use std::f64::consts::FRAC_PI_2;

use serde::{Deserialize, Serialize};

use super::reach::Turn;
use crate::basis::{Basis, BasisKind};
use crate::model::Equilibrium;
use crate::orbit::bands::radial_frequency_near_centre;
use crate::orbit::grid::{Grid, Mesh};
use crate::{Error, Problem, Result};

/// The most harmonics that can be pinned.
pub(crate) const MOST_HARMONICS: usize = 400;
/// The largest angle. The potential is singular at π/2, and no basis converges near it.
pub(crate) const LARGEST_ANGLE: f64 = 1.5;

/// The size of the classical basis, unless it is pinned. Its false roots multiply with the size.
pub(crate) const CLASSICAL_SIZE: usize = 8;
/// The most basis functions that the solver chooses by itself.
pub(crate) const LARGEST_AUTOMATIC: usize = 160;
/// A basis with more functions than this amplifies the errors of the grid and of the tail.
pub(crate) const LARGE: usize = 33;
/// The memory at which automatic refinement stops. It bounds the time too.
pub(crate) const BUDGET: f64 = 3.5e8;

/// The numerical choices behind a response or a root.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Discretisation {
    /// The family of basis functions.
    pub basis: BasisKind,
    /// The number of basis functions.
    pub size: usize,
    /// The length scale of the basis.
    pub scale: f64,
    /// The angle of the complex scaling; 0 on real orbits.
    pub angle: f64,
    /// The highest radial harmonic that was computed.
    pub harmonics: usize,
    /// Whether the harmonics beyond that were summed by extrapolation.
    pub tail: bool,
    /// The number of orbits in the quadrature.
    pub orbits: usize,
}

/// Everything that defines one discrete response, in the solver's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Setup {
    pub kind: BasisKind,
    pub size: usize,
    pub scale: f64,
    pub angle: f64,
    pub harmonics: usize,
    /// Whether the harmonics beyond the cut are summed.
    pub tail: bool,
    /// How many terms of the tail's series the matrix sums. Each one makes the weights some five times larger, and
    /// large weights give false eigenvalues to the last basis functions, whose harmonics have no such series yet.
    pub terms: usize,
    /// How many terms correct a root, to first order. Its vector is smooth, so it can take more.
    pub root_terms: usize,
    pub mesh: Mesh,
    /// The density of points along each orbit.
    pub anomalies: f64,
    /// A pole is left out if it adds less than this to the trace of M(0).
    pub negligible: f64,
}

impl Setup {
    /// A first try at a relative `accuracy` on real orbits, for frequencies of about the size `frequency`.
    ///
    /// What the problem pins is kept, but for the angle.
    pub fn new(problem: &Problem, accuracy: f64, frequency: f64) -> Self {
        let model = problem.model.equilibrium();
        let shape = model.structure();
        let digits = -accuracy.clamp(1e-12, 1e-2).log10();
        let (kind, scale) = default_basis(problem);
        let cusp = if shape.core_radius > 0.0 { 1.0 } else { 1.5 };
        let size = problem.size.unwrap_or(
            ((cusp * (3.0 * digits + 4.0) * problem.misfit().powf(0.8)) as usize + problem.l).min(LARGEST_AUTOMATIC),
        );
        // A mode is not smooth at the edge of a finite model, so its last functions count and the grid must follow them.
        let edge = if shape.radius.is_some() { (size as f64 / 15.0).clamp(1.0, 4.0) } else { 1.0 };
        let fineness = (0.13 * digits + 0.27).max(0.65) * edge;
        let harmonics = if shape.radius.is_some() { 3.3 * digits - 1.0 } else { 2.5 * digits + 1.5 };
        Self {
            kind,
            size,
            scale,
            angle: 0.0,
            harmonics: problem.harmonics.unwrap_or((harmonics.round() as usize + problem.l).max(8 + 2 * problem.l)),
            tail: problem.harmonics.is_none() && shape.radius.is_none() && !shape.tail_exponents.is_empty(),
            terms: if digits < 7.5 { 3 } else { 4 },
            root_terms: ((digits + 0.5) as usize).clamp(4, if model.coarser().is_some() { 5 } else { 9 }),
            mesh: Mesh { rows: fineness, columns: fineness, nearness: frequency / frequency_unit(model) },
            anomalies: (0.03 * digits + 0.3).max(0.42),
            negligible: 5e-5 * accuracy.min(1e-3),
        }
    }

    /// The same with `factor` times as many points in each direction of phase space.
    pub fn finer(mut self, factor: f64) -> Self {
        self.mesh.rows *= factor;
        self.mesh.columns *= factor;
        self.anomalies *= factor;
        self.negligible /= factor.powi(8);
        self
    }

    /// The same for a use in which the last basis functions count as much as the first, as they do not in a root.
    pub fn thorough(self) -> Self {
        Self { anomalies: self.anomalies.max(0.8), negligible: 0.02 * self.negligible, ..self }
    }

    /// The same for a matrix that no correction follows, so that it must itself have the tail to the tolerance.
    pub fn uncorrected(self, problem: &Problem) -> Self {
        let harmonics = problem.harmonics.unwrap_or(self.harmonics * (self.root_terms + 2).min(9) / 5);
        let terms = if self.size > LARGE { self.terms } else { (self.root_terms - 1).clamp(self.terms, 4) };
        Self { harmonics, terms, ..self.thorough() }
    }

    /// The same on turned orbits. The grid grows finer as the poles, or the potential's singularity at π/2, come near.
    pub fn turned(mut self, turn: Turn) -> Self {
        let singularity = (1.25 + 0.75 * turn.angle).max(1.0 / (FRAC_PI_2 - turn.angle));
        // From about π/3 on, the harmonics of orbits through the core grow with n1, and must cancel in the sum.
        let amplified = 1.0 + 6.0 * (turn.angle - 1.0).max(0.0);
        self.mesh.rows *= (0.41 / turn.margin.max(0.03)).max(0.9 * singularity * amplified);
        self.mesh.columns *= singularity;
        // So do the last functions of a large basis.
        self = Self { anomalies: self.anomalies, ..self.finer((self.size as f64 / LARGE as f64).max(1.0).powf(0.6)) };
        Self { angle: turn.angle, ..self }
    }

    /// The same, already turned, for the classical continuation. Along the turned ray element n of a real scale grows
    /// as (sec φ + tan φ)ⁿ and oscillates, and the grid must follow it.
    pub fn classical(mut self, problem: &Problem) -> Self {
        self.size = problem.size.unwrap_or(CLASSICAL_SIZE);
        let need = 0.6 * self.size as f64 * self.angle.tan().asinh();
        self.mesh.rows += 0.8 * need;
        self.mesh.columns += 0.8 * need;
        self.anomalies += 0.15 * need;
        self
    }

    /// The same on real orbits where Im ω is only `slope` times Re ω. The poles lie that close, and the grid must too.
    pub fn crowded(mut self, slope: f64) -> Self {
        self.mesh.rows *= (1.2 / slope).clamp(1.0, 100.0);
        self.mesh.columns *= (0.36 / slope).clamp(1.0, 100.0);
        if slope < 0.3 {
            // Each resonance is rough here, and large weights would amplify that.
            (self.terms, self.root_terms) = (2, self.root_terms.min(4));
        }
        self
    }

    /// A second opinion on the same problem: a coarser grid, and less of each thing that the problem leaves automatic.
    pub fn reduced(self, problem: &Problem) -> Self {
        if problem.classical && self.angle > 0.0 {
            return self.finer(0.8);
        }
        Self {
            size: if problem.size == Some(self.size) { self.size } else { self.size - self.size / 4 },
            harmonics: problem
                .harmonics
                .unwrap_or(self.harmonics - (self.harmonics - problem.l.min(self.harmonics)) / 5),
            ..self.finer(0.8)
        }
    }

    /// The same with the grid thinned until the poles take no more than `bytes`.
    pub fn within(mut self, problem: &Problem, bytes: f64) -> Self {
        let excess = (self.bytes(problem) / bytes).sqrt();
        if excess > 1.0 {
            self.mesh.rows = (self.mesh.rows / excess).max(self.mesh.rows.min(1.0));
            self.mesh.columns = (self.mesh.columns / excess).max(self.mesh.columns.min(1.0));
        }
        self
    }

    pub fn basis(&self, problem: &Problem) -> Result<Basis> {
        Basis::new(self.kind, problem.l, self.size, self.scale)
    }

    pub fn orbits(&self, problem: &Problem) -> usize {
        Grid::new(problem.model.equilibrium(), self.mesh).orbits()
    }

    /// The most memory that the poles can take.
    pub fn bytes(&self, problem: &Problem) -> f64 {
        let poles = self.orbits(problem) as f64 * ((problem.l + 1) * (self.harmonics + 1)) as f64;
        poles * (self.size + 3) as f64 * if self.angle > 0.0 { 16.0 } else { 8.0 }
    }

    /// The choices as a user sees them.
    pub fn describe(&self, problem: &Problem) -> Discretisation {
        Discretisation {
            basis: self.kind,
            size: self.size,
            scale: problem.scale.unwrap_or(self.scale * problem.model.units().length),
            angle: self.angle,
            harmonics: self.harmonics,
            tail: self.tail,
            orbits: self.orbits(problem),
        }
    }
}

/// The family and the scale, where the problem does not pin them.
fn default_basis(problem: &Problem) -> (BasisKind, f64) {
    let shape = problem.model.equilibrium().structure();
    let kind = problem.basis.unwrap_or(match shape.radius {
        _ if shape.core_radius == 0.0 => BasisKind::HernquistOstriker,
        Some(radius) if shape.core_radius > 0.1 * radius => BasisKind::Bessel,
        None if problem.l == 0 => BasisKind::ModifiedCluttonBrock,
        _ => BasisKind::CluttonBrock,
    });
    let half = problem.model.half_mass_radius() / problem.model.units().length;
    let middle = if shape.core_radius > 0.0 { (shape.core_radius.min(half) * half).sqrt() } else { 0.4 * half };
    let scale = match kind {
        BasisKind::Bessel => shape.radius.unwrap_or(1.0),
        BasisKind::Laguerre => 0.4 * middle,
        _ if shape.anisotropy_radius.is_some() || shape.kink.is_some() => 1.3 * middle,
        _ => 1.1 * middle,
    };
    // Two digits keep the scale readable in the settings.
    let place = 10f64.powf(1.0 - scale.log10().floor());
    let scale = if kind == BasisKind::Bessel { scale } else { (scale * place).round() / place };
    (kind, problem.scale.map_or(scale, |scale| scale / problem.model.units().length))
}

/// The central radial frequency or, in a cusp, the radial frequency at a quarter of the unit length.
pub(crate) fn frequency_unit(model: &dyn Equilibrium) -> f64 {
    radial_frequency_near_centre(model, 0.25)
}

/// Refuses a tolerance that double precision cannot meet, or one too loose to tell a mode from a false root.
pub(crate) fn check_tolerance(key: &str, tolerance: f64) -> Result<()> {
    let [least, most] = [1e-13, 0.1];
    if (least..=most).contains(&tolerance) {
        return Ok(());
    }
    Err(Error::input(key, format!("{tolerance:?} is not allowed; give a tolerance from {least:e} to {most}")))
}

impl Problem {
    /// Refuses pinned values that make no sense, before any work is done.
    pub(crate) fn validate(&self) -> Result<()> {
        if let Some(scale) = self.scale {
            let ratio = crate::error::positive("basis.scale", scale)? / self.model.units().length;
            if !(1e-6..=1e6).contains(&ratio) {
                let length = self.model.units().length;
                let message =
                    format!("{scale} is over a million times off the model's size; give a scale near {length}");
                return Err(Error::input("basis.scale", message));
            }
        }
        let (kind, scale) = default_basis(self);
        Basis::new(kind, self.l, self.size.map_or(1, |size| size.min(2)), scale)?;
        self.size.map_or(Ok(()), |size| Basis::check_size("basis.size", size))?;
        if kind == BasisKind::Bessel {
            self.validate_bessel(scale)?;
        }
        if let Some(angle) = self.angle.filter(|angle| !(0.0..=LARGEST_ANGLE).contains(angle)) {
            let cause = format!("the potential is singular at {FRAC_PI_2:.3}");
            let message = format!("{angle} is not allowed, as {cause}; give 0 to {LARGEST_ANGLE} radians");
            return Err(Error::input("numerics.angle", message));
        }
        if let Some(cut) = self.harmonics.filter(|&cut| cut > MOST_HARMONICS || (cut == 0 && self.l == 0)) {
            let message = format!("{cut} is not allowed; give 1 to {MOST_HARMONICS}, or leave it out to sum them all");
            return Err(Error::input("numerics.harmonics", message));
        }
        Ok(())
    }

    /// A Bessel basis holds no density outside its radius, so it would converge to a wrong answer on a larger model.
    fn validate_bessel(&self, scale: f64) -> Result<()> {
        match self.model.equilibrium().structure().radius {
            None => Err(Error::input(
                "basis.type",
                "bessel suits only a model of finite radius, and cannot be turned into the complex plane; use clutton-brock",
            )),
            Some(radius) if scale < radius * (1.0 - 1e-9) => {
                let least = radius * self.model.units().length;
                let message = format!("a Bessel basis must cover the model; give at least its radius, {least}");
                Err(Error::input("basis.scale", message))
            }
            Some(_) => Ok(()),
        }
    }

    /// The same problem with the basis left to the solver.
    pub(crate) fn with_any_basis(&self) -> Self {
        Self { basis: None, scale: None, size: None, ..self.clone() }
    }

    /// How many times too large or too small a pinned scale is, beyond the factor of 2 that does no harm. At least 1.
    pub(crate) fn misfit(&self) -> f64 {
        if self.scale.is_none() {
            return 1.0;
        }
        let ratio = default_basis(self).1 / default_basis(&Self { scale: None, ..self.clone() }).1;
        (0.5 * ratio.max(ratio.recip())).max(1.0)
    }

    /// Why damped frequencies are out of reach, if they are.
    pub(crate) fn obstacle_to_turning(&self) -> Option<String> {
        let model = self.model.equilibrium();
        let kind = default_basis(self).0;
        if model.continuation().is_none() {
            let cause = "has an edge or a kink in phase space, or is not analytic";
            let name = model.name();
            Some(format!(
                "the model ({name}) {cause}, so it cannot be turned into the complex plane; `evolve` shows its damping"
            ))
        } else if !kind.can_turn() {
            Some(format!(
                "the {kind} basis cannot be turned into the complex plane; use clutton-brock, or see the damping with `evolve`"
            ))
        } else {
            (self.angle == Some(0.0))
                .then(|| "the angle is pinned at 0; leave it out to reach damped frequencies".into())
        }
    }
}
