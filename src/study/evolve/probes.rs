//! Takes coefficients to δΦ and δρ in the user's units.

use crate::basis::Basis;
use crate::response::resolution::setup::Setup;
use crate::{Problem, Result};

pub(super) struct Probes {
    /// The basis at the user's scale.
    pub basis: Basis,
    /// The radius beyond which there are no stars.
    edge: f64,
    g: f64,
    /// The harmonic that is given. In a rotating sphere it is the lowest, which need not be that of the basis.
    l: usize,
}

impl Probes {
    pub fn of(problem: &Problem, setup: Setup) -> Result<Self> {
        Ok(Self::new(problem, problem.user_basis(setup.kind, setup.size, setup.scale * problem.model.units().length)?))
    }

    pub fn new(problem: &Problem, basis: Basis) -> Self {
        let (units, edge) = (problem.model.units(), problem.model.system().radius());
        let l = problem.first_degree().filter(|_| problem.rotates()).unwrap_or(basis.l());
        Self { l, basis, edge: edge.map_or(f64::INFINITY, |edge| edge * units.length), g: units.g }
    }

    /// Outside a finite model δΦ falls exactly as r^−(l+1), and at l = 0 it vanishes, as no mass is added.
    pub fn potential(&self, r: f64) -> Vec<f64> {
        let factor = match self.l {
            _ if r < self.edge => 1.0,
            0 => 0.0,
            l => (self.edge / r).powi(l as i32 + 1),
        };
        self.basis.potentials(r.min(self.edge)).into_iter().map(|phi| phi * factor).collect()
    }

    pub fn density(&self, r: f64) -> Vec<f64> {
        let density = |rho: f64| if r < self.edge { rho * self.basis.to_mass() / self.g } else { 0.0 };
        let [own, given] = [self.l, self.basis.l()].map(|l| (l * (l + 1)) as f64);
        let excess = if own == given { 0.0 } else { (own - given) / (r * r) };
        self.basis
            .densities(r)
            .into_iter()
            .zip(self.basis.potentials(r))
            .map(|(rho, phi)| density(rho - excess * phi))
            .collect()
    }
}
