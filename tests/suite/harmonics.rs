//! Growing, undamped and l > 0 modes, against the values that docs/validation.md sets beside their sources.

use kalnajs::model::{Continuation, Equilibrium, Model, ModelKind, Structure, Units};
use kalnajs::modes::{Mode, ModeKind, Modes, Search, find};
use kalnajs::{Complex64, Problem};

use crate::models::build;

fn merritt(kind: ModelKind, radius: f64, l: usize) -> Problem {
    Problem::new(build(kind, |spec| spec.anisotropy_radius = Some(radius)).unwrap(), l)
}

fn polytrope(k: f64) -> Problem {
    Problem::new(build(ModelKind::Polytrope, |spec| spec.k = Some(k)).unwrap(), 0)
}

fn king(w0: f64) -> Problem {
    Problem::new(build(ModelKind::King, |spec| spec.w0 = Some(w0)).unwrap(), 0)
}

fn done(problem: &Problem, search: &Search) -> Modes {
    let result = find(problem, search).unwrap();
    assert!(result.shortfalls.is_empty() && result.complete == search.guess.is_none(), "{result:#?}");
    result
}

fn assert_near(mode: &Mode, kind: ModeKind, [re, im]: [f64; 2], distance: f64) {
    assert!(mode.kind == kind && (mode.omega - Complex64::new(re, im)).norm() <= distance, "{mode:?}");
}

#[test]
fn one_harmonic_gives_the_growth_rates_of_petersen_et_al() {
    for (radius, rate) in [(0.75, 0.047_014_2), (0.9, 0.020_442_9)] {
        let mut problem = merritt(ModelKind::Plummer, radius, 2);
        problem.harmonics = Some(1);
        assert_near(&done(&problem, &Search::default()).modes[0], ModeKind::Growing, [0.0, rate], 3e-5);
    }
}

/// Our fits to figure 3 of Petersen et al. (2024), each with its scatter.
#[test]
fn the_growth_rates_are_those_of_n_body_runs() {
    let runs = [(0.75, 0.0484, 0.0025), (0.8, 0.0371, 0.0018), (0.85, 0.0309, 0.0018), (0.9, 0.0201, 0.0010)];
    for (radius, rate, scatter) in runs {
        let found = done(&merritt(ModelKind::Plummer, radius, 2), &Search::default().with_tolerance(1e-4));
        assert_near(&found.modes[0], ModeKind::Growing, [0.0, rate], 2.0 * scatter);
    }
}

#[test]
fn the_converged_growth_rates_need_no_guess() {
    let cases = [
        (ModelKind::Plummer, 0.75, 0.047_872_7),
        (ModelKind::Plummer, 0.9, 0.021_432_3),
        (ModelKind::Isochrone, 1.0, 0.024_223_8),
    ];
    for (kind, radius, rate) in cases {
        let mode = &done(&merritt(kind, radius, 2), &Search::default()).modes[0];
        assert_near(mode, ModeKind::Growing, [0.0, rate], (mode.error + 3e-7).min(1e-6));
    }
    assert!(done(&merritt(ModelKind::Plummer, 1.1, 2), &Search::default()).modes.is_empty());
}

#[test]
fn the_dipole_of_fouvry_and_prunet_is_the_displaced_translation() {
    let mut problem = Problem::new(Model::isochrone(), 1);
    let [neutral] = &done(&problem, &Search::default()).modes[..] else { panic!("more than the translation") };
    assert!(neutral.kind == ModeKind::Neutral && neutral.omega == Complex64::ZERO && neutral.converged);
    let region = Search::region([0.005, 0.05], [-0.004, 0.01]);
    assert!(done(&problem, &region).modes.is_empty());
    problem.harmonics = Some(10);
    for search in [region, Search::near(Complex64::new(0.02, -0.002))] {
        let [mode] = &done(&problem, &search).modes[..] else { panic!("not one root") };
        assert_near(mode, ModeKind::Damped, [0.014_276, -0.001_424], 2e-6);
        assert!(mode.note.as_ref().unwrap().contains("translation"));
    }
}

#[test]
fn every_kind_of_model_lists_its_translation_once() {
    let mut finite = polytrope(1.5);
    finite.l = 1;
    for problem in [finite, merritt(ModelKind::Plummer, 1.5, 1)] {
        let modes = done(&problem, &Search::default().with_tolerance(1e-4)).modes;
        assert_eq!(
            modes.iter().filter(|mode| mode.omega.norm() < 0.05).map(|mode| mode.kind).collect::<Vec<_>>(),
            [ModeKind::Neutral]
        );
    }
}

#[test]
fn the_isochrone_has_a_damped_quadrupole() {
    let result =
        done(&Problem::new(Model::isochrone(), 2), &Search::region([0.4, 0.7], [-0.45, 0.1]).with_tolerance(1e-5));
    assert_eq!(result.modes.len(), 1);
    assert_near(&result.modes[0], ModeKind::Damped, [0.494_241, -0.392_065], 2e-5);
}

#[test]
fn real_modes_lie_in_the_gap_up_to_their_thresholds() {
    for (problem, frequency) in [(polytrope(1.0), 2.473_26), (king(1.0), 2.595_11)] {
        for search in
            [Search::default(), Search::region([2.0, frequency + 0.02], [-0.01, 0.01]), Search::near(2.4.into())]
        {
            let [mode] = &done(&problem, &search).modes[..] else { panic!("not one mode") };
            assert_near(mode, ModeKind::Oscillating, [frequency, 0.0], 2e-5);
        }
    }
    for (problem, count) in
        [(polytrope(1.24), 1), (polytrope(1.245), 0), (king(2.045), 1), (king(2.055), 0), (king(5.0), 0)]
    {
        let modes = find(&problem, &Search::default()).unwrap().modes;
        let real = modes.iter().filter(|mode| mode.kind == ModeKind::Oscillating).count();
        assert!(real == count && modes.len() <= 1, "{}: {modes:?}", problem.model.name());
    }
}

#[test]
fn strongly_damped_modes_of_a_model_with_an_edge_are_out_of_reach() {
    for problem in [king(3.0), merritt(ModelKind::Plummer, 1.0, 0)] {
        for search in [Search::region([3.0, 4.0], [-3.0, -2.5]), Search::near(Complex64::new(3.5, -3.0))] {
            let result = find(&problem, &search).unwrap();
            assert!(
                result.modes.is_empty() && !result.complete && result.shortfalls[0].contains("evolve"),
                "{result:#?}"
            );
        }
    }
}

#[test]
fn errors_hold_against_a_tighter_run_where_no_value_is_known() {
    let dejonghe = Problem::new(build(ModelKind::Plummer, |spec| spec.q = Some(1.99)).unwrap(), 2);
    let cases = [
        (merritt(ModelKind::Hernquist, 0.6, 2), Complex64::new(0.0, 0.03)),
        (dejonghe, Complex64::new(0.0, 0.004)),
        (polytrope(0.6), 2.0.into()),
    ];
    for (problem, guess) in cases {
        let [rough, fine] = [1e-4, 1e-6]
            .map(|tolerance| done(&problem, &Search::near(guess).with_tolerance(tolerance)).modes.remove(0));
        assert!((rough.omega - fine.omega).norm() <= rough.error, "{rough:?} {fine:?}");
    }
}

/// Stars with a bump in F(E) in a Plummer potential. The population inversion drives an overstable mode.
#[derive(Debug)]
struct Bump {
    well: Model,
    turnable: bool,
}

impl Equilibrium for Bump {
    fn name(&self) -> String {
        "bump".into()
    }
    fn structure(&self) -> Structure {
        self.well.equilibrium().structure()
    }
    fn potential(&self, r: f64) -> f64 {
        self.well.potential(r)
    }
    fn enclosed_mass(&self, r: f64) -> f64 {
        self.well.enclosed_mass(r)
    }
    fn density(&self, r: f64) -> f64 {
        self.well.density(r)
    }
    fn distribution(&self, binding: f64, _: f64) -> f64 {
        0.1 * binding.powf(3.5) + 300.0 * binding.powi(12) * (1.0 - binding).powi(2)
    }
    fn distribution_gradient(&self, binding: f64, _: f64) -> [f64; 2] {
        self.turned_gradient(binding.into(), Complex64::ZERO).map(|z| z.re)
    }
    fn continuation(&self) -> Option<&dyn Continuation> {
        self.turnable.then_some(self)
    }
}

impl Continuation for Bump {
    fn turned_potential(&self, r: Complex64) -> Complex64 {
        self.well.equilibrium().continuation().unwrap().turned_potential(r)
    }
    fn turned_gradient(&self, binding: Complex64, _: Complex64) -> [Complex64; 2] {
        [
            0.35 * binding.powf(2.5) + 300.0 * binding.powi(11) * (1.0 - binding) * (12.0 - 14.0 * binding),
            Complex64::ZERO,
        ]
    }
    fn turned_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        self.well.equilibrium().continuation().unwrap().turned_radial_factor(turning, s, h);
    }
}

#[test]
#[ignore = "long"]
fn real_and_turned_orbits_find_the_same_overstable_mode() {
    let [real, turned] = [false, true].map(|turnable| {
        let model = Model::custom(Bump { well: Model::plummer(), turnable }, Units::default()).unwrap();
        done(&Problem::new(model, 0), &Search::region([0.1, 4.0], [0.002, 2.0]).with_tolerance(1e-4)).modes
    });
    assert!(!real.is_empty() && real.len() == turned.len(), "{real:?} {turned:?}");
    for (a, b) in real.iter().zip(&turned) {
        assert!((a.omega - b.omega).norm() <= a.error + b.error, "{a:?} {b:?}");
    }
}

#[test]
fn the_error_holds_where_the_tail_sets_in_late() {
    let problem = merritt(ModelKind::Hernquist, 0.3, 2);
    let run = |tolerance| {
        find(&problem, &Search::near(Complex64::new(0.0, 0.015)).with_tolerance(tolerance)).unwrap().modes.remove(0)
    };
    let [rough, fine] = [1e-5, 1e-6].map(run);
    assert!((rough.omega - fine.omega).norm() <= rough.error, "{rough:?} {fine:?}");
}

#[test]
fn a_mode_under_the_floor_of_the_default_search_is_followed_and_found() {
    let rates = |radius| {
        let result = done(&merritt(ModelKind::Plummer, radius, 2), &Search::default());
        result.modes.iter().map(|mode| mode.omega.im).collect::<Vec<_>>()
    };
    assert!(matches!(rates(1.033)[..], [rate] if (0.0..1e-3).contains(&rate)) && rates(1.05).is_empty());
}

#[test]
fn a_stretch_of_the_real_axis_is_searched() {
    let axis = |re| Search::region(re, [0.0, 0.0]);
    assert_eq!(done(&Problem::new(Model::plummer(), 0), &axis([0.3, 0.5])).searched.len(), 1);
    assert_eq!(done(&king(1.0), &axis([2.0, 2.65])).modes.len(), 1);
    let beyond = find(&king(1.0), &axis([2.0, 3.0])).unwrap();
    assert!(beyond.modes.len() == 1 && beyond.complete, "{beyond:#?}");
}
