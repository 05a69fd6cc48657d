//! Spheres and discs in equilibrium: potentials, distribution functions and units.

mod adapters;
mod assembly;
mod body;
pub(crate) mod checks;
pub(crate) mod disc;
pub(crate) mod doubts;
mod equilibrium;
mod families;
pub(crate) mod galaxy;
mod inverted;
pub(crate) mod keys;
mod lowered;
mod note;
mod order;
mod own;
mod spec;
pub(crate) mod system;
pub(crate) mod table;
mod tabulated;
mod units;

use std::sync::Arc;

use crate::Result;
pub use crate::distribution::disc::{DiscPanel, DiscSamples};
pub use crate::distribution::sampled::{Panel, Samples};
pub use equilibrium::{Continuation, Equilibrium, Structure};
pub use families::ModelKind;
pub use keys::ModelSpec;
pub(crate) use system::System;
pub use table::{Column, Columns, DiscColumns, DiscTable, Table};
pub use units::Units;

/// An equilibrium together with the user's units. Cloning is cheap.
#[derive(Debug, Clone)]
pub struct Model {
    system: Arc<System>,
    units: Units,
}

impl Model {
    pub(crate) fn new(system: System, units: Units) -> Self {
        Self { system: Arc::new(system), units }
    }

    /// The isotropic isochrone sphere with G = M = b = 1. [`ModelSpec`] builds the other models.
    pub fn isochrone() -> Self {
        Self::new(families::isochrone::isotropic(), Units::default())
    }

    /// The isotropic Plummer sphere with G = M = b = 1.
    pub fn plummer() -> Self {
        Self::new(families::plummer::isotropic(), Units::default())
    }

    /// A model from your own [`Equilibrium`].
    ///
    /// Its structure, Poisson's equation, and the sign and gradient of F are checked at a few points. The `model`
    /// study makes the fuller checks, among them that F gives the density.
    pub fn custom(equilibrium: impl Equilibrium + 'static, units: Units) -> Result<Self> {
        let system = adapters::system_of(Arc::new(equilibrium));
        checks::plausible(&system)?;
        Ok(Self::new(system, units))
    }

    /// This shape with another G, mass and size. An anisotropy radius scales with the size.
    #[must_use]
    pub fn with_units(self, units: Units) -> Self {
        Self { units, ..self }
    }

    /// A few words that name the model.
    pub fn name(&self) -> String {
        self.equilibrium().name()
    }

    /// What a user should know about how the model was made, such as how a table was extended.
    pub fn notes(&self) -> Vec<String> {
        self.equilibrium().notes()
    }

    /// Those of the [`Model::notes`] that call for a second look, such as that a row of a table was left out.
    pub fn warnings(&self) -> Vec<String> {
        self.system.notes.iter().filter(|note| note.is_warning).map(|note| note.text.clone()).collect()
    }

    /// Whether its live stars are in a disc, and not in a sphere.
    pub fn is_disc(&self) -> bool {
        self.system.disc().is_some()
    }

    /// The potential Φ(r), which is zero at infinity. Where the rotation curve stays flat, its zero is arbitrary.
    pub fn potential(&self, r: f64) -> f64 {
        self.units.potential() * self.equilibrium().potential(r / self.units.length)
    }

    /// The density ρ(r). For discs it is the surface density Σ(r) of the live ones, before any taper or active fraction.
    pub fn density(&self, r: f64) -> f64 {
        if self.is_disc() {
            return self.units.density() * self.units.length * self.system.surface_density(r / self.units.length);
        }
        self.units.density() * self.equilibrium().density(r / self.units.length)
    }

    /// The mass within r. For a disc it is r v²/G, where v is the circular speed.
    pub fn enclosed_mass(&self, r: f64) -> f64 {
        self.units.mass * self.equilibrium().enclosed_mass(r / self.units.length)
    }

    /// The mass of all components, live or rigid. In a model of one, it is that of its [`Units`].
    ///
    /// For a single disc it is the integral of [`Model::density`], and may be infinite.
    pub fn total_mass(&self) -> f64 {
        self.units.mass
            * match self.system.components() {
                [only] if only.disc.is_none() => 1.0,
                all => all.iter().map(system::Component::total_mass).sum(),
            }
    }

    /// The radius that holds half of the mass that responds.
    pub fn half_mass_radius(&self) -> f64 {
        self.units.length * self.system.half_mass_radius()
    }

    /// The greatest relative difference between ∫F d³v and the density of any live component, at radii across it.
    pub fn inconsistency(&self) -> f64 {
        checks::density(&self.system)
    }

    /// The mass per volume of phase space F(E, L), where E = v²/2 + Φ and L are per unit mass.
    ///
    /// In a disc that space has four dimensions, and L is negative for a retrograde star.
    pub fn distribution(&self, energy: f64, angular_momentum: f64) -> f64 {
        let (model, speed) = (self.equilibrium(), self.units.potential().sqrt());
        if self.is_disc() {
            let (action, binding) = (speed * self.units.length, -energy / self.units.potential());
            let sum: f64 = self.system.discs().map(|disc| disc.distribution(binding, angular_momentum / action)).sum();
            return sum * self.units.mass / action.powi(2);
        }
        let edge = model.structure().radius.map_or(0.0, |radius| model.potential(radius));
        let binding = edge - energy / self.units.potential();
        model.distribution(binding, angular_momentum / (speed * self.units.length)) * self.units.density()
            / speed.powi(3)
    }

    /// The user's units.
    pub fn units(&self) -> Units {
        self.units
    }

    /// The equilibrium in the solver's units, G = M = length = 1.
    pub fn equilibrium(&self) -> &dyn Equilibrium {
        self.system.as_ref()
    }

    /// This model with its live components in order of their frequency, and in the units of the slowest, so that nothing
    /// depends on how the user listed them. Also gives the place there of each of this model's components.
    pub(crate) fn in_standard_order(&self) -> Result<(Self, Vec<usize>)> {
        match &self.system.standard_order {
            Some(order) => {
                order.system(self.units).map(|(system, units)| (Self { system, units }, order.places.clone()))
            }
            None => Ok((self.clone(), (0..self.system.components().len()).collect())),
        }
    }

    /// The model in which only the stars of one tracer or component respond.
    pub(crate) fn with_only(&self, part: &system::Component) -> Self {
        Self::new(self.system.with_only(part), self.units)
    }

    /// The live spheres round a disc, as a model of their own.
    pub(crate) fn halo(&self) -> Option<Self> {
        self.system.halo.clone().map(|system| Self { system, units: self.units })
    }

    /// Whether it is a sphere that rotates, so that its modes have an m and a parity in place of an l.
    pub fn rotates(&self) -> bool {
        self.system.rotates()
    }

    /// Whether it is a sphere, most of whose rotating mass turns clockwise.
    pub(crate) fn turns_clockwise(&self) -> bool {
        let turning = |part: &system::Component| part.rotation.map_or(0.0, |own| own.share) * part.mass.total();
        !self.is_disc() && self.system().live_components().map(turning).sum::<f64>() < 0.0
    }

    /// The potential and the components, in the solver's units.
    pub(crate) fn system(&self) -> &System {
        &self.system
    }
}
