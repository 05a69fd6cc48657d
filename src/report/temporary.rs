//! A file on its way to its name. None is left behind, whether the run fails or is interrupted.

use std::fs;
use std::hash::{BuildHasher, RandomState};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU32, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

const AFFIXES: [&str; 2] = [".kalnajs-", ".tmp"];
/// One that nobody has written to for this long belongs to a run that was killed.
const ABANDONED: Duration = Duration::from_secs(3600);

/// The files that are being written, for a process that has called [`track`].
static OPEN: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
/// That process. A forked child may find the lock taken, and does not touch it.
static OWNER: AtomicU32 = AtomicU32::new(0);
/// The owner, once writing has been abandoned.
const ENDING: u32 = u32::MAX;

fn open() -> Option<MutexGuard<'static, Vec<PathBuf>>> {
    let tracked = OWNER.load(Relaxed) == std::process::id();
    tracked.then(|| OPEN.lock().unwrap_or_else(PoisonError::into_inner))
}

/// Keeps a list of the temporary files of this process from now on, for [`abandon_writing`].
pub fn track() {
    OWNER.compare_exchange(0, std::process::id(), Relaxed, Relaxed).ok();
}

/// Removes the files that are being written, if any are, and then makes all that would follow fail.
pub fn abandon_writing() {
    abandon_writing_then(|| ());
}

/// Removes the files that are being written and makes later writing fail. No file is made until `end` returns.
pub(crate) fn abandon_writing_then<T>(end: impl FnOnce() -> T) -> T {
    let open = open();
    for path in open.iter().flat_map(|open| open.iter()) {
        fs::remove_file(path).ok();
        OWNER.store(ENDING, Relaxed);
    }
    end()
}

/// Does `work` while no temporary file can be made or abandoned.
pub(super) fn uninterrupted<T>(work: impl FnOnce() -> T) -> T {
    let _open = open();
    work()
}

/// It is removed when it is dropped, unless it has been renamed.
pub(super) struct Temporary(PathBuf);

impl Temporary {
    /// A new file in `folder` that holds `bytes`. No other machine can pick its name.
    pub fn new(folder: &Path, bytes: &[u8]) -> io::Result<Self> {
        Self::filled(folder, |file| file.write_all(bytes))
    }

    /// A new file in `folder` that holds what `fill` writes.
    pub fn filled(folder: &Path, fill: impl FnOnce(&mut fs::File) -> io::Result<()>) -> io::Result<Self> {
        let random = RandomState::new().hash_one((std::process::id(), SystemTime::now()));
        let path = folder.join(format!("{}{random:016x}{}", AFFIXES[0], AFFIXES[1]));
        let mut open = open();
        if OWNER.load(Relaxed) == ENDING {
            return Err(io::ErrorKind::Interrupted.into());
        }
        let mut file = fs::File::create_new(&path)?;
        open.iter_mut().for_each(|open| open.push(path.clone()));
        drop(open);
        let temporary = Self(path);
        fill(&mut file)?;
        // Some network shares cannot sync, and say so in many ways. Others first tell here that the bytes are lost.
        file.sync_data().or_else(|error| if means_loss(&error) { Err(error) } else { Ok(()) })?;
        Ok(temporary)
    }

    pub fn path(&self) -> &Path {
        &self.0
    }

    pub fn rename(&self, path: &Path) -> io::Result<()> {
        fs::rename(&self.0, path)
    }
}

impl Drop for Temporary {
    fn drop(&mut self) {
        fs::remove_file(&self.0).ok();
        open().iter_mut().for_each(|open| open.retain(|path| *path != self.0));
    }
}

fn means_loss(error: &io::Error) -> bool {
    const EIO: i32 = 5;
    use io::ErrorKind::{FileTooLarge, QuotaExceeded, StaleNetworkFileHandle, StorageFull};
    matches!(error.kind(), StorageFull | QuotaExceeded | FileTooLarge | StaleNetworkFileHandle)
        || cfg!(unix) && error.raw_os_error() == Some(EIO)
}

/// Whether an `entry` of a folder is the temporary file of a run that was killed.
pub(super) fn is_abandoned(entry: &fs::DirEntry) -> bool {
    let name = entry.file_name();
    let middle = name.to_str().and_then(|name| name.strip_prefix(AFFIXES[0])?.strip_suffix(AFFIXES[1]));
    let age = || entry.metadata().ok()?.modified().ok()?.elapsed().ok();
    middle.is_some_and(|middle| middle.chars().all(|c| c.is_ascii_hexdigit() || c == '-')) && age() > Some(ABANDONED)
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    #[test]
    fn a_disk_that_cannot_sync_is_told_from_one_that_is_full() {
        let means_loss = |code| super::means_loss(&std::io::Error::from_raw_os_error(code));
        // EINVAL, ENOSYS and ENOTSUP; then EIO, ENOSPC and EDQUOT.
        assert_eq!([22, 38, 95, 5, 28, 122].map(means_loss), [false, false, false, true, true, true]);
    }
}
