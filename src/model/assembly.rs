//! Puts bodies into one potential, and gives each live one the F that is in equilibrium there.

use std::sync::Arc;

use super::body::{Body, Stars};
use super::doubts::{Doubts, Variant};
use super::inverted::Inverter;
use super::note::Note;
use super::order::{Rank, StandardOrder};
use super::own;
use super::system::{Component, System};
use super::units::Units;
use crate::density::{Density, End, fading};
use crate::distribution::cuddeford::Anisotropy;
use crate::distribution::inversion::Host;
use crate::distribution::rescaled::Rescaled;
use crate::distribution::rotation::Rotation;
use crate::distribution::sampled::{Sampled, Samples};
use crate::potential::{Potential, Scaled, Sum};
use crate::{Error, Result};

/// Two potentials have the same shape if their masses are in one ratio, to rounding, at these radii.
const PROBES: [f64; 7] = [1e-6, 1e-3, 0.1, 0.5, 0.9, 3.0, 1e3];
const SAME_SHAPE: f64 = 1e-12;
/// The components' masses and sizes lie within these factors of the first live one's.
const CONTRASTS: [f64; 2] = [1e12, 1e6];

/// A body with its role in a system.
#[derive(Clone)]
pub(super) struct Part {
    pub body: Body,
    /// What results call it.
    pub name: String,
    /// What stands for `model` in its config keys.
    pub key: String,
    /// The share of it that responds.
    pub active: f64,
    /// In the user's units.
    pub anisotropy: Anisotropy,
    /// Whether its stars have no mass.
    pub is_tracer: bool,
    pub rotation: Option<Rotation>,
}

impl Part {
    pub fn is_live(&self) -> bool {
        self.active > 0.0 && self.body.density.is_some()
    }

    fn rank(&self) -> Rank {
        let Self { body, active, anisotropy, .. } = self;
        let half = body.density.as_ref().map_or(0.0, |_| body.mass.half_mass_radius());
        let ties = [-body.units.length, -half, -active, anisotropy.radius.unwrap_or(f64::INFINITY), anisotropy.central];
        Rank { is_rigid: !self.is_live(), units: body.units, ties }
    }
}

/// A part in the units of its system.
struct Placed<'a> {
    part: &'a Part,
    mass: f64,
    length: f64,
    potential: Arc<dyn Potential>,
    density: Option<Arc<dyn Density>>,
}

impl<'a> Placed<'a> {
    fn new(part: &'a Part, units: Units) -> Result<Self> {
        let Body { mass: shape, density, .. } = part.body.clone();
        let (mass, length) = (part.body.units.mass / units.mass, part.body.units.length / units.length);
        let length = if density.is_some() { length } else { 1.0 };
        if mass.max(1.0 / mass) > CONTRASTS[0] || length.max(1.0 / length) > CONTRASTS[1] {
            let [masses, sizes] = CONTRASTS;
            let limits = format!("keep the masses within a factor of {masses:e}, and the sizes within {sizes:e}");
            return Err(Error::input(
                &part.key,
                format!("this differs too much in mass or size from the first live component; {limits}"),
            ));
        }
        if [mass, length] == [1.0; 2] {
            return Ok(Self { part, mass, length, potential: shape, density });
        }
        let density = density.map(|shape| Arc::new(Scaled { shape, mass, length }) as _);
        Ok(Self { part, mass, length, potential: Arc::new(Scaled { shape, mass, length }), density })
    }

    /// Its live stars in the units of the system. `None` if it has none.
    fn stars(&self, inverter: &Inverter) -> Result<Option<Stars>> {
        let Part { body, active, anisotropy, .. } = self.part;
        let Some(density) = self.density.as_ref().filter(|_| self.part.is_live()) else { return Ok(None) };
        let (stars, [mass, length, energy]) = match body.own.as_ref().zip(multiple(
            inverter.host.potential.as_ref(),
            self.potential.as_ref(),
            self.length,
        )) {
            Some((recipe, multiple)) => (recipe()?, [self.mass, self.length, multiple * self.mass / self.length]),
            None => {
                let notes = body.inverted.clone()?.into_iter().map(Note::warning).collect();
                (Stars { notes, ..inverter.stars(&body.name, density, *anisotropy)? }, [1.0; 3])
            }
        };
        if [mass * active, length, energy] == [1.0; 3] {
            return Ok(Some(stars));
        }
        let distribution = Arc::new(Rescaled { stars: stars.distribution, mass: mass * active, length, energy });
        Ok(Some(Stars { distribution, ..stars }))
    }
}

/// The `total` potential over that of a `part` of this `length`, if that is the same at every radius.
pub(super) fn multiple(total: &dyn Potential, part: &dyn Potential, length: f64) -> Option<f64> {
    let ratios = PROBES.map(|x| total.enclosed_mass(x * length) / part.enclosed_mass(x * length));
    ratios.iter().all(|ratio| (ratio / ratios[0] - 1.0).abs() <= SAME_SHAPE).then_some(ratios[0])
}

/// The system of `parts`, and its units: those of the first that is live. Any `samples` are the F of all that are.
///
/// The `softening` of the perturbation is in the user's units.
pub(super) fn assemble(parts: Vec<Part>, samples: Option<&Samples>, softening: f64) -> Result<(System, Units)> {
    let (tracers, parts): (Vec<Part>, Vec<Part>) = parts.into_iter().partition(|part| part.is_tracer);
    let Some(units) = parts.iter().find(|part| part.is_live()).map(|part| part.body.units) else {
        let remedy = "give at least one component that has stars, is not `rigid` or a `tracer`, and has an `active_fraction` above 0";
        return Err(Error::input("model", format!("there is no live component, so nothing can respond; {remedy}")));
    };
    let (mut system, parts) = (joined([&parts, &tracers], units, samples, softening, true)?, Arc::new(parts));
    let (samples, tracers) = (Arc::new(samples.cloned()), Arc::new(tracers));
    for (index, part) in parts.iter().enumerate() {
        let variant = |(which, own): (usize, &Variant<Body>)| {
            let (parts, samples, tracers) = (Arc::clone(&parts), Arc::clone(&samples), Arc::clone(&tracers));
            let make = move || {
                let (mut changed, (body, weight)) =
                    (parts.to_vec(), (parts[index].body.doubts.variants[which].make)()?);
                changed[index].body = body;
                Some((joined([&changed, &tracers], units, Option::as_ref(&samples), softening, false).ok()?, weight))
            };
            Variant { scatter: own.scatter, make: Box::new(make) }
        };
        let Doubts { variants, bump } = part.body.doubts.as_ref();
        system.doubts.variants.extend(variants.iter().enumerate().map(variant));
        system.doubts.bump |= *bump && part.is_live();
    }
    // An F of the user's own is in the units of the user's order, and makes one component of all that is live.
    let in_order = move |sorted| Ok(assemble(sorted, None, softening)?.0);
    system.standard_order = StandardOrder::of(&parts, Part::rank, units, in_order).filter(|_| samples.is_none());
    Ok((system, units))
}

/// A negative F is refused if the system is to be `checked`. One that only shows the doubt of a table is not.
pub(super) fn joined(
    [parts, tracers]: [&[Part]; 2],
    units: Units,
    samples: Option<&Samples>,
    softening: f64,
    checked: bool,
) -> Result<System> {
    let placed = parts.iter().map(|part| Placed::new(part, units)).collect::<Result<Vec<_>>>()?;
    let (mut breaks, mut approaches) = (Vec::new(), Vec::new());
    for outline in placed.iter().filter_map(|own| Some(own.density.as_ref()?.outline())) {
        breaks.extend(outline.breaks.iter().copied().chain(outline.end.radius()));
        if let (End::Halo(power), Some(approach)) = (outline.end, outline.approach) {
            approaches.extend([approach, power - 3.0]);
        }
    }
    let potential = Sum::of(placed.iter().map(|own| Arc::clone(&own.potential)).collect());
    let inverter = Inverter { host: Host { potential, breaks }, approaches, units, checked };

    let (mut names, mut notes, mut components) = (Vec::new(), Vec::new(), Vec::new());
    for own in &placed {
        let Part { body, name, key, active, .. } = own.part;
        let stars = if samples.is_some() { Ok(None) } else { own.stars(&inverter) };
        let stars = stars.map_err(|error| error.renaming("model", key))?;
        names.push(match &stars {
            Some(stars) if *active < 1.0 => format!("{} (active fraction {active})", stars.name),
            Some(stars) => stars.name.clone(),
            None if body.density.is_some() && *active == 0.0 => format!("rigid {}", body.name),
            None => body.name.clone(),
        });
        if let Some((rotation, name)) = own.part.rotation.filter(|own| own.share != 0.0).zip(names.last_mut()) {
            *name += &format!(" with rotation {}", rotation.share);
        }
        let told = body.notes.iter().chain(stars.iter().flat_map(|stars| &stars.notes));
        let prefix = if parts.len() > 1 { format!("{name}: ") } else { String::new() };
        notes.extend(told.map(|note| Note { text: format!("{prefix}{}", note.text), ..*note }));
        let (mass, stars) = (Arc::clone(&own.potential), stars.map(|stars| stars.distribution));
        components.push(Component {
            name: name.clone(),
            mass,
            stars,
            active: if own.part.is_live() { *active } else { 0.0 },
            disc: None,
            rotation: own.part.rotation,
        });
    }
    let softening = softening / units.length;
    let mut system = match samples {
        None => System::new(names.join(" + "), components),
        Some(samples) => {
            let densities = placed.iter().filter(|own| own.part.is_live()).filter_map(|own| own.density.as_deref());
            let fadings = densities.map(fading).collect::<Option<Vec<_>>>();
            let stars =
                Sampled::new(samples, fadings.and_then(|all| all.into_iter().max_by(|a, b| a[1].total_cmp(&b[1]))));
            if checked {
                own::described(names.join(" + "), components, stars, softening)
            } else {
                own::system("", &components, stars, softening)
            }
        }
    };
    for tracer in tracers {
        let mut part = tracer.clone();
        part.body.units.mass = units.mass;
        let own = Placed::new(&part, units)?;
        let stars = own.stars(&inverter).map_err(|error| error.renaming("model", &part.key))?;
        let told = part.body.notes.iter().chain(stars.iter().flat_map(|stars| &stars.notes));
        notes.extend(told.map(|note| Note { text: format!("{}: {}", part.name, note.text), ..*note }));
        let (name, stars) = (part.name.clone(), stars.map(|stars| stars.distribution));
        system.tracers.push(Component { name, mass: own.potential, stars, active: 1.0, disc: None, rotation: None });
    }
    system.notes.splice(..0, notes);
    system.softening = softening;
    if softening > 0.0 {
        system.name += ", softened";
    }
    Ok(system)
}
