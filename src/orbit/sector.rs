//! How far the orbits of a system can be turned.
//!
//! A formula may be analytic where its orbits are not. The frequencies have a branch point wherever κ² = 0, and an
//! inverted F has one wherever M(r) = 0. A point mass in a core puts both at the angle π/3.

use std::f64::consts::{FRAC_PI_2, PI};

use num_complex::Complex64;

use super::tuning::disc::{ECCENTRIC, LEAST_ANGLE};
pub(crate) use super::tuning::sector::CLEARANCE;
use super::tuning::sector::{LEAST, REACH, STEPS};
use crate::model::System;
use crate::potential::AnalyticPotential;

#[derive(Debug, Clone, Copy)]
pub(crate) struct Sector {
    /// The largest angle at which every orbit and its F are sound.
    pub usable: f64,
    /// The angle of the nearest singularity.
    pub singular: f64,
}

impl System {
    /// `None` if it cannot be turned, or too little to be of use.
    pub fn sector(&self) -> Option<Sector> {
        let potential = self.potential().analytic().filter(|_| self.is_analytic())?;
        if let Some(disc) = self.disc() {
            let nearer = if disc.core.is_some() { ECCENTRIC } else { 1.0 };
            let edges = self.discs().flat_map(|disc| disc.edges());
            let singular = edges.map(|edge| edge[1] / nearer).fold(FRAC_PI_2 / nearer, f64::min);
            let is_plain = self.discs().all(|disc| disc.truncation.is_none() && disc.thickness == 0.0);
            let turns = is_plain && singular - CLEARANCE >= LEAST_ANGLE;
            return turns.then_some(Sector { usable: singular - CLEARANCE, singular });
        }
        let [usable, singular] = *self.sector.get_or_init(|| {
            let below =
                |top: f64| (0..).map(move |i| top - STEPS[0] * f64::from(i)).take_while(|&angle| angle >= LEAST);
            let top = potential.sector().min(FRAC_PI_2) - CLEARANCE;
            let clear = below(top).find(|&angle| self.is_clear(potential, angle)).unwrap_or(0.0);
            [below(clear).find(|&angle| self.is_sound(potential, angle)).unwrap_or(0.0), clear + CLEARANCE]
        });
        (usable > 0.0).then_some(Sector { usable, singular })
    }

    /// For circular orbits on the ray, from far out to deep within: r, M and κ²r³.
    fn circular(&self, potential: &dyn AnalyticPotential, angle: f64) -> impl Iterator<Item = [Complex64; 3]> {
        let (first, last) = (self.scales().outer * REACH, self.scales().inner / REACH);
        let radii = std::iter::successors(Some(first), |x| Some(x * (-STEPS[1]).exp())).take_while(move |&x| x > last);
        radii.map(move |x| Complex64::from_polar(x, angle)).map(|r| {
            let [mass, density] = potential.complex_matter(r);
            [r, mass, mass + 4.0 * PI * r.powi(3) * density]
        })
    }

    /// Whether no zero of M or κ² lies under `angle`: their phases then come to those of the central power law.
    fn is_clear(&self, potential: &dyn AnalyticPotential, angle: f64) -> bool {
        let (mut last, mut phases) = ([Complex64::ONE; 2], [0.0; 2]);
        for [_, mass, stiffness] in self.circular(potential, angle) {
            phases = [phases[0] + (mass / last[0]).arg(), phases[1] + (stiffness / last[1]).arg()];
            last = [mass, stiffness];
        }
        // A user's own continuation gives no M, and is taken at its word.
        phases.iter().all(|phase| phase.is_nan() || (-1.0..3.0 * angle + 1.0).contains(phase))
    }

    /// Whether κ² keeps to the branch that orbits are traced on, and F is in reach on every circular orbit.
    fn is_sound(&self, potential: &dyn AnalyticPotential, angle: f64) -> bool {
        let (mut last, mut phase) = (Complex64::ONE, -1.5 * angle);
        self.circular(potential, angle).enumerate().all(|(i, [r, mass, stiffness])| {
            phase += (stiffness / std::mem::replace(&mut last, stiffness)).arg();
            let (binding, momentum) = (-potential.complex_value(r) - 0.5 * mass / r, (mass * r).sqrt());
            let mut stars = self.live().filter_map(|stars| stars.analytic());
            let reached = i % 3 > 0 || stars.all(|stars| stars.complex_gradient(binding, momentum)[0].is_finite());
            mass.is_nan() || (phase.abs() < PI && reached)
        })
    }
}
