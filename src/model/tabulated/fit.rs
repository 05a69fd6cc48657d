//! The smoothest spline for ln ρ that a table's digits allow.
//!
//! F′ takes two and a half derivatives of ρ, so a curve through every rounded value would give noise.

use super::curve::{Curve, Edge, LEAST_POWER, Variable};
use super::edge::{ends_in_true_zeros, furthest, is_plausible, is_steep, outer_radius, plunges, radii_to_try};
use super::samples::{Sample, Samples};
use super::trial::{Change, Trial};
use crate::density::CORE_DROP;
use crate::numerics::quadrature::gauss;
use crate::numerics::spline::Splines;

const MOST_SPLINES: usize = 200;
/// The knots and the outer radius are chosen in turn, this many times.
const EDGE_ROUNDS: usize = 3;
/// A halo is preferred to an edge if its score is under the edge's plus this: as a rule, and if the edge is
/// plausible and shows in the last rows alone.
const HALO_MARGINS: [f64; 2] = [0.5, -1.0];
/// In a table of no more rows than this the last few say little of the edge, so its radius is scanned with all of them.
const SPARSE: usize = 40;
/// With fewer rows than this beyond half of the last radius, a spline misplaces the edge of a King model by several per cent.
const FEWEST_AT_EDGE: usize = 5;
/// The most rounds in which averages over shells are turned into values at their middles. Each gains a digit or so.
const UNBINNING_ROUNDS: usize = 12;
/// The fits to random errors that judge where the curvature is sound.
const STEADINESS_DRAWS: u64 = 4;

#[derive(Clone)]
pub(super) struct Fit {
    pub variable: Variable,
    /// The rows that it follows, as values at points.
    pub samples: Samples,
    /// The typical residual of ln ρ.
    pub scatter: f64,
    trial: Trial,
    /// Lower is better.
    score: f64,
}

fn sites(samples: &Samples, variable: Variable) -> Vec<f64> {
    samples.rows.iter().map(|row| variable.at(row.radius)[0]).collect()
}

/// Where the splines begin: at the centre, unless it is a cusp.
fn start(sites: &[f64], variable: Variable) -> f64 {
    if matches!(variable, Variable::Cusp) { sites[0] } else { 0.0 }
}

/// The best spline in one variable, if the rows are far enough apart in it.
fn best_trial(samples: &Samples, variable: Variable, radius: Option<f64>) -> Option<Trial> {
    let sites = sites(samples, variable);
    let (rows, start) = (sites.len(), start(&sites, variable));
    let mut best: Option<Trial> = None;
    let sizes = std::iter::successors(Some(3), |&size| Some(size + 1 + size / 8));
    for size in sizes.take_while(|&size| size <= MOST_SPLINES) {
        let splines = Splines::suited_to(start, &sites, size);
        if splines.size() + 2 + usize::from(radius.is_some()) > rows {
            break;
        }
        let trial = Trial::new(samples, &sites, splines, radius);
        let finished = trial.misfit <= 1.0;
        let sound = trial.coefficients.iter().all(|c| c.is_finite());
        if sound && best.as_ref().is_none_or(|best| trial.beats(best, rows)) {
            best = Some(trial);
        }
        if finished {
            break;
        }
    }
    best
}

impl Fit {
    /// A fit in each variable that suits the rows, the simplest first.
    pub(super) fn candidates(samples: &Samples) -> Vec<Self> {
        let seen = outer_radius(samples);
        let radius = seen.or_else(|| plunges(samples).then(|| 0.5 * (samples.last().radius + furthest(samples))));
        let finite = radius.map(|radius| Self::ending(samples, Some(radius))).unwrap_or_default();
        // A plunge that only the most distant edge follows is a halo's cutoff.
        let is_edge = |best: &&Self| {
            samples.zeros.is_some() || best.trial.edge.is_none_or(|edge| edge.radius < furthest(samples))
        };
        if let Some(best) = finite.first().filter(is_edge) {
            let is_sound = seen.is_some() && best.trial.edge.is_some_and(|edge| is_plausible(edge, samples));
            let bar = best.score + HALO_MARGINS[usize::from(is_sound)];
            if Self::ending(samples, None).first().is_none_or(|halo| halo.score > bar) {
                return finite;
            }
        }
        Self::ending(&samples.of_a_halo(), None)
    }

    /// The candidates with an edge near this `radius`, or with none.
    fn ending(samples: &Samples, radius: Option<f64>) -> Vec<Self> {
        let (rows, first) = (&samples.rows, samples.rows[0]);
        let core = rows.iter().find(|row| row.log < first.log - CORE_DROP).unwrap_or(&samples.last()).radius;
        let doubled = rows[rows.partition_point(|row| row.radius < 2.0 * first.radius).clamp(1, rows.len() - 1)];
        let flat = first.log - doubled.log < 0.7 * (doubled.radius / first.radius).ln();
        let choices =
            [(Variable::Core(core), flat), (Variable::Peak(core), flat), (Variable::Cusp, first.radius > 0.0)];
        // With next to no slope at the centre, a peak is a core whose rows are sparse.
        let central_slope = |fit: &Self| fit.trial.splines.piecewise(&fit.trial.coefficients).derivatives::<2>(0.0)[1];
        let mut fits: Vec<Self> = (choices.into_iter().filter(|&(_, suits)| suits))
            .filter_map(|(variable, _)| Self::new(samples, variable, radius))
            .filter(|fit| !matches!(fit.variable, Variable::Peak(_)) || central_slope(fit) < -0.1)
            .collect();
        fits.sort_by(|a, b| a.score.total_cmp(&b.score));
        let tolerated = fits.first().map_or(0.0, |best| 3.0 * best.scatter).max(1e-6);
        fits.retain(|fit| fit.scatter <= tolerated);
        fits
    }

    /// The candidates with no edge, if this has a sound one that no zeros show.
    pub(super) fn without_unseen_edge(&self) -> Option<Vec<Self>> {
        (self.trial.edge.is_some_and(|edge| edge.power > LEAST_POWER) && self.samples.zeros.is_none())
            .then(|| Self::ending(&self.samples.of_a_halo(), None))
    }

    /// A fit of the same kind to other rows.
    pub(super) fn refit(&self, samples: &Samples) -> Option<Self> {
        Self::new(samples, self.variable, self.trial.edge.map(|edge| edge.radius))
    }

    /// This fit with a few more splines, if the rows allow.
    pub(super) fn richer(&self) -> Option<Self> {
        let (sites, size) = (sites(&self.samples, self.variable), self.trial.splines.size());
        let spaces = (size + 1..3 * size).map(|size| Splines::suited_to(start(&sites, self.variable), &sites, size));
        let splines =
            spaces.take_while(|own| own.size() + 3 <= sites.len()).find(|own| own.size() > size + 1 + size / 8)?;
        let trial = Trial::new(&self.samples, &sites, splines, self.trial.edge.map(|edge| edge.radius));
        Some(Self { trial: trial.with_best_edge(&self.samples, &sites, furthest(&self.samples)), ..self.clone() })
    }

    fn new(samples: &Samples, variable: Variable, radius: Option<f64>) -> Option<Self> {
        let mut fit = Self::at_points(Samples { averaged: false, ..samples.clone() }, variable, radius)?;
        for _ in (0..UNBINNING_ROUNDS).take_while(|_| samples.averaged) {
            let curve = fit.unextended(None);
            let points = samples.map(|_, row| Sample { log: row.log - excess_of_mean(&curve, &row), ..row });
            let settled = points.rows.iter().zip(&fit.samples.rows).all(|(a, b)| (a.log - b.log).abs() < a.error);
            fit = Self::at_points(Samples { averaged: false, ..points }, variable, curve.edge.map(|edge| edge.radius))?;
            if settled {
                break;
            }
        }
        Some(fit)
    }

    fn at_points(samples: Samples, variable: Variable, radius: Option<f64>) -> Option<Self> {
        let others = radii_to_try(&samples).filter(|_| radius.is_some() && samples.rows.len() <= SPARSE).map(Some);
        let trials = others.chain([radius]).filter_map(|radius| best_trial(&samples, variable, radius));
        let mut trial = trials.reduce(|best, next| if next.beats(&best, samples.rows.len()) { next } else { best })?;
        for round in (1..=EDGE_ROUNDS).filter(|_| radius.is_some()) {
            trial = trial.with_best_edge(&samples, &sites(&samples, variable), furthest(&samples));
            if round < EDGE_ROUNDS {
                trial = best_trial(&samples, variable, trial.edge.map(|edge| edge.radius))?;
            }
        }
        let rows = samples.rows.len();
        // A table from a formula often has its edge on a row, and that saves a parameter.
        let on_a_row = samples.zeros.filter(|_| radius.is_some() && ends_in_true_zeros(&samples));
        let bar = trial.score(rows) + (rows as f64).ln() / rows as f64;
        let on_a_row = on_a_row.and_then(|zeros| best_trial(&samples, variable, Some(zeros.radius)));
        let trial = on_a_row.filter(|own| own.has_edge() && own.score(rows) < bar).unwrap_or(trial);
        // A smooth core is much the most common, so the parameters of the others count twice.
        let handicap = 1.0 + trial.splines.size() as f64 * (rows as f64).ln() / rows as f64;
        let score = trial.score(rows) + if matches!(variable, Variable::Core(_)) { 0.0 } else { handicap };
        Some(Self { variable, scatter: trial.misfit.sqrt() * samples.typical(|row| row.error), score, trial, samples })
    }

    /// Whether the table is finite, but so sparse near its end that splines can stand in for any edge.
    pub(super) fn guesses_the_edge(&self) -> bool {
        let (samples, rows) = (&self.samples, &self.samples.rows);
        let is_finite = self.trial.edge.is_some() || (ends_in_true_zeros(samples) && is_steep(samples));
        let outer = rows.iter().filter(|row| row.radius > 0.5 * samples.last().radius).count();
        is_finite && outer < FEWEST_AT_EDGE && 3 * self.trial.splines.size() > rows.len()
    }

    /// The scatter of the rows over their errors, or 1 if it is less.
    pub(super) fn excess(&self) -> f64 {
        self.trial.misfit.max(1.0).sqrt()
    }

    /// The residuals in ln ρ, and the number of parameters that went into them.
    pub(super) fn residuals(&self) -> (Vec<f64>, f64) {
        let curve = self.unextended(None);
        let residuals = self.samples.rows.iter().map(|row| row.log - curve.logarithm(row.radius));
        (residuals.collect(), self.trial.splines.size() as f64)
    }

    /// The fit to random errors as large as the residuals. The same `seed` gives the same signs.
    fn noise(&self, seed: u64) -> Change {
        let mut signs = fastrand::Rng::with_seed(seed);
        let error = |row: &Sample| self.excess() * if signs.bool() { row.error } else { -row.error };
        let errors: Vec<f64> = self.samples.rows.iter().map(error).collect();
        self.trial.response(&self.samples, &sites(&self.samples, self.variable), &errors)
    }

    /// The curve over all the rows, with a multiple of a `change` added.
    fn unextended(&self, change: Option<(&Change, f64)>) -> Curve {
        let (mut coefficients, mut edge) = (self.trial.coefficients.clone(), self.trial.edge);
        if let Some((change, share)) = change {
            coefficients.iter_mut().zip(&change.coefficients).for_each(|(c, step)| *c += share * step);
            edge = edge.map(|edge| Edge {
                radius: edge.radius + share * change.radius,
                power: edge.power + share * change.power,
            });
        }
        let spline = self.trial.splines.piecewise(&coefficients);
        Curve { variable: self.variable, spline, edge, span: self.samples.span() }
    }

    /// The curve. An extension starts a little way in from an end, if the fit is too noisy there.
    pub(super) fn curve(&self) -> Curve {
        let (curve, span) = (self.unextended(None), self.samples.span());
        let noise: Vec<_> =
            (0..STEADINESS_DRAWS).map(|seed| self.trial.splines.piecewise(&self.noise(seed).coefficients)).collect();
        // The curvature of ln ρ and its rate of change must stand clear of the noise, which grows towards the ends.
        let is_steady = |r: f64| {
            let squares: f64 = noise.iter().map(|noise| self.variable.derivatives(noise, r)[3].powi(2)).sum();
            (squares / noise.len() as f64).sqrt() < 0.1 * curve.smooth_part(r)[2].abs() + 1e-3
        };
        let join = |end: f64, factor: f64| {
            let inwards = (0..=24).map(|i| end * factor.powi(i));
            let steps = ((span[1] / span[0]).ln() / (4.0 * factor.ln().abs())) as usize;
            let candidates: Vec<f64> = inwards.take(steps + 1).collect();
            *candidates.iter().find(|&&r| is_steady(r)).unwrap_or(&candidates[candidates.len() / 2])
        };
        let span = [
            if matches!(self.variable, Variable::Cusp) { join(span[0], 1.05) } else { span[0] },
            if curve.edge.is_none() { join(span[1], 0.95) } else { span[1] },
        ];
        Curve { span, ..curve }
    }

    /// The curve over this `span`, if the rows had this `share` of other random errors too.
    pub(super) fn drawn(&self, seed: u64, share: f64, span: [f64; 2]) -> Curve {
        Curve { span, ..self.unextended(Some((&self.noise(seed), share))) }
    }
}

/// The logarithm of the mean density in the shell of a `row`, over that at its radius.
fn excess_of_mean(curve: &Curve, row: &Sample) -> f64 {
    let ([inner, outer], middle) = (row.shell, curve.logarithm(row.radius));
    let mass = |(x, weight): (f64, f64)| {
        let r = inner + (outer - inner) * x;
        3.0 * weight * (outer - inner) * r * r * (curve.logarithm(r) - middle).exp()
    };
    (gauss(8).iter().copied().map(mass).sum::<f64>() / row.volume()).ln()
}
