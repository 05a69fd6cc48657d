//! M(ω) at many frequencies, with the poles that lie far from each merged.
//!
//! The poles within ρ of a centre z₀ in the plane of z, which is ω² or ω, add up to Σ_j A_j ρ^j / (z − z₀)^{j+1}, with the moments
//! A_j = Σ_k c_k W_k W_kᵀ [(z_k − z₀)/ρ]^j. A cluster that is too near for that is summed pole by pole, and a far pole
//! that the filter acts on gets its added term besides. So the result holds at every ω, and is cheap round those that it
//! was made for.

use num_complex::Complex64;
use pulp::{Simd, WithSimd};
use rayon::prelude::*;

use super::added::Added;
use super::chunk::{CHUNK, at, resolvent, set};
use super::clusters::{self, Entry, Group, MOST_TERMS, POLES_PER_TERM, Tolerance, WIDEST};
use super::products::{Sum, symmetric, triangle_width};
use super::terms::Terms;
use crate::numerics::elementary::rough_ln;
use crate::numerics::linear::Matrix;
use crate::numerics::simd::{arch, prefetch};
use crate::numerics::tiles::{Aligned, product};
use crate::{Monitor, Result};

/// A series also serves at this share of the distance that it was made for, as a root may lie just outside a count.
const SLACK: f64 = 0.85;
/// From further away a series is cut where its terms fall under this share of the tolerance, as there are many.
const UNSEEN: f64 = 0.02;
/// The added terms of a filter change their sign from one orbit to the next. So they may be left out at this many e-folds
/// above a pole's share of the tolerance. Set by trial: their sum then errs about as the filter itself does.
const CANCELLED: f64 = 1.2;
/// Poles wait until there are this many to add at once.
const LEAST_BLOCK: usize = CHUNK / 2;
/// So that threads can share a single frequency, the clusters are dealt into one share for so many products of a plain sum,
/// which is about half a millisecond of work when merged. There are at most so many shares.
const PRODUCTS_OF_A_SHARE: usize = 100_000_000;
const MOST_SHARES: usize = 4;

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
    /// The padded lower triangle of each A_j: its real parts, then any imaginary ones.
    moments: Vec<f64>,
    /// The index of each pole.
    members: Vec<u32>,
    /// The poles whose added term can count, in groups.
    added: Vec<Added>,
}

impl Merged {
    /// Merges the poles so that each cluster errs by about `tolerance`, in norm, and as far as suits `omegas`.
    pub fn new(terms: Terms, omegas: &[Complex64], tolerance: Tolerance, monitor: &Monitor) -> Result<Self> {
        let places: Vec<Complex64> = omegas.iter().map(|&omega| terms.symmetry.variable(omega)).collect();
        // The filter takes each pole near the axis by itself anyway.
        let (entries, groups) = clusters::divide(terms.chunks, &places, tolerance, terms.filter.is_none());
        let mut sizes: Vec<f64> = omegas.iter().filter(|omega| omega.im >= 0.0).map(|omega| omega.norm()).collect();
        sizes.sort_by(f64::total_cmp);
        let cluster = |scratch: &mut Aligned, group| {
            monitor.check().map(|()| Cluster::new(terms, &entries, group, &sizes, scratch))
        };
        Ok(Self { clusters: groups.par_iter().map_init(Aligned::default, cluster).collect::<Result<_>>()?, tolerance })
    }

    /// M with any displacement row at each of `omegas`, for the `terms` that this was made of. Each comes with the number of
    /// poles and moments that went into it.
    ///
    /// Neighbouring frequencies need the same moments and poles, so each cluster is fetched once for them all.
    pub fn matrices(&self, terms: Terms, omegas: &[Complex64]) -> Vec<(Matrix, usize)> {
        let (size, mut scratch) = (terms.shape.size, Aligned::default());
        // The shares do not depend on the frequencies or the threads, and so neither do the rounding errors.
        let shares = (terms.chunks.len() * CHUNK * size * size / PRODUCTS_OF_A_SHARE).clamp(1, MOST_SHARES);
        let share = |first: usize| self.samples(terms, omegas, self.clusters.iter().skip(first).step_by(shares));
        let mut parts = (0..shares).into_par_iter().map(share).collect::<Vec<_>>().into_iter();
        let mut samples = parts.next().unwrap_or_default();
        parts.for_each(|part| samples.iter_mut().zip(part).for_each(|(sample, own)| sample.absorb(own)));
        let finish = |mut sample: Sample| {
            if sample.is_under(terms) {
                sample.waiting[1] = terms.filtered(sample.omega, &sample.waiting[0]);
            }
            sample.add_waiting(terms, 1, &mut scratch);
            let entries = sample.sum.triangle().into_iter().zip(sample.series).map(|(own, series)| own + series);
            (symmetric(size, entries), sample.count)
        };
        samples.into_iter().map(finish).collect()
    }

    /// What some `clusters` add at each of `omegas`.
    fn samples<'a>(
        &self,
        terms: Terms,
        omegas: &[Complex64],
        clusters: impl Iterator<Item = &'a Cluster>,
    ) -> Vec<Sample> {
        let (width, mut scratch, mut series) =
            (triangle_width(terms.shape.size), Aligned::default(), Aligned::default());
        // The entry of a displacement row is multiplied by z², and so none of its terms ever fades.
        let unseen = if terms.has_displacement_row { 0.0 } else { UNSEEN };
        let start = |&omega: &Complex64| {
            let z = terms.symmetry.variable(omega);
            let (least, sum) = (unseen * self.tolerance.at(z.norm()), Sum::new(terms.shape));
            Sample { omega, z, least, waiting: Default::default(), sum, series: Vec::new(), count: 0 }
        };
        let mut samples: Vec<Sample> = omegas.iter().map(start).collect();
        let (series, mut factors) = (series.take(2 * samples.len() * width), Vec::new());
        for cluster in clusters.filter(|_| !omegas.is_empty()) {
            arch().dispatch(Visit { cluster, terms, samples: &mut samples, factors: &mut factors, series });
            for sample in samples.iter_mut().filter(|own| !own.is_under(terms)) {
                sample.add_waiting(terms, LEAST_BLOCK, &mut scratch);
            }
        }
        for (sample, series) in samples.iter_mut().zip(series.chunks_exact(2 * width)) {
            sample.series = series.iter().zip(&series[width..]).map(|(&re, &im)| Complex64::new(re, im)).collect();
        }
        samples
    }
}

/// Adds the series of a cluster to each sample that is far enough, and lists the poles that must be taken one by one.
struct Visit<'a> {
    cluster: &'a Cluster,
    terms: Terms<'a>,
    samples: &'a mut [Sample],
    factors: &'a mut Vec<f64>,
    /// For each sample, the real and the imaginary parts of the lower triangle of all its series.
    series: &'a mut [f64],
}

impl WithSimd for Visit<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { cluster, terms, samples, factors, series } = self;
        let (width, parts) = (series.len() / (2 * samples.len()), terms.shape.parts);
        let most = cluster.moments.len() / (parts * width);
        let len = parts * samples.iter().map(|sample| cluster.terms(sample, most)).max().unwrap_or(0);
        prefetch(&cluster.moments[..len * width]);
        factors.clear();
        factors.resize(2 * len * samples.len(), 0.0);
        for (i, sample) in samples.iter_mut().enumerate() {
            if cluster.is_near(sample.z) {
                sample.waiting[0].extend_from_slice(&cluster.members);
                continue;
            }
            for added in if sample.is_under(terms) { &[] } else { &cluster.added[..] } {
                let triangle = &mut series[2 * i * width..][..2 * width];
                added.visit(simd, sample.omega, terms.symmetry, triangle, &mut sample.waiting[1]);
            }
            let (mut factor, (re, im)) =
                (resolvent(sample.z, cluster.centre), factors[2 * i * len..].split_at_mut(len));
            let (ratio, count) = (factor * cluster.radius, cluster.terms(sample, most));
            sample.count += count;
            for (re, im) in re.chunks_exact_mut(parts).zip(im.chunks_exact_mut(parts)).take(count) {
                (re[0], im[0]) = (factor.re, factor.im);
                if parts == 2 {
                    (re[1], im[1]) = (-factor.im, factor.re);
                }
                factor *= ratio;
            }
        }
        if len > 0 {
            product::<S, true>(simd, factors, &cluster.moments, [len, width], series);
        }
    }
}

/// M at one frequency, as it is summed.
struct Sample {
    omega: Complex64,
    z: Complex64,
    /// The size under which a term of a series is left out.
    least: f64,
    /// The poles that are yet to join the `sum`: whole, and with their added term alone.
    waiting: [Vec<u32>; 2],
    sum: Sum,
    /// The lower triangle of what the series of the clusters add.
    series: Vec<Complex64>,
    /// The poles and the moments so far.
    count: usize,
}

impl Sample {
    /// Whether it lies under a filter, where the added term grows and no bound on its reach holds.
    #[inline(always)]
    fn is_under(&self, terms: Terms) -> bool {
        terms.filter.is_some() && self.omega.im < 0.0
    }

    /// Takes in what other clusters add at the same frequency.
    fn absorb(&mut self, other: Self) {
        self.waiting.iter_mut().zip(other.waiting).for_each(|(poles, others)| poles.extend(others));
        self.series.iter_mut().zip(other.series).for_each(|(sum, own)| *sum += own);
        self.sum.absorb(&other.sum);
        self.count += other.count;
    }

    /// Adds the poles of each kind, if at `least` so many are waiting.
    fn add_waiting(&mut self, terms: Terms, least: usize, scratch: &mut Aligned) {
        for (poles, is_merged) in self.waiting.iter_mut().zip([false, true]).filter(|own| own.0.len() >= least) {
            terms.add(poles, (self.omega, is_merged), &mut self.sum, scratch);
            self.count += poles.len();
            poles.clear();
        }
    }
}

impl Cluster {
    /// `sizes` are the |ω| that are wanted on and above the axis, in order.
    fn new(terms: Terms, entries: &[Entry], group: &Group, sizes: &[f64], scratch: &mut Aligned) -> Self {
        let own = || group.members.iter().flat_map(|range| &entries[range.clone()]);
        let (count, weight) = own().fold((0, 0.0), |(count, weight), entry| (count + 1, weight + entry.weight));
        let Group { centre, radius, tolerance, .. } = *group;
        let mut clearance = (SLACK * group.distance).max(radius / WIDEST);
        while clusters::terms(weight, [radius, clearance], tolerance) > MOST_TERMS + 2 {
            clearance /= SLACK;
        }
        let needed = clusters::terms(weight, [radius, clearance], tolerance).max(1);
        let members = own().map(|entry| entry.index).collect();
        let mut cluster = Self { centre, radius, clearance, weight, moments: Vec::new(), members, added: Vec::new() };
        if count <= POLES_PER_TERM * needed {
            return Self { clearance: f64::INFINITY, ..cluster };
        }

        // A weak or central pole is left out of the later moments, once all that it adds is under its share.
        let share = tolerance * (clearance - radius) / count as f64;
        let (mut by_terms, mut filtered) = (vec![Vec::new(); needed + 1], Vec::new());
        own().for_each(|entry| {
            let (folds, fall) = (
                rough_ln(entry.weight / share),
                -0.5 * rough_ln((entry.position - centre).norm_sqr() / (clearance * clearance)),
            );
            by_terms[needed.min(1 + (folds / fall) as u32 as usize)].push(entry);
            if let Some(filter) = terms.filter.filter(|_| folds > CANCELLED) {
                let (chunk, k) = terms.pole(entry.index);
                filtered.push((
                    filter.folds_to_fade(&chunk.resonances[k].0, folds - CANCELLED, clearance - radius),
                    entry.index,
                ));
            }
        });
        cluster.added = terms.filter.map_or(Vec::new(), |filter| Added::of(terms, filter, &filtered, sizes, scratch));
        let sorted: Vec<(usize, &Entry)> = by_terms
            .iter()
            .enumerate()
            .rev()
            .flat_map(|(count, own)| own.iter().map(move |&entry| (count, entry)))
            .collect();
        let mut sums: Vec<Sum> = (0..sorted[0].0).map(|_| Sum::new(terms.shape)).collect();
        let vectors: Vec<&[f64]> =
            sorted.iter().map(|own| terms.pole(own.1.index)).map(|(chunk, k)| chunk.padded(k)).collect();
        let mut vectors = vectors.chunks(CHUNK).peekable();
        vectors
            .peek()
            .iter()
            .flat_map(|first| first.iter())
            .for_each(|own| prefetch(&own[..terms.shape.size * terms.shape.parts]));
        for block in sorted.chunks(CHUNK) {
            let (mut weights, mut offsets) = ([[0.0; CHUNK]; 2], [[0.0; CHUNK]; 2]);
            for (i, (_, entry)) in block.iter().enumerate() {
                set(&mut weights, i, entry.strength);
                set(&mut offsets, i, (entry.position - centre) * radius.recip());
            }
            let (own, mut next) = (vectors.next().unwrap_or_default(), vectors.peek().copied());
            for (power, sum) in sums[..block[0].0].iter_mut().enumerate() {
                let count = block.partition_point(|own| own.0 > power);
                sum.add([&own[..count], next.take().unwrap_or_default()], &weights, scratch);
                for i in 0..count {
                    let next = at(&weights, i) * at(&offsets, i);
                    set(&mut weights, i, next);
                }
            }
        }
        let (parts, width) = (terms.shape.parts, triangle_width(terms.shape.size));
        cluster.moments = vec![0.0; sums.len() * parts * width];
        sums.iter()
            .zip(cluster.moments.chunks_exact_mut(parts * width))
            .for_each(|(sum, rows)| sum.write_triangle(rows));
        cluster
    }

    #[inline(always)]
    fn is_near(&self, z: Complex64) -> bool {
        (z - self.centre).norm_sqr() < self.clearance * self.clearance
    }

    /// How many terms of the series `sample` takes, of at `most` so many.
    #[inline(always)]
    fn terms(&self, sample: &Sample, most: usize) -> usize {
        let log = 0.5 * rough_ln((sample.z - self.centre).norm_sqr());
        let needed = (rough_ln(self.weight / sample.least) - log) / (log - rough_ln(self.radius));
        if self.is_near(sample.z) { 0 } else { most.min((needed + 1.0) as u32 as usize) }
    }
}
