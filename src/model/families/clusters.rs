//! The families of finite spheres: lowered isothermal models and polytropes.

use std::sync::Arc;

use roots::{SimpleConvergency, find_root_brent};

use super::{Family, Parameters};
use crate::model::body::{Body, Stars};
use crate::model::lowered::{Law, Lowered};
use crate::model::units::Units;
use crate::{Error, Result};

const NAMED: &[&str] = &["radius", "w0"];
/// The range of Michie's radius over the outer one. At the lower end nearly all the mass is on radial orbits.
const MICHIE_RADII: [f64; 2] = [1e-5, 1e30];
/// The outer radius is at most this many core radii.
const MOST_CONCENTRATED: f64 = 1e9;

pub(super) const KING: Family =
    Family { plural: "King models", keys: NAMED, build: |given, units| isothermal("King", 1.0, given, units) };

pub(super) const WOOLLEY: Family =
    Family { plural: "Woolley models", keys: NAMED, build: |given, units| isothermal("Woolley", 0.0, given, units) };

pub(super) const WILSON: Family =
    Family { plural: "Wilson models", keys: NAMED, build: |given, units| isothermal("Wilson", 2.0, given, units) };

pub(super) const LOWERED_ISOTHERMAL: Family = Family {
    plural: "lowered isothermal models",
    keys: &["radius", "w0", "g"],
    build: |given, units| {
        let g = given.within("g", "the sharpness of the edge", [0.0, 3.4999], "1 for King's model")?;
        isothermal(&format!("g = {g} lowered isothermal"), g, given, units)
    },
};

pub(super) const POLYTROPE: Family = Family { plural: "polytropes", keys: &["radius", "k"], build: polytrope };

fn polytrope(given: Parameters<'_>, units: Units) -> Result<Body> {
    let model = given.number("k").filter(|&k| k > 0.0 && k <= 3.4999).map(|k| Law { w0: 0.0, k, bias: 0.0 });
    let cause = match (given.number("k"), model.and_then(Lowered::new)) {
        (Some(k), Some(model)) => {
            let has_formula = given.anisotropy.radius.is_none() && given.anisotropy.central == 0.0;
            return Ok(body(format!("polytrope with k = {k}"), model, has_formula, units));
        }
        (Some(3.5), _) => "3.5 gives a polytrope of infinite radius, which is the type plummer".into(),
        (Some(k @ 3.5..), _) => format!("{k} gives a polytrope of infinite radius and mass, as does any k above 3.5"),
        (Some(k @ ..=0.0), _) => format!("{k} gives a distribution function that does not vanish at the edge"),
        (Some(k), _) => format!("{k} is not allowed"),
        (None, _) => "a polytrope needs the power in F ∝ (E_t − E)^k".into(),
    };
    Err(Error::input("model.k", format!("{cause}; give a k above 0 and up to 3.4999, such as 1")))
}

fn isothermal(kind: &str, g: f64, given: Parameters<'_>, units: Units) -> Result<Body> {
    let w0 = given.within("w0", "its central depth", [1e-6, 30.0], "5")?;
    let (law, name) = (Law { w0, k: g, bias: 0.0 }, format!("{kind} model with W0 = {w0}"));
    let Some(isotropic) = finite(law) else {
        let message = format!("the {name} has no outer radius, or one beyond {MOST_CONCENTRATED:e} core radii");
        return Err(Error::input("model.g", format!("{message}; give a smaller g, such as 2, or a smaller w0")));
    };
    let has_formula = given.anisotropy.central == 0.0;
    let Some(radius) = given.anisotropy.radius else { return Ok(body(name, isotropic, has_formula, units)) };
    let model = michie(law, isotropic.edge, radius / units.length).ok_or_else(|| {
        let least = MICHIE_RADII[0] * units.length;
        let message = format!("{radius} gives no finite model; give a larger one, and at least {least:e}");
        Error::input("model.anisotropy_radius", message)
    })?;
    let note = "Michie's F is an equilibrium only in its own potential and with no central anisotropy. This has \
                Michie's density, and the Osipkov–Merritt F of the same anisotropy radius.";
    Ok(Body { inverted: Ok(Some(note.into())), ..body(format!("Michie–{name}"), model, has_formula, units) })
}

fn finite(law: Law) -> Option<Lowered> {
    Lowered::new(law).filter(|model| model.edge < MOST_CONCENTRATED * MOST_CONCENTRATED)
}

/// The model whose anisotropy radius is this `share` of its outer radius. With no bias, that lies at s = `edge`.
fn michie(law: Law, edge: f64, share: f64) -> Option<Lowered> {
    let share = Some(share.min(MICHIE_RADII[1])).filter(|&share| share >= MICHIE_RADII[0])?;
    let model = |log: f64| finite(Law { bias: log.exp(), ..law });
    // More bias makes the model larger, and at last infinite.
    let excess = |log: f64| log + model(log).map_or(f64::MAX, |cluster| cluster.edge).ln() + 2.0 * share.ln();
    let start = -(edge * share * share).ln();
    let mut steps = (0..10).map(|i| f64::from(1 << i));
    let low = steps.clone().map(|step| start - step).find(|&log| excess(log) < 0.0)?;
    let high = steps.find_map(|step| Some(low + step).filter(|&log| excess(log) > 0.0))?;
    let log = find_root_brent(low, high, &excess, &mut SimpleConvergency { eps: 1e-13, max_iter: 200 }).ok()?;
    model(log).filter(|_| excess(log).abs() < 1e-7)
}

fn body(name: String, model: Lowered, has_formula: bool, units: Units) -> Body {
    let model = Arc::new(model);
    let mut body = Body::new(name.clone(), units, model.clone(), Some(model.clone()));
    let own = move || Ok(Stars { name: name.clone(), distribution: model.clone(), notes: Vec::new() });
    body.own = has_formula.then(|| Arc::new(own) as _);
    body
}
