//! The stars of one component between two radii, tabulated in cells of velocity.
//!
//! At each radius the stars lie within an ellipse v_r² + flattening · v_t² ≤ limit. Two coordinates from 0 to 1 cover a
//! quarter of it: `across` sets v_t, and `along` is the share that v_r has of what is left. Every sharp edge of F is then a
//! side of that square.

use std::f64::consts::{PI, TAU};

use super::steps::Steps;
use crate::distribution::Distribution;
use crate::model::System;
use crate::model::disc::Disc;
use crate::potential::Potential;

/// The bounds on a cell lie this factor beyond its 27 samples, which allows for a peak or a dip between them.
const SAFETY: f64 = 1.03;
/// Samples keep this share of a cell away from the sides of the square, where F may be infinite.
const INSET: f64 = 1e-7;
/// In a sphere the cells are even up to this share of the circular speed, and grow in proportion beyond.
const EVEN_SPEED: f64 = 0.6;
/// The cell at such a side is divided at these shares of its width, which brings the mass of a shell to about 1e-4.
const CROWDING: [f64; 3] = [0.3, 0.06, 0.008];
/// A disc with Shu's F ends where its mass per ln r has fallen to this share of the whole.
const FAINT: f64 = 1e-7;
/// The weights of Simpson's rule.
const SIMPSON: [f64; 3] = [1.0 / 6.0, 2.0 / 3.0, 1.0 / 6.0];

/// A star in the plane of its orbit.
#[derive(Debug, Clone, Copy)]
pub(super) struct Star {
    pub radius: f64,
    /// v_r and v_t.
    pub speeds: [f64; 2],
    binding: f64,
    /// The volume of phase space per unit of the radius and of both coordinates.
    measure: f64,
}

/// One live component in the potential of its system.
#[derive(Clone, Copy)]
pub(super) struct Stars<'a> {
    pub potential: &'a dyn Potential,
    distribution: &'a dyn Distribution,
    pub disc: Option<&'a Disc>,
    /// The radius that no star passes, if there is one.
    pub edge: Option<f64>,
    /// The potential at the edge, from which binding energies are measured.
    rim: f64,
    stretch: f64,
}

/// The greatest apocentre in a `disc` with Shu's F and a finite mass. That F has a faint tail of stars that never return.
fn end_of(disc: &Disc) -> Option<f64> {
    disc.dispersion.as_ref()?;
    let [mass, half] = crate::model::disc::mass(disc.density.as_ref());
    let is_faint = |r: &f64| TAU * r * r * (disc.density)(*r) < FAINT * mass;
    mass.is_finite().then(|| (0..1000).map(|k| half * 1.05f64.powi(k)).find(is_faint))?
}

impl<'a> Stars<'a> {
    /// The stars of the `component` with this index, unless it is rigid.
    pub fn of(system: &'a System, component: usize) -> Option<Self> {
        let part = &system.components()[component];
        let (potential, distribution, disc) = (system.potential(), part.stars.as_deref()?, part.disc.as_ref());
        let support = distribution.support();
        let rim = support.radius.map_or(0.0, |edge| potential.value(edge));
        let edge = disc.map_or(support.radius, |disc| disc.truncation.or_else(|| end_of(disc)));
        Some(Self { potential, distribution, disc, edge, rim, stretch: support.stretch() })
    }

    /// The binding energy of a star at rest at `r`.
    #[inline]
    pub fn depth(&self, r: f64) -> f64 {
        self.rim - self.potential.value(r)
    }

    /// F of the prograde stars, which are all those of a sphere, and of the retrograde ones.
    #[inline]
    pub fn values(&self, binding: f64, momentum: f64) -> [f64; 2] {
        let others = self.disc.and_then(|_| self.distribution.retrograde());
        [self.distribution.value(binding, momentum), others.map_or(0.0, |stars| stars.value(binding, momentum))]
    }

    /// The limit and the flattening of the ellipse at `r`, where the stars are bound by at most `depth`.
    fn ellipse(&self, r: f64, depth: f64) -> [f64; 2] {
        match (self.disc, self.edge) {
            (None, _) => [2.0 * depth, 1.0 + r * r * self.stretch],
            (Some(disc), Some(edge)) => disc.ellipse_within(edge, r),
            (Some(disc), None) => disc.velocity_ellipse(r),
        }
    }

    /// The star at these coordinates. The last argument is the [`well`] at `r`.
    #[inline]
    fn at(&self, r: f64, [across, along]: [f64; 2], (depth, [limit, flattening]): (f64, [f64; 2])) -> Star {
        // With across = tan(angle/2), neither the ellipse nor its area needs a sine.
        let (inverse, most) = ((1.0 + across * across).recip(), limit.max(0.0).sqrt());
        let (sine, cosine, top) = (2.0 * across * inverse, (1.0 - across * across) * inverse, most / flattening.sqrt());
        let speeds = [most * cosine * along, top * sine];
        let area = 4.0 * most * top * cosine * cosine * inverse;
        let measure = area * TAU * r * if self.disc.is_some() { 1.0 } else { 4.0 * PI * r * speeds[1] };
        Star { radius: r, speeds, binding: depth - 0.5 * (speeds[0] * speeds[0] + speeds[1] * speeds[1]), measure }
    }

    /// The mass per unit of the coordinates at a `star`: prograde, and retrograde.
    #[inline]
    fn densities(&self, star: &Star) -> [f64; 2] {
        let values =
            if star.measure > 0.0 { self.values(star.binding, star.radius * star.speeds[1]) } else { [0.0; 2] };
        values.map(|value| value * star.measure)
    }
}

/// The tables of one shell. Cells are numbered with `along` running fastest.
#[derive(Debug, Clone)]
pub(super) struct Shell {
    pub radii: [f64; 2],
    pub mass: f64,
    /// The ellipse at all radii, in a well with no rim.
    fixed: Option<[f64; 2]>,
    /// The edges of the cells in each coordinate.
    edges: [Vec<f64>; 2],
    /// For each cell, the least and the greatest density.
    bounds: Vec<[f64; 2]>,
    by_bound: Steps,
}

/// `count` cells from 0 to 1 that are even within `width` of `centre`, and grow with the distance beyond.
fn edges(centre: f64, width: f64, count: usize) -> Vec<f64> {
    let [low, high] = [0.0, 1.0].map(|end| ((end - centre) / width).asinh());
    let edge = |i: usize| (centre + width * (low + (high - low) * i as f64 / count as f64).sinh()).clamp(0.0, 1.0);
    (0..=count).map(edge).collect()
}

/// `edges` with the first or the last cell divided, as F may go as a fractional power of L or of the binding energy there.
fn crowded(edges: &[f64], is_last: bool) -> Vec<f64> {
    let (end, next) = if is_last { (edges[edges.len() - 1], edges[edges.len() - 2]) } else { (edges[0], edges[1]) };
    let mut all: Vec<f64> =
        CROWDING.iter().map(|share| end + (next - end) * share).chain(edges.iter().copied()).collect();
    all.sort_by(f64::total_cmp);
    all
}

impl Shell {
    /// The shell with so many `cells` across and along. Its mass is not finite if F is not.
    pub fn new(stars: &Stars, radii: [f64; 2], cells: [usize; 2]) -> Self {
        let middle = 0.5 * (radii[0] + radii[1]);
        let [limit, flattening] = stars.ellipse(middle, stars.depth(middle));
        let (most, circular) = (limit.max(f64::MIN_POSITIVE).sqrt(), stars.potential.circular(middle)[0]);
        let (peak, width) =
            stars.disc.map_or((0.0, EVEN_SPEED * circular), |disc| (circular, disc.warmth(middle).sqrt()));
        let (sine, share) = ((peak * flattening.sqrt() / most).min(1.0), (width / most).clamp(1e-12, 1.0));
        let edges =
            [edges(sine / (1.0 + (1.0 - sine * sine).sqrt()), 0.5 * share, cells[0]), edges(0.0, share, cells[1])];
        let edges = [crowded(&edges[0], false), crowded(&edges[1], true)];
        let cells = [edges[0].len() - 1, edges[1].len() - 1];
        let fixed = stars.disc.filter(|disc| !disc.has_rim() && stars.edge.is_none()).map(|_| [limit, flattening]);

        let halved = |edges: &[f64]| -> Vec<f64> {
            let last = 2 * (edges.len() - 1);
            let node = |i: usize| 0.5 * (edges[i / 2] + edges[i.div_ceil(2)]);
            let inset = |i: usize| node(i) + INSET * (node(i.clamp(1, last - 1)) - node(i));
            (0..=last).map(inset).collect()
        };
        let (across, along) = (halved(&edges[0]), halved(&edges[1]));
        let mut samples = Vec::with_capacity(3 * across.len() * along.len());
        for r in halved(&radii) {
            let well = well(stars, fixed, r);
            samples.extend(across.iter().flat_map(|&a| {
                along.iter().map(move |&b| stars.densities(&stars.at(r, [a, b], well)).iter().sum::<f64>())
            }));
        }
        let (mut bounds, mut volumes, mut mass) = (Vec::new(), Vec::new(), 0.0);
        for (i, j) in (0..cells[0]).flat_map(|i| (0..cells[1]).map(move |j| (i, j))) {
            let (mut mean, mut least, mut greatest) = (0.0, f64::INFINITY, 0.0_f64);
            for (r, a, b) in (0..27).map(|n| (n / 9, n / 3 % 3, n % 3)) {
                let sample = samples[(r * across.len() + 2 * i + a) * along.len() + 2 * j + b];
                mean += SIMPSON[r] * SIMPSON[a] * SIMPSON[b] * sample;
                (least, greatest) = (least.min(sample), greatest.max(sample));
            }
            let volume = (radii[1] - radii[0]) * (edges[0][i + 1] - edges[0][i]) * (edges[1][j + 1] - edges[1][j]);
            // A star of a disc needs F in any case, for its sense of rotation.
            bounds.push([if stars.disc.is_some() { 0.0 } else { least / SAFETY }, SAFETY * greatest]);
            mass += if mean < 0.0 { 0.0 } else { mean * volume };
            volumes.push(volume);
        }
        let by_bound = Steps::new(bounds.iter().zip(&volumes).map(|(bound, volume)| bound[1] * volume));
        Self { radii, mass, fixed, edges, bounds, by_bound }
    }

    /// The star in a `cell`, at these shares of its radius and of its two sides.
    #[inline]
    fn star(&self, stars: &Stars, cell: [usize; 2], shares: [f64; 3]) -> Star {
        let between = |ends: &[f64], share: f64| ends[0] + (ends[1] - ends[0]) * share.max(INSET);
        let r = between(&self.radii, shares[0]);
        let place = [0, 1].map(|axis| between(&self.edges[axis][cell[axis]..], shares[axis + 1]));
        stars.at(r, place, well(stars, self.fixed, r))
    }

    /// A random star, by rejection against F itself. Its v_t is negative if it is retrograde.
    #[inline]
    pub fn draw(&self, stars: &Stars, random: &mut fastrand::Rng) -> Star {
        let width = self.edges[1].len() - 1;
        loop {
            let (cell, rest) = self.by_bound.pick(random.f64());
            let mut star = self.star(stars, [cell / width, cell % width], [rest, random.f64(), random.f64()]);
            let height = random.f64() * self.bounds[cell][1];
            if height < self.bounds[cell][0] {
                return star;
            }
            let [forwards, backwards] = stars.densities(&star);
            if height < forwards + backwards {
                star.speeds[1] *= if height < backwards { -1.0 } else { 1.0 };
                return star;
            }
        }
    }
}

/// The greatest binding energy at `r`, and the ellipse there.
#[inline]
fn well(stars: &Stars, fixed: Option<[f64; 2]>, r: f64) -> (f64, [f64; 2]) {
    let depth = stars.depth(r);
    (depth, fixed.unwrap_or_else(|| stars.ellipse(r, depth)))
}
