//! Files of other codes that are easily misread, and the layouts of a disc's table.

use kalnajs::model::{DiscColumns, DiscTable};
use proptest::prelude::*;
use proptest::sample::{select, subsequence};
use proptest::test_runner::RngSeed;
use serde_json::Value;

use crate::program::{Run, Workspace};

const FOLDER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/inputs/tables");

fn modes(name: &str) -> Run {
    let workspace = Workspace::new();
    for file in std::fs::read_dir(FOLDER).unwrap().flatten() {
        std::fs::copy(file.path(), workspace.path(file.file_name().to_str().unwrap())).unwrap();
    }
    workspace.run(&format!("modes {name}.toml --json"))
}

fn assert_first_mode(result: &Value, [re, im]: [f64; 2], uncertainty: f64) {
    let mode = &result["modes"][0];
    let [x, y, error] = [&mode["omega"]["re"], &mode["omega"]["im"], &mode["error"]].map(|x| x.as_f64().unwrap());
    assert!((x - re).hypot(y - im) <= error + uncertainty, "{mode}");
}

fn disc(name: &str) -> DiscTable {
    DiscTable::read(format!("{FOLDER}/{name}.csv"), &DiscColumns::default()).unwrap()
}

#[test]
fn a_header_in_words_gives_the_total_density() {
    assert_eq!(modes("words-in-header").exits(0).json()["verdict"], "stable");
}

#[test]
fn the_densities_of_shells_give_way_to_the_enclosed_mass() {
    assert_first_mode(&modes("bin-edges").exits(0).complains(&["shells that end"]).json(), [0.0, 0.0214326], 1e-7);
}

#[test]
fn radii_that_rounding_repeats_are_merged() {
    assert_first_mode(&modes("rounded-radii").exits(0).complains(&["line 57"]).json(), [2.5951128, 0.0], 1e-7);
}

#[test]
fn five_files_of_one_disc_give_its_bar() {
    let plain = disc("words-in-disc-header");
    for name in ["galpy-names", "name-column", "nan-at-centre", "partial-speed"] {
        let other = disc(name);
        let columns =
            |table: &DiscTable| [table.velocities(), table.densities(), table.dispersions().unwrap()].concat();
        assert_eq!(other.radii().len(), plain.radii().len(), "{name}");
        assert!(columns(&other).iter().zip(columns(&plain)).all(|(a, b)| (a / b - 1.0).abs() < 2e-3), "{name}");
    }
    assert_first_mode(&modes("partial-speed").exits(0).json(), [79.73, 17.31], 0.1);
}

#[test]
fn a_dropped_row_is_told_and_a_refusal_names_the_columns() {
    assert!(disc("first-row").notes()[1].contains("line 2 is left out"));
    modes("no-header").exits(2).complains(&["the surface density is column 3"]);
    let workspace = Workspace::new();
    workspace
        .write("radial.toml", "[model]\ntype = 'table'\nfile = 'models/plummer-density.csv'\nanisotropy_radius = 0.3");
    workspace.run("modes radial.toml").exits(2).complains(&["the density is column 2"]);
}

fn read(text: &str) -> kalnajs::Result<DiscTable> {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, text).unwrap();
    DiscTable::read(&file, &DiscColumns::default())
}

#[test]
fn an_empty_column_of_dispersions_is_none() {
    let table = read("R,Vc,Sigma,sigma_R\n1,2,3,\n2,3,2,\n3,3,1,\n").unwrap();
    assert_eq!((table.densities(), table.dispersions()), (&[3.0, 2.0, 1.0][..], None));
}

/// The names of columns that a disc never takes unasked.
const OTHERS: [&str; 12] = [
    "Galaxy",
    "V_disk",
    "Vgas",
    "v_halo",
    "vphi_mean",
    "sigma_z",
    "vz_disp",
    "Sigma_gas",
    "Mean rotation",
    "Vertical dispersion",
    "Gas surface density",
    "e_sigma_R",
];

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_layout_gives_the_same_disc(
        own in (
            select(&["R", "radius", "rbins", "R_kpc", "Galactocentric radius"]),
            select(&["Vc", "vcirc", "v_circ", "Vrot", "Vtot", "Rotation curve", "Circular speed"]),
            select(&["Sigma", "surfacemass", "surfdens", "Surface density", "Stellar surface density"]),
            select(&["sigma_R", "sigmaR", "vr_disp", "Radial velocity dispersion"]),
        ),
        others in subsequence(OTHERS.to_vec(), 0..=6),
        order in Just((0..10).collect::<Vec<usize>>()).prop_shuffle(),
        separator in select(&["   ", "\t", ",", ", ", ";", " | "]),
        (mark, unit) in (select(&["", "# "]), select(&["", " [code units]"])),
        above in select(&["", "# rotation curve\n", "Profiles of run 7\n"]),
    ) {
        let names = [vec![own.0, own.1, own.2, own.3], others].concat();
        let order: Vec<usize> = order.into_iter().filter(|&i| i < names.len()).collect();
        let value = |i: usize, r: f64| *[r, r / (1.0 + r), (-r).exp(), 1.0 / r].get(i).unwrap_or(&(0.1 * r + 7.0));
        let line = |cell: &dyn Fn(usize) -> String| order.iter().map(|&i| cell(i)).collect::<Vec<_>>().join(separator) + "\n";
        let radii: Vec<f64> = (1..9).map(|i| 0.3 * f64::from(i)).collect();
        let row = |&r: &f64| line(&|i| if names[i] == "Galaxy" { "NGC3198".into() } else { value(i, r).to_string() });
        let header = format!("{above}{mark}{}", line(&|i| format!("{}{unit}", names[i])));
        let table = read(&(header.clone() + &radii.iter().map(row).collect::<String>()));
        let is_right = |table: &DiscTable| {
            let columns = [table.radii(), table.velocities(), table.densities(), table.dispersions().unwrap_or_default()];
            (0..).zip(columns).all(|(i, column)| column.iter().copied().eq(radii.iter().map(|&r| value(i, r))))
        };
        prop_assert!(table.as_ref().is_ok_and(is_right), "{header}: {table:?}");
    }

    #[test]
    fn a_header_in_plain_words_gives_a_spheres_density(
        (radius, density) in (
            select(&["Radius", "Radius of the bin", "r"]),
            select(&["Density", "Total mass density", "Mass density", "Total density"]),
        ),
        others in subsequence(vec!["Gas", "Gas density", "Velocity dispersion", "Number of particles", "Stars"], 0..=5),
        order in Just((0..7).collect::<Vec<usize>>()).prop_shuffle(),
        separator in select(&["\t", ",", ", ", ";", " | "]),
    ) {
        let names = [vec![radius, density], others].concat();
        let order: Vec<usize> = order.into_iter().filter(|&i| i < names.len()).collect();
        let line = |cell: &dyn Fn(usize) -> String| order.iter().map(|&i| cell(i)).collect::<Vec<_>>().join(separator) + "\n";
        let value = |i: usize, r: f64| *[r, r.powi(-4)].get(i).unwrap_or(&(0.5 / r));
        let rows = (1..20).map(|n| line(&|i| value(i, 0.3 * f64::from(n)).to_string()));
        let (file, header) = (tempfile::NamedTempFile::new().unwrap(), line(&|i| names[i].into()));
        std::fs::write(&file, header.clone() + &rows.collect::<String>()).unwrap();
        let table = kalnajs::model::Table::read_density(&file, &Default::default());
        let is_right = |table: &kalnajs::model::Table| table.radii().iter().zip(table.values()).all(|(&r, &x)| x == value(1, r));
        prop_assert!(table.as_ref().is_ok_and(is_right), "{header}: {table:?}");
    }
}
