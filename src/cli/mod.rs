//! The command line: arguments in, text and an exit code out.

mod arguments;
mod init;
mod progress;
mod signals;
mod verbose;

use std::ffi::OsString;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;

use clap::ArgMatches;

use crate::{Command, Config, Error, Report, Result, check_folder, run_resumable};
use progress::Progress;

const DONE: u8 = 0;
const NOT_WRITTEN: u8 = 1;
const BAD_INPUT: u8 = 2;
const OUT_OF_REACH: u8 = 3;
const INTERRUPTED: u8 = 130;

/// Runs the program on `args`, the first of which is its own name, and returns its exit code.
///
/// The code is 0 if all was done to the tolerance, 1 if a result could not be written, 2 for bad input, and 3 if the
/// tolerance or part of the region was out of reach.
pub fn main(args: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> u8 {
    let outcome = match arguments::parser().try_get_matches_from(args) {
        Ok(matches) => match matches.subcommand() {
            Some(("init", matches)) => init::run(matches),
            Some((name, matches)) => name.parse().and_then(|command| run(command, matches)),
            None => Ok(BAD_INPUT),
        },
        Err(usage) if usage.use_stderr() => {
            tell(usage.to_string().trim_end());
            Ok(BAD_INPUT)
        }
        Err(help) => print(&help.to_string()).map(|()| DONE),
    };
    outcome.unwrap_or_else(|error| {
        tell(&format!("error: {error}"));
        match error {
            Error::Input { .. } => BAD_INPUT,
            Error::OutOfReach(_) => OUT_OF_REACH,
            Error::Output(_) => NOT_WRITTEN,
            Error::Interrupted => INTERRUPTED,
        }
    })
}

fn run(command: Command, matches: &ArgMatches) -> Result<u8> {
    let mut config = Config::from_path(matches.get_one::<PathBuf>("file").cloned().unwrap_or_default())?;
    for assignment in matches.get_many::<String>("set").into_iter().flatten() {
        config.set(assignment)?;
    }
    let (json, quiet) = (matches.get_flag("json"), matches.get_flag("quiet"));
    if matches.get_flag("verbose") {
        verbose::show_records();
    }
    let out = matches.get_one::<PathBuf>("out").map(PathBuf::as_path);
    let (search, is_a_search) =
        (signals::Interruptible::default(), matches!(command, Command::Modes | Command::Stability));
    if out.is_some() || is_a_search {
        signals::listen(search.clone());
    }
    if let Some(out) = out {
        check_folder(command, &config, out)?;
    }

    let work = || {
        let progress = Progress { visible: !quiet && io::stderr().is_terminal() };
        let monitor = progress.monitor();
        search.replace(is_a_search.then(|| monitor.clone()));
        let report = run_resumable(command, &config, &monitor, out);
        search.replace(None);
        let report = match report {
            Err(error @ Error::OutOfReach(_)) => Report::out_of_reach(command, &config, error.to_string()),
            other => other?,
        };
        drop(progress);

        let printed = print(&if json { format!("{}\n", report.json()?) } else { report.table() });
        if !quiet {
            report.warnings().iter().for_each(|warning| tell(&format!("warning: {warning}")));
        }
        // Where both streams go to one place, the table has just shown them.
        if json || !are_streams_joined() {
            report.shortfalls().iter().for_each(|shortfall| tell(&format!("not done: {shortfall}")));
        }
        // A partial result must not take the place of a whole one in the folder.
        if monitor.is_winding_up() {
            signals::end_as_interrupted();
            return Ok(INTERRUPTED);
        }
        if let Some(out) = out {
            let paths = report.save(out)?;
            if !quiet {
                let names: Vec<_> = paths.iter().filter_map(|path| path.file_name()?.to_str()).collect();
                tell(&format!("Wrote to {}: {}", out.display(), names.join(", ")));
            }
        }
        printed.map(|()| if report.is_done() { DONE } else { OUT_OF_REACH })
    };
    // Even by default the work runs inside the pool, where a parallel step need not wake and wait for another thread.
    let threads = matches.get_one::<u16>("threads").map_or(0, |&threads| threads.into());
    let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
    pool.map_err(|error| Error::input("--threads", format!("{error}; ask for fewer")))?.install(work)
}

/// Writes to standard output. A reader that has gone away, as `head` does, is no failure.
fn print(text: &str) -> Result<()> {
    let mut stdout = io::stdout().lock();
    match stdout.write_all(text.as_bytes()).and_then(|()| stdout.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Output(format!("cannot write to standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a line to standard error. If that fails there is nowhere left to say so.
fn tell(line: &str) {
    writeln!(io::stderr(), "{line}").ok();
}

/// Whether standard output and standard error lead to the same terminal, pipe or file.
fn are_streams_joined() -> bool {
    #[cfg(unix)]
    {
        use std::os::unix::fs::MetadataExt;
        let identity = |path: &str| std::fs::metadata(path).ok().map(|own| (own.dev(), own.ino()));
        if let Some((out, err)) = identity("/dev/stdout").zip(identity("/dev/stderr")) {
            return out == err;
        }
    }
    io::stdout().is_terminal()
}
