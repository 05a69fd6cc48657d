//! How strongly a profile excites a mode.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::Profile;
use crate::geometry::Symmetry;
use crate::modes::{Mode, ModeKind};
use crate::numerics::json;
use crate::numerics::linear::{Vector, eigenpair_near_one};
use crate::response::planner::{Planner, build};
use crate::response::resolution::setup::Setup;
use crate::{Error, Problem, Result};

/// The residue R = (vᵀΔb)² / (−vᵀM′v) of the susceptibility χ(ω) at a mode, in the model's units.
///
/// Here v is the mode's null vector and b holds the coefficients of the profile. After an impulse the pole adds
/// −i R exp(−iωt) to the overlap S(t), and in a sphere its mirror image adds the complex conjugate.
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
        let (problem, omega) = &problem.facing(mode.omega);
        let omega = *omega;
        let start = Vector::from_column_slice(&mode.coefficients);
        let start =
            if mode.omega.re < 0.0 && problem.symmetry() != Symmetry::Mirror { start.conjugate() } else { start };
        let with = |setup: Setup| -> Result<Complex64> {
            let basis = problem.user_basis(setup.kind, setup.size, mode.discretisation.scale)?;
            let (b, response) = (profile.forcing(problem, &basis, setup.deformation.amount)?, build(problem, setup)?);
            let b = Vector::from_vec(b).resize_vertically(response.gram().nrows(), Complex64::ZERO);
            let (_, v) = eigenpair_near_one(&response.matrix(omega), response.gram(), Some(&start))
                .ok_or_else(|| Error::OutOfReach("the response is not finite at the mode".into()))?;
            Ok(-v.dot(&(response.gram() * b)).powi(2) / response.derivative(&v, omega) * units.frequency())
        };
        let setup = Planner::new(problem).for_known_mode(&mode.discretisation, omega)?;
        let value = with(setup)?;
        let error = (with(setup.reduced(problem))? - value).norm();
        Ok(Self { value: if mode.omega.re < 0.0 { -value.conj() } else { value }, error })
    }
}
