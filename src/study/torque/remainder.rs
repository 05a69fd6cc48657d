//! The harmonics of a satellite that are not computed, from the law that the computed ones approach.
//!
//! In a sphere the torque of a high l tends to that of short waves in a uniform sea of stars, with a correction of the
//! order of 1/l². Self-gravity adds another of that order. A disc is too cold for the first limit to be of use, so only
//! its shape in m is taken, and its self-gravity falls as 1/m.

use std::collections::BTreeMap;

use super::options::{Point, Task};
use crate::study::perturber::local::Sea;

/// Every harmonic up to this one is a term of its own. From there each term is this ratio wider than the last.
const DENSE: usize = 48;
const WIDER: f64 = 1.1;
/// The terms end where the wavenumber times the satellite's size is this. Hernquist's form factor is then under 1e-3.
const LAST_WAVE: f64 = 50.0;
/// The factor on the error that the drift of the law suggests.
const SAFETY: f64 = 1.5;
/// The share of that error between two harmonics that were computed.
const BETWEEN: f64 = 0.3;

/// For one l, or one run of them: its middle, its torque in the limit, and the shapes of the two corrections.
#[derive(Debug, Clone, Copy)]
struct Expected {
    l: f64,
    limit: f64,
    shapes: [f64; 2],
}

/// The law of the harmonics of one point, from l = 1 up.
pub(super) struct Law(Vec<Expected>);

/// The sum of what was not computed.
#[derive(Default)]
pub(super) struct Remainder {
    /// The first terms, each by its l.
    pub terms: BTreeMap<usize, f64>,
    pub sum: f64,
    /// The error of the law.
    pub error: f64,
    /// By how much the sum changes with each computed harmonic.
    pub leverage: BTreeMap<usize, f64>,
}

impl Law {
    /// A bar has one harmonic, and so an empty law. A satellite's ends at any `last` harmonic.
    pub fn new(task: &Task, point: Point, last: Option<usize>) -> Self {
        let Some((satellite, radius)) = task.satellite().zip(point.radius) else { return Self(Vec::new()) };
        let (system, reach) = (task.problem.model.system(), (satellite.scale / radius).asinh());
        let directions =
            system.disc().is_none().then(|| Sea::new(system, radius).drag_by_direction(radius * point.frequency));
        let expected = |(l, count): (f64, f64)| {
            let (wave, shape) = (l + 0.5, |sine: f64| satellite.form_factor((l + 0.5) * reach / sine).powi(2));
            let Some(directions) = &directions else {
                return Expected {
                    l,
                    limit: 0.0,
                    shapes: [count * shape(1.0) / wave, count * shape(1.0) / (wave * wave)],
                };
            };
            let drag: f64 = directions.iter().map(|&(sine, drag)| drag * shape(sine)).sum();
            Expected {
                l,
                limit: -satellite.mass.powi(2) * radius * count * drag / wave,
                shapes: [count * shape(1.0) / wave.powi(3); 2],
            }
        };
        let starts = std::iter::successors(Some(DENSE as f64 + 0.5), |start| Some(start * WIDER));
        let runs = starts
            .take_while(|start| start * reach < LAST_WAVE)
            .map(|start| (start * WIDER.sqrt(), start * WIDER.sqrt() * WIDER.ln()));
        let all = (1..=DENSE).map(|l| (l as f64, 1.0)).chain(runs);
        Self(all.take_while(|own| last.is_none_or(|last| own.0 <= last as f64)).map(expected).collect())
    }

    /// The whole torque if every harmonic had its limit, from l = `first` up.
    pub fn limit_from(&self, first: usize) -> f64 {
        self.0.iter().skip(first - 1).map(|own| own.limit).sum()
    }

    /// What is missing from the `known` bare torques or, if they are `dressings`, from what self-gravity adds to those.
    ///
    /// Odd and even harmonics differ in a core, so each follows those of its own parity.
    pub fn remainder(&self, known: &BTreeMap<usize, f64>, dressings: bool) -> Remainder {
        let parts = |own: &Expected| if dressings { (0.0, own.shapes[1]) } else { (own.limit, own.shapes[0]) };
        let mut remainder = Remainder::default();
        for (l, own) in (1..).zip(&self.0).filter(|(l, _)| !known.contains_key(l)) {
            let (limit, shape) = parts(own);
            let coefficient = |(&l, &value): (&usize, &f64)| {
                let (limit, shape) = parts(&self.0[l - 1]);
                (l, 1.0 / (l as f64 + 0.5), (value - limit) / shape, shape)
            };
            let alike: Vec<_> = known.iter().filter(|(other, _)| *other % 2 == l % 2).map(coefficient).collect();
            let above = alike.partition_point(|other| other.0 < l);
            let Some(&[low, high]) =
                alike.get(above.min(alike.len() - 1).saturating_sub(1)..).and_then(<[_]>::first_chunk)
            else {
                remainder.error = f64::INFINITY;
                continue;
            };
            let (place, drift) = ((1.0 / (own.l + 0.5) - low.1) / (high.1 - low.1), high.2 - low.2);
            let value = limit + shape * (low.2 + drift * place.min(1.0));
            let doubt = if place > 1.0 { (place - 1.0).max(BETWEEN) } else { BETWEEN * 4.0 * place * (1.0 - place) };
            remainder.sum += value;
            remainder.error += SAFETY * doubt * (drift * shape).abs();
            remainder.terms.extend((l <= DENSE).then_some((l, value)));
            for (other, share) in [(low, 1.0 - place.min(1.0)), (high, place.min(1.0))] {
                *remainder.leverage.entry(other.0).or_default() += share * shape / other.3;
            }
        }
        remainder
    }
}
