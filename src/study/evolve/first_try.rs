//! The resolution with which an evolution starts.

use super::options::Task;
use super::pilot::Pilot;
use super::tuning::{self, BULK_CUT, FIRST_SHARES, FirstTry, QUADRATURE_SHARE, SHORT_SPAN, TAIL_CUT};
use crate::basis::BasisKind;
use crate::response::kernel::Plan;
use crate::response::resolution::setup::Setup;
use crate::{Error, Result};

impl Plan {
    /// The first try. A span beyond the limits is refused.
    pub(super) fn first(task: &Task) -> Result<Self> {
        let pilot = Pilot::new(task)?;
        let fitting = |span: f64, tolerance: f64| {
            Some(Self::new(task, &pilot, span, tolerance)).filter(|plan| plan.fits(&task.problem, FIRST_SHARES))
        };
        // If not even a short span can start at the tolerance, start coarser and let the result say how far it got.
        let fastest = task.problem.model.system().central_frequency().max(task.driving().unwrap_or(0.0));
        let short = task.span().min(SHORT_SPAN[0] / fastest.max(pilot.frequency(SHORT_SPAN[1], 1.0 / fastest)));
        let mut tolerances = (0..12).map(|k| task.options.tolerance * 4f64.powi(k));
        let Some(tolerance) = tolerances.find(|&tolerance| fitting(short, tolerance).is_some()) else {
            let key = if task.problem.size.is_some() { "basis.size" } else { "numerics.harmonics" };
            return Err(Error::input(
                key,
                "this is too much work for an evolution; ask for fewer functions or harmonics",
            ));
        };
        let plan = |span: f64| fitting(span, tolerance);
        if let Some(plan) = plan(task.span()) {
            return Ok(plan);
        }
        let (mut low, mut high) = (short, task.span().min(1e6 * short));
        for _ in 0..12 {
            let middle = (low * high).sqrt();
            *(if plan(middle).is_some() { &mut low } else { &mut high }) = middle;
        }
        let longest = 0.99 * low / task.unit;
        let place = 10f64.powi(longest.log10().floor() as i32 - 1);
        let longest: f64 = format!("{:.1e}", (longest / place).floor() * place).parse().unwrap_or(longest);
        let cause = format!("{:?} is too long to resolve without false echoes", task.options.time);
        let remedy = "give at most that, or loosen the tolerance";
        Err(Error::input("evolve.time", format!("{cause}; the longest span that can be is {longest:?}; {remedy}")))
    }

    fn new(task: &Task, pilot: &Pilot, span: f64, tolerance: f64) -> Self {
        let (problem, system) = (&task.problem, task.problem.model.system());
        let FirstTry { harmonics, functions, memory, echo, nearness } = match system.radius() {
            Some(_) => tuning::FINITE,
            None if system.disc().is_some() => tuning::DISC,
            None if system.support().is_anisotropic() => tuning::ANISOTROPIC,
            None => tuning::ISOTROPIC,
        };
        let demand = tuning::USUAL_TOLERANCE / tolerance.min(tuning::LOOSEST_TOLERANCE);
        let count = |usual: f64| (usual * demand.powf(tuning::COUNT_POWER)) as usize + problem.l;
        let slowest = (tuning::SLOWEST_PHASE / span).min(nearness * system.central_frequency());
        let mut setup = Setup::new(problem, QUADRATURE_SHARE * tolerance, slowest).for_all_functions();
        let least = if system.disc().is_some() { setup.size } else { 0 };
        setup.size = problem
            .size
            .unwrap_or(count(tuning::SIZES[usize::from(setup.kind == BasisKind::HernquistOstriker)]).max(least));
        setup.harmonics = problem.harmonics.unwrap_or(count(harmonics));
        (setup.terms, setup.reach) = (tuning::TERMS, Setup::reach(problem, tolerance, setup.harmonics));
        let memory = memory * demand.cbrt().max(tuning::LEAST_MEMORY);
        let phase = memory.min(pilot.frequency(tolerance, span) * span);
        setup.mesh.rows = (setup.size as f64 / functions).hypot(phase / echo);
        setup.mesh.columns = (setup.size as f64 / functions).max(tuning::LEAST_COLUMNS);
        // The error of the time step is of the fourth order at the frequencies that carry most of the response.
        let bulk = BULK_CUT[0] * pilot.frequency(BULK_CUT[1], span) * tolerance.powf(-0.25);
        let tail = TAIL_CUT[0] * pilot.frequency(TAIL_CUT[1] * tolerance, span);
        let cut = tail.max(bulk).max(tuning::DRIVING_CUT * task.driving().unwrap_or(0.0));
        let step = (2.0 / cut).min(span / tuning::FEWEST_STEPS);
        Self { setup, span, step, cut, memory, accuracy: QUADRATURE_SHARE * tolerance }
    }
}
