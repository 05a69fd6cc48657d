//! Identities that every family must obey, and the published closed forms.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector};
use num_complex::Complex64;

use super::{Basis, BasisKind};

/// Every family at each harmonic in `ls` that it has.
fn every(ls: &[usize], size: usize, scale: f64) -> Vec<Basis> {
    let pairs = BasisKind::ALL.iter().flat_map(|&kind| ls.iter().map(move |&l| (kind, l)));
    pairs
        .filter(|&(kind, l)| l == 0 || !kind.is_zero_mass())
        .map(|(k, l)| Basis::new(k, l, size, scale).unwrap())
        .collect()
}

/// Checks two lists against each other, relative to the largest entry.
#[track_caller]
fn close(basis: &Basis, found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    let largest = expected.iter().fold(1e-300, |m: f64, x| m.max(x.abs()));
    for (n, (a, b)) in found.iter().zip(expected).enumerate() {
        assert!((a - b).abs() <= tolerance * largest, "{} l={} n={n}: {a:e} != {b:e}", basis.kind, basis.l);
    }
}

fn differentiate(f: impl Fn(f64) -> Vec<f64>, r: f64) -> Vec<f64> {
    let h = 1e-4 * r;
    let at = |k: f64| DVector::from_vec(f(r + k * h));
    (((at(1.0) - at(-1.0)) * 8.0 - (at(2.0) - at(-2.0))) / (12.0 * h)).data.into()
}

#[test]
fn elements_obey_poissons_equation() {
    for basis in every(&[0, 1, 2, 7], 14, 1.7) {
        for r in [0.05, 0.6, 1.5, 4.0, 30.0] {
            close(&basis, &differentiate(|r| basis.potentials(r), r), &basis.derivatives(r), 1e-8);
            if basis.kind == BasisKind::Bessel && r > basis.scale {
                continue;
            }
            let flux = differentiate(|r| basis.derivatives(r).iter().map(|d| r * r * d).collect(), r);
            let barrier = (basis.l * (basis.l + 1)) as f64;
            let laplacian: Vec<_> =
                flux.iter().zip(basis.potentials(r)).map(|(f, p)| (f - barrier * p) / (r * r)).collect();
            close(&basis, &laplacian, &basis.densities(r), 1e-7);
        }
    }
}

#[test]
fn gram_matrices_match_both_integrals_at_200_functions() {
    for basis in every(&[0, 1, 20], 200, 0.6) {
        let rule = basis.rule(&[]);
        let sample = |f: &dyn Fn(f64) -> Vec<f64>| {
            let columns = rule.iter().flat_map(|&(r, w)| f(r).into_iter().map(move |v| v * r * w.sqrt()));
            DMatrix::from_iterator(basis.size, rule.len(), columns)
        };
        let (potential, slope) = (sample(&|r| basis.potentials(r)), sample(&|r| basis.derivatives(r)));
        let by_density = -&potential * sample(&|r| basis.densities(r)).transpose();
        let over_r = sample(&|r| basis.potentials(r).iter().map(|p| p / r).collect());
        let by_force = &slope * slope.transpose() + &over_r * over_r.transpose() * (basis.l * (basis.l + 1)) as f64;
        close(&basis, by_density.as_slice(), basis.gram().as_slice(), 1e-10);
        close(&basis, by_force.as_slice(), basis.gram().as_slice(), 1e-10);
    }
}

#[test]
fn only_the_zero_mass_families_have_no_net_mass() {
    for basis in every(&[0], 12, 2.0) {
        let largest = basis.overlaps(|_| 1.0, &[]).iter().fold(0.0, |m: f64, x| m.max(x.abs()));
        assert_eq!(largest < 1e-10, basis.kind.is_zero_mass(), "{}: {largest:e}", basis.kind);
    }
}

#[test]
fn the_largest_bases_are_nested_finite_and_reach_their_tails() {
    for (large, small) in every(&[0, 3, 20], Basis::MAX_SIZE, 3.0).iter().zip(every(&[0, 3, 20], 5, 3.0)) {
        close(large, large.gram().view((0, 0), (5, 5)).clone_owned().as_slice(), small.gram().as_slice(), 1e-14);
        for r in [0.0, 1e-8, 0.3, 3.0, 700.0, 1e8] {
            close(large, &large.potentials(r)[..5], &small.potentials(r), 1e-12);
            let all = [large.potentials(r), large.derivatives(r), large.densities(r.max(1e-30))];
            assert!(all.concat().iter().all(|v| v.is_finite()), "{} at {r}", large.kind);
        }
        if let Some(tail) = large.tail() {
            let far: Vec<_> = large.potentials(1e14).iter().map(|p| p * 1e14_f64.powi(tail.power)).collect();
            close(large, &far, &tail.amplitudes, 1e-7);
        }
    }
}

#[test]
fn the_papers_closed_forms_hold_at_200_functions() {
    let of = |kind| Basis::new(kind, 0, 200, 1.0).unwrap();
    let list = |f: &dyn Fn(f64) -> f64| (1..=200).map(|n| f(f64::from(n))).collect::<Vec<_>>();
    let (standard, modified, even) =
        (of(BasisKind::CluttonBrock), of(BasisKind::ModifiedCluttonBrock), of(BasisKind::EvenPower));
    for r in [0.01_f64, 0.7, 2.0, 25.0] {
        let (a, chi) = (r.hypot(1.0), r.atan());
        let sine = |n: f64| (2.0 * n * (PI / 2.0 - chi)).sin();
        let phi = |n: f64| -2.0 / (PI * (4.0 * n * n - 1.0)).sqrt() * a / r * sine(n);
        let rho = |n: f64| 2.0 * ((4.0 * n * n - 1.0) / PI).sqrt() / (r * a.powi(3)) * sine(n);
        let k = |n: f64| n / (n + 1.0) * ((4.0 * (n + 1.0).powi(2) - 1.0) / (4.0 * n * n - 1.0)).sqrt();
        close(&standard, &standard.potentials(r), &list(&phi), 1e-11);
        close(&standard, &standard.densities(r), &list(&rho), 1e-11);
        close(&modified, &modified.potentials(r), &list(&|n| phi(n) - k(n) * phi(n + 1.0)), 1e-10);
        let sine = |n: f64| ((2.0 * n + 1.0) * chi).sin();
        let phi = |n: f64| -(sine(n) / chi.sin() - (PI * n).cos()) / (PI * n * (n + 1.0)).sqrt();
        let rho = |n: f64| 4.0 * (n * (n + 1.0) / PI).sqrt() * sine(n) / (r * a.powi(3));
        close(&even, &even.potentials(r), &list(&phi), 1e-11);
        close(&even, &even.densities(r), &list(&rho), 1e-11);
        let third = -(16.0 / (3.0 * PI)).sqrt() * (1.0 - 4.0 * r * r + 3.0 * r.powi(4)) / a.powi(6);
        close(&even, &even.potentials(r)[2..3], &[third], 1e-12);
    }
}

#[test]
fn the_vector_path_matches_the_scalar_one() {
    let r: Vec<f64> = (0..48).map(|j| 0.004 * f64::from(j * j)).collect();
    let weight: Vec<f64> = r.iter().map(|r| 1.0 - r).collect();
    for basis in [1, 2, 9].into_iter().flat_map(|size| every(&[0, 2], size, 1.3)) {
        let mut out = vec![0.0; basis.size * r.len()];
        basis.fill_potentials(&r, &weight, &mut out);
        let expected: Vec<_> = (0..out.len()).map(|i| weight[i % 48] * basis.potentials(r[i % 48])[i / 48]).collect();
        close(&basis, &out, &expected, 1e-13);
    }
}

#[test]
fn complex_radii_continue_the_potentials() {
    for basis in every(&[0, 2], 9, 1.3).iter().filter(|basis| basis.kind.can_turn()) {
        // The mean of an analytic function over a circle is its value at the centre.
        let r: Vec<_> = (0..64).map(|j| 2.0 + Complex64::from_polar(0.8, f64::from(j) * PI / 32.0)).collect();
        let mut out = vec![Complex64::ZERO; basis.size * 64];
        basis.fill_potentials(&r, &[Complex64::from(1.0 / 64.0); 64], &mut out);
        let means: Vec<_> = out.chunks(64).map(|row| row.iter().sum::<Complex64>().re).collect();
        close(basis, &means, &basis.potentials(2.0), 1e-12);
    }
}

#[test]
fn projection_recovers_an_element() {
    for basis in every(&[0, 2], 6, 40.0) {
        let found = basis.project(|r| basis.potentials(r)[3]).unwrap();
        close(&basis, &found, &[0.0, 0.0, 0.0, 1.0, 0.0, 0.0], 1e-13 * basis.condition_number());
    }
}

#[test]
fn a_singular_gram_matrix_is_refused() {
    let basis = Basis::new(BasisKind::Laguerre, 0, 40, 1.0).unwrap();
    assert_eq!(basis.condition_number(), f64::INFINITY);
    assert!(basis.project(|r| (-r).exp()).unwrap_err().to_string().contains("ill-conditioned"));
}

#[test]
fn bad_arguments_are_named() {
    let message = |kind, l, size, scale| Basis::new(kind, l, size, scale).unwrap_err().to_string();
    assert!(message(BasisKind::EvenPower, 2, 8, 1.0).contains("use clutton-brock"));
    assert!(message(BasisKind::Bessel, 21, 8, 1.0).starts_with("perturbation.l"));
    assert!(message(BasisKind::Bessel, 0, 0, 1.0).starts_with("basis.size"));
    assert!(message(BasisKind::Bessel, 0, usize::MAX, 1.0).starts_with("basis.size"));
    assert!(message(BasisKind::Bessel, 0, 8, f64::NAN).starts_with("basis.scale"));
}

#[test]
fn names_read_back() {
    for &kind in BasisKind::ALL {
        assert_eq!(kind.name().to_uppercase().replace('-', "_").parse(), Ok(kind));
        assert_eq!(serde_json::to_value(kind).unwrap(), kind.name());
    }
    assert!("fourier".parse::<BasisKind>().is_err());
}
