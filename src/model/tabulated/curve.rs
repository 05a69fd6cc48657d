//! A smooth curve for ln ρ, as each way of fitting a table gives it.

use crate::numerics::piecewise::Piecewise;

/// The variable x(r) in which ln ρ is a spline.
#[derive(Debug, Clone, Copy)]
pub(super) enum Variable {
    /// x = ln √(1 + r²/c²), for a density that is smooth in r² at the centre.
    Core(f64),
    /// x = ln(1 + r/c), for one that is finite but has a slope there.
    Peak(f64),
    /// x = ln r.
    Cusp,
}

impl Variable {
    /// x and its first three derivatives in ln r.
    pub(super) fn at(self, r: f64) -> [f64; 4] {
        let softened = |z: f64, power: f64| {
            let (slope, rest) = (z / (1.0 + z), 1.0 / (1.0 + z));
            [z.ln_1p() / power, slope, power * slope * rest, power * power * slope * rest * (rest - slope)]
        };
        match self {
            Self::Core(c) => softened((r / c).powi(2), 2.0),
            Self::Peak(c) => softened(r / c, 1.0),
            Self::Cusp => [r.ln(), 1.0, 0.0, 0.0],
        }
    }

    pub(super) fn radius(self, x: f64) -> f64 {
        match self {
            Self::Core(c) => c * (2.0 * x).exp_m1().sqrt(),
            Self::Peak(c) => c * x.exp_m1(),
            Self::Cusp => x.exp(),
        }
    }

    /// A `spline` in this variable, and its first three derivatives in ln r.
    pub(super) fn derivatives(self, spline: &Piecewise, r: f64) -> [f64; 4] {
        let [x, x1, x2, x3] = self.at(r);
        let [y, y1, y2, y3] = spline.derivatives(x);
        [y, y1 * x1, y2 * x1 * x1 + y1 * x2, y3 * x1.powi(3) + 3.0 * y2 * x1 * x2 + y1 * x3]
    }
}

/// The least power of an edge. Under 3/2, F would not vanish there.
pub(super) const LEAST_POWER: f64 = 1.52;
/// The greatest, beyond which an edge cannot be told from an exponential.
pub(super) const MOST_POWER: f64 = 50.0;

/// The factor (1 − r²/R²)^n in the density of a finite model.
#[derive(Debug, Clone, Copy)]
pub(super) struct Edge {
    pub radius: f64,
    pub power: f64,
}

/// ln(1 − r²/R²).
pub(super) fn log_taper(r: f64, edge: f64) -> f64 {
    ((edge - r) / edge * (1.0 + r / edge)).ln()
}

/// ln ρ = spline(x) + n ln(1 − r²/R²).
#[derive(Debug, Clone)]
pub(super) struct Curve {
    pub variable: Variable,
    pub spline: Piecewise,
    pub edge: Option<Edge>,
    /// The radii beyond which a cusp and a halo are extended.
    pub span: [f64; 2],
}

impl Curve {
    /// ln ρ and its first three derivatives in ln r, leaving out the edge's factor.
    pub(super) fn smooth_part(&self, r: f64) -> [f64; 4] {
        self.variable.derivatives(&self.spline, r)
    }

    /// ln ρ, with no extension.
    pub(super) fn logarithm(&self, r: f64) -> f64 {
        self.smooth_part(r)[0] + self.edge.map_or(0.0, |edge| edge.power * log_taper(r.min(edge.radius), edge.radius))
    }
}
