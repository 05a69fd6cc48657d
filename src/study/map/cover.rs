//! Shares out the points of a map among as few responses as will reach them. All is in the solver's units.

use num_complex::Complex64;
use rayon::prelude::*;

use crate::modes::Region;
use crate::response::method::{Method, Purpose};
use crate::response::planner::{Orbits, Planner, is_in_a_gap};
use crate::response::resolution::setup::Deformation;
use crate::response::resolution::tuning::USUAL_SLOPE;
use crate::response::sheet::Sheet;

// These trade the area of a map against its seams, and were set by trial on the bundled maps.
/// The most deformations in one map.
const MOST_PATCHES: usize = 3;
/// The most columns by which deformations are compared.
const TRIAL_COLUMNS: usize = 48;
/// A further one must add this share of the points, to be worth its seam.
const WORTHWHILE: f64 = 0.02;
/// The weight of a point above the axis. If it is missed it needs real orbits, and so a seam.
const UPPER_WEIGHT: f64 = 4.0;
/// A root counts for this share of the map, if it is the second share of its size clear of the poles.
const ROOT_WEIGHT: [f64; 2] = [0.2, 0.02];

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

/// Deformed orbits serve all that they reach, unless real ones do as well. Real ones serve what they can of the rest.
pub(super) fn plan(planner: &Planner, grid: &Grid, tolerance: f64) -> Vec<Cover> {
    let mut left: Vec<usize> = (0..grid.re.len() * grid.im.len()).collect();
    let omegas = |points: &[usize]| points.iter().map(|&point| grid.at(point)).collect::<Vec<_>>();
    let cover = |orbits: &Orbits, points: Vec<usize>| {
        (!points.is_empty()).then(|| Cover { sheet: Sheet::new(planner, orbits, omegas(&points), tolerance), points })
    };
    let region = Region::hull(omegas(&left));
    let is_turned = |orbits: &Orbits| matches!(orbits, Orbits::Continued(method, _) if !method.is_shallow());
    let serves = |orbits: &Orbits| match orbits {
        Orbits::Plain { slope } => *slope >= USUAL_SLOPE,
        _ => is_turned(orbits) && orbits.converges(),
    };
    if let Some(whole) = planner.orbits(region, Purpose::Region).filter(serves) {
        return cover(&whole, left).into_iter().collect();
    }
    let (mut covers, pinned) = (Vec::new(), planner.problem.angle.is_some_and(|angle| angle > 0.0));
    if let Some(method) = planner.deep_method() {
        for by in patches(method.as_ref(), pinned, grid) {
            let floors = floors(method.as_ref(), by, &grid.re);
            let reached = left.extract_if(.., |point| is_above(grid.at(*point), floors[*point % floors.len()]));
            covers.extend(cover(&Orbits::Continued(method.clone(), by), reached.collect()));
        }
        if pinned {
            return covers;
        }
    }
    // The filter reaches a little way under the axis, where nothing else has gone.
    let under = planner.method().ok().filter(|method| method.is_shallow() && region.im[0] < 0.0).and_then(|method| {
        let by = *method.choices(Purpose::PartialMap, None).first()?;
        Some((by.amount, floors(method, by, &grid.re)))
    });
    let ((depth, floors), gaps) = (under.unwrap_or((0.0, vec![0.0])), planner.problem.gaps());
    left.retain(|&point| grid.at(point).im >= floors[point % floors.len()] || is_in_a_gap(&gaps, grid.at(point)));
    covers.extend(cover(&planner.real_orbits(&omegas(&left), depth), left));
    covers
}

/// Whether `omega` is above the `floor` of its column. M(0) is the same at every angle.
pub(super) fn is_above(omega: Complex64, floor: f64) -> bool {
    omega.im > floor || omega == Complex64::ZERO
}

/// The Im ω above which a deformation holds, for each Re ω. The negative imaginary axis is a cut.
pub(super) fn floors(method: &(dyn Method + 'static), by: Deformation, re: &[f64]) -> Vec<f64> {
    let floor = |re: [f64; 2]| method.floor(by, re, f64::INFINITY);
    re.par_iter().map(|&x| if x > 0.0 { floor([x; 2]) } else { floor([0.0, 1e-9]).max(0.0) }).collect()
}

/// The deformation that reaches most, then the one that adds most to that, and so on. Of equals it takes the smallest.
///
/// If the basis is not deformed there are no seams, and each point gets the least deformation that reaches it.
fn patches(method: &(dyn Method + 'static), pinned: bool, grid: &Grid) -> Vec<Deformation> {
    let choices = method.choices(Purpose::PartialMap, None);
    if !(method.deforms_basis() || pinned) {
        return choices;
    }
    let count = grid.re.len().min(TRIAL_COLUMNS);
    let mut re: Vec<f64> = (0..count).map(|j| grid.re[j * (grid.re.len() - 1) / (count - 1).max(1)]).collect();
    re.extend(grid.roots.iter().map(|root| root.re));
    let weight = |&y: &f64| if y >= 0.0 { UPPER_WEIGHT } else { 1.0 };
    // The share of the points that a deformation reaches in each column, and then that of each root.
    let shares = |&by: &Deformation| -> Vec<f64> {
        let share = |(j, floor): (usize, f64)| match j.checked_sub(count) {
            None => grid.im.iter().filter(|&&y| y > floor).map(weight).sum::<f64>() / (count * grid.im.len()) as f64,
            Some(root) => {
                ROOT_WEIGHT[0] * f64::from(grid.roots[root].im - ROOT_WEIGHT[1] * grid.roots[root].norm() > floor)
            }
        };
        floors(method, by, &re).into_iter().enumerate().map(share).collect()
    };
    let shares: Vec<Vec<f64>> = choices.iter().map(shares).collect();
    let (mut chosen, mut reached) = (Vec::new(), vec![0.0; re.len()]);
    while chosen.len() < if pinned { 1 } else { MOST_PATCHES } {
        let gain = |shares: &Vec<f64>| shares.iter().zip(&reached).map(|(a, b)| (a - b).max(0.0)).sum::<f64>();
        let most = shares.iter().map(gain).fold(0.0, f64::max);
        let best = shares.iter().position(|shares| gain(shares) >= most * (1.0 - 1e-9));
        let Some(best) = best.filter(|_| most > if chosen.is_empty() { 0.0 } else { WORTHWHILE }) else { break };
        reached.iter_mut().zip(&shares[best]).for_each(|(reached, share)| *reached = share.max(*reached));
        chosen.push(choices[best]);
    }
    chosen
}
