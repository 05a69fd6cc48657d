//! Matches the modes of neighbouring points into branches.

use num_complex::Complex64;

use super::SweepPoint;
use crate::modes::{Mode, ModeKind};

/// A mode above this share of the top of the search may leave it, or may have entered it, within one step.
const NEAR_CEILING: f64 = 0.5;

/// The frequency at `value` on the straight line through the last two points of `trail`, or that of its only point.
pub(super) fn predict(trail: &[(f64, Complex64)], value: f64) -> Option<Complex64> {
    match *trail {
        [.., (x0, z0), (x1, z1)] if x0 != x1 => Some(z1 + (z1 - z0) * ((value - x1) / (x1 - x0))),
        _ => trail.last().map(|last| last.1),
    }
}

/// A mode, with its frequency in the solver's units.
#[derive(Clone, Copy)]
struct Root {
    omega: Complex64,
    kind: ModeKind,
    /// Whether Re ω = 0.
    on_axis: bool,
    near_ceiling: bool,
}

impl Root {
    fn new(mode: &Mode, unit: f64, ceiling: f64) -> Self {
        let on_axis = mode.kind != ModeKind::Oscillating && mode.omega.re.abs() <= mode.error.min(mode.omega.im.abs());
        Self {
            omega: mode.omega / unit,
            kind: mode.kind,
            on_axis,
            near_ceiling: mode.omega.im > NEAR_CEILING * ceiling,
        }
    }
}

/// A branch that reached the previous point.
struct Open {
    number: usize,
    last: Root,
    trail: Vec<(f64, Complex64)>,
}

impl Open {
    /// The squared distance of `root` from where the branch is expected at `value`, if it can be on the branch.
    fn cost(&self, root: Root, value: f64) -> Option<f64> {
        let (last, miss) = (self.last, (root.omega - predict(&self.trail, value)?).norm());
        let reach = match (last.kind, root.kind) {
            (ModeKind::Neutral, ModeKind::Neutral) => f64::INFINITY,
            (ModeKind::Neutral, _) | (_, ModeKind::Neutral) => return None,
            // Along the imaginary axis a mode may pass through ω = 0, where its size says nothing of its pace.
            _ if last.on_axis && root.on_axis => f64::INFINITY,
            // A growth rate may fall by any factor in one step. A change of kind needs a closer match.
            (before, after) => last.omega.norm().max(root.omega.norm()) * if before == after { 1.0 } else { 0.5 },
        };
        ((root.omega - last.omega).norm().min(miss) <= reach).then_some(miss * miss)
    }
}

/// Fills in `branches`. `ceiling` is the top of the search, in the model's units. A point that failed ends no branch.
pub(super) fn label(points: &mut [SweepPoint], ceiling: f64) {
    let mut points: Vec<_> = points.iter_mut().filter(|point| point.failure.is_none()).collect();
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    let (mut open, mut count) = (Vec::<Open>::new(), 0);
    for point in points {
        let unit = point.frequency_unit.unwrap_or(1.0);
        let roots: Vec<_> = point.modes.iter().map(|mode| Root::new(mode, unit, ceiling)).collect();
        let mut pairs = by_rank(&open.iter().map(|branch| branch.last).collect::<Vec<_>>(), &roots);
        pairs.extend(by_nearness([open.len(), roots.len()], |b, m| {
            let is_free = pairs.iter().all(|pair| pair.0 != b && pair.1 != m);
            open[b].cost(roots[m], point.value).filter(|_| is_free)
        }));
        let mut next = Vec::new();
        for (m, last) in roots.into_iter().enumerate() {
            let (number, mut trail) = match pairs.iter().find(|pair| pair.1 == m) {
                Some(&(b, _)) => (open[b].number, std::mem::take(&mut open[b].trail)),
                None => (count + 1, Vec::new()),
            };
            count = count.max(number);
            trail.push((point.value, last.omega));
            point.branches.push(number);
            next.push(Open { number, last, trail });
        }
        open = next;
    }
}

/// Pairs the modes that grow on the imaginary axis, the fastest with the fastest.
///
/// There M is real and symmetric, so they do not cross, and they come and go at the slow end. That holds however long
/// the step, unless one passes the top of the search or two meet and leave the axis.
fn by_rank(before: &[Root], after: &[Root]) -> Vec<(usize, usize)> {
    let growing = |roots: &[Root], on_axis: bool| {
        let mut own: Vec<_> =
            (0..roots.len()).filter(|&i| roots[i].kind == ModeKind::Growing && roots[i].on_axis == on_axis).collect();
        own.sort_by(|&a, &b| roots[b].omega.im.total_cmp(&roots[a].omega.im));
        own
    };
    let gain = |on_axis| growing(after, on_axis).len() as isize - growing(before, on_axis).len() as isize;
    let have_met = gain(true).abs() >= 2 && gain(true) * gain(false) < 0;
    if have_met || before.iter().chain(after).any(|root| root.on_axis && root.near_ceiling) {
        return Vec::new();
    }
    growing(before, true).into_iter().zip(growing(after, true)).collect()
}

/// Pairs branches and modes, the least `cost` first. Two pairs then swap wherever that lowers their sum, which keeps
/// modes that move along one line in their order.
fn by_nearness([branches, modes]: [usize; 2], cost: impl Fn(usize, usize) -> Option<f64>) -> Vec<(usize, usize)> {
    let all = (0..branches).flat_map(|b| (0..modes).map(move |m| (b, m)));
    let mut allowed: Vec<_> = all.filter_map(|(b, m)| Some((cost(b, m)?, b, m))).collect();
    allowed.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut pairs = Vec::<(usize, usize)>::new();
    for (_, b, m) in allowed {
        if pairs.iter().all(|pair| pair.0 != b && pair.1 != m) {
            pairs.push((b, m));
        }
    }
    let cost = |b, m| cost(b, m).unwrap_or(f64::INFINITY);
    let are_crossed = |(a, m), (b, n)| cost(a, n) + cost(b, m) < cost(a, m) + cost(b, n);
    let couples = |count: usize| (0..count).flat_map(|i| (0..i).map(move |j| (i, j)));
    while let Some((i, j)) = couples(pairs.len()).find(|&(i, j)| are_crossed(pairs[i], pairs[j])) {
        (pairs[i].1, pairs[j].1) = (pairs[j].1, pairs[i].1);
    }
    pairs
}
