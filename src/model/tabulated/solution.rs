//! All that follows from one curve through a table, and whether it is an equilibrium.

use std::sync::Arc;

use super::curve::{Curve, LEAST_POWER, MOST_POWER};
use super::density::Density;
use super::refuse;
use crate::Result;
use crate::density::formulas::Cutoff;
use crate::density::mesh::Jump;
use crate::density::{Gravity, SHALLOWEST_HALO, STEEPEST_CUSP, fading};
use crate::distribution::abel::Augmentation;
use crate::distribution::inversion::{Host, Inversion};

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
    pub density: Arc<Density>,
    pub gravity: Arc<Gravity>,
    /// See [`fading`].
    pub fading: Option<[f64; 2]>,
    /// F₀ and F₁, the inversions of ρ and of r²ρ.
    pub distributions: [Inversion; 2],
}

impl Solution {
    /// With `haste` above 1, the extensions turn into their power laws sooner than the curve suggests.
    pub fn new(curve: Curve, haste: f64, demands: Demands) -> Result<Self> {
        let density = Arc::new(Density::new(curve, haste, demands.cutoff));
        check_ends(&density, demands.anisotropy_radius.is_some())?;
        let solved = Gravity::new(density.clone()).map(Arc::new).and_then(|gravity| {
            let invert = |constant: f64| {
                let host = Host { potential: gravity.clone(), breaks: Vec::new() };
                Inversion::new(density.clone(), host, Augmentation { central: 0.0, constant, square: 1.0 - constant })
            };
            Ok(Self { distributions: [invert(1.0)?, invert(0.0)?], fading: fading(density.as_ref()), density, gravity })
        });
        solved.or_else(|Jump(r)| refuse(format!("the density jumps near r = {r:.3e}; give a smooth profile")))
    }

    /// Refuses a negative isotropic F.
    pub fn if_positive(self) -> Result<Self> {
        let Some(r) = self.distributions[0].negative().map(|sample| sample.radius) else { return Ok(self) };
        refuse(format!(
            "the isotropic distribution function is negative for stars that reach r ≈ {r:.2e}, so this is no \
             equilibrium; give rows that resolve a density which falls outwards with no shoulder, cut or noise"
        ))
    }

    /// Whether F is nowhere negative with the anisotropy radius that is asked for.
    pub fn allows(&self, demands: Demands) -> bool {
        let [isotropic, anisotropic] = &self.distributions;
        let positive = |r: f64| isotropic.samples().all(|own| own.value * r * r + anisotropic.at(own.q)[0] >= 0.0);
        demands.anisotropy_radius.is_none_or(positive)
    }

    /// Whether the isotropic F anywhere falls as the stars become more bound.
    pub fn has_bump(&self) -> bool {
        let isotropic = &self.distributions[0];
        isotropic.samples().any(|own| own.q * isotropic.at(own.q)[1] < BUMP * own.value)
    }
}

fn check_ends(density: &Density, anisotropic: bool) -> Result<()> {
    let (inner, outer) = (density.inner_power(), density.outer_power());
    match density.curve.edge {
        _ if inner > STEEPEST_CUSP => refuse(format!(
            "the density rises as r^−{inner:.2} at the centre, where the mass is then infinite or nearly so; \
             give a cusp no steeper than r^−{STEEPEST_CUSP}"
        )),
        _ if outer < SHALLOWEST_HALO => refuse(format!(
            "the density tends to the logarithmic slope {:.2} beyond the last row, so the mass is infinite or nearly \
             so; taper it with `cutoff_radius`, or extend the table until it falls faster than r^−{SHALLOWEST_HALO}",
            -outer
        )),
        _ if anisotropic && outer < 3.55 => refuse(format!(
            "the density falls only as r^−{outer:.2}, so an Osipkov–Merritt distribution function does not vanish \
             at Q = 0; give `cutoff_radius` or a density steeper than r^−3.55, or remove `anisotropy_radius`"
        )),
        Some(edge) if !(LEAST_POWER..MOST_POWER).contains(&edge.power) => refuse(format!(
            "the density ends as (R − r)^{:.2} at R = {:.3e}, but an equilibrium needs a power from {LEAST_POWER} to \
             {MOST_POWER}; taper it smoothly, or remove the rows of zero density to continue it as a power law",
            edge.power, edge.radius
        )),
        _ => Ok(()),
    }
}
