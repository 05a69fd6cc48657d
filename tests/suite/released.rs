//! What each release stored opens whole with today's types. `python/tests/test_released.py` repeats the runs.

use std::fs;
use std::path::{Path, PathBuf};

use kalnajs::Config;
use kalnajs::modes::Modes;
use kalnajs::study::{Continuum, Convergence, Evolution, Expansion, Map, Summary, Sweep};
use serde::Serialize;
use serde::de::DeserializeOwned;
use serde_json::Value;

/// The fields that the program puts around a typed result.
const ENVELOPE: [&str; 9] =
    ["format", "version", "command", "done", "shortfalls", "warnings", "model_notes", "continuum", "settings"];

fn entries(folder: &Path) -> impl Iterator<Item = PathBuf> + use<> {
    fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path())
}

/// The configs and model files of every release, each with its result.
fn cases() -> Vec<(PathBuf, PathBuf)> {
    let mut cases = Vec::new();
    for release in releases() {
        for result in entries(&release.join("results")).flat_map(|group| entries(&group)) {
            let name = result.strip_prefix(release.join("results")).unwrap().with_extension("toml");
            cases.push((release.join(name), result));
        }
    }
    assert!(cases.len() >= 122, "only {} stored results were found", cases.len());
    cases
}

fn releases() -> impl Iterator<Item = PathBuf> {
    entries(&Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released")).filter(|path| path.is_dir())
}

/// The place of the first stored value that `kept` lacks or has changed. It may have more fields.
fn first_loss(stored: &Value, kept: &Value) -> Option<String> {
    match (stored, kept) {
        (Value::Object(stored), Value::Object(kept)) => stored.iter().find_map(|(name, value)| {
            let loss = kept.get(name).map_or(Some(String::new()), |kept| first_loss(value, kept))?;
            Some(format!(".{name}{loss}"))
        }),
        (Value::Array(stored), Value::Array(kept)) if stored.len() == kept.len() => {
            (0..stored.len()).find_map(|i| Some(format!("[{i}]{}", first_loss(&stored[i], &kept[i])?)))
        }
        _ => (stored != kept).then(String::new),
    }
}

/// Reads `document` as a `T`, and checks that this holds all that was stored.
fn open<T: DeserializeOwned + Serialize>(document: &Value) -> Result<(), String> {
    let typed = T::deserialize(document).map_err(|error| error.to_string())?;
    let kept = serde_json::to_value(typed).unwrap();
    let mut stored = document.as_object().unwrap().clone();
    stored.retain(|name, _| !ENVELOPE.contains(&name.as_str()) || kept.get(name).is_some());
    first_loss(&stored.into(), &kept).map_or(Ok(()), |place| Err(format!("{place} is lost")))
}

fn open_result(document: &Value) -> Result<(), String> {
    if let Some(continuum) = document.get("continuum") {
        open::<Continuum>(continuum)?;
    }
    match document["command"].as_str().unwrap() {
        "modes" => open::<Modes>(document),
        "model" => open::<Summary>(document),
        "expand" => open::<Expansion>(document),
        "converge" => open::<Convergence>(document),
        "map" => open::<Map>(document),
        "evolve" => open::<Evolution>(document),
        "sweep" => open::<Sweep>(document),
        other => Err(format!("no type is listed for `{other}`")),
    }
}

fn read(path: &Path) -> Value {
    serde_json::from_slice(&fs::read(path).unwrap()).unwrap()
}

#[test]
fn every_stored_result_opens_whole_as_its_type() {
    let folders = releases().flat_map(|release| entries(&release));
    let sweeps: Vec<_> = folders.map(|folder| folder.join("result.json")).filter(|path| path.is_file()).collect();
    assert!(sweeps.len() >= 3, "only {} stored sweeps were found", sweeps.len());
    for path in cases().into_iter().map(|(_, result)| result).chain(sweeps) {
        assert_eq!(open_result(&read(&path)), Ok(()), "{}", path.display());
    }
}

/// All that `command` takes from a config, as text.
fn request(command: &str, path: &Path) -> kalnajs::Result<String> {
    let config = Config::from_path(path)?;
    let problem = config.problem()?;
    let options = match command {
        "model" => String::new(),
        "modes" | "sweep" => format!("{:?}", config.search()?),
        "expand" => format!("{:?}", config.expand_options(&problem)?),
        "converge" => format!("{:?} {:?}", config.search()?, config.converge_comparison(&problem)?),
        "map" => format!("{:?}", config.map_options(&problem)?),
        "evolve" => format!("{:?}", config.evolve_options(&problem)?),
        other => panic!("no options are listed for `{other}`"),
    };
    // The text of a model leaves out its tables, so its values stand in for them.
    let model = &problem.model;
    let samples = [0.1, 0.5, 0.9].map(|share| {
        let r = share * model.units().length;
        let orbit = model.frequencies(0.5 * r, r).ok();
        let stars = orbit.map(|orbit| model.distribution(orbit.energy, orbit.angular_momentum));
        (model.potential(r), model.density(r), stars)
    });
    // The releases wrote the default tolerance into a result as if it had been given, and every mode had to meet it.
    Ok(format!("{problem:?} {samples:?} {}", options.replace("tolerance_is_given: true", "tolerance_is_given: false")))
}

/// The solver is deterministic, so a result that passes here repeats the run of its config.
#[test]
fn every_stored_result_asks_for_the_same_work_as_its_config() {
    for (config, result) in cases() {
        let document = read(&result);
        let command = document["command"].as_str().unwrap();
        let [given, repeated] = [&config, &result]
            .map(|path| request(command, path).unwrap_or_else(|error| panic!("{}: {error}", path.display())));
        assert_eq!(given, repeated, "{}", config.display());
        let reread = Config::from_path(&result).unwrap().to_json();
        assert_eq!(reread["sweep"], document["settings"]["sweep"], "{}", result.display());
    }
}

#[test]
fn a_field_that_a_type_drops_is_noticed() {
    let mut document = read(&releases().next().unwrap().join("results/configs/isochrone.json"));
    document["modes"][0]["retired"] = 1.into();
    assert_eq!(open_result(&document), Err(".modes[0].retired is lost".into()));
}
