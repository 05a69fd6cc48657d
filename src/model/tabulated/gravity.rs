//! The enclosed mass and the potential of a table's density, with G = 1.

use std::f64::consts::PI;

use super::density::Density;
use crate::numerics::piecewise::{Piece, Piecewise, TERMS};

#[derive(Debug)]
pub(super) struct Gravity {
    mass: Piecewise,
    /// Ψ = Φ(R) − Φ(r), on the same intervals as the mass.
    pub binding: Piecewise,
    /// Within the first interval, M ∝ r to this power.
    inner_power: f64,
    /// Ψ(0).
    pub depth: f64,
    /// The mass beyond the last interval is negligible.
    pub total: f64,
    /// −Φ(R).
    escape: f64,
}

impl Gravity {
    /// Integrates between the `edges` of the density.
    pub(super) fn new(density: &Density, edges: &[f64]) -> Self {
        let (first, last) = (edges[0], edges[edges.len() - 1]);
        let inner_power = 3.0 - density.inner_power();
        let central = 4.0 * PI * first.powi(3) * density.value(first) / inner_power;
        let integral = |span: [f64; 2], from: f64, sum: f64, integrand: &dyn Fn(f64) -> f64| {
            Piece::interpolate(span, Piece::nodes(span).map(integrand), TERMS - 2).integral(from, sum)
        };
        let (mut mass, mut total) = (Vec::new(), central);
        for pair in edges.windows(2) {
            let piece = integral([pair[0], pair[1]], pair[0], total, &|r| 4.0 * PI * r * r * density.value(r));
            total = piece.value(pair[1]);
            mass.push(piece);
        }
        let escape = density.outer_radius().map_or(0.0, |radius| total / radius);
        let mut depth = density.outer_radius().map_or(1.0, |radius| (radius - last) / radius) * total / last;
        let mut binding = Vec::new();
        for mass in mass.iter().rev() {
            let piece = integral([mass.start, mass.end], mass.end, depth, &|r| -mass.value(r) / (r * r));
            depth = piece.value(mass.start);
            binding.push(piece);
        }
        binding.reverse();
        depth += central / (first * (inner_power - 1.0));
        Self { mass: Piecewise::new(mass), binding: Piecewise::new(binding), inner_power, depth, total, escape }
    }

    pub(super) fn enclosed_mass(&self, r: f64) -> f64 {
        match self.mass.domain() {
            [first, _] if r < first => self.mass.value(first) * (r / first).powf(self.inner_power),
            [_, last] if r > last => self.total,
            _ => self.mass.value(r),
        }
    }

    pub(super) fn potential(&self, r: f64) -> f64 {
        match self.mass.domain() {
            [first, _] if r < first => {
                let power = self.inner_power - 1.0;
                self.mass.value(first) / (first * power) * (r / first).powf(power) - self.depth - self.escape
            }
            [_, last] if r > last => -self.total / r,
            _ => -self.binding.value(r) - self.escape,
        }
    }

    /// The radius between `inner` and `outer` at which Ψ is `binding`, by Newton's method from a line in r².
    pub(super) fn radius_at(&self, binding: f64, [inner, outer]: [f64; 2]) -> f64 {
        let [top, bottom] = [inner, outer].map(|r| self.binding.value(r));
        let share = (top - binding) / (top - bottom);
        let guess = (inner * inner + share * (outer - inner) * (outer + inner)).sqrt();
        (0..6).fold(guess, |r, _| r + (self.binding.value(r) - binding) * r * r / self.mass.value(r))
    }

    pub(super) fn half_mass_radius(&self) -> f64 {
        let half = 0.5 * self.total;
        let pieces = self.mass.pieces();
        let piece = &pieces[pieces.partition_point(|piece| piece.value(piece.end) < half)];
        (0..8).fold(0.5 * (piece.start + piece.end), |r, _| {
            let [mass, slope] = piece.derivatives(r);
            (r - (mass - half) / slope).clamp(piece.start, piece.end)
        })
    }
}
