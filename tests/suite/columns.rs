//! The columns of tables, as other codes write them.

use std::path::PathBuf;

use kalnajs::model::{Columns, Model, ModelKind, Table};
use kalnajs::study::Profile;
use kalnajs::{Config, Result};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::models::{assert_refused, build};
use crate::program::Workspace;
use crate::tables::logarithmic;

fn saved(name: &str, text: &str) -> PathBuf {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("columns-{name}.txt"));
    std::fs::write(&path, text).unwrap();
    path
}

/// Thirty rows of Plummer's sphere. Each letter of `kinds` is a column.
fn rows(kinds: &str, separator: &str) -> String {
    let model = Model::plummer();
    let cell = |i: usize, r: f64, kind: char| match kind {
        'i' => i as f64,
        'r' => r,
        'a' => 0.9 * r,
        'b' => 1.1 * r,
        'd' => model.density(r),
        'h' => 0.5 * model.density(r) / (1.0 + r),
        'e' => 0.1 * model.density(r),
        'm' => model.enclosed_mass(r),
        'p' => model.potential(r),
        's' => (1.0 + r * r).powf(-0.25),
        'R' => r.log10(),
        'D' => model.density(r).log10(),
        _ => model.density(r).ln(),
    };
    let line = |(i, &r): (usize, &f64)| {
        kinds.chars().map(|kind| format!("{:?}", cell(i, r, kind))).collect::<Vec<_>>().join(separator) + "\n"
    };
    logarithmic(0.01, 100.0, 30).iter().enumerate().map(line).collect()
}

fn is_plummer(table: &Table) -> bool {
    let close = |(&r, &value): (&f64, &f64)| (value / Model::plummer().density(r) - 1.0).abs() < 1e-12;
    table.radii().len() == 30 && table.radii().iter().zip(table.values()).all(close)
}

fn density(name: &str, header: &str, kinds: &str, columns: &Columns) -> Result<Table> {
    Table::read_density(saved(name, &format!("{header}\n{}", rows(kinds, " "))), columns)
}

#[test]
fn the_stored_files_give_plummers_sphere() {
    for entry in std::fs::read_dir("tests/inputs/columns").unwrap() {
        let path = entry.unwrap().path();
        let name = path.file_stem().unwrap().to_str().unwrap();
        let model = Table::read(&path).and_then(|table| build(ModelKind::Table, |spec| spec.table = Some(table)));
        let (length, density) = match name {
            "surface" => {
                assert_refused(model, &["projected", "2 (Sigma)", "density_column"]);
                continue;
            }
            "log10-both" => (1e3, 1e12),
            "log10-density" => (1.0, 1e12),
            _ => (1.0, 1.0),
        };
        let model = model.unwrap();
        for r in [0.03, 1.0, 30.0] {
            assert!((model.density(length * r) / density / Model::plummer().density(r) - 1.0).abs() < 1e-6, "{name}");
        }
        assert!(model.notes()[0].starts_with("The radius is"), "{name}");
    }
}

#[test]
fn titles_settings_and_legends_are_told_from_headers() {
    for (header, kinds) in [
        ("# Hernquist potential", "rd"),
        ("# density profile", "rdm"),
        ("# density versus radius", "rdm"),
        ("# dark matter density", "rde"),
        ("# rho_0=2 r_s=1", "rd"),
        ("# x M rho", "rmd"),
        ("# rho x", "dr"),
        ("# Rgal T rho", "rsd"),
        ("# columns: r, M(<r), rho", "rmd"),
        ("# r kpc M Msun rho Msun/kpc^3", "rmd"),
        ("# r / kpc  enclosed mass / Msun  mass density", "rmd"),
        ("! 1) = r   2) = M(r)   3) = rho\n 30", "rmd"),
        ("# 1:r 2:sigma 3:rho", "rsd"),
        ("#   1 R     radius [pc]\n#   2 SIG   dispersion\n#   3 RHO   density", "rsd"),
        ("r sigma rho\nkpc km/s Msun/pc3\n--- --- ---", "rsd"),
        ("# r rho_err rho", "red"),
        ("# r_in r_out r_mid rho_dm rho_tot", "abrhd"),
        ("# lg(r) ln_rho", "RN"),
        ("# bin r n", "ird"),
        ("", "ird"),
    ] {
        let table = density("told", header, kinds, &Columns::default());
        assert!(table.as_ref().is_ok_and(is_plummer), "{header}: {table:?}");
    }
}

#[test]
fn what_is_unclear_is_refused_with_the_columns_and_the_keys() {
    for (header, kinds, cause) in [
        ("# r rho_star rho_dm", "rhd", "could both be the density"),
        ("# r_in r_out rho", "abd", "could both be the radius"),
        ("# r log_rho", "rD", "\"log10(2)\" or \"ln(2)\""),
        ("# r psi", "rs", "no column is named as the density"),
        ("# r sigma rho", "rsdm", "3 names for 4 columns"),
        ("", "rmd", "does not fall outwards"),
        ("", "rp", "is negative"),
        ("# r M", "rd", "no enclosed mass"),
    ] {
        assert_refused(
            density("unclear", header, kinds, &Columns::default()),
            &[cause, "The columns are 1", "density_column"],
        );
    }
}

#[test]
fn keys_choose_by_name_or_number_and_declare_logarithms() {
    let read = |header, kinds, radius: &str, value: &str| {
        let mut columns = Columns::default();
        (columns.radius, columns.density) = (Some(radius.into()), Some(value.into()));
        density("keys", header, kinds, &columns)
    };
    assert!(is_plummer(&read("# a b [pc] c", "hrd", "b", "C").unwrap()));
    assert!(is_plummer(&read("# foo bar baz", "hrd", "bar", "baz").unwrap()));
    assert!(is_plummer(&read("", "DR", "log10(2)", "log10(1)").unwrap()));
    assert_refused(read("# r rho", "rd", "r", "dens"), &["no column has that name", "2 (rho)"]);
    assert_refused(read("# r rho", "rd", "3", "rho"), &["no such column"]);

    let path = saved("config", &rows("smr", ","));
    let config = |keys: &str| Config::from_toml(&format!("[model]\ntype = 'table'\n{keys}"))?.model();
    let model = config(&format!("file = {path:?}\nradius_column = 3\nmass_column = 2")).unwrap();
    assert!((model.units().mass - 1.0).abs() < 1e-4);
    assert_refused(config("radii = [1, 2]\ndensities = [2, 1]\nerror_column = 3"), &["error_column", "`file`"]);
}

#[test]
fn a_refusal_about_physics_names_the_columns() {
    let table = density("physics", "", "rsd", &Columns::default()).unwrap();
    assert_refused(build(ModelKind::Table, |spec| spec.table = Some(table)), &["infinite", "the density is column 2"]);
}

#[test]
fn an_error_column_that_the_rows_belie_counts_only_if_it_is_named() {
    let notes = |error: Option<&str>| {
        let mut columns = Columns::default();
        columns.error = error.map(Into::into);
        let table = density("belied", "# r rho rho_err", "rde", &columns).unwrap();
        build(ModelKind::Table, |spec| spec.table = Some(table)).unwrap().notes().concat()
    };
    assert!(notes(None).contains("it is not used") && notes(Some("rho_err")).contains("scatter by about 1e-1"));
}

#[test]
fn one_table_gives_a_model_its_density_and_a_profile_its_potential() {
    let table = Table::read(saved("both", &format!("# r phi rho\n{}", rows("rpd", " ")))).unwrap();
    assert!(is_plummer(&table) && (Profile::table(&table).unwrap().value(1.0) + 0.5f64.sqrt()).abs() < 1e-4);

    let workspace = Workspace::new();
    for model in ["plummer", "hernquist", "king"] {
        workspace.run(&format!("model models/{model}.toml --out out")).exits(0);
        let run =
            workspace.run("expand models/plummer.toml --set profile.file=out/profiles.csv --set expand.sizes=4 --json");
        assert!(run.stdout.contains("the potential is column 4 (potential)"), "{run:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_layout_gives_the_same_table(
        (radius, value) in (
            prop::sample::select(&[('r', "r"), ('r', "Radius"), ('r', "r_kpc"), ('r', "r_mid"), ('R', "log10_r")]),
            prop::sample::select(&[('d', "rho"), ('d', "DENS"), ('d', "rho(r)"), ('d', "rho_tot"), ('D', "log10(rho)")]),
        ),
        others in prop::sample::subsequence(
            vec![('m', "M(<r)"), ('p', "Phi"), ('s', "sigma_r"), ('h', "rho_gas"), ('a', "r_in"), ('e', "drho")], 0..=6,
        ),
        order in Just((0..8).collect::<Vec<usize>>()).prop_shuffle(),
        separator in prop::sample::select(&[" ", "    ", "\t", ",", ", ", ";", " | "]),
        mark in prop::sample::select(&["", "# ", "#", "% ", "! "]),
        (style, indexed) in (0..6, any::<bool>()),
        above in prop::sample::select(&["", "# density profile\n", "Radial profile of run 7\n", "# mass = 1, r_s = 2\n#\n"]),
        below in prop::sample::select(&["", "# ----------\n", "=====\n", "# made on 2 May\n"]),
    ) {
        let all = [vec![radius, value], others].concat();
        let columns: Vec<(char, &str)> = order.iter().filter_map(|&i| all.get(i).copied()).collect();
        let indexed = indexed && style < 4;
        let names = (1..).zip(&columns).map(|(n, (_, name))| match style {
            0 | 1 => (*name).to_owned(),
            2 => format!("{name} [code units]"),
            3 => format!("{name}({n})"),
            4 => format!("{n}:{name}"),
            _ => format!("# Column {n}: {name}"),
        });
        let names: Vec<String> = indexed.then(|| "id".to_owned()).into_iter().chain(names).collect();
        let header = if style == 5 { names.join("\n") } else { format!("{mark}{}", names.join(separator)) };
        let kinds: String = indexed.then_some('i').into_iter().chain(columns.iter().map(|column| column.0)).collect();
        let text = format!("{above}{header}\n{below}{}", rows(&kinds, separator));
        let table = Table::read_density(saved("layout", &text), &Columns::default());
        prop_assert!(table.as_ref().is_ok_and(is_plummer), "{above}{header}: {table:?}");
    }
}
