//! Tables as people save them, and the models made from them.

use std::path::PathBuf;

use approx::assert_relative_eq;
use kalnajs::model::{Model, ModelKind, Table};
use kalnajs::modes::{self, Search};
use kalnajs::{Complex64, Problem, Result};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::models::{assert_refused, build};

fn read(name: &str, bytes: impl AsRef<[u8]>) -> Result<Table> {
    let path = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(format!("table-{name}.txt"));
    std::fs::write(&path, bytes).unwrap();
    Table::read(path)
}

pub fn logarithmic(first: f64, last: f64, rows: u32) -> Vec<f64> {
    (0..rows).map(|i| first * (last / first).powf(f64::from(i) / f64::from(rows - 1))).collect()
}

pub fn linear(last: f64, rows: u32) -> Vec<f64> {
    (0..rows).map(|i| last * f64::from(i) / f64::from(rows - 1)).collect()
}

/// The model of `density` at these radii, with both columns rounded to `digits`.
fn tabulated(radii: &[f64], digits: usize, ra: Option<f64>, density: impl Fn(f64) -> f64) -> Result<Model> {
    let column =
        |f: &dyn Fn(f64) -> f64| radii.iter().map(|&r| format!("{:.*e}", digits - 1, f(r)).parse().unwrap()).collect();
    let table = Table::new(column(&|r| r), column(&density))?;
    build(ModelKind::Table, |spec| (spec.table, spec.anisotropy_radius) = (Some(table), ra))
}

/// The greatest relative error of F on radial orbits that reach these radii.
fn error_of(model: &Model, exact: &Model, radii: &[f64]) -> f64 {
    let ratios = radii
        .iter()
        .map(|&r| model.distribution(model.potential(r), 0.0) / exact.distribution(exact.potential(r), 0.0));
    ratios.map(|ratio| (ratio - 1.0).abs()).max_by(f64::total_cmp).unwrap()
}

#[test]
fn headers_choose_the_columns() {
    let expected = Table::new(vec![0.5, 2.0], vec![3.0, 1e-100]).unwrap();
    for text in [
        "density,radius\n3,0.5\n1e-100,2\n",
        ",x,y\n0,0.5,3\n1,2,1e-100\n",
        "# r M rho\n0.5 7 3\n2 8 1.0-100\n",
        "2\n0.5 3 9\n2 1D-100 9\n",
        "\"r [pc]\",\"ρ\"\n\"0,5\",\"3\"\n\"2\",\"1,0E-100\"\n",
        "sep=;\n0,5;3;\n;;\n2;1e-100;\n",
    ] {
        assert_eq!(read("header", text).as_ref(), Ok(&expected), "{text}");
    }
}

#[test]
fn a_damaged_table_is_refused_at_its_line() {
    for (text, words) in [
        ("r,rho\n1,3\n2,x\n", ["line 3", "not a number"]),
        ("r,rho\n1,x\n2,2\n3,1\n", ["line 2", "not a number"]),
        ("r,rho\n1,3\n2,\n3,1\n", ["line 3", "not finite"]),
        ("1 3\n\n2\n", ["line 3", "columns"]),
        ("1 3\n2 nan\n3 1\n", ["line 2", "not finite"]),
        ("1 3\n2 2\n2 1\n", ["line 3", "repeated"]),
        ("1 3\n3 2\n2 1\n", ["line 3", "out of order"]),
        ("-1 3\n2 2\n", ["line 1", "negative"]),
        ("radius density\n", ["0 rows", "table-damaged"]),
    ] {
        assert_refused(read("damaged", text), &words);
    }
    assert!(serde_json::from_str::<Table>(r#"{"radii": [1, 1], "values": [2, 3]}"#).is_err());
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn every_way_of_saving_gives_the_same_table(
        rows in prop::collection::vec((1e-3..10.0, -1e3..1e3f64), 2..8),
        (separator, point) in prop::sample::select(&[
            (",", "."), (", ", "."), ("\t", "."), ("   ", "."), (";", "."), (";", ","), ("\t", ","), (" ", ","),
        ]),
        exponent in prop::sample::select(&["", "e", "E", "D"]),
        preamble in prop::sample::select(&["", "My model, run 3\n", "# a remark\n\n", "% r rho\n", "A title\nr;rho\n"]),
        ending in prop::sample::select(&["\n", "\r\n", "\r", " # remark\n"]),
        (descending, mark, wide) in any::<(bool, bool, bool)>(),
    ) {
        let radii: Vec<f64> = rows.iter().scan(0.0, |r, row| Some(std::mem::replace(r, *r + row.0))).collect();
        let table = Table::new(radii, rows.iter().map(|row| row.1).collect()).unwrap();
        let number = |x: f64| {
            if exponent.is_empty() { x.to_string() } else { format!("{x:e}").replace('e', exponent) }.replace('.', point)
        };
        let mut lines: Vec<String> = (table.radii().iter().zip(table.values()))
            .map(|(&r, &value)| format!("{}{separator}{}{ending}", number(r), number(value)))
            .collect();
        if descending {
            lines.reverse();
        }
        let text = format!("{}{preamble}{}", if mark { "\u{feff}" } else { "" }, lines.concat());
        let bytes = if wide { text.encode_utf16().flat_map(u16::to_le_bytes).collect() } else { text.into_bytes() };
        prop_assert_eq!(read("saved", bytes), Ok(table));
    }

    #[test]
    fn any_text_gives_a_table_or_a_message(text in "[0-9eD.,; \t\n\"#ρ−+-]{0,40}") {
        match read("any", text) {
            Ok(table) => prop_assert!(table.radii().is_sorted_by(|a, b| a < b)),
            Err(error) => prop_assert!(error.to_string().contains("table-any")),
        }
    }

    #[test]
    #[ignore = "long"]
    fn any_densities_give_a_sound_model_or_a_message(
        (inner, outer, sharpness) in (-0.5..2.5f64, 2.0..12.0f64, 0.3..4.0f64),
        (first, last, rows) in (-4.0..0.0f64, 0.0..4.0f64, 8..40u32),
        (digits, noise, zeros) in (2..17usize, prop::sample::select(&[0.0, 0.0, 0.01, 0.9]), 0..4u32),
    ) {
        let radii = logarithmic(10f64.powf(first), 10f64.powf(last), rows);
        let density = |r: f64| {
            let smooth = r.powf(-inner) * (1.0 + r.powf(sharpness)).powf((inner - outer) / sharpness);
            if zeros == 0 && r == radii[radii.len() - 1] { 0.0 } else { smooth * (1.0 + noise * (1e4 * r).sin()) }
        };
        match tabulated(&radii, digits, None, density) {
            Ok(model) => {
                let half = model.units().length;
                prop_assert!((model.enclosed_mass(half) / model.units().mass - 0.5).abs() < 1e-9);
                prop_assert!(model.distribution(model.potential(half), 0.0) > 0.0);
            }
            Err(error) => prop_assert!(error.to_string().contains("; "), "{error}"),
        }
    }
}

#[test]
fn inversion_recovers_the_osipkov_merritt_plummer_sphere() {
    let exact = build(ModelKind::Plummer, |spec| spec.anisotropy_radius = Some(0.75)).unwrap();
    for (radii, digits, tolerance) in
        [(logarithmic(1e-3, 1e3, 200), 17, 1e-8), (logarithmic(1e-2, 1e2, 200), 6, 1e-4), (linear(20.0, 200), 6, 1e-3)]
    {
        let model = tabulated(&radii, digits, Some(0.75), |r| exact.density(r)).unwrap();
        let error = error_of(&model, &exact, &[0.3, 1.0, 3.0, 10.0]);
        assert!(error < tolerance, "{digits} digits: {error}");
        assert_relative_eq!(model.units().mass, 1.0, max_relative = 0.01 * tolerance);
        assert_relative_eq!(model.units().length, (4f64.cbrt() - 1.0).powf(-0.5), max_relative = 0.1 * tolerance);
        assert!(model.notes().concat().contains("smooth core") && model.equilibrium().coarser().is_some());
        assert_refused(tabulated(&radii, digits, Some(0.74), |r| exact.density(r)), &["negative", "works is 0.7"]);
    }
}

#[test]
fn a_rounded_table_grows_at_the_rate_of_the_analytic_model() {
    let mut search = Search::default();
    (search.guess, search.tolerance) = (Some(Complex64::new(0.0, 0.04)), 1e-4);
    let growth = |model| modes::find(&Problem::new(model, 2), &search).unwrap().modes.remove(0);
    let exact = growth(build(ModelKind::Plummer, |spec| spec.anisotropy_radius = Some(0.75)).unwrap());
    for radii in [logarithmic(0.01, 100.0, 200), linear(20.0, 200)] {
        let mode = growth(tabulated(&radii, 6, Some(0.75), |r| Model::plummer().density(r)).unwrap());
        let error = (mode.omega - exact.omega).norm();
        assert!(mode.converged && error < 1e-4 && error < mode.error + exact.error, "{mode:?} against {exact:?}");
    }
}

#[test]
fn inversion_recovers_a_cusp_beyond_the_ends_of_the_table() {
    let exact = build(ModelKind::Hernquist, |_| ()).unwrap();
    let model = tabulated(&logarithmic(1e-3, 1e3, 120), 10, None, |r| exact.density(r)).unwrap();
    assert!(error_of(&model, &exact, &[0.01, 1.0, 100.0]) < 1e-6);
    assert!(error_of(&model, &exact, &[1e-5, 1e5]) < 1e-3);
    assert_eq!(model.equilibrium().structure().core_radius, 0.0);
    assert!(["r^−1.000", "r^−4.000"].iter().all(|power| model.notes().concat().contains(power)));
}

#[test]
fn the_edge_of_a_finite_model_is_found_on_between_or_beyond_the_rows() {
    let exact = build(ModelKind::King, |spec| spec.w0 = Some(5.0)).unwrap();
    for radii in [logarithmic(1e-3, 1.0, 200), linear(1.13, 200), linear(0.997, 200)] {
        let model = tabulated(&radii, 12, None, |r| exact.density(r)).unwrap();
        let structure = model.equilibrium().structure();
        assert_relative_eq!(structure.radius.unwrap() * model.units().length, 1.0, max_relative = 1e-7);
        assert_relative_eq!(structure.edge_power, 1.0, max_relative = 1e-4);
        assert!(error_of(&model, &exact, &[0.0, 0.1, 0.5, 0.95]) < 1e-5);
    }
}

#[test]
fn short_radii_are_not_taken_for_rounded_ones() {
    let model = build(ModelKind::Table, |spec| spec.table = Table::read("models/plummer-density.csv").ok()).unwrap();
    assert_relative_eq!(model.units().mass, 1.0, max_relative = 1e-9);
    assert!(error_of(&model, &Model::plummer(), &[0.0, 1.0, 10.0]) < 1e-7);
}

#[test]
fn a_tail_lost_to_fixed_decimals_is_no_edge() {
    let rounded = |r| (Model::plummer().density(r) * 1e8).round() / 1e8;
    let model = tabulated(&logarithmic(0.01, 100.0, 200), 17, None, rounded).unwrap();
    assert!(model.equilibrium().structure().radius.is_none() && model.notes()[0].contains("left out"));
    assert!(error_of(&model, &Model::plummer(), &[0.0, 1.0, 3.0]) < 1e-3);
}

#[test]
fn a_table_keeps_its_own_units_unless_the_mass_is_given() {
    let (mass, b) = (2e38, 3e18);
    let exact = build(ModelKind::Isochrone, |spec| (spec.mass, spec.scale) = (Some(mass), Some(b))).unwrap();
    let radii = logarithmic(1e-3 * b, 1e4 * b, 200);
    let table = Table::new(radii.clone(), radii.iter().map(|&r| exact.density(r)).collect()).ok();
    let own = build(ModelKind::Table, |spec| spec.table = table.clone()).unwrap();
    assert!(error_of(&own, &exact, &[0.0, b, 30.0 * b]) < 1e-7);
    let rescaled = build(ModelKind::Table, |spec| (spec.table, spec.mass) = (table, Some(5.0))).unwrap();
    assert_relative_eq!(rescaled.potential(b), exact.potential(b) * 5.0 / mass, epsilon = 0.0, max_relative = 1e-8);
}

#[test]
fn unphysical_densities_are_refused_with_the_cause() {
    let with = |density: fn(f64) -> f64| tabulated(&logarithmic(1e-3, 100.0, 200), 10, None, density);
    assert_refused(with(|r| (1.0 + r).powi(-4) - 1e-6), &["model.file", "is negative"]);
    assert_refused(with(|r| 1.0 / (r * (1.0 + r).powi(2))), &["mass is infinite"]);
    assert_refused(with(|r| r.powf(-2.8) * (1.0 + r).powf(-1.2)), &["r^−2.80 at the centre"]);
    assert_refused(with(|r| (1.0 + r.powi(4)).powf(-1.25)), &["distribution function is negative", "r ≈"]);
    assert_refused(with(|r| if r < 10.0 { (1.0 + r).powi(-4) } else { 0.0 }), &["taper"]);
    assert_refused(with(|_| 0.0), &["0 rows"]);
}
