//! The f(Q) of a density in a given potential, at any real or complex Q.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use num_complex::Complex64;

use super::abel::{Abel, Augmentation};
use crate::density::mesh::Jump;
use crate::density::ray::{Fan, Radius};
use crate::density::{Density, End};
use crate::numerics::piecewise::Piece;
use crate::numerics::scalar::Scalar;
use crate::potential::{Potential, UNDEFINED};

/// An interval is used where what lies beyond the mesh changes f by under this share.
const OUTER_ERROR: f64 = 1e-13;
/// It is used where Ψ is under its central value by this share, and where its curvature keeps this share of its terms.
const INNER_DIGITS: [f64; 2] = [1e-10, 1e-6];
/// A local power of Q within this of the limit has reached that, and one of Ψ(0) − Q under the second number is 0.
const SETTLED: [f64; 2] = [0.1, 1e-3];
/// The angle between rays, which is also how far Q is followed short of the end of the sector.
const RAY_STEP: f64 = 0.05;
/// The longest step of Newton's method in ln r, and the most steps.
const NEWTON: (f64, usize) = (0.5, 30);

/// The potential of a whole system, with the radii at which any derivative of it jumps.
#[derive(Debug, Clone)]
pub(crate) struct Host {
    pub potential: Arc<dyn Potential>,
    pub breaks: Vec<f64>,
}

/// f at one radius.
#[derive(Clone, Copy)]
pub(crate) struct Sample {
    /// The apocentre of a radial orbit with this Q.
    pub radius: f64,
    pub q: f64,
    pub value: f64,
}

pub(crate) struct Inversion {
    density: Arc<dyn Density>,
    host: Host,
    augmentation: Augmentation,
    real: Abel<f64>,
    /// The intervals that are used. Power laws continue them.
    used: Range<usize>,
    /// Ψ(0), which may be infinite.
    depth: f64,
    /// k in f ∝ Q^k at Q = 0.
    pub edge_power: f64,
    sector: f64,
    fan: Fan<Abel<Complex64>>,
}

/// k in f ∝ Q^k at Q = 0, for a density with this `end`.
pub(crate) fn edge_power(end: End, augmentation: Augmentation) -> f64 {
    let gained = if augmentation.square > 0.0 { 2.0 } else { 2.0 * augmentation.central };
    match end {
        End::Edge { power, .. } => power - augmentation.order(),
        End::Halo(power) => power - gained - augmentation.order(),
    }
}

impl Inversion {
    pub fn new(density: Arc<dyn Density>, host: Host, augmentation: Augmentation) -> Result<Self, Jump> {
        let (outline, potential) = (density.outline(), host.potential.as_ref());
        let real = Abel::new(density.as_ref(), potential, augmentation, &host.breaks, 1.0)?;
        let depth = outline.end.radius().map_or(0.0, |edge| potential.value(edge)) - potential.value(0.0);
        let outermost = real.shells.last().ok_or(Jump(outline.span[0]))?.weight;
        let end = (real.shells.iter())
            .rposition(|shell| outermost / shell.weight * (real.last_binding / shell.binding).powi(2) < OUTER_ERROR);
        let start = (real.shells.iter())
            .position(|shell| shell.binding < depth * (1.0 - INNER_DIGITS[0]) && shell.kept > INNER_DIGITS[1]);
        let used = start.zip(end).map(|(start, end)| start..end).filter(|used| !used.is_empty());
        let sector = potential.analytic().map_or(0.0, |analytic| analytic.sector()).min(outline.sector);
        Ok(Self {
            used: used.ok_or(Jump(outline.span[1]))?,
            edge_power: edge_power(outline.end, augmentation),
            fan: Fan::new(RAY_STEP, sector),
            density,
            host,
            augmentation,
            real,
            depth,
            sector,
        })
    }

    pub fn is_analytic(&self) -> bool {
        self.sector > 0.0
    }

    /// f and df/dQ, for Q > 0.
    pub fn at(&self, q: f64) -> [f64; 2] {
        // The centre of a cusp, where f is infinite, stands for the nearest Q that can be told from it.
        let q = q.min(self.depth * (1.0 - f64::EPSILON));
        let Some(index) = self.interval(|binding| binding > q) else { return self.continued(q) };
        let (fall, target) = (&self.real.shells[index].fall, self.real.shells[index].binding - q);
        let mut x = fall.start + (fall.end - fall.start) * target / fall.value(fall.end);
        for _ in 0..NEWTON.1 {
            let [value, slope] = fall.derivatives(x);
            let step = (target - value) / slope;
            x += step;
            if step.abs() < 1e-8 * (fall.end - fall.start) {
                break;
            }
        }
        self.real.at(index, x)
    }

    /// df/dQ off the real axis, by way of the complex radius at which Ψ = Q. NaN if that lies outside the sector.
    pub fn complex_slope(&self, q: Complex64) -> Complex64 {
        // This is nearly a line in ln r.
        let straightened = |q: Complex64| if self.depth.is_finite() { q.ln() - (self.depth - q).ln() } else { q.ln() };
        let (goal, potential) = (straightened(q), self.host.potential.as_ref());
        let level =
            |binding: f64| (if self.depth.is_finite() { binding / (self.depth - binding) } else { binding }).abs();
        let size = goal.re.exp();
        let Some(index) = self.interval(|binding| level(binding) > size) else {
            return self.continued(q)[1];
        };
        // Newton's method starts from the chord of that line over the interval.
        let [start, end] = self.real.shells[index].fall.span();
        let [first, last] = [index, index + 1].map(|index| level(self.real.shells[index].binding));
        let mut log = start.ln() + (goal - first.ln()) * ((end / start).ln() / (last / first).ln());
        log.im = log.im.clamp(0.0, self.sector - RAY_STEP);
        for _ in 0..NEWTON.1 {
            let r = log.exp();
            let (binding, speed) = (-r.potential(potential), r.matter(potential)[0] / r);
            let rate =
                speed / binding * if self.depth.is_finite() { self.depth / (self.depth - binding) } else { 1.0.into() };
            let step = (straightened(binding) - goal) / rate;
            log += step * (NEWTON.0 / step.size()).min(1.0);
            if step.size() < 1e-7 + 8.0 * f64::EPSILON * (binding / speed).size() {
                return self.slope_at(log.exp()).unwrap_or(UNDEFINED);
            }
            log.im = log.im.clamp(0.0, self.sector - RAY_STEP);
        }
        UNDEFINED
    }

    fn slope_at(&self, r: Complex64) -> Option<Complex64> {
        let (Host { potential, breaks }, density) = (&self.host, self.density.as_ref());
        let make = |turn| Abel::new(density, potential.as_ref(), self.augmentation, breaks, turn).ok();
        let ray = self.fan.nearest(r, make)?;
        let x = r * ray.back;
        let index = ray.shells.partition_point(|shell| shell.fall.end < x.re);
        // A density that has faded away by there has no stars to speak of.
        Some(if index < ray.shells.len() { ray.at(index, x)[1] } else { Complex64::ZERO })
    }

    /// The last interval at whose start Ψ `is_deeper`, if it is one that is used.
    fn interval(&self, is_deeper: impl Fn(f64) -> bool) -> Option<usize> {
        let within =
            self.real.shells[self.used.start..=self.used.end].partition_point(|shell| is_deeper(shell.binding));
        (self.used.start + within).checked_sub(1).filter(|index| self.used.contains(index))
    }

    /// f and its slope beyond the intervals that are used.
    fn continued<T: Scalar>(&self, q: T) -> [T; 2] {
        let shells = &self.real.shells;
        let is_inner = q.size() > (shells[self.used.start].binding * shells[self.used.end].binding).sqrt();
        let (index, next) =
            if is_inner { (self.used.start, self.used.start) } else { (self.used.end - 1, self.used.end) };
        let ([value, slope], join) = (self.real.at(index, shells[next].fall.start), shells[next].binding);
        let origin = if is_inner && self.depth.is_finite() { self.depth } else { 0.0 };
        let (ratio, power) = ((q - origin) / (join - origin), slope * (join - origin) / value);
        // A power law, with a first correction to it where its limit is known.
        let limit = match is_inner {
            true if power.abs() < SETTLED[1] => 0.0,
            false if (power - self.edge_power).abs() < SETTLED[0] => self.edge_power,
            _ if power.is_finite() => power,
            _ => return [T::default(); 2],
        };
        let (law, correction) = (ratio.power(limit) * value, (ratio - 1.0) * (power - limit) + 1.0);
        [law * correction, law * (correction * limit + ratio * (power - limit)) / (q - origin)]
    }

    /// f wherever it has been worked out, from the outside in.
    pub fn samples(&self) -> impl Iterator<Item = Sample> {
        self.used.clone().rev().flat_map(move |index| {
            let shell = &self.real.shells[index];
            Piece::nodes(shell.fall.span()).into_iter().rev().map(move |radius| Sample {
                radius,
                q: shell.binding - shell.fall.value(radius),
                value: self.real.piece(index).value(radius),
            })
        })
    }

    /// The outermost place where f is negative or not a number.
    pub fn negative(&self) -> Option<Sample> {
        self.samples().find(|sample| !(0.0..f64::INFINITY).contains(&sample.value))
    }
}

impl fmt::Debug for Inversion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Inversion").field("augmentation", &self.augmentation).finish_non_exhaustive()
    }
}
