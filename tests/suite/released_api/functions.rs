//! Every function and constant, with its exact type. A generic function has a caller with the same bounds.

#![allow(clippy::type_complexity, reason = "each signature is spelt out as a caller sees it")]

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use kalnajs::basis::{Basis, BasisKind};
use kalnajs::model::{Equilibrium, Model, ModelKind, ModelSpec, Table, Units};
use kalnajs::modes::{self, Discretisation, Mode, Modes, Region, Search};
use kalnajs::orbit::Frequencies;
use kalnajs::response::Response;
use kalnajs::study::{
    self, Comparison, Convergence, Evolution, EvolveOptions, ExpandOptions, Expansion, Map, MapOptions, Profile,
    Residue, Shape, Summary, Sweep, SweepOptions,
};
use kalnajs::{Command, Complex64, Config, Error, Monitor, Problem, Report, Result, cli};
use nalgebra::DMatrix;
use serde_json::Value;

// The root of the crate
const _: fn(Result<u8>) -> std::result::Result<u8, Error> = |result| result;
const _: fn(Complex64) -> num_complex::Complex<f64> = |number| number;
const _: fn(&Config, &Problem) -> Result<ExpandOptions> = Config::expand_options;
const _: fn(&Config, &Problem) -> Result<Comparison> = Config::converge_comparison;
const _: fn(&Config, &Problem) -> Result<EvolveOptions> = Config::evolve_options;
const _: fn(&Config, &Problem) -> Result<MapOptions> = Config::map_options;
const _: fn(&Config) -> Result<Model> = Config::model;
const _: fn(&Config) -> Result<Problem> = Config::problem;
const _: fn(&Config) -> Result<Search> = Config::search;
const _: fn(&Config, &Model, usize) -> Result<Profile> = Config::profile;
const _: fn(&Config) -> Value = Config::to_json;
const _: fn(&str) -> Result<Config> = Config::from_toml;
const _: fn(&Value) -> Result<Config> = Config::from_json;
const _: fn(&mut Config, &str) -> Result<()> = Config::set;
const _: fn(&mut Config, &str, &Value) -> Result<()> = Config::set_value;
const _: fn(&Monitor) = Monitor::stop;
const _: fn(&Monitor) -> Result<()> = Monitor::check;
const _: fn(Model, usize) -> Problem = Problem::new;
const _: fn(Command) -> &'static str = Command::name;
const _: fn(&Report) -> String = Report::table;
const _: fn(&Report) -> Result<Value> = Report::json;
const _: fn(&Report) -> &[String] = Report::warnings;
const _: fn(&Report) -> &[String] = Report::shortfalls;
const _: fn(&Report) -> bool = Report::is_done;
const _: fn(Command, &Config, &Monitor) -> Result<Report> = kalnajs::run;
const _: fn(Command, &Config, &Monitor, Option<&Path>) -> Result<Report> = kalnajs::run_resumable;

fn _config_from_path(path: impl AsRef<Path>) -> Result<Config> {
    Config::from_path(path)
}

fn _error_input(key: impl Into<String>, message: impl Into<String>) -> Error {
    Error::input(key, message)
}

fn _monitor_new(listener: impl Fn(&str, usize, usize) + Send + Sync + 'static) -> Monitor {
    Monitor::new(listener)
}

fn _report_save(this: &Report, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
    Report::save(this, folder)
}

// `basis`
const _: &[BasisKind] = BasisKind::ALL;
const _: fn(BasisKind) -> &'static str = BasisKind::name;
const _: fn(BasisKind) -> bool = BasisKind::can_turn;
const _: fn(BasisKind) -> bool = BasisKind::is_zero_mass;
const _: fn(&Basis) -> f64 = Basis::condition_number;
const _: usize = Basis::MAX_SIZE;
const _: usize = Basis::MAX_L;
const _: fn(BasisKind, usize, usize, f64) -> Result<Basis> = Basis::new;
const _: fn(&Basis) -> BasisKind = Basis::kind;
const _: fn(&Basis) -> usize = Basis::l;
const _: fn(&Basis) -> usize = Basis::size;
const _: fn(&Basis) -> f64 = Basis::scale;
const _: fn(&Basis, f64) -> Vec<f64> = Basis::potentials;
const _: fn(&Basis, f64) -> Vec<f64> = Basis::derivatives;
const _: fn(&Basis, f64) -> Vec<f64> = Basis::densities;
const _: fn(&Basis) -> DMatrix<f64> = Basis::gram;

fn _basis_project(this: &Basis, potential: impl Fn(f64) -> f64) -> Result<Vec<f64>> {
    Basis::project(this, potential)
}

// `cli`
fn _cli_main(args: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    cli::main(args)
}

// `model`
const _: &[ModelKind] = ModelKind::ALL;
const _: fn(ModelKind) -> &'static str = ModelKind::name;
const _: fn(ModelKind) -> ModelSpec = ModelSpec::new;
const _: fn(&ModelSpec) -> Result<Model> = ModelSpec::build;
const _: fn(Vec<f64>, Vec<f64>) -> Result<Table> = Table::new;
const _: fn(&Table) -> &[f64] = Table::radii;
const _: fn(&Table) -> &[f64] = Table::values;
const _: fn(f64, f64, f64) -> Result<Units> = Units::new;
const _: fn(&Units) -> f64 = Units::frequency;
const _: fn(&Units) -> f64 = Units::potential;
const _: fn(&Units) -> f64 = Units::density;
const _: fn() -> Model = Model::isochrone;
const _: fn() -> Model = Model::plummer;
const _: fn(Model, Units) -> Model = Model::with_units;
const _: fn(&Model) -> String = Model::name;
const _: fn(&Model) -> Vec<String> = Model::notes;
const _: fn(&Model, f64) -> f64 = Model::potential;
const _: fn(&Model, f64) -> f64 = Model::density;
const _: fn(&Model, f64) -> f64 = Model::enclosed_mass;
const _: fn(&Model) -> f64 = Model::half_mass_radius;
const _: fn(&Model, f64, f64) -> f64 = Model::distribution;
const _: fn(&Model) -> Units = Model::units;
const _: fn(&Model) -> &dyn Equilibrium = Model::equilibrium;
const _: fn(&Model, f64, f64) -> Result<Frequencies> = Model::frequencies;

fn _table_read(path: impl AsRef<Path>) -> Result<Table> {
    Table::read(path)
}

fn _model_custom(equilibrium: impl Equilibrium + 'static, units: Units) -> Result<Model> {
    Model::custom(equilibrium, units)
}

// `modes`
const _: fn([f64; 2], [f64; 2]) -> Region = Region::new;
const _: fn([f64; 2], [f64; 2]) -> Search = Search::region;
const _: fn(Complex64) -> Search = Search::near;
const _: fn(Search, f64) -> Search = Search::with_tolerance;
const _: fn(&Problem, &Search) -> Result<Modes> = modes::find;

// `response`
const _: fn(Region) -> kalnajs::response::Region = |region| region;
const _: fn(Discretisation) -> kalnajs::response::Discretisation = |discretisation| discretisation;
const _: fn(&Problem, Option<Region>, f64) -> Result<Response> = Response::new;
const _: fn(&Response) -> f64 = Response::grid_change;
const _: fn(&Response) -> Discretisation = Response::discretisation;
const _: fn(&Response) -> Result<Basis> = Response::basis;
const _: fn(&Response, Complex64) -> bool = Response::reaches;
const _: fn(&Response, Complex64) -> Result<DMatrix<Complex64>> = Response::matrix;
const _: fn(&Response, Complex64) -> Result<Complex64> = Response::determinant;
const _: fn(&Response, &[Complex64]) -> Result<Vec<Complex64>> = Response::determinants;
const _: fn(&Response, &[Complex64], &Monitor) -> Result<Vec<Complex64>> = Response::determinants_with;

// `study`
const _: fn(&[BasisKind], &[usize], &[f64]) -> Comparison = Comparison::new;
const _: fn(&Problem, &Search, &Comparison) -> Result<Convergence> = study::converge;
const _: fn(&Problem) -> Result<EvolveOptions> = EvolveOptions::new;
const _: fn(&Problem, &EvolveOptions) -> Result<Evolution> = study::evolve;
const _: fn(Profile, Comparison) -> ExpandOptions = ExpandOptions::new;
const _: fn(&ExpandOptions) -> Result<Expansion> = study::expand;
const _: usize = MapOptions::MAX_POINTS;
const _: fn(Search, [usize; 2]) -> MapOptions = MapOptions::new;
const _: fn(&Problem, &MapOptions) -> Result<Map> = study::map;
const _: fn(f64, f64) -> Result<Profile> = Profile::plummer_difference;
const _: fn(f64) -> Result<Profile> = Profile::isochrone_dilation;
const _: fn(f64) -> Result<Profile> = Profile::rational;
const _: fn(usize, f64) -> Result<Profile> = Profile::multipole;
const _: fn(&Table) -> Result<Profile> = Profile::table;
const _: fn(&Model, usize) -> Result<Profile> = Profile::default_for;
const _: fn(Profile, f64) -> Result<Profile> = Profile::with_amplitude;
const _: fn(&Profile, f64) -> f64 = Profile::value;
const _: fn(&Profile, f64, f64) -> Result<Complex64> = Profile::turned_value;
const _: fn(&Profile) -> bool = Profile::can_turn;
const _: fn(&Profile) -> bool = Profile::has_net_mass;
const _: fn(&Profile) -> f64 = Profile::length;
const _: fn(&Profile) -> Vec<String> = Profile::notes;
const _: fn(&Profile, &Basis) -> Result<Vec<f64>> = Profile::coefficients;
const _: fn(&Profile, &Basis, f64) -> Result<Vec<Complex64>> = Profile::turned_coefficients;
const _: fn(&Problem, &Mode, &Profile) -> Result<Residue> = Residue::of;
const _: fn(&Problem, &Mode) -> Result<Option<Shape>> = Shape::of;
const _: fn(&Model, &Monitor) -> Result<Summary> = study::summary;
const _: fn(SweepOptions) -> SweepOptions = SweepOptions::with_threshold;

fn _sweep_options_new(values: impl Into<Vec<f64>>) -> SweepOptions {
    SweepOptions::new(values)
}

fn _study_sweep(options: &SweepOptions, setup: impl Fn(f64) -> Result<(Problem, Search)> + Sync) -> Result<Sweep> {
    study::sweep(options, setup)
}
