//! The table of the keys of every section but `[model]`, whose rows are in `model/keys.rs`.

use crate::basis::{Basis, BasisKind};
use crate::key::Unit::{Angle, Frequency, Length, Potential, Time};
use crate::key::{Key, Kind, Kind::*};
use crate::memory;
use crate::model::keys::ROWS;
use crate::response::resolution::pins::MOST_HARMONICS;
use crate::study::{MOST_PARTICLES, MOST_PROFILES};

const BASES: Kind = Name(BasisKind::NAMES);
const PROFILES: Kind = Name(&["plummer-difference", "isochrone-dilation", "rational", "multipole", "table"]);
const SIZE: Kind = Whole(1, Basis::MAX_SIZE as u64);

/// The keys, in the order in which settings are written out. Those of one section stand together.
pub(super) const KEYS: &[Key] = &[
    Key::new("perturbation.l", Whole(0, Basis::MAX_L as u64)).hint("of a sphere"),
    Key::new("perturbation.m", Whole(0, Basis::MAX_L as u64)).hint("of a disc"),
    Key::new("basis.type", BASES).keyword("basis"),
    Key::new("basis.size", SIZE).hint("automatic"),
    Key::new("basis.scale", Positive).unit(Length).hint("automatic"),
    Key::new("search.re", Range).unit(Frequency),
    Key::new("search.im", Range).unit(Frequency),
    Key::new("search.guess", Complex).unit(Frequency).hint("in place of re and im"),
    Key::new("search.tolerance", Positive),
    Key::new("search.least_growth_rate", Positive).unit(Frequency),
    Key::new("numerics.angle", NonNegative).unit(Angle).hint("automatic"),
    Key::new("numerics.harmonics", Whole(0, MOST_HARMONICS as u64)).hint("automatic"),
    Key::new("numerics.continuation", Name(&["scaled", "classical"])),
    Key::new(memory::KEY, Positive).hint("GB"),
    Key::new("numerics.time_limit", Positive).hint("seconds"),
    Key::new("numerics.max_l", Whole(0, Basis::MAX_L as u64)).hint("for stability and noise"),
    Key::new("profile.type", PROFILES),
    Key::new("profile.b", Positive).unit(Length),
    Key::new("profile.b1", Positive).unit(Length),
    Key::new("profile.b2", Positive).unit(Length),
    Key::new("profile.amplitude", Number),
    Key::new("profile.file", Path),
    Key::new("profile.radius_column", Column),
    Key::new("profile.potential_column", Column),
    Key::new("profile.radii", ROWS).unit(Length),
    Key::new("profile.potentials", ROWS).unit(Potential),
    Key::new("expand.bases", List(&BASES, 100)),
    Key::new("expand.sizes", List(&SIZE, 1000)),
    Key::new("expand.scales", List(&Positive, 100)).unit(Length),
    Key::new("expand.profiles", List(&Section("profile"), MOST_PROFILES)),
    Key::new("expand.tolerance", Positive),
    Key::new("expand.radii", List(&NonNegative, 100_000)).unit(Length),
    Key::new("converge.bases", List(&BASES, 100)),
    Key::new("converge.sizes", List(&SIZE, 1000)),
    Key::new("converge.scales", List(&Positive, 100)).unit(Length),
    Key::new("map.points", Pair(&Whole(2, 5000))).hint("along Re, along Im"),
    Key::new("evolve.forcing", Name(&["impulse", "step", "periodic"])),
    Key::new("evolve.frequency", Positive).unit(Frequency),
    Key::new("evolve.time", Positive).unit(Time),
    Key::new("evolve.step", Positive).unit(Time),
    Key::new("evolve.radii", List(&NonNegative, 10_000)).unit(Length),
    Key::new("evolve.self_gravity", Flag),
    Key::new("evolve.tolerance", Positive),
    Key::new("evolve.method", Name(&["matrix", "particles"])),
    Key::new("particles.number", Whole(1, MOST_PARTICLES)),
    Key::new("particles.seed", Whole(0, u32::MAX as u64)),
    Key::new("particles.quiet", Flag),
    Key::new("particles.shares", List(&Positive, 1000)).hint("of each live component"),
    Key::new("particles.amplitude", Positive).hint("of a seeded mode"),
    Key::new("particles.format", Name(&["text", "npy", "gadget"])),
    Key::new("particles.noise", Flag),
    Key::new("particles.target_amplitude", Positive),
    Key::new("sweep.parameter", Parameter).hint("needed"),
    Key::new("sweep.values", List(&Number, 100_000)).hint("needed"),
    Key::new("sweep.threshold", Flag),
    Key::new("sweep.growth_rate", Positive).unit(Frequency),
    Key::new("sweep.tolerance", Positive).keyword("threshold_tolerance"),
];
