//! One orbit from pericentre to apocentre: its frequencies and its angles.
//!
//! The path runs along the ray r = x e^{iφ}, with v = (c² + x²)^¼ linear in sin²(η/2) for a core of radius c. Every
//! integrand is then smooth and periodic in the anomaly η, and a long orbit still has points in the core.

use super::field::Field;
use crate::numerics::periodic::{Midpoints, cos_sin};
use crate::numerics::scalar::Scalar;
use crate::numerics::simd::vectorised;
use crate::numerics::split::Split;

/// The constants of one orbit.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Orbit<T> {
    /// Ω1.
    pub radial_frequency: T,
    /// Ω2/Ω1, if the tracer follows the azimuth.
    pub ratio: T,
    pub angular_momentum: T,
    /// −E.
    pub binding: T,
    /// L dL dE / (d(x_p²) d(x_a²)).
    pub jacobian: T,
}

/// The cosine and sine of an angle at each point of the path.
#[derive(Default)]
pub(crate) struct Angle<T> {
    pub cos: Split<T>,
    pub sin: Split<T>,
}

/// Traces orbits one after another, and holds the points of the last.
pub(crate) struct Tracer<F: Field> {
    field: F,
    core: f64,
    azimuth: bool,
    /// e^{iφ} to the powers 1, 1.5 and −0.75.
    turns: [F::Value; 3],
    /// x at each point.
    pub radius: Vec<f64>,
    /// The weight of each point in a mean over θ1.
    pub weight: Split<F::Value>,
    /// θ1.
    pub phase: Angle<F::Value>,
    /// θ2 − ψ.
    pub lag: Angle<F::Value>,
    /// x and v at the turning points.
    ends: [(f64, f64); 2],
    /// v − √c at each point.
    height: Vec<f64>,
    stretch: Vec<f64>,
    squares: Vec<F::Value>,
    factor: Vec<F::Value>,
    time_rate: Split<F::Value>,
    azimuth_rate: Split<F::Value>,
    wobble: Split<F::Value>,
    theta: Split<F::Value>,
}

impl<T: Scalar, F: Field<Value = T>> Tracer<F> {
    /// `core` is the model's core radius, and `azimuth` says whether Ω2 and θ2 are wanted.
    pub fn new(field: F, core: f64, azimuth: bool) -> Self {
        Self {
            field,
            core,
            azimuth,
            turns: [1.0, 1.5, -0.75].map(|power| field.turn(power)),
            radius: Vec::new(),
            weight: Split::default(),
            phase: Angle::default(),
            lag: Angle::default(),
            ends: [(0.0, 0.0); 2],
            height: Vec::new(),
            stretch: Vec::new(),
            squares: Vec::new(),
            factor: Vec::new(),
            time_rate: Split::default(),
            azimuth_rate: Split::default(),
            wobble: Split::default(),
            theta: Split::default(),
        }
    }

    /// The orbit that turns at x = `pericentre` and `apocentre`, which must be above 0.
    pub fn orbit(&mut self, [pericentre, apocentre]: [f64; 2], grid: &Midpoints) -> Orbit<T> {
        vectorised(
            #[inline(always)]
            || {
                self.place_points([pericentre, apocentre], grid);
                self.integrate([pericentre, apocentre], grid.len())
            },
        )
    }

    #[inline(always)]
    fn place_points(&mut self, turning: [f64; 2], grid: &Midpoints) {
        let (n, c, v0) = (grid.len(), self.core, self.core.sqrt());
        let [vp, va] = turning.map(|x| (c * c + x * x).sqrt().sqrt());
        let above = |x: f64, v: f64| if x > 0.0 { x * x / ((v + v0) * (v * v + c)) } else { 0.0 };
        let [low, high] = [above(turning[0], vp), above(turning[1], va)];
        self.ends = [(turning[0], vp), (turning[1], va)];
        for buffer in [&mut self.radius, &mut self.height, &mut self.stretch] {
            buffer.resize(n, 0.0);
        }
        self.squares.resize(n + 3, T::default());
        self.factor.resize(n + 3, T::default());
        let turn2 = self.turns[0] * self.turns[0];
        let (radius, height, stretch) = (&mut self.radius[..n], &mut self.height[..n], &mut self.stretch[..n]);
        let (squares, ends) = self.squares.split_at_mut(n);
        for (j, sine) in grid.half_sine[..n].iter().enumerate() {
            height[j] = low + (high - low) * sine * sine;
            let v = v0 + height[j];
            let x2 = height[j] * (v + v0) * (v * v + c);
            radius[j] = x2.sqrt();
            squares[j] = turn2 * x2;
            stretch[j] = 2.0 * v * v * v / ((v + vp) * (v * v + vp * vp) * (v + va) * (v * v + va * va)).sqrt();
        }
        let [sp, sa] = turning.map(|x| turn2 * (x * x));
        ends.copy_from_slice(&[T::default(), sp, sa]);
        self.field.radial_factor([sp, sa], &self.squares, &mut self.factor);
    }

    #[inline(always)]
    fn integrate(&mut self, [xp, xa]: [f64; 2], n: usize) -> Orbit<T> {
        // The phase of h lies between −3φ and 0, so the root is taken about the middle of that range.
        let [turn, ahead, back] = self.turns;
        let (factor, stretch) = (&self.factor[..n], &self.stretch[..n]);
        self.time_rate.fill(
            n,
            #[inline(always)]
            |j| ((factor[j] * ahead).root() * back).inverse() * stretch[j],
        );
        let time_rate = self.time_rate.view(n);
        let [h0, hp, ha] = [n, n + 1, n + 2].map(|j| self.factor[j]);
        let momentum = (h0 * ahead).root() * back * (xp * xa);
        let mut ratio = T::default();
        if self.azimuth {
            // On a nearly radial orbit L/r² is a spike. That of a harmonic oscillator with the same turning points has
            // the same shape in a core and in a cusp. It is taken out, and adds ½ to Ω2/Ω1.
            let radius = &self.radius[..n];
            self.azimuth_rate.fill(
                n,
                #[inline(always)]
                |j| (momentum * time_rate.at(j) - xp * xa * stretch[j]) * (1.0 / (radius[j] * radius[j])),
            );
            ratio = self.azimuth_rate.view(n).sum() / n as f64 + 0.5;
        }
        let turn2 = turn * turn;
        Orbit {
            radial_frequency: time_rate.sum().inverse() * n as f64,
            ratio,
            angular_momentum: momentum * turn2,
            binding: -self.field.potential(turn * xa) - turn2 * h0 * (0.5 * xp * xp),
            jacobian: turn2 * turn2 * turn2 * hp * ha * (0.25 * (xa - xp) * (xa + xp)),
        }
    }

    /// The mean of `of` over the time that the last `orbit` takes, or a bound on its size if that is complex.
    pub fn mean(&self, orbit: &Orbit<T>, of: impl Fn(f64) -> f64) -> f64 {
        let (n, rate) = (self.radius.len(), self.time_rate.view(self.radius.len()));
        self.radius.iter().enumerate().map(|(j, &x)| rate.at(j).size() * of(x)).sum::<f64>()
            * orbit.radial_frequency.size()
            / n as f64
    }

    /// Fills the weights and angles of `orbit`, the last that was traced on `grid`.
    pub fn angles(&mut self, orbit: &Orbit<T>, grid: &Midpoints) {
        grid.integrate(&self.time_rate, &mut self.wobble);
        vectorised(
            #[inline(always)]
            || {
                let n = grid.len();
                let (eta, rate, wobble) = (&grid.angle[..n], self.time_rate.view(n), self.wobble.view(n));
                let (frequency, share) = (orbit.radial_frequency, orbit.radial_frequency / n as f64);
                self.weight.fill(n, |j| rate.at(j) * share);
                self.theta.fill(n, |j| wobble.at(j) * frequency + eta[j]);
                let theta = self.theta.view(n);
                self.phase.fill(
                    n,
                    #[inline(always)]
                    |j| cos_sin(theta.at(j)),
                );
                if self.azimuth {
                    self.lags(orbit.ratio, grid);
                }
            },
        );
    }

    #[inline(always)]
    fn lags(&mut self, ratio: T, grid: &Midpoints) {
        grid.integrate(&self.azimuth_rate, &mut self.wobble);
        let n = grid.len();
        let (theta, wobble, height) = (self.theta.view(n), self.wobble.view(n), &self.height[..n]);
        let (eta, sine, cosine) = (&grid.angle[..n], &grid.half_sine[..n], &grid.half_cosine[..n]);
        let ([(xp, vp), (xa, va)], v0) = (self.ends, self.core.sqrt());
        self.lag.fill(
            n,
            #[inline(always)]
            |j| {
                // The spike's share of ψ has the tangent (x_a/x_p) √[(x² − x_p²)/(x_a² − x²)].
                let v = v0 + height[j];
                let (inner, outer) = ((v + vp) * (v * v + vp * vp), (v + va) * (v * v + va * va));
                let (x, y) = (xp * cosine[j], xa * sine[j] * (inner / outer).sqrt());
                let size = 1.0 / (x * x + y * y).sqrt();
                let (x, y) = (x * size, y * size);
                let (cos, sin) = cos_sin(ratio * theta.at(j) - (ratio - 0.5) * eta[j] - wobble.at(j));
                (cos * x + sin * y, sin * x - cos * y)
            },
        );
    }
}

impl<T: Scalar> Angle<T> {
    /// Replaces the contents with the pairs (cosine, sine) that `value` gives.
    #[inline(always)]
    pub fn fill(&mut self, n: usize, value: impl Fn(usize) -> (T, T)) {
        let ((cos_re, cos_im), (sin_re, sin_im)) =
            (self.cos.zeros(n).split_at_mut(n), self.sin.zeros(n).split_at_mut(n));
        let (cos_im, sin_im) = (&mut cos_im[..n * (T::PARTS - 1)], &mut sin_im[..n * (T::PARTS - 1)]);
        for j in 0..n {
            let (cos, sin) = value(j);
            (cos_re[j], sin_re[j]) = (cos.re(), sin.re());
            if T::PARTS == 2 {
                (cos_im[j], sin_im[j]) = (cos.im(), sin.im());
            }
        }
    }
}
