//! The resolution of a live halo, which follows from that of its disc.

use super::setup::Setup;
use super::tuning::ALL_FUNCTIONS_ANOMALIES;
use crate::Problem;
use crate::basis::BasisKind;

// These were set by trial on an exponential disc in Hernquist's halo, with and without a bulge.
/// The accuracy that the halo is sized for at a fineness of 1, its functions, and its harmonics beyond the last l.
const ACCURACY: f64 = 1e-3;
const SIZE: f64 = 20.0;
const HARMONICS: f64 = 10.0;
/// The disc is small beside its halo, so far stars feel it up to at least this many times those harmonics. The rest are
/// summed with so many terms, and no root is corrected for more.
const LEAST_REACH: f64 = 4.0;
const TERMS: usize = 2;
/// The factor on the mesh of its lattice. Hot stars need fewer orbits than a mode of their own would.
const MESH: f64 = 0.8;
/// The frequency that its grid must serve, over the central one.
const NEARNESS: f64 = 0.1;

impl Setup {
    /// The spheres of the live halo by themselves, and their setup, if `problem` has such a halo.
    pub fn of_halo(&self, problem: &Problem) -> Option<(Problem, Self)> {
        let model = problem.has_halo().then(|| problem.model.halo())??;
        let spheres = Problem { model, geometry: None, harmonics: None, ..problem.with_any_basis().uncoupled() };
        let usual = Self::new(&spheres, ACCURACY, NEARNESS * problem.model.system().central_frequency());
        let own = Self {
            kind: BasisKind::HernquistOstriker,
            size: (SIZE * self.fineness) as usize,
            scale: (self.scale * usual.scale).sqrt(),
            harmonics: (HARMONICS * self.fineness) as usize + problem.l + 2 * self.degrees,
            reach: usual.reach.max(LEAST_REACH) * self.halo_reach,
            degrees: self.degrees,
            terms: TERMS,
            root_terms: TERMS,
            is_for_roots: self.is_for_roots,
            ..usual
        };
        let own = own.filtered(&spheres, 0.0).finer(MESH * self.fineness);
        // A thin disc excites the last functions of the halo too.
        Some((spheres, Self { anomalies: own.anomalies.max(ALL_FUNCTIONS_ANOMALIES), ..own }))
    }
}
