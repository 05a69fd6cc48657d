//! An evolution by displaced particles, with its error from independent subsets and from coarser runs.

use nalgebra::DMatrix;
use num_complex::Complex64;
use rayon::prelude::*;

use super::options::{ParticleRoute, Task};
use super::run::{Outcome, Outputs, Run, source};
use super::signal::STENCIL;
use crate::basis::{Basis, BasisKind};
use crate::model::doubts::Wanted;
use crate::modes::Discretisation;
use crate::particles::displaced::{Kick, bytes_per_particle};
use crate::particles::{Ensemble, SUBSETS};
use crate::refinement::{Estimate, Goal, refine};
use crate::response::resolution::setup::Setup;
use crate::study::Profile;
use crate::{Error, Problem, Result};

/// The first time step in radians of the central frequency, whose error is about 0.2 %, and in radians of a forcing.
const FIRST_ANGLE: [f64; 2] = [0.15, 0.5];
/// A run has from so few to so many steps.
const STEPS: [f64; 2] = [50.0, 1e5];
/// The first basis has so many functions beyond l, for a sphere and for each layer of a disc. Set by trial.
const FIRST_SIZES: [usize; 2] = [11, 16];
/// The checks have this share of the functions and twice the step, and are made on so many subsets.
const SMALLER: f64 = 0.7;
const CHECKED: usize = 2;
/// The error is this share of the change that twice the step makes. That of a scheme of the second order is a third.
const STEP_SHARE: f64 = 0.5;
/// The basis and the step are refined so many times, while they add more than the noise, and over this, to the error.
const ROUNDS: usize = 4;
const FINE_ENOUGH: f64 = 5e-3;
/// The coupled l that a rotating sphere starts with. Set by trial.
const FIRST_DEGREES: usize = 4;

#[derive(Clone, Copy)]
struct Resolution {
    size: usize,
    /// The number of coupled l.
    degrees: usize,
    step: f64,
    angle: f64,
}

impl Resolution {
    /// The l that are followed in `problem`.
    fn harmonics(&self, problem: &Problem) -> Vec<usize> {
        (problem.forced_l()..).step_by(2).take(self.degrees).collect()
    }

    /// The error from the higher l, over the change that the last one makes. With a step in the rotation it falls as 1/(l + 1)².
    fn rest(&self, problem: &Problem) -> f64 {
        let last = (problem.forced_l() + 2 * (self.degrees - 1)) as f64;
        ((last - 1.0).powi(2) / (4.0 * last.max(1.0))).max(1.0)
    }
}

/// A mean over the subsets, and its errors in S, δΦ and δρ: from noise, the basis, the step, the higher l and tabulated input.
struct Attempt {
    resolution: Resolution,
    run: Run,
    outputs: Outputs,
    errors: [[f64; 3]; 5],
    /// How many times its peak is that of a finer attempt, if over 1.
    inflation: f64,
}

impl Attempt {
    fn by_source(&self) -> [f64; 5] {
        self.errors.map(|errors| errors[0].max(errors[1]))
    }
}

impl Estimate for Attempt {
    fn error(&self) -> f64 {
        self.inflation * self.by_source().iter().sum::<f64>()
    }

    /// Errors are shares of the peak, and too small a basis can inflate that, which would make it look the best.
    fn revise(&mut self, finer: &Self) {
        self.inflation = self.inflation.max(self.outputs.peak() / finer.outputs.peak());
    }
}

struct Route<'a> {
    task: &'a Task<'a>,
    particles: ParticleRoute,
    kind: BasisKind,
    /// That of the basis, in the solver's units.
    scale: f64,
    ensemble: Ensemble,
}

impl Route<'_> {
    fn user_basis(&self, size: usize) -> Result<Basis> {
        self.task.problem.user_basis(self.kind, size, self.scale * self.task.problem.model.units().length)
    }

    /// The coefficients after an impulse of `profile`, by one subset of the particles of `ensemble`.
    fn samples(
        &self,
        ensemble: &Ensemble,
        profile: &Profile,
        at: Resolution,
        subset: usize,
    ) -> Result<DMatrix<Complex64>> {
        let problem = &self.task.problem;
        let source = source(problem, profile, &self.user_basis(at.size)?)?;
        let strength = source.iter().fold(f64::MIN_POSITIVE, |most, x| x.abs().max(most));
        let kick = Kick {
            basis: &problem.functions(self.kind, at.size, self.scale)?,
            degrees: &at.harmonics(problem),
            coupled_at: problem.rotates().then_some(problem.l),
            source: &source.iter().map(|x| x / strength).collect::<Vec<_>>(),
            self_gravity: self.task.options.self_gravity,
            step: at.step,
            steps: (self.task.span() / at.step) as usize + STENCIL + 2,
            angle: at.angle,
            number: self.particles.number / SUBSETS,
        };
        let seed = fastrand::Rng::with_seed(self.particles.seed).u64(..).wrapping_add(subset as u64);
        Ok(ensemble.response(&kick, seed, &problem.monitor)?.scale(strength))
    }

    fn run(&self, samples: &[DMatrix<Complex64>], at: Resolution) -> Result<(Run, Outputs)> {
        let mean = samples[1..].iter().fold(samples[0].clone(), |sum, own| sum + own).unscale(samples.len() as f64);
        let run = Run::of_samples(self.task, self.user_basis(at.size)?, &mean, at.step)?;
        let outputs = run.outputs(self.task)?;
        Ok((run, outputs))
    }

    fn attempt(&self, at: Resolution) -> Result<Attempt> {
        let (problem, profile) = (&self.task.problem, &self.task.options.profile);
        let smaller = Resolution { size: ((SMALLER * at.size as f64) as usize).max(1), ..at };
        let coarser = Resolution { step: 2.0 * at.step, angle: 2.0 * at.angle, ..at };
        let fewer = Resolution { degrees: at.degrees - 1, ..at };
        let is_cut = problem.max_l.is_none() && at.degrees > 1;
        let checks = [problem.size.is_none().then_some(smaller), Some(coarser), is_cut.then_some(fewer)];
        let whole = (0..SUBSETS).map(|subset| (at, subset));
        let jobs: Vec<_> = whole
            .chain(checks.into_iter().flatten().flat_map(|check| (0..CHECKED).map(move |subset| (check, subset))))
            .collect();
        let done = std::sync::atomic::AtomicUsize::new(0);
        let job = |&(at, subset): &(Resolution, usize)| {
            problem.monitor.report("subsets", done.fetch_add(1, std::sync::atomic::Ordering::Relaxed), jobs.len())?;
            self.samples(&self.ensemble, profile, at, subset)
        };
        let samples = jobs.par_iter().with_max_len(1).map(job).collect::<Result<Vec<_>>>()?;

        let (run, outputs) = self.run(&samples[..SUBSETS], at)?;
        let each = samples[..SUBSETS].chunks(1).map(|own| Ok(self.run(own, at)?.1)).collect::<Result<Vec<_>>>()?;
        let few = self.run(&samples[..CHECKED], at)?.1;
        let mut checked = samples[SUBSETS..].chunks(CHECKED);
        let [by_size, by_step, by_degree] =
            checks.map(|check| match check.and_then(|at| Some((at, checked.next()?))) {
                Some((at, samples)) => self.run(samples, at).map(|(_, other)| few.distances(&other)),
                None => Ok([0.0; 3]),
            });
        let of_variant = |variant: &Problem| {
            let other = self.samples(&Ensemble::new(&variant.model, self.scale), profile, at, 0)?;
            Ok(each[0].distances(&self.run(&[other], at)?.1).into())
        };
        let data = problem.data_errors(Wanted::All(FINE_ENOUGH), of_variant)?;
        let errors = [
            outputs.scatter(&each),
            by_size?,
            by_step?.map(|change| STEP_SHARE * change),
            by_degree?.map(|change| at.rest(problem) * change),
            [0, 1, 2].map(|i| data.get(i).copied().unwrap_or(0.0)),
        ];
        let attempt = Attempt { resolution: at, run, outputs, errors, inflation: 1.0 };
        let [noise, basis, step, degrees, data] = attempt.by_source();
        log::debug!(
            "{} functions and the step {:.3} give the errors noise {noise:.1e}, basis {basis:.1e}, step {step:.1e}, degrees {degrees:.1e}, data {data:.1e}",
            at.size,
            at.step
        );
        Ok(attempt)
    }
}

/// `scale` is that of the basis in the solver's units, and `central` the central frequency.
pub(super) fn solve(task: &Task, particles: ParticleRoute, scale: f64, central: f64) -> Result<Outcome> {
    let (problem, span) = (&task.problem, task.span());

    let step = (FIRST_ANGLE[0] / central).min(FIRST_ANGLE[1] / task.driving().unwrap_or(0.0)).min(span / STEPS[0]);
    if span > STEPS[1] * step {
        let longest = STEPS[1] * step / task.unit;
        return Err(Error::input(
            "evolve.time",
            format!("this is too long to follow with particles; give at most {longest:.1e}"),
        ));
    }
    let usual =
        (FIRST_SIZES[usize::from(problem.model.is_disc())] + problem.l) * problem.model.system().layers().len().max(1);
    let degrees = |wanted: usize| Setup::degrees_within(problem, wanted).max(1);
    let first = Resolution {
        size: problem.size.unwrap_or(usual),
        degrees: degrees(FIRST_DEGREES),
        step,
        angle: FIRST_ANGLE[0],
    };
    let bytes = particles.number as f64 * bytes_per_particle(&first.harmonics(problem)) as f64;
    problem.memory().admit(bytes, || format!("{} displaced particles", particles.number), "ask for fewer")?;
    let kind =
        problem.basis.unwrap_or(if problem.rotates() { BasisKind::HernquistOstriker } else { BasisKind::CluttonBrock });
    let route = Route { task, particles, kind, scale, ensemble: Ensemble::new(&problem.model, scale) };
    let finer = |at: Resolution, last: &Attempt, _| {
        let [noise, basis, step, higher, data] = last.by_source();
        let enough = (noise + data).max(FINE_ENOUGH.min(0.5 * task.options.tolerance));
        let size =
            if basis > enough { ((at.size as f64 / SMALLER).ceil() as usize).min(Basis::MAX_SIZE) } else { at.size };
        let factor = if step > enough { 0.5 } else { 1.0 };
        // The cost grows as the square of the last l, so one is added only while it outweighs all other errors.
        let lacks_degree = higher > enough + basis + step;
        let degrees = degrees(at.degrees + usize::from(lacks_degree));
        Ok((basis.max(step) > enough || lacks_degree).then_some(Resolution {
            size,
            degrees,
            step: factor * at.step,
            angle: factor * at.angle,
        }))
    };
    let best = refine(first, Goal { tolerance: 0.0, rounds: ROUNDS }, |&at| route.attempt(at), finer)?;
    let [noise, basis, step, higher, data] = best.by_source();
    let limit = match () {
        () if noise >= basis.max(step).max(higher).max(data) => {
            "the noise of the particles; raise `particles.number`, or shorten the span"
        }
        () if data >= basis.max(step).max(higher) => {
            "the resolution of the table; give more rows, or loosen the tolerance"
        }
        () if higher >= basis.max(step) => "the coupled harmonics; shorten the span or loosen the tolerance",
        () => "the basis and the time step; shorten the span or loosen the tolerance",
    };
    let Resolution { size, step, .. } = best.resolution;
    let scale = problem.scale.unwrap_or(scale * problem.model.units().length);
    let discretisation = Discretisation {
        basis: kind,
        size,
        scale,
        angle: 0.0,
        harmonics: 0,
        tail: false,
        orbits: particles.number,
        filtered: false,
        max_l: best.resolution.harmonics(problem).pop().filter(|_| problem.rotates()),
    };
    let errors = [0, 1, 2].map(|i| best.errors.iter().map(|source| source[i]).sum());
    Ok(Outcome { run: best.run, outputs: best.outputs, errors, limit, discretisation, step })
}
