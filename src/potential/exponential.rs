//! The potential in the plane of a razor-thin exponential disc of mass and scale length 1 (Freeman 1970).

use std::sync::Arc;

use super::rotation::RotationCurve;
use crate::numerics::memo::Memo;
use crate::numerics::profile::Profile;

/// The range of ln r that is tabulated. Beyond it the speed is Kepler's to nine digits.
const RANGE: [f64; 2] = [-18.0, 12.0];
/// From this argument on the two products cancel, and their asymptotic series, of so many terms, is exact to rounding.
const ASYMPTOTIC: f64 = 18.0;
const TERMS: u32 = 16;
/// The step of the trapezoid rule for K, which is exact to rounding under that argument.
const STEP: f64 = 0.125;

pub(crate) fn potential() -> Arc<RotationCurve> {
    static POTENTIAL: Memo<Arc<RotationCurve>> = Memo::new();
    let log_speed = |x: f64| x + 0.5 * (0.5 * products(0.5 * x.exp())).ln();
    let curve = || RotationCurve::new(Profile::of(log_speed, RANGE, &[])).through(0.0, -1.0);
    Arc::clone(POTENTIAL.get_or_init(|| Arc::new(curve())))
}

/// I₀K₀ − I₁K₁ at y.
fn products(y: f64) -> f64 {
    if y >= ASYMPTOTIC {
        let (mut terms, mut sum) = ([0.5 / y; 2], 0.0);
        for odd in (0..TERMS).map(|k| f64::from(2 * k + 1)) {
            terms = [0, 1].map(|n| terms[n] * odd / (odd + 1.0) * (odd * odd - (4 * n) as f64) / (4.0 * y * y));
            sum += terms[0] - terms[1];
        }
        return sum;
    }
    let product = |n: i32| {
        let next = |&(k, term): &(f64, f64)| Some((k + 1.0, term * 0.25 * y * y / (k * (k + f64::from(n)))));
        let first: f64 = std::iter::successors(Some((1.0, (0.5 * y).powi(n))), next).take(50).map(|pair| pair.1).sum();
        let heights = (1..).map(|k| (STEP * f64::from(k)).cosh()).take_while(|cosh| y * (cosh - 1.0) < 45.0);
        first * STEP * (0.5 * (-y).exp() + heights.map(|cosh| (-y * cosh).exp() * cosh.powi(n)).sum::<f64>())
    };
    product(0) - product(1)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::potential::Potential;

    #[test]
    fn it_has_the_tabulated_speed_and_ends_as_a_point_mass() {
        // I₀, K₀, I₁ and K₁ at 1, from Abramowitz and Stegun's table 9.8.
        let square = 2.0 * (1.266_065_878 * 0.421_024_438 - 0.565_159_104 * 0.601_907_230);
        assert!((potential().circular(2.0)[0].powi(2) - square).abs() < 1e-8);
        assert!((products(ASYMPTOTIC - 1e-12) / products(ASYMPTOTIC) - 1.0).abs() < 1e-10);
        assert!((potential().value(1e4) * 1e4 + 1.0).abs() < 1e-7 && (potential().total() - 1.0).abs() < 1e-8);
    }
}
