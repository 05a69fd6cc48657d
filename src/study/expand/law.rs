//! Tells exponential from algebraic convergence, and measures the rate.

use nalgebra::{Matrix3, Vector3};

use super::Decay;

/// An error is fitted only where it is this many times its uncertainty.
pub(super) const CLEARANCE: f64 = 30.0;
/// The fit starts here whatever sizes were asked for, as a few small ones can mimic either law.
const LARGEST: usize = 96;
/// An error that oscillates with the size is replaced by its largest value over this many sizes.
const WINDOW: usize = 4;
/// An error that falls more slowly than this power has stalled.
const SLOWEST: f64 = 0.25;
/// The number of functions that a fit needs.
pub(super) const SIZE_NEEDED: usize = LARGEST + WINDOW;

/// Fits the errors at the largest sizes where they stand clear of their uncertainty.
///
/// `error` gives the error and its uncertainty at any size. There is no law unless the error falls steadily.
pub(super) fn fit(error: impl Fn(usize) -> (f64, f64)) -> Option<([usize; 3], Decay)> {
    let errors: Vec<(f64, f64)> = (1..=SIZE_NEEDED).map(error).collect();
    let envelope = |size: usize| errors[size - 1..][..WINDOW].iter().fold(0.0, |most: f64, error| most.max(error.0));
    let noise = |size: usize| errors[..size].iter().fold(0.0, |most: f64, error| most.max(error.1));
    let size = (6..=LARGEST).take_while(|&size| envelope(size) > CLEARANCE * noise(size + WINDOW - 1)).last()?;
    // An even step, as errors often alternate between odd and even sizes.
    let step = 2 * (size / 8).max(1);
    let sizes = [size - 2 * step, size - step, size];
    // A least-squares fit of (A + 1)^k exp(−σA) over every other size between smooths what is left of any oscillation.
    let terms = |at: usize| {
        let x = (at + 1) as f64 / (size + 1) as f64;
        Vector3::new(1.0, x - 1.0, x.ln() - (x - 1.0))
    };
    let fitted = || (sizes[0]..=size).step_by(2);
    let normal: Matrix3<f64> = fitted().map(|at| terms(at) * terms(at).transpose()).sum();
    let weights = normal.lu().solve(&fitted().map(|at| terms(at) * envelope(at).ln()).sum::<Vector3<f64>>())?;
    classify(sizes.map(|at| at as f64), sizes.map(|at| weights.dot(&terms(at)).exp())).map(|decay| (sizes, decay))
}

/// The law through the errors at three evenly spaced sizes.
fn classify(sizes: [f64; 3], errors: [f64; 3]) -> Option<Decay> {
    let drops = [0, 1].map(|i| (errors[i] / errors[i + 1]).ln());
    // The error is set by the first element left out, so powers are of A + 1.
    let growths = [0, 1].map(|i| ((sizes[i + 1] + 1.0) / (sizes[i] + 1.0)).ln());
    let step = sizes[2] - sizes[1];
    if drops.iter().zip(growths).any(|(&drop, growth)| drop < SLOWEST * growth) {
        return None;
    }
    // Successive drops are equal in an exponential law, and in the ratio of the growths in an algebraic one.
    Some(if drops[1] / drops[0] > (growths[1] / growths[0]).cbrt() {
        let prefactor = (drops[1] - drops[0]) / (growths[0] - growths[1]);
        Decay::Exponential { decrement: drops[1] / step, limit: (drops[1] + prefactor * growths[1]) / step }
    } else {
        Decay::Algebraic { power: drops[1] / growths[1] }
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_rate_is_found_beneath_a_prefactor_and_above_a_floor() {
        let error = |size: usize| (((size + 1).pow(2) as f64 * (-0.7 * size as f64).exp()).max(1e-12), 1e-12);
        let Some((sizes, Decay::Exponential { decrement, limit })) = fit(error) else { panic!() };
        assert!(sizes[2] < 48 && decrement < 0.7 && (limit - 0.7).abs() < 1e-9, "{sizes:?} {decrement} {limit}");
    }

    #[test]
    fn a_power_law_is_algebraic_and_a_constant_has_no_law() {
        let Some((_, Decay::Algebraic { power })) = fit(|size| ((size as f64 + 1.0).powi(-5), 0.0)) else { panic!() };
        assert!((power - 5.0).abs() < 1e-9);
        assert_eq!(fit(|_| (1.0, 0.0)), None);
    }
}
