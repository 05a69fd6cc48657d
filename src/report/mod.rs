//! Runs a command on a config and presents what it found: a table, JSON, CSV files and figures.
//!
//! A command is one file here with a `run(config, monitor) -> Result<Report>`, and one arm in [`run_resumable`].

mod command;
mod converge;
mod disc;
mod evolve;
mod expand;
pub(crate) mod figure;
pub(crate) mod files;
pub(crate) mod folder;
mod journal;
pub(crate) mod labels;
mod map;
mod model;
mod modes;
mod particles;
mod picture;
mod plane;
mod shape;
mod spectrum;
mod stability;
mod sweep;
mod table;
pub(crate) mod temporary;
mod torque;
mod wake;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;
use serde_json::{Value, json};

use crate::config::Settings;
use crate::model::Model;
use crate::{Config, Error, Monitor, Result};
pub use command::Command;
use files::{File, Stream};

/// Runs `command` on `config`. Bad input comes back with the place where its key was written.
pub fn run(command: Command, config: &Config, monitor: &Monitor) -> Result<Report> {
    run_resumable(command, config, monitor, None)
}

/// Runs `command` on `config`. A sweep keeps its finished points in `folder`, and takes up those that it finds there.
pub fn run_resumable(command: Command, config: &Config, monitor: &Monitor, folder: Option<&Path>) -> Result<Report> {
    log::debug!("starting the command {command}; threads: {}", rayon::current_num_threads());
    let report = match command {
        Command::Modes => modes::run(config, monitor),
        Command::Model => model::run(config, monitor),
        Command::Expand => expand::run(config, monitor),
        Command::Converge => converge::run(config, monitor),
        Command::Map => map::run(config, monitor),
        Command::Evolve => evolve::run(config, monitor),
        Command::Stability => stability::run(config, monitor),
        Command::Particles => particles::run(config, monitor),
        Command::Torque => torque::run(config, monitor),
        Command::Wake => wake::run(config, monitor),
        Command::Sweep => sweep::run(config, monitor, folder),
    };
    report.map(|report| Report { command, inputs: config.inputs(), ..report }).map_err(|error| config.locate(error))
}

type Lazy<T> = Arc<dyn Fn() -> Result<T> + Send + Sync>;

/// What a command found. The JSON and the files are made only when they are asked for.
#[derive(Clone)]
pub struct Report {
    command: Command,
    table: String,
    settings: Settings,
    model_notes: Vec<String>,
    warnings: Vec<String>,
    shortfalls: Vec<String>,
    inputs: Vec<folder::Input>,
    fields: Lazy<Value>,
    files: Lazy<Vec<File>>,
    stream: Option<Stream>,
    particles: Option<crate::study::Particles>,
}

impl Report {
    /// A report whose JSON has the fields of `result`. `files` makes the CSV tables and the figures.
    pub(crate) fn new<T: Serialize + Send + Sync + 'static>(
        result: T,
        settings: Settings,
        table: String,
        files: impl Fn(&T) -> Result<Vec<File>> + Send + Sync + 'static,
    ) -> Self {
        let result = Arc::new(result);
        let shared = Arc::clone(&result);
        Self {
            command: Command::Modes,
            table,
            settings,
            model_notes: Vec::new(),
            warnings: Vec::new(),
            shortfalls: Vec::new(),
            inputs: Vec::new(),
            fields: Arc::new(move || serde_json::to_value(&*shared).map_err(|error| Error::Output(error.to_string()))),
            files: Arc::new(move || files(&result)),
            stream: None,
            particles: None,
        }
    }

    /// Adds a file that is too large to hold in memory.
    pub(crate) fn with_stream(self, stream: Stream) -> Self {
        Self { stream: Some(stream), ..self }
    }

    /// The source of the particles of that command, from which Python makes its array.
    #[doc(hidden)]
    pub fn particles(&self) -> Option<&crate::study::Particles> {
        self.particles.as_ref()
    }

    /// Adds what there is to say of how `model` was made: its routine facts as notes, and the rest as warnings.
    pub(crate) fn with_model(self, model: &Model) -> Self {
        let warnings = model.warnings();
        self.with_model_notes(model.notes().into_iter().filter(|note| !warnings.contains(note))).with_warnings(warnings)
    }

    /// Adds routine facts about the input. They are appended to the table.
    pub(crate) fn with_model_notes(mut self, notes: impl IntoIterator<Item = String>) -> Self {
        self.model_notes.extend(notes);
        self
    }

    /// Adds remarks for standard error that leave the result done.
    pub(crate) fn with_warnings(mut self, warnings: impl IntoIterator<Item = String>) -> Self {
        self.warnings.extend(warnings);
        self
    }

    /// Adds what was out of reach. Any of these makes the exit code 3; they are appended to the table.
    pub(crate) fn with_shortfalls(mut self, shortfalls: impl IntoIterator<Item = String>) -> Self {
        self.shortfalls.extend(shortfalls);
        self
    }

    /// The report of a run that found nothing, as all of it was out of reach.
    #[doc(hidden)]
    pub fn out_of_reach(command: Command, config: &Config, reason: String) -> Self {
        let report = Self::new(command.empty_fields(), config.settings(), String::new(), |_| Ok(Vec::new()));
        Self { command, inputs: config.inputs(), ..report.with_shortfalls([reason]) }
    }

    /// The short table that the program prints.
    pub fn table(&self) -> String {
        let shortfalls = self.shortfalls.iter().map(|shortfall| format!("Not done: {shortfall}\n"));
        let table = self.table.lines().map(|line| format!("{line}\n"));
        table.chain(self.model_notes.iter().map(|note| format!("Note: {note}\n"))).chain(shortfalls).collect()
    }

    /// The document that `--json` prints and `result.json` holds.
    pub fn json(&self) -> Result<Value> {
        let mut document = json!({ "format": 1, "version": env!("CARGO_PKG_VERSION"), "command": self.command.name() });
        if let Value::Object(fields) = (self.fields)()? {
            fields.into_iter().for_each(|(name, value)| document[name] = value);
        }
        document["done"] = self.is_done().into();
        document["shortfalls"] = self.shortfalls.clone().into();
        document["warnings"] = self.warnings.clone().into();
        document["model_notes"] = self.model_notes.clone().into();
        document["settings"] = self.settings.to_json();
        Ok(document)
    }

    /// Remarks that leave the result done to its tolerance.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// What was out of reach, and why.
    pub fn shortfalls(&self) -> &[String] {
        &self.shortfalls
    }

    /// Whether all that was asked was done to the tolerance.
    pub fn is_done(&self) -> bool {
        self.shortfalls.is_empty()
    }

    /// Writes `result.json`, the CSV tables and the figures into `folder`, each atomically, and returns their paths.
    ///
    /// The files of an earlier result there are removed, unless they have been edited. An input is never overwritten.
    pub fn save(&self, folder: impl AsRef<Path>) -> Result<Vec<PathBuf>> {
        let mut files = vec![File::json(folder::RESULT, &self.json()?)?];
        // The numbers survive whatever happens to a figure.
        let made = (self.files)().map(|made| files.extend(made));
        let paths = folder::replace(folder.as_ref(), &files, self.stream.as_ref(), &self.inputs)?;
        made.map(|()| paths)
    }
}

impl fmt::Debug for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Report").field("command", &self.command).field("table", &self.table()).finish_non_exhaustive()
    }
}
