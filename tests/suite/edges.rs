//! Tables that end: in zeros, in a plunge, in a cut or in empty bins.

use kalnajs::model::{Model, ModelKind, Table};
use kalnajs::modes::{self, Mode, ModeKind, Search, Verdict};
use kalnajs::{Complex64, Config, Problem, Result};

use crate::models::{assert_refused, build};
use crate::tables::{linear, logarithmic};

/// The modes of `tests/inputs/NAME.txt`, with more `keys` after those of its `[model]`.
fn stored(name: &str, keys: &str) -> Result<modes::Modes> {
    let config = Config::from_toml(&format!("[model]\ntype = 'table'\nfile = 'tests/inputs/{name}.txt'\n{keys}"))?;
    modes::find(&config.problem()?, &config.search()?)
}

#[track_caller]
fn assert_covers(name: &str, mode: &Mode, truth: Complex64, largest: f64) {
    // The published values are rounded to seven places.
    assert!((mode.omega - truth).norm() < mode.error + 5e-8 && mode.error < largest, "{name}: {mode:?}");
}

fn tabulated(radii: &[f64], write: impl Fn(f64) -> String, density: impl Fn(f64) -> f64) -> Result<Model> {
    let table = Table::new(radii.to_vec(), radii.iter().map(|&r| write(density(r)).parse().unwrap()).collect())?;
    build(ModelKind::Table, |spec| spec.table = Some(table))
}

fn first_mode(model: Model) -> Option<Mode> {
    let found = modes::find(&Problem::new(model, 0), &Search::region([2.0, 2.7], [0.0, 0.0]).with_tolerance(1e-5));
    found.unwrap().modes.into_iter().find(|mode| mode.kind == ModeKind::Oscillating)
}

#[test]
fn the_stored_king_models_keep_their_real_mode() {
    for name in ["edges/king", "edges/king-log", "edges/king-to-0.95"] {
        assert_covers(name, &stored(name, "").unwrap().modes[0], 2.5951128.into(), 3e-4);
    }
}

#[test]
fn the_stored_plummer_spheres_keep_their_growing_mode() {
    let keys = "anisotropy_radius = 0.9\n[perturbation]\nl = 2\n[search]\ntolerance = 1e-5";
    for (name, largest) in [
        ("edges/plummer-then-zero", 1e-5),
        ("noise/binned", 1e-3),
        ("noise/gauss", 1e-3),
        ("noise/plummer-binned", 1e-2),
        ("noise/empty-bins", 3e-3),
        ("noise/dm-dr", 3e-4),
        ("noise/from-log10", 3e-4),
    ] {
        let found = stored(name, keys).unwrap();
        assert_eq!((found.verdict, found.modes.len()), (Verdict::Unstable, 1), "{name}");
        assert_covers(name, &found.modes[0], Complex64::new(0.0, 0.0214326), largest);
    }
    assert_eq!(stored("noise/hernquist-binned", "[perturbation]\nl = 1").unwrap().verdict, Verdict::Stable);
}

#[test]
fn a_cutoff_gives_a_halo_a_finite_mass() {
    const NFW: &str = "edges/nfw-to-virial-radius";
    assert_refused(stored(NFW, ""), &["mass is infinite", "cutoff_radius"]);
    assert_refused(stored(NFW, "cutoff_power = 1"), &["needs `cutoff_radius`"]);
    assert_eq!(stored(NFW, "cutoff_radius = 10\n[perturbation]\nl = 2").unwrap().verdict, Verdict::Stable);

    let table = Table::read(format!("tests/inputs/{NFW}.txt")).ok();
    let cut = build(ModelKind::Table, |spec| {
        (spec.table, spec.cutoff_radius, spec.cutoff_power) = (table, Some(3.0), Some(1.0))
    });
    let formula = |r: f64| (-r / 3.0).exp() / (r * (1.0 + r).powi(2));
    let whole = tabulated(&logarithmic(1e-3, 100.0, 300), |x| x.to_string(), formula).unwrap();
    let [own, other] = [cut.unwrap(), whole].map(|model| model.distribution(model.potential(1.0), 0.0));
    assert!((own / other - 1.0).abs() < 1e-4, "{own} against {other}");
}

#[test]
#[ignore = "long"]
fn an_edge_survives_any_rounding_and_any_number_of_rows() {
    let writers: [fn(f64) -> String; 4] =
        [|x| format!("{x:.4}"), |x| format!("{x:.7}"), |x| format!("{x:.3e}"), |x| format!("{:.9e}", x.max(1e-99))];
    let grids = [
        linear(1.3, 40),
        linear(1.0, 3000),
        logarithmic(0.01, 3.0, 90),
        linear(0.93, 150),
        logarithmic(0.02, 0.97, 60),
    ];
    for truth in
        [build(ModelKind::King, |spec| spec.w0 = Some(0.5)), build(ModelKind::Polytrope, |spec| spec.k = Some(0.8))]
    {
        let truth = truth.unwrap();
        let exact = first_mode(truth.clone()).unwrap();
        for (radii, write) in grids.iter().flat_map(|radii| writers.map(|write| (radii, write))) {
            let case = format!("{}, {} rows, {}", truth.name(), radii.len(), write(0.1));
            let model = tabulated(radii, write, |r| truth.density(r)).expect(&case);
            let mode = first_mode(model.clone()).unwrap_or_else(|| panic!("{case}: {:?}", model.notes()));
            assert!(
                (mode.omega - exact.omega).norm() < mode.error + exact.error && mode.error < 0.05,
                "{case}: {mode:?}"
            );
        }
    }
}

#[test]
fn a_few_rows_in_each_decade_still_show_an_edge() {
    for radii in [logarithmic(1e-3, 0.94, 22), logarithmic(1e-3, 1.4, 17), logarithmic(1e-3, 1.4, 25)] {
        let [concentrated, shallow] = [5.0, 0.5].map(|w0| build(ModelKind::King, |spec| spec.w0 = Some(w0)).unwrap());
        let model = |king: &Model| tabulated(&radii, |x| format!("{x:.9e}"), |r| king.density(r)).unwrap();
        assert!(model(&concentrated).equilibrium().structure().radius.is_some(), "{} rows", radii.len());
        let [own, exact] = [model(&shallow), shallow].map(|model| first_mode(model).unwrap());
        assert!((own.omega - exact.omega).norm() < own.error, "{} rows: {own:?}", radii.len());
    }
}

#[test]
fn an_edge_too_sharp_for_an_equilibrium_is_refused_and_not_smoothed_over() {
    for (power, last) in [(0.8, 1.1), (1.3, 1.1), (1.3, 0.98)] {
        let model = tabulated(&linear(last, 100), |x| format!("{x:.7e}"), |r| (1.0 - r * r).max(0.0).powf(power));
        assert_refused(model, &[&format!("ends as (R − r)^{power}"), "taper it"]);
    }
}

#[test]
fn a_smooth_plunge_is_no_edge_and_no_absurd_power() {
    for density in [(|r| (-r * r).exp()) as fn(f64) -> f64, |r| (-5.0 * r).exp()] {
        let model = tabulated(&logarithmic(0.01, 5.0, 150), |x| format!("{x:.8e}"), density).unwrap();
        assert!(
            model.equilibrium().structure().radius.is_none() && model.notes().concat().contains("no sign of an edge")
        );
    }
}

#[test]
fn an_enclosed_mass_gives_its_edge_and_hides_no_point_mass() {
    let (king, radii) = (build(ModelKind::King, |spec| spec.w0 = Some(3.0)).unwrap(), linear(1.2, 150));
    let model = |point: f64| {
        let masses = radii.iter().map(|&r| king.enclosed_mass(r) + if r > 0.0 { point } else { 0.0 }).collect();
        build(ModelKind::Table, |spec| spec.table = Table::of_enclosed_mass(radii.clone(), masses).ok())
    };
    let own = model(0.0).unwrap();
    assert!((own.equilibrium().structure().radius.unwrap() * own.units().length - 1.0).abs() < 1e-4);
    assert!([0.0, 0.3, 0.9].iter().all(|&r| (own.density(r) / king.density(r) - 1.0).abs() < 1e-5));
    assert_refused(model(0.01), &["point mass"]);
}
