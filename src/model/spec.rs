//! A model as plain values, and their checks.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::dejonghe::Dejonghe;
use super::hernquist::Hernquist;
use super::isochrone::Isochrone;
use super::lowered::{Law, Lowered};
use super::merritt::{Merritt, Sphere};
use super::plummer::Plummer;
use super::tabulated::Tabulated;
use super::{Model, Table, Units, unit};
use crate::{Error, Result};

/// The built-in families of models.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ModelKind {
    /// Hénon's isochrone, Φ = −GM/(b + √(b² + r²)).
    Isochrone,
    /// Plummer's sphere, Φ = −GM/√(b² + r²).
    Plummer,
    /// Hernquist's sphere, Φ = −GM/(b + r).
    Hernquist,
    /// King's model, F ∝ exp[(E_t − E)/σ²] − 1.
    King,
    /// The polytrope F ∝ (E_t − E)^k.
    Polytrope,
    /// A table of the density, with F from Eddington's inversion.
    Table,
}

impl ModelKind {
    /// Every family.
    pub const ALL: &[Self] =
        &[Self::Isochrone, Self::Plummer, Self::Hernquist, Self::King, Self::Polytrope, Self::Table];

    /// The name in a config.
    pub fn name(self) -> &'static str {
        match self {
            Self::Isochrone => "isochrone",
            Self::Plummer => "plummer",
            Self::Hernquist => "hernquist",
            Self::King => "king",
            Self::Polytrope => "polytrope",
            Self::Table => "table",
        }
    }

    /// The config keys that the family takes besides `type`, `G` and `mass`.
    fn keys(self) -> &'static [&'static str] {
        match self {
            Self::Isochrone | Self::Hernquist => &["scale", "anisotropy_radius"],
            Self::Plummer => &["scale", "anisotropy_radius", "q"],
            Self::King => &["radius", "w0"],
            Self::Polytrope => &["radius", "k"],
            Self::Table => &["file", "anisotropy_radius"],
        }
    }
}

impl fmt::Display for ModelKind {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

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
}

impl ModelSpec {
    /// A model of this family with nothing else set.
    pub fn new(kind: ModelKind) -> Self {
        let (g, mass, scale, radius, anisotropy_radius, q, w0, k, table) = Default::default();
        Self { kind, g, mass, scale, radius, anisotropy_radius, q, w0, k, table }
    }

    /// Checks the values and builds the model. An error names the key at fault.
    pub fn build(&self) -> Result<Model> {
        self.check_keys()?;
        let length = match self.radius {
            Some(radius) => unit("model.radius", radius)?,
            None => self.scale.unwrap_or(1.0),
        };
        let units = Units::new(self.g.unwrap_or(1.0), self.mass.unwrap_or(1.0), length)?;
        match self.kind {
            ModelKind::Isochrone => self.merritt(Isochrone, units),
            ModelKind::Plummer => self.q.map_or_else(|| self.merritt(Plummer, units), |q| dejonghe(q, units)),
            ModelKind::King => Ok(Model::new(Lowered::new(king(self.w0)?), units)),
            ModelKind::Polytrope => Ok(Model::new(Lowered::new(polytrope(self.k)?), units)),
            ModelKind::Hernquist => self.merritt(Hernquist, units),
            ModelKind::Table => self.tabulated(units.g),
        }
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
        ];
        let keys = self.kind.keys();
        if let Some((key, _)) = given.into_iter().find(|(key, given)| *given && !keys.contains(key)) {
            let remedy = match (key, self.kind) {
                ("scale" | "radius", ModelKind::Table) => "remove it, as the table's own radii set the size".into(),
                ("scale", _) => "use `radius`, the outer radius".into(),
                ("radius", _) => "the model has no outer radius, so use `scale`".into(),
                _ => {
                    let owners = ModelKind::ALL.iter().filter(|kind| kind.keys().contains(&key));
                    let owners: Vec<_> = owners.map(|kind| kind.name()).collect();
                    format!("remove it, or use the type {}", owners.join(" or "))
                }
            };
            return Err(Error::input(format!("model.{key}"), format!("does not apply to {}; {remedy}", self.kind)));
        }
        if self.q.is_some() && self.anisotropy_radius.is_some() {
            return Err(Error::input("model.q", "`q` and `anisotropy_radius` are two kinds of anisotropy; keep one"));
        }
        Ok(())
    }

    fn merritt(&self, sphere: impl Sphere, units: Units) -> Result<Model> {
        Ok(Model::new(Merritt::checked(sphere, self.anisotropy_radius, units)?, units))
    }

    fn tabulated(&self, g: f64) -> Result<Model> {
        let missing = || Error::input("model.file", "a table model needs data; name a file of radii and densities");
        let table = self.table.as_ref().ok_or_else(missing)?;
        let sphere = Tabulated::new(table, self.anisotropy_radius.is_some(), self.mass.is_some())?;
        let units = Units::new(g, self.mass.unwrap_or(sphere.mass), sphere.length)?;
        self.merritt(sphere, units)
    }
}

fn dejonghe(q: f64, units: Units) -> Result<Model> {
    let refuse = |cause: &str| Err(Error::input("model.q", format!("{q} {cause}; give a q from −100 to 2")));
    match q {
        0.0 => Ok(Model::plummer().with_units(units)),
        // The end of the family has an edge in phase space, and is this Osipkov–Merritt model.
        2.0 => Ok(Model::new(Merritt::new(Plummer, Some(1.0)), units)),
        -100.0..2.0 => Ok(Model::new(Dejonghe::new(q), units)),
        2.0.. => refuse("is above 2, which makes the distribution function negative"),
        _ => refuse("is not allowed"),
    }
}

fn king(w0: Option<f64>) -> Result<Law> {
    let cause = match w0 {
        Some(w0 @ 1e-6..=30.0) => return Ok(Law::King { w0 }),
        Some(w0) => format!("{w0} is not allowed"),
        None => "a King model needs its central depth".into(),
    };
    Err(Error::input("model.w0", format!("{cause}; give a w0 from 1e-6 to 30, such as 5")))
}

fn polytrope(k: Option<f64>) -> Result<Law> {
    let cause = match k {
        Some(k) if k > 0.0 && k <= 3.4999 => return Ok(Law::Polytrope { k }),
        Some(3.5) => "3.5 gives a polytrope of infinite radius, which is the type plummer".into(),
        Some(k @ 3.5..) => format!("{k} gives a polytrope of infinite radius and mass, as does any k above 3.5"),
        Some(k @ ..=0.0) => format!("{k} gives a distribution function that does not vanish at the edge"),
        Some(k) => format!("{k} is not allowed"),
        None => "a polytrope needs the power in F ∝ (E_t − E)^k".into(),
    };
    Err(Error::input("model.k", format!("{cause}; give a k above 0 and up to 3.4999, such as 1")))
}
