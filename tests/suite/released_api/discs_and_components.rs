//! The fields, functions, traits and variants that the release 4527736 added.

#![allow(clippy::type_complexity, reason = "each signature is spelt out as a caller sees it")]

use std::fmt::Debug;
use std::hash::Hash;
use std::panic::{RefUnwindSafe, UnwindSafe};
use std::path::Path;

use kalnajs::basis::Basis;
use kalnajs::model::{Column, Columns, DiscColumns, DiscTable, Model, ModelKind, ModelSpec, Panel, Samples, Table};
use kalnajs::modes::{
    Contribution, Discretisation, Mode, Modes, Region, Rejected, Resonances, Search, Unreached, Verdict,
};
use kalnajs::study::{
    ComponentShape, ComponentSummary, Continuum, DiscProfiles, Evolution, ImaginaryParts, Map, Shape, SkippedCheck,
    Summary, SweepOptions, SweepPoint, Threshold, Transition,
};
use kalnajs::{Code, Command, Complex64, Config, Problem, Report, Result};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::json;

use super::variants::read;

// The root of the crate
fields!(Problem { memory: Option<f64> });
const _: fn(Command, &Config, String) -> Report = Report::out_of_reach;
const _: fn(Command, &Config, &Path) -> Result<()> = kalnajs::check_folder;
const _: fn(&Path, String) -> Result<()> = kalnajs::replace_result;
const _: fn() = kalnajs::abandon_writing;
const _: fn() = kalnajs::track_temporary_files;

// `basis`
const _: fn(usize, usize, f64, f64) -> Result<Basis> = Basis::disc;

// `model`
fields! { Columns {
    radius: Option<Column>, density: Option<Column>, mass: Option<Column>, error: Option<Column>,
    potential: Option<Column>,
}}
fields! { DiscColumns {
    radius: Option<Column>, velocity: Option<Column>, density: Option<Column>, dispersion: Option<Column>,
}}
fields! { ModelSpec {
    cutoff_radius: Option<f64>, cutoff_power: Option<f64>, alpha: Option<f64>, beta: Option<f64>, gamma: Option<f64>,
    truncation: Option<f64>, central_anisotropy: Option<f64>, active_fraction: Option<f64>, components: Vec<ModelSpec>,
    distribution: Option<Samples>, name: Option<String>, rigid: Option<bool>, velocity: Option<f64>, n: Option<f64>,
    softening: Option<f64>, inner_taper: Option<f64>, inner_radius: Option<f64>, outer_taper: Option<f64>,
    outer_radius: Option<f64>, truncation_radius: Option<f64>, groove_depth: Option<f64>, groove_momentum: Option<f64>,
    groove_width: Option<f64>, retrograde_radius: Option<f64>, toomre_q: Option<f64>, retrograde: Option<bool>,
    disc_table: Option<DiscTable>,
}}
fields!(Panel { span: [f64; 2], widths: Vec<f64>, logarithms: Vec<Vec<f64>> });
fields! { Samples {
    depth: Option<f64>, radius: Option<f64>, anisotropy_radius: Option<f64>, central_anisotropy: f64, edge_power: f64,
    tail_exponents: Vec<f64>, panels: Vec<Panel>,
}}
const _: fn(Vec<f64>, Vec<f64>, Vec<f64>, Option<Vec<f64>>) -> Result<DiscTable> = DiscTable::new;
const _: fn(&DiscTable) -> &[f64] = DiscTable::radii;
const _: fn(&DiscTable) -> &[f64] = DiscTable::velocities;
const _: fn(&DiscTable) -> &[f64] = DiscTable::densities;
const _: fn(&DiscTable) -> Option<&[f64]> = DiscTable::dispersions;
const _: fn(&DiscTable) -> &[String] = DiscTable::notes;
const _: fn(&Model) -> Vec<String> = Model::warnings;
const _: fn(&Model) -> bool = Model::is_disc;
const _: fn(&Model) -> f64 = Model::total_mass;
const _: fn(&Model) -> f64 = Model::inconsistency;
const _: fn(ModelKind) -> bool = ModelKind::is_disc;
const _: fn(Vec<f64>, Vec<f64>, Vec<f64>) -> Result<Table> = Table::with_errors;
const _: fn(Vec<f64>, Vec<f64>) -> Result<Table> = Table::of_enclosed_mass;
const _: fn(&Table) -> Option<&[f64]> = Table::errors;
const _: fn(&Table) -> bool = Table::is_enclosed_mass;
const _: fn(&Table) -> &[String] = Table::notes;

fn _disc_table_read(path: impl AsRef<Path>, columns: &DiscColumns) -> Result<DiscTable> {
    DiscTable::read(path, columns)
}

fn _table_read_density(path: impl AsRef<Path>, columns: &Columns) -> Result<Table> {
    Table::read_density(path, columns)
}

fn _table_read_potential(path: impl AsRef<Path>, columns: &Columns) -> Result<Table> {
    Table::read_potential(path, columns)
}

// `modes`
fields!(Contribution { name: String, share: f64, share_im: f64, coefficients: Vec<Complex64> });
fields!(Discretisation { filtered: bool });
fields!(Mode { components: Vec<Contribution>, pattern_speed: Option<f64>, resonances: Option<Resonances> });
fields!(Modes { verdict: Verdict, least_growth_rate: Option<f64>, unreached: Vec<Unreached> });
fields!(Rejected { code: Code });
fields!(Resonances { corotation: Option<f64>, inner_lindblad: Vec<f64>, outer_lindblad: Option<f64> });
fields!(Search { least_growth_rate: Option<f64> });
fields!(Unreached { region: Region, reason: String, code: Code });

// `study`
fields!(ComponentShape { name: String, potential: Vec<Complex64>, density: Vec<Complex64> });
fields!(ComponentSummary { name: String, mass: f64, active_fraction: f64, density: Vec<f64> });
fields!(Continuum { gaps: Vec<[f64; 2]>, branch_points: Vec<f64> });
fields! { DiscProfiles {
    circular_speed: Vec<f64>, live_density: Vec<f64>, toomre_q: Vec<f64>, mean_rotation: Vec<f64>,
    retrograde_fraction: Vec<f64>,
}}
fields!(Evolution { imaginary: Option<ImaginaryParts> });
fields! { ImaginaryParts {
    potential: Vec<Vec<f64>>, density: Vec<Vec<f64>>, overlap: Vec<f64>, mode_overlap: Option<Vec<f64>>,
    density_field: Vec<Vec<f64>>,
}}
fields!(Map { verdict: Verdict, out_of_reach: Vec<Unreached> });
fields!(Shape { components: Vec<ComponentShape> });
fields!(SkippedCheck { name: String, reason: String });
fields! { Summary {
    total_mass: Option<f64>, components: Vec<ComponentSummary>, skipped_checks: Vec<SkippedCheck>,
    disc: Option<DiscProfiles>,
}}
fields!(SweepOptions { growth_rate: Option<f64> });
fields!(SweepPoint { verdict: Verdict, out_of_reach: Vec<Unreached>, continuum: Option<Continuum> });
fields!(Threshold { growth_rate: Option<f64> });
const _: fn(SweepOptions, f64) -> SweepOptions = SweepOptions::with_growth_rate;

implement! { [Debug + Send + Sync + Unpin + Clone + PartialEq + RefUnwindSafe + UnwindSafe] for
    Code, Column, Columns, ComponentShape, ComponentSummary, Continuum, Contribution, DiscColumns, DiscProfiles,
    DiscTable, ImaginaryParts, Panel, Resonances, Samples, SkippedCheck, Unreached, Verdict
}

implement! { [DeserializeOwned + Serialize] for
    Code, Column, ComponentShape, ComponentSummary, Continuum, Contribution, DiscProfiles, DiscTable, ImaginaryParts,
    Panel, Resonances, Samples, SkippedCheck, Unreached, Verdict
}

implement!([Copy] for Code, Verdict);

implement!([Default] for Code, Columns, Continuum, DiscColumns, Verdict);

implement!([Eq] for Code, Column, Columns, DiscColumns, Verdict);

implement!([Hash] for Code);

#[test]
fn a_column_is_a_number_or_a_name_and_nothing_else() {
    // `Column` is exhaustive, so one more variant would break this match.
    let describe = |column: Column| match column {
        Column::Number(number) => (number, String::new()),
        Column::Name(name) => (0usize, name),
    };
    assert_eq!([describe(2.into()), describe("rho".into())], [(2, String::new()), (0, "rho".into())]);
    assert_eq!(read::<[Column; 2]>(json!([2, "rho"])), [2.into(), "rho".into()]);
}

#[test]
fn each_added_model_keeps_its_name() {
    for (kind, name) in [
        (ModelKind::Zhao, "zhao"),
        (ModelKind::Dehnen, "dehnen"),
        (ModelKind::Jaffe, "jaffe"),
        (ModelKind::Nfw, "nfw"),
        (ModelKind::Einasto, "einasto"),
        (ModelKind::LoweredIsothermal, "lowered-isothermal"),
        (ModelKind::Woolley, "woolley"),
        (ModelKind::Wilson, "wilson"),
        (ModelKind::PointMass, "point-mass"),
        (ModelKind::Composite, "composite"),
        (ModelKind::MestelDisc, "mestel-disc"),
        (ModelKind::IsochroneDisc, "isochrone-disc"),
        (ModelKind::KuzminDisc, "kuzmin-disc"),
        (ModelKind::MiyamotoDisc, "miyamoto-disc"),
        (ModelKind::TableDisc, "table-disc"),
    ] {
        assert_eq!((kind.name(), read(json!(name)), kind.is_disc()), (name, kind, name.ends_with("-disc")));
        assert!(ModelKind::ALL.contains(&kind));
    }
}

#[test]
fn each_code_and_verdict_keeps_its_name() {
    for (code, name) in [
        (Code::OtherSheet, "other-sheet"),
        (Code::Vanishes, "vanishes"),
        (Code::Unsettled, "unsettled"),
        (Code::Merges, "merges"),
        (Code::PoorScale, "poor-scale"),
        (Code::Classical, "classical"),
        (Code::ModelNotAnalytic, "model-not-analytic"),
        (Code::BasisNotAnalytic, "basis-not-analytic"),
        (Code::PinnedAngle, "pinned-angle"),
        (Code::TooDeep, "too-deep"),
        (Code::GridNoise, "grid-noise"),
        (Code::CountsDiffer, "counts-differ"),
        (Code::NotLocated, "not-located"),
        (Code::RootAtEndpoint, "root-at-endpoint"),
        (Code::TranslationCheck, "translation-check"),
        (Code::Unverified, "unverified"),
        (Code::UnstableCusp, "unstable-cusp"),
        (Code::Unknown, "unknown"),
    ] {
        assert_eq!((json!(code), read(json!(name))), (json!(name), code));
    }
    assert_eq!(
        read::<[Verdict; 3]>(json!(["unstable", "stable", "undecided"])),
        [Verdict::Unstable, Verdict::Stable, Verdict::Undecided]
    );
    assert_eq!(read::<Transition>(json!("level")), Transition::Level);
}
