//! How strongly a profile excites a mode.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::Profile;
use crate::geometry::Symmetry;
use crate::modes::{Mode, ModeKind, Region};
use crate::numerics::json;
use crate::numerics::linear::{Vector, eigenpair_near_one};
use crate::response::dispersion::Dispersion;
use crate::response::method::{self, Purpose};
use crate::response::poles::Poles;
use crate::response::setup::{Deformation, Setup};
use crate::response::tuning::ROUGH_SLOPE;
use crate::{Error, Problem, Result};

// These were set by trial on the bundled evolutions.
/// The accuracy that the response is sized for, and the margin that its deformation is taken to have.
const ACCURACY: f64 = 1e-6;
const MARGIN: f64 = 0.2;
/// The fewest harmonics beyond l. A root is corrected for the far tail afterwards, but a residue is not.
const FEWEST_HARMONICS: usize = 24;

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
            let b = Vector::from_vec(profile.turned_coefficients(&basis, setup.deformation.amount)?);
            let poles = Poles::build(problem, setup)?;
            let (_, v) = eigenpair_near_one(&poles.matrix(omega), &poles.gram, Some(&start))
                .ok_or_else(|| Error::OutOfReach("the response is not finite at the mode".into()))?;
            Ok(-v.dot(&(&poles.gram * b)).powi(2) / poles.derivative(&v, omega) * units.frequency())
        };
        let setup = setup_behind(problem, mode, omega)?;
        let value = with(setup)?;
        let error = (with(setup.reduced(problem))? - value).norm();
        Ok(Self { value: if mode.omega.re < 0.0 { -value.conj() } else { value }, error })
    }
}

/// The choices of the mode's discretisation, on a grid of at least as many orbits.
fn setup_behind(problem: &Problem, mode: &Mode, omega: Complex64) -> Result<Setup> {
    let (used, model) = (&mode.discretisation, &problem.model);
    let ends = problem.gaps().into_iter().flatten();
    let nearest_end = ends.map(|end| (omega - end).norm()).fold(omega.norm(), f64::min);
    let mut setup = Setup {
        kind: used.basis,
        size: used.size,
        scale: used.scale / model.units().length,
        tail: used.tail,
        // The coefficients of a mode take in its displacement.
        carried: false,
        ..Setup::new(problem, ACCURACY, nearest_end)
    }
    .cut_at(if used.tail { used.harmonics.max(FEWEST_HARMONICS + problem.l) } else { used.harmonics });
    setup.mesh.middle = setup.scale;
    if used.angle > 0.0 {
        setup = method::open(problem)?.fitted(
            problem,
            setup,
            Deformation { amount: used.angle, margin: MARGIN },
            Purpose::Region,
        );
    } else if used.filtered {
        let method = method::filtered(problem);
        let by = method.choose(Purpose::Root, Region::point(omega)).ok_or_else(|| method.shortcoming())?;
        setup = method.fitted(problem, setup, by, Purpose::Root);
    } else if omega.im > 0.0 {
        setup = setup.crowded(problem, (omega.im / omega.re).max(ROUGH_SLOPE));
    }
    Ok(setup.finer((used.orbits as f64 / setup.orbits(problem) as f64).sqrt().max(1.0)))
}
