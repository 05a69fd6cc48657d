//! Real orbits whose resolvents are filtered, which needs the model only at real radii and so serves every model.
//!
//! The amount is the depth under the axis, in steps of a lattice of unit density. The steps shrink to nothing at the
//! ends of a band, and so does the reach. The numbers here were set by trial on King models, polytropes and Zhao's halos.

use num_complex::Complex64;

use super::{Method, Opened, Purpose};
use crate::numerics::memo::Memo;
use crate::orbit::grid::{Grid, Mesh};
use crate::orbit::spacing::Lattice;
use crate::reason::Obstacle;
use crate::response::Region;
use crate::response::quadrature::Quadrature;
use crate::response::resolution::pins::default_basis;
use crate::response::resolution::setup::{Deformation, Setup};
use crate::response::resolution::tuning::FILTERED_MESH;
use crate::response::sum::filter::{Filter, Resonance};
use crate::response::sum::poles::Poles;
use crate::{Problem, Result};

/// The depths that are tried. Noise from one orbit to the next grows by about e^2.5 with each step.
const DEPTHS: [f64; 9] = [0.0, 0.5, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 6.5];
/// Counts and maps go no deeper than this.
const ROUGH_DEPTH: f64 = 1.5;
/// The share of the depth that is left spare for a root, which may yet move.
const SPARE: f64 = 0.2;
/// A root that grows by this share of its Re ω will stay above the axis, and needs no depth.
const CLEAR_OF_THE_AXIS: f64 = 0.02;
/// The sharpness of the filter that outlines the reach, and the frequency that its lattice is sized for.
const SHARPNESS: f64 = 15.0;
const NEARNESS: f64 = 0.02;
/// One in this many of its rows and columns is enough, as the filter acts over more steps than that.
const STRIDE: usize = 4;
/// The highest Re ω in reach under the axis, over the central frequency, and the harmonics beyond 2l that are followed.
const HIGHEST: f64 = 6.0;
const HARMONICS: usize = 14;
/// The most points at which the bottom of a rectangle is tried, besides its branch points.
const MOST_SAMPLES: f64 = 8.0;
/// The floor is looked for from this share of Re ω up to the second, in steps of the third.
const FLOOR_SEARCH: [f64; 3] = [1.0, 1e-4, 0.7];

pub(super) struct Filtered {
    problem: Problem,
    filter: Filter,
    outline: Memo<Outline>,
}

/// The resonances of a lattice of unit density.
#[derive(Default)]
struct Outline {
    /// Each band, with its resonances.
    bands: Vec<([f64; 2], Vec<Resonance>)>,
    /// Those at its corners, and the ends of each band, in order.
    branch_points: Vec<f64>,
}

pub(super) fn open(problem: &Problem) -> Option<Opened> {
    (!problem.pins_turning()).then(|| Ok(super::filtered(problem)))
}

impl Filtered {
    pub fn new(problem: &Problem) -> Self {
        Self { problem: problem.clone(), filter: Filter::new(SHARPNESS, ROUGH_DEPTH), outline: Memo::new() }
    }

    /// It is worked out before the cell is entered, as work that waits in the thread pool must hold no lock.
    fn outline(&self) -> &Outline {
        self.outline.get().unwrap_or_else(|| {
            let outline = self.traced();
            self.outline.get_or_init(|| outline)
        })
    }

    fn traced(&self) -> Outline {
        let (system, geometry, mut outline) =
            (self.problem.model.system(), self.problem.geometry(), Outline::default());
        let mesh = Mesh {
            rows: FILTERED_MESH.rows,
            columns: FILTERED_MESH.columns,
            nearness: NEARNESS,
            middle: default_basis(&self.problem).1,
            regular: true,
            turned: false,
            checks: None,
        };
        let harmonics = self.problem.harmonics.unwrap_or(HARMONICS + 2 * geometry.order());
        for component in system.live_components() {
            let grid = Grid::new(system, component, mesh);
            let lattice = Lattice::new(system.potential(), &grid, geometry.order() > 0);
            let orbits: Vec<_> = lattice.orbits(STRIDE).collect();
            for (series, sign) in geometry
                .series()
                .into_iter()
                .flat_map(|own| geometry.signs(own).into_iter().map(move |sign| (own, sign)))
            {
                for (n1, n2) in series.resonances(harmonics).map(|(n1, n2)| (sign * n1, sign * n2)) {
                    let band = lattice.band(n1, n2);
                    if band[1] > 0.0 && band[0] < self.highest() {
                        outline
                            .branch_points
                            .extend(lattice.corners().map(|orbit| orbit.frequency(n1, n2)).chain(band));
                        let resonances = orbits
                            .iter()
                            .map(|own| self.filter.resonance(own.frequency(n1, n2), own.spacing(n1, n2), band));
                        outline.bands.push((band, resonances.collect()));
                    }
                }
            }
        }
        outline.branch_points.retain(|&point| point > NEARNESS * NEARNESS * system.central_frequency());
        outline.branch_points.sort_by(f64::total_cmp);
        outline.branch_points.dedup_by(|next, kept| *next < *kept * (1.0 + FLOOR_SEARCH[1]));
        outline
    }

    /// The least depth that reaches `omega`.
    fn depth(&self, omega: Complex64) -> f64 {
        if omega.im >= 0.0 {
            return 0.0;
        }
        if omega.re > self.highest() || omega.re <= -omega.im {
            return f64::INFINITY;
        }
        let over = self.outline().bands.iter().filter(|(band, _)| (band[0]..band[1]).contains(&omega.re));
        over.flat_map(|(_, resonances)| resonances).map(|own| self.filter.depth(own, omega)).fold(0.0, f64::max)
    }

    /// The least depth that reaches the stretch `re` at `im`, or any above `enough` if that is too little.
    fn depth_along(&self, [low, high]: [f64; 2], im: f64, enough: f64) -> f64 {
        if im >= 0.0 {
            return 0.0;
        }
        let steps = ((high - low) / -im).ceil().clamp(1.0, MOST_SAMPLES);
        let even = (0..=if high > low { steps as u32 } else { 0 }).map(|i| low + (high - low) * f64::from(i) / steps);
        let inside = self.outline().branch_points.iter().copied().filter(|point| (low..=high).contains(point));
        let depths = inside.chain(even).map(|re| self.depth(Complex64::new(re, im)));
        let mut most = 0.0_f64;
        for depth in depths {
            most = most.max(depth);
            if most > enough {
                break;
            }
        }
        most
    }
}

impl Method for Filtered {
    fn choices(&self, purpose: Purpose, corner: Option<Complex64>) -> Vec<Deformation> {
        let choice =
            |amount: f64| Deformation { amount, margin: if purpose == Purpose::Root { SPARE * amount } else { 0.0 } };
        let least = corner.map_or(0.0, |corner| self.depth(corner));
        let usable = DEPTHS.into_iter().filter(|&depth| depth >= least);
        match purpose {
            // A root just above the axis may turn out to lie under it.
            Purpose::Root => {
                let is_clear = corner.is_some_and(|corner| corner.im > CLEAR_OF_THE_AXIS * corner.re);
                usable.filter(|&depth| depth > 0.0 || is_clear).map(choice).collect()
            }
            Purpose::Region | Purpose::Count { .. } => {
                usable.filter(|&depth| depth <= ROUGH_DEPTH).map(choice).collect()
            }
            Purpose::PartialCount { .. } | Purpose::PartialMap => vec![choice(ROUGH_DEPTH)],
            Purpose::RealAxis => vec![choice(0.0)],
        }
    }

    fn floors(&self, deformation: Deformation, re: [f64; 2], _: f64) -> Box<dyn Iterator<Item = f64> + '_> {
        let [deepest, shallowest, ratio] = FLOOR_SEARCH;
        let levels: Vec<f64> = std::iter::successors(Some(deepest), |share| Some(share * ratio))
            .take_while(|&share| share > shallowest)
            .map(|share| -share * re[1])
            .collect();
        let first = levels.partition_point(|&im| !self.covers(deformation, Region { re, im: [im, 0.0] }));
        // The real axis itself is always in reach.
        Box::new([levels.get(first).copied().unwrap_or(-f64::MIN_POSITIVE)].into_iter())
    }

    fn covers(&self, Deformation { amount, margin }: Deformation, Region { re, im }: Region) -> bool {
        self.depth_along(re, im[0], amount - margin) <= amount - margin
    }

    fn branch_points(&self, limit: f64) -> Vec<f64> {
        self.outline().branch_points.iter().copied().take_while(|&point| point <= limit).collect()
    }

    fn highest(&self) -> f64 {
        HIGHEST * self.problem.model.system().central_frequency()
    }

    fn fitted(&self, problem: &Problem, setup: Setup, deformation: Deformation, _: Purpose) -> Setup {
        setup.filtered(problem, deformation.amount)
    }

    fn poles(&self, problem: &Problem, setup: Setup) -> Result<Poles> {
        Quadrature::real(problem, setup)?.poles()
    }

    /// A coarser lattice has another filter already.
    fn variation(&self, _: &Problem, _: Setup) -> f64 {
        0.0
    }

    fn shortcoming(&self) -> Obstacle {
        Obstacle::BeyondTheFilter
    }

    fn deforms_basis(&self) -> bool {
        false
    }

    fn is_shallow(&self) -> bool {
        true
    }
}
