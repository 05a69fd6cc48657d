//! The Landau-damped radial modes, and the search of regions round them.
//!
//! The frequencies come from an independent NumPy solver; see docs/validation.md.

use kalnajs::basis::BasisKind;
use kalnajs::model::{Model, Units};
use kalnajs::modes::{ModeKind, Modes, Search, find};
use kalnajs::{Code, Complex64, Error, Problem};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

pub struct Case {
    pub problem: Problem,
    pub search: Search,
    pub omega: Complex64,
    uncertainty: f64,
}

pub fn isochrone() -> Case {
    let (search, omega) = (Search::region([0.12, 0.9], [-0.24, 0.1]), Complex64::new(0.155_356_86, -0.203_527_54));
    Case { problem: Problem::new(Model::isochrone(), 0), search, omega, uncertainty: 1e-7 }
}

pub fn plummer() -> Case {
    let (search, omega) = (Search::region([0.3, 1.8], [-0.4, 0.2]), Complex64::new(0.375_834_0, -0.278_819_5));
    Case { problem: Problem::new(Model::plummer(), 0), search, omega, uncertainty: 3e-7 }
}

impl Case {
    /// Runs `search`, which must give this mode alone, within its error and the tolerance.
    fn finds(&self, search: &Search) -> Modes {
        let result = find(&self.problem, search).unwrap();
        let [mode] = &result.modes[..] else { panic!("{result:#?}") };
        assert!(mode.converged && mode.error <= search.tolerance && mode.kind == ModeKind::Damped, "{mode:?}");
        let distance = (mode.omega - self.omega).norm();
        assert!(distance <= mode.error + self.uncertainty && distance <= search.tolerance.max(1e-6), "{mode:?}");
        result
    }

    fn finds_all(&self, search: &Search) {
        let result = self.finds(search);
        assert!(result.complete && result.shortfalls.is_empty() && result.rejected.is_empty(), "{result:#?}");
    }
}

#[test]
fn each_region_holds_one_mode_in_each_of_the_three_bases() {
    for mut case in [isochrone(), plummer()] {
        for kind in [BasisKind::CluttonBrock, BasisKind::ModifiedCluttonBrock, BasisKind::EvenPower] {
            case.problem.basis = Some(kind);
            case.finds_all(&case.search);
        }
    }
}

#[test]
fn the_error_holds_at_every_tolerance() {
    for case in [isochrone(), plummer()] {
        for tolerance in [1e-3, 1e-4, 1e-5, 1e-7] {
            case.finds_all(&case.search.clone().with_tolerance(tolerance));
        }
    }
}

#[test]
fn the_default_search_and_a_rough_guess_find_them() {
    for case in [isochrone(), plummer()] {
        case.finds_all(&Search::default());
        assert!(!case.finds(&Search::near(case.omega * Complex64::new(1.2, 0.2))).complete);
    }
}

#[test]
fn the_upper_half_plane_is_empty() {
    for case in [isochrone(), plummer()] {
        let result = find(&case.problem, &Search::region([-1.0, 2.0], [0.01, 1.0])).unwrap();
        assert!(result.complete && result.modes.is_empty());
    }
}

/// Near π/2 a basis converges so slowly that two small ones agree on having no root.
#[test]
#[ignore = "long"]
fn no_angle_is_so_steep_that_the_region_is_called_empty() {
    let mut case = isochrone();
    for angle in [1.33, 1.4, 1.5] {
        (case.problem.angle, case.problem.memory) = (Some(angle), Some(0.1));
        let result = find(&case.problem, &case.search.clone().with_tolerance(1e-2)).unwrap();
        let is_found = result.modes.iter().any(|mode| (mode.omega - case.omega).norm() <= mode.error);
        assert!(is_found || !(result.complete || result.shortfalls.is_empty()), "{angle}: {result:#?}");
    }
}

#[test]
fn other_angles_and_scales_give_the_same_modes() {
    for (mut case, angles) in [(isochrone(), [1.0, 1.1]), (plummer(), [0.7, 1.0])] {
        for (angle, scale) in angles.into_iter().zip([1.0, 2.0]) {
            (case.problem.angle, case.problem.scale) = (Some(angle), Some(scale));
            let used = case.finds(&Search::near(case.omega + 0.01)).discretisation;
            assert_eq!((used.angle, used.scale), (angle, scale));
        }
    }
}

#[test]
fn a_plain_cut_is_a_problem_of_its_own() {
    let cuts = [Complex64::new(0.155_693_4, -0.205_604_5), Complex64::new(0.375_777_9, -0.279_909_7)];
    for (mut case, omega) in [isochrone(), plummer()].into_iter().zip(cuts) {
        (case.problem.harmonics, case.omega) = (Some(16), omega);
        assert!(case.finds(&case.search).notes.iter().any(|note| note.contains("cut at 16")));
    }
}

#[test]
fn a_region_may_span_branch_points_or_have_the_root_on_its_border() {
    let case = isochrone();
    case.finds_all(&Search::region([0.12, 2.2], [-0.24, 0.1]).with_tolerance(1e-4));
    case.finds_all(&Search::region([case.omega.re, 0.5], [-0.24, 0.1]));
    case.finds_all(&Search::region([0.14, 0.5], [case.omega.im, -0.1]));
    let beside = find(&case.problem, &Search::region([case.omega.re + 1e-5, 0.5], [-0.24, 0.1])).unwrap();
    assert!(beside.complete && beside.modes.is_empty());
}

#[test]
fn a_region_on_the_left_holds_the_mirror_image() {
    let mut case = plummer();
    case.omega = -case.omega.conj();
    case.finds_all(&Search::region([-1.8, -0.3], [-0.4, 0.2]).with_tolerance(1e-4));
}

#[test]
fn the_rest_of_a_region_partly_out_of_reach_is_searched() {
    let case = isochrone();
    for (re, im) in [([-0.9, 0.9], [-0.24, 0.1]), ([0.12, 0.9], [-2.0, 0.1])] {
        let result = case.finds(&Search::region(re, im).with_tolerance(1e-4));
        assert!(!result.complete && !result.shortfalls.is_empty());
        assert!(result.unreached.iter().all(|part| part.code == Code::TooDeep && !part.reason.is_empty()));
        let stored = serde_json::to_value(&result).unwrap();
        assert_eq!(stored["out_of_reach"][0]["code"], "too-deep");
        assert_eq!(serde_json::from_value::<kalnajs::modes::Modes>(stored).unwrap(), result);
        let parts = result.searched.iter().chain(&result.out_of_reach);
        let area: f64 = parts.map(|part| (part.re[1] - part.re[0]) * (part.im[1] - part.im[0])).sum();
        assert!((area - (re[1] - re[0]) * (im[1] - im[0])).abs() < 1e-12, "{result:#?}");
    }
}

#[test]
fn a_root_on_another_sheet_is_no_mode() {
    let result = find(&Problem::new(Model::plummer(), 1), &Search::near(Complex64::new(0.97, -0.92))).unwrap();
    assert!(result.modes.is_empty() && !result.shortfalls.is_empty(), "{result:#?}");
}

#[test]
fn the_false_roots_of_the_classical_continuation_move_and_are_rejected() {
    let mut problem = isochrone().problem;
    problem.classical = true;
    let [few, more] = [4, 5].map(|size| {
        problem.size = Some(size);
        find(&problem, &Search::region([0.14, 0.5], [-0.2, 0.05])).unwrap()
    });
    assert!(few.modes.is_empty() && more.modes.is_empty() && !few.rejected.is_empty() && !more.rejected.is_empty());
    assert!(few.rejected.iter().all(|a| more.rejected.iter().all(|b| (a.omega - b.omega).norm() > 1e-3)));
}

#[test]
fn a_stopped_search_says_so() {
    let case = isochrone();
    case.problem.monitor.stop();
    assert_eq!(find(&case.problem, &case.search).unwrap_err(), Error::Interrupted);
}

proptest! {
    #![proptest_config(Config { cases: 6, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() })]
    #[test]
    fn any_units_and_any_region_round_the_mode_give_it(
        logs in [-12.0..3.0, -3.0..40.0, -3.0..20.0],
        margins in [0.001..0.03, 0.001..0.7, 0.001..0.03, 0.001..0.5],
    ) {
        let [g, mass, length] = logs.map(|log: f64| 10f64.powf(log));
        let (case, units) = (isochrone(), Units::new(g, mass, length).unwrap());
        let unit = (g * mass / length.powi(3)).sqrt();
        let (re, im) = ([case.omega.re - margins[0], case.omega.re + margins[1]], [case.omega.im - margins[2], case.omega.im + margins[3]]);
        let search = Search::region(re.map(|x| x * unit), im.map(|x| x * unit)).with_tolerance(1e-4);
        let result = find(&Problem::new(Model::isochrone().with_units(units), 0), &search).unwrap();
        prop_assert!(result.complete && result.modes.len() == 1);
        prop_assert!((result.modes[0].omega - case.omega * unit).norm() <= result.modes[0].error);
        prop_assert!(result.modes[0].error <= 1e-4 * unit);
    }
}

#[test]
fn a_basis_that_does_not_suit_the_model_hides_no_mode() {
    let mut case = isochrone();
    for scale in [0.5, 20.0] {
        case.problem.scale = Some(scale);
        let result = find(&case.problem, &case.search.clone().with_tolerance(1e-4)).unwrap();
        let [mode] = &result.modes[..] else { panic!("{result:#?}") };
        assert!((mode.omega - case.omega).norm() <= mode.error && mode.converged == result.shortfalls.is_empty());
    }
}

#[test]
fn damped_frequencies_beyond_the_harmonics_that_are_followed_are_out_of_reach() {
    let result = find(&isochrone().problem, &Search::region([20.2, 900.0], [-5.0, -0.1])).unwrap();
    assert!(!result.complete && result.searched.is_empty() && result.out_of_reach.len() == 1, "{result:#?}");
}
