//! The numbers that steer a search. Frequencies are in the solver's units.
//!
//! Those of the default region are conventions, and the manual states them. The rest decide the cost, and were set by
//! trial on the bundled configs and on the searches of the tests. Those that decide what is true are in `policy/truth.rs`.

/// The slowest growth that is counted is at most this share of the top of a region.
pub(super) const SLOWEST_SHARE: f64 = 0.1;
/// An endless sequence of modes is listed down to about this share of the fastest rate.
pub(super) const LISTED_SHARE: f64 = 0.4;
/// It ends at this share, if the slower roots are too hard to count.
pub(super) const SHORT_LIST: f64 = 0.75;
/// While both responses count at least so many roots in a strip and cannot place them, its bottom is raised: by this
/// factor, or by this share of its height in the logarithm if that is more.
pub(super) const CROWD: i64 = 6;
pub(super) const CLIMB: f64 = 1.4;
pub(super) const CLIMB_SHARE: f64 = 0.33;
/// Up to so many roots under a window are placed even if the second response counts another number.
pub(super) const FEW_ROOTS: i64 = 8;
/// The twin of a root is first looked for within this many times its distance from the real axis.
pub(super) const NARROW_REACH: f64 = 4.0;
/// In a sequence of modes, a root starts in the basis that a mode within this share of its size has needed.
pub(super) const NEIGHBOURLY: f64 = 0.25;
/// The bottom of the first strip of such a search over its top, and that of the second. Each next is
/// deeper by that factor again.
pub(super) const FIRST_STRIP: f64 = 1.0 / 48.0;
pub(super) const STRIP_RATIO: f64 = 0.3;
/// A rough root under this share of the end of a list is clearly not on it.
pub(super) const UNDER_THE_LIST: f64 = 0.95;
/// A hint of slower growth is followed for so many decades under the floor.
pub(super) const HINT_DECADES: usize = 3;
/// The default upper half-plane, over the fastest orbit. Self-gravity cannot drive anything much faster.
pub(super) const UPPER_WIDTH: f64 = 3.0;
pub(super) const WIDTH_PER_HARMONIC: f64 = 0.5;
pub(super) const UPPER_HEIGHT: f64 = 1.5;
/// No cell is tried within the lesser of this share of the region's width and this many central frequencies of Re ω = 0.
pub(super) const NARROWEST_SHARE: f64 = 1.0 / 128.0;
pub(super) const NARROWEST: f64 = 4e-3;
/// A region round a gap is a window on it if it reaches under the axis by no more than this share of its Re ω.
pub(super) const WINDOW_DEPTH: f64 = 0.05;
/// A gap that starts at 0 is searched from this share of its end.
pub(super) const GAP_START: f64 = 1e-3;
/// How often a cell of the solver's own choice is tried, and the share of its depth that each next try keeps.
pub(super) const CELL_TRIES: usize = 3;
pub(super) const SHALLOWER: f64 = 0.6;
/// With no mirror symmetry a count runs left of the imaginary axis by this share of its height, to hold the roots on it.
pub(super) const OVERLAP: f64 = 0.05;
/// The left side of a count that overlaps the other half-plane slants, and at the bottom lies only this many times the least growth rate from the axis.
pub(super) const FOOT: f64 = 3.0;
/// How many levels of resolution the count of a gap may go through.
pub(super) const GAP_LEVELS: usize = 4;
/// The levels under the axis on filtered orbits, where noise grows with the resolution.
pub(super) const SHALLOW_LEVELS: usize = 2;
/// A contour there with more samples than this runs through that noise.
pub(super) const SHALLOW_SAMPLES: usize = 100;
/// A pinned size up to this, beyond l, has roots that are not those of a converged basis. At a poor scale, the second.
pub(super) const SMALL_SIZE: usize = 14;
pub(super) const SMALL_MISFIT: usize = 40;
/// A root within this share of its size from the border of a count may belong on either side.
pub(super) const BORDER: f64 = 0.04;
/// A root that a count puts under the axis by less than this share of Re ω could be one that grows.
pub(super) const MARGINAL: f64 = 0.02;
/// Where waves reflect, such a root is polished only if the border is within this many times its distance from its twin.
/// A root that converges as 1/size has three such steps to go.
pub(super) const TWIN_STEPS: f64 = 4.0;
/// That factor in a rotating sphere, whose roots have at most one and a half steps to go as more l are coupled.
pub(super) const ROW_STEPS: f64 = 2.0;
/// The samples along the real axis are at most this share of Re ω apart, and come this close to the end of a gap.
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
/// Two determinants agree if they are close at two of these three places in a rectangle.
pub(super) const AGREEMENT_PLACES: [(f64, f64); 3] = [(0.3, 0.1), (0.9, 0.1), (0.6, 0.8)];
/// Below this |ω| the translation makes both determinants small, and their ratio shows the basis, not the grid.
pub(super) const NEAR_TRANSLATION: f64 = 0.3;
/// The roots on the imaginary axis are divided out of a count whose left side is within this share of its height.
pub(super) const NEAR_AXIS: f64 = 0.2;
/// The distance from the end of a gap that the first count there is sized for, as a share. Each next comes ten times nearer.
pub(super) const GAP_NEARNESS: f64 = 1e-2;

/// The functions, and the factor on the mesh, of a first glance at whether all the poles have one sign.
pub(super) const GLANCE_SIZE: usize = 3;
pub(super) const GLANCE_MESH: f64 = 0.5;
/// Two eigenvectors at nearby frequencies belong to one eigenvalue if they overlap this well. Others are orthogonal.
pub(super) const SAME_VECTOR: f64 = 0.9;
/// Rough roots closer than this share of their size are one: from neighbouring counts, and among the rejected.
pub(super) const SAME_CANDIDATE: f64 = 2e-3;
pub(super) const SAME_REJECTED: f64 = 1e-3;
/// A rough root stands for a known mode only if no other lies within this share of its size, which is five times as far.
pub(super) const ALONE: f64 = 5.0 * SAME_CANDIDATE;
/// A rough root this close to one that did not settle is that root again.
pub(super) const SAME_UNSETTLED: f64 = 0.01;
/// The accuracy of the response on which a guess is followed, and the relative tolerance of that root.
pub(super) const GUESS_ACCURACY: f64 = 1e-2;
pub(super) const GUESS_TOLERANCE: f64 = 1e-4;
/// A guess within this angle of the imaginary axis starts on it, and a root within the second is on it.
pub(super) const NEAR_THE_AXIS: f64 = 0.05;
pub(super) const ON_THE_AXIS: f64 = 1e-3;
/// A guess within this share of its size from a gap starts in it, at least the second share of its width from its ends.
pub(super) const NEAR_GAP: f64 = 0.1;
pub(super) const GAP_INSET: f64 = 0.01;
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
/// A root is refined to this share of the error at which it would be no mode, or could lie across the real axis.
pub(super) const CLEAR_SHARE: f64 = 0.25;
/// To make a root distinct, no first try is sized for under this share of its size, and no later one for under the second.
pub(super) const FINEST_FIRST_LOOK: f64 = 1e-4;
pub(super) const FINEST_LOOK: f64 = 1e-8;
/// The looser tolerances from whose first tries a root is refined, if that of its own falls short.
pub(super) const STARTS: [f64; 4] = [1e-10, 1e-8, 1e-6, 1e-4];
/// A tolerance under this many times its own would start much as that did.
pub(super) const OTHER_START: f64 = 3.0;
/// A looser start is tried only if a root's numerical error is so many times the error from its table, which no start can lower.
pub(super) const WORTH_A_START: f64 = 3.0;
/// No first try is sized for a looser accuracy than a count, so the least error does not grow beyond this tolerance.
pub(super) const ROUGHEST_CLAIM: f64 = 1e-3;
/// If the user sets no tolerance, this is enough for a singular mode whose basis error a round has left over this share.
pub(super) const SINGULAR_TOLERANCE: f64 = 1e-3;
pub(super) const CREEPING: f64 = 0.3;
/// If the user sets no tolerance, a damped root that is known to this share of its size gets no round of more nominal
/// seconds than the second number.
pub(super) const ENOUGH_FOR_DAMPED: f64 = 1e-4;
pub(super) const DEAR_ROUND: f64 = 0.8;
/// A root further than this share of its size from the rough one is another root.
pub(super) const STRAYED: f64 = 0.3;
/// In a disc, so is one beyond the reach of a twin, if the error of its grid is over this share of its distance.
pub(super) const STRAY_NOISE: f64 = 0.02;
/// A root whose error is over this share of the distance to its neighbour may have been taken for that.
pub(super) const BLURRED: f64 = 0.1;
/// The share of the tolerance that Newton's method may leave.
pub(super) const NEWTON_SHARE: f64 = 0.05;
/// A round has cleared the noise of the grid if it left under this share of it.
pub(super) const CLEARED: f64 = 0.3;
/// What is sure to converge sets the error if it is over this share of it.
pub(super) const DOMINANT: f64 = 0.8;
/// What can be refined is not taken below this share of what cannot.
pub(super) const FLOOR_SHARE: f64 = 0.3;
/// The accuracy of a first look for the converged root that confirms one of the classical continuation.
pub(super) const CONFIRMING_ACCURACY: f64 = 1e-4;
/// The second of two close roots is looked for within this share of the size of the first.
pub(super) const PARTNER_RADIUS: f64 = 0.2;
/// The scatter of a table is not followed up if it cannot move a root by this share of the tolerance.
pub(super) const NEGLIGIBLE_DATA: f64 = 0.1;
