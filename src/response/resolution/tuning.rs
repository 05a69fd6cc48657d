//! The numbers that set the resolution and the memory of a response.
//!
//! They decide the first try and the steps from it, and so the cost. The error of a result is measured afterwards, and
//! rests on none of them. Those that differ between geometries are in `policy/`.
//! Unless a number says otherwise, it was set by trial on the bundled configs.

use crate::policy::MeshFactors;

/// A resolution that grows in proportion to the digits asked for.
#[derive(Debug, Clone, Copy)]
pub(crate) struct PerDigit {
    pub slope: f64,
    pub offset: f64,
    pub least: f64,
}

impl PerDigit {
    pub fn at(self, digits: f64) -> f64 {
        (self.slope * digits + self.offset).max(self.least)
    }
}

// `benches/calibrate` fits the least of each of these four that gives each number of digits. The counts lie a few above
// that, as the estimate of their error looks back from the last term. The mesh lies under it, and the models that need
// more take a second round.
/// The basis functions, beyond l.
pub(crate) const SIZE: PerDigit = PerDigit { slope: 3.0, offset: 4.0, least: 1.0 };
/// The harmonics beyond l of an infinite model, whose tail is summed.
pub(crate) const HARMONICS: PerDigit = PerDigit { slope: 2.5, offset: 1.5, least: 1.0 };
/// The harmonics beyond l of a finite model, whose sum is cut.
pub(crate) const FINITE_HARMONICS: PerDigit = PerDigit { slope: 3.3, offset: -1.0, least: 1.0 };
/// The density of the mesh of orbits.
pub(crate) const MESH: PerDigit = PerDigit { slope: 0.13, offset: 0.27, least: 0.65 };

/// The l that rotation or a live halo couples, and the factor on the resolution of that halo. Set by trial on Dejonghe's
/// spheres, and on an exponential disc in a Hernquist halo.
pub(crate) const DEGREES: PerDigit = PerDigit { slope: 1.0, offset: 0.01, least: 3.0 };
pub(crate) const HALO_FINENESS: PerDigit = PerDigit { slope: 0.15, offset: 0.4, least: 0.85 };

/// The range of accuracies that these serve.
pub(crate) const FINEST_ACCURACY: f64 = 1e-12;
pub(crate) const ROUGHEST_ACCURACY: f64 = 1e-2;
/// The density of points along an orbit.
pub(crate) const ANOMALIES: PerDigit = PerDigit { slope: 0.03, offset: 0.3, least: 0.42 };
/// The least density of those points, where the last basis functions count as much as the first.
pub(crate) const ALL_FUNCTIONS_ANOMALIES: f64 = 0.8;
/// The harmonics for each e-fold, where not all are computed, and the last that may be. An orbit has no points for more.
pub(crate) const PER_FOLD: PerDigit = PerDigit { slope: 0.9, offset: 1.5, least: 4.0 };
pub(crate) const HIGHEST_CUT: usize = 680;
/// The fewest harmonics beyond 2l, so that the tail has some to be fitted to.
pub(crate) const FEWEST_HARMONICS: usize = 8;
/// The harmonics to add for each band under a frequency, as the series of the tail begins well after those.
pub(crate) const HARMONICS_PER_BAND: usize = 3;
/// The terms of the tail in the matrix, and the digits from which it gets one more.
pub(crate) const TERMS: usize = 3;
pub(crate) const ANOTHER_TERM_DIGITS: f64 = 7.5;
/// The terms that correct a root: one for each digit, within these limits.
pub(crate) const FEWEST_ROOT_TERMS: usize = 4;
pub(crate) const MOST_ROOT_TERMS: usize = 9;
pub(crate) const MOST_TERMS_FOR_DATA: usize = 5;
/// With no correction a matrix needs a fifth more harmonics for each root term beyond its own, up to this many.
pub(crate) const WHOLE_TAIL_TERMS: usize = 7;
/// A pole is left out if it adds less than this share of the accuracy.
pub(crate) const NEGLIGIBLE_SHARE: f64 = 5e-5;
/// The share of that threshold where the last basis functions count, and the power of the mesh with which it falls.
pub(crate) const ALL_FUNCTIONS_NEGLIGIBLE: f64 = 0.02;
pub(crate) const NEGLIGIBLE_POWER: i32 = 8;

/// Beyond this ratio of its scales, a dipole mode can be so slow beside the centre that the displacement must be held exactly.
pub(crate) const DISPLACED_CONTRAST: f64 = 4.0;
/// A basis misses the displacement of a cusp that is steeper than this by far more than a response errs, at an accuracy
/// under the second number.
pub(crate) const MISSED_CUSP: f64 = 0.9;
pub(crate) const MISSED_CUSP_ACCURACY: f64 = 3e-4;
/// The functions grow as this power of the misfit of a pinned scale.
pub(crate) const MISFIT_POWER: f64 = 0.8;
/// A finite model's mesh grows in proportion to the size beyond this many functions, up to this factor.
pub(crate) const EDGE_SIZE: f64 = 15.0;
pub(crate) const MOST_EDGE_FACTOR: f64 = 4.0;
/// A basis with more functions than this amplifies the errors of the grid and of the tail.
pub(crate) const LARGE_SIZE: usize = 33;
/// The most basis functions that the solver chooses by itself.
pub(crate) const LARGEST_AUTOMATIC: usize = 160;

/// A pinned scale within this factor of the solver's own does no harm.
pub(crate) const HARMLESS_MISFIT: f64 = 2.0;

/// The least Im ω / |Re ω| that real orbits serve on the usual grid.
pub(crate) const USUAL_SLOPE: f64 = 0.8;
/// The most that the grid of a plain sum is crowded, nearer to the real axis than that.
pub(crate) const MOST_CROWDING: f64 = 100.0;
/// Below this slope each resonance is rough, and the tail gets few terms.
pub(crate) const ROUGH_SLOPE: f64 = 0.3;
/// The sharpness of a filter for each unit of the mesh's density, and at most. Beyond that rounding sets the error.
pub(crate) const SHARPNESS: f64 = 12.0;
pub(crate) const SHARPEST: f64 = 30.0;
/// The factors on the rows and the columns of a filtered lattice, and on the rows for each unit that a feature asks for.
pub(crate) const FILTERED_MESH: MeshFactors = MeshFactors { rows: 2.3, columns: 2.1 };
pub(crate) const FEATURE_MESH: f64 = 1.5;
/// A filter is made for this many times the depth that a single orbit asks for, as a curved resonance asks for more.
pub(crate) const SPARE_DEPTH: f64 = 1.7;
/// The ln of the factor by which noise grows for each unit of depth, at unit density.
pub(crate) const AMPLIFICATION: f64 = 5.0;
/// On the imaginary axis no pole is near and no basis is turned, so an accuracy this much looser gives the same error.
pub(crate) const AXIS_EASE: f64 = 20.0;

/// The accuracy of the first level of a count.
pub(crate) const COUNT_ACCURACY: f64 = 1e-3;
/// A count under a window takes this many times the functions, so that it resolves as much as one without.
pub(crate) const WINDOW_SIZE: f64 = 1.4;
/// In a count, each cluster of merged poles may err by this many times the share under which one pole is left out.
pub(crate) const MERGING: f64 = 6000.0;
/// The border that they are merged for is followed in steps of this share of |ω|.
pub(crate) const BORDER_STEP: f64 = 0.04;
/// The terms of the tail in a count along the real axis, where large weights would amplify the error of each resonance.
pub(crate) const AXIS_TERMS: usize = 2;
/// The factor on the mesh of that count.
pub(crate) const AXIS_MESH: f64 = 0.85;
/// The mesh of the response that checks a root, and of one that is a second opinion on everything.
pub(crate) const CHECK_MESH: f64 = 0.86;
/// The check of a filtered root has this share of that in its columns, as the shape of the lattice is a choice too.
pub(crate) const CHECK_COLUMNS: f64 = 0.85;
pub(crate) const REDUCED_MESH: f64 = 0.8;
/// That second opinion drops one in this many of the functions, and of the harmonics beyond l.
pub(crate) const ONE_FUNCTION_IN: usize = 4;
pub(crate) const ONE_HARMONIC_IN: usize = 5;

/// The errors of the basis, the tail, the grid and the coupled l are taken to fall as these powers of their resolution.
pub(crate) const BASIS_POWER: f64 = 7.0;
pub(crate) const TAIL_POWER: f64 = 5.0;
pub(crate) const GRID_POWER: f64 = 14.0;
pub(crate) const DEGREE_POWER: f64 = 3.0;
/// A source that is over its third of the target aims at this many times below that.
pub(crate) const OVERSHOOT: f64 = 2.0;
/// The least and the greatest factor by which a resolution grows in one round.
pub(crate) const LEAST_GROWTH: f64 = 1.2;
pub(crate) const MOST_GROWTH: f64 = 1.7;
/// The mesh follows the functions and harmonics to this power: as a rule, and off the real orbits or at an edge.
pub(crate) const LOOSE_FOLLOWING: f64 = 0.4;
pub(crate) const CLOSE_FOLLOWING: f64 = 0.7;
/// A grid whose error is under this share of the target is not the cause of any other.
pub(crate) const QUIET_GRID: f64 = 0.1;

/// The nominal seconds of work: for each byte of poles that is made, for each product in a plain sum of them and in a merged
/// one, and for each product in a determinant. They were fitted to the traces of a few slow searches on one core of a server.
pub(crate) const WORK_PER_BYTE: f64 = 6e-10;
pub(crate) const WORK_PER_PRODUCT: f64 = 3e-11;
pub(crate) const WORK_PER_MERGED_PRODUCT: f64 = 7e-11;
pub(crate) const WORK_PER_PIVOT_PRODUCT: f64 = 6e-10;
/// A larger basis needs more points along each orbit, so at this size a byte takes twice the work.
pub(crate) const SIZE_OF_DOUBLE_WORK: f64 = 30.0;
/// A root or a count, with its check and its sums, takes about this many times the orbit work of its response.
pub(crate) const WORK_OF_A_ROUND: f64 = 2.5;

/// The share of the budget of memory at which the refinement of a response stops. A result, its check and a count are
/// held at once.
pub(crate) const RESPONSE_SHARE: f64 = 1.0 / 3.0;
/// The share for a root, which holds one response at a time beside those of its count.
pub(crate) const ROOT_SHARE: f64 = 0.44;
/// A first try leaves room to be refined.
pub(crate) const FIRST_TRY_SHARE: f64 = RESPONSE_SHARE / 2.0;
/// Responses up to this share in all are kept for the next count that asks for them.
pub(crate) const KEPT_SHARE: f64 = RESPONSE_SHARE / 20.0;
/// A response needs this many times its own size, as a coarser one is held beside it.
pub(crate) const HELD_BESIDE: f64 = 2.0;
/// A first grid has this factor of orbits to spare, so its poles are counted only if it would have to lose more.
pub(crate) const SPARE_ORBITS: f64 = 1.5;
/// That count is made on about so many orbits.
pub(crate) const SAMPLED_ORBITS: f64 = 150.0;

/// The points along an orbit.
pub(crate) mod sampling {
    /// Orbits beyond this many scales, times the cube of the density, weigh too little to be worth more points.
    pub const FAR: f64 = 500.0;
    /// The values of sin²(η/2) at which the wavenumber of the basis is looked at.
    pub const PLACES: [f64; 7] = [0.002, 0.01, 0.04, 0.12, 0.3, 0.55, 0.8];
    /// A harmonic runs faster in the anomaly by this times √e, or, on round orbits, times a line in e.
    pub const ECCENTRIC_WAVE: f64 = 1.8;
    pub const ROUND_LINE: [f64; 2] = [1.6, 0.1];
    /// The share of the basis's wavenumber that is followed, at unit density, up to this many functions.
    pub const FOLLOWED: f64 = 1.25;
    pub const SMALL_SIZE: f64 = 26.0;
    /// The points beyond those that the waves need, at unit density: always, for each unit of e, and for each wave.
    pub const SPARE: [f64; 3] = [9.0, 8.0, 0.15];
    /// The turn at pericentre is followed to e to minus this, at unit density, of a weight that is this power of r_p/r_a.
    pub const TURN: [f64; 2] = [30.0, 0.5];
    /// An orbit has the harmonics up to those of the circular one at its pericentre, times this share of the harmonics in an e-fold.
    pub const OWN_CUT: f64 = 0.25;
}
