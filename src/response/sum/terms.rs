//! The terms of scattered poles in M(ω), one by one.

use num_complex::Complex64;
use rayon::prelude::*;

use super::chunk::{CHUNK, Chunk, at, resolvent, set};
use super::filter::{Filter, Resonance};
use super::products::{Shape, Sum};
use crate::geometry::Symmetry;
use crate::numerics::simd::{prefetch, vectorised};
use crate::numerics::tiles::Aligned;

/// More poles than this are shared among tasks of so many.
const TASK: usize = 24 * CHUNK;

/// The poles of a response, and what their terms depend on. The index of one counts [`CHUNK`] for each chunk before it.
#[derive(Clone, Copy)]
pub(crate) struct Terms<'a> {
    pub chunks: &'a [Chunk],
    pub shape: Shape,
    pub symmetry: Symmetry,
    pub filter: Option<Filter>,
    pub has_displacement_row: bool,
}

impl<'a> Terms<'a> {
    #[inline(always)]
    pub fn pole(&self, index: u32) -> (&'a Chunk, usize) {
        (&self.chunks[index as usize / CHUNK], index as usize % CHUNK)
    }

    /// The poles that any filter acts on at `omega`, but for those `known`. Under the axis even the weakest can count.
    pub fn filtered(&self, omega: Complex64, known: &[u32]) -> Vec<u32> {
        let Some(filter) = &self.filter else { return Vec::new() };
        let mut is_known = vec![false; self.chunks.len() * CHUNK];
        known.iter().for_each(|&index| is_known[index as usize] = true);
        let of_chunk = |(i, chunk): (usize, &'a Chunk)| {
            let acts = |own: &(&(Resonance, f64), usize)| filter.acts(&own.0.0, (omega, self.symmetry)) != [false; 2];
            let all = chunk.resonances.iter().zip(i * CHUNK..).filter(acts);
            all.filter(|own| !is_known[own.1]).map(|own| own.1 as u32).collect::<Vec<_>>()
        };
        self.chunks.par_iter().enumerate().with_min_len(TASK / CHUNK).flat_map_iter(of_chunk).collect()
    }

    /// Adds these `poles` at a frequency or, if a series has them already, what the filter adds to them.
    pub fn add(&self, poles: &[u32], how: (Complex64, bool), sum: &mut Sum, scratch: &mut Aligned) {
        if poles.len() <= TASK {
            let even = poles.len().div_ceil(poles.len().div_ceil(CHUNK).max(1)).max(1);
            return poles.chunks(even).for_each(|block| self.add_block(block, how, sum, scratch));
        }
        let task = |poles: &[u32]| {
            let mut sum = Sum::new(self.shape);
            self.add(poles, how, &mut sum, &mut Aligned::default());
            sum
        };
        poles.par_chunks(TASK).map(task).collect::<Vec<_>>().iter().for_each(|own| sum.absorb(own));
    }

    fn add_block(&self, block: &[u32], (omega, is_merged): (Complex64, bool), sum: &mut Sum, scratch: &mut Aligned) {
        let (z, mut weights, mut vectors) = (self.symmetry.variable(omega), [[0.0; CHUNK]; 2], [&[][..]; CHUNK]);
        let poles = || block.iter().map(|&index| self.pole(index)).enumerate();
        let Some(filter) = &self.filter else {
            for (i, (chunk, k)) in poles() {
                set(&mut weights, i, at(&chunk.strength, k) * resolvent(z, at(&chunk.position, k)));
                vectors[i] = chunk.padded(k);
                prefetch(chunk.vector(k));
            }
            return sum.add([&vectors[..block.len()], &[]], &weights, scratch);
        };
        let (mut own, mut count) = ([Default::default(); CHUNK], if is_merged { 0 } else { block.len() });
        poles().for_each(|(i, (chunk, k))| (own[i], vectors[i]) = (chunk.resonances[k], chunk.padded(k)));
        vectorised(
            #[inline(always)]
            || {
                let (own, mut plain) = (&own[..block.len()], [[0.0; CHUNK]; 2]);
                for (i, (resonance, strength)) in own.iter().enumerate().take(CHUNK) {
                    let position = self.symmetry.variable(resonance.frequency);
                    prefetch(&vectors[i][..self.shape.size]);
                    set(&mut plain, i, resolvent(z, position.into()) * strength);
                }
                weights = plain;
                filter.replace::<false>(
                    own.iter().map(|own| &own.0),
                    (omega, self.symmetry),
                    #[inline(always)]
                    |i, [value, _]| {
                        if is_merged {
                            set(&mut weights, count, value * own[i].1 - at(&plain, i));
                            (vectors[count], count) = (vectors[i], count + 1);
                        } else {
                            set(&mut weights, i, value * own[i].1);
                        }
                    },
                );
            },
        );
        sum.add([&vectors[..count], &[]], &weights, scratch);
    }
}
