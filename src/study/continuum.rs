//! The real frequencies at which stars resonate.

use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::modes::{Mode, Region};

/// The most branch points of one series.
const MOST_HARMONICS: u32 = 24;
/// Two branch points closer than this share of their size are one.
const SAME: f64 = 1e-6;

/// The continuous spectrum, in the model's units. It is all of the real axis of ω but for its `gaps`.
#[derive(Debug, Clone, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Continuum {
    /// The stretches that no star resonates with, in increasing order and of either sign. Only a finite model has any.
    pub gaps: Vec<[f64; 2]>,
    /// Where bands of orbital frequencies end, likewise, to a little beyond what was searched.
    ///
    /// They are the ends of the gaps, 0 if no gap holds it, and the ends that the centre sets. With no dependence on
    /// angle they include the harmonics of the slowest orbit.
    pub branch_points: Vec<f64>,
}

impl Continuum {
    /// That of `problem`, over the `regions` and the `modes`.
    pub(crate) fn around(problem: &Problem, regions: &[Region], modes: &[Mode]) -> Self {
        let unit = problem.model.units().frequency();
        let shown = regions.iter().flat_map(|region| region.re).chain(modes.iter().map(|mode| mode.omega.re));
        let reach = shown.fold(0.0, |most, re| re.abs().max(most)) / unit;

        let right = problem.gaps();
        let left = problem.reflection().map_or_else(|| right.clone(), |reflection| reflection.gaps());
        let mut gaps: Vec<[f64; 2]> = left.iter().rev().map(|gap| [0.0 - gap[1], 0.0 - gap[0]]).collect();
        for &gap in &right {
            match gaps.last_mut() {
                Some(last) if last[1] == gap[0] => last[1] = gap[1],
                _ => gaps.push(gap),
            }
        }

        let mut points = gaps.concat();
        points.extend(gaps.iter().all(|gap| 0.0 <= gap[0] || gap[1] <= 0.0).then_some(0.0));
        // At the centre Ω2 is half of Ω1, so odd harmonics resonate at its half-integer multiples.
        let centre = (problem.model.system().highest_frequency(), 0.5 * (problem.l % 2) as f64);
        let slowest = right.first().filter(|gap| problem.l == 0 && gap[0] == 0.0).map(|gap| (gap[1], 0.0));
        for (step, offset) in slowest.into_iter().chain([centre]).filter(|own| own.0.is_normal()) {
            let series = (1..=MOST_HARMONICS).map(|n| (f64::from(n) - offset) * step);
            points.extend(series.take_while(|&point| point <= reach + step).flat_map(|point| [-point, point]));
        }
        points.sort_by(f64::total_cmp);
        points.dedup_by(|next, kept| *next - *kept <= SAME * kept.abs());
        Self {
            gaps: gaps.into_iter().map(|gap| gap.map(|end| end * unit)).collect(),
            branch_points: points.into_iter().map(|point| point * unit).collect(),
        }
    }

    /// The stretches between the gaps, within ±`reach`.
    pub(crate) fn bands(&self, reach: f64) -> Vec<[f64; 2]> {
        let ends = [vec![-reach], self.gaps.concat(), vec![reach]].concat();
        let bands = ends.chunks(2).map(|band| [band[0].max(-reach), band[1].min(reach)]);
        bands.filter(|band| band[0] < band[1]).collect()
    }

    /// The branch point nearest to `frequency`.
    pub(crate) fn nearest(&self, frequency: f64) -> Option<f64> {
        self.branch_points.iter().copied().min_by(|a, b| (a - frequency).abs().total_cmp(&(b - frequency).abs()))
    }
}
