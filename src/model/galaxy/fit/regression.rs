//! Least squares with a Gaussian prior, whose strength and noise level the rows choose by their evidence.

use nalgebra::{DMatrix, DVector};

/// The ratios λ of the noise to the prior's width that are tried: the greatest, the step, and how many. With a greater λ
/// the error would allow for no departure from the plainest law.
const STIFFEST: f64 = 0.5;
const STEP: f64 = 0.6;
const TRIES: i32 = 20;
/// A prior that is wider than usual costs the square of the ln of that excess, over this, in −2 ln of the evidence.
/// Without it a few rows could not tell noise from structure.
const WIDTH_DOUBT: f64 = 0.7;
/// No row is taken to be better than this.
const LEAST_NOISE: f64 = 1e-9;

/// Rows y ≈ Ax, each divided by its relative error, and a prior Px ≈ 0.
pub(super) struct Regression {
    pub design: DMatrix<f64>,
    pub values: DVector<f64>,
    pub prior: DMatrix<f64>,
    /// The width that the rows of the prior usually have.
    pub usual_width: f64,
    /// The noise is at least this, if the table states its errors.
    pub least_noise: f64,
    pub is_non_negative: bool,
}

pub(super) struct Solution {
    pub coefficients: DVector<f64>,
    /// The standard error of a row.
    pub noise: f64,
    /// λ.
    pub stiffness: f64,
    /// −2 ln of the evidence, but for a constant.
    pub cost: f64,
}

impl Regression {
    /// The solution with the greatest evidence.
    pub fn best(&self) -> Solution {
        let (normal, image) = (self.design.tr_mul(&self.design), self.design.tr_mul(&self.values));
        let (penalty, bound) = (self.prior.tr_mul(&self.prior), self.prior.nrows());
        let freedom = (self.values.len() + bound - self.design.ncols()) as f64;
        let attempt = |stiffness: f64| {
            let matrix = &normal + &penalty * stiffness.powi(2);
            let coefficients = self.solve(&matrix, &image);
            let squares = (&self.design * &coefficients - &self.values).norm_squared()
                + (&self.prior * &coefficients * stiffness).norm_squared();
            let noise = (squares / freedom).sqrt().max(self.least_noise).max(LEAST_NOISE);
            let volume = matrix.cholesky().map_or(f64::INFINITY, |factors| factors.ln_determinant());
            let excess = (noise / stiffness / self.usual_width).ln().max(0.0) / WIDTH_DOUBT;
            let cost = squares / noise.powi(2) + 2.0 * (freedom * noise.ln() - bound as f64 * stiffness.ln()) + volume;
            Solution { coefficients, noise, stiffness, cost: cost + excess * excess }
        };
        let others = (1..TRIES).map(|i| attempt(STIFFEST * STEP.powi(i)));
        others.fold(attempt(STIFFEST), |best, other| if other.cost < best.cost { other } else { best })
    }

    /// A sample of what the rows and the prior allow: the fit after both are given random errors (Bardsley et al. 2014).
    pub fn drawn(&self, known: &Solution, random: &mut fastrand::Rng) -> DVector<f64> {
        let mut errors = |count: usize| DVector::from_fn(count, |_, _| known.noise * normal(random));
        let (values, prior) = (&self.values + errors(self.values.len()), &self.prior * known.stiffness);
        let image = self.design.tr_mul(&values) + prior.tr_mul(&errors(prior.nrows()));
        self.solve(&(self.design.tr_mul(&self.design) + prior.tr_mul(&prior)), &image)
    }

    fn solve(&self, matrix: &DMatrix<f64>, image: &DVector<f64>) -> DVector<f64> {
        if self.is_non_negative {
            non_negative(matrix, image)
        } else {
            solve_for(matrix, image, &vec![true; image.len()])
        }
    }
}

/// A standard normal number, by Box and Muller's method.
fn normal(random: &mut fastrand::Rng) -> f64 {
    (-2.0 * (1.0 - random.f64()).ln()).sqrt() * (std::f64::consts::TAU * random.f64()).cos()
}

/// The solution of the normal equations in which only the `free` unknowns differ from 0.
fn solve_for(matrix: &DMatrix<f64>, image: &DVector<f64>, free: &[bool]) -> DVector<f64> {
    let held = matrix.map_with_location(|i, j, entry| if free[i] && free[j] { entry } else { f64::from(i == j) });
    let image = image.map_with_location(|i, _, entry| if free[i] { entry } else { 0.0 });
    held.lu().solve(&image).unwrap_or_else(|| image * 0.0)
}

/// The solution with no negative unknown, by Lawson and Hanson's (1974) method.
fn non_negative(matrix: &DMatrix<f64>, image: &DVector<f64>) -> DVector<f64> {
    let count = image.len();
    let (mut free, mut known) = (vec![false; count], DVector::zeros(count));
    for _ in 0..4 * count {
        let pull = image - matrix * &known;
        let held = (0..count).filter(|&i| !free[i] && pull[i] > 1e-13 * image.amax());
        let Some(strongest) = held.max_by(|&a, &b| pull[a].total_cmp(&pull[b])) else { break };
        free[strongest] = true;
        loop {
            let wanted = solve_for(matrix, image, &free);
            let room = |i: usize| known[i] / (known[i] - wanted[i]);
            let blocked =
                (0..count).filter(|&i| free[i] && wanted[i] < 0.0).min_by(|&a, &b| room(a).total_cmp(&room(b)));
            let Some(blocked) = blocked else {
                known = wanted;
                break;
            };
            known = known.lerp(&wanted, room(blocked)).map(|value| value.max(0.0));
            (known[blocked], free[blocked]) = (0.0, false);
        }
    }
    known
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_non_negative_solution_meets_the_conditions_of_a_minimum() {
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..100 {
            let design = DMatrix::from_fn(12, 8, |_, _| normal(&mut random));
            let (matrix, image) = (design.tr_mul(&design), DVector::from_fn(8, |_, _| normal(&mut random)));
            let solution = non_negative(&matrix, &image);
            let pull = image - matrix * &solution;
            assert!(solution.iter().zip(&pull).all(|(x, pull)| *x >= 0.0 && *pull < 1e-10 && (x * pull).abs() < 1e-10));
        }
    }
}
