//! The region of a map and its grid lines, in the model's units.

use num_complex::Complex64;

use crate::Problem;
use crate::modes::{Mode, ModeKind, Region, Search};
use crate::response::method::Method;

/// The region of `search`. A range that it leaves out shows the `modes` and what surrounds them.
pub(super) fn region(problem: &Problem, search: &Search, modes: &[Mode], continued: bool) -> Region {
    let central = problem.model.system().central_frequency() * problem.model.units().frequency();
    let roots: Vec<Complex64> =
        modes.iter().filter(|mode| mode.kind != ModeKind::Neutral).map(|mode| mode.omega).collect();
    let largest = roots.iter().map(|root| root.norm()).fold(0.0, f64::max);
    let has_gap = || !problem.gaps().is_empty();
    let usual = match search.guess {
        Some(guess) => {
            let centre = roots.first().copied().unwrap_or(guess);
            let half = if centre == Complex64::ZERO { 0.05 * central } else { 0.5 * centre.norm() };
            let bottom = if continued || has_gap() { centre.im - half } else { (centre.im - half).max(0.0) };
            Region::new([centre.re - half, centre.re + half], [bottom, (centre.im + half).max(bottom + half)])
        }
        None if !roots.is_empty() && roots.iter().all(|root| root.im > 0.0) => {
            Region::new([-1.5 * largest, 1.5 * largest], [0.0, 2.0 * largest])
        }
        None => {
            // Slow modes alone get a closer view.
            let width =
                if roots.is_empty() { central } else { central.min(if continued { 8.0 } else { 2.0 } * largest) };
            let depth = if continued || has_gap() { -0.25 * width } else { 0.0 };
            let padded = roots.iter().flat_map(|root| [root * 1.2, root + Complex64::new(0.05, -0.05) * width]);
            Region::hull(padded.chain([Complex64::new(0.0, depth), Complex64::new(width, depth + 0.4 * width)]))
        }
    };
    Region::new(search.re.unwrap_or(usual.re), search.im.unwrap_or(usual.im))
}

/// `count` even steps over a range, with its ends and any 0 exact. A range of no width has one value.
pub(super) fn spaced([low, high]: [f64; 2], count: usize) -> Vec<f64> {
    if low == high {
        return vec![low];
    }
    let at = |i: usize| {
        let share = i as f64 / (count - 1) as f64;
        let x = low * (1.0 - share) + high * share;
        if (1..count - 1).contains(&i) && x.abs() < 1e-13 * (high - low) { 0.0 } else { x }
    };
    (0..count).map(at).collect()
}

/// The ends of the bands in the region's range of Re ω: those of the gaps, or 0 and those that the centre sets.
pub(super) fn branch_points(problem: &Problem, method: Option<&dyn Method>, region: Region) -> Vec<f64> {
    let unit = problem.model.units().frequency();
    let gaps = problem.gaps();
    let mut ends: Vec<f64> = gaps.concat().into_iter().filter(|&end| end > 0.0).collect();
    ends.extend(gaps.first().is_none_or(|gap| gap[0] > 0.0).then_some(0.0));
    ends.extend(
        method.into_iter().flat_map(|method| method.branch_points(region.folded().re[1] / unit * (1.0 + 1e-9))),
    );
    let slack = 1e-9 * (region.re[1] - region.re[0]);
    let mut points: Vec<f64> = ends.into_iter().flat_map(|end| [0.0 - end * unit, end * unit]).collect();
    points.retain(|point| (region.re[0] - slack..=region.re[1] + slack).contains(point));
    points.sort_by(f64::total_cmp);
    points.dedup();
    points
}
