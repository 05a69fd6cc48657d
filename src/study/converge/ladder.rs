//! The roots in one family at one scale, on grids fine enough to tell them from their limit.

use num_complex::Complex64;

use super::follow::{Loss, Target, Trail};
use super::{Approximation, Convergence, SHARPER, SizeNeeded};
use crate::basis::Basis;
use crate::geometry::{Symmetry, folded};
use crate::modes::{Mode, ModeKind};
use crate::refinement::{Goal, Latest, refine};
use crate::response::planner::{Planner, build_nested};
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::Track;
use crate::{Error, Problem, Result};

// These were set by trial on the bundled comparison.
/// A distance is resolved if it is this many times what is uncertain about it.
const CLEARANCE: f64 = 3.0;
/// Each grid has this many times the points of the last in each direction.
const REFINEMENT: f64 = 1.35;
/// Two grids need agree only to this share of the distance from the limit.
const RESOLVED: f64 = 0.05;
const MOST_REFINEMENTS: usize = 4;
/// The size needed for the tolerance is looked for at least up to here.
const AMPLE: usize = 32;

/// The sizes of one family at one scale.
pub(super) struct Ladder<'a> {
    problem: &'a Problem,
    basis: &'a Basis,
    /// The sizes that were asked for.
    sizes: Vec<usize>,
    /// The solver's unit of frequency.
    unit: f64,
    /// The largest relative error that the Gram matrix may make of rounding errors.
    accuracy: f64,
    /// The largest well-conditioned size, up to one that should meet the tolerance. The root is recognised there.
    top: usize,
}

impl<'a> Ladder<'a> {
    pub(super) fn new(problem: &'a Problem, basis: &'a Basis, sizes: Vec<usize>, study: &Convergence) -> Self {
        let unit = problem.model.units().frequency();
        let accuracy = study.tolerance / unit;
        let ample = study.mode.discretisation.size.max(basis.size()).max(AMPLE);
        let candidates: Vec<usize> = (1..=ample).collect();
        let top = candidates.partition_point(|&size| basis.leading(size).ill_conditioning(accuracy).is_none()).max(1);
        Self { problem, basis, sizes, unit, accuracy, top }
    }

    /// The roots on two grids, the second finer, refined until they agree far better than they do with the limit.
    pub(super) fn climb(&self, study: &Convergence, clearance: f64) -> Result<[Trail; 2]> {
        let ((problem, omega), used) = (self.problem.facing(study.reference), &study.mode.discretisation);
        let (planner, track) = (Planner::new(&problem), track(&problem, &study.mode, omega));
        let setup = planner.for_root(omega, track, SHARPER * self.accuracy).ok_or_else(|| planner.shortcoming())?;
        let sound = |size: &usize| self.basis.leading(*size).condition_number().is_finite();
        let sizes: Vec<usize> = self.sizes.iter().copied().take_while(sound).collect();
        let size = sizes.last().map_or(self.top, |&last| last.max(self.top));
        let setup = Setup { size, tail: used.tail, edge: None, ..setup.resized(&problem, size) }.cut_at(used.harmonics);
        let target =
            Target { omega, tolerance: self.accuracy, track, clearance: clearance / self.unit, planner: &planner };
        let follow = |setup| target.follow(build_nested(&problem, setup)?, setup, &sizes, self.top, &problem.monitor);
        let floor = (study.mode.error / self.unit).min(self.accuracy).max(SHARPER * self.accuracy);
        let judged = |trails: &[Trail; 2]| {
            let settled = |size: &usize| match (trails[0].get(size), trails[1].get(size)) {
                _ if *size > self.top => true,
                // Of a size that is not shown, all that matters is whether it is within the tolerance.
                (Some(Ok(coarse)), Some(Ok(fine))) if !sizes.contains(size) => {
                    (fine - coarse).norm() <= 0.5 * self.accuracy.max((fine - omega).norm())
                }
                (Some(Ok(coarse)), Some(Ok(fine))) => {
                    (fine - coarse).norm() <= floor.max(RESOLVED * (fine - omega).norm())
                }
                (Some(coarse), Some(fine)) => coarse.is_err() && fine.is_err(),
                _ => true,
            };
            Ok(Latest { value: trails.clone(), error: trails[1].keys().filter(|size| !settled(size)).count() as f64 })
        };
        let mut finest = setup.finer(REFINEMENT);
        let first = [follow(setup)?, follow(finest)?];
        let finer = |[_, fine]: [Trail; 2], _: &_, _| {
            finest = finest.finer(REFINEMENT);
            match follow(finest) {
                Err(Error::OutOfReach(_)) => Ok(None),
                finer => Ok(Some([fine, finer?])),
            }
        };
        Ok(refine(first, Goal { tolerance: 0.0, rounds: MOST_REFINEMENTS }, judged, finer)?.value)
    }

    /// Adds the series of this family and scale. There are no `trails` if it is out of reach.
    pub(super) fn record(&self, trails: Option<[Trail; 2]>, study: &mut Convergence) {
        let (basis, scale) = (self.basis.kind(), self.basis.scale());
        let series: Vec<_> = self.sizes.iter().map(|&size| self.approximation(size, trails.as_ref(), study)).collect();
        let poor = series.iter().find(|point| !point.well_conditioned).filter(|_| trails.is_some());
        let warning = poor.and_then(|poor| self.basis.leading(poor.size).ill_conditioning(self.accuracy));
        study.warnings.extend(warning.filter(|text| !study.warnings.contains(text)));
        let blurred = |point: &&Approximation| {
            point.well_conditioned
                && point.omega.is_some()
                && !point.resolved
                && point.quadrature_error > study.tolerance
        };
        if let Some(size) = series.iter().find(blurred).map(|point| point.size) {
            study
                .warnings
                .push(format!("the grid of orbits does not resolve {size} {basis} functions of scale {scale}"));
        }
        study.series.extend(series);
        let Some([_, trail]) = trails else { return };
        let limit = folded(study.reference) / self.unit;
        let within = trail
            .range(..=self.top)
            .rev()
            .take_while(|(_, root)| root.is_ok_and(|at| (at - limit).norm() <= self.accuracy));
        study.needed.push(SizeNeeded { basis, scale, size: within.last().map(|(&size, _)| size), tried: self.top });
    }

    fn approximation(&self, size: usize, trails: Option<&[Trail; 2]>, study: &Convergence) -> Approximation {
        let [coarse, fine] = [0, 1].map(|grid| match trails {
            Some(trails) => trails[grid].get(&size).copied().unwrap_or(Err(Loss::Singular)),
            None => Err(Loss::OutOfReach),
        });
        let side = if study.reference.re < 0.0 { -1.0 } else { 1.0 };
        let to_user = |root: Complex64| Complex64::new(root.re * side, root.im) * self.unit;
        let (omega, coarse) = (fine.ok().map(to_user), coarse.ok().map(to_user));
        let distance = |other: Option<Complex64>| omega.zip(other).map_or(f64::INFINITY, |(a, b)| (a - b).norm());
        let (error, quadrature_error) = (distance(Some(study.reference)), distance(coarse));
        let condition_number = self.basis.leading(size).condition_number();
        Approximation {
            basis: self.basis.kind(),
            scale: self.basis.scale(),
            size,
            omega,
            error,
            quadrature_error,
            resolved: error > CLEARANCE * (quadrature_error + study.mode.error),
            condition_number,
            well_conditioned: condition_number * f64::EPSILON <= self.accuracy,
            lost: fine.err().map(|loss| loss.to_string()),
        }
    }
}

/// Where a root that continues `mode`, which is at `omega` in the solver's units, can lie.
fn track(problem: &Problem, mode: &Mode, omega: Complex64) -> Track {
    let gap = || problem.gaps().into_iter().find(|gap| (gap[0]..gap[1]).contains(&omega.re));
    match mode.kind {
        ModeKind::Oscillating => gap().map_or(Track::Plane, Track::Gap),
        ModeKind::Growing if omega.re == 0.0 && problem.symmetry() == Symmetry::Mirror => Track::Axis,
        _ => Track::Plane,
    }
}
