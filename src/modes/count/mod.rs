//! Counts and roughly locates roots on coarse responses. Each count is made twice, on different responses.

pub(super) mod cells;
pub(super) mod contour;
mod emptiness;
mod line;
mod rectangle;
mod store;

use std::fmt;
use std::sync::Arc;

use num_complex::Complex64;

use super::Region;
use super::candidate::Candidate;
use super::tuning::{self, BORDER};
use crate::Result;
use crate::numerics::linear::Vector;
use crate::policy::truth::SLOWEST_GROWTH;
use crate::reason::{Doubt, FailedTranslation, Limit};
use crate::response::planner::{Planner, build};
use crate::response::resolution::setup::Setup;
use crate::response::sum::dispersion::Track;
use crate::response::translation::deflated::Deflated;
use contour::Sample;
use line::{crossings, point};
use store::Store;

/// What one count found.
#[derive(Default)]
pub(super) struct Count {
    pub inside: Vec<Candidate>,
    /// Roots so close outside that they may belong inside.
    pub outside: Vec<Candidate>,
    /// Why the count cannot be trusted, if it cannot.
    pub doubt: Option<Doubt>,
    /// The bottom of a count that lies wholly above the real axis.
    pub least_growth: Option<f64>,
    /// The lesser of the two counts of a rectangle.
    pub fewest: i64,
    /// The determinant of the main response along the bottom of a rectangle.
    bottom: Vec<Sample>,
}

impl Count {
    fn failed(doubt: Doubt) -> Self {
        Self { doubt: Some(doubt), ..Self::default() }
    }

    /// What this count says of the part of its strip that lies above the growth `rate`.
    pub fn above(mut self, rate: f64) -> Self {
        self.outside.extend(self.inside.extract_if(.., |root| root.omega.im <= rate));
        Self { least_growth: self.least_growth.map(|_| rate), ..self }
    }

    /// The greatest growth rate inside.
    pub fn fastest(&self) -> Option<f64> {
        self.inside.iter().map(|root| root.omega.im).reduce(f64::max)
    }
}

impl fmt::Display for Count {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let list =
            |roots: &[Candidate]| roots.iter().map(|root| format!("{:.5}", root.omega)).collect::<Vec<_>>().join(", ");
        write!(f, "the roots [{}] inside and [{}] by the border", list(&self.inside), list(&self.outside))?;
        self.doubt.map_or(Ok(()), |doubt| write!(f, ", but {doubt}"))
    }
}

/// The number of modes on the imaginary axis of a coarse response.
#[derive(Clone, Copy)]
pub(super) struct Growing {
    pub all: usize,
    /// Those that grow faster than `rate`.
    pub faster: usize,
    rate: f64,
}

/// Makes the counts of one search.
pub(super) struct Counter {
    /// For the problem in the basis of the counts.
    pub planner: Planner,
    store: Store,
    /// The level of the last count of a rectangle above the real axis.
    pub upper_level: usize,
    /// The main response of that count, and its determinant along the bottom of the rectangle.
    pub along_the_axis: Option<(Setup, Vec<Sample>)>,
    /// The answers of [`Counter::is_definite`], each with its argument.
    definite: Vec<(f64, bool)>,
    growing: Option<Growing>,
}

/// A few functions of a basis that does not suit the model could miss a mode. So the counts take the solver's own basis,
/// unless the roots of the pinned one are not those of a converged one.
pub(super) fn planner_of_counts(planner: &Planner) -> Planner {
    let problem = &planner.problem;
    let small = if problem.misfit() > 1.0 { tuning::SMALL_MISFIT } else { tuning::SMALL_SIZE + problem.l };
    let is_small = problem.size.is_some_and(|size| size <= small);
    if is_small || !planner.converges() { planner.clone() } else { planner.with_any_basis() }
}

impl Counter {
    pub fn new(planner: &Planner) -> Self {
        let planner = planner_of_counts(planner);
        let store = Store::new(planner.clone());
        Self { planner, store, upper_level: 0, along_the_axis: None, definite: Vec::new(), growing: None }
    }

    /// Why the translation root of some response could not be held at 0, if it could not.
    pub fn failed_translation(&self) -> Option<FailedTranslation> {
        self.store.failure
    }

    /// Whether ω² is real at every root, by the coarsest response for frequencies down to the size `frequency`.
    pub fn is_definite(&mut self, frequency: f64) -> Result<bool> {
        if let Some(&(_, known)) = self.definite.iter().find(|(asked, _)| *asked == frequency) {
            return Ok(known);
        }
        let (problem, setup) = (&self.planner.problem, self.planner.for_line(0, frequency));
        // The sign of a pole does not depend on the basis, and anisotropy mostly shows on a few orbits.
        let size = setup.size.min(tuning::GLANCE_SIZE);
        let glance = Setup { size, has_displacement_row: false, ..setup.finer(tuning::GLANCE_MESH) };
        let is_suspect = problem.l > 0 && problem.model.system().support().is_anisotropic();
        let is_mixed = is_suspect && !build(problem, glance)?.is_definite();
        let definite = !is_mixed && self.store.response(setup, &[])?.plain.is_definite();
        log::debug!("the poles {} one sign", if definite { "all have" } else { "do not all have" });
        self.definite.push((frequency, definite));
        Ok(definite)
    }

    /// The setup of a count on the imaginary axis, down to the rate `growth`.
    fn for_growth(&mut self, level: usize, growth: f64) -> Result<Setup> {
        let plain = self.is_definite(growth)?;
        Ok(if plain { self.planner.for_line(level, growth) } else { self.planner.for_growth(level, growth) })
    }

    /// The modes on the imaginary axis of the coarsest responses that serve this `rate`.
    pub fn growing(&mut self, rate: f64) -> Result<Growing> {
        if let Some(known) = self.growing.filter(|known| known.rate == rate) {
            return Ok(known);
        }
        let setup = self.for_growth(0, rate)?;
        let [main, second] = self.store.pair(setup, [&[]; 2])?;
        // The filter does not act at ω = 0 itself.
        let still = Complex64::new(0.0, if setup.is_continued() { 1e-3 * rate } else { 0.0 });
        let values = |response: &Deflated, omega: Complex64| {
            response.spectrum(omega).map(|pairs| pairs.into_iter().map(|pair| pair.0))
        };
        // An eigenvalue counts if it is over 1 by more than the two responses differ. The translation's is 1, and must not.
        let all =
            values(&main, still)?.zip(values(&second, still)?).filter(|(a, b)| a - 1.0 > (a - b).abs() + 1e-9).count();
        let faster = values(&main, Complex64::new(0.0, rate))?.filter(|&value| value > 1.0).count();
        Ok(*self.growing.insert(Growing { all, faster, rate }))
    }

    /// No count, if `response` is far from the translation root and a finer one could come closer.
    fn unresolved(&self, response: &Deflated) -> Option<Count> {
        let Some(FailedTranslation::Resolution(defect)) = response.failure else { return None };
        let free = !self.planner.problem.is_truncated() && self.planner.converges_with(response.setup);
        free.then(|| Count::failed(Doubt::Translation(defect)))
    }

    /// The frequencies in the range `re` that a line at the distance `height` from the real axis must pass through to
    /// miss no feature: even steps that resolve F, and ever closer ones above the end of each gap.
    pub fn stops(&self, [low, high]: [f64; 2], height: f64) -> Vec<f64> {
        let problem = &self.planner.problem;
        let share = tuning::AXIS_STEP / problem.model.system().features().density;
        let next = |re: &f64| Some(re + (share * re.abs()).max(height).max(tuning::AXIS_STEP * SLOWEST_GROWTH));
        let mut stops: Vec<f64> = std::iter::successors(Some(low), next).take_while(|&re| re < high).collect();
        for edge in problem.gaps().into_iter().map(|gap| gap[1]) {
            let offsets = std::iter::successors(Some(tuning::AXIS_STEP * edge), |offset| Some(0.5 * offset));
            let nearest = height.max(tuning::NEAREST_EDGE * edge);
            stops.extend(offsets.take_while(|&offset| offset > nearest).map(|offset| edge + offset));
        }
        stops.retain(|re| (low..high).contains(re));
        stops.sort_by(f64::total_cmp);
        stops
    }

    /// A coarse response for the stretch `re` of the real axis, down to the size `slowest`, if one can be afforded.
    pub fn along_axis(&mut self, re: [f64; 2], slowest: f64) -> Result<Option<Arc<Deflated>>> {
        let setup = self.planner.for_axis(0, slowest);
        self.store.affords(setup).then(|| self.store.at_least(setup, &[Region::new(re, [0.0; 2])])).transpose()
    }

    /// The roots on a stretch of the imaginary axis or of a gap, where M is real and the eigenvalues above 1 count them.
    pub fn on_line(&mut self, track: Track, span: [f64; 2], level: usize) -> Result<Count> {
        let setup = match track {
            Track::Axis => self.for_growth(level, span[0])?,
            _ => self.planner.for_line(level, tuning::GAP_NEARNESS * 0.1f64.powi(level as i32) * span[1]),
        };
        if !self.store.affords(setup) {
            return Ok(Count::failed(Doubt::CutShort(Limit::Work)));
        }
        // The second response is wanted only at the ends, as a definite one is.
        let is_scanned = track == Track::Axis && !self.is_definite(span[0])?;
        let line = Region::hull(span.map(|end| point(track, end)));
        let [main, second] = self.store.pair(setup, [is_scanned.then_some(line).as_slice(), &[]])?;
        if let Some(count) = self.unresolved(&main) {
            return Ok(count);
        }
        let mut count = Count { inside: crossings(&main, track, span)?, ..Count::default() };
        for end in span {
            let (values, others) = (main.spectrum(point(track, end))?, second.spectrum(point(track, end))?);
            let is_unsure =
                |(a, b): (&(f64, Vector), &(f64, Vector))| a.0 > 0.5 && (a.0 - 1.0).abs() < 2.0 * (a.0 - b.0).abs();
            if let Some(((_, vector), _)) = values.iter().zip(&others).find(|&pair| is_unsure(pair)) {
                count.doubt = Some(Doubt::RootAtEndpoint);
                let (omega, image) = (point(track, end), main.plain.gram() * vector);
                let is_same = |root: &&Candidate| {
                    let overlap = root.vector.as_ref().map_or(0.0, |vector| vector.dot(&image).norm());
                    (root.omega - omega).norm() < BORDER * end && overlap > tuning::SAME_VECTOR
                };
                let counted = count.inside.iter().find(is_same).cloned();
                count.outside.push(counted.unwrap_or(Candidate::with_vector(track, omega, vector.clone())));
            }
        }
        if track == Track::Axis && level == 0 {
            // This is asked for later, when the response is gone.
            self.growing(span[0])?;
        }
        Ok(count)
    }
}
