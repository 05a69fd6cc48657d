//! The determinant round a closed contour, at points close enough to draw it. Only a figure asks for this.

use num_complex::Complex64;

use super::{MapOptions, Nyquist, axis};
use crate::study::Profile;
use crate::{Problem, Result};

/// Each step of the Nyquist curve is cut into this many, which was set by eye on the bundled maps.
const PARTS: u32 = 8;
/// D turns quickly by a branch point, so that gets this many more on each side, each at this share of the last distance.
const CROWD: (i32, f64) = (20, 0.75);
/// A step of D over the first share of its largest size is then cut into steps of about the second.
const LONGEST: [f64; 2] = [0.04, 0.01];
/// The points on the way up from its end.
const RISING: u32 = 120;

/// D from ω = 0 along one half of the real axis, and then straight up to infinity, where it is 1.
#[derive(Debug, Clone)]
pub(crate) struct Contour {
    /// Along the axis. What is out of reach is not finite.
    pub real: Vec<Complex64>,
    /// Upwards from the last of those.
    pub rising: Vec<Complex64>,
}

/// The left and the right half, from the same responses as the `curve`.
///
/// Together they go once round the origin for each growing mode whose Re ω is within the curve's range.
pub(crate) fn contour(
    problem: &Problem,
    options: &MapOptions,
    curve: &Nyquist,
    branch_points: &[f64],
) -> Result<[Contour; 2]> {
    let profile =
        options.profile.clone().map_or_else(|| Profile::default_for(&problem.model, problem.forced_l()), Ok)?;
    let (problem, accuracy) =
        (axis::problem_for(problem, &profile)?, axis::accuracy(problem, options.search.tolerance));
    let unit = problem.model.units().frequency();
    let side = |problem: &Problem, sign: f64| {
        let mut re: Vec<f64> =
            curve.omega.iter().map(|omega| sign * omega / unit + 0.0).filter(|&x| x >= 0.0).collect();
        re.sort_by(f64::total_cmp);
        let edges: Vec<f64> = branch_points.iter().map(|point| sign * point / unit).collect();
        half(problem, &profile, &edges, &re.into_iter().map(Complex64::from).collect::<Vec<_>>(), accuracy)
    };
    let right = side(&problem, 1.0)?;
    let mut left = problem.reflection().map_or_else(|| Ok(right.clone()), |reflection| side(&reflection, -1.0))?;
    left.real.iter_mut().chain(&mut left.rising).for_each(|value| *value = value.conj());
    Ok([left, right])
}

fn half(problem: &Problem, profile: &Profile, edges: &[f64], points: &[Complex64], accuracy: f64) -> Result<Contour> {
    let (Some((sheet, _)), Some(&end)) = (axis::sheets(problem, profile, points, accuracy).pop(), points.last()) else {
        return Ok(Contour { real: Vec::new(), rising: Vec::new() });
    };
    let between = |a: Complex64, b: Complex64| (0..PARTS).map(move |k| a + (b - a) * f64::from(k) / f64::from(PARTS));
    let mut path: Vec<Complex64> = points.windows(2).flat_map(|pair| between(pair[0], pair[1])).chain([end]).collect();
    let step = points.windows(2).fold(0.0, |most, pair| (pair[1].re - pair[0].re).max(most));
    let offsets = || (1..=CROWD.0).map(|k| step * CROWD.1.powi(k));
    let crowd = edges.iter().flat_map(|edge| offsets().flat_map(move |offset| [edge - offset, edge + offset]));
    path.extend(crowd.filter(|&x| 0.0 < x && x < end.re).map(Complex64::from));
    path.sort_by(|a, b| a.re.total_cmp(&b.re));
    let height = |k: u32| (f64::from(k) / f64::from(RISING - k)).powi(2);
    path.extend((1..RISING).map(|k| end * Complex64::new(1.0, height(k))));
    let mut values = sheet.determinants_at(&path)?;
    let finer = finer(&path, &values);
    if finer.len() > path.len() {
        values = sheet.determinants_at(&finer)?;
    }
    let last = finer.partition_point(|omega| omega.im == 0.0) - 1;
    Ok(Contour { real: values[..=last].into(), rising: [&values[last..], &[Complex64::ONE]].concat() })
}

/// The `path` with more points wherever its `values` take a step that would show.
fn finer(path: &[Complex64], values: &[Complex64]) -> Vec<Complex64> {
    let size = values.iter().filter(|value| value.is_finite()).fold(0.0, |most, value| value.norm().max(most));
    let mut finer = Vec::new();
    for (ends, values) in path.windows(2).zip(values.windows(2)) {
        let share = (values[1] - values[0]).norm() / size;
        let parts = if share.is_finite() && share > LONGEST[0] { (share / LONGEST[1]).ceil() as u32 } else { 1 };
        finer.extend((0..parts).map(|k| ends[0] + (ends[1] - ends[0]) * f64::from(k) / f64::from(parts)));
    }
    finer.extend(path.last());
    finer
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::model::{ModelKind, ModelSpec};
    use crate::modes::Search;

    #[test]
    fn the_curve_closes_and_goes_once_round_the_origin_for_the_one_growing_mode() {
        let mut spec = ModelSpec::new(ModelKind::Plummer);
        spec.anisotropy_radius = Some(0.75);
        let problem = Problem::new(spec.build().unwrap(), 2);
        let profile = Profile::default_for(&problem.model, 2).unwrap();
        let (_, curve) = axis::respond(&problem, &profile, [0.0, 1.0], 1e-3).unwrap();
        let options = MapOptions::new(Search::default().with_tolerance(1e-3), [2, 2]);
        let [left, right] = contour(&problem, &options, &curve, &[]).unwrap();
        let back = left.rising.iter().rev().chain(left.real.iter().rev());
        let path: Vec<_> = right.real.iter().chain(&right.rising).chain(back).collect();
        let size = path.iter().fold(0.0, |most, value| value.norm().max(most));
        let longest = path.windows(2).fold(0.0, |most, pair| (pair[1] - pair[0]).norm().max(most));
        assert!(longest < 0.05 * size, "{longest} of {size}");
        let turns = path.windows(2).map(|pair| (pair[1] / pair[0]).arg()).sum::<f64>() / TAU;
        assert!((turns - 1.0).abs() < 1e-3, "{turns}");
    }
}
