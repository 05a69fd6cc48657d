//! Puts a growing mode into particles, by following them in its potential from when it was small.
//!
//! The flow keeps the volume of phase space, so the masses stay equal.

use nalgebra::Vector3;
use num_complex::Complex64;

use super::drawing::Phase;
use super::grid::{Field, Grid, layer_of, read};
use super::pull::Pull;
use crate::basis::Basis;
use crate::model::System;

/// The mode starts this many e-folds before t = 0, which leaves 1 % of it out.
const FOLDS: f64 = 4.6;
/// A star that is over this many times as fast as the mode and the bulk of the stars only follows the potential. It starts
/// later in proportion, which bounds the work in a cusp.
const ADIABATIC: f64 = 30.0;
/// The length of a step, as the angle at which the pull changes. An orbit then keeps its energy to about 1e-5.
const ANGLE: f64 = 0.4;
/// The shares of a step for five drifts, and for the four kicks between them. The scheme is of the fourth order, and is
/// that of Omelyan, Mryglod & Folk (2002).
const DRIFTS: [f64; 5] = [XI, CHI, 1.0 - 2.0 * (XI + CHI), CHI, XI];
const KICKS: [f64; 4] = [0.5 - LAMBDA, LAMBDA, LAMBDA, 0.5 - LAMBDA];
const XI: f64 = 0.178_617_895_844_809_1;
const LAMBDA: f64 = -0.212_341_831_062_605_4;
const CHI: f64 = -0.066_264_582_669_818_5;

/// The potential Re[φ(r) exp(−iωt)] P_l(cos θ) of a sphere, or Re[φ(R) exp(imφ − iωt)] of a disc.
pub(crate) struct Imprint {
    pull: Pull,
    grid: Grid,
    field: Field,
    omega: Complex64,
    l: usize,
    is_disc: bool,
    /// The frequency above which stars start late.
    fast: f64,
}

impl Imprint {
    /// φ has these `coefficients` in the `basis`. `bulk` is the frequency of a typical orbit.
    pub fn new(system: &System, basis: &Basis, coefficients: &[Complex64], omega: Complex64, bulk: f64) -> Self {
        let (grid, fast) = (Grid::of_gradients(basis), ADIABATIC * bulk.max(omega.norm()));
        let (pull, field, is_disc) = (Pull::new(system.potential()), grid.field(coefficients), system.disc().is_some());
        Self { pull, grid, field, omega, l: basis.l(), is_disc, fast }
    }

    /// Takes `particles` of the `component` with this index from the equilibrium to t = 0.
    pub fn apply(&self, system: &System, component: usize, particles: &mut [Phase]) {
        let layer = layer_of(system, component);
        for [x, v] in particles {
            let mut f = self.pull.at(x.norm_squared())[0];
            let mut t = -FOLDS / self.omega.im * (self.fast / f.sqrt()).min(1.0);
            while t < 0.0 {
                let waves = 1.0 + 0.25 * (self.l * self.l) as f64;
                let pace = self.pull.pace(f, x.norm_squared(), waves * v.norm_squared()) + self.omega.norm_sqr();
                let step = (ANGLE / pace.sqrt()).max(-1e-12 * t).min(-t);
                let mut now = t;
                for (drift, kick) in DRIFTS.into_iter().zip(KICKS) {
                    *x += *v * (drift * step);
                    now += drift * step;
                    f = self.pull.at(x.norm_squared())[0];
                    *v -= (*x * f + self.gradient(layer, x, now)) * (kick * step);
                }
                *x += *v * (DRIFTS[4] * step);
                t += step;
            }
        }
    }

    #[inline(always)]
    fn gradient(&self, layer: usize, x: &Vector3<f64>, t: f64) -> Vector3<f64> {
        let r = x.norm().max(f64::MIN_POSITIVE);
        let (outwards, time) = (x / r, (Complex64::new(0.0, -t) * self.omega).exp());
        let [slope, over_r] = read(&self.field, self.grid.place(layer, r)).map(|value| value * time);
        if self.is_disc {
            let wave = Complex64::new(outwards.x, outwards.y).powu(self.l as u32);
            let round = Vector3::new(-outwards.y, outwards.x, 0.0);
            return outwards * (slope * wave).re - round * (self.l as f64 * (over_r * wave).im);
        }
        let (mut before, mut legendre, mut derivative) = (0.0, 1.0, 0.0);
        for n in (1..=self.l).map(|n| n as f64) {
            derivative = n * legendre + outwards.z * derivative;
            (before, legendre) = (legendre, ((2.0 * n - 1.0) * outwards.z * legendre - (n - 1.0) * before) / n);
        }
        outwards * (slope.re * legendre) + (Vector3::z() - outwards * outwards.z) * (over_r.re * derivative)
    }
}
