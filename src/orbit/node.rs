//! What a grid of orbits is asked for, and what it gives.

/// One orbit of the quadrature.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Node {
    /// The turning points along the ray.
    pub turning: [f64; 2],
    /// The element L dL dE if `integrals` is given, else d(x_p²) d(x_a²).
    pub weight: f64,
    /// ε and L, where they label the orbit. Near an edge the turning points do not give them well enough.
    pub integrals: Option<[f64; 2]>,
    /// The step of F that the orbit lies on and stands for, if any.
    pub step: Option<Step>,
}

/// A step of F, which puts a delta function into its gradient.
#[derive(Debug, Clone, Copy)]
pub(crate) enum Step {
    /// At the edge Q = 0 of a sphere with this 1/r_a². There ∂F/∂Q is to be taken as F/Q.
    Rim(f64),
    /// At L = 0 in a disc. There ∂F/∂L is to be taken as the excess of the prograde F, over L.
    Radial,
    /// Where the apocentre is this radius. The weight of the orbit is L dL.
    Truncation(f64),
}

/// How finely to cover phase space.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Mesh {
    /// The density of the rows, which in a sphere lie at one energy. At 1, a root well clear of the poles is good to about 1e-6.
    pub rows: f64,
    /// The density of the columns.
    pub columns: f64,
    /// The distance from 0, or from the end of a band, of the frequencies to be served, over the central frequency.
    pub nearness: f64,
    /// In a disc, the scale of the basis, round which the rows crowd.
    pub middle: f64,
    /// Whether the orbits must form a lattice: rows of equal length, and a spacing that varies smoothly.
    pub regular: bool,
    /// Whether they are to be turned, and must be labelled by their turning points.
    pub turned: bool,
    /// If this mesh is to show the error of another, the factor by which that one is denser.
    pub checks: Option<f64>,
}

impl Mesh {
    pub(super) fn densities(self) -> [f64; 2] {
        [self.rows, self.columns]
    }
}
