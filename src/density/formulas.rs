//! Densities in closed form, and the cutoff that any density can have.

use std::f64::consts::{FRAC_PI_2, PI};
use std::fmt::Debug;
use std::sync::Arc;

use num_complex::Complex64;

use super::{Density, End, Outline};
use crate::numerics::scalar::Scalar;

/// A [`Density`] with one formula for real and complex radii.
pub(crate) trait Formula: Debug + Send + Sync {
    /// See [`Density::logarithm`].
    fn at<T: Scalar>(&self, r: T) -> [T; 3];

    /// See [`Density::outline`].
    fn shape(&self) -> Outline;
}

impl<F: Formula> Density for F {
    fn logarithm(&self, r: f64) -> [f64; 3] {
        self.at(r)
    }

    fn complex_logarithm(&self, r: Complex64) -> [Complex64; 3] {
        self.at(r)
    }

    fn outline(&self) -> Outline {
        self.shape()
    }
}

/// Whether r^`power` is smooth in r².
fn is_even(power: f64) -> bool {
    power % 2.0 == 0.0
}

/// Zhao's (1996) ρ = `density` r^−γ (1 + r^α)^((γ − β)/α).
#[derive(Debug, Clone, Copy)]
pub(crate) struct Zhao {
    pub alpha: f64,
    pub beta: f64,
    pub gamma: f64,
    pub density: f64,
}

impl Formula for Zhao {
    fn at<T: Scalar>(&self, r: T) -> [T; 3] {
        let (Self { alpha, beta, gamma, density }, log) = (*self, r.logarithm());
        // Of r^α and its inverse, the lesser cannot overflow.
        let (sign, power) = if log.re() < 0.0 { (1.0, gamma) } else { (-1.0, beta) };
        let small = (log * (sign * alpha)).exponential();
        let share = small / (small + 1.0);
        [
            (small + 1.0).logarithm() * ((gamma - beta) / alpha) - log * power + density.ln(),
            share * (sign * (gamma - beta)) - power,
            share / (small + 1.0) * (alpha * (gamma - beta)),
        ]
    }

    fn shape(&self) -> Outline {
        Outline {
            span: [1.0; 2],
            inner_power: self.gamma,
            smooth: self.gamma == 0.0 && is_even(self.alpha),
            end: End::Halo(self.beta),
            approach: Some(self.alpha),
            sector: (PI / self.alpha).min(FRAC_PI_2),
            breaks: Vec::new(),
        }
    }
}

/// The factor exp[−(r/radius)^power] on a density.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cutoff {
    pub radius: f64,
    pub power: f64,
}

impl Cutoff {
    /// The [`Density::logarithm`] at r of a density that has `own` there without it.
    pub fn applied<T: Scalar>(self, r: T, [log, slope, bend]: [T; 3]) -> [T; 3] {
        let fall = (r / self.radius).power(self.power);
        [log - fall, slope - fall * self.power, bend - fall * (self.power * self.power)]
    }

    /// The outline of a density that has the outline `uncut` without this cutoff.
    pub fn outlined(self, uncut: Outline) -> Outline {
        Outline {
            span: [uncut.span[0].min(self.radius), uncut.span[1].max(self.radius)],
            smooth: uncut.smooth && is_even(self.power),
            end: if uncut.end.radius().is_some() { uncut.end } else { End::Halo(f64::INFINITY) },
            approach: None,
            sector: uncut.sector.min(FRAC_PI_2 / self.power),
            ..uncut
        }
    }
}

/// Einasto's (1965) ρ = exp[−2(r^α − 1)/α].
#[derive(Debug, Clone, Copy)]
pub(crate) struct Einasto(pub f64);

impl Formula for Einasto {
    fn at<T: Scalar>(&self, r: T) -> [T; 3] {
        let slope = r.power(self.0) * -2.0;
        [(slope + 2.0) / self.0, slope, slope * self.0]
    }

    fn shape(&self) -> Outline {
        Outline {
            span: [1.0; 2],
            inner_power: 0.0,
            smooth: is_even(self.0),
            end: End::Halo(f64::INFINITY),
            approach: None,
            sector: FRAC_PI_2 / self.0.max(1.0),
            breaks: Vec::new(),
        }
    }
}

/// A density with a cutoff.
#[derive(Debug)]
pub(crate) struct Cut(pub Arc<dyn Density>, pub Cutoff);

impl Density for Cut {
    fn logarithm(&self, r: f64) -> [f64; 3] {
        self.1.applied(r, self.0.logarithm(r))
    }

    fn complex_logarithm(&self, r: Complex64) -> [Complex64; 3] {
        self.1.applied(r, self.0.complex_logarithm(r))
    }

    fn outline(&self) -> Outline {
        self.1.outlined(self.0.outline())
    }
}
