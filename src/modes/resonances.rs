//! The radii at which a pattern resonates with the circular orbits of a disc.

use roots::{SimpleConvergency, find_root_brent};
use serde::{Deserialize, Serialize};

use crate::Problem;

/// Resonances are looked for within so many steps of ln r to each side of the unit length.
const STEPS: i32 = 600;
const STEP: f64 = 0.02;

/// The resonant radii of a mode of a disc, in the model's units.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Resonances {
    /// Where Ω is the pattern speed, if anywhere.
    pub corotation: Option<f64>,
    /// Each radius at which Ω − κ/m is, outwards. A core has two or none.
    pub inner_lindblad: Vec<f64>,
    /// Where Ω + κ/m is, if anywhere.
    pub outer_lindblad: Option<f64>,
}

impl Resonances {
    /// Those of prograde stars with the real `frequency`, in the solver's units. `None` unless it has a pattern speed.
    pub(super) fn of(problem: &Problem, frequency: f64) -> Option<Self> {
        let policy = problem.policy();
        let potential = policy.pattern_host()?;
        let radii = |n1: f64| -> Vec<f64> {
            let excess = |log: f64| {
                let [_, omega, kappa] = potential.circular(log.exp());
                problem.l as f64 * omega + n1 * kappa - frequency
            };
            let spans = (-STEPS..STEPS).map(|i| [i, i + 1].map(|end| STEP * f64::from(end)));
            let crossed = spans.filter(|&[low, high]| frequency != 0.0 && (excess(low) > 0.0) != (excess(high) > 0.0));
            let root = |[low, high]: [f64; 2]| {
                find_root_brent(low, high, excess, &mut SimpleConvergency { eps: 1e-13, max_iter: 100 }).unwrap_or(low)
            };
            crossed.map(|span| root(span).exp() * problem.model.units().length).collect()
        };
        Some(Self { corotation: radii(0.0).pop(), inner_lindblad: radii(-1.0), outer_lindblad: radii(1.0).pop() })
    }
}
