//! Takes a rough root to the tolerance, and decides whether it is a mode.

use num_complex::Complex64;

use super::contour::secant;
use super::estimate::{self, Errors};
use super::newton::{Root, Track, solve};
use crate::numerics::linear::Vector;
use crate::response::poles::Poles;
use crate::response::reach::{Reach, Turn};
use crate::response::setup::{BUDGET, LARGE, LARGEST_AUTOMATIC, MOST_HARMONICS, Setup};
use crate::{Problem, Result};

/// A root that moves by more than this share of its size, as the numerical choices change, is no mode.
const UNSETTLED: f64 = 0.05;
/// On turned orbits an error in the grid can pass for one this many times larger in the basis or the tail.
const NOISE: f64 = 8.0;

/// A root of a coarse response.
#[derive(Debug, Clone)]
pub(super) struct Candidate {
    pub omega: Complex64,
    pub track: Track,
    pub vector: Option<Vector>,
}

/// A root that survived, in the solver's units.
#[derive(Clone)]
pub(super) struct Polished {
    pub omega: Complex64,
    pub track: Track,
    pub errors: Errors,
    pub setup: Setup,
    pub vector: Vector,
    pub notes: Vec<String>,
}

/// A root that survived, or why it did not.
pub(super) type Verdict = std::result::Result<Polished, String>;

/// Polishes the roots of one problem.
pub(crate) struct Polisher<'a> {
    pub problem: &'a Problem,
    pub reach: Option<&'a Reach>,
    pub tolerance: f64,
}

const OTHER_SHEET: &str = "it lies under a band of turned poles, so on another sheet or beyond reach";

impl Candidate {
    pub fn anywhere(omega: Complex64) -> Self {
        Self { omega, track: Track::Plane, vector: None }
    }
}

impl Polisher<'_> {
    /// The first setup to try for a relative `accuracy` near `omega`, or `None` if that is out of reach.
    pub fn setup(&self, omega: Complex64, track: Track, accuracy: f64) -> Option<Setup> {
        let frequency = match track {
            Track::Gap([low, high]) => (high - omega.re).min(if low > 0.0 { omega.re - low } else { high }),
            _ => omega.norm(),
        };
        // On the imaginary axis no pole is near and no basis is turned, and less resolution gives the same accuracy.
        let mut setup =
            Setup::new(self.problem, if track == Track::Axis { 20.0 * accuracy } else { accuracy }, frequency);
        if track == Track::Plane {
            let slope = omega.im / omega.re.abs();
            setup = match self.reach.filter(|_| slope < 0.8).and_then(|reach| reach.best(omega)) {
                Some(turn) if self.problem.classical => setup.turned(turn).classical(self.problem),
                Some(turn) => setup.turned(turn),
                None if slope > 0.0 => setup.crowded(slope),
                None => return None,
            };
        }
        Some(setup.within(self.problem, 0.5 * BUDGET))
    }

    pub(super) fn polish(&self, candidate: &Candidate) -> Result<Verdict> {
        let Some(setup) = self.setup(candidate.omega, candidate.track, self.tolerance) else {
            return Ok(Err(OTHER_SHEET.into()));
        };
        if self.problem.classical && setup.angle > 0.0 {
            self.classical(candidate, setup)
        } else if self.problem.size.is_none() && self.problem.misfit() > 1.0 {
            self.at_a_poor_scale(candidate, setup)
        } else {
            self.refine(candidate, setup)
        }
    }

    /// At a scale that does not suit the model a root can creep for many sizes, so its own changes understate its error.
    fn at_a_poor_scale(&self, candidate: &Candidate, setup: Setup) -> Result<Verdict> {
        let problem = self.problem.with_any_basis();
        let sound = match (Polisher { problem: &problem, ..*self }).polish(candidate)? {
            Ok(root) => root,
            failure => return Ok(failure),
        };
        Ok(match self.refine(&Candidate { omega: sound.omega, track: sound.track, vector: None }, setup)? {
            Ok(mut root) => {
                let distance = (root.omega - sound.omega).norm();
                if distance > root.errors.total() {
                    root.errors.basis += distance + sound.errors.total() - root.errors.total();
                }
                Ok(root)
            }
            Err(_) => Err("the basis does not converge to it at the pinned scale; leave `basis.scale` out".into()),
        })
    }

    /// Refines whatever holds the error above the tolerance, for as long as that helps.
    fn refine(&self, candidate: &Candidate, mut setup: Setup) -> Result<Verdict> {
        let (mut start, mut best, mut stalls, mut noise) = (candidate.clone(), None::<Polished>, 0, 0.0);
        for round in 0..10 {
            self.problem.monitor.report("refining", round, 10)?;
            let near = |found: &Polished| {
                candidate.track != Track::Plane || (found.omega - candidate.omega).norm() < 0.3 * candidate.omega.norm()
            };
            let Some(found) = self.attempt(&start, setup)?.filter(near) else {
                // Noise can hide a root, and near its threshold one on a line can be missing from a small basis.
                let own = if candidate.track == Track::Plane { 0.0 } else { 100.0 };
                setup =
                    grown(self.problem, setup, Errors { basis: own, tail: own, grid: 10.0, ..Errors::default() }, 1e-3);
                if round > 1 || setup.bytes(self.problem) > BUDGET {
                    break;
                }
                continue;
            };
            if setup.angle > 0.0 && !self.in_reach(found.omega, setup) {
                return Ok(Err(OTHER_SHEET.into()));
            }
            let errors = found.errors;
            start = Candidate { omega: found.omega, track: found.track, vector: Some(found.vector.clone()) };
            if let Some(best) = &mut best {
                // Unless it is noise, a move beyond the earlier error shows that error to have been too small.
                let moved = (found.omega - best.omega).norm();
                if moved > best.errors.total() && moved > NOISE * errors.grid {
                    best.errors.tail += moved + errors.total() - best.errors.total();
                }
            }
            let before = best.as_ref().map_or(f64::INFINITY, |best| best.errors.total());
            // A round that only cleared the noise of the grid has yet to try a larger basis or more harmonics.
            let cleared = errors.grid < 0.3 * noise && NOISE * noise > errors.total();
            // A tail that is far above the noise may swing for a while, but it does converge.
            let swinging = errors.tail > 0.8 * errors.total() && errors.tail > NOISE * errors.grid;
            stalls += usize::from(errors.total() > 0.7 * before && !cleared && !swinging);
            noise = errors.grid;
            if errors.total() <= before {
                best = Some(found);
            }
            let target = (self.tolerance - errors.data - errors.rounding).max(0.3 * (errors.data + errors.rounding));
            let next = match grown(self.problem, setup, errors, target) {
                // The difference between two fits to a table has noise of its own, so it gets one finer look.
                next if next == setup && round == 0 && errors.data > 0.0 => {
                    grown(self.problem, setup, Errors { tail: 5.0, grid: 2.0, ..Errors::default() }, 1.0)
                }
                next => next,
            };
            let unsettled = round > 0 && errors.total() > UNSETTLED * start.omega.norm() && stalls > 0;
            let done = errors.total() <= self.tolerance || next == setup;
            if done || unsettled || stalls > 2 || next.bytes(self.problem) > BUDGET.max(1.1 * setup.bytes(self.problem))
            {
                break;
            }
            setup = next;
        }
        Ok(match best {
            None => Err("it is gone, or far away, at a higher resolution or another angle".into()),
            Some(root)
                if root.errors.total() > self.tolerance.max(UNSETTLED * root.omega.norm())
                    && root.errors.data < 0.5 * root.errors.total() =>
            {
                Err(format!(
                    "it does not settle: it moves by {:.0} % with {}",
                    (100.0 * root.errors.total() / root.omega.norm()).min(100.0),
                    root.errors.cause()
                ))
            }
            Some(root) => Ok(root),
        })
    }

    fn in_reach(&self, omega: Complex64, setup: Setup) -> bool {
        let turn = Turn { angle: setup.angle, margin: 0.0 };
        self.reach.is_some_and(|reach| reach.holds(turn, omega))
    }

    fn root(&self, problem: &Problem, setup: Setup, start: &Candidate) -> Result<Option<(Poles, Root)>> {
        let poles = Poles::build(problem, setup)?;
        let root = solve(&poles, start.omega, start.track, start.vector.as_ref(), 0.02 * self.tolerance);
        Ok(root.map(|root| (poles, root)))
    }

    /// The root of one setup, with all its errors.
    fn attempt(&self, start: &Candidate, setup: Setup) -> Result<Option<Polished>> {
        let problem = self.problem;
        let setup =
            Setup { terms: if setup.size > LARGE && setup.terms > 2 { setup.terms - 1 } else { setup.terms }, ..setup };
        let Some((poles, root)) = self.root(problem, setup, start)? else { return Ok(None) };
        let fixed_size = problem.size.is_some() || (problem.classical && setup.angle > 0.0);
        let mut errors = Errors {
            basis: if fixed_size { 0.0 } else { estimate::basis(&poles, &root) },
            tail: if problem.harmonics.is_some() { 0.0 } else { estimate::tail(problem, &poles, &root) },
            rounding: estimate::rounding(&poles, &root),
            ..Errors::default()
        };
        drop(poles);
        // With a pinned size the turned basis is part of the problem, so only the classical one can change its angle.
        let change = if fixed_size && !problem.classical { 0.0 } else { (0.03_f64).min(0.1 * setup.angle) };
        let angles = [setup.angle - change, setup.angle + change];
        let safe = |&angle: &f64| {
            angle == 0.0 || self.in_reach(root.omega, Setup { angle: 3.0 * angle - 2.0 * setup.angle, ..setup })
        };
        let check = Setup {
            angle: angles.into_iter().find(safe).unwrap_or(setup.angle),
            terms: setup.terms.saturating_sub(1).max(2),
            ..setup.finer(0.86)
        };
        let here = Candidate { omega: root.omega, track: start.track, vector: Some(root.vector) };
        let moved = |problem: &Problem| -> Result<Complex64> {
            Ok(self.root(problem, check, &here)?.map_or(f64::INFINITY.into(), |(_, root)| root.omega))
        };
        let second = moved(problem)?;
        errors.grid = (second - root.omega).norm();
        if let Some(model) = problem.model.coarser().filter(|_| second.is_finite()) {
            errors.data = 2.0 * (moved(&Problem { model, ..problem.clone() })? - second).norm().min(root.omega.norm());
        }
        let vector = here.vector.unwrap_or_default();
        Ok(Some(Polished { omega: root.omega, track: start.track, errors, setup, vector, notes: Vec::new() }))
    }

    /// The classical continuation does not converge, so its root stands only where the scaled one has a root too.
    fn classical(&self, candidate: &Candidate, setup: Setup) -> Result<Verdict> {
        let problem = Problem { classical: false, size: None, angle: None, ..self.problem.clone() };
        let reach = Reach::new(&problem).ok();
        let scaled = Polisher { problem: &problem, reach: reach.as_ref(), tolerance: self.tolerance };
        let near = |omega: Complex64| (omega - candidate.omega).norm() < 0.02 * omega.norm();
        // Most roots are false, and a rough look tells.
        let rough =
            scaled.setup(candidate.omega, Track::Plane, 1e-4).map(|setup| scaled.root(&problem, setup, candidate));
        let promising = rough.transpose()?.flatten().is_some_and(|(_, root)| near(root.omega));
        let other = if promising { scaled.polish(candidate)?.ok().filter(|root| near(root.omega)) } else { None };
        let Some(other) = other else {
            let cause = "it moves with the size of the basis, and the scaled continuation has no root within 2 %";
            return Ok(Err(format!("a false root of the classical continuation: {cause}")));
        };
        let mut root = match self.refine(candidate, setup)? {
            Ok(root) => root,
            failure => return Ok(failure),
        };
        let distance = (other.omega - root.omega).norm() + other.errors.total();
        let unit = self.problem.model.units().frequency();
        root.notes.push(format!("the converged root of the scaled continuation is {:.1e} away", distance * unit));
        if self.problem.size.is_none() {
            root.errors.basis = distance;
        }
        Ok(Ok(root))
    }

    /// Looks for a second root close to `known`, after a second rough root, `candidate`, has led to it again.
    pub(super) fn partner(&self, known: &Polished, candidate: &Candidate) -> Result<Verdict> {
        let poles = Poles::build(self.problem, known.setup)?;
        let log = |omega: Complex64| poles.log_determinant(&poles.matrix(omega)) - (omega - known.omega).ln();
        let start = candidate.omega + Complex64::new(0.0, 1e-3 * known.omega.norm());
        match secant(&log, start, 0.2 * known.omega.norm()) {
            Some(omega) => {
                let omega = match known.track {
                    Track::Plane => omega,
                    Track::Axis => Complex64::new(0.0, omega.im),
                    Track::Gap(_) => omega.re.into(),
                };
                drop(poles);
                self.refine(&Candidate { omega, track: known.track, vector: None }, known.setup)
            }
            None => Ok(Err("with a larger basis and a finer grid it merges into another root".into())),
        }
    }
}

/// The setup with more of whatever keeps the sum of the errors above `target`.
fn grown(problem: &Problem, setup: Setup, errors: Errors, target: f64) -> Setup {
    if errors.basis + errors.tail + errors.grid <= target {
        return setup;
    }
    let factor = |error: f64, power: f64| {
        let excess = 3.0 * error / target;
        if excess > 1.0 { (2.0 * excess).powf(1.0 / power).clamp(1.2, 1.7) } else { 1.0 }
    };
    let scaled = |count: usize, factor: f64, most: usize| ((count as f64 * factor) as usize).min(most.max(count));
    // Noise from the grid passes for an error in the basis or the tail, and on turned orbits more of either adds to it.
    let noise = errors.grid * if setup.angle > 0.0 { NOISE } else { 1.0 };
    let own = |error: f64| if error > noise || errors.grid < 0.1 * target { error } else { 0.0 };
    let size = problem.size.unwrap_or(scaled(setup.size, factor(own(errors.basis), 7.0), LARGEST_AUTOMATIC));
    let harmonics = scaled(setup.harmonics, factor(own(errors.tail), 5.0), MOST_HARMONICS / 2);
    let harmonics = problem.harmonics.unwrap_or(harmonics);
    // More functions and more harmonics both vary faster across phase space.
    let more = (size as f64 / setup.size as f64).max(((harmonics + 1) as f64 / (setup.harmonics + 1) as f64).sqrt());
    let sensitive = setup.angle > 0.0 || problem.model.equilibrium().structure().radius.is_some();
    let grid = factor(errors.grid, 14.0).max(more.powf(if sensitive { 0.7 } else { 0.4 }));
    let grid = if grid == 1.0 { 1.2 } else { grid };
    Setup { size, harmonics, ..setup.finer(grid) }
}
