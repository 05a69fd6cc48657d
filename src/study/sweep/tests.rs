//! The logic of a sweep, on stand-ins for the solver whose answers are known exactly.

use super::*;
use crate::basis::BasisKind;
use crate::model::Model;
use crate::modes::{Discretisation, Edge, Margin};

fn found(omegas: impl IntoIterator<Item = Complex64>) -> Modes {
    let discretisation = Discretisation {
        basis: BasisKind::Bessel,
        size: 1,
        scale: 1.0,
        angle: 0.0,
        harmonics: 1,
        tail: false,
        orbits: 1,
        filtered: false,
        max_l: None,
    };
    let mode = |omega: Complex64| Mode {
        omega,
        error: 1e-8,
        kind: match omega.im {
            0.0 => ModeKind::Oscillating,
            0.0.. => ModeKind::Growing,
            _ => ModeKind::Damped,
        },
        growth_time: None,
        growth_error: None,
        converged: true,
        note: None,
        discretisation: discretisation.clone(),
        coefficients: vec![],
        components: vec![],
        pattern_speed: None,
        resonances: None,
    };
    let modes = omegas.into_iter().map(mode).collect();
    let (rejected, searched, out_of_reach, unreached, shortfalls, notes) = Default::default();
    Modes {
        verdict: Default::default(),
        least_growth_rate: None,
        modes,
        rejected,
        searched,
        out_of_reach,
        unreached,
        complete: true,
        shortfalls,
        notes,
        discretisation,
    }
}

fn points(
    options: &SweepOptions,
    search: Search,
    find: impl Fn(f64, &Search) -> Result<Modes> + Sync,
) -> Result<Sweep> {
    let setup = |_| Ok((Problem::new(Model::plummer(), 0), search.clone()));
    sweep_with(options, &setup, &|value, _, search| find(value, search))
}

/// The threshold of a mode at `omega(value)`, which searches miss below a growth rate of `floor`.
fn threshold_of(values: &[f64], floor: f64, omega: fn(f64) -> Complex64, margin: fn(f64) -> [f64; 2]) -> Sweep {
    let options = SweepOptions::new(values);
    let visible = |value, floor| Ok(found(Some(omega(value)).filter(|omega| omega.im > floor)));
    let mut sweep = points(&options, Search::default(), |value, _| visible(value, floor)).unwrap();
    let margin = |value, _: Edge, _| Ok(Margin { value: margin(value)[0], error: margin(value)[1] });
    let solver =
        Solver { margin: &margin, grows_further_out: &|_| Ok(false), search: &|value, _| visible(value, 1e-6) };
    threshold::add_to(&mut sweep, &options, &solver).unwrap();
    sweep
}

fn falling(value: f64) -> Complex64 {
    Complex64::new(0.0, 2.0 - value * value)
}

#[test]
fn a_threshold_is_found_beyond_a_point_where_the_search_missed_the_mode() {
    let sweep = threshold_of(&[2.0, 1.0, 1.41, 1.2], 0.1, falling, |x| [2.0 / (x * x) - 1.0 + 4e-6, 5e-6]);
    let threshold = sweep.threshold.unwrap();
    assert!((threshold.value - 2f64.sqrt()).abs() <= threshold.error && threshold.error < 1e-4, "{threshold:?}");
    assert_eq!((threshold.kind, threshold.mode_below, threshold.converged), (Transition::Instability, true, true));
    assert!(sweep.notes[0].starts_with("at 1.41 the mode is still there"), "{:?}", sweep.notes);
}

#[test]
fn a_noisy_margin_gives_a_wide_error_and_a_shortfall() {
    let sweep = threshold_of(&[-2.0, -1.0], 0.0, falling, |x| [2.0 / (x * x) - 1.0 + 0.009, 0.01]);
    let threshold = sweep.threshold.unwrap();
    assert!((threshold.value + 2f64.sqrt()).abs() <= threshold.error && !threshold.converged && !threshold.mode_below);
    assert_eq!(sweep.shortfalls, ["the threshold near -1.42 is not known to 2.0e-3"]);
}

#[test]
fn values_that_bracket_no_threshold_say_so() {
    for (values, words) in [([1.0, 1.2], "every point"), ([2.0, 3.0], "no growing"), ([1.0, 1.41], "has not ended")] {
        let sweep = threshold_of(&values, 0.1, falling, |x| [2.0 / (x * x) - 1.0, 0.0]);
        assert!(sweep.threshold.is_none() && sweep.notes[0].contains(words), "{:?}", sweep.notes);
    }
}

#[test]
fn an_overstable_mode_is_followed_to_the_axis() {
    let smooth: fn(f64) -> Complex64 = |x| Complex64::new(1.0 + 0.1 * x, 0.1 * (2.0 - x * x));
    let square_root: fn(f64) -> Complex64 = |x| Complex64::new(1.0, 0.1 * (2.0 - x * x).max(0.0).sqrt());
    for omega in [smooth, square_root] {
        let threshold = threshold_of(&[1.0, 2.0], 1e-3, omega, |_| [-1.0, 0.0]).threshold.unwrap();
        assert!((threshold.value - 2f64.sqrt()).abs() <= threshold.error, "{threshold:?}");
        assert!(threshold.kind == Transition::Overstability && threshold.error < 0.02, "{threshold:?}");
    }
}

#[test]
fn branches_keep_their_modes_through_a_crossing_and_a_failed_point() {
    let options = SweepOptions::new([0.0, 0.1, 0.2, 0.3, 0.4, 0.5]);
    let sweep = points(&options, Search::default(), |x, _| {
        let mut omegas = [Complex64::new(1.0, 0.1 + x), Complex64::new(1.01, 0.6 - x)];
        omegas.sort_by(|a, b| b.im.total_cmp(&a.im));
        if x == 0.3 { Err(Error::OutOfReach("no".into())) } else { Ok(found(omegas)) }
    });
    let sweep = sweep.unwrap();
    let branches: Vec<_> = sweep.points.iter().map(|point| point.branches.as_slice()).collect();
    assert_eq!(branches, [&[1, 2][..], &[1, 2], &[1, 2], &[], &[2, 1], &[2, 1]]);
    assert_eq!(sweep.shortfalls, ["at 0.3: no"]);
}

/// The branches of modes that are given point by point.
fn branches_of(search: Search, omegas: &[&[(f64, f64)]]) -> Vec<Vec<usize>> {
    let options = SweepOptions::new((0..omegas.len()).map(|i| i as f64).collect::<Vec<_>>());
    let find = |x, _: &Search| Ok(found(omegas[x as usize].iter().map(|&(re, im)| Complex64::new(re, im))));
    points(&options, search, find).unwrap().points.into_iter().map(|point| point.branches).collect()
}

#[test]
fn modes_on_one_line_keep_their_order_over_a_long_step() {
    let of = |omegas| branches_of(Search::default(), omegas);
    assert_eq!(of(&[&[(0.0, 0.049), (0.0, 0.0045)], &[(0.0, 0.0146)]]), [vec![1, 2], vec![1]]);
    assert_eq!(of(&[&[(0.0, 0.0146)], &[(0.0, 0.049), (0.0, 0.0045)]]), [vec![1], vec![1, 2]]);
    assert_eq!(of(&[&[(1.0, 0.0), (1.2, 0.0)], &[(1.15, 0.0), (1.35, 0.0)]]), [[1, 2], [1, 2]]);
    // The two fastest meet and leave the axis.
    assert_eq!(of(&[&[(0.0, 0.5), (0.0, 0.4), (0.0, 0.1)], &[(0.1, 0.44), (0.0, 0.09)]]), [vec![1, 2, 3], vec![2, 3]]);
    // The fastest leaves through the top of the region.
    let low = Search::region([0.0, 1.0], [0.001, 0.02]);
    assert_eq!(branches_of(low, &[&[(0.0, 0.019), (0.0, 0.002)], &[(0.0, 0.003)]]), [vec![1, 2], vec![2]]);
}

#[test]
fn a_branch_runs_from_growing_or_real_to_damped() {
    let of = |omegas| branches_of(Search::default(), omegas);
    assert_eq!(of(&[&[(0.0, 0.01), (0.0, -0.3)], &[(0.0, -0.02), (0.0, -0.31)]]), [[1, 2], [1, 2]]);
    assert_eq!(of(&[&[(0.6, 0.03)], &[(0.55, -0.01), (0.9, -0.1)]]), [vec![1], vec![1, 2]]);
    assert_eq!(of(&[&[(2.5, 0.0), (3.4, -0.2)], &[(2.7, -0.015), (3.6, -0.3)]]), [[1, 2], [1, 2]]);
}

#[test]
fn a_level_is_found_on_whichever_branch_is_the_fastest_there() {
    // The first is the faster at x = 0, but the second is the last to fall to 0.1, at x = ln 3.
    let omegas = |x: f64| [Complex64::new(0.0, 1.0 - x), Complex64::new(1.0, 0.3 * (-x).exp())];
    let above = |x, floor| found(omegas(x).into_iter().filter(|omega| omega.im > floor));
    let search: &level::SearchAt = &|x, make| Ok(above(x, make(Search::default(), 1.0).im.map_or(0.05, |im| im[0])));
    let solver = Solver { margin: &|_, _, _| unreachable!(), grows_further_out: &|_| unreachable!(), search };
    let at = |rate: f64, floor: f64| {
        let mut options = SweepOptions::new([0.0, 1.05, 4.0]);
        let mut sweep = points(&options, Search::default(), |x, _| Ok(above(x, floor))).unwrap();
        options.growth_rate = Some(rate);
        threshold::add_to(&mut sweep, &options, &solver).unwrap();
        sweep
    };
    for floor in [0.0, 0.2] {
        let threshold = at(0.1, floor).threshold.unwrap();
        assert!((threshold.value - 3f64.ln()).abs() <= threshold.error && threshold.converged, "{threshold:?}");
        assert_eq!((threshold.kind, threshold.growth_rate, threshold.mode_below), (Transition::Level, Some(0.1), true));
    }
    assert!(at(2.0, 0.0).notes[0].contains("no mode was found that grows faster than 2"));
    assert!(at(1e-3, 0.0).notes[0].contains("every point has a mode that grows faster than 0.001"));
    for rate in [0.0, -1.0, f64::NAN] {
        let refused = points(&SweepOptions::new([1.0]).with_growth_rate(rate), Search::default(), |_, _| Ok(found([])));
        assert!(matches!(refused, Err(Error::Input { key, .. }) if key == "sweep.growth_rate"));
    }
}

#[test]
fn a_guess_is_carried_from_point_to_point() {
    let omega = |x: f64| Complex64::new(1.0 + x, -0.2);
    let options = SweepOptions::new([0.0, 0.1, 0.5, 2.0]);
    let find =
        |x, search: &Search| Ok(found(search.guess.filter(|guess| (guess - omega(x)).norm() < 0.15).map(|_| omega(x))));
    assert!(points(&options, Search::near(omega(0.0)), find).unwrap().points.iter().all(|point| point.branches == [1]));
}

#[test]
fn bad_input_at_every_point_and_an_interruption_are_errors() {
    let options = SweepOptions::new([1.0, 2.0]);
    let refused = points(&options, Search::default(), |_, _| Err(Error::input("model.q", "no")));
    assert_eq!(refused, Err(Error::input("model.q", "no")));
    options.monitor.stop();
    assert_eq!(points(&options, Search::default(), |_, _| Ok(found([]))), Err(Error::Interrupted));
}
