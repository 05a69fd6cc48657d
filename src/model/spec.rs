//! A model as plain values, and their checks.

use serde::{Deserialize, Serialize};

use super::families::{ModelKind, Parameters};
use super::units::{Units, unit};
use super::{Model, Table};
use crate::{Error, Result};

/// The `[model]` section of a config, in the user's units.
///
/// ```
/// use kalnajs::model::{ModelKind, ModelSpec};
///
/// let mut spec = ModelSpec::new(ModelKind::Plummer);
/// spec.scale = Some(2.0);
/// assert_eq!(spec.build()?.potential(0.0), -0.5);
/// # Ok::<(), kalnajs::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ModelSpec {
    /// The family.
    #[serde(rename = "type")]
    pub kind: ModelKind,
    /// The gravitational constant, by default 1.
    #[serde(rename = "G", skip_serializing_if = "Option::is_none")]
    pub g: Option<f64>,
    /// The total mass, by default 1, or a table's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<f64>,
    /// The scale b of an isochrone, Plummer or Hernquist sphere, by default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// The outer radius of a King model or polytrope, by default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// The Osipkov–Merritt radius r_a, beyond which orbits are mostly radial.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anisotropy_radius: Option<f64>,
    /// Dejonghe's anisotropy of a Plummer sphere, β = (q/2) r²/(b² + r²).
    #[serde(skip_serializing_if = "Option::is_none")]
    pub q: Option<f64>,
    /// The central depth (E_t − Φ(0))/σ² of a King model.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub w0: Option<f64>,
    /// The power of a polytrope, whose index is n = k + 3/2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<f64>,
    /// The density against radius.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Table>,
    /// A table's density is multiplied by exp[−(r/`cutoff_radius`)^`cutoff_power`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutoff_radius: Option<f64>,
    /// The power of that cutoff, by default 2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutoff_power: Option<f64>,
}

impl ModelSpec {
    /// A model of this family with nothing else set.
    pub fn new(kind: ModelKind) -> Self {
        let (g, mass, scale, radius, anisotropy_radius, q, w0, k, table, cutoff_radius, cutoff_power) =
            Default::default();
        Self { kind, g, mass, scale, radius, anisotropy_radius, q, w0, k, table, cutoff_radius, cutoff_power }
    }

    /// Checks the values and builds the model. An error names the key at fault.
    pub fn build(&self) -> Result<Model> {
        self.check_keys()?;
        let length = match self.radius {
            Some(radius) => unit("model.radius", radius)?,
            None => self.scale.unwrap_or(1.0),
        };
        let units = Units::new(self.g.unwrap_or(1.0), self.mass.unwrap_or(1.0), length)?;
        let Self { mass, anisotropy_radius, q, w0, k, cutoff_radius, cutoff_power, .. } = *self;
        let given =
            Parameters { mass, anisotropy_radius, q, w0, k, cutoff_radius, cutoff_power, table: self.table.as_ref() };
        let (system, units) = (self.kind.family().build)(given, units)?;
        Ok(Model::new(system, units))
    }

    fn check_keys(&self) -> Result<()> {
        let given = [
            ("scale", self.scale.is_some()),
            ("radius", self.radius.is_some()),
            ("anisotropy_radius", self.anisotropy_radius.is_some()),
            ("q", self.q.is_some()),
            ("w0", self.w0.is_some()),
            ("k", self.k.is_some()),
            ("file", self.table.is_some()),
            ("cutoff_radius", self.cutoff_radius.is_some()),
            ("cutoff_power", self.cutoff_power.is_some()),
        ];
        let keys = self.kind.family().keys;
        if let Some((key, _)) = given.into_iter().find(|(key, given)| *given && !keys.contains(key)) {
            let remedy = match key {
                "scale" | "radius" if self.kind.size_key().is_none() => {
                    "remove it, as the table's own radii set the size".into()
                }
                "scale" => "use `radius`, the outer radius".into(),
                "radius" => "the model has no outer radius, so use `scale`".into(),
                _ => {
                    let owners = ModelKind::ALL.iter().filter(|kind| kind.family().keys.contains(&key));
                    let owners: Vec<_> = owners.map(|kind| kind.name()).collect();
                    format!("remove it, or use the type {}", owners.join(" or "))
                }
            };
            return Err(Error::input(format!("model.{key}"), format!("does not apply to {}; {remedy}", self.kind)));
        }
        Ok(())
    }
}
