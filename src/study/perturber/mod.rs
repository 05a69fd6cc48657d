//! What disturbs a host from outside, and its potential one harmonic at a time.

pub(super) mod centre;
pub(super) mod local;

use std::f64::consts::{PI, TAU};

use crate::error::positive;
use crate::model::Units;
use crate::numerics::harmonics::legendre;
use crate::numerics::quadrature::panels;
use crate::{Error, Problem, Result};

/// The points in each panel of an integral over the angle from the satellite.
const ORDER: usize = 8;
/// A satellite's size lies within this factor of the model's.
const SIZE_RANGE: f64 = 1e9;

/// Linear theory is in doubt from this δρ/ρ on.
pub(super) const NONLINEAR: f64 = 0.7;
/// If the user set no tolerance, an error up to this share is a note and no shortfall.
const TOLERATED: f64 = 0.05;
/// The nominal seconds of work without a tolerance, and with one.
const WORK: [f64; 2] = [8.0, 60.0];
/// What can be refined is not taken below this share of the error of a table.
const SHARE_OF_DATA: f64 = 0.3;

/// How well an answer is wanted.
pub(super) struct Aim {
    key: &'static str,
    pub tolerance: f64,
    is_given: bool,
    /// The nominal seconds that refinement may take.
    pub work: f64,
}

impl Aim {
    /// The tolerance that is `given` under this `key`, or else the `usual` one.
    pub fn new(key: &'static str, given: Option<f64>, usual: f64, problem: &Problem) -> Result<Self> {
        if let Some(tolerance) = given.filter(|tolerance| !(1e-6..=0.5).contains(tolerance)) {
            return Err(Error::input(key, format!("{tolerance:?} is not allowed; give a tolerance from 1e-6 to 0.5")));
        }
        problem.deadline()?;
        let work = problem.time_limit.unwrap_or(WORK[usize::from(given.is_some())]);
        Ok(Self { key, tolerance: given.unwrap_or(usual), is_given: given.is_some(), work })
    }

    /// The error to refine to, beside one of this size that comes from a table.
    pub fn beside(&self, by_data: f64) -> f64 {
        (self.tolerance - by_data).max(SHARE_OF_DATA * by_data)
    }

    /// Says what there is to say of a relative `error`, whose largest source is `cause`.
    pub fn judge(&self, error: f64, cause: &str, notes: &mut Vec<String>, shortfalls: &mut Vec<String>) {
        let text =
            format!("the relative error is {error:.1e}, and not {:.0e}; its largest source is {cause}", self.tolerance);
        if !self.is_given && (self.tolerance..=TOLERATED).contains(&error) {
            notes.push(format!("{text}; give `{}` to spend more work on it", self.key));
        } else if error.is_nan() || error > self.tolerance {
            shortfalls.push(format!(
                "{text}; give a looser `{}`, or a `numerics.time_limit` that allows more work",
                self.key
            ));
        }
    }
}

/// The density profile of a [`Satellite`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum SatelliteKind {
    /// The potential is −Gμ/√(d² + scale²) at the distance d.
    Plummer,
    /// The potential is −Gμ/(d + scale).
    Hernquist,
}

/// A rigid sphere that moves through a host.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Satellite {
    /// Its profile.
    pub kind: SatelliteKind,
    /// Its mass μ.
    pub mass: f64,
    /// Its scale radius.
    pub scale: f64,
}

impl Satellite {
    /// A satellite whose `mass` and `scale` are in the host's units.
    pub fn new(kind: SatelliteKind, mass: f64, scale: f64) -> Self {
        Self { kind, mass, scale }
    }

    /// The satellite in the solver's units, once it has been checked.
    pub(super) fn in_units(self, units: Units) -> Result<Self> {
        if self.scale >= 0.0 && self.scale * SIZE_RANGE < units.length {
            let cause = "the drag on a perturber of no size diverges, as the sum over l grows with ln(1/size)";
            let remedy =
                "give its scale radius, or for a point mass Gμ/v², within which stars are turned by a right angle";
            return Err(Error::input("perturber.scale", format!("{cause}; {remedy}")));
        }
        let scale = positive("perturber.scale", self.scale)? / units.length;
        if scale > SIZE_RANGE {
            return Err(Error::input("perturber.scale", "this is far larger than the host; check its unit"));
        }
        Ok(Self { mass: positive("perturber.mass", self.mass)? / units.mass, scale, ..self })
    }

    /// The potential for a unit mass at the square d² of a distance, and its derivative in d².
    #[inline(always)]
    pub(super) fn potential(&self, square: f64) -> [f64; 2] {
        match self.kind {
            SatelliteKind::Plummer => {
                let inverse = (square + self.scale * self.scale).sqrt().recip();
                [-inverse, 0.5 * inverse.powi(3)]
            }
            SatelliteKind::Hernquist => {
                let inverse = (square.sqrt() + self.scale).recip();
                [-inverse, 0.5 * inverse * inverse / square.sqrt().max(f64::MIN_POSITIVE)]
            }
        }
    }

    /// The pull for a unit mass at a `distance`.
    pub(super) fn pull(&self, distance: f64) -> f64 {
        2.0 * distance * self.potential(distance * distance)[1]
    }

    /// The Fourier transform S of its density, which is 1 at x = 0, where x is the wavenumber times its scale.
    pub(super) fn form_factor(&self, x: f64) -> f64 {
        // Both are smooth integrals over ln s, for which the trapezoid rule with this step is good to 1e-7.
        const STEP: f64 = 0.5;
        let term = |s: f64| match self.kind {
            SatelliteKind::Plummer => s * (-s - 0.25 * x * x / s).exp(),
            SatelliteKind::Hernquist => s.powi(3) * (-s).exp() / (x * x + s * s),
        };
        (-32..12).map(|i| STEP * term((STEP * f64::from(i)).exp())).sum()
    }

    /// The Coulomb logarithm ∫ S² dk/k of all wavenumbers from `least` up.
    pub(super) fn logarithm_beyond(&self, least: f64) -> f64 {
        let start = (least * self.scale).ln();
        let edges: Vec<f64> = (0..=(4.0 - start).max(2.0) as u32).map(|i| start + f64::from(i)).collect();
        panels(&edges, 3).into_iter().map(|(log, weight)| weight * self.form_factor(log.exp()).powi(2)).sum()
    }
}

/// A rule for the harmonics of a potential in the angle γ from the satellite. Its panels shrink towards γ = 0.
pub(super) struct Angles {
    /// 1 − cos γ at each point.
    versines: Vec<f64>,
    /// The weight of each point in each harmonic, indexed [harmonic][point].
    weights: Vec<Vec<f64>>,
}

impl Angles {
    /// For the harmonics up to `last` of a satellite whose size is at least the angle `finest`.
    ///
    /// In a sphere ψ = Σ ψ_l Y_lm(x̂) Y*_lm(X̂), and in the plane of a disc ψ = Σ ψ_m exp(imγ).
    pub fn new(last: usize, finest: f64, is_disc: bool) -> Self {
        let count = 3 + last / 2;
        let (width, mut edges) = (PI / count as f64, vec![0.0]);
        let halvings = (4.0 * width / finest).log2().clamp(1.0, 12.0) as i32;
        edges.extend((1..=halvings).rev().map(|k| width * 0.5f64.powi(k)));
        edges.extend((1..=count).map(|k| width * k as f64));
        let rule = panels(&edges, ORDER);
        let weight = |l: usize, (angle, weight): (f64, f64)| match is_disc {
            true => weight * (l as f64 * angle).cos() / PI,
            false => weight * TAU * angle.sin() * legendre(angle.cos()).nth(l).unwrap_or(0.0),
        };
        Self {
            versines: rule.iter().map(|(angle, _)| 2.0 * (0.5 * angle).sin().powi(2)).collect(),
            weights: (0..=last).map(|l| rule.iter().map(|&point| weight(l, point)).collect()).collect(),
        }
    }

    /// The harmonics `wanted` at the radius `r` and the height `z`, for a unit mass at `radius`, and their derivatives in that.
    pub fn multipoles(
        &self,
        satellite: &Satellite,
        [r, z, radius]: [f64; 3],
        wanted: std::ops::RangeInclusive<usize>,
    ) -> impl Iterator<Item = [f64; 2]> {
        let at = |versine: f64| {
            let [value, slope] = satellite.potential((r - radius).powi(2) + z * z + 2.0 * r * radius * versine);
            [value, 2.0 * slope * (radius - r + r * versine)]
        };
        let (values, side): (Vec<[f64; 2]>, _) = (self.versines.iter().map(|&own| at(own)).collect(), at(1.0));
        wanted.map(move |l| {
            // A constant has no higher harmonics. Left in, its rounding would swamp the tide of a distant satellite.
            let level = if l == 0 { [0.0; 2] } else { side };
            let add = |sums: [f64; 2], (own, weight): (&[f64; 2], &f64)| {
                [sums[0] + weight * (own[0] - level[0]), sums[1] + weight * (own[1] - level[1])]
            };
            values.iter().zip(&self.weights[l]).fold([0.0; 2], add)
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plummers_multipoles_have_their_closed_form() {
        let (satellite, angles) = (Satellite::new(SatelliteKind::Plummer, 1.0, 0.05), Angles::new(16, 0.05, false));
        for r in [0.01, 0.7, 1.0, 1.04, 30.0] {
            let [sum, difference] = [r + 1.0, r - 1.0].map(|x: f64| x.hypot(satellite.scale));
            let (a, b) = (0.5 * (sum - difference), 0.5 * (sum + difference));
            for (l, [value, _]) in (0..).zip(angles.multipoles(&satellite, [r, 0.0, 1.0], 0..=16)) {
                assert!((value + 4.0 * PI * (a / b).powi(l) / (f64::from(2 * l + 1) * b)).abs() < 1e-7, "{r} {l}");
            }
        }
    }

    #[test]
    fn the_form_factors_have_their_tabulated_values() {
        // K₁(1), and 1 − f(1) for the auxiliary function f of the sine integral (Abramowitz & Stegun 9.8 and 5.2).
        for (kind, exact) in [(SatelliteKind::Plummer, 0.601_907_23), (SatelliteKind::Hernquist, 0.378_550_38)] {
            assert!((Satellite::new(kind, 1.0, 1.0).form_factor(1.0) - exact).abs() < 1e-6, "{kind:?}");
        }
    }
}
