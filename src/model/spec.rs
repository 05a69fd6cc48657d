//! Checks a model's plain values, and builds it.

use super::Model;
use super::assembly::{Part, assemble};
use super::families::{ModelKind, Parameters};
use super::galaxy::{self, DiscPart, Member, sparc};
use super::inverted::LEAST_CENTRAL;
use super::keys::{KEYS, ModelSpec};
use super::units::{Units, unit};
use crate::distribution::cuddeford::Anisotropy;
use crate::distribution::rotation::Rotation;
use crate::distribution::sampled::Samples;
use crate::error::positive;
use crate::key::Key;
use crate::{Error, Result};

/// The greatest softening length, over the half-mass radius.
const SOFTEST: f64 = 2.0;

impl ModelSpec {
    /// Checks the values and builds the model. An error names the key at fault.
    pub fn build(&self) -> Result<Model> {
        let all = || self.components.iter().chain([self]);
        let usual = if all().any(sparc::applies) { sparc::G } else { 1.0 };
        let g = unit("model.G", self.g.or(all().find_map(|spec| spec.g)).unwrap_or(usual))?;
        if let Some(flaw) = self.distribution.as_ref().and_then(Samples::flaw) {
            return Err(Error::input(
                "model.distribution",
                format!("{flaw}; make the samples with `from_distribution` in Python"),
            ));
        }
        let members =
            if self.kind == ModelKind::Composite { self.members(g)? } else { vec![self.member(g, None, false)?] };
        let named = |error: Error| all().fold(error, |error, spec| spec.with_columns_named(error));
        if all().any(|spec| spec.kind.is_disc()) {
            if self.distribution.is_some() {
                return Err(Error::input(
                    "model.distribution",
                    "this is the F of a sphere, and the model has a disc; remove it",
                ));
            }
            let (system, units) = galaxy::assemble(members).map_err(named)?;
            return Ok(Model::new(system, units));
        }
        let spheres =
            members.into_iter().filter_map(|member| if let Member::Sphere(part) = member { Some(*part) } else { None });
        let parts = spheres.collect();
        let (system, units) =
            assemble(parts, self.distribution.as_ref(), self.softening.unwrap_or(0.0)).map_err(named)?;
        if self
            .softening
            .is_some_and(|length| !(0.0..=SOFTEST * system.half_mass_radius() * units.length).contains(&length))
        {
            return Err(Error::input("model.softening", "give a length from 0 to twice the half-mass radius"));
        }
        Ok(Model::new(system, units))
    }

    fn members(&self, g: f64) -> Result<Vec<Member>> {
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
            if component.softening.is_some() && !component.kind.is_disc() {
                let message = "all components share one softening; give it under [model]";
                return Err(Error::input(format!("{key}.softening"), message));
            }
            if component.distribution.is_some() {
                let message = "an own F belongs to the whole model; give the other components as its rigid background";
                return Err(Error::input(format!("{key}.distribution"), message));
            }
            let mut member = component
                .member(g, self.softening, self.components.iter().any(|own| own.kind.is_disc()))
                .map_err(|error| error.renaming("model", &key))?;
            let is_shared = self.components.iter().filter(|other| other.label() == component.label()).count() > 1;
            let label = if name.is_none() && is_shared {
                format!("{}-{index}", component.label())
            } else {
                component.label().into()
            };
            match &mut member {
                Member::Disc(part) => (part.name, part.key) = (label, key),
                Member::Sphere(part) => (part.name, part.key) = (label, key),
            }
            Ok(member)
        };
        self.components.iter().enumerate().map(part).collect()
    }

    /// A refusal of the model, with the columns of the file that this part was read from.
    fn with_columns_named(&self, error: Error) -> Error {
        match (&self.table, &self.disc_table) {
            (Some(table), _) => table.with_columns_named(error),
            (_, Some(table)) => table.with_columns_named(error),
            _ => error,
        }
    }

    fn label(&self) -> &str {
        self.name.as_deref().map_or(self.kind.name(), str::trim)
    }

    /// This as one member of a system, which may have a `softening` and may have a disc.
    fn member(&self, g: f64, softening: Option<f64>, has_disc: bool) -> Result<Member> {
        self.check_keys()?;
        if self.kind.is_disc() {
            return Ok(Member::Disc(Box::new(DiscPart::new(self, g, softening)?)));
        }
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
        let (name, is_tracer) = (self.label().into(), self.tracer == Some(true));
        if is_tracer && active < 1.0 {
            return Err(Error::input(
                "model.tracer",
                "all the stars of a tracer move; remove `rigid` and `active_fraction`",
            ));
        }
        let rotation = self.rotation()?;
        if rotation.is_some_and(|own| own.share != 0.0)
            && (is_tracer || softening.or(self.softening).is_some_and(|length| length > 0.0) && !has_disc)
        {
            return Err(Error::input(
                "model.rotation",
                "a tracer or a softened sphere cannot rotate; remove one of the two",
            ));
        }
        Ok(Member::Sphere(Box::new(Part { body, name, key: "model".into(), active, anisotropy, is_tracer, rotation })))
    }

    fn rotation(&self) -> Result<Option<Rotation>> {
        match (self.rotation, self.rotation_width) {
            (None, None) => Ok(None),
            (None, Some(_)) => Err(Error::input(
                "model.rotation_width",
                "this smooths the step of a rotating sphere; give `rotation` too, or remove this",
            )),
            (Some(share), _) if !(-1.0..=1.0).contains(&share) => Err(Error::input(
                "model.rotation",
                format!("{share} would make F negative on some orbits; give −1 to 1"),
            )),
            (_, Some(width)) if !(1e-3..=1e3).contains(&width) => Err(Error::input(
                "model.rotation_width",
                format!("{width} is not allowed; give 0.001 to 1000, or leave it out for a step"),
            )),
            (Some(share), width) => Ok(Some(Rotation { share, width })),
        }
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
            "rigid" => self.rigid == Some(!is_point) && (is_composite || is_point),
            "tracer" => self.tracer == Some(true),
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
