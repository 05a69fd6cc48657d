//! A disc as the solver sees it. Its stars move in one plane, in the potential of the whole galaxy.

mod moments;
mod outline;

use std::sync::Arc;

use crate::distribution::Distribution;
use crate::distribution::disc::DiscStars;
use crate::potential::Potential;
pub(crate) use moments::{Moments, mass};
pub(crate) use outline::{LOCAL_ERROR, Outline, Span};

/// The constant in Toomre's (1964) Q = σκ/(3.36 GΣ).
pub(crate) const TOOMRE: f64 = 3.36;

/// The guiding radius that stands for L = 0, over that of the core, and the least step of F there that counts.
const RADIAL: [f64; 2] = [1e-8, 1e-6];

/// A function of radius.
pub(crate) type Radial = Arc<dyn Fn(f64) -> f64 + Send + Sync>;

/// Positive values at increasing radii above 0, with any standard errors as shares of them.
#[derive(Debug, Clone, Default)]
pub(crate) struct Points {
    pub radii: Vec<f64>,
    pub values: Vec<f64>,
    pub errors: Option<Vec<f64>>,
}

/// The rows of a table.
#[derive(Debug, Clone)]
pub(crate) struct Observed {
    pub speeds: Points,
    pub densities: Points,
    pub dispersions: Option<Points>,
}

/// What a disc has that a sphere lacks, in the solver's units.
#[derive(Clone)]
pub(crate) struct Disc {
    pub potential: Arc<dyn Potential>,
    pub stars: Arc<DiscStars>,
    /// The Σ that the model is named for, before any of it is made rigid.
    pub density: Radial,
    /// The σ_R that was asked for, if F is Shu's.
    pub dispersion: Option<Radial>,
    /// The rows that it was fitted to, if it sets the units.
    pub observed: Option<Arc<Observed>>,
    /// Whether the formula for F gives that Σ exactly.
    pub is_self_consistent: bool,
    /// Plummer's length, for the gravity of the perturbation.
    pub softening: f64,
    /// The h of the layer exp(−|z|/h) over which the gravity of the perturbation is averaged.
    pub thickness: f64,
    /// No live star has its apocentre beyond this.
    pub truncation: Option<f64>,
    /// The radius within which the rotation is nearly solid, if the centre has a finite depth.
    pub core: Option<f64>,
    pub outline: Outline,
}

impl std::fmt::Debug for Disc {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Disc").field("stars", &self.stars).field("zone", &self.outline.zone).finish_non_exhaustive()
    }
}

impl Disc {
    /// Whether no taper, groove or cut leaves any stars out.
    pub fn is_whole(&self) -> bool {
        self.stars.shaping.tapers.is_empty() && self.stars.shaping.groove.is_none() && self.truncation.is_none()
    }

    /// Whether its stars make all of its mass and feel all of their gravity, so that it can be displaced.
    pub fn is_free(&self) -> bool {
        self.is_self_consistent
            && self.is_whole()
            && self.softening + self.thickness == 0.0
            && self.stars.shaping.active == 1.0
    }

    /// ε and L of the circular orbit at r.
    pub fn circular(&self, r: f64) -> [f64; 2] {
        let speed = self.potential.circular(r)[0];
        [-self.potential.value(r) - 0.5 * speed * speed, r * speed]
    }

    /// The energy over which F falls from the circular orbit at r. In a cool disc it is σ².
    pub fn warmth(&self, r: f64) -> f64 {
        let orbit = self.circular(r);
        self.stars.formula.warmth(orbit, (orbit[1] / r).powi(2))
    }

    /// F at an L of either sign.
    pub fn distribution(&self, binding: f64, momentum: f64) -> f64 {
        let is_cut = |edge: f64| -binding > self.potential.value(edge) + 0.5 * (momentum / edge).powi(2);
        let is_outside = |edge: f64| is_cut(edge) || momentum.abs() > self.circular(edge)[1];
        let stars = if momentum < 0.0 { self.stars.retrograde() } else { Some(self.stars.as_ref() as _) };
        stars.filter(|_| !self.truncation.is_some_and(is_outside)).map_or(0.0, |own| own.value(binding, momentum.abs()))
    }

    /// The guiding radius that stands for L = 0, if F has a step there.
    pub fn step_radius(&self) -> Option<f64> {
        self.core.map(|core| RADIAL[0] * core).filter(|&r| {
            let ([binding, momentum], [usual_binding, usual]) = (self.circular(r), self.circular(self.outline.zone[0]));
            let jump = self.distribution(binding, momentum) - self.distribution(binding, -momentum);
            jump.abs() > RADIAL[1] * self.stars.value(usual_binding, usual)
        })
    }

    /// Whether its harmonics end in a series that can be summed. Those of a step or a truncation have none.
    pub fn has_tail(&self) -> bool {
        !self.stars.support().tail().is_empty() && self.truncation.is_none() && self.step_radius().is_none()
    }

    /// The radius of the circular orbit with this angular momentum.
    pub fn guiding_radius(&self, momentum: f64) -> f64 {
        crate::potential::radius_where(|r| self.circular(r)[1] < momentum)
    }

    /// For each taper and groove, its radius and how far from the real axis of ln r its poles lie there.
    pub fn edges(&self) -> Vec<[f64; 2]> {
        let shaping = &self.stars.shaping;
        let tapers = shaping.tapers.iter().map(|own| [own.momentum, std::f64::consts::PI / own.index.abs()]);
        let groove = shaping.groove.map(|own| [own.momentum, own.width.atan2(own.momentum)]);
        let placed = |[momentum, angle]: [f64; 2]| {
            let r = self.guiding_radius(momentum);
            let [_, omega, kappa] = self.potential.circular(r);
            [r, angle * 2.0 * (omega / kappa).powi(2)]
        };
        tapers.chain(groove).map(placed).collect()
    }
}
