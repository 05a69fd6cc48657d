//! An output folder: a new result replaces the files of the last, and touches nothing else.
//!
//! The files of one result share one time of modification, in whole milliseconds. So a file is known as ours if the
//! command of the `result.json` beside it writes that name, and the times agree. One that a user has edited is theirs.

use std::fs;
use std::io::BufReader;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use serde::Deserialize;

use super::Command;
use super::files::{File, unwritable};
use super::temporary::{Temporary, is_abandoned, uninterrupted};
use crate::{Config, Error, Result};

pub(super) const RESULT: &str = "result.json";
/// Where the times are not shared, as after a copy or from version 0.1.0, a result's files lie this close to it.
const CLOSE: Duration = Duration::from_secs(60);

/// A file that a run reads, and the key that names it.
pub(super) type Input = (&'static str, PathBuf);

/// Fails now, before the work, if `folder` cannot be written to, or if `command` would overwrite an input there.
pub fn check_folder(command: Command, config: &Config, folder: &Path) -> Result<()> {
    let existing = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new(""));
    Temporary::new(existing, &[], None).map_err(|error| unwritable(folder, error))?;
    let names =
        fs::read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let names: Vec<String> = names.filter(|name| name == RESULT || command.writes(name)).collect();
    spare_inputs(folder, names.iter().map(String::as_str), &config.inputs()).map_err(|error| config.locate(error))
}

fn input_at<'a>(path: &Path, inputs: &'a [Input]) -> Option<&'a Input> {
    let path = path.canonicalize().ok()?;
    inputs.iter().find(|input| input.1.canonicalize().is_ok_and(|resolved| resolved == path))
}

fn spare_inputs<'a>(folder: &Path, mut names: impl Iterator<Item = &'a str>, inputs: &[Input]) -> Result<()> {
    // A result that is run again holds its own config, and so does the new one.
    let clash = |name| input_at(&folder.join(name), inputs).filter(|input| name != RESULT || input.0 != "config");
    names.find_map(clash).map_or(Ok(()), |(key, path)| {
        let remedy = "rename it, or choose another folder for the output";
        Err(Error::input(*key, format!("the run would overwrite its own input, {}; {remedy}", path.display())))
    })
}

/// The files that came with the result in `folder`, and any that a killed run left there.
fn earlier_files(folder: &Path) -> Vec<PathBuf> {
    #[derive(Deserialize)]
    struct Head {
        command: String,
        #[serde(rename = "format")]
        _format: u32,
    }
    let earlier = || {
        let file = fs::File::open(folder.join(RESULT)).ok()?;
        let time = file.metadata().ok()?.modified().ok()?;
        let head: Head = serde_json::from_reader(BufReader::new(file)).ok()?;
        Some((head.command.parse::<Command>().ok()?, time))
    };
    let earlier = earlier();
    let came_with_it = |entry: &fs::DirEntry| {
        let ((command, time), about) = (earlier?, entry.metadata().ok()?);
        let apart = about.modified().ok()?.duration_since(time).unwrap_or_else(|before| before.duration());
        let allowed = if time == in_milliseconds(time) { Duration::ZERO } else { CLOSE };
        Some(about.is_file() && command.writes(entry.file_name().to_str()?) && apart <= allowed)
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries.filter(|entry| is_abandoned(entry) || came_with_it(entry) == Some(true)).map(|entry| entry.path()).collect()
}

fn in_milliseconds(time: SystemTime) -> SystemTime {
    time - Duration::from_nanos(
        time.duration_since(UNIX_EPOCH).map_or(0, |age| u64::from(age.subsec_nanos() % 1_000_000)),
    )
}

/// Puts `files` in place of the earlier result, which stays whole until they are all on the disk. Returns their paths.
pub(super) fn replace(folder: &Path, files: &[File], inputs: &[Input]) -> Result<Vec<PathBuf>> {
    spare_inputs(folder, files.iter().map(|file| file.name.as_str()), inputs)?;
    fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))?;
    let (mut stale, time) = (earlier_files(folder), in_milliseconds(SystemTime::now()));
    stale.retain(|path| input_at(path, inputs).is_none());
    let paths: Vec<PathBuf> = files.iter().map(|file| folder.join(&file.name)).collect();
    let stage = |(file, path): (&File, &PathBuf)| {
        Temporary::new(folder, &file.bytes, Some(time)).map_err(|error| unwritable(path, error))
    };
    let staged = files.iter().zip(&paths).map(stage).collect::<Result<Vec<_>>>()?;
    uninterrupted(|| {
        staged
            .iter()
            .zip(&paths)
            .try_for_each(|(file, path)| file.rename(path).map_err(|error| unwritable(path, error)))?;
        let remove = |path: &PathBuf| match fs::remove_file(path) {
            Err(error) if path.exists() => {
                Err(Error::Output(format!("cannot remove the earlier {}: {error}", path.display())))
            }
            _ => Ok(()),
        };
        stale.iter().filter(|path| !paths.contains(path)).try_for_each(remove)
    })?;
    Ok(paths)
}

/// Puts the `text` of a result in place of the one in `folder` and of its files.
pub fn replace_result(folder: &Path, text: String) -> Result<()> {
    let inputs = serde_json::from_str(&text).ok().and_then(|document| Config::from_json(&document).ok());
    let inputs = inputs.map(|config| config.inputs()).unwrap_or_default();
    replace(folder, &[File { name: RESULT.into(), bytes: text.into_bytes() }], &inputs).map(drop)
}
