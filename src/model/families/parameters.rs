//! The values that a user gave to shape a model, and the checks that several families share.

use crate::density::formulas::Cutoff;
use crate::distribution::cuddeford::Anisotropy;
use crate::model::table::Table;
use crate::{Error, Result};

/// The powers of a cutoff that are allowed, and the default.
const CUTOFF_POWERS: ([f64; 2], f64) = ([0.5, 8.0], 2.0);
/// A cutoff lies within this factor of the scale, or of a table's last row.
const CUTOFF_RANGE: f64 = 1e4;

/// In the user's units.
#[derive(Clone, Copy)]
pub(crate) struct Parameters<'a> {
    /// The name of each key that was given, with its value if that is a number.
    pub numbers: &'a [(&'static str, Option<f64>)],
    pub anisotropy: Anisotropy,
    pub table: Option<&'a Table>,
}

impl Parameters<'_> {
    pub fn number(self, key: &str) -> Option<f64> {
        self.numbers.iter().find(|(name, _)| *name == key)?.1
    }

    /// The number at `key`, which has this `meaning`, must be given, and must lie in a range.
    pub fn within(self, key: &str, meaning: &str, [least, most]: [f64; 2], example: &str) -> Result<f64> {
        let cause = match self.number(key) {
            Some(value) if (least..=most).contains(&value) => return Ok(value),
            Some(value) => format!("{value} is not allowed"),
            None => format!("this model needs {meaning}"),
        };
        let least = if least > 0.0 && least < 1e-3 { format!("{least:e}") } else { least.to_string() };
        Err(Error::input(
            format!("model.{key}"),
            format!("{cause}; give `{key}` from {least} to {most}, such as {example}"),
        ))
    }

    /// The cutoff of a model of about this `size`, with its radius over `unit`.
    pub fn cutoff(self, size: f64, unit: f64) -> Result<Option<Cutoff>> {
        let (([least, most], usual), [inner, outer]) = (CUTOFF_POWERS, [size / CUTOFF_RANGE, size * CUTOFF_RANGE]);
        match (self.number("cutoff_radius"), self.number("cutoff_power")) {
            (None, None) => Ok(None),
            (None, _) => Err(Error::input("model.cutoff_power", "this needs `cutoff_radius`; give that too")),
            (Some(radius), _) if !(inner..=outer).contains(&radius) => Err(Error::input(
                "model.cutoff_radius",
                format!("{radius} is too far from the model's radii; give {inner:.1e} to {outer:.1e}"),
            )),
            (_, Some(power)) if !(least..=most).contains(&power) => {
                Err(Error::input("model.cutoff_power", format!("{power} is not allowed; give {least} to {most}")))
            }
            (Some(radius), power) => Ok(Some(Cutoff { radius: radius / unit, power: power.unwrap_or(usual) })),
        }
    }
}
