//! The stars of a razor-thin disc: a formula for F, its tapers and groove, and its split into the two senses.

mod kalnajs;
mod mestel;
mod miyamoto;
mod sampled;
mod shu;

use std::fmt::Debug;
use std::sync::Arc;

use num_complex::Complex64;

use super::{AnalyticDistribution, Distribution, Support};
pub(crate) use kalnajs::{Kalnajs, Profile};
pub(crate) use mestel::Mestel;
pub(crate) use miyamoto::Miyamoto;
pub(crate) use sampled::Sampled;
pub use sampled::{DiscPanel, DiscSamples};
pub(crate) use shu::Shu;

/// F, ∂F/∂ε and ∂F/∂L.
pub(crate) type Values = [Complex64; 3];

/// The least L that a formula is given, so that its powers and logarithm stay finite.
const LEAST_MOMENTUM: f64 = 1e-60;
/// A tail of harmonics that falls faster than this power is followed to its end, and not extrapolated. Set by trial.
const STEEP_TAIL: f64 = 4.5;

/// The mass per area and per area of velocity, as if all stars were prograde.
pub(crate) trait Formula: Debug + Send + Sync {
    /// At the binding energy ε = −E and at L > 0. Both are real unless it [`Formula::is_analytic`].
    fn at(&self, binding: Complex64, momentum: Complex64) -> Values;

    /// The part of that which the formula itself makes retrograde.
    fn reversed(&self, _binding: Complex64, _momentum: Complex64) -> Option<Values> {
        None
    }

    /// The power of ε with which F ends at the escape energy, or `None` if the well has no rim.
    fn escape_power(&self) -> Option<f64> {
        None
    }

    fn is_analytic(&self) -> bool {
        true
    }

    /// The energy over which F falls from the circular orbit with this ε and L, whose speed has this `square`.
    fn warmth(&self, [binding, momentum]: [f64; 2], square: f64) -> f64 {
        let [value, slope, _] = self.at(binding.into(), momentum.into());
        let most = if self.escape_power().is_some() { binding } else { f64::MAX };
        // Where F itself underflows, any scale will do.
        Some((value.re / slope.re).abs()).filter(|warmth| warmth.is_normal()).unwrap_or(square).min(most)
    }
}

/// A formula for a disc of another mass and size, whose potential is a multiple of its own.
#[derive(Debug)]
pub(crate) struct Rescaled {
    pub formula: Arc<dyn Formula>,
    pub mass: f64,
    pub length: f64,
    /// The factor on every energy.
    pub energy: f64,
}

impl Rescaled {
    fn action(&self) -> f64 {
        self.length * self.energy.sqrt()
    }

    fn scaled(&self, [value, by_binding, by_momentum]: Values) -> Values {
        [value, by_binding / self.energy, by_momentum / self.action()].map(|x| x * self.mass / self.action().powi(2))
    }
}

impl Formula for Rescaled {
    fn at(&self, binding: Complex64, momentum: Complex64) -> Values {
        self.scaled(self.formula.at(binding / self.energy, momentum / self.action()))
    }

    fn reversed(&self, binding: Complex64, momentum: Complex64) -> Option<Values> {
        self.formula.reversed(binding / self.energy, momentum / self.action()).map(|values| self.scaled(values))
    }

    fn escape_power(&self) -> Option<f64> {
        self.formula.escape_power()
    }

    fn is_analytic(&self) -> bool {
        self.formula.is_analytic()
    }
}

/// The factor 1/[1 + (L₀/L)^ν]. A negative index ν removes the outer stars.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Taper {
    pub index: f64,
    pub momentum: f64,
}

/// The factor 1 − depth · w²/[(L − L₀)² + w²], on prograde and retrograde stars alike.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Groove {
    pub depth: f64,
    pub momentum: f64,
    pub width: f64,
}

/// What is done to a formula. Whatever it removes stays as rigid mass.
#[derive(Debug, Clone, Default)]
pub(crate) struct Shaping {
    pub active: f64,
    pub tapers: Vec<Taper>,
    pub groove: Option<Groove>,
    /// L_r, if the share ½ exp(−L/L_r) of the stars is retrograde.
    pub reversal: Option<f64>,
}

impl Shaping {
    /// The factor on F, and its slope.
    fn at(&self, momentum: Complex64) -> [Complex64; 2] {
        let tapers = self.tapers.iter().map(|taper| {
            let exponent = (taper.momentum / momentum).ln() * taper.index;
            let removed = Complex64::new(exponent.re.min(300.0), exponent.im).exp();
            let kept = (removed + 1.0).inv();
            [kept, removed * kept * kept * taper.index / momentum]
        });
        let groove = self.groove.map(|Groove { depth, momentum: centre, width }| {
            let offset = (momentum - centre) / width;
            let bell = (offset * offset + 1.0).inv();
            [1.0 - depth * bell, 2.0 * depth * offset * bell * bell / width]
        });
        let product = |[a, da]: [Complex64; 2], [b, db]: [Complex64; 2]| [a * b, da * b + a * db];
        tapers.chain(groove).fold([self.active.into(), Complex64::ZERO], product)
    }
}

/// `values` times a function of L, which comes with its slope.
fn times([value, by_binding, by_momentum]: Values, [factor, slope]: [Complex64; 2]) -> Values {
    [value * factor, by_binding * factor, by_momentum * factor + value * slope]
}

/// The stars that go round in one sense.
#[derive(Debug, Clone)]
pub(crate) struct DiscStars {
    pub formula: Arc<dyn Formula>,
    pub shaping: Shaping,
    is_retrograde: bool,
    others: Option<Box<Self>>,
}

impl DiscStars {
    /// The prograde stars, which hold any others.
    pub fn new(formula: Arc<dyn Formula>, shaping: Shaping) -> Self {
        let reverses = shaping.reversal.is_some() || formula.reversed(0.1.into(), 0.1.into()).is_some();
        let prograde = Self { formula, shaping, is_retrograde: false, others: None };
        Self { others: reverses.then(|| Box::new(Self { is_retrograde: true, ..prograde.clone() })), ..prograde }
    }

    /// F and ∂F/∂ε of both senses together.
    pub fn whole(&self, binding: f64, momentum: f64) -> [f64; 2] {
        let values = times(self.formula.at(binding.into(), momentum.into()), self.shaping.at(momentum.into()));
        [values[0].re, values[1].re]
    }

    fn at(&self, binding: Complex64, momentum: Complex64) -> Values {
        let whole = self.formula.at(binding, momentum);
        let share = |scale: f64| {
            let share = 0.5 * (-momentum / scale).exp();
            times(whole, [share, -share / scale])
        };
        let reversed = self.shaping.reversal.map(share).or_else(|| self.formula.reversed(binding, momentum));
        let reversed = reversed.unwrap_or_default();
        let share = if self.is_retrograde { reversed } else { [0, 1, 2].map(|i| whole[i] - reversed[i]) };
        times(share, self.shaping.at(momentum))
    }

    fn real(&self, binding: f64, momentum: f64) -> [f64; 3] {
        if binding <= 0.0 && self.formula.escape_power().is_some() {
            return [0.0; 3];
        }
        self.at(binding.into(), momentum.max(LEAST_MOMENTUM).into()).map(|value| value.re)
    }
}

impl Distribution for DiscStars {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.real(binding, angular_momentum)[0]
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let [_, gradient @ ..] = self.real(binding, angular_momentum);
        gradient
    }

    fn support(&self) -> Support {
        let mut support = Support::isotropic(None, self.formula.escape_power().unwrap_or(f64::INFINITY));
        support.tail_exponents.retain(|&power| power < STEEP_TAIL);
        support
    }

    fn retrograde(&self) -> Option<&dyn Distribution> {
        self.others.as_deref().map(|others| others as _)
    }

    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        self.formula.is_analytic().then_some(self)
    }
}

impl AnalyticDistribution for DiscStars {
    fn complex_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2] {
        let [_, gradient @ ..] = self.at(binding, angular_momentum);
        gradient
    }

    fn complex_value(&self, binding: Complex64, angular_momentum: Complex64) -> Complex64 {
        self.at(binding, angular_momentum)[0]
    }
}
