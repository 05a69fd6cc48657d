//! A system whose stars are a user's own F, in place of those that its components would get.

use std::sync::Arc;

use super::checks;
use super::doubts::{COARSER_WEIGHT, Variant};
use super::note::Note;
use super::note::percent;
use super::system::{Component, System};
use crate::distribution::sampled::Sampled;
use crate::potential::{Potential, Scaled, Sum};

/// Samples whose coarser copy changes ln F by less than this are as good as the function.
const EXACT: f64 = 1e-9;
/// An F that misses its density by more than the default tolerance gets a warning.
const CONSISTENT: f64 = 1e-6;

/// `stars` for all that is active in `components`, which have none of their own.
pub(super) fn system(name: &str, components: &[Component], stars: Sampled, softening: f64) -> System {
    let share = |part: &Component, mass: f64| -> Arc<dyn Potential> {
        Arc::new(Scaled { shape: Arc::clone(&part.mass), mass, length: 1.0 })
    };
    let mass =
        Sum::of(components.iter().filter(|part| part.active > 0.0).map(|part| share(part, part.active)).collect());
    let rigid = |part: &Component| Component { mass: share(part, 1.0 - part.active), active: 0.0, ..part.clone() };
    let rotation = components.iter().find_map(|part| part.rotation);
    let live =
        Component { name: "stars".into(), mass, stars: Some(Arc::new(stars)), active: 1.0, disc: None, rotation };
    let all = [live].into_iter().chain(components.iter().filter(|part| part.active < 1.0).map(rigid));
    let mut system = System::new(format!("own F in the potential of the {name}"), all.collect());
    system.softening = softening;
    system
}

/// The [`system`] as the user gets it: with the doubt of its samples, and a note on how self-consistent it is.
pub(super) fn described(name: String, components: Vec<Component>, stars: Sampled, softening: f64) -> System {
    let ((coarser, change), mut whole) = (stars.coarser(), system(&name, &components, stars, softening));
    let miss = checks::density(&whole);
    let text = format!("The density of F differs from that of the live mass by at most {}.", percent(miss));
    whole.notes.push(Note { text, is_warning: miss > CONSISTENT });
    let make = move || Some((system(&name, &components, coarser.clone(), softening), COARSER_WEIGHT));
    whole.doubts.variants.extend((change > EXACT).then(|| Variant { scatter: None, make: Box::new(make) }));
    whole
}
