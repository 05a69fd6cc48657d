//! One response of a map, and its matrices and determinants at many frequencies. All is in the solver's units.

use num_complex::Complex64;

use crate::modes::Region;
use crate::numerics::analytic;
use crate::numerics::linear::{Factors, Matrix};
use crate::response::merged::Merged;
use crate::response::method::{Method, Purpose};
use crate::response::planner::Planner;
use crate::response::poles::Poles;
use crate::response::setup::{Deformation, Setup};
use crate::response::translation::{self, Translation};
use crate::response::tuning::{RESPONSE_BYTES, USUAL_SLOPE};
use crate::{Problem, Result};

// These were set by trial on the bundled maps. They decide the cost, and each patch measures its own error.
/// The least Im ω / Re ω for which a grid of real orbits is refined. Closer to the axis M is extrapolated from above.
const SHALLOW: f64 = 0.12;
/// The accuracy that a grid is sized for where it has to be refined, or where the basis does not converge.
const ROUGH: f64 = 1e-4;
/// The share of the accuracy that merging and interpolation may take.
const MERGING: f64 = 0.1;
/// M is extrapolated within this many spacings of the rows from the axis, in steps of at most this angle.
const BLURRED_ROWS: f64 = 1.5;
const WIDEST_STEP: f64 = 0.4;
const ROW_SPACING: f64 = 0.4;
/// The factor on the mesh of a patch that shows noise.
const FINER: f64 = 1.4;
/// The least frequency that a grid is sized for: this share of the map's extent, within a range of central frequencies.
const SLOWEST_SHARE: f64 = 0.02;
const SLOWEST_RANGE: [f64; 2] = [1e-4, 0.01];
/// The same at most, where there is a gap.
const GAP_NEARNESS: f64 = 2e-3;
/// The memory of a first try. A patch, its check and the real axis are worked on at once.
const PATCH_BYTES: f64 = 0.3 * RESPONSE_BYTES;

/// The choices behind one response.
#[derive(Clone)]
pub(super) struct Sheet {
    pub setup: Setup,
    /// The relative error that merging and interpolation may add.
    tolerance: f64,
    /// Outside the `gaps`, M is extrapolated from above wherever Im ω is under this times Re ω.
    blurred: f64,
    gaps: Vec<[f64; 2]>,
}

impl Sheet {
    /// Deformed orbits for the frequencies of `region`.
    pub fn continued(problem: &Problem, method: &dyn Method, by: Deformation, region: Region, accuracy: f64) -> Self {
        let accuracy = if method.converges() { accuracy } else { accuracy.max(ROUGH) };
        let setup = Setup::new(problem, accuracy, slowest(problem, region)).uncorrected(problem);
        // A basis that does not converge cancels many digits, and gets the room of the check too.
        let room = if method.converges() { PATCH_BYTES } else { 2.0 * PATCH_BYTES };
        let setup = method.fitted(problem, setup, by, Purpose::Region).within(problem, room);
        Self { setup, tolerance: MERGING * accuracy.min(ROUGH), blurred: f64::NEG_INFINITY, gaps: Vec::new() }
    }

    /// Real orbits for `omegas`, each of which is in the upper half-plane or over or under one of the `gaps`.
    pub fn real(problem: &Problem, gaps: Vec<[f64; 2]>, omegas: &[Complex64], accuracy: f64) -> Self {
        let resonant = omegas.iter().filter(|&&omega| omega.re > 0.0 && !Self::is_in_a_gap(&gaps, omega));
        let slope = resonant.map(|omega| omega.im / omega.re).fold(USUAL_SLOPE, f64::min);
        let accuracy = if slope < 0.5 * USUAL_SLOPE { accuracy.max(ROUGH) } else { accuracy };
        let mut frequency = slowest(problem, Region::hull(omegas.iter().copied()));
        if !gaps.is_empty() {
            frequency = frequency.min(GAP_NEARNESS * problem.model.system().central_frequency());
        }
        let setup = Setup::new(problem, accuracy, frequency).uncorrected(problem).crowded(slope.max(SHALLOW));
        let setup = setup.within(problem, PATCH_BYTES);
        Self {
            setup,
            tolerance: MERGING * accuracy.min(ROUGH),
            blurred: BLURRED_ROWS * ROW_SPACING / setup.mesh.rows,
            gaps,
        }
    }

    /// The same with a finer grid, if the orbits are deformed and it fits in memory. Real orbits are as fine as will fit.
    pub fn finer(&self, problem: &Problem) -> Option<Self> {
        let setup = self.setup.finer(FINER);
        (!setup.is_real() && setup.bytes(problem) < RESPONSE_BYTES).then(|| Self { setup, ..self.clone() })
    }

    /// A coarser response to compare with. Only in the `same_basis` does it have the same determinant.
    pub fn second(&self, problem: &Problem, same_basis: bool) -> Self {
        let mut setup = Planner::new(problem).reduced(self.setup);
        if same_basis {
            setup.size = self.setup.size;
        } else {
            setup.terms -= 1;
        }
        Self {
            setup,
            tolerance: if same_basis { self.tolerance.max(3.0 * ROUGH) } else { self.tolerance },
            ..self.clone()
        }
    }

    pub fn is_in_a_gap(gaps: &[[f64; 2]], omega: Complex64) -> bool {
        gaps.iter().any(|gap| (gap[0]..gap[1]).contains(&omega.re))
    }

    /// Whether M(ω) is extrapolated from above.
    pub fn is_lifted(&self, omega: Complex64) -> bool {
        omega.re > 0.0 && omega.im < self.blurred * omega.re && !Self::is_in_a_gap(&self.gaps, omega)
    }

    /// Does the orbit work, for use at `omegas` alone.
    pub fn build(&self, problem: &Problem, omegas: &[Complex64]) -> Result<Built<'_>> {
        let poles = Poles::build(problem, self.setup)?;
        let turns = [1.0, 2.0, 3.0].map(|k| Complex64::cis(k * (ROW_SPACING / self.setup.mesh.rows).min(WIDEST_STEP)));
        let (lifted, mut used): (Vec<Complex64>, Vec<_>) = omegas.iter().partition(|&&omega| self.is_lifted(omega));
        used.extend(turns.iter().flat_map(|turn| lifted.iter().map(move |omega| omega * turn)));
        // A pinned cut displaces the translation root, and the map shows where to.
        let found = if problem.harmonics.is_none() { Translation::find(problem, self.setup, &poles)? } else { None };
        Ok(Built {
            sheet: self,
            merged: Merged::new(&poles, &used, self.tolerance, &problem.monitor)?,
            translation: found.filter(|own| translation::failure(problem.model.system(), own.defect.norm()).is_none()),
            gram_log: Factors::new(poles.gram.clone()).log_determinant(),
            gram: poles.gram,
            turns,
        })
    }

    /// det[Δ − M] / det Δ at each of `omegas`.
    pub fn determinants(&self, problem: &Problem, omegas: &[Complex64]) -> Result<Vec<Complex64>> {
        let built = self.build(problem, omegas)?;
        let exact = |omega: Complex64| problem.monitor.check().map(|()| built.determinant(&built.factors(omega).0));
        // The plain sum and the extrapolated one are two analytic functions.
        let (lifted, plain): (Vec<Complex64>, Vec<_>) = omegas.iter().partition(|&&omega| self.is_lifted(omega));
        let mut lifted = analytic::values(&lifted, self.tolerance, exact)?.into_iter();
        let mut plain = analytic::values(&plain, self.tolerance, exact)?.into_iter();
        Ok(omegas
            .iter()
            .filter_map(|&omega| if self.is_lifted(omega) { lifted.next() } else { plain.next() })
            .collect())
    }
}

/// The least |ω| that the grid of orbits must resolve.
fn slowest(problem: &Problem, region: Region) -> f64 {
    let [least, most] = SLOWEST_RANGE.map(|share| share * problem.model.system().central_frequency());
    let extent = region.re[1].max(region.im[1]).max(-region.im[0]);
    region.distance(Complex64::ZERO).max((SLOWEST_SHARE * extent).clamp(least, most))
}

/// A response that is ready for its frequencies.
pub(super) struct Built<'a> {
    sheet: &'a Sheet,
    merged: Merged,
    translation: Option<Translation>,
    pub gram: Matrix,
    gram_log: Complex64,
    /// e^{ih}, e^{2ih} and e^{3ih}.
    turns: [Complex64; 3],
}

impl Built<'_> {
    /// The factors of Δ − M(ω), and M(ω).
    ///
    /// Close to the real axis the sum over real orbits shows each one as a pole. There M(ω) is taken as
    /// 3 M(ωe^{ih}) − 3 M(ωe^{2ih}) + M(ωe^{3ih}), which errs by O(h³) and is analytic in ω.
    pub fn factors(&self, omega: Complex64) -> (Factors, Matrix) {
        let mut m = if self.sheet.is_lifted(omega) {
            let [a, b, c] = self.turns.map(|turn| self.merged.matrix(omega * turn));
            (a - b).scale(3.0) + c
        } else {
            self.merged.matrix(omega)
        };
        if let Some(translation) = &self.translation {
            translation.restore(&mut m);
        }
        (Factors::new(&self.gram - &m), m)
    }

    pub fn determinant(&self, factors: &Factors) -> Complex64 {
        (factors.log_determinant() - self.gram_log).exp()
    }
}
