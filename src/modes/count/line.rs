//! The roots on a line where M is real, at which an eigenvalue of Δ⁻¹M passes through 1.

use num_complex::Complex64;
use rayon::prelude::*;
use roots::{SimpleConvergency, find_root_brent};

use crate::Result;
use crate::modes::candidate::Candidate;
use crate::response::sum::dispersion::Track;
use crate::response::translation::deflated::Deflated;

pub(super) fn point(track: Track, at: f64) -> Complex64 {
    if track == Track::Axis { Complex64::new(0.0, at) } else { at.into() }
}

/// Where an eigenvalue passes through 1. In a definite response each is monotonic, and the ends tell it all.
pub(super) fn crossings(response: &Deflated, track: Track, [low, high]: [f64; 2]) -> Result<Vec<Candidate>> {
    let steps = if response.plain.is_definite() { 1 } else { (2.0 * (high / low).ln()).ceil() as usize + 3 };
    let places: Vec<f64> = (0..=steps).map(|i| (low * (high / low).powf(i as f64 / steps as f64)).min(high)).collect();
    let values = response.whole_values(&places.iter().map(|&at| point(track, at)).collect::<Vec<_>>())?;
    let counts: Vec<usize> = values.iter().map(|values| values.iter().filter(|&&value| value > 1.0).count()).collect();
    let passing = |counts: &[usize]| counts[0].min(counts[1])..counts[0].max(counts[1]);
    let brackets = places.windows(2).zip(counts.windows(2).map(passing));
    let brackets: Vec<_> = brackets.flat_map(|(ends, indices)| indices.map(move |index| (ends, index))).collect();
    let root = |(ends, index): (&[f64], usize)| {
        let excess = |log: f64| {
            response
                .whole_values(&[point(track, log.exp().min(high))])
                .map_or(f64::NAN, |values| values[0][index] - 1.0)
        };
        let mut convergence = SimpleConvergency { eps: 1e-9, max_iter: 100 };
        let log = find_root_brent(ends[0].ln(), ends[1].ln(), excess, &mut convergence);
        let omega = point(track, log.map_or((ends[0] * ends[1]).sqrt(), |log| log.exp().min(high)));
        Ok(Candidate::with_vector(track, omega, response.whole_spectrum(omega)?.swap_remove(index).1))
    };
    brackets.into_par_iter().map(root).collect()
}
