//! The experiments of Polyachenko & Shukhman (2026), and profiles beyond theirs.

use std::f64::consts::PI;

use approx::assert_relative_eq;
use kalnajs::Complex64;
use kalnajs::basis::Basis;
use kalnajs::basis::BasisKind::{self, *};
use kalnajs::model::Table;
use kalnajs::study::{Comparison, Decay, ExpandOptions, Expansion, Profile, expand};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const SIZES: [usize; 4] = [4, 8, 12, 16];

fn options(profile: kalnajs::Result<Profile>, basis: BasisKind, sizes: &[usize]) -> ExpandOptions {
    let mut options = ExpandOptions::new(profile.unwrap(), Comparison::new(&[basis], sizes, &[1.0]));
    options.radii = Some(vec![1000.0, 1e9]);
    options
}

fn run(profile: kalnajs::Result<Profile>, basis: BasisKind, sizes: &[usize]) -> Expansion {
    expand(&options(profile, basis, sizes)).unwrap()
}

/// `f` at 200 radii from 0.01 to 1000.
fn tabulate(f: impl Fn(f64) -> f64) -> kalnajs::Result<Profile> {
    let radii: Vec<f64> = (0..200).map(|k| 10.0_f64.powf(f64::from(k) * 5.0 / 199.0 - 2.0)).collect();
    Profile::table(&Table::new(radii.clone(), radii.into_iter().map(f).collect())?)
}

#[test]
fn the_papers_plateaus_are_reproduced() {
    for (profile, basis, plateaus) in [
        (Profile::plummer_difference(0.5, 1.5), ModifiedCluttonBrock, [9.43751e-2, 3.84910e-3, 1.09171e-4, 2.52345e-6]),
        (Profile::rational(2.0), EvenPower, [1.0014e-1, 3.4040e-3, 8.2167e-5, 1.6752e-6]),
        (Profile::isochrone_dilation(1.0), EvenPower, [0.18991, 0.10590, 0.073386, 0.056140]),
    ] {
        for (series, plateau) in run(profile, basis, &SIZES).series.iter().zip(plateaus) {
            assert_relative_eq!(series.plateau, plateau, max_relative = 1e-4);
            assert_relative_eq!(series.errors[1], plateau, max_relative = 1e-4);
        }
    }
}

#[test]
fn the_clutton_brock_error_grows_without_bound() {
    let series = &run(Profile::isochrone_dilation(1.0), CluttonBrock, &[8]).series[0];
    assert_relative_eq!(series.errors[0], 73.6467, max_relative = 1e-5);
    assert_eq!(series.plateau, f64::INFINITY);
}

#[test]
fn the_modified_set_has_the_papers_decrement_and_condition_number() {
    let expansion = run(Profile::plummer_difference(0.5, 1.5), ModifiedCluttonBrock, &SIZES);
    assert_relative_eq!(expansion.series[3].condition_number, 121.80, max_relative = 1e-4);
    let Decay::Exponential { limit, .. } = expansion.laws[0].decay else { panic!("{:?}", expansion.laws) };
    assert_relative_eq!(expansion.series[3].decrement.unwrap(), 0.94, max_relative = 5e-3);
    assert_relative_eq!(limit, 3.0_f64.ln(), max_relative = 0.02);
    let large = Basis::new(ModifiedCluttonBrock, 0, 256, 1.0).unwrap();
    assert_relative_eq!(large.condition_number(), (2.0 * 256.0 / PI).powi(2), max_relative = 0.02);
}

#[test]
fn the_decrements_tend_to_those_of_the_bernstein_ellipses() {
    for (b, ratio) in [(1.5, 5.0_f64), (2.0, 3.0), (3.0, 2.0)] {
        let laws = run(Profile::rational(b), EvenPower, &SIZES).laws;
        let Decay::Exponential { limit, .. } = laws[0].decay else { panic!("{laws:?}") };
        assert_relative_eq!(limit, ratio.ln(), max_relative = 0.01);
    }
}

#[test]
fn one_even_power_function_is_exact_at_b_1() {
    let expansion = run(Profile::rational(1.0), EvenPower, &[1, 16]);
    assert_relative_eq!(expansion.series[0].coefficients[0], -(PI / 8.0).sqrt(), max_relative = 1e-14);
    assert!(expansion.series[0].plateau < 1e-14 && expansion.series[1].plateau < 1e-12);
    assert_eq!(expansion.laws, []);
}

#[test]
fn odd_powers_speed_up_the_dilation_profile() {
    for (basis, expected) in [(EvenPower, 1.0), (EvenPowerCluttonBrock, 3.0)] {
        let laws = run(Profile::isochrone_dilation(1.0), basis, &SIZES).laws;
        let Decay::Algebraic { power, .. } = laws[0].decay else { panic!("{laws:?}") };
        assert_relative_eq!(power, expected, max_relative = 0.05);
    }
    let expansion = run(Profile::isochrone_dilation(1.0), AllPower, &SIZES);
    assert!(matches!(expansion.laws[0].decay, Decay::Exponential { .. }));
    assert!(expansion.series[2].plateau < 1e-6);
}

#[test]
fn an_ill_conditioned_gram_matrix_is_reported() {
    let expansion = run(Profile::rational(1.0), Laguerre, &[4, 16, 40]);
    assert_eq!(expansion.series.iter().map(|s| s.well_conditioned).collect::<Vec<_>>(), [true, false, false]);
    assert!(expansion.shortfalls[0].contains("16 laguerre functions"));
    assert!(expansion.series[2].coefficients.is_empty() && expansion.series[2].errors[0].is_infinite());
    assert_eq!(serde_json::from_str::<Expansion>(&serde_json::to_string(&expansion).unwrap()).unwrap(), expansion);
}

#[test]
fn a_table_gives_the_plateaus_of_its_formula() {
    for (exact, basis) in [
        (Profile::plummer_difference(0.5, 1.5), ModifiedCluttonBrock),
        (Profile::rational(2.0), EvenPower),
        (Profile::isochrone_dilation(1.0), EvenPower),
    ] {
        let table = run(tabulate(|r| exact.as_ref().unwrap().value(r)), basis, &SIZES);
        for (found, expected) in table.series.iter().zip(run(exact, basis, &SIZES).series) {
            assert_relative_eq!(found.plateau, expected.plateau, epsilon = 1e-6);
        }
    }
}

#[test]
fn a_short_table_owns_up_to_its_uncertain_tail() {
    let radii: Vec<f64> = (0..=100).map(|k| 0.2 * f64::from(k)).collect();
    let table = Table::new(radii.clone(), radii.iter().map(|r| 1.0 / (4.0 + r * r)).collect()).unwrap();
    let exact = run(Profile::rational(2.0), EvenPower, &SIZES).series;
    for (found, exact) in run(Profile::table(&table), EvenPower, &SIZES).series.iter().zip(exact) {
        assert!((found.plateau - exact.plateau).abs() < found.plateau_uncertainty && found.plateau_uncertainty < 0.01);
    }
}

#[test]
fn a_table_that_dies_away_has_no_mass() {
    let expansion = run(tabulate(|r| (-r * r).exp()), EvenPower, &[32]);
    assert!(expansion.series[0].largest_error < 1e-4, "{}", expansion.series[0].largest_error);
}

#[test]
fn a_multipole_is_the_first_clutton_brock_element() {
    let mut options = options(Profile::multipole(3, 1.0), CluttonBrock, &[1]);
    options.l = 3;
    let series = &expand(&options).unwrap().series[0];
    assert!(series.largest_error < 1e-14 && series.plateau < 1e-14);
}

#[test]
fn the_energy_of_a_profile_does_not_depend_on_the_angle() {
    // ∫ ψ′² r² dr = π/(8b³) for ψ = 1/(b² + r²), along any ray.
    let (profile, basis) = (Profile::rational(2.0).unwrap(), Basis::new(EvenPower, 0, 300, 2.0).unwrap());
    for angle in [0.0, 0.5, 1.1, 1.45] {
        let energy: Complex64 = profile.turned_coefficients(&basis, angle).unwrap().iter().map(|c| c * c).sum();
        assert!((energy - PI / 64.0).norm() < 1e-12, "{angle}: {energy}");
    }
}

#[test]
fn bad_input_is_refused_with_its_cause() {
    let refusal = |options: ExpandOptions| expand(&options).unwrap_err().to_string();
    let rational = |sizes: &[usize]| options(Profile::rational(1.0), CluttonBrock, sizes);
    assert!(refusal(rational(&[])).starts_with("expand.sizes: the list is empty"));
    assert!(refusal(rational(&[4, 0])).contains("size 0"));
    assert!(refusal(options(tabulate(|r| -1.0 / r.hypot(1.0)), EvenPower, &[4])).contains("net mass"));
    assert!(refusal(options(Profile::multipole(0, 1.0), AllPower, &[4])).contains("net mass"));
    assert!(refusal(options(Profile::multipole(2, 1.0), CluttonBrock, &[4])).contains("is for l = 2"));
    assert!(refusal(options(Profile::rational(1e-200), CluttonBrock, &[4])).contains("overflows"));
    let mut far = rational(&[4]);
    far.radii = Some(vec![1e200]);
    assert!(refusal(far).starts_with("expand.radii"));
    assert!(tabulate(|r| 1.0 - 1.0 / r.hypot(1.0)).unwrap_err().to_string().contains("zero at infinity"));
    assert!(Profile::plummer_difference(1.0, 1.0).is_err() && Profile::rational(f64::NAN).is_err());
    let turned = |profile: kalnajs::Result<Profile>, kind| {
        profile.unwrap().turned_coefficients(&Basis::new(kind, 0, 4, 1.0).unwrap(), 0.5).unwrap_err().to_string()
    };
    assert!(turned(tabulate(|r| 1.0 / (1.0 + r * r)), EvenPower).contains("does not apply to a table"));
    assert!(turned(Profile::rational(1.0), Bessel).contains("does not apply to bessel"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 24, rng_seed: RngSeed::Fixed(3), failure_persistence: None, ..ProptestConfig::default()
    })]

    #[test]
    fn relative_errors_do_not_depend_on_the_units(
        basis in prop::sample::select(BasisKind::ALL), b in 0.3..3.0, exponent in -20.0..20.0,
    ) {
        let error = |unit: f64| {
            let profile = Profile::isochrone_dilation(b * unit).unwrap().with_amplitude(-unit).unwrap();
            let series = expand(&ExpandOptions::new(profile, Comparison::new(&[basis], &[5], &[unit]))).unwrap().series;
            series[0].largest_error
        };
        prop_assert!((error(10.0_f64.powf(exponent)) / error(1.0) - 1.0).abs() < 1e-7);
    }
}
