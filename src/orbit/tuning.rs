//! How many orbits each chart of phase space gets, at a mesh of density 1.
//!
//! All were set by trial on the bundled models, so that at that density a root well clear of the poles is good to about
//! 1e-6. They decide the cost alone: every result is checked on a second grid, and refined if the two differ.

/// Stands in for the core radius of a cusp, at most: the grid is logarithmic outside it.
pub(super) const CUSP_RADIUS: f64 = 0.01;
/// With a central anisotropy F has no limit at the centre. The grid is then even within only this share of a core, and of
/// the usual distance from circular orbits.
pub(super) const ANISOTROPIC_CORE: f64 = 0.03;
/// Orbits matter out to where this harmonic has the frequency to be served.
pub(super) const LAST_RESONANCE: f64 = 25.0;
/// The halo is followed at least as far as for this frequency, over the central one.
pub(super) const HIGHEST_NEARNESS: f64 = 0.5;
/// It is also followed to this many half-mass radii.
pub(super) const HALO_RADII: f64 = 5.0;
/// The most points in one Gauss panel, and the fewest.
pub(super) const PANEL_POINTS: [f64; 2] = [48.0, 3.0];
/// A graded rule has as many points as if its span in asinh were longer by this.
pub(super) const GRADED_EXTRA: f64 = 0.6;
/// The highest power in the map of an edge. A higher one would underflow.
pub(super) const STEEPEST_MAP: f64 = 40.0;
/// The slow precession of nearly radial orbits resonates within this many times the nearness of L = 0.
pub(super) const PRECESSION_REACH: f64 = 5.0;

/// Under this power of F at an edge, the map of the edge leaves a part of ∂F to a row of orbits on the edge itself. That
/// lies this share of the coordinate within it.
pub(super) const STEP_POWER: f64 = 0.45;
pub(super) const RIM: f64 = 1e-8;
/// The least power in the map of L = 0, where β₀ is under 0 and where it is over, and the power of that with which the
/// points grow.
pub(super) const RADIAL_POWERS: [f64; 2] = [1.0, 2.0];
pub(super) const RADIAL_GROWTH: f64 = 0.5;

/// The radii of a model that set the basis and the harmonics.
pub(super) mod scales {
    /// The radius of a cusp is at most these shares of its half-mass radius and of where it turns. In a Hernquist sphere
    /// both are about its scale.
    pub const CUSP_MIDDLE: [f64; 2] = [0.4, 0.5];
    /// A cutoff begins where ln ρ bends this sharply in ln r, and counts if the second share of the mass lies beyond that.
    /// The sharpest bend of a Plummer sphere is 2.5.
    pub const CUTOFF: [f64; 2] = [3.0, 0.02];
    /// A steeper or a smaller cusp has its grid even within the second share of the radius that holds the first of its mass.
    pub const CUSP_MASS: [f64; 2] = [1e-3, 0.31];
    /// The outskirts are looked for out to this many times a radius, in these steps. An extrapolation is taken to leave
    /// this power of their distance from a power law.
    pub const OUTSKIRTS: (f64, i32) = (1e6, 4);
    pub const STEP: f64 = 1.1;
    /// The values of L, over the greatest, that stand for the orbits which pass through the centre.
    pub const PASSING: [f64; 4] = [0.1, 0.2, 0.4, 0.8];
    /// A bound on the range of frequency out to there in the spheres in closed form, as a factor and a power of the accuracy.
    pub const USUAL_RANGE: [f64; 2] = [3.1, 0.27];
    /// Stars whose density is this far from its last slope need this many harmonics for each unit of that range. Set on
    /// the static dipole response of a King model with W0 = 16.
    pub const UNSETTLED: [f64; 2] = [0.75, 1.3];
    /// A reach under this is left to the refinement.
    pub const LEAST_REACH: f64 = 1.5;
}

/// The scan for how far a model can be turned.
pub(super) mod sector {
    /// It starts this far from a singularity, and ends at this angle, under which filtered orbits reach as far.
    pub(crate) const CLEARANCE: f64 = 0.07;
    pub const LEAST: f64 = 0.55;
    /// Its steps in the angle and in ln r.
    pub const STEPS: [f64; 2] = [0.05, 0.04];
    /// It reaches this many times beyond the scales of the model.
    pub const REACH: f64 = 1e4;
}

/// The chart in turning points.
pub(super) mod turning_points {
    /// The step between rows, in t.
    pub const STEP: f64 = 0.13;
    /// The rows thin out from this far beyond the last resonance, in z, and at this rate.
    pub const THINNING_OFFSET: f64 = 0.1;
    pub const THINNING_RATE: f64 = 1.5;
    /// How far in z they go on from there: at least, for each unit of density, and at most.
    pub const OVERSHOOT: [f64; 3] = [3.5, 1.2, 10.0];
    /// The columns of the first row, and the fewest of any.
    pub const COLUMNS: f64 = 5.0;
    pub const FEWEST_COLUMNS: f64 = 3.0;
    /// The columns gained for each unit of z, out to this radius.
    pub const COLUMNS_GAINED: f64 = 2.2;
    pub const KNEE_RADIUS: f64 = 5.5;
    /// The columns lost for each unit of z, from this far within the thinning of the rows.
    pub const COLUMNS_LOST: f64 = 2.0;
    pub const HALO_OFFSET: f64 = 0.8;
}

/// The chart in x = L/√(2ε).
pub(super) mod slopes {
    /// The least power in the map of an edge, and that of a kink.
    pub const EDGE_POWER: f64 = 2.0;
    pub const KINK_POWER: f64 = 3.0;
    /// The scales below which the rows of a cusp are even, over the radius that stands for its core, and the columns.
    pub const CUSP_SCALES: [f64; 2] = [2.0, 0.05];
    /// In a core the columns are even within this many times the nearness of the circular orbits.
    pub const CIRCULAR_REACH: f64 = 10.0;
    /// The rows: for each e-fold near x = 0, for each power of the map at the edge, just past a kink, and far past it.
    pub const ROWS: [f64; 4] = [4.0, 3.0, 9.0, 14.0];
    /// The columns: for each e-fold near circular orbits, for each e-fold of ε, and beyond the last resonance.
    pub const COLUMNS: [f64; 3] = [4.0, 4.5, 6.0];
}

/// The chart of a finite model.
pub(super) mod shells {
    /// The least power in the map of the edge.
    pub const EDGE_POWER: f64 = 2.0;
    /// The share of each coordinate that crowds towards the edge.
    pub const EDGE_SHARE: f64 = 0.4;
    /// The range of nearness to the end of a band over which the crowding grows.
    pub const NEARNESS: [f64; 2] = [1e-4, 0.1];
    /// The rows: for each power of the map, for each decade of nearness, and for each e-fold of the interior.
    pub const ROWS: [f64; 3] = [4.0, 4.0, 6.0];
    /// The columns: for each e-fold near L = 0, near circular orbits, and there for each decade of nearness.
    pub const COLUMNS: [f64; 3] = [4.0, 5.0, 2.0];
    /// The least scale below which the columns are even.
    pub const LEAST_SCALE: f64 = 2e-3;
}

/// The chart of shells in a halo with a cutoff or a constant anisotropy.
pub(super) mod fading {
    /// The rows: always, and for each unit of their coordinate.
    pub const ROWS: [f64; 2] = [6.0, 4.5];
    /// The width of the cutoff over the range in which the stars fade, and the units of that coordinate which it gets.
    pub const WIDTH: f64 = 0.3;
    pub const CROWDING: f64 = 1.5;
    /// The scale below which the columns are even: over that of a finite model, and for isotropic stars.
    pub const RADIAL_SCALE: f64 = 0.3;
    pub const ISOTROPIC_SCALE: f64 = 0.1;
}

/// The lattices of those charts.
pub(super) mod regular {
    /// The points in energy and in angular momentum: always, and for each e-fold.
    pub const ENERGY: [f64; 2] = [10.0, 9.0];
    pub const MOMENTUM: [f64; 2] = [7.0, 3.5];
    /// The e-folds that the orbits past a kink count for.
    pub const PAST_KINK: f64 = 4.0;
    /// The least scale below which the points in angular momentum are even.
    pub const LEAST_SCALE: f64 = 0.03;
    /// That scale for a central anisotropy above 0.
    pub const LEAST_RADIAL_SCALE: f64 = 1e-3;
    /// The scale below which the points in −ln(ε/ε_c) are even, in a core and in a cusp.
    pub const CIRCULAR_SCALES: [f64; 2] = [0.5, 0.15];
}

/// The chart of a disc.
pub(super) mod disc {
    /// The rows: always, and for each unit of their coordinate.
    pub const ROWS: [f64; 2] = [6.0, 9.0];
    /// They are even within this range of ln r from the scale of the basis, and thin out beyond.
    pub const BROAD: f64 = 1.3;
    /// The units of that coordinate which a sharp taper or a groove gets for each e-fold of distance from it.
    pub const CROWDING: f64 = 0.5;
    /// The columns: always, and for each unit of their coordinate.
    pub const COLUMNS: [f64; 2] = [4.0, 7.0];
    /// They are even in the epicyclic amplitude out to this many times the energy over which F falls.
    pub const GRADING: f64 = 3.0;
    /// F is followed for this many e-folds at unit density, and at most.
    pub const FOLDS: [f64; 2] = [17.0, 32.0];
    /// No orbit has under e to minus this of the binding energy of its circular one.
    pub const FARTHEST: f64 = 12.0;
    /// Where F does not end at the escape energy, no apocentre lies beyond this many guiding radii or unit lengths.
    pub const WIDEST: f64 = 1e9;
    /// A lattice has about this many times the columns of a plain grid of the same accuracy.
    pub const LATTICE: f64 = 2.0;
    /// The factor on them round a core, where an orbit crosses many waves of the basis.
    pub const CORE_COLUMNS: f64 = 1.5;
    /// The columns grow once the energy over which F falls is this share of the depth of the lively zone.
    /// Set by trial on two Milky Ways with a scale height of 0.28 kpc, whose modes then err three to ten times less.
    pub const HOT: f64 = 0.06;
    /// The greatest factor by which a disc's heat raises its columns.
    pub const HOTTEST_COLUMNS: f64 = 2.0;
    /// The factor on the columns of the row at L = 0. A step there makes a mode singular at the centre, so that its last functions count.
    pub const STEP_COLUMNS: usize = 8;
    /// The last harmonic that is computed at the accuracy of the second number, and the power of that with which it grows: in a
    /// cusp, and in a core.
    pub const CUT: ([f64; 2], [f64; 2]) = ([12.0, 1e-3], [0.27, 0.2]);
    /// The least angle that is worth turning by.
    pub const LEAST_ANGLE: f64 = 0.3;
    /// The poles of a taper come this many times nearer on eccentric orbits in a core than on its circular one.
    pub const ECCENTRIC: f64 = 1.5;
}
