//! The potential of several components together.

use std::sync::Arc;

use num_complex::Complex64;

use super::{AnalyticPotential, Centre, Potential};
use crate::numerics::scalar::Scalar;

/// A sum of potentials. The radial factor is linear in Φ, so each part keeps its closed form.
#[derive(Debug)]
pub(crate) struct Sum(Vec<Arc<dyn Potential>>);

/// Fills `total` with the sum of what `fill` gives for each of `parts`.
fn add_up<P, T: Scalar>(parts: impl Iterator<Item = P>, total: &mut [T], fill: impl Fn(P, &mut [T])) {
    total.fill(T::default());
    let mut terms = total.to_vec();
    for part in parts {
        fill(part, &mut terms);
        total.iter_mut().zip(&terms).for_each(|(sum, &term)| *sum += term);
    }
}

impl Sum {
    /// The sum of `parts`, or the only one.
    pub fn of(parts: Vec<Arc<dyn Potential>>) -> Arc<dyn Potential> {
        if let [only] = &parts[..] { Arc::clone(only) } else { Arc::new(Self(parts)) }
    }

    fn analytic_parts(&self) -> impl Iterator<Item = &dyn AnalyticPotential> {
        self.0.iter().filter_map(|part| part.analytic())
    }
}

impl Potential for Sum {
    fn value(&self, r: f64) -> f64 {
        self.0.iter().map(|part| part.value(r)).sum()
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.0.iter().map(|part| part.enclosed_mass(r)).sum()
    }

    fn density(&self, r: f64) -> f64 {
        self.0.iter().map(|part| part.density(r)).sum()
    }

    fn total(&self) -> f64 {
        self.0.iter().map(|part| part.total()).sum()
    }

    /// The sharpest centre of any part.
    fn centre(&self) -> Centre {
        self.0.iter().map(|part| part.centre()).fold(Centre::Core(f64::INFINITY), Centre::sharper)
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        add_up(self.0.iter(), h, |part, h| part.radial_factor(turning, s, h));
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        (self.analytic_parts().count() == self.0.len()).then_some(self)
    }
}

impl AnalyticPotential for Sum {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        self.analytic_parts().map(|part| part.complex_value(r)).sum()
    }

    fn complex_matter(&self, r: Complex64) -> [Complex64; 2] {
        let parts = self.analytic_parts().map(|part| part.complex_matter(r));
        parts.fold([Complex64::ZERO; 2], |sum, term| [sum[0] + term[0], sum[1] + term[1]])
    }

    fn sector(&self) -> f64 {
        self.analytic_parts().map(AnalyticPotential::sector).fold(f64::INFINITY, f64::min)
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        add_up(self.analytic_parts(), h, |part, h| part.complex_radial_factor(turning, s, h));
    }
}
