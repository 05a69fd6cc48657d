//! A smooth law for a noisy table: Zhao's double power law, times a short series that is held near zero.
//!
//! ```text
//! ln ρ = a − γ t − δ x + Σ w_k T_k(2e^−x − 1) + end,     t = ln(r/c),     x = ln(1 + e^αt)/α
//! ```
//!
//! The end is nothing, an exponential fall −A e^px, or the factor n ln(1 − r²/R²) of an edge. So the law has a plain form
//! beyond the rows, which all of them help to set. Each parameter has a Gaussian prior.
//! The rows enter as Poisson counts, which is exact for binned particles and unbiased for any other noise.

use nalgebra::{SMatrix, SVector};

use super::curve::{Curve, Edge, LEAST_POWER, Variable, log_taper};
use crate::numerics::piecewise::{Piece, Piecewise};

const LEVEL: usize = 0;
const CUSP: usize = 1;
const FALL: usize = 2;
const KNEE: usize = 3;
const SHARPNESS: usize = 4;
/// ln R and ln(n − [`LEAST_POWER`]); or the logarithms of the exponential fall at the last row, and of p.
const EDGE: usize = 5;
const POWER: usize = 6;
const SERIES: usize = 7;
const COUNT: usize = SERIES + 10;
/// The curve reaches this factor beyond the rows, in pieces of this width and degree.
const SAMPLING: (f64, f64, usize) = (30.0, 0.4, 11);
/// An exponential end reaches only until ln ρ has fallen by this much more.
const FADING: f64 = 10.0;
const MOST_STEPS: usize = 80;

type Vector = SVector<f64, COUNT>;
type Matrix = SMatrix<f64, COUNT, COUNT>;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Middle {
    /// γ = 0 and α = 2.
    Core,
    /// γ = 0.
    Peak,
    Cusp,
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum End {
    PowerLaw,
    Exponential,
    Edge,
}

/// The choices that define one law.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Family {
    pub middle: Middle,
    pub end: End,
    /// The prior deviation of the first term of the series, and the ratio of that of each next term to the last.
    pub roughness: [f64; 2],
}

/// A row as a number of particles.
#[derive(Clone)]
pub(super) struct Count {
    pub number: f64,
    /// The density that one of them stands for.
    pub quantum: f64,
    /// The radii over which the row is an average, with their weights.
    pub nodes: Vec<(f64, f64)>,
}

/// What the priors are centred on: the radius and the density where ρr² peaks, and the range of the rows.
#[derive(Clone, Copy)]
pub(super) struct Frame {
    pub knee: (f64, f64),
    pub span: [f64; 2],
    /// The largest outer radius that the rows allow.
    pub furthest: f64,
}

#[derive(Clone)]
pub(super) struct Trend {
    pub family: Family,
    /// Minus twice the logarithm of the evidence, by Laplace's approximation.
    pub score: f64,
    /// The number of parameters that the rows set, rather than the priors.
    pub freedom: f64,
    parameters: Vector,
    /// Independent steps of one standard deviation.
    steps: Matrix,
    span: [f64; 2],
}

/// ln ρ without the edge's factor, and its gradient in the parameters. An `exponential` end has this reference radius.
fn smooth_part(p: &Vector, r: f64, exponential: Option<f64>) -> (f64, Vector) {
    let (t, sharpness) = (r.ln() - p[KNEE], p[SHARPNESS].exp());
    let small = (-sharpness * t.abs()).exp();
    let (x, slope) = (t.max(0.0) + small.ln_1p() / sharpness, if t > 0.0 { 1.0 } else { small } / (1.0 + small));
    let (v, mut gradient) = ((-x).exp(), Vector::zeros());
    let (z, mut value, mut by_x) = (2.0 * v - 1.0, p[LEVEL] - p[CUSP] * t - p[FALL] * x, -p[FALL]);
    // Chebyshev's polynomials, each with its derivative.
    let (mut before, mut now) = ([1.0, 0.0], [z, 1.0]);
    for k in SERIES..COUNT {
        (gradient[k], value, by_x) = (now[0], value + p[k] * now[0], by_x - 2.0 * v * p[k] * now[1]);
        (before, now) = (now, [2.0 * z * now[0] - before[0], 2.0 * (now[0] + z * now[1]) - before[1]]);
    }
    let mut by_knee = p[CUSP];
    if let Some(last) = exponential {
        let (power, reach) = (p[POWER].exp(), x + p[KNEE] - last.ln());
        let fall = (p[EDGE] + power * reach).exp();
        (value, by_x, by_knee) = (value - fall, by_x - power * fall, by_knee - power * fall);
        (gradient[EDGE], gradient[POWER]) = (-fall, -fall * power * reach);
    }
    (gradient[LEVEL], gradient[CUSP], gradient[FALL]) = (1.0, -t, -x);
    (gradient[KNEE], gradient[SHARPNESS]) = (by_knee - by_x * slope, by_x * (t * slope - x));
    (value, gradient)
}

impl Family {
    /// The mean and the deviation of each prior. One of no deviation fixes its parameter. They are wide enough for the
    /// models in use, from Plummer's to Jaffe's.
    fn priors(self, frame: Frame) -> (Vector, Vector) {
        let (mut mean, mut deviation) = (Vector::zeros(), Vector::zeros());
        let mut set = |k: usize, prior: [f64; 2]| [mean[k], deviation[k]] = prior;
        let [cusp, sharpness] = match self.middle {
            Middle::Core => [[0.0, 0.0], [2f64.ln(), 0.0]],
            Middle::Peak => [[0.0, 0.0], [0.0, 0.6]],
            Middle::Cusp => [[1.0, 0.7], [0.2, 0.6]],
        };
        set(LEVEL, [frame.knee.1.ln() + 1.5, 10.0]);
        set(CUSP, cusp);
        set(FALL, [4.0 - cusp[0], 4.0]);
        set(KNEE, [frame.knee.0.ln(), 2.0]);
        set(SHARPNESS, sharpness);
        if self.end == End::Exponential {
            set(FALL, [2.0 - cusp[0], 2.0]);
            set(EDGE, [2.0, 1.0]);
            set(POWER, [0.0, 0.8]);
        } else if self.end == End::Edge {
            let room = (frame.furthest / frame.span[1]).ln();
            set(EDGE, [frame.span[1].ln() + (0.6 * room).min(0.15), 0.5 * room]);
            set(POWER, [0.0, 1.0]);
        }
        (SERIES..COUNT).for_each(|k| set(k, [0.0, self.roughness[0] * self.roughness[1].powi((k - SERIES) as i32)]));
        (mean, deviation)
    }

    fn edge(self, p: &Vector) -> Option<Edge> {
        (self.end == End::Edge).then(|| Edge { radius: p[EDGE].exp(), power: LEAST_POWER + p[POWER].exp() })
    }

    fn exponential(self, span: [f64; 2]) -> Option<f64> {
        (self.end == End::Exponential).then_some(span[1])
    }

    /// The mean density over the `nodes`, and the gradient of its logarithm.
    fn mean(self, p: &Vector, span: [f64; 2], nodes: &[(f64, f64)]) -> (f64, Vector) {
        let (mut total, mut sum, edge) = (0.0, Vector::zeros(), self.edge(p));
        for &(r, weight) in nodes.iter().filter(|node| edge.is_none_or(|edge| node.0 < edge.radius)) {
            let (mut log, mut gradient) = smooth_part(p, r, self.exponential(span));
            if let Some(Edge { radius, power }) = edge {
                let taper = log_taper(r, radius);
                log += power * taper;
                gradient[EDGE] = 2.0 * power * r * r / ((radius - r) * (radius + r));
                gradient[POWER] = (power - LEAST_POWER) * taper;
            }
            let part = weight * log.exp();
            total += part;
            sum.axpy(part, &gradient, 1.0);
        }
        (total, if total > 0.0 { sum / total } else { sum })
    }

    /// Poisson's deviance, half its gradient, and Fisher's information.
    fn deviance(self, p: &Vector, span: [f64; 2], counts: &[Count]) -> (f64, Vector, Matrix) {
        let (mut deviance, mut slope, mut information) = (0.0, Vector::zeros(), Matrix::zeros());
        for Count { number, quantum, nodes } in counts {
            let (density, gradient) = self.mean(p, span, nodes);
            let expected = density / quantum;
            let excess = expected / number - 1.0;
            deviance += 2.0 * if *number > 0.0 { number * (excess - excess.ln_1p()) } else { expected };
            slope.axpy(expected - number, &gradient, 1.0);
            // Far under the data, Fisher's weight would give a step that is much too long.
            information.syger(expected.max(0.5 * number), &gradient, &gradient, 1.0);
        }
        information.fill_upper_triangle_with_lower_triangle();
        (deviance, slope, information)
    }

    /// The likeliest law of this family, by Levenberg and Marquardt's method from `start` or from the priors.
    pub fn fit(self, frame: Frame, counts: &[Count], start: Option<&Trend>) -> Option<Trend> {
        let (mean, deviation) = self.priors(frame);
        let parameters = |own: &Vector| mean + deviation.component_mul(own);
        // In units of the priors.
        let state = |own: Vector| {
            let (deviance, slope, information) = self.deviance(&parameters(&own), frame.span, counts);
            let curvature = information.component_mul(&(deviation * deviation.transpose())) + Matrix::identity();
            (own, deviance + own.norm_squared(), deviation.component_mul(&slope) + own, curvature)
        };
        let scaled =
            |from: &Trend| (from.parameters - mean).zip_map(&deviation, |x, s| if s > 0.0 { x / s } else { 0.0 });
        let warm = start.map(|from| state(scaled(from))).filter(|own| own.1.is_finite());
        let (mut best, mut damping) = (warm.unwrap_or_else(|| state(Vector::zeros())), 1.0);
        for _ in 0..MOST_STEPS {
            let (own, cost, slope, curvature) = &best;
            let step = (curvature + damping * Matrix::identity()).cholesky()?.solve(slope);
            if step.dot(slope) < 0.01 && damping < 1.0 {
                break;
            }
            let next = state(own - step);
            (best, damping) = if next.1 < *cost { (next, 0.2 * damping) } else { (best, 10.0 * damping.max(0.1)) };
        }
        let factor = best.3.cholesky()?.unpack();
        let steps = factor.solve_lower_triangular(&Matrix::identity())?.transpose();
        let trend = Trend {
            family: self,
            score: best.1 + 2.0 * factor.diagonal().map(f64::ln).sum(),
            freedom: COUNT as f64 - steps.norm_squared(),
            parameters: parameters(&best.0),
            steps: Matrix::from_diagonal(&deviation) * steps,
            span: frame.span,
        };
        trend.score.is_finite().then_some(trend)
    }
}

impl Trend {
    /// The mean density over the `nodes`.
    pub fn mean(&self, nodes: &[(f64, f64)]) -> f64 {
        self.family.mean(&self.parameters, self.span, nodes).0
    }

    /// The independent ways in which the law may be off.
    pub fn directions(&self) -> impl Iterator<Item = usize> {
        (0..COUNT).filter(|&k| self.steps[(k, k)] != 0.0)
    }

    /// The law, moved to first order by a number of standard deviations in one of its directions.
    pub fn curve(&self, moved: Option<(usize, f64)>) -> Curve {
        let (p, (beyond, width, degree)) = (&self.parameters, SAMPLING);
        let step = moved.map_or(Vector::zeros(), |(k, share)| share * self.steps.column(k));
        let edge = self.family.edge(&(p + step));
        let (variable, first) = match self.family.middle {
            Middle::Core => (Variable::Core(p[KNEE].exp()), self.span[0]),
            _ => (Variable::Cusp, self.span[0] / beyond),
        };
        let exponential = self.family.exponential(self.span);
        let faded = (1.0 + FADING / p[EDGE].exp()).powf((-p[POWER]).exp()).min(beyond);
        let last = self.family.edge(p).map_or(self.span[1] * exponential.map_or(beyond, |_| faded), |edge| edge.radius);
        let start = if self.family.middle == Middle::Core { 0.0 } else { first.ln() };
        // A sharp knee needs short pieces.
        let (range, width) = (variable.at(last)[0] - start, width / (0.5 * p[SHARPNESS].exp()).clamp(1.0, 5.0));
        let count = (range / width).ceil().clamp(1.0, 1000.0);
        let log = |x: f64| {
            let (value, gradient) = smooth_part(p, variable.radius(x), exponential);
            value + gradient.dot(&step)
        };
        let piece = |i: u32| {
            let span = [i, i + 1].map(|k| start + range * f64::from(k) / count);
            Piece::interpolate(span, Piece::nodes(span).map(log), degree)
        };
        let spline = Piecewise::new((0..count as u32).map(piece).collect());
        Curve { variable, spline, edge, span: [first, edge.map_or(last, |edge| 0.99 * edge.radius)] }
    }
}
