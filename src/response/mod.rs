//! The response matrix M(ω) of a model in a basis.

pub(crate) mod build;
pub(crate) mod checks;
mod chunk;
mod harmonics;
pub(crate) mod merged;
pub(crate) mod poles;
pub(crate) mod reach;
mod region;
mod settle;
pub(crate) mod setup;
mod tail;
pub(crate) mod translation;

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

pub use region::Region;
pub use setup::Discretisation;

use crate::basis::Basis;
use crate::numerics::analytic;
use crate::orbit::bands::gaps;
use crate::{Error, Monitor, Problem, Result};
use merged::Merged;
use poles::Poles;
use reach::{Reach, STEP, Turn};
use settle::settle;
use setup::{BUDGET, Setup, check_tolerance, frequency_unit};

/// M(ω) at one angle and on one grid of orbits. The orbit work is done once, and each frequency is then cheap.
///
/// Only its grid is checked: [`crate::modes::find`] gets a full error from several responses. A frequency at which the
/// sum would be noise, or on another sheet, is refused.
///
/// ```
/// use kalnajs::{Complex64, Problem, model::Model, response::{Region, Response}};
///
/// let region = Region::new([0.12, 0.9], [-0.24, 0.1]);
/// let response = Response::new(&Problem::new(Model::isochrone(), 0), Some(region), 1e-4)?;
/// assert!(response.determinant(Complex64::new(0.5, -0.1))?.norm() > 0.1);
/// assert!(response.determinant(Complex64::new(0.01, -0.5)).is_err());
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub struct Response {
    problem: Problem,
    poles: Poles,
    /// The same poles, merged for the region.
    merged: Option<Merged>,
    domain: Domain,
    /// ln det Δ.
    gram_log: Complex64,
    grid_change: f64,
}

/// Where a response holds.
enum Domain {
    /// Above the turned poles.
    Turned(Box<Reach>, Turn),
    /// Where Im ω is at least `slope` times |Re ω|, and over and under the gaps.
    Real { slope: f64, gaps: Vec<[f64; 2]> },
}

/// The least Im ω / |Re ω| that real orbits serve on the usual grid.
pub(crate) const USUAL_SLOPE: f64 = 0.8;
/// From this many frequencies on, merging the poles saves time.
const MANY: usize = 200;

impl Response {
    /// A response that holds over all of `region`, with a resolution that suits roots known to `tolerance`.
    ///
    /// The orbits are real if that will do, and turned if not. With no region they are real unless the angle is pinned.
    pub fn new(problem: &Problem, region: Option<Region>, tolerance: f64) -> Result<Self> {
        problem.validate()?;
        check_tolerance("tolerance", tolerance)?;
        if region.is_some_and(|r| ![r.re, r.im].iter().all(|[low, high]| low <= high && (high - low).is_finite())) {
            return Err(Error::input("region", "each range must be finite and run from low to high"));
        }
        let region = region.map(|region| region.folded().scaled(problem.model.units().frequency().recip()));
        let unit = frequency_unit(problem.model.equilibrium());
        let slowest = region.map_or(0.0, |region| region.distance(Complex64::ZERO));
        let domain = Domain::new(problem, region)?;
        let near_a_gap = matches!(&domain, Domain::Real { gaps, .. } if !gaps.is_empty());
        let mut setup = Setup::new(problem, tolerance, if near_a_gap { 1e-3 * unit } else { slowest.max(0.01 * unit) });
        setup = setup.uncorrected(problem);
        match &domain {
            Domain::Turned(_, turn) => setup = setup.turned(*turn),
            Domain::Real { slope, .. } => setup = setup.crowded(*slope),
        }
        if setup.angle == 0.0 && setup.mesh.rows > 3.0 && setup.bytes(problem) > 2.0 * BUDGET {
            return Err(Error::OutOfReach(
                "the region comes too close to the real axis for real orbits; raise its lower edge".into(),
            ));
        }
        let probes = region.map_or_else(|| vec![Complex64::new(0.0, 0.1 * unit)], |region| region.lattice(3, 0.1));
        let (poles, grid_change) = settle(problem, setup, &probes, tolerance)?;
        let gram_log = poles.log_determinant(&DMatrix::zeros(setup.size, setup.size));
        let merged = region.map(|region| Merged::new(&poles, &region.lattice(64, -0.005), 1e-13, &problem.monitor));
        Ok(Self { problem: problem.clone(), merged: merged.transpose()?, poles, domain, gram_log, grid_change })
    }

    /// The largest change of the determinant D on a coarser grid of orbits, over max(|D|, 1), at a few frequencies
    /// spread over the region. It overstates the error of the grid there, and leaves out the basis and the harmonics.
    pub fn grid_change(&self) -> f64 {
        self.grid_change
    }

    /// The numerical choices.
    pub fn discretisation(&self) -> Discretisation {
        self.poles.setup.describe(&self.problem)
    }

    /// The basis at its real scale. On turned orbits M belongs to this basis with the scale turned by the angle.
    pub fn basis(&self) -> Result<Basis> {
        let choices = self.discretisation();
        Basis::new(choices.basis, self.problem.l, choices.size, choices.scale)
    }

    /// Whether this response holds at `omega`.
    pub fn reaches(&self, omega: Complex64) -> bool {
        let omega = self.folded(omega);
        omega.is_finite()
            && (omega == Complex64::ZERO
                || match &self.domain {
                    Domain::Turned(reach, turn) => reach.holds(Turn { margin: 0.4 * turn.margin, ..*turn }, omega),
                    Domain::Real { slope, gaps } => {
                        omega.im >= 0.5 * slope * omega.re
                            || gaps.iter().any(|gap| (gap[0]..gap[1]).contains(&omega.re))
                    }
                })
    }

    /// M(ω), which is complex symmetric. For Re ω < 0 it is M(−ω*)*.
    pub fn matrix(&self, omega: Complex64) -> Result<DMatrix<Complex64>> {
        self.check(omega)?;
        let folded = self.folded(omega);
        let merged = self.merged.as_ref().filter(|merged| merged.holds(folded));
        let m = merged.map_or_else(|| self.poles.matrix(folded), |merged| merged.matrix(folded));
        Ok(if omega.re < 0.0 { m.conjugate() } else { m })
    }

    /// det[Δ − M(ω)] / det Δ.
    pub fn determinant(&self, omega: Complex64) -> Result<Complex64> {
        Ok((self.poles.log_determinant(&self.matrix(omega)?) - self.gram_log).exp())
    }

    /// [`Response::determinant`] at many frequencies, in parallel.
    ///
    /// For hundreds of them, far poles are merged and close frequencies share a polynomial. That changes the values by
    /// about 1e-10 of their size nearby.
    pub fn determinants(&self, omegas: &[Complex64]) -> Result<Vec<Complex64>> {
        self.determinants_with(omegas, &self.problem.monitor)
    }

    /// As [`Response::determinants`], with a `monitor` that stops this call alone.
    pub fn determinants_with(&self, omegas: &[Complex64], monitor: &Monitor) -> Result<Vec<Complex64>> {
        if omegas.len() < MANY {
            return omegas.par_iter().map(|&omega| monitor.check().and_then(|()| self.determinant(omega))).collect();
        }
        // A check of the whole array is far cheaper than one of each frequency.
        let folded: Vec<Complex64> = omegas.iter().map(|&omega| self.folded(omega)).collect();
        let [low, high] = analytic::bounds(folded.iter().copied());
        let all = Region::new([low.re, high.re], [low.im, high.im]);
        let finite = folded.iter().all(|omega| omega.is_finite());
        if !matches!(&self.domain, Domain::Turned(reach, turn) if finite && reach.covers(*turn, all)) {
            omegas.par_iter().try_for_each(|&omega| self.check(omega))?;
        }
        let merged = Merged::new(&self.poles, &folded, 1e-13, monitor)?;
        let exact = |omega| (self.poles.log_determinant(&merged.matrix(omega)) - self.gram_log).exp();
        let values = analytic::values(&folded, 1e-10, |omega| monitor.check().map(|()| exact(omega)))?;
        Ok(values
            .into_iter()
            .zip(omegas)
            .map(|(value, omega)| if omega.re < 0.0 { value.conj() } else { value })
            .collect())
    }

    /// (|Re ω|, Im ω) in the solver's units.
    fn folded(&self, omega: Complex64) -> Complex64 {
        Complex64::new(omega.re.abs(), omega.im) / self.problem.model.units().frequency()
    }

    fn check(&self, omega: Complex64) -> Result<()> {
        self.problem.monitor.check()?;
        if self.reaches(omega) {
            return Ok(());
        }
        let remedy = "build one for a region that holds it";
        Err(Error::OutOfReach(format!("this response does not hold at ω = {omega}; {remedy}")))
    }
}

impl std::fmt::Debug for Response {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Response").field(&self.discretisation()).finish()
    }
}

impl Domain {
    fn new(problem: &Problem, region: Option<Region>) -> Result<Self> {
        let gaps = gaps(problem.model.equilibrium(), problem.l);
        let in_a_gap = |region: &Region| gaps.iter().any(|gap| gap[0] <= region.re[0] && region.re[1] < gap[1]);
        let slope = region.filter(|region| !in_a_gap(region)).map_or(USUAL_SLOPE, |region| {
            if region.re[1] == 0.0 && region.im[0] >= 0.0 {
                USUAL_SLOPE
            } else {
                (region.im[0] / region.re[1]).min(USUAL_SLOPE)
            }
        });
        let pinned = problem.angle.filter(|&angle| angle > 0.0);
        let why_not = match Reach::new(problem) {
            Ok(reach) if pinned.is_some() || slope < USUAL_SLOPE => {
                let turn = match region {
                    Some(region) => reach.covering(region),
                    None => pinned.map(|angle| Turn { angle, margin: 5.0 * STEP }),
                };
                match turn {
                    Some(turn) => return Ok(Self::Turned(Box::new(reach), turn)),
                    None => "no one angle reaches all of the region; keep it between two branch points and clear of the negative imaginary axis".into(),
                }
            }
            other => other.err().unwrap_or_default(),
        };
        if slope > 0.0 && pinned.is_none() { Ok(Self::Real { slope, gaps }) } else { Err(Error::OutOfReach(why_not)) }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    #[test]
    fn merged_poles_give_the_plain_sum_within_and_around_the_region() {
        let region = Region::new([0.3, 1.8], [-0.2, 0.2]);
        let response = Response::new(&Problem::new(Model::plummer(), 0), Some(region), 1e-3).unwrap();
        let merged = response.merged.as_ref().unwrap();
        assert!(region.lattice(5, 0.1).into_iter().all(|omega| merged.holds(omega)));
        for omega in region.lattice(15, -0.1).into_iter().filter(|&omega| response.reaches(omega)) {
            let exact = response.poles.matrix(omega);
            assert!((response.matrix(omega).unwrap() - &exact).norm() < 1e-9 * exact.norm(), "{omega}");
        }
    }
}
