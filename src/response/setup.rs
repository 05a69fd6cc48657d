//! The numerical choices behind one response, and the first try that suits a model.

use serde::{Deserialize, Serialize};

use super::ladder;
use super::pins::two_digits;
use super::pins::{default_basis, is_pointed};
use super::tuning::{self, LARGE_SIZE};
use crate::basis::{Basis, BasisKind};
use crate::model::disc::{Disc, Span};
use crate::orbit::grid::{Grid, Mesh};
use crate::{Problem, Result};

/// The numerical choices behind a response or a root.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Discretisation {
    /// The family of basis functions.
    pub basis: BasisKind,
    /// The number of basis functions.
    pub size: usize,
    /// The length scale of the basis.
    pub scale: f64,
    /// The angle of the complex scaling; 0 on real orbits.
    pub angle: f64,
    /// The highest radial harmonic that was computed.
    pub harmonics: usize,
    /// Whether the harmonics beyond that were summed by extrapolation.
    pub tail: bool,
    /// The number of orbits in the quadrature.
    pub orbits: usize,
    /// Whether the orbits are real and their resonances were filtered, as frequencies close to the real axis need.
    #[serde(default)]
    pub filtered: bool,
}

/// How far the orbits are moved off the real ones. What the amount means is up to the [`super::method::Method`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Deformation {
    /// 0 for real orbits.
    pub amount: f64,
    /// By how much the amount could change before a pole covers the frequencies to be served.
    pub margin: f64,
}

/// How a sum over real orbits is made to hold on the real axis, and under it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Filtering {
    /// The filter errs by e to minus this.
    pub sharpness: f64,
    /// How far under the axis it holds, in steps of a lattice of unit density.
    pub depth: f64,
}

/// Everything that defines one discrete response, in the solver's units.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Setup {
    pub kind: BasisKind,
    pub size: usize,
    pub scale: f64,
    pub deformation: Deformation,
    /// Whether r stands in front of the basis, as the companion that carries a translation. See [`super::carrier`].
    ///
    /// At l = 0 it is r², for a dilation, which is of use in a check alone.
    pub carried: bool,
    /// Whether the basis holds that translation so nearly that it must be kept from repeating it.
    pub stiffened: bool,
    /// `None` for a plain sum of poles.
    pub filtering: Option<Filtering>,
    /// Each harmonic up to this is computed.
    pub harmonics: usize,
    /// The cut lies this many times further, and so many harmonics are computed for each e-fold up to there.
    pub reach: f64,
    pub per_fold: f64,
    /// Whether the harmonics beyond the cut are summed.
    pub tail: bool,
    /// How many terms of the tail's series the matrix sums. Each one makes the weights some five times larger, and
    /// large weights give false eigenvalues to the last basis functions, whose harmonics have no such series yet.
    pub terms: usize,
    /// How many terms correct a root, to first order. Its vector is smooth, so it can take more.
    pub root_terms: usize,
    pub mesh: Mesh,
    /// The density of points along each orbit.
    pub anomalies: f64,
    /// A pole is left out if it adds less than this to the trace of M(0).
    pub negligible: f64,
}

/// The factor on the functions of a disc, which responds to shorter waves the cooler it is.
fn wave_factor(span: Span) -> f64 {
    let [usual, least, most] = tuning::DISC_WAVES;
    (span.waves / usual).clamp(least, most)
}

/// The factor on its rows. They are rings, and must follow every wave of so many functions.
fn ring_factor(size: usize) -> f64 {
    (size as f64 / tuning::DISC_SIZE).max(1.0)
}

impl Setup {
    /// A first try at a relative `accuracy` on real orbits, for frequencies of about the size `frequency`.
    ///
    /// What the problem pins is kept, but for the angle.
    pub fn new(problem: &Problem, accuracy: f64, frequency: f64) -> Self {
        let (system, l) = (problem.model.system(), problem.l);
        let support = system.support();
        let finite = support.radius.is_some();
        let digits = -accuracy.clamp(tuning::ACCURACIES[0], tuning::ACCURACIES[1]).log10();
        let (kind, scale) = default_basis(problem);
        let wide = (system.scales().contrast() / tuning::WIDE_ONSET[usize::from(system.centre().is_cusp())])
            .powf(tuning::WIDE_POWER)
            .max(1.0);
        let cusp = if is_pointed(system) { tuning::CUSP_SIZE * wide } else { 1.0 };
        let cool = system.disc.as_ref().map_or(1.0, |disc| wave_factor(disc.outline.span()));
        let size = cusp * cool * tuning::SIZE.at(digits) * problem.misfit().powf(tuning::MISFIT_POWER);
        let size = problem.size.unwrap_or((size as usize + l).min(tuning::LARGEST_AUTOMATIC));
        // A mode is not smooth at the edge of a finite model, so its last functions count and the grid must follow them.
        let edge =
            if finite { (size as f64 / cusp / tuning::EDGE_SIZE).clamp(1.0, tuning::MOST_EDGE_FACTOR) } else { 1.0 };
        let density = tuning::MESH.at(digits) * edge;
        // At a cutoff ∂F has large lobes of both signs, and the last functions get false eigenvalues from too few rows.
        let fading = if system.fades() { (size as f64 / tuning::FADING_SIZE).max(1.0) } else { 1.0 };
        let rings = if system.disc.is_some() { ring_factor(size) } else { 1.0 };
        let nearness = if system.disc.is_some() { 1.0 } else { frequency / system.central_frequency() };
        let harmonics = if finite { tuning::FINITE_HARMONICS } else { tuning::HARMONICS }.at(digits).round() as usize;
        let [fewest, most, most_for_data] = tuning::ROOT_TERMS;
        let most = if system.is_from_data() { most_for_data } else { most };
        Self {
            kind,
            size,
            scale,
            deformation: Deformation::default(),
            carried: problem.moves_steep_cusp(),
            stiffened: false,
            filtering: None,
            harmonics: problem.harmonics.unwrap_or(harmonics.max(tuning::FEWEST_HARMONICS + l) + l),
            reach: Self::reach(problem, accuracy, harmonics.max(tuning::FEWEST_HARMONICS)),
            per_fold: tuning::PER_FOLD.at(digits),
            tail: problem.harmonics.is_none()
                && system.disc.as_ref().is_none_or(Disc::has_tail)
                && system.live().any(|stars| !stars.support().tail().is_empty()),
            terms: tuning::TERMS + usize::from(digits >= tuning::ANOTHER_TERM_DIGITS),
            root_terms: (digits.round() as usize).clamp(fewest, most),
            mesh: Mesh {
                rows: density * fading * rings,
                columns: density,
                nearness,
                middle: scale,
                regular: false,
                turned: false,
            },
            anomalies: tuning::ANOMALIES.at(digits),
            negligible: tuning::NEGLIGIBLE[0] * accuracy.min(tuning::NEGLIGIBLE[1]),
        }
    }

    /// The same for a use in which only the roots of the determinant matter, and not M itself.
    pub fn for_roots(problem: &Problem, accuracy: f64, frequency: f64) -> Self {
        let (system, setup) = (problem.model.system(), Self::new(problem, accuracy, frequency));
        if setup.carried || !problem.has_translation() || problem.is_truncated() || system.disc.is_some() {
            return setup;
        }
        let is_missed = system.centre().power() > tuning::MISSED_CUSP[0] && accuracy < tuning::MISSED_CUSP[1];
        Self {
            carried: is_missed || system.scales().contrast() > tuning::CARRIED_CONTRAST,
            stiffened: !is_missed,
            ..setup
        }
    }

    /// The [`Setup::reach`] beyond so many `harmonics`, for a relative `accuracy`.
    pub fn reach(problem: &Problem, accuracy: f64, harmonics: usize) -> f64 {
        let accuracy = accuracy.clamp(tuning::ACCURACIES[0], tuning::ACCURACIES[1]);
        if problem.harmonics.is_some() {
            1.0
        } else {
            problem.model.system().harmonic_reach(accuracy, harmonics as f64)
        }
    }

    /// The last harmonic that is computed.
    pub fn cut(&self) -> usize {
        ((self.harmonics as f64 * self.reach).round() as usize).min(tuning::HIGHEST_CUT.max(self.harmonics))
    }

    /// The same with this [`Setup::cut`].
    pub fn cut_at(self, cut: usize) -> Self {
        let harmonics = ((cut as f64 / self.reach).round() as usize).max(self.harmonics.min(cut));
        Self { harmonics, reach: cut.max(1) as f64 / harmonics.max(1) as f64, ..self }
    }

    /// The harmonics that are computed.
    pub fn rungs(&self) -> Vec<usize> {
        ladder::rungs(self.harmonics, self.cut(), self.per_fold)
    }

    /// The same for a mode that grows at the rate `growth`. In an infinite model, the slower it is the further it spreads.
    pub fn spread(mut self, problem: &Problem, growth: f64) -> Self {
        let [onset, power, most] = tuning::SPREAD;
        // The functions that suit a cusp reach out as the square of their number.
        let power = if is_pointed(problem.model.system()) { 0.5 * power } else { power };
        let factor = (onset / growth).powf(power).clamp(1.0, most);
        if factor > 1.0
            && problem.model.system().radius().is_none()
            && problem.size.is_none()
            && !problem.model.is_disc()
        {
            self.size = ((factor * self.size as f64) as usize).min(tuning::LARGEST_AUTOMATIC);
            self.scale *= if problem.scale.is_none() { factor } else { 1.0 };
        }
        self
    }

    /// The same for a root of a disc with |ω| = `size`. The slower that is, the further out its resonances lie.
    ///
    /// They are followed to no more than `limit` times the end of the lively zone.
    pub fn spanning(mut self, problem: &Problem, size: f64, limit: f64) -> Self {
        let Some(disc) = problem.disc().filter(|_| problem.size.is_none()) else { return self };
        let span = disc.outline.span_of_mode(problem.l, size, limit);
        let factor = wave_factor(span) / wave_factor(disc.outline.span());
        self.scale = if problem.scale.is_none() { two_digits(span.scale).max(disc.softening) } else { self.scale };
        self.mesh.middle = self.scale;
        self.resized(problem, (factor * self.size as f64) as usize)
    }

    /// The same with `size` functions, as far as the solver goes, and in a disc with the rows that they need.
    pub fn resized(mut self, problem: &Problem, size: usize) -> Self {
        let size = problem.size.unwrap_or(size.min(tuning::LARGEST_AUTOMATIC));
        if let Some(disc) = problem.disc() {
            let factor = ring_factor(size) / ring_factor(self.size);
            self.mesh.rows *= factor;
            self.mesh.columns *= if disc.core.is_some() { factor.max(1.0) } else { 1.0 };
        }
        Self { size, ..self }
    }

    /// Whether a mode is reported as the sum of what its components add to it, as it must be to take in a companion.
    pub fn has_parts(&self, problem: &Problem) -> bool {
        self.carried || problem.model.system().components().len() > 1
    }

    /// The basis functions, and the companion if there is one.
    pub fn rows(&self) -> usize {
        self.size + usize::from(self.carried)
    }

    pub fn is_real(&self) -> bool {
        self.deformation.amount == 0.0
    }

    /// The same with `factor` times as many points in each direction of phase space.
    pub fn finer(mut self, factor: f64) -> Self {
        self.mesh.rows *= factor;
        self.mesh.columns *= factor;
        self.anomalies *= factor;
        self.per_fold *= factor;
        if let Some(filtering) = &mut self.filtering {
            filtering.sharpness = (filtering.sharpness * factor).min(tuning::SHARPEST);
        }
        self.negligible /= factor.powi(tuning::NEGLIGIBLE_POWER);
        self
    }

    /// The same for a use in which the last basis functions count as much as the first, as they do not in a root.
    pub fn thorough(self) -> Self {
        let anomalies = self.anomalies.max(tuning::THOROUGH_ANOMALIES);
        Self { anomalies, negligible: tuning::THOROUGH_NEGLIGIBLE * self.negligible, ..self }
    }

    /// The same for a matrix that no correction follows, so that it must itself have the tail to the tolerance.
    pub fn uncorrected(self, problem: &Problem) -> Self {
        let [first, last] = tuning::UNCORRECTED_TERMS;
        let fifths = self.root_terms.clamp(first, last) - first;
        let harmonics = problem.harmonics.unwrap_or(self.harmonics + self.harmonics * fifths / 5);
        let most = if self.size > LARGE_SIZE { self.terms } else { tuning::TERMS + 1 };
        Self { harmonics, terms: (self.root_terms - 1).clamp(self.terms, most), ..self.thorough() }
    }

    /// The same for a root, where a large basis would get false eigenvalues from the last term of the tail.
    pub fn steadied(self) -> Self {
        Self { terms: self.terms - usize::from(self.size > LARGE_SIZE && self.terms >= tuning::TERMS), ..self }
    }

    /// The same on real orbits where Im ω is only `slope` times Re ω. The poles lie that close, and the grid must too.
    pub fn crowded(mut self, problem: &Problem, slope: f64) -> Self {
        let onsets = if problem.model.is_disc() { tuning::DISC_CROWDING } else { tuning::CROWDING_SLOPES };
        let [rows, columns] = onsets.map(|onset| (onset / slope).clamp(1.0, tuning::MOST_CROWDING));
        self.mesh.rows *= rows;
        self.mesh.columns *= columns;
        if slope < tuning::ROUGH_SLOPE {
            // Large weights would amplify the roughness.
            (self.terms, self.root_terms) = (tuning::TERMS - 1, self.root_terms.min(tuning::ROOT_TERMS[0]));
        }
        self
    }

    /// The same on a lattice of real orbits that resolves the features of F, and filtered to hold down to `depth`.
    pub fn filtered(mut self, problem: &Problem, depth: f64) -> Self {
        let density = self.mesh.columns.min(tuning::MESH.at(-tuning::ACCURACIES[0].log10()));
        let sharpness = (tuning::SHARPNESS * density).min(tuning::SHARPEST);
        let [rows, columns] = tuning::FILTERED_MESH;
        self.mesh.rows *= rows.max(tuning::FEATURE_MESH * problem.model.system().features().density);
        self.mesh.columns *= columns;
        self.mesh.regular = true;
        if depth > 0.0 {
            // Under the axis, any unevenness from one orbit to the next is amplified.
            self = Self { negligible: self.negligible * (-tuning::AMPLIFICATION * depth * density).exp(), ..self }
                .thorough();
        }
        Self { filtering: Some(Filtering { sharpness, depth }), ..self }
    }

    /// Whether this is `other`, but for a grid that may serve frequencies nearer to 0.
    pub fn serves_as(self, other: Self) -> bool {
        self == Self { mesh: Mesh { nearness: other.mesh.nearness.min(self.mesh.nearness), ..other.mesh }, ..other }
    }

    /// Whether M(ω) holds on the real axis and for some way under it.
    pub fn is_continued(&self) -> bool {
        !self.is_real() || self.filtering.is_some()
    }

    /// A second opinion on the same problem: a coarser grid, and less of each thing that the problem leaves automatic.
    pub fn reduced(self, problem: &Problem) -> Self {
        let [functions, harmonics] = tuning::REDUCED_PARTS;
        Self {
            size: if problem.size == Some(self.size) { self.size } else { self.size - self.size / functions },
            harmonics: problem
                .harmonics
                .unwrap_or(self.harmonics - self.harmonics.saturating_sub(problem.l) / harmonics),
            ..self.finer(tuning::REDUCED_MESH)
        }
    }

    /// The same with the grid thinned until the poles take no more than `bytes`.
    pub fn within(mut self, problem: &Problem, bytes: f64) -> Self {
        let excess = (self.bytes(problem) / bytes).sqrt();
        if excess > 1.0 {
            self.mesh.rows = (self.mesh.rows / excess).max(self.mesh.rows.min(1.0));
            self.mesh.columns = (self.mesh.columns / excess).max(self.mesh.columns.min(1.0));
        }
        self
    }

    pub fn basis(&self, problem: &Problem) -> Result<Basis> {
        problem.functions(self.kind, self.size, [self.scale, 1.0])
    }

    /// The orbits of all live components.
    pub fn orbits(&self, problem: &Problem) -> usize {
        let system = problem.model.system();
        system.live().map(|stars| Grid::new(system, &stars.support(), self.mesh).orbits()).sum()
    }

    /// The most memory that the poles can take.
    pub fn bytes(&self, problem: &Problem) -> f64 {
        let poles = self.orbits(problem) as f64 * (problem.geometry().series().len() * self.rungs().len()) as f64;
        let poles = poles * if problem.model.is_disc() { tuning::DISC_POLES } else { 1.0 };
        poles
            * (self.size + if self.filtering.is_some() { 10 } else { 3 }) as f64
            * if self.is_real() { 8.0 } else { 16.0 }
    }

    /// The choices as a user sees them.
    pub fn describe(&self, problem: &Problem) -> Discretisation {
        Discretisation {
            basis: self.kind,
            size: self.size,
            scale: problem.scale.unwrap_or(self.scale * problem.model.units().length),
            angle: self.deformation.amount,
            harmonics: self.cut(),
            tail: self.tail,
            orbits: self.orbits(problem),
            filtered: self.filtering.is_some(),
        }
    }
}
