//! How strongly a profile excites a mode.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::Profile;
use crate::basis::Basis;
use crate::modes::{Mode, ModeKind};
use crate::numerics::json;
use crate::numerics::linear::{Vector, eigenpair_near_one};
use crate::orbit::bands::gaps;
use crate::response::poles::Poles;
use crate::response::reach::{STEP, Turn};
use crate::response::setup::Setup;
use crate::{Error, Problem, Result};

/// The residue R = (vᵀΔb)² / (−vᵀM′v) of the susceptibility χ(ω) at a mode, in the model's units.
///
/// Here v is the mode's null vector and b holds the coefficients of the profile. After an impulse the pole adds
/// −i R exp(−iωt) to the overlap S(t), and its mirror image adds the complex conjugate.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Residue {
    /// R.
    #[serde(with = "json")]
    pub value: Complex64,
    /// How far R moves with a smaller basis, fewer harmonics and a coarser grid.
    #[serde(with = "json")]
    pub error: f64,
}

impl Residue {
    /// The residue at a `mode` that [`crate::modes::find`] gave for `problem`.
    ///
    /// It is out of reach for the neutral mode, which is a double pole, for the classical continuation, and where the
    /// mode was found on turned orbits and the profile is a table.
    pub fn of(problem: &Problem, mode: &Mode, profile: &Profile) -> Result<Self> {
        let turned = mode.discretisation.angle > 0.0;
        let obstacle = match mode.kind {
            ModeKind::Neutral => Some("the neutral mode is a double pole, and has no residue"),
            _ if turned && problem.classical => Some("the classical continuation gives no residue"),
            _ if turned && !profile.can_turn() => {
                Some("a tabulated profile has no values at the complex radii that a quasi-mode's residue needs")
            }
            _ => None,
        };
        if let Some(obstacle) = obstacle {
            return Err(Error::OutOfReach(obstacle.into()));
        }
        let units = problem.model.units();
        let omega = Complex64::new(mode.omega.re.abs(), mode.omega.im) / units.frequency();
        let start = Vector::from_column_slice(&mode.coefficients);
        let with = |setup: Setup| -> Result<Complex64> {
            let basis = Basis::new(setup.kind, problem.l, setup.size, mode.discretisation.scale)?;
            let b = Vector::from_vec(profile.turned_coefficients(&basis, setup.angle)?);
            let poles = Poles::build(problem, setup)?;
            let (_, v) = eigenpair_near_one(&poles.matrix(omega), &poles.gram, Some(&start))
                .ok_or_else(|| Error::OutOfReach("the response is not finite at the mode".into()))?;
            let derivative = 2.0 * omega * poles.project(&v, omega).slope;
            Ok(-v.dot(&(&poles.gram * b)).powi(2) / derivative * units.frequency())
        };
        let setup = setup_behind(problem, mode, omega);
        let value = with(setup)?;
        let error = (with(setup.reduced(problem))? - value).norm();
        Ok(Self { value: if mode.omega.re < 0.0 { -value.conj() } else { value }, error })
    }
}

/// The choices of the mode's discretisation, on a grid of at least as many orbits.
fn setup_behind(problem: &Problem, mode: &Mode, omega: Complex64) -> Setup {
    let (used, model) = (&mode.discretisation, &problem.model);
    let ends = gaps(model.equilibrium(), problem.l).into_iter().flatten();
    let nearest_end = ends.map(|end| (omega - end).norm()).fold(omega.norm(), f64::min);
    let mut setup = Setup {
        kind: used.basis,
        size: used.size,
        scale: used.scale / model.units().length,
        // A root is corrected for the far tail afterwards, but a residue is not.
        harmonics: if used.tail { used.harmonics.max(24 + problem.l) } else { used.harmonics },
        tail: used.tail,
        ..Setup::new(problem, 1e-6, nearest_end)
    };
    if used.angle > 0.0 {
        setup = setup.turned(Turn { angle: used.angle, margin: 4.0 * STEP });
    } else if omega.im > 0.0 {
        setup = setup.crowded((omega.im / omega.re).max(0.3));
    }
    setup.finer((used.orbits as f64 / setup.orbits(problem) as f64).sqrt().max(1.0))
}
