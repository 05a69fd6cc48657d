//! The `particles` command.

pub(super) mod formats;

use std::sync::Arc;

use super::Report;
use super::files::{File, Stream, cell};
use super::stability::verdict_name;
use super::table::{columns, error_bar, frequency, measured, significant};
use crate::study::{self, Noise, Particles, SampledComponent};
use crate::{Config, Monitor, Problem, Result};
use formats::Format;

pub(super) fn run(config: &Config, monitor: &Monitor) -> Result<Report> {
    let (options, format) = (config.particle_options()?, Format::named(&config.particle_format()?));
    let problem = Problem { monitor: monitor.clone(), ..config.problem()? };
    format.check(options.number, problem.model.system().live().count())?;
    let particles = study::particles(&problem, &options)?;
    let settings = config.settings().with_problem(&problem).with_particles(&options);
    let (table, name, source) =
        (table(&problem, &particles, options.target_amplitude, format), problem.harmonic_name(), particles.clone());
    let stream = Stream { name: format.file_name(), write: Arc::new(move |file| format.write(&source, file)) };
    let report = Report::new(particles.clone(), settings, table, move |particles| files(name, &particles.noise));
    Ok(Report { particles: Some(particles), ..report }.with_stream(stream).with_model(&problem.model))
}

fn table(problem: &Problem, particles: &Particles, target: f64, format: Format) -> String {
    let row = |(index, own): (usize, &SampledComponent)| {
        vec![
            index.to_string(),
            own.name.clone(),
            own.number.to_string(),
            significant(own.particle_mass, 7),
            significant(own.mass, 7),
        ]
    };
    let rows = columns(
        &["component", "name", "particles", "mass of each", "of all"],
        particles.components.iter().enumerate().map(row),
    );
    let mut text = format!(
        "{}: {} particles, which --out writes to {}\n\n{rows}\n",
        problem.model.name(),
        particles.number,
        format.file_name()
    );
    if let Some(seeded) = &particles.seeded {
        let (omega, harmonic) = (frequency(seeded.omega, seeded.error), problem.harmonic());
        text += &format!(
            "Seeded: the mode ω = {omega} at {harmonic}, with a greatest |δΦ| of {} GM/b\n\n",
            seeded.amplitude
        );
    }
    if !particles.noise.is_empty() {
        let grown = format!("time to reach {target}");
        let header = [
            problem.harmonic_name(),
            "verdict",
            "bare",
            "with self-gravity",
            "amplification",
            "error",
            "growth rate",
            &grown,
        ];
        let shown = if particles.noise.iter().any(|noise| noise.growth_rate.is_some()) { 8 } else { 6 };
        text += "The shot noise of so many random particles, as the peak |δΦ| that they give the lowest basis function, in GM/b:\n\n";
        text +=
            &(columns(&header[..shown], particles.noise.iter().map(|noise| noise_row(noise)[..shown].to_vec())) + "\n");
    }
    text.extend(particles.notes.iter().map(|note| format!("Note: {note}\n")));
    text
}

fn noise_row(noise: &Noise) -> [String; 8] {
    let shown = |x: Option<f64>| x.map(|x| significant(x, 3)).unwrap_or_default();
    let [amplification, error] = noise
        .amplification
        .zip(noise.error)
        .map(|(x, error)| [measured(x, error), error_bar(error)])
        .unwrap_or_default();
    let (number, verdict) = (noise.order.number().to_string(), verdict_name(noise.verdict).into());
    [
        number,
        verdict,
        shown(noise.bare),
        shown(noise.dressed),
        amplification,
        error,
        shown(noise.growth_rate),
        shown(noise.time_to_grow),
    ]
}

/// `name` is what the harmonic is called.
fn files(name: &str, noise: &[Noise]) -> Result<Vec<File>> {
    let header =
        [name, "bare", "dressed", "amplification", "error", "growth_rate", "initial_amplitude", "time_to_grow"];
    let row = |own: &Noise| {
        let values = [
            own.bare,
            own.dressed,
            own.amplification,
            own.error,
            own.growth_rate,
            own.initial_amplitude,
            own.time_to_grow,
        ];
        std::iter::once(own.order.number().to_string()).chain(values.map(|x| x.map(cell).unwrap_or_default()))
    };
    (!noise.is_empty()).then(|| File::csv("noise.csv", &header, noise.iter().map(row))).into_iter().collect()
}
