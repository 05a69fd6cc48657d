//! An output folder: a new result replaces the files of the last, and touches nothing else.
//!
//! Beside a result stands a list of its files with a checksum of each. A file is known as ours only if it matches that.

use std::fs;
use std::hash::Hasher;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};

use rayon::prelude::*;
use siphasher::sip::SipHasher13;

use super::Command;
use super::files::{File, Stream, unwritable};
use super::particles::formats::Format;
use super::temporary::{Temporary, is_abandoned, uninterrupted};
use crate::{Config, Error, Result};

pub(super) const RESULT: &str = "result.json";
const CHECKSUMS: &str = "kalnajs-files.txt";
const HEADING: &str =
    "# The files of result.json. The next run in this folder removes those that still have these checksums.";
/// The bytes of a file that are hashed as one.
const PIECE: u64 = 1 << 20;

/// A file that a run reads, and the key that names it.
pub(super) type Input = (&'static str, PathBuf);

/// Fails now, before the work, if `folder` cannot be written to, or if `command` would overwrite an input there.
pub fn check_folder(command: Command, config: &Config, folder: &Path) -> Result<()> {
    let existing = folder.ancestors().find(|path| path.exists()).unwrap_or(Path::new(""));
    Temporary::new(existing, &[]).map_err(|error| unwritable(folder, error))?;
    if command == Command::Particles {
        let number = config.particle_options()?.number;
        let (needed, free) = (Format::named(&config.particle_format()?).bytes(number), free_bytes(&existing.join(".")));
        if let Some(free) = free.filter(|&free| free < needed) {
            let [needed, free] = [needed, free].map(|bytes| bytes as f64 / 1e9);
            let cause = format!(
                "{number} particles may need {needed:.2} GB, and the disk of {} has {free:.2} GB free",
                folder.display()
            );
            return Err(config
                .locate(Error::input("particles.number", format!("{cause}; ask for fewer, or for a smaller format"))));
        }
    }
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

/// The room that this user has on the disk of `folder`, if the system tells.
fn free_bytes(folder: &Path) -> Option<u64> {
    #[cfg(unix)]
    {
        let path = std::ffi::CString::new(folder.as_os_str().as_encoded_bytes()).ok()?;
        // SAFETY: the structure holds only numbers, the path ends in a zero, and both outlive the call.
        let (status, disk) = unsafe {
            let mut disk: libc::statvfs = std::mem::zeroed();
            (libc::statvfs(path.as_ptr(), &raw mut disk), disk)
        };
        // Some network shares report no blocks at all.
        (status == 0 && disk.f_blocks > 0).then_some((disk.f_bavail as f64 * disk.f_frsize as f64) as u64)
    }
    #[cfg(not(unix))]
    None
}

/// The sum of the hashes of a file's pieces, each keyed by its place, so that the threads share a large file.
fn checksum(path: &Path) -> io::Result<String> {
    let hash = |piece: u64| -> io::Result<u64> {
        let (mut file, mut hasher) = (fs::File::open(path)?, SipHasher13::new_with_keys(piece, 0));
        file.seek(SeekFrom::Start(piece * PIECE))?;
        let mut file = BufReader::with_capacity(1 << 16, file.take(PIECE));
        while let bytes @ [_, ..] = file.fill_buf()? {
            let length = bytes.len();
            hasher.write(bytes);
            file.consume(length);
        }
        Ok(hasher.finish())
    };
    let pieces = 0..fs::metadata(path)?.len().div_ceil(PIECE).max(1);
    Ok(format!("{:016x}", pieces.into_par_iter().map(hash).try_reduce(|| 0, |a, b| Ok(a.wrapping_add(b)))?))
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
                Some((sum, _)) if checksum(&path).is_ok_and(|found| found == sum) => earlier.ours.push(path),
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
pub(super) fn replace(
    folder: &Path,
    files: &[File],
    stream: Option<&Stream>,
    inputs: &[Input],
) -> Result<Vec<PathBuf>> {
    let mut names: Vec<&str> =
        files.iter().map(|file| file.name.as_str()).chain(stream.map(|stream| stream.name)).collect();
    let has_list = names != [RESULT];
    names.extend(has_list.then_some(CHECKSUMS));
    spare_inputs(folder, names.iter().copied(), inputs)?;
    fs::create_dir_all(folder).map_err(|error| unwritable(folder, error))?;
    let paths: Vec<PathBuf> = names.iter().map(|name| folder.join(name)).collect();
    let whole = files.iter().map(|file| Temporary::new(folder, &file.bytes));
    let made = whole.chain(stream.into_iter().map(|stream| Temporary::filled(folder, stream.write.as_ref())));
    let mut staged = made
        .zip(&paths)
        .map(|(file, path)| file.map_err(|error| unwritable(path, error)))
        .collect::<Result<Vec<_>>>()?;
    if has_list {
        let others = staged.iter().zip(names).filter(|(_, name)| *name != RESULT);
        let lines: io::Result<String> =
            others.map(|(file, name)| Ok(format!("{} {name}\n", checksum(file.path())?))).collect();
        let list = lines.and_then(|lines| Temporary::new(folder, format!("{HEADING}\n{lines}").as_bytes()));
        staged.push(list.map_err(|error| unwritable(folder, error))?);
    }
    let Earlier { ours: mut stale, edited } = Earlier::in_folder(folder);
    stale.retain(|path| input_at(path, inputs).is_none());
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
    replace(folder, &[File { name: RESULT.into(), bytes: text.into_bytes() }], None, &inputs).map(drop)
}
