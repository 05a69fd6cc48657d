//! How poles are stored.

use std::sync::Mutex;

/// The poles in a chunk. With its weighted copy a chunk of a usual basis stays in the fast caches.
pub(crate) const CHUNK: usize = 120;

/// The storage of dropped chunks, up to 32 MB. Fresh pages from the system cost about as much as the work that fills them.
static SPARE: Mutex<Vec<Vec<f64>>> = Mutex::new(Vec::new());

/// Up to [`CHUNK`] poles, with real and imaginary parts apart. The unused ones have no strength.
pub(crate) struct Chunk {
    pub count: usize,
    /// ν².
    pub square: [[f64; CHUNK]; 2],
    /// c, with the weight of the tail.
    pub strength: [[f64; CHUNK]; 2],
    /// |n1|.
    pub harmonic: [u16; CHUNK],
    /// W, indexed [part][α][pole]. Real orbits have one part.
    pub vectors: Vec<f64>,
}

impl Chunk {
    pub(super) fn new(rows: usize) -> Self {
        let mut vectors = SPARE.try_lock().ok().and_then(|mut spare| spare.pop()).unwrap_or_default();
        vectors.clear();
        vectors.reserve_exact(rows * CHUNK);
        vectors.resize(rows * CHUNK, 0.0);
        // An unused pole lies far from every frequency.
        let square = [[-1e100; CHUNK], [0.0; CHUNK]];
        Self { count: 0, square, strength: [[0.0; CHUNK]; 2], harmonic: [0; CHUNK], vectors }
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
