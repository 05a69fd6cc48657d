//! Checks a model's plain values, and builds it.

use super::assembly::{Part, assemble};
use super::families::{ModelKind, Parameters};
use super::inverted::LEAST_CENTRAL;
use super::keys::{KEYS, ModelSpec};
use super::units::{Units, unit};
use super::{DiscTable, Model, disc_build};
use crate::distribution::cuddeford::Anisotropy;
use crate::distribution::sampled::Samples;
use crate::error::positive;
use crate::key::Key;
use crate::{Error, Result};

/// The greatest softening length, over the half-mass radius.
const SOFTEST: f64 = 2.0;

impl ModelSpec {
    /// Checks the values and builds the model. An error names the key at fault.
    pub fn build(&self) -> Result<Model> {
        let g = unit("model.G", self.g.or(self.components.iter().find_map(|component| component.g)).unwrap_or(1.0))?;
        if let Some(flaw) = self.distribution.as_ref().and_then(Samples::flaw) {
            return Err(Error::input(
                "model.distribution",
                format!("{flaw}; make the samples with `from_distribution` in Python"),
            ));
        }
        if self.kind.is_disc() {
            self.check_keys()?;
            let given = Parameters { numbers: &self.given(), anisotropy: self.anisotropy()?, table: None };
            let table = self.disc_table.as_ref().map(DiscTable::checked).transpose()?;
            let (system, units) = disc_build::build(self.kind, g, given, (table, self.retrograde))?;
            return Ok(Model::new(system, units));
        }
        let parts =
            if self.kind == ModelKind::Composite { self.parts(g)? } else { vec![self.part(g, "model".into())?] };
        let (system, units) = assemble(parts, self.distribution.as_ref(), self.softening.unwrap_or(0.0))?;
        if self
            .softening
            .is_some_and(|length| !(0.0..=SOFTEST * system.half_mass_radius() * units.length).contains(&length))
        {
            return Err(Error::input("model.softening", "give a length from 0 to twice the half-mass radius"));
        }
        Ok(Model::new(system, units))
    }

    fn parts(&self, g: f64) -> Result<Vec<Part>> {
        self.check_keys()?;
        if self.components.is_empty() {
            let message = "a composite model needs components; write each under its own [[model.components]]";
            return Err(Error::input("model.components", message));
        }
        let part = |(index, component): (usize, &Self)| {
            let name = component.name.as_ref().map(|name| name.trim());
            let key = format!("model.components.{}", name.map_or(index.to_string(), String::from));
            let is_taken = self.components[..index].iter().any(|other| other.name.as_deref().map(str::trim) == name);
            if name.is_some_and(|name| is_taken || !is_name(name)) {
                let rule =
                    "give each its own, which starts with a letter and has only letters, digits, spaces, - and _";
                let message = format!("{:?} cannot name this component; {rule}", name.unwrap_or_default());
                return Err(Error::input(format!("model.components.{index}.name"), message));
            }
            if component.g.is_some_and(|given| given != g) {
                return Err(Error::input(format!("{key}.G"), "all components share one G; give it under [model]"));
            }
            if component.softening.is_some() {
                let message = "all components share one softening; give it under [model]";
                return Err(Error::input(format!("{key}.softening"), message));
            }
            if component.distribution.is_some() {
                let message = "an own F belongs to the whole model; give the other components as its rigid background";
                return Err(Error::input(format!("{key}.distribution"), message));
            }
            let mut part = component.part(g, key.clone()).map_err(|error| error.renaming("model", &key))?;
            if name.is_none() && self.components.iter().filter(|other| other.label() == component.label()).count() > 1 {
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
        let (anisotropy, numbers) = (self.anisotropy()?, self.given());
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
        let needs_check = |name: &&str| match *name {
            "G" | "name" | "softening" => false,
            "distribution" => self.kind.is_disc(),
            "rigid" => self.rigid == Some(!is_point) && (is_composite || is_point || self.kind.is_disc()),
            _ => true,
        };
        let mut given: Vec<&str> = self.given().into_iter().map(|(name, _)| name).filter(needs_check).collect();
        given.extend(self.table.as_ref().map(|_| "file"));
        given.extend(self.disc_table.as_ref().map(|_| "velocities"));
        given.extend(self.components.first().map(|_| "components"));
        let is_shared = |row: &Key| match self.kind {
            ModelKind::Composite => false,
            ModelKind::PointMass => row.name() == "mass",
            kind if kind.is_disc() => row.for_discs,
            _ => row.for_spheres,
        };
        let is_refused = |row: &&Key| given.contains(&row.name()) && !self.kind.takes(row.name()) && !is_shared(row);
        let Some(row) = KEYS.iter().find(is_refused) else { return Ok(()) };
        let key = row.name();
        let remedy = match key {
            _ if is_composite => "give it to one of the components".into(),
            _ if is_point => "it is always rigid, and has only a `mass`".into(),
            _ if row.for_discs => "it is for discs, so remove it".into(),
            "mass" if self.kind == ModelKind::MestelDisc => "its mass is infinite, so give `velocity`".into(),
            _ if row.for_spheres || matches!(key, "rigid" | "distribution") => "remove it".into(),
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
