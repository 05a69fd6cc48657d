//! Reads `[sweep]`.

use std::path::Path;

use super::{Config, schema};
use crate::key::{Kind, split};
use crate::study::SweepOptions;
use crate::{Error, Result};

impl Config {
    /// The key that is swept, and the options of the sweep.
    pub(crate) fn sweep(&self) -> Result<(String, SweepOptions)> {
        let missing =
            |key, example| Error::input(key, format!("a sweep needs this key; under [sweep] write, say, {example}"));
        let parameter: String = (self.get("sweep.parameter")?)
            .ok_or_else(|| missing("sweep.parameter", "parameter = \"model.anisotropy_radius\""))?;
        let values: Vec<f64> =
            self.get("sweep.values")?.ok_or_else(|| missing("sweep.values", "values = [0.8, 0.9, 1.0]"))?;
        let reached = self.reach(&parameter).map_err(|error| error.blaming("sweep.parameter"))?;
        let (inner_key, mut scratch) = (reached.map_or(parameter.clone(), |(_, key)| key), Self::default());
        for value in &values {
            scratch.assign(&inner_key, &(*value).into(), self.place_of_values(), Path::new(""))?;
        }
        let mut options = SweepOptions::new(values);
        options.growth_rate = self.get("sweep.growth_rate")?;
        options.threshold = self.get("sweep.threshold")?.unwrap_or(options.threshold) || options.growth_rate.is_some();
        options.tolerance = self.get("sweep.tolerance")?.unwrap_or(options.tolerance);
        if options.threshold && matches!(schema::key(&parameter)?.1, Kind::Whole(..)) {
            let (key, remedy) = match options.growth_rate {
                Some(_) => ("sweep.growth_rate", "leave this key out"),
                None => ("sweep.threshold", "set threshold = false"),
            };
            return Err(Error::input(key, format!("{parameter} is a whole number, so it has no threshold; {remedy}")));
        }
        Ok((parameter, options))
    }

    /// The config of one point of a sweep: `parameter` has `value`, and `[sweep]` is gone.
    pub(crate) fn at(&self, parameter: &str, value: f64) -> Result<Self> {
        let entries = self.entries.iter().filter(|(key, _)| split(key).0 != "sweep");
        let entries = entries.map(|(key, entry)| (*key, entry.clone())).collect();
        let (headers, file, components) = (self.headers.clone(), self.file.clone(), self.components.clone());
        let mut point = Self { entries, headers, file, sources: Vec::new(), components };
        let (owner, key) = match point.reach(parameter)? {
            Some((index, inner_key)) => (&mut point.components[index], inner_key),
            None => (&mut point, parameter.to_owned()),
        };
        owner.assign(&key, &value.into(), self.place_of_values(), Path::new(""))?;
        owner.settle_gravity(true)?;
        Ok(point)
    }

    fn place_of_values(&self) -> Option<String> {
        self.entries.get("sweep.values")?.place.clone()
    }
}
