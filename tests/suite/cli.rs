//! The command line and its configs: bad input, exit codes and files.

use std::fs;

use kalnajs::Config;

use crate::program::Workspace;

const PLUMMER: &str = "[model]\ntype = \"plummer\"\n";
/// A run that is quick and needs no mode search.
const QUICK: &str = "expand models/plummer.toml --set expand.sizes=4 --set expand.bases=even-power";

#[test]
fn bad_input_names_the_file_line_key_and_remedy() {
    let workspace = Workspace::new();
    let cases = [
        ("mas = 1", "run.toml:3: model.mas:", "did you mean `mass`"),
        ("half_mass_radius = 1", "run.toml:3: model.half_mass_radius:", "prints the half-mass radius"),
        ("r_a = 1", "run.toml:3: model.r_a:", "did you mean `anisotropy_radius`"),
        ("l = 2", "run.toml:3: model.l:", "belongs in [perturbation]"),
        ("[serach]", "run.toml:3: serach:", "did you mean `search`"),
        ("[basis]\ntype = \"cluton-brok\"", "run.toml:4: basis.type:", "did you mean `clutton-brock`"),
        ("w0 = 5", "run.toml:3: model.w0:", "does not apply to plummer"),
        ("mass = -1", "run.toml:3: model.mass:", "above 0"),
        ("mass = nan", "run.toml:3: model.mass:", "finite"),
        ("mass = 1e999", "run.toml:3: model.mass:", "finite"),
        ("mass = 1,5", "run.toml:3: model.mass:", "write numbers as"),
        ("mass = 1\nMass = 2", "run.toml:4: model.Mass:", "twice"),
        ("anisotropy_radius = 0.5", "run.toml:3: model.anisotropy_radius:", "0.75"),
        ("extends = \"none.toml\"", "run.toml:3: model.extends:", "no such file"),
        ("[basis]\ntype = bessel", "run.toml:4: basis.type:", "quotes"),
        ("[basis]\nsize = 100000000000000000000", "run.toml:4: basis.size:", "limit of 512"),
        ("[perturbation]\nl = 1.5", "run.toml:4: perturbation.l:", "whole number"),
        ("[search]\nre = [0.9, 0.12]", "run.toml:4: search.re:", "write [0.12, 0.9]"),
        ("[search]\nre = [0, 1]\nguess = { re = 1, im = 0 }", "run.toml:5: search.guess:", "remove"),
        ("[map]\npoints = [1000000, 1000000]", "run.toml:4: map.points:", "limit of 5000"),
        ("[expand]\nsizes = []", "run.toml:4: expand.sizes:", "empty"),
        ("[sweep]\nparameter = \"model.wo\"", "run.toml:4: sweep.parameter:", "did you mean `model.w0`"),
    ];
    for (lines, place, remedy) in cases {
        workspace.write("run.toml", format!("{PLUMMER}{lines}\n"));
        assert_eq!(workspace.run("modes run.toml --json --out out").exits(2).complains(&[place, remedy]).stdout, "");
    }
    assert!(!workspace.path("out").exists());
}

#[test]
fn bad_arguments_are_refused() {
    let workspace = Workspace::new();
    workspace.write("empty.toml", "");
    for (arguments, phrase) in [
        ("", "Usage"),
        ("mode x.toml", "modes"),
        ("modes", "<FILE>"),
        ("modes none.toml", "none.toml: there is no such file"),
        ("modes configs", "folder"),
        ("modes empty.toml", "empty.toml: model.type: no model is given"),
        ("modes models/king.toml --threads 0", "--threads"),
        ("modes models/king.toml --set w0=2", "put it in [model]"),
        ("modes models/king.toml --set model.w0", "section.key=value"),
        ("modes models/king.toml --set model.scale=2", "--set model.scale=2: model.scale: does not apply"),
    ] {
        workspace.run(arguments).exits(2).complains(&[phrase]);
    }
    assert!(workspace.run("--version").exits(0).stdout.contains(env!("CARGO_PKG_VERSION")));
    assert!(workspace.run("sweep --help").exits(0).stdout.contains("[sweep]"));
}

#[test]
fn the_help_lists_the_keys_that_a_command_reads() {
    let workspace = Workspace::new();
    let [modes, expand] =
        ["modes", "expand"].map(|command| workspace.run(&format!("{command} --help")).exits(0).stdout);
    let (spheres, discs) = modes.split_once("for a disc").unwrap();
    assert!(spheres.contains("anisotropy_radius") && !spheres.contains("groove_width"), "{modes}");
    assert!(discs.contains("groove_width") && discs.contains("continuation (scaled, classical)"), "{modes}");
    assert!(expand.contains("[basis]         scale") && !expand.contains("[search]"), "{expand}");
    assert!(modes.lines().all(|line| line.chars().count() <= 120), "{modes}");
}

#[test]
fn extends_is_relative_to_each_file_and_blames_the_file_at_fault() {
    let workspace = Workspace::new();
    workspace.write("models/heavy.toml", "[model]\nextends = 'table.toml'\nmass = 5\nG = 3\nanisotropy_radius = 0.1");
    workspace.write("configs/run.toml", "[model]\nextends = '../models/heavy.toml'\nG = 2\nanisotropy_radius = inf");
    let units = Config::from_path(workspace.path("configs/run.toml")).unwrap().model().unwrap().units();
    assert_eq!((units.g, units.mass), (2.0, 5.0));

    workspace.write("models/table.toml", "[model]\ntype = 'table'\nfile = 'gone.csv'");
    workspace.run("modes configs/run.toml").exits(2).complains(&["table.toml:3: model.file:", "gone.csv"]);
    workspace.write("models/table.toml", "[model]\nextends = './heavy.toml'");
    workspace.run("modes configs/run.toml").exits(2).complains(&[
        "table.toml:2: model.extends:",
        "cycle",
        "heavy.toml",
    ]);
}

#[test]
fn a_config_reads_the_same_however_it_was_saved() {
    let workspace = Workspace::new();
    let text = "\u{feff}# Größe\r\n[model]\r\ntype = \"Plummer\"\r\nmass = 1\r\n";
    let expected = workspace.run(&format!("{QUICK} --json")).exits(0).json();
    let wide = |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>();
    for bytes in [text.as_bytes().to_vec(), wide(u16::to_le_bytes), wide(u16::to_be_bytes)] {
        workspace.write("models/plummer.toml", bytes);
        assert_eq!(workspace.run(&format!("{QUICK} --json")).exits(0).json(), expected);
    }
}

#[test]
fn init_writes_every_example_and_overwrites_nothing() {
    let workspace = Workspace::new();
    for folder in ["configs", "models"] {
        let shipped = format!("{}/{folder}", env!("CARGO_MANIFEST_DIR"));
        assert_eq!(workspace.list(folder), workspace.list(&shipped));
        for name in workspace.list(folder).iter().filter(|name| name.ends_with(".toml")) {
            assert!(workspace.read(&format!("{folder}/{name}")).starts_with("# "), "{name} does not say what it shows");
            Config::from_path(workspace.path(folder).join(name)).unwrap().problem().unwrap();
        }
    }
    workspace.write("configs/plummer.toml", "mine");
    fs::remove_file(workspace.path("models/king.toml")).unwrap();
    assert!(workspace.run("init").exits(0).stdout.contains("Files written: 1."));
    assert_eq!(workspace.read("configs/plummer.toml"), "mine");
}

#[test]
fn files_come_only_with_out_and_a_result_repeats_its_run() {
    let workspace = Workspace::new();
    let printed = workspace.run(&format!("{QUICK} --json")).exits(0).json();
    assert_eq!(workspace.list("."), ["configs", "models"]);
    assert_eq!((&printed["format"], &printed["version"]), (&1.into(), &env!("CARGO_PKG_VERSION").into()));

    assert_eq!(workspace.run(&format!("{QUICK} --quiet --threads 1 --out new/out")).exits(0).stderr, "");
    assert_eq!(serde_json::from_str::<serde_json::Value>(&workspace.read("new/out/result.json")).unwrap(), printed);
    assert!(workspace.list("new/out").iter().all(|name| !name.ends_with(".tmp")));
    assert_eq!(workspace.run("expand new/out/result.json --json").exits(0).json(), printed);
}

#[test]
fn verbose_adds_the_records_to_standard_error_and_changes_nothing_else() {
    let workspace = Workspace::new();
    let run = |flag: &str| workspace.run(&format!("{QUICK} --json --threads 3 {flag}")).exits(0);
    let (plain, verbose) = (run(""), run("--verbose"));
    assert_eq!(plain.stdout, verbose.stdout);
    let (records, others): (Vec<_>, Vec<_>) = verbose.stderr.lines().partition(|line| line.starts_with('['));
    assert!(records[0].ends_with("] starting the command expand; threads: 3"), "{records:?}");
    assert_eq!(others, plain.stderr.lines().collect::<Vec<_>>());
}

#[test]
fn a_result_that_cannot_be_written_exits_1() {
    let workspace = Workspace::new();
    let early = workspace.run(&format!("{QUICK} --out models/king.toml/out")).exits(1).complains(&["cannot write"]);
    assert_eq!(early.stdout, "");
    fs::create_dir_all(workspace.path("out/result.json")).unwrap();
    assert_ne!(workspace.run(&format!("{QUICK} --out out")).exits(1).complains(&["result.json"]).stdout, "");
    assert_eq!(workspace.list("out"), ["result.json"]);
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let output = Workspace::new().command(&format!("{QUICK} --quiet")).stdout(writer).output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), vec![]));
}

#[test]
fn what_is_out_of_reach_exits_3_with_one_json_document() {
    let run = Workspace::new().run("modes models/king.toml --set search.re=3,4 --set search.im=-0.5,-0.1 --json");
    let document = run.exits(3).complains(&["could not be searched"]).json();
    assert_eq!((&document["done"], &document["complete"]), (&false.into(), &false.into()));
    assert_eq!(document["modes"], serde_json::json!([]));
    assert_eq!(document["settings"]["model"]["type"], "king");
}

#[test]
fn modes_prints_the_mode_and_saves_its_shape_on_the_turned_ray() {
    let workspace = Workspace::new();
    let table = workspace.run("modes configs/isochrone.toml --out out").exits(0).stdout;
    assert!(["0.15535", "− 0.20352", "damped", "Complete"].iter().all(|words| table.contains(words)), "{table}");
    assert!(workspace.path("out/modes.png").exists() && !workspace.path("out/mode-1-shape.csv").exists());
    let shape = workspace.read("out/mode-1-shape-on-turned-ray.csv");
    let potentials = shape.lines().skip(1).map(|line| line.split(',').nth(2).unwrap().parse::<f64>().unwrap());
    assert!((potentials.fold(0.0, f64::max) - 1.0).abs() < 1e-12);

    let saved: serde_json::Value = serde_json::from_str(&workspace.read("out/result.json")).unwrap();
    assert_eq!(saved["settings"]["basis"]["size"], saved["modes"][0]["discretisation"]["size"]);
    assert_eq!(workspace.run("modes out/result.json --json --threads 1").exits(0).json(), saved);
}
