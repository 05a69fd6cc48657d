//! How poles are stored.

use std::sync::Mutex;

use super::filter::Resonance;
use crate::numerics::scalar::Scalar;

/// The poles in a chunk. With its weighted copy a chunk of a usual basis stays in the fast caches.
pub(crate) const CHUNK: usize = 120;

/// The storage of dropped chunks, up to 32 MB. Fresh pages from the system cost about as much as the work that fills them.
static SPARE: Mutex<Vec<Vec<f64>>> = Mutex::new(Vec::new());

/// Up to [`CHUNK`] poles, with real and imaginary parts apart. The unused ones have no strength.
pub(crate) struct Chunk {
    pub count: usize,
    /// Where the pole lies: ν² if it stands for the pair ±ν, and otherwise ν, with its sign.
    pub position: [[f64; CHUNK]; 2],
    /// c, with the weight of the tail.
    pub strength: [[f64; CHUNK]; 2],
    /// The slot of its component and its |n1| in the tail. All the poles of a chunk are of one component.
    pub slot: [u16; CHUNK],
    /// W, indexed [part][α][pole]. Real orbits have one part.
    pub vectors: Vec<f64>,
    /// One for each pole if they are filtered, or else none.
    pub(super) resonances: Vec<Resonance>,
}

impl Chunk {
    pub(super) fn new(rows: usize) -> Self {
        let mut vectors = SPARE.try_lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_default();
        vectors.clear();
        vectors.reserve_exact(rows * CHUNK);
        vectors.resize(rows * CHUNK, 0.0);
        // An unused pole lies far from every frequency.
        let position = [[-1e100; CHUNK], [0.0; CHUNK]];
        Self { count: 0, position, strength: [[0.0; CHUNK]; 2], slot: [0; CHUNK], vectors, resonances: Vec::new() }
    }

    /// Adds a pole. There must be room for it.
    pub(super) fn push<T: Scalar>(&mut self, slot: usize, position: T, strength: T, vector: &[f64]) {
        let k = self.count;
        (self.position[0][k], self.position[1][k]) = (position.re(), position.im());
        (self.strength[0][k], self.strength[1][k]) = (strength.re(), strength.im());
        self.slot[k] = slot as u16;
        self.vectors.as_chunks_mut::<CHUNK>().0.iter_mut().zip(vector).for_each(|(row, &w)| row[k] = w);
        self.count += 1;
    }
}

impl Drop for Chunk {
    fn drop(&mut self) {
        // Never waiting for the lock keeps a forked process safe.
        if let Ok(mut spare) = SPARE.try_lock()
            && spare.len() < 512
            && self.vectors.capacity() <= 8192
        {
            spare.push(std::mem::take(&mut self.vectors));
        }
    }
}
