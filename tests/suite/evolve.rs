//! Time evolution: against reference values, the modes, exact identities and tighter runs.

use kalnajs::model::Units;
use kalnajs::study::{Evolution, EvolveOptions, Forcing, Profile, evolve};
use kalnajs::{Complex64, Config, Error, Problem, Result};
use nalgebra::{DMatrix, DVector};

use crate::program::Workspace;

const ISOCHRONE: &str = "model.type=isochrone";
const PLUMMER: &str = "model.type=plummer";
const POLYTROPE: &str = "model.type=polytrope model.k=1";

/// The problem and options of `section.key=value` settings, which are split at spaces.
fn request(settings: &str) -> Result<(Problem, EvolveOptions)> {
    let mut config = Config::default();
    settings.split_whitespace().try_for_each(|setting| config.set(setting))?;
    let problem = config.problem()?;
    let options = config.evolve_options(&problem)?;
    Ok((problem, options))
}

#[track_caller]
fn converged(problem: &Problem, options: &EvolveOptions) -> Evolution {
    let evolution = evolve(problem, options).unwrap();
    assert!(evolution.converged && evolution.error <= options.tolerance, "{:?}", evolution.shortfalls);
    evolution
}

#[track_caller]
fn with_modes(settings: &str) -> Evolution {
    let (problem, options) = request(settings).unwrap();
    converged(&problem, &options)
}

#[track_caller]
fn without_modes(settings: &str) -> Evolution {
    let (problem, mut options) = request(settings).unwrap();
    options.search = None;
    converged(&problem, &options)
}

fn peak<'a>(values: impl IntoIterator<Item = &'a f64>) -> f64 {
    values.into_iter().fold(0.0, |most, x| x.abs().max(most))
}

/// The largest difference, over the largest value of `truth`.
fn distance(values: &[f64], truth: &[f64]) -> f64 {
    assert_eq!(values.len(), truth.len());
    assert!(values.iter().chain(truth).all(|x| x.is_finite()));
    values.iter().zip(truth).fold(0.0, |most, (a, b)| (a - b).abs().max(most)) / peak(truth)
}

/// Simpson's rule over an odd number of samples.
fn integral(step: f64, values: &[Complex64]) -> Complex64 {
    values.windows(3).step_by(2).map(|f| (f[0] + 4.0 * f[1] + f[2]) * step / 3.0).sum()
}

#[track_caller]
fn assert_potential(evolution: &Evolution, radius: usize, reference: [f64; 7]) {
    for (t, reference) in [1.0, 2.0, 4.0, 6.0, 10.0, 15.0, 20.0].into_iter().zip(reference) {
        let value = evolution.potential[radius][evolution.t.iter().position(|&time| time == t).unwrap()];
        assert!((value - reference).abs() < 2e-4, "t = {t}: {value} against {reference}");
    }
}

#[test]
fn the_isochrone_has_the_reference_response_residue_and_susceptibility() {
    let run = with_modes(&format!("{ISOCHRONE} evolve.time=100 evolve.step=0.1 evolve.radii=1,2"));
    assert_potential(&run, 0, [-0.04045, -0.08281, -0.10597, -0.08938, -0.01254, 0.01826, 0.01093]);
    assert_potential(&run, 1, [-0.00193, -0.00491, -0.01613, -0.02216, -0.01946, -0.00177, 0.00695]);
    let residue = run.modes[0].residue.unwrap();
    assert!((residue.value - Complex64::new(0.08337, 0.16263)).norm() < 1e-4 && residue.error < 1e-4, "{residue:?}");
    let waves: Vec<_> = run.t.iter().zip(&run.overlap).map(|(t, s)| s * Complex64::cis(0.5 * t)).collect();
    let susceptibility = integral(0.1, &waves);
    assert!((susceptibility - Complex64::new(-0.06787, 0.44041)).norm() < 1e-4, "{susceptibility}");
}

#[test]
fn plummer_decays_as_its_quasi_mode_predicts() {
    let run = with_modes(&format!("{PLUMMER} evolve.time=25 evolve.step=0.25 evolve.radii=1"));
    assert_potential(&run, 0, [-0.08648, -0.15492, -0.12400, -0.00826, 0.03652, -0.00240, -0.00216]);
    let (mode, predicted) = (&run.modes[0], run.mode_overlap.as_ref().unwrap());
    for (k, &t) in run.t.iter().enumerate().filter(|(_, t)| **t >= 8.0) {
        let envelope = 2.0 * mode.residue.unwrap().value.norm() * (mode.omega.im * t).exp();
        assert!((run.overlap[k] - predicted[k]).abs() < 0.15 * envelope, "t = {t}");
    }
}

#[test]
#[ignore = "long"]
fn the_stated_error_holds_against_a_tighter_run() {
    let cases = [
        (format!("{ISOCHRONE} evolve.time=100"), 1e-3),
        (format!("{PLUMMER} evolve.time=100 evolve.forcing=step profile.type=isochrone-dilation"), 1e-3),
        (format!("{PLUMMER} evolve.time=10 perturbation.l=2 model.q=1"), 1e-2),
        ("model.type=hernquist evolve.time=10 profile.type=multipole".into(), 3e-3),
        ("model.type=king model.w0=5 perturbation.l=2".into(), 1e-3),
    ];
    for (case, tolerance) in cases {
        let [run, tight] = [1.0, 0.2].map(|x| without_modes(&format!("{case} evolve.tolerance={}", x * tolerance)));
        assert!(distance(&run.potential.concat(), &tight.potential.concat()) < run.potential_error, "{case}");
        assert!(distance(&run.density.concat(), &tight.density.concat()) < run.density_error, "{case}");
        assert!(distance(&run.overlap, &tight.overlap) < run.overlap_error, "{case}");
    }
}

#[test]
fn an_unstable_model_grows_at_the_rate_of_its_mode() {
    let model = format!("{PLUMMER} model.anisotropy_radius=0.75 perturbation.l=2 search.guess=0.05i");
    let run = with_modes(&format!("{model} evolve.time=100 evolve.step=10 evolve.tolerance=3e-3"));
    let rate = (run.overlap[10] / run.overlap[9]).ln() / 10.0;
    assert!((run.modes[0].omega.im - 0.0478727).abs() < 1e-6 && (rate - 0.0478727).abs() < 2e-4, "{rate}");
    assert!((run.mode_overlap.unwrap()[10] / run.overlap[10] - 1.0).abs() < 5e-3);
}

#[test]
#[ignore = "long"]
fn a_polytrope_rings_without_decay_and_resonates() {
    let model = "model.type=polytrope model.k=0.5 evolve.time=30 evolve.step=0.05";
    let run = with_modes(model);
    assert_eq!((run.modes.len(), run.modes[0].omega.im), (1, 0.0));
    assert!(distance(&run.overlap[400..], &run.mode_overlap.unwrap()[400..]) < 0.03);
    let driven = with_modes(&format!("{model} evolve.forcing=periodic evolve.frequency={}", run.modes[0].omega.re));
    assert!(peak(&driven.overlap) > 1.8 * peak(&driven.overlap[..300]));
    assert!(distance(&driven.overlap[400..], &driven.mode_overlap.unwrap()[400..]) < 0.3);

    let run = without_modes(&format!("{POLYTROPE} evolve.time=60 evolve.step=0.02"));
    let rises = (1500..3000).filter(|&k| run.overlap[k] < 0.0 && run.overlap[k + 1] >= 0.0);
    let zeros: Vec<f64> = rises.map(|k| run.t[k] + 0.02 / (1.0 - run.overlap[k + 1] / run.overlap[k])).collect();
    let frequency = std::f64::consts::TAU * (zeros.len() - 1) as f64 / (zeros[zeros.len() - 1] - zeros[0]);
    assert!((frequency - 2.47326).abs() < 1e-3, "{frequency}");
    assert!((peak(&run.overlap[2700..]) / peak(&run.overlap[1500..1800]) - 1.0).abs() < 0.02);
}

#[test]
fn a_dipole_kick_sets_the_system_drifting() {
    let run = with_modes(&format!("{PLUMMER} perturbation.l=1 evolve.time=2 search.re=0,0.1 search.im=0,0.1"));
    // The default multipole is −dΦ₀/dr, whose norm is cᵀΔc = −∫ Φ₀′ 4πρ₀′ r² dr.
    let pull = |r: f64| r / (1.0 + r * r).powf(1.5);
    let norm: f64 =
        (0..40_000).map(|i| 1e-3 * f64::from(i)).map(|r| 15e-3 * pull(r) * r.powi(3) / (1.0 + r * r).powf(3.5)).sum();
    let drift: Vec<f64> = run.t.iter().map(|t| norm * norm / 3.0 * t).collect();
    assert!(distance(&run.mode_overlap.unwrap(), &drift) < 1e-6);
    // A finite model has no halo that lags behind, so it soon moves as one.
    let run = with_modes(&format!("{POLYTROPE} perturbation.l=1 evolve.time=10"));
    assert!(distance(&run.overlap[150..], &run.mode_overlap.unwrap()[150..]) < 2e-3);
}

/// Just after the kick the stars have moved by −t ∇ψ, whether or not they feel each other.
#[test]
fn the_first_response_obeys_the_continuity_equation() {
    for gravity in [true, false] {
        let settings = format!("{POLYTROPE} evolve.time=0.002 evolve.radii=0.3,2 evolve.self_gravity={gravity}");
        let ((problem, options), run) = (request(&settings).unwrap(), without_modes(&settings));
        let slope = |r: f64| (options.profile.value(r + 1e-5) - options.profile.value(r - 1e-5)) / 2e-5;
        let flux = |r: f64| 0.002 * problem.model.density(r) * slope(r);
        let sum = |from: f64, f: &dyn Fn(f64) -> f64| {
            let step = (1.0 - from) / 2000.0;
            (0..2000).map(|i| 4.0 * std::f64::consts::PI * step * f(from + step * (f64::from(i) + 0.5))).sum::<f64>()
        };
        assert!((run.overlap[200] / sum(0.0, &|r| flux(r) * slope(r) * r * r) - 1.0).abs() < 1e-3);
        assert!((run.potential[0][200] / -sum(0.3, &flux) - 1.0).abs() < 1e-3);
        let density = (0.301_f64.powi(2) * flux(0.301) - 0.299_f64.powi(2) * flux(0.299)) / (0.002 * 0.09);
        assert!((run.density[0][200] / density - 1.0).abs() < run.density_error);
        assert_eq!(peak(&run.potential[1]), 0.0);
    }
}

#[test]
fn lasting_forces_are_convolutions_and_self_gravity_strengthens_the_response() {
    let settings = format!("{PLUMMER} evolve.time=10 evolve.step=0.05");
    let impulse = without_modes(&settings);
    for forcing in ["step", "periodic evolve.frequency=0.7"] {
        let factor = |t: f64| if forcing == "step" { 1.0 } else { (0.7 * t).sin() };
        let run = without_modes(&format!("{settings} evolve.forcing={forcing}"));
        let terms: Vec<Complex64> =
            impulse.t.iter().zip(&impulse.overlap).map(|(t, s)| (s * factor(10.0 - t)).into()).collect();
        assert!((run.overlap[200] - integral(0.05, &terms).re).abs() < 1e-3 * peak(&run.overlap), "{forcing}");
    }
    let bare = with_modes(&format!("{settings} evolve.self_gravity=false"));
    assert!(bare.modes.is_empty() && peak(&bare.overlap[40..]) < 0.7 * peak(&impulse.overlap[40..]));
}

#[test]
fn the_answer_is_the_same_in_other_units() {
    let (problem, options) = request(&format!("{PLUMMER} evolve.time=10 search.guess=0.37-0.28i")).unwrap();
    let units = Units::new(4.301e-3, 1e5, 3.0).unwrap();
    let other = Problem::new(problem.model.clone().with_units(units), 0);
    let (frequency, length) = (units.frequency(), units.length);
    for (forcing, scaled_forcing, factor) in [
        (Forcing::Impulse, Forcing::Impulse, frequency),
        (Forcing::Periodic { frequency: 0.5 }, Forcing::Periodic { frequency: 0.5 * frequency }, 1.0),
    ] {
        let (mut plain, mut scaled) = (options.clone(), EvolveOptions::new(&other).unwrap());
        (plain.forcing, scaled.forcing, scaled.time) = (forcing, scaled_forcing, 10.0 / frequency);
        scaled.search = Some(kalnajs::modes::Search::near(Complex64::new(0.37, -0.28) * frequency));
        scaled.profile = Profile::default_for(&other.model, 0).unwrap().with_amplitude(2.0 * length).unwrap();
        let (a, b) = (converged(&problem, &plain), converged(&other, &scaled));
        let agree = |a: &[f64], b: &[f64], unit: f64, error: f64| {
            assert!(distance(&b.iter().map(|x| x / (unit * factor)).collect::<Vec<_>>(), a) < error);
        };
        agree(&a.potential.concat(), &b.potential.concat(), 2.0, 1e-3);
        agree(&a.density.concat(), &b.density.concat(), 2.0 / (units.g * length * length), a.density_error);
        agree(&a.overlap, &b.overlap, 4.0 * length, 1e-3);
        agree(&a.mode_overlap.unwrap(), &b.mode_overlap.unwrap(), 4.0 * length, 1e-3);
    }
}

#[test]
fn the_output_step_changes_no_value() {
    let [coarse, fine] =
        [0.5, 0.05].map(|step| without_modes(&format!("{POLYTROPE} evolve.time=5 evolve.step={step}")));
    assert_eq!((coarse.t.len(), fine.t.len(), fine.t[3]), (11, 101, 0.15));
    assert!(distance(&coarse.overlap, &fine.overlap.into_iter().step_by(10).collect::<Vec<_>>()) < coarse.error);
}

#[test]
fn tables_serve_as_models_and_as_profiles() {
    let workspace = Workspace::new();
    let profile = Profile::plummer_difference(0.5, 1.5).unwrap();
    let rows = (0..200).map(|i| 0.01 * 1.05_f64.powi(i)).map(|r| format!("{r} {}\n", profile.value(r)));
    workspace.write("profile.txt", rows.collect::<String>());
    let span = "--set evolve.time=5 --set evolve.radii=1 --json";
    let exact = without_modes(&format!("{PLUMMER} evolve.time=5 evolve.radii=1"));
    for (arguments, predicted) in [
        ("plummer.toml --set profile.file=profile.txt", false),
        ("table.toml --set profile.b1=0.5 --set profile.b2=1.5", true),
    ] {
        let run: Evolution =
            serde_json::from_value(workspace.run(&format!("evolve models/{arguments} {span}")).exits(0).json())
                .unwrap();
        assert!(distance(&run.potential[0], &exact.potential[0]) < run.error + exact.error);
        assert_eq!(run.mode_overlap.is_some(), predicted, "{:?}", run.notes);
    }
}

#[test]
fn the_command_writes_its_files_whatever_the_number_of_threads() {
    let workspace = Workspace::new();
    let run = |more: &str| workspace.run(&format!("evolve models/polytrope.toml --json {more}")).exits(0).json();
    let document = run("--threads 1 --out out");
    assert_eq!(document, run("--threads 3"));
    assert_eq!(document["overlap"], workspace.run("evolve out/result.json --json").exits(0).json()["overlap"]);
    assert_eq!(document["potential"][2].as_array().unwrap().len(), 201);
    let files = [
        "density.png",
        "density.svg",
        "kalnajs-files.txt",
        "overlap.csv",
        "overlap.png",
        "overlap.svg",
        "response.csv",
        "result.json",
    ];
    assert_eq!(workspace.list("out"), files);
    assert_eq!(workspace.read("out/response.csv").lines().count(), 1 + 3 * 201);
}

#[test]
#[ignore = "long"]
fn a_weakly_damped_mode_is_watched_for_several_damping_times() {
    // The mode is a root of the dispersion relation, continued under the real axis.
    let omega = Complex64::new(2.712_600_7, -0.015_174_5);
    let model = Workspace::new().run("model models/polytrope.toml --set model.k=1.3 --json").exits(0).json();
    let edge = model["lowest_frequency"].as_f64().unwrap();
    let run = without_modes("model.type=polytrope model.k=1.3 evolve.time=300");
    // Late in the run S is the mode, a term for an error in its ω, and the cut that hangs from the edge of the band.
    let term = |j: usize, t: f64| match j {
        0 | 1 => (-Complex64::I * omega * t).exp() * (-Complex64::I * t / 100.0).powi(j as i32),
        _ => (Complex64::new(-0.004 * 2.5f64.powi(j as i32 - 2), -edge) * t).exp(),
    };
    let first = run.t.partition_point(|&t| t < 40.0);
    let late = DVector::from_column_slice(&run.overlap[first..]);
    let terms =
        DMatrix::from_fn(late.len(), 14, |i, j| (term(j / 2, run.t[first + i]) * Complex64::I.powi(j as i32 % 2)).re);
    let fit = terms.clone().svd(true, true).solve(&late, 1e-14).unwrap();
    let shift = Complex64::new(fit[2], fit[3]) / Complex64::new(fit[0], fit[1]) / 100.0;
    assert!(shift.norm() < 1e-4, "{shift}");
    assert!((terms * fit - late).amax() < run.error * peak(&run.overlap));
}

#[test]
fn pinned_choices_are_kept() {
    let run = without_modes(&format!("{POLYTROPE} basis.type=bessel basis.size=7 numerics.harmonics=3"));
    let used = &run.discretisation;
    assert_eq!((used.basis.name(), used.size, used.harmonics, used.tail, run.notes.len()), ("bessel", 7, 3, false, 2));
}

#[test]
fn a_tolerance_out_of_reach_is_said() {
    let (workspace, profile) = (Workspace::new(), Profile::plummer_difference(0.5, 1.5).unwrap());
    let rows = (0..16).map(|i| 0.05 * 1.6_f64.powi(i)).map(|r| format!("{r} {}\n", profile.value(r)));
    workspace.write("sparse.txt", rows.collect::<String>());
    let arguments = "--set profile.file=sparse.txt --set evolve.time=2 --set evolve.self_gravity=false";
    let document = workspace.run(&format!("evolve models/plummer.toml --json {arguments}")).exits(3).json();
    assert!(document["error"].as_f64().unwrap() > 1e-3 && document["converged"] == false);
    assert!(document["shortfalls"][0].as_str().unwrap().contains("give more rows"));
    let (problem, mut options) = request(&format!("{PLUMMER} evolve.time=80 evolve.step=80")).unwrap();
    options.search = None;
    assert!(evolve(&problem, &options).unwrap().shortfalls[0].contains("give a smaller step"));
}

#[test]
fn bad_requests_are_refused_with_their_key() {
    for (settings, key, phrase) in [
        ("evolve.time=1e9", "evolve.time", "the longest span that can be is"),
        ("evolve.time=1e300", "evolve.time", "the longest span that can be is"),
        ("evolve.time=1e-30", "evolve.time", "too short"),
        ("evolve.step=1e-9", "evolve.step", "limit"),
        ("evolve.step=1000", "evolve.step", "longer than the span"),
        ("evolve.tolerance=1e-12", "evolve.tolerance", "1e-8"),
        ("evolve.forcing=periodic", "evolve.frequency", "give `frequency`"),
        ("evolve.frequency=1", "evolve.frequency", "only a periodic"),
        ("profile.type=multipole basis.type=even-power", "profile.type", "net mass"),
        ("profile.amplitude=1e300 evolve.time=1", "profile.amplitude", "range"),
    ] {
        let result =
            request(&format!("{PLUMMER} {settings}")).and_then(|(problem, options)| evolve(&problem, &options));
        let Err(Error::Input { key: blamed, message, .. }) = result else { panic!("{settings} was not refused") };
        assert!(blamed == key && message.contains(phrase), "{settings}: {blamed}: {message}");
    }
}
