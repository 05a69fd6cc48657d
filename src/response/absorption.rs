//! Im χ on the real axis for given potentials, as a sum over resonances. No pole is stored.
//!
//! This is the sum of Lynden-Bell & Kalnajs (1972). With the stars' own potential added to the perturber's, it holds with
//! self-gravity too.

use std::ops::Range;

use num_complex::Complex64;

use super::quadrature::Quadrature;
use super::quadrature::builder::{PoleBuilder, Sink, Star};
use super::quadrature::transform::Transform;
use crate::geometry::{Series, Symmetry};
use crate::numerics::products::LANES;
use crate::numerics::tiles::TILE;
use crate::orbit::field::Field;
use crate::orbit::path::Tracer;
use crate::response::resolution::setup::Setup;
use crate::response::sum::filter::Resonance;
use crate::{Problem, Result};

/// The filter is followed until it has fallen by this many e-folds. Its terms swing in sign, so the rest sums to less.
const FOLDS: f64 = 8.0;

/// A potential that varies at one real frequency.
pub(crate) struct Line {
    pub frequency: f64,
    /// The row of the response whose function it is.
    pub row: usize,
    /// What the stars add to it, as a coefficient for every row. It is empty without self-gravity.
    pub dressing: Vec<Complex64>,
}

/// What the stars of one live component absorb of one line at one resonance.
#[derive(Clone, Copy)]
pub(crate) struct Share {
    pub component: usize,
    pub n: [i32; 2],
    /// Im χ without and with the dressing.
    pub values: [f64; 2],
    /// The factor on those in the whole sum, in which they also stand for harmonics that were not computed.
    pub weight: f64,
}

/// The shares of each of the `lines`, which are in order of their frequency. The `setup` must be filtered.
pub(crate) fn absorbed(problem: &Problem, setup: Setup, lines: &[Line]) -> Result<Vec<Vec<Share>>> {
    let quadrature = Quadrature::real(problem, setup)?;
    let (series, tail) = (&quadrature.builder.series, &quadrature.builder.tail);
    let mut frequencies: Vec<f64> = lines.iter().map(|line| line.frequency).collect();
    frequencies.resize(lines.len() + LANES, 0.0);
    let resonances = 2 * series.len() * tail.weights.len();
    let empty = || Absorber {
        lines,
        frequencies: &frequencies,
        kernels: vec![0.0; frequencies.len()],
        sums: vec![[0.0; 2]; resonances * lines.len()],
    };
    let digest = |own: Absorber| own.sums.into_iter().enumerate().filter(|own| own.1 != [0.0; 2]).collect::<Vec<_>>();
    let mut sums = vec![[0.0; 2]; resonances * lines.len()];
    for (place, [bare, dressed]) in quadrature.poured([0, 1], empty, digest)?.into_iter().flatten() {
        sums[place] = [sums[place][0] + bare, sums[place][1] + dressed];
    }
    let sampled = &tail.harmonics.sampled;
    let share = |line: usize, resonance: usize| {
        let (slot, own) = (resonance / 2 % tail.weights.len(), series[resonance / 2 / tail.weights.len()]);
        let sign = own.sign as i32 * [1, -1][resonance % 2];
        Share {
            component: slot / sampled.len(),
            n: [sign * sampled[slot % sampled.len()] as i32, sign * own.n2],
            values: sums[resonance * lines.len() + line],
            weight: tail.weights[slot],
        }
    };
    let of_line = |line| (0..resonances).map(|own| share(line, own)).filter(|own| own.values != [0.0; 2]).collect();
    Ok((0..lines.len()).map(of_line).collect())
}

/// The sums over some orbits.
struct Absorber<'a> {
    lines: &'a [Line],
    /// Those of the lines, and some more that make up a whole vector.
    frequencies: &'a [f64],
    kernels: Vec<f64>,
    /// Indexed [series][slot][side][line], where side 1 is the opposite resonance of a pair.
    sums: Vec<[f64; 2]>,
}

impl Absorber<'_> {
    /// The lines between two frequencies.
    #[inline(always)]
    fn between(&self, low: f64, high: f64) -> Range<usize> {
        let all = &self.frequencies[..self.lines.len()];
        all.partition_point(|&own| own < low)..all.partition_point(|&own| own < high)
    }

    /// Adds one resonance of this `strength`, with the W of every row, to the sums from `start` on.
    #[inline(always)]
    fn absorb(&mut self, builder: &PoleBuilder, resonance: Resonance, strength: f64, vector: &[f64], start: usize) {
        let Some(filter) = &builder.filter else { return };
        let [low, high, _] = filter.reach(&resonance, FOLDS);
        let near = self.between(low, high);
        let count = near.len().next_multiple_of(LANES);
        for (kernel, &omega) in self.kernels[..count].iter_mut().zip(&self.frequencies[near.start..]) {
            *kernel = strength * filter.absorption(&resonance, omega);
        }
        let sums = &mut self.sums[start + near.start..];
        for ((line, kernel), sums) in self.lines[near].iter().zip(&self.kernels).zip(sums) {
            let bare = vector[line.row];
            let dressed = line.dressing.iter().zip(vector).fold(Complex64::from(bare), |sum, (own, w)| sum + own * w);
            *sums = [sums[0] + kernel * bare * bare, sums[1] + kernel * dressed.norm_sqr()];
        }
    }
}

impl Sink<f64> for Absorber<'_> {
    #[inline(always)]
    fn open(&mut self, transform: &mut Transform<f64>) {
        transform.prepare_products();
    }

    #[inline(always)]
    fn add<F: Field<Value = f64>>(
        &mut self,
        builder: &PoleBuilder,
        (star, index, sampled): (&Star<f64>, usize, &[usize]),
        (tracer, transform): (&Tracer<F>, &mut Transform<f64>),
    ) -> Option<()> {
        let (Series { n2, sign, first, .. }, width) = (builder.series[index], transform.width());
        let ([by_binding, by_momentum], rows) = (star.drives(builder.series[index]), builder.setup.rows());
        let (is_paired, count) = (builder.symmetry == Symmetry::Mirror, self.lines.len());
        let (slowest, fastest) = (self.frequencies[0], self.frequencies[count - 1]);
        let least = builder.setup.negligible * slowest.abs().min(fastest.abs());
        for start in (first..sampled.len()).step_by(TILE) {
            let block = start..sampled.len().min(start + TILE);
            let mut is_faded = true;
            for (place, vector) in block.clone().zip(transform.coefficients(tracer, n2, sampled, block).chunks(width)) {
                let frequency = star.frequency(sampled[place], n2, builder.symmetry).0;
                let strength = (by_momentum - by_binding * frequency) * if is_paired { 0.5 } else { sign };
                let size = strength.abs() * vector[..rows].iter().map(|w| w * w).sum::<f64>();
                size.is_finite().then_some(())?;
                if size < least {
                    continue;
                }
                is_faded = false;
                let (resonance, band) =
                    (builder.resonance(star, index, place)?, builder.band(star.component, index, place));
                let slot = star.component * builder.tail.harmonics.sampled.len() + place;
                let start = 2 * (index * builder.tail.weights.len() + slot) * count;
                if band[1] > slowest {
                    self.absorb(builder, resonance, strength, vector, start);
                }
                if is_paired && -band[0] > slowest {
                    self.absorb(builder, resonance.opposite(), -strength, vector, start + count);
                }
            }
            if is_faded && sampled[start] > n2.unsigned_abs() as usize {
                break;
            }
        }
        Some(())
    }
}
