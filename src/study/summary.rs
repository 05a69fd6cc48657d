//! What an equilibrium looks like, and whether it passes the exact checks.

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::identities::{Check, SkippedCheck, identities};
use super::spin::Spin;
use crate::geometry::Sphere;
use crate::model::checks::moments;
use crate::model::disc::Points;
use crate::model::disc::{Disc, Moments, TOOMRE};
use crate::model::system::Component;
use crate::model::{Model, Units};
use crate::numerics::json;
use crate::{Monitor, Result};

/// The step in ln r between the radii of the profiles.
const STEP: f64 = 0.2;
/// Those of a disc are half as far apart, and reach these multiples of the ends of its lively zone.
const DISC_RANGE: [f64; 2] = [0.03, 5.0];
/// The most rows of a table that are shown beside their fit.
const MOST_ROWS: usize = 60;

/// An equilibrium's scales, profiles and checks, in its own units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Summary {
    /// A few words that name the model.
    pub name: String,
    /// G, and the units of mass and of length.
    pub units: Units,
    /// The mass of all components. `None` in a result that was stored without it, where it is the unit.
    ///
    /// JSON has no value for the infinite mass of a disc either.
    pub total_mass: Option<f64>,
    /// The components of a composite model. Empty for any other.
    #[serde(default)]
    pub components: Vec<ComponentSummary>,
    /// The radius that holds half of the mass that responds. It is infinite if that mass is.
    #[serde(with = "json")]
    pub half_mass_radius: f64,
    /// The outer radius, which may be infinite.
    #[serde(with = "json")]
    pub outer_radius: f64,
    /// Φ(0), with Φ = 0 at infinity. It is infinite under a point mass, or in a cusp as steep as Jaffe's.
    #[serde(with = "json::negative")]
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
    /// Those that do not apply.
    #[serde(default)]
    pub skipped_checks: Vec<SkippedCheck>,
    /// How the model was made, if from data.
    pub notes: Vec<String>,
    /// What only a disc has. Its other fields have Σ for ρ, r v²/G for the enclosed mass, and σ_φ for σ_θ.
    #[serde(default)]
    pub disc: Option<DiscProfiles>,
    /// How fast its spheres rotate, if any does.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rotation: Option<Spin>,
}

/// The structure of a disc, at the radii of its [`RadialProfiles`].
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct DiscProfiles {
    /// The circular speed.
    pub circular_speed: Vec<f64>,
    /// ∫F d²v, the surface density of the stars that respond.
    pub live_density: Vec<f64>,
    /// Toomre's Q = σ_R κ/(3.36 GΣ) of those stars.
    #[serde(with = "json")]
    pub toomre_q: Vec<f64>,
    /// Their mean v_φ.
    pub mean_rotation: Vec<f64>,
    /// The share of them that is retrograde.
    pub retrograde_fraction: Vec<f64>,
    /// The σ_R that was asked for. It is empty unless F is Shu's.
    #[serde(default)]
    pub given_dispersion: Vec<f64>,
    /// Each column of the table that the disc was fitted to.
    #[serde(default)]
    pub rows: Vec<FittedRows>,
}

/// One column of a disc's table beside its fit. A long table is thinned.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct FittedRows {
    /// `circular_speed`, `density` or `dispersion`.
    pub quantity: String,
    /// The radii of the rows.
    pub radii: Vec<f64>,
    /// The values in the table.
    pub values: Vec<f64>,
    /// The model that was asked for, at those radii.
    pub fitted: Vec<f64>,
    /// What F gives there, after any taper. It is empty for the circular speed.
    pub obtained: Vec<f64>,
}

/// One component of a composite model.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ComponentSummary {
    /// Its name.
    pub name: String,
    /// Its mass, which is infinite in some discs.
    #[serde(with = "json")]
    pub mass: f64,
    /// The share of that which responds, which is 0 if it is rigid.
    pub active_fraction: f64,
    /// Its ρ at the radii of the profiles, or its Σ if it is a live disc.
    pub density: Vec<f64>,
}

/// The structure of an equilibrium at each of `radii`. The dispersions are those of all live stars together.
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
    let edge = system.radius().or(system.truncation());
    let outer_radius = edge.map_or(f64::INFINITY, |radius| radius * units.length);
    let (profiles, disc) = match system.disc() {
        Some(disc) => disc_profiles(model, disc).map(|(profiles, own)| (profiles, Some(own)))?,
        None => (sphere_profiles(model, outer_radius)?, None),
    };
    let kinetic = |dispersions: &[f64]| -> f64 {
        let mass = |i: usize, r: f64| match &disc {
            Some(disc) => disc.live_density[i] * r * r,
            None => system.live_density(r / units.length) * r.powi(3) * (1.0 - r / outer_radius),
        };
        let terms: Vec<f64> =
            (0..dispersions.len()).map(|i| mass(i, profiles.radii[i]) * dispersions[i].powi(2)).collect();
        // Beyond each end they go on as a geometric series.
        let beyond = |last: f64, before: f64| if last < before { last * last / (before - last) } else { 0.0 };
        let ends = terms.first_chunk().zip(terms.last_chunk()).map(|([a, b], [y, z])| beyond(*a, *b) + beyond(*z, *y));
        terms.iter().sum::<f64>() + ends.unwrap_or(0.0)
    };
    let component = |own: &Component| ComponentSummary {
        name: own.name.clone(),
        mass: own.total_mass() * units.mass,
        active_fraction: own.active,
        density: (profiles.radii.iter().map(|r| r / units.length))
            .map(|r| {
                own.disc.as_ref().map_or_else(|| own.mass.density(r), |disc| (disc.density)(r) * units.length)
                    * units.density()
            })
            .collect(),
    };
    let (checks, skipped_checks) = identities(model, monitor)?;
    let highest_frequency = system.highest_frequency() * units.frequency();
    // A power law has no limit.
    let is_finite = system
        .disc()
        .map_or(highest_frequency.is_finite(), |_| system.surface_density(1e-30) < 2.0 * system.surface_density(1e-15));
    let central_density = if is_finite { model.density(0.0) } else { f64::INFINITY };
    Ok(Summary {
        name: model.name(),
        units,
        total_mass: Some(model.total_mass()),
        components: system.components().iter().filter(|_| system.components().len() > 1).map(component).collect(),
        half_mass_radius: model.half_mass_radius(),
        outer_radius,
        central_potential: model.potential(0.0),
        central_density,
        lowest_frequency: system.gaps(&Sphere { l: 0 }).first().map_or(0.0, |gap| gap[1] * units.frequency()),
        highest_frequency,
        global_anisotropy: kinetic(&profiles.radial_dispersion) / kinetic(&profiles.tangential_dispersion),
        turnable: system.sector().is_some() && !system.rotates() && system.halo.is_none(),
        rotation: Spin::of(model, &profiles.radii),
        profiles,
        checks,
        skipped_checks,
        notes: model.notes(),
        disc,
    })
}

fn sphere_profiles(model: &Model, outer_radius: f64) -> Result<RadialProfiles> {
    let (units, system) = (model.units(), model.system());
    let (inner, outer) = (system.scales().inner.min(1.0), system.scales().outer.max(1.0));
    let first = 0.01 * units.length * system.centre().core().map_or(0.1, |core| core.min(1.0));
    let deeper = if system.centre().is_cusp() { -inner.ln() } else { 0.0 };
    let last = if outer_radius.is_finite() { 100.0 * outer_radius } else { 1000.0 * outer * units.length };
    // Even steps in ln x, where 1/r = 1/x + 1/R, crowd towards the edge of a finite model. Each end has one to spare.
    let count = |span: f64| (span / STEP) as i32 + 1;
    let steps = (-count(deeper)..=count((last / first).ln())).map(|i| first * (STEP * f64::from(i)).exp());
    let radii: Vec<f64> = steps
        .map(|x| x / (1.0 + x / outer_radius))
        .take_while(|&r| system.live_density(r / units.length) > 1e-30)
        .collect();
    let moments: Vec<_> = radii.par_iter().map(|r| moments(model.system(), r / units.length)).collect();
    let variances =
        moments.into_iter().map(|[density, radial, tangential]| [radial / density, 0.5 * tangential / density]);
    tabulated(model, radii, variances)
}

fn disc_profiles(model: &Model, disc: &Disc) -> Result<(RadialProfiles, DiscProfiles)> {
    let (units, [inner, outer]) = (model.units(), [0, 1].map(|end| disc.outline.zone[end] * DISC_RANGE[end]));
    let system = model.system();
    let radii = std::iter::successors(Some(inner), |r| Some(r * (0.5 * STEP).exp()));
    let radii: Vec<f64> = radii.take_while(|&r| r < outer.min(system.truncation().unwrap_or(f64::INFINITY))).collect();
    let moments = |r: f64| Moments::of_all(&system.discs().map(|disc| disc.moments(r)).collect::<Vec<_>>());
    let mut rings: Vec<_> = radii.par_iter().map(|&r| (r, moments(r))).collect();
    rings.retain(|(_, own)| own.density > 1e-30);
    let column = |value: &dyn Fn(f64, &Moments) -> f64| rings.iter().map(|(r, own)| value(*r, own)).collect();
    let speed = units.potential().sqrt();
    let own = DiscProfiles {
        circular_speed: column(&|r, _| disc.potential.circular(r)[0] * speed),
        live_density: column(&|_, own| own.density * units.density() * units.length),
        toomre_q: column(&|r, own| own.dispersions[0] * disc.potential.circular(r)[2] / (TOOMRE * own.density)),
        mean_rotation: column(&|_, own| own.rotation * speed),
        retrograde_fraction: column(&|_, own| own.retrograde),
        given_dispersion: rings.iter().map_while(|&(r, _)| Some(given_dispersion(model, r)? * speed)).collect(),
        rows: fitted_rows(units, disc),
    };
    let variances = rings.iter().map(|(_, own)| own.dispersions.map(|sigma| sigma * sigma));
    Ok((tabulated(model, column(&|r, _| r * units.length), variances)?, own))
}

/// The σ_R that was asked of all the live discs together, if each has one.
fn given_dispersion(model: &Model, r: f64) -> Option<f64> {
    let pressure = |disc: &Disc| Some((disc.density)(r) * disc.dispersion.as_ref()?(r).powi(2));
    Some((model.system().discs().map(pressure).sum::<Option<f64>>()? / model.system().surface_density(r)).sqrt())
}

fn fitted_rows(units: Units, disc: &Disc) -> Vec<FittedRows> {
    let Some(observed) = &disc.observed else { return Vec::new() };
    let (speed, surface) = (units.potential().sqrt(), units.density() * units.length);
    let rows =
        |quantity: &str, points: &Points, unit: f64, fit: &dyn Fn(f64) -> f64, of: Option<fn(Moments) -> f64>| {
            let shown = |column: &[f64]| -> Vec<f64> {
                column.iter().copied().step_by(column.len().div_ceil(MOST_ROWS)).collect()
            };
            let radii = shown(&points.radii);
            FittedRows {
                quantity: quantity.into(),
                values: shown(&points.values).iter().map(|value| value * unit).collect(),
                fitted: radii.iter().map(|&r| fit(r) * unit).collect(),
                obtained: of.map_or(Vec::new(), |of| radii.par_iter().map(|&r| of(disc.moments(r)) * unit).collect()),
                radii: radii.iter().map(|r| r * units.length).collect(),
            }
        };
    let mut all = vec![
        rows("circular_speed", &observed.speeds, speed, &|r| disc.potential.circular(r)[0], None),
        rows("density", &observed.densities, surface, disc.density.as_ref(), Some(|moments| moments.density)),
    ];
    if let Some((points, fit)) = observed.dispersions.as_ref().zip(disc.dispersion.as_ref()) {
        all.push(rows("dispersion", points, speed, fit.as_ref(), Some(|moments| moments.dispersions[0])));
    }
    all
}

/// `variances` holds the squares of the two dispersions at each radius, in the solver's units.
fn tabulated(model: &Model, radii: Vec<f64>, variances: impl Iterator<Item = [f64; 2]>) -> Result<RadialProfiles> {
    let units = model.units();
    let mut profiles = RadialProfiles::default();
    for (&r, [radial, tangential]) in radii.iter().zip(variances) {
        let circular = model.frequencies(r, r)?;
        profiles.density.push(model.density(r));
        profiles.enclosed_mass.push(model.enclosed_mass(r));
        profiles.potential.push(model.potential(r));
        profiles.circular_frequency.push(circular.azimuthal);
        profiles.epicyclic_frequency.push(circular.radial);
        profiles.radial_orbit_frequency.push(model.frequencies(0.0, r)?.radial);
        profiles.radial_dispersion.push((units.potential() * radial).sqrt());
        profiles.tangential_dispersion.push((units.potential() * tangential).sqrt());
        profiles.anisotropy.push(1.0 - tangential / radial);
    }
    Ok(RadialProfiles { radii, ..profiles })
}
