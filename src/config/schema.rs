//! Every section and key of a config, with the kind of value that it takes and the limits on sizes.

use super::spelling::{advice, fold, nearest};
use crate::basis::{Basis, BasisKind};
use crate::model::ModelKind;
use crate::model::table::MOST_ROWS;
use crate::response::pins::MOST_HARMONICS;
use crate::study::MOST_PROFILES;
use crate::{Error, Result, memory};

/// What a key holds.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    /// A finite number.
    Number,
    /// A finite number above 0.
    Positive,
    /// A finite number that is 0 or more.
    NonNegative,
    /// A whole number between two limits, both included.
    Whole(u64, u64),
    /// `true` or `false`.
    Flag,
    /// One of these names.
    Name(&'static [&'static str]),
    /// A name of the user's choice.
    Label,
    /// A path, relative to the file that names it.
    Path,
    /// The name of a column, or its number from 1.
    Column,
    /// The name of a key that holds one number.
    Parameter,
    /// `[low, high]`.
    Range,
    /// `{ re = …, im = … }`.
    Complex,
    /// A table that its reader checks.
    Object,
    /// A table of the keys of this section.
    Section(&'static str),
    /// Two values; a single one stands for both.
    Pair(&'static Kind),
    /// From one to this many values; a single one needs no brackets.
    List(&'static Kind, usize),
}

use Kind::*;

const MODELS: Kind = Name(ModelKind::NAMES);
const BASES: Kind = Name(BasisKind::NAMES);
const PROFILES: Kind = Name(&["plummer-difference", "isochrone-dilation", "rational", "multipole", "table"]);
const SIZE: Kind = Whole(1, Basis::MAX_SIZE as u64);
const ROWS: Kind = List(&Number, MOST_ROWS);

/// The key that lists which other keys only record an automatic choice. Reading a config drops them.
pub(super) const AUTOMATIC: &str = "numerics.automatic";

/// The key whose values are configs of their own, and the most of those.
pub(super) const COMPONENTS: &str = "model.components";
pub(super) const MOST_COMPONENTS: usize = 100;

/// The keys, in the order in which settings are written out.
pub(crate) const KEYS: &[(&str, Kind)] = &[
    ("model.type", MODELS),
    ("model.extends", Path),
    ("model.G", Positive),
    ("model.mass", Positive),
    ("model.scale", Positive),
    ("model.radius", Positive),
    ("model.anisotropy_radius", Positive),
    ("model.q", Number),
    ("model.w0", Positive),
    ("model.k", Number),
    ("model.g", Number),
    ("model.alpha", Positive),
    ("model.beta", Number),
    ("model.gamma", Number),
    ("model.central_anisotropy", Number),
    ("model.active_fraction", NonNegative),
    ("model.cutoff_radius", Positive),
    ("model.cutoff_power", Positive),
    ("model.velocity", Positive),
    ("model.n", Number),
    ("model.softening", NonNegative),
    ("model.inner_taper", Number),
    ("model.inner_radius", Positive),
    ("model.outer_taper", Number),
    ("model.outer_radius", Positive),
    ("model.truncation_radius", Positive),
    ("model.groove_depth", Number),
    ("model.groove_momentum", Positive),
    ("model.groove_width", Positive),
    ("model.retrograde", Flag),
    ("model.retrograde_radius", Positive),
    ("model.toomre_q", Positive),
    ("model.file", Path),
    ("model.radius_column", Column),
    ("model.density_column", Column),
    ("model.mass_column", Column),
    ("model.error_column", Column),
    ("model.velocity_column", Column),
    ("model.dispersion_column", Column),
    ("model.radii", ROWS),
    ("model.densities", ROWS),
    ("model.density_errors", ROWS),
    ("model.enclosed_masses", ROWS),
    ("model.velocities", ROWS),
    ("model.dispersions", ROWS),
    ("model.distribution", Object),
    ("model.name", Label),
    ("model.rigid", Flag),
    (COMPONENTS, List(&Section("model"), MOST_COMPONENTS)),
    ("perturbation.l", Whole(0, Basis::MAX_L as u64)),
    ("perturbation.m", Whole(0, Basis::MAX_L as u64)),
    ("basis.type", BASES),
    ("basis.size", SIZE),
    ("basis.scale", Positive),
    ("search.re", Range),
    ("search.im", Range),
    ("search.guess", Complex),
    ("search.tolerance", Positive),
    ("search.least_growth_rate", Positive),
    ("numerics.angle", NonNegative),
    ("numerics.harmonics", Whole(0, MOST_HARMONICS as u64)),
    ("numerics.continuation", Name(&["scaled", "classical"])),
    (memory::KEY, Positive),
    ("profile.type", PROFILES),
    ("profile.b", Positive),
    ("profile.b1", Positive),
    ("profile.b2", Positive),
    ("profile.amplitude", Number),
    ("profile.file", Path),
    ("profile.radius_column", Column),
    ("profile.potential_column", Column),
    ("profile.radii", ROWS),
    ("profile.potentials", ROWS),
    ("expand.bases", List(&BASES, 100)),
    ("expand.sizes", List(&SIZE, 1000)),
    ("expand.scales", List(&Positive, 100)),
    ("expand.profiles", List(&Section("profile"), MOST_PROFILES)),
    ("expand.tolerance", Positive),
    ("expand.radii", List(&NonNegative, 100_000)),
    ("converge.bases", List(&BASES, 100)),
    ("converge.sizes", List(&SIZE, 1000)),
    ("converge.scales", List(&Positive, 100)),
    ("map.points", Pair(&Whole(2, 5000))),
    ("evolve.forcing", Name(&["impulse", "step", "periodic"])),
    ("evolve.frequency", Positive),
    ("evolve.time", Positive),
    ("evolve.step", Positive),
    ("evolve.radii", List(&NonNegative, 10_000)),
    ("evolve.self_gravity", Flag),
    ("evolve.tolerance", Positive),
    ("sweep.parameter", Parameter),
    ("sweep.values", List(&Number, 100_000)),
    ("sweep.threshold", Flag),
    ("sweep.growth_rate", Positive),
    ("sweep.tolerance", Positive),
];

/// The section and the name of a dotted key.
pub(super) fn split(key: &str) -> (&str, &str) {
    key.split_once('.').unwrap_or((key, ""))
}

/// The component and the name in a key such as `model.components.halo.mass` or `components[1].mass`.
pub(super) fn within_component(key: &str) -> Option<(&str, &str)> {
    let rest = key.strip_prefix("model.").unwrap_or(key).strip_prefix("components")?;
    rest.strip_prefix('.').and_then(|rest| rest.split_once('.')).or_else(|| rest.strip_prefix('[')?.split_once("]."))
}

fn sections() -> Vec<&'static str> {
    let mut sections: Vec<_> = KEYS.iter().map(|(key, _)| split(key).0).collect();
    sections.dedup();
    sections
}

/// The sections that have a key of this name, as `[a] or [b]`.
fn homes(name: &str) -> Option<String> {
    let name = fold(name);
    let homes: Vec<_> =
        KEYS.iter().map(|(key, _)| split(key)).filter(|k| fold(k.1) == name).map(|k| format!("[{}]", k.0)).collect();
    (!homes.is_empty()).then(|| homes.join(" or "))
}

/// The section that `name` spells.
pub(super) fn section(name: &str) -> Result<&'static str> {
    let (sections, folded) = (sections(), fold(name));
    sections.iter().copied().find(|section| *section == folded).ok_or_else(|| match homes(name) {
        Some(homes) => Error::input(name, format!("this key belongs in a section; put it in {homes}")),
        None => Error::input(name, format!("unknown section; {}", advice(name, &sections))),
    })
}

/// The key that `dotted` spells, and what it holds.
pub(super) fn key(dotted: &str) -> Result<(&'static str, Kind)> {
    if let Some(found) = KEYS.iter().find(|(key, _)| *key == dotted) {
        return Ok(*found);
    }
    if let Some((_, name)) = within_component(dotted) {
        return key(&format!("model.{}", name.rsplit('.').next().unwrap_or(name)))
            .map_err(|error| error.blaming(dotted));
    }
    let (section_name, name) = split(dotted);
    let section = section(section_name)?;
    let in_section = || KEYS.iter().filter(|(key, _)| split(key).0 == section);
    if let Some(found) = in_section().find(|(key, _)| fold(split(key).1) == fold(name)) {
        return Ok(*found);
    }
    let names: Vec<_> = in_section().map(|(key, _)| split(key).1).collect();
    let remedy = match (usual_name(section, name), homes(name)) {
        (Some(usual), _) => format!("did you mean `{usual}`?"),
        (None, Some(homes)) if name.len() < 3 || nearest(name, &names).is_none() => format!("it belongs in {homes}"),
        _ => advice(name, &names),
    };
    Err(Error::input(dotted, format!("unknown key in [{section}]; {remedy}")))
}

/// Our key for a symbol that the literature uses.
fn usual_name(section: &str, name: &str) -> Option<&'static str> {
    Some(match (section, fold(name).as_str()) {
        ("model", "ra") => "anisotropy_radius",
        ("model", "a" | "b") => "scale",
        ("model", "m") => "mass",
        ("model" | "basis" | "profile", "name" | "kind") => "type",
        ("model", "beta0") => "central_anisotropy",
        ("perturbation", "ell" | "degree") => "l",
        ("basis", "n" | "nmax") => "size",
        _ => return None,
    })
}
