//! What a problem may pin, and the basis that it gets where it pins none.

use std::f64::consts::FRAC_PI_2;

use super::tuning::{BESSEL_CORE, HARMLESS_MISFIT, SCALES, WIDE_CONTRAST};
use crate::basis::{Basis, BasisKind, Extent};
use crate::model::System;
use crate::{Error, Problem, Result};

/// The most harmonics that can be pinned.
pub(crate) const MOST_HARMONICS: usize = 400;
/// The least and the greatest tolerance on a frequency.
pub(crate) const TOLERANCES: [f64; 2] = [1e-13, 0.1];
/// The largest angle. The potential is singular at π/2, and no basis converges near it.
pub(crate) const LARGEST_ANGLE: f64 = 1.5;

/// Whether a system has a cusp, or a core so small that only the basis of a cusp spans both that and its modes.
pub(super) fn is_pointed(system: &System) -> bool {
    let can_grow = || system.support().is_anisotropic() || system.features().has_bump;
    let is_wide = |contrast: f64| contrast > WIDE_CONTRAST[1] || (contrast > WIDE_CONTRAST[0] && can_grow());
    system.disc.is_none() && (system.centre().is_cusp() || is_wide(system.scales().contrast()))
}

/// The family and the scale, where the problem does not pin them.
pub(super) fn default_basis(problem: &Problem) -> (BasisKind, f64) {
    let system = problem.model.system();
    let pinned = problem.scale.map(|scale| scale / problem.model.units().length);
    if let Some(disc) = &system.disc {
        let scale = two_digits(disc.outline.span().scale).max(disc.softening);
        return (problem.basis.unwrap_or(BasisKind::CluttonBrock), pinned.unwrap_or(scale));
    }
    let (core, support) = (system.centre().core().filter(|_| !is_pointed(system)), system.support());
    let kind = problem.basis.unwrap_or(match (core, support.radius) {
        (None, _) => BasisKind::HernquistOstriker,
        (Some(core), Some(radius)) if core > BESSEL_CORE * radius => BasisKind::Bessel,
        (_, None) if problem.l == 0 => BasisKind::ModifiedCluttonBrock,
        _ => BasisKind::CluttonBrock,
    });
    let middle = system.scales().middle();
    let [usual, anisotropic, exponential] = SCALES.map(|factor| two_digits(factor * middle));
    let scale = match kind.extent() {
        Extent::Bounded => support.radius.unwrap_or(1.0),
        Extent::Exponential => exponential,
        Extent::PowerLaw if support.is_anisotropic() => anisotropic,
        Extent::PowerLaw => usual,
    };
    (kind, pinned.unwrap_or(scale))
}

/// Two digits keep a scale readable in the settings.
pub(super) fn two_digits(scale: f64) -> f64 {
    let place = 10f64.powf(1.0 - scale.log10().floor());
    (scale * place).round() / place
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
        self.functions(kind, self.size.map_or(1, |size| size.min(2)), [scale, 1.0])?;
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
