//! A user's own F(E, L), from samples of its logarithm.

use std::f64::consts::PI;

use serde::{Deserialize, Serialize};

use super::{Distribution, Support};

/// The most nodes along either side of a panel.
const MOST_NODES: usize = 64;
/// A sample beyond the last column by this share of their range is still within it, but for rounding.
const OVERHANG: f64 = 1e-3;
/// A slope in x within this of its limit has reached that.
const SETTLED: f64 = 0.01;
/// The coarser copy keeps this share of the terms in each direction.
const COARSER: f64 = 0.7;

/// Samples of a distribution function, as `from_distribution` in the Python package makes them.
///
/// All is in units of G, and of the model's mass and size. With Q = ε − L²/(2r_a²) and its greatest value D, the rows lie
/// in x = ln[Q/(D − Q)], or ln Q if D is infinite. The columns lie in t = asinh(L/√(2Q)), over its greatest value in the row.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Samples {
    /// D, unless it is infinite.
    pub depth: Option<f64>,
    /// The outer radius, if there is one.
    pub radius: Option<f64>,
    /// r_a, if F is zero wherever Q is negative.
    pub anisotropy_radius: Option<f64>,
    /// β₀ in F ∝ L^(−2β₀).
    pub central_anisotropy: f64,
    /// See [`crate::model::Structure::edge_power`]. It may be 0.
    pub edge_power: f64,
    /// See [`crate::model::Structure::tail_exponents`].
    pub tail_exponents: Vec<f64>,
    /// The stretches of x, in order. Power laws continue the first and the last.
    pub panels: Vec<Panel>,
}

/// The [`Samples`] in one stretch of x, at the increasing Chebyshev nodes of that and of t from 0 to 1.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Panel {
    /// The ends of the stretch.
    pub span: [f64; 2],
    /// The greatest asinh(L/√(2Q)) in each row. F is zero beyond it.
    pub widths: Vec<f64>,
    /// ln[F L^(2β₀)] in each row and column. One column stands for a value that does not depend on L.
    pub logarithms: Vec<Vec<f64>>,
}

impl Samples {
    /// What is wrong with them, if anything is.
    pub(crate) fn flaw(&self) -> Option<&'static str> {
        let lengths = [self.depth, self.radius, self.anisotropy_radius].into_iter().flatten();
        let is_sound = |Panel { span, widths, logarithms }: &Panel| {
            let columns = logarithms.first().map_or(0, Vec::len);
            let sizes = [widths.len(), columns].iter().all(|size| (1..=MOST_NODES).contains(size));
            let values = span.iter().chain(logarithms.iter().flatten()).all(|x| x.is_finite());
            let shape = logarithms.len() == widths.len() && logarithms.iter().all(|row| row.len() == columns);
            sizes
                && values
                && shape
                && span[0] < span[1]
                && widths.iter().all(|&width| width > 0.0 && width.is_finite())
        };
        if !lengths.chain(self.tail_exponents.iter().copied()).all(|x| x > 0.0 && x.is_finite()) {
            Some("a depth, a radius or a power is not above 0")
        } else if !((0.0..=100.0).contains(&self.edge_power) && (-50.0..0.5).contains(&self.central_anisotropy)) {
            Some("the power at the edge, or the central anisotropy, is out of range")
        } else if self.radius.is_none() && !(1..=8).contains(&self.tail_exponents.len()) {
            Some("an infinite model needs from one to eight powers for its tail")
        } else if self.panels.is_empty() || !self.panels.iter().all(is_sound) {
            Some("a panel is missing or malformed")
        } else {
            self.panels.windows(2).any(|pair| pair[0].span[1] != pair[1].span[0]).then_some("the panels do not join")
        }
    }
}

/// The Chebyshev coefficients of the polynomial through `values`.
fn coefficients(values: &[f64]) -> Vec<f64> {
    let n = values.len() as f64;
    let term = |k: usize| {
        let products =
            values.iter().rev().zip(0..).map(|(value, j)| value * (k as f64 * PI * (f64::from(j) + 0.5) / n).cos());
        products.sum::<f64>() * if k == 0 { 1.0 } else { 2.0 } / n
    };
    (0..values.len()).map(term).collect()
}

/// The value and the slope of a Chebyshev series, by Clenshaw's recurrence.
fn series(terms: impl DoubleEndedIterator<Item = f64>, x: f64) -> [f64; 2] {
    let step = |[b, before, slope, earlier]: [f64; 4], term: f64| {
        [term + 2.0 * x * b - before, b, 2.0 * b + 2.0 * x * slope - earlier, slope]
    };
    let [b, before, slope, earlier] = terms.rev().fold([0.0; 4], step);
    [b - x * before, slope - before - x * earlier]
}

/// A [`Panel`] as series.
#[derive(Debug, Clone)]
struct Patch {
    span: [f64; 2],
    /// The logarithm of the width.
    width: Vec<f64>,
    /// The series in x of each term in t.
    terms: Vec<Vec<f64>>,
}

#[derive(Debug, Clone)]
pub(crate) struct Sampled {
    patches: Vec<Patch>,
    depth: Option<f64>,
    support: Support,
}

impl Sampled {
    /// `samples` must have no flaw. The density of their stars has this [`Support::fading`].
    pub fn new(samples: &Samples, fading: Option<[f64; 2]>) -> Self {
        let patch = |Panel { span, widths, logarithms }: &Panel| {
            let rows: Vec<Vec<f64>> = logarithms.iter().map(|row| coefficients(row)).collect();
            let term = |k: usize| coefficients(&rows.iter().map(|row| row[k]).collect::<Vec<_>>());
            let width = coefficients(&widths.iter().map(|width| width.ln()).collect::<Vec<_>>());
            Patch { span: *span, width, terms: (0..rows[0].len()).map(term).collect() }
        };
        let patches: Vec<Patch> = samples.panels.iter().map(patch).collect();
        let Samples { depth, radius, anisotropy_radius, central_anisotropy, edge_power, .. } = *samples;
        // The chart for a kink suits any F that varies with L and has no edge.
        let is_open = radius.or(anisotropy_radius).is_none() && central_anisotropy == 0.0;
        let kink = (is_open && patches.iter().any(|patch| patch.terms.len() > 1)).then_some(1.0);
        let (fading, tail_exponents) = (fading.filter(|_| radius.is_none()), samples.tail_exponents.clone());
        let support =
            Support { radius, fading, anisotropy_radius, central_anisotropy, kink, edge_power, tail_exponents };
        Self { patches, depth, support }
    }

    /// This distribution from fewer terms, and the most by which ln F then changes.
    pub fn coarser(&self) -> (Self, f64) {
        let (mut coarser, mut most) = (self.clone(), 0f64);
        let kept = |count: usize| (COARSER * count as f64).ceil() as usize;
        for Patch { terms, .. } in &mut coarser.patches {
            let mut dropped = terms.split_off(kept(terms.len())).concat();
            terms.iter_mut().for_each(|row| dropped.extend(row.split_off(kept(row.len()))));
            most = dropped.iter().fold(most, |most, term| term.abs().max(most));
        }
        (coarser, most)
    }

    /// ln[F L^(2β₀)] and its slopes in x and in L, at an x that the patches cover. `None` beyond the last column.
    fn logarithm(&self, x: f64, momentum: f64, is_clamped: bool) -> Option<[f64; 3]> {
        let index = self.patches.partition_point(|patch| patch.span[1] < x).min(self.patches.len() - 1);
        let Patch { span: [start, end], width, terms } = &self.patches[index];
        let along = |row: &[f64]| {
            let [value, slope] = series(row.iter().copied(), 2.0 * (x - start) / (end - start) - 1.0);
            [value, 2.0 * slope / (end - start)]
        };
        // Q, and the slope of its logarithm in x.
        let (q, rate) = self.depth.map_or((x.exp(), 1.0), |depth| (depth / (1.0 + (-x).exp()), 1.0 / (1.0 + x.exp())));
        let ([log_width, widening], ratio) = (along(width), momentum / (2.0 * q).sqrt());
        let t = Some(ratio.asinh() / log_width.exp()).filter(|&t| t <= 1.0 + OVERHANG);
        let t = t.or((is_clamped || terms.len() == 1).then_some(1.0))?;
        let columns: Vec<[f64; 2]> = terms.iter().map(|row| along(row)).collect();
        let [[log, by_t], [by_x, _]] = [0, 1].map(|i| series(columns.iter().map(|column| column[i]), 2.0 * t - 1.0));
        let by_ratio = 2.0 * by_t / (ratio.hypot(1.0) * log_width.exp());
        Some([log, by_x - 2.0 * by_t * t * widening - 0.5 * by_ratio * ratio * rate, by_ratio / (2.0 * q).sqrt()])
    }

    /// F and its gradient.
    fn evaluate(&self, binding: f64, momentum: f64) -> [f64; 3] {
        let (stretch, central) = (self.support.stretch(), self.support.central_anisotropy);
        let q = binding - 0.5 * stretch * momentum * momentum;
        let rest = self.depth.map(|depth| (depth - q).max(f64::EPSILON * depth));
        let (x, rate) = ((q / rest.unwrap_or(1.0)).ln(), 1.0 / q + rest.map_or(0.0, f64::recip));
        let within = x.clamp(self.patches[0].span[0], self.patches[self.patches.len() - 1].span[1]);
        let Some([log, slope, by_momentum]) =
            (q > 0.0).then(|| self.logarithm(within, momentum, x != within)).flatten()
        else {
            return [0.0; 3];
        };
        // Beyond the patches it is a power law, with a first correction to that where its limit is known.
        let limit = if x < within { self.support.edge_power } else { 0.0 };
        let (limit, fade) = (if (slope - limit).abs() < SETTLED { limit } else { slope }, (-(x - within).abs()).exp());
        let log = log + limit * (x - within) + (slope - limit) * (1.0 - fade).copysign(x - within);
        let (f, by_q) = (log.exp() * momentum.powf(-2.0 * central), (limit + (slope - limit) * fade) * rate);
        let by_front = if central == 0.0 { 0.0 } else { -2.0 * central / momentum };
        [f, f * by_q, f * (by_front + by_momentum - stretch * momentum * by_q)]
    }
}

impl Distribution for Sampled {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.evaluate(binding, angular_momentum)[0]
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let [_, gradient @ ..] = self.evaluate(binding, angular_momentum);
        gradient
    }

    fn support(&self) -> Support {
        self.support.clone()
    }
}
