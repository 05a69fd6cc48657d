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
        self.check_values(&parameter, &values, ["sweep.parameter", "sweep.values"])?;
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

    /// The second key that is swept and its values, if there is one beside the `first`.
    pub(crate) fn second_sweep(&self, first: &str) -> Result<Option<(String, Vec<f64>)>> {
        let keys @ [of_name, of_values] = ["sweep.second_parameter", "sweep.second_values"];
        match (self.get::<String>(of_name)?, self.get::<Vec<f64>>(of_values)?.filter(|own| !own.is_empty())) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(Error::input(of_name, "`second_values` needs this key, such as \"model.rotation\"")),
            (Some(_), None) => Err(Error::input(of_values, "`second_parameter` needs at least one value here")),
            (Some(name), _) if name == first => Err(Error::input(of_name, "give a key other than `sweep.parameter`")),
            (Some(name), Some(values)) => self.check_values(&name, &values, keys).map(|()| Some((name, values))),
        }
    }

    /// Refuses `values` that `parameter` cannot hold. The `keys` are those that gave the two.
    fn check_values(&self, parameter: &str, values: &[f64], keys: [&str; 2]) -> Result<()> {
        let reached = self.reach(parameter).map_err(|error| error.blaming(keys[0]))?;
        let (inner_key, mut scratch) = (reached.map_or(parameter.into(), |(_, key)| key), Self::default());
        let assign = |&value: &f64| scratch.assign(&inner_key, &value.into(), self.place_of(keys[1]), Path::new(""));
        values.iter().map(assign).try_for_each(|assigned| assigned.map(drop))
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
        owner.assign(&key, &value.into(), self.place_of("sweep.values"), Path::new(""))?;
        owner.settle_gravity(true)?;
        Ok(point)
    }

    fn place_of(&self, key: &str) -> Option<String> {
        self.entries.get(key)?.place.clone()
    }
}
