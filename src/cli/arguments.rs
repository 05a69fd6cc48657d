//! The arguments and their help.

use std::path::PathBuf;

use clap::{Arg, ArgAction, value_parser};

use crate::Command;
use crate::config::schema::keys;
use crate::key::{Key, Kind, split};
use crate::model::ModelKind;

const OVERVIEW: &str = "\
Start here:
  kalnajs init                           write the example configs and models
  kalnajs modes configs/isochrone.toml   find the isochrone's damped radial mode
  kalnajs modes --help                   see the keys that a command reads

Exit codes:
  0  done to the tolerance (\"no mode in this region\" is a result)
  1  a result could not be written
  2  bad input
  3  the tolerance was not met, or part of the region could not be searched; what was found is still given";

/// The width of the help, and that of its column of sections.
const WIDTH: usize = 116;
const MARGIN: usize = 17;

/// What the help says of a command.
struct Help {
    about: &'static str,
    /// The sections and dotted keys that it reads beside `[model]`.
    reads: &'static [&'static str],
    example: &'static str,
}

fn help(command: Command) -> Help {
    match command {
        Command::Modes => Help {
            about: "Find the modes in a region, each with an error bar",
            reads: &["perturbation", "basis", "numerics", "search"],
            example: "configs/isochrone.toml --set search.tolerance=1e-7 --out out",
        },
        Command::Stability => Help {
            about: "Search every harmonic, and give one verdict and the fastest mode",
            reads: &["basis", "numerics", "search"],
            example: "models/plummer.toml --set model.anisotropy_radius=0.8",
        },
        Command::Model => Help {
            about: "Describe an equilibrium: profiles, frequencies, anisotropy, exact checks",
            reads: &[],
            example: "models/plummer.toml",
        },
        Command::Expand => Help {
            about: "Show how well each basis represents a potential",
            reads: &["perturbation.l", "profile", "expand", "basis.scale"],
            example: "models/isochrone.toml --set expand.sizes=4,8,16 --out out",
        },
        Command::Converge => Help {
            about: "Show how an eigenfrequency converges in each basis",
            reads: &["perturbation", "basis", "numerics", "search", "converge"],
            example: "configs/isochrone.toml --out out",
        },
        Command::Map => Help {
            about: "Map the determinant over a region of complex frequencies",
            reads: &["perturbation", "basis", "numerics", "search", "profile", "map"],
            example: "configs/isochrone.toml --out out",
        },
        Command::Evolve => Help {
            about: "Follow a perturbation in time as it dies away or grows",
            reads: &["perturbation", "basis", "numerics", "search", "profile", "evolve", "particles"],
            example: "configs/isochrone.toml --set evolve.time=40 --out out",
        },
        Command::Torque => Help {
            about: "Give the steady torque on a satellite on circular orbits, or on a turning bar",
            reads: &["perturber", "torque", "perturbation", "profile", "basis", "numerics"],
            example: "configs/stalling.toml --out out",
        },
        Command::Wake => Help {
            about: "Follow the wake of a satellite in a sphere, with the motion of the centre and the drag",
            reads: &["perturber", "wake", "numerics"],
            example: "configs/fly-by.toml --out out",
        },
        Command::Particles => Help {
            about: "Draw initial conditions, perhaps with a growing mode in them, and give their noise",
            reads: &["perturbation", "basis", "numerics", "search", "particles"],
            example: "models/plummer.toml --set particles.number=10000 --out out",
        },
        Command::Sweep => Help {
            about: "Follow the modes along a parameter, and find the threshold",
            reads: &["perturbation", "basis", "numerics", "search", "sweep"],
            example: "configs/radial-orbit-threshold.toml --out out   (run it again to resume)",
        },
    }
}

/// The keys of `[model]` and of all that a command `reads`, in a paragraph for each section.
fn key_list(reads: &[&str]) -> String {
    let is_of_discs = |key: &Key| {
        let takes = |disc: bool| ModelKind::ALL.iter().any(|kind| kind.is_disc() == disc && kind.takes(key.name()));
        !key.for_spheres && !takes(false) && (key.for_discs || takes(true))
    };
    let model_heading = |key: &Key| match key.kind {
        Kind::Column | Kind::List(Kind::Number, _) => "  for a table",
        _ if key.name() == "file" => "  for a table",
        _ if is_of_discs(key) => "  for a disc",
        _ => "[model]",
    };
    let of_model = ["[model]", "  for a disc", "  for a table"]
        .map(|heading| paragraph(heading, |key| key.section() == "model" && model_heading(key) == heading));
    let others = reads
        .iter()
        .map(|read| paragraph(&format!("[{}]", split(read).0), |key| key.section() == *read || key.dotted == *read));
    of_model.into_iter().chain(others).collect()
}

/// The keys that are `wanted`, each with its form and its hint, in lines beside `heading`.
fn paragraph(heading: &str, wanted: impl Fn(&Key) -> bool) -> String {
    let describe = |key: &Key| {
        let form = match key.kind {
            Kind::Name(names) => format!(" ({})", names.join(", ")),
            Kind::Range => " = [low, high]".into(),
            Kind::Complex => " = { re, im }".into(),
            _ => String::new(),
        };
        let hint = if key.hint.is_empty() { String::new() } else { format!(" ({})", key.hint) };
        format!("{}{form}{hint}", key.name())
    };
    let list = keys().filter(|key| wanted(key)).map(describe).collect::<Vec<_>>().join(", ");
    let (mut text, mut line) = (String::new(), format!("{:MARGIN$}", format!("  {heading}")));
    for item in list.split_inclusive(',') {
        if line.len() + item.len() > WIDTH {
            text += &(std::mem::replace(&mut line, " ".repeat(MARGIN)) + "\n");
        }
        line += &format!(" {}", item.trim_start());
    }
    text + &line + "\n"
}

fn flag(name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).action(ArgAction::SetTrue).help(help)
}

fn option(name: &'static str, value_name: &'static str, help: &'static str) -> Arg {
    Arg::new(name).long(name).value_name(value_name).help(help)
}

fn quiet() -> Arg {
    flag("quiet", "Show no progress and no warnings").short('q')
}

fn subcommand(command: Command) -> clap::Command {
    let Help { about, reads, example } = help(command);
    clap::Command::new(command.name())
        .about(about)
        .after_help(format!("Keys that it reads:\n{}\nExample:\n  kalnajs {command} {example}", key_list(reads)))
        .args_override_self(true)
        .args([
            Arg::new("file")
                .value_name("FILE")
                .required(true)
                .value_parser(value_parser!(PathBuf))
                .help("A TOML config, or a result.json to run again"),
            flag("json", "Print one JSON document in place of the table"),
            option("out", "DIR", "Write result.json, CSV tables and figures into DIR")
                .short('o')
                .value_parser(value_parser!(PathBuf)),
            option("set", "SECTION.KEY=VALUE", "Override a key; repeatable. The value `auto` removes it")
                .action(ArgAction::Append),
            option("threads", "N", "Use N threads [default: one for each core]")
                .value_parser(value_parser!(u16).range(1..=1024)),
            flag("verbose", "Show each decision of the solver on standard error").short('v'),
            quiet(),
        ])
}

pub(super) fn parser() -> clap::Command {
    let folder = Arg::new("folder").value_name("DIR").default_value(".").value_parser(value_parser!(PathBuf));
    let init = clap::Command::new("init")
        .about("Write the example configs/ and models/; overwrites nothing")
        .args([folder.help("Where to write them"), quiet()]);
    clap::Command::new("kalnajs")
        .bin_name("kalnajs")
        .version(env!("CARGO_PKG_VERSION"))
        .about(env!("CARGO_PKG_DESCRIPTION"))
        .after_help(OVERVIEW)
        .subcommand_required(true)
        .arg_required_else_help(true)
        .subcommands(Command::ALL.map(subcommand))
        .subcommand(init)
}
