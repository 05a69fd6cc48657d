//! The keys of the discs, which `disc_build` builds.

use super::Family;
use crate::Error;

const fn family(plural: &'static str, keys: &'static [&'static str]) -> Family {
    Family {
        plural,
        keys,
        build: |_, _| {
            let remedy = "give it alone, with any rigid halo in its `active_fraction` or its rotation curve";
            Err(Error::input("model.type", format!("a disc cannot be a component; {remedy}")))
        },
    }
}

pub(super) const MESTEL: Family = family("Mestel discs", &["scale", "velocity", "q"]);
pub(super) const ISOCHRONE: Family = family("isochrone discs", &["scale", "mass", "k", "retrograde"]);
pub(super) const KUZMIN: Family = family("Kuzmin discs", &["scale", "mass", "k"]);
pub(super) const MIYAMOTO: Family = family("Miyamoto discs", &["scale", "mass", "n"]);
pub(super) const TABLE: Family = family("tabulated discs", &["velocities", "toomre_q"]);
