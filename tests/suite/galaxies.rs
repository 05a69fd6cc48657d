//! Galaxies from parts, thick discs, and discs from observed rows.

use std::f64::consts::PI;

use kalnajs::modes::{Mode, Search, Verdict, find};
use kalnajs::study::summary;
use kalnajs::{Complex64, Error, Monitor, Problem};

use crate::costly;
use crate::program::Workspace;
use crate::spheres::built;

const TAPERED: &str = "type = 'exponential-disc', inner_taper = 4, inner_radius = 0.5";
const HALO: &str = "{ type = 'hernquist', mass = 3, scale = 5, rigid = true }";

fn galaxy(discs: &[String]) -> String {
    let discs: Vec<String> = discs.iter().map(|keys| format!("{{ {keys} }}")).collect();
    format!("type = 'composite', components = [{}, {HALO}]", discs.join(", "))
}

fn near(keys: &str, [re, im]: [f64; 2], tolerance: f64) -> Mode {
    let search = Search::near(Complex64::new(re, im)).with_tolerance(tolerance);
    let mut found = find(&Problem::new(built(keys).unwrap(), 2), &search).unwrap();
    assert!(!found.modes.is_empty(), "{keys}: {found:#?}");
    found.modes.remove(0)
}

fn assert_covers(mode: &Mode, omega: Complex64, uncertainty: f64) {
    assert!((mode.omega - omega).norm() <= mode.error + uncertainty, "{} ± {} is not {omega}", mode.omega, mode.error);
}

#[test]
fn an_exponential_disc_in_a_rigid_halo_has_the_prototypes_bar() {
    let cases = [
        ("", [0.64466, 0.10248]),
        (", softening = 0.05", [0.57433, 0.07953]),
        (", thickness = 0.05", [0.55141, 0.07098]),
    ];
    for (keys, [re, im]) in cases {
        let model = built(&galaxy(&[format!("{TAPERED}, toomre_q = 1.4{keys}")])).unwrap();
        assert!((model.potential(0.0) + 1.6).abs() < 1e-8 && (model.total_mass() - 4.0).abs() < 1e-8);
        let mut search = Search::default().with_tolerance(2e-4);
        search.least_growth_rate = Some(0.065);
        let found = find(&Problem::new(model, 2), &search).unwrap();
        assert!(found.shortfalls.is_empty() && found.notes.concat().contains("a live one"), "{found:#?}");
        assert_covers(&found.modes[0], Complex64::new(re, im), 5e-5);
    }
}

#[test]
fn a_disc_that_is_split_keeps_its_modes() {
    // A tiny difference in thickness gives each half a basis of its own.
    let halves = |thicknesses: [f64; 2]| {
        galaxy(&thicknesses.map(|h| format!("{TAPERED}, mass = 0.5, toomre_q = 2.8, thickness = {h}")))
    };
    for thicknesses in [[0.05; 2], [0.04999, 0.05001]] {
        let mode = near(&halves(thicknesses), [0.55, 0.07], 1e-3);
        assert_covers(&mode, Complex64::new(0.55141, 0.07098), 5e-5);
        assert!(mode.components[..2].iter().all(|half| (half.share - 0.5).abs() < 1e-3), "{:?}", mode.components);
    }
    let thirds =
        ["mass = 0.25", "mass = 0.75"].map(|mass| format!("{{ type = 'isochrone-disc', k = 12, {mass} }}")).join(", ");
    let mode = near(&format!("type = 'composite', components = [{thirds}]"), [0.58, 0.21], 1e-4);
    assert_covers(&mode, Complex64::new(0.582719, 0.215169), 1e-6);
}

#[test]
fn a_thin_and_a_thick_disc_have_one_bar_in_either_order() {
    let thin = format!("{TAPERED}, mass = 0.8, toomre_q = 1.5, thickness = 0.03");
    let thick = format!("{TAPERED}, mass = 0.2, scale = 1.3, thickness = 0.2");
    let [first, second] =
        [[thin.clone(), thick.clone()], [thick, thin]].map(|discs| near(&galaxy(&discs), [0.5, 0.05], 1e-2));
    assert_covers(&first, second.omega, second.error);
    assert!(first.components[0].share > 0.7 && (first.components[0].share - second.components[1].share).abs() < 0.01);
}

#[test]
fn a_dispersion_holds_up_the_thickness_and_a_family_in_a_halo_keeps_its_density() {
    let model =
        built("type = 'exponential-disc', mass = 2, scale = 3, thickness = 0.1, dispersion_ratio = 0.5").unwrap();
    let described = summary(&model, &Monitor::default()).unwrap();
    for (&r, sigma) in
        described.profiles.radii.iter().take_while(|&&r| r < 12.0).zip(described.disc.unwrap().given_dispersion)
    {
        let vertical = model.enclosed_mass(r.hypot(0.1)) / r.hypot(0.1).powi(3);
        assert!((0.5 * sigma / (0.15 * PI * model.density(r) + 0.02 * vertical).sqrt() - 1.0).abs() < 1e-6, "at {r}");
    }
    let model = built(&galaxy(&["type = 'kuzmin-disc', k = 25, match_profiles = true".into()])).unwrap();
    assert!(model.notes().concat().contains("Shu's F") && model.inconsistency() < 0.3);
}

fn table(file: &str, keys: &str) -> String {
    format!("type = 'table-disc', file = 'tests/inputs/galaxies/{file}', {keys}")
}

const OBSERVED: &str = "G = 4.301e-6, toomre_q = 1.5, retrograde_radius = 0.5";

#[test]
fn noise_a_rounded_tail_and_even_rows_keep_the_bar() {
    let cases = [
        (table("false-kappa.txt", OBSERVED), [55.85, 3.18], 0.1),
        (table("runaway-speed.txt", OBSERVED), [55.85, 3.18], 0.1),
        (table("rounded-tail.txt", OBSERVED), [56.18, 3.44], 0.02),
        (table("even-rows.csv", "retrograde_radius = 0.3"), [0.8937, 0.1925], 2e-4),
    ];
    for (keys, [re, im], uncertainty) in cases {
        let mode = near(&keys, [re, im], 1e-2);
        assert!(mode.error < 0.1 * re, "{keys}");
        assert_covers(&mode, Complex64::new(re, im), uncertainty);
    }
    assert!((built(&table("runaway-speed.txt", OBSERVED)).unwrap().enclosed_mass(1e3) * 4.301e-9).sqrt() < 155.0);
}

#[test]
fn a_centre_that_is_hot_without_bound_gets_a_verdict() {
    let tapered = "G = 4.301e-6, toomre_q = 1.5, retrograde_radius = 0.69, inner_taper = 2, inner_radius = 0.2";
    for keys in
        costly(&[table("nan-cusp.txt", "toomre_q = 1.5, retrograde_radius = 0.3"), table("nan-taper.csv", tapered)])
    {
        let found = find(&Problem::new(built(keys).unwrap(), 2), &Search::default().with_tolerance(0.03)).unwrap();
        assert_eq!(found.verdict, Verdict::Unstable);
    }
}

#[test]
fn a_model_reports_its_greatest_frequency_and_no_false_slip_in_the_units() {
    let keys = "toomre_q = 1.5, retrograde_radius = 0.3";
    assert!(!built(&table("units-warning.txt", keys)).unwrap().warnings().concat().contains("units"));
    let described = summary(&built(&table("frequency-range.txt", keys)).unwrap(), &Monitor::default()).unwrap();
    let greatest = described.profiles.epicyclic_frequency.iter().copied().fold(0.0, f64::max);
    assert!((described.highest_frequency / greatest - 1.0).abs() < 1e-3);
}

#[test]
fn an_f_that_misses_its_profiles_gets_a_warning_and_can_be_matched() {
    let keys = table("another-disc.csv", "G = 4.301e-6");
    assert!(built(&keys).unwrap().warnings().concat().contains("match_profiles"));
    let matched = built(&format!("{keys}, match_profiles = true")).unwrap();
    assert!(matched.warnings().is_empty(), "{:?}", matched.warnings());
    // The summary integrates F over both velocities, which the matching does not.
    for rows in &summary(&matched, &Monitor::default()).unwrap().disc.unwrap().rows[1..] {
        for i in (0..rows.radii.len()).filter(|&i| (1.0..7.0).contains(&rows.radii[i])) {
            assert!((rows.obtained[i] / rows.values[i] - 1.0).abs() < 0.1, "{rows:?}");
        }
    }
}

/// A heavy disc of scale length 2 kpc, as SPARC would give it, with no light in its last rows.
fn sparc_file(rows: u32) -> String {
    let row = |i: u32| {
        let (r, noise) = (0.7 * f64::from(i), f64::from(i * i % 7) / 3.0 - 1.0);
        let light = if i > 15 { 0.0 } else { 1400.0 * (-r / 2.0).exp() * (1.0 + 0.05 * noise) };
        format!("{r:.2}\t{:.2}\t4.00\t10.00\t90.00\t0.00\t{light:.2}\t0.00\n", 140.0 * r / r.hypot(2.0) - 3.0 * noise)
    };
    let header = "# Distance = 9.1 Mpc\n# Rad\tVobs\terrV\tVgas\tVdisk\tVbul\tSBdisk\tSBbul\t\t\n";
    format!("{header}# kpc\tkm/s\tkm/s\tkm/s\tkm/s\tkm/s\tL/pc^2\tL/pc^2\n{}", (1..=rows).map(row).collect::<String>())
}

#[test]
fn a_sparc_file_runs_as_it_comes_and_states_what_is_assumed() {
    let workspace = Workspace::new();
    workspace.write("G_rotmod.dat", sparc_file(18));
    workspace.write("g.toml", "[model]\ntype = 'table-disc'\nfile = 'G_rotmod.dat'\n");
    let result = workspace.run("modes g.toml --json --out out").exits(0).json();
    let (model, mode) = (&result["settings"]["model"], &result["modes"][0]);
    assert!(
        result["verdict"] == "unstable"
            && mode["growth_time"].is_number()
            && result["warnings"].to_string().len() < 250
    );
    assert!((model["thickness"].as_f64().unwrap() - 0.28).abs() < 0.03 && model["mass_to_light"] == 0.5, "{model}");
    for key in ["mass_to_light", "thickness", "dispersion_ratio", "retrograde_radius", "active_fraction"] {
        assert!(result["model_notes"].to_string().contains(key), "{key}");
    }
    let stated = ["mass_to_light", "thickness", "dispersion_ratio", "retrograde_radius"]
        .map(|key| format!("{key} = {}", model[key]));
    let keys = format!("type = 'table-disc', file = {:?}", workspace.path("G_rotmod.dat"));
    let [assumed, given] = [keys.clone(), format!("{keys}, {}", stated.join(", "))].map(|keys| built(&keys).unwrap());
    assert!((assumed.density(2.0) / (7e8 * (-1f64).exp()) - 1.0).abs() < 0.05);
    assert_eq!(
        assumed.distribution(assumed.potential(3.0) + 7e3, 300.0),
        given.distribution(given.potential(3.0) + 7e3, 300.0)
    );
    assert_eq!(
        workspace.run("modes g.toml --json --set model.mass_to_light=0.05").exits(0).json()["verdict"],
        "stable"
    );
    workspace.write("G_rotmod.dat", sparc_file(5));
    workspace.run("modes g.toml").exits(2).complains(&["too few rows", "Vobs"]);
}

#[test]
fn bad_galaxies_are_refused_with_their_cause() {
    let rows = "type = 'table-disc', toomre_q = 1.5, radii = [1, 2, 3, 4, 5, 6], densities = [0.1, 0.06, 0.04, 0.02, 0.01, 0.008]";
    let cases = [
        (format!("{rows}, velocities = [0.5, 0.7, -0.8, 0.8, 0.8, 0.8]"), "densities", "speed is negative"),
        ("type = 'exponential-disc'".into(), "toomre_q", "thickness"),
        ("type = 'exponential-disc', toomre_q = 1, dispersion = 1".into(), "toomre_q", "keep one"),
        ("type = 'exponential-disc', toomre_q = 1, dispersion_scale = 1".into(), "dispersion_scale", "needs"),
        (galaxy(&["type = 'exponential-disc', toomre_q = 1.4".into()]), "0.inner_taper", "no finite response"),
        (galaxy(&[format!("{TAPERED}, toomre_q = 1"), "type = 'plummer'".into()]), "components.1", "negative"),
        (
            galaxy(&[0.1, 0.2].map(|length| format!("{TAPERED}, toomre_q = 2, softening = {length}"))),
            "1.softening",
            "share",
        ),
        (galaxy(&[format!("{TAPERED}, rigid = true")]), "model", "no live component"),
    ];
    for (keys, blamed, cause) in cases {
        let Err(Error::Input { key, message, .. }) = built(&keys) else { panic!("{keys} is not refused") };
        assert!(key.ends_with(blamed) && message.contains(cause), "{keys}: {key}: {message}");
    }
    assert!(built(&format!("{rows}, velocities = [0.5, 0.72, 0.77, 0.83, 0.79, 0.8]")).is_ok());
}
