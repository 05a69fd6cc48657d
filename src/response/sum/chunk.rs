//! How poles are stored.

use num_complex::Complex64;

use super::filter::{BATCH, Resonance};
use crate::numerics::products::LANES;
use crate::numerics::scalar::Scalar;

/// The poles in a chunk. With its weighted copy a chunk of a usual basis stays in the fast caches.
pub(crate) const CHUNK: usize = BATCH;

/// Up to [`CHUNK`] poles, with real and imaginary parts apart. The unused ones have no strength.
pub(crate) struct Chunk {
    pub count: usize,
    /// Where the pole lies: ν² if it stands for the pair ±ν, and otherwise ν, with its sign.
    pub position: Box<[[f64; CHUNK]; 2]>,
    /// c, with the weight of the tail.
    pub strength: Box<[[f64; CHUNK]; 2]>,
    /// |W|².
    pub square: Box<[f64; CHUNK]>,
    /// The slot of its component and its |n1| in the tail. All the poles of a chunk are of one component.
    pub slot: [u16; CHUNK],
    /// W, indexed [pole][part][α], with `len` numbers for each pole. Real orbits have one part.
    vectors: Vec<f64>,
    len: usize,
    /// One for each pole if they are filtered, or else none. Its c stands beside it, to be fetched from memory with it.
    pub resonances: Vec<(Resonance, f64)>,
}

impl Chunk {
    /// Room for poles whose W has `len` numbers in all, and that may be `filtered`.
    pub fn new(len: usize, filtered: bool) -> Self {
        Self {
            count: 0,
            // An unused pole lies far from every frequency.
            position: Box::new([[-1e100; CHUNK], [0.0; CHUNK]]),
            strength: Box::new([[0.0; CHUNK]; 2]),
            square: Box::new([0.0; CHUNK]),
            slot: [0; CHUNK],
            vectors: Vec::with_capacity(len * CHUNK + LANES),
            len,
            resonances: Vec::with_capacity(if filtered { CHUNK } else { 0 }),
        }
    }

    /// Adds a pole, whose W is the start of each part of `vector`. There must be room for it.
    #[inline(always)]
    pub fn push<T: Scalar>(&mut self, slot: usize, [position, strength]: [T; 2], square: f64, vector: &[f64]) {
        let k = self.count;
        (self.position[0][k], self.position[1][k]) = (position.re(), position.im());
        (self.strength[0][k], self.strength[1][k]) = (strength.re(), strength.im());
        (self.slot[k], self.square[k]) = (slot as u16, square);
        self.count += 1;
        self.vectors.truncate(k * self.len);
        for part in 0..T::PARTS {
            self.vectors.extend_from_slice(&vector[part * (vector.len() / T::PARTS)..][..self.len / T::PARTS]);
        }
        self.vectors.extend_from_slice(&[0.0; LANES]);
    }

    /// The W of pole `k`: its real parts, and then any imaginary ones.
    #[inline(always)]
    pub fn vector(&self, k: usize) -> &[f64] {
        &self.vectors[k * self.len..][..self.len]
    }

    /// The W of pole `k`, followed by at least [`LANES`] finite numbers of no meaning, so that it can be read in whole vectors.
    #[inline(always)]
    pub fn padded(&self, k: usize) -> &[f64] {
        &self.vectors[k * self.len..]
    }

    /// Multiplies the first number of each real W by the position of its pole.
    pub fn multiply_first_by_position(&mut self) {
        for k in 0..self.count {
            self.vectors[k * self.len] *= self.position[0][k];
            let (vector, frequency) = (self.vector(k), self.position[0][k]);
            // A fast pole counts as the potential that its velocity stands for.
            let added = vector[0].powi(2) * (frequency * frequency - 1.0).max(0.0);
            self.square[k] = added + vector.iter().map(|own| own * own).sum::<f64>();
        }
    }

    /// Keeps the first `kept` numbers in each of the `parts` of every W.
    pub fn truncate(&mut self, kept: usize, parts: usize) {
        let old = self.len / parts;
        (1..self.count * parts).for_each(|row| self.vectors.copy_within(row * old..row * old + kept, row * kept));
        self.len = kept * parts;
    }
}

/// Entry `k` of an array of complex numbers whose parts lie apart.
#[inline(always)]
pub(crate) fn at(parts: &[[f64; CHUNK]; 2], k: usize) -> Complex64 {
    Complex64::new(parts[0][k], parts[1][k])
}

#[inline(always)]
pub(crate) fn set(parts: &mut [[f64; CHUNK]; 2], k: usize, value: Complex64) {
    (parts[0][k], parts[1][k]) = (value.re, value.im);
}

/// 1/(z − z_k).
#[inline(always)]
pub(crate) fn resolvent(z: Complex64, position: Complex64) -> Complex64 {
    (z - position).inverse()
}
