//! Each number of `policy::truth` beside a case that a careless value would get wrong.

use std::f64::consts::FRAC_PI_2;

use super::problem;
use crate::basis::Layout;
use crate::modes::{ModeKind, Modes, Search, Verdict, find, strength};
use crate::numerics::linear::Vector;
use crate::policy::truth::*;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::Dispersion;
use crate::response::sum::poles::Poles;
use crate::{Code, Complex64};

fn search(keys: &str, tolerance: f64) -> Modes {
    find(&problem(keys), &Search::default().with_tolerance(tolerance)).unwrap()
}

#[test]
fn the_limits_on_two_determinants_keep_their_windings_and_their_eigenvalues_on_one_side() {
    const { assert!(PARTING < FRAC_PI_2 && AGREEMENT < 0.5) };
    const { assert!(EMPTY_BELOW + AGREEMENT < 1.0 && TOO_WEAK_TO_GROW + AGREEMENT <= 1.0) };
    // A root that is distinct, or whose error is noise, must be well inside what counts as settled.
    const { assert!(DISTINCT < 0.5 * SETTLED && SETTLED_DAMPING < SETTLED_GROWTH && SETTLED_GROWTH <= 1.0) };
    const { assert!(GRID_NOISE >= 1.0 && NOISE_MARGIN <= SLOWEST_GROWTH && CONFIRMED < SETTLED) };
}

#[test]
fn the_translation_is_the_strongest_dipole_and_higher_harmonics_are_too_weak_to_grow() {
    let at = |l: usize| {
        strength(&problem(&format!("type = 'plummer'; [perturbation]; l = {l}")), &Search::default()).unwrap()
    };
    let [dipole, quadrupole, octupole] = [1, 2, 3].map(at);
    assert!(
        dipole > 0.99 && quadrupole < TOO_WEAK_TO_GROW && octupole < quadrupole,
        "{dipole} {quadrupole} {octupole}"
    );
    let unstable = problem("type = 'plummer'; anisotropy_radius = 0.8; [perturbation]; l = 2");
    assert!(strength(&unstable, &Search::default()).unwrap() > 1.0);
}

#[test]
fn the_false_roots_of_the_end_of_a_basis_are_no_modes() {
    // An abrupt end of the basis gives this disc growing roots, which move as the basis is enlarged.
    let keys =
        "type = 'kuzmin-disc'; k = 10; retrograde_radius = 0.381; active_fraction = 0.416; [perturbation]; m = 4";
    let mut above = Search::default().with_tolerance(1e-3);
    above.im = Some([2e-3, 3.0]);
    let found = find(&problem(keys), &above).unwrap();
    assert!(found.complete && found.modes.is_empty(), "{found:?}");
}

#[test]
fn a_count_that_misplaces_the_slow_modes_of_a_sequence_is_not_believed() {
    // The coarsest count of these rings has four roots above 0.053, and a basis three times as large has five.
    let groove = "groove_momentum = 0.866; groove_depth = 0.21; groove_width = 0.109";
    let disc = "type = 'kuzmin-disc'; k = 14; retrograde_radius = 0.428; softening = 0.0336";
    assert_lists_every_ring(&format!("{disc}; {groove}"));
}

#[test]
fn a_list_lacks_no_mode_that_its_first_count_has_put_too_low() {
    // The first count puts the second mode of this cool disc at a growth rate under 0.08, where it has 0.13.
    let disc = "{type = 'kuzmin-disc', k = 8, retrograde_radius = 0.512}";
    let halo = "{type = 'nfw', mass = 2.05, scale = 9.29, cutoff_radius = 114.6, rigid = true}";
    let keys = format!("type = 'composite'; components = [{disc}, {halo}]; [perturbation]; m = 3");
    let mut lower = Search::default().with_tolerance(3e-2);
    lower.least_growth_rate = Some(0.11);
    let (usual, both) = (search(&keys, 3e-2), find(&problem(&keys), &lower).unwrap());
    assert!(usual.complete && both.complete && both.modes.len() == 2, "{usual:?} {both:?}");
    assert!(usual.modes.len() > 1 || Some(both.modes[1].omega.im) < usual.least_growth_rate, "{usual:?} {both:?}");
}

#[test]
fn the_fastest_ring_of_a_cool_disc_is_not_lost() {
    // On a grid of 570 orbits the first disc has one root at 0.15, in place of its two rings at 0.096 and 0.098.
    assert_lists_every_ring("type = 'kuzmin-disc'; k = 10; retrograde_radius = 0.5863");
    assert_lists_every_ring(
        "type = 'mestel-disc'; q = 20.37; inner_taper = 2.357; outer_taper = 8.604; outer_radius = 7.987; softening = 0.0242",
    );
}

/// The list of a `disc` at m = 0 must have as many modes above its end as the eigenvalues of a large response count.
fn assert_lists_every_ring(disc: &str) {
    let found = search(&format!("{disc}; [perturbation]; m = 0"), 1e-3);
    let end = found.least_growth_rate.unwrap();
    let listed = found.modes.iter().filter(|mode| mode.omega.im > end).count();
    let mut large = problem(&format!("{disc}; [perturbation]; m = 0"));
    large.size = Some(90);
    let poles = Poles::build(&large, Setup::new(&large, 1e-4, end)).unwrap();
    let response = poles.gram.clone().try_inverse().unwrap() * poles.matrix(Complex64::new(0.0, end));
    let faster = response.map(|x| x.re).complex_eigenvalues().iter().filter(|value| value.re > 1.0).count();
    assert!(found.complete && listed == faster && listed > 0, "{faster} modes grow faster than {end}: {found:?}");
}

#[test]
fn a_root_that_slides_among_the_poles_of_a_plain_sum_is_no_mode() {
    // A small basis has a root here, and in a large one Newton's method goes on to a false root beside the real axis.
    let disc = "type = 'mestel-disc'; q = 18.58; inner_taper = 5.782; outer_taper = 9.829; outer_radius = 11.19";
    let problem = problem(&format!("{disc}; active_fraction = 0.7633; [perturbation]; m = 4"));
    let found = find(&problem, &Search::near(Complex64::new(1.547, 0.249)).with_tolerance(1e-3)).unwrap();
    assert!(found.modes.is_empty() && found.verdict != Verdict::Unstable, "{found:?}");
}

#[test]
fn the_loosest_tolerance_keeps_each_mode_of_a_ladder_and_states_errors_that_hold() {
    let keys = "type = 'hernquist'; anisotropy_radius = 0.21; [perturbation]; l = 2";
    let growing =
        |found: Modes| found.modes.into_iter().filter(|mode| mode.kind == ModeKind::Growing).collect::<Vec<_>>();
    let [loose, tight] = [0.1, 1e-5].map(|tolerance| growing(search(keys, tolerance)));
    assert!(tight.len() > 1 && loose.len() == tight.len(), "{loose:?}");
    for (loose, tight) in loose.iter().zip(&tight) {
        assert!((loose.omega - tight.omega).norm() <= loose.error, "{loose:?} {tight:?}");
    }
    assert!(tight[0].error >= 0.999 * LEAST_ERROR * 1e-5);
}

#[test]
fn a_root_of_the_classical_continuation_stands_only_beside_a_converged_one() {
    let classical = problem("type = 'isochrone'; [basis]; size = 12; [numerics]; continuation = 'classical'");
    let found = find(&classical, &Search::region([0.12, 0.9], [-0.24, 0.1]).with_tolerance(1e-4)).unwrap();
    let limit = crate::Complex64::new(0.15535689, -0.20352753);
    assert!(found.rejected.iter().any(|root| root.code == Code::Classical), "{found:?}");
    assert!(found.modes.iter().all(|mode| (mode.omega - limit).norm() <= CONFIRMED * limit.norm()));
}

#[test]
fn a_mode_under_the_floor_is_followed_and_not_called_stable() {
    let mut above = Search::default().with_tolerance(1e-4);
    above.least_growth_rate = Some(0.05);
    let found = find(&problem("type = 'plummer'; anisotropy_radius = 0.9; [perturbation]; l = 2"), &above).unwrap();
    assert!(found.verdict == Verdict::Unstable && found.modes[0].omega.im < 0.05, "{found:?}");
}

#[test]
fn each_block_of_a_layout_is_cut_and_windowed_by_itself() {
    let (layout, places) = (Layout(vec![3, 4]), Vector::from_fn(7, |i, _| (i as f64).into()));
    let kept = |cut: crate::basis::Cut| cut.vector(&places).iter().map(|place| place.re as usize).collect::<Vec<_>>();
    assert_eq!(kept(layout.cut(0, 1)), [0, 3, 4, 5, 6]);
    assert_eq!(kept(layout.cut_to(&Layout(vec![2, 2]))), [0, 1, 3, 4]);
    let cut = layout.cut(0, 2);
    assert_eq!(cut.matrix(&(&places * places.transpose())), cut.vector(&places) * cut.vector(&places).transpose());
    let window: Vec<f64> = layout.window().collect();
    assert!(window[0] == 1.0 && window[3] == 1.0 && window[2] < 0.5 && window[6] < 0.5 && window[6] > 0.0);
}
