//! M(ω) on one vector v, which costs far less than M itself.

use std::sync::Arc;

use num_complex::Complex64;
use rayon::prelude::*;

use super::chunk::{CHUNK, Chunk, at, resolvent, set};
use super::products::Shape;
use super::tail::Tail;
use super::terms::Terms;
use crate::numerics::linear::Vector;
use crate::numerics::products::{LANES, Rows, add_combination, add_dots};
use crate::numerics::simd::{prefetch, vectorised};

/// The chunks that one task sums. The grouping is fixed, so that no result depends on the number of threads.
const GROUP: usize = 24;

/// The sum vᵀM(ω)v, taken apart.
#[derive(Clone)]
pub(crate) struct Projection {
    /// The derivative of the sum with respect to the [`crate::geometry::Symmetry::variable`].
    pub slope: Complex64,
    /// The share of each |n1| of each component, with no weight for the tail.
    pub harmonics: Vec<Complex64>,
    tail: Arc<Tail>,
}

/// M(ω)v, and the projection of that on v.
pub(crate) struct Applied {
    pub image: Vector,
    pub projection: Projection,
}

impl Projection {
    /// From the `sums` of the slots, which hold the weights of the `tail`.
    pub fn new(slope: Complex64, sums: impl Fn(usize) -> Complex64, tail: &Arc<Tail>) -> Self {
        let harmonics = tail.weights.iter().enumerate().map(|(slot, weight)| sums(slot) / weight).collect();
        Self { slope, harmonics, tail: Arc::clone(tail) }
    }

    /// Adds `weight` times a projection of the live component whose first slot is `start`. If that `is_reflected`, it was
    /// taken at −ω* and on v*.
    pub fn add(&mut self, start: usize, weight: f64, other: &Self, is_reflected: bool) {
        let seen = |own: Complex64| if is_reflected { own.conj() } else { own } * weight;
        self.slope += seen(other.slope) * if is_reflected { -1.0 } else { 1.0 };
        self.harmonics[start..].iter_mut().zip(&other.harmonics).for_each(|(sum, &own)| *sum += seen(own));
    }

    /// What M itself leaves out, as far as that is known, or would with so many `terms` of its tail.
    pub fn correction(&self, terms: Option<usize>) -> Complex64 {
        self.tail.correction(&self.harmonics, terms)
    }

    /// A bound on what it lacks after its correction.
    pub fn truncation_error(&self) -> f64 {
        self.tail.error(&self.harmonics)
    }
}

/// The sums over some chunks.
struct Partial {
    slots: Vec<Complex64>,
    slope: Complex64,
    /// Σ g_k W_k with the real and with the imaginary part of each g_k. They are empty if no image is wanted.
    images: [Vec<f64>; 2],
}

impl Terms<'_> {
    /// The projection on `v`, and its image if that is `wanted`, or else zeros.
    pub fn applied(&self, v: &Vector, omega: Complex64, tail: &Arc<Tail>, wanted: bool) -> Applied {
        let (Shape { size, parts }, stride) = (self.shape, v.len().next_multiple_of(LANES));
        let mut data = vec![0.0; 2 * stride];
        v.iter().enumerate().for_each(|(i, own)| (data[i], data[stride + i]) = (own.re, own.im));
        let v = Rows { data: &data, count: 1 + usize::from(v.iter().any(|own| own.im != 0.0)), stride };
        let group = |chunks: &[Chunk]| {
            let images = [(); 2].map(|()| vec![0.0; usize::from(wanted) * (parts * size).next_multiple_of(LANES)]);
            let mut sum = Partial { slots: vec![Complex64::ZERO; tail.weights.len()], slope: Complex64::ZERO, images };
            for chunk in chunks {
                vectorised(
                    #[inline(always)]
                    || self.project_chunk(chunk, v, omega, &mut sum),
                );
            }
            sum
        };
        let partial: Vec<Partial> = self.chunks.par_chunks(GROUP).map(group).collect();
        let total = |of: &dyn Fn(&Partial) -> Complex64| partial.iter().map(of).sum::<Complex64>();
        let entry = |at: usize| total(&|own| Complex64::new(own.images[0][at], own.images[1][at]));
        let image = Vector::from_fn(size, |i, _| match (wanted, parts) {
            (false, _) => Complex64::ZERO,
            (true, 1) => entry(i),
            _ => entry(i) + Complex64::I * entry(size + i),
        });
        Applied {
            image,
            projection: Projection::new(total(&|own| own.slope), |slot| total(&|own| own.slots[slot]), tail),
        }
    }

    /// `v` holds the real and the imaginary parts of the vector, padded with zeros to rows of one length.
    #[inline(always)]
    fn project_chunk(&self, chunk: &Chunk, v: Rows, omega: Complex64, sum: &mut Partial) {
        let (Shape { size, parts }, mut dots) = (self.shape, [0.0; 4 * CHUNK]);
        let count = chunk.count * parts;
        prefetch(chunk.padded(0));
        add_dots(v, Rows { data: chunk.padded(0), count, stride: size }, v.stride, &mut dots);
        let [mut overlaps, mut amplitudes, mut slopes] = [[[0.0; CHUNK]; 2]; 3];
        for (k, (x, y)) in dots[..count].chunks_exact(parts).zip(dots[count..].chunks_exact(parts)).enumerate() {
            (overlaps[0][k], overlaps[1][k]) = if parts == 1 { (x[0], y[0]) } else { (x[0] - y[1], x[1] + y[0]) };
        }
        let z = self.symmetry.variable(omega);
        for k in 0..CHUNK {
            let kernel = resolvent(z, at(&chunk.position, k));
            let amplitude = at(&chunk.strength, k) * at(&overlaps, k) * kernel;
            set(&mut amplitudes, k, amplitude);
            set(&mut slopes, k, -amplitude * at(&overlaps, k) * kernel);
        }
        if let Some(filter) = &self.filter {
            filter.replace::<true>(
                chunk.resonances.iter().map(|own| &own.0),
                (omega, self.symmetry),
                #[inline(always)]
                |k, [value, slope]| {
                    let factor = at(&overlaps, k) * chunk.strength[0][k];
                    set(&mut amplitudes, k, value * factor);
                    set(&mut slopes, k, slope * factor * at(&overlaps, k));
                },
            );
        }
        let mut slope = Complex64::ZERO;
        for k in 0..chunk.count {
            sum.slots[usize::from(chunk.slot[k])] += at(&amplitudes, k) * at(&overlaps, k);
            slope += at(&slopes, k);
        }
        sum.slope += slope;
        for (image, amplitudes) in sum.images.iter_mut().zip(&amplitudes).filter(|own| !own.0.is_empty()) {
            if amplitudes.iter().any(|&own| own != 0.0) {
                add_combination(
                    amplitudes,
                    Rows { data: chunk.padded(0), count: chunk.count, stride: size * parts },
                    image,
                );
            }
        }
    }
}
