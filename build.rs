//! Lists the files in `configs/` and `models/`, which `kalnajs init` carries inside the program.

use std::path::Path;
use std::{env, fs, io};

fn main() -> io::Result<()> {
    let mut names = Vec::new();
    for folder in ["configs", "models"].into_iter().filter(|folder| Path::new(folder).is_dir()) {
        println!("cargo::rerun-if-changed={folder}");
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = entry.file_name().to_string_lossy().into_owned();
            if entry.path().is_file() && !name.starts_with('.') {
                names.push(format!("{folder}/{name}"));
            }
        }
    }
    names.sort();
    let rows: String = names
        .iter()
        .map(|name| format!("({name:?}, include_bytes!(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/\", {name:?}))),\n"))
        .collect();
    let out = env::var_os("OUT_DIR").ok_or_else(|| io::Error::other("cargo did not set OUT_DIR"))?;
    fs::write(Path::new(&out).join("examples.rs"), format!("&[\n{rows}]\n"))
}
