//! The growing mode that is put into particles.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use crate::basis::Basis;
use crate::modes::{self, Mode, ModeKind, Search, Verdict};
use crate::numerics::json;
use crate::particles::imprint::Imprint;
use crate::study::Shape;
use crate::{Error, Problem, Result};

const KEY: &str = "particles.amplitude";
/// Beyond this share of GM/b no mode is linear.
const MOST_AMPLITUDE: f64 = 0.3;
/// The tolerance on the frequency, unless the user gives one. Particles show no more.
pub(super) const TOLERANCE: f64 = 1e-3;

/// The mode that particles hold at t = 0.
///
/// Its potential is Re[δΦ(r) exp(−iωt)] P_l(cos θ) in a sphere, and Re[δΦ(R) exp(imφ − iωt)] in a disc. Where |δΦ| is
/// greatest it is real and negative, so a bar lies along z in a sphere and along x in a disc.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SeededMode {
    /// The complex frequency.
    #[serde(with = "json")]
    pub omega: Complex64,
    /// The estimated bound on its error.
    pub error: f64,
    /// The greatest |δΦ|, in units of GM/b.
    pub amplitude: f64,
    /// The radii of `potential`.
    pub radii: Vec<f64>,
    /// δΦ, in the model's units.
    #[serde(with = "json")]
    pub potential: Vec<Complex64>,
}

/// A growing mode at real radii, in the solver's units.
pub(super) struct Growing {
    pub mode: Mode,
    pub shape: Shape,
    pub basis: Basis,
    /// Those of a potential whose greatest size is 1.
    pub coefficients: Vec<Complex64>,
}

impl Growing {
    /// The fastest of `modes` that grows, if any does.
    pub fn fastest(problem: &Problem, modes: &[Mode]) -> Result<Option<Self>> {
        let Some(mut mode) = modes.iter().find(|mode| mode.growth_time.is_some()).cloned() else { return Ok(None) };
        let lost = || Error::OutOfReach("the shape of the growing mode is not known at real radii".into());
        let real = Problem { angle: Some(0.0), classical: false, ..problem.clone() };
        if mode.discretisation.angle > 0.0 {
            let found = modes::find(&real, &Search::near(mode.omega).with_tolerance(TOLERANCE))?;
            mode = found.modes.into_iter().find(|own| own.growth_time.is_some()).ok_or_else(lost)?;
        }
        let (shape, units) = (Shape::of(&real, &mode)?.ok_or_else(lost)?, problem.model.units());
        let basis = problem.functions(
            mode.discretisation.basis,
            shape.coefficients.len(),
            mode.discretisation.scale / units.length,
        )?;
        let coefficients = shape.coefficients.iter().map(|a| a / (units.potential() * units.length.sqrt())).collect();
        Ok(Some(Self { mode, shape, basis, coefficients }))
    }
}

/// `search` for growing modes alone, at the tolerance that particles need.
pub(super) fn for_growth(search: &Search) -> Search {
    let tolerance = if search.has_default_tolerance() { TOLERANCE } else { search.tolerance };
    Search { tolerance, seeks_damped_modes: false, ..search.clone() }
}

/// The fastest mode that `search` finds, at this `amplitude`.
pub(super) fn mode(problem: &Problem, search: &Search, amplitude: f64) -> Result<(SeededMode, Imprint)> {
    if !(amplitude > 0.0 && amplitude <= MOST_AMPLITUDE) {
        let message = format!("{amplitude} is not allowed; give over 0 and at most {MOST_AMPLITUDE}, in units of GM/b");
        return Err(Error::input(KEY, message));
    }
    let found = modes::find(problem, &for_growth(search))?;
    let Some(Growing { mode, shape, basis, coefficients }) = Growing::fastest(problem, &found.modes)? else {
        let harmonic = problem.harmonic();
        let state = match found.modes.iter().find(|mode| mode.kind != ModeKind::Neutral) {
            Some(mode) => format!("the mode at ω = {:.4} does not grow", mode.omega),
            None if found.verdict == Verdict::Stable => format!("the model is stable at {harmonic}"),
            None => format!("no growing mode was found at {harmonic}"),
        };
        let reason = "A mode is seeded by letting it grow from the past, and a damped or steady one was never small";
        return Err(Error::input(
            KEY,
            format!("{state}. {reason}; remove `amplitude`, or choose an unstable harmonic"),
        ));
    };
    let (system, omega) = (problem.model.system(), mode.omega / problem.model.units().frequency());
    let coefficients: Vec<Complex64> = coefficients.iter().map(|a| a * -amplitude).collect();
    let imprint =
        Imprint::new(system, &basis, &coefficients, omega, system.circular_frequency(system.half_mass_radius()));
    let potential = shape.potential.iter().map(|value| value * -amplitude).collect();
    Ok((SeededMode { omega: mode.omega, error: mode.error, amplitude, radii: shape.radii, potential }, imprint))
}
