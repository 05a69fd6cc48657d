use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;

const REGION: Region = Region { re: [0.2, 1.0], im: [-0.5, 0.1] };

fn found(zeros: &[Complex64]) -> (i64, Vec<Complex64>, Vec<Complex64>) {
    let log = |z: Complex64| zeros.iter().map(|zero| (z - zero).ln()).sum::<Complex64>() + z * z;
    let contour = Contour::trace(&log, REGION, &Monitor::default()).unwrap();
    (contour.count(), contour.zeros(&log, &Monitor::default()).unwrap(), contour.zeros_by_the_border(&log, 0.03))
}

#[test]
fn a_double_zero_just_inside_the_border_counts_twice() {
    for re in [0.31, 0.47, 0.6, 0.83] {
        let zero = Complex64::new(re, -0.4999);
        let (count, zeros, _) = found(&[zero, zero]);
        assert_eq!((count, zeros.len()), (2, 2));
        assert!(zeros.iter().all(|z| (z - zero).norm() < 1e-5));
    }
}

#[test]
fn zeros_on_the_border_and_just_outside_are_seen() {
    for zero in [Complex64::new(0.5, -0.5), Complex64::new(1.01, -0.1), Complex64::new(0.2, 0.1)] {
        let (_, _, near) = found(&[zero]);
        assert!(near.len() == 1 && (near[0] - zero).norm() < 1e-7, "{zero}: {near:?}");
    }
}

#[test]
fn a_zero_beside_a_slanting_side_is_neither_counted_nor_taken_for_one_inside() {
    let outline = Outline { region: Region { re: [-0.6, 4.0], im: [0.01, 2.0] }, foot: -0.02 };
    let (inside, beside) = ([Complex64::new(-0.2, 1.5), Complex64::new(3.0, 0.1)], Complex64::new(-0.2, 0.02));
    let log = |z: Complex64| inside.iter().chain([&beside]).map(|zero| (z - zero).ln()).sum::<Complex64>();
    let contour = Contour::through(&log, outline, &[], MOST_SAMPLES, &Monitor::default()).unwrap();
    let zeros = contour.zeros(&log, &Monitor::default()).unwrap();
    assert_eq!((contour.count(), zeros.len()), (2, 2));
    assert!(inside.iter().all(|own| zeros.iter().any(|zero| (zero - own).norm() < 1e-6)), "{zeros:?}");
}

#[test]
fn a_close_pair_over_the_bottom_is_placed_from_one_turn_of_the_phase() {
    let pairs =
        [(0.9004, 0.0018), (0.9006, 0.0013), (2.1, 0.006), (2.1003, 0.005)].map(|(re, im)| Complex64::new(re, im));
    let log = |z: Complex64| pairs.iter().map(|zero| ((z - zero) / (z + 1.0)).ln()).sum::<Complex64>();
    let contour = Contour::trace(&log, Region { re: [0.1, 9.0], im: [1e-3, 3.0] }, &Monitor::default()).unwrap();
    let zeros = contour.over_the_bottom(&log, 4, Vec::new()).unwrap();
    assert!(pairs.iter().all(|own| zeros.iter().any(|zero| (zero - own).norm() < 1e-8)), "{zeros:?}");
}

#[test]
fn a_zero_far_over_the_bottom_is_placed_without_halving_the_strip() {
    // A row of zeros under the axis and a pole of high order at 0 hide it, as they do in a rotating cusp.
    let (zero, calls) = (Complex64::new(0.21, 0.06), std::cell::Cell::new(0));
    let log = |z: Complex64| {
        calls.set(calls.get() + 1);
        let row = (0..24).map(|k| Complex64::new(1.0, -0.3) * 0.01 * 1.4f64.powi(k));
        row.chain([zero]).map(|own| (1.0 - own / z).ln()).sum::<Complex64>()
    };
    let contour = Contour::trace(&log, Region { re: [1e-3, 500.0], im: [3e-3, 200.0] }, &Monitor::default()).unwrap();
    let traced = calls.get();
    let zeros = contour.zeros(&log, &Monitor::default()).unwrap();
    assert!(zeros.len() == 1 && (zeros[0] - zero).norm() < 1e-7, "{zeros:?}");
    assert!(calls.get() < 4 * traced, "{} {traced}", calls.get());
}

#[test]
fn a_secant_that_gets_nowhere_is_given_up_early() {
    let calls = std::cell::Cell::new(0);
    let log = |z: Complex64| {
        calls.set(calls.get() + 1);
        Complex64::new(0.0, 1e3 * z.norm_sqr())
    };
    assert_eq!(secant(&log, Complex64::new(1.0, -0.1), 10.0), None);
    assert_eq!(calls.get(), CIRCLING_STEPS + 2);
}

proptest! {
    #![proptest_config(Config { cases: 64, rng_seed: RngSeed::Fixed(7), failure_persistence: None, ..Config::default() })]
    #[test]
    fn every_zero_inside_is_found(parts in prop::collection::vec((0.0..1.2, -0.7..0.3), 0..6), gap in 1e-5..1e-2) {
        let mut zeros: Vec<_> = parts.iter().map(|&(re, im)| Complex64::new(re, im)).collect();
        zeros.extend(zeros.first().map(|zero| zero + gap));
        let inside: Vec<_> = zeros.iter().filter(|&&zero| REGION.distance(zero) == 0.0).collect();
        let (count, located, _) = found(&zeros);
        prop_assert_eq!((count as usize, located.len()), (inside.len(), inside.len()));
        prop_assert!(inside.iter().all(|&zero| located.iter().any(|z| (z - zero).norm() < 2e-6)));
    }
}
