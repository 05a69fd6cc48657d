//! The smoothest spline for ln ρ that a table's digits allow.
//!
//! F′ takes two and a half derivatives of ρ, so a curve through every rounded value would give noise.

use std::array::from_fn;

use super::samples::Samples;
use crate::numerics::piecewise::Piecewise;
use crate::numerics::spline::Splines;

const MOST_SPLINES: usize = 200;

/// The variable x(r) in which ln ρ is a spline.
#[derive(Debug, Clone, Copy)]
pub(super) enum Variable {
    /// x = ln √(1 + r²/c²), for a density that is smooth in r² at the centre.
    Core(f64),
    /// x = ln(1 + r/c), for one that is finite but has a slope there.
    Peak(f64),
    /// x = ln r.
    Cusp,
}

impl Variable {
    /// x and its first three derivatives in ln r.
    pub(super) fn at(self, r: f64) -> [f64; 4] {
        let softened = |z: f64, power: f64| {
            let (slope, rest) = (z / (1.0 + z), 1.0 / (1.0 + z));
            [z.ln_1p() / power, slope, power * slope * rest, power * power * slope * rest * (rest - slope)]
        };
        match self {
            Self::Core(c) => softened((r / c).powi(2), 2.0),
            Self::Peak(c) => softened(r / c, 1.0),
            Self::Cusp => [r.ln(), 1.0, 0.0, 0.0],
        }
    }

    pub(super) fn radius(self, x: f64) -> f64 {
        match self {
            Self::Core(c) => c * (2.0 * x).exp_m1().sqrt(),
            Self::Peak(c) => c * x.exp_m1(),
            Self::Cusp => x.exp(),
        }
    }
}

/// The factor (1 − r²/R²)^n in the density of a finite model.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub radius: f64,
    pub power: f64,
}

/// ln(1 − r²/R²).
pub(super) fn log_taper(r: f64, edge: f64) -> f64 {
    ((edge - r) / edge * (1.0 + r / edge)).ln()
}

/// ln ρ = spline(x) + n ln(1 − r²/R²).
#[derive(Debug)]
pub(super) struct Fit {
    pub variable: Variable,
    pub spline: Piecewise,
    pub edge: Option<Edge>,
    /// The typical residual of ln ρ.
    pub scatter: f64,
    /// Lower is better.
    score: f64,
    /// Fits to random errors as large as the residuals.
    noise: [Piecewise; 4],
}

/// A least-squares fit with fixed knots and a fixed outer radius.
struct Trial {
    splines: Splines,
    coefficients: Vec<f64>,
    edge: Option<Edge>,
    /// The mean squared residual, in units of the rounding error.
    misfit: f64,
}

impl Trial {
    fn new(samples: &Samples, sites: &[f64], splines: Splines, radius: Option<f64>) -> Self {
        let taper = |r: f64| radius.map_or(0.0, |edge| log_taper(r, edge));
        let fit = |power: f64| {
            let rows = samples.radii.iter().zip(&samples.logs);
            let columns: Vec<_> = rows.map(|(&r, log)| [log - power * taper(r), taper(r)]).collect();
            splines.fit(sites, &columns, &samples.weights)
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

    fn noise(&self, samples: &Samples, variable: Variable) -> [Piecewise; 4] {
        // Knuth's linear congruential generator gives the same signs every time.
        let mut state = 1u64;
        let mut sign = || {
            state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
            if state >> 63 == 0 { 1.0 } else { -1.0 }
        };
        let size = self.misfit.max(1.0).sqrt();
        let errors: Vec<[f64; 4]> = samples.weights.iter().map(|weight| from_fn(|_| sign() * size / weight)).collect();
        let sites: Vec<f64> = samples.radii.iter().map(|&r| variable.at(r)[0]).collect();
        let (fits, _) = self.splines.fit(&sites, &errors, &samples.weights);
        from_fn(|k| self.splines.piecewise(&fits.iter().map(|c| c[k]).collect::<Vec<_>>()))
    }

    /// Lower is better: a generalised cross-validation score with the Bayesian penalty for each parameter.
    fn score(&self, rows: usize) -> f64 {
        let (rows, size) = (rows as f64, self.splines.size() as f64);
        let misfit = if self.misfit.is_nan() { f64::INFINITY } else { self.misfit.max(1.0) };
        (misfit * rows / (rows - size)).ln() + size * rows.ln() / rows
    }
}

/// The best spline in one variable, if the rows are far enough apart in it.
fn best_trial(samples: &Samples, variable: Variable, radius: Option<f64>) -> Option<Trial> {
    let sites: Vec<f64> = samples.radii.iter().map(|&r| variable.at(r)[0]).collect();
    let (rows, start) = (sites.len(), if matches!(variable, Variable::Cusp) { sites[0] } else { 0.0 });
    let mut best: Option<Trial> = None;
    let sizes = std::iter::successors(Some(3), |&size| Some(size + 1 + size / 8));
    for size in sizes.take_while(|&size| size <= MOST_SPLINES) {
        let splines = Splines::suited_to(start, &sites, size);
        if splines.size() + 2 > rows {
            break;
        }
        let trial = Trial::new(samples, &sites, splines, radius);
        let finished = trial.misfit <= 1.0;
        let sound = trial.coefficients.iter().all(|c| c.is_finite());
        if sound && best.as_ref().is_none_or(|best| trial.score(rows) < best.score(rows)) {
            best = Some(trial);
        }
        if finished {
            break;
        }
    }
    best
}

/// The outer radius, if the density ends in zeros or plunges as if it did just beyond the last row.
fn outer_radius(samples: &Samples) -> Option<f64> {
    let rows = samples.radii.len();
    let outer = samples.select(|i| i + 16 >= rows && i >= rows / 4);
    let sites: Vec<f64> = outer.radii.iter().map(|r| r.ln()).collect();
    let count = sites.len();
    let last = outer.radii[count - 1];
    let trial = |radius| Trial::new(&outer, &sites, Splines::suited_to(sites[0], &sites, (count / 2).min(6)), radius);
    let spacing = last - outer.radii[count - 2];
    let slope = (outer.logs[count - 1] - outer.logs[count - 2]) / (sites[count - 1] - sites[count - 2]);
    let furthest = samples.zero.or((slope < -10.0).then_some(last + 3.0 * spacing))?;

    // Scan ln(R − r) ever more finely.
    let (mut centre, mut step) = ((furthest - last).ln() - 6.0, 0.25);
    let mut reach = 24;
    let radius = |log: f64| (last + log.exp()).min(furthest);
    for _ in 0..16 {
        let scan = (-reach..=reach).map(|i| centre + step * f64::from(i));
        centre =
            scan.map(|log| (trial(Some(radius(log))).misfit, log)).min_by(|a, b| a.0.abs().total_cmp(&b.0.abs()))?.1;
        (step, reach) = (step / 3.0, 2);
    }
    let found = trial(Some(radius(centre)));
    let clearly_better_than = |other| 3.0 * found.misfit.max(1.0) < trial(other).misfit;
    let is_edge = found.edge.is_some_and(|edge| (1.0..8.0).contains(&edge.power));
    let plausible = is_edge && radius(centre) < furthest;
    match samples.zero {
        Some(zero) if !samples.fades || is_edge && clearly_better_than(None) => {
            Some(if plausible && clearly_better_than(Some(zero)) { radius(centre) } else { zero })
        }
        _ => (plausible && clearly_better_than(None)).then(|| radius(centre)),
    }
}

impl Fit {
    /// A fit in each variable that suits the rows, the simplest first.
    pub(super) fn candidates(samples: &Samples) -> Vec<Self> {
        let Samples { radii, logs, .. } = samples;
        let rows = radii.len();
        let core = radii[logs.iter().position(|&log| log < logs[0] - super::CORE_DROP).unwrap_or(rows - 1)];
        let doubled = radii.partition_point(|&r| r < 2.0 * radii[0]).clamp(1, rows - 1);
        let flat = logs[0] - logs[doubled] < 0.7 * (radii[doubled] / radii[0]).ln();
        let radius = outer_radius(samples);
        let choices = [(Variable::Core(core), flat), (Variable::Peak(core), flat), (Variable::Cusp, radii[0] > 0.0)];
        let mut fits: Vec<Self> = (choices.into_iter().filter(|&(_, suits)| suits))
            .filter_map(|(variable, _)| Self::new(samples, variable, radius))
            // With next to no slope at the centre, a peak is a core whose rows are sparse.
            .filter(|fit| !matches!(fit.variable, Variable::Peak(_)) || fit.spline.derivatives::<2>(0.0)[1] < -0.1)
            .collect();
        fits.sort_by(|a, b| a.score.total_cmp(&b.score));
        let tolerated = fits.first().map_or(0.0, |best| 3.0 * best.scatter).max(1e-6);
        fits.retain(|fit| fit.scatter <= tolerated);
        fits
    }

    /// A fit of the same kind to other rows.
    pub(super) fn refit(&self, samples: &Samples) -> Option<Self> {
        Self::new(samples, self.variable, self.edge.map(|edge| outer_radius(samples).unwrap_or(edge.radius)))
    }

    fn new(samples: &Samples, variable: Variable, radius: Option<f64>) -> Option<Self> {
        let trial = best_trial(samples, variable, radius)?;
        let rows = samples.radii.len() as f64;
        // A smooth core is much the most common, so the parameters of the others count twice.
        let handicap = 1.0 + trial.splines.size() as f64 * rows.ln() / rows;
        let typical_weight = (samples.weights.iter().map(|weight| weight.ln()).sum::<f64>() / rows).exp();
        Some(Self {
            variable,
            spline: trial.splines.piecewise(&trial.coefficients),
            edge: trial.edge,
            scatter: trial.misfit.sqrt() / typical_weight,
            score: trial.score(samples.radii.len())
                + if matches!(variable, Variable::Core(_)) { 0.0 } else { handicap },
            noise: trial.noise(samples, variable),
        })
    }

    /// Whether the curvature of ln ρ and its rate of change stand clear of the noise, which grows towards the ends.
    pub(super) fn is_steady(&self, r: f64) -> bool {
        let squares: f64 = self.noise.iter().map(|noise| self.in_log_radius(noise, r)[3].powi(2)).sum();
        0.5 * squares.sqrt() < 0.1 * self.smooth_part(r)[2].abs() + 1e-3
    }

    /// ln ρ and its first three derivatives in ln r, leaving out the edge's factor.
    pub(super) fn smooth_part(&self, r: f64) -> [f64; 4] {
        self.in_log_radius(&self.spline, r)
    }

    fn in_log_radius(&self, spline: &Piecewise, r: f64) -> [f64; 4] {
        let [x, x1, x2, x3] = self.variable.at(r);
        let [y, y1, y2, y3] = spline.derivatives(x);
        [y, y1 * x1, y2 * x1 * x1 + y1 * x2, y3 * x1.powi(3) + 3.0 * y2 * x1 * x2 + y1 * x3]
    }
}
