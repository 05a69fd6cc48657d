//! The susceptibility and the determinant along the real axis.

use num_complex::Complex64;

use super::cover::{floors, is_above};
use super::{Nyquist, Susceptibility, frame};
use crate::basis::BasisKind;
use crate::modes::Discretisation;
use crate::numerics::linear::Vector;
use crate::response::method::Purpose;
use crate::response::planner::{Orbits, Planner};
use crate::response::resolution::setup::Setup;
use crate::response::sheet::Sheet;
use crate::study::Profile;
use crate::{Problem, Result};

// These were set by trial on the bundled maps.
/// The finest and the loosest accuracy that the responses are sized for.
const FINEST: f64 = 1e-5;
const LOOSEST: f64 = 1e-3;
/// A map that spans fewer of the even steps than this gets twice as many points of its own.
const FEWEST_STEPS: usize = 30;
/// Precession gets this many more points, down from this many steps, each this share of the last.
const SLOW_POINTS: i32 = 80;
const SLOW_STEPS: f64 = 20.0;
const SLOW_RATIO: f64 = 0.94;
/// The most even steps along the axis.
const STEPS: f64 = 250.0;

/// The problem in a basis that can represent `profile`, and with no pinned angle but 0, as χ does not depend on it.
pub(super) fn problem_for(problem: &Problem, profile: &Profile) -> Result<Problem> {
    let mut problem = Problem { angle: problem.angle.filter(|&angle| angle == 0.0), ..problem.clone() };
    let basis = |problem: &Problem| Setup::new(problem, FINEST, 1.0).basis(problem);
    if profile.has_net_mass() && basis(&problem)?.kind().is_zero_mass() {
        problem.basis.get_or_insert(BasisKind::CluttonBrock);
    }
    match problem.first_degree() {
        Some(l) => profile.check_harmonic(l)?,
        None => profile.check_basis(&basis(&problem)?)?,
    }
    Ok(problem)
}

/// χ and the Nyquist curve. `shown` is the map's range of |Re ω|, in the solver's units.
pub(super) fn respond(
    problem: &Problem,
    profile: &Profile,
    shown: [f64; 2],
    tolerance: f64,
) -> Result<(Susceptibility, Nyquist)> {
    fn prepend<T: Copy>(right: &mut Vec<T>, left: &[T], image: impl Fn(T) -> T) {
        right.splice(..0, left[1..].iter().rev().copied().map(image));
    }
    let (mut response, mut curve) = from_zero(problem, profile, shown, tolerance)?;
    if let Some(reflection) = problem.reflection() {
        let (left, left_curve) = from_zero(&reflection, profile, shown, tolerance)?;
        let conjugate = |value: Option<Complex64>| value.map(|z| z.conj());
        prepend(&mut response.omega, &left.omega, |omega| -omega);
        prepend(&mut response.chi, &left.chi, conjugate);
        prepend(&mut response.error, &left.error, |error| error);
        prepend(&mut curve.omega, &left_curve.omega, |omega| -omega);
        prepend(&mut curve.determinant, &left_curve.determinant, conjugate);
    }
    Ok((response, curve))
}

/// χ and the Nyquist curve at ω ≥ 0.
fn from_zero(
    problem: &Problem,
    profile: &Profile,
    shown: [f64; 2],
    tolerance: f64,
) -> Result<(Susceptibility, Nyquist)> {
    let (unit, accuracy) = (problem.model.units().frequency(), accuracy(problem, tolerance));
    let omega = frequencies(problem, shown);
    let points: Vec<Complex64> = omega.iter().map(|omega| (omega / unit).into()).collect();
    let mut susceptibility = Susceptibility {
        chi: vec![None; omega.len()],
        error: vec![f64::INFINITY; omega.len()],
        omega: omega.clone(),
        discretisations: Vec::new(),
    };

    // Δ and M have no units, so coefficients in a basis of the user's scale give χ in the user's units.
    let forcing = |used: &Discretisation, angle: f64| {
        let basis = problem.user_basis(used.basis, used.size, used.scale)?;
        Ok(Vector::from_vec(profile.forcing(problem, &basis, angle)?))
    };
    let mut determinant = Vec::new();
    for (sheet, reached) in sheets(problem, profile, &points, accuracy) {
        let answers = sheet.solve(&forcing)?;
        for (&i, answer) in reached.iter().zip(&answers) {
            if susceptibility.chi[i].is_none() && answer.error.is_finite() {
                (susceptibility.chi[i], susceptibility.error[i]) = (Some(answer.chi), answer.error);
            }
        }
        susceptibility.discretisations.push(sheet.describe());
        // The last response has every point, and so gives the Nyquist curve.
        determinant = answers.iter().map(|answer| Some(answer.determinant).filter(|value| value.is_finite())).collect();
    }
    let discretisation = susceptibility.discretisations[susceptibility.discretisations.len() - 1].clone();
    Ok((susceptibility, Nyquist { omega, determinant, discretisation }))
}

/// What the responses are sized for. The sum over coupled l would not repay a finer accuracy.
pub(super) fn accuracy(problem: &Problem, tolerance: f64) -> f64 {
    if problem.first_degree().is_some() { LOOSEST } else { tolerance.clamp(FINEST, LOOSEST) }
}

/// The responses for the real `points`, each with those that it reaches. The last one reaches all.
pub(super) fn sheets(
    problem: &Problem,
    profile: &Profile,
    points: &[Complex64],
    accuracy: f64,
) -> Vec<(Sheet, Vec<usize>)> {
    let planner = Planner::new(problem);
    let re: Vec<f64> = points.iter().map(|point| point.re).collect();
    let mut routes = Vec::new();
    if let Some(method) = planner.deep_method().filter(|method| profile.can_turn() || !method.deforms_basis())
        && let Some(&by) = method.choices(Purpose::RealAxis, None).first()
    {
        let floors = floors(method.as_ref(), by, &re);
        let reached: Vec<usize> = (0..re.len()).filter(|&i| is_above(points[i], floors[i])).collect();
        routes.push((Orbits::Continued(method.clone(), by), reached));
    }
    if routes.first().is_none_or(|(_, reached)| reached.len() < points.len()) {
        routes.push((planner.real_orbits(points, 0.0), (0..points.len()).collect()));
    }
    let sheet = |(orbits, reached): (Orbits, Vec<usize>)| {
        (Sheet::new(&planner, &orbits, reached.iter().map(|&i| points[i]).collect(), accuracy).for_forcing(), reached)
    };
    routes.into_iter().map(sheet).collect()
}

/// Round steps from 0 to beyond the first two bands, and finer ones over a map that these would hardly resolve.
fn frequencies(problem: &Problem, shown: [f64; 2]) -> Vec<f64> {
    let unit = problem.model.units().frequency();
    let top = unit * shown[1].max((2.0 + 0.5 * problem.l as f64) * problem.model.system().central_frequency());
    let decade = 10f64.powf(-(top / STEPS).log10().floor());
    let multiple = [1.0, 2.0, 5.0].into_iter().find(|multiple| multiple * STEPS >= top * decade).unwrap_or(10.0);
    let steps = (top * decade / multiple - 1e-9).ceil() as u32;
    let mut omega: Vec<f64> = (0..=steps).map(|i| f64::from(i) * multiple / decade).collect();
    let (shown, step) = (shown.map(|x| x * unit), multiple / decade);
    if shown[1] - shown[0] < FEWEST_STEPS as f64 * step {
        omega.extend(frame::spaced(shown, 2 * FEWEST_STEPS));
    }
    if problem.l > 0 {
        // The precession of orbits resonates at low frequencies.
        omega.extend((1..=SLOW_POINTS).map(|i| SLOW_STEPS * step * SLOW_RATIO.powi(i)));
    }
    omega.sort_by(f64::total_cmp);
    omega.dedup_by(|next, kept| *next - *kept <= 1e-12 * *next);
    omega
}
