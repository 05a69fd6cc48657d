//! The files of a result, and how they reach the disk whole or not at all.

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::temporary::Temporary;
use crate::{Error, Result};

/// A file that is ready to be written.
#[derive(Debug, Clone)]
pub(crate) struct File {
    /// The path within the output folder.
    pub name: String,
    pub bytes: Vec<u8>,
}

/// What fills a file.
pub(crate) type Writer = dyn Fn(&mut fs::File) -> std::io::Result<()> + Send + Sync;

/// A file that is made as it is written.
#[derive(Clone)]
pub(crate) struct Stream {
    pub name: &'static str,
    pub write: Arc<Writer>,
}

/// A number for a CSV cell, with all its digits. What is infinite or unknown is an empty cell.
pub(crate) fn cell(x: f64) -> String {
    if x.is_finite() { format!("{x:?}") } else { String::new() }
}

pub(super) fn unwritable(path: &Path, cause: impl std::fmt::Display) -> Error {
    Error::Output(format!("cannot write {}: {cause}; choose another folder or free some space", path.display()))
}

impl File {
    /// A CSV table with one header line. Make the cells of numbers with [`cell`].
    pub(crate) fn csv<R: IntoIterator<Item = String>>(
        name: &str,
        header: &[impl AsRef<str>],
        rows: impl IntoIterator<Item = R>,
    ) -> Result<Self> {
        let failed = |error: csv::Error| unwritable(Path::new(name), error);
        let mut writer = csv::Writer::from_writer(Vec::new());
        writer.write_record(header.iter().map(AsRef::as_ref)).map_err(failed)?;
        for row in rows {
            writer.write_record(row).map_err(failed)?;
        }
        let bytes = writer.into_inner().map_err(|error| failed(error.into_error().into()))?;
        Ok(Self { name: name.into(), bytes })
    }

    /// An indented JSON document.
    pub(crate) fn json(name: &str, value: &impl Serialize) -> Result<Self> {
        let mut bytes = serde_json::to_vec_pretty(value).map_err(|error| unwritable(Path::new(name), error))?;
        bytes.push(b'\n');
        Ok(Self { name: name.into(), bytes })
    }

    /// Writes the file under a temporary name in `folder`, then renames it.
    pub(crate) fn write(&self, folder: &Path) -> Result<PathBuf> {
        let path = folder.join(&self.name);
        let parent = path.parent().unwrap_or(folder);
        let attempt = || fs::create_dir_all(parent).and_then(|()| Temporary::new(parent, &self.bytes)?.rename(&path));
        attempt().map_err(|error| unwritable(&path, error))?;
        Ok(path)
    }
}
