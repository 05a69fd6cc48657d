//! One response for the user to evaluate.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

use super::method::Purpose;
use super::planner::{Orbits, Planner, is_in_a_gap};
use super::resolution::pins::check_tolerance;
use super::resolution::setup::{Deformation, Setup};
use super::resolution::tuning::USUAL_SLOPE;
use super::settle::settle;
use super::sum::dispersion::Dispersion;
use super::sum::poles::Poles;
use super::{Discretisation, Region};
use crate::basis::Basis;
use crate::geometry::folded;
use crate::numerics::analytic;
use crate::{Error, Monitor, Problem, Result};

/// From this many frequencies on, merging the poles saves time. By the benchmark of a map.
const MANY: usize = 200;
/// The errors allowed in merging poles, and in sharing a polynomial among close frequencies.
const MERGING: f64 = 1e-13;
const SHARING: f64 = 1e-10;
/// The least frequency that the grid is sized for, over the central one: near a gap, and elsewhere. Set by trial.
const GAP_NEARNESS: f64 = 1e-3;
const NEARNESS: f64 = 0.01;
/// A response is still good at this share of the margin, and of the slope, that it was sized for. Set by trial.
const LEAST_MARGIN: f64 = 0.4;
const LEAST_SLOPE: f64 = 0.5;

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
    /// For Re ω ≥ 0, or for the image of the left half-plane, or for both. There is at least one.
    halves: Vec<Half>,
}

/// The response over Re ω ≥ 0, in the solver's units.
struct Half {
    /// Whether it serves the left and the right half-plane of the user's problem.
    sides: [bool; 2],
    poles: Poles,
    orbits: Orbits,
    gaps: Vec<[f64; 2]>,
    /// ln det Δ.
    gram_log: Complex64,
    grid_change: f64,
}

impl Response {
    /// A response that holds over all of `region`, with a resolution that suits roots known to `tolerance`.
    ///
    /// The orbits are real if that will do, and else turned, or failing that filtered. With no region they are real unless the angle is pinned.
    pub fn new(problem: &Problem, region: Option<Region>, tolerance: f64) -> Result<Self> {
        problem.validate()?;
        check_tolerance("tolerance", tolerance)?;
        if region.is_some_and(|r| ![r.re, r.im].iter().all(|[low, high]| low <= high && (high - low).is_finite())) {
            return Err(Error::input("region", "each range must be finite and run from low to high"));
        }
        let region = region.map(|region| region.scaled(problem.model.units().frequency().recip()));
        let mut halves = Vec::new();
        if let Some(reflection) = problem.reflection() {
            let (left, right) = (region.map(Region::mirrored), region);
            for (problem, region, sides) in [(problem, right, [false, true]), (&reflection, left, [true, false])] {
                if region.is_none_or(|region| region.right_half().is_some()) {
                    halves.push(Half::new(problem, region.and_then(Region::right_half), tolerance, sides)?);
                }
            }
        } else {
            halves.push(Half::new(problem, region.map(Region::folded), tolerance, [true; 2])?);
        }
        Ok(Self { problem: problem.clone(), halves })
    }

    /// The largest change of the determinant D on a coarser grid of orbits, over max(|D|, 1), at a few frequencies
    /// spread over the region. Where D is far under 1 even away from its roots, as in a cool disc, a smaller number takes the
    /// place of 1. It overstates the error of the grid there, and leaves out the basis and the harmonics.
    pub fn grid_change(&self) -> f64 {
        self.halves.iter().map(|half| half.grid_change).fold(0.0, f64::max)
    }

    /// The numerical choices.
    pub fn discretisation(&self) -> Discretisation {
        self.halves[0].poles.setup.describe(&self.problem)
    }

    /// The basis at its real scale. On turned orbits M belongs to this basis with the scale turned by the angle.
    pub fn basis(&self) -> Result<Basis> {
        let choices = self.discretisation();
        self.problem.user_basis(choices.basis, choices.size, choices.scale)
    }

    /// Whether this response holds at `omega`.
    pub fn reaches(&self, omega: Complex64) -> bool {
        self.half_for(omega).is_some()
    }

    /// M(ω), which is complex symmetric. That of a sphere, but not of a disc, obeys M(−ω*) = M(ω)*.
    ///
    /// Use it with the coefficients of [`Response::project`], which are right on turned orbits too.
    pub fn matrix(&self, omega: Complex64) -> Result<DMatrix<Complex64>> {
        let m = self.checked(omega)?.poles.matrix(self.in_solver(omega));
        Ok(if omega.re < 0.0 { m.conjugate() } else { m })
    }

    /// det[Δ − M(ω)] / det Δ.
    pub fn determinant(&self, omega: Complex64) -> Result<Complex64> {
        let half = self.checked(omega)?;
        Ok(unfolded(half.determinant(&half.poles.matrix(self.in_solver(omega))), omega))
    }

    /// [`Response::determinant`] at many frequencies, in parallel.
    ///
    /// For hundreds of them, far poles are merged and close frequencies share a polynomial. That changes the values by
    /// about 1e-10 of their size nearby.
    pub fn determinants(&self, omegas: &[Complex64]) -> Result<Vec<Complex64>> {
        self.determinants_with(omegas, &self.problem.monitor)
    }

    /// As [`Response::determinants`], with a `monitor` that stops this call alone.
    #[doc(hidden)]
    pub fn determinants_with(&self, omegas: &[Complex64], monitor: &Monitor) -> Result<Vec<Complex64>> {
        let serves_all = |half: &&Half| omegas.iter().all(|&omega| half.serves(omega));
        let Some(half) = self.halves.iter().find(serves_all).filter(|_| omegas.len() >= MANY) else {
            return omegas.par_iter().map(|&omega| monitor.check().and_then(|()| self.determinant(omega))).collect();
        };
        // A check of the whole array is far cheaper than one of each frequency.
        let points: Vec<Complex64> = omegas.iter().map(|&omega| self.in_solver(omega)).collect();
        let (all, finite) = (Region::hull(points.iter().copied()), points.iter().all(|omega| omega.is_finite()));
        if !matches!(&half.orbits, Orbits::Continued(method, deformation) if finite && method.covers(*deformation, all))
        {
            omegas.par_iter().try_for_each(|&omega| self.checked(omega).map(drop))?;
        }
        let merged = half.poles.merged_for(&points, MERGING, monitor)?;
        let exact = |omega| monitor.check().map(|()| half.determinant(&half.poles.matrix_by(&merged, omega)));
        let values = analytic::values(&points, SHARING, exact)?;
        Ok(values.into_iter().zip(omegas).map(|(value, &omega)| unfolded(value, omega)).collect())
    }

    /// The angle by which the basis of M(`omega`) is turned.
    pub(super) fn turn_at(&self, omega: Complex64) -> f64 {
        let half = self.halves.iter().find(|half| half.serves(omega)).filter(|_| !self.problem.classical);
        half.map_or(0.0, |half| if omega.re < 0.0 { -1.0 } else { 1.0 } * half.poles.setup.deformation.amount)
    }

    /// The Δ that goes with M(`omega`).
    pub(super) fn gram_at(&self, omega: Complex64) -> Result<DMatrix<Complex64>> {
        Ok(self.checked(omega)?.poles.gram.map(|entry| unfolded(entry, omega)))
    }

    fn in_solver(&self, omega: Complex64) -> Complex64 {
        folded(omega) / self.problem.model.units().frequency()
    }

    fn half_for(&self, omega: Complex64) -> Option<&Half> {
        self.halves.iter().find(|half| half.serves(omega) && half.holds(self.in_solver(omega)))
    }

    fn checked(&self, omega: Complex64) -> Result<&Half> {
        self.problem.monitor.check()?;
        let remedy = "build one for a region that holds it";
        self.half_for(omega)
            .ok_or_else(|| Error::OutOfReach(format!("this response does not hold at ω = {omega}; {remedy}")))
    }
}

/// The value at `omega`, from that at its image in the right half-plane.
fn unfolded(value: Complex64, omega: Complex64) -> Complex64 {
    if omega.re < 0.0 { value.conj() } else { value }
}

impl std::fmt::Debug for Response {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_tuple("Response").field(&self.discretisation()).finish()
    }
}

impl Half {
    fn new(problem: &Problem, region: Option<Region>, tolerance: f64, sides: [bool; 2]) -> Result<Self> {
        let (central, planner, gaps) =
            (problem.model.system().central_frequency(), Planner::new(problem), problem.gaps());
        let orbits = orbits_for(&planner, region)?;
        let slowest = match &orbits {
            Orbits::Plain { .. } if !gaps.is_empty() => GAP_NEARNESS * central,
            _ => region.map_or(0.0, |region| region.distance(Complex64::ZERO)).max(NEARNESS * central),
        };
        let first_try = Setup::new(problem, tolerance, slowest).with_whole_tail(problem);
        let setup = planner.fitted(first_try, &orbits, Purpose::Region);
        let probes = region.map_or_else(|| vec![Complex64::new(0.0, 0.1 * central)], |region| region.lattice(3, 0.1));
        let (mut poles, grid_change) = settle(problem, setup, &probes, tolerance)?;
        let gram_log = poles.log_determinant(&DMatrix::zeros(setup.size, setup.size));
        if let Some(region) = region {
            poles.merge(&region.lattice(64, -0.005), MERGING, &problem.monitor)?;
        }
        Ok(Self { sides, poles, orbits, gaps, gram_log, grid_change })
    }

    fn serves(&self, omega: Complex64) -> bool {
        self.sides[usize::from(omega.re >= 0.0)]
    }

    fn determinant(&self, m: &DMatrix<Complex64>) -> Complex64 {
        (self.poles.log_determinant(m) - self.gram_log).exp()
    }

    fn holds(&self, omega: Complex64) -> bool {
        let reached = || match &self.orbits {
            Orbits::Continued(method, deformation) => {
                method.holds(Deformation { margin: LEAST_MARGIN * deformation.margin, ..*deformation }, omega)
            }
            Orbits::Plain { slope } => omega.im >= LEAST_SLOPE * slope * omega.re || is_in_a_gap(&self.gaps, omega),
        };
        omega.is_finite() && (omega == Complex64::ZERO || reached())
    }
}

/// The orbits that serve `region`. With none they are real, unless the angle is pinned.
fn orbits_for(planner: &Planner, region: Option<Region>) -> Result<Orbits> {
    let orbits = match (region, planner.problem.angle) {
        (Some(region), _) => planner.orbits(region, Purpose::Region),
        (None, Some(angle)) if angle > 0.0 => planner.deep_method().and_then(|method| {
            Some(Orbits::Continued(method.clone(), *method.choices(Purpose::Region, None).first()?))
        }),
        (None, _) => Some(Orbits::Plain { slope: USUAL_SLOPE }),
    };
    let remedy = "keep it between two branch points and clear of the negative imaginary axis";
    orbits.ok_or_else(|| match planner.deep_method() {
        None => planner.shortcoming().into(),
        Some(_) => Error::OutOfReach(format!("no single angle of complex scaling reaches all of the region; {remedy}")),
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;

    #[test]
    fn merged_poles_give_the_plain_sum_within_and_around_the_region() {
        let region = Region::new([0.3, 1.8], [-0.2, 0.2]);
        let problem = Problem::new(Model::plummer(), 0);
        let response = Response::new(&problem, Some(region), 1e-3).unwrap();
        assert!(response.halves[0].poles.merged.is_some());
        let plain = Poles::build(&problem, response.halves[0].poles.setup).unwrap();
        for omega in region.lattice(15, -0.1).into_iter().filter(|&omega| response.reaches(omega)) {
            let exact = plain.matrix(omega);
            assert!((response.matrix(omega).unwrap() - &exact).norm() < 1e-9 * exact.norm(), "{omega}");
        }
    }
}
