//! Smooth profiles through the columns of a disc's table.
//!
//! A precise column gets a spline, which keeps its digits. A noisy or short one gets a law, which is physical whatever the
//! rows are. All is in the solver's units.

mod laws;
mod regression;
mod spline;

pub(super) use crate::model::disc::Points;
use crate::numerics::profile::{Beyond, Profile};
use laws::Law;
use spline::Spline;

/// The fewest rows of a column.
pub(super) const FEWEST_ROWS: usize = 6;
/// A spline is used if the rows scatter round it by less than the first number, and the law misses them by the second
/// times more than that. Two derivatives are taken, which more scatter would turn into noise.
const SPLINE_SCATTER: f64 = 3e-3;
const LAW_MISSES: f64 = 3.0;
/// Noise at the last row bends a spline by more than this in ln y against ln r, which no rotation curve does.
const MOST_BEND: f64 = 2.0;
/// A profile is tabulated from this many e-folds within the first row.
const INWARDS: f64 = 14.0;
/// A variant goes this share of the way to a random fit, so that no mode moves far enough to be taken for another.
pub(super) const DRAWN_SHARE: f64 = 0.1;
/// A density goes on as an exponential if its curvature is over this share of an exponential's, and starts no less
/// steeply than the second number. As a power law it falls at least as the third.
const EXPONENTIAL_BEND: f64 = 0.5;
const LEAST_FALL: f64 = -1.5;
const SHALLOWEST_POWER: f64 = -1.0;
/// A last slope within this of that power is that power.
const POWER_SLACK: f64 = 0.1;

/// With ν degrees of freedom, Student's factor at 99 % is about 1 + this/ν times Gauss's. A law takes about so many from
/// the rows.
const STUDENT: f64 = 2.2;
const FITTED_NUMBERS: usize = 4;

/// What a column holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Quantity {
    Speed,
    Density,
    Dispersion,
}

/// Which of the fits that the rows allow is wanted.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Variation {
    Best,
    /// Each law is moved towards a fit to rows with other random errors.
    Drawn(u64),
    /// Each spline has fewer pieces and rows, and other ends.
    Coarser,
}

pub(super) struct Fit {
    pub points: Points,
    quantity: Quantity,
    curve: Curve,
}

enum Curve {
    Spline(Spline),
    Law(Law),
}

impl Points {
    fn last(&self) -> f64 {
        self.radii[self.radii.len() - 1]
    }

    /// The c that makes the rows about even in asinh(r/c), whether they are even in r or in ln r.
    fn even_scale(&self) -> f64 {
        let (first, last, count) = (self.radii[0], self.last(), self.radii.len() as f64);
        (0..20).fold(first, |scale: f64, _| (first / ((last / scale).asinh() / count).sinh()).min(last / 3.0))
    }
}

impl Fit {
    /// The fit to at least [`FEWEST_ROWS`] `points`.
    pub fn new(points: Points, quantity: Quantity) -> Self {
        let law = Law::fit(&points, quantity);
        let stated = points.errors.iter().flatten().map(|error| error * error).sum::<f64>() / points.radii.len() as f64;
        let is_better = |spline: &Spline| {
            let bend = spline.profile(&points).last()[2];
            spline.scatter < SPLINE_SCATTER
                && law.misfit > LAW_MISSES * spline.scatter.max(stated.sqrt())
                && (quantity != Quantity::Speed || bend.abs() < MOST_BEND)
        };
        let spline = Spline::fit(&points, quantity).filter(is_better);
        Self { curve: spline.map_or(Curve::Law(law), Curve::Spline), points, quantity }
    }

    /// The typical relative error of a row, if the fit is a law.
    pub fn noise(&self) -> Option<f64> {
        if let Curve::Law(law) = &self.curve { Some(law.noise) } else { None }
    }

    /// The factor on an error bar for the doubt in the noise itself, if only the scatter of the rows shows that.
    pub fn doubt_in_noise(&self) -> f64 {
        let freedom = self.points.radii.len().saturating_sub(FITTED_NUMBERS).max(1) as f64;
        if self.noise().is_some() && self.points.errors.is_none() { 1.0 + STUDENT / freedom } else { 1.0 }
    }

    pub fn profile(&self, variation: Variation) -> Profile {
        let is_coarser = variation == Variation::Coarser;
        let within = match (&self.curve, variation) {
            (Curve::Spline(spline), Variation::Coarser) => spline.coarser(&self.points).profile(&self.points),
            (Curve::Spline(spline), _) => spline.profile(&self.points),
            (Curve::Law(law), _) => {
                let drawn = if let Variation::Drawn(seed) = variation { Some(law.drawn(seed)) } else { None };
                let log = |x: f64| {
                    let best = law.log(x.exp());
                    drawn.as_ref().map_or(best, |drawn| best + DRAWN_SHARE * (drawn(x.exp()) - best))
                };
                Profile::of(log, [self.points.radii[0].ln() - INWARDS, self.points.last().ln()], &[])
            }
        };
        let [_, slope, bend] = within.last();
        let is_exponential = self.noise().is_some()
            || (bend < EXPONENTIAL_BEND * slope || slope > SHALLOWEST_POWER + POWER_SLACK) != is_coarser;
        within.continued(match self.quantity {
            Quantity::Density if is_exponential => Beyond::Exponential(slope.min(LEAST_FALL)),
            Quantity::Density => Beyond::Power(slope.min(SHALLOWEST_POWER)),
            Quantity::Speed | Quantity::Dispersion => Beyond::Power(0.0),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn points(radii: &[f64], value: impl FnMut(f64) -> f64) -> Points {
        Points { radii: radii.into(), values: radii.iter().copied().map(value).collect(), errors: None }
    }

    #[test]
    fn even_and_logarithmic_rows_give_the_function_and_its_central_power() {
        let even: Vec<f64> = (1..=100).map(|i| 0.1 * f64::from(i)).collect();
        let spread: Vec<f64> = (-50..=25).map(|i| 10f64.powf(0.04 * f64::from(i))).collect();
        for radii in [even, spread] {
            for power in [-1.0, 0.0, 0.5, 1.0] {
                let exact = |r: f64| r.powf(power) * (-r).exp() / r.hypot(1.0);
                let profile = Fit::new(points(&radii, exact), Quantity::Density).profile(Variation::Best);
                assert_eq!(profile.central_power(), power);
                for r in [0.003, 0.15, 1.234, 9.0] {
                    let miss = (profile.value(r) / exact(r) - 1.0).abs();
                    // Inside the first row the curve is extrapolated.
                    assert!(miss < if r < radii[0] { 1e-4 } else { 1e-5 }, "{power} at {r}: {miss}");
                }
            }
        }
    }

    #[test]
    fn a_compact_bulge_is_not_smoothed_away() {
        let radii: Vec<f64> = (1..=20).map(|i| 0.75 * f64::from(i)).collect();
        for seed in 0..20 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mass = 0.3 + 0.5 * random.f64();
            let exact = |r: f64| (r * r / (r * r + 9.0) + mass * r / (r + 0.3).powi(2)).sqrt();
            let noisy = points(&radii, |r| exact(r) + 0.04 * (random.f64() - 0.5));
            let errors = Some(noisy.values.iter().map(|value| 0.02 / value).collect());
            let speed = Fit::new(Points { errors, ..noisy }, Quantity::Speed).profile(Variation::Best);
            for &r in &radii[..3] {
                assert!((speed.value(r) - exact(r)).abs() < 0.04, "seed {seed} at {r}: {}", speed.value(r));
            }
        }
    }

    #[test]
    fn any_noisy_speeds_give_stable_orbits_a_solid_centre_and_a_level_end() {
        let mut random = fastrand::Rng::with_seed(25);
        for case in 0..200 {
            let radii: Vec<f64> = (1..=random.u32(6..30)).map(|i| 0.25 * f64::from(i)).collect();
            let (core, noise) = (4.0 * random.f64().powi(2), 0.02 + 0.6 * random.f64());
            let fit =
                Fit::new(points(&radii, |r| r / r.hypot(core) * (1.0 + noise * (random.f64() - 0.5))), Quantity::Speed);
            for speed in [Variation::Best, Variation::Drawn(case)].map(|variation| fit.profile(variation)) {
                let slopes = (-200..200).map(|i| speed.logs(0.05 * f64::from(i))[1]);
                assert!(slopes.into_iter().all(|slope| (-0.6..1.1).contains(&slope)), "case {case}");
                assert!(speed.central_power() == 1.0 && speed.value(1e6) < 1.8 * speed.value(fit.points.last()));
            }
        }
    }
}
