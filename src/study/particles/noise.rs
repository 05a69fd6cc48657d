//! The noise that random particles keep up at each harmonic, or the time in which it grows.

use num_complex::Complex64;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::ParticleOptions;
use super::seed::{Growing, for_growth};
use crate::basis::{Basis, BasisKind, dot};
use crate::model::Units;
use crate::modes::{self, Search, Verdict};
use crate::particles::shot_noise::Measure;
use crate::particles::{Ensemble, SUBSETS, standard_error};
use crate::study::evolve::impulse_response;
use crate::study::{Order, Profile, Residue};
use crate::{Error, Problem, Result};

/// The orbits in each subset.
const ORBITS: usize = 512;
/// A wake is followed for so many radians at the half-mass radius, and to this tolerance. Orbits sample it in steps of this
/// many radians at the scale of the function.
const SPAN: f64 = 40.0;
const TOLERANCE: f64 = 0.01;
const STEP: f64 = 0.2;
/// The noise that feeds a growing mode is summed over so many of its e-folds, in at most so many steps.
const FEEDING: (f64, f64) = (4.0, 4000.0);

/// The noise of randomly placed particles at one harmonic, for each m of a sphere.
///
/// Amplitudes are the root mean square of the greatest |δΦ| of the lowest Clutton-Brock function, in units of GM/b. They
/// fall as 1/√N. At l = 1 of a free model that function is less a multiple of one of twice its scale, so that a
/// displacement of the whole does not count.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Noise {
    /// Which harmonic it is.
    #[serde(flatten)]
    pub order: Order,
    /// Whether a mode grows there.
    pub verdict: Verdict,
    /// The scale of the function.
    pub scale: f64,
    /// The amplitude without self-gravity.
    pub bare: Option<f64>,
    /// The late amplitude with self-gravity, if the harmonic is stable.
    pub dressed: Option<f64>,
    /// The square of their ratio.
    pub amplification: Option<f64>,
    /// The estimated bound on the error of that.
    pub error: Option<f64>,
    /// Im ω of the fastest mode, if the harmonic is unstable.
    pub growth_rate: Option<f64>,
    /// The root mean square of the greatest |δΦ| that noise gives that mode at t = 0, in units of GM/b.
    pub initial_amplitude: Option<f64>,
    /// The time in which it grows from there to the target amplitude.
    pub time_to_grow: Option<f64>,
}

/// One harmonic of a model in the solver's units, and its particles.
struct Study<'a> {
    problem: Problem,
    ensemble: &'a Ensemble,
    masses: &'a [[f64; 2]],
    scale: f64,
}

/// The noise at each harmonic that `options` asks for. What is out of reach is left empty, and `notes` says why.
pub(super) fn of_all(
    given: &Problem,
    options: &ParticleOptions,
    masses: &[[f64; 2]],
    notes: &mut Vec<String>,
) -> Result<Vec<Noise>> {
    let Some(last) = options.noise_up_to else { return Ok(Vec::new()) };
    Basis::check_harmonic(last).map_err(|error| error.blaming("numerics.max_l"))?;
    if given.model.rotates() || given.has_halo() {
        notes.push("the noise is not worked out where rotation or a live halo couples the harmonics".into());
        return Ok(Vec::new());
    }
    let (units, model) = (given.model.units(), given.model.clone().with_units(Units::default()));
    let usual = if model.system().radius().is_some() { model.half_mass_radius() } else { 1.0 };
    let scale = given.scale.map_or(usual, |scale| scale / units.length);
    let ensemble = Ensemble::new(&model, scale);
    let at = |l: usize| {
        let order = if model.is_disc() { Order::M(l) } else { Order::L(l) };
        given.monitor.report(&format!("noise at {order}"), l, last + 1)?;
        let limits = (given.memory, given.time_limit, given.monitor.silent());
        let problem =
            Problem { memory: limits.0, time_limit: limits.1, monitor: limits.2, ..Problem::new(model.clone(), l) };
        let mut noise = Noise {
            order,
            verdict: Verdict::Undecided,
            scale: scale * units.length,
            bare: None,
            dressed: None,
            amplification: None,
            error: None,
            growth_rate: None,
            initial_amplitude: None,
            time_to_grow: None,
        };
        match (Study { problem, ensemble: &ensemble, masses, scale }).fill(&mut noise) {
            Err(Error::OutOfReach(why) | Error::Input { message: why, .. }) => {
                notes.push(format!("the noise at {order} is not known: {why}"))
            }
            other => other?,
        }
        noise.growth_rate = noise.growth_rate.map(|rate| rate * units.frequency());
        let time = |(rate, initial): (f64, f64)| (options.target_amplitude / initial).ln().max(0.0) / rate;
        Ok(Noise { time_to_grow: noise.growth_rate.zip(noise.initial_amplitude).map(time), ..noise })
    };
    (0..=last).map(at).collect()
}

impl Study<'_> {
    fn fill(&self, noise: &mut Noise) -> Result<()> {
        let (problem, profile) = (&self.problem, self.lowest_function()?);
        let layers = problem.model.system().layers().len().max(1);
        let basis = problem.functions(BasisKind::CluttonBrock, (16 + problem.l) * layers, self.scale)?;
        let (source, radii) = (profile.coefficients(&basis)?, crate::study::log_grid(self.scale, -2..=1, 60));
        let peak = radii.iter().map(|&r| profile.value(r).abs()).fold(0.0, f64::max);
        let to_amplitude = peak / dot(&source, &profile.overlaps(&basis, &[])) * self.to_peak(0.0);
        let bare = mean(&self.variances(&basis, &[source.into_iter().map(Complex64::from).collect()], 0.0)?, 0..1);
        noise.bare = Some(bare.0.sqrt() * to_amplitude);

        let found = modes::find(problem, &for_growth(&Search::default()))?;
        noise.verdict = found.verdict;
        if let Some(growing) = Growing::fastest(problem, &found.modes)? {
            (noise.growth_rate, noise.initial_amplitude) = (Some(growing.mode.omega.im), Some(self.initial(&growing)?));
        } else if found.verdict == Verdict::Stable {
            let [amplification, error] = self.amplification(&profile)?;
            (noise.amplification, noise.error) = (Some(amplification), Some(error));
            noise.dressed = noise.bare.map(|bare| bare * amplification.sqrt());
        } else {
            return Err(Error::OutOfReach(
                found
                    .shortfalls
                    .first()
                    .cloned()
                    .unwrap_or("neither a verdict of stable nor a fastest mode was found".into()),
            ));
        }
        Ok(())
    }

    /// The lowest function, made blind to a displacement if the model is free to have one.
    fn lowest_function(&self) -> Result<Profile> {
        let (model, plain) = (&self.problem.model, Profile::multipole(self.problem.l, self.scale)?);
        if !self.problem.has_translation() {
            return Ok(plain);
        }
        // The net force of a dipole ψ is ∫ρ d(r²ψ), or ∫Σ d(rψ) in a disc.
        let radii = crate::study::log_grid(self.scale, -6..=4, 400);
        let force = |profile: &Profile| {
            let flux = |r: f64| profile.value(r) * r.powi(if model.is_disc() { 1 } else { 2 });
            radii.windows(2).map(|r| model.density((r[0] * r[1]).sqrt()) * (flux(r[1]) - flux(r[0]))).sum::<f64>()
        };
        Ok(Profile::balanced_dipole(self.scale, force(&plain) / force(&Profile::multipole(1, 2.0 * self.scale)?)))
    }

    /// The factor from the root of a variance to the greatest |δΦ|, for a function whose own greatest value and norm are 1.
    /// A wave that turns or oscillates at a `frequency` is the sum of two that are conjugate.
    fn to_peak(&self, frequency: f64) -> f64 {
        let (l, is_disc) = (self.problem.l as f64, self.problem.model.is_disc());
        let waves = if frequency != 0.0 || (is_disc && l > 0.0) { 2.0 } else { 1.0 };
        waves * if is_disc { 1.0 } else { (2.0 * l + 1.0).sqrt() }
    }

    /// The variances at each step of a `history`, for each subset.
    fn variances(&self, basis: &Basis, history: &[Vec<Complex64>], step: f64) -> Result<Vec<Vec<f64>>> {
        let measure = Measure { basis, history, step, masses: self.masses };
        let of_subset = |subset: usize| self.ensemble.variances(&measure, ORBITS, subset as u64, &self.problem.monitor);
        (0..SUBSETS).into_par_iter().map(of_subset).collect()
    }

    fn step(&self) -> f64 {
        STEP / self.problem.model.system().circular_frequency(self.scale)
    }

    /// The late variance of the overlap with `profile` over its bare one, and the error of that.
    fn amplification(&self, profile: &Profile) -> Result<[f64; 2]> {
        let system = self.problem.model.system();
        let (span, step) =
            (SPAN / system.circular_frequency(system.half_mass_radius().min(4.0 * self.scale)), self.step());
        let (basis, mut history, error) = impulse_response(&self.problem, profile, span, step, TOLERANCE)?;
        history.iter_mut().flatten().for_each(|a| *a *= step);
        // The wake starts from 0 with a slope, for which the trapezoid rule needs a twelfth of its first step.
        let own = profile.coefficients(&basis)?;
        let bare = self.variances(&basis, &[own.iter().map(|&b| b.into()).collect()], step)?;
        history[0] = own.iter().zip(&history[1]).map(|(b, first)| b + first / 12.0).collect();
        let mut ratios = self.variances(&basis, &history, step)?;
        for (own, bare) in ratios.iter_mut().zip(bare) {
            own.iter_mut().for_each(|variance| *variance /= bare[0]);
        }
        let steps = history.len();
        let ((late, noise), (earlier, _)) =
            (mean(&ratios, steps * 3 / 4..steps), mean(&ratios, steps * 3 / 8..steps / 2));
        Ok([late, noise + (late - earlier).abs() + error * (late - 1.0).abs()])
    }

    /// The amplitude with which noise starts a mode. A particle adds ∫ δΦ exp(iωt) dt along its orbit, over −vᵀM′v.
    fn initial(&self, Growing { mode, basis, coefficients, .. }: &Growing) -> Result<f64> {
        let probe = Profile::multipole(self.problem.l, self.scale)?;
        let overlap: Complex64 = probe.overlaps(basis, &[]).iter().zip(coefficients).map(|(b, v)| b * v).sum();
        let norm = overlap.norm_sqr() / Residue::of(&self.problem, mode, &probe)?.value.norm();
        let span = FEEDING.0 / mode.omega.im;
        let step = self.step().min(STEP / mode.omega.norm()).max(span / FEEDING.1);
        let at = |k: usize| {
            let weight = (Complex64::I * mode.omega * step * k as f64).exp() * step * if k == 0 { 0.5 } else { 1.0 };
            coefficients.iter().map(|a| (a * weight).conj()).collect()
        };
        let history: Vec<Vec<Complex64>> = (0..=(span / step) as usize).map(at).collect();
        let (variance, _) = mean(&self.variances(basis, &history, step)?, history.len() - 1..history.len());
        Ok(variance.sqrt() / norm * self.to_peak(mode.omega.re))
    }
}

/// The mean of the `values` of all subsets over some `steps`, and the bound on its error.
fn mean(values: &[Vec<f64>], steps: std::ops::Range<usize>) -> (f64, f64) {
    let each: Vec<f64> = values.iter().map(|own| own[steps.clone()].iter().sum::<f64>() / steps.len() as f64).collect();
    (each.iter().sum::<f64>() / each.len() as f64, standard_error(&each))
}
