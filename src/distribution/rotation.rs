//! Rotation that leaves the density of a sphere as it is: F = F₀(E, L) [1 + α g(x)], where x = L_z/L and g is odd.

use crate::numerics::quadrature::{Rule, panels};

/// The points in each panel of an integral over x. They are exact for a product of two harmonics of the highest l.
const ORDER: usize = 24;

/// How the stars of one component rotate about the z axis.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Rotation {
    /// α, from −1 to 1.
    pub share: f64,
    /// The w in g = tanh(x/w)/tanh(1/w). Without one, g is the step of Lynden-Bell (1960).
    pub width: Option<f64>,
}

impl Rotation {
    /// α g(x).
    pub fn excess(self, x: f64) -> f64 {
        self.share * self.width.map_or(x.signum(), |width| (x / width).tanh() / width.recip().tanh())
    }

    /// A rule on −1 < x < 1 for a polynomial times g.
    pub fn rule(self) -> Rule {
        let widths = std::iter::successors(self.width, |own| Some(4.0 * own)).take_while(|&own| own < 1.0);
        let half = panels(&[0.0].into_iter().chain(widths).chain([1.0]).collect::<Vec<_>>(), ORDER);
        half.iter().flat_map(|&(x, weight)| [(-x, weight), (x, weight)]).collect()
    }

    /// A rule for the weight α dg/dx.
    pub fn slope_rule(self) -> Rule {
        let Some(width) = self.width else { return vec![(0.0, 2.0 * self.share)] };
        let slope = |x: f64| self.share / (width * width.recip().tanh() * (x / width).cosh().powi(2));
        self.rule().into_iter().map(|(x, weight)| (x, weight * slope(x))).collect()
    }
}
