//! The span of z², z³, …, with z = 1/√(1 + r²), orthonormalised in that order.
//!
//! The scalar product is ∫ (dΦ/dz)² (1 − z²)^{3/2} dz, so dΦ^n/dz = −z q_n(z), with q_n orthonormal under
//! z² (1 − z²)^{3/2} on (0, 1). If p_n is orthogonal under z² (1 − z²)^{1/2}, integration by parts shows that
//! (z² p_n)′/z holds only q_n, q_{n−1} and q_{n−2}. This gives the potentials by a short recurrence.

use super::clutton_brock::coordinates;
use super::family::{Extent, Family, Tail, Traits, rational_wavenumber};
use super::recurrence::{Integrals, Recurrence, lanes};
use crate::numerics::quadrature::{Rule, gauss};
use crate::numerics::scalar::Scalar;

#[derive(Debug, Clone)]
pub(super) struct AllPower {
    potentials: Integrals,
    slopes: Recurrence,
}

impl Family for AllPower {
    const TRAITS: Traits = Traits { extent: Extent::PowerLaw, zero_mass: true };

    fn first(_: usize, size: usize) -> Self {
        // With z = 1 − t² the weights are smooth in t.
        let nodes = gauss(2 * size + 24).into_iter().map(|(t, w)| (1.0 - t * t, 2.0 * t * w, t * (2.0 - t * t).sqrt()));
        let (light, heavy): (Rule, Rule) =
            nodes.map(|(z, w, sine)| ((z, w * z * z * sine), (z, w * z * z * sine.powi(3)))).unzip();
        let (source, slopes) = (Recurrence::orthonormal(&light, size), Recurrence::orthonormal(&heavy, size));
        let mut parts = vec![[0.0; 3]; size];
        for &(z, w) in &heavy {
            let (derivative, q) = (source.combine(z, 2.0, z), slopes.values(z, w));
            for (n, part) in parts.iter_mut().enumerate() {
                part.iter_mut().zip(q[..=n].iter().rev()).for_each(|(sum, q)| *sum += derivative[n] * q);
            }
        }
        let feedback = parts.iter().map(|&[a, b, c]| [b / a, c / a]).collect();
        Self { potentials: Integrals { source: source.scaled(|n| -1.0 / parts[n][0]), feedback }, slopes }
    }

    fn wavenumber(&self, r: f64) -> f64 {
        rational_wavenumber(r)
    }

    #[inline(always)]
    fn potentials<T: Scalar, const N: usize>(&self, r: &[T; N], weight: &[T; N], emit: impl FnMut(usize, &[T; N])) {
        let (u, _) = coordinates(r);
        let z = lanes(
            #[inline(always)]
            |j| u[j].root(),
        );
        self.potentials.run(&z, &lanes(|j| weight[j] * u[j]), emit);
    }

    fn derivatives(&self, r: f64) -> Vec<f64> {
        let ([u], _) = coordinates(&[r]);
        self.slopes.values(u.sqrt(), r * u * u)
    }

    fn densities(&self, r: f64) -> Vec<f64> {
        let ([u], _) = coordinates(&[r]);
        let z = u.sqrt();
        self.slopes.combine(z, u * u * (4.0 * u - 1.0), -z * u * (r * u).powi(2))
    }

    fn tail(&self) -> Option<Tail> {
        Some(Tail { power: 2, amplitudes: self.slopes.values(0.0, -0.5) })
    }
}
