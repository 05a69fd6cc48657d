//! What a filter adds to the poles of a cluster, on and above the real axis.
//!
//! The resonances of fast orbits lie far apart, so the filter reaches from them to every slow frequency. But there their added
//! terms vary slowly. Those that are smooth within one radius of ω = 0 are summed at a few nodes on that circle, and a
//! polynomial through those sums then stands for them all.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use num_complex::Complex64;
use pulp::Simd;

use super::chunk::{CHUNK, resolvent, set};
use super::filter::Filter;
use super::products::{Sum, triangle_width};
use super::terms::Terms;
use crate::geometry::Symmetry;
use crate::numerics::elementary::{exp, rough_ln};
use crate::numerics::simd::vectorised;
use crate::numerics::tiles::{Aligned, product};

/// The nodes on a circle.
const NODES: usize = 8;
/// The radii of the circles are the powers of this.
const LADDER: f64 = 3.0;
/// A term grows by about so many e-folds between ω = 0 and the end of [`Resonance::smooth_within`], as T is near π.
///
/// [`Resonance::smooth_within`]: super::filter::Resonance::smooth_within
const GROWTH: f64 = 3.0;
/// A polynomial is worth making for at least so many poles, and so many frequencies within its circle.
const FEWEST_POLES: usize = 6 * NODES;
const FEWEST_USES: usize = 3 * NODES;

/// Some poles whose added terms can count.
pub(super) struct Added {
    /// The index of each pole with its [`Filter::reach`], and the reach of them all.
    poles: Vec<([f32; 3], u32)>,
    reach: [f32; 3],
    polynomial: Option<Polynomial>,
}

struct Polynomial {
    radius: f64,
    /// The least Re ω that lies in the band of every pole.
    start: f64,
    /// At each node, the real and then the imaginary parts of the padded lower triangle.
    sums: Vec<f64>,
}

fn node(index: usize) -> Complex64 {
    Complex64::from_polar(1.0, TAU * (index as f64 + 0.5) / NODES as f64)
}

impl Added {
    /// Sorts `poles`, each with the e-folds by which it is over its share of the tolerance, for use at the rising |ω| in `sizes`.
    pub fn of(terms: Terms, filter: Filter, poles: &[(f64, u32)], sizes: &[f64], scratch: &mut Aligned) -> Vec<Self> {
        let is_used = |radius: f64| sizes.get(FEWEST_USES).is_some_and(|&size| size < radius);
        let mut rungs = BTreeMap::<i32, Vec<(f64, u32)>>::new();
        let mut others = Vec::new();
        for &(folds, index) in poles {
            let (chunk, k) = terms.pole(index);
            let radius = chunk.resonances[k].0.smooth_within(exp(-(folds + GROWTH) / NODES as f64));
            match terms.symmetry == Symmetry::None && is_used(radius) {
                true => rungs.entry((rough_ln(radius) / LADDER.ln()).floor() as i32).or_default().push((folds, index)),
                false => others.push((folds, index)),
            }
        }
        // Poles that are too few for a circle of their own join the next smaller one.
        let (mut all, mut waiting) = (Vec::new(), Vec::new());
        for (rung, poles) in rungs.into_iter().rev() {
            let radius = LADDER.powi(rung);
            waiting.extend(poles);
            if waiting.len() >= FEWEST_POLES && is_used(radius) {
                let polynomial = Polynomial::new(terms, filter, &waiting, radius, scratch);
                all.push(Self::new(terms, filter, &std::mem::take(&mut waiting), Some(polynomial)));
            }
        }
        others.extend(waiting);
        all.push(Self::new(terms, filter, &others, None));
        all
    }

    fn new(terms: Terms, filter: Filter, poles: &[(f64, u32)], polynomial: Option<Polynomial>) -> Self {
        let with_reach = |&(folds, index): &(f64, u32)| {
            let (chunk, k) = terms.pole(index);
            (filter.reach(&chunk.resonances[k].0, folds).map(|x| x as f32), index)
        };
        let poles: Vec<_> = poles.iter().map(with_reach).collect();
        let widen =
            |all: [f32; 3], (own, _): &([f32; 3], u32)| [all[0].min(own[0]), all[1].max(own[1]), all[2].max(own[2])];
        Self { reach: poles.iter().fold([f32::INFINITY, f32::NEG_INFINITY, 0.0], widen), poles, polynomial }
    }

    /// Adds the polynomial at `omega` to the two parts of a `triangle` if that serves, and else lists the poles that can count.
    #[inline(always)]
    pub fn visit<S: Simd>(
        &self,
        simd: S,
        omega: Complex64,
        symmetry: Symmetry,
        triangle: &mut [f64],
        list: &mut Vec<u32>,
    ) {
        let (re, im) = (omega.re as f32, omega.im as f32);
        let image = if symmetry == Symmetry::Mirror { -re } else { re };
        let reaches = |&[low, high, top]: &[f32; 3]| {
            (((low <= re) & (re <= high)) | ((low <= image) & (image <= high))) & (im <= top)
        };
        if !reaches(&self.reach) {
            return;
        }
        let serves = |own: &&Polynomial| omega.re >= own.start && omega.norm_sqr() < own.radius * own.radius;
        if let Some(own) = self.polynomial.as_ref().filter(serves) {
            return product::<S, true>(simd, &own.factors(omega), &own.sums, [2 * NODES, triangle.len() / 2], triangle);
        }
        let (start, mut count) = (list.len(), 0);
        list.resize(start + self.poles.len(), 0);
        let own = &mut list[start..];
        for (reach, index) in &self.poles {
            own[count] = *index;
            count += usize::from(reaches(reach));
        }
        list.truncate(start + count);
    }
}

impl Polynomial {
    fn new(terms: Terms, filter: Filter, poles: &[(f64, u32)], radius: f64, scratch: &mut Aligned) -> Self {
        let (mut sums, mut start): (Vec<Sum>, _) =
            ((0..NODES).map(|_| Sum::new(terms.shape)).collect(), f64::NEG_INFINITY);
        for block in poles.chunks(CHUNK) {
            let (mut own, mut vectors) = (Vec::with_capacity(CHUNK), Vec::with_capacity(CHUNK));
            for (chunk, k) in block.iter().map(|pole| terms.pole(pole.1)) {
                let (resonance, strength) = chunk.resonances[k];
                start = start.max(resonance.band()[0]);
                own.push((resonance.without_band(), strength));
                vectors.push(chunk.padded(k));
            }
            for (index, sum) in sums.iter_mut().enumerate() {
                let (omega, mut weights) = (radius * node(index), [[0.0; CHUNK]; 2]);
                vectorised(
                    #[inline(always)]
                    || {
                        filter.replace::<false>(
                            own.iter().map(|own| &own.0),
                            (omega, Symmetry::None),
                            #[inline(always)]
                            |i, [value, _]| {
                                set(&mut weights, i, (value - resolvent(omega, own[i].0.frequency.into())) * own[i].1);
                            },
                        );
                    },
                );
                sum.add([&vectors, &[]], &weights, scratch);
            }
        }
        let width = triangle_width(terms.shape.size);
        let mut rows = vec![0.0; 2 * NODES * width];
        sums.iter().zip(rows.chunks_exact_mut(2 * width)).for_each(|(sum, rows)| sum.write_triangle(rows));
        Self { radius, start, sums: rows }
    }

    /// The factors on the rows of the sums that give the real part at `omega`, and those that give the imaginary part.
    fn factors(&self, omega: Complex64) -> [f64; 4 * NODES] {
        let mut factors = [0.0; 4 * NODES];
        for index in 0..NODES {
            let ratio = omega / self.radius * node(index).conj();
            let weight = (0..NODES).fold(Complex64::ZERO, |sum, _| sum * ratio + 1.0) / NODES as f64;
            factors[2 * index..][..2].copy_from_slice(&[weight.re, -weight.im]);
            factors[2 * (NODES + index)..][..2].copy_from_slice(&[weight.im, weight.re]);
        }
        factors
    }
}
