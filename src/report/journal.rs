//! Keeps each finished point of a sweep on disk, so that a rerun need not repeat it.

use std::collections::HashMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering};

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};
use siphasher::sip::SipHasher13;

use super::files::File;
use crate::modes::{self, Modes, Search};
use crate::{Config, Problem, Result};

/// The first release whose answers are still trusted. Raise it only when stored answers may be wrong: every point is
/// then found again.
const TRUSTED_SINCE: &str = "0.1.0";

/// Points that were stored before there were verdicts come from a count that blurred the real axis.
const WITHOUT_VERDICT: &str = "this point was stored by a release that could miss a slowly growing or weakly damped mode, \
    or understate the error of a table; delete the folder `points` to search it again";

/// The `points` folder within an output folder.
pub(super) struct Journal<'a> {
    folder: &'a Path,
    /// Stands for the contents of the model's table, which the settings name only by its path.
    table_digest: Option<String>,
    /// The records that were there at the start, by the [`essence`] of their questions.
    kept: HashMap<String, PathBuf>,
    reused: AtomicUsize,
}

#[derive(Deserialize)]
struct Asked {
    question: Value,
}

#[derive(Serialize, Deserialize)]
struct Record {
    /// All that the answer depends on. A record is reused only if this is the same.
    question: Value,
    answer: Modes,
}

/// The digests are part of the stored format, so the hash and the framing of its input are fixed here.
fn digest(parts: [&[u8]; 2]) -> String {
    format!("{:016x}", SipHasher13::new().hash(&parts.concat()))
}

fn file_digest(bytes: Vec<u8>) -> String {
    digest([&(bytes.len() as u64).to_le_bytes(), &bytes])
}

fn text_digest(text: &str) -> String {
    digest([text.as_bytes(), &[0xff]])
}

/// A digest of `question` that is the same whether or not its defaults are spelt out, as they are in a `result.json`.
fn essence(mut question: Value) -> String {
    question["settings"] = crate::config::without_defaults(&question["settings"]);
    text_digest(&question.to_string())
}

fn read<T: for<'de> Deserialize<'de>>(path: &Path) -> Option<T> {
    serde_json::from_slice(&fs::read(path).ok()?).ok()
}

impl<'a> Journal<'a> {
    pub fn new(folder: &'a Path, config: &Config) -> Result<Self> {
        let table_digest = config.get::<String>("model.file")?.and_then(|path| fs::read(path).ok()).map(file_digest);
        let mut paths: Vec<PathBuf> =
            fs::read_dir(folder.join("points")).into_iter().flatten().flatten().map(|entry| entry.path()).collect();
        paths.sort();
        let asked = |path: PathBuf| {
            Some((essence(read::<Asked>(&path).filter(|asked| asked.question.is_object())?.question), path))
        };
        Ok(Self {
            folder,
            table_digest,
            kept: paths.into_iter().filter_map(asked).collect(),
            reused: AtomicUsize::new(0),
        })
    }

    /// The modes of the point that `config` sets: from its record if that is whole and matches, or else found and kept.
    pub fn find(&self, config: &Config, problem: &Problem, search: &Search) -> Result<Modes> {
        let question = json!({
            "version": TRUSTED_SINCE,
            "settings": config.settings().to_json(),
            "guess": search.guess.map(|guess| [guess.re, guess.im]),
            "table": self.table_digest,
        });
        let name = format!("points/{}.json", text_digest(&question.to_string()));
        if let Some(record) = self.kept.get(&essence(question.clone())).and_then(|path| read::<Record>(path)) {
            self.reused.fetch_add(1, Ordering::Relaxed);
            let mut answer = record.answer;
            answer.notes.extend(answer.least_growth_rate.is_none().then(|| WITHOUT_VERDICT.to_owned()));
            return Ok(answer);
        }
        let record = Record { question, answer: modes::find(problem, search)? };
        File::json(&name, &record)?.write(self.folder)?;
        Ok(record.answer)
    }

    /// Tells the user if records were reused.
    pub fn remark(&self) -> Option<String> {
        let (reused, folder) = (self.reused.load(Ordering::Relaxed), self.folder.join("points"));
        (reused > 0)
            .then(|| format!("resumed {reused} finished searches from {}; delete it to start afresh", folder.display()))
    }
}
