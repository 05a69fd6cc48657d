//! The linear response in time, from particles that carry their own displacement.
//!
//! Along its unperturbed orbit each follows ξ″ = −(ξ·∇)∇Φ₀ − ∇δΦ, and the coefficients of δΦ are
//! Δa = −4πG Σ m ξ·∇(Φ^α Y_lm)*. A step is a kick by δΦ, and then the exact tangent of a leapfrog in Φ₀.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::grid::{Field, Grid, deposit, read};
use super::planar::{Ensemble, Order, Planar};
use crate::basis::Basis;
use crate::{Error, Monitor, Result};

/// Growth by more than this factor is refused, well before it overflows.
const MOST_GROWTH: f64 = 1e150;

/// The displacement of a particle by one [`Order`]: along x and y, and across the plane.
#[derive(Clone, Copy, Default)]
struct Shift {
    position: [Complex64; 3],
    velocity: [Complex64; 3],
}

impl Shift {
    /// Takes the `step` that its particle took through `middle`, where the pull is −f x.
    #[inline(always)]
    fn follow(&mut self, step: f64, middle: Complex64, [f, slope]: [f64; 2]) {
        let halfway: [Complex64; 3] = std::array::from_fn(|i| self.position[i] + self.velocity[i] * (0.5 * step));
        let tide = (halfway[0] * middle.re + halfway[1] * middle.im) * (2.0 * slope);
        for (i, x) in [middle.re, middle.im, 0.0].into_iter().enumerate() {
            self.velocity[i] -= (halfway[i] * f + tide * x) * step;
            self.position[i] = halfway[i] + self.velocity[i] * (0.5 * step);
        }
    }
}

/// What one run is asked.
#[derive(Clone, Copy)]
pub(crate) struct Kick<'a> {
    pub basis: &'a Basis,
    /// The coefficients of the potential that acts as δ(t).
    pub source: &'a [f64],
    pub self_gravity: bool,
    pub step: f64,
    pub steps: usize,
    /// The angle by which an orbit turns in one of its own steps.
    pub angle: f64,
    pub number: usize,
}

/// The bytes that each particle takes at the harmonic `l`, at most.
pub(crate) fn bytes_per_particle(l: usize) -> usize {
    size_of::<Planar>() + (l / 2 + 1) * size_of::<Shift>()
}

impl Ensemble {
    /// The coefficients of δΦ after a `kick`, a column for each step from t = 0, by the subset of particles with this `seed`.
    pub fn response(&self, kick: &Kick, seed: u64, monitor: &Monitor) -> Result<DMatrix<Complex64>> {
        let (grid, orders) = (Grid::of_gradients(kick.basis), self.orders(kick.basis.l()));
        let gravity = self.gravity(kick.basis)?;
        let mut particles = self.subset(kick.number, seed, kick.step, kick.angle);
        particles.retain(|particle| particle.is_resolved);
        let mut shifts = vec![Shift::default(); particles.len() * orders.len()];
        let mut response = DMatrix::zeros(kick.basis.size(), kick.steps + 1);
        let mut impulse: DVector<Complex64> = DVector::from_column_slice(kick.source).cast();
        for k in 1..=kick.steps {
            monitor.check()?;
            let (field, mut weights) = (grid.field(impulse.as_slice()), grid.empty());
            for (particle, shifts) in particles.iter_mut().zip(shifts.chunks_exact_mut(orders.len())) {
                push(particle, shifts, &orders, &grid, &field);
                particle.advance(&self.pull, kick.step, |step, middle, force| {
                    shifts.iter_mut().for_each(|shift| shift.follow(step, middle, force));
                });
                add(particle, shifts, &orders, &grid, &mut weights);
            }
            let mut coefficients = -(&gravity * grid.overlaps(&weights));
            if !self.model.is_disc() {
                // Each order stands for its opposite too, which adds the conjugate.
                coefficients.apply(|a| a.im = 0.0);
            }
            if !coefficients.iter().all(|a| a.norm() < MOST_GROWTH) {
                let cause = "the response grows by more than 1e150, towards overflow";
                return Err(Error::input("evolve.time", format!("{cause}; give a shorter span")));
            }
            response.set_column(k, &coefficients);
            impulse = coefficients.scale(if kick.self_gravity { kick.step } else { 0.0 });
        }
        Ok(response)
    }

    /// Δ⁻¹.
    fn gravity(&self, basis: &Basis) -> Result<DMatrix<Complex64>> {
        match self.model.system().softening {
            0.0 => basis.gram().cast().try_inverse(),
            softening => Some(basis.softened_gravity(softening.into())),
        }
        .ok_or_else(|| Error::OutOfReach("the Gram matrix is singular; give a smaller `basis.size`".into()))
    }
}

/// exp(i(n − 1)φ) for the first of `orders`, where `turn` is exp(iφ).
#[inline(always)]
fn lowest_wave(orders: &[Order], turn: Complex64) -> Complex64 {
    (0..orders[0].n).fold(turn.conj(), |wave, _| wave * turn)
}

/// Changes the velocity of each displacement by minus the gradient of the `field`.
#[inline(always)]
fn push(particle: &Planar, shifts: &mut [Shift], orders: &[Order], grid: &Grid, field: &Field) {
    let (r, turn) = particle.polar();
    let ([slope, over_r], mut lower) = (read(field, grid.place(particle.layer, r)), lowest_wave(orders, turn));
    for (shift, order) in shifts.iter_mut().zip(orders) {
        let wave = lower * turn;
        let (radial, tangential) = (slope * wave, over_r * wave * Complex64::new(0.0, order.n.into()));
        shift.velocity[0] -= radial * turn.re - tangential * turn.im;
        shift.velocity[1] -= radial * turn.im + tangential * turn.re;
        shift.velocity[2] -= over_r * lower;
        lower = wave * turn;
    }
}

/// Adds m ξ·∇(Φ Y)* to the `weights` of dΦ/dr and Φ/r.
#[inline(always)]
fn add(particle: &Planar, shifts: &[Shift], orders: &[Order], grid: &Grid, weights: &mut Field) {
    let (r, turn) = particle.polar();
    let (mut sums, mut lower) = ([Complex64::ZERO; 2], lowest_wave(orders, turn));
    for (Shift { position: [x, y, z], .. }, order) in shifts.iter().zip(orders) {
        let wave = lower * turn;
        let (radial, tangential) = (x * turn.re + y * turn.im, y * turn.re - x * turn.im);
        sums[0] += radial * wave.conj() * order.weight;
        sums[1] += tangential * wave.conj() * Complex64::new(0.0, -order.weight * f64::from(order.n));
        sums[1] += z * lower.conj() * order.vertical;
        lower = wave * turn;
    }
    deposit(weights, grid.place(particle.layer, r), sums.map(|sum| sum * particle.mass));
}
