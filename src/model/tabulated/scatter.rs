//! How the scatter of a table varies with radius, judged from the residuals of a fit.

use super::samples::Sample;
use crate::numerics::lagrange::{lagrange, weights};

/// Counts that are told from a uniform scatter have one that is this many times their own, at the fullest bin.
const MIXTURES: [f64; 5] = [1.0, 4.0, 16.0, 64.0, 256.0];
/// The steps, and the number to each side, of the slope and the curvature of ln σ² across the table.
const TILTS: (f64, i32) = (1.5, 5);
/// Stated errors are those of counts if they are within this factor of that law in every row.
const COUNT_LIKE: f64 = 1.5;

/// Whole counts are looked for with up to this many particles in the emptiest bin. This many rows must show them, each to
/// this share of a particle. Other numbers pass by chance once in 1e8 tables.
const WHOLE: (u32, usize, f64) = (3000, 12, 0.05);

/// The relative variance of a row beyond its own error: `uniform` × exp(tilt) + `particle` over the mass in its shell.
#[derive(Debug, Clone, Copy, Default)]
pub(super) struct Scatter {
    uniform: f64,
    particle: f64,
    /// The factors of u and of u², where u runs from −1 to 1 along the rows.
    tilt: [f64; 2],
    /// ln r at the middle of the rows, and half their range.
    frame: [f64; 2],
}

/// A row, the density of a fit there, and the relative residual.
pub(super) type Residual = (Sample, f64, f64);

impl Scatter {
    /// The likeliest of a few laws, for the `residuals` of a fit with this many `parameters`.
    pub fn new(residuals: &[Residual], parameters: f64) -> Self {
        let logs = || residuals.iter().filter(|own| own.0.radius > 0.0).map(|own| own.0.radius.ln());
        let (first, last) = (logs().fold(f64::INFINITY, f64::min), logs().fold(f64::NEG_INFINITY, f64::max));
        let base = Self { frame: [0.5 * (first + last), 0.5 * (last - first)], ..Self::default() };
        let fullest = residuals.iter().map(|(row, density, _)| density * row.volume()).fold(0.0, f64::max);
        let (uniform, counts) = (Self { uniform: 1.0, ..base }, Self { particle: fullest, ..base });
        let steps = || (-TILTS.1..=TILTS.1).map(|i| TILTS.0 * f64::from(i));
        let tilted = steps().flat_map(|a| steps().map(move |b| (Self { tilt: [a, b], ..uniform }, 2.0)));
        let mixed = MIXTURES.map(|uniform| (Self { uniform, ..counts }, 1.0));
        // Each law comes with the parameters that it has beyond a scale. No scatter at all has not even that.
        let laws = [(base, -1.0), (uniform, 0.0), (counts, 0.0)].into_iter().chain(mixed).chain(tilted);
        let (rows, penalty) = (residuals.len() as f64, (residuals.len() as f64).ln());
        let inflation = rows / (rows - parameters).max(1.0);
        let scored = laws.map(|(law, extra)| {
            let (law, cost) = law.scaled_to(residuals, inflation);
            (law, cost + extra * penalty)
        });
        scored.filter(|own| own.1.is_finite()).min_by(|a, b| a.1.total_cmp(&b.1)).map_or(base, |best| best.0)
    }

    /// The law of counts, if the errors that the `rows` state follow it.
    pub fn of_stated_counts(rows: &[Sample]) -> Option<Self> {
        let masses = || rows.iter().map(|row| row.stated.powi(2) * row.log.exp() * row.volume());
        let (least, most) = (masses().fold(f64::INFINITY, f64::min), masses().fold(0.0, f64::max));
        let particle = masses().sum::<f64>() / rows.len() as f64;
        (most < COUNT_LIKE.powi(2) * least).then_some(Self { particle, frame: [0.0, 1.0], ..Self::default() })
    }

    /// The law of counts, if the mass in the shell of each of the `rows` is a whole number of equal particles.
    pub fn of_whole_counts(rows: &[Sample]) -> Option<Self> {
        let (most, fewest, slack) = WHOLE;
        let mass = |row: &Sample| row.log.exp() * row.volume();
        let lightest = rows.iter().map(mass).fold(f64::INFINITY, f64::min);
        let divides = |&particle: &f64| {
            // A shell's volume is far less sure than its radius.
            let is_sure = |row: &&Sample| mass(row) / particle * (5.0 * row.error + 50.0 * row.shift + 1e-9) < slack;
            let counts = || rows.iter().filter(is_sure).map(|row| mass(row) / particle);
            let distinct = || counts().zip(counts().skip(1)).filter(|(a, b)| (a - b).abs() > 0.5).count();
            counts().all(|count| (count - count.round()).abs() < slack) && distinct() >= fewest
        };
        let particle = (1..=most).map(|count| lightest / f64::from(count)).find(divides)?;
        Some(Self { particle, frame: [0.0, 1.0], ..Self::default() })
    }

    /// A first guess that needs no fit: from how far each of the `rows` is off the cubic through its four neighbours.
    pub fn of_neighbours(rows: &[Sample]) -> Self {
        let residual = |five: &[Sample]| {
            let (row, others) = (five[2], [0, 1, 3, 4].map(|i| (five[i].radius.ln(), five[i].log)));
            let x = row.radius.ln();
            let variance = weights(&others, x).fold(1.0, |sum: f64, weight| sum + weight.powi(2));
            (row, row.log.exp(), (row.log - lagrange(&others, x)) / variance.sqrt())
        };
        Self::new(&rows.windows(5).map(residual).collect::<Vec<_>>(), 0.0)
    }

    /// The multiple of this law that is likeliest, and minus twice its log likelihood.
    fn scaled_to(self, residuals: &[Residual], inflation: f64) -> (Self, f64) {
        let terms: Vec<[f64; 3]> = (residuals.iter())
            .map(|(row, density, residual)| {
                [self.variance(row, *density), row.error.powi(2), inflation * residual * residual]
            })
            .collect();
        let mut scale = terms.iter().map(|[shape, _, square]| square / shape).sum::<f64>() / terms.len() as f64;
        let is_none = self.uniform == 0.0 && self.particle == 0.0;
        scale = if is_none { 0.0 } else { scale };
        for _ in (0..8).filter(|_| !is_none) {
            let (mut pull, mut information) = (0.0, 0.0);
            for &[shape, floor, square] in &terms {
                let weight = shape / (scale * shape + floor).powi(2);
                (pull, information) = (pull + weight * (square - floor), information + weight * shape);
            }
            scale = (pull / information).max(1e-2 * scale);
        }
        let cost =
            terms.iter().map(|[shape, floor, square]| (scale * shape + floor, square)).map(|(v, z)| v.ln() + z / v);
        (Self { uniform: scale * self.uniform, particle: scale * self.particle, ..self }, cost.sum())
    }

    /// What it adds to the relative variance of a `row` where the fit has this `density`.
    pub fn variance(&self, row: &Sample, density: f64) -> f64 {
        let u = ((row.radius.ln() - self.frame[0]) / self.frame[1]).clamp(-1.0, 1.0);
        let counts = if self.particle > 0.0 { self.particle / (density * row.volume()) } else { 0.0 };
        self.uniform * (u * (self.tilt[0] + u * self.tilt[1])).exp() + counts
    }

    /// The density of one particle in the shell of a `row`, if the table is of counts.
    pub fn one_particle(&self, row: &Sample) -> Option<f64> {
        (self.particle > 0.0).then(|| self.particle / row.volume())
    }

    pub fn is_of_counts(&self) -> bool {
        self.particle > 0.0
    }
}
