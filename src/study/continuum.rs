//! The real frequencies at which stars resonate.

use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::modes::{Mode, Region};

/// The most branch points of one series.
const MOST_HARMONICS: u32 = 24;
/// Two branch points closer than this share of their size are one.
const SAME: f64 = 1e-6;

/// The orbits along each side of the phase space of a truncated disc, and the least radius among them over its edge.
const BORDER: (i32, f64) = (40, 1e-4);
/// Those place the end of a band to better than this share of the slowest frequency, so a narrower gap is none.
const NARROWEST: f64 = 0.02;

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

        let right = positive_gaps(problem);
        let left = problem.reflection().map_or_else(|| right.clone(), |reflection| positive_gaps(&reflection));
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

    /// The branch point nearest to `frequency`, or the higher of two.
    pub(crate) fn nearest(&self, frequency: f64) -> Option<f64> {
        self.branch_points.iter().rev().copied().min_by(|a, b| (a - frequency).abs().total_cmp(&(b - frequency).abs()))
    }
}

/// The gaps from 0 up, in the solver's units. A search makes no use of those of a truncated disc, and so does not know them.
fn positive_gaps(problem: &Problem) -> Vec<[f64; 2]> {
    let Some(edge) = problem.model.system().truncation() else { return problem.gaps() };
    let (model, geometry) = (&problem.model, problem.geometry());
    let (edge, unit) = (edge * model.units().length, model.units().frequency());
    let radii = (0..=BORDER.0).map(|i| edge * BORDER.1.powf((f64::from(i) / f64::from(BORDER.0)).powi(2)));
    let mut orbits = Vec::new();
    for r in radii {
        let (Ok(circular), Ok(outermost)) = (model.frequencies(r, r), model.frequencies(r, edge)) else {
            return problem.gaps();
        };
        orbits.extend([circular, outermost].map(|own| [own.radial / unit, own.azimuthal / unit]));
    }
    // A radial orbit turns by π in each period.
    let radial = [orbits[orbits.len() - 2][0], orbits[orbits.len() - 1][0]];
    orbits.extend(radial.map(|radial| [radial, 0.5 * radial]));
    let slowest = orbits.iter().fold(f64::INFINITY, |least, own| own[0].min(least));
    let mut bands = Vec::new();
    for series in geometry.series() {
        for (n1, n2) in series.resonances(MOST_HARMONICS as usize + problem.l) {
            for sign in geometry.signs(series) {
                let values = || orbits.iter().map(|own| sign * (n1 * own[0] + n2 * own[1]));
                bands.push([values().fold(f64::INFINITY, f64::min), values().fold(0.0, f64::max)]);
            }
        }
    }
    bands.sort_by(|a, b| a[0].total_cmp(&b[0]));
    let (mut gaps, mut covered) = (Vec::new(), 0.0);
    for [low, high] in bands.into_iter().take_while(|band| band[0] < f64::from(MOST_HARMONICS) * slowest) {
        gaps.extend((low > covered + NARROWEST * slowest).then_some([covered, low]));
        covered = high.max(covered);
    }
    gaps
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::{ModelKind, ModelSpec};

    #[test]
    fn the_rings_of_a_truncated_mestel_disc_have_a_gap_below_the_epicyclic_frequency_of_its_edge() {
        let mut spec = ModelSpec::new(ModelKind::MestelDisc);
        (spec.q, spec.inner_taper, spec.truncation_radius) = (Some(6.0), Some(4.0), Some(10.0));
        let gaps = Continuum::around(&Problem::new(spec.build().unwrap(), 0), &[], &[]).gaps;
        let kappa = 2f64.sqrt() / 10.0;
        assert!(gaps.len() == 1 && (gaps[0][1] - kappa).abs() < 1e-6 && gaps[0][0] == -gaps[0][1], "{gaps:?}");
    }
}
