//! The mean over all the ways in which the orbit of a particle can be turned.
//!
//! In the frame of an orbit, Y_lm is a sum of harmonics exp(inφ), and those of different n do not interfere. In a rotating
//! sphere some inclinations are commoner than others, so what one l does to a particle adds to every l of its parity.

use std::f64::consts::{PI, SQRT_2, TAU};

use nalgebra::Vector3;
use num_complex::Complex64;

use crate::distribution::rotation::Rotation;
use crate::numerics::harmonics::{gradients, harmonics, place};

/// The harmonic exp(inφ) of one degree in the plane of an orbit.
#[derive(Debug, Clone)]
pub(super) struct Order {
    pub n: i32,
    /// For each degree that it adds to: its weight, and that of the harmonic n − 1, which vanishes in the plane and pulls across it.
    pub weights: Vec<[f64; 2]>,
}

impl Order {
    /// The harmonics of a perturbation of degree `l` with nothing coupled to it, in rising order and two apart. In a sphere each
    /// stands for −n too.
    pub fn uncoupled(l: usize, is_disc: bool) -> Vec<Self> {
        if is_disc {
            return vec![Self { n: l as i32, weights: vec![[1.0, 0.0]] }];
        }
        // P_l(cos φ) = Σ b(l + n) b(l − n) exp(inφ), where b(k) = (k − 1)!!/k!!. The vertical weights are those of P_l′.
        let (l, b) = (l as i32, |k: i32| (1..=k / 2).map(|j| 1.0 - 0.5 / f64::from(j)).product::<f64>());
        let signs = |n: i32| f64::from(n.signum() + 1);
        let order = |n: i32| {
            let vertical = signs(n - 1) * f64::from((l + n - 1) * (l - n + 1)) * b(l + n - 2) * b(l - n);
            Self { n, weights: vec![[signs(n) * b(l + n) * b(l - n), vertical]] }
        };
        (l % 2..=l).step_by(2).map(order).collect()
    }

    /// The harmonics n = −l, −l + 2, …, l of each of the rising `degrees` at one `m`, among stars with this `rotation`.
    ///
    /// They are read off Y_lm along inclined circles, and so owe nothing to the rotation matrices of the matrix method.
    pub fn coupled(degrees: &[usize], m: usize, rotation: Option<Rotation>) -> Vec<Vec<Self>> {
        let rotation = rotation.unwrap_or(Rotation { share: 0.0, width: None });
        let blank = |n: i32| Self { n, weights: vec![[0.0; 2]; degrees.len()] };
        let mut all: Vec<Vec<Self>> =
            degrees.iter().map(|&l| (-(l as i32)..=l as i32).step_by(2).map(blank).collect()).collect();
        for (x, weight) in rotation.rule() {
            let (circle, chance) = (Circle::new(degrees, m, x), 0.5 * weight * (1.0 + rotation.excess(x)));
            for (degree, order) in
                all.iter_mut().enumerate().flat_map(|(i, own)| own.iter_mut().map(move |own| (i, own)))
            {
                let amplitudes = circle.amplitudes(order.n);
                for (sums, other) in order.weights.iter_mut().zip(&amplitudes) {
                    (0..2).for_each(|i| sums[i] += 4.0 * PI * chance * (amplitudes[degree][i] * other[i].conj()).re);
                }
            }
        }
        all
    }
}

/// Even points round a great circle. Each has its angle and, for each degree, Y_lm and the slope of that across the circle.
struct Circle(Vec<(f64, Vec<[Complex64; 2]>)>);

impl Circle {
    /// The circle of an orbit with L_z/L = `x`.
    fn new(degrees: &[usize], m: usize, x: f64) -> Self {
        let (last, sine) = (degrees[degrees.len() - 1], (1.0 - x * x).sqrt());
        let (count, normal) = (2 * last + 2, Vector3::new(0.0, -sine, x));
        let point = |k: usize| {
            let angle = TAU * k as f64 / count as f64;
            let direction = Vector3::new(angle.cos(), angle.sin() * x, angle.sin() * sine);
            let slopes = gradients(last, direction).iter().map(|own| own.dot(&normal)).collect();
            let complex = |real: &Vec<f64>, l: usize| match m as i32 {
                0 => real[place(l, 0)].into(),
                m => Complex64::new(real[place(l, m)], real[place(l, -m)]) / SQRT_2,
            };
            let values = harmonics(last, direction);
            (angle, degrees.iter().map(|&l| [complex(&values, l), complex(&slopes, l)]).collect())
        };
        Self((0..count).map(point).collect())
    }

    /// For each degree, the amplitude of exp(inφ) in Y_lm, and that of exp(i(n − 1)φ) in its slope.
    fn amplitudes(&self, n: i32) -> Vec<[Complex64; 2]> {
        let mut sums = vec![[Complex64::ZERO; 2]; self.0[0].1.len()];
        for (angle, values) in &self.0 {
            let waves = [n, n - 1].map(|n| Complex64::cis(-f64::from(n) * angle) / self.0.len() as f64);
            for (sums, values) in sums.iter_mut().zip(values) {
                (0..2).for_each(|i| sums[i] += values[i] * waves[i]);
            }
        }
        sums
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn without_rotation_the_circles_give_the_closed_form_and_couple_nothing() {
        for (m, degrees) in [(0, [0, 2, 4]), (1, [1, 3, 5]), (2, [2, 4, 6]), (2, [3, 5, 7])] {
            for (index, orders) in Order::coupled(&degrees, m, None).iter().enumerate() {
                let both = |n: i32, which: usize| -> f64 {
                    let own = orders.iter().filter(|own| (own.n - which as i32).abs() == n - which as i32);
                    own.map(|own| own.weights[index][which]).sum()
                };
                for closed in Order::uncoupled(degrees[index], false) {
                    assert!((0..2).all(|i| (both(closed.n, i) - closed.weights[0][i]).abs() < 1e-7), "{closed:?}");
                }
                let others = orders.iter().flat_map(|own| own.weights.iter().enumerate()).filter(|own| own.0 != index);
                assert!(others.flat_map(|own| own.1).all(|weight| weight.abs() < 1e-7));
            }
        }
    }
}
