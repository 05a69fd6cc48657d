//! Reads `[expand]` and `[converge]`, which list the bases to compare.

use super::{Config, Settings};
use crate::Error;
use crate::basis::BasisKind::{self, *};
use crate::model::Model;
use crate::response::resolution::setup::Setup;
use crate::study::{Comparison, ExpandOptions, Profile};
use crate::{Problem, Result};

/// The default bases for a radial perturbation of no net mass.
const RADIAL: [BasisKind; 4] = [CluttonBrock, ModifiedCluttonBrock, EvenPower, AllPower];
/// The default bases for any other.
const GENERAL: [BasisKind; 2] = [CluttonBrock, HernquistOstriker];

impl Config {
    /// What `[expand]` and `[profile]` ask for. The `problem` gives the harmonic and the default lengths.
    pub fn expand_options(&self, problem: &Problem) -> Result<ExpandOptions> {
        if problem.model.is_disc() {
            return Err(Error::input(
                "model.type",
                "`expand` compares the bases of spheres, and a disc has only one; use `converge`",
            ));
        }
        let profiles = self.profiles(&problem.model, problem.l)?;
        let zero_mass = problem.l == 0 && !profiles.iter().any(Profile::has_net_mass);
        let bases = if zero_mass { &RADIAL[..] } else { &GENERAL };
        let mut options =
            ExpandOptions::new(profiles[0].clone(), self.comparison("expand", problem, bases, &[4, 8, 16])?);
        options.tolerance = self.get("expand.tolerance")?.unwrap_or(options.tolerance);
        Ok(ExpandOptions { profiles, l: problem.l, radii: self.get("expand.radii")?, ..options })
    }

    /// The bases that `[converge]` compares on `problem`.
    pub fn converge_comparison(&self, problem: &Problem) -> Result<Comparison> {
        let system = problem.model.system();
        if problem.model.is_disc() {
            let scale = problem.scale.unwrap_or(Setup::new(problem, 1e-3, 1.0).scale * problem.model.units().length);
            let scaled = Problem { scale: Some(scale), ..problem.clone() };
            return self.comparison("converge", &scaled, &[CluttonBrock], &[8, 12, 16, 20, 24, 32]);
        }
        let mut bases = if problem.l == 0 && !system.centre().is_cusp() { RADIAL.to_vec() } else { GENERAL.to_vec() };
        let covers = |radius: f64| problem.scale.is_none_or(|scale| scale >= radius * problem.model.units().length);
        if system.radius().is_some_and(covers) && !self.has_keys("converge.scales") {
            bases.push(Bessel);
        }
        self.comparison("converge", problem, &bases, &[4, 8, 12, 16, 20, 24])
    }

    /// Whether any key starts with `prefix`, such as the name of a section.
    pub(crate) fn has_keys(&self, prefix: &str) -> bool {
        self.entries.keys().any(|key| key.starts_with(prefix))
    }

    /// The lists of a section. For one that is left out, the value in `[basis]` if there is one, or else the default.
    fn comparison(&self, section: &str, problem: &Problem, bases: &[BasisKind], sizes: &[usize]) -> Result<Comparison> {
        let key = |name: &str| format!("{section}.{name}");
        let bases = self.get(&key("bases"))?.or(problem.basis.map(|kind| vec![kind])).unwrap_or_else(|| bases.to_vec());
        let sizes = self.get(&key("sizes"))?.or(problem.size.map(|size| vec![size])).unwrap_or_else(|| sizes.to_vec());
        let scale = problem.scale.unwrap_or_else(|| default_scale(&problem.model, &bases));
        Ok(Comparison { bases, sizes, scales: self.get(&key("scales"))?.unwrap_or_else(|| vec![scale]) })
    }
}

/// The model's length, or its outer radius if a Bessel basis must cover it.
fn default_scale(model: &Model, bases: &[BasisKind]) -> f64 {
    model.units().length * model.system().radius().filter(|_| bases.contains(&Bessel)).unwrap_or(1.0)
}

impl Settings {
    /// Adds the defaults of the lists in `section`.
    pub(crate) fn with_comparison(self, section: &str, comparison: &Comparison) -> Self {
        self.or(&format!("{section}.bases"), &comparison.bases)
            .or(&format!("{section}.sizes"), &comparison.sizes)
            .chosen(&format!("{section}.scales"), &comparison.scales)
    }
}
