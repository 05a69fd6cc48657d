//! A stellar system as the solver sees it: one total potential, and the components that make it.

use std::fmt;
use std::sync::Arc;

use super::disc::Disc;
use super::doubts::Doubts;
use super::note::Note;
use super::order::StandardOrder;
use crate::distribution::rotation::Rotation;
use crate::distribution::{Distribution, Support};
use crate::numerics::memo::Memo;
use crate::potential::{Centre, Potential, Scaled, Sum};

/// Thicknesses within this ratio are one.
const SAME_THICKNESS: f64 = 1.0 + 1e-12;

/// A part of the mass. Its stars are in equilibrium in the potential of the whole system.
#[derive(Debug, Clone)]
pub(crate) struct Component {
    /// What results call it.
    pub name: String,
    pub mass: Arc<dyn Potential>,
    /// `None` if the component is rigid.
    pub stars: Option<Arc<dyn Distribution>>,
    /// The share of the mass that those stars make up.
    pub active: f64,
    /// `None` for a sphere.
    pub disc: Option<Disc>,
    /// `None` unless it is a sphere that was given a rotation.
    pub rotation: Option<Rotation>,
}

impl Component {
    /// Its mass, which may be infinite in a disc.
    pub fn total_mass(&self) -> f64 {
        self.disc.as_ref().map_or_else(|| self.mass.total(), |disc| super::disc::mass(disc.density.as_ref())[0])
    }

    /// Whether the harmonics of its stars end in a series that can be summed.
    pub fn has_tail(&self) -> bool {
        let is_slow = self.stars.as_ref().is_some_and(|stars| !stars.support().tail().is_empty());
        is_slow && self.disc.as_ref().is_none_or(Disc::has_tail)
    }
}

/// What a grid of orbits must not miss.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Features {
    /// The density of the mesh in energy that resolves ∂F/∂ε. It is at least 1.
    pub density: f64,
    /// Whether F anywhere falls as the stars become more bound.
    pub has_bump: bool,
}

/// Components in units where G = 1 and the mass and size are about 1. At least one is live.
pub(crate) struct System {
    /// A few words that name it in reports.
    pub name: String,
    /// Sentences for reports on how it was made.
    pub notes: Vec<Note>,
    /// How far its stars are from giving its density, if that is too far, once it has been worked out.
    pub inconsistency: Memo<Option<f64>>,
    /// What a fine scan of its stars shows, once that has been made.
    pub features: Memo<Features>,
    /// Its scales and its sector, likewise.
    pub scales: Memo<[f64; 4]>,
    pub sector: Memo<[f64; 2]>,
    /// For each live component, the frequencies round the border of its phase space, likewise.
    pub borders: Memo<Vec<Vec<[f64; 2]>>>,
    pub doubts: Doubts<Self>,
    /// Plummer's length for the gravity of a perturbation of spheres. A disc has its own.
    pub softening: f64,
    /// The value that was taken for each key of `[model]` which an observed galaxy needs and the user left out.
    pub assumed: Vec<(&'static str, f64)>,
    /// The live spheres round a disc, in the monopole of its gravity. Here they have no stars, and there the discs have none.
    /// The components of both are in one order.
    pub halo: Option<Arc<Self>>,
    /// Stars of no mass, each with a mass of 1 for the sake of its F. They are not among the components.
    pub tracers: Vec<Component>,
    /// `None` if the components are in the standard order already.
    pub(super) standard_order: Option<StandardOrder<Self>>,
    potential: Arc<dyn Potential>,
    components: Vec<Component>,
}

impl System {
    pub fn new(name: String, components: Vec<Component>) -> Self {
        let potential = Sum::of(components.iter().map(|component| Arc::clone(&component.mass)).collect());
        let (notes, inconsistency, features, scales, sector, borders) = Default::default();
        let doubts = Doubts { variants: Vec::new(), bump: false };
        Self {
            name,
            notes,
            inconsistency,
            features,
            scales,
            sector,
            borders,
            doubts,
            softening: 0.0,
            assumed: Vec::new(),
            halo: None,
            tracers: Vec::new(),
            standard_order: None,
            potential,
            components,
        }
    }

    /// One component that moves in its own potential.
    pub fn isolated(name: String, mass: Arc<dyn Potential>, stars: Arc<dyn Distribution>) -> Self {
        Self::new(
            name.clone(),
            vec![Component { name, mass, stars: Some(stars), active: 1.0, disc: None, rotation: None }],
        )
    }

    /// Components whose total `potential` is known in a form that is quicker than their sum.
    pub fn in_potential(name: String, components: Vec<Component>, potential: Arc<dyn Potential>) -> Self {
        Self { potential, ..Self::new(name, components) }
    }

    /// Whether any live sphere rotates. A disc's halo is not counted.
    pub fn rotates(&self) -> bool {
        self.live_components().any(|part| part.rotation.is_some_and(|own| own.share != 0.0))
    }

    /// The system in which the stars of the component with this `index` move: this one, or its halo.
    pub fn home_of(&self, index: usize) -> &Self {
        self.halo.as_deref().filter(|halo| halo.components[index].stars.is_some()).unwrap_or(self)
    }

    /// The system with this potential in which only the stars of `part` respond.
    pub fn with_only(&self, part: &Component) -> Self {
        let rigid = self.components.iter().map(|part| Component { stars: None, active: 0.0, ..part.clone() });
        Self::in_potential(part.name.clone(), rigid.chain([part.clone()]).collect(), Arc::clone(&self.potential))
    }

    /// The first live disc, if there is one.
    pub fn disc(&self) -> Option<&Disc> {
        self.live_components().find_map(|part| part.disc.as_ref())
    }

    /// Every live disc. They share their potential, softening and core, and all of their outline but its extent.
    pub fn discs(&self) -> impl Iterator<Item = &Disc> + Clone {
        self.components.iter().filter_map(|part| part.disc.as_ref())
    }

    /// Each thickness that a live disc has, from the least up.
    pub fn layers(&self) -> Vec<f64> {
        let mut thicknesses: Vec<f64> = self.discs().map(|disc| disc.thickness).collect();
        thicknesses.sort_by(f64::total_cmp);
        // Two discs of one thickness may differ by the rounding of their units.
        thicknesses.dedup_by(|later, earlier| *later <= *earlier * SAME_THICKNESS);
        thicknesses
    }

    /// The place in [`System::layers`] of the live component with this index.
    pub fn layer_of(&self, live: usize) -> usize {
        let thickness = self.discs().nth(live).map_or(0.0, |disc| disc.thickness);
        self.layers().partition_point(|&thinner| thinner * SAME_THICKNESS < thickness)
    }

    /// Whether the matrix of gravity is not that of the basis, as the softening of a sphere or a thickness makes it.
    pub fn has_weakened_gravity(&self) -> bool {
        self.softening > 0.0 || self.discs().any(|disc| disc.thickness > 0.0)
    }

    /// The mass of the live discs, which may be infinite, and the radius that holds half of it.
    pub fn mass_of_discs(&self) -> [f64; 2] {
        super::disc::mass(&|r| self.surface_density(r))
    }

    /// The Σ that the live discs are named for.
    pub fn surface_density(&self, r: f64) -> f64 {
        self.discs().map(|disc| (disc.density)(r)).sum()
    }

    /// The radius that no star of any disc passes, if there is one.
    pub fn truncation(&self) -> Option<f64> {
        self.discs().map(|disc| disc.truncation).reduce(|a, b| Some(a?.max(b?)))?
    }

    /// Adds `notes` on the data of the system, and the `doubts` that those leave.
    pub fn with_data(self, notes: Vec<Note>, doubts: Doubts<Self>) -> Self {
        Self { notes, doubts, ..self }
    }

    pub fn is_from_data(&self) -> bool {
        !self.doubts.variants.is_empty()
    }

    /// The total potential.
    pub fn potential(&self) -> &dyn Potential {
        self.potential.as_ref()
    }

    pub fn centre(&self) -> Centre {
        self.potential.centre()
    }

    /// The stars of each component that responds.
    pub fn live(&self) -> impl Iterator<Item = &dyn Distribution> {
        self.components.iter().filter_map(|component| component.stars.as_deref())
    }

    pub fn components(&self) -> &[Component] {
        &self.components
    }

    /// The components that respond.
    pub fn live_components(&self) -> impl Iterator<Item = &Component> {
        self.components.iter().filter(|part| part.stars.is_some())
    }

    /// The density of their stars.
    pub fn live_density(&self, r: f64) -> f64 {
        self.live_components().map(|part| part.active * part.mass.density(r)).sum()
    }

    /// The radius that holds half of those.
    pub fn half_mass_radius(&self) -> f64 {
        if self.disc().is_some() {
            return self.mass_of_discs()[1];
        }
        let share =
            |part: &Component| Arc::new(Scaled { shape: Arc::clone(&part.mass), mass: part.active, length: 1.0 }) as _;
        Sum::of(self.live_components().map(share).collect()).half_mass_radius()
    }

    /// Whether nothing is rigid or softened, so that the whole system can be displaced at no cost.
    pub fn is_free(&self) -> bool {
        self.components.iter().all(|part| part.stars.is_some() && part.active == 1.0)
            && self.softening == 0.0
            && self.discs().all(Disc::is_free)
    }

    /// Whether the potential and all the stars can be evaluated on turned orbits.
    pub fn is_analytic(&self) -> bool {
        self.potential.analytic().is_some() && self.live().all(|stars| stars.analytic().is_some())
    }

    /// The radius that holds all live stars, if any does.
    pub fn radius(&self) -> Option<f64> {
        self.live().try_fold(0.0, |most: f64, stars| Some(most.max(stars.support().radius?)))
    }

    /// Whether the F of any live stars depends on L. Michie's does, although its support is that of isotropic stars.
    pub fn is_anisotropic(&self) -> bool {
        let differs = |(part, stars): (&Component, &dyn Distribution)| {
            let (support, radius) = (stars.support(), part.mass.half_mass_radius());
            let depth = support.radius.map_or(0.0, |edge| self.potential.value(edge)) - self.potential.value(radius);
            support.is_anisotropic() || stars.value(0.5 * depth, 0.0) != stars.value(0.5 * depth, radius * depth.sqrt())
        };
        self.live_components().zip(self.live()).any(differs)
    }

    /// Whether any live stars have a cutoff.
    pub fn fades(&self) -> bool {
        self.live().any(|stars| stars.support().fading.is_some())
    }

    /// An outline of all live stars together: their outer radius, the first edge and kink, and every tail.
    pub fn support(&self) -> Support {
        let all: Vec<Support> = self.live().map(|stars| stars.support()).collect();
        let farther = |most: f64, own: f64| if own.abs() > most.abs() { own } else { most };
        Support {
            radius: self.radius(),
            fading: None,
            anisotropy_radius: all.iter().find_map(|support| support.anisotropy_radius),
            central_anisotropy: all.iter().map(|support| support.central_anisotropy).fold(0.0, farther),
            kink: all.iter().find_map(|support| support.kink),
            edge_power: all.iter().map(|support| support.edge_power).fold(f64::INFINITY, f64::min),
            tail_exponents: all.into_iter().flat_map(|support| support.tail_exponents).collect(),
        }
    }
}

impl fmt::Debug for System {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("System").field("name", &self.name).field("components", &self.components).finish()
    }
}
