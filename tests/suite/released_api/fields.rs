//! Every public field, with its exact type. All these structs are non-exhaustive, so they may gain fields.

use kalnajs::basis::BasisKind;
use kalnajs::model::{Model, ModelKind, ModelSpec, Structure, Table, Units};
use kalnajs::modes::{Discretisation, Mode, ModeKind, Modes, Region, Rejected, Search};
use kalnajs::orbit::Frequencies;
use kalnajs::study::{
    Approximation, Check, Comparison, Convergence, ConvergenceLaw, Decay, DensityField, ErrorMeasure, Evolution,
    EvolveOptions, ExcitedMode, ExpandOptions, ExpandedProfile, Expansion, Forcing, Map, MapOptions, Nyquist, Patch,
    Profile, RadialProfiles, Residue, Shape, SizeNeeded, Summary, Susceptibility, Sweep, SweepOptions, SweepPoint,
    Threshold, Transition, Truncation,
};
use kalnajs::{Complex64, Monitor, Problem};

/// A raw pointer to a field, unlike a reference, does not coerce through `Deref` to another type.
macro_rules! fields {
    ($owner:ty { $($field:ident: $type:ty),+ $(,)? }) => {
        $(const _: fn(&mut $owner) -> *mut $type = |owner| &raw mut owner.$field;)+
    };
}

// The root of the crate
fields! { Problem {
    model: Model, l: usize, basis: Option<BasisKind>, size: Option<usize>, scale: Option<f64>, angle: Option<f64>,
    harmonics: Option<usize>, classical: bool, monitor: Monitor,
}}

// `model`
fields! { Structure {
    radius: Option<f64>, core_radius: f64, anisotropy_radius: Option<f64>, kink: Option<f64>, edge_power: f64,
    tail_exponents: Vec<f64>,
}}
fields! { ModelSpec {
    kind: ModelKind, g: Option<f64>, mass: Option<f64>, scale: Option<f64>, radius: Option<f64>,
    anisotropy_radius: Option<f64>, q: Option<f64>, w0: Option<f64>, k: Option<f64>, table: Option<Table>,
}}
fields!(Units { g: f64, mass: f64, length: f64 });

// `modes`
fields! { Discretisation {
    basis: BasisKind, size: usize, scale: f64, angle: f64, harmonics: usize, tail: bool, orbits: usize,
}}
fields!(Region { re: [f64; 2], im: [f64; 2] });
fields! { Mode {
    omega: Complex64, error: f64, kind: ModeKind, converged: bool, note: Option<String>, discretisation: Discretisation,
    coefficients: Vec<Complex64>,
}}
fields! { Modes {
    modes: Vec<Mode>, rejected: Vec<Rejected>, searched: Vec<Region>, out_of_reach: Vec<Region>, complete: bool,
    shortfalls: Vec<String>, notes: Vec<String>, discretisation: Discretisation,
}}
fields!(Rejected { omega: Complex64, reason: String });
fields!(Search { re: Option<[f64; 2]>, im: Option<[f64; 2]>, guess: Option<Complex64>, tolerance: f64 });

// `orbit`
fields!(Frequencies { radial: f64, azimuthal: f64, energy: f64, angular_momentum: f64 });

// `study`
fields!(Comparison { bases: Vec<BasisKind>, sizes: Vec<usize>, scales: Vec<f64> });
fields! { Approximation {
    basis: BasisKind, scale: f64, size: usize, omega: Option<Complex64>, error: f64, quadrature_error: f64,
    resolved: bool, condition_number: f64, well_conditioned: bool, lost: Option<String>,
}}
fields! { Convergence {
    reference: Complex64, mode: Mode, tolerance: f64, series: Vec<Approximation>, needed: Vec<SizeNeeded>,
    shortfalls: Vec<String>, warnings: Vec<String>, notes: Vec<String>,
}}
fields!(SizeNeeded { basis: BasisKind, scale: f64, size: Option<usize>, tried: usize });
fields!(DensityField { t: Vec<f64>, radii: Vec<f64>, density: Vec<Vec<f64>> });
fields! { Evolution {
    t: Vec<f64>, radii: Vec<f64>, potential: Vec<Vec<f64>>, density: Vec<Vec<f64>>, overlap: Vec<f64>,
    mode_overlap: Option<Vec<f64>>, error: f64, potential_error: f64, overlap_error: f64, density_error: f64,
    converged: bool, modes: Vec<ExcitedMode>, density_field: DensityField, forcing: Forcing, self_gravity: bool,
    discretisation: Discretisation, internal_step: f64, shortfalls: Vec<String>, notes: Vec<String>,
}}
fields! { EvolveOptions {
    profile: Profile, forcing: Forcing, time: f64, step: Option<f64>, radii: Vec<f64>, self_gravity: bool,
    tolerance: f64, search: Option<Search>,
}}
fields!(ExcitedMode { omega: Complex64, error: f64, kind: ModeKind, converged: bool, residue: Option<Residue> });
fields! { ConvergenceLaw {
    profile: usize, basis: BasisKind, scale: f64, measure: ErrorMeasure, sizes: [usize; 3], decay: Decay,
}}
fields! { ExpandOptions {
    profiles: Vec<Profile>, comparison: Comparison, l: usize, radii: Option<Vec<f64>>, tolerance: f64, monitor: Monitor,
}}
fields!(ExpandedProfile { name: String, power: f64, amplitude: f64 });
fields! { Expansion {
    l: usize, profiles: Vec<ExpandedProfile>, radii: Vec<f64>, series: Vec<Truncation>, laws: Vec<ConvergenceLaw>,
    shortfalls: Vec<String>, notes: Vec<String>,
}}
fields! { Truncation {
    profile: usize, basis: BasisKind, scale: f64, size: usize, coefficients: Vec<f64>, errors: Vec<f64>,
    residuals: Vec<f64>, plateau: f64, plateau_uncertainty: f64, decrement: Option<f64>, largest_error: f64,
    condition_number: f64, well_conditioned: bool,
}}
fields!(Check { name: String, statement: String, residual: f64, tolerance: f64, passed: bool });
fields! { Map {
    re: Vec<f64>, im: Vec<f64>, log10_abs: Vec<Vec<Option<f64>>>, phase: Vec<Vec<Option<f64>>>, modes: Vec<Mode>,
    rejected: Vec<Rejected>, searched: Vec<Region>, complete: bool, branch_points: Vec<f64>,
    discretisation: Discretisation, patches: Vec<Patch>, patch_index: Vec<Vec<Option<u8>>>,
    susceptibility: Susceptibility, nyquist: Nyquist, shortfalls: Vec<String>, notes: Vec<String>,
}}
fields!(MapOptions { search: Search, points: [usize; 2], profile: Option<Profile> });
fields!(Nyquist { omega: Vec<f64>, determinant: Vec<Option<Complex64>>, discretisation: Discretisation });
fields!(Patch { discretisation: Discretisation, error: f64, extrapolated: bool });
fields! { Susceptibility {
    omega: Vec<f64>, chi: Vec<Option<Complex64>>, error: Vec<f64>, discretisations: Vec<Discretisation>,
}}
fields!(Residue { value: Complex64, error: f64 });
fields! { Shape {
    angle: f64, radii: Vec<f64>, potential: Vec<Complex64>, density: Vec<Complex64>, coefficients: Vec<Complex64>,
}}
fields! { RadialProfiles {
    radii: Vec<f64>, density: Vec<f64>, enclosed_mass: Vec<f64>, potential: Vec<f64>, circular_frequency: Vec<f64>,
    epicyclic_frequency: Vec<f64>, radial_orbit_frequency: Vec<f64>, radial_dispersion: Vec<f64>,
    tangential_dispersion: Vec<f64>, anisotropy: Vec<f64>,
}}
fields! { Summary {
    name: String, units: Units, half_mass_radius: f64, outer_radius: f64, central_potential: f64, central_density: f64,
    lowest_frequency: f64, highest_frequency: f64, global_anisotropy: f64, turnable: bool, profiles: RadialProfiles,
    checks: Vec<Check>, notes: Vec<String>,
}}
fields! { Sweep {
    points: Vec<SweepPoint>, threshold: Option<Threshold>, other_thresholds: Vec<Threshold>, shortfalls: Vec<String>,
    notes: Vec<String>,
}}
fields!(SweepOptions { values: Vec<f64>, threshold: bool, tolerance: f64, monitor: Monitor });
fields! { SweepPoint {
    value: f64, modes: Vec<Mode>, branches: Vec<usize>, rejected: Vec<Rejected>, searched: Vec<Region>, complete: bool,
    shortfalls: Vec<String>, notes: Vec<String>, failure: Option<String>, frequency_unit: Option<f64>,
}}
fields!(Threshold { value: f64, error: f64, converged: bool, kind: Transition, mode_below: bool });
