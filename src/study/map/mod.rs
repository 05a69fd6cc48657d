//! The determinant over a region of complex frequencies, and the response along the real axis.

mod axis;
mod contour;
mod cover;
mod frame;
mod plane;
mod result;
mod zeros;

use num_complex::Complex64;
use rayon::prelude::*;

pub(crate) use contour::{Contour, contour};
pub use result::{Map, MapOptions, Nyquist, Patch, Susceptibility};

use super::Profile;
use crate::geometry::folded;
use crate::modes::{self, Modes};
use crate::response::method;
use crate::response::planner::Planner;
use crate::{Error, Problem, Result};
use cover::Grid;
use plane::Plane;

/// The modes are known to the tolerance. The zeros of the map need only lie within this share of one of its cells,
/// which counts as no wider than the second number.
const CELL_SHARE: [f64; 2] = [0.1, 1e-3];

/// The memory that a point takes until its files are written, by the benchmark of a large map.
const POINT_BYTES: f64 = 400.0;

const SEAMS: &str = "no single angle of complex scaling reaches all of the map, and the determinant's value jumps where the angle changes";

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
    let [columns, rows] = options.points;
    problem.memory().admit(
        POINT_BYTES * (columns * rows) as f64,
        || format!("{columns} × {rows} points"),
        "give fewer",
    )?;
    options.search.validate(&problem.model)?;
    let profile =
        options.profile.clone().map_or_else(|| Profile::default_for(&problem.model, problem.forced_l()), Ok)?;
    let driven = axis::problem_for(problem, &profile)?;
    let (search, opened) = (&options.search, method::open(problem));
    let method = opened.as_deref().ok();
    let unit = problem.model.units().frequency();

    let found = modes::find(problem, search)?;
    let region = frame::region(problem, search, &found.modes, method.is_some_and(|method| !method.is_shallow()));
    let (re, im) = (frame::spaced(region.re, options.points[0]), frame::spaced(region.im, options.points[1]));
    let plane_of = |problem: &Problem, re: &[f64], roots: &dyn Fn(Complex64) -> bool, accuracy: f64| {
        let grid = Grid {
            re: re.iter().map(|x| x.abs() / unit).collect(),
            im: im.iter().map(|y| y / unit).collect(),
            roots: found.modes.iter().filter(|mode| roots(mode.omega)).map(|mode| folded(mode.omega) / unit).collect(),
        };
        let covers = if re.is_empty() { Vec::new() } else { cover::plan(&Planner::new(problem), &grid, accuracy) };
        Plane::new(&grid, covers)
    };
    let cell = [&re, &im]
        .iter()
        .flat_map(|axis| axis.windows(2))
        .map(|pair| (pair[1] - pair[0]) / unit)
        .fold(CELL_SHARE[1], f64::min);
    let tolerance = problem.first_degree().and(problem.policy().loosest_tolerance()).unwrap_or(search.tolerance);
    let accuracy = tolerance.max(CELL_SHARE[0] * cell);
    let (plane, line) = rayon::join(
        || match problem.reflection() {
            None => plane_of(problem, &re, &|_| true, accuracy),
            Some(reflection) => {
                let (left, right) = re.split_at(re.partition_point(|&x| x < 0.0));
                let left = plane_of(&reflection, left, &|omega| omega.re < 0.0, accuracy)?;
                Ok(left.beside(plane_of(problem, right, &|omega| omega.re >= 0.0, accuracy)?, im.len()))
            }
        },
        || axis::respond(&driven, &profile, region.folded().scaled(unit.recip()).re, tolerance),
    );
    let (plane, (susceptibility, nyquist)) = (plane?, line?);

    let Modes {
        verdict,
        modes,
        rejected,
        searched,
        unreached,
        complete,
        mut shortfalls,
        mut notes,
        discretisation,
        ..
    } = found;
    // Where the solver chose the range of Im ω itself, nothing that the user asked for is missing.
    let remarks = if search.im.is_some() { &mut shortfalls } else { &mut notes };
    remarks.extend(plane.losses(problem, &opened));
    // The two halves of a disc are turned opposite ways.
    let is_turned = plane.patches.iter().any(|patch| patch.discretisation.angle > 0.0);
    let seams = plane.patches.len() > 1 && is_turned && method.is_none_or(|method| method.deforms_basis());
    notes.extend(seams.then(|| SEAMS.to_owned()));
    let rows = |part: fn(Complex64, f64) -> f64| -> Vec<Vec<Option<f64>>> {
        let cell = |(value, &x): (&Option<Complex64>, &f64)| value.map(|z| part(z, x)).filter(|v| v.is_finite());
        plane.values.par_chunks(re.len()).map(|row| row.iter().zip(&re).map(cell).collect()).collect()
    };
    let mut map = Map {
        log10_abs: rows(|value, _| value.norm().log10()),
        // The left half-plane is the conjugate of its image, in the problem itself or in its reflection.
        phase: rows(|value, re| if re < 0.0 { -value.arg() } else { value.arg() }),
        patch_index: plane.owners.chunks(re.len()).filter(|_| seams).map(<[_]>::to_vec).collect(),
        discretisation: plane.patches.first().map_or(discretisation, |patch| patch.discretisation.clone()),
        branch_points: frame::branch_points(problem, method.filter(|method| !method.is_shallow()), region),
        patches: plane.patches,
        re,
        im,
        verdict,
        modes,
        rejected,
        searched,
        out_of_reach: unreached,
        complete,
        susceptibility,
        nyquist,
        shortfalls,
        notes,
    };
    if method.is_some_and(|method| !method.converges()) {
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
