//! Finds a section or a key in the table of keys, however it is spelt.

use serde_json::{Value, json};

use super::spelling::{advice, fold, nearest};
use crate::key::{Key, Kind, split};
use crate::model::ModelKind;
use crate::{Error, Result};

/// The key that lists which other keys only record an automatic choice. Reading a config drops them.
pub(super) const AUTOMATIC: &str = "numerics.automatic";

/// The key whose values are configs themselves.
pub(super) const COMPONENTS: &str = "model.components";

/// Every key, in the order in which settings are written out.
pub(crate) fn keys() -> impl Iterator<Item = &'static Key> + Clone {
    crate::model::keys::KEYS.iter().chain(super::keys::KEYS)
}

/// For Python: the rows of all the `keys`, and for each of the `families` the keys that set its units.
pub fn key_table() -> Value {
    let family = |kind: &ModelKind| {
        let amount = if kind.takes("velocity") { "velocity" } else { "mass" };
        (kind.name(), [amount].into_iter().chain(kind.size_key()).collect::<Value>())
    };
    json!({ "keys": keys().collect::<Vec<_>>(), "families": ModelKind::ALL.iter().map(family).collect::<Value>() })
}

/// The component and the name in a key such as `model.components.halo.mass` or `components[1].mass`.
pub(super) fn within_component(key: &str) -> Option<(&str, &str)> {
    let rest = key.strip_prefix("model.").unwrap_or(key).strip_prefix("components")?;
    rest.strip_prefix('.').and_then(|rest| rest.split_once('.')).or_else(|| rest.strip_prefix('[')?.split_once("]."))
}

fn sections() -> Vec<&'static str> {
    let mut sections: Vec<_> = keys().map(Key::section).collect();
    sections.dedup();
    sections
}

/// The sections that have a key of this name, as `[a] or [b]`.
fn homes(name: &str) -> Option<String> {
    let name = fold(name);
    let homes: Vec<_> =
        keys().filter(|key| fold(key.name()) == name).map(|key| format!("[{}]", key.section())).collect();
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
    if let Some(found) = keys().find(|key| key.dotted == dotted) {
        return Ok((found.dotted, found.kind));
    }
    if let Some((_, name)) = within_component(dotted) {
        return key(&format!("model.{}", name.rsplit('.').next().unwrap_or(name)))
            .map_err(|error| error.blaming(dotted));
    }
    let (section_name, name) = split(dotted);
    let section = section(section_name)?;
    let in_section = || keys().filter(|key| key.section() == section);
    if let Some(found) = in_section().find(|key| fold(key.name()) == fold(name)) {
        return Ok((found.dotted, found.kind));
    }
    let names: Vec<_> = in_section().map(Key::name).collect();
    let remedy = match (usual_name(section, name), homes(name)) {
        _ if section == "model" && OTHER_SIZES.iter().any(|word| fold(name).contains(word)) => SIZES.into(),
        (Some(usual), _) => format!("did you mean `{usual}`?"),
        (None, Some(homes)) if name.len() < 3 || nearest(name, &names).is_none() => format!("it belongs in {homes}"),
        _ => advice(name, &names),
    };
    Err(Error::input(dotted, format!("unknown key in [{section}]; {remedy}")))
}

/// Parts of the names of sizes that no key takes. The nearest key in spelling would give another model.
const OTHER_SIZES: [&str; 7] = ["half", "core", "king", "effective", "vir", "200", "concentration"];
const SIZES: &str = "the size of a model is its `scale`, or the outer `radius` of a cluster, and `mass` is its whole mass; \
                     `kalnajs model` prints the half-mass radius that these give";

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
