//! Fits the resolution that each number of digits needs. `benches/calibrate` runs it.

use super::{done, model};
use crate::Problem;
use crate::model::{Model, ModelKind};
use crate::modes::newton::solve;
use crate::modes::{ModeKind, Search};
use crate::response::planner::{Planner, build};
use crate::response::resolution::setup::Setup;
use crate::response::resolution::tuning::{FINITE_HARMONICS, HARMONICS, MESH, PerDigit, SIZE};
use crate::response::sum::dispersion::Track;

const DIGITS: [f64; 5] = [3.0, 4.0, 5.0, 6.0, 7.0];
/// Each resolution is lowered from this accuracy, with the others held there.
const SHARP: f64 = 1e-10;

/// Cored models with a damped, a growing and a real mode.
fn problems() -> Vec<Problem> {
    vec![
        Problem::new(Model::isochrone(), 0),
        Problem::new(Model::plummer(), 0),
        Problem::new(model(ModelKind::Plummer, |spec| spec.anisotropy_radius = Some(0.8)), 2),
        Problem::new(model(ModelKind::Isochrone, |spec| spec.anisotropy_radius = Some(1.0)), 2),
        Problem::new(model(ModelKind::Polytrope, |spec| spec.k = Some(1.0)), 0),
        Problem::new(model(ModelKind::King, |spec| spec.w0 = Some(1.0)), 0),
    ]
}

/// For each of [`DIGITS`], the least of the falling `values` down to which the first mode keeps that many.
fn needed(problem: &Problem, values: &[f64], vary: impl Fn(Setup, f64) -> Setup) -> [f64; 5] {
    let omega = done(problem, &Search::default()).modes.swap_remove(0);
    let track = match omega.kind {
        ModeKind::Oscillating => Track::Gap(problem.gaps()[0]),
        ModeKind::Growing => Track::Axis,
        _ => Track::Plane,
    };
    let sharp = Planner::new(problem).for_root(omega.omega, track, SHARP).unwrap().with_steady_tail();
    let root =
        |setup| solve(build(problem, setup).unwrap().as_ref(), omega.omega, track, None, SHARP).map(|root| root.omega);
    let limit = root(sharp).unwrap();
    let errors: Vec<f64> = values
        .iter()
        .map(|&value| root(vary(sharp, value)).map_or(f64::INFINITY, |root| (root - limit).norm()))
        .collect();
    DIGITS.map(|digits| values[errors.iter().take_while(|&&error| error <= 10f64.powf(-digits)).count().max(1) - 1])
}

/// A sharp `setup` as it would be if [`MESH`] gave `density`.
fn with_density(mut setup: Setup, density: f64) -> Setup {
    let factor = density / MESH.at(-SHARP.log10());
    setup.mesh.rows *= factor;
    setup.mesh.columns *= factor;
    setup
}

/// The least-squares slope through the greatest need at each number of digits, raised until it meets them all.
fn envelope(needs: &[[f64; 5]]) -> [f64; 2] {
    let most: Vec<f64> = (0..DIGITS.len()).map(|i| needs.iter().map(|need| need[i]).fold(0.0, f64::max)).collect();
    let centre = DIGITS.iter().sum::<f64>() / DIGITS.len() as f64;
    let slope = DIGITS.iter().zip(&most).map(|(x, y)| (x - centre) * y).sum::<f64>()
        / DIGITS.iter().map(|x| (x - centre).powi(2)).sum::<f64>();
    [slope, DIGITS.iter().zip(&most).map(|(x, y)| y - slope * x).fold(f64::NEG_INFINITY, f64::max)]
}

#[test]
fn the_envelope_of_lines_is_the_highest() {
    let [slope, offset] = envelope(&[DIGITS.map(|x| 2.0 * x + 1.0), DIGITS.map(|x| x - 1.0)]);
    assert!((slope - 2.0).abs() < 1e-12 && (offset - 1.0).abs() < 1e-12);
}

#[test]
#[ignore = "a long campaign: run benches/calibrate"]
fn refit() {
    let problems = problems();
    let (finite, infinite): (Vec<_>, Vec<_>) = problems.iter().cloned().partition(|problem| !problem.gaps().is_empty());
    let counts: Vec<f64> = (1..=32).rev().map(f64::from).collect();
    let densities: Vec<f64> = (4..=30).rev().map(|k| 0.05 * f64::from(k)).collect();
    let size =
        |problem: &Problem| needed(problem, &counts, |setup, size| Setup { size: size as usize + problem.l, ..setup });
    let harmonics = |problem: &Problem| {
        needed(problem, &counts, |setup, cut| Setup { harmonics: cut as usize + problem.l, ..setup })
    };
    let mesh = |problem: &Problem| needed(problem, &densities, with_density);
    let report = |name: &str, used: PerDigit, problems: &[Problem], need: &dyn Fn(&Problem) -> [f64; 5]| {
        let needs: Vec<_> = problems.iter().map(need).collect();
        let [slope, offset] = envelope(&needs);
        println!("{name}: fitted slope {slope:.2}, offset {offset:.2}; in use {:.2}, {:.2}", used.slope, used.offset);
        for (problem, need) in problems.iter().zip(&needs) {
            println!("    {need:5.2?} for {DIGITS:?} digits: {}, l = {}", problem.model.name(), problem.l);
        }
        assert!(slope > 0.0, "more digits must need more of {name}");
    };
    report("SIZE", SIZE, &problems, &size);
    report("HARMONICS", HARMONICS, &infinite, &harmonics);
    report("FINITE_HARMONICS", FINITE_HARMONICS, &finite, &harmonics);
    report("MESH", MESH, &problems, &mesh);
}
