//! The stars of any density in any potential, with F = L^(−2β₀) f(Q) and Q = ε − L²/(2r_a²) (Cuddeford 1991).

use std::sync::Arc;

use num_complex::Complex64;

use super::abel::Augmentation;
use super::inversion::{Host, Inversion, edge_power};
use super::{AnalyticDistribution, Distribution, Support};
use crate::density::mesh::Jump;
use crate::density::{Density, End, STEEPEST_TAIL, fading};

/// A halo's own correction to its power law gets a series in the tail of harmonics, unless it is within this of a whole
/// power, which has one already, or beyond the second number, where it is too small to matter.
const SEPARATE_SERIES: [f64; 2] = [0.02, 2.0];

/// β = (β₀ + r²/r_a²)/(1 + r²/r_a²).
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Anisotropy {
    /// r_a.
    pub radius: Option<f64>,
    /// β₀.
    pub central: f64,
}

impl Anisotropy {
    fn augmentation(self) -> Augmentation {
        Augmentation { central: self.central, constant: 1.0, square: self.radius.map_or(0.0, |r| r.powi(-2)) }
    }

    /// k in F ∝ Q^k at Q = 0, for a density with this `end`.
    pub fn edge_power(self, end: End) -> f64 {
        edge_power(end, self.augmentation())
    }
}

#[derive(Debug)]
pub(crate) struct Cuddeford {
    pub inversion: Inversion,
    anisotropy: Anisotropy,
    support: Support,
}

impl Cuddeford {
    /// `approaches` are the powers of 1/r by which the density and the potential differ from their laws far out.
    pub fn new(
        density: Arc<dyn Density>,
        host: Host,
        anisotropy: Anisotropy,
        approaches: &[f64],
    ) -> Result<Self, Jump> {
        let end = match density.outline().end {
            End::Halo(power) => End::Halo(power.min(STEEPEST_TAIL)),
            edge => edge,
        };
        let power = anisotropy.edge_power(end).max(0.0);
        let mut support = Support::isotropic(end.radius(), power);
        (support.anisotropy_radius, support.central_anisotropy) = (anisotropy.radius, anisotropy.central);
        if let Some(leading) = support.tail_exponents.pop() {
            // Far out the edge Q = 0 leaves room for L up to r_a √(2ε) alone.
            let leading = leading + anisotropy.radius.map_or(0.0, |_| 2.0 * (1.0 - anisotropy.central) / 3.0);
            let is_new =
                |power: &&f64| (*power - power.round()).abs() > SEPARATE_SERIES[0] && **power < SEPARATE_SERIES[1];
            let others = approaches.iter().filter(is_new).map(|power| leading + 2.0 * power / 3.0);
            support.tail_exponents = [leading].into_iter().chain(others).collect();
        }
        support.fading = fading(density.as_ref());
        Ok(Self { inversion: Inversion::new(density, host, anisotropy.augmentation())?, anisotropy, support })
    }

    /// F and its gradient.
    fn evaluate(&self, binding: f64, momentum: f64) -> [f64; 3] {
        let Augmentation { central, square, .. } = self.anisotropy.augmentation();
        let q = binding - 0.5 * square * momentum * momentum;
        if q <= 0.0 {
            return [0.0; 3];
        }
        let (front, [f, slope]) = (momentum.powf(-2.0 * central), self.inversion.at(q));
        let by_front = if central == 0.0 { 0.0 } else { -2.0 * central * f * momentum.powf(-2.0 * central - 1.0) };
        [front * f, front * slope, by_front - square * momentum * front * slope]
    }
}

impl Distribution for Cuddeford {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.evaluate(binding, angular_momentum)[0]
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let [_, gradient @ ..] = self.evaluate(binding, angular_momentum);
        gradient
    }

    fn support(&self) -> Support {
        self.support.clone()
    }

    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        (self.inversion.is_analytic() && self.anisotropy == Anisotropy::default()).then_some(self)
    }
}

impl AnalyticDistribution for Cuddeford {
    fn complex_gradient(&self, binding: Complex64, _: Complex64) -> [Complex64; 2] {
        [self.inversion.complex_slope(binding), Complex64::ZERO]
    }
}
