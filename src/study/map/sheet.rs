//! One response of a map, and its matrices and determinants at many frequencies. All is in the solver's units.

use num_complex::Complex64;

use crate::modes::Region;
use crate::numerics::analytic;
use crate::numerics::linear::{Factors, Matrix};
use crate::response::dispersion::Dispersion;
use crate::response::method::{Method, Purpose};
use crate::response::planner::Planner;
use crate::response::poles::Poles;
use crate::response::setup::{Deformation, Setup};
use crate::response::translation::{self, Translation};
use crate::response::tuning::{RESPONSE_SHARE, ROUGH_SLOPE, USUAL_SLOPE};
use crate::{Problem, Result};

// These were set by trial on the bundled maps. They decide the cost, and each patch measures its own error.
/// The accuracy that a grid is sized for where the basis does not converge.
const ROUGH: f64 = 1e-4;
/// The share of the accuracy that merging and interpolation may take.
const MERGING: f64 = 0.1;
/// The factor on the mesh of a patch that shows noise.
const FINER: f64 = 1.4;
/// The least frequency that a grid is sized for: this share of the map's extent, within a range of central frequencies.
const SLOWEST_SHARE: f64 = 0.02;
const SLOWEST_RANGE: [f64; 2] = [1e-4, 0.01];
/// The same at most, where there is a gap.
const GAP_NEARNESS: f64 = 2e-3;
/// The memory of a first try. A patch, its check and the real axis are worked on at once.
const PATCH_SHARE: f64 = 0.3 * RESPONSE_SHARE;

/// The choices behind one response.
#[derive(Clone)]
pub(super) struct Sheet {
    pub setup: Setup,
    /// The relative error that merging and interpolation may add.
    tolerance: f64,
}

impl Sheet {
    /// Deformed orbits for the frequencies of `region`.
    pub fn continued(problem: &Problem, method: &dyn Method, by: Deformation, region: Region, accuracy: f64) -> Self {
        let accuracy = if method.converges() { accuracy } else { accuracy.max(ROUGH) };
        let setup = Setup::new(problem, accuracy, slowest(problem, region)).uncorrected(problem);
        // A basis that does not converge cancels many digits, and gets the room of the check too.
        let room = if method.converges() {
            problem.memory().share(PATCH_SHARE)
        } else {
            2.0 * problem.memory().share(PATCH_SHARE)
        };
        let setup = method.fitted(problem, setup, by, Purpose::Region).within(problem, room);
        Self { setup, tolerance: MERGING * accuracy.min(ROUGH) }
    }

    /// Real orbits for `omegas`. They are filtered down to `depth`, unless all are well above the axis or in the `gaps`.
    pub fn real(problem: &Problem, gaps: &[[f64; 2]], omegas: &[Complex64], depth: f64, accuracy: f64) -> Self {
        let resonant = omegas.iter().filter(|&&omega| omega.re > 0.0 && !Self::is_in_a_gap(gaps, omega));
        let slope = resonant.map(|omega| omega.im / omega.re).fold(USUAL_SLOPE, f64::min);
        let mut frequency = slowest(problem, Region::hull(omegas.iter().copied()));
        if !gaps.is_empty() {
            frequency = frequency.min(GAP_NEARNESS * problem.model.system().central_frequency());
        }
        let setup = Setup::new(problem, accuracy, frequency).uncorrected(problem);
        let setup = if slope < ROUGH_SLOPE {
            setup.filtered(problem, if slope < 0.0 { depth } else { 0.0 })
        } else {
            setup.crowded(problem, slope)
        };
        // A filtered sum is analytic only to the error of its filter.
        let floor = setup.filtering.map_or(0.0, |filtering| (-filtering.sharpness).exp());
        Self {
            setup: setup.within(problem, problem.memory().share(PATCH_SHARE)),
            tolerance: floor.max(MERGING * accuracy.min(ROUGH)),
        }
    }

    /// The same with a finer grid, if it is continued and fits in memory. A plain sum is as fine as will fit.
    pub fn finer(&self, problem: &Problem) -> Option<Self> {
        let setup = self.setup.finer(FINER);
        (setup.is_continued() && setup.bytes(problem) < problem.memory().share(RESPONSE_SHARE))
            .then_some(Self { setup, ..*self })
    }

    /// A coarser response to compare with. Only in the `same_basis` does it have the same determinant.
    pub fn second(&self, problem: &Problem, same_basis: bool) -> Self {
        let mut setup = Planner::new(problem).reduced(self.setup);
        if same_basis {
            setup.size = self.setup.size;
        } else {
            setup.terms -= 1;
        }
        Self { setup, tolerance: if same_basis { self.tolerance.max(3.0 * ROUGH) } else { self.tolerance } }
    }

    pub fn is_in_a_gap(gaps: &[[f64; 2]], omega: Complex64) -> bool {
        gaps.iter().any(|gap| (gap[0]..gap[1]).contains(&omega.re))
    }

    /// Does the orbit work, for use at `omegas` alone.
    pub fn build(&self, problem: &Problem, omegas: &[Complex64]) -> Result<Built> {
        let mut poles = Poles::build(problem, self.setup)?;
        // A pinned cut displaces the translation root, and the map shows where to.
        let found = if problem.harmonics.is_none() { Translation::find(problem, self.setup, &poles)? } else { None };
        poles.merge(omegas, self.tolerance, &problem.monitor)?;
        Ok(Built {
            translation: found.filter(|own| translation::failure(problem.model.system(), own.defect.norm()).is_none()),
            gram_log: Factors::new(poles.gram.clone()).log_determinant(),
            poles,
        })
    }

    /// det[Δ − M] / det Δ at each of `omegas`.
    pub fn determinants(&self, problem: &Problem, omegas: &[Complex64]) -> Result<Vec<Complex64>> {
        let built = self.build(problem, omegas)?;
        let exact = |omega: Complex64| problem.monitor.check().map(|()| built.determinant(&built.factors(omega).0));
        analytic::values(omegas, self.tolerance, exact)
    }
}

/// The least |ω| that the grid of orbits must resolve.
fn slowest(problem: &Problem, region: Region) -> f64 {
    let [least, most] = SLOWEST_RANGE.map(|share| share * problem.model.system().central_frequency());
    let extent = region.re[1].max(region.im[1]).max(-region.im[0]);
    region.distance(Complex64::ZERO).max((SLOWEST_SHARE * extent).clamp(least, most))
}

/// A response that is ready for its frequencies.
pub(super) struct Built {
    pub poles: Poles,
    translation: Option<Translation>,
    gram_log: Complex64,
}

impl Built {
    /// The factors of Δ − M(ω), and M(ω).
    pub fn factors(&self, omega: Complex64) -> (Factors, Matrix) {
        let mut m = self.poles.matrix(omega);
        if let Some(translation) = &self.translation {
            translation.restore(&mut m);
        }
        (Factors::new(&self.poles.gram - &m), m)
    }

    pub fn determinant(&self, factors: &Factors) -> Complex64 {
        (factors.log_determinant() - self.gram_log).exp()
    }
}
