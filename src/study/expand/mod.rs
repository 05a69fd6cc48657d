//! How well each basis represents a potential, by the error function of Polyachenko & Shukhman (2026).

mod law;
mod result;

use rayon::prelude::*;

pub use result::{ConvergenceLaw, Decay, ErrorMeasure, ExpandOptions, ExpandedProfile, Expansion, Truncation};

use super::Profile;
use crate::basis::{Basis, dot};
use crate::error::positive;
use crate::{Error, Result};

const MOST_PROFILES: usize = 64;
/// The most values of the error function in one study.
const MOST_VALUES: usize = 10_000_000;

/// Expands each profile in each basis.
///
/// ```
/// use kalnajs::basis::BasisKind;
/// use kalnajs::study::{Comparison, ExpandOptions, Profile, expand};
///
/// let bases = Comparison::new(&[BasisKind::AllPower], &[12], &[1.0]);
/// let expansion = expand(&ExpandOptions::new(Profile::isochrone_dilation(1.0)?, bases))?;
/// assert!(expansion.series[0].plateau < 1e-6);
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn expand(options: &ExpandOptions) -> Result<Expansion> {
    let bases = options.comparison.largest("expand", options.l)?;
    let sizes = options.comparison.ladder();
    let radii = options.radii.clone().unwrap_or_else(|| log_grid(bases[0].scale(), -2..=3, 20));
    check(options, &bases, &radii, sizes.len())?;
    let mut expansion = Expansion {
        l: options.l,
        profiles: options.profiles.iter().map(describe).collect(),
        radii,
        series: Vec::new(),
        laws: Vec::new(),
        shortfalls: Vec::new(),
        notes: options.profiles.iter().flat_map(Profile::notes).collect(),
    };
    for (done, (index, basis)) in
        (0..options.profiles.len()).flat_map(|i| bases.iter().map(move |b| (i, b))).enumerate()
    {
        options.monitor.report("expanding", done, options.profiles.len() * bases.len())?;
        let projection = Projection::new(index, &options.profiles[index], basis)?;
        let truncate = |&size: &usize| {
            options.monitor.check()?;
            Ok(projection.truncate(size, &expansion.radii, options.tolerance))
        };
        let series: Vec<Truncation> = sizes.par_iter().map(truncate).collect::<Result<_>>()?;
        let poor = series.iter().find(|series| !series.well_conditioned);
        let shortfall = poor.and_then(|poor| basis.leading(poor.size).ill_conditioning(options.tolerance));
        expansion.shortfalls.extend(shortfall.filter(|text| !expansion.shortfalls.contains(text)));
        expansion.laws.extend(projection.law());
        expansion.series.extend(series);
    }
    Ok(expansion)
}

fn check(options: &ExpandOptions, bases: &[Basis], radii: &[f64], sizes: usize) -> Result<()> {
    positive("expand.tolerance", options.tolerance)?;
    let profiles = options.profiles.len();
    if !(1..=MOST_PROFILES).contains(&profiles) {
        let count = if profiles == 0 { "empty" } else { "too long" };
        return Err(Error::input(
            "expand.profiles",
            format!("the list is {count}; give 1 to {MOST_PROFILES} profiles"),
        ));
    }
    let most = MOST_VALUES / (profiles * bases.len() * sizes);
    if !(1..=most).contains(&radii.len()) {
        let count = if radii.is_empty() { "empty" } else { "too long" };
        return Err(Error::input("expand.radii", format!("the list is {count}; give 1 to {most} radii")));
    }
    if let Some(r) = radii.iter().find(|r| !(r.is_finite() && **r >= 0.0)) {
        let remedy = "give finite radii of 0 or more (the plateau is the error at infinity)";
        return Err(Error::input("expand.radii", format!("{r} is not allowed; {remedy}")));
    }
    options.profiles.iter().try_for_each(|profile| bases.iter().try_for_each(|basis| profile.check_basis(basis)))
}

/// `per_decade` radii in each of the `decades` about `length`, evenly spaced in their logarithm.
pub(crate) fn log_grid(length: f64, decades: std::ops::RangeInclusive<i32>, per_decade: i32) -> Vec<f64> {
    let steps = decades.start() * per_decade..=decades.end() * per_decade;
    steps.map(|k| length * 10.0_f64.powf(f64::from(k) / f64::from(per_decade))).collect()
}

fn describe(profile: &Profile) -> ExpandedProfile {
    let tail = profile.asymptote();
    ExpandedProfile { name: profile.to_string(), power: tail.power, amplitude: tail.amplitude }
}

/// A profile's overlaps with the largest basis of a family. Those with a smaller one are the first of them.
struct Projection<'a> {
    index: usize,
    profile: &'a Profile,
    tail: ExpandedProfile,
    basis: &'a Basis,
    overlaps: Vec<f64>,
    /// The overlaps again, by another quadrature and from half of a table's rows. They show what is noise.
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
    fn new(index: usize, profile: &'a Profile, basis: &'a Basis) -> Result<Self> {
        let overlaps = profile.overlaps(basis, &[]);
        let radii = [vec![0.0], log_grid(basis.scale(), -3..=4, 60), log_grid(profile.length(), -2..=2, 30)].concat();
        let second = profile.coarser().as_ref().unwrap_or(profile).overlaps(basis, &radii[1..]);
        let peak = radii.iter().fold(0.0, |peak: f64, &r| peak.max(profile.value(r).abs()));
        let tail = describe(profile);
        if !(peak.is_normal() && tail.amplitude.is_finite() && overlaps.iter().all(|x| x.is_finite())) {
            let remedy = "choose units in which its lengths, its amplitude and the basis scale are nearer to 1";
            return Err(Error::input("profile", format!("the profile ({profile}) overflows or underflows; {remedy}")));
        }
        let sample = |&r: &f64| (profile.value(r) / peak, basis.potentials(r).iter().map(|p| p / peak).collect());
        Ok(Self { index, profile, tail, basis, overlaps, second, samples: radii.iter().map(sample).collect() })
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
            Some(tail) if f64::from(tail.power) == self.tail.power => error(self.tail.amplitude, &tail.amplitudes),
            _ => (self.tail.amplitude.abs(), 0.0),
        };
        let errors = self.samples.iter().map(|(target, elements)| error(*target, elements));
        let largest = errors.fold((0.0, 0.0), |a: (f64, f64), b| (a.0.max(b.0), a.1.max(b.1)));
        Errors { coefficients, plateau, largest }
    }

    fn truncate(&self, size: usize, radii: &[f64], tolerance: f64) -> Truncation {
        let basis = self.basis.leading(size);
        let Errors { coefficients, plateau, largest } = self.errors(&basis);
        let at = |&r: &f64| {
            if coefficients.is_empty() {
                return (f64::INFINITY, f64::INFINITY);
            }
            let sum = basis.sum(&coefficients, r);
            (self.tail.error(r, sum), r.powf(self.tail.power) * (sum - self.profile.value(r)).abs())
        };
        let (errors, residuals) = radii.iter().map(at).unzip();
        let condition_number = basis.condition_number();
        Truncation {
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
        }
    }

    fn law(&self) -> Option<ConvergenceLaw> {
        let matched = self.basis.tail().is_some_and(|tail| f64::from(tail.power) == self.tail.power);
        let (sizes, decay) = law::fit(self.basis.size(), |size| {
            let errors = self.errors(&self.basis.leading(size));
            if matched { errors.plateau } else { errors.largest }
        })?;
        let measure = if matched { ErrorMeasure::Plateau } else { ErrorMeasure::LargestError };
        let (basis, scale) = (self.basis.kind(), self.basis.scale());
        Some(ConvergenceLaw { profile: self.index, basis, scale, measure, sizes, decay })
    }
}
