//! The parts of a coupled response, each against an identity or against the response of one l.

use super::problem;
use crate::modes::{Search, Verdict, find};
use crate::numerics::linear::{Vector, real_eigenvalues};
use crate::response::planner::build;
use crate::response::resolution::setup::Setup;
use crate::response::translation::shape;
use crate::{Complex64, Problem};

const OMEGA: Complex64 = Complex64::new(0.3, 0.4);

#[test]
fn without_rotation_the_velocity_row_gives_the_matrix_of_the_displacement_row() {
    for (gamma, stiffened) in [(1.0, true), (1.7, false)] {
        let plain = problem(&format!("type = 'dehnen'; gamma = {gamma}; [perturbation]; l = 1"));
        let coupled = Problem { parity: Some(crate::Parity::Even), max_l: Some(1), ..plain.clone() };
        let setup = Setup { has_displacement_row: true, stiffened, size: 10, ..Setup::new(&plain, 1e-5, 0.1) };
        let (one, one_pivot) = build(&plain, setup).unwrap().with_pivots(&[OMEGA]).remove(0);
        let (other, pivot) = build(&coupled, Setup { degrees: 1, ..setup }).unwrap().with_pivots(&[OMEGA]).remove(0);
        assert!((&other - &one).norm() < 1e-4 * one.norm() && (pivot - one_pivot).norm() < 1e-4, "{gamma}");
    }
}

#[test]
fn the_velocity_row_of_a_rotating_core_is_the_row_of_its_displacement_in_a_basis() {
    let problem = problem("type = 'plummer'; q = 0.5; rotation = 0.8; [perturbation]; m = 1; [numerics]; max_l = 3");
    let setup = Setup::new(&problem, 1e-5, 0.1).near_real_axis(&problem, 0.5);
    let (plain, held) = (build(&problem, setup).unwrap(), Setup { has_displacement_row: true, ..setup });
    let shift: Vector = shape(&problem, setup).unwrap().resize_vertically(plain.size(), 0.0).cast();
    let stiffness = shift.dot(&((plain.gram() - plain.matrix(OMEGA)) * &shift));
    let pivot = build(&problem, held).unwrap().with_pivots(&[OMEGA])[0].1.exp();
    assert!((stiffness / (OMEGA * OMEGA * pivot) + 1.0).norm() < 2e-3, "{stiffness} {pivot}");
}

#[test]
fn the_degree_that_stands_for_the_rest_makes_no_root_of_its_own() {
    // No l of these stars grows this fast from 3 up, but l = 7 would with the gravity of all that follow it, which is 2.3 times its own.
    let radial = problem("type = 'hernquist'; anisotropy_radius = 0.21; rotation = 0.05; [perturbation]; m = 3");
    let response = build(&radial, Setup::for_roots(&radial, 1e-3, 0.02).near_real_axis(&radial, 0.3)).unwrap();
    let m = response.matrix(Complex64::new(0.0, 0.02)).map(|z| z.re);
    let (gram, size) = (response.gram().map(|z| z.re), response.size() / 3);
    let [last, last_gram] = [&m, &gram].map(|own| own.view((2 * size, 2 * size), (size, size)).into_owned());
    let [strongest, by_itself] =
        [(&m, &gram), (&last, &last_gram)].map(|(m, gram)| real_eigenvalues(m, gram).unwrap()[0]);
    assert!(strongest < 1.0 && 2.3 * by_itself > 1.0, "{strongest} {by_itself}");
}

#[test]
fn the_waves_of_a_step_all_turn_with_the_stars() {
    // Close to 0 the pole of n = 0 is all of M, and each of its eigenvalues is the frequency of a wave.
    let (step, near) = (problem("type = 'plummer'; rotation = 1"), Complex64::new(0.0, 1e-9));
    let response = build(&step, Setup::for_roots(&step, 1e-3, 0.1)).unwrap();
    let [residue, gram] = [response.matrix(near) * near, response.gram().clone()].map(|own| own.map(|z| z.re));
    let waves = real_eigenvalues(&residue, &gram).unwrap();
    assert!(waves[0] > 0.01 && waves[waves.len() - 1] > -1e-4 * waves[0], "{waves:?}");
}

fn galaxy(disc: &str, halo: &str) -> Problem {
    let disc = format!("[[model.components]]; type = 'kuzmin-disc'; k = 8; retrograde_radius = 0.4; {disc}");
    problem(&format!(
        "type = 'composite'; {disc}; [[model.components]]; type = 'hernquist'; mass = 3.3; scale = 5; {halo}"
    ))
}

#[test]
fn both_forms_of_a_disc_in_a_halo_have_one_determinant_and_its_slope() {
    let problem = galaxy("softening = 0.1", "rotation = 0.5; rotation_width = 0.5; [basis]; size = 14");
    let setup = Setup::new(&problem, 1e-2, 0.1);
    let [forced, free] = [false, true].map(|is_for_roots| build(&problem, Setup { is_for_roots, ..setup }).unwrap());
    let ratio = (forced.log_whole_determinant(OMEGA) - free.log_whole_determinant(OMEGA)).exp();
    assert!((ratio - 1.0).norm() < 1e-9, "{ratio}");
    let (v, step) = (Vector::from_fn(14, |i, _| Complex64::cis(i as f64) / (1.0 + i as f64)), 1e-5);
    let slope = v.dot(&((free.matrix(OMEGA + step) - free.matrix(OMEGA - step)) * &v)) / (2.0 * step);
    assert!((free.derivative(&v, OMEGA) / slope - 1.0).norm() < 1e-6);
}

#[test]
fn a_softened_disc_in_a_live_halo_gets_a_verdict() {
    let found = find(&galaxy("softening = 0.15", "anisotropy_radius = 8.5"), &Search::default()).unwrap();
    assert!(found.verdict == Verdict::Unstable && found.shortfalls.is_empty(), "{found:?}");
}

#[test]
fn the_end_of_a_basis_makes_no_mode_of_the_waves_that_run_into_a_rotating_cusp() {
    let cusp = problem("type = 'hernquist'; rotation = 1; [numerics]; max_l = 4");
    let found = find(&cusp, &Search::default()).unwrap();
    assert!(
        found.verdict == Verdict::Stable && found.notes.iter().any(|note| note.contains("small core")),
        "{found:?}"
    );
    // A pinned basis reflects them. If its roots were modes, they would not move with its size.
    let roots = |size: usize| {
        let found =
            find(&Problem { size: Some(size), ..cusp.clone() }, &Search::region([0.2, 1.2], [1e-4, 0.2])).unwrap();
        found.modes.iter().map(|mode| mode.omega).collect::<Vec<_>>()
    };
    let [few, more] = [12, 14].map(roots);
    assert!(
        !few.is_empty() && few.iter().all(|one| more.iter().all(|other| (one - other).norm() > 0.01)),
        "{few:?} {more:?}"
    );
}

#[test]
fn absorbing_those_waves_leaves_a_true_mode_where_it_is() {
    let cusp = problem("type = 'hernquist'; anisotropy_radius = 0.3; rotation = 0.5; [numerics]; max_l = 2");
    let found = find(&cusp, &Search::default().with_tolerance(2e-4)).unwrap();
    let (mode, pinned) = (&found.modes[0], Problem { size: Some(40), ..cusp });
    let other = &find(&pinned, &Search::near(mode.omega).with_tolerance(5e-5)).unwrap().modes[0];
    assert!(mode.converged && (mode.omega - other.omega).norm() < mode.error + other.error, "{mode:?} {other:?}");
}
