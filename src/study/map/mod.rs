//! The determinant over a region of complex frequencies, and the response along the real axis.

mod axis;
mod cover;
mod frame;
mod result;
mod sheet;
#[cfg(test)]
mod tests;
mod zeros;

use num_complex::Complex64;
use rayon::prelude::*;

pub use result::{Map, MapOptions, Nyquist, Patch, Susceptibility};

use super::Profile;
use crate::modes::{self, Modes, Region};
use crate::response::reach::Reach;
use crate::{Error, Problem, Result};
use cover::{Cover, Grid};
use sheet::Sheet;

/// A point at which two responses differ by more than this share of the determinant is noise, and is left out.
const NOISE: f64 = 0.1;

/// Maps det[Δ − M(ω)] / det Δ over a region, and finds the modes there.
///
/// What could not be reached is in [`Map::shortfalls`]; an error means bad input or an interruption.
///
/// ```
/// use kalnajs::{Problem, model::Model, modes::Search, study};
///
/// let options = study::MapOptions::new(Search::region([0.12, 0.9], [-0.24, 0.1]), [40, 30]);
/// let map = study::map(&Problem::new(Model::isochrone(), 0), &options)?;
/// assert_eq!((map.phase.len(), map.phase[0].len(), map.modes.len()), (30, 40, 1));
/// # Ok::<(), kalnajs::Error>(())
/// ```
pub fn map(problem: &Problem, options: &MapOptions) -> Result<Map> {
    check_points(options.points)?;
    problem.validate()?;
    options.search.validate(&problem.model)?;
    let profile = options.profile.clone().map_or_else(|| Profile::default_for(&problem.model, problem.l), Ok)?;
    let driven = axis::problem_for(problem, &profile)?;
    let (search, reach) = (&options.search, Reach::new(problem));
    let unit = problem.model.units().frequency();

    let found = modes::find(problem, search)?;
    let region = frame::region(problem, search, &found.modes, reach.is_ok());
    let (re, im) = (frame::spaced(region.re, options.points[0]), frame::spaced(region.im, options.points[1]));
    let grid = Grid {
        re: re.iter().map(|x| x.abs() / unit).collect(),
        im: im.iter().map(|y| y / unit).collect(),
        roots: found.modes.iter().map(|mode| Complex64::new(mode.omega.re.abs(), mode.omega.im) / unit).collect(),
    };
    // The modes are known to the tolerance. The zeros of the map need only lie far within one of its cells.
    let cell =
        [&re, &im].iter().flat_map(|axis| axis.windows(2)).map(|pair| (pair[1] - pair[0]) / unit).fold(1e-3, f64::min);
    let accuracy = search.tolerance.max(0.1 * cell);
    let (plane, line) = rayon::join(
        || Plane::new(problem, &grid, cover::plan(problem, reach.as_ref().ok(), &grid, accuracy)),
        || axis::respond(&driven, &profile, region.folded().scaled(unit.recip()).re, search.tolerance),
    );
    let (plane, (susceptibility, nyquist)) = (plane?, line?);

    let Modes { modes, rejected, searched, complete, mut shortfalls, mut notes, discretisation, .. } = found;
    // Where the solver chose the range of Im ω itself, nothing that the user asked for is missing.
    let remarks = if search.im.is_some() { &mut shortfalls } else { &mut notes };
    remarks.extend(plane.losses(problem, reach.as_ref().err()));
    notes.extend(plane.notes(problem));
    notes.extend(susceptibility.note());
    let rows = |part: fn(Complex64, f64) -> f64| -> Vec<Vec<Option<f64>>> {
        let cell = |(value, &x): (&Option<Complex64>, &f64)| value.map(|z| part(z, x)).filter(|v| v.is_finite());
        plane.values.par_chunks(re.len()).map(|row| row.iter().zip(&re).map(cell).collect()).collect()
    };
    let several = plane.patches.len() > 1 && !problem.classical;
    let mut map = Map {
        log10_abs: rows(|value, _| value.norm().log10()),
        // det(−ω*) = det(ω)*.
        phase: rows(|value, re| if re < 0.0 { -value.arg() } else { value.arg() }),
        patch_index: plane.owners.chunks(re.len()).filter(|_| several).map(<[_]>::to_vec).collect(),
        discretisation: plane.patches.first().map_or(discretisation, |patch| patch.discretisation.clone()),
        branch_points: frame::branch_points(problem, reach.as_ref().ok(), region),
        patches: plane.patches,
        re,
        im,
        modes,
        rejected,
        searched,
        complete,
        susceptibility,
        nyquist,
        shortfalls,
        notes,
    };
    if problem.classical {
        map.reject_other_zeros();
    }
    Ok(map)
}

fn check_points([columns, rows]: [usize; 2]) -> Result<()> {
    if columns.min(rows) >= 2 && columns.saturating_mul(rows) <= MapOptions::MAX_POINTS {
        return Ok(());
    }
    let remedy = format!("give at least 2 on each side and at most {} in all", MapOptions::MAX_POINTS);
    Err(Error::input("map.points", format!("{columns} × {rows} points are not allowed; {remedy}")))
}

/// The determinant at (|Re ω|, Im ω), row by row.
struct Plane {
    values: Vec<Option<Complex64>>,
    owners: Vec<Option<u8>>,
    patches: Vec<Patch>,
    /// How many points were left out as noise.
    noisy: usize,
}

impl Plane {
    fn new(problem: &Problem, grid: &Grid, covers: Vec<Cover>) -> Result<Self> {
        let count = grid.re.len() * grid.im.len();
        let mut plane = Self { values: vec![None; count], owners: vec![None; count], patches: Vec::new(), noisy: 0 };
        for (index, Cover { mut sheet, points }) in (0..).zip(covers) {
            let omegas: Vec<Complex64> = points.iter().map(|&point| grid.at(point)).collect();
            let mut checked = checked_values(problem, &sheet, &omegas)?;
            for _ in 0..2 {
                let clean = checked.iter().all(|&(_, difference)| difference <= 0.3 * NOISE);
                let Some(finer) = sheet.finer(problem).filter(|_| !clean) else { break };
                (checked, sheet) = (checked_values(problem, &finer, &omegas)?, finer);
            }
            let mut error = 0.0_f64;
            for (point, (value, difference)) in points.into_iter().zip(checked) {
                if difference <= NOISE {
                    (plane.values[point], plane.owners[point]) = (Some(value), Some(index));
                    error = error.max(difference);
                } else {
                    plane.noisy += 1;
                }
            }
            plane.patches.push(Patch::new(problem, &sheet, &omegas, error));
        }
        Ok(plane)
    }

    /// Why points have no value.
    fn losses(&self, problem: &Problem, obstacle: Option<&String>) -> Vec<String> {
        let unreached = self.values.iter().filter(|value| value.is_none()).count() - self.noisy;
        let cause = obstacle.map_or(
            match problem.angle {
                Some(_) => "the turned poles lie above them at the pinned angle; leave the angle out",
                None if problem.classical => "the angle that they need turns this many functions to noise; pin fewer",
                None => "the turned poles lie above them, or too near, at the angles of the map",
            },
            String::as_str,
        );
        let losses = [(unreached, cause), (self.noisy, "there the determinant changes with the grid of orbits")];
        let describe =
            |(count, cause)| format!("{count} of the {} points of the map have no value: {cause}", self.values.len());
        losses.into_iter().filter(|loss| loss.0 > 0).map(describe).collect()
    }

    fn notes(&self, problem: &Problem) -> impl Iterator<Item = String> {
        let seams = "no one angle reaches all of the map, and the determinant's value jumps where the angle changes";
        let above = "close to the real axis the map is extrapolated from above, which blurs the edges of the bands";
        let notes = [
            (self.patches.len() > 1 && !problem.classical, seams),
            (self.patches.iter().any(|patch| patch.extrapolated), above),
        ];
        notes.into_iter().filter(|note| note.0).map(|note| note.1.to_owned())
    }
}

impl Patch {
    fn new(problem: &Problem, sheet: &Sheet, omegas: &[Complex64], error: f64) -> Self {
        let extrapolated = omegas.iter().any(|&omega| sheet.is_lifted(omega));
        Self { discretisation: sheet.setup.describe(problem), error, extrapolated }
    }
}

/// The determinant at each of `omegas`, and its relative difference from that of a coarser response.
fn checked_values(problem: &Problem, sheet: &Sheet, omegas: &[Complex64]) -> Result<Vec<(Complex64, f64)>> {
    let values = sheet.determinants(problem, omegas)?;
    let others = sheet.second(problem, true).determinants(problem, omegas)?;
    // Near a root the difference is measured against the usual size of the determinant.
    let usual = median(values.iter().step_by(1 + values.len() / 500).map(|value| value.norm_sqr()));
    let compared = |(value, other): (Complex64, Complex64)| {
        (value, ((value - other).norm_sqr() / value.norm_sqr().max(usual)).sqrt())
    };
    Ok(values.into_iter().zip(others).map(compared).collect())
}

fn median(values: impl Iterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.filter(|value| value.is_finite()).collect();
    values.sort_by(f64::total_cmp);
    values.get(values.len() / 2).copied().unwrap_or(0.0)
}

/// The smallest region that holds `points`.
fn hull(points: impl IntoIterator<Item = Complex64>) -> Region {
    let [low, high] = crate::numerics::analytic::bounds(points);
    Region::new([low.re, high.re], [low.im, high.im])
}
