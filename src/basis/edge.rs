//! The gravity of a model that has no stars beyond an edge.
//!
//! At a sharp edge the density of a mode is not smooth, and in a disc it is infinite, as 1/√(R − r). Its potential has a
//! kink on the outer side. Functions that are smooth everywhere cannot follow that, and so give a root that converges
//! slowly: in a disc, as 1/size.
//!
//! But the stars feel only the potential within R. So each function may be continued outwards in any way, and the right way
//! leaves no mass out there. That changes Δ and not M. In a disc the new Δ follows from the pairs of Hunter (1963): with
//! ξ = √(1 − r²/R²), the density P_n^m(ξ)/ξ has the potential −π²GR γ P_n^m(ξ) within the edge.

use std::f64::consts::PI;

use nalgebra::DMatrix;

use super::Basis;
use super::recurrence::Recurrence;
use crate::numerics::quadrature::gauss;

/// Some sums of functions all but vanish within the edge, and would have no energy. So Δ keeps this share of its usual
/// value. In trials on truncated Mestel and isochrone discs, about the root of it remained of the error that falls as 1/size.
const UNCONFINED: f64 = 1e-8;
/// The last pair of a finite disc has this many times the wavenumber of the last function at the centre, and so much more
/// over the scale. The Hankel transform of that function has faded by then.
const FOLLOWING: [f64; 2] = [1.1, 16.0];
/// The nodes of the integral over a sphere.
const NODES_PER_FUNCTION: usize = 3;
/// The further pairs, or nodes.
const SPARE: usize = 24;

impl Basis {
    /// Δ of the potentials that equal these functions within the radius `edge`, and have no mass beyond it.
    ///
    /// Gravity must not be softened, and a disc must be thin.
    pub(crate) fn confined_gram(&self, edge: f64) -> DMatrix<f64> {
        let confined = if self.dimension() == 2 { self.within_a_disc(edge) } else { self.within_a_sphere(edge) };
        confined * (1.0 - UNCONFINED) + self.gram() * UNCONFINED
    }

    /// The energy of the field within the edge, and that of the multipole outside.
    fn within_a_sphere(&self, edge: f64) -> DMatrix<f64> {
        let (l, end) = (self.l as f64, edge / (edge + self.scale));
        let times = |values: Vec<f64>, square: f64| values.into_iter().map(move |value| value * square.sqrt());
        let shell = |&(t, weight): &(f64, f64)| {
            let (r, dr) = (self.scale * t * end / (1.0 - t * end), self.scale * weight * end / (1.0 - t * end).powi(2));
            times(self.derivatives(r), r * r * dr).chain(times(self.potentials(r), l * (l + 1.0) * dr))
        };
        let rule = gauss(NODES_PER_FUNCTION * (self.size + self.l) + SPARE);
        let values = rule.iter().flat_map(shell).chain(times(self.potentials(edge), (l + 1.0) * edge));
        let fields = DMatrix::from_iterator(self.size, 2 * rule.len() + 1, values);
        &fields * fields.transpose()
    }

    /// The energy of the pairs of a finite disc that make up each function.
    fn within_a_disc(&self, edge: f64) -> DMatrix<f64> {
        let wavenumber = FOLLOWING[0] * self.wavenumber(0.0) + FOLLOWING[1] / self.scale;
        let (m, pairs) = (self.l, (0.5 * edge * wavenumber) as usize + SPARE);
        // The first factor makes each P_n^m a unit vector under dξ, and n is m + 2j.
        let weight = |j: usize| ((m as f64 + 1.5).exp2() * 2.0 * edge / (PI * central(m + j) * central(j))).sqrt();
        let polynomials = Recurrence::jacobi(-0.5, m as f64, pairs).scaled(weight);
        // The integrands are even in ξ.
        let nodes: Vec<_> = gauss(2 * (pairs + m)).into_iter().skip(pairs + m).collect();
        let places = nodes.iter().map(|&(t, weight)| ((4.0 * t * (1.0 - t)).sqrt(), 2.0 * weight));
        let own = places.clone().flat_map(|(x, _)| self.potentials(edge * x));
        let finite = places.flat_map(|(x, weight)| polynomials.values(2.0 * x * x - 1.0, weight * x.powi(m as i32)));
        let overlaps = DMatrix::from_iterator(self.size, nodes.len(), own)
            * DMatrix::from_iterator(pairs, nodes.len(), finite).transpose();
        &overlaps * overlaps.transpose()
    }
}

/// The central binomial coefficient of 2j, over 4^j. Hunter's γ is the product of two.
fn central(j: usize) -> f64 {
    (1..=j).map(|i| 1.0 - 0.5 / i as f64).product()
}

#[cfg(test)]
mod tests {
    use nalgebra::DVector;

    use super::*;
    use crate::basis::BasisKind;

    #[test]
    fn a_uniform_potential_has_the_energy_of_a_charged_conducting_disc() {
        let (basis, edge) = (Basis::disc(0, 30, 1.0, 0.0).unwrap(), 1.7);
        let values = DMatrix::from_fn(200, 30, |i, n| basis.potentials(edge * (PI * i as f64 / 398.0).sin())[n]);
        let uniform = values.svd(true, true).solve(&DVector::repeat(200, 1.0), 1e-8).unwrap();
        // Its capacity is 2R/π.
        assert!((uniform.dot(&(basis.within_a_disc(edge) * &uniform)) / (2.0 * edge / PI) - 1.0).abs() < 1e-7);
    }

    #[test]
    fn an_edge_lowers_every_energy_and_a_far_one_changes_nothing() {
        for l in [0, 1, 2, 8] {
            let spheres =
                [BasisKind::CluttonBrock, BasisKind::HernquistOstriker].map(|kind| Basis::new(kind, l, 12, 1.3));
            for basis in spheres.into_iter().chain([Basis::disc(l, 12, 1.3, 0.0)]).map(|basis| basis.unwrap()) {
                let energies = basis.confined_gram(2.0).symmetric_eigenvalues();
                assert!(energies.min() > 0.0 && energies.min() < 1e-2, "{energies}");
                assert!((energies.max() - 1.0).abs() < 1e-6, "{energies}");
                let far = basis.leading(2).confined_gram(150.0) - DMatrix::identity(2, 2);
                assert!(far.norm() < 3e-2, "{basis:?} {far}");
            }
        }
    }
}
