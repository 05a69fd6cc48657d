//! Reads `[evolve]`.

use super::{Config, Settings};
use crate::study::{EvolveOptions, Forcing, ParticleRoute};
use crate::{Error, Problem, Result};

impl Config {
    /// What `[evolve]`, `[profile]` and `[search]` ask for. The `problem` gives the defaults.
    pub fn evolve_options(&self, problem: &Problem) -> Result<EvolveOptions> {
        let usual = EvolveOptions::new(problem)?;
        let particles = match self.get::<String>("evolve.method")?.as_deref() {
            Some("particles") => {
                Some(self.particle_options().map(|own| ParticleRoute::new(own.number as usize, own.seed))?)
            }
            _ => None,
        };
        let tolerance = particles.map_or(usual.tolerance, |_| ParticleRoute::TOLERANCE);
        Ok(EvolveOptions {
            particles,
            profile: self.profile(&problem.model, problem.forced_l())?,
            forcing: self.forcing().map_err(|error| self.locate(error))?,
            time: self.get("evolve.time")?.unwrap_or(usual.time),
            step: self.get("evolve.step")?,
            radii: self.get("evolve.radii")?.unwrap_or(usual.radii),
            self_gravity: self.get("evolve.self_gravity")?.unwrap_or(usual.self_gravity),
            drift: self.get("evolve.drift")?.unwrap_or(usual.drift),
            tolerance: self.get("evolve.tolerance")?.unwrap_or(tolerance),
            search: Some(self.search()?),
        })
    }

    fn forcing(&self) -> Result<Forcing> {
        let refuse = |message: &str| Err(Error::input("evolve.frequency", message));
        match (self.get::<String>("evolve.forcing")?.as_deref(), self.get("evolve.frequency")?) {
            (Some("periodic"), Some(frequency)) => Ok(Forcing::Periodic { frequency }),
            (Some("periodic"), None) => refuse("a periodic forcing sin(Ωt) needs its Ω; give `frequency`"),
            (_, Some(_)) => refuse("only a periodic forcing has a frequency; remove it, or set forcing = \"periodic\""),
            (Some("step"), None) => Ok(Forcing::Step),
            (_, None) => Ok(Forcing::Impulse),
        }
    }
}

impl Settings {
    /// Adds the defaults of `[evolve]` and `[search]`.
    pub(crate) fn with_evolve(self, options: &EvolveOptions) -> Self {
        options
            .search
            .iter()
            .fold(self, Self::with_search)
            .or("particles.number", options.particles.map(|particles| particles.number))
            .or("particles.seed", options.particles.map(|particles| particles.seed))
            .or("evolve.forcing", "impulse")
            .or("evolve.time", options.time)
            .chosen("evolve.step", options.spacing())
            .or("evolve.radii", &options.radii)
            .or("evolve.self_gravity", options.self_gravity)
            .or("evolve.tolerance", options.tolerance)
    }
}
