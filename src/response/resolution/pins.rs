//! What a problem may pin, and the basis that it gets where it pins none.

use std::f64::consts::FRAC_PI_2;

use super::tuning::HARMLESS_MISFIT;
use crate::basis::{Basis, BasisKind, Extent};
use crate::{Error, Problem, Result};

/// The most harmonics that can be pinned.
pub(crate) const MOST_HARMONICS: usize = 400;
/// The least and the greatest tolerance on a frequency.
pub(crate) const TOLERANCES: [f64; 2] = [1e-13, 0.1];
/// The largest angle. The potential is singular at π/2, and no basis converges near it.
pub(crate) const LARGEST_ANGLE: f64 = 1.5;

/// The family and the scale of the basis: those that the problem pins, or else those of its geometry.
pub(crate) fn default_basis(problem: &Problem) -> (BasisKind, f64) {
    let policy = problem.policy();
    let kind = problem.basis.unwrap_or_else(|| policy.basis_kind());
    (kind, problem.scale.map_or_else(|| policy.basis_scale(kind), |scale| scale / problem.model.units().length))
}

/// Refuses a tolerance that double precision cannot meet, or one too loose to tell a mode from a false root.
pub(crate) fn check_tolerance(key: &str, tolerance: f64) -> Result<()> {
    let [least, most] = TOLERANCES;
    if (least..=most).contains(&tolerance) {
        return Ok(());
    }
    Err(Error::input(key, format!("{tolerance:?} is not allowed; give a tolerance from {least:e} to {most}")))
}

impl Problem {
    /// Refuses pinned values that make no sense, before any work is done.
    pub(crate) fn validate(&self) -> Result<()> {
        self.memory().validate()?;
        self.validate_coupling()?;
        if let Some(scale) = self.scale {
            let ratio = crate::error::positive("basis.scale", scale)? / self.model.units().length;
            if !(1e-6..=1e6).contains(&ratio) {
                let length = self.model.units().length;
                let message =
                    format!("{scale} is over a million times off the model's size; give a scale near {length}");
                return Err(Error::input("basis.scale", message));
            }
        }
        let (kind, scale) = default_basis(self);
        let functions = self.functions(kind, self.size.map_or(1, |size| size.min(2)), scale)?;
        if self.model.system().softening > 0.0 && !functions.can_be_softened() {
            let message = format!("{kind} functions cannot be softened; use clutton-brock or hernquist-ostriker");
            return Err(Error::input("basis.type", message));
        }
        self.size.map_or(Ok(()), |size| Basis::check_size("basis.size", size))?;
        if kind.extent() == Extent::Bounded {
            self.validate_bessel(scale)?;
        }
        if let Some(angle) = self.angle.filter(|angle| !(0.0..=LARGEST_ANGLE).contains(angle)) {
            let cause = format!("the potential is singular at {FRAC_PI_2:.3}");
            let message = format!("{angle} is not allowed, as {cause}; give 0 to {LARGEST_ANGLE} radians");
            return Err(Error::input("numerics.angle", message));
        }
        if let Some(cut) = self.harmonics.filter(|&cut| cut > MOST_HARMONICS || (cut == 0 && self.l == 0)) {
            let message = format!("{cut} is not allowed; give 1 to {MOST_HARMONICS}, or leave it out to sum them all");
            return Err(Error::input("numerics.harmonics", message));
        }
        Ok(())
    }

    fn validate_coupling(&self) -> Result<()> {
        let Some(first) = self.first_degree() else { return Ok(()) };
        if self.has_halo() && self.l < 2 {
            let cause =
                "a live halo is coupled to a disc only from m = 2 up, as it would not keep the centre in balance";
            return Err(Error::input(
                "perturbation.m",
                format!("{cause}; for m = {} give each sphere `rigid = true`", self.l),
            ));
        }
        if self.model.system().softening > 0.0 {
            return Err(Error::input(
                "model.softening",
                "a softened sphere has modes of one l; remove this, or any `rotation`",
            ));
        }
        match self.max_l {
            Some(last) if !(first..=Basis::MAX_L).contains(&last) => Err(Error::input(
                "numerics.max_l",
                format!("the coupled l start at {first}; give {first} to {}", Basis::MAX_L),
            )),
            None if first + 4 > Basis::MAX_L => Err(Error::input(
                "perturbation.m",
                format!("the modes of this m need higher l than the solver has; give at most {}", Basis::MAX_L - 5),
            )),
            _ => Ok(()),
        }
    }

    /// A Bessel basis holds no density outside its radius, so it would converge to a wrong answer on a larger model.
    fn validate_bessel(&self, scale: f64) -> Result<()> {
        match self.model.system().radius() {
            None => Err(Error::input("basis.type", "bessel suits only a model of finite radius; use clutton-brock")),
            Some(radius) if scale < radius * (1.0 - 1e-9) => {
                let least = radius * self.model.units().length;
                let message = format!("a Bessel basis must cover the model; give at least its radius, {least}");
                Err(Error::input("basis.scale", message))
            }
            Some(_) => Ok(()),
        }
    }

    /// How many times too large or too small a pinned scale is, beyond the factor that does no harm. At least 1.
    pub(crate) fn misfit(&self) -> f64 {
        if self.scale.is_none() {
            return 1.0;
        }
        let ratio = default_basis(self).1 / default_basis(&Self { scale: None, ..self.clone() }).1;
        (ratio.max(ratio.recip()) / HARMLESS_MISFIT).max(1.0)
    }

    /// The stretches of the real axis from 0 up that no star resonates with.
    pub(crate) fn gaps(&self) -> Vec<[f64; 2]> {
        self.model.system().gaps(self.geometry().as_ref())
    }
}
