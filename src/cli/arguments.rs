//! The arguments and their help.

use std::path::PathBuf;

use clap::{Arg, ArgAction, value_parser};

use crate::Command;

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

const MODEL_KEYS: &str =
    "  [model]         type (isochrone, plummer, hernquist, zhao, dehnen, jaffe, nfw, einasto, king, woolley, wilson,
                  lowered-isothermal, polytrope, table, composite) or extends;
                  G, mass, scale or radius, alpha, beta, gamma, w0, g, k, cutoff_radius, cutoff_power;
                  anisotropy_radius, central_anisotropy, q, active_fraction;
                  for a table: file, radius_column, density_column or mass_column, error_column
  [[model.components]]  the same keys, and name, rigid; also type = point-mass
  for a disc      type (mestel-disc, isochrone-disc, kuzmin-disc, miyamoto-disc, table-disc); G, mass or velocity,
                  scale, q, k, n, active_fraction, softening, inner_taper, inner_radius, outer_taper, outer_radius,
                  truncation_radius, groove_depth, groove_momentum, groove_width, retrograde, retrograde_radius;
                  for a table: file, toomre_q, radius_column, velocity_column, density_column, dispersion_column
";

const PROBLEM_KEYS: &str = "  [perturbation]  l for a sphere, m for a disc
  [basis]         type, size, scale (automatic unless given)
  [numerics]      angle, harmonics, continuation (automatic unless given); memory (GB)
";

const SEARCH_KEYS: &str = "  [search]        re = [low, high], im = [low, high] or guess = { re, im };
                  tolerance, least_growth_rate\n";

const PROFILE_KEYS: &str =
    "  [profile]       type (plummer-difference, isochrone-dilation, rational, multipole, table);
                  b, b1, b2, amplitude, file, radius_column, potential_column
";

/// What a command does, the keys that it reads beside those of the model, and the arguments of an example.
fn help(command: Command) -> (&'static str, &'static [&'static str], &'static str) {
    match command {
        Command::Modes => (
            "Find the modes in a region, each with an error bar",
            &[PROBLEM_KEYS, SEARCH_KEYS],
            "configs/isochrone.toml --set search.tolerance=1e-7 --out out",
        ),
        Command::Model => {
            ("Describe an equilibrium: profiles, frequencies, anisotropy, exact checks", &[], "models/plummer.toml")
        }
        Command::Expand => (
            "Show how well each basis represents a potential",
            &[PROFILE_KEYS, "  [expand]        bases, sizes, radii\n  [basis]         scale\n"],
            "models/isochrone.toml --set expand.sizes=4,8,16 --out out",
        ),
        Command::Converge => (
            "Show how an eigenfrequency converges in each basis",
            &[PROBLEM_KEYS, SEARCH_KEYS, "  [converge]      bases, sizes, scales\n"],
            "configs/isochrone.toml --out out",
        ),
        Command::Map => (
            "Map the determinant over a region of complex frequencies",
            &[PROBLEM_KEYS, SEARCH_KEYS, "  [map]           points = [along Re, along Im]\n"],
            "configs/isochrone.toml --out out",
        ),
        Command::Evolve => (
            "Follow a perturbation in time as it dies away or grows",
            &[
                PROBLEM_KEYS,
                PROFILE_KEYS,
                "  [evolve]        forcing (impulse, step, periodic), frequency, time, step, radii,
                  self_gravity, tolerance\n",
            ],
            "configs/isochrone.toml --set evolve.time=40 --out out",
        ),
        Command::Sweep => (
            "Follow the modes along a parameter, and find the threshold",
            &[
                PROBLEM_KEYS,
                SEARCH_KEYS,
                "  [sweep]         parameter and values (both needed), threshold, growth_rate, tolerance\n",
            ],
            "configs/radial-orbit-threshold.toml --out out   (run it again to resume)",
        ),
    }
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
    let (about, keys, example) = help(command);
    let keys = keys.concat();
    clap::Command::new(command.name())
        .about(about)
        .after_help(format!("Keys that it reads:\n{MODEL_KEYS}{keys}\nExample:\n  kalnajs {command} {example}"))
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
