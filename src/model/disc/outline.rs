//! Where a disc responds, and on what scale, from the local dispersion relation on its circular orbits.
//!
//! It sets the first basis, the extent of the grid and the default region. The numbers were set by trial on the Mestel,
//! isochrone and exponential discs.

use std::f64::consts::PI;

use super::{Disc, TOOMRE};

/// The scan runs over this range of ln r, in these steps.
const SCAN: ([f64; 2], f64) = ([-16.0, 22.0], 0.05);
/// The lively zone is looked for within this many e-folds of the unit length.
const LIVELY_RANGE: f64 = 7.0;
/// It is where the response to open waves is over the first share of its greatest. Under the second, stars drive nothing.
const LIVELY: [f64; 2] = [0.55, 0.1];
/// An open wave has at most this kr.
const OPEN: f64 = 4.0;
/// In a core the zone starts at the radius of that, or at this share of its own end.
const CORE_SHARE: f64 = 0.5;
/// A zone whose ends are further apart than the second ratio has no scale, and is taken to end at the first.
const SPANS: [f64; 2] = [6.0, 16.0];
/// The scale of a basis over the geometric mean of the radii that it must span. It is larger if they end at a truncation,
/// as the error of a root there is in proportion to the wavelength of the last function at that edge.
const SCALE: f64 = 0.75;
const SHARP_SCALE: f64 = 1.3;
/// A mode reaches this many times beyond its outer Lindblad resonance, and is followed over this range of radius.
const OVERHANG: (f64, [f64; 2]) = (1.7, [4.0, 100.0]);
/// A basis reaches this factor to each side of its scale. Beyond, an orbit counts for less by these powers of r.
const BASIS_REACH: (f64, [f64; 2]) = (20.0, [3.0, 1.0]);
/// Orbits that count for less than this are left out.
const NEGLIGIBLE: f64 = 1e-10;
/// 1/(1 + k²σ²/κ²) stands for the reduction factor of a static wave. This factor puts its threshold at Toomre's Q = 1.
const REDUCTION: f64 = TOOMRE / PI;
/// The error of that eigenvalue in a disc that is about as cool as Mestel's at Q = 1, where it is 1.2 % low.
pub(crate) const LOCAL_ERROR: f64 = 0.02;
/// A local wave grows at no more than κ times this over Q.
const GROWTH: f64 = 0.7;

#[derive(Debug, Clone, Default)]
pub(crate) struct Outline {
    /// The guiding radii of the lively zone.
    pub zone: [f64; 2],
    /// Those beyond which no star matters.
    pub extent: [f64; 2],
    /// The kr of the strongest wave: the least within the zone, or that where most of the mass lies if it is more. With
    /// no softening it is κr/σ.
    pub coldness: f64,
    /// A frequency that no mode exceeds by much.
    pub fastest: f64,
    /// The greatest eigenvalue of a local static wave beyond the zone, which is about 1/Q, and its radius.
    pub outskirts: Option<[f64; 2]>,
    /// Whether the zone ends at a truncation.
    pub ends_sharply: bool,
    /// From the start of the zone to the last ring that drives anything.
    rings: Vec<Ring>,
    softening: f64,
}

/// What a basis needs to span some radii.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Span {
    pub scale: f64,
    /// The functions that hold the strongest wave all over them.
    pub waves: f64,
}

/// The stars near one circular orbit.
#[derive(Debug, Clone, Copy)]
struct Ring {
    radius: f64,
    /// Ω and κ.
    frequencies: [f64; 2],
    /// GΣr/v².
    weight: f64,
    /// That of the strongest static wave.
    wavenumber: f64,
    /// Its eigenvalue in all discs together, which is 1/Q in a single thin one, and that of this disc's strongest open wave.
    response: f64,
    open_response: f64,
}

impl Ring {
    fn new(disc: &Disc, others: &[&Disc], radius: f64) -> Self {
        let ([speed, omega, kappa], [binding, momentum]) = (disc.potential.circular(radius), disc.circular(radius));
        // The Σ, the σ² and the thickness of a disc here.
        let stars = |disc: &Disc| {
            let (warmth, is_cut) = (disc.warmth(radius), disc.truncation.is_some_and(|edge| radius >= edge));
            let density =
                if is_cut { 0.0 } else { disc.stars.whole(binding, momentum)[0] * PI * kappa * warmth / omega };
            [density, warmth, disc.thickness]
        };
        let response = |[density, warmth, h]: [f64; 3], k: f64| {
            let gravity = (-k * disc.softening).exp() * (1.0 + 0.5 * k * h) / (1.0 + k * h).powi(2);
            REDUCTION * 2.0 * PI * density * k * gravity / (kappa * kappa + k * k * warmth)
        };
        let here @ [density, warmth, _] = stars(disc);
        // No wave is longer than the disc is wide.
        let wavenumber = (warmth.sqrt() / kappa).hypot(disc.softening).min(radius).recip();
        Self {
            radius,
            frequencies: [omega, kappa],
            weight: density * radius / (speed * speed),
            wavenumber,
            response: others
                .iter()
                .map(|other| stars(other))
                .chain([here])
                .map(|stars| response(stars, wavenumber))
                .sum(),
            open_response: response(here, wavenumber.min(OPEN / radius)),
        }
    }
}

impl Outline {
    /// The outline of each of several `discs`. All are one that covers them together, but each keeps its own extent.
    pub fn shared(discs: &[&Disc]) -> Vec<Self> {
        let beside_the_others = |i: usize| Self::of(discs[i], &[&discs[..i], &discs[i + 1..]].concat());
        let each: Vec<Self> =
            (0..discs.len()).map(|i| beside_the_others(i).unwrap_or(discs[i].outline.clone())).collect();
        let most = |of: fn(&Self) -> f64| each.iter().map(of).fold(f64::NEG_INFINITY, f64::max);
        let mut rings: Vec<Ring> = each.iter().flat_map(|outline| outline.rings.clone()).collect();
        rings.sort_by(|a, b| a.radius.total_cmp(&b.radius));
        let zone = [-most(|outline| -outline.zone[0]), most(|outline| outline.zone[1])];
        let outermost = each.iter().filter(|outline| outline.zone[1] == zone[1]);
        let whole = Self {
            zone,
            coldness: most(|outline| outline.coldness),
            fastest: most(|outline| outline.fastest),
            outskirts: outermost.filter_map(|outline| outline.outskirts).max_by(|a, b| a[0].total_cmp(&b[0])),
            ends_sharply: each.iter().any(|outline| outline.ends_sharply),
            rings,
            ..each[0].clone()
        };
        each.iter().map(|outline| Self { extent: outline.extent, ..whole.clone() }).collect()
    }

    /// That of a `disc` beside the `others`. `None` if none of its stars responds.
    pub fn of(disc: &Disc, others: &[&Disc]) -> Option<Self> {
        let (([low, high], step), edge) = (SCAN, disc.truncation.unwrap_or(f64::INFINITY));
        let radii = (0..=((high - low) / step) as u32).map(|i| (low + step * f64::from(i)).exp());
        let rings: Vec<Ring> = radii.take_while(|&r| r < edge).map(|r| Ring::new(disc, others, r)).collect();
        let near = || rings.iter().filter(|ring| ring.radius.ln().abs() < LIVELY_RANGE);
        let most = Some(near().map(|ring| ring.open_response).fold(0.0, f64::max)).filter(|most| most.is_normal())?;
        let above = |share: f64| near().filter(move |ring| ring.open_response >= share * most);
        let last = above(LIVELY[0]).next_back()?.radius;
        let start = above(LIVELY[0]).next()?.radius.max(disc.core.map_or(0.0, |core| core.min(CORE_SHARE * last)));
        let end = if last > SPANS[1] * start { SPANS[0] * start } else { last };
        // A groove drives modes wherever it is. So does an outer edge, if the stars just inside it respond.
        let last_driving = above(LIVELY[1]).next_back()?.radius;
        let ends_sharply = last_driving * (2.0 * step).exp() > edge;
        let outer_tapers = disc.stars.shaping.tapers.iter().filter(|taper| taper.index < 0.0);
        let edges = outer_tapers.map(|taper| disc.guiding_radius(taper.momentum).min(last_driving));
        let edges = edges.filter(|&r| r > SPANS[1] * start).chain(ends_sharply.then_some(last_driving));
        let groove = disc.stars.shaping.groove.map(|groove| disc.guiding_radius(groove.momentum).min(edge));
        let zone = edges.chain(groove).fold([start, end], |[start, end], r| [start.min(r), end.max(r)]);
        let driving = zone[0]..=last_driving.max(zone[1]);
        let lively = rings.iter().filter(|ring| (zone[0]..=zone[1]).contains(&ring.radius));

        let (middle, (reach, [inwards, outwards])) = ((zone[0] * zone[1]).sqrt(), BASIS_REACH);
        let seen = |r: f64| (reach * r / middle).powf(inwards).min((reach * middle / r).powf(outwards)).min(1.0);
        let heaviest = lively.clone().map(|ring| ring.weight).fold(0.0, f64::max);
        let mut counted = rings.iter().filter(|ring| ring.weight * seen(ring.radius) > NEGLIGIBLE * heaviest);
        // A warm star strays far from its guiding radius.
        let extent = [0.5 * counted.next()?.radius, (2.0 * counted.next_back()?.radius).min(edge)];
        let mass = |ring: &Ring| ring.weight * ring.radius.powi(3) * ring.frequencies[0].powi(2);
        let heavy = near().max_by(|a, b| mass(a).total_cmp(&mass(b)))?;
        let rate = |ring: &Ring| ring.frequencies[1].max(2.0 * ring.frequencies[0]) * (GROWTH * ring.response).max(1.0);
        Some(Self {
            zone,
            extent,
            ends_sharply,
            coldness: lively
                .map(|ring| ring.wavenumber * ring.radius)
                .fold(f64::INFINITY, f64::min)
                .max(heavy.wavenumber * heavy.radius),
            fastest: above(LIVELY[1]).map(rate).fold(0.0, f64::max),
            outskirts: near()
                .filter(|ring| ring.radius > zone[1])
                .map(|ring| [ring.response, ring.radius])
                .reduce(|most, own| if own[0] > most[0] + 0.1 * LOCAL_ERROR { own } else { most }),
            rings: rings.iter().filter(|ring| driving.contains(&ring.radius)).copied().collect(),
            softening: disc.softening,
        })
    }

    /// The span to `end`, whose waves are followed to `waving`.
    fn span_to(&self, end: f64, waving: f64) -> Span {
        let factor = if self.ends_sharply && end >= self.zone[1] { SHARP_SCALE } else { SCALE };
        let scale = (factor * (self.zone[0] * end).sqrt()).max(self.softening);
        let needed = |ring: &Ring| 0.5 * ring.wavenumber * (scale + ring.radius * ring.radius / scale);
        Span { scale, waves: self.rings.iter().filter(|ring| ring.radius <= waving).map(needed).fold(0.0, f64::max) }
    }

    /// The span of the lively zone.
    pub fn span(&self) -> Span {
        self.span_to(self.zone[1], self.zone[1])
    }

    /// The span of a mode with this `m` and a frequency of this `size`, if it is followed to `limit` times the lively zone.
    pub fn span_of_mode(&self, m: usize, size: f64, limit: f64) -> Span {
        let (beyond, [least, most]) = OVERHANG;
        let inside = self.rings.iter().take_while(|ring| m as f64 * ring.frequencies[0] + ring.frequencies[1] > size);
        let resonance = inside.last().map_or(0.0, |ring| ring.radius);
        let last = self.rings.last().map_or(self.zone[1], |ring| ring.radius);
        let end = (beyond * resonance)
            .clamp(least * self.zone[0], (most * self.zone[0]).max(self.zone[1]))
            .min(last)
            .min(limit * self.zone[1]);
        self.span_to(end, (end / beyond).max(resonance.min(self.zone[1])).min(end))
    }
}
