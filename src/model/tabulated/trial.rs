//! One least-squares fit of ln ρ, on fixed knots.

use nalgebra::{Matrix2, Vector2};

use std::ops::Range;

use super::curve::{Edge, LEAST_POWER, log_taper};
use super::samples::Samples;
use crate::numerics::spline::Splines;

/// The powers n in (R − r)^n that count as an edge. A Gaussian or an exponential tail asks for far larger ones.
pub(super) const POWERS: Range<f64> = 0.5..14.0;
/// What is added to the score of an edge that no equilibrium has. Precise rows overcome it, and are then refused.
const ODD_POWER: f64 = 3.0;
/// The most steps towards the best outer radius, and the longest of them in ln(R − r) at the last row.
const EDGE_STEPS: (usize, f64) = (12, 0.5);

#[derive(Clone)]
pub(super) struct Trial {
    pub splines: Splines,
    pub coefficients: Vec<f64>,
    pub edge: Option<Edge>,
    /// The mean squared residual, in units of the errors.
    pub misfit: f64,
}

/// The change of a fit, to first order in a change of the rows.
pub(super) struct Change {
    pub coefficients: Vec<f64>,
    pub power: f64,
    pub radius: f64,
}

fn weights(samples: &Samples) -> Vec<f64> {
    samples.rows.iter().map(|row| row.error.recip()).collect()
}

impl Trial {
    /// The fit in the variable whose values are the `sites`, with this outer `radius` or none.
    pub fn new(samples: &Samples, sites: &[f64], splines: Splines, radius: Option<f64>) -> Self {
        let (taper, weights) = (|r: f64| radius.map_or(0.0, |edge| log_taper(r, edge)), weights(samples));
        let fit = |power: f64| {
            let columns: Vec<_> =
                samples.rows.iter().map(|row| [row.log - power * taper(row.radius), taper(row.radius)]).collect();
            splines.fit(sites, &columns, &weights)
        };
        // The power is the multiple of the taper's residual that best cancels the density's.
        let edge = radius.map(|radius| {
            let [_, [cross, square]] = fit(0.0).1;
            Edge { radius, power: cross / square }
        });
        let (coefficients, [[squares, _], _]) = fit(edge.map_or(0.0, |edge| edge.power));
        let misfit = squares / (sites.len() - splines.size() - usize::from(edge.is_some())) as f64;
        Self { coefficients: coefficients.iter().map(|c| c[0]).collect(), splines, edge, misfit }
    }

    /// What the fit makes of these `values` at the rows, with the radius and the power of its edge free.
    pub fn response(&self, samples: &Samples, sites: &[f64], values: &[f64]) -> Change {
        let column = |(row, &value): (&super::samples::Sample, &f64)| {
            let Some(Edge { radius, power }) = self.edge else { return [value, 0.0, 0.0] };
            let r = row.radius;
            [value, log_taper(r, radius), 2.0 * power * r * r / (radius * (radius - r) * (radius + r))]
        };
        let columns: Vec<[f64; 3]> = samples.rows.iter().zip(values).map(column).collect();
        let (fits, p) = self.splines.fit(sites, &columns, &weights(samples));
        let normal = Matrix2::new(p[1][1], p[1][2], p[2][1], p[2][2]);
        let edge = normal.cholesky().map_or(Vector2::zeros(), |own| own.solve(&Vector2::new(p[0][1], p[0][2])));
        let coefficients = fits.iter().map(|c| c[0] - edge[0] * c[1] - edge[1] * c[2]).collect();
        Change { coefficients, power: edge[0], radius: edge[1] }
    }

    /// This trial with the outer radius that fits best, up to `furthest`, by Gauss and Newton's method.
    pub fn with_best_edge(mut self, samples: &Samples, sites: &[f64], furthest: f64) -> Self {
        let (last, (steps, mut longest)) = (samples.last().radius, EDGE_STEPS);
        for _ in 0..steps {
            let Some(Edge { radius, power }) = self.edge else { break };
            let rest: Vec<f64> =
                samples.rows.iter().map(|row| row.log - power * log_taper(row.radius, radius)).collect();
            let step = (self.response(samples, sites, &rest).radius / (radius - last)).clamp(-longest, longest);
            let moved = (last + (radius - last) * step.exp()).min(furthest);
            let next = Self::new(samples, sites, self.splines.clone(), Some(moved));
            let gain = (self.misfit - next.misfit) * sites.len() as f64 / self.misfit.max(1.0);
            if gain > 0.0 && !self.beats(&next, sites.len()) {
                self = next;
            } else {
                longest = 0.3 * step.abs();
            }
            // A change of χ² far below 1 means nothing.
            if gain.abs() < 0.01 || longest.is_nan() {
                break;
            }
        }
        self
    }

    pub fn has_edge(&self) -> bool {
        self.edge.is_some_and(|edge| POWERS.contains(&edge.power))
    }

    /// Whether it is the better fit to this many `rows`. With nearly as many splines, any power would fit an edge.
    pub fn beats(&self, other: &Self, rows: usize) -> bool {
        let is_odd = |own: &Self| own.edge.is_some_and(|edge| !(LEAST_POWER..POWERS.end).contains(&edge.power));
        let cost = |own: &Self| own.score(rows) + ODD_POWER * f64::from(is_odd(own));
        cost(self) < cost(other)
    }

    /// Lower is better: a generalised cross-validation score with the Bayesian penalty for each parameter.
    pub fn score(&self, rows: usize) -> f64 {
        let (rows, size) = (rows as f64, self.splines.size() as f64);
        let misfit = if self.misfit.is_nan() { f64::INFINITY } else { self.misfit.max(1.0) };
        (misfit * rows / (rows - size)).ln() + size * rows.ln() / rows
    }
}
