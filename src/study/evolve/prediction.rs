//! The part of the overlap that the modes account for, from their frequencies and residues alone.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::options::Task;
use crate::basis::{BasisKind, dot};
use crate::geometry::Symmetry;
use crate::modes::{self, Mode, ModeKind};
use crate::numerics::json;
use crate::response::method;
use crate::response::resolution::setup::Setup;
use crate::study::Residue;
use crate::{Error, Problem, Result};

/// A mode, and how strongly the profile excites it.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ExcitedMode {
    /// The complex frequency.
    #[serde(with = "json")]
    pub omega: Complex64,
    /// The estimated bound on its error.
    #[serde(with = "json")]
    pub error: f64,
    /// How the mode behaves in time.
    pub kind: ModeKind,
    /// Whether `error` is within the tolerance of the search.
    pub converged: bool,
    /// The residue of χ(ω) there, if it has one and it is in reach.
    pub residue: Option<Residue>,
}

pub(super) struct Prediction {
    pub modes: Vec<ExcitedMode>,
    /// The sum of their terms at each output time, if each is known.
    pub overlap: Option<Vec<Complex64>>,
    pub notes: Vec<String>,
}

pub(super) fn predict(task: &Task) -> Result<Prediction> {
    let unknown = |notes| Prediction { modes: Vec::new(), overlap: None, notes };
    let mut overlap = vec![Complex64::ZERO; task.times.len()];
    if !task.options.self_gravity {
        return Ok(Prediction { overlap: Some(overlap), ..unknown(Vec::new()) });
    }
    let Some(search) = &task.options.search else { return Ok(unknown(Vec::new())) };
    let mut problem = Problem { classical: false, ..task.given.clone() };
    let pinned = problem.size.is_some();
    if pinned || (task.options.profile.has_net_mass() && Setup::new(&problem, 1e-3, 1.0).kind.is_zero_mass()) {
        // A pinned size defines the problem only together with the family and the scale.
        problem.basis = task.problem.basis;
        problem.scale = if pinned { task.problem.scale } else { problem.scale };
    }
    let found = match modes::find(&problem, search) {
        Err(Error::OutOfReach(why)) => return Ok(unknown(vec![format!("the modes are not known: {why}")])),
        other => other?,
    };
    let mut notes: Vec<_> = found.shortfalls.iter().map(|why| format!("in the search for modes, {why}")).collect();
    if search.im.is_none() && search.guess.is_none() && !method::open(&problem).is_ok_and(|method| !method.is_shallow())
    {
        notes.push(
            "strongly damped modes cannot be found for this model or basis, so the modes' part of S(t) leaves them out"
                .into(),
        );
    }
    let (mut modes, mut known) = (Vec::new(), true);
    for mode in &found.modes {
        let mut residue = None;
        if mode.kind == ModeKind::Neutral {
            let rate = drift(task)?;
            overlap.iter_mut().zip(&task.times).for_each(|(sum, &t)| *sum += rate * ramp(task, t));
            notes.push("the force moves the whole system, and the neutral mode's part of S(t) is that drift".into());
        } else {
            match Residue::of(&problem, mode, &task.options.profile) {
                Ok(own) => {
                    add_mode(task, mode, own.value, &found.modes, &mut overlap);
                    residue = Some(own);
                }
                Err(Error::OutOfReach(why)) => {
                    notes.push(format!("the modes' part of S(t) is not known: {why}"));
                    known = false;
                }
                Err(error) => return Err(error),
            }
        }
        modes.push(ExcitedMode {
            omega: mode.omega,
            error: mode.error,
            kind: mode.kind,
            converged: mode.converged,
            residue,
        });
    }
    notes.dedup();
    Ok(Prediction { modes, overlap: known.then_some(overlap), notes })
}

/// Adds −i R exp(−iωt), convolved with the forcing, for each pole that `mode` stands for.
///
/// Off the imaginary axis any mirror image −ω* doubles the real part. Across a gap in the orbital frequencies χ is
/// analytic, so there a growing mode has a decaying twin ω* too.
fn add_mode(task: &Task, mode: &Mode, residue: Complex64, all: &[Mode], overlap: &mut [Complex64]) {
    let in_gap = |gap: &[f64; 2]| (gap[0]..gap[1]).contains(&(mode.omega.re.abs() / task.unit));
    let listed = all.iter().any(|other| (other.omega - mode.omega.conj()).norm() <= other.error + mode.error);
    let twin = mode.omega.im > 0.0 && !listed && task.given.gaps().iter().any(in_gap);
    let poles = [(mode.omega, residue), (mode.omega.conj(), residue.conj())];
    let images = if mode.omega.re == 0.0 || task.given.symmetry() != Symmetry::Mirror { 1.0 } else { 2.0 };
    for &(omega, residue) in &poles[..1 + usize::from(twin)] {
        for (sum, &t) in overlap.iter_mut().zip(&task.times) {
            *sum += -Complex64::I * images * residue * wave(task, omega, t);
        }
    }
}

/// exp(−iωt), convolved with the forcing.
fn wave(task: &Task, omega: Complex64, t: f64) -> Complex64 {
    // ∫₀^t exp[−iω(t − s)] exp(iΩs) ds, which stays finite at resonance.
    let against = |frequency: f64| {
        let z = -Complex64::I * (omega + frequency) * t;
        let growth = if z.norm() < 1e-4 { 1.0 + z / 2.0 + z * z / 6.0 } else { (z.exp() - 1.0) / z };
        Complex64::cis(frequency * t) * growth * t
    };
    match task.driving().map(|frequency| frequency * task.unit) {
        None => (-Complex64::I * omega * t).exp(),
        Some(0.0) => against(0.0),
        Some(frequency) => (against(frequency) - against(-frequency)) / (2.0 * Complex64::I),
    }
}

/// t, convolved with the forcing.
fn ramp(task: &Task, t: f64) -> f64 {
    match task.driving().map(|frequency| frequency * task.unit) {
        None => t,
        Some(0.0) => 0.5 * t * t,
        Some(frequency) if frequency * t < 1e-3 => frequency * t.powi(3) / 6.0,
        Some(frequency) => (t - (frequency * t).sin() / frequency) / frequency,
    }
}

/// dS/dt of the rigid motion after an impulse at l = 1. By conservation of momentum it is (cᵀΔb)² / 3GM, where c holds
/// the coefficients of dΦ₀/dr. A disc has 2 for 3.
fn drift(task: &Task) -> Result<f64> {
    let (model, units) = (&task.problem.model, task.problem.model.units());
    let scale = Setup::new(&Problem { basis: None, ..task.problem.clone() }, 1e-3, 1.0).scale * units.length;
    let kind = if model.is_disc() { BasisKind::CluttonBrock } else { BasisKind::HernquistOstriker };
    let (basis, mass) = (task.problem.user_basis(kind, 96, scale)?, model.total_mass());
    let pull = basis.project(|r| model.enclosed_mass(r) / mass / (r * r))?;
    let force = dot(&pull, &task.options.profile.overlaps(&basis, &[]));
    Ok(force * force * units.g * mass / f64::from(basis.dimension()))
}
