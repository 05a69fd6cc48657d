//! The kernel K(t) = −Σ_k c_k W_k W_kᵀ sin(ν_k t)/ν_k at the internal time steps.
//!
//! Where the poles are not paired it is −i Σ_k c_k W_k W_kᵀ exp(−iν_k t), and is kept as a real matrix of twice the size.
//!
//! The poles are merged onto proxy frequencies as they are made, so K(t) costs the same however many orbits there are.
//! Symmetric matrices are kept as their lower triangles, row by row, so that a smaller basis is a prefix.

pub(crate) mod history;
mod plan;
pub(crate) mod proxies;
pub(crate) mod spheres;
pub(crate) mod stepper;

use rayon::prelude::*;

use super::quadrature::Quadrature;
use super::quadrature::builder::Batch;
use super::resolution::setup::Setup;
use super::sum::chunk::Chunk;
use crate::geometry::Symmetry;
use crate::numerics::products::{LANES, Rows, add_dots};
use crate::numerics::simd::vectorised;
use crate::{Problem, Result};
pub(crate) use plan::{Plan, STENCIL};
use proxies::{NODES, Panels, SUMS, fade, lifetime, wave};

/// The poles that go through one matrix product.
const BLOCK: usize = 248;
/// The memory for poles that wait to be merged.
const STAGE_SHARE: f64 = 1.0 / 16.0;

/// The place of the entry (α, 0) in a lower triangle, and so the length of one with α rows.
pub(crate) fn triangle(alpha: usize) -> usize {
    alpha * (alpha + 1) / 2
}

/// One discrete kernel, in the solver's units.
pub(crate) struct Kernel {
    /// The length of each triangle.
    pub entries: usize,
    /// K at each internal step from t = 0 on.
    pub samples: Vec<f64>,
    /// M(0), which is real and so has its own size.
    pub still: Vec<f64>,
    /// The part of M(0) that the trapezoid rule misses, which acts without delay.
    ///
    /// It holds the poles above the cut, and for the others the end correction that makes the rule of fourth order.
    pub instant: Vec<f64>,
}

impl Kernel {
    pub fn new(problem: &Problem, plan: &Plan) -> Result<Self> {
        let (size, panels, parts) = (plan.setup.rows(), Panels::new(plan), parts(problem));
        let (sums, entries) = (merge(problem, plan, &panels)?, triangle(size));
        // The waves of one sense of ν, which is the only one if they are paired.
        let matrix = |sense: usize, panel: usize, sum: usize| {
            let sums = &sums[sense * (panels.count() + 1) + panel];
            (0..size).flat_map(move |alpha| &sums[SUMS * triangle(alpha) + sum * (alpha + 1)..][..=alpha])
        };
        let (mut still, mut instant) = (vec![0.0; entries], vec![vec![0.0; entries]; parts]);
        for sense in 0..parts {
            for panel in 0..=panels.count() {
                still.iter_mut().zip(matrix(sense, panel, NODES)).for_each(|(sum, x)| *sum += x);
            }
            instant[0].iter_mut().zip(matrix(sense, panels.count(), NODES)).for_each(|(sum, x)| *sum += x);
        }

        let mut samples: Vec<_> = (0..parts).map(|_| vec![0.0; (plan.steps() + 1) * entries]).collect();
        let mut amplitudes = vec![0.0; entries * BLOCK];
        let proxies: Vec<usize> = (0..panels.count() * NODES).collect();
        for (block, part) in proxies.chunks(BLOCK).flat_map(|block| (0..parts).map(move |part| (block, part))) {
            problem.monitor.report("kernel", block[0], proxies.len())?;
            let frequencies: Vec<f64> = block.iter().map(|&proxy| panels.frequency(proxy)).collect();
            amplitudes.fill(0.0);
            for ((k, &proxy), sense) in
                block.iter().enumerate().flat_map(|own| (0..parts).map(move |sense| (own, sense)))
            {
                // The real part is a sum of sines, and the imaginary part one of cosines.
                let sign = if (part, sense) == (0, 1) { -1.0 } else { 1.0 };
                let missed = if part == 0 { end_correction(frequencies[k], plan.step) } else { 0.5 * plan.step };
                for (e, &amplitude) in matrix(sense, proxy / NODES, proxy % NODES).enumerate() {
                    amplitudes[e * BLOCK + k] += sign * amplitude;
                    instant[part][e] += missed * sign * amplitude;
                }
            }
            let lasting = ((lifetime(frequencies[0], plan.memory) / plan.step) as usize).min(plan.steps());
            let amplitudes = Rows { data: &amplitudes, count: entries, stride: BLOCK };
            let wave = if part == 0 { f64::sin } else { f64::cos };
            add_waves((&frequencies, wave), amplitudes, plan, &mut samples[part][..(lasting + 1) * entries]);
        }
        Ok(Self {
            entries: triangle(parts * size),
            samples: embedded(samples, size),
            still,
            instant: embedded(instant, size),
        })
    }
}

/// One term −`amplitude` W Wᵀ sin νt of the real part of K(t).
pub(crate) struct Wave<'a> {
    pub frequency: f64,
    pub amplitude: f64,
    pub vector: &'a [f64],
}

/// What `digest` makes of each batch of the waves of `setup`, in a fixed order. The waves are not kept.
pub(crate) fn digest_waves<R: Send>(
    problem: &Problem,
    setup: Setup,
    digest: impl Fn(&mut dyn Iterator<Item = Wave>) -> R + Sync,
) -> Result<Vec<R>> {
    let symmetry = problem.symmetry();
    Quadrature::real(problem, setup)?.in_batches([0, 1], |batch: Batch| {
        let poles = batch.chunks.iter().flat_map(|chunk| (0..chunk.count).map(move |k| (chunk, k)));
        digest(&mut poles.map(|(chunk, k)| {
            let (frequency, amplitude) = wave(symmetry, chunk, k);
            Wave { frequency, amplitude, vector: chunk.vector(k) }
        }))
    })
}

/// The real numbers in a coefficient: 1 if the poles are paired, and otherwise 2.
pub(crate) fn parts(problem: &Problem) -> usize {
    if problem.symmetry() == Symmetry::Mirror { 1 } else { 2 }
}

/// A run of triangles of `size` rows, from their real parts and any imaginary ones.
///
/// A complex entry becomes the block [[re, −im], [−im, −re]]. That keeps the matrix symmetric, with the equation for each
/// imaginary part negated.
fn embedded(mut parts: Vec<Vec<f64>>, size: usize) -> Vec<f64> {
    let [re, im] = &parts[..] else { return parts.swap_remove(0) };
    let entry = |start: usize, i: usize, j: usize| {
        let at = start + triangle(i / 2) + j / 2;
        [re[at], -im[at], -re[at]][i % 2 + j % 2]
    };
    let matrix = |start: usize| (0..2 * size).flat_map(move |i| (0..=i).map(move |j| entry(start, i, j)));
    (0..re.len()).step_by(triangle(size)).flat_map(matrix).collect()
}

/// 1/ν − (h/2) cot(νh/2): the integral of sin νt over t > 0, less its trapezoid sum.
fn end_correction(frequency: f64, step: f64) -> f64 {
    let x = 0.5 * frequency * step;
    0.5 * step * if x < 0.01 { x / 3.0 + x.powi(3) / 45.0 } else { 1.0 / x - 1.0 / x.tan() }
}

/// Adds Σ_k `amplitudes`[entry][k] `wave`(ν_k t) to `samples`[step][entry].
fn add_waves((frequencies, wave): (&[f64], fn(f64) -> f64), amplitudes: Rows, plan: &Plan, samples: &mut [f64]) {
    const TIMES: usize = 48;
    samples.par_chunks_mut(TIMES * amplitudes.count).enumerate().for_each(|(group, out)| {
        let mut sines = vec![[0.0; BLOCK]; out.len() / amplitudes.count];
        for (m, row) in (group * TIMES..).zip(&mut sines) {
            let phases = frequencies.iter().map(|frequency| frequency * plan.step * m as f64);
            row.iter_mut().zip(phases).for_each(|(sine, phase)| *sine = wave(phase) * fade(phase, plan.memory));
        }
        // The amplitudes go by in strips, each of which stays in the cache for all these times.
        const STRIP: usize = 64;
        let sines = Rows { data: sines.as_flattened(), count: sines.len(), stride: BLOCK };
        for first in (0..amplitudes.count).step_by(STRIP) {
            let count = STRIP.min(amplitudes.count - first);
            let (strip, mut sums) = (
                Rows { data: &amplitudes.data[first * BLOCK..], count, stride: BLOCK },
                vec![0.0; sines.count * count],
            );
            add_dots(sines, strip, BLOCK, &mut sums);
            for (row, sums) in out.chunks_exact_mut(amplitudes.count).zip(sums.chunks_exact(count)) {
                row[first..].iter_mut().zip(sums).for_each(|(out, sum)| *out += sum);
            }
        }
    });
}

/// The sums of every panel, and then of those of any negative frequencies, each indexed [α][sum][β ≤ α].
///
/// A panel takes its poles in the order of the grid, so the result does not depend on the number of threads.
fn merge(problem: &Problem, plan: &Plan, panels: &Panels) -> Result<Vec<Vec<f64>>> {
    let size = plan.setup.rows();
    let mut sums = vec![vec![0.0; SUMS * triangle(size)]; parts(problem) * (panels.count() + 1)];
    let symmetry = problem.symmetry();
    let stages = (plan.setup.bytes(problem) / problem.memory().share(STAGE_SHARE)).ceil() as usize;
    let quadrature = Quadrature::real(problem, plan.setup)?;
    for stage in 0..stages {
        let batches = quadrature.in_batches([stage, stages], |batch| batch.chunks)?;
        let mut members = vec![Vec::new(); sums.len()];
        for chunk in batches.iter().flatten() {
            for (k, frequency) in (0..chunk.count).map(|k| (k, wave(symmetry, chunk, k).0)) {
                members[usize::from(frequency < 0.0) * (panels.count() + 1) + panels.of(frequency.abs())]
                    .push((chunk, k));
            }
        }
        sums.par_iter_mut().zip(&members).enumerate().with_max_len(1).for_each(|(panel, (sums, members))| {
            let piece = |poles: &[(&Chunk, usize)]| {
                let (mut scratch, mut part) = (vec![[0.0; BLOCK]; size + 2 * SUMS], vec![0.0; SUMS * triangle(size)]);
                for block in poles.chunks(BLOCK) {
                    vectorised(
                        #[inline(always)]
                        || {
                            add_poles(
                                panels,
                                (panel % (panels.count() + 1), symmetry, plan.setup.has_displacement_row),
                                block,
                                &mut scratch,
                                &mut part,
                            )
                        },
                    );
                }
                part
            };
            // The halo crowds most poles into the first panel, so a panel is shared out too.
            let parts: Vec<Vec<f64>> =
                members.par_chunks(members.len().div_ceil(16).max(16 * BLOCK)).map(piece).collect();
            parts.iter().for_each(|part| sums.iter_mut().zip(part).for_each(|(sum, x)| *sum += x));
        });
    }
    Ok(sums)
}

#[inline(always)]
fn add_poles(
    panels: &Panels,
    (panel, symmetry, has_displacement_row): (usize, Symmetry, bool),
    poles: &[(&Chunk, usize)],
    scratch: &mut [[f64; BLOCK]],
    sums: &mut [f64],
) {
    let (weights, rest) = scratch.split_at_mut(SUMS);
    let (weighted, vectors) = rest.split_at_mut(SUMS);
    let len = poles.len().next_multiple_of(LANES);
    weights.iter_mut().for_each(|row| row[poles.len()..len].fill(0.0));
    for (i, &(chunk, k)) in poles.iter().enumerate() {
        let (frequency, strength) = wave(symmetry, chunk, k);
        let own = panels.weights(panel, frequency, strength);
        weights.iter_mut().zip(own).for_each(|(row, weight)| row[i] = weight);
        vectors.iter_mut().zip(chunk.vector(k)).for_each(|(row, &from)| row[i] = from);
        if has_displacement_row {
            // The displacement row r stands for Φ₀′, which acts as ν²r.
            vectors[0][i] *= chunk.position[0][k];
        }
    }
    // Above the cut only the last sum has any weight.
    let first = if panel < panels.count() { 0 } else { NODES };
    // Local functions vanish on the orbits that do not reach them.
    for (alpha, vector) in vectors.iter().enumerate().filter(|own| own.1[..poles.len()].iter().any(|&w| w != 0.0)) {
        for (row, weights) in weighted.iter_mut().zip(&*weights).skip(first) {
            row[..len].iter_mut().zip(weights).zip(vector).for_each(|((out, weight), w)| *out = weight * w);
        }
        let left = Rows { data: weighted[first..].as_flattened(), count: SUMS - first, stride: BLOCK };
        let right = Rows { data: vectors.as_flattened(), count: alpha + 1, stride: BLOCK };
        add_dots(left, right, len, &mut sums[SUMS * triangle(alpha) + first * (alpha + 1)..]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Model;
    use crate::response::resolution::setup::Setup;
    use crate::response::sum::poles::Poles;

    #[test]
    fn the_proxies_give_the_plain_sum_over_poles() {
        let problem = Problem { harmonics: Some(4), size: Some(5), ..Problem::new(Model::plummer(), 2) };
        let setup = Setup::new(&problem, 1e-3, 1.0);
        let plan = Plan { setup, span: 30.0, step: 0.1, cut: 20.0, memory: 200.0, accuracy: 1e-9 };
        let (kernel, poles) = (Kernel::new(&problem, &plan).unwrap(), Poles::build(&problem, setup).unwrap());
        let close = |packed: &[f64], kernel: &(dyn Fn(f64) -> f64 + Sync)| {
            let plain = poles.sum(|square| kernel(square.re).into());
            for (alpha, beta) in (0..5).flat_map(|alpha| (0..=alpha).map(move |beta| (alpha, beta))) {
                assert!((packed[triangle(alpha) + beta] - plain[(alpha, beta)].re).abs() < 1e-9);
            }
        };
        close(&kernel.still, &|square| -1.0 / square);
        for m in [1, 95, 96, 300] {
            let phase = |square: f64| square.sqrt() * 0.1 * m as f64;
            let wave = |square: f64| -phase(square).sin() * fade(phase(square), plan.memory) / square.sqrt();
            close(&kernel.samples[m * kernel.entries..], &wave);
        }
    }
}
