//! The keys of the discs, which `galaxy` builds.

use super::Family;
use crate::Error;

const fn family(plural: &'static str, keys: &'static [&'static str]) -> Family {
    Family { plural, keys, build: |_, _| Err(Error::input("model.type", "a disc is no sphere")) }
}

pub(super) const MESTEL: Family = family("Mestel discs", &["scale", "velocity", "q"]);
pub(super) const ISOCHRONE: Family = family("isochrone discs", &["scale", "mass", "k", "retrograde"]);
pub(super) const KUZMIN: Family = family("Kuzmin discs", &["scale", "mass", "k"]);
pub(super) const MIYAMOTO: Family = family("Miyamoto discs", &["scale", "mass", "n"]);
pub(super) const TABLE: Family = family(
    "tabulated discs",
    &[
        "velocities",
        "mass_to_light",
        "sparc",
        "disc_distribution",
        "toomre_q",
        "dispersion",
        "dispersion_scale",
        "dispersion_ratio",
    ],
);
pub(super) const EXPONENTIAL: Family =
    family("exponential discs", &["scale", "mass", "toomre_q", "dispersion", "dispersion_scale", "dispersion_ratio"]);
