//! Modes and responses on and just under the real axis, against the values that docs/validation.md sets out.

use kalnajs::basis::BasisKind;
use kalnajs::model::{Model, ModelKind, Table};
use kalnajs::modes::{Mode, ModeKind, Modes, Region, Search, Verdict, find};
use kalnajs::response::Response;
use kalnajs::study::{EvolveOptions, MapOptions, Profile, evolve, map};
use kalnajs::{Complex64, Problem};

use crate::models::build;

/// ρ ∝ r^−γ (1 + r^α)^((γ − β)/α), as a table of mass 1.
fn zhao([alpha, beta, gamma]: [f64; 3]) -> Problem {
    let radii: Vec<f64> = (0..=600).map(|i| 10f64.powf(-3.0 + f64::from(i) / 100.0)).collect();
    let densities = radii.iter().map(|r| r.powf(-gamma) * (1.0 + r.powf(alpha)).powf((gamma - beta) / alpha)).collect();
    let table = Table::new(radii, densities).unwrap();
    Problem::new(build(ModelKind::Table, |spec| (spec.table, spec.mass) = (Some(table), Some(1.0))).unwrap(), 1)
}

fn king(w0: f64, l: usize) -> Problem {
    Problem::new(build(ModelKind::King, |spec| spec.w0 = Some(w0)).unwrap(), l)
}

fn merritt(radius: f64, l: usize) -> Problem {
    Problem::new(build(ModelKind::Plummer, |spec| spec.anisotropy_radius = Some(radius)).unwrap(), l)
}

fn only_moving(found: &Modes) -> &Mode {
    let moving: Vec<&Mode> = found.modes.iter().filter(|mode| mode.kind != ModeKind::Neutral).collect();
    assert_eq!(moving.len(), 1, "{found:#?}");
    moving[0]
}

#[test]
fn a_root_that_its_error_puts_above_the_axis_does_not_grow_in_a_model_that_cannot() {
    let model = build(ModelKind::Polytrope, |spec| spec.k = Some(0.4168)).unwrap();
    let found =
        find(&Problem::new(model, 1), &Search::region([5.063, 8.037], [-0.03785, 2.982]).with_tolerance(4.6e-4));
    let modes = found.unwrap().modes;
    assert!(!modes.is_empty() && modes.iter().all(|mode| mode.omega.im <= 0.0), "{modes:?}");
}

#[test]
fn a_loose_tolerance_lists_no_root_that_is_held_against_the_end_of_a_gap() {
    let problem = Problem::new(build(ModelKind::Polytrope, |spec| spec.k = Some(0.5096)).unwrap(), 1);
    let [loose, tight] = [1e-3, 1e-6].map(|own| find(&problem, &Search::default().with_tolerance(own)).unwrap());
    let (rough, exact) = (only_moving(&loose), only_moving(&tight));
    assert!(loose.complete && (rough.omega - exact.omega).norm() < rough.error);
}

#[test]
fn halos_with_a_bump_have_their_dipole_modes() {
    let cases = [
        ([6.0, 4.0, 0.5], Complex64::new(0.643_637, 0.027_954), 1e-4, Verdict::Unstable),
        ([4.0, 4.0, 0.5], Complex64::new(0.674_51, -0.006_66), 5e-4, Verdict::Stable),
    ];
    for (shape, omega, most, verdict) in cases {
        let found = find(&zhao(shape), &Search::default().with_tolerance(1e-4)).unwrap();
        let mode = only_moving(&found);
        assert!(mode.error <= most && (mode.omega - omega).norm() <= mode.error + 2e-5, "{shape:?}: {mode:?}");
        assert!(found.complete && found.verdict == verdict, "{found:#?}");
    }
}

#[test]
fn a_halo_that_barely_grows_has_the_same_mode_in_two_bases() {
    let mut problem = zhao([4.0, 4.0, 0.1]);
    let found = find(&problem, &Search::default().with_tolerance(1e-4)).unwrap();
    let mode = only_moving(&found);
    // From benches/zhao_dipole.py.
    assert!(
        found.verdict == Verdict::Unstable && (mode.omega - Complex64::new(0.583_799, 0.008_385)).norm() < mode.error
    );
    problem.basis = Some(BasisKind::CluttonBrock);
    let other = find(&problem, &Search::near(mode.omega).with_tolerance(1e-4)).unwrap();
    assert!((only_moving(&other).omega - mode.omega).norm() <= only_moving(&other).error + mode.error);
}

#[test]
fn a_mode_just_above_the_least_rate_is_not_hinted_at_again() {
    let found = find(&merritt(1.03, 2), &Search::default()).unwrap();
    assert!(found.modes.len() == 1 && found.notes.iter().all(|note| !note.contains("more slowly")), "{found:#?}");
}

#[test]
fn a_damped_root_that_does_not_settle_is_not_listed() {
    for tolerance in [1e-4, 3e-6] {
        let found = find(&king(2.819, 0), &Search::default().with_tolerance(tolerance)).unwrap();
        assert!(found.modes.iter().all(|mode| mode.error < 4e-4 * mode.omega.norm()), "{found:#?}");
    }
}

#[test]
fn a_tight_region_round_a_weak_mode_counts_it() {
    let found = find(&zhao([6.0, 4.0, 0.5]), &Search::region([0.6, 0.7], [0.01, 0.05]).with_tolerance(1e-4)).unwrap();
    assert!(found.complete && found.verdict == Verdict::Unstable && only_moving(&found).kind == ModeKind::Growing);
    let found = find(&zhao([4.0, 4.0, 0.5]), &Search::region([0.6, 0.7], [-0.015, 0.01]).with_tolerance(1e-4)).unwrap();
    assert!(found.complete && found.verdict == Verdict::Undecided && only_moving(&found).kind == ModeKind::Damped);
}

#[test]
#[ignore = "long"]
fn finite_models_have_their_damped_radial_modes_in_any_basis() {
    let polytrope = Problem::new(build(ModelKind::Polytrope, |spec| spec.k = Some(1.3)).unwrap(), 0);
    let cases = [(polytrope, [2.712_600_7, -0.015_174_5]), (king(2.2, 0), [2.702_891_2, -0.003_093_0])];
    for (mut problem, [re, im]) in cases {
        let found = find(&problem, &Search::default()).unwrap();
        let mode = only_moving(&found);
        assert!(found.shortfalls.is_empty() && found.verdict == Verdict::Stable, "{found:#?}");
        assert!(mode.discretisation.filtered && (mode.omega - Complex64::new(re, im)).norm() < 2e-6, "{mode:?}");
        problem.basis = Some(BasisKind::CluttonBrock);
        let other = find(&problem, &Search::near(mode.omega).with_tolerance(1e-5)).unwrap();
        assert!((only_moving(&other).omega - mode.omega).norm() <= only_moving(&other).error + mode.error);
    }
}

/// With the angle pinned at 0 the orbits are filtered, and share nothing with the turned ones.
#[test]
fn filtered_and_turned_orbits_give_the_same_susceptibility() {
    for l in [0, 2] {
        let chi = |angle| {
            let mut problem = Problem::new(Model::isochrone(), l);
            problem.angle = angle;
            map(&problem, &MapOptions::new(Search::region([0.0, 0.0], [0.5, 0.6]), [2, 2])).unwrap().susceptibility
        };
        let (turned, filtered) = (chi(None), chi(Some(0.0)));
        assert!(turned.discretisations[0].angle > 0.0 && filtered.discretisations[0].filtered);
        let largest = turned.chi.iter().flatten().fold(0.0, |most, chi| chi.norm().max(most));
        for i in 0..turned.omega.len() {
            let distance = (turned.chi[i].unwrap() - filtered.chi[i].unwrap()).norm();
            assert!(distance <= (turned.error[i] + filtered.error[i]).min(1e-3 * largest), "{l} {}", turned.omega[i]);
        }
    }
}

#[test]
fn a_king_model_has_its_susceptibility() {
    let mut options = MapOptions::new(Search::region([0.0, 0.0], [0.5, 0.6]), [2, 2]);
    options.profile = Some(Profile::multipole(2, 0.2).unwrap());
    let found = map(&king(5.0, 2), &options).unwrap().susceptibility;
    for (omega, re, im) in [(1.0, 399.76, 52.14), (2.0, 363.43, 171.82), (4.0, 111.95, 143.02)] {
        let (i, exact) = (found.omega.iter().position(|&x| x == omega).unwrap(), Complex64::new(re, im));
        assert!((found.chi[i].unwrap() - exact).norm() < 1e-3 * exact.norm(), "{omega}: {:?}", found.chi[i]);
    }
}

/// χ(ω) = ∫ S(t) e^{iωt} dt. A Gaussian window in time blurs χ in frequency, and the same blur is given to χ.
#[test]
#[ignore = "long"]
fn the_susceptibility_of_an_anisotropic_sphere_is_the_transform_of_its_evolution() {
    const WINDOW: f64 = 8.0;
    for &l in crate::costly(&[0, 1, 2]) {
        let problem = merritt(1.5, l);
        let mut options = EvolveOptions::new(&problem).unwrap();
        (options.time, options.step, options.search) = (4.5 * WINDOW, Some(0.02), None);
        let evolution = evolve(&problem, &options).unwrap();
        let chi =
            map(&problem, &MapOptions::new(Search::region([0.0, 0.0], [0.5, 0.6]), [2, 2])).unwrap().susceptibility;
        for omega in [1.0, 1.5, 2.5] {
            let term = |(t, s): (&f64, &f64)| Complex64::new(-0.5 * (t / WINDOW).powi(2), omega * t).exp() * s * 0.02;
            let transform: Complex64 = evolution.t.iter().zip(&evolution.overlap).map(term).sum();
            let blurred = |i: usize| {
                let weight =
                    (-0.5 * (WINDOW * (chi.omega[i] - omega)).powi(2)).exp() * WINDOW / std::f64::consts::TAU.sqrt();
                chi.chi[i].unwrap() * weight * 0.5 * (chi.omega[i + 1] - chi.omega[i - 1])
            };
            let expected: Complex64 = (1..chi.omega.len() - 1).map(blurred).sum();
            assert!(
                (transform - expected).norm() < 3e-3 * expected.norm(),
                "l = {l}, ω = {omega}: {transform} {expected}"
            );
        }
    }
}

#[test]
fn a_response_of_a_model_with_an_edge_vanishes_at_its_damped_mode() {
    let (problem, mode) = (zhao([4.0, 4.0, 0.5]), Complex64::new(0.674_51, -0.006_66));
    let response = Response::new(&problem, Some(Region::new([0.6, 0.75], [-0.01, 0.02])), 1e-5).unwrap();
    let [at, beside] = [mode, mode + 0.02].map(|omega| response.determinant(omega).unwrap().norm());
    assert!(at < 0.02 * beside, "{at} {beside}");
    assert!(response.determinant(Complex64::new(0.7, -0.4)).is_err());
}

#[test]
fn only_a_whole_count_in_a_basis_that_holds_the_model_says_stable() {
    let verdict = |problem: &Problem, search: &Search| find(problem, search).unwrap().verdict;
    let (everywhere, mut unstable) = (Search::default().with_tolerance(1e-4), merritt(0.9, 2));
    assert_eq!(verdict(&merritt(1.2, 2), &everywhere), Verdict::Stable);
    assert_eq!(verdict(&unstable, &everywhere), Verdict::Unstable);
    assert_eq!(verdict(&unstable, &Search::region([0.0, 1.0], [0.1, 1.0])), Verdict::Undecided);
    (unstable.size, unstable.scale) = (Some(20), Some(1e3));
    assert_eq!(verdict(&unstable, &everywhere), Verdict::Undecided);
    let mut cut = Problem::new(Model::plummer(), 1);
    cut.harmonics = Some(2);
    assert_eq!(verdict(&cut, &everywhere), Verdict::Undecided);
}

#[test]
fn a_real_mode_against_the_end_of_its_gap_is_within_its_error() {
    for k in [0.6, 0.6022] {
        let problem = Problem::new(build(ModelKind::Polytrope, |spec| spec.k = Some(k)).unwrap(), 1);
        let [loose, tight] = [1e-4, 1e-6].map(|tolerance| {
            let found = find(&problem, &Search::region([3.65, 3.75], [0.0, 0.0]).with_tolerance(tolerance)).unwrap();
            only_moving(&found).clone()
        });
        assert!((loose.omega - tight.omega).norm() < loose.error, "{loose:?} {tight:?}");
    }
}

#[test]
fn the_error_of_the_filter_makes_no_roots_beside_the_translation() {
    for q in [-0.5, -6.0] {
        let problem = Problem::new(build(ModelKind::Plummer, |spec| spec.q = Some(q)).unwrap(), 1);
        let found = find(&problem, &Search::default().with_tolerance(1e-4)).unwrap();
        assert!(found.complete && found.verdict == Verdict::Stable && found.modes.len() == 1, "{found:#?}");
    }
}

#[test]
fn a_search_for_very_slow_growth_reaches_into_the_halo() {
    let model = build(ModelKind::Isochrone, |spec| spec.anisotropy_radius = Some(2.3)).unwrap();
    let (mut problem, search) = (Problem::new(model, 2), Search::region([0.0, 0.0], [1e-5, 2e-3]));
    let found = find(&problem, &search).unwrap();
    (problem.size, problem.scale) = (Some(80), Some(10.0));
    let wide = find(&problem, &Search::near(only_moving(&found).omega)).unwrap();
    assert!(found.complete && (only_moving(&found).omega - only_moving(&wide).omega).norm() < 1e-6, "{wide:#?}");
}

fn radial_hernquist(radius: f64, l: usize) -> Problem {
    Problem::new(build(ModelKind::Hernquist, |spec| spec.anisotropy_radius = Some(radius)).unwrap(), l)
}

/// At l = 3 the resonance 3Ω2 − 2Ω1 passes through 0.
#[test]
fn a_resonance_of_zero_frequency_makes_no_roots_on_the_imaginary_axis() {
    let found = find(&radial_hernquist(0.25, 3), &Search::region([0.0, 0.0], [1e-3, 1.0])).unwrap();
    assert!(found.complete && found.modes.is_empty() && found.rejected.is_empty(), "{found:#?}");
}

#[test]
fn high_harmonics_of_a_radial_cusp_reach_the_default_tolerance() {
    for (radius, l, guess) in [(0.28, 4, 0.04), (0.27, 6, 0.0015)] {
        let found = find(&radial_hernquist(radius, l), &Search::near(Complex64::new(0.0, guess))).unwrap();
        assert!(only_moving(&found).converged && found.shortfalls.is_empty(), "{found:#?}");
    }
}
