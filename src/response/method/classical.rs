//! The classical continuation: the orbits turn, but the basis keeps its real scale. The amount is the angle φ.
//!
//! Along the turned ray element n grows as (sec φ + tan φ)ⁿ and oscillates. The sum does not converge with the size, and
//! its false roots multiply. The numbers here were set by trial on the isochrone.

use std::sync::Arc;

use num_complex::Complex64;

use super::turned::Turned;
use super::{Method, Opened, Purpose};
use crate::reason::Obstacle;
use crate::response::resolution::setup::{Deformation, Setup};
use crate::response::resolution::tuning::REDUCED_MESH;
use crate::response::sum::poles::Poles;
use crate::{Problem, Result};

/// The size of the basis, unless it is pinned.
const SIZE: usize = 8;
/// The widest margin. The basis grows with the angle, so that is kept small.
const MARGIN: f64 = 0.1;
/// The angles of a map. The first is of use only where the second already loses half the digits that can be spared.
const MAP_ANGLES: [f64; 7] = [0.2, 0.35, 0.5, 0.65, 0.8, 1.0, 1.2];
/// No grid of orbits makes up for the loss of more digits than this.
const MOST_DIGITS_LOST: f64 = 9.0;
/// The density added to the mesh and along each orbit, for each e-fold by which the last element grows.
const MESH_PER_GROWTH: f64 = 0.48;
const ANOMALIES_PER_GROWTH: f64 = 0.09;

struct Classical {
    orbits: Turned,
    size: usize,
}

pub(super) fn open(problem: &Problem) -> Option<Opened> {
    let size = problem.size.unwrap_or(SIZE);
    problem.classical.then(|| Ok(Arc::new(Classical { orbits: Turned::new(problem)?, size }) as _))
}

/// ln(sec φ + tan φ).
fn growth(angle: f64) -> f64 {
    angle.tan().asinh()
}

impl Classical {
    /// The digits that cancel in M.
    fn digits_lost(&self, angle: f64) -> f64 {
        2.0 * (self.size - 1) as f64 * growth(angle) * std::f64::consts::LOG10_E
    }
}

impl Method for Classical {
    fn choices(&self, purpose: Purpose, corner: Option<Complex64>) -> Vec<Deformation> {
        if purpose == Purpose::PartialMap && !self.orbits.is_pinned() {
            let spared = usize::from(self.digits_lost(MAP_ANGLES[1]) <= 0.5 * MOST_DIGITS_LOST);
            let usable = MAP_ANGLES[spared..].iter().take_while(|&&angle| self.digits_lost(angle) < MOST_DIGITS_LOST);
            return usable.map(|&amount| Deformation { amount, margin: MARGIN }).collect();
        }
        let mut choices = self.orbits.choices(purpose, corner);
        choices.retain(|choice| choice.margin <= MARGIN || purpose == Purpose::RealAxis);
        choices
    }

    fn floors(&self, deformation: Deformation, re: [f64; 2], top: f64) -> Box<dyn Iterator<Item = f64> + '_> {
        self.orbits.floors(deformation, re, top)
    }

    fn branch_points(&self, limit: f64) -> Vec<f64> {
        self.orbits.branch_points(limit)
    }

    fn highest(&self) -> f64 {
        self.orbits.highest()
    }

    fn fitted(&self, problem: &Problem, setup: Setup, deformation: Deformation, purpose: Purpose) -> Setup {
        let mut setup = Setup { size: self.size, ..self.orbits.fitted(problem, setup, deformation, purpose) };
        let folds = self.size as f64 * growth(deformation.amount);
        setup.mesh.rows += MESH_PER_GROWTH * folds;
        setup.mesh.columns += MESH_PER_GROWTH * folds;
        setup.anomalies += ANOMALIES_PER_GROWTH * folds;
        setup
    }

    fn poles(&self, problem: &Problem, setup: Setup) -> Result<Poles> {
        Turned::quadrature(problem, setup, false)
    }

    /// The determinant is the same at every angle, whatever the size.
    fn variation(&self, problem: &Problem, setup: Setup) -> f64 {
        self.orbits.variation(&problem.with_any_basis(), setup)
    }

    fn shortcoming(&self) -> Obstacle {
        self.orbits.shortcoming()
    }

    fn converges(&self) -> bool {
        false
    }

    fn deforms_basis(&self) -> bool {
        false
    }

    /// Another size would have other roots.
    fn reduced(&self, _: &Problem, setup: Setup) -> Setup {
        setup.finer(REDUCED_MESH)
    }

    fn caveat(&self) -> Option<&'static str> {
        Some("the classical continuation can miss a damped mode altogether; the scaled one finds it")
    }
}
