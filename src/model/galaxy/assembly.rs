//! Puts discs and spheres into one potential.

use std::sync::Arc;

use super::DiscPart;
use super::stars::{Placed, Populated};
use crate::model::assembly::Part;
use crate::model::disc::{Disc, Outline};
use crate::model::doubts::Variant;
use crate::model::note::Note;
use crate::model::order::{Rank, StandardOrder};
use crate::model::system::Component;
use crate::model::{System, Units};
use crate::numerics::memo::Memo;
use crate::numerics::profile::Profile;
use crate::potential::rotation::{RISING, RotationCurve};
use crate::potential::{Potential, Scaled, Sum};
use crate::{Error, Result};

/// The total circular speed is tabulated this far in ln r within the smallest component, and beyond the largest.
const REACH: [f64; 2] = [-17.0, 12.0];
/// In a well with a floor, the total potential gets its constant at this radius, where it has all its digits.
const CENTRE: f64 = 1e-9;

#[derive(Clone)]
pub(in crate::model) enum Member {
    Disc(Box<DiscPart>),
    Sphere(Box<Part>),
}

impl Member {
    fn live(&self) -> Option<&DiscPart> {
        if let Self::Disc(part) = self { Some(part.as_ref()).filter(|part| !part.is_rigid) } else { None }
    }

    fn units(&self) -> Units {
        match self {
            Self::Disc(part) => part.body.units,
            Self::Sphere(part) => part.body.units,
        }
    }

    fn potential(&self, units: Units) -> Arc<dyn Potential> {
        let shape = Arc::clone(match self {
            Self::Disc(part) => &part.body.potential,
            Self::Sphere(part) => &part.body.mass,
        });
        let (mass, length) = (self.units().mass / units.mass, self.length(units));
        if [mass, length] == [1.0; 2] { shape } else { Arc::new(Scaled { shape, mass, length }) }
    }

    /// Its size in the `units` of the galaxy. A point mass has none of its own.
    fn length(&self, units: Units) -> f64 {
        if matches!(self, Self::Sphere(part) if part.body.density.is_none()) {
            1.0
        } else {
            self.units().length / units.length
        }
    }

    /// The ln r, in its own units, at which its mass is not smooth.
    fn breaks(&self) -> Vec<f64> {
        match self {
            Self::Disc(part) => part.body.breaks.clone(),
            Self::Sphere(part) => {
                part.body.density.iter().filter_map(|density| density.outline().end.radius()).map(f64::ln).collect()
            }
        }
    }

    /// The size of each variant that its data allow.
    fn scatters(&self) -> Vec<Option<f64>> {
        match self {
            Self::Disc(part) => part.body.doubts.variants.iter().map(|variant| variant.scatter).collect(),
            Self::Sphere(part) => part.body.doubts.variants.iter().map(|variant| variant.scatter).collect(),
        }
    }

    fn variant(&self, index: usize) -> Option<(Self, f64)> {
        match self {
            Self::Disc(part) => (part.body.doubts.variants[index].make)()
                .map(|(body, weight)| (Self::Disc(Box::new(DiscPart { body, ..part.as_ref().clone() })), weight)),
            Self::Sphere(part) => (part.body.doubts.variants[index].make)()
                .map(|(body, weight)| (Self::Sphere(Box::new(Part { body, ..part.as_ref().clone() })), weight)),
        }
    }

    fn rank(&self) -> Rank {
        let (units, options) = (self.units(), self.live().map(|part| &part.options));
        let thickness = options.map_or(0.0, |options| options.thickness);
        Rank { is_rigid: options.is_none(), units, ties: [-units.length, thickness, 0.0, 0.0, 0.0] }
    }
}

/// The system of a galaxy's `members`, and its units: those of the first live disc.
pub(in crate::model) fn assemble(members: Vec<Member>) -> Result<(System, Units)> {
    if let Some(Member::Sphere(part)) =
        members.iter().find(|member| matches!(member, Member::Sphere(part) if part.is_tracer))
    {
        return Err(Error::input(format!("{}.tracer", part.key), "a tracer needs a host of spheres alone; remove it"));
    }
    let Some(first) = members.iter().find_map(Member::live) else {
        let remedy = "give at least one disc that is not `rigid`, and has an `active_fraction` above 0";
        return Err(Error::input("model", format!("there is no live component, so nothing can respond; {remedy}")));
    };
    let (units, softening) = (first.body.units, |part: &DiscPart| part.options.softening * part.body.units.length);
    let differs = |part: &&DiscPart| (softening(part) - softening(first)).abs() > 1e-9 * softening(first);
    if let Some(part) = members.iter().filter_map(Member::live).find(differs) {
        let message = "all live discs share one softening; give it under [model], or give each disc a `thickness`";
        return Err(Error::input(format!("{}.softening", part.key), message));
    }
    let mut system = joined(&members, units)?;
    let (members, discs) = (Arc::new(members), Arc::new(system.discs().cloned().collect::<Vec<Disc>>()));
    for (index, member) in members.iter().enumerate() {
        let variant = |(which, scatter): (usize, Option<f64>)| {
            let (members, discs, made) = (Arc::clone(&members), Arc::clone(&discs), Memo::new());
            let make = move || {
                let changed = || {
                    let (mut changed, (member, weight)) = (members.to_vec(), members[index].variant(which)?);
                    changed[index] = member;
                    let variant = joined(&changed, units).ok()?;
                    Some((on_the_same_grid(&variant, &discs), variant.halo, weight))
                };
                made.get_or_init(changed)
                    .clone()
                    .map(|(components, halo, weight)| (galaxy(String::new(), components, halo), weight))
            };
            Variant { scatter, make: Box::new(make) }
        };
        system.doubts.variants.extend(member.scatters().into_iter().enumerate().map(variant));
    }
    system.standard_order = StandardOrder::of(&members, Member::rank, units, |sorted| Ok(assemble(sorted)?.0));
    Ok((system, units))
}

/// The components of a `variant`, outlined as the `best` discs are. Both then get one grid of orbits, whose error cancels.
fn on_the_same_grid(variant: &System, best: &[Disc]) -> Vec<Component> {
    let mut components = variant.components().to_vec();
    for (disc, best) in components.iter_mut().filter_map(|part| part.disc.as_mut()).zip(best) {
        (disc.outline, disc.core) = (best.outline.clone(), disc.core.and(best.core.or(disc.core)));
    }
    components
}

fn galaxy(name: String, components: Vec<Component>, halo: Option<Arc<System>>) -> System {
    let mut system = match components.iter().find_map(|part| Some(Arc::clone(&part.disc.as_ref()?.potential))) {
        Some(potential) => System::in_potential(name, components, potential),
        None => System::new(name, components),
    };
    system.halo = halo;
    system
}

/// The live spheres among the `members`, if there are any, in the monopole of the discs.
fn halo(members: &[Member], units: Units) -> Result<Option<Arc<System>>> {
    let spheres = members.iter().filter_map(|member| if let Member::Sphere(part) = member { Some(part) } else { None });
    let Some(live) = spheres.into_iter().find(|part| part.is_live()) else { return Ok(None) };
    let part = |member: &Member| match member {
        Member::Disc(disc) => super::monopole::of(disc, live),
        Member::Sphere(part) => Ok(part.as_ref().clone()),
    };
    let parts = members.iter().map(part).collect::<Result<Vec<_>>>()?;
    let mut halo = crate::model::assembly::joined([&parts, &[]], units, None, 0.0, true)?;
    halo.notes.clear();
    Ok(Some(Arc::new(halo)))
}

/// The stars of each live disc. They are those of their families if the total potential has the shape that these need.
fn populated(members: &[Member], units: Units) -> Result<Vec<Populated>> {
    let total = Sum::of(members.iter().map(|member| member.potential(units)).collect());
    let live: Vec<(&Member, Placed)> =
        members.iter().filter_map(|member| Some((member, Placed::new(member.live()?, units)))).collect();
    let blaming = |placed: &Placed, error: Error| error.renaming("model", &placed.part.key);
    let multiple = |(member, placed): &(&Member, Placed)| {
        placed.part.body.formula.as_ref().filter(|_| placed.length == 1.0)?;
        crate::model::assembly::multiple(total.as_ref(), member.potential(units).as_ref(), 1.0)
    };
    if let Some(multiples) = live.iter().map(multiple).collect::<Option<Vec<f64>>>() {
        // This has the zero of energy that the formulas take, and the closed forms of their potential.
        let shape = Arc::clone(&live[0].1.part.body.potential);
        let potential =
            if multiples[0] == 1.0 { shape } else { Arc::new(Scaled { shape, mass: multiples[0], length: 1.0 }) };
        let with_formula = |((_, placed), multiple): (&(&Member, Placed), f64)| {
            let stars = placed.with_formula(placed.part.body.formula.as_ref()?, Arc::clone(&potential), multiple);
            Some(stars.map_err(|error| blaming(placed, error)))
        };
        return live.iter().zip(multiples).filter_map(with_formula).collect();
    }
    let sizes = || members.iter().map(|member| member.length(units).ln());
    let shifted = |(member, size): (&Member, f64)| member.breaks().into_iter().map(move |x| x + size);
    let breaks: Vec<f64> = members.iter().zip(sizes()).flat_map(shifted).collect();
    let ends = || sizes().flat_map(|size| REACH.map(|reach| size + reach)).chain(breaks.iter().copied());
    let range = [ends().fold(0.0, f64::min), ends().fold(0.0, f64::max)];
    let speed = Profile::of(|x| 0.5 * (total.enclosed_mass(x.exp()).ln() - x), range, &breaks);
    let anchor = if speed.central_power() >= RISING { CENTRE } else { 1.0 };
    let rotation = Arc::new(RotationCurve::new(speed).through(anchor, total.value(anchor)));
    let discs = members
        .iter()
        .filter_map(|member| if let Member::Disc(part) = member { Some(Placed::new(part, units)) } else { None });
    let discs: Vec<Placed> = discs.collect();
    let all = |r: f64| discs.iter().map(|disc| disc.log_density(r).exp()).sum();
    live.iter()
        .map(|(_, placed)| placed.on_rotation_curve(&rotation, &all).map_err(|error| blaming(placed, error)))
        .collect()
}

fn joined(members: &[Member], units: Units) -> Result<System> {
    let mut stars = populated(members, units)?;
    if stars.len() > 1 {
        let outlines = Outline::shared(&stars.iter().map(|stars| &stars.disc).collect::<Vec<_>>());
        let softening = stars[0].disc.softening;
        stars
            .iter_mut()
            .zip(outlines)
            .for_each(|(stars, outline)| (stars.disc.outline, stars.disc.softening) = (outline, softening));
    }
    let (mut stars, mut names, mut notes, mut components) = (stars.into_iter(), Vec::new(), Vec::new(), Vec::new());
    for member in members {
        let (name, plain, mut told) = match member {
            Member::Disc(part) => (&part.name, part.body.name, part.body.notes.clone()),
            Member::Sphere(part) => (&part.name, part.body.name.as_str(), part.body.notes.clone()),
        };
        let mut component = Component {
            name: name.clone(),
            mass: member.potential(units),
            stars: None,
            active: 0.0,
            disc: None,
            rotation: None,
        };
        if let Some((part, Populated { disc, index, notes })) =
            member.live().and_then(|part| Some((part, stars.next()?)))
        {
            let details: Vec<String> = index.into_iter().chain(part.options.describe()).collect();
            names.push(if details.is_empty() { plain.into() } else { format!("{plain} ({})", details.join(", ")) });
            told.extend(notes);
            (component.stars, component.active) = (Some(Arc::clone(&disc.stars) as _), disc.stars.shaping.active);
            component.disc = Some(disc);
        } else if let Member::Sphere(part) = member
            && part.is_live()
        {
            let spin = part.rotation.filter(|own| own.share != 0.0).map(|own| format!(" with rotation {}", own.share));
            names.push(format!("live {plain}{}", spin.unwrap_or_default()));
            told.push(Note::fact(
                "Its stars move in the monopole of the disc's gravity. No error bar covers that approximation.",
            ));
            (component.active, component.rotation) = (part.active, part.rotation);
        } else {
            names.push(format!("rigid {plain}"));
        }
        if members.len() > 1 && matches!(member, Member::Disc(part) if part.body.observed.is_some()) {
            told.push(Note::fact("The gravity of the other components is added to the circular speed of this table."));
        }
        let prefix = if members.len() > 1 { format!("{name}: ") } else { String::new() };
        notes.extend(told.into_iter().map(|note| Note { text: format!("{prefix}{}", note.text), ..note }));
        components.push(component);
    }
    let mut system = galaxy(names.join(" + "), components, halo(members, units)?);
    system.notes = notes;
    if let [Member::Disc(only)] = members {
        system.assumed.clone_from(&only.assumed);
    }
    Ok(system)
}
