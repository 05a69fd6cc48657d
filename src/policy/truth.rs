//! The numbers that decide what the solver calls true: a count, a mode, an error bar or a verdict.
//!
//! Every other tuned number decides only where a refinement starts and how fast it goes. Each of these has a test in
//! `src/tests/truth.rs` or `src/tests/coupled.rs`, which shows a case that a careless value would get wrong.

/// The default floor on growth, in the frequency unit of the slowest live component. A mode at this rate needs 160
/// orbits to grow by e, which is longer than most simulations run.
pub(crate) const SLOWEST_GROWTH: f64 = 1e-3;

/// In a disc from noisy rows the floor is their relative scatter, up to this, as the noise decides whether any slower mode
/// exists. One at this rate needs 16 turns at the scale length to grow by e, which in a galaxy is some gigayears.
pub(crate) const SLOWEST_NOISY_GROWTH: f64 = 1e-2;

/// Along the real axis, the phases of the two determinants of a count may differ by this much. Under π/2 they wind alike.
pub(crate) const PARTING: f64 = 0.7;

/// The two determinants of a count may differ by this share within the rectangle. The error of a coarse grid can be
/// smooth in ω, and then no winding shows it.
pub(crate) const AGREEMENT: f64 = 0.2;

/// A rectangle needs no count if no eigenvalue of Δ⁻¹ Re M is over this on its border. The rest of the way to 1 is twice
/// what two determinants may differ by.
pub(crate) const EMPTY_BELOW: f64 = 1.0 - 2.0 * AGREEMENT;

/// A harmonic is too weak to grow if no eigenvalue of Δ⁻¹ Re M along the floor is over this. The rest of the way to 1 is
/// what a coarse response may err by.
pub(crate) const TOO_WEAK_TO_GROW: f64 = 1.0 - AGREEMENT;

/// Where waves reflect from the end of a basis, a counted root must have a twin in the second response, within these
/// shares of its |Im ω| and of its |ω|. False roots come in rows, and move by their own spacing as the basis ends earlier.
pub(crate) const TWIN_BY_GROWTH: f64 = 0.25;
pub(crate) const TWIN_BY_SIZE: f64 = 0.02;

/// The distance that those two allow.
pub(crate) fn twin_reach(omega: num_complex::Complex64) -> f64 {
    TWIN_BY_GROWTH * omega.im.abs() + TWIN_BY_SIZE * omega.norm()
}

/// Rings grow wherever 1/Q is over 1. A spiral wave is sheared out of that narrow band of wavelengths before it has grown,
/// so outskirts that no basis reaches leave its verdict open only beyond this.
pub(crate) const SHEARED_WAVE: f64 = 1.1;

/// A root is no mode unless its numerical error falls under this share of |ω|.
pub(crate) const SETTLED: f64 = 0.05;

/// The share for a damped root of filtered orbits. In random halos and King models, the roots that came and went with the
/// resolution all had errors over 1e-3 of their size.
pub(crate) const SETTLED_UNDER_A_FILTER: f64 = 4e-4;

/// Where waves reflect from the end of a basis, the false roots lie close to the real axis. So the error of a mode must
/// also fall under these shares of its distance from that axis. A growing one need only be sure to grow.
pub(crate) const SETTLED_DAMPING: f64 = 0.2;
pub(crate) const SETTLED_GROWTH: f64 = 1.0;

/// Whatever the tolerance, a root is refined to this share of its distance from the nearest other root or end of a gap.
/// Newton's method then cannot trade it for its neighbour, and a coarse grid cannot hold it against that end.
pub(crate) const DISTINCT: f64 = 0.02;

/// A count of a sequence of modes holds only down to the first root that it places no better than this share of the distance
/// to the next, or to 0. The misplacement grows along the sequence, and by half that distance a mode is lost.
pub(crate) const MISPLACED: f64 = 0.25;

/// A count misplaces the next mode of a sequence by up to this many times as much as the one before. A cool Kuzmin disc in
/// a halo shows a factor of 3.3.
pub(crate) const NEXT_MISPLACEMENT: f64 = 4.0;

/// Two grids can agree by chance, so no stated error is under this share of the accuracy that they were chosen for.
pub(crate) const LEAST_ERROR: f64 = 0.1;

/// Off real orbits, an error of the grid can pass for one this many times larger in the basis or in the tail.
pub(crate) const GRID_NOISE: f64 = 8.0;

/// A root of a method that does not converge stands if one that does has a root within this share of its size.
pub(crate) const CONFIRMED: f64 = 0.02;

/// Noise in a table that moves an eigenvalue of Δ⁻¹M by less than this leaves a verdict as it is. It would move the growth
/// rate of a radial-orbit mode by under a fifth of the floor.
pub(crate) const NOISE_MARGIN: f64 = 1e-3;

/// The phase by which the gravity of the last function lags, where it must absorb the waves of a rotating cusp. It removes
/// the false roots of Hernquist's sphere at α = 1 and of Jaffe's at α = 0.9. No other value has been tried.
pub(crate) const ABSORBING_LAG: f64 = 0.8;
