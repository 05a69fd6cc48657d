//! What a run does to its output folder, and its limits on memory.

use std::fs;
use std::time::{Duration, SystemTime};

use kalnajs::Problem;
use kalnajs::model::Model;
use kalnajs::response::{Region, Response};

use crate::models::assert_refused;
use crate::program::Workspace;

const SWEEP: &str = "--set sweep.parameter=model.w0 --set sweep.values=1,1.5 --set search.re=2,2.7 --set search.im=0,0";

fn touch(workspace: &Workspace, name: &str, time: SystemTime) {
    fs::File::options().write(true).open(workspace.path(name)).unwrap().set_modified(time).unwrap();
}

#[test]
fn each_command_removes_the_files_of_the_last_and_no_others() {
    let workspace = Workspace::new();
    fs::create_dir(workspace.path("out")).unwrap();
    // The last is one of our names, but no run here writes it.
    let own = ["modes.txt", "notes.csv", "mode-9-shape.csv"];
    own.iter().for_each(|name| workspace.write(&format!("out/{name}"), "mine"));
    for arguments in [
        "modes configs/isochrone.toml",
        "model models/king.toml",
        "modes configs/king.toml",
        "expand models/plummer.toml --set expand.sizes=4,8",
        "converge configs/king.toml --set converge.sizes=4,8",
        "map configs/isochrone.toml --set map.points=8",
        "evolve models/isochrone.toml --set evolve.time=5",
        &format!("sweep models/king.toml {SWEEP}"),
        "modes models/king.toml --set search.re=3,4 --set search.im=-0.5,-0.1",
    ] {
        let run = workspace.run(&format!("{arguments} --out out"));
        let written = run.stderr.lines().find_map(|line| line.strip_prefix("Wrote to out: ")).expect(arguments);
        let mut expected: Vec<&str> = written.split(", ").chain(own).collect();
        expected.sort_unstable();
        let mut there = workspace.list("out");
        there.retain(|name| name != "points");
        assert_eq!(there, expected, "{arguments}");
    }
}

#[test]
fn an_edited_file_and_an_input_are_kept_and_an_input_is_never_overwritten() {
    let workspace = Workspace::new();
    workspace.run("model models/plummer.toml --out out").exits(0);
    let (table, rows) =
        ("models/plummer-table.toml --set model.file=out/profiles.csv --out out", workspace.read("out/profiles.csv"));
    workspace.write("models/plummer-table.toml", "[model]\ntype = 'table'");
    workspace.run(&format!("model {table}")).exits(2).complains(&["model.file", "overwrite its own input"]);
    workspace.write("out/model.svg", "edited");
    workspace.run(&format!("expand {table} --set expand.sizes=4")).exits(0);
    assert_eq!((workspace.read("out/profiles.csv"), workspace.read("out/model.svg")), (rows, "edited".into()));
    assert!(!workspace.path("out/model.png").exists());
}

#[test]
fn a_copied_folder_loses_only_the_files_that_are_as_they_were_written() {
    let workspace = Workspace::new();
    workspace.run("model models/plummer.toml --out first").exits(0);
    workspace.write("first/model.svg", "edited");
    fs::create_dir(workspace.path("out")).unwrap();
    for name in workspace.list("first") {
        fs::copy(workspace.path(&format!("first/{name}")), workspace.path(&format!("out/{name}"))).unwrap();
    }
    [".kalnajs-77-0.tmp", ".kalnajs-78-0.tmp"].iter().for_each(|name| workspace.write(&format!("out/{name}"), ""));
    touch(&workspace, "out/.kalnajs-77-0.tmp", SystemTime::UNIX_EPOCH + Duration::from_secs(1_700_000_000));
    workspace.run("modes models/king.toml --set search.re=3,4 --set search.im=-0.5,-0.1 --out out").exits(3);
    let kept = |name: &str| workspace.path(&format!("out/{name}")).exists();
    assert_eq!(
        ["profiles.csv", "model.png", ".kalnajs-77-0.tmp", "model.svg", ".kalnajs-78-0.tmp"].map(kept),
        [false, false, false, true, true]
    );

    workspace.run("model models/plummer.toml --out first").exits(0);
    assert_eq!(workspace.read("first/edited-1-model.svg"), "edited");
    // Earlier releases wrote no checksums, so nothing tells whether their files were edited.
    fs::remove_file(workspace.path("first/kalnajs-files.txt")).unwrap();
    workspace.run("expand models/plummer.toml --set expand.sizes=4 --out first").exits(0);
    assert!(workspace.path("first/profiles.csv").exists());
}

#[cfg(unix)]
#[test]
fn an_interruption_leaves_no_temporary_file() {
    use std::os::unix::process::ExitStatusExt;
    let workspace = Workspace::new();
    fs::create_dir(workspace.path("out")).unwrap();
    let mut command = workspace.command("map configs/isochrone.toml --set map.points=600 --out out --quiet");
    let mut child = command.stdout(std::process::Stdio::null()).spawn().unwrap();
    let is_hidden = |name: &String| name.starts_with('.');
    let is_writing = || {
        workspace
            .list("out")
            .iter()
            .filter(|name| is_hidden(name))
            .any(|name| workspace.path(&format!("out/{name}")).metadata().is_ok_and(|about| about.len() > 0))
    };
    while !is_writing() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(Duration::from_millis(1));
    }
    std::process::Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let status = child.wait().unwrap();
    // A fast disk may let it finish first.
    assert!((status.signal() == Some(2) || status.success()) && !workspace.list("out").iter().any(is_hidden));
}

#[test]
fn a_result_of_any_size_repeats_its_run_and_resumes_its_sweep() {
    let workspace = Workspace::new();
    let first = workspace.run(&format!("sweep models/king.toml {SWEEP} --out out --json")).exits(0).json();
    let padded =
        workspace.read("out/result.json").replacen('{', &format!("{{\"more\": [{}0],", "0.125,".repeat(12_000_000)), 1);
    workspace.write("out/result.json", padded);
    let again = workspace.run("sweep out/result.json --out out --json").exits(0).complains(&["resumed 2"]).json();
    assert_eq!((&again["points"], workspace.list("out/points").len()), (&first["points"], 2));
}

#[test]
fn a_path_keeps_its_commas() {
    let workspace = Workspace::new();
    workspace.write("a,b.csv", workspace.read("models/plummer-density.csv"));
    workspace.run("expand configs/radial-orbit-table.toml --set model.file=a,b.csv --set expand.sizes=4").exits(0);
}

#[test]
fn what_would_exhaust_the_memory_is_refused_first() {
    let workspace = Workspace::new();
    workspace.write("long.toml", format!("[sweep]\nvalues = [{}1]", "1,".repeat(6_000_000)));
    workspace.run("sweep long.toml").exits(2).complains(&["beyond the limit", "1000000 in a list"]);
    let mut problem = Problem::new(Model::isochrone(), 0);
    (problem.size, problem.memory) = (Some(250), Some(1.0));
    let response = Response::new(&problem, Some(Region::new([0.12, 0.9], [-0.24, 0.1])), 1e-6);
    assert_refused(response, &["250 functions", "the limit is 1 GB", "numerics.memory"]);
    workspace
        .run("map configs/isochrone.toml --set map.points=2000 --set numerics.memory=1")
        .exits(3)
        .complains(&["1 GB"]);
    workspace.run("modes configs/isochrone.toml --set numerics.memory=0.1").exits(0);
    workspace.run("modes configs/isochrone.toml --set numerics.memory=0.01").exits(2).complains(&["0.1 to"]);
    for harmonics in [401, 1001] {
        workspace
            .run(&format!("modes models/king.toml --set numerics.harmonics={harmonics}"))
            .exits(2)
            .complains(&["400"]);
    }
}
