//! A model made from a table of its density.

mod curve;
mod density;
mod differences;
mod edge;
mod estimate;
mod fit;
mod noisy;
mod samples;
mod scatter;
mod solution;
mod trend;
mod trial;

use std::fmt;
use std::sync::Arc;

use super::Table;
use crate::density::{Density, STEEPEST_TAIL};
use crate::distribution::merritt::{self, Inverted};
use crate::distribution::{AnalyticDistribution, Support};
use crate::model::note::Note;
use crate::model::note::percent;
use crate::potential::{Centre, Potential, Scaled, radius_where};
use crate::{Error, Result};
use estimate::{Estimate, Rival};
use samples::Samples;
pub(super) use solution::Demands;
use solution::Solution;

/// The values of Q that are scanned for a negative F. It is several for each of the most knots that a fit has.
const SCAN: usize = 1024;
/// The least and the greatest doubt on the smallest anisotropy radius, and its ratio to that radius's error bar. Set by
/// trial; beyond it F would be negative by more than the table's own error.
const LIMIT_SLACK: ([f64; 2], f64) = ([1e-3, 0.1], 1.5);
/// Zeros that follow no plunge are ignored if the halo that is put in their place holds under this share of the mass.
const SLIGHT_CUT: f64 = 0.01;
/// With more than this share of the mass beyond the rows, the model is partly our own, and the user is warned.
const MUCH_EXTENDED: f64 = 0.1;
/// An enclosed mass and its model may differ at the first row by this share of the total, or by the second of its own.
const CENTRAL_MASS: [f64; 2] = [1e-3, 0.5];

fn refuse<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::input("model.file", message))
}

fn cut_off<T>(r: f64) -> Result<T> {
    refuse(format!(
        "the density is cut to zero at r = {r} with no plunge before it, which no equilibrium can be; taper it \
         smoothly, or give a `cutoff_radius` well inside that, or remove the rows of zero density"
    ))
}

/// A table's model, in units of its mass and its half-mass radius.
#[derive(Clone)]
pub(super) struct Tabulated {
    solution: Arc<Solution>,
    rivals: Arc<[Rival]>,
    demands: Demands,
    /// Whether the user sets the mass, so that it is the same for every rival.
    rescaled: bool,
    pub doubtful_bump: bool,
    pub notes: Vec<Note>,
    pub mass: f64,
    pub length: f64,
}

impl fmt::Debug for Tabulated {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Tabulated").field("mass", &self.mass).field("length", &self.length).finish_non_exhaustive()
    }
}

impl Tabulated {
    pub(super) fn new(table: &Table, demands: Demands, rescaled: bool) -> Result<Self> {
        let mut notes = crate::model::table::reading_notes(table.notes());
        let samples = Samples::new(table, &mut notes)?;
        let zeros = samples.zeros;
        // Rows that hold their greatest mass at an edge cannot be continued, and the edge is the cause.
        let shells = || samples.rows.iter().map(|row| row.log + 3.0 * row.radius.ln());
        let rises_to_edge = demands.cutoff.is_none() && shells().reduce(f64::max) == shells().next_back();
        if let Some(zeros) = zeros.filter(|zeros| zeros.rows > 1 && rises_to_edge) {
            return cut_off(zeros.radius);
        }
        let Estimate { solution, rivals, span, ended, doubtful_bump, mut notes } =
            Estimate::new(samples, table.errors_were_found(), demands, notes)?;
        let (gravity, density) = (&solution.gravity, &solution.density);
        let mass = gravity.total();
        let length = span[1] * radius_where(|x| gravity.enclosed_mass(x * span[1]) < 0.5 * mass);
        if let Some(zeros) = zeros.filter(|_| ended && density.outer_radius().is_none()) {
            let (r, beyond) = (zeros.radius, 1.0 - gravity.enclosed_mass(zeros.radius) / mass);
            if zeros.rows > 1 && beyond > SLIGHT_CUT {
                return cut_off(r);
            }
            notes.push(Note::warning(format!("The rows of zero density from r = {r} on are left out, as the density jumps to zero and does not fall to it.")));
        }
        if table.is_enclosed_mass() && demands.cutoff.is_none() {
            check_central_mass(table, &solution)?;
        }
        notes.extend(density.notes(span).map(Note::fact));
        let [inner, outer] = span.map(|r| gravity.enclosed_mass(r) / mass);
        let extended = inner + (1.0 - outer);
        let text = format!(
            "The table's own mass is {mass:.6e}, of which {} lies beyond its rows. \
             Error bars include the scatter of the rows, and the doubt in how the density continues beyond them.",
            percent(extended)
        );
        notes.push(Note { text, is_warning: extended > MUCH_EXTENDED });
        Ok(Self {
            solution: Arc::new(solution),
            rivals: rivals.into(),
            demands,
            rescaled,
            doubtful_bump,
            notes,
            mass,
            length,
        })
    }

    /// For each rival that follows the scatter, about how far its density is from this one's.
    pub(super) fn scatters(&self) -> impl Iterator<Item = Option<f64>> {
        self.rivals.iter().map(|rival| rival.scatter)
    }

    /// Another model that the rows allow, and how many times its distance from this one counts.
    pub(super) fn rival(&self, index: usize) -> Option<(Self, f64)> {
        let (solution, weight) = self.rivals[index].solution()?;
        let mass = if self.rescaled { solution.gravity.total() } else { self.mass };
        Some((Self { solution, rivals: Arc::new([]), notes: Vec::new(), mass, ..*self }, weight))
    }

    /// The density in the solver's units.
    pub(super) fn shape(&self) -> Arc<dyn Density> {
        Arc::new(self.scaled::<dyn Density>(self.solution.density.clone()))
    }

    fn gravity(&self) -> Scaled<dyn Potential> {
        self.scaled::<dyn Potential>(self.solution.gravity.clone())
    }

    fn scaled<S: ?Sized>(&self, shape: Arc<S>) -> Scaled<S> {
        Scaled { shape, mass: self.mass.recip(), length: self.length.recip() }
    }

    /// F₀ or F₁ in the solver's units.
    fn distribution(&self, part: usize, q: f64) -> [f64; 2] {
        let potential = self.mass / self.length;
        let unit = potential.sqrt() * if part == 0 { self.length * self.length } else { 1.0 };
        let [value, slope] = self.solution.distributions[part].at(q * potential);
        [value * unit, slope * unit * potential]
    }
}

/// Only the steps of an enclosed mass are fitted, so a point mass at its centre would be lost.
fn check_central_mass(table: &Table, solution: &Solution) -> Result<()> {
    let first = usize::from(table.radii()[0] == 0.0);
    let (r, given) = (table.radii()[first], table.values()[first]);
    let own = solution.gravity.enclosed_mass(r);
    if (given - own).abs() > (CENTRAL_MASS[0] * solution.gravity.total()).max(CENTRAL_MASS[1] * own) {
        let masses = format!("the mass within r = {r} is {given:.3e}, but the later rows lead inwards to {own:.3e}");
        return refuse(format!("{masses}; take out any point mass, or start the table further in"));
    }
    Ok(())
}

impl Potential for Tabulated {
    fn centre(&self) -> Centre {
        self.gravity().centre()
    }

    fn value(&self, r: f64) -> f64 {
        self.solution.gravity.value(r * self.length) * self.length / self.mass
    }

    fn enclosed_mass(&self, r: f64) -> f64 {
        self.solution.gravity.enclosed_mass(r * self.length) / self.mass
    }

    fn density(&self, r: f64) -> f64 {
        self.solution.gravity.density(r * self.length) * self.length.powi(3) / self.mass
    }

    fn radial_factor(&self, turning: [f64; 2], s: &[f64], h: &mut [f64]) {
        self.gravity().radial_factor(turning, s, h);
    }
}

impl Inverted for Tabulated {
    fn support(&self) -> Support {
        let density = &self.solution.density;
        let power = density.curve.edge.map_or(density.outer_power().min(STEEPEST_TAIL), |edge| edge.power);
        let fading = self.solution.fading.map(|radii| radii.map(|r| r / self.length));
        Support { fading, ..Support::isotropic(density.outer_radius().map(|radius| radius / self.length), power - 1.5) }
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
        let limit = merritt::limit(self, SCAN);
        // The slack matters only to a radius under the limit.
        let needed = self.demands.anisotropy_radius.is_some_and(|r| r < limit.anisotropy_radius * self.length);
        let rivals = (0..self.rivals.len()).filter(|_| needed).filter_map(|index| self.rival(index));
        let change = |(rival, weight): (Self, f64)| {
            weight * (merritt::limit(&rival, SCAN).anisotropy_radius / limit.anisotropy_radius - 1.0)
        };
        let ([least, most], factor) = LIMIT_SLACK;
        merritt::Limit { slack: (factor * rivals.map(change).fold(0.0, f64::hypot)).clamp(least, most), ..limit }
    }
}
