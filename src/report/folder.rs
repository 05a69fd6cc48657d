//! An output folder: a new result replaces the files of the last, and touches nothing else.
//!
//! Beside a result stands a list of its files with a checksum of each. A file is known as ours only if it matches that.

use std::fs;
use std::path::{Path, PathBuf};

use siphasher::sip::SipHasher13;

use super::Command;
use super::files::{File, unwritable};
use super::temporary::{Temporary, is_abandoned, uninterrupted};
use crate::{Config, Error, Result};

pub(super) const RESULT: &str = "result.json";
const CHECKSUMS: &str = "kalnajs-files.txt";
const HEADING: &str =
    "# The files of result.json. The next run in this folder removes those that still have these checksums.";

/// A file that a run reads, and the key that names it.
pub(super) type Input = (&'static str, PathBuf);

/// Fails now, before the work, if `folder` cannot be written to, or if `command` would overwrite an input there.
pub fn check_folder(command: Command, config: &Config, folder: &Path) -> Result<()> {
    let existing = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new(""));
    Temporary::new(existing, &[]).map_err(|error| unwritable(folder, error))?;
    let names =
        fs::read_dir(folder).into_iter().flatten().filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let names: Vec<String> =
        names.filter(|name| [RESULT, CHECKSUMS].contains(&name.as_str()) || command.writes(name)).collect();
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

fn checksum(bytes: &[u8]) -> String {
    format!("{:016x}", SipHasher13::new().hash(bytes))
}

/// The list of the `files` that come with a result, if there are any.
fn checksums(files: &[File]) -> Option<File> {
    let others = files.iter().filter(|file| file.name != RESULT);
    let lines: Vec<String> = others.map(|file| format!("{} {}\n", checksum(&file.bytes), file.name)).collect();
    let bytes = format!("{HEADING}\n{}", lines.concat()).into_bytes();
    (!lines.is_empty()).then(|| File { name: CHECKSUMS.into(), bytes })
}

/// What earlier runs have left in a folder.
#[derive(Default)]
struct Earlier {
    /// The files that are as the last run wrote them, and any that a killed run left.
    ours: Vec<PathBuf>,
    /// The files of the last run that have been changed since.
    edited: Vec<PathBuf>,
}

impl Earlier {
    fn in_folder(folder: &Path) -> Self {
        let list = fs::read_to_string(folder.join(CHECKSUMS)).ok().filter(|list| list.starts_with(HEADING));
        let listed = |name: &str| list.as_ref()?.lines().find_map(|line| line.split_once(' ').filter(|x| x.1 == name));
        let mut earlier = Self::default();
        for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
            let (name, path) = (entry.file_name(), entry.path());
            match name.to_str().and_then(listed) {
                Some((sum, _)) if fs::read(&path).is_ok_and(|bytes| checksum(&bytes) == sum) => earlier.ours.push(path),
                Some(_) => earlier.edited.push(path),
                None if is_abandoned(&entry) || (name == CHECKSUMS && list.is_some()) => earlier.ours.push(path),
                None => {}
            }
        }
        earlier
    }
}

/// Moves an edited file out of the way of a new one of its name.
fn set_aside(path: &Path) -> Result<()> {
    let name = path.file_name().unwrap_or_default().display();
    let mut free = (1..).map(|n| path.with_file_name(format!("edited-{n}-{name}"))).filter(|path| !path.exists());
    free.next().map_or(Ok(()), |free| fs::rename(path, free)).map_err(|error| unwritable(path, error))
}

/// Puts `files` in place of the earlier result, which stays whole until they are all on the disk. Returns their paths.
pub(super) fn replace(folder: &Path, files: &[File], inputs: &[Input]) -> Result<Vec<PathBuf>> {
    let list = checksums(files);
    let files: Vec<&File> = files.iter().chain(&list).collect();
    spare_inputs(folder, files.iter().map(|file| file.name.as_str()), inputs)?;
    fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))?;
    let Earlier { ours: mut stale, edited } = Earlier::in_folder(folder);
    stale.retain(|path| input_at(path, inputs).is_none());
    let paths: Vec<PathBuf> = files.iter().map(|file| folder.join(&file.name)).collect();
    let stage =
        |(file, path): (&&File, &PathBuf)| Temporary::new(folder, &file.bytes).map_err(|error| unwritable(path, error));
    let staged = files.iter().zip(&paths).map(stage).collect::<Result<Vec<_>>>()?;
    uninterrupted(|| {
        edited.iter().filter(|path| paths.contains(path)).try_for_each(|path| set_aside(path))?;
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
