//! Reads `[particles]`.

use super::{Config, Settings};
use crate::Result;
use crate::study::ParticleOptions;

impl Config {
    /// What `[particles]`, `[search]` and `numerics.max_l` ask for.
    pub fn particle_options(&self) -> Result<ParticleOptions> {
        let usual = ParticleOptions::default();
        let wants_noise = self.get("particles.noise")?.unwrap_or(true);
        Ok(ParticleOptions {
            number: self.get("particles.number")?.unwrap_or(usual.number),
            seed: self.get("particles.seed")?.unwrap_or(usual.seed),
            quiet: self.get("particles.quiet")?.unwrap_or(usual.quiet),
            shares: self.get("particles.shares")?,
            amplitude: self.get("particles.amplitude")?,
            search: self.search()?,
            noise_up_to: self.max_l()?.or(usual.noise_up_to).filter(|_| wants_noise),
            target_amplitude: self.get("particles.target_amplitude")?.unwrap_or(usual.target_amplitude),
        })
    }

    /// The name of the format of the file of particles.
    pub(crate) fn particle_format(&self) -> Result<String> {
        Ok(self.get("particles.format")?.unwrap_or_else(|| "text".into()))
    }
}

impl Settings {
    /// Adds the defaults of `[particles]`.
    pub(crate) fn with_particles(self, options: &ParticleOptions) -> Self {
        self.or("particles.number", options.number)
            .or("particles.seed", options.seed)
            .or("particles.quiet", options.quiet)
            .or("particles.format", "text")
            .or("particles.noise", true)
            .or("particles.target_amplitude", options.target_amplitude)
    }
}
