//! Complex scaling: the orbits and the scale of the basis both turn, to r = x e^{iφ}. The amount is the angle φ.
//!
//! The numbers here decide the cost alone, and were set by trial on the isochrone, Plummer and Hernquist spheres.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, PoisonError};

use num_complex::Complex64;

use super::{Method, Opened, Purpose};
use crate::orbit::field::TurnedRay;
use crate::orbit::sector::{CLEARANCE, Sector};
use crate::orbit::turned_bands::{TurnedBands, shapes};
use crate::policy::{Turn, UnaskedTurn};
use crate::reason::Obstacle;
use crate::response::quadrature::Quadrature;
use crate::response::resolution::pins::{LARGEST_ANGLE, default_basis};
use crate::response::resolution::setup::{Deformation, Setup};
use crate::response::resolution::tuning::LARGE_SIZE;
use crate::response::sum::poles::Poles;
use crate::{Problem, Result};

/// The angles of roots and regions are multiples of this.
const STEP: f64 = 0.05;
/// The margin beyond which the potential's singularity, not the poles, sets the grid.
const AMPLE: f64 = 0.25;
/// Each margin in turn, with the largest angle that is worth taking to get it. A wide margin saves orbits, but the
/// basis converges more slowly as the angle grows, and beyond π/3 the high harmonics amplify errors.
const TIERS: [(f64, f64); 5] = [(AMPLE, 1.0), (0.2, 1.0), (0.15, 1.0), (0.1, 1.2), (0.05, 1.3)];
/// The tiers of a root. Its vector is smooth, so a large angle does it less harm, and it is tried close to the poles too.
const ROOT_TIERS: [(f64, f64); 6] = [(AMPLE, 1.0), (0.2, 1.0), (0.15, 1.3), (0.1, 1.3), (0.05, 1.3), (0.02, 1.3)];
/// The angles of the counts. There are few, so that rectangles can share a response.
const COUNT_ANGLES: [f64; 11] = [0.2, 0.35, 0.5, 0.65, 0.8, 0.9, 1.0, 1.05, 1.1, 1.15, 1.2];
/// The real axis needs only a small angle, at which every basis converges quickly.
const REAL_AXIS: Deformation = Deformation { amount: 0.5, margin: 0.3 };
/// The least angle that the margin must leave, as real orbits have their poles on the axis.
const LEAST_ANGLE: f64 = 0.01;
/// The check of a root changes the angle by this, or by this share of it if that is less.
const VARIATION: [f64; 2] = [0.03, 0.1];

/// The highest Re ω in reach, over the central frequency, and the harmonics beyond 2l whose bands are followed.
const HIGHEST_BAND: f64 = 12.0;
const BAND_HARMONICS: usize = 14;
/// Poles within this angle above the frequencies that are wanted count as covering them.
const CONE: f64 = 0.3;

/// The factor on the mesh at φ = 0, and for each radian.
const MESH_LINE: [f64; 2] = [1.25, 0.75];
/// The factor on the rows is at least this over the margin, which counts as no less than the second number.
const ROWS_BY_MARGIN: [f64; 2] = [0.41, 0.03];
/// The rows need this share of the columns' factor, and this much more for each radian beyond the first.
const ROWS_BY_ANGLE: [f64; 2] = [0.9, 6.0];
/// The mesh follows a large basis to this power.
const LARGE_POWER: f64 = 0.6;

/// A user's response may be asked about any number of frequencies, so no more than this many answers are kept.
const MOST_REMEMBERED: usize = 16384;

/// The bands of a model at every angle, worked out as they are needed.
pub(super) struct Turned {
    problem: Problem,
    central: f64,
    sector: Sector,
    bands: Mutex<HashMap<(i64, u64), Arc<TurnedBands>>>,
    /// The cells of a search ask for each floor several times.
    floors: Mutex<HashMap<FloorKey, f64>>,
}

/// An angle in nanoradians, and the bits of a shape, of a range of Re ω and of any cone.
type FloorKey = (i64, u64, [u64; 2], Option<u64>);

/// The value of `key`, which is worked out outside the lock if it is not known. A full `cache` starts again.
fn remembered<K: Eq + Hash, V: Clone>(cache: &Mutex<HashMap<K, V>>, key: K, make: impl FnOnce() -> V) -> V {
    let locked = || cache.lock().unwrap_or_else(PoisonError::into_inner);
    let known = locked().get(&key).cloned();
    known.unwrap_or_else(|| {
        let (value, mut cache) = (make(), locked());
        if cache.len() >= MOST_REMEMBERED {
            cache.clear();
        }
        cache.entry(key).or_insert(value).clone()
    })
}

pub(super) fn open(problem: &Problem) -> Option<Opened> {
    (!problem.classical).then(|| Ok(Arc::new(Turned::new(problem)?) as _))
}

impl Turned {
    pub fn new(problem: &Problem) -> std::result::Result<Self, Obstacle> {
        let (system, kind) = (problem.model.system(), default_basis(problem).0);
        let sector = system.sector().ok_or_else(|| Obstacle::ModelNotAnalytic(system.name.clone()))?;
        if problem.first_degree().is_some() {
            Err(Obstacle::Coupled)
        } else if !kind.can_turn() {
            Err(Obstacle::BasisNotAnalytic(kind.name()))
        } else if problem.angle == Some(0.0) {
            Err(Obstacle::RealOrbitsPinned)
        } else {
            Ok(Self {
                problem: problem.clone(),
                central: system.central_frequency(),
                sector,
                bands: Mutex::default(),
                floors: Mutex::default(),
            })
        }
    }

    pub fn is_pinned(&self) -> bool {
        self.problem.angle.is_some()
    }

    pub fn quadrature(problem: &Problem, setup: Setup, turns_basis: bool) -> Result<Poles> {
        let system = problem.model.system();
        let potential = system.potential().analytic().ok_or_else(|| Obstacle::ModelNotAnalytic(system.name.clone()))?;
        Quadrature::new(problem, setup, TurnedRay(potential, setup.deformation.amount), turns_basis)?.poles()
    }

    /// See [`TurnedBands::floor`].
    fn floor(&self, angle: f64, shape: f64, re: [f64; 2], cone: Option<f64>) -> f64 {
        let (system, turn) = (self.problem.model.system(), (angle * 1e9).round() as i64);
        let Some(potential) = system.potential().analytic() else { return f64::INFINITY };
        remembered(&self.floors, (turn, shape.to_bits(), re.map(f64::to_bits), cone.map(f64::to_bits)), || {
            let build =
                || Arc::new(TurnedBands::new(potential, system.centre(), turn as f64 / 1e9, shape, self.order() > 0));
            let harmonics = self.problem.harmonics.unwrap_or(BAND_HARMONICS + 2 * self.order());
            remembered(&self.bands, (turn, shape.to_bits()), build).floor(
                self.problem.geometry().as_ref(),
                re,
                harmonics,
                cone,
            )
        })
    }

    fn order(&self) -> usize {
        self.problem.geometry().order()
    }

    /// n2/2, less its whole part.
    fn offset(&self) -> f64 {
        0.5 * (self.order() % 2) as f64
    }
}

impl Method for Turned {
    fn choices(&self, purpose: Purpose, corner: Option<Complex64>) -> Vec<Deformation> {
        let multiples = |step: f64| (1..).map(move |k| f64::from(k) * step).take_while(|&angle| angle < LARGEST_ANGLE);
        let [_, wide, _, usual, tight] = TIERS;
        let UnaskedTurn { margin, angle } = self.problem.rules().unasked_turn;
        let unasked = (margin, angle);
        let wide = if purpose == (Purpose::Count { asked: false }) { (wide.0, wide.1.min(unasked.1)) } else { wide };
        let (angles, tiers): (Vec<f64>, &[_]) = match purpose {
            Purpose::Root => (multiples(STEP).collect(), &ROOT_TIERS),
            Purpose::Region => (multiples(STEP).collect(), &TIERS),
            Purpose::Count { asked: true } => (COUNT_ANGLES.into(), &[wide, usual, tight]),
            Purpose::Count { asked: false } => (COUNT_ANGLES.into(), &[wide, unasked]),
            Purpose::PartialCount { asked } => (COUNT_ANGLES.into(), &[if asked { usual } else { unasked }]),
            Purpose::PartialMap if self.is_pinned() => (Vec::new(), &[usual, tight]),
            Purpose::PartialMap => (multiples(2.0 * STEP).skip(1).collect(), &[usual]),
            Purpose::RealAxis => {
                let share = (self.sector.usable - VARIATION[0]).min(REAL_AXIS.amount) / REAL_AXIS.amount;
                return vec![Deformation { amount: share * REAL_AXIS.amount, margin: share * REAL_AXIS.margin }];
            }
        };
        if let Some(amount) = self.problem.angle {
            let within = tiers.iter().filter(|_| amount < self.sector.singular);
            return within.map(|&(margin, _)| Deformation { amount, margin }).collect();
        }
        // No band turns by more than twice the angle.
        let least = corner.map_or(0.0, |corner| -corner.arg() / 2.0).max(LEAST_ANGLE);
        let tier = |&(margin, highest): &(f64, f64)| {
            let highest = highest.min(self.sector.usable - VARIATION[0]);
            let usable = angles.iter().filter(move |&&angle| angle - margin >= least && angle <= highest + 1e-9);
            usable.map(move |&amount| Deformation { amount, margin })
        };
        tiers.iter().flat_map(tier).collect()
    }

    fn floors(&self, deformation: Deformation, [low, high]: [f64; 2], top: f64) -> Box<dyn Iterator<Item = f64> + '_> {
        if high > self.highest() {
            return Box::new([f64::INFINITY].into_iter());
        }
        // A range may end on a branch point, where the poles touch the axis but have no strength.
        let re = [low * (1.0 + 1e-7), high * (1.0 - 1e-7)];
        let re = [re[0].min(re[1]), re[1].max(re[0])];
        let Deformation { amount, margin } = deformation;
        // A larger angle can only cover what lies to the right of a branch point, or the precession of l ≥ 2.
        let plain = self.order() < 2 && self.branch_points(re[1]).is_empty();
        let angles = [
            (margin > 0.0).then_some((amount - margin, None)),
            Some((amount, Some(top.max(0.0).atan2(low) + CONE))),
            (margin > 0.0 && !plain).then_some((amount + margin, None)),
        ];
        Box::new(angles.into_iter().flatten().flat_map(move |(angle, cone)| {
            let angle = angle.clamp(0.0, LARGEST_ANGLE.min(self.sector.singular - CLEARANCE));
            shapes(self.order() > 0).iter().map(move |&shape| self.floor(angle, shape, re, cone))
        }))
    }

    /// (n1 + n2/2) times the central Ω1.
    fn branch_points(&self, limit: f64) -> Vec<f64> {
        let highest = self.problem.model.system().highest_frequency();
        let points = (1..=1000).map(|n| (f64::from(n) - self.offset()) * highest);
        points.take_while(|&point| point <= limit).collect()
    }

    fn highest(&self) -> f64 {
        (HIGHEST_BAND + self.offset()) * self.central
    }

    /// The grid grows finer as the poles, or the model's singularity, come near.
    fn fitted(&self, problem: &Problem, mut setup: Setup, deformation: Deformation, purpose: Purpose) -> Setup {
        let Deformation { amount: angle, margin } = deformation;
        let margin = match purpose {
            // The least angle that reaches the root lies anywhere within a step.
            Purpose::Root if !self.is_pinned() => margin + 0.5 * STEP,
            // Only a corner comes as close to the poles as the margin says.
            Purpose::Count { .. } | Purpose::PartialCount { .. } => (AMPLE * margin).sqrt(),
            _ => margin,
        };
        let (line, gap) = (MESH_LINE[0] + MESH_LINE[1] * angle, self.sector.singular - angle);
        // The functions needed grow as 1/gap, and the usual number is for the angles that the solver would choose.
        let own = self.sector.usable.min(COUNT_ANGLES[COUNT_ANGLES.len() - 1]);
        if self.is_pinned() && angle > own && matches!(purpose, Purpose::Root | Purpose::Count { .. }) {
            setup = setup.resized(problem, (setup.size as f64 * (self.sector.singular - own) / gap) as usize);
        }
        // From about π/3 on, the harmonics of orbits through the core grow with n1, and must cancel in the sum.
        let amplified = ROWS_BY_ANGLE[0] * (1.0 + ROWS_BY_ANGLE[1] * (angle - 1.0).max(0.0));
        let by_margin = ROWS_BY_MARGIN[0] / margin.max(ROWS_BY_MARGIN[1]);
        let (singular, is_for_a_root) = (self.sector.singular, purpose == Purpose::Root);
        let factors =
            problem.policy().turning(Turn { singular, gap, smooth: line, by_margin, amplified, is_for_a_root });
        setup.mesh.rows *= factors.rows;
        setup.mesh.columns *= factors.columns;
        setup.mesh.turned = true;
        // The last functions of a large basis grow along the ray, and must cancel too.
        let large = (setup.size as f64 / LARGE_SIZE as f64).max(1.0).powf(LARGE_POWER);
        Setup { deformation, anomalies: setup.anomalies, ..setup.finer(large) }
    }

    fn poles(&self, problem: &Problem, setup: Setup) -> Result<Poles> {
        Self::quadrature(problem, setup, true)
    }

    /// With a pinned size the turned basis is part of the problem, and the angle must stay.
    fn variation(&self, problem: &Problem, setup: Setup) -> f64 {
        if problem.size.is_some() { 0.0 } else { VARIATION[0].min(VARIATION[1] * setup.deformation.amount) }
    }

    fn shortcoming(&self) -> Obstacle {
        if self.is_pinned() { Obstacle::PinnedAngle } else { Obstacle::TooDeep }
    }

    fn deforms_basis(&self) -> bool {
        true
    }
}
