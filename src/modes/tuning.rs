//! The numbers that steer a search. Frequencies are in the solver's units.
//!
//! Those of the default region are conventions, and the manual states them. The rest were set by trial on the bundled
//! configs and on the searches of the tests.

/// The slowest growth that a search takes, unless it is asked for slower, and that over the top of a lower region.
pub(super) const SLOWEST_GROWTH: f64 = 1e-3;
pub(super) const SLOWEST_SHARE: f64 = 0.1;
/// An unstable disc lists its modes down to about this share of the fastest rate. That is looked for above floors which
/// fall by the second ratio.
pub(super) const LISTED_SHARE: f64 = 0.4;
pub(super) const LOOK_RATIO: f64 = 0.25;
/// A rough root under this share of that rate is clearly not on the list.
pub(super) const UNDER_THE_LIST: f64 = 0.95;
/// The default upper half-plane, over the fastest orbit: Re ω up to the first plus l times the second, and Im ω up to
/// the third. Self-gravity cannot drive anything much faster.
pub(super) const UPPER_EXTENT: [f64; 3] = [3.0, 0.5, 1.5];
/// The default lower half-plane: Re ω from this share of the first band to its end, and this deep in central frequencies.
pub(super) const LOWER_START: f64 = 1.0 / 64.0;
pub(super) const LOWER_DEPTH: f64 = 0.45;
/// In a disc it starts where the outer Lindblad resonance is this many times beyond the lively zone, and is this deep in κ.
pub(super) const DISC_LOWER: [f64; 2] = [2.5, 0.08];
/// No cell is tried within the lesser of this share of the region's width and this many central frequencies of Re ω = 0.
pub(super) const NARROWEST: [f64; 2] = [1.0 / 128.0, 4e-3];
/// A region round a gap is a window on it if it reaches under the axis by no more than this share of its Re ω.
pub(super) const WINDOW_DEPTH: f64 = 0.05;
/// A gap that starts at 0 is searched from this share of its end.
pub(super) const GAP_START: f64 = 1e-3;
/// How often a cell of the solver's own choice is tried, and the share of its depth that each next try keeps.
pub(super) const CELL_TRIES: usize = 3;
pub(super) const SHALLOWER: f64 = 0.6;
/// With no mirror symmetry a count runs left of the imaginary axis by this share of its height, to hold the roots on it.
pub(super) const OVERLAP: f64 = 0.05;

/// On turned orbits it runs no further than this share of its least growth rate.
pub(super) const TURNED_OVERLAP: f64 = 0.1;
/// How many levels of resolution a count may go through.
pub(super) const LEVELS: usize = 4;
/// The same in a disc, where each level has more functions for its accuracy than in a sphere.
pub(super) const DISC_LEVELS: usize = 3;
/// The same under the axis on filtered orbits, where noise grows with the resolution.
pub(super) const SHALLOW_LEVELS: usize = 2;
/// A contour there with more samples than this runs through that noise.
pub(super) const SHALLOW_SAMPLES: usize = 100;
/// A pinned size up to this, beyond l, has roots that are not those of a converged basis. At a poor scale, the second.
pub(super) const SMALL_SIZES: [usize; 2] = [14, 40];
/// A root within this share of its size from the border of a count may belong on either side.
pub(super) const BORDER: f64 = 0.04;
/// A root that a count puts under the axis by less than this share of Re ω could be one that grows.
pub(super) const MARGINAL: f64 = 0.02;
/// Along the real axis the phases of two determinants may differ by this much. Under π/2 they have the same count.
pub(super) const PARTING: f64 = 0.7;
/// The samples there are at most this share of Re ω apart, in a smooth model, and come this close to the end of a gap.
pub(super) const AXIS_STEP: f64 = 0.12;
pub(super) const NEAREST_EDGE: f64 = 1e-4;
/// Where damped roots are not counted, they are looked for down to this share of Re ω, and up to this many central
/// frequencies.
pub(super) const WEAK_DAMPING: f64 = 0.05;
pub(super) const WEAK_EXTENT: f64 = 2.0;
/// Newton's method on the determinant gives their distance from the axis to about this factor.
pub(super) const WEAK_SLACK: f64 = 2.5;
/// The chords between the samples round it give that distance to this further factor, if those lie within so many steps.
pub(super) const CHORD_SLACK: f64 = 2.5;
pub(super) const CHORD_REACH: f64 = 2.5;
/// Two determinants may part within this share of its size from such a root.
pub(super) const BESIDE_A_ROOT: f64 = 0.1;
/// Two determinants agree if they are this close at two of these three places in a rectangle: in a sphere, and in a
/// disc, whose last functions respond as strongly as its first.
pub(super) const AGREEMENT: [f64; 2] = [0.2, 0.5];
pub(super) const AGREEMENT_PLACES: [(f64, f64); 3] = [(0.3, 0.1), (0.9, 0.1), (0.6, 0.8)];
/// A cell needs no count if no eigenvalue of Δ⁻¹ Re M is over this on its border. The rest of the way to 1 is twice what
/// the two determinants of a count may differ by.
pub(super) const EMPTY_BELOW: f64 = 1.0 - 2.0 * AGREEMENT[0];
/// A root of a disc counts if the second response has one within these shares of its |Im ω| and of its size.
pub(super) const SHARED: [f64; 2] = [0.25, 0.01];
/// Below this |ω| the translation makes both determinants small, and their ratio shows the basis, not the grid.
pub(super) const NEAR_TRANSLATION: f64 = 0.3;
/// The roots on the imaginary axis are divided out of a count whose left side is within this share of its height.
pub(super) const NEAR_AXIS: f64 = 0.2;
/// The distance from the end of a gap that the first count there is sized for, as a share, and the factor to each next.
pub(super) const GAP_NEARNESS: [f64; 2] = [1e-2, 0.1];

/// The functions, and the factor on the mesh, of a first glance at whether all the poles have one sign.
pub(super) const GLANCE: [f64; 2] = [3.0, 0.5];
/// Two eigenvectors at nearby frequencies belong to one eigenvalue if they overlap this well. Others are orthogonal.
pub(super) const SAME_VECTOR: f64 = 0.9;
/// Rough roots closer than this share of their size are one: from neighbouring counts, and among the rejected.
pub(super) const SAME_CANDIDATE: f64 = 2e-3;
pub(super) const SAME_REJECTED: f64 = 1e-3;
/// The accuracy of the response on which a guess is followed, and the relative tolerance of that root.
pub(super) const GUESS_ACCURACY: f64 = 1e-2;
pub(super) const GUESS_TOLERANCE: f64 = 1e-4;
/// A guess within this angle of the imaginary axis starts on it, and a root within the second is on it.
pub(super) const AXIS_ANGLES: [f64; 2] = [0.05, 1e-3];
/// A guess within this share of its size from a gap starts in it, at least the second share of its width from its ends.
pub(super) const NEAR_GAP: [f64; 2] = [0.1, 0.01];
/// A root that is over this share of the guess's size away from it gets a note.
pub(super) const FAR_FROM_GUESS: f64 = 0.5;
/// A root is the displaced translation if their vectors overlap this well, and λ has risen by at most this many defects.
pub(super) const TRANSLATION_OVERLAP: f64 = 0.8;
pub(super) const TRANSLATION_RISE: f64 = 5.0;

/// The growth rate of a first count in a cusp that has no fastest mode is taken to be good to this factor.
pub(super) const RUNAWAY_MARGIN: f64 = 1.2;
/// The most setups that a root is tried on, and the first so many of them that may miss it.
pub(super) const ROUNDS: usize = 10;
pub(super) const FORGIVEN_MISSES: usize = 2;
/// A root is carried over to a finer response, with no new M, if its basis errs by under this share of the tolerance.
pub(super) const SPARE_BASIS: f64 = 0.3;
/// The M of another grid is taken to differ from the one that is known by this share of Δ − M.
pub(crate) const UNFORESEEN: f64 = 0.5;
/// So many passes over the orbits without an M cost about as much as one with it.
pub(super) const PASSES: usize = 3;
/// The error of the tail is no noise if the check of the grid gives it again to this share.
pub(super) const STEADY: f64 = 0.1;
/// A check needs no M of its own if it finds the distance between the two roots to this share.
pub(super) const CHECK_ACCURACY: f64 = 0.1;
/// A root that moves by more than this share of its size, as the numerical choices change, is no mode.
pub(super) const UNSETTLED: f64 = 0.05;
/// The same for a damped root of filtered orbits. In random halos and King models, those that came and went with the
/// tolerance all had errors over 1e-3 of their size.
pub(super) const UNSETTLED_FILTERED: f64 = 4e-4;
/// A root of a disc may exceed that only up to this share of its |Im ω|, as false ones lie close to the axis.
pub(super) const UNSETTLED_IN_A_DISC: f64 = 0.2;
/// The error of a real root is taken below this share of its distance from the end of its gap, or the second share of the
/// tolerance if that is more.
pub(super) const EDGE_CLEARANCE: [f64; 2] = [0.05, 0.01];
/// The tolerance, over its size, at which such a root is tried again. It leaves room under that bound.
pub(super) const ROUGH_FILTERED: f64 = 0.25 * UNSETTLED_FILTERED;
/// A root further than this share of its size from the rough one is another root.
pub(super) const STRAYED: f64 = 0.3;
/// The share of the tolerance that Newton's method may leave.
pub(super) const NEWTON_SHARE: f64 = 0.05;
/// A round has cleared the noise of the grid if it left under this share of it.
pub(super) const CLEARED: f64 = 0.3;
/// What is sure to converge sets the error if it is over this share of it.
pub(super) const DOMINANT: f64 = 0.8;
/// What can be refined is not taken below this share of what cannot.
pub(super) const FLOOR_SHARE: f64 = 0.3;
/// A root of a method that does not converge stands if one that does has a root within this share of its size.
pub(crate) const CONFIRMED: f64 = 0.02;
/// The accuracy of a first look for that root.
pub(super) const CONFIRMING_ACCURACY: f64 = 1e-4;
/// The second of two close roots is looked for within this share of the size of the first.
pub(super) const PARTNER_RADIUS: f64 = 0.2;
/// Two that merge are polished again to this share of the tolerance.
pub(super) const CLOSER_LOOK: f64 = 0.03;
/// Two grids can agree by chance, so no stated error is under this share of the tolerance, or of the second number.
pub(super) const LEAST_ERROR: [f64; 2] = [0.1, 1e-3];
/// The scatter of a table is not followed up if it cannot move a root by this share of the tolerance.
pub(super) const NEGLIGIBLE_DATA: f64 = 0.1;
/// Noise that moves an eigenvalue of Δ⁻¹M by less than this leaves a verdict as it is. It would move the growth rate of
/// a radial-orbit mode by under a fifth of the least that is looked for.
pub(super) const NOISE_MARGIN: f64 = 1e-3;

/// A root on the imaginary axis that falls under this share of its rough growth rate may be the next one down, as those of
/// a radial halo lie a factor of 3 or more apart. The second number is the relative accuracy at which it is tried again.
pub(super) const SLIPPED: [f64; 2] = [0.5, 0.01];
