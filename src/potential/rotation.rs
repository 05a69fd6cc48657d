//! The potential in the plane of a disc that has a given rotation curve.

use std::f64::consts::PI;

use super::{Centre, Potential};
use crate::numerics::piecewise::{Piece, Piecewise};
use crate::numerics::profile::Profile;

/// Φ is tabulated for |ln r| up to the first, in pieces no wider than the second. Beyond, v is a power law.
const TABLE: [f64; 2] = [40.0, 0.4];
/// A speed that rises from the centre as at least this power of r has a well of finite depth.
pub(crate) const RISING: f64 = 0.1;

/// The core ends where the slope of the rotation curve has fallen by this share. A cusp gets this share of that radius.
const CORE: [f64; 2] = [0.5, 0.03];
/// A speed that rises as at least this power of r is that of a solid body, or within a logarithm of that.
const SOLID: f64 = 0.9;

/// Φ = ∫ v² d ln r.
#[derive(Debug)]
pub(crate) struct RotationCurve {
    pub speed: Profile,
    /// Φ less `offset`. It is 0 at the centre if it is finite there, so that small orbits keep their digits.
    potential: Piecewise,
    offset: f64,
}

impl RotationCurve {
    pub fn new(speed: Profile) -> Self {
        let ([reach, widest], square) = (TABLE, |x: f64| (2.0 * speed.log(x)).exp());
        let inner = speed.joins().filter(|x| x.abs() < reach);
        let breaks: Vec<f64> = [-reach].into_iter().chain(inner).chain([reach]).collect();
        let mut spans = Vec::new();
        for pair in breaks.windows(2) {
            let count = ((pair[1] - pair[0]) / widest).ceil();
            let edge = |i: usize| pair[0] + (pair[1] - pair[0]) * i as f64 / count;
            spans.extend((0..count as usize).map(|i| [edge(i), edge(i + 1)]));
        }
        // Otherwise it is summed both ways from r = 1, for the same reason.
        let (origin, start) = match speed.central_power() >= RISING {
            true => (0, square(-reach) / (2.0 * speed.central_power())),
            false => (spans.partition_point(|span| span[0] < 0.0), 0.0),
        };
        let summed = |spans: &mut dyn Iterator<Item = &[f64; 2]>, from: usize| {
            let mut value = start;
            let piece = |&span: &[f64; 2]| {
                let piece = Piece::integral_of(span, Piece::nodes(span).map(square), span[from], value);
                value = piece.value(span[1 - from]);
                piece
            };
            spans.map(piece).collect::<Vec<_>>()
        };
        let mut pieces = summed(&mut spans[..origin].iter().rev(), 1);
        pieces.reverse();
        pieces.extend(summed(&mut spans[origin..].iter(), 0));
        Self { potential: Piecewise::new(pieces), speed, offset: 0.0 }
    }

    /// This potential with the constant that makes it `value` at r.
    pub fn through(self, r: f64, value: f64) -> Self {
        // The potentials are of order 1, so a constant under the rounding of that is none.
        Self {
            offset: Some(value - self.rise(r.ln())).filter(|offset| offset.abs() > f64::EPSILON).unwrap_or(0.0),
            ..self
        }
    }

    /// The radius within which the rotation is nearly solid, if the centre has a finite depth.
    pub fn core(&self) -> Option<f64> {
        let power = self.speed.central_power();
        (power >= RISING).then(|| {
            let radii = (-300..0).map(|i| 0.05 * f64::from(i));
            let bend = radii.take_while(|&x| self.speed.logs(x)[1] > CORE[0] * power.min(1.0)).last().unwrap_or(-15.0);
            bend.exp() * if power >= SOLID { 1.0 } else { CORE[1] }
        })
    }

    /// Φ at x = ln r.
    pub fn at_log(&self, x: f64) -> f64 {
        self.rise(x) + self.offset
    }

    fn rise(&self, x: f64) -> f64 {
        let end = x.clamp(-TABLE[0], TABLE[0]);
        if x == end {
            return self.potential.value(x);
        }
        if x == f64::NEG_INFINITY && self.speed.central_power() >= RISING {
            return 0.0;
        }
        let [log, slope, _] = self.speed.logs(end);
        let folds = if slope == 0.0 { x - end } else { (2.0 * slope * (x - end)).exp_m1() / (2.0 * slope) };
        self.potential.value(end) + (2.0 * log).exp() * folds
    }

    /// The ln r of the circular orbit with this angular momentum. It is unique wherever κ² > 0.
    pub fn log_guiding_radius(&self, momentum: f64) -> f64 {
        let (target, mut x) = (momentum.ln(), 0.0_f64);
        let (mut low, mut high) = (-700.0, 700.0);
        for _ in 0..100 {
            let [log, slope, _] = self.speed.logs(x);
            let excess = x + log - target;
            *(if excess > 0.0 { &mut high } else { &mut low }) = x;
            let next = x - excess / (1.0 + slope);
            if (next - x).abs() < 1e-9 {
                return next;
            }
            x = if (low..=high).contains(&next) { next } else { 0.5 * (low + high) };
        }
        x
    }
}

impl Potential for RotationCurve {
    fn value(&self, r: f64) -> f64 {
        self.at_log(r.ln())
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        r * self.speed.value(r).powi(2)
    }

    fn density(&self, r: f64) -> f64 {
        let [log, slope, _] = self.speed.logs(r.ln());
        (2.0 * log).exp() * (1.0 + 2.0 * slope) / (4.0 * PI * r * r)
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        let rise = |r: f64| self.rise(r.ln());
        super::numerical_radial_factor(rise, |r| self.enclosed_mass(r), |r| self.density(r), turning, s, h);
    }

    /// A fitted curve has odd powers of r, so even a solid-body centre is pointed.
    fn centre(&self) -> Centre {
        Centre::Cusp((2.0 - 2.0 * self.speed.central_power()).max(0.0))
    }
}
