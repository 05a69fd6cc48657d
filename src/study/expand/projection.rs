//! One profile in one family at one scale: its errors at any size.

use super::{ConvergenceLaw, ErrorMeasure, ExpandedProfile, Truncation, law, log_grid};
use crate::basis::{Basis, dot};
use crate::study::Profile;
use crate::{Error, Result};

pub(super) fn describe(profile: &Profile) -> ExpandedProfile {
    let tail = profile.asymptote();
    ExpandedProfile { name: profile.to_string(), power: tail.power, amplitude: tail.amplitude }
}

/// A profile's overlaps with the largest basis of a family. Those with a smaller one are the first of them.
pub(super) struct Projection<'a> {
    index: usize,
    profile: &'a Profile,
    tail: ExpandedProfile,
    /// The uncertainty of the tail's amplitude, which a table gives only by extrapolation.
    doubt: f64,
    basis: Basis,
    overlaps: Vec<f64>,
    /// The overlaps again, by another quadrature and from fewer of a table's rows. They show what is noise.
    second: Vec<f64>,
    /// δΦ and the elements at radii that span both, relative to the largest |δΦ|.
    samples: Vec<(f64, Vec<f64>)>,
}

/// The errors of one truncation, each with its uncertainty.
struct Errors {
    coefficients: Vec<f64>,
    plateau: (f64, f64),
    largest: (f64, f64),
}

impl<'a> Projection<'a> {
    pub(super) fn new(index: usize, profile: &'a Profile, basis: &Basis) -> Result<Self> {
        let basis = &basis.leading(basis.size().max(law::SIZE_NEEDED));
        let overlaps = profile.overlaps(basis, &[]);
        let radii = [vec![0.0], log_grid(basis.scale(), -3..=4, 60), log_grid(profile.length(), -2..=2, 30)].concat();
        let coarser = profile.coarser().unwrap_or_else(|| profile.clone());
        let mut second = coarser.overlaps(basis, &radii[1..]);
        // This stands in for the rounding of the Gram matrix, which both solutions share.
        second.iter_mut().zip([8.0, -8.0].iter().cycle()).for_each(|(x, ulps)| *x *= 1.0 + ulps * f64::EPSILON);
        let peak = radii.iter().fold(0.0, |peak: f64, &r| peak.max(profile.value(r).abs()));
        let tail = describe(profile);
        if !(peak.is_normal() && tail.amplitude.is_finite() && overlaps.iter().all(|x| x.is_finite())) {
            let remedy = "choose units in which its lengths, its amplitude and the basis scale are nearer to 1";
            return Err(Error::input("profile", format!("the profile ({profile}) overflows or underflows; {remedy}")));
        }
        let sample = |&r: &f64| (profile.value(r) / peak, basis.potentials(r).iter().map(|p| p / peak).collect());
        let (samples, other) = (radii.iter().map(sample).collect(), coarser.asymptote());
        let doubt = if other.power == tail.power { other.amplitude - tail.amplitude } else { tail.amplitude }.abs();
        Ok(Self { index, profile, tail, doubt, basis: basis.clone(), overlaps, second, samples })
    }

    fn errors(&self, basis: &Basis) -> Errors {
        let unknown = (f64::INFINITY, f64::INFINITY);
        let size = basis.size();
        let (Ok(coefficients), Ok(second)) = (basis.solve(&self.overlaps[..size]), basis.solve(&self.second[..size]))
        else {
            return Errors { coefficients: Vec::new(), plateau: unknown, largest: unknown };
        };
        let rounding = 4.0 * f64::EPSILON * coefficients.iter().fold(0.0, |largest: f64, c| largest.max(c.abs()));
        let error = |target: f64, elements: &[f64]| {
            let sum = dot(&coefficients, elements);
            let length = dot(&elements[..size], elements).sqrt();
            ((sum - target).abs(), (sum - dot(&second, elements)).abs() + rounding * length)
        };
        let plateau = match basis.tail() {
            Some(tail) if f64::from(tail.power) < self.tail.power => unknown,
            Some(tail) if f64::from(tail.power) == self.tail.power => {
                let (plateau, noise) = error(self.tail.amplitude, &tail.amplitudes);
                (plateau, noise + self.doubt)
            }
            _ => (self.tail.amplitude.abs(), self.doubt),
        };
        let errors = self.samples.iter().map(|(target, elements)| error(*target, elements));
        let largest = errors.fold((0.0, 0.0), |a: (f64, f64), b| (a.0.max(b.0), a.1.max(b.1)));
        Errors { coefficients, plateau, largest }
    }

    pub(super) fn truncate(&self, size: usize, radii: &[f64], tolerance: f64) -> Result<Truncation> {
        let basis = self.basis.leading(size);
        let Errors { coefficients, plateau, largest } = self.errors(&basis);
        let at = |&r: &f64| {
            if coefficients.is_empty() {
                return (f64::INFINITY, f64::INFINITY);
            }
            let sum = basis.sum(&coefficients, r);
            (self.tail.error(r, sum), r.powf(self.tail.power) * (sum - self.profile.value(r)).abs())
        };
        let (errors, residuals): (Vec<_>, _) = radii.iter().map(at).unzip();
        if let Some(at) = errors.iter().position(|error| !error.is_finite()).filter(|_| !coefficients.is_empty()) {
            let message =
                format!("the error function overflows at {:e}; the plateau is its limit at infinity", radii[at]);
            return Err(Error::input("expand.radii", message));
        }
        let condition_number = basis.condition_number();
        Ok(Truncation {
            profile: self.index,
            basis: basis.kind(),
            scale: basis.scale(),
            size,
            errors,
            residuals,
            plateau: plateau.0,
            plateau_uncertainty: plateau.1,
            largest_error: largest.0,
            condition_number,
            well_conditioned: !coefficients.is_empty() && condition_number * f64::EPSILON <= tolerance,
            coefficients,
            decrement: None,
        })
    }

    pub(super) fn law(&self) -> Option<ConvergenceLaw> {
        let matched = self.basis.tail().is_some_and(|tail| f64::from(tail.power) == self.tail.power);
        let (sizes, decay) = law::fit(|size| {
            let errors = self.errors(&self.basis.leading(size));
            if matched { errors.plateau } else { errors.largest }
        })?;
        let measure = if matched { ErrorMeasure::Plateau } else { ErrorMeasure::LargestError };
        let (basis, scale) = (self.basis.kind(), self.basis.scale());
        Some(ConvergenceLaw { profile: self.index, basis, scale, measure, sizes, decay })
    }
}
