//! A disc as the stars of a halo feel it: each ring is spread over the sphere of its radius.

use std::sync::Arc;

use super::DiscPart;
use crate::density::{Density, End, Gravity, Outline, SHALLOWEST_HALO, STEEPEST_CUSP, STEEPEST_TAIL};
use crate::distribution::cuddeford::Anisotropy;
use crate::model::assembly::Part;
use crate::model::body::Body;
use crate::model::disc::Radial;
use crate::{Error, Result};

/// The step in ln r of a derivative.
const STEP: f64 = 1e-3;
/// The powers of the centre and of the tail are read at these radii.
const ENDS: [f64; 2] = [1e-12, 1e6];

/// ρ = Σ/2r.
struct Monopole {
    log_density: Radial,
    breaks: Vec<f64>,
}

impl std::fmt::Debug for Monopole {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str("Monopole")
    }
}

impl Density for Monopole {
    fn logarithm(&self, r: f64) -> [f64; 3] {
        let [before, here, after] = [-STEP, 0.0, STEP].map(|step| (self.log_density)(r * step.exp()));
        [here - (2.0 * r).ln(), (after - before) / (2.0 * STEP) - 1.0, (after - 2.0 * here + before) / (STEP * STEP)]
    }

    fn outline(&self) -> Outline {
        let [inner_power, outer] = ENDS.map(|r| (-1e6 * self.logarithm(r)[1]).round() / 1e6);
        let end = End::Halo(if outer <= STEEPEST_TAIL { outer } else { f64::INFINITY });
        Outline {
            span: [1.0; 2],
            inner_power,
            smooth: false,
            end,
            approach: None,
            sector: 0.0,
            breaks: self.breaks.clone(),
        }
    }
}

/// The monopole of a `disc`, as a rigid sphere in the disc's own units.
pub(super) fn of(disc: &DiscPart, halo: &Part) -> Result<Part> {
    let breaks = disc.body.breaks.iter().map(|log| log.exp()).collect();
    let density = Arc::new(Monopole { log_density: Arc::clone(&disc.body.log_density), breaks });
    let outline = density.outline();
    let is_finite =
        outline.inner_power <= STEEPEST_CUSP && matches!(outline.end, End::Halo(power) if power >= SHALLOWEST_HALO);
    let Some(gravity) = is_finite.then(|| Gravity::new(density.clone()).ok()).flatten() else {
        let cause = format!(
            "a live sphere needs a disc of finite mass and smooth density, which the {} is not",
            disc.body.name
        );
        return Err(Error::input(format!("{}.rigid", halo.key), format!("{cause}; give `rigid = true`")));
    };
    let body = Body::new(disc.body.name, disc.body.units, Arc::new(gravity), Some(density));
    let (name, key, anisotropy) = (disc.name.clone(), disc.key.clone(), Anisotropy { radius: None, central: 0.0 });
    Ok(Part { body, name, key, active: 0.0, anisotropy, is_tracer: false, rotation: None })
}
