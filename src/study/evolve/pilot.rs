//! A cheap first look at which orbital frequencies carry the response.

use super::options::Task;
use super::probes::Probes;
use super::tuning::TERMS;
use crate::basis::dot;
use crate::response::kernel::{Wave, digest_waves};
use crate::response::resolution::setup::Setup;
use crate::{Problem, Result};

/// The bins are this wide in ln ν, and reach from e^−10 to e^10.
const WIDTH: f64 = 0.1;
const BINS: usize = 200;
/// The most radii that the pilot looks at.
const RADII: usize = 6;
// The pilot need only show the shape of the spectrum. These were set by trial.
/// The accuracy and the frequency, over the central one, that its mesh is sized for, and the factor on its rows.
const ACCURACY: f64 = 1e-6;
const NEARNESS: f64 = 0.1;
const ROWS: f64 = 2.0;
/// Its functions and its harmonics: beyond l, and at most.
const COUNT: usize = 24;
const MOST: usize = 48;

/// The amplitudes of sin νt after an impulse without self-gravity, in bins of ln ν.
pub(super) struct Pilot {
    /// The overlap's, then those of δΦ at a few radii.
    spectra: Vec<[f64; BINS]>,
    driving: Option<f64>,
}

fn frequency_of(bin: usize) -> f64 {
    ((bin as f64 + 1.0 - 0.5 * BINS as f64) * WIDTH).exp()
}

impl Pilot {
    pub fn new(task: &Task) -> Result<Self> {
        let problem = Problem { monitor: task.problem.monitor.silent(), ..task.problem.clone() };
        let mut setup = Setup::new(&problem, ACCURACY, NEARNESS * problem.model.system().central_frequency());
        setup.mesh.rows *= ROWS;
        setup.has_displacement_row = false;
        (setup.size, setup.terms) = (problem.size.unwrap_or(COUNT + problem.l).min(MOST), TERMS);
        setup.harmonics = problem.harmonics.unwrap_or(COUNT + problem.l).min(MOST);
        let mut radii = task.options.radii.clone();
        radii.sort_by(f64::total_cmp);
        let radii: Vec<f64> = radii.iter().copied().step_by(radii.len().div_ceil(RADII)).collect();
        let probes = Probes::of(&problem, setup)?;
        let source = task.options.profile.coefficients(&probes.basis)?;
        let mut duals = vec![source];
        for &r in &radii {
            duals.push(probes.basis.solve(&probes.potential(r))?);
        }
        // Only ratios matter, and the user's units may be extreme.
        let largest = duals[0].iter().fold(f64::MIN_POSITIVE, |most, b| b.abs().max(most));
        duals[0].iter_mut().for_each(|b| *b /= largest);
        let digest = |waves: &mut dyn Iterator<Item = Wave>| {
            let mut spectra = vec![[0.0; BINS]; duals.len()];
            for Wave { frequency, amplitude: strength, vector } in waves {
                // The wave at −ν shares the bin of that at ν, as in the real part of K(t).
                let (frequency, strength) = (frequency.abs().max(f64::MIN_POSITIVE), strength * frequency.signum());
                let amplitude = strength * dot(vector, &duals[0]);
                let bin = ((frequency.ln() / WIDTH + 0.5 * BINS as f64) as usize).min(BINS - 1);
                spectra.iter_mut().zip(&duals).for_each(|(bins, dual)| bins[bin] += amplitude * dot(vector, dual));
            }
            spectra
        };
        let mut spectra = vec![[0.0; BINS]; duals.len()];
        for part in digest_waves(&problem, setup, digest)? {
            spectra.as_flattened_mut().iter_mut().zip(part.as_flattened()).for_each(|(sum, x)| *sum += x);
        }
        Ok(Self { spectra, driving: task.driving() })
    }

    /// The frequency above which lies only this `share` of the overlap and of δΦ, over a `span` of time.
    pub fn frequency(&self, share: f64, span: f64) -> f64 {
        let weight = |bin: usize| {
            let frequency = frequency_of(bin);
            (frequency * span).min(1.0) / self.driving.map_or(1.0, |driving| frequency.max(driving).max(1.0 / span))
        };
        let group = |spectra: &[[f64; BINS]]| {
            let amplitude = |bin: usize| weight(bin) * spectra.iter().fold(0.0, |most, bins| bins[bin].abs().max(most));
            let mut allowed = share * (0..BINS).map(amplitude).sum::<f64>();
            let exceeds = |&bin: &usize| {
                allowed -= amplitude(bin);
                allowed < 0.0
            };
            frequency_of((0..BINS).rev().find(exceeds).unwrap_or(0))
        };
        group(&self.spectra[..1]).max(group(&self.spectra[1..]))
    }
}
