//! Fits every [`Family`] of smooth laws to a noisy table, and its scatter with them.

use super::edge::{ends_in_true_zeros, furthest};
use super::samples::{Sample, Samples};
use super::scatter::{Residual, Scatter};
use super::trend::{Count, End, Family, Frame, Middle, Trend};
use crate::numerics::quadrature::gauss;

/// The priors on the series that are tried, each with what it adds to a score. The second is the least that lets the
/// error cover isochrone, King and Zhao profiles, and the first is a last resort. Set by trial on seeded tables.
const ROUGHNESS: [([f64; 2], f64); 7] = [
    ([0.01, 0.3], 6.0),
    ([0.08, 0.35], 0.0),
    ([0.4, 0.3], 0.0),
    ([2.0, 0.3], 0.0),
    ([0.4, 0.55], 0.0),
    ([2.0, 0.5], 0.0),
    ([4.0, 0.65], 0.0),
];
/// What is added to the score of a centre that is no smooth core, and of an edge unless the table ends in true zeros, or
/// of any other end if it does.
const HANDICAPS: [f64; 2] = [2.0, 8.0];
/// The least relative error of a row. A smaller one would be lost in the rounding of the likelihood.
const LEAST_ERROR: f64 = 1e-6;
/// The laws and the scatter are fitted in turn, this many times.
const ROUNDS: usize = 2;
/// A bin is not empty by chance beside one with this many particles. With under the second, it says little of the scatter.
const FULL: [f64; 2] = [12.0, 3.0];
/// An edge and an exponential end are tried if the last third of the fall in ln ρ is steeper than this.
const STEEP: f64 = -5.5;
/// The points in a bin, and in one that an edge may cross: that is, beyond this share of the last radius.
const NODES: (usize, usize, f64) = (3, 16, 0.8);
/// Residuals are not noise if each is like the next by this many standard deviations.
const CORRELATED: f64 = 3.2;

pub(super) struct Noisy {
    /// The likeliest first.
    pub trends: Vec<Trend>,
    /// Whether the rows are taken for averages over their shells.
    pub binned: bool,
    pub surely_binned: bool,
    /// The correlation of neighbouring residuals, or 0 if they are just noise.
    pub correlation: f64,
    /// The relative error of a row, as a mean by mass.
    pub error: f64,
    /// Whether the table ends in zeros that its scatter and its rounding do not explain.
    pub ended: bool,
    frame: Frame,
    /// The rows, each with the density that one particle stands for.
    data: Vec<(Sample, f64)>,
    /// The last full bin and the first empty one of counts that end, which a power law need not match: it is cut.
    rim: Vec<(Sample, f64)>,
}

fn nodes(row: &Sample, binned: bool, order: usize) -> Vec<(f64, f64)> {
    if !binned {
        return vec![(row.radius, 1.0)];
    }
    let [inner, outer] = row.shell;
    let node = |&(x, weight): &(f64, f64)| {
        let r = inner + (outer - inner) * x;
        (r, 3.0 * weight * (outer - inner) * r * r / row.volume())
    };
    gauss(order).iter().map(node).collect()
}

impl Noisy {
    /// The `samples` have any stated errors within their own, unless those are the `stated` ones of counts.
    pub fn new(samples: &Samples, stated: Option<Scatter>) -> Option<Self> {
        let rows: Vec<Sample> = samples.rows.iter().copied().filter(|row| row.radius > 0.0).collect();
        let whole = Scatter::of_whole_counts(&rows);
        let known = whole.or(stated);
        let height = |row: &[Sample]| row.iter().map(|row| row.log + 2.0 * row.radius.ln()).sum::<f64>();
        let knee = rows.windows(5).max_by(|a, b| height(a).total_cmp(&height(b)))?[2];
        let mut noisy = Self {
            trends: Vec::new(),
            binned: samples.averaged,
            surely_binned: samples.averaged || whole.is_some(),
            correlation: 0.0,
            error: 0.0,
            ended: false,
            frame: Frame { knee: (knee.radius, knee.log.exp()), span: samples.span(), furthest: furthest(samples) },
            data: Vec::new(),
            rim: Vec::new(),
        };
        let last = samples.last();
        let before = rows.iter().rfind(|row| row.log > last.log + (knee.log - last.log) / 3.0).unwrap_or(&knee);
        let steep = samples.zeros.is_some() || last.log - before.log < STEEP * (last.radius / before.radius).ln();
        noisy.weigh(samples, &rows, known.unwrap_or_else(|| Scatter::of_neighbours(&rows)));
        for _ in (0..ROUNDS).filter(|_| known.is_none()) {
            noisy.fit_all(steep);
            let (residuals, freedom) = (noisy.residuals()?, noisy.trends[0].freedom);
            let scatter = Scatter::new(&residuals, freedom);
            noisy.weigh(samples, &rows, scatter);
        }
        noisy.fit_all(steep);
        noisy.judge()?;
        Some(noisy)
    }

    fn counts(&self, family: Family, binned: bool) -> Vec<Count> {
        let has_edge = family.end == End::Edge;
        let count = |(row, quantum): &(Sample, f64)| {
            let order = if has_edge && row.radius > NODES.2 * self.frame.span[1] { NODES.1 } else { NODES.0 };
            Count { number: row.log.exp() / quantum, quantum: *quantum, nodes: nodes(row, binned, order) }
        };
        self.data.iter().chain(self.rim.iter().filter(|_| family.end != End::PowerLaw)).map(count).collect()
    }

    /// Unless the table is `steep`, it ends as a power law.
    fn fit_all(&mut self, steep: bool) {
        let (mut trends, ends) = (Vec::new(), [End::PowerLaw, End::Exponential, End::Edge]);
        let kinds =
            [Middle::Core, Middle::Peak, Middle::Cusp].into_iter().flat_map(|middle| ends.map(|end| (middle, end)));
        for (middle, end) in kinds.filter(|kind| steep || kind.1 == End::PowerLaw) {
            let counts = self.counts(Family { middle, end, roughness: [0.0; 2] }, self.binned);
            let handicap = HANDICAPS[0] * f64::from(middle != Middle::Core)
                + HANDICAPS[1] * f64::from(self.ended != (end == End::Edge));
            let mut smoother = None;
            for (roughness, cost) in ROUGHNESS {
                let family = Family { middle, end, roughness };
                let start = smoother.as_ref().or(self.trends.iter().find(|trend| trend.family == family));
                let Some(mut trend) = family.fit(self.frame, &counts, start) else { continue };
                trend.score += handicap + cost;
                trends.push(smoother.insert(trend).clone());
            }
        }
        trends.sort_by(|a, b| a.score.total_cmp(&b.score));
        self.trends = trends;
    }

    /// Those of the likeliest law, in the rows that hold enough particles.
    fn residuals(&self) -> Option<Vec<Residual>> {
        let best = self.trends.first()?;
        let residual = |&(row, quantum): &(Sample, f64)| {
            let density = best.mean(&nodes(&row, self.binned, NODES.0));
            (density > FULL[1] * quantum).then_some((row, density, row.log.exp() / density - 1.0))
        };
        Some(self.data.iter().filter_map(residual).collect::<Vec<_>>())
            .filter(|own| own.len() as f64 > best.freedom + 2.0)
    }

    /// Weighs the `rows` by this `scatter`, and the empty bins too where chance may have emptied them.
    fn weigh(&mut self, samples: &Samples, rows: &[Sample], scatter: Scatter) {
        let quantum = |row: &Sample| {
            // Near an edge the fit may be far below a row that is sound.
            let fitted = self.trends.first().map(|best| best.mean(&nodes(row, self.binned, NODES.0)));
            let density = fitted.map_or(row.log.exp(), |density| density.max(0.3 * row.log.exp()));
            density * (row.error.max(LEAST_ERROR).powi(2) + scatter.variance(row, density))
        };
        let mut data: Vec<(Sample, f64)> = rows.iter().map(|row| (*row, quantum(row))).collect();
        let is_full = |(row, quantum): &(Sample, f64)| row.log.exp() > FULL[0] * quantum;
        let last = data[data.len() - 1];
        let ended = if scatter.is_of_counts() {
            samples.zeros.is_some() && is_full(&last)
        } else {
            ends_in_true_zeros(samples)
        };
        let by_chance = |row: &&Sample| {
            let next = data.partition_point(|own| own.0.radius < row.radius);
            row.radius > 0.0 && !data[next.saturating_sub(1)..data.len().min(next + 1)].iter().any(is_full)
        };
        let empty: Vec<(Sample, f64)> =
            samples.empty.iter().filter(by_chance).filter_map(|row| Some((*row, scatter.one_particle(row)?))).collect();
        // A cut may lie within the last bin.
        let mut rim: Vec<_> =
            data.pop_if(|_| ended && scatter.is_of_counts() && !samples.averaged).into_iter().collect();
        data.extend(empty);
        data.sort_by(|a, b| a.0.radius.total_cmp(&b.0.radius));
        let zero = samples.empty.iter().find(|row| row.radius > last.0.radius).filter(|_| ended);
        rim.extend(zero.and_then(|row| Some((*row, scatter.one_particle(row)?))));
        (self.data, self.rim, self.ended) = (data, rim, ended);
        if scatter.is_of_counts() {
            // Empty bins are data, and no bound.
            self.frame.furthest = furthest(&Samples { zeros: None, ..samples.clone() });
        }
        self.binned = samples.averaged || scatter.is_of_counts();
    }

    /// Sets the typical error, and how far the residuals are from being noise.
    fn judge(&mut self) -> Option<()> {
        let residuals = self.residuals()?;
        let quantum = |row: &Sample| self.data[self.data.partition_point(|own| own.0.radius < row.radius)].1;
        let scores: Vec<f64> =
            residuals.iter().map(|(row, density, miss)| miss * (density / quantum(row)).sqrt()).collect();
        let sum = |term: &dyn Fn(&Residual) -> f64| residuals.iter().map(term).sum::<f64>();
        self.error = (sum(&|own| quantum(&own.0) * own.0.volume()) / sum(&|own| own.1 * own.0.volume())).sqrt();
        let (rows, squares) = (scores.len() as f64, scores.iter().map(|z| z * z).sum::<f64>());
        let correlation = scores.windows(2).map(|pair| pair[0] * pair[1]).sum::<f64>() / squares.max(rows);
        self.correlation = if correlation * rows.sqrt() > CORRELATED { correlation } else { 0.0 };
        Some(())
    }

    /// The `trend`, if the rows are values at points after all.
    pub fn unbinned(&self, trend: &Trend) -> Option<Trend> {
        trend.family.fit(self.frame, &self.counts(trend.family, false), Some(trend))
    }
}
