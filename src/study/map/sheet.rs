//! One response of a map, and its matrices and determinants at many frequencies. All is in the solver's units.

use num_complex::Complex64;

use super::hull;
use crate::modes::Region;
use crate::numerics::analytic;
use crate::numerics::linear::{Factors, Matrix};
use crate::response::USUAL_SLOPE;
use crate::response::merged::Merged;
use crate::response::poles::Poles;
use crate::response::reach::Turn;
use crate::response::setup::{BUDGET, CLASSICAL_SIZE, Setup, frequency_unit};
use crate::response::translation::Translation;
use crate::{Problem, Result};

/// The least Im ω / Re ω for which a grid of real orbits is refined. Closer to the axis M is extrapolated from above.
const SHALLOW: f64 = 0.12;
/// The accuracy that a grid of real orbits is sized for, where it has to be refined.
const ROUGH: f64 = 1e-4;
/// The least arg ω at which real orbits act as a continuum, times the density of the rows of their grid.
const SPACING: f64 = 0.4;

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
    /// Turned orbits for the frequencies of `region`.
    pub fn turned(problem: &Problem, turn: Turn, region: Region, accuracy: f64) -> Self {
        let accuracy = if problem.classical { accuracy.max(ROUGH) } else { accuracy };
        let mut setup = Setup::new(problem, accuracy, slowest(problem, region)).uncorrected(problem).turned(turn);
        if problem.classical {
            setup = setup.classical(problem);
        }
        let setup = setup.within(problem, if problem.classical { 0.7 } else { 0.4 } * BUDGET);
        Self { setup, tolerance: 0.1 * accuracy.min(ROUGH), blurred: f64::NEG_INFINITY, gaps: Vec::new() }
    }

    /// Real orbits for `omegas`, each of which is in the upper half-plane or over or under one of the `gaps`.
    pub fn real(problem: &Problem, gaps: Vec<[f64; 2]>, omegas: &[Complex64], accuracy: f64) -> Self {
        let resonant = omegas.iter().filter(|&&omega| omega.re > 0.0 && !Self::is_in_a_gap(&gaps, omega));
        let slope = resonant.map(|omega| omega.im / omega.re).fold(USUAL_SLOPE, f64::min);
        let accuracy = if slope < 0.5 * USUAL_SLOPE { accuracy.max(ROUGH) } else { accuracy };
        let mut frequency = slowest(problem, hull(omegas.iter().copied()));
        if !gaps.is_empty() {
            frequency = frequency.min(2e-3 * frequency_unit(problem.model.equilibrium()));
        }
        let setup = Setup::new(problem, accuracy, frequency).uncorrected(problem).crowded(slope.max(SHALLOW));
        let setup = setup.within(problem, 0.3 * BUDGET);
        Self { setup, tolerance: 0.1 * accuracy.min(ROUGH), blurred: 1.5 * SPACING / setup.mesh.rows, gaps }
    }

    /// The same with a finer grid, if the orbits are turned and it fits in memory. Real orbits are as fine as will fit.
    pub fn finer(&self, problem: &Problem) -> Option<Self> {
        let setup = self.setup.finer(1.4);
        (setup.angle > 0.0 && setup.bytes(problem) < 0.7 * BUDGET).then(|| Self { setup, ..self.clone() })
    }

    /// A coarser response to compare with. Only in the `same_basis` does it have the same determinant.
    pub fn second(&self, problem: &Problem, same_basis: bool) -> Self {
        let mut setup = self.setup.reduced(problem);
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
        let turns = [1.0, 2.0, 3.0].map(|k| Complex64::cis(k * (SPACING / self.setup.mesh.rows).min(0.4)));
        let (lifted, mut used): (Vec<Complex64>, Vec<_>) = omegas.iter().partition(|&&omega| self.is_lifted(omega));
        used.extend(turns.iter().flat_map(|turn| lifted.iter().map(move |omega| omega * turn)));
        Ok(Built {
            sheet: self,
            merged: Merged::new(&poles, &used, self.tolerance, &problem.monitor)?,
            // A pinned cut displaces the translation root, and the map shows where to.
            translation: if problem.harmonics.is_none() { Translation::find(problem, &poles)? } else { None },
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

/// The digits that cancel in the classical M: on the turned ray, element n of a real scale grows as (sec φ + tan φ)ⁿ.
pub(super) fn digits_lost(problem: &Problem, angle: f64) -> f64 {
    2.0 * (problem.size.unwrap_or(CLASSICAL_SIZE) - 1) as f64 * ((1.0 + angle.sin()) / angle.cos()).log10()
}

/// The least |ω| that the grid of orbits must resolve.
fn slowest(problem: &Problem, region: Region) -> f64 {
    let unit = frequency_unit(problem.model.equilibrium());
    let extent = region.re[1].max(region.im[1]).max(-region.im[0]);
    region.distance(Complex64::ZERO).max((0.02 * extent).clamp(1e-4 * unit, 0.01 * unit))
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
