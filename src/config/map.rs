//! Reads `[map]`.

use super::Config;
use crate::study::MapOptions;
use crate::{Problem, Result};

impl Config {
    /// What `[map]`, `[search]` and `[profile]` ask for. The `problem` gives the harmonic and the default lengths.
    pub fn map_options(&self, problem: &Problem) -> Result<MapOptions> {
        let points = self.get("map.points")?.unwrap_or(MapOptions::default().points);
        Ok(MapOptions {
            search: self.search()?,
            points,
            profile: Some(self.profile(&problem.model, problem.forced_l())?),
        })
    }
}
