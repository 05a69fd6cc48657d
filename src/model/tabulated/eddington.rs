//! Eddington's inversion, F(Q) = (1/√8π²) ∫₀^Q (d²ρ/dΨ²) dΨ/√(Q − Ψ).
//!
//! Inverting ρ gives the isotropic F₀, and inverting r²ρ the part F₁ that Osipkov–Merritt anisotropy adds.

use std::f64::consts::{PI, SQRT_2};

use super::density::Density;
use super::gravity::Gravity;
use crate::numerics::piecewise::{Piece, Piecewise, TERMS};
use crate::numerics::quadrature::gauss;

/// F₀ or F₁: polynomials in Q, and beyond them powers of Q and of Ψ(0) − Q.
#[derive(Debug)]
pub(super) struct Distribution {
    pub pieces: Piecewise,
    depth: f64,
}

impl Distribution {
    /// The value and the slope.
    pub(super) fn at(&self, q: f64) -> [f64; 2] {
        let (join, origin) = match self.pieces.domain() {
            [low, _] if q < low => (low, 0.0),
            [_, high] if q > high && high < self.depth => (high, self.depth),
            _ => return self.pieces.derivatives(q),
        };
        // The centre of a cusp, where F is infinite, stands for the nearest Q that can be told from it.
        let q = q.min(self.depth * (1.0 - f64::EPSILON));
        let [value, slope] = self.pieces.derivatives(join);
        let power = slope * (join - origin) / value;
        let value = value * ((q - origin) / (join - origin)).powf(power);
        [value, power * value / (q - origin)]
    }
}

/// d²/dΨ² of ρ and of r²ρ.
fn curvatures(density: &Density, gravity: &Gravity, r: f64) -> [f64; 2] {
    let [log, slope, bend] = density.logarithm(r);
    let (rho, mass) = (log.exp(), gravity.enclosed_mass(r));
    // dΨ/d ln r = −M/r, whose own logarithmic slope is this.
    let steepening = 4.0 * PI * r.powi(3) * rho / mass - 1.0;
    [(rho, slope), (rho * r * r, slope + 2.0)]
        .map(|(f, slope)| f * (slope * (slope - steepening) + bend) * (r / mass).powi(2))
}

/// The intervals of radius whose Ψ can be told apart, from the outside in, each with its interval of Ψ.
fn shells(density: &Density, gravity: &Gravity) -> Vec<([f64; 2], [f64; 2])> {
    let mut shells = Vec::new();
    for piece in gravity.binding.pieces().iter().rev() {
        let bottom = piece.value(piece.end);
        let resolved = gravity.depth - bottom > 1e-7 * gravity.depth;
        if let Some(core) = density.smooth_core()
            && (piece.end < 0.2 * core
                && density.curve.variable.at(piece.start)[0] < density.curve.spline.pieces()[0].end)
        {
            // F is smooth up to the centre of a core.
            shells.push(([gravity.binding.domain()[0], piece.end], [bottom, gravity.depth]));
            break;
        } else if resolved {
            shells.push(([piece.start, piece.end], [bottom, piece.value(piece.start)]));
        }
    }
    shells
}

/// F₀ and F₁.
pub(super) fn invert(density: &Density, gravity: &Gravity) -> [Distribution; 2] {
    let shells = shells(density, gravity);
    let integrands: Vec<[Piece; 2]> = (shells.iter())
        .map(|&(radii, span)| {
            let values = Piece::nodes(span).map(|q| curvatures(density, gravity, gravity.radius_at(q, radii)));
            [0, 1].map(|k| Piece::interpolate(span, values.map(|value| value[k]), TERMS - 1))
        })
        .collect();

    // Far below Q the kernel is smooth, and an interval acts as a few point sources.
    let (coarse, fine) = (gauss(12), gauss(TERMS));
    let sources: Vec<Vec<(f64, [f64; 2])>> = (integrands.iter())
        .map(|pair| {
            let (start, width) = (pair[0].start, pair[0].end - pair[0].start);
            let nodes = coarse.iter().map(|&(t, weight)| (start + width * t, weight * width));
            nodes.map(|(psi, weight)| (psi, pair.each_ref().map(|g| weight * g.value(psi)))).collect()
        })
        .collect();
    // What lies beyond the outermost interval is one source, of strength dρ/dΨ.
    let outermost = shells[0].0[1];
    let ([log, slope, _], speed) = (density.logarithm(outermost), gravity.enclosed_mass(outermost) / outermost);
    let beyond = [slope, (slope + 2.0) * outermost * outermost].map(|slope| -log.exp() * slope / speed);

    let abel = |span: [f64; 2]| {
        let nodes = Piece::nodes(span);
        let mut sums = beyond.map(|strength| nodes.map(|q| strength / q.sqrt()));
        for (pair, sources) in integrands.iter().zip(&sources).take_while(|(pair, _)| pair[0].start < nodes[0]) {
            let (start, end) = (pair[0].start, pair[0].end);
            if span[0] - end > 0.5 * (end - start) {
                for &(psi, strengths) in sources {
                    let kernel = nodes.map(|q| 1.0 / (q - psi).sqrt());
                    for (sums, strength) in sums.iter_mut().zip(strengths) {
                        sums.iter_mut().zip(kernel).for_each(|(sum, kernel)| *sum += strength * kernel);
                    }
                }
                continue;
            }
            // With Ψ = Q − t², the integrand is a polynomial in t.
            for (i, q) in nodes.into_iter().enumerate() {
                let (near, far) = ((q - end).max(0.0).sqrt(), (q - start).sqrt());
                for (sums, g) in sums.iter_mut().zip(pair) {
                    let terms = fine.iter().map(|&(x, weight)| weight * g.value(q - (near + (far - near) * x).powi(2)));
                    sums[i] += 2.0 * (far - near) * terms.sum::<f64>();
                }
            }
        }
        sums.map(|sums| Piece::interpolate(span, sums.map(|sum| sum / (2.0 * SQRT_2 * PI * PI)), TERMS - 1))
    };
    // F is kept only where that one source matters little.
    let weight = |r: f64| density.logarithm(r)[0] + 2.0 * r.ln();
    let first = shells.iter().position(|shell| weight(shell.0[1]) > weight(outermost) + 14.0).unwrap_or(0);
    let (isotropic, anisotropic) = shells[first..].iter().map(|shell| abel(shell.1).into()).unzip();
    [isotropic, anisotropic].map(|pieces| Distribution { pieces: Piecewise::new(pieces), depth: gravity.depth })
}
