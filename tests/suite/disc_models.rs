//! The equilibria of discs, their basis, their tables, and what is refused.

use std::f64::consts::{PI, TAU};

use kalnajs::basis::Basis;
use kalnajs::model::{DiscColumns, DiscTable, ModelKind, ModelSpec};
use kalnajs::modes::{Search, find};
use kalnajs::study::summary;
use kalnajs::{Complex64, Config, Error, Monitor, Problem};

use crate::discs::{ZANG, ZANGS_MODE};
use crate::program::Workspace;
use crate::spheres::{built, done};

#[test]
fn every_family_gives_its_surface_density_and_its_translation() {
    let discs = [
        ZANG,
        "type = 'isochrone-disk', k = 9",
        "type = 'kuzmin-disc', k = 7, mass = 3, scale = 2",
        "type = 'miyamoto-disc', n = 3",
    ];
    for keys in discs {
        let model = built(keys).unwrap();
        let described = summary(&model, &Monitor::default()).unwrap();
        assert!(described.checks.len() >= 3 && described.checks.iter().all(|check| check.passed), "{described:#?}");
        let (profiles, live) = (described.profiles, described.disc.unwrap().live_density);
        let is_whole = profiles.density.iter().zip(live).all(|(given, live)| (live / given - 1.0).abs() < 1e-7);
        assert_eq!(is_whole, keys != ZANG);
    }
}

#[test]
fn seeded_discs_keep_their_density_whatever_is_reversed() {
    let mut random = fastrand::Rng::with_seed(14);
    for _ in 0..6 {
        let kind = ["isochrone-disc', k", "kuzmin-disc', k", "miyamoto-disc', n"][random.usize(..3)];
        let keys = format!("type = '{kind} = {}, retrograde_radius = {}", random.u32(3..=20), 0.1 + random.f64());
        let model = built(&keys).unwrap();
        assert!(model.inconsistency() < 1e-7 && (model.total_mass() - 1.0).abs() < 1e-9, "{keys}");
        assert!((model.distribution(-0.3, 1e-12) / model.distribution(-0.3, -1e-12) - 1.0).abs() < 1e-9, "{keys}");
    }
}

#[test]
fn the_basis_obeys_poissons_equation_with_and_without_softening() {
    // Polar coordinates about the point at which the potential is taken make the integrand smooth.
    let potential = |basis: &Basis, r: f64, softening: f64| {
        let (mut sums, step) = (vec![0.0; basis.size()], 0.08);
        for (t, angle) in
            (-230..100).flat_map(|i| (0..160).map(move |j| (step * f64::from(i), TAU * f64::from(j) / 160.0)))
        {
            let (x, y) = (r + t.exp() * angle.cos(), t.exp() * angle.sin());
            let weight =
                (2.0 * t).exp() / t.exp().hypot(softening) * (basis.l() as f64 * y.atan2(x)).cos() * step / 160.0;
            sums.iter_mut().zip(basis.densities(x.hypot(y))).for_each(|(sum, density)| *sum -= weight * density);
        }
        sums
    };
    for (m, softening) in [(0, 0.0), (1, 0.0), (2, 0.0), (3, 0.2), (2, 0.4)] {
        let basis = Basis::disc(m, 5, 1.5, softening).unwrap();
        let tolerance = if m == 0 { 3e-3 } else { 1e-6 };
        for (direct, own) in potential(&basis, 0.8, softening).into_iter().zip(basis.potentials(0.8)) {
            assert!((direct - own).abs() < tolerance, "m = {m}: {direct} {own}");
        }
        let own = basis.project(|r| basis.potentials(r)[3]).unwrap();
        assert!(own.iter().enumerate().all(|(n, c)| (c - f64::from(n == 3)).abs() < 1e-10), "{own:?}");
        let [before, after] = [-1e-5, 1e-5].map(|step| basis.potentials(0.8 + step)[4]);
        assert!(((after - before) / 2e-5 - basis.derivatives(0.8)[4]).abs() < 1e-7);
    }
}

#[test]
fn shus_f_on_a_flat_curve_has_zangs_mode_in_any_units() {
    let (g, speed, scale, variance) = (4.3e-6, 200.0, 2.0, 1.0 / 7.0_f64);
    // Toomre's F is Shu's times this, for q = 6, where Γ(7/2) = 15√π/8.
    let factor = 2.0 * PI * PI * 2f64.sqrt() * variance * (-3.5f64).exp() / (16.0 * PI * PI * 1.875 * variance.powi(4));
    let radii: Vec<f64> = (-10..=15).map(|i| scale * 10f64.powf(0.2 * f64::from(i))).collect();
    let densities = radii.iter().map(|r| factor * speed * speed / (TAU * g * r)).collect();
    let flat = |value: f64| vec![value; radii.len()];
    let mut spec = ModelSpec::new(ModelKind::TableDisc);
    spec.disc_table =
        Some(DiscTable::new(radii.clone(), flat(speed), densities, Some(flat(speed * variance.sqrt()))).unwrap());
    (spec.g, spec.inner_taper, spec.inner_radius) = (Some(g), Some(4.0), Some(scale));
    let search = Search::region([50.0, 150.0], [8.0, 30.0]).with_tolerance(1e-4);
    let ours = find(&Problem::new(spec.build().unwrap(), 2), &search).unwrap().modes.remove(0);
    let theirs = done(&format!("{ZANG}, G = {g}, velocity = {speed}, scale = {scale}"), 2, &search).modes.remove(0);
    assert!([ours, theirs].iter().all(|mode| (mode.omega - 100.0 * ZANGS_MODE).norm() <= mode.error + 3e-4));
}

/// An exponential disc with a bulge and a halo, in kpc and solar masses, whose speeds are rounded to 0.1 km/s.
const ROUNDED: &str = "type = 'table-disc', file = 'tests/inputs/rounded-disc.csv', retrograde_radius = 0.8";

#[test]
fn modes_whose_error_bars_overlap_by_the_doubt_of_a_table_are_all_listed() {
    let (table, mut spec) = (
        DiscTable::read("tests/inputs/rounded-disc.csv", &DiscColumns::default()).unwrap(),
        ModelSpec::new(ModelKind::TableDisc),
    );
    let radii = table.radii().to_vec();
    spec.disc_table = Some(table.with_errors(&radii, Some(vec![5.0; radii.len()]), None).unwrap());
    (spec.g, spec.retrograde_radius) = (Some(4.301e-6), Some(0.8));
    let problem = Problem::new(spec.build().unwrap(), 2);
    let search = |search: Search| find(&problem, &search.with_tolerance(0.1)).unwrap().modes;
    let listed = search(Search::region([75.0, 110.0], [4.5, 20.0]));
    assert!(
        listed.len() == 2 && (listed[0].omega - listed[1].omega).norm() < 2.0 * (listed[0].error + listed[1].error)
    );
    for (mode, guess) in listed.iter().zip([Complex64::new(94.0, 9.0), Complex64::new(77.0, 5.0)]) {
        assert!((mode.omega - search(Search::near(guess))[0].omega).norm() < 1.0, "{listed:?}");
    }
}

#[test]
fn a_surface_density_in_the_wrong_units_is_refused_and_an_odd_one_gets_a_warning() {
    let model = |g: f64| built(&format!("{ROUNDED}, G = {g:e}"));
    let warns = |g: f64| model(g).unwrap().warnings().concat().contains("the same units");
    assert!(!warns(4.301e-6) && warns(4.301e-9) && warns(1e-4));
    assert!([4.301e-12, 4.301e-3].iter().all(|&g| model(g).unwrap_err().to_string().contains("the same units")));
}

#[test]
fn the_columns_of_a_disc_are_found_by_name_or_by_place() {
    let workspace = Workspace::new();
    let read = |header: &str, order: &[usize]| {
        let row = |r: f64| order.iter().map(|&i| [r, 2.0, 3.0, 4.0, 5.0][i].to_string()).collect::<Vec<_>>().join(",");
        workspace.write("disc.csv", format!("{header}\r\n{}\r\n{}\r\n{}\r\n", row(0.5), row(1.5), row(2.5)));
        DiscTable::read(workspace.path("disc.csv"), &DiscColumns::default())
    };
    let clear: [(&str, &[usize]); 7] = [
        ("", &[0, 1, 2, 3]),
        ("\u{feff}R [kpc],Vc [km/s],Sigma [Msun/pc2],sigma [km/s]", &[0, 1, 2, 3]),
        ("# σ,Σ,v,r", &[3, 2, 1, 0]),
        ("radius,sigma_R,sigma_z,surface density,vrot", &[0, 3, 4, 2, 1]),
        ("r,sigma,sigma_r,v_circ,e_v", &[0, 2, 3, 1, 4]),
        ("R_kpc,Sigma,sigma_R,V_kms,eV_kms", &[0, 2, 3, 1, 4]),
        ("r,velocity dispersion,density,velocity", &[0, 3, 2, 1]),
    ];
    for (header, order) in clear {
        let table = read(header, order).unwrap_or_else(|why| panic!("{header}: {why}"));
        let firsts =
            [table.radii(), table.velocities(), table.densities(), table.dispersions().unwrap()].map(|own| own[0]);
        assert_eq!(firsts, [0.5, 2.0, 3.0, 4.0], "{header}");
    }
    for (header, order) in
        [("r,v_disc,v_halo,Sigma", &[0, 1, 4, 2]), ("r,v,sigma,sigma", &[0, 1, 2, 3]), ("r,a,b,c", &[0, 1, 2, 3])]
    {
        assert!(read(header, order).unwrap_err().to_string().contains("velocity_column"), "{header}");
    }
}

#[test]
fn bad_discs_are_refused_with_their_cause() {
    let table = |speed: fn(f64) -> f64, density: fn(f64) -> f64, rest: &str| {
        let column = |value: fn(f64) -> f64| (1..=30).map(|i| value(0.2 * f64::from(i))).collect::<Vec<_>>();
        let [radii, velocities, densities] = [|r| r, speed, density].map(column);
        format!(
            "type = 'table-disc', radii = {radii:?}, velocities = {velocities:?}, densities = {densities:?}, {rest}"
        )
    };
    let [rising, falling]: [fn(f64) -> f64; 2] = [|r| r / r.hypot(1.0), |r| 0.1 * (-r).exp()];
    let cases = [
        ("type = 'mestel-disc', q = 6".into(), "inner_taper", "no finite response"),
        (table(|_| 1.0, |r| 0.1 / r, "toomre_q = 1"), "inner_taper", "no finite response"),
        ("type = 'mestel-disc', q = 5000, inner_taper = 4".into(), "q", "too small to resolve"),
        (table(rising, falling, "toomre_q = 0.001"), "toomre_q", "too small to resolve"),
        (format!("{ZANG}, groove_depth = 1.2, groove_momentum = 2, groove_width = 0.2"), "groove_depth", "negative"),
        (table(rising, |r| 0.1 - 0.03 * r, "toomre_q = 1"), "densities", "negative"),
        (table(|r| r / (1.0 + r.powi(3)), falling, "toomre_q = 1"), "densities", "κ²"),
        (table(rising, falling, "softening = 0"), "densities", "toomre_q"),
        (format!("{ZANG}, outer_taper = 5"), "outer_radius", "needs"),
        (format!("{ZANG}, mass = 2"), "mass", "velocity"),
        (format!("{ZANG}, anisotropy_radius = 2"), "anisotropy_radius", "does not apply"),
        ("type = 'plummer', inner_taper = 4".into(), "inner_taper", "for discs"),
        ("type = 'kuzmin-disc', k = 4.5".into(), "k", "whole number"),
        (
            "type = 'composite', components = [{ type = 'kuzmin-disc', k = 4 }, { type = 'plummer' }]".into(),
            "components.1",
            "negative",
        ),
    ];
    for (keys, blamed, cause) in cases {
        let Err(Error::Input { key, message, .. }) = built(&keys) else { panic!("{keys} is not refused") };
        assert!(key.ends_with(blamed) && message.contains(cause), "{keys}: {key}: {message}");
    }
    for (model, harmonic, cause) in [(ZANG, "l = 2", "a disc has no l"), ("type = 'plummer'", "m = 2", "give `l`")] {
        let config = Config::from_toml(&format!("model = {{ {model} }}\nperturbation = {{ {harmonic} }}")).unwrap();
        assert!(config.problem().unwrap_err().to_string().contains(cause));
    }
}
