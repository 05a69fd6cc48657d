//! The numbers that set the resolution and the memory of a response.
//!
//! They decide the first try and the steps from it, and so the cost. The error of a result is measured afterwards, and
//! rests on none of them. Unless a number says otherwise, it was set by trial on the bundled configs.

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
/// The same for a finite model, whose sum is cut.
pub(crate) const FINITE_HARMONICS: PerDigit = PerDigit { slope: 3.3, offset: -1.0, least: 1.0 };
/// The density of the mesh of orbits.
pub(crate) const MESH: PerDigit = PerDigit { slope: 0.13, offset: 0.27, least: 0.65 };

/// The range of accuracies that these serve.
pub(super) const ACCURACIES: [f64; 2] = [1e-12, 1e-2];
/// The density of points along an orbit.
pub(super) const ANOMALIES: PerDigit = PerDigit { slope: 0.03, offset: 0.3, least: 0.42 };
/// The same at least, where the last basis functions count as much as the first.
pub(super) const THOROUGH_ANOMALIES: f64 = 0.8;
/// The harmonics for each e-fold, where not all are computed, and the last that may be. An orbit has no points for more.
pub(super) const PER_FOLD: PerDigit = PerDigit { slope: 0.9, offset: 1.5, least: 4.0 };
pub(super) const HIGHEST_CUT: usize = 680;
/// The cut of a disc with a step at L = 0 is not raised beyond this. Its high harmonics vary too fast to be interpolated.
pub(super) const STEP_CUT: usize = 100;
/// The fewest harmonics beyond 2l, so that the tail has some to be fitted to.
pub(super) const FEWEST_HARMONICS: usize = 8;
/// The harmonics to add for each band under a frequency, as the series of the tail begins well after those.
pub(super) const HARMONICS_PER_BAND: usize = 3;
/// The terms of the tail in the matrix, and the digits from which it gets one more.
pub(super) const TERMS: usize = 3;
pub(super) const ANOTHER_TERM_DIGITS: f64 = 7.5;
/// The terms that correct a root: one for each digit, from the first of these to the second, or the third for a table.
pub(super) const ROOT_TERMS: [usize; 3] = [4, 9, 5];
/// With no correction a matrix needs a fifth more harmonics for each root term from the first of these to the second.
pub(super) const UNCORRECTED_TERMS: [usize; 2] = [3, 7];
/// A pole is left out if it adds less than this share of the accuracy, itself no looser than the second number.
pub(super) const NEGLIGIBLE: [f64; 2] = [5e-5, 1e-3];
/// The share of that threshold where the last basis functions count, and the power of the mesh with which it falls.
pub(super) const THOROUGH_NEGLIGIBLE: f64 = 0.02;
pub(super) const NEGLIGIBLE_POWER: i32 = 8;

/// A cusp needs this many times the functions.
pub(super) const CUSP_SIZE: f64 = 1.5;
/// Beyond this ratio of its outer scale to its inner one, a model takes the basis of a cusp: if it could be unstable, and
/// if not. Unstable modes lie far out. In cored Sérsic and Hernquist spheres 15 Clutton-Brock functions had their growth
/// rate to 0.1 % at a ratio of 3, and lost the mode at 40.
pub(super) const WIDE_CONTRAST: [f64; 2] = [5.0, 50.0];
/// The functions of that basis grow from this ratio on, round a core and in a cusp, as the power that keeps them
/// reaching as far in.
pub(super) const WIDE_ONSET: [f64; 2] = [30.0, 10.0];
pub(super) const WIDE_POWER: f64 = 0.25;
/// Beyond this ratio a dipole mode can be so slow beside the centre that the displacement must be held exactly.
pub(super) const CARRIED_CONTRAST: f64 = 4.0;
/// A basis misses the displacement of a cusp that is steeper than the first by far more than a response errs, at an
/// accuracy under the second.
pub(super) const MISSED_CUSP: [f64; 2] = [0.9, 3e-4];
/// The rows of a halo with a cutoff grow in proportion to the size beyond this many functions.
pub(super) const FADING_SIZE: f64 = 20.0;
/// The functions of a disc grow in proportion to its waves beyond this many, within this range of factors.
pub(super) const DISC_WAVES: [f64; 3] = [8.5, 1.3, 2.6];
/// Most of its orbits are nearly circular and have few harmonics, so that about this share of its poles is kept.
pub(super) const DISC_POLES: f64 = 0.45;
/// Its rows grow in proportion to the size beyond this many functions.
pub(super) const DISC_SIZE: f64 = 26.0;
/// The functions grow as this power of the misfit of a pinned scale.
pub(super) const MISFIT_POWER: f64 = 0.8;
/// Under this growth rate the size and the scale of a basis rise as this power of the slowness, up to this factor. Set
/// by trial on the sequences of ever slower modes of Osipkov–Merritt isochrone and Hernquist spheres.
pub(super) const SPREAD: [f64; 3] = [8e-3, 0.3, 5.0];
/// A finite model's mesh grows in proportion to the size beyond this many functions, up to this factor.
pub(super) const EDGE_SIZE: f64 = 15.0;
pub(super) const MOST_EDGE_FACTOR: f64 = 4.0;
/// A basis with more functions than this amplifies the errors of the grid and of the tail.
pub(super) const LARGE_SIZE: usize = 33;
/// The most basis functions that the solver chooses by itself.
pub(super) const LARGEST_AUTOMATIC: usize = 160;

/// A finite model gets a Bessel basis if its core is over this share of its radius.
pub(super) const BESSEL_CORE: f64 = 0.1;
/// The scale of a basis over the geometric mean of the model's own: as a rule, in an anisotropic model, and for Laguerre functions.
pub(super) const SCALES: [f64; 3] = [1.1, 1.3, 0.4];
/// A pinned scale within this factor of the solver's own does no harm.
pub(super) const HARMLESS_MISFIT: f64 = 2.0;

/// The least Im ω / |Re ω| that real orbits serve on the usual grid.
pub(crate) const USUAL_SLOPE: f64 = 0.8;
/// The same in a disc that cannot be turned, on a crowded grid.
pub(super) const DISC_SLOPE: f64 = 0.14;
/// The slopes below which the rows and the columns of real orbits grow as 1/slope, and the most that they grow.
pub(super) const CROWDING_SLOPES: [f64; 2] = [1.2, 0.36];
/// The same slopes in a disc, whose usual grid is finer.
pub(super) const DISC_CROWDING: [f64; 2] = [0.7, 0.25];
pub(super) const MOST_CROWDING: f64 = 100.0;
/// Below this slope each resonance is rough, and the tail gets few terms.
pub(crate) const ROUGH_SLOPE: f64 = 0.3;
/// The sharpness of a filter for each unit of the mesh's density, and at most. Beyond that rounding sets the error.
pub(super) const SHARPNESS: f64 = 12.0;
pub(super) const SHARPEST: f64 = 30.0;
/// The factors on the rows and the columns of a filtered lattice, and on the rows for each unit that a feature asks for.
pub(super) const FILTERED_MESH: [f64; 2] = [2.3, 2.1];
/// A filter is made for this many times the depth that a single orbit asks for, as a curved resonance asks for more.
pub(super) const SPARE_DEPTH: f64 = 1.7;
pub(super) const FEATURE_MESH: f64 = 1.5;
/// The ln of the factor by which noise grows for each unit of depth, at unit density.
pub(super) const AMPLIFICATION: f64 = 5.0;
/// On the imaginary axis no pole is near and no basis is turned, so an accuracy this much looser gives the same error.
pub(super) const AXIS_EASE: f64 = 20.0;

/// The accuracy of the first count, and the factor to each next one.
pub(super) const COUNT_ACCURACY: [f64; 2] = [1e-3, 0.01];
/// The same factor in a disc, whose counts are limited by the basis, and further ones on its size and on the
/// radii that it spans.
pub(super) const DISC_COUNT: [f64; 3] = [0.1, 1.1, 2.5];
/// In a count, each cluster of merged poles may err by this many times the share under which one pole is left out.
pub(super) const MERGING: f64 = 6000.0;
/// The border that they are merged for is followed in steps of this share of |ω|.
pub(super) const BORDER_STEP: f64 = 0.04;
/// The terms of the tail in a count along the real axis, where large weights would amplify the error of each resonance.
pub(super) const AXIS_TERMS: usize = 2;
/// The factor on the mesh of that count.
pub(super) const AXIS_MESH: f64 = 0.85;
/// The mesh of the response that checks a root, and of one that is a second opinion on everything.
pub(super) const CHECK_MESH: f64 = 0.86;
/// The check of a filtered root has this share of that in its columns, as the shape of the lattice is a choice too.
pub(super) const CHECK_COLUMNS: f64 = 0.85;
pub(super) const REDUCED_MESH: f64 = 0.8;
/// That second opinion drops one in this many of the functions, and of the harmonics beyond l.
pub(super) const REDUCED_PARTS: [usize; 2] = [4, 5];

/// The errors of the basis, the tail and the grid are taken to fall as these powers of their resolution.
pub(super) const ERROR_POWERS: [f64; 3] = [7.0, 5.0, 14.0];
/// A source that is over its third of the target aims at this many times below that.
pub(super) const OVERSHOOT: f64 = 2.0;
/// The least and the greatest factor by which a resolution grows in one round.
pub(super) const GROWTH: [f64; 2] = [1.2, 1.7];
/// The mesh follows the functions and harmonics to this power: as a rule, and off the real orbits or at an edge.
pub(super) const MESH_POWERS: [f64; 2] = [0.4, 0.7];
/// Off the real orbits an error in the grid can pass for one this many times larger in the basis or the tail.
pub(crate) const GRID_NOISE: f64 = 8.0;
/// The same in a disc with a cusp.
pub(super) const CUSP_NOISE: f64 = 0.5;
/// A grid whose error is under this share of the target is not the cause of any other.
pub(crate) const QUIET_GRID: f64 = 0.1;

/// The share of the budget of memory at which the refinement of a response stops. A result, its check and a count are
/// held at once.
pub(crate) const RESPONSE_SHARE: f64 = 1.0 / 3.0;
/// The same for a root, which holds one response at a time beside those of its count.
pub(super) const ROOT_SHARE: f64 = 0.44;
/// A first try leaves room to be refined.
pub(crate) const FIRST_TRY_SHARE: f64 = RESPONSE_SHARE / 2.0;
/// Responses up to this share in all are kept for the next count that asks for them.
pub(super) const KEPT_SHARE: f64 = RESPONSE_SHARE / 20.0;
/// A response needs this many times its own size, as a coarser one is held beside it.
pub(crate) const HELD_BESIDE: f64 = 2.0;

/// The points along an orbit.
pub(super) mod sampling {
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
