//! All that follows from one curve through a table, and whether it is an equilibrium.

use super::curve::{CORE_DROP, Curve, LEAST_POWER};
use super::density::{Cutoff, Density};
use super::eddington::{self, Distribution};
use super::gravity::Gravity;
use super::refuse;
use crate::Result;
use crate::numerics::piecewise::Piece;

/// F has a bump if d ln F/d ln Q is anywhere under this. It is clear of the rounding in a flat stretch.
const BUMP: f64 = -1e-3;

/// What the user asks of a table's model, in the table's units.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Demands {
    pub anisotropy_radius: Option<f64>,
    pub cutoff: Option<Cutoff>,
}

/// In the table's own units with G = 1.
#[derive(Debug)]
pub(super) struct Solution {
    pub density: Density,
    pub gravity: Gravity,
    pub distributions: [Distribution; 2],
    pub core_radius: f64,
}

impl Solution {
    /// With `haste` above 1, the extensions turn into their power laws sooner than the curve suggests.
    pub fn new(curve: Curve, haste: f64, demands: Demands) -> Result<Self> {
        let density = Density::new(curve, haste, demands.cutoff);
        check_ends(&density, demands.anisotropy_radius.is_some())?;
        let edges = density.edges()?;
        let gravity = Gravity::new(&density, &edges);
        if !(gravity.depth.is_finite() && gravity.depth > 0.0 && gravity.total.is_finite()) {
            return refuse("the mass overflows; give a smooth profile in moderate units");
        }
        let threshold = density.logarithm(edges[0])[0] - CORE_DROP;
        let inside = edges.iter().take_while(|&&r| density.logarithm(r)[0] > threshold).last();
        let core_radius = inside.filter(|_| density.inner_power() == 0.0).map_or(0.0, |&r| r);
        Ok(Self { distributions: eddington::invert(&density, &gravity), density, gravity, core_radius })
    }

    /// The values of Q at which F is known.
    fn nodes(&self) -> impl Iterator<Item = f64> {
        self.distributions[0].pieces.pieces().iter().flat_map(|piece| Piece::nodes([piece.start, piece.end]))
    }

    /// Refuses a negative isotropic F.
    pub fn if_positive(self) -> Result<Self> {
        let negative = self.nodes().find(|&q| !(0.0..f64::INFINITY).contains(&self.distributions[0].pieces.value(q)));
        let Some(q) = negative else { return Ok(self) };
        let binding = self.gravity.binding.pieces();
        let r = binding[binding.partition_point(|piece| piece.value(piece.end) > q).min(binding.len() - 1)].end;
        refuse(format!(
            "the isotropic distribution function is negative for stars that reach r ≈ {r:.2e}, so this is no \
             equilibrium; give rows that resolve a density which falls outwards with no shoulder, cut or noise"
        ))
    }

    /// Whether F is nowhere negative with the anisotropy radius that is asked for.
    pub fn allows(&self, demands: Demands) -> bool {
        let [isotropic, anisotropic] = self.distributions.each_ref().map(|part| &part.pieces);
        let positive = |r: f64| self.nodes().all(|q| isotropic.value(q) * r * r + anisotropic.value(q) >= 0.0);
        demands.anisotropy_radius.is_none_or(positive)
    }

    /// Whether the isotropic F anywhere falls as the stars become more bound.
    pub fn has_bump(&self) -> bool {
        self.nodes().map(|q| (q, self.distributions[0].at(q))).any(|(q, [value, slope])| q * slope < BUMP * value)
    }
}

fn check_ends(density: &Density, anisotropic: bool) -> Result<()> {
    let (inner, outer) = (density.inner_power(), density.outer_power());
    match density.curve.edge {
        _ if inner > 1.9 => refuse(format!(
            "the density rises as r^−{inner:.2} at the centre, where the potential is then infinite or nearly so; \
             give a cusp shallower than r^−1.9"
        )),
        _ if outer < 3.2 => refuse(format!(
            "the density tends to the logarithmic slope {:.2} beyond the last row, so the mass is infinite or nearly \
             so; taper it with `cutoff_radius`, or extend the table until it falls faster than r^−3.2",
            -outer
        )),
        _ if anisotropic && outer < 3.55 => refuse(format!(
            "the density falls only as r^−{outer:.2}, so an Osipkov–Merritt distribution function does not vanish \
             at Q = 0; give `cutoff_radius` or a density steeper than r^−3.55, or remove `anisotropy_radius`"
        )),
        Some(edge) if !(LEAST_POWER..50.0).contains(&edge.power) => refuse(format!(
            "the density ends as (R − r)^{:.2} at R = {:.3e}, but an equilibrium needs a power from {LEAST_POWER} to 50; \
             taper it smoothly, or remove the rows of zero density to continue it as a power law",
            edge.power, edge.radius
        )),
        _ => Ok(()),
    }
}
