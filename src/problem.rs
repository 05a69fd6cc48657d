//! What every study starts from: a model, a harmonic, and any numerical choices that the user pins.

use std::sync::Arc;
use std::time::{Duration, Instant};

use num_complex::Complex64;

use crate::basis::{Basis, BasisKind, Columns};
use crate::distribution::Distribution;
use crate::error::positive;
use crate::geometry::{self, Geometry, Reflection, Rotating, Sphere, Symmetry, folded};
use crate::memory::Memory;
use crate::model::Model;
use crate::model::disc::Disc;
use crate::model::doubts::Wanted;
use crate::model::system::Component;
use crate::{Error, Monitor, Result};

/// A basis misses the displacement of a cusp r^−γ by a share that falls as its size to the power 4γ − 6. Beyond this γ
/// that is over 1 % for twenty functions, and so well clear of the other errors of a count.
pub(crate) const STEEP_CUSP: f64 = 1.3;
/// A limit on time counts as no more than so many seconds, which every clock can add.
const LONGEST_TIME: f64 = 1e9;

/// In planning a search of a rotating sphere, the bands of resonances are those of so many more l than its first.
const PLANNED_DEGREES: usize = 4;
/// Coupled harmonics have some ten times the resonances of one l, and may take this many times the memory.
const COUPLED_BUDGET: f64 = 2.0;

/// Whether l − m is even or odd in a mode of a rotating sphere.
#[derive(Debug, Clone, Copy, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Parity {
    /// The mode is symmetric about the equator, as a bar is.
    Even,
    /// It changes its sign across the equator, as a warp does.
    Odd,
}

impl Parity {
    /// The word for it.
    pub(crate) fn name(self) -> &'static str {
        if self == Self::Odd { "odd" } else { "even" }
    }
}

/// A model and a harmonic. Each choice left at `None` is made automatically.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Problem {
    /// The equilibrium and its units.
    pub model: Model,
    /// The degree of the spherical harmonic. For a disc or a rotating sphere it is the azimuthal number m.
    pub l: usize,
    /// The parity in a rotating sphere, which is even by default. Giving one makes `l` stand for m in any sphere.
    pub parity: Option<Parity>,
    /// A plain cut on the l that rotation or a live halo couples. Pinning it defines the problem: errors then leave out the rest.
    pub max_l: Option<usize>,
    /// The family of basis functions.
    pub basis: Option<BasisKind>,
    /// The number of basis functions. Pinning it defines the problem: errors then leave out the basis.
    pub size: Option<usize>,
    /// The length scale of the basis, in the model's units.
    pub scale: Option<f64>,
    /// The angle of the complex scaling, in radians.
    pub angle: Option<f64>,
    /// A plain cut |n1| ≤ `harmonics` with no tail. Pinning it defines the problem: errors then leave out the tail.
    pub harmonics: Option<usize>,
    /// Turn the orbits but not the basis, as other codes do. Its false roots move with the basis size.
    pub classical: bool,
    /// The limit on memory in GB, by default 8. In a sweep it holds for all the points together.
    pub memory: Option<f64>,
    /// The seconds after which a mode search gives what it has verified. Without it, a search with no region or guess has
    /// a fixed amount of work.
    pub time_limit: Option<f64>,
    /// Progress reports and interruption.
    pub monitor: Monitor,
    /// Whether any rotation of a sphere is left out, and any halo of a disc is held rigid.
    pub(crate) is_uncoupled: bool,
    /// In place of the sphere of degree `l`.
    pub(crate) geometry: Option<Arc<dyn Geometry>>,
    /// Functions whose rows of M follow those of the basis.
    pub(crate) columns: Option<Arc<dyn Columns>>,
}

impl Problem {
    /// The harmonic `l` of `model`, with nothing pinned.
    pub fn new(model: Model, l: usize) -> Self {
        Self {
            model,
            l,
            parity: None,
            max_l: None,
            is_uncoupled: false,
            basis: None,
            size: None,
            scale: None,
            angle: None,
            harmonics: None,
            classical: false,
            memory: None,
            time_limit: None,
            monitor: Monitor::default(),
            geometry: None,
            columns: None,
        }
    }

    pub(crate) fn memory(&self) -> Memory {
        Memory::new(self.memory).with_budget(if self.first_degree().is_some() { COUPLED_BUDGET } else { 1.0 })
    }

    /// When a search that starts now must end, if it has a limit on time.
    pub(crate) fn deadline(&self) -> Result<Option<Instant>> {
        let seconds = self.time_limit.map(|seconds| positive("numerics.time_limit", seconds)).transpose()?;
        Ok(seconds.map(|seconds| Instant::now() + Duration::from_secs_f64(seconds.min(LONGEST_TIME))))
    }

    pub(crate) fn geometry(&self) -> Arc<dyn Geometry> {
        self.geometry.clone().unwrap_or_else(|| match self.disc() {
            Some(_) => {
                let has_retrograde = self.model.system().live().any(|stars| stars.retrograde().is_some());
                Arc::new(geometry::Disc { m: self.l, has_retrograde })
            }
            None => match self.first_degree().filter(|_| self.rotates()) {
                Some(first) => {
                    Arc::new(Rotating { first, last: self.max_l.unwrap_or(usize::MAX).min(first + PLANNED_DEGREES) })
                }
                None => Arc::new(Sphere { l: self.l }),
            },
        })
    }

    /// Whether it is posed for one m and one parity of a sphere.
    pub(crate) fn rotates(&self) -> bool {
        !self.is_uncoupled && !self.model.is_disc() && (self.parity.is_some() || self.model.rotates())
    }

    /// Whether a live halo answers its disc.
    pub(crate) fn has_halo(&self) -> bool {
        !self.is_uncoupled && self.model.system().halo.is_some()
    }

    /// The lowest of the l that rotation or a live halo couples, if either does.
    pub(crate) fn first_degree(&self) -> Option<usize> {
        (self.rotates() || self.has_halo())
            .then(|| self.l + usize::from(self.rotates() && self.parity == Some(Parity::Odd)))
    }

    /// The harmonic of a profile that forces it. In a rotating sphere that is the lowest l.
    pub(crate) fn forced_l(&self) -> usize {
        self.first_degree().unwrap_or(self.l)
    }

    /// This problem without any rotation of its spheres, and with any halo of its disc held rigid.
    pub(crate) fn uncoupled(&self) -> Self {
        Self { is_uncoupled: true, ..self.clone() }
    }

    /// Refuses a `study` that is written for one harmonic at a time.
    pub(crate) fn require_uncoupled(&self, study: &str) -> Result<()> {
        match (self.rotates(), self.has_halo()) {
            (true, _) => {
                Err(Error::input("model.rotation", format!("{study} needs a sphere that does not rotate; remove this")))
            }
            (_, true) => Err(Error::input(
                "model.components",
                format!("{study} needs a rigid halo; give each sphere `rigid = true`"),
            )),
            _ => Ok(()),
        }
    }

    pub(crate) fn disc(&self) -> Option<&Disc> {
        self.model.system().disc()
    }

    /// The harmonic as `l = 2`, or as `m = 2` in a disc.
    pub(crate) fn harmonic(&self) -> String {
        let parity = self.rotates().then(|| format!(", {}", self.parity.unwrap_or(Parity::Even).name()));
        format!("{} = {}{}", self.harmonic_name(), self.l, parity.unwrap_or_default())
    }

    pub(crate) fn harmonic_name(&self) -> &'static str {
        if self.model.is_disc() || self.rotates() { "m" } else { "l" }
    }

    /// The functions that suit this problem's geometry, at a `scale` in the solver's units.
    pub(crate) fn functions(&self, kind: BasisKind, size: usize, scale: f64) -> Result<Basis> {
        self.functions_in_units(kind, size, scale, 1.0)
    }

    /// The functions that suit this problem's geometry, at a `scale` in the user's units.
    pub(crate) fn user_basis(&self, kind: BasisKind, size: usize, scale: f64) -> Result<Basis> {
        self.functions_in_units(kind, size, scale, self.model.units().length)
    }

    fn functions_in_units(&self, kind: BasisKind, size: usize, scale: f64, length: f64) -> Result<Basis> {
        match self.disc() {
            // One set of radial functions serves every l that rotation couples. With every power of r from the first on, it
            // holds the cone that the rotation of the innermost stars gives to a mode.
            None => match self.first_degree() {
                None => Basis::new(kind, self.l, size, scale),
                Some(first) if kind == BasisKind::HernquistOstriker => Basis::new(kind, first.min(1), size, scale),
                Some(first) if kind == BasisKind::CluttonBrock => Basis::new(kind, first, size, scale),
                Some(_) => {
                    Err(Error::input("basis.type", "a rotating sphere takes hernquist-ostriker or clutton-brock"))
                }
            },
            Some(disc) if kind == BasisKind::CluttonBrock => {
                let thicknesses: Vec<f64> = self.model.system().layers().iter().map(|h| h * length).collect();
                Ok(Basis::disc(self.l, size, scale, disc.softening * length)?.thickened(&thicknesses))
            }
            Some(_) => Err(Error::input("basis.type", format!("{kind} is for spheres; for a disc use clutton-brock"))),
        }
    }

    pub(crate) fn symmetry(&self) -> Symmetry {
        self.geometry().symmetry()
    }

    /// The problem whose right half-plane is the image of this one's left. `None` if that is this problem itself.
    pub(crate) fn reflection(&self) -> Option<Self> {
        let reflected = || Self { geometry: Some(Arc::new(Reflection(self.geometry()))), ..self.clone() };
        (self.symmetry() != Symmetry::Mirror).then(reflected)
    }

    /// The problem in whose right half-plane `omega` or its image lies, and that frequency in the solver's units.
    pub(crate) fn facing(&self, omega: Complex64) -> (Self, Complex64) {
        let problem = self.reflection().filter(|_| omega.re < 0.0).unwrap_or_else(|| self.clone());
        (problem, folded(omega) / self.model.units().frequency())
    }

    /// Refuses a `study` that is written for paired poles alone.
    pub(crate) fn require_mirror(&self, study: &str) -> Result<()> {
        match self.symmetry() {
            Symmetry::Mirror => Ok(()),
            Symmetry::None => Err(Error::OutOfReach(format!("`{study}` needs a system that does not rotate"))),
        }
    }

    /// Whether a displacement of the whole system is a perturbation that costs nothing, and so a double root at ω = 0.
    pub(crate) fn has_translation(&self) -> bool {
        self.geometry().holds_translation() && self.model.system().is_free()
    }

    /// Whether that displacement moves a cusp so steep that no basis holds it. See `response::sum::displacement`.
    pub(crate) fn moves_steep_cusp(&self) -> bool {
        self.has_translation() && !self.rotates() && self.model.system().centre().power() > STEEP_CUSP
    }

    /// For stars with β₀ > 0 in a cusp r^−γ, the power of 1/r with which their response at a fixed ω grows inwards.
    ///
    /// There Ω ∝ r^(−γ/2). Nearly radial orbits precess as L^δ, and respond as Ω^(2β₀ + δ − 1) if that grows, times their
    /// share of the density. At the power 0 it depends on the cusp whether they are unstable. `None` if the response fades, as
    /// it does round a point mass, or if softening or a pinned size keeps gravity from the centre.
    pub(crate) fn runaway_power(&self) -> Option<f64> {
        let (system, order) = (self.model.system(), self.geometry().order());
        let cusp = system.centre().power();
        let own = |(part, stars): (&Component, &dyn Distribution)| {
            let central = Some(stars.support().central_anisotropy).filter(|&central| central > 0.0)?;
            Some(
                0.5 * cusp * (2.0 * central + (2.0 - cusp).min(1.0) - 1.0).max(0.0) + part.mass.centre().power() - cusp,
            )
        };
        let most = system.live_components().zip(system.live()).filter_map(own).reduce(f64::max);
        most.filter(|&power| {
            power >= 0.0 && order > 0 && order.is_multiple_of(2) && self.size.is_none() && system.softening == 0.0
        })
    }

    /// Whether the rotation of a cusp carries waves that run inwards for ever, at every positive frequency.
    ///
    /// They come from the resonance n = 0, which only even l have, and turn with the stars. Its strength goes as the density of the stars that rotate
    /// over their orbital frequency, and so has no bound in a cusp unless a heavier one or a point mass holds those stars.
    pub(crate) fn has_inward_waves(&self) -> bool {
        let halo = self.model.halo().filter(|_| self.has_halo());
        let system = halo.as_ref().unwrap_or(&self.model).system();
        let has_no_bound = |part: &Component| {
            part.rotation.is_some_and(|own| self.geometry().sense() * own.share > 0.0)
                && part.mass.centre().power() > 0.5 * system.centre().power()
        };
        self.l > 0
            && self.first_degree().is_some_and(|l| l.is_multiple_of(2))
            && system.live_components().any(has_no_bound)
    }

    /// Whether the user has asked for turned orbits, by an angle or by the classical continuation.
    pub(crate) fn pins_turning(&self) -> bool {
        self.classical || self.angle.is_some_and(|angle| angle > 0.0)
    }

    /// Whether a pinned size or cut defines the problem.
    pub(crate) fn is_truncated(&self) -> bool {
        self.size.is_some() || self.harmonics.is_some()
    }

    /// This problem with the basis left to the solver.
    pub(crate) fn with_any_basis(&self) -> Self {
        Self { basis: None, scale: None, size: None, ..self.clone() }
    }

    /// This problem for the other models that the data allow, each with the weight of the change that it gives.
    fn variants(&self, wanted: Wanted) -> impl Iterator<Item = (Self, f64)> {
        let posed = |(system, weight)| (Self { model: Model::new(system, self.model.units()), ..self.clone() }, weight);
        self.model.system().doubts.systems(wanted).map(posed)
    }

    /// How far the doubt in the data moves each of some results, as a root sum of squares.
    ///
    /// `changes` gives their distances from this problem's own in another that the data allow. There are none to sum, and
    /// the list is empty, unless the model was made from data.
    pub(crate) fn data_errors(
        &self,
        wanted: Wanted,
        mut changes: impl FnMut(&Self) -> Result<Vec<f64>>,
    ) -> Result<Vec<f64>> {
        let mut errors = Vec::<f64>::new();
        for (variant, weight) in self.variants(wanted) {
            let changes = changes(&variant)?;
            errors.resize(changes.len(), 0.0);
            errors.iter_mut().zip(changes).for_each(|(error, change)| *error = error.hypot(weight * change));
        }
        Ok(errors)
    }

    /// The [`Problem::data_errors`] of a single result.
    pub(crate) fn data_error(&self, wanted: Wanted, mut change: impl FnMut(&Self) -> Result<f64>) -> Result<f64> {
        Ok(self.data_errors(wanted, |variant| Ok(vec![change(variant)?]))?.first().copied().unwrap_or(0.0))
    }
}
