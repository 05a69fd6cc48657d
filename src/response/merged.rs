//! M(ω) at many frequencies, with the poles that lie far from each merged.
//!
//! The poles within ρ of a centre z₀ in the plane of z, which is ω² or ω, add up to Σ_j A_j ρ^j / (z − z₀)^{j+1}, with the moments
//! A_j = Σ_k c_k W_k W_kᵀ [(z_k − z₀)/ρ]^j. A cluster that is too near for that is summed pole by pole, and a far pole
//! that the filter acts on gets its added term besides. So the result holds at every ω, and is cheap round those that it
//! was made for.

use num_complex::Complex64;
use rayon::prelude::*;

use super::chunk::{CHUNK, at, resolvent, set};
use super::clusters::{self, Entry, Group, MOST_TERMS, POLES_PER_TERM, Tolerance, WIDEST};
use super::filter::{Filter, Resonance};
use super::sum::{Shape, Sum, symmetric};
use super::terms::Terms;
use crate::geometry::Symmetry;
use crate::numerics::elementary::rough_ln;
use crate::numerics::linear::Matrix;
use crate::numerics::simd::vectorised;
use crate::numerics::tiles::Aligned;
use crate::{Monitor, Result};

/// A series also serves at this share of the distance that it was made for, as a root may lie just outside a count.
const SLACK: f64 = 0.85;
/// From further away a series is cut where its terms fall under this share of the tolerance, as there are many.
const UNSEEN: f64 = 0.01;
/// The added terms of a filter change their sign from one orbit to the next. So they may be left out at this many e-folds
/// above a pole's share of the tolerance. Set by trial: their sum then errs about as the filter itself does.
const CANCELLED: f64 = 1.2;
/// Poles wait until there are this many to add at once.
const LEAST_BLOCK: usize = CHUNK / 2;

/// The clusters of one set of [`Terms`].
pub(crate) struct Merged {
    clusters: Vec<Cluster>,
    tolerance: Tolerance,
}

struct Cluster {
    centre: Complex64,
    radius: f64,
    /// How near z may come for the series to serve.
    clearance: f64,
    /// Σ |c| |W|².
    weight: f64,
    /// The lower triangle of each A_j: its real parts, then any imaginary ones.
    moments: Vec<f64>,
    /// The index of each pole.
    members: Vec<u32>,
    /// Those whose added term can count, each with its [`Filter::reach`], and the reach of them all.
    filtered: Vec<([f64; 3], u32)>,
    reach: [f64; 3],
}

impl Merged {
    /// Merges the poles so that each cluster errs by at most twice `tolerance`, in norm, and as far as suits `omegas`.
    pub(super) fn new(terms: Terms, omegas: &[Complex64], tolerance: Tolerance, monitor: &Monitor) -> Result<Self> {
        let places: Vec<Complex64> = omegas.iter().map(|&omega| terms.symmetry.variable(omega)).collect();
        // The filter takes each pole near the axis by itself anyway.
        let (entries, groups) = clusters::divide(terms.chunks, &places, tolerance, terms.filter.is_none());
        let cluster =
            |scratch: &mut Aligned, group| monitor.check().map(|()| Cluster::new(terms, &entries, group, scratch));
        Ok(Self { clusters: groups.par_iter().map_init(Aligned::default, cluster).collect::<Result<_>>()?, tolerance })
    }

    /// M with any companion at each of `omegas`, for the `terms` that this was made of.
    ///
    /// Neighbouring frequencies need the same moments and poles, so each cluster is fetched once for them all.
    pub(super) fn matrices(&self, terms: Terms, omegas: &[Complex64]) -> Vec<Matrix> {
        let (size, mut scratch) = (terms.shape.size, Aligned::default());
        let start = |&omega: &Complex64| {
            let (z, zeros) = (terms.symmetry.variable(omega), vec![0.0; size * (size + 1) / 2]);
            let least = UNSEEN * self.tolerance.at(z.norm());
            Sample {
                omega,
                z,
                least,
                series: [zeros.clone(), zeros],
                waiting: Default::default(),
                sum: Sum::new(terms.shape),
            }
        };
        let mut samples: Vec<Sample> = omegas.iter().map(start).collect();
        for cluster in &self.clusters {
            vectorised(
                #[inline(always)]
                || {
                    for sample in &mut samples {
                        cluster.add(terms, sample);
                    }
                },
            );
            for sample in samples.iter_mut().filter(|own| !own.is_under(terms)) {
                sample.add_waiting(terms, LEAST_BLOCK, &mut scratch);
            }
        }
        let finish = |mut sample: Sample| {
            if sample.is_under(terms) {
                sample.waiting[1] = terms.filtered(sample.omega, &sample.waiting[0]);
            }
            sample.add_waiting(terms, 1, &mut scratch);
            let ([re, im], sum) = (sample.series, sample.sum.triangle());
            symmetric(
                size,
                sum.into_iter().zip(re.into_iter().zip(im)).map(|(own, (re, im))| own + Complex64::new(re, im)),
            )
        };
        samples.into_iter().map(finish).collect()
    }
}

/// M at one frequency, as it is summed.
struct Sample {
    omega: Complex64,
    z: Complex64,
    /// The size under which a term of a series is left out.
    least: f64,
    /// The real and the imaginary parts of the lower triangle of all the series.
    series: [Vec<f64>; 2],
    /// The poles that are yet to join the `sum`: whole, and with their added term alone.
    waiting: [Vec<u32>; 2],
    sum: Sum,
}

impl Sample {
    /// Whether it lies under a filter, where the added term grows and no [`Filter::reach`] holds.
    #[inline(always)]
    fn is_under(&self, terms: Terms) -> bool {
        terms.filter.is_some() && self.omega.im < 0.0
    }

    /// Adds the poles of each kind, if at `least` so many are waiting.
    fn add_waiting(&mut self, terms: Terms, least: usize, scratch: &mut Aligned) {
        for (poles, is_merged) in self.waiting.iter_mut().zip([false, true]).filter(|own| own.0.len() >= least) {
            terms.add(poles, (self.omega, is_merged), &mut self.sum, scratch);
            poles.clear();
        }
    }
}

impl Cluster {
    fn new(terms: Terms, entries: &[Entry], group: &Group, scratch: &mut Aligned) -> Self {
        let own = || group.members.iter().flat_map(|range| &entries[range.clone()]);
        let (count, weight) = own().fold((0, 0.0), |(count, weight), entry| (count + 1, weight + entry.weight));
        let Group { centre, radius, tolerance, .. } = *group;
        let mut clearance = (SLACK * group.distance).max(radius / WIDEST);
        while clusters::terms(weight, [radius, clearance], tolerance) > MOST_TERMS + 2 {
            clearance /= SLACK;
        }
        let needed = clusters::terms(weight, [radius, clearance], tolerance).max(1);
        let (members, reach) = (own().map(|entry| entry.index).collect(), [f64::INFINITY, f64::NEG_INFINITY, 0.0]);
        let mut cluster =
            Self { centre, radius, clearance, weight, moments: Vec::new(), members, filtered: Vec::new(), reach };
        if count <= POLES_PER_TERM * needed {
            return Self { clearance: f64::INFINITY, ..cluster };
        }

        // A weak or central pole is left out of the later moments, once all that it adds is under its share.
        let share = tolerance * (clearance - radius) / count as f64;
        let mut by_terms = vec![Vec::new(); needed + 1];
        own().for_each(|entry| {
            let (folds, fall) = (
                rough_ln(entry.weight / share),
                -0.5 * rough_ln((entry.position - centre).norm_sqr() / (clearance * clearance)),
            );
            by_terms[needed.min(1 + (folds / fall) as u32 as usize)].push(entry);
            if terms.filter.is_some() && folds > CANCELLED {
                cluster.filtered.push(([folds - CANCELLED; 3], entry.index));
            }
        });
        if let Some(filter) = terms.filter {
            cluster.find_reach(terms, filter);
        }
        let sorted: Vec<(usize, &Entry)> = by_terms
            .iter()
            .enumerate()
            .rev()
            .flat_map(|(count, own)| own.iter().map(move |&entry| (count, entry)))
            .collect();
        let mut sums: Vec<Sum> = (0..sorted[0].0).map(|_| Sum::new(terms.shape)).collect();
        for block in sorted.chunks(CHUNK) {
            let (mut weights, mut offsets, mut vectors) = ([[0.0; CHUNK]; 2], [[0.0; CHUNK]; 2], [&[][..]; CHUNK]);
            for (i, (_, entry)) in block.iter().enumerate() {
                let (chunk, k) = terms.pole(entry.index);
                set(&mut weights, i, at(&chunk.strength, k));
                set(&mut offsets, i, (entry.position - centre) * radius.recip());
                vectors[i] = chunk.padded(k);
            }
            let vectors = terms.fetched(&vectors[..block.len()]);
            for (power, sum) in sums[..block[0].0].iter_mut().enumerate() {
                let count = block.partition_point(|own| own.0 > power);
                sum.add(&vectors[..count], &weights, scratch);
                for i in 0..count {
                    let next = at(&weights, i) * at(&offsets, i);
                    set(&mut weights, i, next);
                }
            }
        }
        let Shape { size, parts } = terms.shape;
        cluster.moments.reserve_exact(sums.len() * parts * size * (size + 1) / 2);
        for moment in sums.iter().map(Sum::triangle) {
            cluster.moments.extend(moment.iter().map(|own| own.re));
            cluster.moments.extend(moment.iter().take((parts - 1) * moment.len()).map(|own| own.im));
        }
        cluster
    }

    /// Replaces the e-folds by which each filtered pole is over its share with its reach.
    fn find_reach(&mut self, terms: Terms, filter: Filter) {
        let mut resonances = [Resonance::default(); CHUNK];
        for block in self.filtered.chunks_mut(CHUNK) {
            let poles = block.iter().map(|own| terms.pole(own.1));
            resonances.iter_mut().zip(poles).for_each(|(own, (chunk, k))| *own = chunk.resonances[k].0);
            block.iter_mut().zip(&resonances).for_each(|((reach, _), own)| *reach = filter.reach(own, reach[0]));
        }
        let wider =
            |all: [f64; 3], (own, _): &([f64; 3], u32)| [all[0].min(own[0]), all[1].max(own[1]), all[2].max(own[2])];
        self.reach = self.filtered.iter().fold(self.reach, wider);
    }

    /// Adds its series to `sample`, and lists the poles that must be taken one by one.
    #[inline(always)]
    fn add(&self, terms: Terms, sample: &mut Sample) {
        if (sample.z - self.centre).norm_sqr() < self.clearance * self.clearance {
            return sample.waiting[0].extend_from_slice(&self.members);
        }
        if terms.filter.is_some() && !sample.is_under(terms) {
            self.list_filtered(sample.omega, terms.symmetry, &mut sample.waiting[1]);
        }
        let (mut factor, least, parts, [re, im]) =
            (resolvent(sample.z, self.centre), sample.least, terms.shape.parts, &mut sample.series);
        let ratio = factor * self.radius;
        for moment in self.moments.chunks_exact(parts * re.len()) {
            if factor.l1_norm() * self.weight < least {
                break;
            }
            let (a, b) = moment.split_at(re.len());
            if parts == 1 {
                for ((re, im), a) in re.iter_mut().zip(im.iter_mut()).zip(a) {
                    *re += factor.re * a;
                    *im += factor.im * a;
                }
            }
            for ((re, im), (a, b)) in re.iter_mut().zip(im.iter_mut()).zip(a.iter().zip(b)) {
                *re += factor.re * a - factor.im * b;
                *im += factor.re * b + factor.im * a;
            }
            factor *= ratio;
        }
    }

    /// Appends the poles whose added term can count at `omega`. That is on or above the real axis.
    #[inline(always)]
    fn list_filtered(&self, omega: Complex64, symmetry: Symmetry, list: &mut Vec<u32>) {
        let image = if symmetry == Symmetry::Mirror { -omega.re } else { omega.re };
        let reaches = |&[low, high, top]: &[f64; 3]| {
            (((low <= omega.re) & (omega.re <= high)) | ((low <= image) & (image <= high))) & (omega.im <= top)
        };
        if reaches(&self.reach) {
            let (start, mut count) = (list.len(), 0);
            list.resize(start + self.filtered.len(), 0);
            let own = &mut list[start..];
            for (reach, index) in &self.filtered {
                own[count] = *index;
                count += usize::from(reaches(reach));
            }
            list.truncate(start + count);
        }
    }
}
