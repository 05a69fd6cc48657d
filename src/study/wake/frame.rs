//! The accelerated frame in which the dipole is solved.
//!
//! In an inertial frame the host drifts off, and its wake would be a small difference of large numbers. A uniform force is
//! an exact change of frame, whatever its size. So the frame is made to follow the host's [`Centre`], and the little by which
//! it lags is taken off afterwards.

use std::f64::consts::PI;

use nalgebra::{DMatrix, DVector, Vector3};

use crate::basis::{Shells, solve_definite};
use crate::model::System;
use crate::study::perturber::centre::Centre;

/// The lag of the frame is damped at this multiple of the frequency with which it would swing. That is 0.7 of critical.
const DAMPING: f64 = 1.4;

/// The frame of one run.
pub(super) struct Frame {
    /// The coefficients of the function r.
    pub uniform: DVector<f64>,
    /// The mean gradient of each function over the centre, and over all the mass.
    pub at_centre: DVector<f64>,
    pub overall: DVector<f64>,
    /// The coefficients of Φ₀′ for the live stars.
    pub shift: DVector<f64>,
    /// The mean acceleration of all the mass by the host's own pull on a dipole δΦ, for each function.
    pub restoring: DVector<f64>,
    /// The lag of the frame for each unit of the mean force of the stars. A rigid centre has none.
    pub compliance: f64,
    /// The factors on that force at this step and at the last two, whose sum damps the lag.
    pub damping: [f64; 3],
}

impl Frame {
    pub fn new(system: &System, shells: &Shells, step: f64) -> Self {
        let (centre, fit) = (Centre::new(system), &shells.fit());
        let uniform = fit * DVector::from_iterator(fit.ncols(), shells.rule().into_iter().map(|(r, _)| r));
        let at_centre = shells.moments(|r| centre.gradient_weights(r));
        let at_centre = &at_centre / at_centre.dot(&uniform);
        let moments = displaced(shells, |r| system.live_density(r));
        let (total, size) = (system.potential().total(), shells.size());
        let overall = (&moments / 3.0 + &at_centre * centre.rigid) / total;
        let shift = solve_definite(shells.gram(1), DMatrix::from_column_slice(size, 1, moments.as_slice()))
            .column(0)
            .into_owned();
        let pulls = shells.rule().into_iter().map(|(r, _)| system.potential().enclosed_mass(r) / (r * r));
        let restoring = shells.gram(1) * (fit * DVector::from_iterator(fit.ncols(), pulls)) / (3.0 * total);
        let stiffness = at_centre.dot(&shift);
        let (compliance, damping) =
            if centre.is_rigid() { (0.0, 0.0) } else { (1.0 / stiffness, DAMPING / (stiffness.sqrt() * step)) };
        Self {
            uniform,
            at_centre,
            overall,
            shift,
            restoring,
            compliance,
            damping: [1.5, -2.0, 0.5].map(|weight| weight * damping),
        }
    }
}

/// −4π ∫ g ρ′ r² dr for each function g: the moments of a `density` that is displaced backwards by 1.
pub(super) fn displaced(shells: &Shells, density: impl Fn(f64) -> f64) -> DVector<f64> {
    shells.moments(|r| [2.0 * r, r * r].map(|own| 4.0 * PI * density(r) * own))
}

/// The vector whose scalar product with x is Σ c_m r Y_1m, from the `coefficients` of these `orders` m.
pub(super) fn vector_of<'a>(orders: &[i32], coefficients: impl IntoIterator<Item = &'a f64>) -> Vector3<f64> {
    let along = |(&m, coefficient): (&i32, &f64)| Vector3::ith((m + 2) as usize % 3, coefficient * (0.75 / PI).sqrt());
    orders.iter().zip(coefficients).map(along).sum()
}
