//! Weighted particles, each in the plane of its own orbit.
//!
//! In a sphere, one such particle stands for every way in which its orbit can be turned. `orders.rs` takes the mean over those.

use num_complex::Complex64;

use super::grid::layer_of;
use super::launch::{Launched, Launcher};
use super::pull::Pull;
use super::shell::Stars;
use crate::model::Model;
use crate::numerics::lattice::Lattice;

/// The independent sets of particles whose scatter gives an error bar.
pub(crate) const SUBSETS: usize = 8;
/// Student's factor for so many, at 99 %.
const STUDENT: f64 = 3.5;
/// No component has fewer particles in a subset.
const FEWEST: usize = 16;
/// A pericentre is passed in steps of at most this many times the usual angle.
const PERICENTRE: f64 = 3.0;
/// A particle has at most this over the square of the angle in even steps, for each step of the whole.
const MOST_SUBSTEPS: f64 = 1.2;
/// Kicks would beat with an orbit that turns by more than this between them.
const TOO_FAST: f64 = 2.0;

/// The bound on the error of the mean of `values`, which are one from each subset.
pub(crate) fn standard_error(values: &[f64]) -> f64 {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    STUDENT * (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count * (count - 1.0))).sqrt()
}

/// A particle. Its position and velocity in the plane are complex numbers.
#[derive(Debug, Clone, Copy)]
pub(super) struct Planar {
    pub position: Complex64,
    pub velocity: Complex64,
    pub mass: f64,
    /// The place of its component among the live ones.
    pub live: usize,
    pub layer: usize,
    /// Whether the steps resolve its orbit. Finer ones leave out fewer stars, and so show what those would add.
    pub is_resolved: bool,
    /// Its even steps in each step of the whole.
    substeps: u32,
}

impl Planar {
    /// Follows the orbit for a `span` of time by leapfrog.
    ///
    /// The steps are even, as uneven ones would turn the shear of neighbouring orbits into a false exponential growth.
    /// `follow` is told of each: its length, the position in its middle, and the pull there.
    #[inline(always)]
    pub fn advance(&mut self, pull: &Pull, span: f64, mut follow: impl FnMut(f64, Complex64, [f64; 2])) {
        let step = span / f64::from(self.substeps);
        for _ in 0..self.substeps {
            let middle = self.position + self.velocity * (0.5 * step);
            let force = pull.at(middle.norm_sqr());
            self.velocity -= middle * (force[0] * step);
            self.position = middle + self.velocity * (0.5 * step);
            follow(step, middle, force);
        }
    }

    /// The radius, and exp(iφ).
    #[inline(always)]
    pub fn polar(&self) -> (f64, Complex64) {
        let r = self.position.norm_sqr().sqrt().max(f64::MIN_POSITIVE);
        (r, self.position * r.recip())
    }
}

/// The source of the weighted particles of a model.
pub(crate) struct Ensemble {
    pub(super) model: Model,
    pub(super) pull: Pull,
    /// For each live component, with its place in the system.
    launchers: Vec<(usize, Launcher)>,
}

impl Ensemble {
    /// Particles that suit a perturbation of about this `scale`.
    pub fn new(model: &Model, scale: f64) -> Self {
        let system = model.system();
        let launcher = |index: usize| Some((index, Launcher::new(&Stars::of(system, index)?, scale)));
        let launchers = (0..system.components().len()).filter_map(launcher).collect();
        Self { model: model.clone(), pull: Pull::new(system.potential()), launchers }
    }

    /// About `number` particles for an integration with this `step`, whose orbits are followed in steps of this `angle`. Those of different `seed`s are independent.
    pub(super) fn subset(&self, number: usize, seed: u64, step: f64, angle: f64) -> Vec<Planar> {
        let (system, mut random) = (self.model.system(), fastrand::Rng::with_seed(seed));
        let total: f64 = self.launchers.iter().map(|(_, launcher)| launcher.weighted_mass.sqrt()).sum();
        let mut particles = Vec::with_capacity(number);
        for (live, (component, launcher)) in self.launchers.iter().enumerate() {
            let Some(stars) = Stars::of(system, *component) else { continue };
            let count = ((number as f64 * launcher.weighted_mass.sqrt() / total).round() as usize).max(FEWEST);
            let (layer, lattice, shift) =
                (layer_of(system, *component), Lattice::new(count), [(); 4].map(|()| random.f64()));
            let planar = |Launched { radius, velocity, mass, turning_points: [inner, outer] }| {
                let f = |r: f64| self.pull.at(r * r)[0];
                let passage = self.pull.pace(f(inner), inner * inner, (radius * velocity.im / inner).powi(2));
                let needed = step / angle * f(inner.max(0.5 * outer)).sqrt().max(passage.sqrt() / PERICENTRE);
                let most = MOST_SUBSTEPS / (angle * angle);
                let (is_resolved, substeps) =
                    (needed <= most && f(outer).sqrt() * step < TOO_FAST, needed.min(most).ceil().max(1.0) as u32);
                let (position, mass) = (radius.into(), mass / count as f64);
                (mass > 0.0).then_some(Planar { position, velocity, mass, live, layer, is_resolved, substeps })
            };
            particles.extend((0..count).filter_map(|i| planar(launcher.particle(&stars, lattice.point(i, shift)))));
        }
        particles
    }
}
