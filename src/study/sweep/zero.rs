//! The value of a parameter at which a margin or a growth rate passes through 0, with its error.

use num_complex::Complex64;
use roots::Convergency;

use super::{branches, is_fatal, moving};
use crate::modes::{Margin, Mode, Modes};
use crate::{Error, Result};

/// The search from a guess at a value.
type Near<'a> = dyn Fn(f64, Complex64) -> Result<Modes> + 'a;

/// The tolerance on a margin while only its sign and slope are wanted.
const ROUGH: f64 = 1e-4;
/// The share of the tolerance that is aimed at.
const AIM: f64 = 0.1;

/// Stops Brent's method at a width, whatever the size of the function.
struct Width(f64);

impl Convergency<f64> for Width {
    fn is_root_found(&mut self, y: f64) -> bool {
        y == 0.0
    }
    fn is_converged(&mut self, a: f64, b: f64) -> bool {
        (a - b).abs() <= self.0
    }
    fn is_iteration_limit_reached(&mut self, iteration: usize) -> bool {
        iteration >= 60
    }
}

/// The first zero of `margin(value, tolerance)` along `path`, with its error; `None` if the margin stays positive.
///
/// The error is the half-width of an interval at whose ends the margin has opposite signs, each beyond its own error.
pub(super) fn zero_of_margin(
    path: &[f64],
    tolerance: f64,
    margin: &dyn Fn(f64, f64) -> Result<Margin>,
) -> Result<Option<(f64, f64)>> {
    let mut inside = (path[0], margin(path[0], ROUGH)?.value);
    if inside.1 <= 0.0 {
        // The mode is so close to its end that a rough margin has the wrong sign, or it ends in another way.
        inside.1 = margin(path[0], 1e-3 * ROUGH)?.value;
    }
    if inside.1.is_nan() || inside.1 <= 0.0 {
        let reason = "ends neither at ω = 0 nor at the lowest orbital frequency; add values to narrow it down";
        return Err(Error::OutOfReach(format!("the mode at {} {reason}", path[0])));
    }
    // A search misses a mode that barely grows, so the zero may lie beyond the first point that has none.
    for &value in &path[1..] {
        let next = (value, margin(value, ROUGH)?.value);
        if next.1 <= 0.0 {
            return narrowed(inside, next, tolerance, margin).map(Some);
        }
        inside = next;
    }
    Ok(None)
}

/// The zero between two values at which the margin has opposite signs, and its error.
fn narrowed(
    inside: (f64, f64),
    outside: (f64, f64),
    tolerance: f64,
    margin: &dyn Fn(f64, f64) -> Result<Margin>,
) -> Result<(f64, f64)> {
    let span = outside.0 - inside.0;
    let slope = (inside.1 - outside.1) / span.abs();
    let aim = (AIM * tolerance).min(0.01 * span.abs());
    let fine = |value| margin(value, (0.5 * aim * slope).clamp(1e-10, ROUGH));
    // Brent's method asks again for values that it has seen. It stops at a 0, which stands for a failure too.
    let (mut seen, mut failure) = (vec![(inside.0, inside.1, 0.0), (outside.0, outside.1, 0.0)], None);
    let sample = |value: f64| {
        let (_, margin, error) = seen.iter().copied().find(|seen| seen.0 == value).unwrap_or_else(|| {
            let found = fine(value).map_err(|error| failure = Some(error));
            seen.push(found.map_or((value, 0.0, 0.0), |margin| (value, margin.value, margin.error)));
            seen[seen.len() - 1]
        });
        if margin.abs() <= 0.5 * error { 0.0 } else { margin }
    };
    let zero = roots::find_root_brent(inside.0, outside.0, sample, &mut Width(0.1 * aim));
    failure.map_or(Ok(()), Err)?;
    let zero = zero.map_err(|_| Error::OutOfReach("the search for it did not converge".into()))?;

    let blur = seen.iter().find(|seen| seen.0 == zero).map_or(0.0, |(_, margin, error)| margin.abs() + error);
    let mut error = (1.5 * blur / slope).max(0.1 * aim);
    while error <= span.abs().max(tolerance) {
        let [before, after] = [-error, error].map(|step| fine(zero + step * span.signum()));
        let (before, after) = (before?, after?);
        if before.value > before.error && after.value < -after.error {
            return Ok((zero, error));
        }
        error *= 2.0;
    }
    Err(Error::OutOfReach(format!("near {zero:.4} the stability margin is smaller than its error")))
}

/// Follows a growing `mode` from `path[0]` along `path` to Im ω = 0, by secant steps that stop short of the axis.
///
/// The error is the length of the last extrapolation, plus the shift that the error of ω allows.
pub(super) fn zero_of_growth(mode: &Mode, path: &[f64], tolerance: f64, near: &Near<'_>) -> Result<Option<(f64, f64)>> {
    let (end, stride) = (path[path.len() - 1], (path[1] - path[0]) / 4.0);
    let (mut trail, mut best) = (vec![(path[0], mode.omega)], None);
    let mut step = stride;
    let mut misses = 0;
    while misses < 5 && trail.len() < 40 + 4 * path.len() {
        let (last, omega) = trail[trail.len() - 1];
        let value = if (last + step - end) * stride > 0.0 { end } else { last + step };
        let found = match near(value, branches::predict(&trail, value).unwrap_or(omega)) {
            Err(error) if is_fatal(&error) => return Err(error),
            found => found.ok(),
        };
        let same_branch = |next: &&Mode| next.error.is_finite() && (next.omega - omega).norm() < 0.5 * omega.norm();
        let Some(next) = found.as_ref().and_then(moving).filter(same_branch) else {
            (step, misses) = (step / 2.0, misses + 1);
            continue;
        };
        let slope = (next.omega.im - omega.im) / (value - last);
        let remaining = -next.omega.im / slope;
        trail.push((value, next.omega));
        if value == end && next.omega.im > next.error {
            return Ok(None);
        }
        if slope * stride < 0.0 {
            let blur = (next.error / slope).abs();
            best = Some((value + remaining, remaining.abs() + blur));
            if remaining.abs() <= (0.25 * tolerance).max(blur) {
                break;
            }
            step = (0.7 * remaining).clamp(-stride.abs(), stride.abs());
        } else {
            best = None;
        }
    }
    let lost = format!("the growing mode was lost at {}", trail[trail.len() - 1].0);
    best.map(Some).ok_or(Error::OutOfReach(lost))
}
