//! The enclosed mass and the potential of a density, by Poisson's equation.

use std::f64::consts::{LN_2, PI};
use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::mesh::{Demand, Jump, mesh};
use super::ray::{Fan, Radius};
use super::{Density, End, Outline};
use crate::numerics::piecewise::{Piece, Piecewise};
use crate::numerics::scalar::Scalar;
use crate::potential::{AnalyticPotential, Centre, Potential, UNDEFINED, numerical_radial_factor};

/// The fall in ln ρ that marks the core radius. It is Plummer's at r = b.
pub(crate) const CORE_DROP: f64 = 2.5 * LN_2;
/// The tables reach this many times beyond the span of the density. Power laws serve from there on.
const REACH: [f64; 2] = [1e12, 1e16];
/// The angle between rays. Half of it off its ray, a polynomial still has 13 digits.
const RAY_STEP: f64 = 0.025;

/// M(r) and Φ(r) on one ray.
struct Shells<T> {
    /// e^{−iφ}.
    back: T,
    mass: Piecewise<T>,
    potential: Piecewise<T>,
    /// Φ(r) − Φ(0) if that is finite, with the digits that Φ lacks deep in the centre, and the radius up to which it is
    /// the lesser of the two.
    rise: Option<(Piecewise<T>, f64)>,
    /// Within the first interval, M ∝ r to this power.
    inner_power: f64,
    /// The mass beyond the last interval, and the power at which it falls.
    beyond: (T, f64),
}

impl<T: Radius> Shells<T> {
    fn new(density: &dyn Density, turn: T) -> Result<Self, Jump> {
        let edges = mesh(density, &Demand { turn, reach: REACH, steeper: 0.0, breaks: &[], also: &|_| T::default() })?;
        let (first, last, outline) = (edges[0], edges[edges.len() - 1], density.outline());
        let shell = |x: f64| {
            let r = turn * x;
            (r.log_density(density)[0] + r.logarithm() * 3.0).exponential() * (4.0 * PI)
        };
        let inner_power = 3.0 - outline.inner_power;
        let (mut mass, mut total) = (Vec::new(), shell(first) / inner_power);
        for span in edges.windows(2).map(|pair| [pair[0], pair[1]]) {
            let piece = Piece::integral_of(span, Piece::nodes(span).map(|x| shell(x) / x), span[0], total);
            total = piece.value(span[1]);
            mass.push(piece);
        }
        if mass.is_empty() || !(total.size() > 0.0 && total.size().is_finite()) {
            return Err(Jump(last));
        }
        let beyond = match outline.end {
            End::Halo(power) if power.is_finite() => (shell(last) / (power - 3.0), power - 3.0),
            _ => (T::default(), 1.0),
        };
        let mut level = -(total + beyond.0 * (beyond.1 / (beyond.1 + 1.0))) / (turn * last);
        let mut potential = Vec::new();
        for mass in mass.iter().rev() {
            let pull = Piece::nodes(mass.span()).map(|x| mass.value(x) / (turn * (x * x)));
            let piece = Piece::integral_of(mass.span(), pull, mass.end, level);
            level = piece.value(mass.start);
            potential.push(piece);
        }
        potential.reverse();
        let rise = (inner_power > 1.0).then(|| {
            let (mut rise, mut middle) = (mass[0].value(first) / (turn * (first * (inner_power - 1.0))), 0.0);
            let raised = |piece: &Piece<T>| {
                let shifted = piece.through(piece.start, rise);
                rise = shifted.value(shifted.end);
                middle = if rise.size() < piece.value(piece.end).size() { piece.end } else { middle };
                shifted
            };
            (Piecewise::new(potential.iter().map(raised).collect()), middle)
        });
        let (mass, potential) = (Piecewise::new(mass), Piecewise::new(potential));
        Ok(Self { back: turn.inverse(), mass, potential, rise, inner_power, beyond })
    }

    fn total(&self) -> T {
        self.mass.value(self.mass.domain()[1].into()) + self.beyond.0
    }

    fn enclosed_mass(&self, r: T) -> T {
        let (x, [first, last]) = (r * self.back, self.mass.domain());
        match x.re() {
            0.0 => T::default(),
            at if at < first => self.mass.value(first.into()) * (x / first).power(self.inner_power),
            at if at > last => self.total() - self.beyond.0 * (x / last).power(-self.beyond.1),
            _ => self.mass.value(x),
        }
    }

    fn potential(&self, r: T) -> T {
        let (x, [first, last]) = (r * self.back, self.mass.domain());
        match x.re() {
            at if at < first => {
                let (speed, power) = (self.mass.value(first.into()) * self.back / first, self.inner_power - 1.0);
                let gain =
                    if power == 0.0 { (x / first).logarithm() } else { ((x / first).power(power) - 1.0) / power };
                self.potential.value(first.into()) + speed * gain
            }
            at if at > last => {
                let (beyond, power) = self.beyond;
                (beyond * (x / last).power(-power) / (power + 1.0) - self.total()) / r
            }
            _ => self.potential.value(x),
        }
    }

    fn radial_factor(&self, density: impl Fn(T) -> T, turning: [T; 2], s: &[T], h: &mut [T]) {
        let mass = |r: T| self.enclosed_mass(r);
        match &self.rise {
            Some((rise, middle)) if turning[1].size() < middle * middle => {
                let rise = |r: T| match r * self.back {
                    x if x.re() > rise.domain()[0] => rise.value(x),
                    x if x.re() > 0.0 => mass(r) / r / (self.inner_power - 1.0),
                    _ => T::default(),
                };
                numerical_radial_factor(rise, mass, density, turning, s, h);
            }
            _ => numerical_radial_factor(|r| self.potential(r), mass, density, turning, s, h),
        }
    }
}

/// The potential of a density, in the units of that.
pub(crate) struct Gravity {
    density: Arc<dyn Density>,
    outline: Outline,
    centre: Centre,
    real: Shells<f64>,
    fan: Fan<Shells<Complex64>>,
}

impl Gravity {
    /// The mass of `density` must be finite.
    pub fn new(density: Arc<dyn Density>) -> Result<Self, Jump> {
        let (outline, real) = (density.outline(), Shells::new(density.as_ref(), 1.0)?);
        let centre = if outline.smooth {
            let threshold = density.logarithm(real.mass.domain()[0])[0] - CORE_DROP;
            let radii = real.mass.pieces().iter().flat_map(|piece| Piece::nodes(piece.span()));
            Centre::Core(radii.take_while(|&r| density.logarithm(r)[0] > threshold).last().unwrap_or(outline.span[0]))
        } else {
            Centre::Cusp(outline.inner_power)
        };
        Ok(Self { density, centre, real, fan: Fan::new(RAY_STEP, outline.sector), outline })
    }

    fn ray(&self, r: Complex64) -> Option<&Shells<Complex64>> {
        self.fan.nearest(r, |turn| Shells::new(self.density.as_ref(), turn).ok())
    }

    fn complex_density(&self, r: Complex64) -> Complex64 {
        self.density.complex_logarithm(r)[0].exp()
    }
}

impl fmt::Debug for Gravity {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Gravity").field("end", &self.outline.end).field("centre", &self.centre).finish_non_exhaustive()
    }
}

impl Potential for Gravity {
    fn value(&self, r: f64) -> f64 {
        self.real.potential(r)
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.real.enclosed_mass(r)
    }

    fn density(&self, r: f64) -> f64 {
        match r {
            _ if r >= self.outline.end.radius().unwrap_or(f64::INFINITY) => 0.0,
            0.0 if self.outline.inner_power > 0.0 => f64::INFINITY,
            _ => self.density.logarithm(r.max(f64::MIN_POSITIVE))[0].exp(),
        }
    }

    fn total(&self) -> f64 {
        self.real.total()
    }

    fn centre(&self) -> Centre {
        self.centre
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.real.radial_factor(|r| self.density(r), turning, s, h);
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        (self.outline.sector > 0.0).then_some(self)
    }
}

impl AnalyticPotential for Gravity {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        self.ray(r).map_or(UNDEFINED, |ray| ray.potential(r))
    }

    fn complex_matter(&self, r: Complex64) -> [Complex64; 2] {
        [self.ray(r).map_or(UNDEFINED, |ray| ray.enclosed_mass(r)), self.complex_density(r)]
    }

    fn sector(&self) -> f64 {
        self.outline.sector
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        match self.ray(turning[1].root()) {
            Some(ray) => ray.radial_factor(|r| self.complex_density(r), turning, s, h),
            None => h.fill(UNDEFINED),
        }
    }
}
