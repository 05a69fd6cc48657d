//! Weighted particles of one component, placed by their apocentre, their speed there, and how far they are from it.
//!
//! Orbits shear, and so what a particle adds to a response soon varies quickly from one to the next. In these coordinates it
//! does so mostly along the first, which evenly spread points resolve. The mass in them is
//!
//!   F (v_c² − v_t²) dr_a dv_t · 2 dr/|v_r|,  times 8π²L in a sphere and 2π in a disc.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use num_complex::Complex64;
use rayon::prelude::*;

use super::shell::Stars;
use super::steps::Ramps;

/// Apocentres lie from so many e-folds within the scale to so many beyond it, in rows of this width in ln r.
const REACH: [f64; 2] = [9.0, 12.0];
const ROW: f64 = 0.04;
/// The cells in the speed. They crowd towards radial and circular orbits.
const CELLS: usize = 96;
/// Orbits are chosen by their mass times 1/[(r_a/s + this)(1 + r_a/s)^power], as the inner ones add most. The power is the
/// first number in a sphere, and the second in a disc, whose mass may be infinite. Set by trial.
const INNER: f64 = 0.5;
const POWERS: [f64; 2] = [0.0, 1.0];
/// Rows and cells are chosen by these powers of their weight. A particle's mass then fades smoothly towards the ends, which a
/// lattice needs. Set by trial.
const EVENNESS: [f64; 2] = [0.8, 0.5];

/// A particle at its start.
pub(super) struct Launched {
    pub radius: f64,
    /// v_r + i v_t.
    pub velocity: Complex64,
    /// The mass that it stands for if it is the only one.
    pub mass: f64,
    pub turning_points: [f64; 2],
}

/// The table from which the orbits of one component are chosen.
pub(super) struct Launcher {
    /// The mass of its stars, with each orbit weighted by its importance.
    pub weighted_mass: f64,
    /// ln r_a at the start of the first row.
    first: f64,
    rows: Ramps,
    cells: Vec<Ramps>,
}

/// v_t/v_c at the apocentre, and its derivative in the coordinate `x`.
fn speed(x: f64) -> [f64; 2] {
    [(FRAC_PI_2 * x).sin().powi(2), FRAC_PI_2 * (PI * x).sin()]
}

/// v_t at an `apocentre`, and the mass per unit of ln r_a, of `x` and of time there: in all, and retrograde.
fn flux(stars: &Stars, apocentre: f64, x: f64) -> (f64, [f64; 2]) {
    let ([share, slope], circular) = (speed(x), stars.potential.circular(apocentre)[0]);
    let (across, area) = (share * circular, (1.0 - share * share) * circular.powi(3) * slope * apocentre);
    let [forwards, backwards] = stars.values(stars.depth(apocentre) - 0.5 * across * across, apocentre * across);
    let measure = area * if stars.disc.is_some() { TAU } else { 4.0 * PI * TAU * apocentre * across };
    (
        across,
        [(forwards + backwards) * measure, backwards * measure]
            .map(|mass| if mass.is_finite() { mass.max(0.0) } else { 0.0 }),
    )
}

impl Launcher {
    /// The table for a perturbation of about this `scale`.
    pub fn new(stars: &Stars, scale: f64) -> Self {
        let last = stars.edge.unwrap_or(f64::INFINITY).ln().min(scale.ln() + REACH[1]);
        let count = ((last - (scale.ln().min(last) - REACH[0])) / ROW) as usize;
        let first = last - ROW * count as f64;
        let corners = |row: usize| -> Vec<f64> {
            let r = (first + ROW * row as f64).exp();
            let importance =
                1.0 / ((r / scale + INNER) * (1.0 + r / scale).powf(POWERS[usize::from(stars.disc.is_some())]));
            let factor = importance * TAU / stars.potential.circular(r)[2];
            (0..=CELLS).map(|cell| factor * flux(stars, r, cell as f64 / CELLS as f64).1[0]).collect()
        };
        let corners: Vec<Vec<f64>> = (0..=count).into_par_iter().map(corners).collect();
        let sums: Vec<f64> = corners.iter().map(|row| row.iter().sum()).collect();
        let cells = |pair: &[Vec<f64>]| {
            Ramps::new(pair[0].iter().zip(&pair[1]).map(|(a, b)| (a + b).powf(EVENNESS[1])).collect())
        };
        let rows = Ramps::new(sums.iter().map(|sum| sum.powf(EVENNESS[0])).collect());
        Self { weighted_mass: sums.iter().sum(), first, rows, cells: corners.windows(2).map(cells).collect() }
    }

    /// The particle at a point of the unit cube.
    pub fn particle(&self, stars: &Stars, [outer, phase, across, sense]: [f64; 4]) -> Launched {
        let (row, row_chance) = self.rows.pick(outer);
        let (cell, cell_chance) = self.cells[(row as usize).min(self.cells.len() - 1)].pick(across);
        let apocentre = (self.first + ROW * row).exp();
        let (across, [flux, backwards]) = flux(stars, apocentre, cell / CELLS as f64);
        let (momentum, binding) = (apocentre * across, stars.depth(apocentre) - 0.5 * across * across);
        let radial_squared = |r: f64| 2.0 * (stars.depth(r) - binding) - (momentum / r).powi(2);
        let halve = |[inside, outside]: [f64; 2], _| {
            let middle = 0.5 * (inside + outside);
            if radial_squared(middle) < 0.0 { [middle, outside] } else { [inside, middle] }
        };
        let pericentre = (0..52).fold([0.0, apocentre], halve)[1];
        let (sin, cos) = (PI * phase).sin_cos();
        let r = pericentre + (apocentre - pericentre) * sin * sin;
        let radial = radial_squared(r).max(0.0).sqrt();
        let time = if radial > 0.0 { (apocentre - pericentre) * TAU * (sin * cos).abs() / radial } else { 0.0 };
        let turning = if sense * flux < backwards { -momentum } else { momentum } / r;
        let chance = row_chance * cell_chance * CELLS as f64 / ROW;
        let velocity = Complex64::new(radial.copysign(cos), turning);
        Launched { radius: r, velocity, mass: flux * time / chance, turning_points: [pericentre, apocentre] }
    }
}
