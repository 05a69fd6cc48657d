//! A model as plain values, and their checks.

use serde::{Deserialize, Serialize};

use super::assembly::{Part, assemble};
use super::families::{ModelKind, Parameters};
use super::inverted::LEAST_CENTRAL;
use super::units::{Units, unit};
use super::{DiscTable, Model, Table, disc_build};
use crate::distribution::cuddeford::Anisotropy;
use crate::distribution::sampled::Samples;
use crate::error::positive;
use crate::{Error, Result};

/// The keys that every family with stars takes.
const OF_STARS: [&str; 3] = ["anisotropy_radius", "central_anisotropy", "active_fraction"];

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
    /// The total mass after any cutoff, by default 1, or a table's own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub mass: Option<f64>,
    /// The scale b of a model with no outer radius, by default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub scale: Option<f64>,
    /// The outer radius of a cluster or polytrope, by default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub radius: Option<f64>,
    /// The radius r_a beyond which orbits are mostly radial: Michie's in a cluster, and otherwise Osipkov and Merritt's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub anisotropy_radius: Option<f64>,
    /// Dejonghe's anisotropy of a Plummer sphere, β = (q/2) r²/(b² + r²), or the power of L in a Mestel disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub q: Option<f64>,
    /// The central depth (E_t − Φ(0))/σ² of a cluster.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub w0: Option<f64>,
    /// The power of a polytrope, whose index is n = k + 3/2, or the index of Kalnajs's F for a disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub k: Option<f64>,
    /// The density against radius.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub table: Option<Table>,
    /// The density is multiplied by exp[−(r/`cutoff_radius`)^`cutoff_power`].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutoff_radius: Option<f64>,
    /// The power of that cutoff, by default 2.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cutoff_power: Option<f64>,
    /// The sharpness of the turn of Zhao's halo, or the power in the exponent of Einasto's.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub alpha: Option<f64>,
    /// The outer power of Zhao's halo.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub beta: Option<f64>,
    /// The power of the cusp of Zhao's halo or Dehnen's sphere.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub gamma: Option<f64>,
    /// The key `g` of a lowered isothermal model, which is the power of F at its edge.
    #[serde(rename = "g", skip_serializing_if = "Option::is_none")]
    pub truncation: Option<f64>,
    /// Cuddeford's β₀, the anisotropy at the centre, and everywhere if there is no anisotropy radius.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub central_anisotropy: Option<f64>,
    /// The share of the mass that responds, by default 1. The rest is rigid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub active_fraction: Option<f64>,
    /// The components of a composite model. The first that is live sets the units.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub components: Vec<ModelSpec>,
    /// An F of the user's own, for all that is not rigid. The other keys then give the potential alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub distribution: Option<Samples>,
    /// What results call a component, by default its type.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub name: Option<String>,
    /// Whether a component adds to the potential alone.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rigid: Option<bool>,
    /// The circular speed of a Mestel disc, by default 1.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub velocity: Option<f64>,
    /// The index of Miyamoto's F.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub n: Option<f64>,
    /// Plummer's softening length for the gravity of a disc's perturbation.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub softening: Option<f64>,
    /// The index ν of the factor 1/[1 + (L₀/L)^ν] on the F of a disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inner_taper: Option<f64>,
    /// The radius of the circular orbit with that L₀. In a Mestel disc it is `scale`.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub inner_radius: Option<f64>,
    /// The index μ of the factor 1/[1 + (L/L₁)^μ].
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outer_taper: Option<f64>,
    /// The radius of the circular orbit with that L₁.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub outer_radius: Option<f64>,
    /// The stars of a disc that would pass this radius are rigid.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub truncation_radius: Option<f64>,
    /// The depth d of the factor 1 − d w²/[(L − L_g)² + w²] on the F of a disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub groove_depth: Option<f64>,
    /// That L_g.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub groove_momentum: Option<f64>,
    /// That w.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub groove_width: Option<f64>,
    /// The share ½ exp(−L/L_r) of a disc is retrograde, where the circular orbit of this radius has L_r.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retrograde_radius: Option<f64>,
    /// Toomre's Q of a tabulated disc, in place of its dispersions.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub toomre_q: Option<f64>,
    /// Whether an isochrone disc has Kalnajs's retrograde stars, as it does by default.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub retrograde: Option<bool>,
    /// The rows of a tabulated disc.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub disc_table: Option<DiscTable>,
}

impl ModelSpec {
    /// A model of this family with nothing else set.
    pub fn new(kind: ModelKind) -> Self {
        Self {
            kind,
            g: None,
            mass: None,
            scale: None,
            radius: None,
            anisotropy_radius: None,
            q: None,
            w0: None,
            k: None,
            table: None,
            cutoff_radius: None,
            cutoff_power: None,
            alpha: None,
            beta: None,
            gamma: None,
            truncation: None,
            central_anisotropy: None,
            active_fraction: None,
            components: Vec::new(),
            distribution: None,
            name: None,
            rigid: None,
            velocity: None,
            n: None,
            softening: None,
            inner_taper: None,
            inner_radius: None,
            outer_taper: None,
            outer_radius: None,
            truncation_radius: None,
            groove_depth: None,
            groove_momentum: None,
            groove_width: None,
            retrograde_radius: None,
            toomre_q: None,
            retrograde: None,
            disc_table: None,
        }
    }

    /// Checks the values and builds the model. An error names the key at fault.
    pub fn build(&self) -> Result<Model> {
        let g = unit("model.G", self.g.or(self.components.iter().find_map(|own| own.g)).unwrap_or(1.0))?;
        if let Some(flaw) = self.distribution.as_ref().and_then(Samples::flaw) {
            return Err(Error::input(
                "model.distribution",
                format!("{flaw}; make the samples with `from_distribution` in Python"),
            ));
        }
        if self.kind.is_disc() {
            self.check_keys()?;
            let given = Parameters { numbers: &self.numbers(), anisotropy: self.anisotropy()?, table: None };
            let table = self.disc_table.as_ref().map(DiscTable::checked).transpose()?;
            let (system, units) = disc_build::build(self.kind, g, given, (table, self.retrograde))?;
            return Ok(Model::new(system, units));
        }
        let parts =
            if self.kind == ModelKind::Composite { self.parts(g)? } else { vec![self.part(g, "model".into())?] };
        let (system, units) = assemble(parts, self.distribution.as_ref())?;
        Ok(Model::new(system, units))
    }

    /// Each key that holds one number, but for `G`.
    fn numbers(&self) -> [(&'static str, Option<f64>); 28] {
        [
            ("mass", self.mass),
            ("scale", self.scale),
            ("radius", self.radius),
            ("anisotropy_radius", self.anisotropy_radius),
            ("q", self.q),
            ("w0", self.w0),
            ("k", self.k),
            ("cutoff_radius", self.cutoff_radius),
            ("cutoff_power", self.cutoff_power),
            ("alpha", self.alpha),
            ("beta", self.beta),
            ("gamma", self.gamma),
            ("g", self.truncation),
            ("central_anisotropy", self.central_anisotropy),
            ("active_fraction", self.active_fraction),
            ("velocity", self.velocity),
            ("n", self.n),
            ("softening", self.softening),
            ("inner_taper", self.inner_taper),
            ("inner_radius", self.inner_radius),
            ("outer_taper", self.outer_taper),
            ("outer_radius", self.outer_radius),
            ("truncation_radius", self.truncation_radius),
            ("groove_depth", self.groove_depth),
            ("groove_momentum", self.groove_momentum),
            ("groove_width", self.groove_width),
            ("retrograde_radius", self.retrograde_radius),
            ("toomre_q", self.toomre_q),
        ]
    }

    fn parts(&self, g: f64) -> Result<Vec<Part>> {
        self.check_keys()?;
        if self.components.is_empty() {
            let message = "a composite model needs components; write each under its own [[model.components]]";
            return Err(Error::input("model.components", message));
        }
        let part = |(index, own): (usize, &Self)| {
            let name = own.name.as_ref().map(|name| name.trim());
            let key = format!("model.components.{}", name.map_or(index.to_string(), String::from));
            let is_taken = self.components[..index].iter().any(|other| other.name.as_deref().map(str::trim) == name);
            if name.is_some_and(|name| is_taken || !is_name(name)) {
                let rule =
                    "give each its own, which starts with a letter and has only letters, digits, spaces, - and _";
                let message = format!("{:?} cannot name this component; {rule}", name.unwrap_or_default());
                return Err(Error::input(format!("model.components.{index}.name"), message));
            }
            if own.g.is_some_and(|own| own != g) {
                return Err(Error::input(format!("{key}.G"), "all components share one G; give it under [model]"));
            }
            if own.distribution.is_some() {
                let message = "an own F belongs to the whole model; give the other components as its rigid background";
                return Err(Error::input(format!("{key}.distribution"), message));
            }
            let mut part = own.part(g, key.clone()).map_err(|error| error.renaming("model", &key))?;
            if name.is_none() && self.components.iter().filter(|other| other.label() == own.label()).count() > 1 {
                part.name = format!("{}-{index}", part.name);
            }
            Ok(part)
        };
        self.components.iter().enumerate().map(part).collect()
    }

    fn label(&self) -> &str {
        self.name.as_deref().map_or(self.kind.name(), str::trim)
    }

    /// This as one part of a system, whose config keys begin with `key`.
    fn part(&self, g: f64, key: String) -> Result<Part> {
        self.check_keys()?;
        let length = match self.radius {
            Some(radius) => unit("model.radius", radius)?,
            None => self.scale.unwrap_or(1.0),
        };
        let units = Units::new(g, self.mass.unwrap_or(1.0), length)?;
        let (anisotropy, numbers) = (self.anisotropy()?, self.numbers());
        let given = Parameters { numbers: &numbers, anisotropy, table: self.table.as_ref() };
        let active = match self.active_fraction {
            Some(_) => given.within("active_fraction", "", [0.0, 1.0], "0.5")?,
            None => 1.0,
        };
        let (body, active) =
            ((self.kind.family().build)(given, units)?, if self.rigid == Some(true) { 0.0 } else { active });
        Ok(Part { body, name: self.label().into(), key, active, anisotropy })
    }

    fn anisotropy(&self) -> Result<Anisotropy> {
        let radius = self.anisotropy_radius.map(|r| positive("model.anisotropy_radius", r)).transpose()?;
        let central = self.central_anisotropy.unwrap_or(0.0);
        if (LEAST_CENTRAL..0.5).contains(&central) {
            return Ok(Anisotropy { radius, central });
        }
        let why = if central >= 0.5 { ", as the response of nearly radial orbits then diverges" } else { "" };
        let message = format!("{central} is not allowed{why}; give at least {LEAST_CENTRAL}, and less than 0.5");
        Err(Error::input("model.central_anisotropy", message))
    }

    fn check_keys(&self) -> Result<()> {
        let (is_composite, is_point) = (self.kind == ModelKind::Composite, self.kind == ModelKind::PointMass);
        let others = [
            ("file", self.table.is_some()),
            ("velocities", self.disc_table.is_some()),
            ("retrograde", self.retrograde.is_some()),
            ("distribution", self.kind.is_disc() && self.distribution.is_some()),
            ("components", !self.components.is_empty()),
            ("rigid", self.rigid == Some(!is_point) && (is_composite || is_point || self.kind.is_disc())),
        ];
        let takes = |key: &str| {
            let is_shared = if self.kind.is_disc() {
                disc_build::KEYS.contains(&key)
            } else {
                key == "mass" || (OF_STARS.contains(&key) && !is_point)
            };
            self.kind.takes(key) || (is_shared && !is_composite)
        };
        let mut given = self.numbers().map(|(key, value)| (key, value.is_some())).into_iter().chain(others);
        let Some((key, _)) = given.find(|&(key, given)| given && !takes(key)) else { return Ok(()) };
        let remedy = match key {
            _ if is_composite => "give it to one of the components".into(),
            _ if is_point => "it is always rigid, and has only a `mass`".into(),
            _ if disc_build::KEYS.contains(&key) => "it is for discs, so remove it".into(),
            "mass" if self.kind == ModelKind::MestelDisc => "its mass is infinite, so give `velocity`".into(),
            "mass" | "rigid" | "distribution" | "anisotropy_radius" | "central_anisotropy" => "remove it".into(),
            "cutoff_radius" | "cutoff_power" | "radius" if self.kind.is_disc() => {
                "use `outer_taper` and `outer_radius`, or `truncation_radius`".into()
            }
            "scale" | "radius" if self.kind.size_key().is_none() => {
                "remove it, as the table's own radii set the size".into()
            }
            "scale" => "use `radius`, the outer radius".into(),
            "radius" => "the model has no outer radius, so use `scale`".into(),
            _ => {
                let owners = ModelKind::ALL.iter().filter(|kind| kind.takes(key));
                let owners: Vec<_> = owners.map(|kind| kind.name()).collect();
                format!("remove it, or use the type {}", owners.join(" or "))
            }
        };
        Err(Error::input(format!("model.{key}"), format!("does not apply to {}; {remedy}", self.kind)))
    }
}

/// Whether a component can be reached by this name in a dotted key.
fn is_name(name: &str) -> bool {
    name.starts_with(char::is_alphabetic) && name.chars().all(|c| c.is_alphanumeric() || " -_".contains(c))
}
