//! Reads `[perturber]`, `[torque]` and `[wake]`.

use std::path::Path;

use super::Config;
use crate::model::table::read_orbit;
use crate::study::{Satellite, SatelliteKind, Steady, TorqueOptions, Trajectory, WakeOptions};
use crate::{Error, Problem, Result};

/// The keys each of which gives an orbit.
const ORBITS: [&str; 4] = ["perturber.radius", "perturber.file", "perturber.times", "perturber.position"];
/// Each key that goes with another, and that other.
const COMPANIONS: [(&str, &str); 2] =
    [("perturber.positions", "perturber.times"), ("perturber.velocity", "perturber.position")];
/// The harmonic of a bar that is given none.
const BAR: usize = 2;

impl Config {
    /// The problem of a torque. Its harmonic is a bar's, which is 2 by default.
    pub fn torque_problem(&self) -> Result<Problem> {
        let problem = self.problem()?;
        Ok(if self.has_keys("perturbation.l") || self.has_keys("perturbation.m") {
            problem
        } else {
            Problem { l: BAR, ..problem }
        })
    }

    /// What `[perturber]`, `[torque]` and any `[profile]` ask for. The `problem` gives the defaults.
    pub fn torque_options(&self, problem: &Problem) -> Result<TorqueOptions> {
        let perturber = match self.satellite()? {
            Some(satellite) => {
                let radii = self.get("torque.radii")?.or(self.get("perturber.radius")?.map(|radius| vec![radius]));
                Steady::Satellite { satellite, radii }
            }
            None => {
                let misplaced = ["perturber.scale", "torque.radii"].into_iter().find(|key| self.has_keys(key));
                if let Some(key) = misplaced {
                    return Err(Error::input(
                        key,
                        "this is for a satellite; a bar has its size in [profile], so remove it",
                    ));
                }
                let factor: f64 =
                    self.get("perturber.mass")?.unwrap_or(1.0) * self.get("profile.amplitude")?.unwrap_or(1.0);
                let profile = self.profile(&problem.model, problem.l)?.with_amplitude(factor)?;
                Steady::Bar {
                    profile,
                    pattern_speeds: self
                        .needed("perturber.pattern_speed", "a bar needs the speed at which it turns")?,
                }
            }
        };
        let self_gravity = self.get("torque.self_gravity")?.unwrap_or(true);
        Ok(TorqueOptions { perturber, self_gravity, tolerance: self.get("torque.tolerance")?, max_l: self.max_l()? })
    }

    /// What `[perturber]` and `[wake]` ask for.
    pub fn wake_options(&self) -> Result<WakeOptions> {
        let no_bar =
            || Error::input("perturber.type", "`wake` takes a satellite; for a profile use `torque` or `evolve`");
        Ok(WakeOptions {
            satellite: self.satellite()?.ok_or_else(no_bar)?,
            trajectory: self.trajectory()?,
            time: self.get("wake.time")?,
            step: self.get("wake.step")?,
            points: self.get("wake.points")?,
            self_gravity: self.get("wake.self_gravity")?.unwrap_or(true),
            tolerance: self.get("wake.tolerance")?,
            max_l: self.max_l()?,
            shell_radius: self.get("wake.shell_radius")?,
            expansion: self.get("wake.expansion")?.unwrap_or(false),
        })
    }

    /// The value of a `key` that has no default, for the reason `why`.
    fn needed<T: serde::de::DeserializeOwned>(&self, key: &str, why: &str) -> Result<T> {
        self.get(key)?.ok_or_else(|| Error::input(key, format!("{why}; give it under [perturber]")))
    }

    /// `None` if the perturber is a profile.
    fn satellite(&self) -> Result<Option<Satellite>> {
        let kind = match self.get::<String>("perturber.type")?.as_deref() {
            Some("profile") => return Ok(None),
            Some("hernquist") => SatelliteKind::Hernquist,
            _ => SatelliteKind::Plummer,
        };
        if self.has_keys("perturber.pattern_speed") {
            let message =
                "a satellite moves at the speed of its orbit; remove this, or give type = \"profile\" for a bar";
            return Err(Error::input("perturber.pattern_speed", message));
        }
        let mass = self.needed("perturber.mass", "a satellite needs its mass")?;
        let scale = self.needed("perturber.scale", "a satellite needs a size, as the drag on a point diverges")?;
        Ok(Some(Satellite::new(kind, mass, scale)))
    }

    fn trajectory(&self) -> Result<Trajectory> {
        let has = |key: &str| self.entries.contains_key(key);
        let friction = self.get("perturber.friction")?.unwrap_or(false);
        if let Some((key, other)) = COMPANIONS.iter().find(|(key, other)| has(key) && !has(other)) {
            return Err(Error::input(*key, format!("this goes with `{other}`; give that, or remove this")));
        }
        let given: Vec<&str> = ORBITS.into_iter().filter(|key| has(key)).collect();
        let choice = "give one of `radius`, `file`, `times` with `positions`, or `position` with `velocity`";
        match given[..] {
            ["perturber.radius"] if friction => Ok(Trajectory::Sinking { radius: self.needed(given[0], "")? }),
            ["perturber.file" | "perturber.times"] if friction => {
                let message =
                    "a table fixes the orbit; remove this, or give a `radius`, or a `position` with a `velocity`";
                Err(Error::input("perturber.friction", message))
            }
            ["perturber.radius"] => Ok(Trajectory::Circle { radius: self.needed(given[0], "")? }),
            ["perturber.file"] => {
                let [times, x, y, z] = read_orbit(Path::new(&self.needed::<String>(given[0], "")?), given[0])?;
                Ok(Trajectory::Table { positions: (0..times.len()).map(|i| [x[i], y[i], z[i]]).collect(), times })
            }
            ["perturber.times"] => Ok(Trajectory::Table {
                times: self.needed(given[0], "")?,
                positions: self.needed("perturber.positions", "each time needs a position")?,
            }),
            ["perturber.position"] => Ok(Trajectory::Launched {
                position: self.needed(given[0], "")?,
                velocity: self.needed("perturber.velocity", "a position needs a velocity")?,
                friction,
            }),
            [.., last] => Err(Error::input(last, format!("the satellite has two orbits; {choice}"))),
            [] => Err(Error::input("perturber.radius", format!("the satellite has no orbit; {choice}"))),
        }
    }
}
