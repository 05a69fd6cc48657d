//! A smooth positive function of radius, fitted to rows of numbers and continued beyond both ends.
//!
//! It is r^p exp S(u), where p is the power at the centre and S a spline in u = asinh(r/c). The scale c makes the rows
//! about even in u, whether they are even in r or in ln r.

use nalgebra::{Matrix4, Vector4};

use super::piecewise::Piecewise;
use super::spline::Splines;

/// The fewest rows above r = 0.
pub(crate) const FEWEST_ROWS: usize = 8;
/// The fewest splines, the most, and the most for each row.
const SIZES: ([usize; 2], f64) = ([3, 120], 0.7);
/// Each spline must lower the logarithm of the likelihood by this many times what Schwarz's criterion asks. Two
/// derivatives are taken, so a fit that follows noise costs more than one that is a little stiff.
const PENALTY: f64 = 1.5;
/// A coarser fit has this share of the splines, and ends at this share of the last radius.
const COARSER: [f64; 2] = [0.75, 0.85];
/// A central power this close to a multiple of ½ is taken to be that.
const SNAP: f64 = 0.12;
/// The rows that give the central power are at least this ratio apart.
const SPREAD: f64 = 1.3;
/// Beyond the last row the slope comes to its limit as r to minus this power.
const SETTLING: f64 = 4.0;

/// How a curve goes on beyond its last row.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Beyond {
    /// It tends to a constant.
    Level,
    /// It keeps its last logarithmic slope.
    PowerLaw,
}

#[derive(Debug, Clone)]
pub(crate) struct Curve {
    /// p.
    pub power: f64,
    scale: f64,
    spline: Piecewise,
    last: f64,
    beyond: Beyond,
}

/// p in ln y = a + p ln r + b r + c r², through four of the first rows.
pub(crate) fn central_power(radii: &[f64], logs: &[f64]) -> f64 {
    let next = |&i: &usize| (i + 1..radii.len()).find(|&j| radii[j] >= SPREAD * radii[i]);
    let rows: Vec<usize> = std::iter::successors(Some(0), next).take(4).collect();
    let end = rows.get(1).copied().unwrap_or(radii.len() - 1);
    let chord = (logs[end] - logs[0]) / (radii[end] / radii[0]).ln();
    let bent = (rows.len() == 4).then(|| {
        let term = |i: usize, j: usize| {
            let x = radii[rows[i]] / radii[0];
            [1.0, x.ln(), x, x * x][j]
        };
        Some(Matrix4::from_fn(term).lu().solve(&Vector4::from_fn(|i, _| logs[rows[i]]))?[1])
    });
    let bent = bent.flatten().unwrap_or(chord);
    // Noise upsets the higher estimate long before the chord.
    let snapped = |power: f64| Some((2.0 * power).round() / 2.0).filter(|half| (half - power).abs() < SNAP);
    let is_quiet = (bent - chord).abs() < SNAP;
    let is_exact = is_quiet && (bent - chord).abs() < 0.1 * (bent - (2.0 * bent).round() / 2.0).abs();
    let near = snapped(bent).filter(|half| (half - chord).abs() < 0.5 && !is_exact);
    near.or(snapped(chord).filter(|_| !is_quiet)).unwrap_or(if is_quiet { bent } else { chord }) + 0.0
}

impl Curve {
    /// The fit to positive `values` at [`FEWEST_ROWS`] or more increasing `radii` above 0.
    ///
    /// A `coarser` one uses less of them, and shows what the rows leave open.
    pub fn fit(radii: &[f64], values: &[f64], beyond: Beyond, coarser: bool) -> Self {
        let logs: Vec<f64> = values.iter().map(|value| value.ln()).collect();
        let (power, end) = (central_power(radii, &logs), radii[radii.len() - 1]);
        let even = |scale: f64, _| (radii[0] / ((end / scale).asinh() / radii.len() as f64).sinh()).min(end / 3.0);
        let scale = (0..20).fold(radii[0], even);
        let sites: Vec<f64> = radii.iter().map(|r| (r / scale).asinh()).collect();
        let rest: Vec<[f64; 1]> = logs.iter().zip(radii).map(|(log, r)| [log - power * r.ln()]).collect();
        let fitted = |size: usize, rows: usize| {
            let splines = Splines::suited_to(0.0, &sites[..rows], size);
            let (coefficients, [[squares]]) = splines.fit(&sites[..rows], &rest[..rows], &vec![1.0; rows]);
            (splines, coefficients, squares / rows as f64)
        };
        let (([fewest, most], per_row), count) = (SIZES, radii.len() as f64);
        let sizes = std::iter::successors(Some(fewest), |size| Some(size + 1 + size / 5));
        let scored = sizes.take_while(|&size| size <= most.min((per_row * count) as usize)).map(|size| {
            let (splines, _, variance) = fitted(size, radii.len());
            let (free, noise) = (count - splines.size() as f64, (16.0 * f64::EPSILON).powi(2));
            (count * (variance * count / free + noise).ln() + PENALTY * count.ln() * splines.size() as f64, size)
        });
        let best = scored.min_by(|a, b| a.0.total_cmp(&b.0)).map_or(fewest, |best| best.1);
        let (size, rows) = match coarser {
            true => (
                ((COARSER[0] * best as f64) as usize).max(fewest - 1),
                radii.partition_point(|&r| r <= COARSER[1] * end).max((COARSER[0] * count) as usize),
            ),
            false => (best, radii.len()),
        };
        let (splines, coefficients, _) = fitted(size, rows);
        let spline = splines.piecewise(coefficients.as_flattened());
        Self { power, scale, spline, last: radii[rows - 1], beyond }
    }

    /// The logarithm of the function at `r`, and its first two derivatives in ln r.
    pub fn logs(&self, r: f64) -> [f64; 3] {
        let x = r.min(self.last) / self.scale;
        let [value, slope, bend] = self.spline.derivatives(x.asinh());
        let rate = x / x.hypot(1.0);
        let value = value + self.power * r.min(self.last).ln();
        let (slope, bend) = (self.power + slope * rate, bend * rate * rate + slope * rate * (1.0 - rate * rate));
        if r <= self.last {
            return [value, slope, bend];
        }
        // The slope is its limit plus (a + bt) e^(−λt), which keeps two derivatives continuous.
        let (limit, t) = (if self.beyond == Beyond::Level { 0.0 } else { slope }, (r / self.last).ln());
        let (a, fade) = (slope - limit, (-SETTLING * t).exp());
        let b = bend + SETTLING * a;
        let gained = ((a + b / SETTLING) * (1.0 - fade) - b * t * fade) / SETTLING;
        [value + limit * t + gained, limit + (a + b * t) * fade, (b - SETTLING * (a + b * t)) * fade]
    }

    pub fn value(&self, r: f64) -> f64 {
        self.logs(r.max(f64::MIN_POSITIVE))[0].exp()
    }

    /// The radii between which it is analytic, up to the last row.
    pub fn breaks(&self) -> Vec<f64> {
        self.spline.pieces().iter().map(|piece| self.scale * piece.end.sinh()).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn even_and_logarithmic_rows_give_the_function_and_its_central_power() {
        let even: Vec<f64> = (1..=100).map(|i| 0.1 * f64::from(i)).collect();
        let spread: Vec<f64> = (-50..=25).map(|i| 10f64.powf(0.04 * f64::from(i))).collect();
        for radii in [even, spread] {
            for power in [-1.0, 0.0, 0.5, 1.0] {
                let exact = |r: f64| r.powf(power) * (-r).exp() / r.hypot(1.0);
                let values: Vec<f64> = radii.iter().map(|&r| exact(r)).collect();
                let curve = Curve::fit(&radii, &values, Beyond::PowerLaw, false);
                assert_eq!(curve.power, power);
                for r in [0.003, 0.15, 1.234, 9.0] {
                    let miss = (curve.value(r) / exact(r) - 1.0).abs();
                    // Inside the first row the curve is extrapolated.
                    assert!(miss < if r < radii[0] { 1e-4 } else { 1e-5 }, "{power} at {r}: {miss}");
                }
            }
        }
    }

    #[test]
    fn the_continuation_is_smooth_and_has_consistent_derivatives() {
        let radii: Vec<f64> = (1..=40).map(|i| 0.1 * f64::from(i)).collect();
        let values: Vec<f64> = radii.iter().map(|r| r / (1.0 + r * r).powf(0.75)).collect();
        for beyond in [Beyond::Level, Beyond::PowerLaw] {
            let curve = Curve::fit(&radii, &values, beyond, false);
            for r in [2.0, 4.0, 5.0] {
                let [below, here, above] = [-1e-6, 0.0, 1e-6].map(|step: f64| curve.logs(r * step.exp()));
                assert!((0..2).all(|k| ((above[k] - below[k]) / 2e-6 - here[k + 1]).abs() < 1e-4), "at {r}");
            }
        }
    }
}
