//! Divides the poles into clusters, each small beside its distance from the frequencies that are wanted.

use std::ops::Range;

use num_complex::Complex64;

use super::chunk::{CHUNK, Chunk, at};
use crate::numerics::analytic::{bounds, halves};

/// The most moments of a cluster, and its greatest radius over its distance. One that needs more is halved.
pub(crate) const MOST_TERMS: usize = 16;
pub(crate) const WIDEST: f64 = 0.4;
/// One moment costs about as much to use as this many poles.
pub(crate) const POLES_PER_TERM: usize = 2;
/// The poles are first sorted into squares, of which this many reach from 0 to the power of 2 above them.
const SQUARES: usize = 16;
/// The frequencies that share a bounding box.
const RUN: usize = 32;

/// How far the sum of one cluster may err, in norm.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Tolerance {
    pub size: f64,
    /// Under this |z| it falls in proportion, as the stiffness of a translation does.
    pub onset: f64,
}

impl From<f64> for Tolerance {
    fn from(size: f64) -> Self {
        Self { size, onset: 0.0 }
    }
}

impl Tolerance {
    /// Where |z| is `size`.
    pub fn at(self, size: f64) -> f64 {
        self.size * (size / self.onset).min(1.0)
    }
}

/// A pole's place in the plane, c, |c| |W|², and its index.
#[derive(Clone, Copy, Default)]
pub(crate) struct Entry {
    pub position: Complex64,
    pub strength: Complex64,
    pub weight: f64,
    pub index: u32,
}

/// Poles that lie within `radius` of `centre`, which is `distance` from the nearest z that is wanted.
pub(crate) struct Group {
    /// Where they are among the entries.
    pub members: Vec<Range<usize>>,
    pub centre: Complex64,
    pub radius: f64,
    pub distance: f64,
    pub tolerance: f64,
}

/// Entries that lie side by side, the corners of a box round them, and their weight.
struct Patch {
    members: Range<usize>,
    corners: [Complex64; 2],
    weight: f64,
}

struct Divider<'a> {
    entries: Vec<Entry>,
    /// The values of z in runs, each with its bounding box.
    targets: Vec<([Complex64; 2], &'a [Complex64])>,
    tolerance: Tolerance,
    splits_squares: bool,
    groups: Vec<Group>,
}

/// The poles of `chunks`, in groups whose series meet `tolerance` at `places`.
///
/// Those which lie too near are left in small groups: of few poles if it `splits_squares`, and else of one square.
pub(crate) fn divide(
    chunks: &[Chunk],
    places: &[Complex64],
    tolerance: Tolerance,
    splits_squares: bool,
) -> (Vec<Entry>, Vec<Group>) {
    let (entries, mut patches) = in_squares(chunks);
    let targets = places.chunks(RUN).map(|run| (bounds(run.iter().copied()), run)).collect();
    let mut divider = Divider { entries, targets, tolerance, splits_squares, groups: Vec::new() };
    if !patches.is_empty() {
        divider.divide(&mut patches);
    }
    (divider.entries, divider.groups)
}

/// The poles in the order of their squares, and a patch for each square. The squares grow with |z|, as poles span decades.
fn in_squares(chunks: &[Chunk]) -> (Vec<Entry>, Vec<Patch>) {
    const SIDE: usize = 2 * SQUARES;
    let poles = || chunks.iter().enumerate().flat_map(|(i, chunk)| (0..chunk.count).map(move |k| (i, chunk, k)));
    // For each exponent, the number of each square that has been met.
    let mut numbers: Vec<Option<Box<[u32; SIDE * SIDE]>>> = vec![None; 1 << 11];
    let (mut counts, mut owners) = (vec![0], Vec::with_capacity(chunks.len() * CHUNK));
    poles().for_each(|(_, chunk, k)| {
        let z = at(&chunk.position, k);
        let exponent = (z.re.abs().max(z.im.abs()).to_bits() >> 52).clamp(1, 2044);
        let scale = f64::from_bits((2045 - exponent) << 52) * SQUARES as f64;
        let [x, y] = [z.re, z.im].map(|own| ((own * scale + SQUARES as f64) as u32 as usize).min(SIDE - 1));
        let number = &mut numbers[exponent as usize].get_or_insert_with(|| Box::new([0; _]))[SIDE * y + x];
        if *number == 0 {
            *number = counts.len() as u32;
            counts.push(0);
        }
        counts[*number as usize] += 1;
        owners.push(*number);
    });
    let mut ends: Vec<usize> = counts.iter().scan(0, |sum, count| Some(std::mem::replace(sum, *sum + count))).collect();
    let (mut entries, mut owners) = (vec![Entry::default(); owners.len()], owners.into_iter());
    poles().for_each(|(i, chunk, k)| {
        let (end, weight) =
            (&mut ends[owners.next().unwrap_or(0) as usize], at(&chunk.strength, k).l1_norm() * chunk.square[k]);
        entries[*end] = Entry {
            position: at(&chunk.position, k),
            strength: at(&chunk.strength, k),
            weight,
            index: (i * CHUNK + k) as u32,
        };
        *end += 1;
    });
    let patches = ends.windows(2).map(|ends| Patch::new(&entries, ends[0]..ends[1])).collect();
    (entries, patches)
}

impl Patch {
    fn new(entries: &[Entry], members: Range<usize>) -> Self {
        let own = &entries[members.clone()];
        Self {
            members,
            corners: bounds(own.iter().map(|entry| entry.position)),
            weight: own.iter().map(|entry| entry.weight).sum(),
        }
    }
}

/// The moments that keep the error under `tolerance`, for poles of this `weight` within `radius`, seen from `distance`.
///
/// What the series leaves out is at most Σ |c| |W|² (ρ/d)^terms / (d − ρ).
pub(crate) fn terms(weight: f64, [radius, distance]: [f64; 2], tolerance: f64) -> usize {
    ((weight / (distance - radius) / tolerance).ln() / (distance / radius).ln()).ceil() as usize
}

impl Divider<'_> {
    fn divide(&mut self, patches: &mut [Patch]) {
        let corners = bounds(patches.iter().flat_map(|patch| patch.corners));
        let (centre, radius) = ((corners[0] + corners[1]) * 0.5, (0.5 * (corners[1] - corners[0]).norm()).max(1e-150));
        let (distance, weight) = (self.distance(centre), patches.iter().map(|patch| patch.weight).sum());
        let tolerance = self.tolerance.at(distance.max(centre.norm()));
        let is_far = radius <= WIDEST * distance && terms(weight, [radius, distance], tolerance) <= MOST_TERMS;
        let are_few = patches.iter().map(|patch| patch.members.len()).sum::<usize>() <= POLES_PER_TERM * MOST_TERMS;
        if is_far || are_few || (patches.len() == 1 && !self.splits_squares) {
            let members = patches.iter().map(|patch| patch.members.clone()).collect();
            return self.groups.push(Group { members, centre, radius, distance, tolerance });
        }
        if let [Patch { members, .. }] = patches {
            let middle =
                members.start + halves(&mut self.entries[members.clone()], corners, |entry| entry.position).0.len();
            for half in [members.start..middle, middle..members.end] {
                self.divide(&mut [Patch::new(&self.entries, half)]);
            }
            return;
        }
        let (first, second) = halves(patches, corners, |patch| (patch.corners[0] + patch.corners[1]) * 0.5);
        self.divide(first);
        self.divide(second);
    }

    /// The distance from `z` to the nearest target.
    fn distance(&self, z: Complex64) -> f64 {
        let nearest = |best: f64, point: &Complex64| best.min((point - z).norm_sqr());
        let rough = self.targets.iter().map(|(_, run)| &run[0]).fold(f64::INFINITY, nearest);
        let search = |best: f64, ([low, high], run): &([Complex64; 2], &[Complex64])| {
            let closest = Complex64::new(z.re.max(low.re).min(high.re), z.im.max(low.im).min(high.im));
            if (closest - z).norm_sqr() < best { run.iter().fold(best, nearest) } else { best }
        };
        self.targets.iter().fold(rough, search).sqrt()
    }
}
