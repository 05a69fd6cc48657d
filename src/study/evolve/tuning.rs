//! The numbers that set the resolution of an evolution.
//!
//! They decide the first try and the steps from it. The error is measured afterwards, on runs of lower resolution. All
//! were set by trial on the bundled evolutions, unless they say otherwise.

/// The first try for one kind of model, at the [`USUAL_TOLERANCE`].
pub(super) struct FirstTry {
    /// The harmonics beyond l.
    pub harmonics: f64,
    /// The basis functions that each unit of the mesh's density resolves.
    pub functions: f64,
    /// The phase νt by which every wave has faded.
    pub memory: f64,
    /// The phase at which a mesh of unit density echoes.
    pub echo: f64,
    /// The mesh is sized for no higher frequency than this, over the central one.
    pub nearness: f64,
}

/// The ends of the bands ring longest in a finite model.
pub(super) const FINITE: FirstTry =
    FirstTry { harmonics: 16.0, functions: 20.0, memory: 300.0, echo: 40.0, nearness: 0.3 };
pub(super) const ANISOTROPIC: FirstTry = FirstTry { harmonics: 48.0, echo: 16.0, ..ISOTROPIC };
pub(super) const ISOTROPIC: FirstTry =
    FirstTry { harmonics: 36.0, functions: 11.0, memory: 150.0, echo: 34.0, nearness: 0.1 };
/// The orbits of a disc are nearly circular, and its grid has more of them at the same density.
pub(super) const DISC: FirstTry = FirstTry { harmonics: 14.0, functions: 22.0, echo: 50.0, ..ISOTROPIC };
/// The basis functions beyond l: as a rule, and of the Hernquist–Ostriker set.
pub(super) const SIZES: [f64; 2] = [28.0, 40.0];

/// The tolerance that those suit, and the loosest that lowers them.
pub(super) const USUAL_TOLERANCE: f64 = 1e-3;
pub(super) const LOOSEST_TOLERANCE: f64 = 1e-2;
/// A response that is not smooth at late times converges only as a power, and the counts grow as this one.
pub(super) const COUNT_POWER: f64 = 0.18;
/// The least share of the usual memory, and the least density of the columns.
pub(super) const LEAST_MEMORY: f64 = 0.7;
pub(super) const LEAST_COLUMNS: f64 = 1.2;
/// The share of the tolerance that the orbits, and the proxy frequencies, may each take.
pub(super) const QUADRATURE_SHARE: f64 = 0.01;
/// The slowest frequency that matters is this many radians over the span.
pub(super) const SLOWEST_PHASE: f64 = 3.0;
/// The terms of the tail. More hold only at frequencies far below those of the first swing.
pub(super) const TERMS: usize = 3;

/// The cut in frequency is the highest of three. For the time step, it is a factor times the frequency above which lies
/// a share of the response, over the fourth root of the tolerance.
pub(super) const BULK_CUT: [f64; 2] = [0.7, 0.3];
/// For the poles left out, it is a factor times that above which lies a share of the tolerance.
pub(super) const TAIL_CUT: [f64; 2] = [1.3, 0.1];
/// For the forcing, it is this many times its frequency.
pub(super) const DRIVING_CUT: f64 = 3.0;
/// The fewest steps in the span.
pub(super) const FEWEST_STEPS: f64 = 16.0;

/// An epoch has at least the first of these times the root of the number of steps, and at least the second. Set by timing
/// runs of 1,000 to 30,000 steps.
pub(super) const EPOCH: [f64; 2] = [2.5, 192.0];

/// The arithmetic at which refinement stops, in operations for one run.
pub(super) const MOST_WORK: f64 = 6e11;
/// The time steps of a first try may take these shares of the work and the memory, so that there is room to refine it.
pub(super) const FIRST_SHARES: [f64; 2] = [0.06, 0.3];
/// The operations for each pole and function, beyond the products: fixed, and for each harmonic.
pub(super) const ORBIT_WORK: [f64; 2] = [400.0, 8.0];
/// The operations for each term of a time step.
pub(super) const STEP_WORK: f64 = 100.0;
/// A short span is this many radians of the fastest frequency, which is that above which lies this share of the response.
pub(super) const SHORT_SPAN: [f64; 2] = [20.0, 0.1];

/// A check has this share of the resolution.
pub(super) const COARSER: f64 = 0.7;
/// The basis is also cut to these shares.
pub(super) const SMALLER_BASES: [f64; 3] = [0.5, COARSER, 0.85];
/// The ratio of the changes at the first two of those beyond which the basis converges quickly, and the least and the
/// greatest factor from change to error.
pub(super) const QUICK_RATIO: f64 = 3.5;
pub(super) const BASIS_SAFETY: [f64; 2] = [1.2, 2.5];
/// The most runs.
pub(super) const ROUNDS: usize = 13;
/// What can be refined is not taken below this share of the error of a table.
pub(super) const FLOOR_SHARE: f64 = 0.3;
/// The shares of the target that the basis, the kernel and each aspect of the kernel may take.
pub(super) const BASIS_SHARE: f64 = 0.6;
pub(super) const KERNEL_SHARE: f64 = 0.4;
pub(super) const ASPECT_SHARE: f64 = 0.15;
/// Echoes from a coarse grid pass for errors of every other kind, so an aspect under this share of the largest waits.
pub(super) const WAITING_SHARE: f64 = 0.1;
/// The errors of the basis and of the kernel are taken to fall as these powers.
pub(super) const ERROR_POWERS: [f64; 2] = [3.0, 4.0];
/// A source aims at this many times below its share, and grows by a factor in this range.
pub(super) const OVERSHOOT: f64 = 1.5;
pub(super) const GROWTH: [f64; 2] = [1.2, 1.8];
/// Under a weakly damped mode the error of fading falls as this power of the memory, until that is this many times the
/// mode's phase at the end of the span. Both were measured on the polytrope with k = 1.3 and the King model with W0 = 2.3,
/// over spans of 88 and 300.
pub(super) const RINGING_POWER: f64 = 1.3;
pub(super) const RINGING_MEMORY: f64 = 2.3;
/// On those two, the columns stay clear of echoes if they grow as this power of the memory.
pub(super) const RINGING_COLUMNS: f64 = 0.4;
/// The memory goes there at once if that is more than this many times the greatest [`GROWTH`]. Set by trial.
pub(super) const RINGING_GAIN: f64 = 1.4;
/// Output times that see under the first share of the peak set the error, and under the second no refinement helps.
pub(super) const PEAK_SEEN: [f64; 2] = [0.02, 1e-3];
