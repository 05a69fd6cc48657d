//! The variance that a finite number of particles gives to a linear measure of the density.
//!
//! A particle adds ψ(x) to such a measure, and so does its wake. Gravity is reciprocal, so the wake's part is the integral
//! along the particle's orbit of the δΦ that an impulse ψ raises. The particles are independent, and their squares add up.

use num_complex::Complex64;

use super::grid::{Grid, read};
use super::orders::Order;
use super::planar::Ensemble;
use crate::basis::Basis;
use crate::{Monitor, Result};

/// The orbits are followed in steps of this angle. The variance is not sensitive to their phases.
const ANGLE: f64 = 0.2;

/// A measure of the density, as the potential that each particle adds up along its orbit.
pub(crate) struct Measure<'a> {
    pub basis: &'a Basis,
    /// The coefficients of that potential at each step, times the weight of the step. The first is at t = 0.
    pub history: &'a [Vec<Complex64>],
    pub step: f64,
    /// For each live component, the mass of one particle and that of all.
    pub masses: &'a [[f64; 2]],
}

impl Ensemble {
    /// The variance of a `measure` that ends at each step, from `number` orbits with this `seed`.
    ///
    /// It is that of Σ m ψ(r) √(4π) Y_lm*, or in a disc of Σ m ψ(r) exp(−imφ).
    pub fn variances(&self, measure: &Measure, number: usize, seed: u64, monitor: &Monitor) -> Result<Vec<f64>> {
        let (grid, l) = (Grid::of_potentials(measure.basis), measure.basis.l());
        // A complex potential tells n from −n.
        let signs: &[i32] = if self.model.is_disc() { &[1] } else { &[1, -1] };
        let both =
            |order: Order| signs.iter().map(move |sign| (sign * order.n, order.weights[0][0] / signs.len() as f64));
        let orders: Vec<(i32, f64)> = Order::uncoupled(l, self.model.is_disc()).into_iter().flat_map(both).collect();
        let mut particles = self.subset(number, seed, measure.step, ANGLE);
        let mut sums = vec![Complex64::ZERO; particles.len() * orders.len()];
        let mut at_step = |coefficients: &Vec<Complex64>| {
            monitor.check()?;
            let (field, mut variance, mut means) =
                (grid.field(coefficients), 0.0, vec![Complex64::ZERO; measure.masses.len()]);
            for (particle, sums) in particles.iter_mut().zip(sums.chunks_exact_mut(orders.len())) {
                let (r, turn) = particle.polar();
                let value = read(&field, grid.place(particle.layer, r))[0];
                for (sum, &(n, weight)) in sums.iter_mut().zip(&orders) {
                    let wave = turn.powu(n.unsigned_abs());
                    *sum += value * if n < 0 { wave.conj() } else { wave };
                    variance += measure.masses[particle.live][0] * particle.mass * weight * sum.norm_sqr();
                }
                means[particle.live] += sums[0] * particle.mass;
                particle.advance(&self.pull, measure.step, |_, _, _| ());
            }
            // The number of particles is fixed, so at l = 0 their mean is no noise.
            let fixed = means.iter().zip(measure.masses).map(|(mean, [one, all])| mean.norm_sqr() * one / all);
            Ok(variance - if l == 0 { fixed.sum() } else { 0.0 })
        };
        measure.history.iter().map(&mut at_step).collect()
    }
}
