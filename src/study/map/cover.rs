//! Shares out the points of a map among as few responses as will reach them. All is in the solver's units.

use num_complex::Complex64;
use rayon::prelude::*;

use super::hull;
use super::sheet::{Sheet, digits_lost};
use crate::Problem;
use crate::orbit::bands::gaps;
use crate::response::USUAL_SLOPE;
use crate::response::reach::{Reach, Turn};

/// The most angles in one map.
const MOST_ANGLES: usize = 3;
/// The most columns by which angles are compared.
const TRIAL_COLUMNS: usize = 48;
/// A further angle must add this share of the points, to be worth its seam.
const WORTHWHILE: f64 = 0.02;
/// No grid of orbits makes up for the loss of more digits than this.
const MOST_DIGITS_LOST: f64 = 9.0;

/// The points of a map, with Re ω ≥ 0, and the roots that it should show.
pub(super) struct Grid {
    pub re: Vec<f64>,
    pub im: Vec<f64>,
    pub roots: Vec<Complex64>,
}

/// A response and the points that it serves.
pub(super) struct Cover {
    pub sheet: Sheet,
    pub points: Vec<usize>,
}

impl Grid {
    /// The points are numbered row by row.
    pub fn at(&self, point: usize) -> Complex64 {
        Complex64::new(self.re[point % self.re.len()], self.im[point / self.re.len()])
    }
}

/// Turned orbits serve all that they reach, unless real ones do as well. Real ones serve what is left above the axis.
pub(super) fn plan(problem: &Problem, reach: Option<&Reach>, grid: &Grid, tolerance: f64) -> Vec<Cover> {
    let mut left: Vec<usize> = (0..grid.re.len() * grid.im.len()).collect();
    let region = hull(left.iter().map(|&point| grid.at(point)));
    let pinned = problem.angle.is_some_and(|angle| angle > 0.0);
    let mut covers = Vec::new();
    if let Some(reach) = reach.filter(|_| pinned || region.im[0] < USUAL_SLOPE * region.re[1]) {
        let whole = reach.covering(region).filter(|_| !problem.classical);
        let turns = match whole {
            Some(turn) => vec![(turn, vec![f64::NEG_INFINITY; grid.re.len()])],
            None => best_turns(problem, reach, grid).into_iter().map(|t| (t, floors(reach, t, &grid.re))).collect(),
        };
        for (turn, floors) in turns {
            let reached = |&point: &usize| is_above(grid.at(point), floors[point % floors.len()]);
            let points: Vec<usize> = left.extract_if(.., |point| reached(point)).collect();
            let region = hull(points.iter().map(|&point| grid.at(point)));
            covers.extend(
                (!points.is_empty()).then(|| Cover { sheet: Sheet::turned(problem, turn, region, tolerance), points }),
            );
        }
    }
    if !(left.is_empty() || (pinned && reach.is_some())) {
        let gaps = gaps(problem.model.equilibrium(), problem.l);
        left.retain(|&point| grid.at(point).im >= 0.0 || Sheet::is_in_a_gap(&gaps, grid.at(point)));
        let omegas: Vec<Complex64> = left.iter().map(|&point| grid.at(point)).collect();
        covers.extend(
            (!left.is_empty()).then(|| Cover { sheet: Sheet::real(problem, gaps, &omegas, tolerance), points: left }),
        );
    }
    covers
}

/// Whether `omega` is above the `floor` of its column. M(0) is the same at every angle.
pub(super) fn is_above(omega: Complex64, floor: f64) -> bool {
    omega.im > floor || omega == Complex64::ZERO
}

/// The Im ω above which `turn` holds, for each Re ω. The negative imaginary axis is a cut.
pub(super) fn floors(reach: &Reach, turn: Turn, re: &[f64]) -> Vec<f64> {
    let floor = |&x: &f64| if x > 0.0 { reach.floor(turn, [x; 2]) } else { reach.floor(turn, [0.0, 1e-9]).max(0.0) };
    re.par_iter().map(floor).collect()
}

/// The angle that reaches most, then the one that adds most to that, and so on. Of equals it takes the smallest.
///
/// The classical determinant is the same at every angle, but drowns in noise as it grows. Each point gets the least.
fn best_turns(problem: &Problem, reach: &Reach, grid: &Grid) -> Vec<Turn> {
    if problem.classical && problem.angle.is_none() {
        let angles = [0.2, 0.35, 0.5, 0.65, 0.8, 1.0, 1.2].into_iter();
        let needed = angles.filter(|&angle| angle > 0.2 || digits_lost(problem, 0.35) > 0.5 * MOST_DIGITS_LOST);
        let usable = needed.take_while(|&angle| digits_lost(problem, angle) < MOST_DIGITS_LOST);
        return usable.map(|angle| Turn { angle, margin: 0.1 }).collect();
    }
    let turns: Vec<Turn> = match problem.angle {
        Some(angle) => [0.1, 0.05].map(|margin| Turn { angle, margin }).into(),
        None => (2..=12).map(|k| Turn { angle: f64::from(k) / 10.0, margin: 0.1 }).collect(),
    };
    let count = grid.re.len().min(TRIAL_COLUMNS);
    let mut re: Vec<f64> = (0..count).map(|j| grid.re[j * (grid.re.len() - 1) / (count - 1).max(1)]).collect();
    re.extend(grid.roots.iter().map(|root| root.re));
    // What is missed above the axis needs real orbits, and so a seam.
    let weight = |&y: &f64| if y >= 0.0 { 4.0 } else { 1.0 };
    // The share of the points that an angle reaches in each column. A root counts for a fifth of the map.
    let shares = |&turn: &Turn| -> Vec<f64> {
        let share = |(j, floor): (usize, f64)| match j.checked_sub(count) {
            None => grid.im.iter().filter(|&&y| y > floor).map(weight).sum::<f64>() / (count * grid.im.len()) as f64,
            Some(root) => 0.2 * f64::from(grid.roots[root].im - 0.02 * grid.roots[root].norm() > floor),
        };
        floors(reach, turn, &re).into_iter().enumerate().map(share).collect()
    };
    let shares: Vec<Vec<f64>> = turns.iter().map(shares).collect();
    let (mut chosen, mut reached) = (Vec::new(), vec![0.0; re.len()]);
    while chosen.len() < if problem.angle.is_some() { 1 } else { MOST_ANGLES } {
        let gain = |shares: &Vec<f64>| shares.iter().zip(&reached).map(|(a, b)| (a - b).max(0.0)).sum::<f64>();
        let most = shares.iter().map(gain).fold(0.0, f64::max);
        let best = shares.iter().position(|shares| gain(shares) >= most * (1.0 - 1e-9));
        let Some(best) = best.filter(|_| most > if chosen.is_empty() { 0.0 } else { WORTHWHILE }) else { break };
        reached.iter_mut().zip(&shares[best]).for_each(|(reached, share)| *reached = share.max(*reached));
        chosen.push(turns[best]);
    }
    chosen
}
