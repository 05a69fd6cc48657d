//! The kernels of every l of a sphere, from one sum over orbits for each n2.

use std::sync::Arc;

use super::{Kernel, Plan, triangle};
use crate::geometry::{Resonances, Sphere};
use crate::{Problem, Result};

/// A symmetric kernel, as lower triangles.
#[derive(Clone)]
pub(crate) struct Sampled {
    /// One for each step.
    pub samples: Vec<f64>,
    /// See [`Kernel::instant`].
    pub instant: Vec<f64>,
}

/// The kernel of each l up to `last`, in the columns of a `problem`, with the `plan` that each n2 needs.
///
/// It takes a potential to −4π ∫ g δρ r² dr for each function g. If it `gives_momentum`, that is to
/// −4π l(l + 1) ∫ g ρ T r³ dr, where the mean velocity across the radius is T times the gradient of Y_lm on the unit sphere.
pub(crate) fn kernels(
    problem: &Problem,
    last: usize,
    gives_momentum: bool,
    plan: impl Fn(&Problem) -> Plan,
) -> Result<Vec<Sampled>> {
    let mut kernels: Vec<Sampled> = Vec::new();
    for n2 in 0..=last {
        problem.monitor.report("kernels", n2, last + 1)?;
        let geometry = Arc::new(Resonances { n2, gives_momentum });
        let own = Problem { l: n2, geometry: Some(geometry), monitor: problem.monitor.silent(), ..problem.clone() };
        let plan = plan(&own);
        let Kernel { samples, instant, entries, .. } = Kernel::new(&own, &plan)?;
        // An unpaired kernel holds minus its imaginary part in the odd rows and the even columns.
        let places: Vec<usize> = (0..plan.setup.rows())
            .flat_map(|i| {
                (0..=i).map(move |j| if gives_momentum { triangle(2 * i + 1) + 2 * j } else { triangle(i) + j })
            })
            .collect();
        let empty = |own: &[f64]| vec![0.0; own.len() / entries * places.len()];
        kernels.resize_with(last + 1, || Sampled { samples: empty(&samples), instant: empty(&instant) });
        for (l, kernel) in kernels.iter_mut().enumerate().skip(n2).step_by(2) {
            let share = Sphere { l }.share(n2 as i32) * if gives_momentum { -1.0 } else { 1.0 };
            for (sums, own) in [(&mut kernel.samples, &samples), (&mut kernel.instant, &instant)] {
                for (sums, own) in sums.chunks_exact_mut(places.len()).zip(own.chunks_exact(entries)) {
                    sums.iter_mut().zip(&places).for_each(|(sum, &place)| *sum += share * own[place]);
                }
            }
        }
    }
    Ok(kernels)
}
