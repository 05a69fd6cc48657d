//! Spherical densities, and the potential of one that has no closed form.

pub(crate) mod formulas;
mod gravity;
pub(crate) mod mesh;
pub(crate) mod ray;

use std::fmt::Debug;

use num_complex::Complex64;

use crate::potential::{Scaled, UNDEFINED};
pub(crate) use gravity::{CORE_DROP, Gravity};

/// A halo steeper than r to minus this, such as an exponential one, leaves no tail of harmonics to speak of.
pub(crate) const STEEPEST_TAIL: f64 = 12.0;

/// Such a halo begins to fade, and has faded, where its mass per ln r is these shares of the peak. It is scanned from the
/// first factor within its span, in steps of the second.
const FADING: [f64; 2] = [0.2, 1e-15];
const FADING_SCAN: [f64; 2] = [10.0, 1.02];
/// The greatest power of a cusp, and the least of a halo. At 3 the mass is infinite, and near that it spans so many
/// decades that no grid of orbits holds it.
pub(crate) const STEEPEST_CUSP: f64 = 2.5;
pub(crate) const SHALLOWEST_HALO: f64 = 3.2;

/// How a density ends.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum End {
    /// As (radius − r)^power.
    Edge { radius: f64, power: f64 },
    /// As r to minus this power, which is infinite if it falls faster than any.
    Halo(f64),
}

impl End {
    pub fn radius(self) -> Option<f64> {
        match self {
            Self::Edge { radius, .. } => Some(radius),
            Self::Halo(_) => None,
        }
    }
}

/// The broad shape of a [`Density`].
#[derive(Debug, Clone)]
pub(crate) struct Outline {
    /// The least and the greatest radius at which its slope changes.
    pub span: [f64; 2],
    /// γ in ρ ∝ r^−γ at the centre.
    pub inner_power: f64,
    /// Whether it is a smooth function of r² there.
    pub smooth: bool,
    pub end: End,
    /// A halo approaches its power law as r to minus this power, where that is known.
    pub approach: Option<f64>,
    /// The angle up to which it is analytic and has a finite mass. It is 0 if it has no formula at complex radii.
    pub sector: f64,
    /// The radii at which some derivative jumps.
    pub breaks: Vec<f64>,
}

/// A density that is above zero up to its end.
pub(crate) trait Density: Debug + Send + Sync {
    /// ln ρ and its first two derivatives in ln r, within any edge.
    fn logarithm(&self, r: f64) -> [f64; 3];

    /// ln ρ and its first two derivatives in ln r, at a complex radius within the sector of the outline.
    fn complex_logarithm(&self, _: Complex64) -> [Complex64; 3] {
        [UNDEFINED; 3]
    }

    fn outline(&self) -> Outline;
}

/// For a halo that falls faster than any power, the radius at which it begins to fade, and that by which it has.
pub(crate) fn fading(density: &dyn Density) -> Option<[f64; 2]> {
    let Outline { span, end, .. } = density.outline();
    matches!(end, End::Halo(power) if power > STEEPEST_TAIL).then_some(())?;
    let (mut ends, mut peak) = ([span[0]; 2], f64::NEG_INFINITY);
    for r in std::iter::successors(Some(span[0] / FADING_SCAN[0]), |r| Some(r * FADING_SCAN[1])) {
        let mass = density.logarithm(r)[0] + 3.0 * r.ln();
        peak = peak.max(mass);
        match FADING.map(|share| mass > peak + share.ln()) {
            [true, _] => ends = [r; 2],
            [false, true] => {}
            [false, false] => return Some([ends[0], r]),
        }
    }
    None
}

impl Density for Scaled<dyn Density> {
    fn logarithm(&self, r: f64) -> [f64; 3] {
        let [log, slope, bend] = self.shape.logarithm(r / self.length);
        [log + self.density_unit().ln(), slope, bend]
    }

    fn complex_logarithm(&self, r: Complex64) -> [Complex64; 3] {
        let [log, slope, bend] = self.shape.complex_logarithm(r / self.length);
        [log + self.density_unit().ln(), slope, bend]
    }

    fn outline(&self) -> Outline {
        let unscaled = self.shape.outline();
        let end = match unscaled.end {
            End::Edge { radius, power } => End::Edge { radius: radius * self.length, power },
            halo => halo,
        };
        let breaks = unscaled.breaks.iter().map(|r| r * self.length).collect();
        Outline { span: unscaled.span.map(|r| r * self.length), end, breaks, ..unscaled }
    }
}
