//! How well each basis represents a potential, by the error function of Polyachenko & Shukhman (2026).

mod law;
mod projection;
mod result;

use rayon::prelude::*;

pub use result::{ConvergenceLaw, Decay, ErrorMeasure, ExpandOptions, ExpandedProfile, Expansion, Truncation};

use super::Profile;
use crate::basis::Basis;
use crate::error::positive;
use crate::{Error, Result};
use projection::{Projection, describe};

pub(crate) const MOST_PROFILES: usize = 64;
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
            projection.truncate(size, &expansion.radii, options.tolerance)
        };
        let mut series: Vec<Truncation> = sizes.par_iter().map(truncate).collect::<Result<_>>()?;
        add_decrements(&mut series);
        let poor = series.iter().find(|series| !series.well_conditioned);
        let shortfall = poor.and_then(|poor| basis.leading(poor.size).ill_conditioning(options.tolerance));
        expansion.shortfalls.extend(shortfall.filter(|text| !expansion.shortfalls.contains(text)));
        expansion.laws.extend(projection.law());
        expansion.series.extend(series);
    }
    Ok(expansion)
}

/// Gives each truncation the decrement of the plateau from the one before, if they differ and are not noise.
fn add_decrements(series: &mut [Truncation]) {
    for index in 1..series.len() {
        let [before, now] = [&series[index - 1], &series[index]];
        let clear = [before, now].iter().all(|one| one.plateau > law::CLEARANCE * one.plateau_uncertainty)
            && before.plateau != now.plateau;
        series[index].decrement = clear.then(|| (before.plateau / now.plateau).ln() / (now.size - before.size) as f64);
    }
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
