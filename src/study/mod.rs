//! The studies built on the solver: plain values in, plain values out, all in the units of the model.

mod comparison;
mod continuum;
mod converge;
mod evolve;
mod expand;
mod identities;
mod map;
mod particles;
mod perturber;
mod profile;
mod residue;
mod shape;
mod spin;
mod stability;
mod summary;
mod sweep;
mod torque;
mod wake;

pub use comparison::Comparison;
pub use continuum::Continuum;
pub use converge::{Approximation, Convergence, SizeNeeded, converge};
pub use evolve::{DensityField, Evolution, EvolveOptions, ExcitedMode, Forcing, ImaginaryParts, ParticleRoute, evolve};
pub(crate) use expand::MOST_PROFILES;
pub use expand::{ConvergenceLaw, Decay, ErrorMeasure, ExpandOptions, ExpandedProfile, Expansion, Truncation, expand};
pub use identities::{Check, SkippedCheck};
pub(crate) use map::{Contour, contour};
pub use map::{Map, MapOptions, Nyquist, Patch, Susceptibility, map};
pub(crate) use particles::MOST_PARTICLES;
pub use particles::{Noise, Particle, ParticleOptions, Particles, SampledComponent, SeededMode, particles};
pub use perturber::{Satellite, SatelliteKind};
pub use profile::Profile;
pub use residue::Residue;
pub use shape::{ComponentShape, Shape};
pub use spin::Spin;
pub use stability::{Fastest, Harmonic, Order, Stability, StabilityOptions, stability};
pub use summary::{ComponentSummary, DiscProfiles, FittedRows, RadialProfiles, Summary, summary};
pub(crate) use sweep::sweep_with;
pub use sweep::{Sweep, SweepOptions, SweepPoint, Threshold, Transition, sweep};
pub use torque::{ComponentTorque, HarmonicTorque, ResonantTorque, Steady, Torque, TorqueOptions, TorquePoint, torque};
pub use wake::{
    Motion, Plane, Sky, TracerWake, Trajectory, Wake, WakeErrors, WakeExpansion, WakeHarmonic, WakeOptions, wake,
};
pub(crate) use {comparison::distinct, expand::log_grid};
