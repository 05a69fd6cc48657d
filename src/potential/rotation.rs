//! The potential in the plane of a disc that has a given rotation curve.

use std::f64::consts::PI;

use super::{Centre, Potential};
use crate::numerics::curve::Curve;
use crate::numerics::piecewise::{Piece, Piecewise};

/// Φ is tabulated for |ln r| up to the first, in pieces no wider than the second. Beyond, v is a power law.
const TABLE: [f64; 2] = [40.0, 0.4];
/// A speed that rises from the centre as at least this power of r has a well of finite depth.
pub(crate) const RISING: f64 = 0.1;

/// Φ = ∫ v² d ln r. It is 0 at the centre if it is finite there, so that small orbits keep their digits.
#[derive(Debug)]
pub(crate) struct RotationCurve {
    pub speed: Curve,
    potential: Piecewise,
}

impl RotationCurve {
    pub fn new(speed: Curve) -> Self {
        let ([reach, widest], square) = (TABLE, |x: f64| speed.value(x.exp()).powi(2));
        let inner = speed.breaks().into_iter().map(f64::ln).filter(|x| x.abs() < reach);
        let breaks: Vec<f64> = [-reach].into_iter().chain(inner).chain([reach]).collect();
        let mut spans = Vec::new();
        for pair in breaks.windows(2) {
            let count = ((pair[1] - pair[0]) / widest).ceil();
            let edge = |i: usize| pair[0] + (pair[1] - pair[0]) * i as f64 / count;
            spans.extend((0..count as usize).map(|i| [edge(i), edge(i + 1)]));
        }
        // Otherwise it is summed both ways from r = 1, for the same reason.
        let (origin, start) = match speed.power >= RISING {
            true => (0, square(-reach) / (2.0 * speed.power)),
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
        Self { potential: Piecewise::new(pieces), speed }
    }

    /// The radius of the circular orbit with this angular momentum. It is unique wherever κ² > 0.
    pub fn guiding_radius(&self, momentum: f64) -> f64 {
        let (target, mut x) = (momentum.ln(), 0.0_f64);
        let (mut low, mut high) = (-700.0, 700.0);
        for _ in 0..100 {
            let [log, slope, _] = self.speed.logs(x.exp());
            let excess = x + log - target;
            *(if excess > 0.0 { &mut high } else { &mut low }) = x;
            let next = x - excess / (1.0 + slope);
            if (next - x).abs() < 1e-9 {
                return next.exp();
            }
            x = if (low..=high).contains(&next) { next } else { 0.5 * (low + high) };
        }
        x.exp()
    }
}

impl Potential for RotationCurve {
    fn value(&self, r: f64) -> f64 {
        let (x, power) = (r.ln(), 2.0 * self.speed.power);
        let end = x.clamp(-TABLE[0], TABLE[0]);
        if x == end {
            return self.potential.value(x);
        }
        let folds = if x < end && power != 0.0 { (power * (x - end)).exp_m1() / power } else { x - end };
        self.potential.value(end) + self.speed.value(end.exp()).powi(2) * folds
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        r * self.speed.value(r).powi(2)
    }

    fn density(&self, r: f64) -> f64 {
        let [log, slope, _] = self.speed.logs(r);
        (2.0 * log).exp() * (1.0 + 2.0 * slope) / (4.0 * PI * r * r)
    }

    /// A fitted curve has odd powers of r, so even a solid-body centre is pointed.
    fn centre(&self) -> Centre {
        Centre::Cusp((2.0 - 2.0 * self.speed.power).max(0.0))
    }
}
