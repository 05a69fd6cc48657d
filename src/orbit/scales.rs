//! The radii that a basis must span, and how far beyond them the stars still matter.

use std::f64::consts::PI;
use std::sync::Arc;

use super::tuning::CUSP_RADIUS;
use super::tuning::scales::{
    CUSP_MASS, CUSP_MIDDLE, CUTOFF, LEAST_REACH, OUTSKIRTS, PASSING, STEP, UNSETTLED, USUAL_RANGE,
};
use crate::density::STEEPEST_TAIL;
use crate::distribution::Distribution;
use crate::model::System;
use crate::model::system::Component;
use crate::potential::radius_where;

/// The radius of the fastest mode of a softened cusp of radial orbits, over the softening length.
const SOFTENED_MODE: f64 = 5.0;

/// The least and the greatest radius on which the live stars have their structure.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Scales {
    pub inner: f64,
    pub outer: f64,
    /// The greatest half-mass radius of any of them.
    pub widest: f64,
    /// A grid of orbits is even within this radius, and logarithmic outside it.
    pub even: f64,
}

impl Scales {
    /// A core and the half-mass radius, or else the radius where a cusp turns over. A cutoff may lie beyond those.
    fn of(part: &Component) -> Self {
        let (mass, fades) =
            (part.mass.as_ref(), part.stars.as_ref().is_some_and(|stars| stars.support().fading.is_some()));
        let (half, least) = (mass.half_mass_radius(), CUSP_MASS[0] * mass.total());
        let even = (CUSP_MASS[1] * radius_where(|r| mass.enclosed_mass(r) < least)).min(CUSP_RADIUS);
        let log = |r: f64| mass.density(r).ln();
        let is_bent = |&r: &f64| 2.0 * log(r) - log(r * STEP) - log(r / STEP) > CUTOFF[0] * STEP.ln().powi(2);
        let holds_mass = |&r: &f64| mass.enclosed_mass(r) < (1.0 - CUTOFF[1]) * mass.total();
        let cutoff = std::iter::successors(Some(half), |r| Some(r * STEP)).take_while(holds_mass).find(is_bent);
        let cutoff = cutoff.filter(|_| fades).unwrap_or(0.0);
        if let Some(core) = mass.centre().core() {
            return Self { inner: core.min(half), outer: half.max(cutoff), widest: half, even };
        }
        // The mass of a wide halo lies far beyond the radius at which its growth has slowed to a third.
        let steep = (3.0 - mass.centre().power()) / 3.0;
        let turn = radius_where(|r| 4.0 * PI * r.powi(3) * mass.density(r) > steep * mass.enclosed_mass(r));
        let middle = (CUSP_MIDDLE[0] * half).min(CUSP_MIDDLE[1] * turn);
        Self { inner: middle, outer: middle.max(cutoff), widest: half, even }
    }

    pub fn middle(self) -> f64 {
        (self.inner * self.outer).sqrt()
    }

    pub fn contrast(self) -> f64 {
        self.outer / self.inner
    }
}

impl System {
    pub fn scales(&self) -> Scales {
        if let Some(disc) = self.disc() {
            let [inner, outer] = disc.outline.zone;
            return Scales { inner, outer, widest: outer, even: disc.core.unwrap_or(inner) };
        }
        let [inner, outer, widest, even] = *self.scales.get_or_init(|| {
            let all: Vec<Scales> = self.live_components().map(Scales::of).collect();
            let least = |of: fn(&Scales) -> f64| all.iter().map(of).fold(f64::INFINITY, f64::min);
            let even = self.centre().core().unwrap_or(least(|own| own.even));
            // A cusp of radial orbits grows fastest just outside the softening length.
            let is_radial =
                self.centre().is_cusp() && self.live().any(|stars| stars.support().central_anisotropy > 0.0);
            let soft = if is_radial && self.softening > 0.0 { self.softening } else { f64::INFINITY };
            [
                least(|own| own.inner).min(SOFTENED_MODE * soft),
                -least(|own| -own.outer),
                -least(|own| -own.widest),
                even.min(soft),
            ]
        });
        Scales { inner, outer, widest, even }
    }

    /// Ω2 of the circular orbit at r.
    pub fn circular_frequency(&self, r: f64) -> f64 {
        (self.potential().enclosed_mass(r) / r.powi(3)).sqrt()
    }

    /// How many times more than so many `harmonics`, which suit a Hernquist sphere, this needs for the `accuracy`.
    ///
    /// A star far out feels the centre at the harmonic that has the centre's frequency. The tail of harmonics can be
    /// extrapolated only from where those stars follow their last power law, in a field that is Kepler's.
    pub fn harmonic_reach(&self, accuracy: f64, harmonics: f64) -> f64 {
        if let Some(disc) = self.disc() {
            let ([usual, suited], powers) = super::tuning::disc::CUT;
            let power =
                if self.discs().all(|disc| disc.has_tail()) { 0.0 } else { powers[usize::from(disc.core.is_some())] };
            return (usual * (suited / accuracy).powf(power) / harmonics).max(LEAST_REACH);
        }
        let served = [harmonics / UNSETTLED[1], USUAL_RANGE[0] * accuracy.powf(-USUAL_RANGE[1])];
        let mut reach = 0f64;
        for part in self.live_components() {
            let Scales { inner, outer, .. } = Scales::of(part);
            for heart in [inner, outer] {
                let ranges = self
                    .outskirts(part, heart, accuracy)
                    .map(|r| self.circular_frequency(heart) / self.circular_frequency(r));
                reach = reach.max(ranges[0] / served[0]).max(ranges[1] / served[1]);
            }
        }
        if reach > LEAST_REACH { reach } else { 1.0 }
    }

    /// The last radii whose stars add more than `accuracy` to the response at `heart`: of those that are far from any
    /// power law, and after an extrapolation.
    fn outskirts(&self, part: &Component, heart: f64, accuracy: f64) -> [f64; 2] {
        let (support, total) = (part.stars.as_ref().map(|stars| stars.support()), self.potential().total());
        let (edge, anisotropy, central) =
            support.map_or((None, None, 0.0), |own| (own.radius, own.anisotropy_radius, own.central_anisotropy));
        // F on the orbits that pass through the centre, times the room that these have in L.
        let weight = |r: f64| {
            let speed = r * self.circular_frequency(r);
            part.mass.density(r) / speed.powi(3)
                * (r * speed).powf(2.0 * central)
                * anisotropy.map_or(1.0, |ra| 1.0 + r / ra)
        };
        let slope = |r: f64| (part.mass.density(r) / part.mass.density(r * STEP)).ln() / STEP.ln();
        let limit = Some(slope(OUTSKIRTS.0 * OUTSKIRTS.0 * heart)).filter(|&limit| limit < STEEPEST_TAIL);
        // The same from F itself, which also shows an anisotropy that its outline does not.
        let (rim, most) = (
            edge.map_or(0.0, |edge| self.potential().value(edge)),
            0.5 * heart * heart * self.circular_frequency(heart),
        );
        let passing = |r: f64| {
            let own = |stars: &Arc<dyn Distribution>| {
                PASSING
                    .iter()
                    .map(|share| share * share * stars.value(rim - self.potential().value(r), share * most))
                    .sum()
            };
            part.stars.as_ref().map_or(0.0, own)
        };
        let (mut last, at_heart) = ([heart; 2], [weight(heart), passing(heart)]);
        for r in std::iter::successors(Some(heart), |r| Some(r * STEP)).take_while(|&r| r < OUTSKIRTS.0 * heart) {
            let off =
                limit.map_or(1.0, |limit| (slope(r) - limit).abs()) + 1.0 - self.potential().enclosed_mass(r) / total;
            let own = (weight(r) / at_heart[0]).max(passing(r) / at_heart[1]);
            let counts =
                [f64::from(off > UNSETTLED[0]), off.min(1.0).powi(OUTSKIRTS.1)].map(|share| share * own > accuracy);
            last = [0, 1].map(|i| if counts[i] { r } else { last[i] });
        }
        last
    }
}
