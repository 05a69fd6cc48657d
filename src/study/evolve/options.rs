//! What an evolution is asked, and the same once it is checked.

use serde::{Deserialize, Serialize};

use crate::basis::BasisKind;
use crate::error::positive;
use crate::modes::Search;
use crate::response::resolution::setup::Setup;
use crate::study::Profile;
use crate::{Error, Problem, Result};

/// The most values of δΦ, over all radii and times.
const MOST_VALUES: f64 = 4e6;
/// The most output times.
const MOST_TIMES: f64 = 1e6;
/// The default span, in radians of the central frequency. By convention.
const DEFAULT_SPAN: f64 = 50.0;
/// The default tolerance where the sum over coupled l converges only as a power.
const COUPLED_TOLERANCE: f64 = 2e-2;
/// At l = 0 a cusp calls for a cusped basis if the profile or a radius lies within this share of the unit length, and
/// the scale moves by this power towards each of them. Set by trial.
const NEAR_CUSP: f64 = 0.2;
const PULL: f64 = 1.0 / 3.0;

/// In a cusp with ρ ∝ r^−γ the force against a displacement goes as ∫ ρ² r² dr, which diverges at the centre from this γ on.
const STIFF_CUSP: f64 = 1.5;

/// Whether `problem` is a displacement that the very centre of a sphere resists most.
fn has_stiff_centre(problem: &Problem) -> bool {
    !problem.model.is_disc() && problem.forced_l() == 1 && problem.model.system().centre().power() >= STIFF_CUSP
}

/// The factor f(t) on the profile. It is zero before t = 0.
#[derive(Debug, Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(tag = "type", rename_all = "lowercase")]
#[non_exhaustive]
pub enum Forcing {
    /// δ(t), so that the profile is a potential times a time.
    Impulse,
    /// 1.
    Step,
    /// sin(Ωt).
    Periodic {
        /// The angular frequency Ω.
        frequency: f64,
    },
}

/// The particles of an evolution by the second route, which shares no code for orbits with the matrix method.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ParticleRoute {
    /// The number of particles.
    pub number: usize,
    /// One seed always gives the same result.
    pub seed: u64,
}

impl ParticleRoute {
    /// The tolerance of a config that gives none. The error is whatever the number of particles allows, and beyond
    /// this it is no answer.
    pub(crate) const TOLERANCE: f64 = 0.3;
    /// With fewer, a subset would not even fill the basis.
    const FEWEST: usize = 1000;

    /// So many particles, with this seed.
    pub fn new(number: usize, seed: u64) -> Self {
        Self { number, seed }
    }
}

/// What to apply to a model, and what to record. All is in the model's units.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct EvolveOptions {
    /// The external potential ψ(r).
    pub profile: Profile,
    /// Its factor in time.
    pub forcing: Forcing,
    /// The span of time.
    pub time: f64,
    /// The spacing of the output, or `None` for 200 steps. It has no effect on the accuracy.
    pub step: Option<f64>,
    /// The radii at which to give δΦ and δρ.
    pub radii: Vec<f64>,
    /// Whether the stars feel the potential of their own response. Without it there is only phase mixing.
    pub self_gravity: bool,
    /// Whether the drift of a whole sphere stays in its response at l = 1. Without it, all is seen from the centre.
    pub drift: bool,
    /// The largest error on δΦ and on the overlap, each relative to its own largest value.
    pub tolerance: f64,
    /// Where to look for the modes whose part of the overlap is predicted, or `None` to predict nothing.
    pub search: Option<Search>,
    /// The particles that carry the response, or `None` for the matrix method.
    pub particles: Option<ParticleRoute>,
}

impl EvolveOptions {
    /// An impulse of the default profile, followed for about eight central radial periods at three radii.
    pub fn new(problem: &Problem) -> Result<Self> {
        let (system, units) = (problem.model.system(), problem.model.units());
        let time = DEFAULT_SPAN / (system.central_frequency() * units.frequency());
        let radii = system.radius().map_or([0.5, 1.0, 2.0], |edge| [0.1, 0.25, 0.5].map(|x| x * edge));
        Ok(Self {
            profile: Profile::default_for(&problem.model, problem.forced_l())?,
            forcing: Forcing::Impulse,
            time: format!("{time:.1e}").parse().unwrap_or(time),
            step: None,
            radii: radii.map(|r| r * units.length).to_vec(),
            self_gravity: true,
            drift: true,
            tolerance: if problem.first_degree().is_some() { COUPLED_TOLERANCE } else { 1e-3 },
            search: Some(Search::default()),
            particles: None,
        })
    }

    /// The spacing of the output, given or not.
    pub(crate) fn spacing(&self) -> f64 {
        self.step.unwrap_or(self.time / 200.0)
    }

    fn validate(&self, problem: &Problem) -> Result<()> {
        self.profile.check_harmonic(problem.forced_l())?;
        self.search.as_ref().map_or(Ok(()), |search| search.validate(&problem.model))?;
        if self.particles.is_some_and(|particles| particles.number < ParticleRoute::FEWEST) {
            return Err(Error::input(
                "particles.number",
                format!("an evolution needs at least {}", ParticleRoute::FEWEST),
            ));
        }
        if self.particles.is_some() && problem.has_halo() {
            problem.require_uncoupled("an evolution by particles")?;
        }
        if self.particles.is_some() && self.self_gravity && has_stiff_centre(problem) {
            let cause = "at l = 1 a point mass or a steep cusp is held in place by the stars that pass closest to it, which particles cannot follow";
            return Err(Error::input(
                "evolve.method",
                format!("{cause}; use \"matrix\", or set `evolve.self_gravity = false`"),
            ));
        }
        if !self.self_gravity && problem.has_halo() {
            problem.require_uncoupled("an evolution without self-gravity")?;
        }
        if self.particles.is_some() && problem.harmonics.is_some() {
            let message = "particles have no harmonics to cut; remove this key, or set `evolve.method` to \"matrix\"";
            return Err(Error::input("numerics.harmonics", message));
        }
        let units = problem.model.units();
        if positive("evolve.time", self.time)? * units.frequency() < 1e-9 {
            let unit = units.frequency().recip();
            let message = format!("{:e} is too short for any star to move; give a span near {unit:.1e}", self.time);
            return Err(Error::input("evolve.time", message));
        }
        if let Forcing::Periodic { frequency } = self.forcing {
            positive("evolve.frequency", frequency)?;
        }
        let loosest = self.particles.map_or(0.1, |_| ParticleRoute::TOLERANCE);
        if !(1e-8..=loosest).contains(&self.tolerance) {
            let message = format!("{:?} is not allowed; give a tolerance from 1e-8 to {loosest}", self.tolerance);
            return Err(Error::input("evolve.tolerance", message));
        }
        if self.radii.is_empty() || self.radii.iter().any(|r| !(0.0..=1e12).contains(&(r / units.length))) {
            return Err(Error::input("evolve.radii", "give one or more radii, from 0 to 1e12 times the model's size"));
        }
        let step = positive("evolve.step", self.spacing())?;
        if step > self.time {
            let message = format!("{step} is longer than the span; give at most `time`, which is {}", self.time);
            return Err(Error::input("evolve.step", message));
        }
        let most = (MOST_VALUES / self.radii.len() as f64).clamp(1.0, MOST_TIMES).floor();
        if self.time / step > most + 0.5 {
            let limit = format!("the limit for {} radii is {most} output steps", self.radii.len());
            return Err(Error::input("evolve.step", format!("{limit}; give at least {:e}", self.time / most)));
        }
        Ok(())
    }
}

/// A checked problem and options.
pub(super) struct Task<'a> {
    /// The problem as it was given.
    pub given: &'a Problem,
    /// The problem on real orbits, with the family and scale of the basis settled.
    pub problem: Problem,
    pub options: &'a EvolveOptions,
    /// The output times, in the user's units.
    pub times: Vec<f64>,
    /// The unit of frequency.
    pub unit: f64,
}

impl<'a> Task<'a> {
    pub fn new(given: &'a Problem, options: &'a EvolveOptions) -> Result<Self> {
        given.validate()?;
        options.validate(given)?;
        let step = options.spacing();
        let steps = (options.time / step * (1.0 + 1e-12)) as usize;
        // Fifteen digits make 3 × 0.1 read as 0.3.
        let time = |k: usize| format!("{:.14e}", k as f64 * step).parse().unwrap_or(k as f64 * step);
        Ok(Self {
            given,
            problem: with_basis(given, options),
            options,
            times: (0..=steps).map(time).collect(),
            unit: given.model.units().frequency(),
        })
    }

    /// The last output time, in the solver's units.
    pub fn span(&self) -> f64 {
        self.times.last().map_or(0.0, |t| t * self.unit)
    }

    /// The frequency of the forcing in the solver's units: 0 for a step, and `None` for an impulse.
    pub fn driving(&self) -> Option<f64> {
        match self.options.forcing {
            Forcing::Impulse => None,
            Forcing::Step => Some(0.0),
            Forcing::Periodic { frequency } => Some(frequency / self.unit),
        }
    }
}

/// The problem with a basis that holds the profile as well as the response, unless the user has pinned another.
///
/// Clutton-Brock functions do best, except close to a cusp. A zero-mass basis lacks a 1/r tail, and a Bessel basis needs
/// a surface density to stand for a source beyond its edge.
fn with_basis(given: &Problem, options: &EvolveOptions) -> Problem {
    let mut problem = Problem { angle: None, classical: false, ..given.clone() };
    let length = problem.model.units().length;
    if problem.model.is_disc() || problem.rotates() {
        return problem;
    }
    let innermost = options.radii.iter().copied().fold(f64::INFINITY, f64::min);
    let central = problem.l > 0 || innermost.min(options.profile.length()) < NEAR_CUSP * length;
    let cusped = central && problem.model.system().centre().is_cusp();
    let kind =
        *problem.basis.get_or_insert(if cusped { BasisKind::HernquistOstriker } else { BasisKind::CluttonBrock });
    let own = Setup::new(&problem, options.tolerance, 1.0).scale * length;
    if problem.scale.is_none() && !matches!(kind, BasisKind::Bessel | BasisKind::Laguerre) {
        let edge = problem.model.system().radius().map_or(f64::INFINITY, |edge| edge * length);
        let pull = |r: f64| (r.min(edge) / own).clamp(0.01, 100.0).ln();
        // The response is largest at the innermost radius, which therefore sets the tolerance.
        let scale = own * ((pull(options.profile.length()) + pull(innermost.max(own))) * PULL).exp();
        problem.scale = Some(format!("{scale:.1e}").parse().unwrap_or(scale));
    }
    problem
}
