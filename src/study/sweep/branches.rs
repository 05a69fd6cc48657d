//! Matches the modes of neighbouring points into branches.

use num_complex::Complex64;

use super::SweepPoint;
use crate::modes::ModeKind;

/// The frequency at `value` on the straight line through the last two points of `trail`, or that of its only point.
pub(super) fn predict(trail: &[(f64, Complex64)], value: f64) -> Option<Complex64> {
    match *trail {
        [.., (x0, z0), (x1, z1)] if x0 != x1 => Some(z1 + (z1 - z0) * ((value - x1) / (x1 - x0))),
        _ => trail.last().map(|last| last.1),
    }
}

/// A branch that reached the previous point, with its frequencies in the solver's units.
struct Open {
    number: usize,
    kind: ModeKind,
    trail: Vec<(f64, Complex64)>,
}

/// Fills in `branches`, pairing the closest prediction and mode first. A point that failed ends no branch.
pub(super) fn label(points: &mut [SweepPoint]) {
    let mut points: Vec<_> = points.iter_mut().filter(|point| point.failure.is_none()).collect();
    points.sort_by(|a, b| a.value.total_cmp(&b.value));
    let (mut open, mut count) = (Vec::<Option<Open>>::new(), 0);
    for point in points {
        let omegas: Vec<_> = point.modes.iter().map(|mode| mode.omega / point.frequency_unit.unwrap_or(1.0)).collect();
        let mut pairs = Vec::new();
        for (b, branch) in open.iter().flatten().enumerate() {
            let Some((&(_, last), expected)) = branch.trail.last().zip(predict(&branch.trail, point.value)) else {
                continue;
            };
            for (m, (mode, omega)) in point.modes.iter().zip(&omegas).enumerate() {
                // A growth rate may fall by any factor in one step. A change of kind needs a closer match.
                let reach = last.norm().max(omega.norm()) * if mode.kind == branch.kind { 1.0 } else { 0.5 };
                if (omega - last).norm().min((omega - expected).norm()) <= reach {
                    pairs.push(((omega - expected).norm(), b, m));
                }
            }
        }
        pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut next: Vec<Option<Open>> = omegas.iter().map(|_| None).collect();
        for (_, b, m) in pairs {
            if next[m].is_none() {
                next[m] = open[b].take();
            }
        }
        for ((slot, mode), omega) in next.iter_mut().zip(&point.modes).zip(omegas) {
            let branch = slot.get_or_insert_with(|| {
                count += 1;
                Open { number: count, kind: mode.kind, trail: Vec::new() }
            });
            branch.kind = mode.kind;
            branch.trail.push((point.value, omega));
            point.branches.push(branch.number);
        }
        open = next;
    }
}
