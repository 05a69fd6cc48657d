//! Between the public [`Equilibrium`], which is one self-consistent whole, and the solver's [`System`].

use std::f64::consts::PI;
use std::sync::Arc;

use num_complex::Complex64;

use super::doubts::{COARSER_WEIGHT, Doubts, Variant, Wanted};
use super::equilibrium::{Continuation, Equilibrium, Structure};
use super::note::Note;
use super::system::System;
use crate::distribution::{AnalyticDistribution, Distribution, Support};
use crate::potential::{AnalyticPotential, Centre, Potential, UNDEFINED};

/// The radius at which the power of a user's cusp is measured.
const CUSP: f64 = 1e-4;

/// A user's equilibrium, as a potential and as the stars in it.
#[derive(Debug)]
struct Custom(Arc<dyn Equilibrium>);

/// The system of one component that `equilibrium` describes.
pub(super) fn system_of(equilibrium: Arc<dyn Equilibrium>) -> System {
    let custom = Arc::new(Custom(Arc::clone(&equilibrium)));
    let variant = |coarser: Arc<dyn Equilibrium>| Variant {
        scatter: None,
        make: Box::new(move || Some((system_of(Arc::clone(&coarser)), COARSER_WEIGHT))),
    };
    let doubts = Doubts { variants: equilibrium.coarser().map(variant).into_iter().collect(), bump: false };
    let notes = equilibrium.notes().into_iter().map(Note::fact).collect();
    System::isolated(equilibrium.name(), custom.clone(), custom).with_data(notes, doubts)
}

impl Potential for Custom {
    fn value(&self, r: f64) -> f64 {
        self.0.potential(r)
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.0.enclosed_mass(r)
    }

    fn density(&self, r: f64) -> f64 {
        self.0.density(r)
    }

    fn centre(&self) -> Centre {
        match self.0.structure().core_radius {
            0.0 => {
                let power = 3.0 - 4.0 * PI * CUSP.powi(3) * self.0.density(CUSP) / self.0.enclosed_mass(CUSP);
                Centre::Cusp(power.max(f64::EPSILON))
            }
            radius => Centre::Core(radius),
        }
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.0.radial_factor(turning, s, h);
    }

    fn analytic(&self) -> Option<&dyn AnalyticPotential> {
        self.0.continuation().and(Some(self))
    }
}

impl AnalyticPotential for Custom {
    fn complex_value(&self, r: Complex64) -> Complex64 {
        self.0.continuation().map_or(UNDEFINED, |turned| turned.turned_potential(r))
    }

    /// Only the inversion of a density needs these, and a user's equilibrium has its F.
    fn complex_matter(&self, _: Complex64) -> [Complex64; 2] {
        [UNDEFINED; 2]
    }

    fn complex_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        match self.0.continuation() {
            Some(turned) => turned.turned_radial_factor(turning, s, h),
            None => h.fill(UNDEFINED),
        }
    }
}

impl Distribution for Custom {
    fn value(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.0.distribution(binding, angular_momentum)
    }

    fn gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        self.0.distribution_gradient(binding, angular_momentum)
    }

    fn support(&self) -> Support {
        let Structure { radius, anisotropy_radius, kink, edge_power, tail_exponents, .. } = self.0.structure();
        Support { radius, fading: None, anisotropy_radius, central_anisotropy: 0.0, kink, edge_power, tail_exponents }
    }

    fn analytic(&self) -> Option<&dyn AnalyticDistribution> {
        self.0.continuation().and(Some(self))
    }
}

impl AnalyticDistribution for Custom {
    fn complex_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2] {
        self.0.continuation().map_or([UNDEFINED; 2], |turned| turned.turned_gradient(binding, angular_momentum))
    }
}

impl System {
    /// The stars of each live component, with their own ε at the system's `binding`.
    fn at_binding(&self, binding: f64) -> impl Iterator<Item = (&dyn Distribution, f64)> {
        let level = |radius: Option<f64>| radius.map_or(0.0, |radius| self.potential().value(radius));
        let several = self.live().count() > 1;
        let offset = move |stars: &dyn Distribution| level(stars.support().radius) - level(self.radius());
        self.live().map(move |stars| (stars, if several { binding + offset(stars) } else { binding }))
    }
}

/// The total potential and density, and the sum of the distribution functions.
impl Equilibrium for System {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn structure(&self) -> Structure {
        let Support { radius, anisotropy_radius, kink, edge_power, tail_exponents, .. } = self.support();
        let core_radius = self.centre().radius();
        Structure { radius, core_radius, anisotropy_radius, kink, edge_power, tail_exponents }
    }

    fn potential(&self, r: f64) -> f64 {
        System::potential(self).value(r)
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.potential().enclosed_mass(r)
    }

    fn density(&self, r: f64) -> f64 {
        self.potential().density(r)
    }

    fn distribution(&self, binding: f64, angular_momentum: f64) -> f64 {
        self.at_binding(binding).map(|(stars, binding)| stars.value(binding, angular_momentum)).sum()
    }

    fn distribution_gradient(&self, binding: f64, angular_momentum: f64) -> [f64; 2] {
        let gradients = self.at_binding(binding).map(|(stars, binding)| stars.gradient(binding, angular_momentum));
        gradients.fold([0.0; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.potential().radial_factor(turning, s, h);
    }

    fn continuation(&self) -> Option<&dyn Continuation> {
        self.is_analytic().then_some(self)
    }

    fn coarser(&self) -> Option<Arc<dyn Equilibrium>> {
        Some(Arc::new(self.doubts.systems(Wanted::All(0.0)).next()?.0))
    }

    fn notes(&self) -> Vec<String> {
        self.notes.iter().map(|note| note.text.clone()).collect()
    }
}

impl Continuation for System {
    fn turned_potential(&self, r: Complex64) -> Complex64 {
        self.potential().analytic().map_or(UNDEFINED, |potential| potential.complex_value(r))
    }

    fn turned_gradient(&self, binding: Complex64, angular_momentum: Complex64) -> [Complex64; 2] {
        let analytic = self.live().filter_map(|stars| stars.analytic());
        let gradients = analytic.map(|stars| stars.complex_gradient(binding, angular_momentum));
        gradients.fold([Complex64::ZERO; 2], |sum, own| [sum[0] + own[0], sum[1] + own[1]])
    }

    fn turned_radial_factor(&self, turning: [Complex64; 2], s: &[Complex64], h: &mut [Complex64]) {
        match self.potential().analytic() {
            Some(potential) => potential.complex_radial_factor(turning, s, h),
            None => h.fill(UNDEFINED),
        }
    }
}
