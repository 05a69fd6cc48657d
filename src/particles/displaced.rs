//! The linear response in time, from particles that carry their own displacement.
//!
//! Along its unperturbed orbit each follows ξ″ = −(ξ·∇)∇Φ₀ − ∇δΦ, and the coefficients of δΦ are
//! Δa = −4πG Σ m ξ·∇(Φ^α Y_lm)*. A step is a kick by δΦ, and then the exact tangent of a leapfrog in Φ₀.

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::grid::{Field, Grid, deposit, read};
use super::orders::Order;
use super::planar::{Ensemble, Planar};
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
    /// The l that are followed, each in that basis. The first is kicked.
    pub degrees: &'a [usize],
    /// The m at which rotation couples them, if it does.
    pub coupled_at: Option<usize>,
    /// The coefficients of the potential that acts as δ(t).
    pub source: &'a [f64],
    pub self_gravity: bool,
    pub step: f64,
    pub steps: usize,
    /// The angle by which an orbit turns in one of its own steps.
    pub angle: f64,
    pub number: usize,
}

/// The bytes that each particle takes with these `degrees`, at most.
pub(crate) fn bytes_per_particle(degrees: &[usize]) -> usize {
    size_of::<Planar>() + degrees.iter().map(|l| l + 1).sum::<usize>() * size_of::<Shift>()
}

impl Ensemble {
    /// The coefficients of δΦ in the first degree after a `kick`, a column for each step from t = 0, by the subset of particles
    /// with this `seed`.
    pub fn response(&self, kick: &Kick, seed: u64, monitor: &Monitor) -> Result<DMatrix<Complex64>> {
        let (grid, orders, gravity) = (Grid::of_gradients(kick.basis), self.orders(kick), self.gravity(kick)?);
        let mut particles = self.subset(kick.number, seed, kick.step, kick.angle);
        particles.retain(|particle| particle.is_resolved);
        let count = orders[0].iter().map(Vec::len).sum();
        let mut shifts = vec![Shift::default(); particles.len() * count];
        let mut response = DMatrix::zeros(kick.basis.size(), kick.steps + 1);
        let mut impulses = vec![DVector::<Complex64>::zeros(kick.basis.size()); kick.degrees.len()];
        impulses[0] = DVector::from_column_slice(kick.source).cast();
        for k in 1..=kick.steps {
            monitor.check()?;
            let fields: Vec<Field> = impulses.iter().map(|impulse| grid.field(impulse.as_slice())).collect();
            let (mut weights, mut sums) = (vec![grid.empty(); fields.len()], vec![[Complex64::ZERO; 2]; fields.len()]);
            for (particle, shifts) in particles.iter_mut().zip(shifts.chunks_exact_mut(count)) {
                push(particle, shifts, &orders[particle.live], &grid, &fields);
                particle.advance(&self.pull, kick.step, |step, middle, force| {
                    shifts.iter_mut().for_each(|shift| shift.follow(step, middle, force));
                });
                let (r, turn) = particle.polar();
                add(turn, shifts, &orders[particle.live], &mut sums);
                let place = grid.place(particle.layer, r);
                for (weights, sums) in weights.iter_mut().zip(&mut sums) {
                    deposit(weights, place, std::mem::take(sums).map(|sum| sum * particle.mass));
                }
            }
            impulses = gravity.iter().zip(&weights).map(|(gravity, own)| -(gravity * grid.overlaps(own))).collect();
            if !self.model.is_disc() && kick.coupled_at.is_none() {
                // Each order stands for its opposite too, which adds the conjugate.
                impulses[0].apply(|a| a.im = 0.0);
            }
            if !impulses.iter().flatten().all(|a| a.norm() < MOST_GROWTH) {
                let cause = "the response grows by more than 1e150, towards overflow";
                return Err(Error::input("evolve.time", format!("{cause}; give a shorter span")));
            }
            response.set_column(k, &impulses[0]);
            impulses.iter_mut().for_each(|own| own.scale_mut(if kick.self_gravity { kick.step } else { 0.0 }));
        }
        Ok(response)
    }

    /// The orders of each degree, for each live component.
    fn orders(&self, kick: &Kick) -> Vec<Vec<Vec<Order>>> {
        let own = |rotation| match kick.coupled_at {
            Some(m) => Order::coupled(kick.degrees, m, rotation),
            None => vec![Order::uncoupled(kick.degrees[0], self.model.is_disc())],
        };
        self.model.system().live_components().map(|part| own(part.rotation)).collect()
    }

    /// Δ⁻¹ of each degree.
    fn gravity(&self, kick: &Kick) -> Result<Vec<DMatrix<Complex64>>> {
        match self.model.system().softening {
            0.0 => kick.basis.grams(kick.degrees).into_iter().map(|gram| gram.cast().try_inverse()).collect(),
            softening => Some(vec![kick.basis.softened_gravity(softening.into())]),
        }
        .ok_or_else(|| Error::OutOfReach("the Gram matrix is singular; give a smaller `basis.size`".into()))
    }
}

/// exp(i(n − 1)φ) for the first of `orders`, where `turn` is exp(iφ).
#[inline(always)]
fn lowest_wave(orders: &[Order], turn: Complex64) -> Complex64 {
    let factor = if orders[0].n < 0 { turn.conj() } else { turn };
    (0..orders[0].n.abs()).fold(turn.conj(), |wave, _| wave * factor)
}

/// Changes the velocity of each displacement by minus the gradient of the one of the `fields` that has its degree.
#[inline(always)]
fn push(particle: &Planar, shifts: &mut [Shift], degrees: &[Vec<Order>], grid: &Grid, fields: &[Field]) {
    let ((r, turn), mut shifts) = (particle.polar(), shifts.iter_mut());
    let place = grid.place(particle.layer, r);
    for (orders, field) in degrees.iter().zip(fields) {
        let ([slope, over_r], mut lower) = (read(field, place), lowest_wave(orders, turn));
        for (order, shift) in orders.iter().zip(&mut shifts) {
            let wave = lower * turn;
            let (radial, tangential) = (slope * wave, over_r * wave * Complex64::new(0.0, order.n.into()));
            shift.velocity[0] -= radial * turn.re - tangential * turn.im;
            shift.velocity[1] -= radial * turn.im + tangential * turn.re;
            shift.velocity[2] -= over_r * lower;
            lower = wave * turn;
        }
    }
}

/// Adds ξ·∇(Φ Y)* to the `sums` of each degree, as the factors of dΦ/dr and of Φ/r, for a particle in the direction `turn`.
#[inline(always)]
fn add(turn: Complex64, shifts: &[Shift], degrees: &[Vec<Order>], sums: &mut [[Complex64; 2]]) {
    let mut shifts = shifts.iter();
    for orders in degrees {
        let mut lower = lowest_wave(orders, turn);
        for (order, Shift { position: [x, y, z], .. }) in orders.iter().zip(&mut shifts) {
            let wave = lower * turn;
            let radial = (x * turn.re + y * turn.im) * wave.conj();
            let tangential = (y * turn.re - x * turn.im) * wave.conj() * Complex64::new(0.0, -f64::from(order.n));
            let across = z * lower.conj();
            for (sums, [weight, vertical]) in sums.iter_mut().zip(&order.weights) {
                sums[0] += radial * weight;
                sums[1] += tangential * weight + across * vertical;
            }
            lower = wave * turn;
        }
    }
}
