//! Tells exponential from algebraic convergence, and measures the rate.

use super::Decay;

/// An error is fitted only where it is this many times its uncertainty.
const CLEARANCE: f64 = 30.0;

/// Fits the errors at the largest sizes, up to `size`, where they stand clear of their uncertainty.
///
/// `error` gives the error and its uncertainty at any size. There is no law unless the error falls steadily.
pub(super) fn fit(mut size: usize, error: impl Fn(usize) -> (f64, f64)) -> Option<([usize; 3], Decay)> {
    while size >= 6 {
        // An even step, as errors often alternate between odd and even sizes.
        let step = 2 * (size / 8).max(1);
        let sizes = [size - 2 * step, size - step, size];
        let errors = sizes.map(&error);
        let noise = errors.iter().fold(0.0, |noise: f64, error| noise.max(error.1));
        if errors.iter().all(|error| error.0.is_finite() && error.0 > CLEARANCE * noise) {
            return classify(sizes.map(|size| size as f64), errors.map(|error| error.0)).map(|decay| (sizes, decay));
        }
        size -= (size / 16).max(1);
    }
    None
}

/// The law through the errors at three evenly spaced sizes.
fn classify(sizes: [f64; 3], errors: [f64; 3]) -> Option<Decay> {
    let drops = [0, 1].map(|i| (errors[i] / errors[i + 1]).ln());
    // The error is set by the first element left out, so powers are of A + 1.
    let growths = [0, 1].map(|i| ((sizes[i + 1] + 1.0) / (sizes[i] + 1.0)).ln());
    let step = sizes[2] - sizes[1];
    if drops.iter().any(|&drop| drop <= 0.0) {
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
        let Some((sizes, Decay::Exponential { decrement, limit })) = fit(200, error) else { panic!() };
        assert!(sizes[2] < 48 && decrement < 0.7 && (limit - 0.7).abs() < 1e-9, "{sizes:?} {decrement} {limit}");
    }

    #[test]
    fn a_power_law_is_algebraic_and_a_constant_has_no_law() {
        let Some((_, Decay::Algebraic { power })) = fit(16, |size| ((size as f64 + 1.0).powi(-5), 0.0)) else {
            panic!()
        };
        assert!((power - 5.0).abs() < 1e-12);
        assert_eq!(fit(16, |_| (1.0, 0.0)), None);
    }
}
