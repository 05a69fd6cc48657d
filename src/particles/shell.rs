//! The stars of one component between two radii, tabulated in cells of velocity.
//!
//! At each radius the stars lie within an ellipse v_r² + flattening · v_t² ≤ limit. Two coordinates from 0 to 1 cover a
//! quarter of it: `across` sets v_t, and `along` is the share that v_r has of what is left. Every sharp edge of F is then a
//! side of that square.

use std::f64::consts::{PI, TAU};

use super::cell::Cell;
use super::steps::Aliases;
use crate::distribution::Distribution;
use crate::model::System;
use crate::model::disc::Disc;
use crate::numerics::simd::prefetch;
use crate::potential::Potential;

/// Samples keep this share of a cell away from the sides of the square, where F may be infinite.
const INSET: f64 = 1e-7;
/// In a sphere the cells are even up to this share of the circular speed, and grow in proportion beyond.
const EVEN_SPEED: f64 = 0.6;
/// The cell at such a side is divided at these shares of its width, which brings the mass of a shell to about 1e-4.
const CROWDING: [f64; 3] = [0.3, 0.06, 0.008];
/// A disc with Shu's F ends where its mass per ln r has fallen to this share of the whole.
const FAINT: f64 = 1e-7;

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
    cells: Vec<Cell>,
    by_bound: Aliases,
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
            for &a in &across {
                samples.extend(along.iter().map(|&b| stars.densities(&stars.at(r, [a, b], well)).iter().sum::<f64>()));
            }
        }
        let (mut all, mut weights, mut mass) = (Vec::new(), Vec::new(), 0.0);
        for (i, j) in (0..cells[0]).flat_map(|i| (0..cells[1]).map(move |j| (i, j))) {
            let sample = |n: usize| samples[(n / 9 * across.len() + 2 * i + n / 3 % 3) * along.len() + 2 * j + n % 3];
            let (cell, mean) = Cell::new([i, j], &std::array::from_fn(sample));
            let volume = (radii[1] - radii[0]) * (edges[0][i + 1] - edges[0][i]) * (edges[1][j + 1] - edges[1][j]);
            mass += if mean < 0.0 { 0.0 } else { mean * volume };
            weights.push(cell.top * volume);
            all.push(cell);
        }
        Self { radii, mass, fixed, edges, cells: all, by_bound: Aliases::new(weights) }
    }

    /// A random point under the tops of the cells.
    #[inline(always)]
    pub fn trial(&self, random: &mut fastrand::Rng) -> Trial<'_> {
        let cell = &self.cells[self.by_bound.item(random.f64())];
        prefetch(std::slice::from_ref(cell));
        Trial { shell: self, cell, shares: [random.f64(), random.f64(), random.f64()], height: random.f64() }
    }
}

/// A point of a shell, which becomes a star if its height is under the density there.
#[derive(Clone, Copy)]
pub(super) struct Trial<'a> {
    shell: &'a Shell,
    cell: &'a Cell,
    /// How far through the cell it lies in the radius and in both coordinates.
    shares: [f64; 3],
    /// The height of the point, as a share of the cell's top.
    height: f64,
}

impl Trial<'_> {
    /// Whether the cell's table shows it to be under the density, and whether over. If neither, only F can tell.
    #[inline]
    pub fn by_table(&self) -> [bool; 2] {
        let [least, greatest] = self.cell.bounds(self.shares);
        [self.height < least, self.height >= greatest]
    }

    /// The sign of its v_t, or `None` if it is over the density.
    #[inline]
    pub fn sense(&self, stars: &Stars) -> Option<f64> {
        let ([forwards, backwards], height) = (stars.densities(&self.star(stars)), self.height * self.cell.top);
        (height < forwards + backwards).then_some(if height < backwards { -1.0 } else { 1.0 })
    }

    /// The prograde star at this point.
    #[inline(always)]
    pub fn star(&self, stars: &Stars) -> Star {
        let Self { shell, cell, shares, .. } = self;
        let between = |ends: &[f64], share: f64| ends[0] + (ends[1] - ends[0]) * share.max(INSET);
        let coordinate = |axis: usize| between(&shell.edges[axis][usize::from(cell.place[axis])..], shares[axis + 1]);
        let r = between(&shell.radii, shares[0]);
        stars.at(r, [coordinate(0), coordinate(1)], well(stars, shell.fixed, r))
    }
}

/// The greatest binding energy at `r`, and the ellipse there.
#[inline]
fn well(stars: &Stars, fixed: Option<[f64; 2]>, r: f64) -> (f64, [f64; 2]) {
    let depth = stars.depth(r);
    (depth, fixed.unwrap_or_else(|| stars.ellipse(r, depth)))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Config;
    use crate::particles::sampler::Sampler;

    #[test]
    fn the_tables_misplace_hardly_any_of_the_mass_that_f_gives() {
        for keys in [
            "type = 'hernquist'; central_anisotropy = 0.4",
            "type = 'dehnen'; gamma = 1.5; anisotropy_radius = 0.5",
            "type = 'plummer'; q = -16",
            "type = 'lowered-isothermal'; w0 = 2; g = 1; anisotropy_radius = 0.05",
            "type = 'polytrope'; k = 0.3",
            "type = 'kuzmin-disc'; k = 20",
            "type = 'mestel-disc'; q = 30; inner_taper = 4; truncation_radius = 6",
        ] {
            let config = Config::from_toml(&format!("[model]\n{}", keys.replace("; ", "\n"))).unwrap();
            let (model, mut random) = (config.problem().unwrap().model, fastrand::Rng::with_seed(1));
            let (stars, sampler) =
                (Stars::of(model.system(), 0).unwrap(), &Sampler::of_all(model.system()).unwrap()[0]);
            let (mut whole, mut misplaced) = (0.0, 0.0);
            for _ in 0..100_000 {
                let trial = sampler.shell(random.f64()).trial(&mut random);
                let density = stars.densities(&trial.star(&stars)).iter().sum::<f64>() / trial.cell.top;
                let [least, greatest] = trial.cell.bounds(trial.shares);
                whole += density;
                misplaced += (density - density.max(least).min(greatest).min(1.0)).abs();
            }
            assert!(misplaced < 1e-4 * whole, "{keys}: {}", misplaced / whole);
        }
    }
}
