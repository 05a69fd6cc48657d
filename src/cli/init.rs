//! `kalnajs init`: writes out the examples that the program carries.

use std::path::PathBuf;

use clap::ArgMatches;

use super::{DONE, print};
use crate::Result;
use crate::report::files::File;

/// The path and contents of each file in `configs/` and `models/`, as listed by `build.rs`.
const EXAMPLES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/examples.rs"));

pub(super) fn run(matches: &ArgMatches) -> Result<u8> {
    let folder = matches.get_one::<PathBuf>("folder").cloned().unwrap_or_default();
    let folder = folder.strip_prefix(".").unwrap_or(&folder);
    let (mut text, mut kept) = (String::new(), 0);
    for (name, bytes) in EXAMPLES {
        if folder.join(name).symlink_metadata().is_ok() {
            kept += 1;
        } else {
            let path = File { name: (*name).into(), bytes: bytes.to_vec() }.write(folder)?;
            text += &format!("{}\n", path.display());
        }
    }
    text += &format!("Files written: {}. Already there, and left as they are: {kept}.\n", EXAMPLES.len() - kept);
    text += &format!("Try: kalnajs modes {}\n", folder.join("configs/isochrone.toml").display());
    if !matches.get_flag("quiet") {
        print(&text)?;
    }
    Ok(DONE)
}
