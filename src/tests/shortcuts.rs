//! Each shortcut to M(ω) against the plain sum of every pole.

use crate::modes::newton::solve;
use crate::modes::tuning::UNFORESEEN;
use crate::numerics::linear::Vector;
use crate::response::Region;
use crate::response::planner::Planner;
use crate::response::quadrature::streamed;
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::{Dispersion, Track};
use crate::response::sum::poles::Poles;
use crate::response::translation::deflated::Deflated;
use crate::{Complex64, Config, Problem};

/// A problem for each chart of phase space, with and without a companion, and a disc with poles of both signs.
fn problems() -> Vec<Problem> {
    let cases = [
        ("type = 'hernquist'", "l = 2"),
        ("type = 'isochrone'\nanisotropy_radius = 0.9", "l = 3"),
        ("type = 'plummer'\nq = -2", "l = 1"),
        ("type = 'king'\nw0 = 7", "l = 1"),
        ("type = 'polytrope'\nk = 0.8", "l = 4"),
        ("type = 'isochrone-disc'\nk = 8", "m = 2"),
    ];
    let problem =
        |(model, harmonic)| Config::from_toml(&format!("[model]\n{model}\n[perturbation]\n{harmonic}"))?.problem();
    cases.into_iter().map(|case| problem(case).unwrap()).collect()
}

/// Setups that are plain, turned where that can be done, and filtered.
fn setups(problem: &Problem) -> Vec<Setup> {
    let (planner, central) = (Planner::new(problem), problem.model.system().central_frequency());
    let damped = planner.for_root(Complex64::new(0.7, -0.01) * central, Track::Plane, 1e-2);
    let setups = [planner.for_line(0, 0.01 * central), planner.for_axis(0, 0.01 * central)];
    setups.into_iter().chain(damped).map(|setup| Setup { size: 9, ..setup.finer(0.6) }).collect()
}

#[test]
fn merged_poles_hold_at_every_frequency_whichever_they_were_made_for() {
    let mut random = fastrand::Rng::with_seed(15);
    for problem in problems() {
        let central = problem.model.system().central_frequency();
        for setup in setups(&problem) {
            let [plain, mut merged] = [(); 2].map(|()| Poles::build(&problem, setup).unwrap());
            let meant = Region::new([0.0, 2.0], [1e-3, 1.0]).scaled(central).border(0.04);
            merged.merge(&meant, 1e-9, &problem.monitor).unwrap();
            let mut any =
                || Complex64::new(3.0, [0.0, 0.01, -0.01, 2.0][random.usize(..4)]) * central * random.f64().powi(3);
            let omegas: Vec<Complex64> = (0..12).map(|_| any()).chain(meant.into_iter().step_by(40)).collect();
            for (&omega, (found, _)) in omegas.iter().zip(merged.with_pivots(&omegas)) {
                let exact = plain.matrix(omega);
                assert!((&found - &exact).norm() < 1e-7 * exact.norm().max(1.0), "{omega} {setup:?}");
                assert_eq!(found, merged.matrix(omega), "a value must not depend on its neighbours");
            }
        }
    }
}

#[test]
fn the_merged_poles_of_a_count_err_far_less_than_its_two_responses_may_differ() {
    for problem in problems() {
        let (planner, central) = (Planner::new(&problem), problem.model.system().central_frequency());
        let (setup, region) = (planner.for_axis(0, 1e-3), Region::new([0.0, 3.0 * central], [1e-3, central]));
        let [plain, merged] = [&[][..], &[region]].map(|regions| Deflated::round(&problem, setup, regions).unwrap());
        for omega in region.border(0.9) {
            let error = (merged.matrix(omega) - plain.matrix(omega)).singular_values().max();
            assert!(error < 0.01, "{error} at {omega}, {setup:?}");
        }
    }
}

/// The inner orbits of a hot disc are fast and eccentric, and what the filter adds to them goes into polynomials round ω = 0.
#[test]
fn the_merged_poles_of_a_hot_disc_hold_at_slow_frequencies_on_both_sides_of_zero() {
    let config = "[model]\ntype = 'mestel-disc'\nq = 2\ninner_taper = 4\n[perturbation]\nm = 2";
    let problem = Config::from_toml(config).unwrap().problem().unwrap();
    let (setup, region) = (Planner::new(&problem).for_axis(0, 1e-3), Region::new([-0.1, 3.0], [1e-3, 1.0]));
    let [plain, merged] = [&[][..], &[region]].map(|regions| Deflated::round(&problem, setup, regions).unwrap());
    assert!(setup.filtering.is_some());
    for omega in Region::new([-0.02, 0.1], [1e-3, 0.03]).border(0.7) {
        let error = (merged.matrix(omega) - plain.matrix(omega)).singular_values().max();
        assert!(error < 1e-3, "{error} at {omega}");
    }
}

/// At high frequency the pivot of a displacement is a small difference of large sums.
#[test]
fn merged_poles_keep_the_determinant_of_a_carried_cusp_at_every_frequency() {
    let config = "[model]\ntype = 'hernquist'\ncentral_anisotropy = -0.5\n[perturbation]\nl = 1";
    let problem = Config::from_toml(config).unwrap().problem().unwrap();
    let setup = Setup { has_displacement_row: true, ..Planner::new(&problem).for_axis(0, 1e-3) };
    let region = Region::new([0.0, 60.0], [1e-3, 25.0]);
    let responses = [&[][..], &[region]].map(|regions| Deflated::round(&problem, setup, regions).unwrap());
    let omegas = region.border(0.9);
    let [plain, merged] = responses.map(|response| response.log_determinants(&omegas, &[]));
    for ((plain, merged), omega) in plain.iter().zip(merged).zip(omegas) {
        assert!(((merged - plain).exp() - 1.0).norm() < 0.03, "{merged} is not {plain} at {omega}");
    }
}

/// Orbits are passed over by a bound, and series are cut where they have faded.
#[test]
fn the_poles_that_are_never_tried_weigh_far_less_than_those_under_the_threshold() {
    for problem in problems() {
        for setup in setups(&problem).into_iter().filter(|setup| !setup.has_displacement_row) {
            let least = 1e-6;
            let [some, all] =
                [least, 0.0].map(|negligible| Poles::build(&problem, Setup { negligible, ..setup }).unwrap());
            // The sums of the shares of M(0) over the threshold, and under it.
            let sums = |poles: &Poles| {
                let each = poles.chunks.iter().flat_map(|chunk| (0..chunk.count).map(move |k| (chunk, k)));
                let shares = each.map(|(chunk, k)| {
                    let [c, z] = [&chunk.strength, &chunk.position].map(|parts| parts[0][k].hypot(parts[1][k]));
                    // A lone pole counts as no nearer to 0 than a share of its own Ω1, which is under the central one.
                    let floor =
                        if problem.model.is_disc() { 0.01 * problem.model.system().central_frequency() } else { 0.0 };
                    c / z.max(floor) * chunk.vector(k).iter().map(|w| w * w).sum::<f64>()
                });
                shares.fold(
                    [0.0; 2],
                    |[over, under], own| if own > least { [over + own, under] } else { [over, under + own] },
                )
            };
            let ([found, _], [over, under]) = (sums(&some), sums(&all));
            assert!(some.chunks.len() < all.chunks.len());
            assert!((over - found).abs() < 0.01 * under, "{found} of {over}, beside {under}: {setup:?}");
        }
    }
}

#[test]
fn the_image_of_a_vector_is_its_product_with_the_matrix_whether_stored_or_streamed() {
    let (mut random, mut streams) = (fastrand::Rng::with_seed(16), 0);
    for problem in problems() {
        let central = problem.model.system().central_frequency();
        for setup in
            setups(&problem).into_iter().map(|own| Setup { negligible: 0.0, has_displacement_row: false, ..own })
        {
            let is_plain = !setup.is_continued();
            let omega = central * if is_plain { Complex64::new(0.0, 0.2) } else { Complex64::new(0.7, 0.01) };
            let v =
                Vector::from_fn(setup.size, |_, _| Complex64::new(random.f64(), f64::from(!is_plain) * random.f64()));
            let poles = Poles::build(&problem, setup).unwrap();
            let step = 1e-5 * omega;
            let change = v.dot(&((poles.matrix(omega + step) - poles.matrix(omega - step)) * &v));
            let slope = change / (2.0 * step * poles.symmetry().derivative(omega));
            let (exact, streamed) = (poles.matrix(omega) * &v, streamed::apply(&problem, setup, &v, omega).unwrap());
            streams += usize::from(streamed.is_some());
            for found in streamed.into_iter().chain([poles.apply(&v, omega).unwrap()]) {
                assert!((&found.image - &exact).norm() < 1e-10 * exact.norm(), "{setup:?}");
                assert!((found.projection.slope - slope).norm() < 1e-6 * slope.norm(), "{setup:?}");
                let correction = poles.project(&v, omega).correction(None);
                assert!((found.projection.correction(None) - correction).norm() < 1e-10 * exact.norm(), "{setup:?}");
            }
        }
    }
    assert_eq!(streams, 5, "each sphere has one plain setup");
}

#[test]
fn a_root_that_is_carried_to_another_grid_lies_within_its_remainder_of_the_root_there() {
    let cases = [
        ("type = 'dehnen'\ngamma = 0.5\nanisotropy_radius = 0.5", 2, Complex64::new(0.0, 0.04)),
        ("type = 'plummer'\nq = 2", 2, Complex64::new(0.0, 0.01)),
        ("type = 'king'\nw0 = 0.7", 0, Complex64::new(2.5, 0.0)),
    ];
    for (model, l, start) in cases {
        let problem =
            Config::from_toml(&format!("[model]\n{model}\n[perturbation]\nl = {l}")).unwrap().problem().unwrap();
        let track = if start.re == 0.0 { Track::Axis } else { Track::Gap(problem.gaps()[0]) };
        let setup = Planner::new(&problem).for_root(start, track, 1e-3).unwrap();
        let root_of = |setup: Setup| {
            let poles = Poles::build(&problem, setup).unwrap();
            (solve(&poles, start, track, None, 1e-13).unwrap(), poles.gram().clone())
        };
        let (known, gram) = root_of(setup);
        for other in [setup.finer(0.7), setup.finer(1.5), Setup { harmonics: 2 * setup.harmonics, ..setup }] {
            let (other, omega) = (Setup { negligible: 0.0, ..other }, known.uncorrected(other.terms));
            let applied = streamed::apply(&problem, other, &known.vector, omega).unwrap().unwrap();
            let (found, exact) = (known.adjusted(&gram, omega, applied, UNFORESEEN).unwrap(), root_of(other).0);
            let (error, distance) = ((found.omega - exact.omega).norm(), (known.omega - exact.omega).norm());
            assert!(error <= found.remainder + found.second_order + 1e-12, "{model}: {error} {}", found.remainder);
            assert!(error < 0.2 * distance, "{model}: {error} of {distance}");
        }
    }
}

#[test]
fn a_sample_of_the_orbits_shows_the_memory_of_all() {
    for problem in problems() {
        let setup = Planner::new(&problem).for_axis(0, 0.01);
        let kept: usize = Poles::build(&problem, setup).unwrap().chunks.iter().map(|chunk| chunk.count).sum();
        let bytes = (8 * kept * (setup.size + 10)) as f64;
        let ratio = setup.counted_bytes(&problem) / bytes;
        assert!((0.8..1.4).contains(&ratio), "{}: {ratio}", problem.model.name());
    }
}
