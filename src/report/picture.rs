//! Pictures of a perturbation in a plane: a disc seen face on, or a slice through a sphere.

use std::f64::consts::TAU;

use nalgebra::Vector3;
use num_complex::Complex64;

use super::figure::{Axis, Colour, Heat, Palette, Panel, Series};
use super::labels::{Labels, Unit};
use crate::modes::Resonances;
use crate::numerics::harmonics::{harmonics, place};

/// The points along each side.
const POINTS: i32 = 121;
/// A picture reaches out to where the density has fallen to this share of its peak.
const FAINT: f64 = 0.07;
/// Within this share of its half-width, a spike may run off the scale of colours.
const CENTRE: f64 = 0.03;

/// A complex density against radius, or for [`cuts`] a potential.
#[derive(Clone, Copy)]
pub(super) struct Radial<'a> {
    pub radii: &'a [f64],
    pub density: &'a [Complex64],
}

impl Radial<'_> {
    /// The value at r, which is 0 beyond the last radius.
    fn at(self, r: f64) -> Complex64 {
        match self.radii.partition_point(|&radius| radius < r) {
            0 => self.density[0],
            i if i == self.radii.len() => Complex64::ZERO,
            i => {
                let share = (r - self.radii[i - 1]) / (self.radii[i] - self.radii[i - 1]);
                self.density[i - 1] * (1.0 - share) + self.density[i] * share
            }
        }
    }

    fn sizes(self) -> impl DoubleEndedIterator<Item = (f64, f64)> + Clone {
        self.radii.iter().zip(self.density).map(|(&r, value)| (r, value.norm()))
    }

    /// The radius within which the density shows. It is weighed by √r, so that a cusp does not hide the rest.
    pub fn reach(self) -> f64 {
        let mut weighed = self.sizes().map(|(r, size)| (r, size * r.sqrt()));
        let peak = weighed.clone().fold(0.0, |peak, sample| sample.1.max(peak));
        weighed.rfind(|sample| sample.1 >= FAINT * peak).map_or(self.radii[self.radii.len() - 1], |sample| sample.0)
    }

    /// The real part of the density times the `angular` factor at each polar angle, out to ±`reach`.
    fn panel(
        self,
        [across, up, label]: [String; 3],
        has_contours: bool,
        reach: f64,
        angular: impl Fn(f64) -> Complex64,
    ) -> Panel {
        let line: Vec<f64> = (-POINTS..=POINTS).map(|i| reach * f64::from(i) / f64::from(POINTS)).collect();
        let limit =
            self.sizes().filter(|sample| sample.0 > CENTRE * reach).fold(0.0, |most, sample| sample.1.max(most));
        let value = |x: f64, y: f64| (self.at(x.hypot(y)) * angular(y.atan2(x))).re.max(-limit).min(limit);
        let values = line.iter().map(|&y| line.iter().map(|&x| value(x, y)).collect()).collect();
        let heat = Heat::new(label, Palette::Diverging, &line, &line, values);
        Panel::new(Axis::linear(across), Axis::linear(up)).square().heat(if has_contours {
            heat.contours()
        } else {
            heat
        })
    }

    /// A disc with `m` arms, which turns anticlockwise.
    pub fn face_on(self, labels: &Labels, m: usize, reach: f64) -> Panel {
        let names = [("x", Unit::Length), ("y", Unit::Length), ("surface density δΣ", Unit::SurfaceDensity)];
        self.panel(names.map(|(name, unit)| labels.axis(name, unit)), false, reach, |angle| {
            Complex64::cis(m as f64 * angle)
        })
    }

    /// A sphere cut along the axis of its harmonic P_l(cos θ).
    pub fn slice(self, labels: &Labels, l: usize) -> Panel {
        let legendre = |x: f64| {
            let step =
                |(before, last): (f64, f64), n: f64| (last, ((2.0 * n - 1.0) * x * last - (n - 1.0) * before) / n);
            (1..=l).map(|n| n as f64).fold((0.0, 1.0), step).1
        };
        let names = [("x", Unit::Length), ("z", Unit::Length), ("density δρ", Unit::Density)];
        self.panel(names.map(|(name, unit)| labels.axis(name, unit)), true, self.reach(), |angle| {
            legendre(angle.sin()).into()
        })
    }
}

/// A mode of a rotating sphere at one `m`, in its equator and in a meridian. Each of the `degrees` is an l and its potential.
///
/// The density is not drawn, as a step in the rotation makes it singular at the centre and along the axis.
pub(super) fn cuts(labels: &Labels, m: usize, degrees: &[(usize, Radial)]) -> Vec<Panel> {
    let (last, reach) = (degrees[degrees.len() - 1].0, degrees[0].1.reach());
    let at = |point: Vector3<f64>| {
        let polar = harmonics(last, Vector3::new(point.xy().norm(), 0.0, point.z));
        let sum: Complex64 = degrees
            .iter()
            .map(|(l, radial)| radial.at(point.norm().max(CENTRE * reach)) * polar[place(*l, m as i32)])
            .sum();
        (sum * Complex64::cis(m as f64 * point.y.atan2(point.x))).re
    };
    let line: Vec<f64> = (-POINTS..=POINTS).map(|i| reach * f64::from(i) / f64::from(POINTS)).collect();
    let panel = |&(axis, name, title): &(usize, &str, &str)| {
        let values = line
            .iter()
            .map(|&up| line.iter().map(|&x| at(Vector3::x() * x + Vector3::ith(axis, up))).collect())
            .collect();
        let heat = Heat::new(labels.axis("potential δΦ", Unit::Potential), Palette::Diverging, &line, &line, values)
            .contours();
        let [across, up] = ["x", name].map(|name| Axis::linear(labels.axis(name, Unit::Length)));
        Panel::new(across, up).square().heat(heat).title(title)
    };
    // An odd mode vanishes in the equator.
    [(1, "y", "the equator"), (2, "z", "a meridian")][(last - m) % 2..].iter().map(panel).collect()
}

/// A circle of radius r about the centre.
pub(super) fn circle(label: &str, r: f64) -> Series {
    let points = (0..=120).map(|i| (TAU * f64::from(i) / 120.0).sin_cos()).map(|(sin, cos)| (r * cos, r * sin));
    Series::line(label, points).colour(Colour::BLACK).scenery()
}

/// A circle at each resonance.
pub(super) fn circles(resonances: &Resonances) -> Vec<Series> {
    let inner = resonances.inner_lindblad.iter().map(|&r| circle("inner Lindblad resonance", r).dotted());
    let corotation = resonances.corotation.map(|r| circle("corotation", r));
    inner
        .chain(corotation)
        .chain(resonances.outer_lindblad.map(|r| circle("outer Lindblad resonance", r).dashed()))
        .collect()
}
