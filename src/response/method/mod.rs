//! The ways of continuing M(ω) from the upper half-plane, which real orbits serve, to the real axis and under it.
//!
//! Each moves the poles of the orbits down, or filters them away. The sum is the continuation of M at a point if no
//! pole lies straight above that point. All is in the solver's units and has Re ω ≥ 0.

pub(crate) mod cells;
mod classical;
mod filtered;
mod room;
mod turned;

use std::sync::Arc;

use num_complex::Complex64;

use super::Region;
use super::quadrature::Quadrature;
use super::resolution::setup::{Deformation, Setup};
use super::sum::clusters::Tolerance;
use super::sum::poles::Poles;
use crate::reason::Obstacle;
use crate::{Error, Problem, Result};

/// A method for one problem, or why it cannot serve that.
pub(crate) type Opened = std::result::Result<Arc<dyn Method>, Obstacle>;

/// The methods in order of preference. Each gives `None` unless the problem asks for it or leaves the choice open.
const METHODS: &[fn(&Problem) -> Option<Opened>] = &[classical::open, turned::open, filtered::open];

/// What a deformation is chosen for.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Purpose {
    /// One root, to the tolerance.
    Root,
    /// All of a region, to the tolerance.
    Region,
    /// A rough count over all of a rectangle. It tries harder if the user `asked` for that very rectangle.
    Count { asked: bool },
    /// A rough count over as much of the rectangle as can be reached.
    PartialCount { asked: bool },
    /// As much of a map as can be reached.
    PartialMap,
    /// The real axis.
    RealAxis,
}

/// One way of continuing, for one model and geometry.
pub(crate) trait Method: Send + Sync {
    /// The deformations to try, best first. Those that cannot reach `corner` may be left out.
    fn choices(&self, purpose: Purpose, corner: Option<Complex64>) -> Vec<Deformation>;

    /// The greatest Im ν of the poles over the range `re`, for each part of them that the margin takes in, the likeliest
    /// to be highest first. Poles far above Im ω = `top` do no harm and may be left out.
    fn floors(&self, deformation: Deformation, re: [f64; 2], top: f64) -> Box<dyn Iterator<Item = f64> + '_>;

    /// Whether `deformation` reaches all of `region`.
    fn covers(&self, deformation: Deformation, Region { re, im }: Region) -> bool {
        // Every band ends at 0, and the negative imaginary axis is a branch cut.
        let clear = re.map(|x| x.max(1e-3 * im[0]));
        (re[0] > 0.0 || im[0] > 0.0) && self.floors(deformation, clear, im[1]).all(|floor| floor < im[0])
    }

    /// The positive frequencies up to `limit` from which a cut hangs down.
    fn branch_points(&self, limit: f64) -> Vec<f64>;

    /// The highest Re ω in reach.
    fn highest(&self) -> f64;

    /// A `setup` on real orbits, with the deformation and the finer grid that it needs.
    fn fitted(&self, problem: &Problem, setup: Setup, deformation: Deformation, purpose: Purpose) -> Setup;

    /// Does all the orbit work.
    fn poles(&self, problem: &Problem, setup: Setup) -> Result<Poles>;

    /// A change of the amount that shows the error of the grid, and leaves the exact roots of `setup` where they are.
    fn variation(&self, problem: &Problem, setup: Setup) -> f64;

    /// Why frequencies that no choice reaches are out of reach.
    fn shortcoming(&self) -> Obstacle;

    /// Whether its roots converge with the size of the basis. If not, they must be checked by a method whose do.
    fn converges(&self) -> bool {
        true
    }

    /// Whether the scale of the basis is deformed with the orbits. The determinant then depends on the amount.
    fn deforms_basis(&self) -> bool;

    /// Whether it reaches only a little way under the axis, between many branch points. The default search then looks
    /// along the axis for the roots that lie close under it, and does not count them.
    fn is_shallow(&self) -> bool {
        false
    }

    /// See [`Setup::reduced`].
    fn reduced(&self, problem: &Problem, setup: Setup) -> Setup {
        setup.reduced(problem)
    }

    /// What a user should know about its results.
    fn caveat(&self) -> Option<&'static str> {
        None
    }
}

/// The first method that serves `problem`, or why the preferred one does not.
pub(crate) fn open(problem: &Problem) -> Opened {
    let mut offers = METHODS.iter().filter_map(|open| open(problem));
    let preferred = offers.next().unwrap_or(Err(Obstacle::RealOrbitsPinned));
    preferred.or_else(|obstacle| offers.find_map(Opened::ok).ok_or(obstacle))
}

/// The method that serves the real axis in every problem, whichever is preferred under it.
pub(crate) fn filtered(problem: &Problem) -> Arc<dyn Method> {
    Arc::new(filtered::Filtered::new(problem))
}

impl dyn Method {
    /// The lowest Im ω in reach for every Re ω in the range, where nothing above `top` is wanted.
    pub fn floor(&self, deformation: Deformation, re: [f64; 2], top: f64) -> f64 {
        self.floors(deformation, re, top).fold(f64::NEG_INFINITY, f64::max)
    }

    /// Whether `deformation` reaches `omega`.
    pub fn holds(&self, deformation: Deformation, omega: Complex64) -> bool {
        omega.re >= 0.0 && self.covers(deformation, Region::point(omega))
    }

    /// The best deformation that reaches all of `region`. Every choice of an angle is made here.
    pub fn choose(&self, purpose: Purpose, region: Region) -> Option<Deformation> {
        let choices = self.choices(purpose, Some(Complex64::new(region.re[0], region.im[0])));
        choices.into_iter().find(|&choice| region.re[0] >= 0.0 && self.covers(choice, region))
    }
}

impl Poles {
    /// Does all the orbit work, on real orbits or by the problem's method.
    pub fn build(problem: &Problem, setup: Setup) -> Result<Self> {
        problem.require_uncoupled("`Response`")?;
        setup.admit(problem)?;
        Self::regardless_of_memory(problem, setup)
    }

    /// Does what [`Poles::build`] does, without asking for the memory.
    pub fn regardless_of_memory(problem: &Problem, setup: Setup) -> Result<Self> {
        if setup.is_real() { Quadrature::real(problem, setup)?.poles() } else { open(problem)?.poles(problem, setup) }
    }

    /// Does that, and merges the poles to a `tolerance` round any `omegas`.
    pub fn merged(problem: &Problem, setup: Setup, omegas: &[Complex64], tolerance: Tolerance) -> Result<Self> {
        let mut poles = Self::build(problem, setup)?;
        if !omegas.is_empty() {
            poles.merge(omegas, tolerance, &problem.monitor)?;
        }
        Ok(poles)
    }
}

impl From<Obstacle> for Error {
    fn from(obstacle: Obstacle) -> Self {
        Self::OutOfReach(obstacle.to_string())
    }
}
