//! A model made from a table of its density.

mod density;
mod eddington;
mod fit;
mod gravity;
mod samples;

use std::sync::Arc;

use super::Table;
use crate::distribution::merritt::{self, Inverted};
use crate::distribution::{AnalyticDistribution, Support};
use crate::numerics::piecewise::Piece;
use crate::potential::{Centre, Potential};
use crate::{Error, Result};
use density::Density;
use eddington::Distribution;
use fit::Fit;
use gravity::Gravity;
use samples::Samples;

/// The fall in ln ρ that marks the core radius. It is Plummer's at r = b.
const CORE_DROP: f64 = 2.5 * std::f64::consts::LN_2;

/// A halo steeper than r to minus this, such as an exponential one, leaves no tail of harmonics to speak of.
const STEEPEST_TAIL: f64 = 12.0;
/// The values of Q that are scanned for a negative F. It is several for each of the most knots that a fit has.
const SCAN: usize = 1024;
/// The least and the greatest doubt on the smallest anisotropy radius, and its ratio to the change from every other
/// row. Set by trial; beyond it F would be negative by more than the table's own error.
const LIMIT_SLACK: ([f64; 2], f64) = ([1e-3, 1e-2], 3.0);
/// The coarser model's extensions become power laws this many times sooner, so that their doubt shows. Set by trial.
const SOONER: f64 = 1.5;
/// The radii count as rounded unless exact ones leave less than this share of the scatter. Set by trial.
const MUCH_BETTER: f64 = 0.3;

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::input("model.file", message))
}

/// All that follows from a set of rows, in the table's own units with G = 1.
#[derive(Debug)]
struct Solution {
    density: Density,
    gravity: Gravity,
    distributions: [Distribution; 2],
    core_radius: f64,
}

impl Solution {
    fn new(density: Density, anisotropic: bool) -> Result<Self> {
        check_ends(&density, anisotropic)?;
        let edges = density.edges()?;
        let gravity = Gravity::new(&density, &edges);
        if !(gravity.depth.is_finite() && gravity.depth > 0.0 && gravity.total.is_finite()) {
            return refuse("the mass overflows; give a smooth profile in moderate units");
        }
        let threshold = density.logarithm(edges[0])[0] - CORE_DROP;
        let inside = edges.iter().take_while(|&&r| density.logarithm(r)[0] > threshold).last();
        let core_radius = inside.filter(|_| density.inner_power() == 0.0).map_or(0.0, |&r| r);
        Ok(Self { distributions: eddington::invert(&density, &gravity), density, gravity, core_radius })
    }

    /// The first fit that gives an equilibrium, or what is wrong with the best.
    fn best(fits: Vec<Fit>, samples: &Samples, anisotropic: bool) -> Result<Self> {
        let mut solutions =
            fits.into_iter().map(|fit| Self::new(Density::new(fit, &samples.radii, 1.0), anisotropic)?.if_positive());
        match solutions.next() {
            Some(first) => first.or_else(|error| solutions.find_map(Result::ok).ok_or(error)),
            None => refuse("no smooth curve fits the densities; give rows that are spread over the radii"),
        }
    }

    fn if_positive(self) -> Result<Self> {
        let isotropic = &self.distributions[0].pieces;
        let mut nodes = isotropic.pieces().iter().flat_map(|piece| Piece::nodes([piece.start, piece.end]));
        let Some(q) = nodes.find(|&q| !(0.0..f64::INFINITY).contains(&isotropic.value(q))) else { return Ok(self) };
        let binding = self.gravity.binding.pieces();
        let r = binding[binding.partition_point(|piece| piece.value(piece.end) > q).min(binding.len() - 1)].end;
        refuse(format!(
            "the isotropic distribution function is negative for stars that reach r ≈ {r:.2e}, so this is no \
             equilibrium; give rows that resolve a density which falls outwards with no shoulder, cut or noise"
        ))
    }
}

/// The fits, and the rows as they were weighted: the radii count as rounded unless exact ones fit much better.
fn fitted(samples: Samples) -> (Vec<Fit>, Samples) {
    let scatter = |fits: &[Fit]| fits.first().map_or(f64::INFINITY, |fit| fit.scatter);
    let exact = Fit::candidates(&samples);
    (samples.with_rounded_radii().map(|rounded| (Fit::candidates(&rounded), rounded)))
        .filter(|(fits, _)| MUCH_BETTER * scatter(fits) < scatter(&exact))
        .unwrap_or((exact, samples))
}

fn check_ends(density: &Density, anisotropic: bool) -> Result<()> {
    let (inner, outer) = (density.inner_power(), density.outer_power());
    match density.fit.edge {
        _ if inner > 1.9 => refuse(format!(
            "the density rises as r^−{inner:.2} at the centre, where the potential is then infinite or nearly so; \
             give a cusp shallower than r^−1.9"
        )),
        _ if outer < 3.2 => refuse(format!(
            "the density has the logarithmic slope {:.2} at the last row, so the mass is infinite or nearly so; \
             extend the table until it falls faster than r^−3.2, or taper it smoothly to zero",
            -outer
        )),
        _ if anisotropic && outer < 3.55 => refuse(format!(
            "the density falls only as r^−{outer:.2}, so an Osipkov–Merritt distribution function does not vanish \
             at Q = 0; give a density steeper than r^−3.55, or remove `anisotropy_radius`"
        )),
        Some(edge) if !(1.52..50.0).contains(&edge.power) => refuse(format!(
            "the density ends as (R − r)^{:.2} at R = {:.3e}, but an equilibrium needs a power from 1.52 to 50; \
             taper it smoothly, or remove the rows of zero density to continue it as a power law",
            edge.power, edge.radius
        )),
        _ => Ok(()),
    }
}

/// A table's model, in units of its mass and its half-mass radius.
#[derive(Debug, Clone)]
pub(super) struct Tabulated {
    solution: Arc<Solution>,
    /// From every other row, and with other extensions.
    coarse: Option<Arc<Solution>>,
    /// Whether the user sets the mass, so that it is the same for the coarser model.
    rescaled: bool,
    pub notes: Vec<String>,
    pub mass: f64,
    pub length: f64,
}

impl Tabulated {
    pub(super) fn new(table: &Table, anisotropic: bool, rescaled: bool) -> Result<Self> {
        let mut notes = Vec::new();
        let (fits, samples) = fitted(Samples::new(table, &mut notes)?);
        let (solution, halved) = (Solution::best(fits, &samples, anisotropic)?, samples.halved());
        let coarse = solution.density.fit.refit(&halved).map(|fit| Density::new(fit, &halved.radii, SOONER));
        let Some(Ok(coarse)) = coarse.map(|density| Solution::new(density, anisotropic)) else {
            return refuse(
                "every other row gives no model, so the error cannot be judged; give more rows, further out",
            );
        };
        let (mass, length) = (solution.gravity.total, solution.gravity.half_mass_radius());
        notes.extend(solution.density.notes());
        let [inner, outer] = solution.density.span.map(|r| solution.gravity.enclosed_mass(r) / mass);
        notes.push(format!(
            "The table's own mass is {mass:.6e}, of which a share of {:.1e} lies in these extensions. \
             Error bars include the change on using every other row and other extensions.",
            inner + (1.0 - outer)
        ));
        Ok(Self { solution: Arc::new(solution), coarse: Some(Arc::new(coarse)), rescaled, notes, mass, length })
    }

    /// The same model from every other row.
    pub(super) fn coarser(&self) -> Option<Self> {
        let solution = self.coarse.clone()?;
        let mass = if self.rescaled { solution.gravity.total } else { self.mass };
        Some(Self { solution, coarse: None, notes: Vec::new(), mass, ..*self })
    }

    /// F₀ or F₁ in the solver's units.
    fn distribution(&self, part: usize, q: f64) -> [f64; 2] {
        let potential = self.mass / self.length;
        let unit = potential.sqrt() * if part == 0 { self.length * self.length } else { 1.0 };
        let [value, slope] = self.solution.distributions[part].at(q * potential);
        [value * unit, slope * unit * potential]
    }
}

impl Potential for Tabulated {
    fn centre(&self) -> Centre {
        Centre::with_radius(self.solution.core_radius / self.length)
    }

    fn value(&self, r: f64) -> f64 {
        self.solution.gravity.potential(r * self.length) * self.length / self.mass
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.solution.gravity.enclosed_mass(r * self.length) / self.mass
    }

    fn density(&self, r: f64) -> f64 {
        self.solution.density.value(r * self.length) * self.length.powi(3) / self.mass
    }
}

impl Inverted for Tabulated {
    fn support(&self) -> Support {
        let density = &self.solution.density;
        let power = density.fit.edge.map_or(density.outer_power().min(STEEPEST_TAIL), |edge| edge.power);
        Support::isotropic(density.outer_radius().map(|radius| radius / self.length), power - 1.5)
    }

    fn isotropic(&self, q: f64) -> [f64; 2] {
        self.distribution(0, q)
    }

    fn anisotropic(&self, q: f64) -> [f64; 2] {
        self.distribution(1, q)
    }

    fn analytic_isotropic(&self) -> Option<&dyn AnalyticDistribution> {
        None
    }

    fn limit(&self) -> merritt::Limit {
        let mut limit = merritt::limit(self, SCAN);
        let coarse = self.coarser().map_or(0.0, |coarse| merritt::limit(&coarse, SCAN).anisotropy_radius);
        let ([least, most], factor) = LIMIT_SLACK;
        limit.slack = (factor * (coarse / limit.anisotropy_radius - 1.0).abs()).clamp(least, most);
        limit
    }
}
