//! How many orbits each chart of phase space gets, at a mesh of density 1.
//!
//! All were set by trial on the bundled models, so that at that density a root well clear of the poles is good to about
//! 1e-6. They decide the cost alone: every result is checked on a second grid, and refined if the two differ.

/// Stands in for the core radius of a cusp: the grid is logarithmic outside it.
pub(super) const CUSP_RADIUS: f64 = 0.01;
/// Orbits matter out to where this harmonic has the frequency to be served.
pub(super) const LAST_RESONANCE: f64 = 25.0;
/// The halo is followed at least as far as for this frequency, over the central one.
pub(super) const HIGHEST_NEARNESS: f64 = 0.5;
/// The most points in one Gauss panel, and the fewest.
pub(super) const PANEL_POINTS: [f64; 2] = [48.0, 3.0];
/// A graded rule has as many points as if its span in asinh were longer by this.
pub(super) const GRADED_EXTRA: f64 = 0.6;
/// The highest power in the map of an edge. A higher one would underflow.
pub(super) const STEEPEST_MAP: f64 = 40.0;
/// The slow precession of nearly radial orbits resonates within this many times the nearness of L = 0.
pub(super) const PRECESSION_REACH: f64 = 5.0;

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
    /// The scales below which the rows and the columns of a cusp are even.
    pub const CUSP_SCALES: [f64; 2] = [0.02, 0.05];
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

/// The lattices of those two charts.
pub(super) mod regular {
    /// The points in energy and in angular momentum: always, and for each e-fold.
    pub const ENERGY: [f64; 2] = [10.0, 9.0];
    pub const MOMENTUM: [f64; 2] = [7.0, 3.5];
    /// The e-folds that the orbits past a kink count for.
    pub const PAST_KINK: f64 = 4.0;
    /// The least scale below which the points in angular momentum are even.
    pub const LEAST_SCALE: f64 = 0.03;
    /// The same in −ln(ε/ε_c), in a core and in a cusp.
    pub const CIRCULAR_SCALES: [f64; 2] = [0.5, 0.15];
}
