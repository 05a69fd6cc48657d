//! Turns the resonances of one orbit into poles, and passes over those that are too weak to count.

use std::sync::Arc;

use super::envelope::Envelope;
use super::transform::Transform;
use crate::Problem;
use crate::basis::Basis;
use crate::geometry::{Drive, Series, Symmetry};
use crate::numerics::periodic::Midpoints;
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::numerics::split::sum_of_squares;
use crate::numerics::tiles::TILE;
use crate::orbit::field::Field;
use crate::orbit::path::{Orbit, Tracer};
use crate::orbit::spacing::Differences;
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning::{FILTERED_MESH, SPARE_DEPTH};
use crate::response::sum::chunk::{CHUNK, Chunk};
use crate::response::sum::filter::{Filter, Resonance};
use crate::response::sum::tail::Tail;

/// A lone pole is weighed as if it were no nearer to 0 than this share of Ω1.
const NEAREST: f64 = 0.01;

/// The poles of some rows of the grid.
#[derive(Default)]
pub(crate) struct Batch {
    pub chunks: Vec<Chunk>,
    /// The sums of the negative and of the positive shares of the trace of M(0).
    pub shares: [f64; 2],
}

/// Takes the resonances of one orbit after another.
pub(crate) trait Sink<T>: Send {
    /// Starts on the orbit that `transform` has just loaded.
    fn open(&mut self, transform: &mut Transform<T>);

    /// Adds some sampled harmonics of the series with this index. `None` means that a term is not finite.
    fn add<F: Field<Value = T>>(
        &mut self,
        builder: &PoleBuilder,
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
        builder: &PoleBuilder,
        (star, index, sampled): (&Star<T>, usize, &[usize]),
        orbit: (&Tracer<F>, &mut Transform<T>),
    ) -> Option<()> {
        builder.add_series(star, index, sampled, orbit, self)
    }
}

/// A batch for each group of series.
pub(crate) struct Apart<'a> {
    /// The group of each series.
    pub groups: &'a [usize],
    pub batches: Vec<Batch>,
}

impl<T: Scalar> Sink<T> for Apart<'_> {
    #[inline(always)]
    fn open(&mut self, transform: &mut Transform<T>) {
        transform.prepare_products();
    }

    #[inline(always)]
    fn add<F: Field<Value = T>>(
        &mut self,
        builder: &PoleBuilder,
        (star, index, sampled): (&Star<T>, usize, &[usize]),
        orbit: (&Tracer<F>, &mut Transform<T>),
    ) -> Option<()> {
        builder.add_series(star, index, sampled, orbit, &mut self.batches[self.groups[index]])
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
pub(crate) struct Star<T> {
    pub component: usize,
    pub orbit: Orbit<T>,
    /// The weight of the orbit in the sum.
    pub common: T,
    /// `[∂F/∂ε, ∂F/∂L]` of the prograde stars, and of any retrograde ones.
    pub gradients: [[T; 2]; 2],
    pub differences: Option<Differences>,
    /// F/L, if it drives any series.
    pub value: T,
}

impl<T: Scalar> Star<T> {
    /// The a and b that make b − aν the drive of a resonance of this `series`, with all its weights.
    #[inline(always)]
    pub fn drives(&self, Series { n2, sign, weight, drive, .. }: Series) -> [T; 2] {
        let ([by_binding, by_momentum], factor) = match drive {
            Drive::Gradient => (self.gradients[0], f64::from(n2)),
            Drive::RetrogradeGradient => (self.gradients[1], f64::from(n2)),
            Drive::Value => ([T::default(), self.value], sign),
        };
        [self.common * by_binding * weight, self.common * by_momentum * (weight * factor)]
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
pub(crate) struct PoleBuilder {
    pub setup: Setup,
    pub symmetry: Symmetry,
    pub series: Vec<Series>,
    pub tail: Arc<Tail>,
    pub filter: Option<Filter>,
    /// If the sum is filtered, the range of each resonance of each live component in turn.
    bands: Vec<[f64; 2]>,
    /// For each slot of the tail, the largest size of any later weight of its component, and at least 1.
    later_weights: Vec<f64>,
    /// There is none on turned orbits, whose waves can grow, or with a displacement row or columns, which have no bound.
    envelope: Option<Envelope>,
}

impl PoleBuilder {
    pub fn new(problem: &Problem, setup: Setup, basis: &Basis, bands: Vec<[f64; 2]>) -> Self {
        let (tail, geometry) = (Tail::new(problem, setup), problem.geometry());
        let later =
            |weights: &[f64], place: usize| weights[place + 1..].iter().fold(1.0, |most, own| own.abs().max(most));
        let components = tail.weights.chunks(tail.harmonics.sampled.len());
        Self {
            setup,
            symmetry: geometry.symmetry(),
            series: geometry.series(),
            filter: setup.filtering.map(|own| {
                Filter::new(own.sharpness, SPARE_DEPTH * own.depth * setup.mesh.columns / FILTERED_MESH.columns)
            }),
            bands,
            later_weights: components.flat_map(|own| (0..own.len()).map(move |place| later(own, place))).collect(),
            envelope: (setup.is_real() && setup.rows() == setup.size).then(|| Envelope::new(basis, setup.scale)),
            tail: Arc::new(tail),
        }
    }

    /// Hands each series of the orbit that `tracer` has just traced on `grid` to `sink`, unless none of its poles can count.
    ///
    /// `None` means that one is not finite.
    pub fn pass<T: Scalar, F: Field<Value = T>>(
        &self,
        (star, sampled): (&Star<T>, &[usize]),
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
                    let count = square.map_or(sampled.len(), |square| self.lasting(star, index, sampled, square));
                    if count <= self.series[index].first {
                        continue;
                    }
                    if !std::mem::replace(&mut is_loaded, true) {
                        tracer.angles(&star.orbit, grid);
                        transform.load(tracer, sampled.len());
                        sink.open(transform);
                    }
                    sink.add(self, (star, index, &sampled[..count]), (tracer, transform))?;
                }
                if is_loaded {
                    sink.close(transform);
                }
                Some(())
            },
        )
    }

    /// How many of the `sampled harmonics` can add a pole that counts to the series with this `index`, if no |W|² is over `square`.
    #[inline(always)]
    fn lasting<T: Scalar>(&self, star: &Star<T>, index: usize, sampled: &[usize], square: f64) -> usize {
        let (series, weights) =
            (self.series[index], &self.tail.weights[star.component * self.tail.harmonics.sampled.len()..]);
        let [by_binding, by_momentum] = star.drives(series);
        let is_weak = |place: usize| {
            let (frequency, distance) = star.frequency(sampled[place], series.n2, self.symmetry);
            let most = (by_momentum - by_binding * frequency).size() * square * weights[place].abs().max(1.0);
            most < self.setup.negligible * distance.size()
        };
        (series.first..sampled.len()).rfind(|&place| !is_weak(place)).map_or(0, |place| place + 1)
    }

    /// Adds the poles of the series with this `index`, until they have faded.
    #[inline(always)]
    fn add_series<T: Scalar, F: Field<Value = T>>(
        &self,
        star: &Star<T>,
        index: usize,
        sampled: &[usize],
        (tracer, transform): (&Tracer<F>, &mut Transform<T>),
        batch: &mut Batch,
    ) -> Option<()> {
        let Series { n2, sign, first, .. } = self.series[index];
        let (all, width, paired) =
            (self.tail.harmonics.sampled.len(), transform.width(), self.symmetry == Symmetry::Mirror);
        let [by_binding, by_momentum] = star.drives(self.series[index]);
        for start in (first..sampled.len()).step_by(TILE) {
            let block = start..sampled.len().min(start + TILE);
            let vectors = transform.coefficients(tracer, n2, sampled, block.clone()).chunks_exact(T::PARTS * width);
            let (mut squares, mut factor) = ([0.0; TILE], 0.0);
            for (place, vector) in block.clone().zip(vectors) {
                let (n1, slot) = (sampled[place], star.component * all + place);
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
                (squares[place - start], factor) = (square, (by_momentum * inverse).complex().l1_norm());
                if share.l1_norm() * self.tail.weights[slot].abs().max(1.0) >= self.setup.negligible {
                    batch.shares[usize::from(share.re > 0.0)] += share.re.abs();
                    // A pair is ½ [1/(ω − ν) − 1/(ω + ν)] = ν/(ω² − ν²).
                    let (factor, rows) = (if paired { frequency } else { T::from(sign) }, self.setup.rows());
                    let chunk = batch.with_room(T::PARTS * rows, self.filter.is_some());
                    let strength = drive * factor * self.tail.weights[slot];
                    chunk.push(slot, [frequency * factor, strength], plain, vector);
                    chunk.resonances.extend(self.resonance(star, index, place).map(|own| (own, strength.re())));
                }
            }
            // Beyond n1 = |n2| the drive over ν has a bound that does not rise, and a W that falls hardly rises again.
            let (last, slot) = (squares[TILE - 1], star.component * all + block.end - 1);
            let most = squares[TILE - 2] * (factor + by_binding.complex().l1_norm()) * self.later_weights[slot];
            if sampled[block.end - 1] > n2.unsigned_abs() as usize
                && last < squares[0].min(squares[TILE - 2])
                && most < self.setup.negligible
            {
                break;
            }
        }
        Some(())
    }

    /// The range of frequencies of a `component`, in the series with this `index` and the sampled harmonic at this `place`.
    #[inline(always)]
    pub fn band(&self, component: usize, index: usize, place: usize) -> [f64; 2] {
        self.bands[(component * self.series.len() + index) * self.tail.harmonics.sampled.len() + place]
    }

    /// That resonance of one `star`, if the sum is filtered.
    #[inline(always)]
    pub fn resonance<T: Scalar>(&self, star: &Star<T>, index: usize, place: usize) -> Option<Resonance> {
        let (filter, differences) = (self.filter.as_ref()?, star.differences.as_ref()?);
        let (Series { n2, sign, .. }, n1) = (self.series[index], self.tail.harmonics.sampled[place]);
        let spacing = differences.spacing(sign * n1 as f64, sign * f64::from(n2));
        let frequency = sign * star.frequency(n1, n2, self.symmetry).0.re();
        Some(filter.resonance(frequency, spacing, self.band(star.component, index, place)))
    }

    /// |W|²: with a displacement row counted as the potential that it stands for, and as the larger of that and itself.
    ///
    /// The second bounds what merging can lose. A displacement's row of M is the displacement row's times ω², at any ω.
    #[inline(always)]
    fn squares<T: Scalar>(&self, vector: &[f64], frequency: T) -> [f64; 2] {
        if !self.setup.has_displacement_row {
            return [sum_of_squares(vector); 2];
        }
        let (mut displacement, mut rest) = (0.0, 0.0);
        for part in vector.chunks_exact(vector.len() / T::PARTS) {
            (displacement, rest) = (displacement + part[0] * part[0], rest + sum_of_squares(&part[1..]));
        }
        let factor = (frequency * frequency).size().powi(2);
        [displacement * factor + rest, displacement * factor.max(1.0) + rest]
    }
}
