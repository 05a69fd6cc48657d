//! M(ω) at many known frequencies, with the poles that lie far from them merged.
//!
//! The poles within ρ of a centre z₀ in the plane of z, which is ω² or ω, add up to Σ_j A_j ρ^j / (z − z₀)^{j+1}, with the moments
//! A_j = Σ_k c_k W_k W_kᵀ [(z_k − z₀)/ρ]^j. One M(ω) then costs about the same however many orbits there are.

use num_complex::Complex64;
use rayon::prelude::*;

use super::Region;
use super::chunk::{CHUNK, Chunk};
use super::poles::Poles;
use super::tail::Tail;
use crate::numerics::analytic::{bounds, halves};
use crate::numerics::linear::{Matrix, Vector};
use crate::numerics::simd::vectorised;
use crate::{Monitor, Result};

/// The most moments of a cluster. One that needs more is halved.
const MOST_TERMS: usize = 16;
/// One moment costs about as much to use as this many poles.
const POLES_PER_TERM: usize = 3;
/// The frequencies that share a bounding box.
const RUN: usize = 64;

/// A response that holds only at the frequencies that it was made for.
pub(crate) struct Merged {
    clusters: Vec<Cluster>,
    /// The poles that were not worth merging.
    rest: Poles,
    /// The centre of each group that was merged or dropped, and how near to it z may come.
    clearances: Vec<(Complex64, f64)>,
    /// All the frequencies lie here, and every pole that the filter acts on here was kept.
    span: Region,
}

struct Cluster {
    centre: Complex64,
    radius: f64,
    /// The lower triangle of each A_j: its real parts, then its imaginary parts.
    moments: Vec<f64>,
}

/// A pole's place in the plane and among the chunks, and |c| |W|².
#[derive(Clone, Copy)]
struct Entry {
    position: Complex64,
    weight: f64,
    chunk: u32,
    slot: u32,
}

/// Poles to merge into `terms` moments or, with `None`, to keep.
struct Group<'a> {
    entries: &'a [Entry],
    centre: Complex64,
    radius: f64,
    /// From the centre to the nearest z.
    distance: f64,
    terms: Option<usize>,
}

impl Merged {
    /// Merges `poles` so that each cluster errs by at most twice `tolerance`, in norm, at every one of `omegas`.
    pub fn new(poles: &Poles, omegas: &[Complex64], tolerance: f64, monitor: &Monitor) -> Result<Self> {
        let places: Vec<Complex64> = omegas.iter().map(|&omega| poles.symmetry.variable(omega)).collect();
        let targets = Targets(places.chunks(RUN).map(|run| (bounds(run.iter().copied()), run)).collect());
        let mut entries: Vec<Entry> = poles.chunks.iter().zip(0..).flat_map(entries_of).collect();
        let span = Region::hull(omegas.iter().copied());
        let filtered: Vec<Entry> = entries.extract_if(.., |entry| is_filtered(poles, entry, span)).collect();
        let groups = divide(&mut entries, &targets, tolerance);
        let kept = groups.iter().filter(|group| group.terms.is_none()).flat_map(|group| group.entries);
        let rest = subset(poles, &kept.copied().chain(filtered).collect::<Vec<_>>());
        let merged = groups.par_iter().filter(|group| group.terms.is_some_and(|terms| terms > 0));
        let clusters = merged.map(|group| monitor.check().map(|()| Cluster::new(poles, group, tolerance)));
        let clearance = |group: &Group| (group.centre, 0.95 * group.distance + 0.05 * group.radius);
        let clearances = groups.iter().filter(|group| group.terms.is_some()).map(clearance).collect();
        Ok(Self { clusters: clusters.collect::<Result<_>>()?, rest, clearances, span })
    }

    /// Whether this also holds at `omega`, which comes hardly nearer to any cluster than the frequencies given did.
    pub fn holds(&self, omega: Complex64) -> bool {
        let z = self.rest.symmetry.variable(omega);
        (self.rest.filter.is_none() || self.span.distance(omega) == 0.0)
            && self.clearances.iter().all(|&(centre, clearance)| (z - centre).norm_sqr() >= clearance * clearance)
    }

    /// M(ω), at one of the frequencies that this was made for, or where it [`Merged::holds`].
    pub fn matrix(&self, omega: Complex64) -> Matrix {
        self.rest.reduced(self.whole(omega), omega)
    }

    /// bᵀΔ(Δ − M)⁻¹Mb there, where Δ is `gram`, if there is a displacement that M alone does not show.
    pub fn carried_susceptibility(&self, gram: &Matrix, b: &Vector, omega: Complex64) -> Option<Complex64> {
        self.rest.carrier.as_ref()?.susceptibility(&self.whole(omega), omega * omega, gram, b)
    }

    /// M(ω) with any companion.
    fn whole(&self, omega: Complex64) -> Matrix {
        let n = self.rest.setup.rows();
        let count = n * (n + 1) / 2;
        let (mut re, mut im) = (vec![0.0; count], vec![0.0; count]);
        vectorised(
            #[inline(always)]
            || {
                for cluster in &self.clusters {
                    cluster.add(self.rest.symmetry.variable(omega), &mut re, &mut im);
                }
            },
        );
        let mut matrix = self.rest.matrix_of(&self.rest.chunks, omega);
        for ((i, j), (re, im)) in triangle(n).zip(re.into_iter().zip(im)) {
            matrix[(i, j)] += Complex64::new(re, im);
            matrix[(j, i)] = matrix[(i, j)];
        }
        matrix
    }
}

impl Cluster {
    fn new(poles: &Poles, &Group { entries, centre, radius, distance, terms }: &Group, tolerance: f64) -> Self {
        // A weak or central pole is left out of the later moments, once all that it adds is under its share.
        let (share, terms) = (tolerance * (distance - radius) / entries.len() as f64, terms.unwrap_or(0));
        let mut by_terms = vec![Vec::new(); terms + 1];
        for entry in entries {
            let ratio = (entry.position - centre).norm_sqr().sqrt() / distance;
            let sizes = std::iter::successors(Some(entry.weight), |size| Some(size * ratio));
            by_terms[sizes.take(terms).take_while(|&size| size > share).count()].push(*entry);
        }
        let sorted: Vec<Entry> = by_terms[1..].iter().rev().flatten().copied().collect();
        let (mut members, mut count, mut moments) = (subset(poles, &sorted), sorted.len(), Vec::new());
        for last in &by_terms[1..] {
            if count == 0 {
                break;
            }
            let moment = members.sum(|_| Complex64::ONE);
            moments.extend(triangle(poles.setup.rows()).map(|at| moment[at].re));
            moments.extend(triangle(poles.setup.rows()).map(|at| moment[at].im));
            count -= last.len();
            members.chunks.truncate(count.div_ceil(CHUNK));
            if let Some(chunk) = members.chunks.last_mut() {
                chunk.count = (count - 1) % CHUNK + 1;
            }
            for Chunk { count, position: [x, y], strength: [re, im], .. } in &mut members.chunks {
                for k in 0..*count {
                    let next = Complex64::new(re[k], im[k]) * (Complex64::new(x[k], y[k]) - centre) * radius.recip();
                    (re[k], im[k]) = (next.re, next.im);
                }
            }
        }
        Self { centre, radius, moments }
    }

    #[inline(always)]
    fn add(&self, z: Complex64, re: &mut [f64], im: &mut [f64]) {
        let mut factor = (z - self.centre).inv();
        let ratio = factor * self.radius;
        for moment in self.moments.chunks_exact(2 * re.len()) {
            let (a, b) = moment.split_at(re.len());
            for ((re, im), (a, b)) in re.iter_mut().zip(im.iter_mut()).zip(a.iter().zip(b)) {
                *re += factor.re * a - factor.im * b;
                *im += factor.re * b + factor.im * a;
            }
            factor *= ratio;
        }
    }
}

/// Whether the filter can act on a pole, or on its mirror image, anywhere in `span`.
fn is_filtered(poles: &Poles, entry: &Entry, span: Region) -> bool {
    let resonance = poles.chunks[entry.chunk as usize].resonances.get(entry.slot as usize);
    let height = span.im[1].max(-span.im[0]);
    resonance.is_some_and(|own| own.is_near(span.re, height) || own.opposite().is_near(span.re, height))
}

fn triangle(n: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..n).flat_map(|i| (0..=i).map(move |j| (i, j)))
}

fn entries_of((chunk, index): (&Chunk, u32)) -> impl Iterator<Item = Entry> {
    let mut norms = [0.0; CHUNK];
    for row in chunk.vectors.as_chunks::<CHUNK>().0 {
        norms.iter_mut().zip(row).for_each(|(norm, w)| *norm += w * w);
    }
    (0..chunk.count).map(move |k| Entry {
        position: Complex64::new(chunk.position[0][k], chunk.position[1][k]),
        weight: (chunk.strength[0][k].abs() + chunk.strength[1][k].abs()) * norms[k],
        chunk: index,
        slot: k as u32,
    })
}

/// Halves the set of poles until each part has a short series or few poles.
fn divide<'a>(entries: &'a mut [Entry], targets: &Targets, tolerance: f64) -> Vec<Group<'a>> {
    if entries.is_empty() {
        return Vec::new();
    }
    let bounds = bounds(entries.iter().map(|entry| entry.position));
    let centre = (bounds[0] + bounds[1]) * 0.5;
    let radius = entries.iter().map(|entry| (entry.position - centre).norm_sqr()).fold(1e-300, f64::max).sqrt();
    let distance = targets.distance(centre);
    // What the series leaves out is at most Σ |c| |W|² (ρ/d)^terms / (d − ρ), at the distance d.
    let size = entries.iter().map(|entry| entry.weight).sum::<f64>() / (distance - radius);
    let needed = ((size / tolerance).ln() / (distance / radius).ln()).ceil();
    let terms = (distance > radius && needed <= MOST_TERMS as f64).then_some(needed as usize);
    if terms.is_some() || entries.len() <= POLES_PER_TERM * MOST_TERMS {
        let terms = terms.filter(|terms| POLES_PER_TERM * terms < entries.len());
        return vec![Group { entries, centre, radius, distance, terms }];
    }
    let (first, second) = halves(entries, bounds, |entry| entry.position);
    let (mut first, second) = rayon::join(|| divide(first, targets, tolerance), || divide(second, targets, tolerance));
    first.extend(second);
    first
}

/// The same response with only the poles of `entries`.
fn subset(poles: &Poles, entries: &[Entry]) -> Poles {
    let rows = poles.chunks.first().map_or(0, |chunk| chunk.vectors.len() / CHUNK);
    let gather = |entries: &[Entry]| {
        let mut chunk = Chunk::new(rows);
        chunk.count = entries.len();
        for (k, entry) in entries.iter().enumerate() {
            let (source, slot) = (&poles.chunks[entry.chunk as usize], entry.slot as usize);
            chunk.resonances.extend(source.resonances.get(slot));
            for part in 0..2 {
                (chunk.position[part][k], chunk.strength[part][k]) =
                    (source.position[part][slot], source.strength[part][slot]);
            }
            let rows = chunk.vectors.as_chunks_mut::<CHUNK>().0.iter_mut().zip(source.vectors.as_chunks::<CHUNK>().0);
            rows.for_each(|(row, source)| row[k] = source[slot]);
        }
        chunk
    };
    Poles {
        chunks: entries.chunks(CHUNK).map(gather).collect(),
        gram: Matrix::zeros(0, 0),
        tail: Tail::default(),
        carrier: poles.carrier.clone(),
        ..*poles
    }
}

/// The values of z in runs, each with its bounding box.
struct Targets<'a>(Vec<([Complex64; 2], &'a [Complex64])>);

impl Targets<'_> {
    /// The distance from `z` to the nearest.
    fn distance(&self, z: Complex64) -> f64 {
        let nearest = |best: f64, point: &Complex64| best.min((point - z).norm_sqr());
        let rough = self.0.iter().map(|(_, run)| &run[0]).fold(f64::INFINITY, nearest);
        let search = |best: f64, ([low, high], run): &([Complex64; 2], &[Complex64])| {
            let closest = Complex64::new(z.re.max(low.re).min(high.re), z.im.max(low.im).min(high.im));
            if (closest - z).norm_sqr() < best { run.iter().fold(best, nearest) } else { best }
        };
        self.0.iter().fold(rough, search).sqrt()
    }
}
