//! What an equilibrium looks like, and whether it passes the exact checks.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::identities::{Check, identities};
use crate::geometry::Sphere;
use crate::model::checks::moments;
use crate::model::{Model, Units};
use crate::numerics::json;
use crate::{Monitor, Result};

/// The step in ln r between the radii of the profiles.
const STEP: f64 = 0.2;

/// An equilibrium's scales, profiles and checks, in its own units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// A few words that name the model.
    pub name: String,
    /// G, the total mass and the unit of length.
    pub units: Units,
    /// The radius that holds half of the mass.
    pub half_mass_radius: f64,
    /// The outer radius, which may be infinite.
    #[serde(with = "json")]
    pub outer_radius: f64,
    /// Φ(0), with Φ = 0 at infinity.
    pub central_potential: f64,
    /// ρ(0), which is infinite in a cusp.
    #[serde(with = "json")]
    pub central_density: f64,
    /// The least radial frequency Ω1 of any star, which is 0 in an infinite model.
    pub lowest_frequency: f64,
    /// The greatest radial frequency Ω1, that at the centre, which is infinite in a cusp.
    #[serde(with = "json")]
    pub highest_frequency: f64,
    /// 2T_r/T_t, the ratio of radial to tangential kinetic energy, which is 1 in an isotropic model.
    pub global_anisotropy: f64,
    /// Whether the model can be turned to complex radii, as strongly damped modes need.
    pub turnable: bool,
    /// The profiles against radius.
    pub profiles: RadialProfiles,
    /// The exact checks.
    pub checks: Vec<Check>,
    /// How the model was made, if from data.
    pub notes: Vec<String>,
}

/// The structure of an equilibrium at each of `radii`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RadialProfiles {
    /// The radii, increasing.
    pub radii: Vec<f64>,
    /// ρ.
    pub density: Vec<f64>,
    /// The mass within each radius.
    pub enclosed_mass: Vec<f64>,
    /// Φ.
    pub potential: Vec<f64>,
    /// Ω2 of the circular orbit.
    pub circular_frequency: Vec<f64>,
    /// Ω1 of the circular orbit, κ.
    pub epicyclic_frequency: Vec<f64>,
    /// Ω1 of the radial orbit that reaches this radius.
    pub radial_orbit_frequency: Vec<f64>,
    /// σ_r.
    pub radial_dispersion: Vec<f64>,
    /// σ_θ, the dispersion of one tangential component.
    pub tangential_dispersion: Vec<f64>,
    /// β = 1 − σ_θ²/σ_r².
    pub anisotropy: Vec<f64>,
}

/// Describes `model` and runs the exact checks on it.
///
/// ```
/// use kalnajs::{Monitor, model::Model, study::summary};
///
/// let plummer = summary(&Model::plummer(), &Monitor::default())?;
/// assert!(plummer.checks.iter().all(|check| check.passed));
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn summary(model: &Model, monitor: &Monitor) -> Result<Summary> {
    let (units, system) = (model.units(), model.system());
    let outer_radius = system.radius().map_or(f64::INFINITY, |radius| radius * units.length);
    let profiles = profiles(model, outer_radius)?;
    let kinetic = |dispersions: &[f64]| -> f64 {
        let rows = profiles.radii.iter().zip(&profiles.density).zip(dispersions);
        rows.map(|((r, density), sigma)| density * r.powi(3) * (1.0 - r / outer_radius) * sigma * sigma).sum()
    };
    let (central_density, highest_frequency) = if system.centre().is_cusp() {
        (f64::INFINITY, f64::INFINITY)
    } else {
        (model.density(0.0), system.central_frequency() * units.frequency())
    };
    Ok(Summary {
        name: model.name(),
        units,
        half_mass_radius: model.half_mass_radius(),
        outer_radius,
        central_potential: model.potential(0.0),
        central_density,
        lowest_frequency: system.gaps(&Sphere { l: 0 }).first().map_or(0.0, |gap| gap[1] * units.frequency()),
        highest_frequency,
        global_anisotropy: kinetic(&profiles.radial_dispersion) / kinetic(&profiles.tangential_dispersion),
        turnable: system.is_analytic(),
        profiles,
        checks: identities(model, monitor)?,
        notes: model.notes(),
    })
}

fn profiles(model: &Model, outer_radius: f64) -> Result<RadialProfiles> {
    let units = model.units();
    let first = 0.01 * units.length * model.system().centre().core().map_or(0.1, |core| core.min(1.0));
    let last = if outer_radius.is_finite() { 100.0 * outer_radius } else { 1000.0 * units.length };
    // Even steps in ln x, where 1/r = 1/x + 1/R, crowd towards the edge of a finite model.
    let steps = (0..=((last / first).ln() / STEP) as u32).map(|i| first * (STEP * f64::from(i)).exp());
    let radii: Vec<f64> = (steps.map(|x| x / (1.0 + x / outer_radius)))
        .take_while(|&r| model.density(r) > 1e-30 * units.density())
        .collect();
    let moments: Vec<_> = radii.par_iter().map(|r| moments(model.system(), r / units.length)).collect();
    let mut profiles = RadialProfiles::default();
    for (&r, [density, radial, tangential]) in radii.iter().zip(moments) {
        let circular = model.frequencies(r, r)?;
        profiles.density.push(model.density(r));
        profiles.enclosed_mass.push(model.enclosed_mass(r));
        profiles.potential.push(model.potential(r));
        profiles.circular_frequency.push(circular.azimuthal);
        profiles.epicyclic_frequency.push(circular.radial);
        profiles.radial_orbit_frequency.push(model.frequencies(0.0, r)?.radial);
        profiles.radial_dispersion.push((units.potential() * radial / density).sqrt());
        profiles.tangential_dispersion.push((units.potential() * 0.5 * tangential / density).sqrt());
        profiles.anisotropy.push(1.0 - 0.5 * tangential / radial);
    }
    Ok(RadialProfiles { radii, ..profiles })
}
