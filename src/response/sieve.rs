//! Turns the resonances of one orbit into poles, and passes over those that are too weak to count.

use std::sync::Arc;

use super::chunk::{CHUNK, Chunk};
use super::envelope::Envelope;
use super::filter::Filter;
use super::harmonics::Transform;
use super::setup::Setup;
use super::tail::Tail;
use super::tuning::{FILTERED_MESH, SPARE_DEPTH};
use crate::Problem;
use crate::basis::Basis;
use crate::geometry::{Series, Symmetry};
use crate::numerics::periodic::Midpoints;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::numerics::split::sum_of_squares;
use crate::numerics::tiles::TILE;
use crate::orbit::field::Field;
use crate::orbit::path::{Orbit, Tracer};
use crate::orbit::spacing::Differences;

/// A lone pole is weighed as if it were no nearer to 0 than this share of Ω1.
const NEAREST: f64 = 0.01;

/// The poles of some rows of the grid.
#[derive(Default)]
pub(crate) struct Batch {
    pub chunks: Vec<Chunk>,
    /// The sums of the negative and of the positive shares of the trace of M(0).
    pub(super) shares: [f64; 2],
}

/// Takes the resonances of one orbit after another.
pub(super) trait Sink<T>: Send {
    /// Starts on the orbit that `transform` has just loaded.
    fn open(&mut self, transform: &mut Transform<T>);

    /// Adds some rungs of the series with this index. `None` means that a term is not finite.
    fn add<F: Field<Value = T>>(
        &mut self,
        sieve: &Sieve,
        series: (&Star<T>, usize, &[usize]),
        orbit: (&Tracer<F>, &mut Transform<T>),
    ) -> Option<()>;

    fn close(&mut self, _: &Transform<T>) {}
}

impl<T: Scalar> Sink<T> for Batch {
    #[inline(always)]
    fn open(&mut self, transform: &mut Transform<T>) {
        transform.prepare_products();
    }

    #[inline(always)]
    fn add<F: Field<Value = T>>(
        &mut self,
        sieve: &Sieve,
        (star, index, rungs): (&Star<T>, usize, &[usize]),
        orbit: (&Tracer<F>, &mut Transform<T>),
    ) -> Option<()> {
        sieve.add_series(star, index, rungs, orbit, self)
    }
}

impl Batch {
    /// The last chunk, or a new one if that is full, for poles whose W has `len` numbers and that may be `filtered`.
    #[inline(always)]
    fn with_room(&mut self, len: usize, filtered: bool) -> &mut Chunk {
        if self.chunks.last().is_none_or(|chunk| chunk.count == CHUNK) {
            self.chunks.push(Chunk::new(len, filtered));
        }
        let last = self.chunks.len() - 1;
        &mut self.chunks[last]
    }
}

/// What the poles of one orbit share.
pub(super) struct Star<T> {
    pub component: usize,
    pub orbit: Orbit<T>,
    /// The weight of the orbit in the sum.
    pub common: T,
    /// `[∂F/∂ε, ∂F/∂L]` of the prograde stars, and of any retrograde ones.
    pub gradients: [[T; 2]; 2],
    pub differences: Option<Differences>,
}

impl<T: Scalar> Star<T> {
    /// The a and b that make b − aν the drive of a resonance of this `series`, with all its weights.
    #[inline(always)]
    pub fn drives(&self, Series { n2, weight, retrograde, .. }: Series) -> [T; 2] {
        let [by_binding, by_momentum] = self.gradients[usize::from(retrograde)];
        [self.common * by_binding * weight, self.common * by_momentum * (weight * f64::from(n2))]
    }

    /// ν, and what divides the drive in the pole's share of M(0).
    #[inline(always)]
    pub fn frequency(&self, n1: usize, n2: i32, symmetry: Symmetry) -> (T, T) {
        let Orbit { ratio, radial_frequency, .. } = self.orbit;
        let frequency = (ratio * f64::from(n2) + n1 as f64) * radial_frequency;
        // A lone pole at ν = 0 is as strong as any, as on the radial orbits of a disc.
        let lone = || T::from(frequency.size().max(NEAREST * radial_frequency.size()));
        (frequency, if symmetry == Symmetry::Mirror { frequency } else { lone() })
    }
}

/// All that decides the poles of an orbit in one response.
pub(super) struct Sieve {
    setup: Setup,
    symmetry: Symmetry,
    pub series: Vec<Series>,
    pub tail: Arc<Tail>,
    pub filter: Option<Filter>,
    /// If the sum is filtered, the range of each resonance of each live component in turn.
    bands: Vec<[f64; 2]>,
    /// For each slot of the tail, the largest size of any later weight of its component, and at least 1.
    later_weights: Vec<f64>,
    /// There is none on turned orbits, whose waves can grow, or with a companion, which has no bound.
    envelope: Option<Envelope>,
}

impl Sieve {
    pub fn new(problem: &Problem, setup: Setup, basis: &Basis, bands: Vec<[f64; 2]>) -> Self {
        let (tail, geometry) = (Tail::new(problem, setup), problem.geometry());
        let later =
            |weights: &[f64], rung: usize| weights[rung + 1..].iter().fold(1.0, |most, own| own.abs().max(most));
        let components = tail.weights.chunks(tail.ladder.rungs.len());
        Self {
            setup,
            symmetry: geometry.symmetry(),
            series: geometry.series(),
            filter: setup
                .filtering
                .map(|own| Filter::new(own.sharpness, SPARE_DEPTH * own.depth * setup.mesh.columns / FILTERED_MESH[1])),
            bands,
            later_weights: components.flat_map(|own| (0..own.len()).map(move |rung| later(own, rung))).collect(),
            envelope: (setup.is_real() && !setup.carried).then(|| Envelope::new(basis, setup.scale)),
            tail: Arc::new(tail),
        }
    }

    /// Hands each series of the orbit that `tracer` has just traced on `grid` to `sink`, unless none of its poles can count.
    ///
    /// `None` means that one is not finite.
    pub fn pass<T: Scalar, F: Field<Value = T>>(
        &self,
        (star, rungs): (&Star<T>, &[usize]),
        (tracer, grid): (&mut Tracer<F>, &Midpoints),
        transform: &mut Transform<T>,
        sink: &mut impl Sink<T>,
    ) -> Option<()> {
        let square = self.envelope.as_ref().map(|own| tracer.mean(&star.orbit, |r| own.at(r)).powi(2));
        let mut is_loaded = false;
        vectorised(
            #[inline(always)]
            || {
                for index in 0..self.series.len() {
                    let count = square.map_or(rungs.len(), |square| self.lasting(star, index, rungs, square));
                    if count <= self.series[index].first {
                        continue;
                    }
                    if !std::mem::replace(&mut is_loaded, true) {
                        tracer.angles(&star.orbit, grid);
                        transform.load(tracer, rungs.len());
                        sink.open(transform);
                    }
                    sink.add(self, (star, index, &rungs[..count]), (tracer, transform))?;
                }
                if is_loaded {
                    sink.close(transform);
                }
                Some(())
            },
        )
    }

    /// How many of the `rungs` can add a pole that counts to the series with this `index`, if no |W|² is over `square`.
    #[inline(always)]
    fn lasting<T: Scalar>(&self, star: &Star<T>, index: usize, rungs: &[usize], square: f64) -> usize {
        let (series, weights) =
            (self.series[index], &self.tail.weights[star.component * self.tail.ladder.rungs.len()..]);
        let [by_binding, by_momentum] = star.drives(series);
        let is_weak = |rung: usize| {
            let (frequency, distance) = star.frequency(rungs[rung], series.n2, self.symmetry);
            let most = (by_momentum - by_binding * frequency).size() * square * weights[rung].abs().max(1.0);
            most < self.setup.negligible * distance.size()
        };
        (series.first..rungs.len()).rfind(|&rung| !is_weak(rung)).map_or(0, |rung| rung + 1)
    }

    /// Adds the poles of the series with this `index`, until they have faded.
    #[inline(always)]
    fn add_series<T: Scalar, F: Field<Value = T>>(
        &self,
        star: &Star<T>,
        index: usize,
        rungs: &[usize],
        (tracer, transform): (&Tracer<F>, &mut Transform<T>),
        batch: &mut Batch,
    ) -> Option<()> {
        let Series { n2, sign, first, .. } = self.series[index];
        let (all, width, paired) = (self.tail.ladder.rungs.len(), transform.width(), self.symmetry == Symmetry::Mirror);
        let [by_binding, by_momentum] = star.drives(self.series[index]);
        for start in (first..rungs.len()).step_by(TILE) {
            let block = start..rungs.len().min(start + TILE);
            let vectors = transform.coefficients(tracer, n2, rungs, block.clone()).chunks_exact(T::PARTS * width);
            let (mut squares, mut factor) = ([0.0; TILE], 0.0);
            for (rung, vector) in block.clone().zip(vectors) {
                let (n1, slot) = (rungs[rung], star.component * all + rung);
                let (frequency, distance) = star.frequency(n1, n2, self.symmetry);
                let drive = by_momentum - by_binding * frequency;
                if distance.complex() == 0.0.into() {
                    // Far out, an orbit is Kepler's to rounding error, and does not precess.
                    continue;
                }
                let ([square, plain], inverse) = (self.squares(vector, frequency), T::from(1.0) / distance);
                let share = -(drive * inverse).complex() * square;
                if !share.is_finite() {
                    return None;
                }
                (squares[rung - start], factor) = (square, (by_momentum * inverse).complex().l1_norm());
                if share.l1_norm() * self.tail.weights[slot].abs().max(1.0) >= self.setup.negligible {
                    batch.shares[usize::from(share.re > 0.0)] += share.re.abs();
                    // A pair is ½ [1/(ω − ν) − 1/(ω + ν)] = ν/(ω² − ν²).
                    let (factor, rows) = (if paired { frequency } else { T::from(sign) }, self.setup.rows());
                    let chunk = batch.with_room(T::PARTS * rows, self.filter.is_some());
                    let strength = drive * factor * self.tail.weights[slot];
                    chunk.push(slot, [frequency * factor, strength], plain, vector);
                    if let (Some(filter), Some(differences)) = (&self.filter, &star.differences) {
                        let band = self.bands[(star.component * self.series.len() + index) * all + rung];
                        let spacing = differences.spacing(sign * n1 as f64, sign * f64::from(n2));
                        chunk.resonances.push((filter.resonance(sign * frequency.re(), spacing, band), strength.re()));
                    }
                }
            }
            // Beyond n1 = |n2| the drive over ν has a bound that does not rise, and a W that falls hardly rises again.
            let (last, slot) = (squares[TILE - 1], star.component * all + block.end - 1);
            let most = squares[TILE - 2] * (factor + by_binding.complex().l1_norm()) * self.later_weights[slot];
            if rungs[block.end - 1] > n2.unsigned_abs() as usize
                && last < squares[0].min(squares[TILE - 2])
                && most < self.setup.negligible
            {
                break;
            }
        }
        Some(())
    }

    /// |W|²: with a companion counted as the potential that it stands for, and as the larger of that and itself.
    ///
    /// The second bounds what merging can lose. A displacement's row of M is the companion's times ω², at any ω.
    #[inline(always)]
    fn squares<T: Scalar>(&self, vector: &[f64], frequency: T) -> [f64; 2] {
        if !self.setup.carried {
            return [sum_of_squares(vector); 2];
        }
        let (mut companion, mut rest) = (0.0, 0.0);
        for part in vector.chunks_exact(vector.len() / T::PARTS) {
            (companion, rest) = (companion + part[0] * part[0], rest + sum_of_squares(&part[1..]));
        }
        let factor = (frequency * frequency).size().powi(2);
        [companion * factor + rest, companion * factor.max(1.0) + rest]
    }
}
