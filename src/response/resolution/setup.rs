//! The numerical choices behind one response, and the first try that suits a model.

use num_complex::Complex64;
use serde::{Deserialize, Serialize};

use super::harmonics;
use super::pins::default_basis;
use super::tuning::{self, LARGE_SIZE};
use crate::basis::{Basis, BasisKind, Layout};
use crate::numerics::linear::Matrix;
use crate::orbit::grid::{Grid, Mesh};
use crate::policy::{Focus, Scale};
use crate::problem::STEEP_CUSP;
use crate::response::region::Region;
use crate::{Error, Problem, Result};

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
    /// The last l that was computed, where rotation or a live halo couples them.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub max_l: Option<usize>,
}

/// How far the orbits are moved off the real ones. What the amount means is up to the [`crate::response::method::Method`].
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Deformation {
    /// 0 for real orbits.
    pub amount: f64,
    /// By how much the amount could change before a pole covers the frequencies to be served.
    pub margin: f64,
}

/// A rectangle that one response reaches.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Cell {
    pub region: Region,
    pub deformation: Deformation,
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
    /// It is 0 if the response is wanted for the problem's columns alone.
    pub size: usize,
    /// The number of those columns.
    pub columns: usize,
    /// The number of l that rotation or a live halo couples, or 0.
    pub degrees: usize,
    /// The factor on the whole resolution of a live halo.
    pub fineness: f64,
    /// The further factor on the last harmonic of that halo.
    pub halo_reach: f64,
    pub scale: f64,
    /// Whether the gravity of the last functions fades, as [`Layout::window`] describes.
    pub windowed: bool,
    /// Whether only the roots of the determinant matter, so that a coupled response may take the form that suits those.
    pub is_for_roots: bool,
    /// The radius beyond which gravity is told that there are no stars. See `basis::edge`.
    pub edge: Option<f64>,
    pub deformation: Deformation,
    /// Whether r stands in front of the basis, to hold a displacement of the whole system. See `sum::displacement`.
    ///
    /// At l = 0 it is r², for a dilation, which is of use in a check alone.
    pub has_displacement_row: bool,
    /// Whether the basis holds that displacement so nearly that it must be kept from repeating it.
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

impl Setup {
    /// A first try at a relative `accuracy` on real orbits, for frequencies of about the size `frequency`.
    ///
    /// What the problem pins is kept, but for the angle.
    pub fn new(problem: &Problem, accuracy: f64, frequency: f64) -> Self {
        let (system, policy, l) = (problem.model.system(), problem.policy(), problem.l);
        let finite = system.radius().is_some();
        let digits = -accuracy.clamp(tuning::FINEST_ACCURACY, tuning::ROUGHEST_ACCURACY).log10();
        let (kind, scale) = default_basis(problem);
        let size = policy.size_factor() * tuning::SIZE.at(digits) * problem.misfit().powf(tuning::MISFIT_POWER);
        let degrees = Self::degrees_within(problem, tuning::DEGREES.at(digits) as usize);
        let l = if problem.rotates() { l + degrees } else { l };
        let size = problem.size.unwrap_or((size as usize + l).min(tuning::LARGEST_AUTOMATIC));
        // A mode is not smooth at the edge of a finite model, so its last functions count and the grid must follow them.
        let edge = (size as f64 / policy.size_factor() / tuning::EDGE_SIZE).clamp(1.0, tuning::MOST_EDGE_FACTOR);
        let density = tuning::MESH.at(digits) * if finite { edge } else { 1.0 };
        let harmonics = if finite { tuning::FINITE_HARMONICS } else { tuning::HARMONICS }.at(digits).round() as usize;
        let most_terms = if system.is_from_data() { tuning::MOST_TERMS_FOR_DATA } else { tuning::MOST_ROOT_TERMS };
        Self {
            kind,
            size,
            columns: problem.columns.as_ref().map_or(0, |columns| columns.count()),
            degrees,
            fineness: tuning::HALO_FINENESS.at(digits),
            halo_reach: 1.0,
            scale,
            windowed: false,
            is_for_roots: false,
            edge: None,
            deformation: Deformation::default(),
            has_displacement_row: problem.moves_steep_cusp(),
            stiffened: false,
            filtering: None,
            harmonics: problem.harmonics.unwrap_or(harmonics.max(tuning::FEWEST_HARMONICS + l) + l),
            reach: Self::reach(problem, accuracy, harmonics.max(tuning::FEWEST_HARMONICS)),
            per_fold: tuning::PER_FOLD.at(digits),
            tail: problem.harmonics.is_none() && system.live_components().any(|part| part.has_tail()),
            terms: tuning::TERMS + usize::from(digits >= tuning::ANOTHER_TERM_DIGITS),
            root_terms: (digits.round() as usize).clamp(tuning::FEWEST_ROOT_TERMS, most_terms),
            mesh: Mesh {
                rows: density * policy.row_factor(size) * policy.rules().mesh.rows,
                columns: density * policy.rules().mesh.columns,
                nearness: if policy.rules().grid_follows_frequency {
                    frequency / system.central_frequency()
                } else {
                    1.0
                },
                middle: scale,
                regular: false,
                turned: false,
                checks: None,
            },
            anomalies: tuning::ANOMALIES.at(digits),
            negligible: tuning::NEGLIGIBLE_SHARE * accuracy.min(tuning::COUNT_ACCURACY),
        }
    }

    /// As many coupled l as are `wanted`, unless the problem pins them or has none, or no harmonic is so high.
    pub fn degrees_within(problem: &Problem, wanted: usize) -> usize {
        let up_to = |first: usize, last: usize| last.saturating_sub(first) / 2 + 1;
        let own =
            |first: usize| problem.max_l.map_or(wanted.min(up_to(first, Basis::MAX_L)), |last| up_to(first, last));
        problem.first_degree().map_or(0, own)
    }

    /// A first try for a use in which only the roots of the determinant matter, and not M itself.
    pub fn for_roots(problem: &Problem, accuracy: f64, frequency: f64) -> Self {
        let (system, setup) = (problem.model.system(), Self::new(problem, accuracy, frequency).confined(problem));
        let setup = Self { is_for_roots: problem.first_degree().is_some(), ..setup };
        let may_choose =
            problem.has_translation() && !problem.is_truncated() && problem.rules().allows_displacement_row;
        if setup.has_displacement_row || !may_choose {
            return setup;
        }
        let missed_from = if accuracy < tuning::MISSED_CUSP_ACCURACY { tuning::MISSED_CUSP } else { STEEP_CUSP };
        let is_missed = system.centre().power() > missed_from;
        // With rotation an error can split the double root by a term in ω, which no constant would put back.
        let is_wanted = problem.rotates() || system.scales().contrast() > tuning::DISPLACED_CONTRAST;
        Self { has_displacement_row: is_missed || is_wanted, stiffened: !is_missed, ..setup }
    }

    /// Takes the gravity that suits a model with a sharp edge, unless the roots are to be those of a pinned basis.
    pub fn confined(self, problem: &Problem) -> Self {
        Self {
            edge: problem.policy().sharp_edge().filter(|_| problem.size.is_none() && problem.basis.is_none()),
            ..self
        }
    }

    /// The [`Setup::reach`] beyond so many `harmonics`, for a relative `accuracy`.
    pub fn reach(problem: &Problem, accuracy: f64, harmonics: usize) -> f64 {
        let accuracy = accuracy.clamp(tuning::FINEST_ACCURACY, tuning::ROUGHEST_ACCURACY);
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

    /// Moves the [`Setup::cut`] to `cut`.
    pub fn cut_at(self, cut: usize) -> Self {
        let harmonics = ((cut as f64 / self.reach).round() as usize).max(self.harmonics.min(cut));
        Self { harmonics, reach: cut.max(1) as f64 / harmonics.max(1) as f64, ..self }
    }

    /// The harmonics that are computed.
    pub fn sampled_harmonics(&self) -> Vec<usize> {
        harmonics::sample(self.harmonics, self.cut(), self.per_fold)
    }

    /// Stretches the basis over the radii that the geometry expects for a `focus`, unless its size is pinned.
    pub fn focused(mut self, problem: &Problem, focus: Focus) -> Self {
        let Some(stretch) = problem.policy().stretch(focus).filter(|_| problem.size.is_none()) else { return self };
        let size = ((stretch.size * self.size as f64) as usize).min(tuning::LARGEST_AUTOMATIC);
        let free = |scale: f64| if problem.scale.is_none() { scale } else { self.scale };
        match stretch.scale {
            Scale::Widened(factor) => Self { size, scale: free(factor * self.scale), ..self },
            Scale::Moved(scale) => {
                self.scale = free(scale);
                self.mesh.middle = self.scale;
                self.resized(problem, size)
            }
        }
    }

    /// Takes `size` functions, as far as the solver goes, and the orbits that they need.
    pub fn resized(mut self, problem: &Problem, size: usize) -> Self {
        let (size, policy) = (problem.size.unwrap_or(size.min(tuning::LARGEST_AUTOMATIC)), problem.policy());
        let factor = policy.row_factor(size) / policy.row_factor(self.size);
        self.mesh.rows *= factor;
        self.mesh.columns *= if policy.columns_follow_rows() { factor.max(1.0) } else { 1.0 };
        Self { size, ..self }
    }

    /// Whether a mode is reported as the sum of what its components add, as it must be to take in a displacement row
    /// or an edge.
    pub fn has_parts(&self, problem: &Problem) -> bool {
        self.has_displacement_row || self.edge.is_some() || problem.model.system().components().len() > 1
    }

    /// The basis functions, any displacement row in front of them, and any columns behind.
    pub fn rows(&self) -> usize {
        self.size + self.columns + usize::from(self.has_displacement_row)
    }

    pub fn layout(&self) -> Layout {
        Layout(vec![self.size])
    }

    /// The Δ of the dispersion relation, for the functions of `basis`. It is the inverse of the matrix of gravity.
    pub fn gram(&self, problem: &Problem, basis: &Basis) -> Result<Matrix> {
        let gram = self.edge.map_or_else(|| basis.gram(), |edge| basis.confined_gram(edge));
        let (mut gram, softening) = (gram.cast(), problem.model.system().softening);
        if softening > 0.0 {
            // The length is measured against the scale of the basis, which turns with the orbits.
            let turn = if problem.classical { 0.0 } else { self.deformation.amount };
            let gravity = basis.softened_gravity(Complex64::from_polar(softening * basis.scale() / self.scale, -turn));
            let inverse =
                gravity.try_inverse().ok_or_else(|| Error::OutOfReach("softened gravity is singular".into()))?;
            gram = (&inverse + inverse.transpose()).scale(0.5);
        }
        if self.windowed {
            let weights: Vec<f64> = self.layout().window().collect();
            gram = gram.map_with_location(|i, j, entry| entry / (weights[i] * weights[j]).sqrt());
        }
        Ok(gram)
    }

    pub fn is_real(&self) -> bool {
        self.deformation.amount == 0.0
    }

    /// Takes `factor` times as many points in each direction of phase space.
    pub fn finer(mut self, factor: f64) -> Self {
        self.mesh.rows *= factor;
        self.mesh.columns *= factor;
        self.anomalies *= factor;
        self.fineness *= factor;
        self.per_fold *= factor;
        if let Some(filtering) = &mut self.filtering {
            filtering.sharpness = (filtering.sharpness * factor).min(tuning::SHARPEST);
        }
        self.negligible /= factor.powi(tuning::NEGLIGIBLE_POWER);
        self
    }

    /// Resolves the last basis functions as well as the first, which a root does not need.
    pub fn for_all_functions(self) -> Self {
        let anomalies = self.anomalies.max(tuning::ALL_FUNCTIONS_ANOMALIES);
        Self { anomalies, negligible: tuning::ALL_FUNCTIONS_NEGLIGIBLE * self.negligible, ..self }
    }

    /// Sums the tail to the tolerance in the matrix itself, for a use in which no correction follows.
    pub fn with_whole_tail(self, problem: &Problem) -> Self {
        let fifths = self.root_terms.clamp(tuning::TERMS, tuning::WHOLE_TAIL_TERMS) - tuning::TERMS;
        let harmonics = problem.harmonics.unwrap_or(self.harmonics + self.harmonics * fifths / 5);
        let most = if self.size > LARGE_SIZE { self.terms } else { tuning::TERMS + 1 };
        Self { harmonics, terms: (self.root_terms - 1).clamp(self.terms, most), ..self.for_all_functions() }
    }

    /// Leaves the last term of the tail to the correction of a root, if it would give a large basis false eigenvalues.
    pub fn with_steady_tail(self) -> Self {
        Self { terms: self.terms - usize::from(self.size > LARGE_SIZE && self.terms >= tuning::TERMS), ..self }
    }

    /// Crowds the real orbits for an Im ω of only `slope` times Re ω. The poles lie that close, and the grid must too.
    pub fn near_real_axis(mut self, problem: &Problem, slope: f64) -> Self {
        let crowding = |onset: f64| (onset / slope).clamp(1.0, tuning::MOST_CROWDING);
        self.mesh.rows *= crowding(problem.rules().crowding_slopes.rows);
        self.mesh.columns *= crowding(problem.rules().crowding_slopes.columns);
        if slope < tuning::ROUGH_SLOPE {
            // Large weights would amplify the roughness.
            (self.terms, self.root_terms) = (tuning::TERMS - 1, self.root_terms.min(tuning::FEWEST_ROOT_TERMS));
        }
        self
    }

    /// Takes a lattice of real orbits that resolves the features of F, and filters it to hold down to `depth`.
    pub fn filtered(mut self, problem: &Problem, depth: f64) -> Self {
        let density = self.mesh.columns / problem.rules().mesh.columns;
        let density = density.min(tuning::MESH.at(-tuning::FINEST_ACCURACY.log10()));
        let sharpness = (tuning::SHARPNESS * density).min(tuning::SHARPEST);
        let by_features = tuning::FEATURE_MESH * problem.model.system().features().density;
        self.mesh.rows *= tuning::FILTERED_MESH.rows.max(by_features) * problem.policy().lattice_rows();
        self.mesh.columns *= tuning::FILTERED_MESH.columns;

        self.mesh.regular = true;
        if depth > 0.0 {
            // Under the axis, any unevenness from one orbit to the next is amplified.
            self.negligible *= (-tuning::AMPLIFICATION * depth * density).exp();
            self = self.for_all_functions();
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
        let fewer_harmonics = self.harmonics.saturating_sub(problem.l) / tuning::ONE_HARMONIC_IN;
        Self {
            size: self.size - if problem.size == Some(self.size) { 0 } else { self.size / tuning::ONE_FUNCTION_IN },
            harmonics: problem.harmonics.unwrap_or(self.harmonics - fewer_harmonics),
            degrees: Self::degrees_within(problem, self.degrees.saturating_sub(1).max(2)),
            ..self.finer(tuning::REDUCED_MESH)
        }
    }

    pub fn basis(&self, problem: &Problem) -> Result<Basis> {
        problem.functions(self.kind, self.size.max(1), self.scale)
    }

    /// The orbits of all live components.
    pub fn orbits(&self, problem: &Problem) -> usize {
        let system = problem.model.system();
        system.live_components().map(|part| Grid::new(system, part, self.mesh).orbits()).sum()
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
            max_l: problem.first_degree().map(|first| first + 2 * self.degrees.saturating_sub(1)),
        }
    }
}
