//! Configs, the commands that run on them, and the program itself.

use std::ffi::OsString;
use std::path::PathBuf;

use kalnajs::study::{self, Shape};
use kalnajs::{Command, Error, Report, check_folder, run_resumable};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use serde_json::Value;

use crate::errors::{exception, failure};
use crate::work;

#[pyclass(module = "kalnajs._core")]
pub struct Config(pub kalnajs::Config);

/// The JSON document and the table of a command, why they could not be written if so, and the source of any particles.
type Answer = (String, String, Option<String>, Option<Particles>);

fn parse(text: &str) -> PyResult<Value> {
    serde_json::from_str(text).map_err(|error| exception(Error::input("config", error.to_string())))
}

#[pymethods]
impl Config {
    #[new]
    fn new(sections: &str) -> PyResult<Self> {
        kalnajs::Config::from_json(&parse(sections)?).map(Self).map_err(exception)
    }

    #[staticmethod]
    fn read(path: PathBuf) -> PyResult<Self> {
        kalnajs::Config::from_path(path).map(Self).map_err(exception)
    }

    fn set(&mut self, key: &str, value: &str) -> PyResult<()> {
        self.0.set_value(key, &parse(value)?).map_err(exception)
    }

    fn json(&self) -> String {
        self.0.to_json().to_string()
    }

    fn run(&self, py: Python<'_>, command: &str, out: Option<PathBuf>) -> PyResult<Answer> {
        kalnajs::track_temporary_files();
        let (command, config): (Command, _) = (command.parse().map_err(exception)?, self.0.clone());
        work::run(py, move |monitor| {
            out.iter().try_for_each(|folder| check_folder(command, &config, folder))?;
            let report = run_resumable(command, &config, monitor, out.as_deref());
            monitor.check()?;
            if let (Err(error @ Error::OutOfReach(_)), Some(folder)) = (&report, &out) {
                Report::out_of_reach(command, &config, error.to_string()).save(folder)?;
            }
            let report = report?;
            let unwritten = out.and_then(|folder| report.save(folder).err()).map(|error| error.to_string());
            Ok((report.json()?.to_string(), report.table(), unwritten, report.particles().cloned().map(Particles)))
        })
    }

    /// The rows of the config's tabulated disc as JSON.
    fn disc_rows(&self) -> PyResult<String> {
        serde_json::to_string(&self.0.disc_rows().map_err(exception)?).map_err(failure)
    }

    /// The shape of a mode of this config as JSON, which is `null` if it has none.
    fn shape(&self, py: Python<'_>, mode: &str) -> PyResult<String> {
        let (mode, config) = (serde_json::from_str(mode).map_err(failure)?, self.0.clone());
        serde_json::to_string(&work::run(py, move |_| Shape::of(&config.problem()?, &mode))?).map_err(failure)
    }
}

/// The source of the particles of a config.
#[pyclass(frozen, module = "kalnajs._core")]
pub struct Particles(study::Particles);

#[pymethods]
impl Particles {
    #[new]
    fn new(py: Python<'_>, config: &Config) -> PyResult<Self> {
        let config = config.0.clone();
        work::run(py, move |monitor| {
            let (mut problem, mut options) = (config.problem()?, config.particle_options()?);
            (problem.monitor, options.noise_up_to) = (monitor.clone(), None);
            study::particles(&problem, &options).map(Self)
        })
    }

    /// The rows of all the particles, one after another.
    fn rows(&self, py: Python<'_>) -> PyResult<Numbers> {
        let source = self.0.clone();
        work::run(py, move |_| source.rows().map(Numbers))
    }
}

/// Doubles that NumPy takes over without a copy. The array keeps this object alive, and nothing else reads or moves them.
#[pyclass(module = "kalnajs._core")]
pub struct Numbers(Vec<f64>);

#[pymethods]
impl Numbers {
    #[getter]
    fn __array_interface__<'py>(&mut self, py: Python<'py>) -> PyResult<Bound<'py, PyDict>> {
        let interface = PyDict::new(py);
        interface.set_item("version", 3)?;
        interface.set_item("shape", (self.0.len(),))?;
        interface.set_item("typestr", if cfg!(target_endian = "little") { "<f8" } else { ">f8" })?;
        interface.set_item("data", (self.0.as_mut_ptr().expose_provenance(), false))?;
        Ok(interface)
    }
}

#[pyfunction]
pub fn key_table() -> String {
    kalnajs::key_table().to_string()
}

#[pyfunction]
pub fn unit_label(unit: &str, model: &str, is_natural: bool) -> PyResult<Option<String>> {
    Ok(kalnajs::unit_label(unit, parse(model)?, is_natural))
}

#[pyfunction]
pub fn replace_result(py: Python<'_>, folder: PathBuf, text: String) -> PyResult<()> {
    work::run(py, move |_| kalnajs::replace_result(&folder, text))
}

/// For the end of the interpreter, when work that Ctrl-C has left running may still be writing.
#[pyfunction]
pub fn abandon_writing() {
    kalnajs::abandon_writing();
}

#[pyfunction]
pub fn main(py: Python<'_>, arguments: Vec<OsString>) -> u8 {
    py.detach(|| kalnajs::cli::main(arguments))
}
